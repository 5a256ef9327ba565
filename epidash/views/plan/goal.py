"""The weakest measure that meets a plan's goal, in words and a chart."""

from epidash.i18n import _, format_day, format_percent
from epidash.planning.inputs import FORECAST_DAYS
from epidash.planning.measures import PLAN_MEASURES, day_at, plan_day
from epidash.scenarios.ages import MeasureEntry
from epidash.scenarios.plan import GoalEntry, PlanScenario, entered_day
from epidash.views.document import Section, Summary
from epidash.views.plan.summary import needs_population
from epidash.views.plan.view import PlanView
from epidash.views.wording import format_chance


def goal_section(scenario: PlanScenario) -> tuple[Section, MeasureEntry | None]:
    """The answer, and the measure that was found if one is needed and suffices."""
    wanted, goal = scenario.goal or GoalEntry(), scenario.sought_goal()
    last, days = goal.plan.last_day, scenario.plan([]).days_until(wanted.until)
    start = day_at(0 if wanted.start is None else plan_day("", wanted.start, last), last)
    entry = MeasureEntry(
        kind=wanted.kind,
        start=entered_day(start),
        end=entered_day(day_at(days, last)),
        strength=1 if goal.strength is None else goal.strength,
        ages=wanted.ages,
    )
    if goal.strength is None:
        text = _(
            "“{name}” from {start} cannot keep the chance of a shortage by {until} within {level}."
        )
    elif goal.strength:
        text = _(
            "“{name}” from {start} must have a strength of at least {strength} to keep the chance "
            "of a shortage by {until} within {level}. It is then {chance}."
        )
    else:
        text = _(
            "No further measure is needed: the chance of a shortage by {until} is {chance}, and "
            "{level} is allowed."
        )
    name = ", ".join(filter(None, [_(PLAN_MEASURES[wanted.kind].label), wanted.ages]))
    findings = [
        text.format(
            name=name,
            start=format_day(start),
            until=format_day(day_at(days - 1, last)),
            level=format_percent(float(wanted.level or 0)),
            strength=format_percent(goal.strength),
            chance=format_chance(goal.chance),
        )
    ]
    if scenario.all_measures():
        findings.append(_("The measures that you entered are counted too."))
    is_guess = goal.plan.has_guessed_size and days > FORECAST_DAYS
    warnings = [needs_population(PlanView(scenario, goal.plan))] * is_guess + [*goal.warnings]
    added = [entry] * (goal.strength != 0)
    shown = PlanView(
        scenario.model_copy(update={"measures": (*scenario.measures, *added)}), goal.plan
    )
    section = Section(
        _("How strong must a measure be?"),
        [" ".join(findings), *warnings],
        [shown.main_chart()],
        lead=Summary(findings=[" ".join(findings)], warnings=warnings),
    )
    return section, entry if goal.strength else None
