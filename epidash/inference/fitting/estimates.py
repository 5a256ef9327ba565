"""Parameters, R0 and the periods of a solution, each with its interval."""

from dataclasses import dataclass

import numpy as np

from epidash.analysis.reproduction import basic_reproduction_number, effective_reproduction_number
from epidash.errors import InputError
from epidash.inference.fitting.covariance import FitCovariance
from epidash.inference.fitting.optimise import Solution, approach, maximise
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.inference.fitting.profile import IntervalMethod, Target, coordinate
from epidash.inference.fitting.result import Estimate
from epidash.inference.fitting.search import ASSUMED_WITHIN, started
from epidash.progress import Progress

_NUDGE = 1e-6


@dataclass(frozen=True)
class Estimates:
    """A solution's results. `levels` and `reproduction` have an entry for each period."""

    parameters: dict[str, Estimate]
    unbounded: tuple[str, ...]
    """Parameters whose interval is ended by the limits of the search, not by the data."""
    r0: Estimate | None
    levels: list[Estimate]
    reproduction: list[Estimate | None]
    others: list[ParameterVector]
    """The fits with half and twice the assumed parameters."""


def estimates_of(
    covariance: FitCovariance,
    assumed: tuple[str, ...],
    interval: IntervalMethod,
    progress: Progress,
) -> Estimates:
    """The intervals, widened to hold the fits with half and twice the `assumed` parameters."""
    vector = covariance.solution.vector
    others = _under_other_assumptions(covariance.solution, assumed)
    name, parameters, unbounded = vector.model.transmission, {}, []
    for index, key in enumerate(vector.free):
        progress(index / len(vector.free))
        ends = interval(covariance, coordinate(index))
        found = Estimate(vector.values[key], *(vector.axes[key].value(end.value) for end in ends))
        parameters[key] = _widened(found, [other.values[key] for other in others])
        unbounded += [key] if any(end.is_open for end in ends) else []
    for key in assumed:
        value = vector.values[key]
        parameters[key] = Estimate(value, value / ASSUMED_WITHIN, value * ASSUMED_WITHIN)
    if name is None:
        return Estimates(parameters, tuple(unbounded), None, [], [], others)
    levels, reproduction = np.split(np.array(_periods(covariance, others)), 2)
    # Where R0 is a parameter, a second search for its interval would end at other numbers.
    r0 = parameters.get(name) if name in vector.free else None
    if r0 is None or not np.isclose(r0.estimate, _r0(vector), rtol=1e-9, atol=0):
        r0 = _r0_estimate(covariance, interval, others)
    return Estimates(
        {key: parameters[key] for key in vector.values if key in parameters},
        tuple(unbounded),
        r0,
        [parameters.get(name, levels[0]), *levels[1:]],
        [item if np.isfinite(item.estimate) else None for item in reproduction],
        others,
    )


def _under_other_assumptions(solution: Solution, assumed: tuple[str, ...]) -> list[ParameterVector]:
    others = []
    for factor in (1 / ASSUMED_WITHIN, ASSUMED_WITHIN) if assumed else ():
        vector = solution.vector.with_values(
            {n: solution.vector.values[n] * factor for n in assumed}
        )
        try:
            others.append(maximise(approach(started(vector, 1.05)), solution.likelihood).vector)
        except InputError:
            continue
    return others


def _widened(found: Estimate, others: list[float]) -> Estimate:
    """The estimate with an interval that holds the same interval around each of the `others`."""
    centres = [found.estimate, *others]
    ratio = found.lower / found.estimate if found.estimate > 0 else 1
    lower = min(found.lower, min(centres) * ratio, found.estimate)
    return Estimate(found.estimate, lower, max(centres) + max(found.upper - found.estimate, 0))


def _r0(vector: ParameterVector) -> float:
    return basic_reproduction_number(vector.model, vector.declared) or np.nan


def _log_r0_gradient(vector: ParameterVector) -> np.ndarray:
    gradient, here = np.zeros(len(vector.position)), _r0(vector)
    for index, name in enumerate(vector.free):
        value = vector.values[name]
        nudged = vector.with_values({name: value + _NUDGE * vector.axes[name].slope(value)})
        gradient[index] = np.log(_r0(nudged) / here) / _NUDGE
    return np.nan_to_num(gradient, posinf=0, neginf=0)


def _r0_estimate(
    covariance: FitCovariance, interval: IntervalMethod, others: list[ParameterVector]
) -> Estimate | None:
    r0 = _r0(covariance.solution.vector)
    if not np.isfinite(r0):
        return None
    ends = [r0, r0]
    if np.abs(_log_r0_gradient(covariance.solution.vector)).max() > 1e-7:
        target = Target(lambda vector: float(np.log(_r0(vector))), _log_r0_gradient)
        ends = [float(np.exp(min(end.value, 30))) for end in interval(covariance, target)]
    return _widened(Estimate(r0, *ends), [_r0(other) for other in others])


def _by_period(vector: ParameterVector) -> np.ndarray:
    """The transmission in each period, and then the effective R on each period's last day."""
    course, days = effective_reproduction_number(vector.run), (*vector.changes, 0)
    reproduction = [np.nan if course is None else course[day - 1] for day in days]
    return np.array([*vector.transmissions, *reproduction])


def _periods(covariance: FitCovariance, others: list[ParameterVector]) -> list[Estimate]:
    """`_by_period` with linearised intervals, since a profile for each would take too long."""
    vector = covariance.solution.vector
    here, size = _by_period(vector), len(vector.position)
    slopes = np.zeros((len(here), size))
    for index in range(len(vector.free) + len(vector.changes)):
        step = 1e-4 if vector.position[index] < vector.bounds[1, index] - 1e-4 else -1e-4
        try:
            nudged = vector.at(vector.position + step * np.eye(size)[index])
            slopes[:, index] = (_by_period(nudged) - here) / step
        except InputError:
            continue
    reach = covariance.critical * covariance.error(np.nan_to_num(slopes))
    rows = np.column_stack([here, reach, *map(_by_period, others)]).tolist()
    return [_widened(Estimate(x, max(x - error, 0), x + error), rest) for x, error, *rest in rows]
