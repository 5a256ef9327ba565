"""Curves, attack rates, admissions and deaths by age."""

from typing import Any

from dash import Output, html

from epidash.figures.runs import RunCharts
from epidash.i18n import N_
from epidash.scenarios.model import ModelScenario
from epidash.views.document import Section
from epidash.views.model.ages import age_section
from epidash.web.cache import cached
from epidash.web.callbacks import on_state
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import problem_box, section_view, showing_problems


def _layout(state: ModelState) -> list[Any]:
    return [problem_box("age-results-problem"), html.Div(id="age-results", className="panel-body")]


@on_state(Output("age-results", "children"))
@showing_problems("age-results-problem")
def _show(state: ModelState) -> Any:
    section = _section(state.run_alone())
    return section and section_view(section)


@cached
def _section(scenario: ModelScenario) -> Section | None:
    run = scenario.run()
    return age_section(run, RunCharts(run).baseline)


PANEL = Panel(
    key="age-results",
    group=Group.AGES,
    title=N_("Results"),
    layout=_layout,
    order=0,
    applies=lambda state: bool(state.ages),
)
