"""Alarms for a table of regions: the weeks with more cases than their past explains."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from epidash.cases.units import Unit, form_of
from epidash.dates import When
from epidash.errors import input_error, not_among
from epidash.i18n import _
from epidash.inference.preparation.days import check_unit, day_index, regular_table
from epidash.progress import Progress, no_progress
from epidash.surveillance.ears import USUAL_ALPHA, ears_c2
from epidash.surveillance.farrington import FEWEST_YEARS, WEEKS_A_YEAR, farrington, weeks_back
from epidash.surveillance.limits import Limits

Method = Literal["farrington", "c2"]
FEWEST_CASES = 5
CASE_WEEKS = 4
"""Farrington's method raises no alarm with fewer than `FEWEST_CASES` in this many weeks."""
_MOST_YEARS = 20
_USUAL_CASES = 400  # what the mean of a rate without zeros counts as: chance then moves it by 5%
_CELLS = 20_000  # weeks x regions that are tested between two reports of progress


@dataclass(frozen=True, kw_only=True)
class AlarmSettings:
    """How weeks are tested. `alarms` describes each setting."""

    method: Method = "farrington"
    years: int = 4
    alpha: float = 0.025
    min_sd: float | None = None
    left_out: tuple[When, When] | None = None

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            problem = _("There is no method of alarms “{name}”. Choose one of: {choices}.")
            raise not_among(problem, self.method, get_args(Method))
        if self.years not in range(FEWEST_YEARS, _MOST_YEARS + 1):
            raise input_error(
                "Compare with a whole number of past years from {fewest} to {most}.",
                fewest=FEWEST_YEARS,
                most=_MOST_YEARS,
            )
        if not (isinstance(self.alpha, float) and 1e-9 <= self.alpha < 0.5):
            raise input_error("Give alpha as a share above 0 and below 0.5, such as 0.025.")
        floor = self.min_sd
        if floor is not None and not (isinstance(floor, int | float) and 0 <= floor < np.inf):
            raise input_error("The floor of the standard deviation must be a number, 0 or more.")
        if self.left_out is not None and len(self.period) != 2:
            raise input_error("Give the period to leave out as its first and its last date.")

    @property
    def period(self) -> pd.Index:
        """The first and the last day of `left_out`."""
        return day_index(pd.Index([str(day) for day in self.left_out or ()])).sort_values()

    def leaves_out(self, days: np.ndarray) -> np.ndarray:
        """Flags the dates that Farrington's method must not learn from."""
        if self.left_out is None or days.dtype.kind != "M":
            return np.zeros(days.shape, bool)
        first, last = self.period.to_numpy()
        return (days >= first) & (days <= last)

    def past_years(self, weeks: pd.Index) -> np.ndarray:
        """Each week's `weeks_back`. They reach beyond `years` only if too few are not left out.

        What came before a break such as a pandemic is a poor guide, and would make a false trend.
        """
        if self.left_out is None or not isinstance(weeks, pd.DatetimeIndex):
            return weeks_back(weeks, self.years)
        week = np.timedelta64(7, "D")
        skipped = int(np.diff(self.period.to_numpy())[0] / week) // WEEKS_A_YEAR + 1
        back = weeks_back(weeks, self.years + min(skipped, _MOST_YEARS))
        counts = ~self.leaves_out(weeks.to_numpy()[:, None] - back * week)
        is_needed = counts.cumsum(axis=1) - counts < FEWEST_YEARS
        return np.where(is_needed | (np.arange(back.shape[1]) < self.years), back, 0)


@dataclass(frozen=True)
class Detection:
    """The tests of a table's last weeks. Arrays have a row per week and a column per region."""

    limits: Limits
    too_few: np.ndarray  # whether there are too few cases for an alarm
    alarm: np.ndarray
    case: np.ndarray  # the value that stands for one case
    least: np.ndarray  # what a week must exceed so as not to have too few cases

    @property
    def method(self) -> np.ndarray:
        """The method that tested each week, or None."""
        names = np.array([None, "c2", "farrington"], object)
        return names[(self.limits.years >= 0).astype(int) + (self.limits.years > 0)]


def alarms(
    table: pd.DataFrame,
    method: Method = "farrington",
    years: int = 4,
    alpha: float = 0.025,
    *,
    unit: Unit = "count",
    min_sd: float | None = None,
    left_out: tuple[When, When] | None = None,
    weeks: int | None = None,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """Tests each week of each region for more cases than its own past leads one to expect.

    Args:
        table: A column per region, and a row per week or per day. Days are added up to weeks that
            end on the last one. A table without dates has 52 rows a year. A blank, a missing row
            or a negative value is unknown, not zero.
        method: "farrington" is the improved method of Noufaily et al. (2013), which compares with
            the same season of past years. A week with fewer than two of them is tested by "c2"
            instead, with an alpha of at most 0.001. "c2" is EARS C2, which compares with the weeks
            3 to 9 before.
        years: The most past years that Farrington's method learns from, from 2 to 20.
        alpha: The share of usual weeks that the threshold is meant to leave above it. For "c2",
            0.001 is customary.
        unit: What the table holds: "count", "rate", "percent" or "other". All but counts are
            scaled to numbers that behave like counts, so that alarms do not depend on their unit.
        min_sd: The floor of C2's standard deviation, in the table's unit. By default it is the
            root of the mean count, and at least 1. With 0, any rise from a constant is an alarm.
        left_out: The first and last date of a period, such as a pandemic, that Farrington's method
            must not learn from. It reaches further back if fewer than two years would remain.
        weeks: How many of the last weeks to test. By default, all.
        progress: Called with the share of the work that is done.

    Returns:
        A row per region and week, with `region`, `date` (from the table's index), `count`,
        `expected`, `threshold`, `alarm` (whether the count is above the threshold) and the `method`
        used. The threshold is blank where the past is too short, and where Farrington's method has
        fewer than 5 cases in the last 4 weeks. A week with unknown days is tested on the others.

    Raises:
        InputError: If the table is not one of numbers by day or by week, or a setting is wrong.
    """
    settings = AlarmSettings(
        method=method, years=years, alpha=alpha, min_sd=min_sd, left_out=left_out
    )
    check_unit(unit)
    if weeks is not None and not (isinstance(weeks, int | np.integer) and weeks > 0):
        raise input_error("Test a whole number of weeks, 1 or more.")
    table, complete = _by_weeks(table, unit)
    found = detect(table, complete, settings, unit, weeks, progress)
    tested = table.iloc[-len(found.alarm) :]
    columns = {
        "count": tested.to_numpy(),
        "expected": found.limits.expected,
        "threshold": np.where(found.too_few, np.nan, found.limits.threshold),
        "alarm": found.alarm,
        "method": found.method,
    }
    index = pd.MultiIndex.from_product(
        [table.columns.to_flat_index(), tested.index], names=["region", "date"]
    )
    by_region = {name: values.T.ravel() for name, values in columns.items()}
    return pd.DataFrame(by_region, index).reset_index()


def detect(
    table: pd.DataFrame,
    complete: np.ndarray,
    settings: AlarmSettings,
    unit: Unit = "count",
    weeks: int | None = None,
    progress: Progress = no_progress,
) -> Detection:
    """Tests the last `weeks` of a table that has a row for every week.

    A cell that is not `complete` is tested, since it can only grow, but is not learned from.
    """
    counts = table.to_numpy()
    history = np.where(complete & (counts >= 0), counts, np.nan)
    rows = np.arange(len(table))[-(weeks or len(table)) :]
    case = np.ones(counts[rows].shape) if unit == "count" else _one_case(history)[rows]
    lags = rows - np.arange(1, CASE_WEEKS)[:, None]
    before = sum(np.where(lag[:, None] >= 0, np.fmax(counts[lag.clip(0)], 0), 0) for lag in lags)
    lacking = FEWEST_CASES - before / case
    least = np.ceil(lacking) - 1

    learned = np.where(settings.leaves_out(table.index.to_numpy())[:, None], np.nan, history)
    back = settings.past_years(table.index[rows])
    is_c2 = settings.method == "c2"
    c2_alpha = settings.alpha if is_c2 else min(settings.alpha, USUAL_ALPHA)
    limits, size = Limits.blank(case.shape), max(_CELLS // len(rows), 1)
    for start in range(0, table.shape[1], size):
        part = np.s_[:, start : start + size]
        found = ears_c2(history[part], rows, c2_alpha, case[part], settings.min_sd)
        if not is_c2:
            seasonal = farrington(
                learned[part], rows, back, settings.alpha, case[part], least[part]
            )
            found = seasonal.otherwise(found)
        limits.put(part, found)
        progress(min((start + size) / table.shape[1], 1))
    too_few = (limits.years > 0) & (np.fmax(counts[rows], 0) / case < lacking - 1e-9)
    alarm = (counts[rows] > limits.threshold) & ~too_few
    return Detection(limits, too_few, alarm, case, least * case * (limits.years > 0))


def _one_case(history: np.ndarray) -> np.ndarray:
    """For a rate or a level, the value that stands for one case, judged by the weeks up to each.

    Where there are weeks without any, the smallest value above zero is taken for a single case.
    """
    smallest = np.fmin.accumulate(np.where(history > 0, history, np.nan))
    mean = np.nancumsum(history, axis=0) / (~np.isnan(history)).cumsum(axis=0).clip(1)
    has_zero = np.logical_or.accumulate(history == 0)
    case = np.where(has_zero, smallest, np.minimum(mean / _USUAL_CASES, smallest))
    return np.nan_to_num(case, nan=1)


def _by_weeks(table: pd.DataFrame, unit: Unit) -> tuple[pd.DataFrame, np.ndarray]:
    """Checks a user's table. Returns it with a row for every week, and which cells are complete."""
    if isinstance(table, pd.Series):
        table = table.to_frame()
    labels = table.index if isinstance(table, pd.DataFrame) else pd.Index([])
    is_numbered = labels.inferred_type in ("integer", "mixed")
    if is_numbered:
        numbers = labels if labels.inferred_type == "integer" else pd.RangeIndex(len(labels))
        table = table.set_axis(numbers)
    table, step = regular_table(table)
    if np.isinf(table.to_numpy()).any():
        raise input_error("The counts must be numbers. Leave unknown ones blank.")
    if labels.inferred_type == "mixed":
        table = table.set_axis(labels.to_flat_index())
    if is_numbered or step == 7 or len(table) < 7:
        return table, table.notna().to_numpy()
    days = table.to_numpy()[len(table) % 7 :].reshape(-1, 7, table.shape[1])
    known = (~np.isnan(days)).sum(axis=1)
    is_level = form_of(unit) == "level"
    values = np.nansum(days, axis=1) / np.where(known > 0, known if is_level else 1, np.nan)
    weekly = pd.DataFrame(values, table.index[len(table) % 7 + 6 :: 7], table.columns)
    return weekly, known >= (1 if is_level else 7)
