"""Cuts a series into seasons at its own yearly low, and judges the present one by the past ones."""

import datetime as dt
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import known_mean
from epidash.errors import not_among
from epidash.i18n import _
from epidash.inference.preparation.days import Day, in_pandemic
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.farrington import WEEKS_A_YEAR
from epidash.surveillance.mem import Thresholds, thresholds_of
from epidash.surveillance.weeks import Weeks

Level = Literal["baseline", "low", "medium", "high", "very_high"]
"""Below the epidemic threshold, or an epidemic of this intensity."""
Withheld = Literal["too_few_seasons", "too_few_cases", "no_season", "no_recent_week"]
LEVELS: tuple[Level, ...] = get_args(Level)
FEWEST_SEASONS = 3
ADVISED_SEASONS = 5
_MOST_SEASONS = 10
_WATCHED_WEEKS = 33  # as from week 40 to week 20, for which the method was made
_KNOWN_SHARE = 0.75  # of those weeks, without which a past season is not used
SMALLEST_PEAK = 10  # cases a week in a typical season
_CONTRAST_WEEKS = 10
_TYPICAL_CONTRAST = 2.0  # of the year's highest weeks to its lowest
_LEAST_CONTRAST = 1.3  # in three seasons out of four
_SMOOTHING_WEEKS = 13


@dataclass(frozen=True)
class SeasonLevel:
    """Where the present season stands. Values are those of a week, in the series' unit."""

    season: str  # such as "2024/25"
    thresholds: Thresholds  # none is below the one before it
    level: Level
    date: Day  # the last day of the week that has this level
    value: float
    complete: bool  # if not, the level can still rise
    began: Day | None  # the last day of the epidemic's first week
    peak_level: Level  # the highest of this season so far
    peak_date: Day
    peak_value: float


@dataclass(frozen=True, eq=False)
class Season:
    """A series' seasons, and the level of the present one unless that is `withheld`."""

    labels: tuple[str, ...] = ()
    """All seasons, oldest first. The last is the present one."""
    values: np.ndarray | None = None
    """Seasons x 53 weeks from the yearly low on; NaN is unknown or incomplete."""
    present: pd.DataFrame | None = None
    """The `value` of each week of the present season so far, its `week` and if it is `complete`."""
    used: tuple[str, ...] = ()
    """The past seasons that the thresholds come from."""
    left_out: tuple[str, ...] = ()
    pandemic: tuple[str, ...] = ()
    """The past seasons that fell into the COVID-19 pandemic."""
    starts: tuple[int, ...] = ()
    """Where each season begins among the series' weeks; the first may begin before them."""
    now: SeasonLevel | None = None
    withheld: Withheld | None = None


def season_of(prepared: PreparedSeries, left_out: Collection[str] | None = None) -> Season:
    """Judges a series' present season.

    `left_out` has labels of past seasons; None leaves out those of the pandemic. An `InputError`
    is raised if the series has no whole week, or none of these seasons.
    """
    season = season_of_weeks(Weeks.of(prepared), left_out)
    check_left_out(left_out or (), season.labels[:-1])
    return season


def check_left_out(left_out: Collection[str], past: Collection[str]) -> None:
    """Refuses a label that names none of the `past` seasons."""
    for label in left_out:
        if label not in past:
            problem = _("There is no past season “{name}”. Choose from: {choices}.")
            raise not_among(problem, label, past)


def season_of_weeks(weeks: Weeks, left_out: Collection[str] | None) -> Season:
    """The work of `season_of`. It ignores labels in `left_out` that the series does not have."""
    values = np.where(weeks.complete, weeks.values, np.nan)
    if np.count_nonzero(~np.isnan(values)) < WEEKS_A_YEAR:
        return Season(withheld="too_few_seasons")
    if not (values > 0).any():
        return Season(withheld="too_few_cases")
    calendar = _Calendar.of(weeks.ends, values)
    table = np.full((len(calendar.labels), WEEKS_A_YEAR + 1), np.nan)
    table[calendar.season, calendar.week] = values
    past, pandemic = calendar.labels[:-1], calendar.pandemic
    left_out = pandemic if left_out is None else tuple(s for s in past if s in left_out)
    watched = table[:, calendar.watched]
    is_known = (~np.isnan(watched)).mean(axis=1) >= _KNOWN_SHARE
    known = [row for row, label in enumerate(past) if is_known[row] and label not in left_out]
    used = [row for row in known if (watched[row] > 0).any()][-_MOST_SEASONS:]
    own = calendar.season == calendar.season[-1]
    columns = {"value": weeks.values, "week": calendar.week, "complete": weeks.complete}
    present = pd.DataFrame({name: column[own] for name, column in columns.items()}, weeks.ends[own])
    firsts = np.searchsorted(calendar.season, np.arange(len(table)))
    starts = tuple((firsts - calendar.week[firsts]).tolist())
    season = Season(
        calendar.labels, table, present, tuple(past[i] for i in used), left_out, pandemic, starts
    )
    if len(used) < FEWEST_SEASONS:
        is_short = len(known) < FEWEST_SEASONS
        return replace(season, withheld="too_few_seasons" if is_short else "too_few_cases")
    if weeks.are_counts and np.median(np.nanmax(watched[used], axis=1)) < SMALLEST_PEAK:
        return replace(season, withheld="too_few_cases")
    if not _is_seasonal(table[used, :WEEKS_A_YEAR]):
        return replace(season, withheld="no_season")
    thresholds = _ordered(thresholds_of(list(watched[used])))
    if math.isnan(thresholds.epidemic):
        return replace(season, withheld="no_season")
    if np.isnan(weeks.values[own][-weeks.late - 1 :]).all():
        return replace(season, withheld="no_recent_week")
    return replace(season, now=_level(calendar.labels[-1], present, weeks.late, thresholds))


@dataclass(frozen=True)
class _Calendar:
    """Which season, and which of its weeks, each week of a series is. Both count from 0."""

    season: np.ndarray
    week: np.ndarray
    watched: slice  # the weeks of a season that are usually highest
    labels: tuple[str, ...]
    pandemic: tuple[str, ...]

    @classmethod
    def of(cls, ends: pd.Index, values: np.ndarray) -> "_Calendar":
        if not isinstance(ends, pd.DatetimeIndex):
            low, watched = _usual_year(np.arange(len(ends)) % WEEKS_A_YEAR, values)
            season, week = np.divmod(np.arange(len(ends)) - low, WEEKS_A_YEAR)
            season -= season[0]
            return cls(season, week, watched, tuple(map(str, range(1, season[-1] + 2))), ())
        days = ends.to_numpy().astype("datetime64[D]")
        ordinary = np.where(in_pandemic(days), np.nan, values)
        has_enough = np.count_nonzero(ordinary >= 0) >= 2 * WEEKS_A_YEAR and (ordinary > 0).any()
        week = _year_and_week(days)[1].clip(max=WEEKS_A_YEAR - 1)
        low, watched = _usual_year(week, ordinary if has_enough else values)
        year, week = _year_and_week(days - 7 * low)
        starts = np.arange(year[0], year[-1] + 1).astype("datetime64[D]") + 7 * low
        firsts, lasts = starts + 7 * watched.start, starts + 7 * (watched.stop - 1)
        labels = tuple(map(_label, firsts.tolist(), lasts.tolist()))
        flags = in_pandemic(firsts + (lasts - firsts) // 2)[:-1]
        pandemic = tuple(labels[row] for row in np.flatnonzero(flags))
        return cls((year - year[0]).astype(int), week, watched, labels, pandemic)


def _year_and_week(days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    years = days.astype("datetime64[Y]")
    return years, (days - years).astype(int) // 7


def _label(first: dt.date, last: dt.date) -> str:
    return str(first.year) if first.year == last.year else f"{first.year}/{last.year % 100:02}"


def _usual_year(week: np.ndarray, values: np.ndarray) -> tuple[int, slice]:
    """The week of the year that is usually lowest and, counted from it, the highest weeks."""
    # On the scale of each year's own size, so that one large season does not decide.
    years = np.pad(values, (-len(values) % WEEKS_A_YEAR, 0), constant_values=np.nan)
    sizes = known_mean(years.reshape(-1, WEEKS_A_YEAR)).repeat(WEEKS_A_YEAR)[-len(values) :]
    known = ~np.isnan(values) & (sizes > 0)
    totals = np.bincount(week[known], np.sqrt(values[known] / sizes[known]), WEEKS_A_YEAR)
    # Weeks that are never reported, as in many a summer, count as the lowest.
    profile = _smoothed(totals / np.bincount(week[known], minlength=WEEKS_A_YEAR).clip(1))
    # Smoothed further, a long flat trough is lowest in its middle.
    low = int(np.argmin(_smoothed(_smoothed(profile))))
    first = int(np.argmax(np.convolve(np.roll(profile, -low), np.ones(_WATCHED_WEEKS), "valid")))
    return low, slice(first, first + _WATCHED_WEEKS)


def _smoothed(year: np.ndarray) -> np.ndarray:
    """A triangular moving mean around the year."""
    kernel = np.bartlett(2 * _SMOOTHING_WEEKS + 1)
    around = np.concatenate([year[-_SMOOTHING_WEEKS:], year, year[:_SMOOTHING_WEEKS]])
    return np.convolve(around, kernel / kernel.sum(), "valid")


def _is_seasonal(seasons: np.ndarray) -> bool:
    """Whether the same part of the year is much higher than another, season after season."""
    shares = np.sqrt(seasons / known_mean(seasons)[:, None])
    order = np.argsort(_smoothed(known_mean(shares.T)))
    order = order[(~np.isnan(seasons)).mean(axis=0)[order] > 0.5]
    low, high = (seasons[:, part] for part in (order[:_CONTRAST_WEEKS], order[-_CONTRAST_WEEKS:]))
    contrast = known_mean(high) / np.maximum(known_mean(low), 1e-100)
    least, typical = np.quantile(contrast, [0.25, 0.5])
    return bool(typical >= _TYPICAL_CONTRAST and least >= _LEAST_CONTRAST)


def _ordered(found: Thresholds) -> Thresholds:
    """Raises intensity thresholds to the epidemic one: without an epidemic there is no level."""
    epidemic, medium, high, very_high = np.maximum.accumulate(found.steps).tolist()
    return Thresholds(epidemic, medium, high, very_high, found.post_epidemic)


def _level(label: str, present: pd.DataFrame, late: int, thresholds: Thresholds) -> SeasonLevel:
    values, complete = present["value"].to_numpy(), present["complete"].to_numpy()
    known = ~np.isnan(values)
    values, complete, ends = values[known], complete[known], present.index[known]
    levels = np.searchsorted(thresholds.steps, values)
    # An incomplete week can raise the level, but not lower it.
    now = max(len(values) - 1 - late, 0)
    now += int(np.argmax(levels[now:]))
    # One high week that the next does not bear out is not the beginning.
    above = levels > 0
    lasting = above & np.append(above[1:], True)
    lasting[now] |= above[now]
    peak = int(np.argmax(values))
    return SeasonLevel(
        season=label,
        thresholds=thresholds,
        level=LEVELS[levels[now]],
        date=ends[now],
        value=float(values[now]),
        complete=bool(complete[now]),
        began=ends[int(np.argmax(lasting))] if lasting.any() else None,
        peak_level=LEVELS[levels[peak]],
        peak_date=ends[peak],
        peak_value=float(values[peak]),
    )
