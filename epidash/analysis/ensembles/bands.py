"""Gathers batches of runs into bands and intervals, in bounded memory."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epidash.analysis.ensembles.outputs import Outputs
from epidash.i18n import _, format_fixed
from epidash.simulation.ensemble.batches import Batch
from epidash.simulation.setup import Setup

LEVELS = {"lower_95": 0.025, "lower_50": 0.25, "median": 0.5, "upper_50": 0.75, "upper_95": 0.975}
EXAMPLE_RUNS = 12
_MOST_KEPT_NUMBERS = 30_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Ensemble:
    """What many runs of one model say together.

    Attributes:
        runs: The number of runs.
        seed: The seed that gives these runs again.
        bands: A row for each `day`. The columns are (series, statistic), in the model's unit; the
            statistics are `lower_95`, `lower_50`, `median`, `upper_50`, `upper_95` and `mean`.
        outcomes: A row for each run and a column for each headline number, such as `peak`,
            `peak_day` and `infections`.
        intervals: A row for each headline number, with its median and its 50% and 95% intervals.
        chance_over_capacity: The share of runs that need more beds than there are on some day; None
            for a model without a bed capacity.
        warnings: Sentences on why the results may mislead.
    """

    setup: Setup
    seed: int
    bands: pd.DataFrame
    outcomes: pd.DataFrame
    examples: Mapping[str, np.ndarray]
    """The first `EXAMPLE_RUNS` runs of each series, as an array of run by row of `bands`."""
    warnings: tuple[str, ...]

    @property
    def runs(self) -> int:
        return len(self.outcomes)

    @property
    def intervals(self) -> pd.DataFrame:
        return intervals_of(self.outcomes)

    @property
    def chance_over_capacity(self) -> float | None:
        if "days_over_capacity" not in self.outcomes:
            return None
        return float((self.outcomes["days_over_capacity"] > 0).mean())


def intervals_of(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The quantiles over the runs, with a row for each outcome and a column for each level."""
    with np.errstate(invalid="ignore"):
        quantiles = np.quantile(outcomes.to_numpy(), list(LEVELS.values()), axis=0)
    return pd.DataFrame(quantiles.T, outcomes.columns, list(LEVELS))


class BandCollector:
    """Keeps each run's outcomes, and its curves on every `stride`-th day and on the last."""

    def __init__(self, outputs: Outputs, runs: int) -> None:
        self.outputs, self.runs = outputs, runs
        last = outputs.setup.days
        self.stride = math.ceil(runs * len(outputs.sums) * (last + 1) / _MOST_KEPT_NUMBERS)
        self.days = np.union1d(np.arange(0, last, self.stride), [last])
        self.kept: dict[str, np.ndarray] = {}
        self.outcomes: list[pd.DataFrame] = []
        self.filled = self.negative = 0

    def add(self, batch: Batch) -> None:
        place = slice(self.filled, self.filled + len(batch.curves))
        for name, curves in self.outputs.series(batch).items():
            if name not in self.kept:
                self.kept[name] = np.empty((len(self.days), self.runs), np.float32)
            self.kept[name][:, place] = curves[:, self.days].T
        self.outcomes.append(self.outputs.outcomes(batch))
        self.negative += int((batch.curves < 0).any(axis=(1, 2)).sum())
        self.filled = place.stop

    def fields(self, warnings: list[str]) -> dict[str, Any]:
        """The arguments of an `Ensemble`, apart from its seed. `warnings` come before its own."""
        columns: dict[tuple[str, str], np.ndarray] = {}
        outcomes = pd.concat(self.outcomes, ignore_index=True)
        for name, table in self.kept.items():
            quantiles = np.quantile(table, list(LEVELS.values()), axis=1)
            columns |= {(name, level): row for level, row in zip(LEVELS, quantiles, strict=True)}
            columns[name, "mean"] = table.mean(axis=1, dtype=float)
        return {
            "setup": self.outputs.setup,
            "bands": pd.DataFrame(columns, pd.Index(self.days, name="day")),
            "outcomes": outcomes,
            "examples": {
                name: t[:, :EXAMPLE_RUNS].T.astype(float) for name, t in self.kept.items()
            },
            "warnings": (*warnings, *self._warnings(outcomes)),
        }

    def _warnings(self, outcomes: pd.DataFrame) -> list[str]:
        peak_days = outcomes.filter(["peak_day", "peak_beds_day"])
        rising = int((peak_days == self.outputs.setup.days).any(axis=1).sum())
        candidates = [
            (
                rising if rising >= self.runs / 100 else 0,
                _(
                    "Runs that are still rising on the last day: {count} of {runs}. Their true "
                    "peaks and totals are higher than shown, so run more days."
                ),
            ),
            (
                self.negative,
                _(
                    "Runs in which a group falls below zero: {count} of {runs}. No real group can, "
                    "so do not rely on these results: narrow the ranges."
                ),
            ),
            (
                self.stride if self.stride > 1 else 0,
                _(
                    "To save memory, the bands are given in steps of {count} days. The headline "
                    "numbers use every day."
                ),
            ),
        ]
        return [
            sentence.format(count=format_fixed(count), runs=format_fixed(self.runs))
            for count, sentence in candidates
            if count
        ]
