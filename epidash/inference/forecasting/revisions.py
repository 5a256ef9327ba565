"""Raises a table's last rows by the revisions that its earlier versions show to be usual."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from epidash.errors import input_error
from epidash.inference.forecasting.seasonal.weeks import or_zero
from epidash.inference.preparation.days import days_between, regular_table

_REVISED_DAYS = 21
_MOST_VERSIONS = 30
_MEMORY = 0.9  # a version
_LARGEST_PULL = 0.15  # of one revision's logarithm beyond the region's median
_PRIOR_VERSIONS = 2  # the weight of all regions' revision against a region's own


def with_usual_revisions(
    table: pd.DataFrame, step: int, earlier: Sequence[pd.DataFrame]
) -> np.ndarray:
    """The values of a regular table whose rows are `step` days apart, as they will likely end up.

    Each of the last rows gets the factor by which rows of its age have since been revised.
    """
    if isinstance(earlier, pd.DataFrame):
        raise input_error("Give the earlier versions as a list of tables like the latest one.")
    values, ages = table.to_numpy(copy=True), min(_REVISED_DAYS // step, len(table))
    pairs = [_then_and_now(old, table, step, ages) for old in list(earlier)[-_MOST_VERSIONS:]]
    if not (known := [pair for pair in pairs if pair is not None]):
        return values
    then, now = np.stack(known, axis=1)  # versions x ages x regions
    usable = (then > 0) & (now > 0)
    revisions = np.log(np.where(usable, now, 1) / np.where(usable, then, 1))
    # A handful of cases is revised by any factor, and a quiet week says little about a busy one.
    weights = usable * np.sqrt(or_zero(then / np.where(usable, then, 1e-30).max(axis=0)).clip(0, 1))
    weights *= _MEMORY ** np.arange(len(known))[::-1, None, None]
    common = _robust_mean(*(np.hstack(list(part)).T for part in (revisions, weights)))[:, None]
    weight = weights.sum(axis=0)
    share = weight / (weight + _PRIOR_VERSIONS)
    trust = 1 - 1 / (1 + weight.sum(axis=1, keepdims=True))
    values[-ages:] *= np.exp(
        share * _robust_mean(revisions, weights) + (1 - share) * trust * common
    )
    return values


def _then_and_now(
    old: pd.DataFrame, table: pd.DataFrame, step: int, ages: int
) -> np.ndarray | None:
    """The last rows of an `old` version, and the same in `table`; None if it is not older."""
    old, _step = regular_table(old)
    if old.index.inferred_type != table.index.inferred_type or not (
        old.index.isin(table.index).any() and old.columns.isin(table.columns).any()
    ):
        raise input_error("Give the earlier versions as a list of tables like the latest one.")
    later = days_between(old.index[-1], table.index[-1]) // step
    if not 0 < later <= len(table) - ages:
        return None
    now = table.iloc[-later - ages : -later]
    return np.stack([old.reindex_like(now).to_numpy(), now.to_numpy()])


def _robust_mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted mean along the first axis, with each value held close to the weighted median."""
    order = values.argsort(axis=0)
    ranked, running = (np.take_along_axis(part, order, 0) for part in (values, weights))
    running = running.cumsum(axis=0)
    median = np.take_along_axis(ranked, (running < running[-1] / 2).sum(axis=0)[None], 0)
    held = values.clip(median - _LARGEST_PULL, median + _LARGEST_PULL)
    return (weights * held).sum(axis=0) / (running[-1] + 1e-30)
