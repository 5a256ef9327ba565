"""Draws of the reports still to come, with errors that neighbouring dates share."""

import numpy as np
from scipy.special import ndtri

from epidash.inference.nowcasting.calibration import UPSET_CHANCE, UPSET_FACTOR
from epidash.inference.nowcasting.outstanding import Outstanding

DRAWS = 1000
_NEGLIGIBLE = 1e-3  # expected cases


def sample_outstanding(
    outstanding: Outstanding, whole: bool, random: np.random.Generator
) -> np.ndarray:
    """Draws what will be added to each date, in the triangle's numbers: dates x `DRAWS`."""
    gains, drift, clump = outstanding.gains, outstanding.drift[:, None], outstanding.clump[:, None]
    upset = np.where(random.random(DRAWS) < UPSET_CHANCE, UPSET_FACTOR, 1)
    shared = np.log1p(upset * drift**2)
    # Evenly spaced quantiles keep the largest source of error free of sampling noise.
    normal = random.permutation(ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
    factors = np.exp(np.sqrt(shared) * normal - shared / 2)
    factors *= level_errors(outstanding.variance[:, None], outstanding.shares, random)
    added = draw_counts(gains[:, None] * factors, upset * clump, whole, random)
    added -= draw_counts(outstanding.losses[:, None], upset * clump, whole, random)
    return outstanding.unit * added


def level_errors(
    variance: np.ndarray, shares: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Factors with the mean 1 and this relative variance: dates x `DRAWS`.

    The less of a date is reported, the more it leans on the date before, and shares its error.
    """
    normal = random.standard_normal((len(variance), DRAWS))
    for date, leaning in enumerate(0.8 * (1 - shares[1:]).clip(0), 1):
        normal[date] = leaning * normal[date - 1] + np.sqrt(1 - leaning**2) * normal[date]
    spread = np.log1p(variance)
    return np.exp(np.sqrt(spread) * normal - spread / 2)


def draw_counts(
    mean: np.ndarray, clump: np.ndarray | float, whole: bool, random: np.random.Generator
) -> np.ndarray:
    """Draws numbers whose variance is `clump` times their mean: dates x `DRAWS`."""
    counts = np.zeros((len(mean), DRAWS))
    dates = mean.mean(axis=1) > _NEGLIGIBLE
    excess = np.maximum(np.broadcast_to(clump, counts.shape)[dates] - whole, 1e-6)
    rates = random.gamma(mean[dates] / excess, excess)
    counts[dates] = random.poisson(rates.clip(max=1e15)) if whole else rates
    return counts
