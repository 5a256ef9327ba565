"""Are there more cases than expected? One series' alarms, for readers who are no statisticians."""

import datetime as dt
import math

from epidash.cases import CaseSeries
from epidash.errors import InputError
from epidash.figures.alarms import alarm_chart
from epidash.i18n import N_, _, format_day, format_number
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.detection import CASE_WEEKS, FEWEST_CASES, AlarmSettings
from epidash.surveillance.series_alarms import (
    USUAL_SETTINGS,
    SeriesAlarms,
    WeekCheck,
    series_alarms,
)
from epidash.views.document import Headline, Section, Summary, Table, rows_by_day
from epidash.views.forecast.trend import format_amount, weekly_quantity
from epidash.views.wording import format_chance

_STATUS_NAMES = {
    "alarm": N_("Alarm"),
    "incomplete": N_("Too early to tell"),
    "clear": N_("No alarm"),
    "untested": N_("Not tested"),
}
_METHOD_NAMES = {"farrington": "Farrington", "c2": "EARS C2"}


def alarm_section(prepared: PreparedSeries, settings: AlarmSettings = USUAL_SETTINGS) -> Section:
    """The last year's weeks against their thresholds. The `lead` has a headline and the verdict."""
    title, cases = _("Is it more than expected?"), prepared.cases
    try:
        found = series_alarms(prepared, settings)
    except InputError as error:
        return Section(title, [str(error)])
    latest, verdict = found.latest, alarm_sentence(cases, found.latest)
    if found.run > 1:
        verdict += " " + _("Weeks in a row with an alarm: {count}.").format(count=found.run)
    lead = Summary([Headline("alarm", title, alarm_status(latest), _detail(cases, latest))])
    tested = [check for check in found.checks if check.method]
    if not tested:
        return Section(title, [verdict], lead=lead)
    paragraphs = [verdict, alarm_method(cases, tested[-1], settings), _record(tested)]
    caption = _basis({check.method for check in tested})
    if any(check.too_few and check.count > check.threshold for check in tested):
        caption += " " + _few_cases()
    lead = Summary(lead.headlines, [verdict] * (latest.alarm or latest.is_likely))
    return Section(
        title, paragraphs, [alarm_chart(prepared, found, caption)], [_table(found)], lead
    )


def alarm_status(check: WeekCheck) -> str:
    """A word or two for a table's cell."""
    return _("Alarm likely") if check.is_likely else _(_STATUS_NAMES[check.status])


def format_expected(cases: CaseSeries, value: float) -> str:
    """An expected value. That of a few cases keeps a decimal, since it is a mean."""
    if cases.form == "count" and value < 10:
        return format_number(round(value, 1))
    return format_amount(cases, round(value, 6), rounded=True)


def format_threshold(cases: CaseSeries, value: float) -> str:
    """A threshold. For counts it is the most cases that do not exceed it."""
    return format_amount(cases, math.floor(value) if cases.form == "count" else value)


def alarm_sentence(cases: CaseSeries, check: WeekCheck) -> str:
    """The count against its expected value and its threshold, and what follows from that."""
    date = format_day(check.date)
    if math.isnan(check.count):
        return _("The week to {date} has no usable report, so it was not tested.").format(date=date)
    if check.method is None:
        return _(
            "The week to {date} was not tested: that takes at least five complete weeks among "
            "the third to the ninth before it."
        ).format(date=date)
    count = format_amount(cases, check.count)
    if not check.complete:
        count = _("{count} so far").format(count=count)
    facts = _("{what} in the week to {date}: {count}, where about {expected} would be usual.")
    if check.method == "c2":
        # The weeks before need not have been usual ones.
        facts = _(
            "{what} in the week to {date}: {count}, against about {expected} a week three to "
            "nine weeks earlier."
        )
    if check.alarm:
        verdict = _("That is above the alarm threshold of {threshold}.")
    elif not check.complete:
        verdict = _(
            "The week is incomplete and may still pass the alarm threshold of {threshold}, "
            "so this is no all-clear."
        )
    elif check.count > check.threshold:
        verdict = _("That is above the threshold of {threshold}, but too few for an alarm.")
    else:
        verdict = _("That does not exceed the alarm threshold of {threshold}.")
    sentences = f"{facts} {verdict}"
    if not check.alarm and check.chance_by_nowcast is not None:
        sentences += " " + _("By the nowcast, the chance that it will is {chance}.")
    return sentences.format(
        what=weekly_quantity(cases),
        date=date,
        count=count,
        expected=format_expected(cases, check.expected),
        threshold=format_threshold(cases, check.threshold),
        chance=format_chance(check.chance_by_nowcast or 0, steps=20),
    )


def alarm_method(
    cases: CaseSeries, check: WeekCheck, settings: AlarmSettings = USUAL_SETTINGS
) -> str:
    """What “usual” means for a tested week, and what an alarm does and does not say."""
    if check.method == "farrington":
        sentences = [
            _(
                "“Usual” follows from the same time of year in {years} past years, with little "
                "weight on past outbreaks (the improved Farrington method). An early or strong "
                "season raises alarms too."
            ).format(years=check.years)
        ]
        if _reaches_left_out(check, settings):
            first, last = (format_day(day) for day in settings.period)
            text = _("The weeks from {first} to {last} are left out of that comparison.")
            sentences.append(text.format(first=first, last=last))
        sentences += [_few_cases()] * (cases.form == "count")
    else:
        sentences = [
            _(
                "A week is compared with the mean of the third to the ninth week before (EARS C2). "
                "This finds sudden rises, seasonal ones too, but not a level that has been high "
                "for weeks."
            )
        ]
        if settings.method == "farrington":
            sentences.append(_("There are too few comparable past years for a better method."))
    if cases.form != "count":
        sentences.append(
            _("These numbers are not counts, so the threshold rests on their past ups and downs.")
        )
    return " ".join(
        [*sentences, _("An alarm is a reason to look closer, not proof of an outbreak.")]
    )


def _reaches_left_out(check: WeekCheck, settings: AlarmSettings) -> bool:
    if settings.left_out is None or not isinstance(check.date, dt.date):
        return False
    first, last = settings.period
    return first < check.date and check.date.year - last.year <= settings.years


def _few_cases() -> str:
    text = _("An alarm also takes at least {cases} cases within {weeks} weeks.")
    return text.format(cases=FEWEST_CASES, weeks=CASE_WEEKS)


def _basis(methods: set[str | None]) -> str:
    if len(methods) > 1:
        return _(
            "Expected from the same time of past years (Farrington) or, where those are too few, "
            "from the weeks just before (EARS C2)."
        )
    if "farrington" in methods:
        return _("Expected from the same time of past years (Farrington).")
    return _("Expected from the weeks just before (EARS C2).")


def _detail(cases: CaseSeries, check: WeekCheck) -> str:
    if check.status == "untested":
        return ""
    return _("{count} against about {expected} expected").format(
        count=format_amount(cases, check.count), expected=format_expected(cases, check.expected)
    )


def _record(tested: list[WeekCheck]) -> str:
    return _(
        "Weeks with an alarm: {alarms} of the last {weeks} tested. "
        "Chance alone would give {chance}."
    ).format(
        alarms=sum(check.alarm for check in tested),
        weeks=len(tested),
        chance=format_false_alarms(sum(check.false_alarm_chance for check in tested)),
    )


def format_false_alarms(expected: float) -> str:
    """The number of false alarms to expect, as "about 3" or "fewer than 1"."""
    if expected < 0.75:
        return _("fewer than 1")
    return _("about {count}").format(count=format_number(round(expected), 2))


def _table(found: SeriesAlarms) -> Table:
    rows = rows_by_day(found.table()[["count", "expected", "threshold"]])
    for row, check in zip(rows, found.checks, strict=True):
        row += [alarm_status(check), _METHOD_NAMES.get(check.method or "", "")]
    columns = [_("Week to"), _("Reported"), _("Expected"), _("Alarm threshold"), _("Result")]
    return Table(_("Alarms, week by week"), [*columns, _("Method")], rows, workbook_only=True)
