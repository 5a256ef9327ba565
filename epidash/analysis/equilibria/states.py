"""The states at which a model rests with no compartment negative."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import sympy
from scipy.optimize import least_squares, linprog
from scipy.sparse.csgraph import connected_components

from epidash.analysis.equilibria.elimination import (
    MAX_DEGREE,
    Solution,
    TooHardError,
    solve_exactly,
)
from epidash.models.declaration import Model
from epidash.models.expressions import symbol
from epidash.simulation.system import system_of

MAX_SWITCHES = 4
SEARCH_STARTS = 40
_SAME = 1e-11
"""Sizes that differ by less than this share of the population count as equal."""


@dataclass(frozen=True, eq=False)
class RestingSet:
    """One state, or a continuum of them."""

    corners: np.ndarray
    """A row per extreme state, from the most susceptible people to the fewest."""

    @property
    def directions(self) -> np.ndarray:
        """Orthonormal rows that span the continuum; there are none for a single state."""
        __, lengths, axes = np.linalg.svd(self.corners - self.corners[0], full_matrices=False)
        return axes[lengths > _SAME * self.corners.max()]

    def contains(self, other: "RestingSet", tolerance: float) -> bool:
        offsets, axes = other.corners - self.corners[0], self.directions
        return bool(abs(offsets - offsets @ axes.T @ axes).max() <= tolerance)


class RestingStates:
    """Finds the resting states of a model, as `sets`.

    Totals that the equations conserve keep their starting values. `is_complete` is False if the
    equations had to be searched numerically.
    """

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self.model, self.values, system = model, values, system_of(model)
        self.unknowns = [sympy.Dummy(nonnegative=True) for __ in model.compartments]
        self.start = np.array(system.start(values)[: len(self.unknowns)], dtype=float)
        self.population = self.start[self._mask(model.people)].sum() or 1.0
        at_rest = tuple(self._exactly(model.undelayed(rate)) for rate in model.rates)
        self.changes = list(model.balance(at_rest).values())[: len(self.unknowns)]
        laws = self._conserved_groups()
        self.conserved_totals = len(laws)
        self.equations = self.changes + [
            sympy.Add(*(self.unknowns[index] - _exact(self.start[index]) for index in group))
            for group in laws
        ]
        for index in np.flatnonzero([item.logarithmic for item in model.compartments]):
            unknown, is_fixed = self.unknowns[index], self.changes[index] == 0
            level = _exact((self.start if is_fixed else system.disease_free(values))[index])
            self.equations = [item.subs(unknown, level) for item in self.equations]
            self.equations[index] = unknown - level
        try:
            found, self.is_complete = list(self._solved()), True
        except TooHardError:
            found, self.is_complete = list(self._searched()), False
        tolerance = (_SAME if self.is_complete else 1e-6) * self.population
        self.sets: list[RestingSet] = []
        for item in sorted(found, key=lambda item: -len(item.directions)):
            if not any(kept.contains(item, tolerance) for kept in self.sets):
                self.sets.append(item)

    def _mask(self, names: tuple[str, ...]) -> np.ndarray:
        return np.isin(self.model.compartment_names, names)

    def _exactly(self, rate: sympy.Expr) -> sympy.Expr:
        """The rate in unknowns and fractions alone, with a symbol for each delayed value."""
        known = dict(zip(map(symbol, self.model.compartment_names), self.unknowns, strict=True))
        known |= {item.call: symbol(str(item.call)) for item in self.model.lags}
        floats = known | {symbol(name): sympy.Float(value) for name, value in self.values.items()}
        known |= {symbol(name): _exact(value) for name, value in self.values.items()}
        # Taken exactly, a power such as 1.000001 or 1e9 gives numbers with billions of digits.
        for power in rate.atoms(sympy.Pow):
            if not _is_small_integer(exponent := power.exp.xreplace(floats).evalf()):
                known[power] = power.base.xreplace(floats) ** exponent
        rate = rate.xreplace(known)
        kept = {p: p for p in rate.atoms(sympy.Pow) if not _is_small_integer(p.exp)}
        parts = sympy.preorder_traversal(rate)
        return rate.xreplace(
            kept | {n: _exact(n) for n in parts if n.is_number and not n.is_Rational}
        )

    def _conserved_groups(self) -> list[np.ndarray]:
        """Of the compartments that flows link, the groups whose total never changes."""
        # Delayed values are kept apart: flows that cancel only at rest conserve no total.
        names, rates = self.model.compartment_names, tuple(map(self._exactly, self.model.rates))
        changes = list(self.model.balance(rates).values())
        links = np.zeros((len(names), len(names)))
        for flow, rate in zip(self.model.flows, rates, strict=True):
            if flow.source and flow.target and rate != 0:
                links[names.index(flow.source), names.index(flow.target)] = 1
        count, labels = connected_components(links, directed=False)
        groups = [np.flatnonzero(labels == label) for label in range(count)]
        return [g for g in groups if sympy.expand_mul(sum(changes[i] for i in g)) == 0]

    def _solved(self) -> Iterator[RestingSet]:
        for equations, conditions in _smooth_branches(self.equations, MAX_SWITCHES):
            for solution in solve_exactly(equations, self.unknowns):
                # Fractions were cleared, so a solution may be a place where a rate is 0/0.
                if not any(item.xreplace(solution).has(sympy.nan, sympy.zoo) for item in equations):
                    yield from self._feasible_part(solution, conditions)

    def _feasible_part(
        self, solution: Solution, conditions: list[sympy.Expr]
    ) -> Iterator[RestingSet]:
        """The part of a solution where no compartment and none of `conditions` is negative."""
        bounded = [sympy.cancel(item.xreplace(solution)) for item in (*self.unknowns, *conditions)]
        if any(item.is_number and not item.is_nonnegative for item in bounded):
            return
        free, count = [x for x in self.unknowns if x not in solution], len(self.unknowns)
        if not free:
            yield RestingSet(np.array([bounded[:count]], dtype=float))
            return
        try:
            matrix, vector = sympy.linear_eq_to_matrix(bounded, free)
        except ValueError:
            raise TooHardError from None
        slopes = np.array(matrix, dtype=float)
        levels = -np.array(vector, dtype=float).ravel() / self.population
        people = self._mask(self.model.people)
        total, base = people @ slopes[:count], people @ levels[:count]
        smallest = linprog(total, -slopes, levels)
        if not smallest.success:
            return
        # A continuum without an end is followed as far as the starting population.
        room = 1 - base if smallest.fun + base <= 1 + 1e-9 else 2 * smallest.fun + base
        susceptible = self._mask(self.model.with_role("susceptible")) @ slopes[:count]
        goals = [-susceptible, *-slopes[:count][slopes[:count].any(axis=1)], total, susceptible]
        ends = [linprog(goal, [*-slopes, total], [*levels, room]) for goal in goals]
        corners = (np.array([end.x for end in ends if end.success]) @ slopes.T + levels)[:, :count]
        yield RestingSet(np.where(corners > _SAME, corners, 0) * self.population)

    def _searched(self) -> Iterator[RestingSet]:
        """Least squares from many starts, with and without infection. It may miss states."""
        misses = sympy.lambdify([self.unknowns], self.equations, cse=True)
        system, count = system_of(self.model), len(self.unknowns)
        constants, random = system.constants(self.values), np.random.default_rng(0)

        def state_of(shares: np.ndarray, present: np.ndarray) -> np.ndarray:
            state = np.zeros(count)
            state[present] = shares * self.population
            return state

        def residuals(shares: np.ndarray, present: np.ndarray) -> np.ndarray:
            return np.array(misses(state_of(shares, present)), dtype=float) / self.population

        infected = self._mask(self.model.infected)
        for attempt in range(SEARCH_STARTS):
            present = ~infected if attempt % 4 == 0 and not infected.all() else np.full(count, True)
            guess = 10 ** random.uniform(np.where(infected, -5, -1.5), 0)[present]
            with np.errstate(all="ignore"):
                try:
                    fit = least_squares(
                        residuals, guess, bounds=(0, np.inf), x_scale="jac", args=(present,),
                        xtol=1e-15, ftol=1e-15, gtol=None, max_nfev=100,
                    )  # fmt: skip
                except (ValueError, TypeError, np.linalg.LinAlgError):
                    continue
                state = state_of(np.where(fit.x > 1e-9, fit.x, 0), present)
                traffic = np.abs(system.array_rates(system.at_rest(state), constants)).sum()
                missed = np.abs(np.array(misses(state), dtype=float))
            if missed[:count].max() <= 1e-8 * traffic and missed.max() <= 1e-8 * self.population:
                yield RestingSet(state[None])


def _is_small_integer(exponent: sympy.Expr) -> bool:
    return bool(exponent.is_Number and float(exponent).is_integer() and abs(exponent) <= MAX_DEGREE)


def _exact(number: complex) -> sympy.Expr:
    """The fraction that was typed: 0.1 is a tenth, so rates that cancel on paper cancel here."""
    value = complex(number)
    return sympy.Rational(repr(value.real)) if np.isfinite(value) and not value.imag else sympy.nan


def _smooth_branches(
    equations: list[sympy.Expr], switches_left: int
) -> Iterator[tuple[list[sympy.Expr], list[sympy.Expr]]]:
    """The equations for each way their min and max can fall, and what must not be negative then."""
    switches = [item for equation in equations for item in equation.atoms(sympy.Min, sympy.Max)]
    if not switches:
        yield equations, []
        return
    if not switches_left:
        raise TooHardError
    switch = min(switches, key=lambda item: (item.count_ops(), str(item)))
    sign = 1 if switch.func is sympy.Max else -1
    for taken in switch.args:
        settled = [equation.xreplace({switch: taken}) for equation in equations]
        for case, conditions in _smooth_branches(settled, switches_left - 1):
            yield case, [*conditions, *(sign * (taken - other) for other in switch.args)]
