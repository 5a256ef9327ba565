"""The smooth course of cases behind the last months' reports and behind each forecast path."""

import numpy as np
from scipy.interpolate import CubicSpline

from epidash.inference.forecasting.draws import single
from epidash.inference.ranges import weekly_paths

_BEND = 0.2  # the usual change of the weekly growth from one week to the next, in logarithms
_EMPTY_WEEK = 0.2  # cases that stand in for none


def expected_cases(past: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """The cases to expect each day without weekdays and chance: past and coming days x paths.

    `past` has the counts of whole weeks by day, and `paths` those of the forecast.
    """
    before = _smoothed(past.reshape(-1, 7).sum(axis=1))
    ahead = np.log(_without_chance(weekly_paths(paths, "count")) + _EMPTY_WEEK)
    knots = np.vstack([np.repeat(before[:, None], ahead.shape[1], axis=1), ahead])
    middles, days = 7 * np.arange(len(knots)) + 3, np.arange(7 * len(knots))
    spline = CubicSpline(middles, np.eye(len(knots)), bc_type="natural")
    inside = days.clip(middles[0], middles[-1])
    weights = spline(inside) + (days - inside)[:, None] * spline(inside, 1)
    # A curve through the logarithms overshoots a week's total, the more the steeper it is.
    excess = np.log(weekly_paths(np.exp(single(weights) @ single(knots)), "count")) - knots
    return np.exp(single(weights) @ single(knots - excess))


def _smoothed(weeks: np.ndarray) -> np.ndarray:
    """The logarithms of weekly counts by Whittaker's smoother, which moves only small counts."""
    counts = weeks.clip(0) + _EMPTY_WEEK
    bends = np.diff(np.eye(len(counts)), 2, axis=0) / _BEND
    level = np.log(counts)
    for __ in range(8):  # Newton's steps on Poisson's likelihood
        mean = np.exp(level)
        step = np.linalg.solve(
            np.diag(mean) + bends.T @ bends, counts - mean - bends.T @ bends @ level
        )
        level += step.clip(-1, 1)
    return level


def _without_chance(weeks: np.ndarray) -> np.ndarray:
    """Each path's weeks, drawn towards the other paths as far as Poisson chance explains them."""
    middle = np.median(weeks, axis=1, keepdims=True) + 0.5
    low, high = np.quantile(weeks + 0.5, [0.16, 0.84], axis=1, keepdims=True)
    variance = (np.log(high / low) / 2) ** 2
    shape = 1 / np.maximum(variance - 1 / middle, 0.1 * variance + 1e-6)
    usual = np.minimum(middle, weeks.mean(axis=1, keepdims=True) + 1e-3)
    return (weeks + shape) / (1 + shape / usual)
