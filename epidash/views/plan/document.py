"""The report of a plan: two pages for a director, and the details behind them."""

from dataclasses import replace

from epidash.figures.forecast import data_caption
from epidash.i18n import _, format_day, format_fixed, format_number
from epidash.models.vaccination import SETTINGS
from epidash.planning.measures import BEDS
from epidash.progress import Progress, no_progress
from epidash.scenarios.plan import PlanScenario
from epidash.simulation.ages.countries import country_names
from epidash.views.document import Document, Section, Table
from epidash.views.model.strategies import describe_order
from epidash.views.plan import tables
from epidash.views.plan.goal import goal_section
from epidash.views.plan.summary import summary
from epidash.views.plan.track_record import track_record_section
from epidash.views.plan.view import PlanView, name_of, plan_view

_WEIGHTIEST = 3
# With more, the chart no longer fits on the first page, whose rest would then stay empty.
_LETTERS_ABOVE_A_CHART = 1050
# With more, the weightiest assumptions would push the options onto a third page.
_LETTERS_BESIDE_ASSUMPTIONS = 1500


def plan_document(scenario: PlanScenario, progress: Progress = no_progress) -> Document:
    view = plan_view(scenario)
    answer, record = summary(view), track_record_section(view, progress)
    goals = [goal_section(scenario)[0]] if scenario.goal and scenario.goal.in_report else []
    options, weeks = tables.options_section(view, is_brief=True), weeks_section(view)
    sought = [text for goal in goals for text in goal.lead.findings]
    cautions = [text for section in (*goals, record) for text in section.lead.warnings]
    answer = replace(
        answer, findings=[" ".join(answer.findings)], warnings=[*answer.warnings, *cautions]
    )
    shown = [
        Section(_("The beds"), figures=[view.main_chart()]),
        replace(options, paragraphs=[*options.paragraphs, *sought]),
    ]
    letters = sum(map(len, [*answer.findings, *answer.warnings]))
    basis = Section(
        _("What the answer rests on"),
        [" ".join([*data_sentences(view), *record.lead.findings])],
        tables=[tables.assumptions_table(view, _WEIGHTIEST)]
        * (letters <= _LETTERS_BESIDE_ASSUMPTIONS),
    )
    sections = [
        *([*shown, basis] if letters <= _LETTERS_ABOVE_A_CHART else [basis, *shown]),
        replace(weeks, figures=(), landscape=True),
        *([_each_option(view)] if len(scenario.all_measures()) > tables.BRIEF_MEASURES else []),
        Section(_("More charts"), figures=[*weeks.figures, *view.further_charts().values()]),
        *goals,
        Section(_("Assumptions"), [assumptions_note()], tables=[tables.assumptions_table(view)]),
        record,
        settings_section(view),
        Section(_("Day by day"), tables=tables.daily_tables(view)),
    ]
    return Document(
        title=scenario.name.strip() or answer.title,
        summary=answer,
        sections=sections,
        method=method(),
        sources=[data_caption(view.prepared)],
        seed=scenario.seed,
    )


def _each_option(view: PlanView) -> Section:
    return replace(tables.options_section(view), title=_("Each measure alone"), paragraphs=())


def weeks_section(view: PlanView) -> Section:
    if not view.kinds:
        return Section(_("Week by week"), tables=[tables.weekly_table(view)])
    shown = [tables.chance_table(view), tables.weekly_table(view)]
    return Section(_("Week by week"), figures=[view.draw.chances()], tables=shown)


def assumptions_note() -> str:
    return _(
        "Each of the plan's 2,000 paths draws its own value from each range. “If low” is the fifth "
        "of the paths with the lowest values, and “if high” the fifth with the highest. Small "
        "differences between them are chance."
    )


def data_sentences(view: PlanView) -> list[str]:
    """What the plan was made from."""
    cases, plan = view.prepared.cases, view.plan
    sentences = [data_caption(view.prepared)]
    if cases.population:
        sentences.append(_("Population: {count}.").format(count=format_fixed(cases.population)))
    texts = {
        "beds": _("Patients in hospital at the last count: {count}."),
        "icu_beds": _("In intensive care: {count}."),
    }
    return sentences + [texts[k].format(count=format_fixed(n)) for k, n in plan.patients.items()]


def settings_section(view: PlanView) -> Section:
    scenario, inputs, plan = view.scenario, view.inputs, view.plan
    beds = plan.unchanged.capacity
    rows = [
        *([_(BEDS[kind]), format_fixed(beds[kind].iloc[0])] for kind in view.kinds),
        [_("Ages and contacts of"), country_names().get(scenario.country, scenario.country)],
        [_("Mean serial interval"), f"{format_number(inputs.interval.mean)} {_('days')}"],
        [_("Incomplete last days"), format_fixed(view.prepared.left_out)],
        [_("Last day of the forecast"), format_day(plan.forecast_end)],
        *([name, ", ".join(labels)] for name, labels in view.prepared.cases.filters.items()),
    ]
    for campaign in (entry.to_campaign() for entry in scenario.campaigns):
        values = {key: getattr(campaign, key) for key in SETTINGS}
        settings = [
            f"{_(SETTINGS[key].label)}: {format_number(float(value), 6)}"
            for key, value in values.items()
            if value is not None
        ]
        rows.append([name_of(campaign), "; ".join([describe_order(campaign), *settings])])
    said = set(scenario.baseline().forecast.notes)
    notes = [*(text for text in plan.notes if text not in said), *view.prepared.cases.notes]
    table = Table(_("Settings"), [_("Setting"), _("Value")], rows)
    return Section(_("Data and settings"), notes, tables=[table])


def method() -> list[str]:
    return [
        _(
            "A plan starts on the day after the last report. If nothing changes, its cases in the "
            "first four weeks are those of the forecast. After that it is a what-if: transmission "
            "follows its season and drifts, and fewer and fewer people can still be infected. It "
            "knows of no new variant, and of no change that people make by themselves."
        ),
        _(
            "Admissions, beds and deaths follow from the cases, with delays and risks by age. "
            "Counts of patients, admissions or deaths set those risks where there are any. The "
            "beds are those that would be needed, also beyond the ones that you have."
        ),
        _(
            "A measure changes each of 2,000 possible paths, which is then compared with the same "
            "path without it. A chance is the share of the paths that have too few beds on at "
            "least one day. A shortage is too few of any kind of beds that you entered."
        ),
    ]
