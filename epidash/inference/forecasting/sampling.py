"""Paths around the members' projections, as wide as the series' own past errors call for."""

import numpy as np

from epidash.inference.forecasting.blend import Blend
from epidash.inference.forecasting.draws import (
    USUAL_MISS,
    Draws,
    gamma_factors,
    poisson_counts,
    shock_loadings,
    single,
)
from epidash.inference.forecasting.kalman import FilteredStates
from epidash.inference.forecasting.members import Projections, growth_days

_PRIOR_WEEKS = 4  # the weight of the usual error against the series' own
_ERROR_MEMORY = 0.9  # a week
_LARGEST_MISS = 4
_FARTHEST = 3.5  # no path strays more than e^3.5 = 33 times from its projection
_LARGEST_RISE = 500  # over the highest day so far; nine doublings
_HEADROOM = 0.2  # upward errors shrink with this power of the height above the series' mean
_IMPORTS = 0.015  # cases a day, on average over paths; most paths get next to none
_BACKLOG_CHANCE = 0.6  # that the cases of silent last days arrive with the next report


def sample_paths(
    state: FilteredStates,
    present: Projections,
    seasonal: Blend | None,
    draws: Draws,
    widening: float = 1.0,
    whole: bool = True,
) -> np.ndarray:
    """Draws counts: a row for each day ahead, and a column per path.

    `widening` multiplies the size of the present members' errors. Unless counts are `whole`, chance
    moves them as far, but by any amount.
    """
    days = len(draws.shocks)
    loadings = _state_loadings(days) @ np.linalg.cholesky(state.covariance[-1])
    errors = single(loadings) @ draws.state + draws.shocks
    expected = _present_paths(state, present, errors, draws, widening)
    # Without cases from outside, a series at zero could never flare up again.
    expected += _by_day(_IMPORTS * growth_days(days)) * draws.imports
    if seasonal is not None:
        # Both sides err alike on a path, so that their quantiles are averaged.
        size = np.sqrt((loadings**2).sum(axis=1) + draws.shock_variance)
        expected *= _by_day(1 - seasonal.share)
        expected += _seasonal_part(seasonal, errors, size)

    noise = 1.0 if seasonal is None else seasonal.noise
    weekday = state.repaired.weekday(state.filled.size + np.arange(days))
    expected *= _reporting_factors(state, weekday, noise * state.noise, draws)
    highest = float(_LARGEST_RISE * (np.nanmax(state.repaired.counts) + 1))
    np.minimum(expected, highest, out=expected)
    expected[0] += state.repaired.owed * (draws.backlog < _BACKLOG_CHANCE)
    if whole:
        return poisson_counts(expected, draws.chance, draws.chance_level)
    return (expected * gamma_factors(float(noise) / (expected + 1e-9), draws.chance)).astype(float)


def _by_day(values: np.ndarray) -> np.ndarray:
    return single(values)[:, None]


def _present_paths(
    state: FilteredStates, present: Projections, errors: np.ndarray, draws: Draws, widening: float
) -> np.ndarray:
    """Expected counts on an average weekday, from the filter's `errors` on the log scale."""
    width = widening * _learnt_width(state, present.origins, present.past) / _FARTHEST
    # There is more room to surprise upwards from a trough than from a record high.
    centre = np.exp(present.ahead.mean(axis=0))
    height = np.log((centre + 1) / (state.filled.mean() + 1)).clip(-2, 3)
    upwards = np.exp(-_HEADROOM * (1 - state.youth) * height)
    paths = np.maximum(errors, 0)
    paths *= _by_day(width * (upwards - 1))
    paths += float(width) * errors
    np.tanh(paths, out=paths)
    paths *= _FARTHEST
    # Each path has its own blend of the members, so their disagreement widens the fan.
    paths += single(present.ahead.T) @ draws.blends
    return np.exp(paths, out=paths)


def _seasonal_part(seasonal: Blend, errors: np.ndarray, size: np.ndarray) -> np.ndarray:
    root = errors * _by_day(seasonal.error / size)
    root += _by_day(seasonal.root)
    root *= root * root
    root -= seasonal.offset
    np.maximum(root, 0, out=root)
    root *= _by_day(seasonal.share)
    return root


def _state_loadings(days: int) -> np.ndarray:
    """How today's level and growth (columns) move the level on each day ahead (rows)."""
    return np.column_stack([np.ones(days), growth_days(days)])


_BY_STATE = _state_loadings(14).reshape(2, 7, -1).mean(axis=1)
_BY_SHOCKS = (shock_loadings(14).reshape(2, 7, -1).mean(axis=1) ** 2).sum(axis=1)


def _learnt_width(state: FilteredStates, origins: np.ndarray, projections: np.ndarray) -> float:
    """How far earlier forecasts of the next two weeks missed, over how far they should have."""
    ahead = origins[:, None] + 1 + np.arange(14)
    counts = np.append(state.repaired.counts, np.full(7, np.nan))[ahead].reshape(-1, 2, 7)
    expected = (np.exp(projections[:, :14]) * state.repaired.weekday(ahead)).reshape(-1, 2, 7)
    known = ~np.isnan(counts)
    observed = np.where(known, counts, 0).sum(axis=2) + 1
    forecast = (expected * known).sum(axis=2) + 1

    variance = np.einsum("wi,oij,wj->ow", _BY_STATE, state.covariance[origins], _BY_STATE)
    variance += _BY_SHOCKS + state.noise / 7 + 1 / forecast
    misses = (np.abs(np.log(observed / forecast)) / np.sqrt(variance)).clip(max=_LARGEST_MISS)

    # Weeks with next to no cases say nothing about how well growth can be foreseen.
    telling = known.mean(axis=2) * (1 - 5 / (np.maximum(observed, forecast) + 4))
    weights = _ERROR_MEMORY ** np.arange(origins.size)[:, None] * telling / 2
    total = _PRIOR_WEEKS + (weights * misses).sum() / USUAL_MISS
    return float(total / (_PRIOR_WEEKS + weights.sum()))


def _reporting_factors(
    state: FilteredStates, weekday: np.ndarray, noise: float, draws: Draws
) -> np.ndarray:
    """The weekday's factor, with `noise` that shows in weekly totals, and cases that change day."""
    busy = weekday.clip(1)
    reach = min(np.sqrt(1.5 * max(state.repaired.overdispersion**2 - noise, 0)), 0.5)
    factors = draws.shifted * _by_day(weekday * reach / busy)
    factors += _by_day(weekday)
    factors *= gamma_factors(_by_day(noise / busy), draws.lasting)
    return factors
