"""The weakest cut in transmission, or in some contacts, that keeps the peak under a limit.

Two things make this more than a bisection. A strong measure that is lifted leaves more people
susceptible for a second wave, so stronger can be worse. And a measure can push the peak past the
end of the run, so each attempt is followed beyond it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from epidash.analysis.outcomes import bed_capacity, find_peak
from epidash.analysis.reproduction import basic_reproduction_number, effective_reproduction_number
from epidash.dates import When
from epidash.errors import input_error
from epidash.i18n import _
from epidash.models.declaration import Model
from epidash.progress import Progress, no_progress
from epidash.settings import settings
from epidash.simulation.campaigns import vaccines_of
from epidash.simulation.checks import checked_number
from epidash.simulation.run import Run
from epidash.simulation.schedule import Intervention, Span, build_schedule, changeable
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve
from epidash.simulation.solvers.pollution import is_measured

STEPS = 1000
"""Cuts are tried in steps of 0.1%, so the answer is one that was run, not one rounded after."""
_STRIDE = 25
_FOLLOW_UP_DAYS = (365, 1460, 3650)
_NOISE = 1e-7
_TROUGH = 1e-3


@dataclass(frozen=True)
class GoalAttempt:
    """One run with a cut in transmission, judged against the limit.

    Attributes:
        cut: The share by which transmission is lowered, from 0 to 1.
        peak: The most beds in use or, without beds, the most infectious, from the measure's start
            on.
        excess: The most by which the limit is exceeded in that time; negative if it never is.
            Against the bed capacity, this is the larger of the shortages of all beds and of those
            in intensive care.
        was_over_before: Whether the limit was exceeded before the measure started.
        may_peak_later: Whether the run ended rising or between waves, or could not be followed for
            as long as wanted.
    """

    cut: float
    run: Run
    peak: float
    peak_day: float
    excess: float
    was_over_before: bool
    may_peak_later: bool


@dataclass(frozen=True)
class Goal:
    """The answer of a goal search.

    Attributes:
        measure: The intervention that `best` adds.
        limit: The limit on the peak; None for the bed capacity, which interventions may change.
        without: The run without the measure.
        best: The weakest cut that holds the limit or, if none does, the one that comes closest.
        fails_again_at: The next stronger cut that exceeds the limit after all, if there is one.
    """

    measure: Span
    limit: float | None
    without: GoalAttempt
    best: GoalAttempt
    fails_again_at: float | None

    @property
    def is_met(self) -> bool:
        return self.best.excess <= 0


def limited_compartments(model: Model) -> tuple[str, ...]:
    return model.beds or model.with_role("infectious")


def can_seek_goal(model: Model) -> bool:
    return model.transmission in changeable(model) and bool(limited_compartments(model))


def weakest_measure(
    setup: Setup,
    start: When,
    end: When | None = None,
    *,
    limit: float | str | None = None,
    parameter: str | None = None,
    progress: Progress = no_progress,
) -> Goal:
    """Seeks the smallest cut from `start` until `end`, on top of the setup's interventions.

    `limit` applies to the beds in use, and by default is the bed capacity. In a model without beds
    it applies to the infectious. `parameter` is what is cut, by default the transmission.
    """
    setup = setup.offering(parameter) if parameter else setup
    measure, ceiling = _checked_goal(setup, start, end, limit, parameter)
    without = _attempt(setup, measure, ceiling, 0)
    if without.excess <= 0:
        return Goal(measure, ceiling, without, without, None)

    @cache
    def excess(step: int) -> float:
        return _attempt(setup, measure, ceiling, step).excess

    known: dict[int, float] = {}
    for step in range(0, STEPS + 1, _STRIDE):
        known[step] = excess(step)
        progress(step / STEPS)
    known |= {step: excess(step) for step in _dips(known, excess)}
    steps = sorted(known)
    first = next((step for step in steps if known[step] <= 0), None)
    if first is None:
        best, failing = min(steps, key=known.__getitem__), None
    else:
        best = _first_with(lambda step: excess(step) <= 0, steps, first)
        failing = next((step for step in steps if step > first and known[step] > 0), None)
        if failing is not None:
            failing = _first_with(lambda step: excess(step) > 0, steps, failing)
    return Goal(
        measure=replace(measure, scale=(STEPS - best) / STEPS),
        limit=ceiling,
        without=without,
        best=_attempt(setup, measure, ceiling, best),
        fails_again_at=None if failing is None else failing / STEPS,
    )


def _checked_goal(
    setup: Setup, start: When, end: When | None, limit: float | str | None, parameter: str | None
) -> tuple[Span, float | None]:
    model = setup.model
    if not can_seek_goal(model):
        raise input_error("Goal seeking needs a transmission rate. Choose another model.")
    wanted = Intervention(
        _("Measure sought"), parameter or str(model.transmission), start, end, scale=1
    )
    (measure,) = build_schedule(model, setup.values, [wanted], None, setup.start_date).spans
    if not 0 <= measure.start < setup.days:
        raise input_error("The measure must start within the run. Move it, or run more days.")
    if limit is None and "capacity" in setup.unknown_beds:
        raise input_error("No beds are entered. Enter your bed capacity, or a limit for the peak.")
    if limit is None and not model.has_capacity:
        raise input_error("This model has no bed capacity. Give a limit for the peak.")
    return measure, None if limit is None else checked_number(_("The limit"), limit, (0, 1e12))


def _dips(coarse: dict[int, float], excess: Callable[[int], float]) -> list[int]:
    """The step at the bottom of each valley of `coarse`; a narrow range there may hold."""
    bottoms = []
    for step, value in coarse.items():
        low, high = max(step - _STRIDE, 0), min(step + _STRIDE, STEPS)
        sides = coarse[low], coarse[high]
        if not (0 < value <= min(sides) and max(sides) > value * (1 + _NOISE)):
            continue
        while high - low > 2:
            third = (high - low) // 3
            if excess(low + third) <= excess(high - third):
                high -= third
            else:
                low += third
        bottoms.append(min(range(low, high + 1), key=excess))
    return bottoms


def _first_with(holds: Callable[[int], bool], steps: list[int], high: int) -> int:
    """Bisects between `high`, where it holds, and the step tried before, where it does not."""
    low = steps[max(steps.index(high) - 1, 0)]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _attempt(setup: Setup, measure: Span, limit: float | None, step: int) -> GoalAttempt:
    """Runs with transmission cut by `step` / `STEPS`, for as long as a later peak may come."""
    spans = [*setup.schedule.spans, replace(measure, scale=(STEPS - step) / STEPS)]
    schedule = replace(setup.schedule, spans=tuple(sorted(spans, key=lambda span: span.start)))
    changes = [day for span in spans for day in (span.start, span.end) if math.isfinite(day)]
    names = limited_compartments(setup.model)
    most_days = setup.days if is_measured(setup) else settings().max_days
    for follow_up in _FOLLOW_UP_DAYS:
        days = math.ceil(max(setup.days, *changes)) + follow_up
        run = solve(replace(setup, days=min(days, most_days), schedule=schedule, points_per_day=1))
        may_peak_later = days > most_days or is_rising(run) or _is_in_trough(run)
        if days > most_days or not may_peak_later:
            break
    times, sizes = run.times, run.total(names)
    limits = bed_capacity(run) if limit is None else np.full(len(times), limit)
    # The highest point may lie between two days.
    top = find_peak(run, names)
    times, sizes = np.append(times, top.day), np.append(sizes, top.size)
    over = sizes - np.append(limits, limits[int(top.day)])
    if limit is None and setup.has_icu_capacity:
        needed, beds = run.total(setup.model.icu_beds), bed_capacity(run, "icu_capacity")
        icu_top = find_peak(run, setup.model.icu_beds)
        needed[int(np.argmax(needed))] = icu_top.size
        over[:-1] = np.maximum(over[:-1], needed - beds)
    since = times >= measure.start
    highest = int(np.argmax(np.where(since, sizes, -np.inf)))
    return GoalAttempt(
        cut=step / STEPS,
        run=run,
        peak=float(sizes[highest]),
        peak_day=float(times[highest]),
        excess=float(over[since].max()),
        was_over_before=bool((over[~since & (times >= setup.today)] > 0).any()),
        may_peak_later=may_peak_later,
    )


def _is_in_trough(run: Run) -> bool:
    """Whether infection is nearly gone at the end, but returns as the susceptible refill."""
    setup, infected = run.setup, run.total(run.setup.model.infected)
    if not infected[-1] < _TROUGH * infected.max():
        return False
    if not setup.model.is_replenished:
        # Only those whom a waning vaccine protects can become susceptible again.
        waned = {item.name("efficacy"): 0.0 for item in vaccines_of(setup.campaigns) if item.wanes}
        if not waned:
            return False
        course = effective_reproduction_number(replace(run, setup=setup.with_values(waned)))
        return course is None or bool(course[-1] > 1)
    values = setup.values_on(setup.days)
    r0 = basic_reproduction_number(setup.model, values, setup.strata)
    return r0 is None or r0 > 1


def is_rising(run: Run) -> bool:
    """Whether an outbreak is growing at the run's end, however few are infected then."""
    model = run.setup.model
    for sizes in (run.total(limited_compartments(model)), run.total(model.infected)):
        if sizes[-1] > sizes[-2] * (1 + _NOISE) > 0:
            # A wave from very few is told from the solver's noise by whether it can grow.
            if sizes[-1] > _NOISE * sizes.max():
                return True
            course = effective_reproduction_number(run)
            return bool(model.transmission if course is None else course[-1] > 1)
    return False
