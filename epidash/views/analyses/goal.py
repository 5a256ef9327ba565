"""Goal seeking, in words."""

import math

from epidash.analysis.goal import Goal, weakest_measure
from epidash.figures.goal import goal_chart
from epidash.i18n import _, format_number, format_percent
from epidash.progress import Progress, no_progress
from epidash.scenarios.analyses import GoalSettings
from epidash.simulation.setup import Setup
from epidash.views.analyses import AnalysisView
from epidash.views.document import Section
from epidash.views.wording import format_people, name_day, rewrites_past


def seek(setup: Setup, wanted: GoalSettings, progress: Progress = no_progress) -> Goal | None:
    if wanted.start is None:
        return None
    return weakest_measure(
        setup,
        wanted.start,
        wanted.end,
        limit=wanted.limit,
        parameter=wanted.parameter,
        progress=progress,
    )


def goal_section(goal: Goal, days: int) -> Section:
    return Section(_("Goal seeking"), goal_findings(goal), [goal_chart(goal, days)])


def goal_findings(goal: Goal) -> list[str]:
    """Sentences that state the goal, give the answer and then qualify it."""
    best, setup = goal.best, goal.best.run.setup
    start, end = (
        name_day(setup, day) if math.isfinite(day) else ""
        for day in (goal.measure.start, goal.measure.end)
    )
    cuts_contacts = goal.measure.parameter != setup.model.transmission
    if goal.limit is None and setup.has_icu_capacity:
        aim = _("Goal: the beds in use stay within capacity, in intensive care too.")
    elif goal.limit is None:
        aim = _("Goal: the beds in use stay within capacity.")
    elif setup.model.beds:
        aim = _("Goal: at most {limit} beds are in use at once.")
    else:
        aim = _("Goal: at most {limit} are infectious at once.")
    period = (
        _("The measure starts on {start} and is lifted on {end}.")
        if end
        else _("The measure starts on {start} and is never lifted.")
    )
    if cuts_contacts and not goal.is_met:
        answer = _(
            "No cut in “{what}” alone meets this goal. The closest is a cut of {cut}, with a peak "
            "of {peak} on {day}. Add other measures, start earlier or raise the limit."
        )
    elif not goal.is_met:
        answer = _(
            "No cut in transmission meets this goal. The closest is a cut of {cut}, with a peak of "
            "{peak} on {day}. Start earlier, keep the measure longer or raise the limit."
        )
    elif best.cut == 0:
        answer = _("No further measure is needed: the peak is {peak}, on {day}.")
    elif cuts_contacts:
        answer = _(
            "The weakest measure that meets this goal cuts “{what}” by {cut}. The peak is then "
            "{peak}, on {day}, instead of {without}. This leaves no margin for error."
        )
    else:
        answer = _(
            "The weakest measure that meets this goal cuts transmission by {cut}. The peak is then "
            "{peak}, on {day}, instead of {without}. This leaves no margin for error."
        )
    sentences = [f"{aim} {period}" if best.cut or not goal.is_met else aim, answer]
    if len(setup.schedule.spans) > 1 or setup.campaigns:
        sentences.append(_("The scenario’s own interventions apply as well."))
    if setup.past and goal.measure.start < setup.past.last_day:
        sentences.append(rewrites_past([goal.measure.name], setup, setup.past.last_day))
    if goal.fails_again_at is not None:
        sentences.append(
            _(
                "Stronger is not always better: a cut of {again} misses the goal, because it "
                "leaves more people susceptible for a later wave."
            )
        )
    if best.was_over_before:
        sentences.append(_("The limit is already exceeded before {start}."))
    sentences.append(
        _("The epidemic could be followed only until {last}, and may peak higher later.")
        if best.may_peak_later
        else _("The epidemic was followed until {last}, so that a delayed peak is not missed.")
    )
    is_share = not setup.model.counts_people
    amount = format_percent if is_share else format_people
    fields = {
        "limit": (format_percent if is_share else format_number)(goal.limit, 6),
        "what": _(setup.model.parameter(goal.measure.parameter).label),
        "start": start,
        "end": end,
        "cut": format_percent(best.cut),
        "again": format_percent(goal.fails_again_at),
        "peak": amount(best.peak),
        "without": amount(goal.without.peak),
        "day": name_day(setup, best.peak_day),
        "last": name_day(setup, setup.days),
    }
    return [*(sentence.format(**fields) for sentence in sentences), *best.run.warnings]


def _section(setup: Setup, wanted: GoalSettings) -> Section | None:
    goal = seek(setup, wanted)
    return goal_section(goal, setup.days) if goal else None


ANALYSIS = AnalysisView("goal", _section, order=10)
