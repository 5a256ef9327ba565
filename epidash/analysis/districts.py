"""What a run on districts means for each district."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.cases.regions.region import PER, Region
from epidash.dates import WEEK
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.strata.districts import Districts


@dataclass(frozen=True, eq=False)
class ByDistrict:
    """A run on `Districts` with one row a day. The arrays here are by day and district."""

    run: Run

    @property
    def setup(self) -> Setup:
        return self.run.setup

    @property
    def districts(self) -> Districts:
        assert isinstance(self.setup.strata, Districts)
        return self.setup.strata

    @property
    def region(self) -> Region:
        return self.districts.region

    @cached_property
    def weekly_cases(self) -> np.ndarray:
        """The cases of the 7 days up to each day. The study's model takes the infectious for them.

        Unless the run starts with an outbreak, the days before day 0 had as many cases as day 0.
        """
        run, setup = self.run, self.setup
        if "cases" not in setup.model.counters:
            return run.by_stratum(*setup.model.with_role("infectious"))
        system, totals = setup.system, run.by_stratum("cases")
        change = system.array_derivative(
            [*run.sizes[0] / setup.scales], system.constants(setup.values)
        )
        daily = change[system.names.index("cases")] * setup.scales * (not self.districts.outbreak)
        return totals - np.vstack([np.outer(range(-WEEK, 0), daily), totals])[:-WEEK]

    @cached_property
    def incidence(self) -> np.ndarray:
        """`weekly_cases` per 100,000 residents."""
        return self.weekly_cases / self.districts.people * PER

    @property
    def peak_day(self) -> int:
        """The day with the most `weekly_cases` in all districts together."""
        return int(self.weekly_cases.sum(axis=1).argmax())

    def level_on(self, day: int) -> float:
        """What the usual commuter flows are multiplied by on that day."""
        return self.districts.level_on(day, self.setup.values_on(day))

    @cached_property
    def reported(self) -> np.ndarray | None:
        """The reported `weekly_cases`, NaN where unknown; None if the run is not about them."""
        setup = self.setup
        if setup.start_date is None or self.districts.outbreak or not self.region.reports:
            return None
        return self.region.weekly_cases(setup.start_date, setup.days)

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row for each district; NaN where it is never reached, or has no infections to share.

        The outbreak has arrived once one whole resident has been infected.
        """
        run, infections = self.run, self.run.by_stratum("infections")
        assert run.imported is not None
        reached = run.by_stratum(*self.setup.model.infected)[0] + infections >= 1
        arrived, top, new = reached.any(axis=0), self.incidence.argmax(axis=0), infections[-1]
        unknown = np.full(len(new), np.nan)
        share = np.divide(run.imported[-1], new, unknown, where=arrived & (new > 0))
        return pd.DataFrame(
            {
                "arrival_day": np.where(arrived, run.times[reached.argmax(axis=0)], np.nan),
                "peak_day": np.where(arrived, run.times[top], np.nan),
                "peak_incidence": self.incidence.max(axis=0),
                "still_rising": arrived & (top == len(run.times) - 1),
                "infections": new,
                "share_from_elsewhere": np.where(share < 1e-12, 0, np.minimum(share, 1)),
            },
            pd.Index(self.region.names, name="district"),
        )
