"""The curves and headline numbers of each run of a batch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.analysis.outcomes import share_of_steps_over
from epidash.analysis.reproduction import basic_reproduction_numbers
from epidash.models.mobility import MOBILITY
from epidash.simulation.ensemble.batches import Batch
from epidash.simulation.setup import Setup


@dataclass(frozen=True)
class Outputs:
    setup: Setup
    is_smooth: bool = True
    """A smooth curve's peak can be placed between two days."""

    @cached_property
    def sums(self) -> dict[str, tuple[str, ...]]:
        model = self.setup.model
        counted = [
            name for name in model.counters if name in ("infections", "deaths", "admissions")
        ]
        sums = {name: model.parts(name) for name in (*model.unsplit.people, *counted)}
        sums["total_infectious"] = model.with_role("infectious")
        patients = {"beds_in_use": model.beds, "icu_beds_in_use": model.icu_beds}
        return sums | {key: names for key, names in patients.items() if names}

    def _named(self, batch: Batch) -> dict[str, np.ndarray]:
        return dict(zip(self.sums, batch.curves.transpose(2, 0, 1), strict=True))

    def series(self, batch: Batch) -> dict[str, np.ndarray]:
        """Those that get bands, each by run and day."""
        curves = self._named(batch)
        curves.pop("admissions", None)
        if "infections" in curves:
            daily = np.diff(curves.pop("infections"), axis=1, prepend=np.nan)
            curves["new_infections"] = np.maximum(daily, 0)
        return curves

    def infected(self, batch: Batch, day: int) -> np.ndarray:
        return self._total(batch, self.setup.model.unsplit.infected, day)

    def population(self, batch: Batch) -> np.ndarray:
        return self._total(batch, self.setup.model.unsplit.people, 0)

    def _total(self, batch: Batch, names: tuple[str, ...], day: int) -> np.ndarray:
        return batch.curves[:, day, [list(self.sums).index(name) for name in names]].sum(axis=1)

    def outcomes(self, batch: Batch) -> pd.DataFrame:
        """A row for each run, with the meanings of `analysis.outcomes`."""
        model, curves = self.setup.model, self._named(batch)
        columns = {}
        # Programs may rely on the rows that `mobility` was released with.
        if model.has_r0 and model is not MOBILITY and not self.setup.past:
            r0 = basic_reproduction_numbers(model, batch.values, self.setup.strata)
            columns["r0"] = np.broadcast_to(r0, len(batch.curves))
        columns["peak"], columns["peak_day"] = self._peaks(curves["total_infectious"])
        new = curves["infections"][:, -1] if "infections" in curves else 0
        columns["infections"] = new + self.infected(batch, 0)
        with np.errstate(all="ignore"):
            columns["attack_rate"] = columns["infections"] / self.population(batch)
        columns |= {
            name: curves[name][:, -1] for name in ("admissions", "deaths") if name in curves
        }
        if model.beds:
            columns["peak_beds"], columns["peak_beds_day"] = self._peaks(curves["beds_in_use"])
        if self.setup.has_capacity:
            columns["days_over_capacity"] = self._days_over(batch, "beds_in_use", "capacity")
        if model.icu_beds:
            columns["peak_icu_beds"], __ = self._peaks(curves["icu_beds_in_use"])
        if self.setup.has_icu_capacity:
            days_over = self._days_over(batch, "icu_beds_in_use", "icu_capacity")
            columns["days_over_icu_capacity"] = days_over
        return pd.DataFrame(columns)

    def _days_over(self, batch: Batch, in_use: str, name: str) -> np.ndarray:
        days, schedule = np.arange(self.setup.days + 1), self.setup.schedule
        capacity = np.empty((len(batch.curves), len(days)))
        for begin, __ in schedule.stretches(0, np.inf):
            beds = schedule.values_on(begin, batch.values)[name]
            capacity[:, days >= begin] = np.reshape(beds, (-1, 1))
        over = share_of_steps_over(self._named(batch)[in_use], capacity)
        return over[:, self.setup.today :].sum(axis=1)

    def _peaks(self, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Size and day, from a parabola through the highest day and its neighbours."""
        runs, last = np.arange(len(curves)), self.setup.days
        first = self.setup.today
        top = first + curves[:, first:].argmax(axis=1)
        before, size, after = (curves[runs, np.clip(top + shift, 0, last)] for shift in (-1, 0, 1))
        bend = 2 * size - before - after
        is_round = self.is_smooth & (top > first) & (top < last) & (bend > 0)
        for change, __ in self.setup.schedule.stretches(0, last)[1:]:
            # Where an intervention cuts the rise short, the peak is a corner.
            is_round &= abs(top - change) >= 1
        shift = np.divide(after - before, 2 * bend, out=np.zeros(len(runs)), where=is_round)
        return size + shift * (after - before) / 4, top + shift
