"""How much a ratio of weekly counts wavers beyond Poisson chance: one rule for the trend and R."""

import numpy as np
from scipy.signal import lfilter

_MEMORY_DAYS = 56
_USUAL_EXCESS = 0.12  # standard deviation of the log ratio, as long as a series has shown none
_PRIOR_WEEKS = 1.0
_LARGEST_BEND = 4.0  # usual bends; a lockdown or a backlog is no chance
_BEND_VARIANCE = 10  # over a ratio's own, if the weeks err independently: (1 + 9 + 9 + 1) / 2
_FEW_WEEKS = 1.5


def excess_variance(log_ratios: np.ndarray, chance: np.ndarray, every: int = 1) -> np.ndarray:
    """The variance of each day's log ratio beyond its Poisson variance `chance`, from its past.

    It is judged by the ratio's second differences from week to week, to which a steady rise, fall
    or turn adds nothing. `log_ratios` has a value `every` so many days, and else NaN.
    """
    bends, poisson = np.full((2, log_ratios.size), np.nan)
    bends[14:] = np.abs(log_ratios[14:] - 2 * log_ratios[7:-7] + log_ratios[:-14])
    poisson[14:] = np.sqrt((chance[14:] + 2 * chance[7:-7] + chance[:-14]) / 4)
    # For a normal error, the standard deviation is 1.25 times the mean distance.
    spread = 1.25 * bends / np.sqrt(_BEND_VARIANCE)
    is_known = np.isfinite(spread + poisson)
    spread, poisson = np.where(is_known, [spread, poisson], 0)
    # Weeks with a handful of cases cannot show what is beyond chance.
    weights = is_known * every / 7 / (1 + (poisson / (3 * _USUAL_EXCESS)) ** 2)

    def faded(values: np.ndarray | float) -> np.ndarray:
        return lfilter([1], [1, -np.exp(-1 / _MEMORY_DAYS)], weights * values)

    weeks = faded(1.0) + _PRIOR_WEEKS
    expected = faded(poisson) / weeks
    prior = _PRIOR_WEEKS * _USUAL_EXCESS
    usual = (faded(spread) + prior) / weeks
    measured = (
        faded(np.minimum(spread, _LARGEST_BEND * np.maximum(usual, poisson))) + prior
    ) / weeks
    # Like Student's t, a variance from few weeks needs a wider interval.
    return (measured**2 - expected**2).clip(0) * (1 + _FEW_WEEKS / weeks)
