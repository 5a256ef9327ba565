"""Weekly series on a cube-root scale, each measured against its own past.

Whatever is computed for a week uses only the weeks up to it. One pass over a table therefore gives
what would have been known in each past week. Arrays are weeks x series, with NaN where unknown.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from epidash.dates import YEAR
from epidash.inference.preparation.days import in_pandemic

LONGEST_WEEKS_AHEAD = 8
_MEMORY = 0.995  # a week, of a series' usual level and range
_OFFSET = 0.02  # of the usual level; keeps the root from magnifying the noise near zero
_SMALLEST_RANGE = 0.1  # of the usual root
_LARGEST_CHANGE = 2.5
_LARGEST_OUTCOME = 15  # after weeks of nothing, a series has next to no range
_YEARS = 8
_YEAR_MEMORY = 0.85


@dataclass(frozen=True, eq=False)
class WeeklySeries:
    """Series that share their weeks."""

    values: np.ndarray  # never negative
    last_day: int  # of the last week: days since 1970, or a day number
    dated: bool
    whole: bool  # whether the values are counts of people

    @cached_property
    def days(self) -> np.ndarray:
        """The last day of each week."""
        return self.last_day - 7 * np.arange(len(self.values))[::-1]

    @cached_property
    def totals(self) -> np.ndarray:
        """Each week's sum over the series."""
        return np.nansum(self.values, axis=1)

    @cached_property
    def offset(self) -> np.ndarray:
        """What is added to a value before its root is taken."""
        usual = fading_mean(self.values, _MEMORY)
        return _OFFSET * usual + (0.5 if self.whole else 1e-30)

    @cached_property
    def root(self) -> np.ndarray:
        return np.cbrt(self.values + self.offset)

    @cached_property
    def usual(self) -> np.ndarray:
        return fading_mean(self.root, _MEMORY)

    @cached_property
    def range(self) -> np.ndarray:
        """How far the root usually strays. It is the unit in which series are comparable."""
        variance = (fading_mean(self.root**2, _MEMORY) - self.usual**2).clip(0)
        return np.sqrt(variance + (_SMALLEST_RANGE * self.usual) ** 2) + 1e-20

    @cached_property
    def weeks_known(self) -> np.ndarray:
        return np.cumsum(~np.isnan(self.values), axis=0)

    @cached_property
    def change(self) -> np.ndarray:
        """The root less that of the week before."""
        return self.root - shifted(self.root, 1)

    @cached_property
    def movement(self) -> np.ndarray:
        """The last three changes, the mean of the three before, and the height: 5 x weeks x series.

        All are in units of `range`. An unknown change counts as none.
        """
        earlier = (shifted(self.root, 3) - shifted(self.root, 6)) / 3
        changes = np.stack([*(shifted(self.change, weeks) for weeks in range(3)), earlier])
        changes = or_zero(changes / self.range).clip(-_LARGEST_CHANGE, _LARGEST_CHANGE)
        height = ((self.root - self.usual) / self.range).clip(-2, 3)
        return np.concatenate([changes + 0 * height, height[None]])

    def outcome(self, weeks: int, rows: slice = slice(None)) -> np.ndarray:
        """The change over the next `weeks`, in units of `range`."""
        later = shifted(self.values, -weeks)[rows]
        change = (np.cbrt(later + self.offset[rows]) - self.root[rows]) / self.range[rows]
        return change.clip(-_LARGEST_OUTCOME, _LARGEST_OUTCOME)

    @cached_property
    def past_changes(self) -> tuple[np.ndarray, np.ndarray]:
        """The running sum of what each week added in earlier years: smoothed, and as it was.

        Both reach beyond the last week by more than `LONGEST_WEEKS_AHEAD`.
        """
        changes = self._in_past_years(self.change)[0].cumsum(axis=0)
        padded = np.pad(changes, [(0, 2), (0, 0)], "edge")
        return lfilter(np.array([1, 3, 4, 3, 1]) / 12, 1, padded, axis=0)[2:], changes

    @cached_property
    def past_roots(self) -> tuple[np.ndarray, np.ndarray]:
        """The root around each week in earlier years times its weight, and that weight."""
        return self._in_past_years(self.root, np.array([1, 2, 1]) / 4)

    def _in_past_years(
        self, values: np.ndarray, smoothing: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean of a week's earlier years, shrunk to 0 by one year's weight; and their share."""
        known = ~np.isnan(values) & ~(self.dated & in_pandemic(self.days))[:, None]
        parts, early = np.stack([np.where(known, values, 0), known]), 0
        if smoothing is not None:
            parts, early = lfilter(smoothing, 1, parts, axis=1), smoothing.size // 2
        sums = np.zeros((2, len(values) + LONGEST_WEEKS_AHEAD + 2, values.shape[1]))
        for year in range(_YEARS):
            back = round((year + 1) * YEAR / 7) - early
            sums[:, back:] += _YEAR_MEMORY**year * parts[:, : max(sums.shape[1] - back, 0)]
        return sums[0] / (sums[1] + 1), sums[1] / (sums[1] + 1)


def shifted(values: np.ndarray, weeks: int) -> np.ndarray:
    """Each row's value so many `weeks` before it, or after it if they are negative."""
    blank = np.full((min(abs(weeks), len(values)), *values.shape[1:]), np.nan)
    parts = [blank, values[: len(values) - len(blank)]] if weeks >= 0 else [values[-weeks:], blank]
    return np.concatenate(parts)


def or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 0, values)


def mean_of_known(values: np.ndarray, axis: int) -> np.ndarray:
    """NaN where nothing is known, without the warning of `np.nanmean`."""
    known = np.count_nonzero(~np.isnan(values), axis=axis)
    return or_zero(values).sum(axis=axis) / np.where(known, known, np.nan)


def fading_sum(values: np.ndarray, memory: float) -> np.ndarray:
    """The sum of the known rows up to each, of which every later row leaves the share `memory`."""
    return lfilter([1], [1, -memory], or_zero(values), axis=0)


def fading_mean(
    values: np.ndarray, memory: float, start: np.ndarray | float = 0, weight: float = 1e-12
) -> np.ndarray:
    """The mean that goes with `fading_sum`, leaning on `start` as if that had `weight` rows."""
    known = fading_sum((~np.isnan(values)).astype(float), memory)
    return (fading_sum(values, memory) + weight * start) / (known + weight)
