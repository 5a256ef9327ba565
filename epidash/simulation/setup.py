"""Everything that determines one run, checked."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from epidash.errors import input_error
from epidash.i18n import _, format_fixed
from epidash.models.declaration import Model
from epidash.models.registry import get_model
from epidash.models.strata import population_parameter, stratified
from epidash.models.vaccination import UNVACCINATED
from epidash.settings import settings
from epidash.simulation.campaigns import (
    Campaign,
    campaign_values,
    checked_campaigns,
    with_campaigns,
)
from epidash.simulation.checks import (
    checked_choice,
    checked_count,
    checked_date,
    checked_number,
    checked_values,
)
from epidash.simulation.past import Past
from epidash.simulation.rollout import Phase, roll_out, supplies_of
from epidash.simulation.schedule import Intervention, Schedule, Seasonality, build_schedule
from epidash.simulation.strata.axis import Strata
from epidash.simulation.strata.study import OPTIONS, districts_from
from epidash.simulation.system import System, stacked, system_of


@dataclass(frozen=True, eq=False)
class Setup:
    """A model with all its values, its length in days, and what changes on the way."""

    model: Model
    values: Mapping[str, float]
    days: int
    solver: str
    preset: str | None = None
    start_date: dt.date | None = None
    schedule: Schedule = field(default_factory=Schedule)
    options: Mapping[str, Any] = field(default_factory=dict)
    """The model's choices, and whatever else its solver takes."""
    points_per_day: int = 1
    strata: Strata | None = None
    campaigns: tuple[Campaign, ...] = ()
    """With day numbers for dates. Their doses and the like are read from `values`."""
    past: Past | None = None
    unknown_beds: tuple[str, ...] = ()
    """The capacities that nobody has entered. Their values stand for beds without limit."""

    def __post_init__(self) -> None:
        # Worked out anew for every copy, so that it follows a changed dose or population.
        if self.model.inputs:
            supplies = tuple(supplies_of(self.rollout, self.scales if self.strata else None))
            object.__setattr__(self, "schedule", replace(self.schedule, supplies=supplies))

    @cached_property
    def rollout(self) -> tuple[Phase, ...]:
        """Who gets how many doses of the campaigns, and when."""
        if not self.campaigns:
            return ()
        living = np.isin(self.system.names, self.model.sums[UNVACCINATED])
        return roll_out(self.campaigns, self.values, self.start[living].sum(axis=0), self.strata)

    @property
    def system(self) -> System:
        return system_of(self.model)

    @property
    def today(self) -> int:
        """The day from which peaks and shortages count: the last fitted one, or else day 0."""
        return self.past.last_day if self.past and self.past.last_day < self.days else 0

    @property
    def has_capacity(self) -> bool:
        """Whether there is a number of beds to set the patients against."""
        return self.model.has_capacity and "capacity" not in self.unknown_beds

    @property
    def has_icu_capacity(self) -> bool:
        """Whether there is a number of intensive-care beds to set those patients against."""
        return self.model.has_icu_capacity and "icu_capacity" not in self.unknown_beds

    @property
    def can_rebound(self) -> bool:
        """Whether infection can return after a trough, whose depth then sets the date of that."""
        model, schedule = self.model, self.schedule
        at_risk = {flow.source for flow in model.flows if "infections" in flow.counts} - {None}
        is_refilled = model.is_replenished or any(flow.target in at_risk for flow in model.flows)
        has_jumps = schedule.changes or (self.strata and self.strata.jumps)
        return bool(is_refilled or has_jumps or schedule.season)

    @property
    def times(self) -> np.ndarray:
        return np.arange(self.days * self.points_per_day + 1) / self.points_per_day

    @cached_property
    def scales(self) -> np.ndarray:
        """Each stratum's population over the one that the model declares; [1] without strata."""
        if self.strata is None:
            return np.ones(1)
        sizes = dict(zip(self.system.names, self.system.start(self.values), strict=True))
        return self.strata.people / sum(sizes[name] for name in self.model.people)

    @cached_property
    def start(self) -> np.ndarray:
        """The sizes on day 0, with a row for each of `system.names` and a column per stratum."""
        whole = np.multiply(self.system.start(self.values), self.scales.sum())
        if self.strata is None:
            return whole[:, None]
        named = dict(zip(self.system.names, whole, strict=True))
        return self.strata.sizes_at_start(self.model, named)

    def values_on(self, day: float) -> dict[str, float]:
        """Every parameter under that day's interventions, without the season."""
        return self.schedule.values_on(day, self.values)

    def stretches(self) -> list[tuple[float, float]]:
        """The run, cut wherever a parameter or the mixing jumps, so that no step straddles one."""
        cuts = {day for stretch in self.schedule.stretches(0, self.days) for day in stretch}
        cuts |= {day for day in self.strata.jumps if 0 < day < self.days} if self.strata else set()
        return list(pairwise(sorted(cuts)))

    def fastest_rate(self, day: float) -> float:
        """The most people a day that one infected person moves between groups, on `day`."""
        start = np.array(self.system.start(self.values))
        constants = [np.reshape(item, (-1, 1)) for item in self.constants_from(day)(day)]
        nudge = 1e-7 * start.sum()
        # The first column nudges nobody.
        nudged = np.equal.outer(self.system.names, ["", *self.model.infected])
        with np.errstate(all="ignore"):
            change = self.system.array_derivative([*(start[:, None] + nudge * nudged)], constants)
        change_by_nudge = stacked(change, max(map(len, constants)), nudged.shape[1])
        slopes = abs(change_by_nudge - change_by_nudge[..., :1]) / nudge
        return float(slopes.max(initial=1e-3, where=np.isfinite(slopes)))

    def constants_from(self, day: float) -> Callable[[float], list[Any]]:
        """The system's constants as a function of time, from `day` to the next change.

        Each is a number, or an array if it differs between strata.
        """
        constants = self.system.constants(self.system.by_stratum(self.values_on(day)), self.values)
        season = self.schedule.season
        if season is None:
            return lambda time: constants
        index = list(self.model.defaults).index(str(self.model.transmission))
        unforced = constants[index]

        def forced(time: float) -> list[Any]:
            constants[index] = unforced * season.factor(time)
            return constants

        return forced

    def with_values(self, changes: Mapping[str, float]) -> Self:
        return replace(self, values=checked_values(self.model, {**self.values, **changes}))

    def after(self, past: Past, unknown_beds: Sequence[str] = ()) -> Self:
        """The same with the transmission that a fit found, up to the end of its data."""
        past.check(self.model)
        unlimited = {name: self.model.parameter(name).limits[1] for name in unknown_beds}
        return replace(
            self,
            values={**self.values, **unlimited},
            schedule=replace(self.schedule, history=past.history(self.model)),
            past=past,
            unknown_beds=tuple(unknown_beds),
        )

    def without_measures(self) -> Self | None:
        """The same without interventions, closures and campaigns, or None if it has none."""
        strata = self.strata and self.strata.without_measures()
        if strata is self.strata and not (self.schedule.spans or self.campaigns):
            return None
        return replace(self, schedule=replace(self.schedule, spans=()), strata=strata, campaigns=())

    def offering(self, name: str) -> Self:
        """The same with the parameter `name`, if it is one that the strata make only when asked."""
        if not self.strata or (strata := self.strata.offering([name])) is self.strata:
            return self
        model = self.model.unsplit
        added = tuple(item for item in strata.parameters if item.name not in model.defaults)
        model = with_campaigns(replace(model, parameters=model.parameters + added), self.campaigns)
        return replace(self, model=model, values=checked_values(model, self.values), strata=strata)

    def on(self, strata: Strata | None) -> Self:
        """The same on `strata`, whose population takes the place of the model's."""
        if strata is None or strata is self.strata:
            return self
        model = with_campaigns(
            _stratified(self.model.unsplit, _checked(strata), {}), self.campaigns
        )
        values = checked_values(model, _known(model, self.values))
        return replace(
            self,
            model=model,
            values=values,
            solver=default_solver(model),
            options={},
            strata=strata,
        )


def default_solver(model: Model) -> str:
    """The key of the solver that follows this kind of model accurately."""
    return "network" if model.has_strata else "delay" if model.has_delays else "adaptive"


def prepare(
    model: str | Model,
    parameters: Mapping[str, Any] | None = None,
    *,
    preset: str | None = None,
    days: int | None = None,
    start_date: dt.date | str | None = None,
    interventions: Sequence[Intervention] = (),
    seasonality: Seasonality | None = None,
    solver: str | None = None,
    options: Mapping[str, Any] | None = None,
    strata: Strata | None = None,
    campaigns: Sequence[Campaign] = (),
) -> Setup:
    """Checks the arguments of `simulate`, and fills in what they leave open."""
    model, given = get_model(model), dict(parameters or {})
    if strata is not None:
        strata = _checked(strata).offering([*given, *(item.parameter for item in interventions)])
        model = _stratified(model, strata, given)
    first_day = None if start_date is None else checked_date(_("The start date"), start_date)
    campaigns = checked_campaigns(campaigns, first_day)
    model = with_campaigns(model, campaigns)
    chosen = model.preset(preset) if preset else None
    changes = {
        **_known(model, chosen.values if chosen else {}),
        **campaign_values(campaigns),
        **given,
    }
    picked = {**(chosen.options if chosen else {}), **(options or {})}
    for choice in model.choices:
        value = changes.pop(choice.name, picked.get(choice.name, choice.default))
        picked[choice.name] = checked_choice(choice, value)
    values = checked_values(model, changes)
    if days is None:
        days = (chosen and chosen.days) or model.days
    days = checked_count(_("The number of days"), days, (1, settings().max_days))
    if model.has_strata and strata is None:
        strata = districts_from(picked, values, preset, first_day, days)
        picked = {name: value for name, value in picked.items() if name not in OPTIONS}
    return Setup(
        model=model,
        values=values,
        days=days,
        solver=solver or default_solver(model),
        preset=preset,
        start_date=first_day,
        schedule=build_schedule(model, values, interventions, seasonality, first_day),
        options=picked,
        strata=strata,
        campaigns=campaigns,
    )


def _known(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    """Leaves out what strata have replaced, such as a preset's population."""
    kept = model.defaults.keys() - model.profiles.keys()
    return {name: value for name, value in values.items() if name in kept}


def _checked(strata: Any) -> Strata:
    if not isinstance(strata, Strata):
        raise input_error(
            "“strata” takes an epidash.Districts or epidash.AgeGroups. Wrap the region in one, or "
            "use AgeGroups.of_country."
        )
    return strata


def _stratified(model: Model, strata: Strata, given: dict[str, Any]) -> Model:
    """Takes the population out of `given`, and refuses it unless it is that of the strata."""
    if model.has_strata:
        raise input_error(
            "This model already has districts or age groups. Add no others, or use a model such "
            "as sir."
        )
    total, name = float(strata.people.sum()), population_parameter(model)
    if name in given and abs(checked_number(name, given.pop(name), (0, np.inf)) - total) > 0.5:
        raise input_error(
            "The districts or age groups have {total} people in all. Leave out {name}.",
            total=format_fixed(total),
            name=name,
        )
    return stratified(model, total, strata.parameters, strata.start is not None, strata.profiles)
