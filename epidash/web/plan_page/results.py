"""The Plan tab's live view, and the sub-tabs that are filled only while they are shown."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Input, Output, dcc, html

from epidash.errors import input_error
from epidash.i18n import _
from epidash.scenarios.plan import PlanScenario
from epidash.views.document import Section
from epidash.views.plan import document, tables
from epidash.views.plan.goal import goal_section
from epidash.views.plan.summary import summary
from epidash.views.plan.track_record import track_record_section
from epidash.views.plan.view import PlanView, plan_view
from epidash.web import controls
from epidash.web.cache import cached, reporting_to
from epidash.web.callbacks import on_input
from epidash.web.job_results import follow, results_area
from epidash.web.jobs import Progress
from epidash.web.layout import fills_while_shown
from epidash.web.plan_page.measures import ADOPT, FOUND
from epidash.web.plan_page.state import PlanState
from epidash.web.results import note, section_view
from epidash.web.state import Json
from epidash.web.tabs import LiveView

_SECTIONS: dict[str, Callable[[PlanView], Section]] = {
    "options": tables.options_section,
    "charts": lambda view: Section("", figures=list(view.further_charts().values())),
    "weeks": document.weeks_section,
    "assumptions": lambda view: Section("", tables=[tables.assumptions_table(view)]),
    "data": document.settings_section,
}
_NOT_IN_THE_RECORD = (
    *("beds", "icu_beds", "patients", "icu_patients", "earlier_count", "days", "goal"),
    *("measures", "campaigns", "extra_beds", "planned_since"),
)


def live(state: PlanState, moving: bool) -> LiveView:
    if not (state.disease() or state.source.si_mean):
        raise input_error("Choose the disease in the bar above. A plan needs to know it.")
    return _live(state.scenario(name="", goal=None), bool(state.view.log))


@cached
def _live(scenario: PlanScenario, log: bool) -> LiveView:
    view = plan_view(scenario)
    return LiveView(summary(view), {"main": view.main_chart(log=log)})


@cached
def _section(key: str, scenario: PlanScenario) -> Section:
    return _SECTIONS[key](plan_view(scenario))


def sub_tab_content(key: str, state: PlanState) -> list[Any]:
    return section_view(_section(key, state.scenario(name="", goal=None)))


def _job_while_shown(key: str, idle: tuple[str, ...], work: Callable[..., list[Any]]) -> None:
    """`work` takes the scenario without the inputs in `idle`, and a `Progress`."""
    job = f"plan-{key}-job"

    @on_input(Output(f"plan-{key}", "children"), Input(f"plan-{key}-shown", "open"), at_start=True)
    def lay_out(state: PlanState, is_open: bool) -> list[Any]:
        return results_area(job) if is_open else []

    def wanted(state: PlanState) -> Json:
        return state.without("view", "name", "earlier", "pending", *idle).to_json()

    follow(job, wanted, lambda sent, progress: work(PlanState.checked(sent).scenario(), progress))


def _with_warnings(section: Section) -> list[Any]:
    """Sets the section's warnings apart from its other paragraphs."""
    cautions = section.lead.warnings
    texts = [note(t, warning=True) if t in cautions else html.P(t) for t in section.paragraphs]
    return [*texts, *section_view(replace(section, paragraphs=()))]


def _goal(scenario: PlanScenario, progress: Progress) -> list[Any]:
    progress(0.2, _("Computing the results…"))
    section, found = goal_section(scenario)
    shown = _with_warnings(section)
    if found:
        adopt = controls.row(controls.button(_("Add it to the measures"), ADOPT))
        shown += [adopt, dcc.Store(FOUND, data=found.model_dump())]
    return shown


@cached
def _past_plans(scenario: PlanScenario) -> Section:
    return track_record_section(plan_view(scenario), reporting_to.get())


def _record(scenario: PlanScenario, progress: Progress) -> list[Any]:
    reporting_to.set(progress)
    return _with_warnings(_past_plans(scenario))


for _key in _SECTIONS:
    fills_while_shown(f"plan-{_key}")(partial(sub_tab_content, _key))
_job_while_shown("goal", (), _goal)
_job_while_shown("record", _NOT_IN_THE_RECORD, _record)
