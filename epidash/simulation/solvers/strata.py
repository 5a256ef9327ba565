"""The solver for strata: explicit Runge-Kutta, since an implicit one needs a dense Jacobian."""

from collections.abc import Callable
from itertools import repeat

import numpy as np
from scipy.integrate import solve_ivp

from epidash.errors import input_error
from epidash.i18n import N_, _, format_number
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import Solver, breakdown
from epidash.simulation.strata.axis import Mixing, Strata
from epidash.simulation.strata.system import stratified_system
from epidash.simulation.system import stacked

TOLERANCE = 1e-9
MAX_EVALUATIONS = 200_000
MAX_NUMBERS = 8_000_000
_ALWAYS_DENSE, _MOST_DENSE, _DENSE_SHARE = 32, 512, 0.15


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
        sizes[(sizes < 0) & (sizes > -TOLERANCE * strata.people)] = 0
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
    system, constants_at = stratified_system(setup.model), setup.constants_from(begin)
    mixing = strata.mixing(begin, setup.values_on(begin))
    own, shares, scales, reached = mixing.diagonal(), strata.shares, setup.scales, begin
    mix = _quickest(mixing, len(own), times[-1] - begin)

    def derivative(time: float, flat: np.ndarray) -> np.ndarray:
        nonlocal reached
        reached, constants = spend() and time, constants_at(time)
        inputs = system.inputs(flat.reshape(state.shape)[:-1], constants, shares)
        exerted = system.pressures(inputs, constants)
        met = [mix @ pressure for pressure in exerted]
        abroad = [total - own * pressure for total, pressure in zip(met, exerted, strict=True)]
        return stacked(system.derivative([*inputs, *met, *abroad], constants), len(own)).ravel()

    # Steps this short follow a trough however deep, which sets the date of the next wave.
    season = setup.schedule.season
    longest = min(1 / setup.fastest_rate(begin), season.period / 8 if season else np.inf)
    try:
        with np.errstate(all="ignore"):
            solved = solve_ivp(
                derivative,
                (begin, times[-1]),
                (state / scales).ravel(),
                "DOP853",
                np.unique(times),
                rtol=TOLERANCE,
                atol=np.tile(TOLERANCE / scales, len(state)),
                first_step=min(times[-1] - begin, longest),
                max_step=longest,
            )
    except (StopIteration, ArithmeticError):
        raise breakdown(reached) from None
    if not solved.success:
        raise breakdown(reached)
    return solved.y.T.reshape(-1, *state.shape) * scales


def _quickest(mixing: Mixing, strata: int, days: float) -> Mixing:
    """`mixing`, or its dense matrix where that repays the cost of forming it within `days`."""
    if strata > min(max(_ALWAYS_DENSE, 4 * days), _MOST_DENSE):
        return mixing
    matrix = mixing @ np.eye(strata)
    return matrix if strata <= _ALWAYS_DENSE or (matrix != 0).mean() > _DENSE_SHARE else mixing


SOLVER = Solver("network", N_("Adaptive (DOP853)"), solve_strata, lambda model: model.has_strata)
