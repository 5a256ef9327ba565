"""The peak in words, a chart and a table of how such statements have held."""

from collections.abc import Iterable
from functools import partial

from epidash.cases import CaseSeries
from epidash.figures.forecast import ForecastCharts
from epidash.i18n import N_, _, format_day, format_percent
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.peak import PASSED, SURE, WAVE_WEEKS, Peak, Withheld, peak_of
from epidash.views.document import Section, Summary, Table
from epidash.views.forecast.trend import format_amount
from epidash.views.wording import format_chance

_WITHHELD: dict[Withheld, str] = {
    "too_few_cases": N_("The recent weeks have too few cases to speak of a peak."),
    "no_recent_week": N_("Nothing can be said of the peak: no recent week is complete."),
    "untested": N_(
        "Whether the peak has passed is left open: this series has too little past to test such "
        "a statement on."
    ),
    "unreliable": N_(
        "Whether the peak has passed is left open: on this series' past, such statements were "
        "wrong too often."
    ),
}


def peak_section(prepared: PreparedSeries, seed: int) -> Section:
    """What can be said of the peak. Only a section with a chance has a `lead`."""
    title, peak = _("Peak"), peak_of(prepared, seed)
    statement, *basis = peak_in_words(peak, prepared.cases)
    tables = [_record(peak)] if peak.chance_record.count else []
    if peak.chance is None:
        return Section(title, [statement, *basis], tables=tables)
    figures = []
    if peak.season and peak.season.present is not None and peak.week and peak.height:
        figures = [ForecastCharts(prepared).peak(len(peak.season.present), peak.week, peak.height)]
    return Section(title, [statement, *basis], figures, tables, Summary(findings=[statement]))


def peak_in_words(peak: Peak, cases: CaseSeries) -> list[str]:
    """The statement, and then what it rests on."""
    if peak.chance is None or peak.highest_date is None or peak.highest_value is None:
        return [_(_WITHHELD[peak.withheld or "untested"])]
    facts = {
        "date": format_day(peak.highest_date),
        "value": format_amount(cases, peak.highest_value),
    }
    if peak.season is None:
        statement = _(
            "The highest of the last {weeks} weeks was that to {date}, with {value}. The chance "
            "of a higher week within the next four is {chance}."
        )
        basis = _(
            "This says nothing of later waves. The week and height of a season's peak need at "
            "least three past seasons with a clear yearly pattern."
        )
        # Without seasons, chances above 90% came true less often than that.
        higher = format_chance(1 - peak.chance, steps=5)
        return [statement.format(weeks=WAVE_WEEKS, chance=higher, **facts), basis]
    statement = _(
        "The chance that the peak of season {season} has passed is {chance}. "
        "The highest week so far was that to {date}, with {value}."
    ).format(season=peak.season.labels[-1], chance=format_chance(peak.chance, steps=20), **facts)
    basis = _(
        "The next four weeks are those of the forecast. After them the season is taken to run "
        "like one of these, earlier or later and higher or lower: {seasons}. A new strain or a "
        "change in testing can bring a peak unlike any of them."
    ).format(seasons=", ".join(peak.season.used))
    tested = _(
        "The same was tried on up to five of these seasons, each with the others as its past. "
        "The tries within one season tend to succeed or fail together."
    )
    ranges = _ranges(peak, cases) if peak.chance < PASSED else []
    return [" ".join([statement, *ranges]), basis, tested]


def _ranges(peak: Peak, cases: CaseSeries) -> list[str]:
    week = _("No range is given for the peak's week: none has proved itself on past seasons.")
    height = _("No range is given for the peak's height: none has proved itself on past seasons.")
    # Once the peak has more likely passed than not, the median is the highest week so far.
    is_ahead = (peak.chance or 0) < 0.5
    if peak.week:
        week = _(
            "The peak is expected in the week to {median}, with an 80% range of {lower} to {upper}."
        )
        week = week if is_ahead else _("The 80% range of the peak's week is {lower} to {upper}.")
        week = _filled(week, map(format_day, peak.week))
    if peak.height:
        height = _(
            "The peak week is expected to have about {median}, "
            "with an 80% range of {lower} to {upper}."
        )
        height = height if is_ahead else _("The 80% range of its height is {lower} to {upper}.")
        height = _filled(height, map(partial(format_amount, cases, rounded=True), peak.height))
    return [week, height]


def _filled(text: str, ends: Iterable[str]) -> str:
    median, lower, upper = ends
    return text.format(median=median, lower=lower, upper=upper)


def _record(peak: Peak) -> Table:
    sure = _("Passed or not, where the chance of either was at least {share}")
    tallies = {
        sure.format(share=format_percent(SURE)): peak.chance_record,
        _("80% range of the peak's week"): peak.week_record,
        _("80% range of the peak's height"): peak.height_record,
    }
    return Table(
        _("Past statements on the peak of this series"),
        [_("Statement"), _("Times made"), _("Times right")],
        [[name, tally.count, tally.right] for name, tally in tallies.items() if tally.count],
    )
