"""The fitted curve and its projection, with confidence and prediction bands."""

import numpy as np
import pandas as pd

from epidash.cases.series import STOCKS
from epidash.inference.fitting.covariance import LEVEL, FitCovariance, day_slopes
from epidash.inference.fitting.observations import IntervalCounts
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.inference.fitting.problem import Problem

_MOST_FUTURE_CHANGES = 60
RECENT_CHANGE_DAYS = 180


def curve_tables(
    problem: Problem, covariance: FitCovariance, ahead: int
) -> dict[str, pd.DataFrame]:
    """The tables of `Fit.curves`, which reach `ahead` days beyond the window."""
    vector, data = covariance.solution.vector, problem.data
    whole = vector.until(vector.setup.days + ahead)
    sought = len(covariance.matrix) > len(vector.position)
    parts = [whole.trend_slopes, whole.weekday_slopes, *([day_slopes(whole)] if sought else [])]
    slopes, drift = np.concatenate(parts, axis=2), _drift(whole, vector.setup.days)
    trend_slopes = np.concatenate([parts[0], 0 * parts[1], *parts[2:]], axis=2)

    def band(
        series: int, rows: IntervalCounts, slopes: np.ndarray, by_day: np.ndarray
    ) -> list[np.ndarray]:
        centre = np.maximum(rows.totals(whole.trend[:, series] * by_day), 1e-12)
        error = covariance.error(rows.totals(slopes[:, series] * by_day[:, None]))
        wander = np.linalg.norm(rows.totals(drift[:, series] * by_day[:, None]), axis=1)
        reach = covariance.critical * np.hypot(error, wander)
        # On a log scale; but going up from nearly nothing, that would reach any height.
        upper = (centre + 0.5) * np.exp(np.minimum(reach / (centre + 0.5), 50)) - 0.5
        return [centre, centre * np.exp(-reach / centre), upper]

    tables = {}
    for series, (fitted, later) in enumerate(zip(data.fitted, data.later, strict=True)):
        rows = _all_intervals(fitted, later, whole.setup.days, data.step)
        trend = band(series, rows, trend_slopes, np.ones(len(slopes)))
        expected, low, high = band(series, rows, slopes, whole.weekday_factors[:, series])
        noise = covariance.noises[series]
        known = np.isfinite(rows.values)
        residuals = noise.residuals(np.where(known, rows.values, 0), expected)
        chance = [noise.quantile((1 + side * LEVEL) / 2, expected) for side in (-1, 1)]
        most = np.maximum(problem.population, expected)
        columns = {
            "days": rows.lengths,
            "observed": rows.values,
            "fitted": known & (rows.last <= fitted.last[-1]),
            "trend": trend[0],
            "trend_lower": trend[1],
            "trend_upper": np.minimum(trend[2], most),
            "expected": expected,
            "lower": _combined(expected, low, chance[0], -1),
            "upper": np.minimum(_combined(expected, high, chance[1], 1), most),
            "residual": np.where(known, residuals, np.nan),
        }
        tables[str(fitted.quantity)] = pd.DataFrame(columns, data.calendar.index(rows.last))
    return tables


def _combined(centre: np.ndarray, curve: np.ndarray, chance: np.ndarray, side: int) -> np.ndarray:
    """Adds both distances from `centre` in quadrature, on a log scale that allows for zeros."""
    distances = [np.log((end + 0.5) / (centre + 0.5)) for end in (curve, chance)]
    return np.maximum((centre + 0.5) * np.exp(side * np.hypot(*distances)) - 0.5, 0)


def _drift(whole: ParameterVector, last_day: int) -> np.ndarray:
    """The effects of future changes as large as the recent ones: days x series x shocks."""
    ahead = whole.setup.days - last_day
    if not whole.changes or not ahead:
        return np.zeros((*whole.trend.shape, 0))
    stride = -(-ahead // _MOST_FUTURE_CHANGES)
    since = max(min(last_day - RECENT_CHANGE_DAYS, whole.changes[-2:][0]), 0)
    recent = whole.jumps[np.array(whole.changes) >= since]
    shock = np.sqrt(stride * np.sum(recent**2) / (last_day - since))
    return shock * whole.step_slopes(np.arange(last_day, whole.setup.days, stride))


def _all_intervals(
    fitted: IntervalCounts, later: IntervalCounts, last_day: int, step: int
) -> IntervalCounts:
    """The counts up to `last_day`, and blank ones in the gaps between and after them."""
    later = later[later.last <= last_day]
    known = [row for c in (fitted, later) for row in zip(c.first, c.last, c.values, strict=True)]
    length = 1 if fitted.quantity in STOCKS else step
    rows, covered = [], known[0][0] - 1
    for first, last, value in [*known, (last_day + 1, last_day + 1, np.nan)]:
        rows += [(end - length + 1, end, np.nan) for end in range(covered + length, first, length)]
        rows.append((first, last, value))
        covered = last
    return IntervalCounts(fitted.quantity, *map(np.array, zip(*rows[:-1], strict=True)))
