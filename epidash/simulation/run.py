"""The result of one simulation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.errors import input_error
from epidash.i18n import _, format_number
from epidash.models.vaccination import PROTECTED, campaign_notes
from epidash.simulation.setup import Setup


@dataclass(frozen=True, eq=False)
class Run:
    """The course of one simulation.

    `run["I"]` is the size of a compartment or counter at each of `times`, summed over any strata;
    `run["I:Koblenz"]` is that of one stratum. Counters, such as "infections", are running totals
    since day 0. Sizes are in the model's unit, which is people except in `eco`.

    A campaign splits each living compartment in `names` into the unvaccinated (`I_u`), the
    protected (`I_v`) and those with a dose but no protection (`I_w`). `run["I"]` is still their
    sum, and `run["protected"]` and `run["unvaccinated"]` add up all compartments.

    Attributes:
        times: The day number of each row.
        names: The compartments and then the counters, such as "I" or "I:Koblenz".
        states: An array with a row for each of `times` and a column for each of `names`.
        sizes: The same numbers by time, compartment or counter, and stratum.
        warnings: Sentences on what makes this run doubtful, such as a compartment below zero.
    """

    setup: Setup
    names: tuple[str, ...]
    states: np.ndarray
    notes: tuple[str, ...] = ()
    """The solver's own warnings, which are part of `warnings`."""
    imported: np.ndarray | None = None
    """With strata, running totals of the infections that others caused, by time and stratum."""

    @cached_property
    def times(self) -> np.ndarray:
        return self.setup.times

    @cached_property
    def sizes(self) -> np.ndarray:
        """`states` by time, compartment or counter, and stratum. Without strata there is one."""
        return self.states.reshape(len(self.states), len(self.setup.system.names), -1)

    @cached_property
    def totals(self) -> np.ndarray:
        """`sizes` summed over the strata."""
        return self.sizes.sum(axis=2) if self.setup.strata else self.states

    def __getitem__(self, name: str) -> np.ndarray:
        if name in (plain := self.setup.system.names):
            return self.totals[:, plain.index(name)]
        whole, colon, stratum = name.partition(":")
        if whole in (sums := self.setup.model.sums):
            return self.total(tuple(part + colon + stratum for part in sums[whole]))
        if name not in self.names:
            raise input_error(
                "This run has no “{name}”. Use one of: {choices}.",
                name=name,
                choices=listing(dict.fromkeys((*sums, *plain, *self.names)), most=30),
            )
        return self.states[:, self.names.index(name)]

    def total(self, names: tuple[str, ...]) -> np.ndarray:
        """The sum of the compartments or counters `names` at each of `times`."""
        return sum((self[name] for name in names), np.zeros(len(self.sizes)))

    def by_stratum(self, *names: str) -> np.ndarray:
        """The sum of the compartments or counters `names`, by time and stratum."""
        rows = map(self.setup.system.names.index, self.setup.model.parts(*names))
        return self.sizes[:, list(rows)].sum(axis=1)

    def daily(self, counter: str) -> np.ndarray:
        """The daily increase of a running total.

        Args:
            counter: The name of the total, such as "infections" or "deaths".

        Returns:
            What it gained in the day up to each of days 1, 2, and so on.
        """
        return np.diff(self[counter][:: self.setup.points_per_day])

    def to_frame(self, *, counters: bool = False) -> pd.DataFrame:
        """The run as a table.

        Args:
            counters: Whether to add the running totals.

        Returns:
            A row for each `day`, with `date` if there is a start date, and a column for each
            compartment. With a campaign, the running totals end with the people `protected` now.
        """
        days = pd.RangeIndex(self.setup.days + 1, name="day")
        model, strata = self.setup.model, self.setup.strata
        shown = list(model.unsplit.compartment_names)
        if counters:
            shown += [*model.counters, *([PROTECTED] if model.sums else [])]
        table = np.hstack([self.by_stratum(name)[:: self.setup.points_per_day] for name in shown])
        if strata:
            shown = [f"{name}:{stratum}" for name in shown for stratum in strata.names]
        frame = pd.DataFrame(table, days, shown)
        if self.setup.start_date:
            frame.insert(
                0, "date", pd.date_range(self.setup.start_date, periods=len(days), unit="s")
            )
        return frame

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (
            *self.notes,
            *campaign_notes(self.setup.model),
            *self._moved_r0(),
            *self._negative_compartments(),
            *self._rebound_from_nobody(),
        )

    def _moved_r0(self) -> list[str]:
        model = self.setup.model
        uneven = [name for name, factors in model.profiles.items() if np.ptp(factors) > 0]
        if model.transmission != "R0" or {"R0", *self.setup.system.held}.isdisjoint(uneven):
            return []
        return [
            _(
                "The values by age make some groups more infectious than others, so this run's R₀ "
                "differs from the one that is set."
            )
        ]

    def _negative_compartments(self) -> list[str]:
        lowest = self.sizes.min(axis=2)
        return [
            _(
                "{name} falls below zero on day {day} (lowest value {lowest}). No real group can, "
                "so do not rely on this run: change the parameters or the solver."
            ).format(
                name=name,
                day=format_number(self.times[np.argmax(values < 0)]),
                lowest=format_number(values.min()),
            )
            for name, values in zip(self.setup.model.compartment_names, lowest.T, strict=False)
            if values.min() < 0
        ]

    def _rebound_from_nobody(self) -> list[str]:
        model = self.setup.model
        if not model.counts_people:
            return []
        infected = self.total(model.infected)
        gone = (infected < 0.5) & (np.maximum.accumulate(infected) >= 1)
        if not gone.any() or infected[np.argmax(gone) :].max() < 1:
            return []
        return [
            _(
                "From day {day} less than one person is infected, so a real outbreak would end. "
                "The later rise comes only if the disease is brought in again, at a time that the "
                "model cannot tell."
            ).format(day=format_number(self.times[np.argmax(gone)], 4))
        ]
