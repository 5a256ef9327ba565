"""A reporting triangle as running totals, without the releases that were skipped."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.errors import input_error
from epidash.inference.preparation.days import (
    as_numbers,
    check_size,
    check_unique,
    day_index,
    day_offsets,
)

_SMALLEST_RELEASE = 8  # cases; where fewer are usual, a release without any may be chance
_LONGEST_PAUSE_DAYS = 21  # a longer silence means that the cases have stopped
_FIRST_CASES = 5
_MONTH_DAYS = (28, 31)


@dataclass(frozen=True, eq=False)
class Triangle:
    """What had been reported for each date after each delay.

    Row `t` and delay `d` belong to release `t + d`, and both are counted in steps.
    """

    totals: np.ndarray  # dates x delays; NaN where that release is missing or still to come
    step_days: int
    whole: bool = True  # whether the numbers are counts, and not rates or estimates

    @property
    def cycle(self) -> int:
        """The steps after which reporting repeats itself: 7 for days, else 1."""
        return 7 if self.step_days == 1 else 1

    @cached_property
    def releases(self) -> np.ndarray:
        """The release of each cell."""
        return np.add.outer(*map(np.arange, self.totals.shape))

    @cached_property
    def seen(self) -> np.ndarray:
        """For each cell, the longest delay up to its own that is known; -1 if there is none."""
        delays = np.where(np.isnan(self.totals), -1, np.arange(self.totals.shape[1]))
        return np.maximum.accumulate(delays, axis=1)

    @cached_property
    def latest(self) -> np.ndarray:
        """`totals` with the last known total in place of a blank, or 0 before the first."""
        return np.nan_to_num(np.take_along_axis(self.totals, self.seen.clip(0), axis=1))

    @cached_property
    def published(self) -> np.ndarray:
        """The releases of which any cell is known, in order."""
        return np.flatnonzero(np.bincount(self.releases[~np.isnan(self.totals)]))

    @cached_property
    def start(self) -> int:
        """The release by which the first few cases had been reported.

        Cases that were already there when their date was first seen count from that date.
        """
        added = np.diff(self.latest, axis=1, prepend=0).clip(0)
        is_first_sight = np.diff(self.seen >= 0, axis=1, prepend=False)
        releases = np.where(is_first_sight, self.releases[:, :1], self.releases)
        running = np.bincount(releases.ravel(), added.ravel()).cumsum()
        # A rate's size says nothing of its cases.
        first = _FIRST_CASES if self.whole else np.finfo(float).tiny
        return int(np.argmax(running >= min(first, running[-1])))

    def up_to(self, release: int) -> "Triangle":
        """The triangle as it stood at that release."""
        totals = np.where(self.releases <= release, self.totals, np.nan)
        return replace(self, totals=totals[: release + 1])


def read_triangle(table: pd.DataFrame) -> tuple[Triangle, pd.Series]:
    """Checks a user's table. Returns its triangle, and the triangle's row for each of its dates.

    A date that the table lacks is an unknown row. The cell after a blank one holds all that was
    added since the last known one.
    """
    added = _cells(table)
    dates = day_index(table.index)
    check_unique(dates)
    step, rows = _steps(day_offsets(dates))
    totals = np.full((rows.max() + 1, added.shape[1]), np.nan)
    totals[rows] = np.where(np.isnan(added), np.nan, np.nancumsum(added, axis=1))
    whole = bool((np.nan_to_num(added) % 1 == 0).all())
    return Triangle(totals, step, whole), pd.Series(rows, table.index)


def _cells(table: pd.DataFrame) -> np.ndarray:
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise input_error(
            "Give the triangle as a pandas DataFrame with a row for each date and a column for "
            "each delay."
        )
    for delay, name in enumerate(table.columns):
        if name not in (delay, str(delay)):
            raise input_error(
                "The triangle's columns must be the delays 0, 1, 2 and so on, in the steps of its "
                "rows, but “{name}” stands where {delay} belongs. Rename or add columns.",
                name=name,
                delay=delay,
            )
    added = as_numbers(table)
    check_size(added)
    if np.isnan(added).all():
        raise input_error("The triangle is blank. Fill in what each delay added to each date.")
    return added


def _steps(days: np.ndarray) -> tuple[int, np.ndarray]:
    """The days from one row to the next, and each date's row."""
    gaps = np.diff(np.sort(days))
    step = int(np.gcd.reduce(gaps)) or 1
    if gaps.size and step < _MONTH_DAYS[0] <= gaps.min() and gaps.max() <= _MONTH_DAYS[1]:
        return 30, days.argsort().argsort()
    if gaps.size > 2 and step == 1 and gaps.min() >= 5:
        raise input_error(
            "The triangle's dates are neither days nor weeks. Date each week by the same weekday."
        )
    return step, days // step


def without_skipped_releases(triangle: Triangle) -> tuple[Triangle, np.ndarray]:
    """Blanks the releases that added nothing where much was due, and returns which they were.

    Their zeros and the catch-up after them would otherwise pass for the usual delay.
    """
    cycle, added = triangle.cycle, np.abs(np.diff(triangle.latest, axis=1, prepend=0))
    sizes = np.bincount(triangle.releases.ravel(), added.ravel())
    smallest = _SMALLEST_RELEASE if triangle.whole else np.finfo(float).tiny
    published, busy = triangle.published, np.flatnonzero(sizes)
    ends = np.concatenate([[-1], busy, [published[-1] + 1]])
    skipped = np.zeros(sizes.size, bool)
    for release in published[sizes[published] == 0].tolist():
        after = np.searchsorted(ends, release)
        pause = (ends[after] - ends[after - 1] - 1) * triangle.step_days
        # Its own weekday is the measure, since many offices never report on Sundays.
        earlier = np.arange(release - cycle, -1, -cycle)
        usual = sizes[earlier[~skipped[earlier]][:2]]
        skipped[release] = pause <= _LONGEST_PAUSE_DAYS and usual.size and usual.min() >= smallest
    if not skipped.any():
        return triangle, np.flatnonzero(skipped)
    # The longest delay's total is final, whichever release it came with.
    blank = skipped[triangle.releases]
    blank[:, -1] = False
    totals = np.where(blank, np.nan, triangle.totals)
    return replace(triangle, totals=totals), np.flatnonzero(skipped)
