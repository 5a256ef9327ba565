"""Chance events among strata or under a campaign, where all groups leap by one clock.

Each leap is one of the weak trapezoidal rule (Anderson and Koyama, 2011), whose error is of second
order. Two changes keep that order in groups of a few people: no more leave a group than it holds,
and infections by a case who recovers within the leap are taken back in part.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from epidash.simulation.campaigns import vaccines_of
from epidash.simulation.ensemble.events import (
    SMALL_GROUP,
    check_effort,
    checked_rates,
)
from epidash.simulation.setup import Setup
from epidash.simulation.strata.system import stratified_system
from epidash.simulation.system import stacked

_TURNOVER = 0.26
"""A leap's length times the fastest rate per head."""
_YOUNG = 3
"""Leaps are this many times shorter while an outbreak could still die out."""

_Rates = Callable[[np.ndarray, float], np.ndarray]


class Leaps:
    """Whole people, in arrays by compartment or flow, run and stratum."""

    def __init__(self, setup: Setup, random: np.random.Generator) -> None:
        self.setup, self.random = setup, random
        model, names = setup.model, setup.system.names
        self.changes = setup.system.flow_changes
        # Doses are handed out by count, so that chance cannot add to them.
        self.flows = [
            place
            for place, rate in enumerate(model.rates)
            if {str(name) for name in rate.free_symbols}.isdisjoint(model.inputs)
        ]
        self.moves = self.changes[:, self.flows]
        flows = [model.flows[place] for place in self.flows]
        exits: dict[str | int, list[int]] = {}
        for place, flow in enumerate(flows):
            exits.setdefault(flow.source or place, []).append(place)
        self.exits = list(exits.values())
        self.drained = [row for row, source in enumerate(exits) if isinstance(source, str)]
        self.sources = [names.index(source) for source in exits if isinstance(source, str)]
        self.contagion = [
            (place, names.index(flow.source))
            for place, flow in enumerate(flows)
            if "infections" in flow.counts and flow.source
        ]
        self.infected = np.isin(names, model.infected)
        self.ever_infected = np.isin(names, (*model.infected, "infections"))

    def run(self, states: np.ndarray, curves: np.ndarray, weights: np.ndarray) -> Iterator[float]:
        """Takes `states` through the run and fills in `curves`, yielding each day reached."""
        setup, doses, steps = self.setup, _Doses(self.setup, self.changes, self.random), 0
        for time, end in setup.stretches():
            rates_at, fastest = self._rates_from(time), setup.fastest_rate(time)
            if season := setup.schedule.season:
                fastest *= (1 + season.amplitude) / max(season.factor(time), 1e-3)
                fastest = max(min(fastest, 1e3), 20 / season.period)
            while time < end:
                stop, rates = min(math.floor(time) + 1, end), rates_at(states, time)
                pace = max(fastest * self._caution(states), self._fastest_exit(states, rates))
                leaps = math.ceil((stop - time) * pace / _TURNOVER - 1e-9) if rates.any() else 1
                reach = time + (stop - time) / leaps if leaps > 1 else stop
                if doses.give(states, (time + reach) / 2):
                    rates = rates_at(states, time)
                self._leap(states, rates, rates_at, time, reach)
                time, steps = reach, steps + 1
                check_effort(steps, time, time)
                if time % 1 == 0:
                    doses.give(states, time)
                    curves[:, int(time)] = states.sum(axis=2).T @ weights
                    yield time

    def _caution(self, states: np.ndarray) -> float:
        totals = states.sum(axis=2)
        is_young = (self.infected @ totals > 0) & (self.ever_infected @ totals < SMALL_GROUP)
        return _YOUNG if is_young.any() else 1

    def _fastest_exit(self, states: np.ndarray, rates: np.ndarray) -> float:
        leaving = self._leaving(rates)[self.drained]
        return float((leaving / np.maximum(states[self.sources], 1)).max(initial=0))

    def _leaving(self, rates: np.ndarray) -> np.ndarray:
        return np.array(
            [sum((rates[flow] for flow in row[1:]), rates[row[0]]) for row in self.exits]
        )

    def _leap(
        self, states: np.ndarray, rates: np.ndarray, rates_at: _Rates, time: float, reach: float
    ) -> None:
        half = (reach - time) / 2
        events = self._draw(states, rates * half)
        states += np.tensordot(self.moves, events, 1)
        later = 2 * rates_at(states, time + half) - rates
        for flow, source in self.contagion:
            # The rule asks for a negative rate where the infectious have just become fewer.
            over = np.nonzero((later[flow] < 0) & (events[flow] > 0) & (states[source] > 0))
            if len(over[0]):
                share = np.minimum(-later[flow][over] / rates[flow][over], 1)
                undone = self.random.binomial(events[flow][over].astype(np.int64), share)
                states[:, *over] -= np.outer(self.moves[:, flow], undone)  # type: ignore[arg-type]
        states += np.tensordot(self.moves, self._draw(states, np.maximum(later, 0) * half), 1)

    def _draw(self, states: np.ndarray, means: np.ndarray) -> np.ndarray:
        """The events of each flow. Those who leave a group are drawn first, and then their ways."""
        expected = self._leaving(means)
        leaving = self.random.poisson(expected)
        leaving[self.drained] = np.minimum(leaving[self.drained], states[self.sources])
        events = np.empty(means.shape)
        for (*others, last), people, rest in zip(self.exits, leaving, expected, strict=True):
            for flow in others:
                events[flow] = taken = _share_out(self.random, people, means[flow], rest)
                people, rest = people - taken, rest - means[flow]
            events[last] = people
        return events

    def _rates_from(self, day: float) -> _Rates:
        """The events a day of each flow, from `day` to the next change."""
        setup, strata = self.setup, self.setup.strata
        constants_at, scales = setup.constants_from(day), setup.scales
        if strata:
            system, shares = stratified_system(setup.model), strata.shares
            mixing = strata.mixing(day, setup.values_on(day))

        def rates_at(states: np.ndarray, time: float) -> np.ndarray:
            constants, shape = constants_at(time), states.shape[1:]
            with np.errstate(all="ignore"):
                if strata:
                    inputs = system.inputs(states / scales, constants, shares)
                    exerted = stacked(system.pressures(inputs, constants), *shape)
                    met = [(mixing @ kind.T).T for kind in exerted]
                    declared = system.rates([*inputs, *met], constants)
                else:
                    declared = setup.system.array_rates(list(states), constants)
                rates = stacked([declared[flow] for flow in self.flows], *shape) * scales
            return checked_rates(rates, self.moves, states, time)

        return rates_at


class _Doses:
    """Hands out the campaigns' doses in whole numbers, rounded down, to people picked at random."""

    def __init__(self, setup: Setup, changes: np.ndarray, random: np.random.Generator) -> None:
        self.setup, self.random = setup, random
        self.done: dict[str, np.ndarray] = {}
        self.changes = {
            name: changes[:, [name in map(str, rate.free_symbols) for rate in setup.model.rates]]
            for name in setup.model.inputs
        }

    def give(self, states: np.ndarray, day: float) -> bool:
        """Brings `states` up to `day`, and says whether anything was due."""
        is_any = False
        for vaccine in vaccines_of(self.setup.campaigns):
            phases = [phase for phase in self.setup.rollout if phase.vaccine == vaccine]
            for kind in ("given", "taking") if phases else ():
                name, until = vaccine.name(kind), day - (kind == "taking") * phases[0].delay
                due = np.floor(sum(phase.given_by(until) for phase in phases) + 1e-9)
                if (new := due - self.done.get(name, 0)).any():
                    self._move(states, self.changes[name], new)
                    self.done[name], is_any = due, True
        return is_any

    def _move(self, states: np.ndarray, changes: np.ndarray, doses: np.ndarray) -> None:
        if changes.min() == 0:
            states += changes[:, :1, None] * doses
            return
        groups = states[changes.argmin(axis=0)]
        rest = groups.sum(axis=0)
        left, moved = np.minimum(doses, rest).astype(np.int64), np.empty(groups.shape)
        for place, group in enumerate(groups):
            picked = _share_out(self.random, left, group, rest)
            rest = rest - group
            moved[place] = np.clip(picked, left - rest, group)
            left -= moved[place].astype(np.int64)
        states += np.tensordot(changes, moved, 1)


def _share_out(
    random: np.random.Generator, people: np.ndarray, part: np.ndarray, whole: np.ndarray
) -> np.ndarray:
    """How many of `people` fall to `part` of `whole`."""
    return random.binomial(people, np.minimum(part / np.maximum(whole, 1e-300), 1))
