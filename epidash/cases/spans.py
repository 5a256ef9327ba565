"""The days that each count of a series covers, as arrays, which are quicker than tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_ONE_DAY = np.timedelta64(1, "D").astype("timedelta64[us]")  # in the unit of pandas' own


@dataclass(frozen=True, eq=False)
class Spans:
    """The counts of a column that are not blank, in order. Each array has an entry for each."""

    rows: np.ndarray  # the position in the series' `frame`
    first: np.ndarray  # the first day that it covers, as a date or a day number
    last: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return self.values.size

    def __getitem__(self, part: slice) -> "Spans":
        return Spans(self.rows[part], self.first[part], self.last[part], self.values[part])

    @cached_property
    def starts(self) -> np.ndarray:
        """`first`, in days since the first count's first day."""
        return (self.first - self.first[:1]) // day_step(self.first)

    @cached_property
    def ends(self) -> np.ndarray:
        """`last`, in days since the first count's first day."""
        return (self.last - self.first[:1]) // day_step(self.first)

    def by_day(self, is_level: bool = False) -> np.ndarray:
        """Each day's share of its count, or the whole of a level; NaN where no count covers it."""
        lengths = (self.ends + 1 - self.starts).clip(0)
        shares = self.values if is_level else self.values / lengths.clip(1)
        before = lengths.cumsum() - lengths
        days = np.full(self.ends.max(initial=-1) + 1, np.nan)
        days[np.arange(lengths.sum()) + (self.starts - before).repeat(lengths)] = shares.repeat(
            lengths
        )
        return days


def day_step(days: np.ndarray) -> np.timedelta64 | int:
    """The step from one day to the next in this array of dates or day numbers."""
    return _ONE_DAY if days.dtype.kind == "M" else 1
