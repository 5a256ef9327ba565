"""Chance events in one population, where each run has its own clock.

A flow that touches a small group fires one event at a time, at exact times. The others leap
over a short step by the weak trapezoidal rule (Anderson and Koyama, 2011), whose error in mean
and variance is of second order; a plain Poisson leap would delay the whole epidemic.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from epidash.errors import input_error
from epidash.models.expressions import symbol
from epidash.simulation.ensemble.batches import with_season
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import breakdown
from epidash.simulation.system import stacked

SMALL_GROUP = 50
_TURNOVER = 0.06
"""The share of a group that may arrive or leave within one leap."""
_HEADROOM = 1.25
"""Rates drift within a step, so events are proposed this much too often and then thinned."""
_FREE_STEPS = 20_000
_STEPS_PER_DAY = 500
_MOST_PEOPLE = 1e15


class Events:
    """Whole people, in arrays by compartment or flow, and run."""

    def __init__(self, setup: Setup, random: np.random.Generator) -> None:
        self.setup, self.random, self.changes = setup, random, setup.system.flow_changes
        system = setup.system
        used = [any(rate.has(symbol(name)) for rate in system.rates) for name in system.names]
        self.watched = np.flatnonzero(np.array(used) | (self.changes < 0).any(axis=1))
        """The rows that rates depend on or draw from; the sizes of the others do not matter."""

    def run(self, states: np.ndarray, curves: np.ndarray, weights: np.ndarray) -> Iterator[float]:
        """Takes `states` through the run and fills in `curves`, yielding the day reached."""
        for span in self.setup.stretches():
            yield from self._advance(span, states[:, :, 0], curves, weights)

    def _advance(
        self, span: tuple[float, float], states: np.ndarray, curves: np.ndarray, weights: np.ndarray
    ) -> Iterator[float]:
        (begin, end), setup = span, self.setup
        values = setup.values_on(begin)
        constants = np.array(setup.system.constants(values, setup.values))
        runs, state = np.arange(states.shape[1]), states.copy()
        time, steps = np.full(len(runs), float(begin)), 0

        def rates_at(state: np.ndarray, time: np.ndarray) -> np.ndarray:
            declared = setup.system.array_rates(list(state), with_season(setup, constants, time))
            return checked_rates(stacked(declared, len(time)), self.changes, state, time)

        while len(runs):
            stop = np.minimum(np.floor(time) + 1, end)
            with np.errstate(all="ignore"):
                state, time = self._step(state, rates_at, time, stop)
            steps += 1
            if (arrived := (time == stop) & (time % 1 == 0)).any():
                curves[runs[arrived], time[arrived].astype(int)] = state[:, arrived].T @ weights
            check_effort(steps, time.min() - begin, time.min())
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


def check_effort(steps: int, elapsed: float, day: float) -> None:
    """Refuses to go on after more steps than the days `elapsed` warrant."""
    if steps > _FREE_STEPS + _STEPS_PER_DAY * elapsed:
        raise input_error(
            "From day {day} there are too many events to follow one by one. Use "
            "smaller rates, or ranges instead of runs with chance.",
            day=int(day),
        )


def checked_rates(
    rates: np.ndarray, changes: np.ndarray, state: np.ndarray, time: Any
) -> np.ndarray:
    """The flows' rates as events can follow them."""
    if not state.all():
        # Nobody can leave an empty group, whatever the formula says.
        drawing = np.flatnonzero((changes < 0).any(axis=0))
        rates[drawing] = np.where(state[changes.argmin(axis=0)[drawing]] > 0, rates[drawing], 0)
    if not (rates.min() > -1e-9 and rates.max() < _MOST_PEOPLE and state.min() >= 0):
        if rates.min() < 0:
            raise input_error(
                "A flow runs backwards, which events cannot do. Write it as two flows, "
                "one each way."
            )
        raise breakdown(np.min(time))
    return np.maximum(rates, 0, out=rates)
