"""The Moving Epidemic Method of Vega et al. (2013): thresholds from past seasons."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from epidash.errors import input_error
from epidash.inference.preparation.days import as_numbers

USUAL_SLOPE = 2.8
_POOLED_VALUES = 30
_EPIDEMIC_LEVEL = 0.95
_INTENSITY_LEVELS = (0.4, 0.9, 0.975)
_FEWEST_WEEKS = 10


@dataclass(frozen=True)
class Thresholds:
    """The weekly values above which an epidemic has begun, and has each intensity."""

    epidemic: float
    medium: float
    high: float
    very_high: float
    post_epidemic: float  # below which it is over

    @property
    def steps(self) -> tuple[float, float, float, float]:
        """The thresholds that a rising season passes in turn."""
        return self.epidemic, self.medium, self.high, self.very_high


def season_thresholds(
    seasons: pd.DataFrame, *, slope: float = USUAL_SLOPE, student_t: bool = False
) -> pd.Series:
    """Finds the epidemic and intensity thresholds of past seasons by the Moving Epidemic Method.

    Args:
        seasons: A column per past season and a row per week, in the order of the season, with
            counts or rates. Blanks between known weeks are interpolated, and blanks at either end
            dropped. It takes two seasons, and five or more are advised.
        slope: A season's epidemic grows by a week as long as that adds this percentage of the
            season's total.
        student_t: Whether to widen the limits for the small number of values behind them.

    Returns:
        The weekly values `epidemic`, above which the epidemic has begun, and `medium`, `high` and
        `very_high`, above which it has that intensity. They are in the unit of `seasons`.

    Raises:
        InputError: If there are fewer than two seasons, one of them has no cases or fewer than 10
            weeks, or the epidemics have no weeks before them.
    """
    if not isinstance(seasons, pd.DataFrame) or seasons.shape[1] < 2:
        raise input_error("Give a pandas DataFrame with a column for each of two or more seasons.")
    if not (isinstance(slope, int | float) and 0 < slope < 100):
        raise input_error("Give the slope as a percentage above 0 and below 100, such as 2.8.")
    values = as_numbers(seasons).T
    for name, season in zip(seasons.columns, values, strict=True):
        known = season[~np.isnan(season)]
        if len(known) < _FEWEST_WEEKS or known.min() < 0 or not 0 < known.max() < np.inf:
            raise input_error(
                "The season “{name}” needs some cases, at least {fewest} weeks, and no negative "
                "values. Correct it or leave it out.",
                name=name,
                fewest=_FEWEST_WEEKS,
            )
    found = thresholds_of(list(values), slope, student_t)
    if math.isnan(found.epidemic):
        raise input_error(
            "These seasons begin with their epidemics. Start each some weeks earlier."
        )
    return pd.Series(asdict(found), name="threshold").drop("post_epidemic")


def thresholds_of(
    seasons: Sequence[np.ndarray], slope: float = USUAL_SLOPE, student_t: bool = False
) -> Thresholds:
    """The thresholds from each season's weekly values; NaN where too few values bear on one."""
    each = max(round(_POOLED_VALUES / len(seasons)), 1)
    parts = []
    for season in map(_without_blanks, seasons):
        period = epidemic_period(season, slope)
        parts.append(np.split(season, [period.start, period.stop]))
    before, during, after = (
        np.concatenate([np.sort(values)[-each:] for values in part])
        for part in zip(*parts, strict=True)
    )
    shift = float((during == 0).any())
    medium, high, very_high = (
        math.exp(_upper_limit(np.log(during + shift), level, student_t)) - shift
        for level in _INTENSITY_LEVELS
    )
    epidemic, over = (_upper_limit(part, _EPIDEMIC_LEVEL, student_t) for part in (before, after))
    return Thresholds(epidemic, medium, high, very_high, over)


def epidemic_period(season: np.ndarray, slope: float = USUAL_SLOPE) -> slice:
    """The weeks of a season's epidemic: the fewest that hold most of its cases."""
    weeks = len(season)
    running = np.concatenate([[0], season.cumsum()])
    stops = np.arange(weeks + 1)[:, None] + np.arange(weeks)
    totals = running[stops.clip(max=weeks)] - running[:-1]  # by length and first week
    gains = np.diff(_smoother(weeks + 1) @ (100 * totals.max(axis=1) / running[-1]))
    length = max(int(np.argmax(gains < slope)), 1) if (gains < slope).any() else weeks
    first = int(np.argmax(totals[length, : weeks - length + 1].round(9)))
    return slice(first, first + length)


@cache
def _smoother(points: int) -> np.ndarray:
    """The matrix of a local linear regression with a Gaussian kernel one point wide."""
    away = np.arange(points) - np.arange(points)[:, None]
    kernel = np.exp(-(away**2) / 2)
    first, second = ((kernel * away**power).sum(axis=1, keepdims=True) for power in (1, 2))
    weights = kernel * (second - away * first)
    return weights / weights.sum(axis=1, keepdims=True)


def _without_blanks(season: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(season))
    return np.interp(np.arange(known[0], known[-1] + 1), known, season[known])


def _upper_limit(values: np.ndarray, level: float, student_t: bool) -> float:
    """The one-sided limit that a further value stays below with the chance `level`."""
    if (count := len(values)) < 2:
        return math.nan
    factor = stdtrit(count - 1, level) * math.sqrt(1 + 1 / count) if student_t else ndtri(level)
    return float(values.mean() + factor * values.std(ddof=1))
