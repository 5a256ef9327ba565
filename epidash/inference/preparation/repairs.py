"""Tells the epidemic from how it was reported: silent days, backlogs and corrections."""

from dataclasses import dataclass

import numpy as np

from epidash.cases.completeness import count_incomplete_days
from epidash.cases.expected_counts import (
    FEWEST_DAYS,
    HISTORY_DAYS,
    expected_counts,
    runs_of,
    weekday_pattern,
)
from epidash.errors import input_error

LONGEST_SILENCE = 21
_LONGEST_BACKLOG = 2  # days; a longer surge is taken for real


@dataclass(frozen=True)
class RepairedCounts:
    """The recent daily counts as they would have been without faults in reporting."""

    counts: np.ndarray  # by day; NaN where nothing is known, as on incomplete days
    pattern: np.ndarray  # seven reporting factors, by position modulo 7; 1 is an average day
    overdispersion: float  # relative standard deviation of a day's count beyond Poisson's
    dips: np.ndarray  # flags days that reported far too little
    spikes: np.ndarray  # flags days that reported far too much
    incomplete_days: int  # the last days, which are left out
    owed: float  # cases expected on those of them that were silent: a backlog may follow
    coarse: bool  # whether the latest counts are a total spread over several days

    def weekday(self, days: np.ndarray) -> np.ndarray:
        """The reporting factors of these positions in `counts`, which may lie beyond its end."""
        return self.pattern[days % 7]


def repair(daily: np.ndarray, incomplete_days: int | None = None) -> RepairedCounts:
    """Repairs the last `HISTORY_DAYS` of `daily`, which has a count or NaN for each day.

    The last `incomplete_days` are left out; None has them detected.
    """
    reported = _checked_history(daily, incomplete_days or 0)
    if incomplete_days is None:
        incomplete_days = count_incomplete_days(daily)
    found = expected_counts(reported)
    counts, dips, overdispersion = found.counts, found.dips, found.overdispersion
    expected = found.level * found.weekday
    late = slice(counts.size - incomplete_days, None)
    owed = float(expected[late][counts[late] == 0].sum())
    dips[late] = False
    counts[late] = np.nan
    for dip in runs_of(dips):
        _repair_dip(counts, expected, dip)

    # Capped rather than removed: a jump may be the start of something real.
    usual = np.maximum(expected, found.level / 2)
    ceiling = 10 + usual + np.maximum(usual, 4 * np.sqrt(usual + (overdispersion * usual) ** 2))
    spikes = counts > ceiling
    for run in runs_of(spikes):
        spikes[run] = run.stop - run.start <= _LONGEST_BACKLOG
    counts[spikes] = ceiling[spikes]
    is_changed = incomplete_days or dips.any() or spikes.any()
    pattern = weekday_pattern(counts) if is_changed and not found.coarse else found.weekday[:7]
    return RepairedCounts(
        counts, pattern, overdispersion, dips, spikes, incomplete_days, owed, found.coarse
    )


def _checked_history(daily: np.ndarray, incomplete_days: int) -> np.ndarray:
    reported = daily[-HISTORY_DAYS:]
    known = np.flatnonzero(~np.isnan(reported[: max(reported.size - incomplete_days, 0)]))
    if known.size < FEWEST_DAYS:
        raise input_error(
            "A forecast needs counts for at least {fewest} of the last {history} days. "
            "Days with a usable count: {found}.",
            fewest=FEWEST_DAYS,
            history=HISTORY_DAYS,
            found=known.size,
        )
    if reported.size - 1 - known[-1] > max(LONGEST_SILENCE, incomplete_days):
        raise input_error(
            "The series ends with more than {longest} days without a usable count. "
            "Add the recent counts, or end the series at its last count.",
            longest=LONGEST_SILENCE,
        )
    if not (daily > 0).any():
        raise input_error(
            "The series has no cases. A forecast needs some: check the region and the column."
        )
    return reported[known[0] :]


def _repair_dip(counts: np.ndarray, expected: np.ndarray, dip: slice) -> None:
    """Shares out a backlog beside the dip; without one, the dip's days count as unknown."""
    surplus = counts - expected
    lacking = -surplus[dip].sum()
    if dip.stop < counts.size and surplus[dip.stop] > lacking / 3:
        span = slice(dip.start, dip.stop + 1)
    elif dip.start > 0 and surplus[dip.start - 1] > lacking / 2:
        span = slice(dip.start - 1, dip.stop)
    else:
        counts[dip] = np.nan
        return
    counts[span] = counts[span].sum() * expected[span] / expected[span].sum()
