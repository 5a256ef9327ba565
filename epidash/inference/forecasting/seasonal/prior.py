"""What the regressions assume before they see a file: how influenza-like illness moved in the US.

`python -m scripts.seasonal_prior` learns it. There are two regressions for each horizon. The
northern one knows the calendar of a northern winter; the free one has to learn any calendar.
"""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np

from epidash.resources import bundled_folder

PRIOR_FILE = bundled_folder("data") / "seasonal_prior.json"
NORTHERN_GROUPS = ("holidays", "calendar")
"""The groups of predictors whose coefficients are 0 in the free regression's prior."""
_HUBER = 1.5  # mean absolute errors beyond which a week's pull stops growing

# How many weeks of a single series the prior is worth, for the northern and the free regression:
# for all predictors, and for the groups that a file can soon teach better. A file has only one
# calendar a year to learn from, however many regions it has.
_STRENGTHS = ((30_000, 500, 300), (500, 300, 100))
_QUICK_GROUPS = (("trend",), ("seasons", "holidays"))


@dataclass(frozen=True, eq=False)
class Prior:
    """One horizon's prior. The first axis has the northern regression, then the free one."""

    coefficients: np.ndarray  # 2 x predictors of the change
    precision: np.ndarray  # 2 x predictors x predictors, in weeks of average weight
    error_coefficients: np.ndarray  # 2 x predictors of the error
    mean_weight: float  # of `robust_weights`


def robust_weights(errors: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Huber's weights for weeks with these errors, whose absolute size was `expected`."""
    return np.minimum(1, _HUBER * expected / (abs(errors) + 1e-9)) / expected**2


@cache
def priors() -> dict[int, Prior]:
    """The priors by weeks ahead."""
    learnt = json.loads(PRIOR_FILE.read_text(encoding="utf-8"))
    groups = np.array([name.split(":")[0] for name in learnt["predictors"]])
    return {
        int(weeks): Prior(
            np.array(prior["coefficients"]),
            _precision(np.array(prior["mean_products"]), groups),
            np.array(prior["error_coefficients"]),
            prior["mean_weight"],
        )
        for weeks, prior in learnt["horizons"].items()
    }


def _precision(products: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Adds up independent doubts about all coefficients and about each quick group's."""
    known = ~np.isin(groups, NORTHERN_GROUPS)
    free = np.where(np.outer(known, known) | np.eye(groups.size, dtype=bool), products, 0)
    precisions = []
    for matrix, (overall, *strengths) in zip((products, free), _STRENGTHS, strict=True):
        covariance = np.linalg.inv(matrix) / overall
        for quick, strength in zip(_QUICK_GROUPS, strengths, strict=True):
            block = np.ix_(np.isin(groups, quick), np.isin(groups, quick))
            covariance[block] += np.linalg.inv(matrix[block]) / strength
        precisions.append(np.linalg.inv(covariance))
    return np.array(precisions)
