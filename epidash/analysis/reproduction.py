"""R0 and the effective R, from the next-generation matrix of a declaration."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from epidash.models.declaration import Model
from epidash.simulation.run import Run
from epidash.simulation.strata.axis import Mixing, Strata, spectral_radii
from epidash.simulation.strata.system import stratified_system
from epidash.simulation.system import Compiled, stacked, system_of

_TRACE = 1e-30
"""Stands in for nobody where a flow is divided by its source to give a rate per head."""
_SLOWEST_EXIT = 1e-20
_UNBOUNDED = 1e12


def basic_reproduction_number(
    model: Model, values: Mapping[str, float], strata: Strata | None = None
) -> float | None:
    """None unless `Model.has_r0`; infinite where nobody stops being infectious."""
    if not model.has_r0:
        return None
    return float(basic_reproduction_numbers(model, values, strata)[0])


def basic_reproduction_numbers(
    model: Model, values: Mapping[str, Any], strata: Strata | None = None
) -> np.ndarray:
    """R0 of many runs at once: any of `values` may be an array."""
    system, values = system_of(model), {name: values[name] for name in model.defaults}
    count = max((np.size(value) for value in values.values()), default=1)
    if strata and model.profiles:
        runs = stacked(list(values.values()), count).T
        return np.array(
            [_uneven_r0(model, dict(zip(values, r, strict=True)), strata) for r in runs]
        )
    states = np.column_stack([np.broadcast_to(size, count) for size in system.disease_free(values)])
    # Without births and deaths, the population at rest is the one that the run starts with.
    start = dict(zip(system.names, system.start(values), strict=True))
    population = np.broadcast_to(sum(start[name] for name in model.people), count)
    states = np.where(np.isnan(states), population[:, None], states)
    radius = _spectral_radius(model, states, system.constants(values))
    if strata:
        # Without the disease all strata are alike, so the matrix is a Kronecker product.
        runs = stacked(list(values.values()), count).T
        radius *= [strata.contact_level(dict(zip(values, run, strict=True))) for run in runs]
    return np.where(np.isinf(states).any(axis=1), np.inf, radius)


def effective_reproduction_number(run: Run) -> np.ndarray | None:
    """At each of the run's times: the cases that one would cause if conditions stayed as then."""
    setup, model = run.setup, run.setup.model
    if not model.has_r0:
        return None
    course = setup.schedule.values_over(run.times, model, setup.values)
    if strata := setup.strata:
        local = setup.system.by_stratum({n: np.reshape(v, (-1, 1)) for n, v in course.items()})
        sizes = np.moveaxis(run.sizes / setup.scales, 1, 0)
        # The last time may be the first under another mixing.
        begins = [*(begin for begin, __ in setup.stretches()), run.times[-1]]
        firsts = np.searchsorted(run.times, begins).tolist()
        mixings = (
            (slice(first, following), strata.mixing(day, setup.values_on(day)))
            for day, first, following in zip(begins, firsts, [*firsts[1:], None], strict=True)
        )
        constants = setup.system.constants(local, setup.values)
        return _stratified_radius(model, strata, sizes, constants, mixings)
    constants = setup.system.constants(course, setup.values)
    return _spectral_radius(model, run.states[:, : len(model.compartments)], constants)


def steady_infected(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    """The people in each infected compartment while there is steadily one new case a day."""
    system = system_of(model)
    constants, start = system.constants(values), system.start(values)
    state = _with_traces(model, start)
    rates = system.array_rates(state, constants)
    entering = np.zeros(len(model.infected))
    for flow, rate in zip(model.flows, rates, strict=True):
        if "infections" in flow.counts:
            entering[model.infected.index(str(flow.target))] += rate
    stays = _generations(_moves(model, state, rates, (1,)), entering[None, :, None])[0, :, 0]
    sizes = dict(zip(model.infected, stays, strict=True))
    state = [sizes.get(name, size) for name, size in zip(system.names, state, strict=True)]
    cases = system.array_derivative(state, constants)[system.names.index("cases")]
    return {name: size / cases for name, size in sizes.items()}


def _spectral_radius(model: Model, states: np.ndarray, constants: Sequence[Any]) -> np.ndarray:
    """For one population, with a row of `states` for each result."""
    system, infected = system_of(model), model.infected
    state = system.at_rest(_with_traces(model, states.T))
    arrivals = np.zeros((len(states), len(infected), len(infected)))
    with np.errstate(all="ignore"):
        slopes = iter(_infection_slopes(model)(state, constants))
        for flow in model.flows:
            for column in range(len(infected) if "infections" in flow.counts else 0):
                arrivals[:, infected.index(str(flow.target)), column] += next(slopes)
        moves = _moves(model, state, system.array_rates(state, constants), states.shape[:1])
    generations = _generations(moves, arrivals)
    radius, usable = np.full(len(states), np.nan), np.isfinite(generations).all(axis=(1, 2))
    radius[usable] = np.abs(np.linalg.eigvals(generations[usable])).max(axis=1)
    return np.where(radius > _UNBOUNDED, np.inf, radius)


def _uneven_r0(model: Model, values: Mapping[str, float], strata: Strata) -> float:
    """R0 where parameters differ between the strata."""
    model = model.unsplit
    system = system_of(model)
    local = system.by_stratum(values)
    start = dict(zip(system.names, system.start(values), strict=True))
    sizes = stacked(system.at_rest(system.disease_free(local)), 1, len(strata.names))
    if np.isinf(sizes).any():
        return np.inf
    sizes[np.isnan(sizes)] = sum(start[name] for name in model.people)
    constants, mixing = system.constants(local, values), strata.mixing(0, values)
    return _stratified_radius(model, strata, sizes, constants, [(slice(None), mixing)])[0]


def _stratified_radius(
    model: Model,
    strata: Strata,
    sizes: np.ndarray,
    constants: Sequence[Any],
    mixings: Iterable[tuple[slice, Mixing]],
) -> np.ndarray:
    """A radius for each time. `sizes` are scaled, and by compartment, time and stratum.

    Each mixing comes with the times at which it holds.
    """
    system, shape = stratified_system(model), sizes.shape[1:]
    sizes = np.array(_with_traces(model, sizes))
    inputs = system.inputs(sizes, constants, strata.shares)
    kinds, infected, order = system.kinds, len(model.infected), _course_of_infection(model)
    with np.errstate(all="ignore"):
        # Infections are linear in the pressure met, so any will do.
        with_met = [*inputs, *[0.0] * kinds]
        rates = system.rates(with_met, constants)
        arrivals = stacked(system.slopes_by_met(with_met, constants), *shape)
        arrivals = arrivals.reshape(infected, kinds, *shape)
        if order is None:
            moves = _moves(model, inputs, rates, shape)
            days = _generations(moves, np.moveaxis(arrivals, (0, 1), (2, 3)))
            days = np.moveaxis(days, (2, 3), (0, 1))
        else:
            days = _generations_in_order(model, order, inputs, rates, arrivals)
        exerted = stacked(system.pressure_slopes(inputs, constants), *shape)
        passed_on = np.einsum("aits,ibts->tsab", exerted.reshape(kinds, infected, *shape), days)
    radius = np.concatenate([spectral_radii(mixing, passed_on[times]) for times, mixing in mixings])
    return np.where(radius > _UNBOUNDED, np.inf, radius)


@lru_cache(maxsize=64)
def _course_of_infection(model: Model) -> tuple[str, ...] | None:
    """The infected compartments in the order of passing through them; None if any is revisited."""
    sorter = TopologicalSorter(dict.fromkeys(model.infected, ()))
    for flow in model.flows:
        if "infections" not in flow.counts and {flow.source, flow.target} <= set(model.infected):
            sorter.add(str(flow.target), str(flow.source))
    try:
        return tuple(sorter.static_order())
    except CycleError:
        return None


def _generations_in_order(
    model: Model,
    order: Sequence[str],
    state: Sequence[Any],
    rates: Sequence[Any],
    arrivals: np.ndarray,
) -> np.ndarray:
    """`_generations` by substitution, which is far quicker. The compartments are the first axis."""
    days, infected = arrivals.copy(), model.infected
    for name in order:
        size = state[model.compartment_names.index(name)]
        exits = [
            (flow.target, rate / size)
            for flow, rate in zip(model.flows, rates, strict=True)
            if flow.source == name and "infections" not in flow.counts
        ]
        leaving, row = _SLOWEST_EXIT + sum(per_head for __, per_head in exits), infected.index(name)
        days[row] /= np.where((leaving > 0) & np.isfinite(leaving), leaving, np.nan)
        for target, per_head in exits:
            if target in infected:
                days[infected.index(target)] += per_head * days[row]
    return days


def _with_traces(model: Model, state: Iterable[Any]) -> list[Any]:
    return [
        np.maximum(size, _TRACE) if name in model.infected else size
        for name, size in zip(system_of(model).names, state, strict=False)
    ]


def _moves(
    model: Model, state: Sequence[Any], rates: Sequence[Any], shape: tuple[int, ...]
) -> np.ndarray:
    """The matrices V: the rates per head at which the infected move on or stop being infected."""
    infected = model.infected
    moves = np.zeros((*shape, 1, 1)) + _SLOWEST_EXIT * np.eye(len(infected))
    for flow, rate in zip(model.flows, rates, strict=True):
        if "infections" not in flow.counts and flow.source in infected:
            column = infected.index(flow.source)
            per_head = rate / state[model.compartment_names.index(flow.source)]
            moves[..., column, column] += per_head
            if flow.target in infected:
                moves[..., infected.index(flow.target), column] -= per_head
    return moves


def _generations(moves: np.ndarray, arrivals: np.ndarray) -> np.ndarray:
    """The days that `arrivals` spend in each infected compartment; NaN where V has no inverse."""
    usable = np.isfinite(moves).all(axis=(-2, -1)) & np.isfinite(arrivals).all(axis=(-2, -1))
    usable &= (np.diagonal(moves, axis1=-2, axis2=-1) > 0).all(axis=-1)
    usable[usable] = np.linalg.slogdet(moves[usable]).sign != 0
    days = np.full(arrivals.shape, np.nan)
    days[usable] = np.linalg.solve(moves[usable], arrivals[usable])
    return days


@lru_cache(maxsize=64)
def _infection_slopes(model: Model) -> Compiled:
    system = system_of(model)
    # A delay in infecting others changes when they are infected, but not how many.
    slopes = [
        model.slope(model.undelayed(rate), name)
        for flow, rate in zip(model.flows, system.rates, strict=True)
        if "infections" in flow.counts
        for name in model.infected
    ]
    return system.compile(slopes, arrays=True)
