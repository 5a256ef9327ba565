"""Districts as strata: commuters mix them, at a level that may change from day to day."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from epidash.cases.notes import listing
from epidash.cases.regions.region import Region
from epidash.errors import input_error
from epidash.i18n import _, format_fixed, format_number
from epidash.models.common import PEOPLE_LIMITS
from epidash.models.mobility import COUPLING, MOBILITY_LEVEL
from epidash.simulation.checks import checked_choice, checked_number
from epidash.simulation.schedule import day_number
from epidash.simulation.strata.axis import Mixing, Strata
from epidash.simulation.strata.commuting import Routes, VisitorMixing, WorkplaceMixing

_TOLERATED_WEIGHT = 1.25


@dataclass(frozen=True, eq=False)
class Districts(Strata):
    """The districts of a region, to run any model without delays on: `simulate(strata=...)`.

    The model gains the parameter `m`, which multiplies every commuter flow, and takes its
    population `N` from the region. Districts are given by name or key.

    Args:
        region: Populations and commuters, as `read_region` returns them.
        coupling: "workplace", where everyone mixes where they spend the day, or "visitors", where
            commuters infect the residents of their workplace.
        outbreak: The district that holds all the model's first cases (`I0`). Without one, they are
            shared out in proportion to the populations.
        start: People on day 0, as a number for each district by compartment, in place of the
            model's own start. Everyone else is susceptible.
        closed: Districts that nobody commutes into or out of.
        closed_from: The number of the first day of the closure.
        closed_until: The number of the first day without it; None if it is never lifted.
        daily_factors: What `m` is multiplied by on days 0, 1, 2 and so on; 1 after their end.
        notes: Sentences to add to the warnings of each run.
    """

    region: Region
    coupling: str = "workplace"
    outbreak: str | None = None
    _kw_only: KW_ONLY
    start: Mapping[str, Sequence[float] | np.ndarray] | None = None
    closed: Sequence[str] = ()
    closed_from: float = 0
    closed_until: float | None = None
    daily_factors: Sequence[float] = ()
    notes: tuple[str, ...] = ()

    parameters = (MOBILITY_LEVEL,)

    def __post_init__(self) -> None:
        checked_region(self.region)
        checked_choice(COUPLING, self.coupling)
        if self.outbreak is not None:
            self.region.position(self.outbreak)
        for name, sizes in (self.start or {}).items():
            by_district(name, sizes, self.region)
        for factor in self.daily_factors:
            checked_number("daily_factors", factor, (0, 1000))
        since, until = self.closed_days
        if self.closed_positions and until <= since:
            raise input_error("The closure ends before it has begun. Move its end after its start.")

    @property
    def names(self) -> Sequence[str]:
        return self.region.names

    @property
    def people(self) -> np.ndarray:
        return self.region.commuting.population

    @property
    def outbreak_shares(self) -> np.ndarray:
        if self.outbreak is None:
            return self.shares
        return 1.0 * (np.arange(len(self.names)) == self.region.position(self.outbreak))

    @cached_property
    def closed_positions(self) -> tuple[int, ...]:
        """Where the closed districts stand in the region's list."""
        several = self.closed if isinstance(self.closed, list | tuple) else [self.closed]
        return tuple(map(self.region.position, several))

    @cached_property
    def closed_days(self) -> tuple[float, float]:
        """The first day with and the first without the closure, which may be infinite."""
        until = self.closed_until
        return (
            day_number(_("The start of the closure"), self.closed_from, None),
            math.inf if until is None else day_number(_("The end of the closure"), until, None),
        )

    @property
    def jumps(self) -> set[float]:
        return {*self.closed_days, *(np.flatnonzero(np.diff([*self.daily_factors, 1])) + 1.0)}

    def closed_on(self, day: float) -> tuple[int, ...]:
        """The positions of the districts that are closed on that day."""
        since, until = self.closed_days
        return self.closed_positions if since <= day < until else ()

    def level_on(self, day: float, values: Mapping[str, float]) -> float:
        """What the usual commuter flows are multiplied by on that day."""
        return values["m"] * (self.daily_factors[int(day)] if day < len(self.daily_factors) else 1)

    def mixing(self, day: float, values: Mapping[str, float]) -> Mixing:
        routes, level = self._routes[self.closed_on(day)], self.level_on(day, values)
        if (emptied := level * routes.leaving > 1 + 1e-9).any():
            raise input_error(
                "At mobility level {level}, more people would leave these districts than live "
                "there: {names}. Keep the level below {highest}.",
                level=format_number(level),
                names=listing(np.array(self.names)[emptied]),
                highest=format_number(np.floor(100 / routes.leaving.max()) / 100),
            )
        return (WorkplaceMixing if self.coupling == "workplace" else VisitorMixing)(routes, level)

    @cached_property
    def _routes(self) -> dict[tuple[int, ...], Routes]:
        commuting = self.region.commuting
        return {closed: Routes(commuting, closed) for closed in {(), self.closed_positions}}

    def without_measures(self) -> Self:
        return replace(self, closed=()) if self.closed_positions else self

    def contact_level(self, values: Mapping[str, float]) -> float:
        """Always 1: the rows add up to 1 with `workplace`, and the columns with `visitors`."""
        return 1.0

    def warnings(self, values: Mapping[str, float]) -> tuple[str, ...]:
        # Everyone should have the usual contacts, but `visitors` gives commuter centres more.
        weights = self.mixing(0, values) @ np.ones(len(self.names))
        amplified = _(
            "The visitors coupling gives {name} {weight} times the usual contacts, which "
            "exaggerates infection in commuter centres. Prefer the workplace coupling."
        ).format(name=self.names[int(weights.argmax())], weight=format_number(weights.max(), 2))
        return (*self.notes, amplified) if weights.max() > _TOLERATED_WEIGHT else self.notes


def checked_region(region: Any) -> Region:
    if not isinstance(region, Region):
        raise input_error("The option “region” takes what epidash.read_region returns.")
    return region


def by_district(name: str, people: Any, region: Region) -> np.ndarray:
    """A checked number of people for each district, from a list or from text with commas."""
    people = people.split(",") if isinstance(people, str) else people
    if np.ndim(people) != 1 or len(people) != len(region.keys):
        raise input_error(
            "The option “{name}” needs one number for each of the {count} districts.",
            name=name,
            count=format_fixed(len(region.keys)),
        )
    return np.array([checked_number(name, value, PEOPLE_LIMITS) for value in people])
