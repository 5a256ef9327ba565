"""Every region at a glance: its last weeks, trend, forecast, season and alarm."""

import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from epidash.cases import CaseSeries, Regions
from epidash.cases.units import PER
from epidash.errors import InputError
from epidash.i18n import _, format_day
from epidash.inference.forecasting.ensemble import Forecast, forecast_many
from epidash.inference.preparation.days import Day, days_between
from epidash.inference.preparation.series import PreparedSeries, followed
from epidash.progress import Progress, no_progress
from epidash.surveillance.attention import Attention, needing_attention
from epidash.surveillance.context import with_context, with_first_cases
from epidash.surveillance.detection import AlarmSettings
from epidash.surveillance.rows import Flag, RegionRow, Trend, WeekEstimate
from epidash.surveillance.seasons import Season, check_left_out, season_of_weeks
from epidash.surveillance.series_alarms import USUAL_SETTINGS, SeriesAlarms, latest_alarms
from epidash.surveillance.weeks import Weeks, has_no_cases

RECENT_WEEKS = 13
_MOST_DAYS_AHEAD = 14  # of a few regions; beyond that, it is the others that have stopped
_FEWEST_FOR_WAVE = 5  # regions with an alarm
_WAVE_SHARE = 1 / 6  # of those tested
_BATCH = 50  # regions whose prepared series and sampled paths are in memory at once


@dataclass(frozen=True, eq=False, kw_only=True)
class Overview:
    """All regions of a file in one week. Its texts are in the language in which it was made."""

    regions: Regions
    """What was known, which is less than the file holds if an earlier day was asked for."""
    date: Day
    """The day on which most regions' reports end, or else the last one that any has reported."""
    rows: tuple[RegionRow, ...]
    """In the file's order, with the unreadable regions last."""
    total: RegionRow | None
    attention: tuple[Attention, ...]
    """The regions that need it, most urgent first. The total is not among them."""
    seasons: tuple[str, ...]
    """The past seasons of any region, which can be left out."""
    left_out: tuple[str, ...]
    settings: AlarmSettings
    notes: tuple[str, ...]
    """What holds for all regions, and so is not in their rows."""

    @property
    def weekly(self) -> pd.DataFrame:
        """The values as reported: a row per week under its last day, and a column per region."""
        return self.regions.weekly

    @property
    def cases(self) -> CaseSeries:
        """A series that stands for all in their unit, their noun and their source."""
        return followed(self.regions.total or next(iter(self.regions.series.values())))

    @property
    def tested(self) -> int:
        """The number of regions that were tested for an alarm."""
        return sum(bool(row.alarm and row.alarm.status != "untested") for row in self.rows)

    @property
    def alarmed(self) -> int:
        """How many of them raise an alarm."""
        return sum(bool(row.alarm and row.alarm.alarm) for row in self.rows)

    @property
    def is_widespread(self) -> bool:
        """Whether so many places raise an alarm that they show one wave, not single outbreaks."""
        fewest = max(_FEWEST_FOR_WAVE, _WAVE_SHARE * self.tested, 3 * self.false_alarms)
        return self.alarmed >= fewest and self.regions.column is None

    @property
    def false_alarms(self) -> float:
        """How many of them raise an alarm in a week in which nothing unusual happens."""
        checks = [row.alarm for row in self.rows if row.alarm and row.alarm.status != "untested"]
        return sum(check.false_alarm_chance for check in checks)

    def prepared(self, region: str) -> PreparedSeries:
        """The series behind a row, as its charts and the Forecast tab take it."""
        return prepared_region(self.regions, region)


def overview(
    regions: Regions,
    *,
    as_of: Day | None = None,
    level: str | None = None,
    settings: AlarmSettings = USUAL_SETTINGS,
    left_out: Collection[str] | None = None,
    refuses_unknown_seasons: bool = True,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Overview:
    """Judges every region and the total. One that cannot be judged gets a row that says why.

    `as_of` uses only what was known on that day. `level` keeps only the regions of one of
    `Regions.levels`. `left_out` names past seasons; None leaves out those of the pandemic. An
    `InputError` is raised if no region has a week of data.
    """
    regions = regions if as_of is None else regions.up_to(as_of)
    others = {name for name, own in regions.levels.items() if level not in (None, own)}
    others -= {regions.total_key}
    names, rows = [name for name in regions.choices if name not in others], dict[str, RegionRow]()
    seasons: dict[str, bool] = {}
    for start in range(0, len(names), _BATCH):
        progress(start / len(names))
        batch = {name: prepared_region(regions, name) for name in names[start : start + _BATCH]}
        for row, season in _judge(batch, settings, left_out, seed):
            rows[row.region] = row
            seasons |= {label: label in season.left_out for label in season.labels[:-1]}
    problems = {name: text for name, text in regions.problems.items() if name not in others}
    rows |= {name: RegionRow(region=name, problem=text) for name, text in problems.items()}
    dates = [row.date for row in rows.values() if row.date is not None]
    if not dates:
        raise InputError(next(iter(rows.values())).problem)
    if refuses_unknown_seasons:
        check_left_out(left_out or (), sorted(seasons))
    date = _common_date(dates)
    rows = {name: _in_the_week_to(date, row) for name, row in rows.items()}
    if regions.column and not regions.parts:
        rows = with_first_cases(rows, regions.weekly)
    shared, rows = _shared_notes(rows)
    total = rows.pop(regions.total_key) if regions.total else None
    progress(1)
    found = Overview(
        regions=regions,
        date=date,
        rows=tuple(rows.values()),
        total=total,
        attention=needing_attention(list(rows.values())),
        seasons=tuple(sorted(seasons)),
        left_out=tuple(sorted(label for label in seasons if seasons[label])),
        settings=settings,
        notes=(*_if_most_lag(date, dates), *shared, *_if_without_peers(regions)),
    )
    if not found.is_widespread:
        return found
    wave = _(
        "So many regions raise an alarm that this points to one wave or a shared source, or to a "
        "change in reporting, rather than to separate local outbreaks."
    )
    return replace(found, notes=(wave, *found.notes))


def prepared_region(regions: Regions, name: str) -> PreparedSeries:
    """One of `Regions.choices`. Its peers are other places, as on the Forecast tab."""
    peers = regions.peers if regions.column is None else None
    return PreparedSeries(cases=regions.named(name), peers=peers)


def _judge(
    batch: Mapping[str, PreparedSeries],
    settings: AlarmSettings,
    left_out: Collection[str] | None,
    seed: int,
) -> list[tuple[RegionRow, Season]]:
    weeks, judged = {}, {}
    for name, prepared in batch.items():
        try:
            weeks[name] = Weeks.of(prepared)
        except InputError as error:
            judged[name] = RegionRow(region=name, problem=str(error)), Season()
    alarms = latest_alarms(weeks, settings)
    forecasts = forecast_many({name: batch[name] for name in weeks}, 7, seed)
    for name, own in weeks.items():
        season = season_of_weeks(own, left_out)
        row = _reported(name, batch[name], own, alarms[name], season)
        row = _with_outlook(row, batch[name], forecasts.get(name))
        judged[name] = with_context(row, own), season
    return [judged[name] for name in batch]


def _reported(
    name: str, prepared: PreparedSeries, weeks: Weeks, alarms: SeriesAlarms, season: Season
) -> RegionRow:
    """The part of a row that needs no more than a week of data."""
    before, last = [math.nan, *weeks.values[-2:].tolist()][-2:]
    flags: list[Flag] = ["incomplete"] if weeks.late else []
    notes = []
    if weeks.final is not None:
        flags.append("nowcast")
    if not weeks.complete[-weeks.late - 2 : len(weeks.ends) - weeks.late].all():
        flags.append("gap")
        notes.append(_("One of the last two weeks lacks a report, or is negative."))
    return RegionRow(
        region=name,
        date=weeks.last,
        recent=tuple(weeks.values[-RECENT_WEEKS:].tolist()),
        late=weeks.late,
        last_week=last,
        week_before=before,
        nowcast=None if weeks.final is None else WeekEstimate.of(weeks.last, weeks.final),
        population=prepared.cases.population,
        incidence=_incidence(prepared.cases, last if weeks.complete[-1] else math.nan),
        season=season.now,
        season_withheld=season.withheld,
        alarm=alarms.latest,
        alarm_weeks=alarms.run,
        flags=tuple(flags),
        notes=tuple(notes),
    )


def _with_outlook(row: RegionRow, prepared: PreparedSeries, forecast: Forecast | None) -> RegionRow:
    """Adds the trend and the forecast, or else the reason why there are none."""
    if has_no_cases(prepared.cases):
        return replace(row, notes=(*row.notes, _("Nothing but zeros has been reported.")))
    try:
        trend = Trend.of(prepared)
    except InputError as error:
        return replace(row, notes=(*row.notes, str(error)))
    flags: list[Flag] = ["irregular"] if trend.growth.rests_on_repairs else []
    incidence = _incidence(prepared.cases, trend.growth.reported[1])
    row = replace(row, trend=trend, incidence=incidence, flags=(*row.flags, *flags))
    if forecast is None:
        return row
    days = forecast.samples.to_numpy()
    week = days.mean(axis=0) if prepared.cases.form == "level" else days.sum(axis=0)
    next_week = WeekEstimate.of(forecast.samples.index[-1], week)
    return replace(row, forecast=next_week, notes=(*row.notes, *forecast.notes))


def _incidence(cases: CaseSeries, week: float) -> float:
    people = {"count": cases.population, "rate": cases.per}.get(cases.form)
    return float(week * PER / people) if people and week >= 0 else math.nan


def _common_date(dates: list[Day]) -> Day:
    """A few regions that report early must not make all the others look late."""
    reached_by_most = sorted(dates)[len(dates) // 2]
    is_recent = days_between(reached_by_most, max(dates)) <= _MOST_DAYS_AHEAD
    return reached_by_most if is_recent else max(dates)


def _in_the_week_to(date: Day, row: RegionRow) -> RegionRow:
    """A region that is behind the others must not pass its old numbers off as this week's."""
    lag = 0 if row.date is None else days_between(row.date, date)
    recent = (*[math.nan] * RECENT_WEEKS, *row.recent, *[math.nan] * (lag // 7))[-RECENT_WEEKS:]
    if row.date is None or not lag:
        return replace(row, recent=recent)
    if lag < 0:
        text = _("These numbers are newer than the others: they are for the week to {date}.")
        return replace(row, recent=recent).flagged("ahead", text.format(date=format_day(row.date)))
    text = _("The reports end on {date}.").format(date=format_day(row.date))
    if lag >= 7:
        silent = RegionRow(region=row.region, problem=text, flags=("behind",))
        return replace(silent, date=row.date, population=row.population, recent=recent)
    alarm = row.alarm and (row.alarm if row.alarm.alarm else replace(row.alarm, complete=False))
    flags: tuple[Flag, ...] = ("behind", *row.flags)
    return replace(row, recent=recent, alarm=alarm, flags=flags, notes=(text, *row.notes))


def _shared_notes(rows: Mapping[str, RegionRow]) -> tuple[list[str], dict[str, RegionRow]]:
    """Takes the notes that every region with a forecast has out of the rows."""
    judged = [row for row in rows.values() if row.forecast]
    counts = Counter(note for row in judged for note in row.notes)
    shared = [note for note, count in counts.items() if count == len(judged) > 1]
    return shared, {
        name: replace(row, notes=tuple(note for note in row.notes if note not in shared))
        for name, row in rows.items()
    }


def _if_most_lag(date: Day, dates: list[Day]) -> list[str]:
    usual, count = Counter(dates).most_common(1)[0]
    if days_between(usual, date) < 7 or 2 * count <= len(dates):
        return []
    text = _("Most reports end on {date}. Go back to that day to compare them.")
    return [text.format(date=format_day(usual))]


def _if_without_peers(regions: Regions) -> list[str]:
    """Reading every region anew for each group would take as many times as long."""
    text = _(
        "Each of these forecasts rests on its own row. The Forecast tab also learns from the "
        "file's other regions, so its numbers can differ."
    )
    return [text] * regions.has_other_places
