"""The delay solver as `eco` uses it: with a measured index, and a watch on the pole of gamma(E)."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from epidash.errors import InputError, input_error
from epidash.i18n import _, format_date, format_number
from epidash.simulation.measurements import Measurements, PollutionIndex
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import delay

MEASURED = "pollution"
"""The option that replaces the equation of E: `Measurements`, or E on days 0, 1, 2, ..."""

_NEXT_TO_THE_POLE = 1e-6


def is_measured(setup: Setup) -> bool:
    return setup.options.get(MEASURED) is not None


def solve_with_pollution(setup: Setup) -> Run:
    measured = {"E": _measured_index(setup)} if is_measured(setup) else None
    states = delay.integrate_delayed(setup, measured=measured, explain=_known_cause)
    run = Run(setup, setup.system.names, states)
    return replace(run, notes=_pole_notes(run))


def measurements_of(setup: Setup) -> Measurements | None:
    """The table of pollutants that the run uses, if it has one."""
    given = setup.options.get(MEASURED)
    return Measurements.checked(given) if isinstance(given, Mapping | Measurements) else None


def _measured_index(setup: Setup) -> list[float]:
    """The pollution index E on each day of the run."""
    if measurements := measurements_of(setup):
        index = setup.values["K"] * _from_date(measurements.index(), setup.start_date)
    else:
        index = _checked_values(setup.options[MEASURED])
    if len(index) <= setup.days:
        raise input_error(
            "Measured pollution ends on day {last}, before the run does. Shorten the run or "
            "give more measurements.",
            last=len(index) - 1,
        )
    return index[: setup.days + 1].tolist()


def _from_date(index: PollutionIndex, start_date: dt.date | None) -> np.ndarray:
    start = start_date or index.first
    if not index.first <= start < index.last:
        raise input_error(
            "Measured pollution runs from {first} to {last}. Choose a start date in that time.",
            first=format_date(index.first),
            last=format_date(index.last),
        )
    return index.relative[(start - index.first).days :]


def _checked_values(given: Any) -> np.ndarray:
    try:
        index = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        index = np.array(np.nan)
    if index.ndim != 1 or not np.isfinite(index).all() or (index < 0).any():
        raise input_error(
            "Measured pollution needs a number of 0 or more for each day. Correct the values."
        )
    return index


def _known_cause(values: Mapping[str, float], day: float) -> InputError | None:
    """Why a run broke down on `day`, if the model itself explains it."""
    slowing = _slowing(values, values["E"])
    if slowing < _NEXT_TO_THE_POLE:
        return _pole_reached(day)
    if values["R"] < -1 and values["alpha"] > values["gamma0"] / max(slowing, 1) + values["mu"]:
        return input_error(
            "The run explodes by day {day}: more people lose immunity than recover, so R "
            "falls ever further below zero. Lower alpha, or raise gamma0.",
            day=int(day),
        )
    return None


def _pole_notes(run: Run) -> tuple[str, ...]:
    """A warning if the recovery rate has a pole at a level of pollution that can occur.

    A run that crosses the pole is refused, since no solution goes on beyond it.
    """
    setup = run.setup
    values = setup.schedule.values_over(run.times, setup.model, setup.values)
    is_beyond = _slowing(values, run["E"]) <= 0
    if is_beyond.any():
        raise _pole_reached(run.times[np.argmax(is_beyond)])
    gamma1, tolerable = np.broadcast_arrays(values["gamma1"], values["K"], run.times)[:2]
    worst = np.argmax(gamma1 * tolerable)
    if gamma1[worst] * tolerable[worst] < 1:
        return ()
    return (
        _(
            "The recovery rate has a pole: it becomes infinite if pollution falls to {level}. This "
            "run stays above that level. Keep gamma1 times K below 1 to rule it out."
        ).format(level=format_number(tolerable[worst] - 1 / gamma1[worst])),
    )


def _slowing(values: Mapping[str, Any], index: Any) -> Any:
    """The factor by which pollution lengthens the illness: gamma(E) is gamma0 over this."""
    return 1 + values["gamma1"] * (index - values["K"])


def _pole_reached(day: float) -> InputError:
    return input_error(
        "On day {day} pollution is at or below the pole of the recovery rate, where that rate "
        "turns infinite and then negative. Lower gamma1 or K until their product is below 1.",
        day=format_number(day),
    )


SOLVER = replace(
    delay.SOLVER,
    solve=solve_with_pollution,
    accepts=lambda model: model.has_pollution,
    options=(MEASURED,),
)
