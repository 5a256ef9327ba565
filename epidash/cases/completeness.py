"""Finds last days that are low only because their reports have not arrived yet.

This is the one rule behind the reader's note, the trend, R, the fit and the forecast.
"""

import numpy as np

from epidash.cases.expected_counts import (
    FEWEST_DAYS,
    HISTORY_DAYS,
    IMPLAUSIBLE_ZERO,
    ExpectedCounts,
    expected_counts,
    known_mean,
    surprise,
    without_weekdays,
)

_MOST_DAYS = 7
_TAPER_DAYS = 4
_WAVE_DAYS = 12
# Below this, chance alone often halves a count.
_SMALLEST_EXPECTED = 15


def count_incomplete_days(daily: np.ndarray) -> int:
    """How many of the last days fall far short of what the days before them lead one to expect.

    `daily` has a count or NaN for each day, with weekly totals spread evenly over their days.
    The longest of three findings holds, since each sees shortfalls that the others miss.
    """
    known = np.flatnonzero(~np.isnan(recent := daily[-HISTORY_DAYS:]))
    if known.size < FEWEST_DAYS:
        return 0
    usual = expected_counts(reported := recent[known[0] :])
    days = max(_closing_dip(usual), 0 if usual.coarse else _closing_taper(usual))
    days = max(0 if days and _ends_a_wave(usual, days) else days, _below_their_weekdays(reported))
    # A weekly total is incomplete with all its days.
    return -(-days // 7) * 7 if (reported[-7:] == reported[-1]).all() and usual.coarse else days


def _below_their_weekdays(reported: np.ndarray) -> int:
    """The closing run of days that are each far below the same weekday of the weeks before."""
    # The last day must be under half of its weekday a week before, and most days are not.
    if len(reported) < 21 or not reported[-1] < 0.5 * reported[-8]:
        return 0
    for days in range(min(_MOST_DAYS, len(reported) - 21), 0, -1):
        before, last = reported[-days - 14 : -days].reshape(2, 7)
        if not before.sum() > 0 or not last.sum() > 0:
            continue
        # Growth is not assumed to go on, or every peak would look incomplete.
        trend = min(last.sum() / before.sum(), 1.0)
        # The lower of two weeks, so that one batch of late reports does not raise the bar.
        expected, tail = np.minimum(last, before * trend)[:days] * trend, reported[-days:]
        low = tail < 0.7 * expected - 2 * np.sqrt(expected.clip(0))
        if low.all() and expected[-1] >= _SMALLEST_EXPECTED and tail[-1] < 0.5 * expected[-1]:
            return days
    return 0


def _closing_dip(usual: ExpectedCounts) -> int:
    """The days since the last dip began, if nothing that could make up for it has come since."""
    counts, dips = usual.counts, usual.dips
    telling = np.flatnonzero(~dips & ~np.isnan(without_weekdays(counts, usual.weekday)))
    since = telling[-1] + 1 if telling.size else counts.size
    return int(counts.size - since - np.argmax(dips[since:])) if dips[since:].any() else 0


def _closing_taper(usual: ExpectedCounts) -> int:
    """The last few days, if together they fall far short of the week before and end lowest."""
    counts, weekday = usual.counts, usual.weekday
    tail, before = slice(-_TAPER_DAYS, None), slice(-_TAPER_DAYS - 7, -_TAPER_DAYS)
    level = known_mean(without_weekdays(counts, weekday)[None, before])[0]
    # A series that was falling anyway is expected to go on falling.
    earlier = counts[before.start - 7 : before.start]
    trend = min((counts[before].sum() + 1) / (earlier.sum() + 1), 1)
    expected = level * weekday[tail] * trend
    days = np.arange(_TAPER_DAYS, 0, -1)
    total, due = (np.cumsum(values[::-1])[::-1] for values in (counts[tail], expected))
    short = (surprise(total, due, usual.overdispersion / np.sqrt(days)) < -2.5) & (
        total < 0.6 * due
    )
    short &= due > 2 * IMPLAUSIBLE_ZERO
    if not (short.any() and counts[-1] <= 0.4 * expected[-1]):
        return 0
    # One day more than shows: a slight shortfall cannot be told from chance.
    return min(int(days[short & (counts[tail] < 0.75 * expected)].max(initial=1)) + 1, _TAPER_DAYS)


def _ends_a_wave(usual: ExpectedCounts, days: int) -> bool:
    """Whether the last `days` only continue the bend of the days before them.

    Just after a sharp peak, weekly totals still rise while the daily counts already fall fast.
    """
    adjusted = without_weekdays(usual.counts, usual.weekday)
    known, first = np.flatnonzero(~np.isnan(adjusted)), adjusted.size - days
    before = known[(known >= first - _WAVE_DAYS) & (known < first) & ~usual.dips[known]]
    if before.size < 5 or known[-1] < first:
        return False
    counts = adjusted[before] + 1
    # A parabola on the log scale, weighted for Poisson chance and some noise beyond it.
    wave = np.polyfit(before - known[-1], np.log(counts), 2, w=(1 / counts + 0.03) ** -0.5)
    return bool(adjusted[known[-1]] > 0.7 * np.exp(min(wave[-1], 50)))
