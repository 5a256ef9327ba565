"""The level of each date's final count, from its own reports and the dates before it.

Dividing by the share reported fails where that share or the count is small. A dynamic Poisson
model (West and Harrison) lets such a date lean on the trend.
"""

from dataclasses import dataclass

import numpy as np

from epidash.cases.expected_counts import weekday_pattern

_SHARE_NOISE = 0.35  # how far the logarithm of the share reported varies, relative to its size
_DAMPING = {7: 0.95, 1: 0.6}  # by the cycle: the share of a growth rate that is left a step later
_USUAL_BEND = 0.4  # of the logarithm of weekly totals
_USUAL_NOISE = 0.15
_FADING = {7: 0.5, 1: 0.0}  # the further share that is lost on a date without reports
_STEEPEST = 2.0  # growth a week, as a logarithm
_WEEKS = 12
_TELLING_SHARE = 0.4
_SURPRISE = 2.5  # standard deviations, beyond which the level is taken to have jumped
_LARGEST_VARIANCE = 1.5
_LARGEST_JUMP = 6.0
_LOWEST_LEVEL = np.log(0.02)


@dataclass(frozen=True, eq=False)
class Dynamics:
    """How a series' final counts move from step to step."""

    pattern: np.ndarray  # factors that average 1, by a row's position modulo the cycle
    noise: float  # relative variance of one count beyond Poisson's
    shock: float  # variance of a step's change in the growth rate


@dataclass(frozen=True, eq=False)
class Levels:
    """The expected final counts, for several versions of the same dates: versions x dates."""

    mean: np.ndarray
    variance: np.ndarray  # relative to the square of the mean
    evidence: np.ndarray  # the log likelihood of each count, given those before it


def learn_dynamics(reported: np.ndarray, shares: np.ndarray, cycle: int) -> Dynamics:
    """Measures the dynamics on the dates of which a good share has been reported."""
    counts = np.where(shares > _TELLING_SHARE, reported.clip(0) / shares.clip(0.01), np.nan)
    pattern = weekday_pattern(counts).clip(0.02) if 1 < cycle < counts.size else np.ones(cycle)
    factors = np.resize(pattern, counts.size)
    noise = _excess_bend(counts, factors, _WEEKS * cycle, 6 * _USUAL_NOISE**2) / 6
    weeks = np.convolve(counts, np.ones(cycle))[cycle - 1 : counts.size][::-cycle][::-1]
    bend = _excess_bend(weeks, np.ones(weeks.size), _WEEKS, _USUAL_BEND**2)
    # Summed over weeks, a random walk of the growth rate bends by 0.55 cycle³ times its variance.
    return Dynamics(pattern, noise, bend / (0.55 * cycle**3))


def _excess_bend(counts: np.ndarray, factors: np.ndarray, last: int, usual: float) -> float:
    """The variance of the log counts' second differences beyond Poisson's, near `usual` if few."""
    chance = 1 / (counts + 1)
    chance = chance[2:] + 4 * chance[1:-1] + chance[:-2]
    squares = np.diff(np.log((counts + 1) / factors), 2) ** 2
    known = np.flatnonzero(~np.isnan(squares))[-last:]
    weights = (usual / (usual + chance[known])) ** 2
    excess = weights @ (squares[known].clip(max=9 * (usual + chance[known])) - chance[known])
    return float((max(excess, 0) + usual) / (weights.sum() + 1))


def filter_levels(
    reported: np.ndarray, shares: np.ndarray, rows: np.ndarray, dynamics: Dynamics
) -> Levels:
    """Follows each version's level through its dates, oldest first.

    `reported` has the counts so far and `shares` the part of the final counts that they should
    be, which is 0 for an unknown date. Both are versions x dates, and `rows` has their positions.
    """
    cycle = dynamics.pattern.size
    steepest = _STEEPEST / cycle
    counts, weekday = reported.clip(0).T, np.log(dynamics.pattern)[rows.T % cycle]
    unsure = (_SHARE_NOISE * np.log(shares.T.clip(1e-3, 1))) ** 2
    # A rise among the barely reported dates may only be quicker reporting, so it fades sooner.
    fading = _DAMPING[cycle] * (1 - _FADING[cycle] * (1 - shares.T / _TELLING_SHARE).clip(0))
    opening = shares.cumsum(axis=1) <= cycle + 1
    level = np.log(
        ((counts.T * opening).sum(axis=1) + 0.5) / ((shares * opening).sum(axis=1) + 0.1)
    )
    growth, joint = np.zeros((2, len(reported)))
    level_variance, growth_variance = growth + 1, growth + cycle * dynamics.shock
    steps = []
    for count, share, offset, doubt, damping in zip(
        counts, shares.T, weekday, unsure, fading, strict=True
    ):
        level = np.maximum(level + growth, _LOWEST_LEVEL)
        growth = damping * growth
        level_variance = level_variance + 2 * joint + growth_variance
        joint = damping * (joint + growth_variance)
        growth_variance = damping**2 * growth_variance + dynamics.shock
        kept = np.minimum(_LARGEST_VARIANCE / level_variance, 1)
        level_variance, joint = level_variance * kept, joint * np.sqrt(kept)

        due = np.exp(level + offset) * share
        dispersion = 1 + doubt * np.maximum(due, count)
        spread = level_variance + dynamics.noise + doubt + 1 / (np.maximum(due, count) + 1)
        miss = np.log((count + 1) / (due + 1)) ** 2
        jump = np.minimum(np.maximum(miss - _SURPRISE**2 * spread, 0), _LARGEST_JUMP)
        level_variance = level_variance + jump

        prior = level_variance + dynamics.noise
        shape = 1 / prior + count / dispersion
        mean = shape / (np.exp(-level - offset - prior / 2) / prior + share / dispersion)
        shift = (np.log(mean) - 0.5 / shape - level - offset) / prior
        learnt = (1 - 1 / (shape * prior)) / prior
        level = level + level_variance * shift
        growth = np.minimum(np.maximum(growth + joint * shift, -steepest), steepest)
        growth_variance = growth_variance - joint**2 * learnt
        joint = joint * (1 - level_variance * learnt)
        level_variance = level_variance * (1 - level_variance * learnt)
        steps.append((mean, 1 / shape, miss, spread))
    mean, variance, miss, spread = np.transpose(steps, (1, 2, 0))
    # One yardstick for all versions, lest the one that claims the most reports win by that alone.
    return Levels(mean, variance, -3 * np.log1p(miss / spread.mean(axis=0) / 5))
