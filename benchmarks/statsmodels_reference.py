"""The improved Farrington method as a plain loop, with two statsmodels GLMs for each week."""

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM


def glm_thresholds(counts: pd.Series, weeks: int, years: int = 4) -> list[tuple[float, float]]:
    """The expected count and the threshold of each of the last `weeks`. The index holds Mondays."""
    found = []
    for today in counts.index[-weeks:]:
        days = [(today - (today - pd.DateOffset(years=n))).days for n in range(years + 1)]
        same = [round(day / 7) for day in days]
        level = np.zeros(same[-1] + 4, int)
        for year in range(years):
            between = np.arange(same[year + 1] - 4, same[year] + 3, -1)
            for number, part in enumerate(np.array_split(between, 9)):
                level[part] = number + 1
        lags = np.arange(27, len(level))
        past = counts.to_numpy(float)[counts.index.get_loc(today) - lags]
        design = np.column_stack([np.eye(10)[level[lags]], -lags / 52])[~np.isnan(past)]
        past = past[~np.isnan(past)]
        mean, dispersion = _reweighted(past, design if years >= 3 else design[:, :-1])
        if mean > past.max():
            mean, dispersion = _reweighted(past, design[:, :-1])
        if dispersion > 1:
            threshold = stats.nbinom.ppf(0.975, mean / (dispersion - 1), 1 / dispersion)
        else:
            threshold = stats.poisson.ppf(0.975, mean)
        found.append((mean, threshold))
    return found


def _reweighted(counts: np.ndarray, design: np.ndarray) -> tuple[float, float]:
    first = GLM(counts, design, Poisson()).fit()
    dispersion = max(first.pearson_chi2 / first.df_resid, 1)
    leverage = first.get_hat_matrix_diag(observed=False)
    residuals = first.resid_anscombe_unscaled / np.sqrt(dispersion * (1 - leverage))
    weights = np.where(residuals > 2.58, residuals, 1) ** -2.0
    second = GLM(counts, design, Poisson(), var_weights=weights / weights.mean()).fit()
    return np.exp(second.params[0]), max(second.pearson_chi2 / second.df_resid, 1)
