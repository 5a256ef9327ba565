"""Whole people and chance events, from the flows of the declaration.

A flow that touches a small group fires one event at a time, at exact times. The others leap
over a short step by the weak trapezoidal rule (Anderson and Koyama, 2011), whose error in mean
and variance is of second order; a plain Poisson leap would delay the whole epidemic.

Each stratum has its own clock, or events in hundreds of districts would wait for one another. What
the other strata add to its infectious pressure is held for a fraction of a day, at the value
expected for the middle of that time, which is of second order too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from epidash.errors import input_error
from epidash.models.declaration import Model
from epidash.models.expressions import symbol
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import (
    Batch,
    Pace,
    Sums,
    batch_slices,
    sum_weights,
    with_season,
)
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import breakdown
from epidash.simulation.strata.axis import Strata
from epidash.simulation.strata.system import stratified_system
from epidash.simulation.system import stacked

SMALL_GROUP = 50
_TURNOVER = 0.06
"""The share of a group that may arrive or leave within one leap."""
_HEADROOM = 1.25
"""Rates drift within a step, so events are proposed this much too often and then thinned."""
_FREE_STEPS = 20_000
_STEPS_PER_DAY = 500
_MOST_PEOPLE = 1e15
_HELD_TURNOVER = 0.2
"""The share of a group that may arrive or leave while the other strata are held."""
_HELD_INFECTIONS = 0.02
"""How many one case may infect in other strata meanwhile, as long as an outbreak could die out.
Holding misses that case's recovery, which lowers the chance of dying out by up to half this share.
"""

_Rates = Callable[[np.ndarray, list[np.ndarray], np.ndarray], list[Any]]
"""The events a day of each flow, from the sizes, the constants and which columns these are."""


def counts_people(model: Model) -> bool:
    return model.counts_people and not (model.has_delays or model.with_role("external"))


def solve_stochastic(
    setup: Setup, runs: int, seed: int, sums: Sums, progress: Progress | None = None
) -> Iterator[Batch]:
    if not counts_people(setup.model):
        raise input_error(
            "Runs with chance need a model of whole people, without delays. "
            "Choose another model than {model}.",
            model=setup.model.key,
        )
    random, pace = np.random.default_rng(seed), Pace(progress)
    process, weights = _Process.of(setup, random), sum_weights(setup.system.names, sums)
    for part in batch_slices(runs, setup, len(sums) * len(setup.scales)):
        count = part.stop - part.start
        # A column for each stratum of each run.
        states = _whole_start(setup, count, random).reshape(len(weights), -1)
        curves = np.empty((states.shape[1], setup.days + 1, len(sums)))
        curves[:, 0] = states.T @ weights
        for span in _spans(setup, states):
            rates = _rates_during(setup, span, states)
            for day in process.advance(span, rates, states, curves, weights):
                pace((part.start + count * day / setup.days) / runs)
        yield Batch(setup.values, curves.reshape(count, -1, *curves.shape[1:]).sum(axis=1))


def _whole_start(setup: Setup, runs: int, random: np.random.Generator) -> np.ndarray:
    """Whole people by compartment, run and stratum."""
    if setup.strata is None:
        return np.repeat(setup.start.round()[:, None], runs, axis=1)
    # Rounding each stratum alone would leave none of ten cases in 400 districts. This keeps each
    # compartment's total, and each stratum's mean over the runs.
    running = setup.start.cumsum(axis=1)[:, None] + random.random((len(setup.start), runs, 1))
    return np.diff(np.floor(running), prepend=0)


def _spans(setup: Setup, states: np.ndarray) -> Iterator[tuple[float, float]]:
    """The periods over which nothing jumps, and the other strata can be held."""
    strata, infected = setup.strata, setup.model.infected
    if strata is None:
        yield from setup.stretches()
        return
    watched = sum_weights(setup.system.names, [infected, (*infected, "infections")]).T
    for time, end in setup.stretches():
        mixing = strata.mixing(time, setup.values_on(time))
        abroad = strata.people * (mixing @ (1 / strata.people)) - mixing.diagonal()
        fastest = setup.fastest_rate(time)
        while time < end:
            now, ever = (watched @ states).reshape(2, -1, len(abroad)).sum(axis=2)
            is_young = ((now > 0) & (ever < SMALL_GROUP)).any()
            steps = fastest * max(1 / _HELD_TURNOVER, is_young * abroad.max() / _HELD_INFECTIONS)
            begin, time = time, min(time + 1 / steps, end)
            yield begin, time


def _rates_during(setup: Setup, span: tuple[float, float], states: np.ndarray) -> _Rates:
    if setup.strata is None:
        return lambda state, constants, columns: setup.system.array_rates(list(state), constants)
    return _stratified_rates(setup, setup.strata, span, states)


def _stratified_rates(
    setup: Setup, strata: Strata, span: tuple[float, float], states: np.ndarray
) -> _Rates:
    (begin, end), system = span, stratified_system(setup.model)
    mixing = strata.mixing(begin, setup.values_on(begin))
    own, midway = mixing.diagonal(), setup.constants_from(begin)((begin + end) / 2)
    sizes = states.reshape(len(states), -1, len(own)) / setup.scales
    shape = sizes.shape[1:]

    def pressures(sizes: np.ndarray) -> tuple[list[Any], np.ndarray, np.ndarray]:
        inputs = system.inputs(sizes, midway, strata.shares)
        exerted = stacked(system.pressures(inputs, midway), *shape)
        return inputs, exerted, stacked([(mixing @ kind.T).T for kind in exerted], *shape)

    with np.errstate(all="ignore"):
        inputs, __, met = pressures(sizes)
        change = stacked(system.derivative([*inputs, *met, *met], midway)[:-1], *shape)
        inputs, exerted, met = pressures(np.maximum(sizes + (end - begin) / 2 * change, 0))
    outside = np.maximum(met - own * exerted, 0)
    held = stacked([setup.scales, own, *outside, *inputs[len(sizes) :]], *shape)
    held = held.reshape(len(held), -1)

    def rates(state: np.ndarray, constants: list[np.ndarray], columns: np.ndarray) -> list[Any]:
        scale, weight, *rest = held.take(columns, axis=1)
        inputs = [*state / scale, *rest[system.kinds :]]
        exerted = system.pressures(inputs, constants)
        met = [weight * here + there for here, there in zip(exerted, rest, strict=False)]
        return [rate * scale for rate in system.rates([*inputs, *met], constants)]

    return rates


@dataclass(frozen=True, eq=False)
class _Process:
    setup: Setup
    random: np.random.Generator
    changes: np.ndarray
    """What one event of each flow (column) does to each compartment and counter (row)."""
    watched: np.ndarray
    """The rows that rates depend on or draw from; the sizes of the others do not matter."""

    @classmethod
    def of(cls, setup: Setup, random: np.random.Generator) -> "_Process":
        names, flows = setup.system.names, setup.model.flows
        changes = np.array(
            [[(n in (f.target, *f.counts)) - (n == f.source) for f in flows] for n in names], float
        )
        used = [any(rate.has(symbol(name)) for rate in setup.system.rates) for name in names]
        return cls(
            setup, random, changes, np.flatnonzero(np.array(used) | (changes < 0).any(axis=1))
        )

    def advance(
        self,
        span: tuple[float, float],
        rates: _Rates,
        states: np.ndarray,
        curves: np.ndarray,
        weights: np.ndarray,
    ) -> Iterator[float]:
        """Takes `states` through `span` and fills in `curves`, yielding the day reached."""
        (begin, end), setup = span, self.setup
        values = setup.values_on(begin)
        constants = np.array(setup.system.constants(values, setup.values))
        runs, state = np.arange(states.shape[1]), states.copy()
        time, steps = np.full(len(runs), float(begin)), 0

        def rates_at(state: np.ndarray, time: np.ndarray) -> np.ndarray:
            declared = rates(state, with_season(setup, constants, time), runs)
            return self._checked(stacked(declared, len(time)), state, time)

        while len(runs):
            stop = np.minimum(np.floor(time) + 1, end)
            with np.errstate(all="ignore"):
                state, time = self._step(state, rates_at, time, stop)
            steps += 1
            if (arrived := (time == stop) & (time % 1 == 0)).any():
                curves[runs[arrived], time[arrived].astype(int)] = state[:, arrived].T @ weights
            if steps > _FREE_STEPS + _STEPS_PER_DAY * (time.min() - begin):
                raise input_error(
                    "From day {day} there are too many events to follow one by one. Use "
                    "smaller rates, or ranges instead of runs with chance.",
                    day=int(time.min()),
                )
            if steps % 100 == 1:
                yield time.mean()
            if (done := time >= end).any():
                states[:, runs[done]] = state[:, done]
                runs, time, state = runs[~done], time[~done], state.compress(~done, axis=1)

    def _step(
        self, state: np.ndarray, rates_at: Callable[..., Any], time: np.ndarray, stop: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        rates = rates_at(state, time)
        sizes, moves = state[self.watched], self.changes[self.watched]
        is_small = sizes < SMALL_GROUP
        is_single = abs(moves).T @ is_small > 0
        traffic = np.maximum((moves > 0) @ rates, (moves < 0) @ rates)
        longest = _TURNOVER / np.where(is_small, 0, traffic / sizes).max(axis=0)
        if season := self.setup.schedule.season:
            longest = np.minimum(longest, season.period / 200)
        proposals = _HEADROOM * (rates * is_single).sum(axis=0)
        proposed = time + self.random.standard_exponential(len(time)) / proposals
        reach = np.minimum(np.minimum(time + longest, stop), proposed)
        if (leaping := rates * ~is_single).any():
            half = (reach - time) / 2
            state = state + self.changes @ self._poisson(leaping * half)
            later = 2 * rates_at(state, time + half) * ~is_single - leaping
            state += self.changes @ self._poisson(np.maximum(later, 0) * half)
        if leaping.any() or season:
            rates = rates_at(state, reach)
        mark = np.where(reach == proposed, self.random.random(len(time)) * proposals, np.inf)
        chosen = ((rates * is_single).cumsum(axis=0) <= mark).sum(axis=0)
        fires = np.arange(len(rates))[:, None] == chosen
        return state + self.changes @ fires, reach

    def _poisson(self, means: np.ndarray) -> np.ndarray:
        return self.random.poisson(means).astype(float)

    def _checked(self, rates: np.ndarray, state: np.ndarray, time: np.ndarray) -> np.ndarray:
        if not state.all():
            # Nobody can leave an empty group, whatever the formula says.
            rates[(self.changes < 0).T @ (state <= 0).astype(float) > 0] = 0
        if not (rates.min() > -1e-9 and rates.max() < _MOST_PEOPLE and state.min() >= 0):
            if rates.min() < 0:
                raise input_error(
                    "A flow runs backwards, which events cannot do. Write it as two flows, "
                    "one each way."
                )
            raise breakdown(time.min())
        return np.maximum(rates, 0, out=rates)
