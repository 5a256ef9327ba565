"""The regressions as a table of regions would have taught them by each of its weeks."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from epidash.inference.forecasting.seasonal.predictors import HORIZONS, Predictors, RegionalMeans
from epidash.inference.forecasting.seasonal.prior import Prior, priors, robust_weights
from epidash.inference.forecasting.seasonal.weeks import (
    WeeklySeries,
    fading_mean,
    fading_sum,
    mean_of_known,
    or_zero,
    shifted,
)
from epidash.inference.preparation.days import in_pandemic

SCORED = 4
"""How many of the first `HORIZONS` make up a record."""
RECORD_MEMORY = 0.985  # a week
LARGEST_MISS = 5  # in expected absolute errors
_REFIT_WEEKS = 8
_MEMORY = 0.997  # a week
_PANDEMIC_WEIGHT = 0.1  # once it is over
_MOST_REGIONS = 60  # more of them add time, and next to nothing to the coefficients
_FEWEST_WEEKS = 4
_NORTHERN_ODDS = 0.5  # their logarithm, before there is a record
_RECORD_WEIGHT = 0.35
_OWN_SHARE = 0.4  # of a series' record against that of all regions
_LARGEST_LEAD = 1.4  # in expected absolute errors, that one forecast can earn
_WIDTH_MEMORY = 0.95
_WIDTH_PRIOR_WEEKS = 25


@dataclass(frozen=True, eq=False)
class Regressions:
    """Both regressions' forecasts, in units of each series' range.

    The arrays end in weeks x series x horizons. The northern regression comes first.
    """

    changes: np.ndarray  # 2 x ...
    errors: np.ndarray  # 2 x ...: the expected absolute error
    outcomes: np.ndarray

    def northern_lead(self) -> np.ndarray:
        """By how much the northern regression was closer, in the week that showed it."""
        northern, free = abs(self.outcomes - self.changes) / self.errors[1]
        lead = when_known((free - northern).clip(-_LARGEST_LEAD, _LARGEST_LEAD))
        return mean_of_known(lead[..., :SCORED], -1)

    def blended(self, northern: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The change and its expected error, if the northern regression has these weights."""
        weights = np.stack([northern, 1 - northern])[..., None]
        return (weights * self.changes).sum(axis=0), (weights * self.errors).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Pool:
    """What a table had taught by each of its weeks. Row 0 is the time before its first week."""

    first_day: int  # the last day of the table's first week
    regions: RegionalMeans
    coefficients: np.ndarray  # fits x horizons x 2 x predictors
    fits: np.ndarray  # by row: the latest fit
    northern_lead: np.ndarray  # by row: the regions' fading sum of `Regressions.northern_lead`
    width: np.ndarray  # rows x horizons: the regions' recent errors over the expected ones

    def weeks_by(self, days: np.ndarray) -> np.ndarray:
        """The position of the table's last week that is over on each day, were it to go on."""
        return (days - self.first_day) // 7

    def rows_by(self, days: np.ndarray) -> np.ndarray:
        return (self.weeks_by(days) + 1).clip(0, self.fits.size - 1)


def pool_of(table: WeeklySeries) -> Pool:
    """Fits a table. The last few tables of several regions are remembered."""
    if table.values.shape[1] == 1:
        return _fit(table)
    values = np.ascontiguousarray(table.values)
    return fit_remembered(values.tobytes(), len(values), table.last_day, table.dated, table.whole)


@lru_cache(maxsize=8)
def fit_remembered(values: bytes, weeks: int, last_day: int, dated: bool, whole: bool) -> Pool:
    return _fit(WeeklySeries(np.frombuffer(values).reshape(weeks, -1), last_day, dated, whole))


def regress(predictors: Predictors, coefficients: np.ndarray) -> Regressions:
    """Applies each week's `coefficients`, which are weeks x horizons x 2 x predictors."""
    parts = []
    for place, weeks in enumerate(HORIZONS):
        terms = predictors.stacked(predictors.of_change(weeks))
        changes = (coefficients[:, place] @ terms.swapaxes(0, 1)).swapaxes(0, 1)
        outcomes = predictors.series.outcome(weeks, predictors.rows)
        parts.append((changes, _expected_errors(predictors, weeks), outcomes))
    return Regressions(*(np.stack(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def northern_weight(own_lead: np.ndarray, regional_lead: np.ndarray, dated: bool) -> np.ndarray:
    """The northern regression's weight, from the fading sums of its lead."""
    lead = _OWN_SHARE * own_lead + (1 - _OWN_SHARE) * regional_lead
    return dated / (1 + np.exp(-_NORTHERN_ODDS - _RECORD_WEIGHT * lead))


def when_known(values: np.ndarray) -> np.ndarray:
    """Moves each horizon (the last axis) from the week of the forecast to that of its outcome."""
    return np.stack([shifted(values[..., at], weeks) for at, weeks in enumerate(HORIZONS)], axis=-1)


def _expected_errors(predictors: Predictors, weeks: int) -> np.ndarray:
    terms = predictors.stacked(predictors.of_error(weeks))
    return np.exp(np.tensordot(priors()[weeks].error_coefficients, terms, 1))


def _fit(table: WeeklySeries) -> Pool:
    regions = RegionalMeans.of(table)
    if (every := -(-table.values.shape[1] // _MOST_REGIONS)) > 1:
        table = replace(table, values=table.values[:, ::every])
    predictors = Predictors(table, regions, table.movement, slice(None))
    # Fits fall on fixed weeks of the calendar, so that they do not move as the table grows.
    numbers = table.days // 7 + 1
    fits = numbers // _REFIT_WEEKS - (numbers[0] - 1) // _REFIT_WEEKS
    coefficients = np.stack(
        [_coefficients(predictors, weeks, prior, fits) for weeks, prior in priors().items()], axis=1
    )
    past = regress(predictors, coefficients[fits])
    leads = past.northern_lead()
    lead = fading_sum(mean_of_known(leads, 1), RECORD_MEMORY)
    northern = northern_weight(fading_sum(leads, RECORD_MEMORY), lead[:, None], table.dated)
    changes, errors = past.blended(northern)
    misses = when_known((abs(past.outcomes - changes) / errors).clip(max=LARGEST_MISS))
    width = fading_mean(mean_of_known(misses, 1), _WIDTH_MEMORY, 1, _WIDTH_PRIOR_WEEKS)
    return Pool(
        int(table.days[0]),
        regions,
        coefficients,
        np.append(0, fits),
        np.append(0, lead),
        np.vstack([np.ones(len(HORIZONS)), width]),
    )


def _coefficients(predictors: Predictors, weeks: int, prior: Prior, fits: np.ndarray) -> np.ndarray:
    """Bayesian ridge regressions on the outcomes known by each fit: fits x 2 x predictors."""
    table = predictors.series
    terms, outcomes = predictors.stacked(predictors.of_change(weeks)), table.outcome(weeks)
    usable = ~np.isnan(outcomes) & (table.weeks_known >= _FEWEST_WEEKS)
    outcomes = or_zero(outcomes)
    # Weights from the prior's errors need no second pass, and so no later weeks.
    errors = outcomes - np.tensordot(prior.coefficients[1], terms, 1)
    weights = usable * robust_weights(errors, _expected_errors(predictors, weeks)[1])
    # The regions of one week tell much the same story.
    weights /= prior.mean_weight * np.sqrt(usable.sum(axis=1, keepdims=True).clip(1))

    rows = np.concatenate([terms, outcomes[None]]) * np.sqrt(weights)
    lasts = np.searchsorted(fits, np.arange(fits[-1] + 1))
    stops = (lasts + 1 - weeks).clip(0) * (np.arange(lasts.size) > 0)
    blocks = (rows[:, start:stop].reshape(len(rows), -1) for start, stop in _pairs(stops))
    products = np.array([block[:-1] @ block.T for block in blocks])
    sums = np.tensordot(_fit_weights(table, lasts), products, 1)[:, None]
    pull = sums[..., -1:] + prior.precision @ prior.coefficients[..., None]
    return np.linalg.solve(sums[..., :-1] + prior.precision, pull)[..., 0]


def _pairs(stops: np.ndarray) -> zip:
    return zip(np.append(0, stops[:-1]), stops, strict=True)


def _fit_weights(table: WeeklySeries, lasts: np.ndarray) -> np.ndarray:
    """The weight in each fit (rows) of the weeks that each fit added (columns)."""
    age = np.subtract.outer(*[np.arange(lasts.size)] * 2)
    unusual = table.dated & in_pandemic(table.days[lasts])
    weights = (age >= 0) * _MEMORY ** (_REFIT_WEEKS * age.clip(0))
    return weights * np.where(np.outer(~unusual, unusual), _PANDEMIC_WEIGHT, 1)
