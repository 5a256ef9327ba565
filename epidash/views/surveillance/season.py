"""Is this season unusual? One series' season against the thresholds from earlier ones."""

from collections.abc import Collection

import numpy as np

from epidash.cases import CaseSeries
from epidash.errors import InputError
from epidash.figures.season import season_chart
from epidash.i18n import N_, _, format_day
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.seasons import (
    ADVISED_SEASONS,
    FEWEST_SEASONS,
    LEVELS,
    Level,
    Season,
    SeasonLevel,
    Withheld,
    season_of,
)
from epidash.views.document import Cell, Headline, Section, Summary, Table
from epidash.views.forecast.trend import format_amount, weekly_quantity
from epidash.views.surveillance.alarms import format_threshold

_LEVEL_NAMES: dict[Level, str] = {
    "baseline": N_("Below epidemic level"),
    "low": N_("Low intensity"),
    "medium": N_("Medium intensity"),
    "high": N_("High intensity"),
    "very_high": N_("Very high intensity"),
}
_LEVEL_SENTENCES: dict[Level, str] = {
    "baseline": N_("That does not exceed the epidemic threshold of {threshold}."),
    "low": N_("That is above the epidemic threshold of {threshold}, at low intensity."),
    "medium": N_("That is medium intensity (above {threshold}), as at the peak of many seasons."),
    "high": N_("That is high intensity (above {threshold}), which few seasons reach."),
    "very_high": N_("That is very high intensity (above {threshold}), which is exceptional."),
}
_WITHHELD: dict[Withheld, str] = {
    "too_few_seasons": N_(
        "The season cannot be judged: that takes at least {fewest} past seasons that are nearly "
        "complete and not left out."
    ),
    "too_few_cases": N_("The season cannot be judged: past seasons had too few cases."),
    "no_season": N_("The season cannot be judged: there is no strong and regular yearly wave."),
    "no_recent_week": N_("The season cannot be judged: the last weeks have no usable report."),
}


def season_section(prepared: PreparedSeries, left_out: Collection[str] | None = None) -> Section:
    """This season over earlier ones. The `lead` has a headline, unless the level is withheld."""
    title, cases = _("Is this season unusual?"), prepared.cases
    try:
        season = season_of(prepared, left_out)
    except InputError as error:
        return Section(title, [str(error)])
    if season.withheld:
        paragraphs = [why_withheld(season.withheld)]
        if len(season.used) < FEWEST_SEASONS <= len(season.used + season.left_out):
            paragraphs += _left_out(season)
        is_worth_a_look = season.used and season.withheld == "too_few_seasons"
        figures = [season_chart(prepared, season, {})] if is_worth_a_look else []
        return Section(title, paragraphs, figures)
    now = season.now
    assert now is not None
    verdict = season_sentence(cases, now)
    names = [_("Epidemic threshold"), *map(level_name, LEVELS[2:])]
    lines = {
        f"{name}: {format_threshold(cases, value)}": value
        for name, value in zip(names, now.thresholds.steps, strict=True)
    }
    caption = _("Thresholds by the Moving Epidemic Method, from {count} past seasons.")
    figure = season_chart(prepared, season, lines, caption.format(count=len(season.used)))
    lead = Summary([season_headline(now)], [verdict] * (now.level != "baseline"))
    return Section(title, [verdict, season_method(season)], [figure], [_peaks(cases, season)], lead)


def season_headline(now: SeasonLevel) -> Headline:
    began = _("began in the week to {date}").format(date=format_day(now.began)) if now.began else ""
    label = _("Season {name}").format(name=now.season)
    return Headline("season", label, level_name(now.level), began * (now.level != "baseline"))


def level_name(level: Level) -> str:
    return _(_LEVEL_NAMES[level])


def why_withheld(reason: Withheld) -> str:
    return _(_WITHHELD[reason]).format(fewest=FEWEST_SEASONS)


def season_sentence(cases: CaseSeries, now: SeasonLevel) -> str:
    """The latest week's level, when the epidemic began, and its peak if that is behind."""
    if now.complete:
        sentences = [_("{what} in the week to {date}: {value}.")]
    else:
        sentences = [_("{what} in the week to {date}: {value} so far.")]
    sentences.append(_(_LEVEL_SENTENCES[now.level]))
    if now.began is None:
        sentences.append(_("By this measure, the epidemic of {season} has not begun."))
    else:
        sentences.append(_("The epidemic of {season} began in the week to {began}."))
        if now.peak_date != now.date:
            sentences.append(_("Its highest week so far was that to {day}, with {peak}: {level}."))
    level = level_name(now.peak_level)
    step = max(LEVELS.index(now.level) - 1, 0)
    return " ".join(sentences).format(
        what=weekly_quantity(cases),
        date=format_day(now.date),
        value=format_amount(cases, now.value),
        threshold=format_threshold(cases, now.thresholds.steps[step]),
        season=now.season,
        began="" if now.began is None else format_day(now.began),
        day=format_day(now.peak_date),
        peak=format_amount(cases, now.peak_value),
        level=level[:1].lower() + level[1:],
    )


def season_method(season: Season) -> str:
    """Where the thresholds come from, and how far they can be trusted."""
    sentences = [
        _(
            "The thresholds come from the seasons {seasons}, by the Moving Epidemic Method. The "
            "epidemic threshold is seldom passed before an epidemic. Of past seasons' highest "
            "weeks, about 60% are expected to reach medium intensity, 10% high and 2.5% very high."
        ).format(seasons=", ".join(season.used)),
    ]
    if len(season.used) < ADVISED_SEASONS:
        text = _("With fewer than {advised} past seasons, the thresholds are rough.")
        sentences.append(text.format(advised=ADVISED_SEASONS))
    sentences.append(_("The thresholds mislead if testing or reporting has changed since."))
    return " ".join([*sentences, *_left_out(season)])


def _left_out(season: Season) -> list[str]:
    if not season.left_out:
        return []
    is_pandemic = season.left_out == season.pandemic
    text = _("Left out for the pandemic: {seasons}.") if is_pandemic else _("Left out: {seasons}.")
    return [text.format(seasons=", ".join(season.left_out))]


def _peaks(cases: CaseSeries, season: Season) -> Table:
    now = season.now
    assert season.values is not None and now is not None
    peaks = {label: np.nanmax(season.values[season.labels.index(label)]) for label in season.used}
    peaks[_("{season} so far").format(season=now.season)] = now.peak_value
    number = round if cases.form == "count" else float
    rows: list[list[Cell]] = [
        [label, number(peak), level_name(LEVELS[np.searchsorted(now.thresholds.steps, peak)])]
        for label, peak in reversed(peaks.items())
    ]
    columns = [_("Season"), weekly_quantity(cases), _("By today's thresholds")]
    return Table(_("The highest week of each season"), columns, rows)
