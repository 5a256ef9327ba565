"""How far the late reports may stray from their expectation, judged by past nowcasts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

# Now and then a holiday or a batch upsets the reports, and both variances are this much larger.
UPSET_CHANCE = 0.1
UPSET_FACTOR = 6.0

_DRIFTS = np.geomspace(0.03, 1.2, 10)[:, None]
_CLUMPS = np.geomspace(1, 400, 10)
_USUAL_DRIFT = 0.4
_DRIFT_DOUBT = 0.6  # standard deviations of the logarithms, before any past nowcast is seen
_CLUMP_DOUBT = 3.0


@dataclass(frozen=True)
class Dispersion:
    """Late reports with the mean m have the variance `clump` m + (`drift` m)²."""

    drift: float  # relative error that neighbouring dates share, as when the delays change
    clump: float  # cases that arrive together; 1 is Poisson chance


def fit_dispersion(
    observed: np.ndarray, expected: np.ndarray, variance: np.ndarray, weights: np.ndarray
) -> Dispersion:
    """The posterior mean of the dispersion, from what past nowcasts `expected` to be added.

    `variance` is the part of each error's variance that the uncertain level explains.
    """
    used = (weights > 0) & (expected > 1e-6)
    count, mean, known = (values[used, None, None] for values in (observed, expected, variance))
    usual = _CLUMPS + _DRIFTS**2 * mean
    calm, upset = (
        _negative_binomial(count, mean, factor * usual + known / mean)
        for factor in (1, UPSET_FACTOR)
    )
    likelihood = np.logaddexp(calm + np.log(1 - UPSET_CHANCE), upset + np.log(UPSET_CHANCE))
    # One batch, however large, must not decide.
    likelihood = np.maximum(likelihood, likelihood.max(axis=(1, 2), keepdims=True) - 8)
    posterior = np.tensordot(weights[used], likelihood, 1)
    posterior -= (np.log(_DRIFTS / _USUAL_DRIFT) / _DRIFT_DOUBT) ** 2 / 2
    posterior -= (np.log(_CLUMPS) / _CLUMP_DOUBT) ** 2 / 2
    posterior = np.exp(posterior - posterior.max())
    drift, clump = (
        np.exp((posterior * np.log(grid)).sum() / posterior.sum()) for grid in (_DRIFTS, _CLUMPS)
    )
    return Dispersion(float(drift), float(clump))


def _negative_binomial(count: np.ndarray, mean: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """The log likelihood, up to a constant, where the variance is `ratio` times the mean."""
    excess = np.maximum(ratio - 1, 1e-3)
    size = mean / excess
    odds = count * np.log(excess) - (size + count) * np.log1p(excess)
    return gammaln(count + size) - gammaln(size) + odds
