"""What each day would have reported on its weekday, had nothing gone wrong with the reports."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epidash.cases.disaggregation import disaggregate
from epidash.cases.units import Form

HISTORY_DAYS = 120  # older counts play no part in judging the last days, or in a forecast
FEWEST_DAYS = 14
QUIET_WEEKDAY = 0.15  # of an average day; such a day says nothing about the level
IMPLAUSIBLE_ZERO = 8  # expected cases; Poisson chance then gives none once in 3,000 days
_PATTERN_DAYS = 42
_SHORTEST_BLOCK = 4  # equal days in a row that are taken for one total, spread evenly
_OVERDISPERSIONS = np.geomspace(0.02, 1.5, 40)  # those that are tried
_USUAL_ROUGHNESS = 0.015  # that of 100 cases a week
_CHANCE_SHARE = 0.5  # of the roughness; the rest is taken for real turns of the epidemic


@dataclass(frozen=True)
class ExpectedCounts:
    """Daily counts beside their usual level. Each array has an entry for each day."""

    counts: np.ndarray  # with corrections as 0, and totals of several days disaggregated
    level: np.ndarray  # the typical count of an average weekday around that day
    weekday: np.ndarray  # the day's reporting factor; 1 is an average day
    overdispersion: float  # relative standard deviation of a day's count beyond Poisson's
    dips: np.ndarray  # flags days that reported far too little
    coarse: bool  # whether the latest counts are a total spread over several days


def expected_counts(reported: np.ndarray) -> ExpectedCounts:
    """Judges `reported`, which has a count or NaN for each of at least `FEWEST_DAYS` days."""
    found = _expected_counts(np.asarray(reported, float).tobytes())
    return replace(found, counts=found.counts.copy(), dips=found.dips.copy())


@lru_cache(maxsize=128)
def _expected_counts(days: bytes) -> ExpectedCounts:
    """The incomplete days, the trend and the forecast of a series each ask about the same days."""
    reported = np.frombuffer(days)
    # A correction hides the day's true count, as a silent day does.
    counts = np.maximum(reported, 0)
    blocks = _even_blocks(counts)
    coarse = bool(blocks) and blocks[-1].stop > counts.size - 7
    counts = disaggregate(counts, blocks)
    weekday = (np.ones(7) if coarse else weekday_pattern(counts))[np.arange(counts.size) % 7]
    level = _typical_level(counts, weekday)
    expected = level * weekday
    overdispersion = _overdispersion(counts, expected)

    dips = (surprise(counts, expected, overdispersion) < -3) & (counts < expected / 2)
    dips |= (counts == 0) & (expected > IMPLAUSIBLE_ZERO)
    dips |= (reported < 0) & (expected > 1)
    return ExpectedCounts(counts, level, weekday, overdispersion, dips, coarse)


def count_scale(daily: np.ndarray, form: Form) -> float:
    """The factor that turns a rate or a level into counts which waver as much as it does.

    Rules that are written for counts then hold for any unit, and never depend on its size.
    """
    recent = np.abs(daily[-HISTORY_DAYS:])
    if form == "count" or not (recent > 0).any():
        return 1.0
    weeks = recent[recent.size % 7 :].reshape(-1, 7)
    totals = 7 * known_mean(weeks[~np.isnan(weeks).all(axis=1)])
    usual = 7 * np.nanmean(recent)
    # The root of a Poisson count has the variance 1/4, and its second difference six times that.
    # The last week is left out, since it is to be judged by the others.
    bends = np.diff(np.sqrt(totals[:-1] / usual), 2) ** 2
    roughness = (bends.sum() + _USUAL_ROUGHNESS) / (bends.size + 1)
    return float(1.5 / (_CHANCE_SHARE * roughness) / usual)


def runs_of(flags: np.ndarray) -> list[slice]:
    """The stretches of consecutive days that are flagged."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def _even_blocks(counts: np.ndarray) -> list[slice]:
    repeats = runs_of((counts[1:] == counts[:-1]) & (counts[1:] > 0))
    # Equal weeks in a row are a total each, and show that there is no growth.
    blocks = (
        slice(max(stop - 7, run.start), stop)
        for run in repeats
        for stop in reversed(range(run.stop + 1, run.start, -7))
    )
    return [block for block in blocks if block.stop - block.start >= _SHORTEST_BLOCK]


def _known_median(rows: np.ndarray) -> np.ndarray:
    """The median of each row's known values. np.nanmedian is far slower, and warns."""
    ordered = np.sort(rows, axis=1)
    known = (~np.isnan(rows)).sum(axis=1)
    row = np.arange(len(rows))
    return (ordered[row, (known - 1) // 2] + ordered[row, known // 2]) / 2


def known_mean(rows: np.ndarray) -> np.ndarray:
    """The mean of each row's known values, or 0 if it has none."""
    known = ~np.isnan(rows)
    return np.where(known, rows, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)


def _around(values: np.ndarray, days: int) -> np.ndarray:
    """The window centred on each day; near either end, the first or last one."""
    return values[_windows(values.size, days)]


@lru_cache(maxsize=256)
def _windows(size: int, days: int) -> np.ndarray:
    return (np.arange(size) - days // 2).clip(0, size - days)[:, None] + np.arange(days)


def weekday_pattern(counts: np.ndarray) -> np.ndarray:
    """Seven reporting factors that average 1, by a day's position in `counts` modulo 7."""
    level = np.full(counts.size, np.nan)
    level[3:-3] = np.convolve(counts, np.ones(7), "valid") / 7
    days = np.flatnonzero(level > 0)[-_PATTERN_DAYS:]
    if days.size < 7:
        return np.ones(7)
    ratios = np.full((7, days.size), np.nan)
    ratios[days % 7, np.arange(days.size)] = counts[days] / level[days]
    # The median shrugs off holidays but fails on small counts, where shrunk totals serve better.
    # They are weighted so that one busy week cannot set the pattern.
    weights = 1 / (1 + level[days] / 5)
    totals, due = (np.bincount(days % 7, weights * values[days], 7) for values in (counts, level))
    pooled = (totals + 5) / (due + 5)
    typical = _known_median(level[None, days])[0]
    trust = typical / (typical + 10)
    medians = _known_median(ratios)
    pattern = trust * np.where(np.isnan(medians), 1, medians) + (1 - trust) * pooled
    return pattern / pattern.mean()


def without_weekdays(counts: np.ndarray, weekday: np.ndarray) -> np.ndarray:
    """Each count as on an average weekday; NaN on weekdays that hardly report."""
    return np.where(weekday > QUIET_WEEKDAY, counts / weekday, np.nan)


def _typical_level(counts: np.ndarray, weekday: np.ndarray) -> np.ndarray:
    adjusted = without_weekdays(counts, weekday)
    median = _known_median(_around(adjusted, 7))
    if (median > 0).all():
        return median
    # Where most days are silent, the mean of a longer span tells the level. Its largest day is
    # left out so that a lone spike cannot vouch for itself.
    fortnight = np.sort(-_around(adjusted, 14), axis=1)
    return np.where(median > 0, median, -known_mean(fortnight[:, 1:]))


def surprise(
    counts: np.ndarray, expected: np.ndarray, overdispersion: float | np.ndarray
) -> np.ndarray:
    """Each count's excess in standard deviations, on the nearly normal square-root scale."""
    distance = np.sqrt(counts + 0.375) - np.sqrt(expected + 0.375)
    return 2 * distance / np.sqrt(1 + expected * overdispersion**2)


def _overdispersion(counts: np.ndarray, expected: np.ndarray) -> float:
    """The least value that leaves three days in four unsurprising; the rest may be faults."""
    days = np.flatnonzero(~np.isnan(counts) & (expected > 0))[-_PATTERN_DAYS:]
    calm = np.abs(surprise(counts[days], expected[days], _OVERDISPERSIONS[:, None])) < 1
    enough = calm.sum(axis=1) >= 0.75 * days.size
    return float(_OVERDISPERSIONS[np.argmax(enough) if enough.any() else -1])
