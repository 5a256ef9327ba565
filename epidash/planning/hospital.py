"""From expected cases to whole numbers of admissions, patients and deaths."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from epidash.inference.forecasting.draws import chance_levels, poisson_counts, single


def carried(inflow: np.ndarray, keep: np.ndarray | float, start: np.ndarray | float) -> np.ndarray:
    """A stock that keeps a share of itself from day to day and gains `inflow`: days x paths."""
    stock = np.empty((len(inflow), *np.broadcast(inflow[0], keep, start).shape), np.float32)
    for day, gain in enumerate(inflow):
        start = stock[day] = keep * start + gain
    return stock


def delayed(flow: np.ndarray, days: float, start: np.ndarray | float) -> np.ndarray:
    """A flow after an exponential delay with this mean. `start` is the result's last value."""
    return carried(flow / (1 + days), days / (1 + days), start)


def kept(stay: np.ndarray) -> np.ndarray:
    """The share of the patients who are still there a day later."""
    return 1 - 1 / stay


@dataclass(frozen=True, eq=False)
class Chance:
    """Fixed random numbers, days x paths, so that plans differ only by what they change."""

    normal: np.ndarray
    level: np.ndarray

    @classmethod
    def of(cls, normal: np.ndarray) -> Self:
        return cls(single(normal), chance_levels(normal).astype(np.int16))

    def counts(self, expected: np.ndarray) -> np.ndarray:
        return poisson_counts(expected, self.normal, self.level)


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one outcome follows from the cases that are weighted by its risk."""

    lags: tuple[tuple[float, float], ...]  # each delay's mean days, and its result on the last day
    scale: np.ndarray  # by path: makes the weighted cases equal to the cases on the last day
    risk: np.ndarray  # days x paths: the outcomes for each such case
    chance: Chance
    stay: np.ndarray | None = None  # by path, for patients who are counted while they stay
    start: np.ndarray | float = 0.0  # those patients on the last day

    def counts(self, weighted: np.ndarray) -> np.ndarray:
        flow = weighted * self.scale
        for days, last in self.lags:
            flow = delayed(flow, days, last)
        flow *= self.risk
        if self.stay is not None:
            flow = carried(flow, kept(self.stay), self.start)
        return self.chance.counts(flow)
