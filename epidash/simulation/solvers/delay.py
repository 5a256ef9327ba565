"""The solver for delay equations: the method of steps, with a Taylor series for each step.

A delayed value is an earlier step's polynomial, expanded again about the delayed time. A step
ends where its polynomials still satisfy the equations within the tolerance. That check may look
back into the step itself, so a step can be longer than a delay.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
import sympy

from epidash.errors import InputError
from epidash.i18n import N_, _
from epidash.models.declaration import Lag, Model, lags_in
from epidash.models.expressions import symbol
from epidash.simulation import recurrence
from epidash.simulation.recurrence import SEASON, Recurrence, Series
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import Solver, breakdown
from epidash.simulation.system import system_of

ORDER = 10
TOLERANCE_FOR_SHARES = 1e-7
TOLERANCE_FOR_PEOPLE = 1e-11
"""Relative, per step. Where a delayed flow cancels an earlier one, single people must still be
told apart after millions have passed through."""
MAX_TRIES = 40_000
MAX_TRIES_PER_DAY = 20

_MOST_ECHOES = 300
_SAME_TIME = 1e-10
_NO_DELAY = 1e-8
_SMALL_SHARE = 1e-3
_UNRESOLVED = 1e-8
"""Of the population."""
_NEXT_TO_NOTHING = 1e-140

Measured = Mapping[str, Sequence[float]]
"""Compartments that follow measurements instead of their equations: sizes on days 0, 1, 2, ..."""
Explanation = Callable[[Mapping[str, float], float], InputError | None]
"""From the parameters, sizes and day of a breakdown to its cause, if that is known."""


def solve_delayed(setup: Setup) -> Run:
    return Run(setup, setup.system.names, integrate_delayed(setup), _unmatched_flows(setup))


def _unmatched_flows(setup: Setup) -> tuple[str, ...]:
    """Warns where an intervention parts a delayed outflow from the inflow that it repeats."""
    flows = list(zip(setup.model.flows, setup.model.rates, strict=True))
    shared = {
        str(name)
        for outflow, later in flows
        for inflow, earlier in flows
        if outflow.source and inflow.target == outflow.source and lags_in(later)
        for name in later.free_symbols & earlier.free_symbols
    }
    warning = _(
        "An intervention changes {name}, but a delayed flow uses its present value, not the one "
        "that held when those people entered. Too many or too few then leave, so do not rely on "
        "this run: use a chain of compartments instead of the delay."
    )
    return tuple(warning.format(name=name) for name in sorted(shared & _changed(setup)))


def integrate_delayed(
    setup: Setup,
    order: int = ORDER,
    step: float | None = None,
    *,
    measured: Measured | None = None,
    explain: Explanation = lambda values, day: None,
) -> np.ndarray:
    """Solves a model with any number of delays.

    Args:
        setup: The run to make.
        order: The degree of each step's polynomials.
        step: A fixed step in days, which turns the error control off.
        measured: Sizes that replace equations, joined by straight lines.
        explain: Asked for the cause if the run breaks down.

    Returns:
        A row for each of the setup's times, and a column for each compartment and counter.
    """
    stepper = _Stepper(setup, order, step, measured or {})
    times = setup.times.tolist()
    shown_starts, shown_series = [], []
    next_shown = 0
    try:
        for kink in stepper.kinks():
            stepper.pass_kink()
            while (start := stepper.time) < kink:
                series = stepper.advance(kink)
                if times[next_shown] <= stepper.time:
                    shown_starts.append(start)
                    shown_series.append(series)
                    next_shown = bisect_right(times, stepper.time)
    except (ArithmeticError, ValueError):
        sizes = zip(setup.system.names, stepper.sizes(np.array(stepper.state)), strict=True)
        cause = explain(stepper.values() | dict(sizes), stepper.time)
        raise cause or breakdown(stepper.time) from None

    piece = np.maximum(np.searchsorted(shown_starts, setup.times) - 1, 0)
    elapsed = setup.times - np.array(shown_starts)[piece]
    powers = np.vander(elapsed, order + 1, increasing=True)
    states = stepper.sizes(np.einsum("tnk,tk->tn", np.array(shown_series)[piece], powers))
    states[0] = stepper.start
    # What is negative by less than the solver resolves is zero, not a fault of the model.
    states[(states < 0) & (states > -stepper.unresolved)] = 0
    return states


def _changed(setup: Setup) -> set[str]:
    return {span.parameter for span in setup.schedule.all_spans}


def _slope(name: str) -> sympy.Symbol:
    """The constant that holds a measured compartment's change a day."""
    return symbol(f"{name}'")


@lru_cache(maxsize=32)
def _equations(model: Model, measured: tuple[str, ...]) -> dict[str, sympy.Expr]:
    return model.balance(system_of(model).rates) | {name: _slope(name) for name in measured}


@lru_cache(maxsize=32)
def _acting_lags(model: Model, measured: tuple[str, ...], zeros: frozenset[str]) -> tuple[Lag, ...]:
    """The delayed values that still matter while the parameters `zeros` are zero."""
    vanishing = {symbol(name): sympy.S.Zero for name in zeros - model.delay_parameters}
    return lags_in(*(change.xreplace(vanishing) for change in _equations(model, measured).values()))


@lru_cache(maxsize=32)
def _recurrence(
    model: Model, lags: tuple[Lag, ...], measured: tuple[str, ...], is_seasonal: bool, order: int
) -> Recurrence:
    """Its inputs are `lags`, then the season. Any other delayed value is the present one."""
    delayed = {item: sympy.Dummy(real=True) for item in lags}
    values = {item: delayed.get(item, symbol(item.compartment)) for item in model.lags}
    calls = {item.call: value for item, value in values.items()}
    equations = {symbol(n): rate.xreplace(calls) for n, rate in _equations(model, measured).items()}
    for name in _logarithms(model, measured):
        equations[symbol(name)] /= symbol(name)
        logarithms = {symbol(name), *(v for item, v in values.items() if item.compartment == name)}
        restored = {item: sympy.exp(item) for item in logarithms}
        equations = {
            key: sympy.expand_power_base(change.xreplace(restored), force=True)
            for key, change in equations.items()
        }
    return recurrence.derive_recurrence(
        recurrence.with_season(equations, str(model.transmission)) if is_seasonal else equations,
        [*system_of(model).constant_symbols, *map(_slope, measured)],
        [*delayed.values(), *([SEASON] if is_seasonal else [])],
        order,
        flat_roots=True,
    )


def _logarithms(model: Model, measured: tuple[str, ...]) -> list[str]:
    """The compartments that are followed as logarithms, since they can fall below any float."""
    return [c.name for c in model.compartments if c.logarithmic and c.name not in measured]


@dataclass
class _Past:
    """The polynomials of one delayed value: the one before day 0, and one for each step so far."""

    column: int
    delay: float
    before_start: Series
    series: list[Series] = field(default_factory=list)


class _Stepper:
    def __init__(self, setup: Setup, order: int, step: float | None, measured: Measured) -> None:
        model, names, given = setup.model, setup.system.names, tuple(measured)
        self.setup, self.order, self.measured, self.is_adaptive = setup, order, measured, not step
        self.season, self.exponent = setup.schedule.season, -1 / (order + 1)
        self.tolerance = TOLERANCE_FOR_PEOPLE if model.counts_people else TOLERANCE_FOR_SHARES
        self.tries_left = MAX_TRIES + MAX_TRIES_PER_DAY * setup.days
        self.value, self.shift = recurrence.evaluator(order), recurrence.shifter(order)
        self.step_end = recurrence.step_evaluator(order, len(names), len(model.compartments))
        self.logarithms = [names.index(name) for name in _logarithms(model, given)]

        start = dict(zip(names, setup.system.start(setup.values), strict=True))
        start |= {name: sizes[0] for name, sizes in measured.items()}
        self.start = list(start.values())
        self.state: Series = [self._followed(*item) for item in enumerate(self.start)]

        zeros = frozenset(n for n, value in setup.values.items() if not value) - _changed(setup)
        delays = {item: item.days(setup.values) for item in model.lags}
        lags = tuple(item for item in _acting_lags(model, given, zeros) if delays[item] > _NO_DELAY)
        self.pasts = []
        for item in lags:
            column = names.index(item.compartment)
            before = self._followed(column, model.history(item.compartment, setup.values))
            self.pasts.append(_Past(column, delays[item], [before, *[0.0] * (order - 1)]))
        self.recurrence = _recurrence(model, lags, given, self.season is not None, order)
        self.equations = _recurrence(model, lags, given, self.season is not None, 1)

        self.delays = {0.0, *(past.delay for past in self.pasts)}
        self.depth = order
        while (
            self.depth > 1
            and math.comb(len(self.delays) - 1 + self.depth, self.depth) > _MOST_ECHOES
        ):
            self.depth -= 1
        # A polynomial may be used before its start only if no kink can lie there unseen.
        self.lead = 0.5 if self.depth == order and not model.has_corners else 0.0

        population = sum(abs(start[name]) for name in model.people) or 1.0
        self.unresolved = _UNRESOLVED * population
        # Errors are relative to a compartment's size plus its floor.
        floors = {name: _SMALL_SHARE * (abs(size) or 1) for name, size in start.items()}
        floors |= dict.fromkeys(set(model.people) - set(model.infected), _SMALL_SHARE * population)
        self.floors = list((floors | dict.fromkeys(_logarithms(model, given), 1.0)).values())
        self.unseeded = [names.index(name) for name in model.infected]
        self.time, self.next_step = 0.0, step or 1.0
        self.starts: list[float] = []
        self.constants: list[float] = []

    def _followed(self, column: int, size: float) -> float:
        return math.log(size) if column in self.logarithms else float(size)

    def sizes(self, states: np.ndarray) -> np.ndarray:
        """Turns the logarithms in `states` back into sizes, in place."""
        states[..., self.logarithms] = np.exp(np.minimum(states[..., self.logarithms], 700))
        return states

    def values(self) -> dict[str, float]:
        return self.setup.values_on(self.time + _SAME_TIME)

    def kinks(self) -> list[float]:
        """The times at which a derivative jumps. Each delay hands a jump on, one order smoother."""
        last = self.setup.days
        causes = {start for start, __ in self.setup.schedule.stretches(0, last)}
        causes.update(range(last if self.measured else 0))
        echoes = set(map(sum, combinations_with_replacement(self.delays, self.depth)))
        days = np.unique(np.add.outer(list(causes), list(echoes)))
        days = np.append(days[days < last], last)
        # Of times that differ by rounding the last is kept, by which an intervention has begun.
        days = days[np.append(np.diff(days) > _SAME_TIME, True)]
        return days[days > _SAME_TIME].tolist()

    def pass_kink(self) -> None:
        day = int(self.time + _SAME_TIME)
        slopes = [sizes[day + 1] - sizes[day] for sizes in self.measured.values()]
        self.constants = self.setup.system.constants(self.values(), self.setup.values) + slopes

    def advance(self, kink: float) -> Sequence[Series]:
        """Takes one step, at most to `kink`, and returns its polynomials."""
        time = self.time
        self.starts.append(time)
        if self.unseeded:
            self._follow_troughs()
        inputs = self._input_series(min(self.next_step, kink - time))
        series = self.recurrence(self.state, self.constants, inputs)
        for past in self.pasts:
            past.series.append(series[past.column])
        while True:
            end = time + self.next_step
            if end >= kink - _SAME_TIME:
                end = kink
            step = end - time
            self.tries_left -= 1
            if self.tries_left < 0 or step == 0:
                raise OverflowError
            state, slopes = self.step_end(series, step)
            if not self.is_adaptive:
                break
            error = self._error(state, slopes, step) / self.tolerance
            # A step that a kink cut very short says nothing about how long the next may be.
            if error > 1 or step > self.next_step / 2:
                factor = 0.9 * error**self.exponent
                self.next_step = step * (0.2 if factor < 0.2 else 2.0 if factor > 2 else factor)
            if error <= 1:
                break
        self.time, self.state = end, state
        return series

    def _follow_troughs(self) -> None:
        """Once a compartment holds infected people, it keeps its relative accuracy.

        The depth of a trough sets the date of the next wave, however few are left in it.
        """
        for column in [c for c in self.unseeded if self.state[c] > self.floors[c]]:
            self.unseeded.remove(column)
            self.floors[column] = _NEXT_TO_NOTHING

    def _input_series(self, step: float) -> list[Series]:
        inputs, starts = [], self.starts
        # A polynomial holds as far before its start as after it, so one that starts in the
        # middle of the delayed stretch allows a longer step than the one that covers `then`.
        ahead = self.lead * step or _SAME_TIME
        for past in self.pasts:
            then = self.time - past.delay
            piece = bisect_right(starts, then + ahead, 0, len(past.series)) - 1
            while piece > 0 and starts[piece] - then > starts[piece + 1] - starts[piece]:
                piece -= 1
            if piece < 0:
                inputs.append(past.before_start)
            else:
                inputs.append(self.shift(past.series[piece], then - starts[piece]))
        if self.season:
            inputs.append(recurrence.season_series(self.season, self.time, self.order))
        return inputs

    def _error(self, state: Series, slopes: Series, step: float) -> float:
        """The step's relative error, from how far its polynomials miss the equations at its end."""
        end, inputs = self.time + step, []
        for past in self.pasts:
            then = end - past.delay
            piece = bisect_right(self.starts, then - _SAME_TIME) - 1
            if piece < 0:
                inputs.append(past.before_start[:1])
            else:
                inputs.append((self.value(past.series[piece], then - self.starts[piece]),))
        if self.season:
            inputs.append((self.season.factor(end),))
        try:
            required = self.equations(state, self.constants, inputs)
        except (ArithmeticError, ValueError):
            return math.inf
        miss = 0.0
        for slope, (size, change), floor in zip(slopes, required, self.floors, strict=False):
            miss += abs(slope - change) / (abs(size) + floor)
        # The miss grows like a high power of time, so its mean is a small part of its last value.
        return math.inf if math.isnan(miss) else miss * step / self.order + _NEXT_TO_NOTHING


SOLVER = Solver(
    "delay",
    N_("Method of steps (Taylor series)"),
    solve_delayed,
    accepts=lambda model: model.has_delays and not model.has_pollution,
)
