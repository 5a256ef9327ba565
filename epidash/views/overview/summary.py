"""What needs attention this week: a few numbers and sentences for a director."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from epidash.cases import CaseSeries
from epidash.i18n import _, format_day, format_fixed
from epidash.inference.forecasting.growth import recent_growth
from epidash.surveillance.attention import Reason, reasons_of
from epidash.surveillance.context import MAY_BE_SEASONAL
from epidash.surveillance.rows import RegionRow
from epidash.views.document import Headline, Summary
from epidash.views.forecast.trend import format_amount, trend, weekly_quantity
from epidash.views.overview.table import shortfall, usual
from epidash.views.overview.view import MOST_NAMED, OverviewView, named
from epidash.views.surveillance.alarms import alarm_sentence, alarm_status, format_false_alarms
from epidash.views.surveillance.season import season_headline, season_sentence

_DIRECTIONS = ("rising", "falling", "flat")


def summary(view: OverviewView) -> Summary:
    headlines, findings = _of_the_whole(view, view.whole) if view.whole else ([], _highest(view))
    if view.whole is None or view.found.total:
        headlines += _counts(view)
        findings += [*alarm_findings(view), *season_findings(view), *_rises(view)]
    elif check := view.whole.alarm:
        headlines.append(Headline("alarm", _("Is it more than expected?"), alarm_status(check)))
    return Summary(headlines, findings, _warnings(view), view.title)


def _of_the_whole(view: OverviewView, row: RegionRow) -> tuple[list[Headline], list[str]]:
    cases, check = view.cases(row), row.alarm
    headlines, sentences = [_last_week(view, row)], []
    if row.trend:
        prepared = view.found.prepared(row.region)
        headline, sentence = trend(prepared, recent_growth(prepared))
        headlines.append(headline)
        # Otherwise it would only repeat the headlines.
        if row.late or {"gap", "irregular"} & set(row.flags) or row.trend.direction == "none":
            sentences.append(sentence)
    if check and check.alarm:
        text = _("The week to {date} raises an alarm ({usual}).")
        sentences.append(text.format(date=format_day(check.date), usual=usual(cases, check)))
        if "seasonal" in row.flags:
            sentences.append(_(MAY_BE_SEASONAL))
    elif check and check.is_likely:
        sentences.append(alarm_sentence(cases, check))
    elif check and check.status == "incomplete":
        sentences.append(_("The last week is incomplete, so there is no all-clear yet."))
    if row.season:
        headlines.append(season_headline(row.season))
        # Otherwise the sentences could read as an all-clear in the week that the epidemic begins.
        if {"season_began", "season_high"} & set(reasons_of(row)):
            sentences.append(season_sentence(cases, row.season))
    text = " ".join([*sentences, *next_week_sentence(cases, row)])
    return headlines, [f"{view.name(row)}: {text}" if view.found.total else text] * bool(text)


def _last_week(view: OverviewView, row: RegionRow) -> Headline:
    cases = view.cases(row)
    what = weekly_quantity(cases)
    label = _("{what} last week").format(what=what) if cases.form == "count" else what
    detail = shortfall(view, row)
    if row.date is not None and row.date != view.found.date:
        week = _("in the week to {date}").format(date=format_day(row.date))
        detail = f"{week}, {detail}" if detail else week
    elif not detail and row.week_before >= 0 and not view.gaps(row)[0]:
        detail = _("week before: {count}").format(count=format_amount(cases, row.week_before))
    value = format_amount(cases, row.last_week) if row.last_week >= 0 else "–"
    return Headline("last-week", label, value, detail)


def next_week_sentence(cases: CaseSeries, row: RegionRow) -> list[str]:
    """Nothing if the row has no forecast."""
    if (week := row.forecast) is None:
        return []
    numbers = {"median": week.median, "lower": week.lower, "upper": week.upper}
    fields = {name: format_amount(cases, own, rounded=True) for name, own in numbers.items()}
    return [
        _("The forecast for next week is about {median} (95% range {lower} to {upper}).").format(
            **fields
        )
    ]


def _having(view: OverviewView, reason: Reason) -> list[RegionRow]:
    return [item.row for item in view.found.attention if reason in item.reasons]


def _statuses(view: OverviewView) -> Counter[str]:
    return Counter(row.alarm.status if row.alarm else "untested" for row in view.found.rows)


def _counts(view: OverviewView) -> list[Headline]:
    found, statuses = view.found, _statuses(view)
    value = format_fixed(statuses["alarm"])
    detail = _("among {count} tested").format(count=format_fixed(found.tested))
    if statuses["incomplete"]:
        value = _("{count} so far").format(count=value)
    if not found.tested:
        value, detail = _("Not tested"), ""
    headlines = [Headline("alarms", _("Alarms"), value, detail)]
    if _directions(view).total():
        rising = format_fixed(len(_having(view, "rising")))
        headlines.append(Headline("rising", _("Clearly rising"), rising, _("beyond chance")))
    return headlines


def _directions(view: OverviewView) -> Counter[str]:
    """How many rows are rising, falling and flat. The others have too few cases to tell."""
    found = (row.trend.direction for row in view.found.rows if row.trend)
    return Counter(direction for direction in found if direction in _DIRECTIONS)


def _names(rows: Sequence[RegionRow]) -> str:
    return named([row.region for row in rows])


def alarm_findings(view: OverviewView) -> list[str]:
    found, statuses, alarming = view.found, _statuses(view), _having(view, "alarm")
    sentences = []
    if alarming:
        names = named([_against_usual(view, row) for row in alarming])
        text = _("Alarms: {names}. Chance alone would give {chance}.")
        sentences.append(text.format(names=names, chance=format_false_alarms(found.false_alarms)))
    elif statuses["clear"]:
        text = _("No alarm among the {count} whose last week is complete and was tested.")
        sentences.append(text.format(count=format_fixed(statuses["clear"])))
    if likely := _having(view, "likely_alarm"):
        text = _("An alarm is likely once the late reports are in: {names}.")
        sentences.append(text.format(names=_names(likely)))
    if first := _having(view, "first_cases"):
        sentences.append(_("The first cases in over a year: {names}.").format(names=_names(first)))
    # Among many small places such weeks are everyday, but one case of a rare disease matters.
    few = [row for row in view.rows if "few_cases" in row.flags and not found.regions.parts]
    if few:
        text = _("More than usual, but too few for an alarm: {names}.")
        sentences.append(text.format(names=named([_against_usual(view, row) for row in few])))
    if untested := sum(not row.problem for row in found.rows) - found.tested:
        text = _("Not tested for an alarm, for lack of reports or of earlier weeks: {count}.")
        sentences.append(text.format(count=format_fixed(untested)))
    if statuses["incomplete"]:
        text = _(
            "Too early to tell for {count}, whose last week is incomplete: that is no all-clear."
        )
        sentences.append(text.format(count=format_fixed(statuses["incomplete"])))
    return [" ".join(sentences)] * bool(sentences)


def _against_usual(view: OverviewView, row: RegionRow) -> str:
    cases, check = view.cases(row), row.alarm
    assert check
    count = format_amount(cases, check.count)
    # A rate becomes a count only where the population is known.
    if cases.quantity != view.subject.quantity:
        count += f" {cases.quantity}"
    if check.date != view.found.date:
        count = _("{what} in the week to {date}").format(what=count, date=format_day(check.date))
    return f"{row.region} ({count}, {usual(cases, check)})"


def season_findings(view: OverviewView) -> list[str]:
    judged = [row.season for row in view.found.rows if row.season]
    if not (above := sum(season.level != "baseline" for season in judged)):
        return []
    text = _("Above the epidemic threshold: {count} of the {judged} whose season can be judged.")
    sentences = [text.format(count=format_fixed(above), judged=format_fixed(len(judged)))]
    if high := _having(view, "season_high"):
        sentences.append(_("High or very high intensity: {names}.").format(names=_names(high)))
    if began := _having(view, "season_began"):
        sentences.append(_("The epidemic has just begun: {names}.").format(names=_names(began)))
    return [" ".join(sentences)]


def _rises(view: OverviewView) -> list[str]:
    if not (directions := _directions(view)):
        return []
    text = _("{rising} up, {falling} down, {flat} flat against the week before.")
    sentences = [text.format(**{name: format_fixed(directions[name]) for name in _DIRECTIONS})]
    if unclear := sum(not row.problem for row in view.found.rows) - directions.total():
        sentences.append(
            _("Too few cases or weeks to tell: {count}.").format(count=format_fixed(unclear))
        )
    if rising := _having(view, "rising"):
        text = _("Rising beyond chance: {names}.")
        sentences.append(text.format(names=_names(rising)))
    elif directions["rising"]:
        sentences.append(_("No rise stands out from the usual ups and downs."))
    return [" ".join(sentences)]


def _highest(view: OverviewView) -> list[str]:
    """What stands in for a total where there is none, if the rows share their unit."""
    rows = sorted((r for r in view.rows if r.last_week > 0), key=lambda row: -row.last_week)
    units = {view.cases(row).quantity for row in rows}
    if len(units) != 1 or any(shortfall(view, row) for row in rows[:MOST_NAMED]):
        return []
    items = [f"{r.region} ({format_amount(view.cases(r), r.last_week)})" for r in rows[:MOST_NAMED]]
    text = _("{what} in the last week, the highest: {names}.")
    return [text.format(what=weekly_quantity(view.cases(rows[0])), names=named(items))]


def _warnings(view: OverviewView) -> list[str]:
    found = view.found
    lacking = []
    if silent := [row for row in view.rows if row.problem]:
        text = _("No result this week, for lack of recent or usable reports: {names}.")
        lacking.append(text.format(names=_names(silent)))
    if (total := found.total) and total.problem:
        own = view.problem(total)
        lacking.append(f"{view.name(total)}: {own}" if own == total.problem else own)
    elif total and silent:
        lacking += [str(said) for said in view.cases(total).remarks if "regions" in said.texts]
    return [*found.notes, " ".join(lacking)] if lacking else list(found.notes)


def with_caveats(view: OverviewView) -> Summary:
    """For a page that is read without the table, in which the total's notes stand."""
    found = summary(view)
    prefix = f"{view.name(view.found.total)}: " if view.found.total else ""
    own = view.whole.notes if view.whole else ()
    notes = [prefix + note for note in own if note not in " ".join(found.findings)]
    return replace(found, warnings=[*found.warnings, *notes])
