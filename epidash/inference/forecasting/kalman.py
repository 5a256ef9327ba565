"""Follows the level and growth of a series with a robust Kalman filter on the log scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epidash.cases.expected_counts import QUIET_WEEKDAY
from epidash.inference.preparation.repairs import RepairedCounts

# Daily changes of the hidden state, as standard deviations of the logarithm.
LEVEL_SHOCK = 0.02
GROWTH_SHOCK = 0.013
DAMPING = 0.96  # the share of a growth rate that is left a day later
STEEPEST_GROWTH = 0.25  # a day: doubling in under 3 days

_OUTLIER = 1.25  # standard deviations beyond which a day's pull stops growing
_LOWEST_LEVEL = math.log(0.01)
_LARGEST_LEVEL_VARIANCE = 2.0
_COARSE_LEVEL_VARIANCE = 0.1**2  # a weekly total does not show where its week ended
_SURGE_DAYS = 3
_SURGE_CASES = 5  # a day, beyond thrice the expected
_COARSE_SURGE_CASES = 1.5  # the same where a week's total is spread over its days
_NOISE_DAYS = 56
_USUAL_NOISE = 0.05
_LARGEST_NOISE = 3.0
_LARGEST_YOUNG_NOISE = 0.3  # a take-off makes weeks rough too, and must not be smoothed away


@dataclass(frozen=True)
class FilteredStates:
    """The state on each day, from the counts up to that day."""

    repaired: RepairedCounts  # what was filtered
    level: np.ndarray  # logarithm of the cases on an average weekday
    growth: np.ndarray  # of the level, a day
    covariance: np.ndarray  # of level and growth: days x 2 x 2
    noise: float  # relative variance of a day's count beyond Poisson's
    youth: float  # from 0 for a series with a past to 1 for an outbreak that has only just begun
    filled: np.ndarray  # the counts, with the level standing in for unknown days


def kalman_filter(series: Sequence[RepairedCounts]) -> list[FilteredStates]:
    """Filters level and growth. Outliers pull less, and a lasting surge starts the level anew."""
    counts = np.full((max(own.counts.size for own in series), len(series)), np.nan)
    weekday = np.column_stack([own.weekday(np.arange(len(counts))) for own in series])
    youth, noise, start = np.empty((3, len(series)))
    for at, own in enumerate(series):
        counts[: own.counts.size, at], youth[at] = own.counts, _youth(own.counts)
        most = _LARGEST_YOUNG_NOISE if youth[at] else _LARGEST_NOISE
        noise[at] = min(_noise(own.counts, weekday[: own.counts.size, at]), most)
        start[at] = own.counts[~np.isnan(own.counts)][:7].mean() + 0.1
    # A young outbreak changes pace far more abruptly than an established one.
    shock, coarse = GROWTH_SHOCK * (1 + 2 * youth), np.array([own.coarse for own in series])
    surge = np.where(coarse, _COARSE_SURGE_CASES, _SURGE_CASES)
    states = _filtered(counts, weekday, np.log(start), shock, noise, surge)
    states[:, 2] += _COARSE_LEVEL_VARIANCE * coarse
    filled = np.where(np.isnan(counts), np.exp(states[:, 0]) * weekday, counts)
    found = []
    for at, own in enumerate(series):
        table, days = states[: own.counts.size, :, at].copy(), filled[: own.counts.size, at].copy()
        state = table[:, 0], table[:, 1], table[:, 2:].reshape(-1, 2, 2)
        found.append(FilteredStates(own, *state, float(noise[at]), float(youth[at]), days))
    return found


def _filtered(
    counts: np.ndarray,
    weekday: np.ndarray,
    level: np.ndarray,
    shock: np.ndarray,
    noise: np.ndarray,
    surge: np.ndarray,
) -> np.ndarray:
    """Days x (level, growth, the four entries of their covariance) x series."""
    growth, joint, surging = np.zeros((3, level.size))
    level_variance, growth_variance = np.full(level.size, 0.5), shock**2 / (1 - DAMPING**2)
    telling = (weekday > QUIET_WEEKDAY) & ~np.isnan(counts)
    counts, weekday = np.where(telling, counts, 0), np.where(telling, weekday, 1)
    states = []
    for count, share, tells in zip(counts, weekday, telling, strict=True):
        level, growth = level + growth, growth * DAMPING
        level_variance = level_variance + 2 * joint + growth_variance + LEVEL_SHOCK**2
        joint = DAMPING * (joint + growth_variance)
        growth_variance = DAMPING**2 * growth_variance + shock**2
        kept = np.minimum(_LARGEST_LEVEL_VARIANCE / level_variance, 1)
        joint, level_variance = joint * np.sqrt(kept), level_variance * kept

        expected = np.exp(level) * share
        surging = np.where(tells, (surging + 1) * (count > 3 * expected + surge), surging)
        # A new start, which the filter would take weeks to reach.
        if (anew := tells & (surging >= _SURGE_DAYS)).any():
            expected[anew], level[anew] = count[anew], np.log(count[anew] / share[anew])
            level_variance[anew], joint[anew] = 1, 0
        miss = _log_miss(count, expected)
        variance = level_variance + 1 / expected + noise / share
        weight = tells / np.maximum(variance, abs(miss) * np.sqrt(variance) / _OUTLIER)
        level_gain, growth_gain = level_variance * weight, joint * weight
        level = level + level_gain * miss
        growth = np.minimum(
            np.maximum(growth + growth_gain * miss, -STEEPEST_GROWTH), STEEPEST_GROWTH
        )
        growth_variance = growth_variance - growth_gain * joint
        joint, level_variance = joint * (1 - level_gain), level_variance * (1 - level_gain)
        level, growth = np.maximum(level, _LOWEST_LEVEL), growth * (level >= _LOWEST_LEVEL)
        states.append((level, growth, level_variance, joint, joint, growth_variance))
    return np.array(states)


def _youth(counts: np.ndarray) -> float:
    """How new the outbreak is: 0 unless the last two weeks are thrice the time before them."""
    known = counts[~np.isnan(counts)]
    recent = min(14, known.size // 2)
    before, lately = known[:-recent].mean() + 0.2, known[-recent:].mean() + 0.2
    return float(max(1 - 3 * before / lately, 0) ** 3)


def _log_miss(count: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """log(count / expected) for large counts; nearly linear for small ones, so that 0 is usable."""
    offset = 3 * expected / (1 + expected / 5)
    return np.log((count + offset) / (expected + offset)) * (expected + offset) / expected


def _noise(counts: np.ndarray, weekday: np.ndarray) -> float:
    """A day's relative variance beyond Poisson's, judged by the roughness of weekly totals.

    Those do not depend on how the cases of a week are spread over its days.
    """
    week = np.ones(7)
    totals = np.convolve(np.fmax(counts, 0), week, "valid") + 1
    exposure = np.convolve(np.where(np.isnan(counts), 0, weekday), week, "valid")
    rate = np.log(totals / np.where(exposure > 2, exposure, np.nan))
    bends = np.abs(rate[14:] - 2 * rate[7:-7] + rate[:-14])
    poisson = np.sqrt(1 / totals[14:] + 4 / totals[7:-7] + 1 / totals[:-14])
    days = np.flatnonzero(~np.isnan(bends))[-_NOISE_DAYS:]
    if not days.size:
        return _USUAL_NOISE
    spread = (
        1.3
        * np.minimum(
            bends[days],
            np.interp(0.9 * (days.size - 1), np.arange(days.size), np.sort(bends[days])),
        ).mean()
    )
    measured = max(spread**2 - poisson[days].mean() ** 2, 0) * 7 / 6
    # Half of the roughness is taken for noise, half for real turns of the epidemic.
    return (days.size * measured / 2 + 3 * _USUAL_NOISE) / (days.size + 3)
