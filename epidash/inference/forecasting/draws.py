"""Random numbers that all series of a batch share, and the distributions made of them.

Drawing anew for each of 400 regions would take most of their forecasts' time.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, pdtr

from epidash.inference.forecasting.kalman import GROWTH_SHOCK, LEVEL_SHOCK
from epidash.inference.forecasting.members import MEMBERS, growth_days

PATHS = 2000
USUAL_MISS = 0.95  # the mean of |t| at these degrees of freedom
_TAIL_FREEDOM = 5  # of Student's t
# Poisson quantiles are tabulated up to this mean, by steps of its square root.
_TABLE_MEAN, _TABLE_STEPS, _TABLE_LEVELS = 16, 128, 2048


@dataclass(frozen=True, eq=False)
class Draws:
    """The last axis of each array runs over paths; the first, where it is not named, over days."""

    blends: np.ndarray  # members x paths: weights that add up to 1
    state: np.ndarray  # 2 x paths: Student's t, for today's level and growth
    shocks: np.ndarray  # how the coming shocks move the level, with each path's same heavy tail
    shock_variance: np.ndarray  # by day, without that tail
    imports: np.ndarray  # by path, with mean 1; most are next to 0
    backlog: np.ndarray  # by path, uniform
    lasting: np.ndarray  # standard normal
    shifted: np.ndarray  # differences of uniform numbers between -1 and 1
    chance: np.ndarray  # standard normal
    chance_level: np.ndarray  # the same numbers, as columns of the table of Poisson quantiles


def draw(days: int, seed: int) -> Draws:
    random, loadings = np.random.default_rng(seed), shock_loadings(days)
    half = random.standard_normal((2 + loadings.shape[1], PATHS // 2))
    half *= np.sqrt(_TAIL_FREEDOM / random.chisquare(_TAIL_FREEDOM, PATHS // 2))
    errors = np.hstack([half, -half])
    arrays = (
        random.dirichlet(np.ones(MEMBERS), PATHS).T,
        errors[:2],
        loadings @ errors[2:],
        (loadings**2).sum(axis=1),
        random.gamma(0.2, 5, PATHS),
        random.random(PATHS),
        random.standard_normal((days, PATHS)),
        np.diff(random.uniform(-1, 1, (days + 1, PATHS)), axis=0),
        chance := random.standard_normal((days, PATHS)),
    )
    return Draws(*map(single, arrays), chance_level=chance_levels(chance))  # type: ignore[misc]


def chance_levels(normal: np.ndarray) -> np.ndarray:
    """Standard normal numbers as columns of the table of Poisson quantiles."""
    return (ndtr(normal) * _TABLE_LEVELS).astype(np.int32).clip(max=_TABLE_LEVELS - 1)


def single(values: np.ndarray) -> np.ndarray:
    """In single precision, which halves the time and is far finer than any forecast."""
    return np.ascontiguousarray(values, np.float32)


def shock_loadings(days: int) -> np.ndarray:
    """How each coming day's shocks to level and to growth move the level on each day ahead."""
    since = np.subtract.outer(np.arange(days), np.arange(days))
    growth = np.where(since > 0, growth_days(days)[since - 1], 0)
    return np.hstack([LEVEL_SHOCK * (since >= 0), GROWTH_SHOCK * growth])


def gamma_factors(variance: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Gamma variates with mean 1 from standard normal ones, after Wilson and Hilferty (1931).

    Beyond a variance of 4 that approximation loses the mean, so none is larger.
    """
    ninth = np.minimum(variance, 4) / 9
    root = np.sqrt(ninth) * normal
    root += 1 - ninth
    np.maximum(root, 0, out=root)
    root *= root * root
    return root


def poisson_counts(expected: np.ndarray, normal: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Poisson variates: from a table for small means, else by the Cornish-Fisher expansion."""
    small = np.flatnonzero(expected < _TABLE_MEAN)
    if small.size == expected.size:
        return _tabulated(expected, levels).astype(np.int64)
    large = np.sqrt(expected)
    large += normal * (1 / 6)
    large *= normal
    large += expected
    large += 1 / 3
    counts = np.maximum(large, 0, out=large).astype(np.int64, order="C")
    counts.ravel()[small] = _tabulated(expected.take(small), levels.take(small))
    return counts


def _tabulated(expected: np.ndarray, levels: np.ndarray) -> np.ndarray:
    steps = (np.sqrt(expected) * _TABLE_STEPS + 0.5).astype(np.int32)
    return _poisson_quantiles().take(steps * _TABLE_LEVELS + levels)


@cache
def _poisson_quantiles() -> np.ndarray:
    means = (np.arange(_TABLE_MEAN**0.5 * _TABLE_STEPS + 1) / _TABLE_STEPS) ** 2
    levels = (np.arange(_TABLE_LEVELS) + 0.5) / _TABLE_LEVELS
    below = pdtr(np.arange(3 * _TABLE_MEAN), means[:, None])
    return np.concatenate([row.searchsorted(levels) for row in below]).astype(np.uint8)
