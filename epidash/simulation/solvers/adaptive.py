"""The default solver: LSODA, which picks its steps and switches method when a run is stiff."""

import warnings
from collections.abc import Callable
from itertools import repeat

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from epidash.i18n import N_
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import Solver, breakdown

TOLERANCE = 1e-9
MAX_EVALUATIONS = 400_000
_EXTINCT = 1e-120
"""Fewer infected than this are set to none, before rounding errors can start a wave."""

# A failure becomes an InputError below; `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=ODEintWarning)


def solve_adaptive(setup: Setup) -> Run:
    start = np.array(setup.system.start(setup.values), dtype=float)
    return Run(setup, setup.system.names, integrate(setup, setup.times, start))


def integrate(setup: Setup, times: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The states at `times`, restarting at each intervention so that no step straddles one."""
    model, schedule = setup.model, setup.schedule
    seed = min((size for size in setup.system.start(setup.values) if size > 0), default=1.0)
    followed = [*map(model.compartment_names.index, model.infected)] if setup.can_rebound else []
    budget = repeat(True, MAX_EVALUATIONS)
    states = np.empty((len(times), len(start)))
    states[0] = state = start
    for begin, end in schedule.stretches(float(times[0]), float(times[-1])):
        first, last = np.searchsorted(times, (begin, end), side="right")
        wanted = np.concatenate(([begin], times[first:last], [end]))
        solved = _stretch(setup, wanted, state, followed, TOLERANCE * seed, budget.__next__)
        # What is negative by less than the solver resolves is zero, not a fault of the model.
        solved[(solved < 0) & (solved > -1000 * TOLERANCE * seed)] = 0
        states[first:last], state = solved[1:-1], solved[-1]
    return states


def _stretch(
    setup: Setup,
    times: np.ndarray,
    state: np.ndarray,
    followed: list[int],
    tolerance: float,
    spend: Callable[[], bool],
) -> np.ndarray:
    """The states at `times`, between which no intervention starts or ends.

    The columns `followed` keep their relative accuracy, and the others an absolute `tolerance`.
    `spend` is called at each evaluation, and raises `StopIteration` once there are too many.
    """
    begin, elapsed = float(times[0]), times - times[0]
    absolute = np.full(len(state), tolerance)
    # The depth of a trough sets the date of the next wave, however few are left in it.
    absolute[[index for index in followed if state[index] > 0]] = TOLERANCE * _EXTINCT
    derivative, constants_at = setup.system.derivative, setup.constants_from(begin)
    constants, season = constants_at(begin), setup.schedule.season
    reached = 0.0

    def slope(values: np.ndarray, time: float) -> list[float]:
        nonlocal reached
        reached = spend() and time
        return derivative(values.tolist(), constants_at(begin + time) if season else constants)

    try:
        solved, report = odeint(
            slope,
            state,
            elapsed,
            rtol=TOLERANCE,
            atol=absolute,
            hmax=season.period / 8 if season else 0,
            mxstep=MAX_EVALUATIONS,
            full_output=True,
        )
    except (ArithmeticError, ValueError, TypeError, StopIteration):
        # TypeError: a fractional power of a negative number is complex.
        raise breakdown(begin + min(reached, elapsed[-1])) from None
    if state[followed].any():
        is_gone = (abs(solved[:, followed]).max(axis=1) < _EXTINCT) & (elapsed < reached)
        if is_gone[:-1].any() and times[row := int(np.argmax(is_gone))] < times[-1]:
            solved[row, followed] = 0
            solved[row:] = _stretch(setup, times[row:], solved[row], [], tolerance, spend)
            return solved
    finite = np.isfinite(solved).all(axis=1)
    if report["message"] != "Integration successful.":
        raise breakdown(begin + min(reached, elapsed[-1]))
    if not finite.all():
        raise breakdown(begin + elapsed[np.argmin(finite) - 1])
    return solved


SOLVER = Solver("adaptive", N_("Adaptive (LSODA)"), solve_adaptive, can_restart=True)
