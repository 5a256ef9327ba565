"""Scores of probabilistic forecasts, as the European COVID-19 Forecast Hub computed them."""

import numpy as np
from numpy.typing import ArrayLike

HUB_LEVELS = np.array([0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99])
NOWCAST_LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])  # of the German nowcast hub


def weighted_interval_score(
    quantiles: ArrayLike, observed: ArrayLike, levels: ArrayLike = HUB_LEVELS
) -> np.ndarray:
    """Each forecast's score in cases; lower is better.

    The last axis of `quantiles` runs over `levels`.
    """
    levels = np.asarray(levels)
    miss = np.asarray(observed)[..., None] - np.asarray(quantiles)
    return 2 * np.maximum(levels * miss, (levels - 1) * miss).mean(axis=-1)


def quantile_at(quantiles: np.ndarray, level: float) -> np.ndarray:
    """Picks one level from `quantiles`, whose last axis runs over `HUB_LEVELS`."""
    return quantiles[..., np.isclose(HUB_LEVELS, level)].squeeze(axis=-1)


def interval_holds(quantiles: np.ndarray, observed: ArrayLike, share: float) -> np.ndarray:
    """Whether the central interval with this `share` holds each outcome, its ends included."""
    lower, upper = (quantile_at(quantiles, (1 + side * share) / 2) for side in (-1, 1))
    return (lower <= np.asarray(observed)) & (np.asarray(observed) <= upper)
