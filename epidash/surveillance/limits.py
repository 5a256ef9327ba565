"""What a method of detection says about each week, and the count distribution behind it."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.special import betainc, pdtrc


@dataclass(frozen=True)
class Limits:
    """Arrays with a row per tested week and a column per region. NaN is not tested."""

    expected: np.ndarray
    threshold: np.ndarray
    chance: np.ndarray  # of an alarm in a week in which nothing unusual happens
    years: np.ndarray  # the past years that the week is compared with; 0 for the recent weeks

    @classmethod
    def blank(cls, shape: tuple[int, ...]) -> Self:
        return cls(*(np.full(shape, np.nan) for __ in fields(cls)))

    def put(self, where: object, other: "Limits") -> None:
        """Writes `other` into the part of these arrays that the index `where` selects."""
        for name, values in vars(other).items():
            getattr(self, name)[where] = values

    def otherwise(self, other: "Limits") -> "Limits":
        """These limits, and those of `other` for the weeks that have none."""
        lacks = np.isnan(self.threshold)
        pairs = zip(vars(other).values(), vars(self).values(), strict=True)
        return Limits(*(np.where(lacks, theirs, own) for theirs, own in pairs))


def chance_above(count: np.ndarray, mean: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """The chance of more than `count`, for a negative binomial of variance `dispersion * mean`.

    A dispersion of 1 is a Poisson distribution.
    """
    count, mean, dispersion = np.broadcast_arrays(np.floor(count), mean, dispersion)
    chance = np.asarray(pdtrc(count, mean))
    wide = (dispersion > 1 + 1e-9) & (mean > 0)
    excess = dispersion[wide] - 1
    chance[wide] = betainc(count[wide] + 1, mean[wide] / excess, excess / dispersion[wide])
    return chance


def upper_quantile(alpha: float, mean: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
    """The smallest whole count whose `chance_above` is at most `alpha`."""
    # Cantelli's inequality bounds the search.
    low, high = np.zeros_like(mean), np.ceil(mean + np.sqrt(dispersion * mean / alpha))
    for __ in range(int(np.nanmax(high, initial=0)).bit_length()):
        middle = np.floor((low + high) / 2)
        is_enough = chance_above(middle, mean, dispersion) <= alpha
        low, high = np.where(is_enough, low, middle + 1), np.where(is_enough, middle, high)
    return high
