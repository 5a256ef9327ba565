"""Sampled paths as tables of a median and ranges."""

import numpy as np
import pandas as pd

from epidash.cases.units import Form

RANGE_LEVELS = {
    "median": 0.5,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "lower_80": 0.1,
    "upper_80": 0.9,
    "lower_95": 0.025,
    "upper_95": 0.975,
}


def ranges(samples: pd.DataFrame) -> pd.DataFrame:
    """The median and the 50, 80 and 95% ranges of each row of `samples`."""
    values = np.quantile(samples, list(RANGE_LEVELS.values()), axis=1, method="inverted_cdf")
    return pd.DataFrame(values.T, samples.index, list(RANGE_LEVELS))


def by_week(samples: pd.DataFrame, form: Form = "count") -> pd.DataFrame:
    """Each path's totals over whole weeks, or a level's means, indexed by the weeks' last days."""
    return pd.DataFrame(weekly_paths(samples.to_numpy(), form), samples.index[6::7])


def weekly_paths(paths: np.ndarray, form: Form) -> np.ndarray:
    """`by_week` for an array of days x paths."""
    totals = paths[: len(paths) // 7 * 7].reshape(-1, 7, paths.shape[1]).sum(axis=1)
    return totals / 7 if form == "level" else totals
