"""Learns the seasonal member's prior: `python -m scripts.seasonal_prior ILINET.csv`.

The table has the percentage of outpatient visits for influenza-like illness, with a row per week
under its last day and a column per US state: the CDC's ILINet from October 2010 to September 2023,
as the Reich Lab keeps it in reichlab/flusion@ab82656e4724 (MIT licence). Only mean products of the
predictors and the coefficients are saved, none of the data.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epidash.inference.forecasting.seasonal.predictors import HORIZONS, Predictors, RegionalMeans
from epidash.inference.forecasting.seasonal.prior import NORTHERN_GROUPS, PRIOR_FILE, robust_weights
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries, mean_of_known, or_zero

SOURCE = (
    "Learnt by scripts/seasonal_prior.py from the US CDC's ILINet, 2010 to 2023, "
    "as kept in reichlab/flusion@ab82656e4724 (MIT licence)."
)
# Long and short files that start at different times of the year. The pandemic is left out.
SPANS = (
    ("2010-10", "2020-02"),
    ("2010-10", "2020-02"),
    ("2011-05", "2013-10"),
    ("2012-08", "2015-02"),
    ("2013-08", "2016-02"),
    ("2014-09", "2017-03"),
    ("2015-04", "2018-02"),
    ("2016-08", "2019-03"),
    ("2017-07", "2020-02"),
    ("2022-07", "2023-09"),
)
KINDS = ("counts", "counts", "rates")
RIDGE = 0.001
POOLED, ALONE = 16, 8  # series in each file


def imitated(states: np.ndarray, kind: str, random: np.random.Generator) -> np.ndarray:
    """Series such as users have: larger areas, noisier rates, and counts of one pathogen."""
    count = POOLED + ALONE
    sizes = np.where(random.random(count) < 0.25, random.integers(2, 12, count), 1)
    areas = (random.choice(states, size, replace=False, axis=1) for size in sizes)
    values = np.column_stack([mean_of_known(area, 1) for area in areas])
    if kind == "rates":
        return values * random.lognormal(0, 0.3 * random.random(count) ** 2, values.shape)
    # One pathogen lacks the summer's other colds, and rises more steeply.
    floor = np.nanquantile(values, 0.1, axis=0) * random.uniform(0, 1.5, count)
    softness = 0.3 * floor + 1e-3
    excess = softness * np.logaddexp(0, (or_zero(values) - floor) / softness)
    shape = excess ** random.uniform(1, 1.8, count)
    expected = shape / shape.mean(axis=0) * np.exp(random.uniform(0, np.log(3000), count))
    return random.poisson(expected) + 0 * values


def training_files(ilinet: pd.DataFrame) -> Iterator[Predictors]:
    random = np.random.default_rng(0)
    for first, last in SPANS:
        table = ilinet.loc[first:last]
        table = table.loc[:, (table > 0).mean() > 0.8]
        last_day = int(table.index.to_numpy("datetime64[D]")[-1].astype(int))
        for kind in KINDS:
            values = imitated(table.to_numpy(), kind, random)
            pooled = WeeklySeries(values[:, :POOLED], last_day, True, kind == "counts")
            alone, regions = replace(pooled, values=values[:, POOLED:]), RegionalMeans.of(pooled)
            yield Predictors(pooled, regions, pooled.movement, slice(None))
            unknown = replace(regions, trust=0 * regions.trust)
            yield Predictors(alone, unknown, alone.movement, slice(None))


def regression(
    change: np.ndarray, error: np.ndarray, outcomes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Fits the change and its absolute error in turn. The predictors are in rows.

    Returns both sets of coefficients, the mean products of `change`, and the mean weight.
    """
    weights, spread = np.ones(outcomes.size), None
    solve = np.linalg.inv(error @ error.T + np.eye(len(error))) @ error
    for _round in range(5):
        products = (change * weights) @ change.T / weights.sum() + RIDGE * np.eye(len(change))
        coefficients = np.linalg.solve(products, change @ (weights * outcomes) / weights.sum())
        misses = outcomes - coefficients @ change
        if spread is None:
            spread = solve @ np.log(1.4 * abs(misses) + 0.01)
        for _step in range(3):  # Fisher scoring of a gamma regression with a log link
            spread += solve @ ((abs(misses) / np.exp(spread @ error)).clip(max=5) - 1)
        weights = robust_weights(misses, np.exp(spread @ error))
    assert spread is not None
    return coefficients, spread, products, float(weights.mean())


def names(groups: dict[str, dict[str, np.ndarray]]) -> list[str]:
    return [f"{group}: {name}" for group, terms in groups.items() for name in terms]


def learn_horizon(files: list[Predictors], weeks: int) -> dict[str, Any]:
    parts = []
    for file in files:
        outcomes = file.series.outcome(weeks)
        usable = ~np.isnan(outcomes) & (file.series.weeks_known > 3)
        terms = (file.stacked(groups(weeks)) for groups in (file.of_change, file.of_error))
        parts.append((*(array[:, usable] for array in terms), outcomes[usable]))
    change, error, outcomes = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    northern, northern_error, products, _weight = regression(change, error, outcomes)
    kept, kept_error = (
        np.array([not name.startswith(NORTHERN_GROUPS) for name in names(groups(weeks))])
        for groups in (files[0].of_change, files[0].of_error)
    )
    free, free_error = np.zeros(kept.size), np.zeros(kept_error.size)
    free[kept], free_error[kept_error], _products, weight = regression(
        change[kept], error[kept_error], outcomes
    )
    return {
        "coefficients": np.round([northern, free], 5).tolist(),
        "error_coefficients": np.round([northern_error, free_error], 5).tolist(),
        "mean_weight": round(weight, 4),
        "mean_products": products.round(6).tolist(),
    }


def learn(ilinet: pd.DataFrame) -> dict[str, Any]:
    files = list(training_files(ilinet.asfreq("7D")))
    return {
        "source": SOURCE,
        "predictors": names(files[0].of_change(1)),
        "error_predictors": names(files[0].of_error(1)),
        "horizons": {str(weeks): learn_horizon(files, weeks) for weeks in HORIZONS},
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    learnt = learn(pd.read_csv(sys.argv[1], index_col=0, parse_dates=True))
    text = json.dumps(learnt, separators=(",", ":")).replace("],", "],\n")
    PRIOR_FILE.write_text(text + "\n", encoding="utf-8")
