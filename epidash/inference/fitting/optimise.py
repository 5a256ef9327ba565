"""Local optimisation: from a parameter vector to the best one near it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import least_squares

from epidash.dates import WEEK
from epidash.errors import InputError
from epidash.inference.fitting.noise import CountNoise, Noise, estimate_noise
from epidash.inference.fitting.options import Likelihood
from epidash.inference.fitting.parameter_vector import ParameterVector

Function = Callable[[ParameterVector], np.ndarray]
FINE, COARSE, _ROUGH = 1e-6, 0.05, 1.0
"""The gain in log-likelihood below which a search stops."""
_MOST_EVALUATIONS = 80
_MOST_ROUNDS = 5


@dataclass(frozen=True, eq=False)
class Solution:
    """A parameter vector, with the noise of each series of counts around what it predicts."""

    vector: ParameterVector
    likelihood: Likelihood
    noises: tuple[Noise, ...]

    def by_series(self, vector: ParameterVector) -> list[tuple[Any, ...]]:
        """Each series' noise, its observed counts, and the counts that `vector` expects."""
        return [(n, *counts) for n, counts in zip(self.noises, vector.split(), strict=True)]

    def residuals(self, vector: ParameterVector) -> np.ndarray:
        """The deviance residual of each count under `vector`, with this solution's noise."""
        return np.concatenate([n.residuals(*counts) for n, *counts in self.by_series(vector)])

    def jacobian(self, vector: ParameterVector) -> np.ndarray:
        """The derivatives of `residuals`: a row per count, a column per coordinate."""
        slopes = [noise.slopes(*counts) for noise, *counts in self.by_series(vector)]
        return np.concatenate(slopes)[:, None] * vector.jacobian

    @cached_property
    def deviations(self) -> np.ndarray:
        """The standard deviation of each count."""
        variances = [noise.variance(mean) for noise, __, mean in self.by_series(self.vector)]
        return np.sqrt(np.concatenate(variances))

    @cached_property
    def leverage(self) -> np.ndarray:
        """How far each count draws the fit towards itself, from 0 to 1."""
        return np.sum(column_space(self.vector.jacobian / self.deviations[:, None]) ** 2, axis=1)

    @cached_property
    def log_likelihood(self) -> float:
        return sum(noise.log_likelihood(*counts) for noise, *counts in self.by_series(self.vector))

    def with_fitted_noise(self, leverage: np.ndarray) -> "Solution":
        """The same vector, with the noise that its residuals show."""
        noises = [estimate_noise(self.likelihood, *part) for part in self.vector.split(leverage)]
        return Solution(self.vector, self.likelihood, tuple(noises))


def column_space(matrix: np.ndarray) -> np.ndarray:
    """An orthonormal basis of the columns, without the directions that repeat others."""
    scaled = matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-100)
    basis, strengths, __ = np.linalg.svd(scaled, full_matrices=False)
    return basis[:, strengths > 1e-8]


def descend(
    vector: ParameterVector, residuals: Function, jacobian: Function, tolerance: float
) -> ParameterVector:
    """Least squares within the bounds. Raises `InputError` if `vector` itself cannot be run."""
    lower, upper = vector.bounds
    origin = np.clip(vector.position, lower + 1e-7, upper - 1e-7)
    latest = (0 * origin, vector if (origin == vector.position).all() else vector.at(origin))
    first = residuals(latest[1])

    def moved(step: np.ndarray) -> ParameterVector:
        nonlocal latest
        if not np.array_equal(step, latest[0]):
            latest = (step.copy(), vector.at(origin + step))
        return latest[1]

    def guarded(step: np.ndarray) -> np.ndarray:
        try:
            return residuals(moved(step))
        except InputError:
            return np.full_like(first, np.inf)

    with np.errstate(all="ignore"):
        # Searching in steps from the origin makes the first trust region one unit wide.
        result = least_squares(
            guarded,
            0 * origin,
            lambda step: np.nan_to_num(jacobian(moved(step)), posinf=0, neginf=0),
            bounds=(lower - origin, upper - origin),
            ftol=min(2 * tolerance / max(float(first @ first), len(first)), 0.03) + 1e-14,
            xtol=1e-7,
            max_nfev=_MOST_EVALUATIONS,
        )
    return moved(result.x)


def approach(vector: ParameterVector) -> ParameterVector:
    """Fits the log of the smoothed counts.

    That is nearly linear in the rates, so it finds the right valley from far away, where the
    likelihood is flat.
    """
    targets, weights = [], []
    for counts in vector.counts:
        width = max(round(WEEK / np.median(counts.lengths)), 1) if len(counts) > 3 * WEEK else 1
        rate = uniform_filter1d(counts.values / counts.lengths, width, mode="nearest")
        smooth = np.maximum(rate * counts.lengths, 0.1 * min(counts.values.max(), 1))
        targets.append(np.log(smooth))
        weights.append(smooth / np.sqrt(CountNoise(0.1).variance(smooth)))
    target, weight = np.concatenate(targets), np.concatenate(weights)
    # A slight pull to the start keeps whatever the data leaves open from running away.
    anchor, pull = vector.position, 0.1 * np.eye(len(vector.position))
    return descend(
        vector,
        lambda v: np.append(weight * (np.log(v.expected) - target), pull @ (v.position - anchor)),
        lambda v: np.vstack([(weight / v.expected)[:, None] * v.jacobian, pull]),
        _ROUGH,
    )


def maximise(
    vector: ParameterVector, likelihood: Likelihood, tolerance: float = COARSE
) -> Solution:
    """Fits the curve and the size of the noise in turn."""
    solution = Solution(vector, likelihood, (CountNoise(0.1),) * len(vector.counts))
    solution = solution.with_fitted_noise(solution.leverage)
    for __ in range(_MOST_ROUNDS):
        vector = descend(solution.vector, solution.residuals, solution.jacobian, tolerance)
        before = Solution(vector, likelihood, solution.noises)
        solution = before.with_fitted_noise(before.leverage)
        if np.abs(np.log(solution.deviations / before.deviations)).max() < 0.03:
            break
    return solution
