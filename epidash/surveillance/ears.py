"""Method C2 of the Early Aberration Reporting System (EARS), on weekly counts."""

import numpy as np
from scipy.special import ndtri, stdtr

from epidash.surveillance.limits import Limits

USUAL_ALPHA = 0.001
_BASELINE = range(3, 10)  # weeks back; the gap keeps a slow rise out of its own baseline
_FEWEST_WEEKS = 5
# Skewed counts and the seasons triple the false alarms of normal ones; see benchmarks/alarms.py.
_WIDENING = 1.4


def ears_c2(
    history: np.ndarray, rows: np.ndarray, alpha: float, case: np.ndarray, min_sd: float | None
) -> Limits:
    """The limits of some weeks, each from the mean and the spread of seven recent weeks.

    The arguments are those of `farrington`. `min_sd` is the floor of the standard deviation; None
    is Poisson's, and at least one case.
    """
    past = rows - np.array(_BASELINE)[:, None]
    baseline = np.where(past[..., None] >= 0, history[past.clip(0)], np.nan)
    known = (~np.isnan(baseline)).sum(axis=0)
    weeks = np.where(known >= _FEWEST_WEEKS, known, np.nan)
    mean = np.nansum(baseline, axis=0) / weeks
    sd = np.sqrt(np.nansum((baseline - mean) ** 2, axis=0) / (weeks - 1))
    floor = np.maximum(np.sqrt(mean * case), case) if min_sd is None else min_sd
    margin = -ndtri(alpha) * np.maximum(sd, floor)
    # So few weeks tell mean and spread only roughly, which makes the tail Student's.
    error = np.maximum(_WIDENING * sd * np.sqrt(1 + 1 / weeks), 1e-100)
    return Limits(mean, mean + margin, stdtr(weeks - 1, -margin / error), 0 * mean)
