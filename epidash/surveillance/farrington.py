"""The improved Farrington method of Noufaily et al. (2013), many fits at once.

A week's expected count comes from a quasi-Poisson regression of the past years on ten seasonal
levels and a trend. Given the trend's slope, each level has a closed form. Fitting is therefore
Newton's method in one unknown, which runs on whole arrays of weeks x regions x past weeks.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from epidash.surveillance.limits import Limits, chance_above, upper_quantile

FEWEST_YEARS = 2
WEEKS_A_YEAR = 52
HALF_WINDOW = 3
_LEVELS = 10  # the first is that of the windows around the tested week's date
_RECENT_WEEKS = 26  # left out, so that an outbreak under way does not raise its own threshold
_OUTBREAK_RESIDUAL = 2.58
_YEARS_FOR_TREND = 3
_FEWEST_WEEKS = 40
_MOST_STEPS = 30
_LONGEST_STEP = 2.0  # of the slope, in logarithms a year
_STEEPEST = 25.0  # a slope beyond this is on its way to infinity
_CELLS = 15_000  # of one batch; its arrays then stay in the processor's cache


def weeks_back(weeks: pd.Index, years: int) -> np.ndarray:
    """For each week, how many rows earlier the same week lies 1 to `years` years before."""
    if not isinstance(weeks, pd.DatetimeIndex):
        return np.tile(WEEKS_A_YEAR * np.arange(1, years + 1), (len(weeks), 1))
    # By its Monday, so that it does not matter which of its days names a week.
    mondays = weeks.to_numpy().astype("datetime64[D]") - weeks.day_of_week.to_numpy()
    months = mondays.astype("datetime64[M]")
    earlier = months[:, None] - 12 * np.arange(1, years + 1) + (mondays - months)[:, None]
    return np.rint((mondays[:, None] - earlier).astype(int) / 7).astype(int)


def seasonal_levels(back: np.ndarray) -> np.ndarray:
    """The level of the weeks that lie 0, 1, 2, ... rows back, or -1 for those that are not fitted.

    `back` has the rows back to the same week of each past year.
    """
    levels = np.zeros(back[-1] + HALF_WINDOW + 1, int)
    for later, earlier in pairwise([0, *back]):
        between = np.arange(earlier - HALF_WINDOW - 1, later + HALF_WINDOW, -1)
        for level, part in enumerate(np.array_split(between, _LEVELS - 1), 1):
            levels[part] = level
    levels[: _RECENT_WEEKS + 1] = -1
    return levels


def farrington(
    history: np.ndarray,
    rows: np.ndarray,
    back: np.ndarray,
    alpha: float,
    case: np.ndarray,
    least: np.ndarray,
) -> Limits:
    """The limits of some weeks, each from the years before it.

    Args:
        history: Weeks x regions; NaN where a week must not be learned from.
        rows: The weeks to test, as rows of `history`.
        back: For each of them, the `weeks_back` to its past years. A 0 ends a shorter list.
        alpha: The share of usual weeks that the threshold leaves above it.
        case: Tested weeks x regions: the value that stands for one case.
        least: Likewise, the cases that a week must exceed for an alarm, whatever its threshold.
    """
    limits = Limits.blank(case.shape)
    designs, design_of = np.unique(back, axis=0, return_inverse=True)
    for number, design in enumerate(designs):
        design = design[design > 0]
        levels = seasonal_levels(design)
        lags = np.flatnonzero(levels >= 0)
        windows = np.abs(lags[:, None] - design) <= HALF_WINDOW
        regression = _Regression(-lags / WEEKS_A_YEAR, levels[lags])
        weeks = np.flatnonzero((design_of == number) & (rows >= design[FEWEST_YEARS - 1]))
        size = max(_CELLS // len(lags), 1)
        fits = len(weeks) * history.shape[1]
        for start in range(0, fits, size):
            week, region = np.divmod(np.arange(start, min(start + size, fits)), history.shape[1])
            week = weeks[week]
            past = rows[week, None] - lags
            counts = np.where(past >= 0, history[past.clip(0), region[:, None]], np.nan)
            known = ~np.isnan(counts)
            years = (known @ windows.astype(float) > HALF_WINDOW).sum(axis=1)
            usable = (years >= FEWEST_YEARS) & (known.sum(axis=1) >= _FEWEST_WEEKS)
            cells = week[usable], region[usable]
            counts = counts[usable] / case[cells][:, None]
            limits.put(cells, _limits(regression, counts, years[usable], alpha, least[cells]))
    return Limits(limits.expected * case, limits.threshold * case, limits.chance, limits.years)


@dataclass(frozen=True)
class _Fit:
    """Regressions, a row each. Arrays with a second axis have a column per past week."""

    means: np.ndarray
    leverage: np.ndarray
    dispersion: np.ndarray
    expected: np.ndarray  # in the tested week
    error: np.ndarray  # the variance of `expected`, over `dispersion * expected`
    converged: np.ndarray


class _Regression:
    """Counts on a level for each part of the year and, if asked for, a trend."""

    def __init__(self, time: np.ndarray, level: np.ndarray) -> None:
        """`time` is in years from the tested week."""
        self.time, self.level = time, level
        self.members = (level[:, None] == np.arange(_LEVELS)).astype(float)
        self.moments = np.hstack([self.members * time[:, None] ** power for power in range(3)])

    def robust_fit(self, counts: np.ndarray, trend: bool) -> _Fit:
        """Fits twice: the second time, past outbreaks have little weight."""
        known, counts = ~np.isnan(counts), np.nan_to_num(counts)
        first = self._fit(counts, known.astype(float), trend)
        spread = np.sqrt(first.dispersion[:, None] * (1 - first.leverage).clip(0))
        root = np.cbrt(first.means)
        anscombe = _ratio(1.5 * (np.cbrt(counts) ** 2 - root**2), np.sqrt(root) * spread)
        weights = known / np.where(anscombe > _OUTBREAK_RESIDUAL, anscombe**2, 1)
        weights *= (known.sum(axis=1) / weights.sum(axis=1))[:, None]
        second = self._fit(counts, weights, trend)
        second.converged[~first.converged] = False
        return second

    def _fit(self, counts: np.ndarray, weights: np.ndarray, trend: bool) -> _Fit:
        totals, timed = (weights * counts) @ self.members, (weights * counts) @ self.time
        slope, step = np.zeros(len(counts)), np.zeros(len(counts))
        for __ in range(_MOST_STEPS):
            slope = (slope + step).clip(-_STEEPEST, _STEEPEST)
            growth = np.exp(slope[:, None] * self.time)
            exposure, first, second = np.hsplit((weights * growth) @ self.moments, 3)
            centre = _ratio(first, exposure)
            information = trend * (totals * (_ratio(second, exposure) - centre**2)).sum(axis=1)
            step = _ratio(timed - (totals * centre).sum(axis=1), information)
            step = step.clip(-_LONGEST_STEP, _LONGEST_STEP)
            if (np.abs(step) < 1e-9).all():
                break
        heights = _ratio(totals, exposure)
        means = heights[:, self.level] * growth
        away = self.time - centre[:, self.level]
        leverage = _ratio(1, totals)[:, self.level] + away**2 * _ratio(1, information)[:, None]
        freedom = (weights > 0).sum(axis=1) - (exposure > 0).sum(axis=1) - trend
        pearson = (weights * _ratio((counts - means) ** 2, means)).sum(axis=1)
        error = _ratio(1, totals[:, 0]) + _ratio(centre[:, 0] ** 2, information)
        return _Fit(
            means=means,
            leverage=weights * means * leverage,
            dispersion=np.maximum(pearson / freedom, 1),
            expected=heights[:, 0],
            error=error * heights[:, 0],
            converged=(np.abs(step) < 1e-6) & (np.abs(slope) < _STEEPEST),
        )


def _limits(
    regression: _Regression, counts: np.ndarray, years: np.ndarray, alpha: float, least: np.ndarray
) -> Limits:
    expected, dispersion, error = np.zeros((3, len(counts)))
    pending = np.ones(len(counts), bool)
    for trend in (True, False):
        rows = np.flatnonzero(pending & (years >= _YEARS_FOR_TREND * trend))
        fit = regression.robust_fit(counts[rows], trend)
        expected[rows], dispersion[rows], error[rows] = fit.expected, fit.dispersion, fit.error
        # A trend must not predict more than was ever seen.
        pending[rows] = ~fit.converged | (fit.expected > np.nanmax(counts[rows], axis=1))
    threshold = upper_quantile(alpha, expected, dispersion)
    # The threshold takes the estimates for the truth, so their error adds false alarms.
    chance = chance_above(np.maximum(threshold, least), expected, dispersion * (1 + error))
    return Limits(expected, threshold, chance, years)


def _ratio(above: np.ndarray | float, below: np.ndarray) -> np.ndarray:
    """The quotient, or 0 where there is nothing to divide by, as in a level without cases."""
    return above / np.where(below > 1e-200, below, np.inf)
