"""The weakest measure that keeps the chance of too few beds under a level."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from epidash.dates import When
from epidash.i18n import _, format_day, format_percent
from epidash.planning.baseline import Baseline
from epidash.planning.inputs import MOST_DAYS
from epidash.planning.measures import ALL_CONTACTS, Measure, day_at, plan_day, plan_measure
from epidash.planning.result import Plan
from epidash.simulation.checks import checked_number

_WATCHED_DAYS = 120  # after the measure has been lifted
_STEPS = 100


@dataclass(frozen=True, eq=False)
class PlanGoal:
    """What `weakest_measure` found."""

    strength: float | None
    """In steps of 1%. It is 0 if no measure is needed, and None if the strongest is too weak."""
    chance: float
    """Of running out up to the chosen day, at that strength or else at the full one."""
    later_chance: float | None
    """Of running out in the months after it; None if the plan cannot look so far."""
    plan: Plan
    """With the measure, which is lifted after the chosen day. It runs for those months too."""
    warnings: tuple[str, ...]


def weakest_measure(
    baseline: Baseline,
    capacity: Any,
    *,
    kind: str = ALL_CONTACTS,
    start: When | None = None,
    until: When | None = None,
    level: float = 0.1,
    ages: str | None = None,
    measures: Sequence[Measure] = (),
    planned_since: When | None = None,
) -> PlanGoal:
    """Finds how strong one of `PLAN_MEASURES` must be from `start` to `until`, beside `measures`.

    `level` is the highest chance that any beds run out up to `until`. By default the measure runs
    from the plan's first day to its last.
    """
    level = checked_number(_("The chance of running out"), level, (0.001, 0.999))
    last_day, first = baseline.inputs.last_day, baseline.plan(capacity)
    days = first.days_until(until)
    first.chance()  # refuses a plan without beds
    begins = 0 if start is None else plan_day(_("The start"), start, last_day)
    period = [day_at(day, last_day) for day in (begins, days)]
    # Unlike the kept measures, this one is new, and cannot have begun.
    baseline.plan(capacity, [plan_measure(kind, *period, strength=0, ages=ages)])
    if baseline.days < (longer := min(days + _WATCHED_DAYS, MOST_DAYS)):
        baseline = Baseline.of(baseline.inputs, longer)

    def with_strength(step: int) -> Plan:
        added = plan_measure(kind, *period, strength=step / _STEPS, ages=ages)
        return baseline.plan(capacity, [*measures, added], planned_since)

    @cache
    def chance(step: int) -> float:
        return with_strength(step).chance(until=day_at(days - 1, last_day))

    step = 0
    if chance(0) > level:
        step = bisect_left(range(_STEPS + 1), True, key=lambda step: chance(step) <= level)
    plan = with_strength(min(step, _STEPS))
    after = plan.shortage().to_numpy()[days:]
    later = float(after.any(axis=0).mean()) if len(after) else None
    warnings = []
    if step > _STEPS:
        text = _(
            "Even at full strength this measure leaves a chance of {chance} that the beds run "
            "out. Start earlier, add another measure, or add beds."
        )
        warnings.append(text.format(chance=format_percent(chance(_STEPS), 2)))
    if later is None:
        warnings.append(_("A later wave could not be looked for, since a plan ends after a year."))
    elif later > level:
        text = _(
            "A later wave may follow: after {date}, without the measure, the chance that the beds "
            "run out by {end} is {chance}."
        )
        ends = map(format_day, plan.capacity.index[[days - 1, -1]])
        warnings.append(
            text.format(date=next(ends), end=next(ends), chance=format_percent(later, 2))
        )
    strength = step / _STEPS if step <= _STEPS else None
    return PlanGoal(strength, chance(min(step, _STEPS)), later, plan, tuple(warnings))
