"""The seasonal member's forecast of each series, and its record on that series."""

from dataclasses import dataclass

import numpy as np

from epidash.inference.forecasting.seasonal.pool import (
    LARGEST_MISS,
    RECORD_MEMORY,
    SCORED,
    Pool,
    northern_weight,
    regress,
    when_known,
)
from epidash.inference.forecasting.seasonal.predictors import Predictors
from epidash.inference.forecasting.seasonal.weeks import (
    WeeklySeries,
    fading_mean,
    fading_sum,
    mean_of_known,
)

_RECORD_WEEKS = 104
_SHOWN_WEEKS = 18  # as far back as the other members have a record
_WIDTH_MEMORY = 0.93
_WIDTH_PRIOR_WEEKS = 40


@dataclass(frozen=True, eq=False)
class SeasonalProjection:
    """Forecasts of the cube root of a week's value plus `offset`.

    Row 0 is made in the series' last week, and each further row a week before. The columns of
    `centre`, `error` and `outcome` are the `HORIZONS`.
    """

    root: np.ndarray  # of the week in which the forecast is made
    offset: np.ndarray
    centre: np.ndarray
    error: np.ndarray  # the expected absolute error
    outcome: np.ndarray  # NaN where it is not yet known
    northern: float  # the weight of the northern winter's calendar


def project_seasons(
    series: WeeklySeries, reported: WeeklySeries, pool: Pool, open_days: int = 0
) -> list[SeasonalProjection]:
    """Forecasts each of `series` from its last known week, with what `pool` had learnt by then.

    `reported` has the same series in the pool's latest weeks by those of `series`, and as
    incomplete as the pool's. The pool learns nothing from its last `open_days`.
    """
    count = len(series.values)
    ends = count - 1 - np.argmax(~np.isnan(series.values[::-1]), axis=0)
    rows = slice(max(ends.min() - _RECORD_WEEKS, 0), None)
    days, ends = series.days[rows], ends - rows.start
    regions = pool.regions.at(pool.weeks_by(days))
    learnt = pool.rows_by(days - open_days)
    predictors = Predictors(series, regions, reported.movement[:, rows], rows)
    past = regress(predictors, pool.coefficients[pool.fits[learnt]])
    # A series' record must not depend on how far back the others in the batch reach.
    past.outcomes[np.arange(days.size)[:, None] < ends - _RECORD_WEEKS] = np.nan

    lead = fading_sum(past.northern_lead(), RECORD_MEMORY)
    northern = northern_weight(lead, pool.northern_lead[learnt, None], series.dated)
    changes, errors = past.blended(northern)
    errors *= pool.width[learnt, None]
    misses = when_known((abs(past.outcomes - changes) / errors).clip(max=LARGEST_MISS))
    misses = mean_of_known(misses[..., :SCORED], -1)
    errors *= fading_mean(misses, _WIDTH_MEMORY, 1, _WIDTH_PRIOR_WEEKS)[..., None]

    projections = []
    root, unit, offset = series.root[rows], series.range[rows], series.offset[rows]
    for column, end in enumerate(ends):
        at = np.arange(end, max(end - _SHOWN_WEEKS, -1), -1), column
        start, size = root[at][:, None], unit[at][:, None]
        centre, outcome = start + size * changes[at], start + size * past.outcomes[at]
        projections.append(
            SeasonalProjection(
                root[at], offset[at], centre, size * errors[at], outcome, northern[end, column]
            )
        )
    return projections
