"""Whether the peak has passed, and when and how high it will be, if that has held before."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from epidash.cases.series import one_day
from epidash.inference.forecasting.backtest import past_forecasts
from epidash.inference.forecasting.ensemble import Forecast, forecast_prepared, within_unit
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import weekly_paths
from epidash.surveillance.season_paths import season_paths
from epidash.surveillance.seasons import SMALLEST_PEAK, Season, season_of

Withheld = Literal["too_few_cases", "no_recent_week", "untested", "unreliable"]
WEEKS_AHEAD = 4
WAVE_WEEKS = 12
"""Without past seasons, the peak is the highest of so many last weeks and the `WEEKS_AHEAD`."""
SURE = 0.8
"""From this chance on, either way, a past statement counts as right or wrong."""
PASSED = 0.9
"""From this chance on, the ranges shrink to the highest week so far, and are not given."""
_LEVELS = (0.5, 0.1, 0.9)
_TESTED_SEASONS = 5
_TESTED_WEEKS = np.arange(-10, 9, 2)  # from the usual peak
_TESTED_WAVE_WEEKS = np.arange(52, 0, -2)  # before the last
_FEWEST_TESTS = 8
_LEAST_RIGHT = 0.8
_LEAST_HELD = 0.6  # of the 80% ranges; those of one season tend to miss together


@dataclass(frozen=True)
class Tally:
    """How many of a series' past statements of one kind were right."""

    right: int = 0
    count: int = 0

    @classmethod
    def of(cls, outcomes: pd.Series) -> "Tally":
        return cls(int(outcomes.sum()), len(outcomes))

    def reaches(self, share: float) -> bool:
        return self.count >= _FEWEST_TESTS and self.right >= share * self.count


@dataclass(frozen=True, eq=False, kw_only=True)
class Peak:
    """The highest week of the season, or of the present wave. What is withheld is None."""

    season: Season | None = None  # None where past seasons cannot be used
    withheld: Withheld | None = None  # why there is no `chance`
    highest_date: Day | None = None  # the last day of the highest week so far
    highest_value: float | None = None  # the nowcast's, if that week is still open
    chance: float | None = None  # that no later week is higher
    week: tuple[Day, Day, Day] | None = None  # its last day: the median, and the 80% range
    height: tuple[float, float, float] | None = None
    chance_record: Tally = Tally()  # of the past chances that were `SURE`
    week_record: Tally = Tally()
    height_record: Tally = Tally()

    def as_row(self) -> dict[str, object]:
        """The columns of `epidash forecast --peak`."""
        row: dict[str, object] = {
            "season": self.season.labels[-1] if self.season else None,
            "highest_week": self.highest_date,
            "highest_value": self.highest_value,
            "chance_passed": self.chance,
        }
        for name, ends in (("week", self.week), ("height", self.height)):
            names = (f"{name}_{end}" for end in ("median", "lower_80", "upper_80"))
            row |= zip(names, ends or (None, None, None), strict=True)
        return row


def peak_of(prepared: PreparedSeries, seed: int = 0) -> Peak:
    """Forecasts the peak, and withholds each part that has not held on the series' own past."""
    forecast, season = forecast_prepared(prepared, 7 * WEEKS_AHEAD, seed), season_of(prepared)
    if season.now is None or season.present is None:
        known, past, count = None, None, WAVE_WEEKS
    else:
        known, past = season, _past_seasons(season)
        count = int(season.present["week"].iloc[-1]) + 1
    paths = _paths(prepared, forecast, count, past, seed)
    if paths is None:
        return Peak(withheld="no_recent_week")
    so_far = np.median(np.nan_to_num(paths[:count], nan=-1), axis=1)
    if known is None and so_far.max() < _least_peak(prepared):
        return Peak(withheld="too_few_cases")

    record = _season_record(prepared, season, seed) if known else _wave_record(prepared, seed)
    is_sure, is_open = abs(record["chance"] - 0.5) >= SURE - 0.5, record["chance"] < PASSED
    chances = Tally.of(((record["chance"] > 0.5) == record["passed"])[is_sure])
    weeks, heights = (Tally.of(record[name][is_open].dropna()) for name in ("week", "height"))
    withheld: Withheld | None = None
    if not chances.reaches(_LEAST_RIGHT):
        withheld = "untested" if chances.count < _FEWEST_TESTS else "unreliable"

    def day(week: int) -> Day:
        index = prepared.daily.index
        return index[-1] + 7 * int(week + 1 - count) * one_day(index)

    chance, (week, early, late), (height, low, high) = _statement(paths, count)
    has_ranges = not withheld and chance < PASSED
    return Peak(
        season=known,
        withheld=withheld,
        highest_date=day(int(so_far.argmax())),
        highest_value=float(so_far.max()),
        chance=None if withheld else chance,
        week=(day(week), day(early), day(late))
        if has_ranges and weeks.reaches(_LEAST_HELD)
        else None,
        height=(height, low, high) if has_ranges and heights.reaches(_LEAST_HELD) else None,
        chance_record=chances,
        week_record=weeks,
        height_record=heights,
    )


def _least_peak(prepared: PreparedSeries) -> float:
    return SMALLEST_PEAK / prepared.scale


def _past_seasons(season: Season, without: str = "") -> np.ndarray:
    assert season.values is not None
    return season.values[[season.labels.index(label) for label in season.used if label != without]]


def _paths(
    prepared: PreparedSeries, forecast: Forecast, count: int, past: np.ndarray | None, seed: int
) -> np.ndarray | None:
    """The last `count` weeks, the forecast ones and, with `past` seasons, the rest: weeks x paths.

    None means that no recent week is known.
    """
    ahead = weekly_paths(forecast.samples.to_numpy(), prepared.cases.form)
    table = prepared.nowcasted.weeks().iloc[-count - WEEKS_AHEAD :]
    known = np.flatnonzero(table["complete"])
    if not known.size or (late := len(table) - 1 - known[-1]) > WEEKS_AHEAD:
        return None
    values = table["cases"].where(table["complete"]).to_numpy()[: len(table) - late]
    weeks = np.tile(values[:, None], ahead.shape[1])
    if prepared.nowcast is not None:
        for week, errors in zip(weeks[::-1], prepared.nowcast_errors[::-1], strict=False):
            week *= np.exp(np.resize(errors, week.size))
    # Incomplete weeks lie on the way to each path's first week, and can only grow.
    between = np.linspace(weeks[-1], ahead[0], late + 2)[1:-1]
    between = np.fmax(between, table["cases"].to_numpy()[len(values) :, None])
    blank = np.full((count, ahead.shape[1]), np.nan)
    begun = np.vstack([blank, weeks, between, ahead])[-count - len(ahead) :]
    unit = prepared.cases.unit
    return begun if past is None else within_unit(season_paths(past, begun, seed), unit)


def _statement(paths: np.ndarray, count: int) -> tuple[float, list[int], list[float]]:
    """The chance that the peak is among the first `count` weeks; its week's and height's levels."""
    weeks, heights = np.nanargmax(paths, axis=0), np.nanmax(paths, axis=0)
    week, height = (np.quantile(x, _LEVELS, method="inverted_cdf") for x in (weeks, heights))
    return float((weeks < count).mean()), week.tolist(), height.tolist()


def _judged(paths: np.ndarray, count: int, outcome: np.ndarray) -> tuple[float, bool, bool, bool]:
    chance, weeks, heights = _statement(paths, count)
    week, height = int(np.nanargmax(outcome)), float(np.nanmax(outcome))
    return chance, week < count, weeks[1] <= week <= weeks[2], heights[1] <= height <= heights[2]


def _record(rows: list) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["chance", "passed", "week", "height"], dtype=float)


def _season_record(prepared: PreparedSeries, season: Season, seed: int) -> pd.DataFrame:
    """The statements around the last seasons' usual peak, each with the others as its past."""
    assert season.values is not None
    first_end = len(prepared.daily) % 7 + 6
    usual = int(np.median(np.nanargmax(_past_seasons(season), axis=1)))
    tested = (usual + _TESTED_WEEKS)[usual + _TESTED_WEEKS >= 0]
    rows = []
    for label in season.used[-_TESTED_SEASONS:]:
        row, past = season.labels.index(label), _past_seasons(season, without=label)
        start = first_end + 7 * season.starts[row]
        for then, forecast in past_forecasts(prepared, start + 7 * tested, WEEKS_AHEAD, seed):
            count = round((len(then.daily) - 1 - start) / 7) + 1
            if count > 0 and (paths := _paths(then, forecast, count, past, seed)) is not None:
                rows.append(_judged(paths, count, season.values[row]))
    return _record(rows)


def _wave_record(prepared: PreparedSeries, seed: int) -> pd.DataFrame:
    """The chances given in every other week of the last year."""
    outcomes, rows = prepared.by_seven_days(prepared.settled).to_numpy(), []
    origins = len(prepared.daily) - 1 - 7 * _TESTED_WAVE_WEEKS
    origins = origins[origins + 7 * WEEKS_AHEAD < outcomes.size]
    for then, forecast in past_forecasts(prepared, origins, WEEKS_AHEAD, seed):
        ends = len(then.daily) - 1 + 7 * np.arange(1 - WAVE_WEEKS, WEEKS_AHEAD + 1)
        outcome = np.where(ends >= 0, outcomes[ends.clip(0)], np.nan)
        paths = _paths(then, forecast, WAVE_WEEKS, None, seed)
        is_known = (outcome[WAVE_WEEKS:] >= 0).all()
        if paths is not None and is_known and np.nanmax(paths[:WAVE_WEEKS]) >= _least_peak(then):
            rows.append((*_judged(paths, WAVE_WEEKS, outcome)[:2], np.nan, np.nan))
    return _record(rows)
