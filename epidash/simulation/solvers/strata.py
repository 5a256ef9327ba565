"""The solver for strata. It never forms the Jacobian, which would be large and dense."""

from collections.abc import Callable
from itertools import repeat

import numpy as np
from scipy.integrate import odeint

from epidash.errors import input_error
from epidash.i18n import N_, _, format_number
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import Solver, breakdown
from epidash.simulation.strata.axis import Mixing, Strata
from epidash.simulation.strata.terms import terms_of

TOLERANCE = 1e-9
MAX_EVALUATIONS = 200_000
MAX_NUMBERS = 8_000_000
_ALWAYS_DENSE, _MOST_DENSE, _DENSE_SHARE = 32, 512, 0.15
_LSODA_TOLERANCE, _LARGE = 1e-8, 0.01
_NEGLIGIBLE, _DEEPEST_TROUGH = 1e-7, 1e-120
"""Absolute tolerances, in people."""

_Derivative = Callable[[float, np.ndarray], np.ndarray]


def solve_strata(setup: Setup) -> Run:
    strata, times, start = setup.strata, setup.times, setup.start
    assert strata
    if start.size * len(times) > MAX_NUMBERS:
        raise input_error(
            "The run is too long for so many districts or age groups. Use at most {days} days.",
            days=MAX_NUMBERS // (start.size * setup.points_per_day) - 1,
        )
    # The last row counts the infections that other strata caused.
    sizes = np.zeros((len(times), len(start) + 1, len(strata.names)))
    sizes[0, :-1] = start
    state, budget = sizes[0], repeat(True, MAX_EVALUATIONS)
    for begin, end in setup.stretches():
        first, last = np.searchsorted(times, (begin, end), side="right")
        solved = _stretch(setup, strata, begin, [*times[first:last], end], state, budget.__next__)
        sizes[first:last], state = solved[: last - first], solved[-1]
    # What is negative by less than the solver resolves is zero, not a fault of the model.
    if sizes.min() < 0:
        sizes[(sizes < 0) & (sizes > -TOLERANCE * strata.people - 100 * _NEGLIGIBLE)] = 0
    notes = strata.warnings(setup.values_on(0))
    if not np.allclose(setup.scales, strata.shares):
        scaled = _(
            "The model's own population of {size} is scaled to that of the districts or age "
            "groups, and with it its first cases and every other number of people."
        )
        size = format_number(strata.people[0] / setup.scales[0], 6)
        notes += () if strata.start else (scaled.format(size=size),)
    names = tuple(f"{name}:{stratum}" for name in setup.system.names for stratum in strata.names)
    return Run(setup, names, sizes[:, :-1].reshape(len(times), -1), notes, imported=sizes[:, -1])


def _stretch(
    setup: Setup,
    strata: Strata,
    begin: float,
    times: list[float],
    state: np.ndarray,
    spend: Callable[[], bool],
) -> np.ndarray:
    """The states at `times`, between which nothing jumps, by time, compartment and stratum."""
    mixing = strata.mixing(begin, setup.values_on(begin))
    scales, reached = setup.scales, begin
    slopes = terms_of(setup.model).slopes(
        setup.constants_from(begin),
        begin,
        _quickest(mixing, len(scales), times[-1] - begin),
        mixing.diagonal(),
        strata.shares,
    )

    def derivative(elapsed: float, flat: np.ndarray) -> np.ndarray:
        nonlocal reached
        reached = spend() and begin + elapsed
        return slopes.at(reached, flat)

    # Counted from the stretch's start, even a very short first step can be told from none.
    elapsed = np.unique([begin, *times]) - begin
    try:
        with np.errstate(all="ignore"):
            solved = _integrate(setup, derivative, elapsed, state / scales, slopes.diagonal)
    except (StopIteration, ArithmeticError, ValueError, TypeError):
        # TypeError: a fractional power of a negative number is complex.
        solved = None
    if solved is None or not np.isfinite(solved[-1]).all():
        raise breakdown(reached)
    return solved[1:].reshape(-1, *state.shape) * scales


def _integrate(
    setup: Setup,
    derivative: _Derivative,
    times: np.ndarray,
    state: np.ndarray,
    diagonal: np.ndarray,
) -> np.ndarray | None:
    """The flat states at `times` by LSODA, or None. Of the Jacobian it gets only the diagonal."""
    model, schedule = setup.model, setup.schedule
    absolute = np.ones(state.shape) * _NEGLIGIBLE / setup.scales
    if setup.can_rebound:
        # The depth of a trough sets the date of the next wave, however few are left in it.
        # All the infected fall at one pace in the end, so following the largest groups will do.
        infected = state * np.isin([*setup.system.names, ""], model.infected)[:, None]
        absolute[infected > _LARGE * infected.max()] = _DEEPEST_TROUGH
    solved, report = odeint(
        derivative,
        state.ravel(),
        times,
        Dfun=lambda time, flat: diagonal,
        ml=0,
        mu=0,
        rtol=_LSODA_TOLERANCE,
        atol=absolute.ravel(),
        hmax=schedule.season.period / 8 if schedule.season else 0,
        mxstep=MAX_EVALUATIONS,
        full_output=True,
        tfirst=True,
    )
    return solved if report["message"] == "Integration successful." else None


def _quickest(mixing: Mixing, strata: int, days: float) -> Mixing:
    """`mixing`, or its dense matrix where that repays the cost of forming it within `days`."""
    if strata > min(max(_ALWAYS_DENSE, 4 * days), _MOST_DENSE):
        return mixing
    matrix = mixing @ np.eye(strata)
    return matrix if strata <= _ALWAYS_DENSE or (matrix != 0).mean() > _DENSE_SHARE else mixing


SOLVER = Solver("network", N_("Adaptive (LSODA)"), solve_strata, lambda model: model.has_strata)
