"""Is it growing? The answer as a headline and a sentence, in the series' own unit."""

from dataclasses import replace

from epidash.cases import CaseSeries
from epidash.i18n import _, capitalised, format_day, format_fixed, format_number, format_percent
from epidash.inference.forecasting.growth import QUIET_DAYS, Growth, days_without_cases
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.views.document import Headline


def format_amount(cases: CaseSeries, value: float, *, rounded: bool = False) -> str:
    """A week's value: whole people for counts, and never fewer than 3 digits for the others.

    `rounded` is for a forecast, in which more than 3 digits would only suggest precision.
    """
    if cases.is_percentage:
        return format_percent(value / 100)
    if cases.form == "count" and abs(value) >= 1:
        value = round(value)
    return format_number(value) if rounded or abs(value) < 1000 else format_fixed(value)


def format_incidence(value: float) -> str:
    return format_number(value, 2) if value < 1 else format_fixed(value, 1)


def weekly_quantity(cases: CaseSeries) -> str:
    """What a week's value is, such as "Cases per 100,000". Daily levels are averaged."""
    what = capitalised(cases.quantity)
    is_mean = cases.form == "level" and cases.step_days < 7
    return _("{what} (weekly mean)").format(what=what) if is_mean else what


def trend(prepared: PreparedSeries, growth: Growth) -> tuple[Headline, str]:
    """The headline and the sentence. Where repairs matter, the reported weeks are given too."""
    if (quiet := days_without_cases(prepared)) >= QUIET_DAYS:
        return _nothing_lately(prepared, quiet)
    headline, sentence = weekly_change(prepared.cases, growth, prepared.nowcasted.settled.index[-1])
    if prepared.rests_on_nowcast:
        sentence = _("Estimated with the reports still to come: {trend}").format(trend=sentence)
    return marked_as_nowcast(headline, prepared), sentence


def marked_as_nowcast(headline: Headline, prepared: PreparedSeries) -> Headline:
    """Says in the label of a figure about the last days that it rests on a nowcast, if it does."""
    if not prepared.rests_on_nowcast or headline.value == format_number(None):
        return headline
    return replace(headline, label=_("{label} (nowcast)").format(label=headline.label))


def disagreement(growth: Growth, r: float, lower: float, upper: float) -> list[str]:
    """A sentence if R, with its range from `lower` to `upper`, and the trend give other answers."""
    by_r, by_trend = int(lower > 1) - int(upper < 1), growth.sure_sign
    if by_r == by_trend or not (by_r or growth.has_direction):
        return []
    if not by_r and (r - 1) * by_trend > 0:
        return [_("R points the same way, though from it alone that would not be sure.")]
    return [
        _(
            "R and the weekly change compare different days, and do not agree on whether there "
            "is a clear change. Take the direction as unsettled."
        )
    ]


def weekly_change(cases: CaseSeries, growth: Growth, last_day: Day) -> tuple[Headline, str]:
    """The headline and the sentence for the week to `last_day`, in a series with recent cases."""
    headline, sentence = _change(cases, growth, last_day)
    if not growth.rests_on_repairs:
        return headline, sentence
    if growth.has_direction and growth.has_percentage:
        headline = replace(headline, detail=_("without irregular reports"))
    else:
        headline = replace(headline, value=_("Unclear"), detail=_("irregular reports"))
    before, last = (format_amount(cases, week) for week in growth.reported)
    return headline, _(
        "As reported, the last week had {last} and the week before {before}. "
        "Without what looks like backlogs, gaps or corrections: {trend}"
    ).format(last=last, before=before, trend=sentence)


def _nothing_lately(prepared: PreparedSeries, days: int) -> tuple[Headline, str]:
    cases, earlier = prepared.cases, prepared.settled.iloc[:-days]
    span = _("{count} weeks") if cases.step_days == 7 else _("{count} days")
    span = span.format(count=format_fixed(days // 7 if cases.step_days == 7 else days))
    if cases.form == "level":
        value, sentence = _("Zero for {span}"), _("{what} stayed at zero for {span}.")
    else:
        value, sentence = _("None for {span}"), _("No {noun} have been reported for {span}.")
    sentence = sentence.format(what=capitalised(cases.quantity), noun=cases.noun, span=span)
    detail = ""
    if (earlier > 0).any():
        date = format_day(earlier.index[earlier > 0][-1])
        if cases.step_days == 7:
            detail = _("last in the week to {date}").format(date=date)
            sentence += " " + _("The last report above zero is for the week to {date}.").format(
                date=date
            )
        else:
            detail = _("last on {date}").format(date=date)
            sentence += " " + _("The last report above zero is for {date}.").format(date=date)
        if earlier.loc[earlier.index[earlier > 0][-1] :].hasnans:
            sentence += " " + _("Some reports since then are missing.")
    return _headline(value.format(span=span), detail), sentence


def _change(cases: CaseSeries, growth: Growth, last_day: Day) -> tuple[Headline, str]:
    has_weeks = not growth.rests_on_repairs and all(week >= 0 for week in growth.reported)
    before, last = (format_amount(cases, week) if has_weeks else "" for week in growth.reported)
    is_rising, detail = growth.rate > 0, _("against the week before")
    if growth.direction == "flat" or (has_weeks and growth.reported[0] == growth.reported[1] > 0):
        value = _("About flat")
        sentence = _("{what} stayed about flat in the week to {date}{weeks}.")
        weeks = _(": {last} after {before}")
    elif growth.has_percentage and is_rising:
        value, detail = _("Up {change}"), _("doubles in {days} days")
        sentence = _("{what} rose by about {change} in the week to {date}{weeks}.")
        weeks = _(", from {before} to {last}")
    elif growth.has_percentage:
        value, detail = _("Down {change}"), _("halves in {days} days")
        sentence = _("{what} fell by about {change} in the week to {date}{weeks}.")
        weeks = _(", from {before} to {last}")
    elif has_weeks:
        value, weeks = _("From {before} to {last}"), ""
        sentence = _("{what} went from {before} to {last} in the week to {date}.")
    else:
        value, detail = _("Unclear"), _("too few recent reports")
        return _headline(value, detail), _("The last two weeks hold too little to show a trend.")
    if growth.direction == "unclear":
        detail = _("too little for a trend")
        sentence += " " + _("That is too little to show a trend.")
    elif growth.may_be_chance and growth.direction != "flat":
        detail = _("may be chance")
        sentence += " " + _("With numbers this uneven, that may be chance.")
    fields = {
        "what": weekly_quantity(cases),
        "change": format_percent(round(abs(growth.weekly_change), 2), 2),
        "date": format_day(last_day),
        "days": format_number(growth.doubling_days, 2),
        "before": before,
        "last": last,
        "weeks": weeks.format(before=before, last=last) if has_weeks else "",
    }
    return _headline(value.format(**fields), detail.format(**fields)), sentence.format(**fields)


def _headline(value: str, detail: str) -> Headline:
    return Headline("trend", _("Is it growing?"), value, detail)
