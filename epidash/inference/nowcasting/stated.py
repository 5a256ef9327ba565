"""A nowcast without dates of report, from the delay that the user knows to be usual."""

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtri, softmax

from epidash.inference.nowcasting.level import filter_levels, learn_dynamics
from epidash.inference.nowcasting.outstanding import case_size
from epidash.inference.nowcasting.sampling import DRAWS, draw_counts, level_errors

_CURVES = 64
_MEDIAN_DOUBT = 0.4  # standard deviation of the logarithm of the true median over the stated one
_SHAPES = (0.7, 4.0)  # of the gamma distribution, from a long tail to a fairly regular delay
_EVIDENCE_WEIGHT = 0.5  # the counts' own say in which curves are likely; they are not independent
_CLUMP = 2.0
_COMPLETE = 0.995
_LONGEST_DAYS = 365
_WARM_UP = 21


def delay_curves(usual_delay: float, step_days: int) -> np.ndarray:
    """Shares reported that suit a stated median delay in days: equally likely curves x steps.

    Step 0 is the series' last day or week. How long after its end the file was made is unknown,
    so the curves assume anything up to one further step.
    """
    # A lattice spreads the three unknowns evenly without random numbers.
    size, shape, lag = (np.outer([1, 19, 27], np.arange(_CURVES)) % _CURVES + 0.5) / _CURVES
    shape = _SHAPES[0] * (_SHAPES[1] / _SHAPES[0]) ** shape
    scale = usual_delay * np.exp(_MEDIAN_DOUBT * ndtri(size)) / gammaincinv(shape, 0.5)
    longest = min(np.quantile(scale * gammaincinv(shape, _COMPLETE), 0.9), _LONGEST_DAYS)
    days = np.arange((int(longest) // step_days + 2) * step_days) + 0.5 + step_days * lag[:, None]
    shares = gammainc(shape[:, None], days / scale[:, None])
    return shares.reshape(_CURVES, -1, step_days).mean(axis=2)


def sample_stated(
    counts: np.ndarray, curves: np.ndarray, cycle: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draws what will be added to the last of `counts`, which has a value or NaN for each step.

    Returns the additions (dates x draws), and the mean of the `curves` that suit the counts.
    """
    whole = bool((np.nan_to_num(counts) % 1 == 0).all())
    unit = case_size(counts, whole)
    by_age = np.pad(curves, [(0, 0), (0, counts.size)], constant_values=1)[:, : counts.size]
    shares = by_age[:, ::-1]
    dynamics = learn_dynamics(counts / unit, shares.mean(axis=0), cycle)
    rows = np.arange(counts.size)[-curves.shape[1] - _WARM_UP :]
    recent, shares = counts[rows] / unit, shares[:, rows]
    reported = np.tile(np.nan_to_num(recent), (len(curves), 1))
    levels = filter_levels(reported, shares * ~np.isnan(recent), rows[None], dynamics)

    weights = softmax(_EVIDENCE_WEIGHT * levels.evidence[:, ~np.isnan(recent)].sum(axis=1))
    curve = random.choice(len(curves), DRAWS, p=weights)
    missing = (levels.mean * (1 - shares))[curve].T
    missing *= level_errors(levels.variance[curve].T, weights @ shares, random)
    return unit * draw_counts(missing, _CLUMP, whole, random), weights @ curves
