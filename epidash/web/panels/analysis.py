"""Panels that show a further analysis, and keep it in step with the page."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import Output, html
from dash.development.base_component import Component

from epidash.i18n import _
from epidash.scenarios.analyses import analysis_settings
from epidash.scenarios.model import ModelScenario
from epidash.simulation.setup import Setup
from epidash.views.analyses import all_analyses
from epidash.views.document import Section
from epidash.web import controls
from epidash.web.cache import cached
from epidash.web.callbacks import on_state
from epidash.web.job_results import follow, results_area
from epidash.web.jobs import Progress
from epidash.web.model_page.state import SimulationState
from epidash.web.panels import Panel
from epidash.web.results import problem_box, section_view, showing_problems
from epidash.web.tabs import read_state

Compute = Callable[[Setup, Any, Progress], list[Any] | None]
"""Takes the run's setup, the analysis's checked settings and a `Progress`; gives components."""
_IDLE = ("view", "analyses", "name", "observed", "age_reports", "kept")
"""Parts of the state that do not change the run."""


def analysis_panel(
    key: str, fields: Callable[[Any], Sequence[Any]] = lambda state: (), **panel: Any
) -> Panel:
    """A panel that shows the report's section `key`, below the controls that `fields` gives."""

    def layout(state: SimulationState) -> list[Any]:
        results = html.Div(id=f"{key}-results", className="panel-body")
        return [report_toggle(key), *fields(state), problem_box(f"{key}-problem"), results]

    @on_state(Output(f"{key}-results", "children"))
    @showing_problems(f"{key}-problem")
    def show(state: SimulationState) -> Any:
        settings = analysis_settings(key, state.analyses.get(key, {}))
        section = _section(key, state.scenario(analyses={}, name=""), settings)
        return section and section_view(section)

    return Panel(key=key, layout=layout, **{"order": all_analyses()[key].order, **panel})


def job_panel(
    key: str, fields: Callable[[Any], Sequence[Any]], compute: Compute, **panel: Any
) -> Panel:
    """A panel whose results take a job, which runs `compute` whenever the inputs change."""

    def inputs(state: SimulationState) -> list[Any]:
        chosen = {name: v for name, v in state.analyses.get(key, {}).items() if name != "in_report"}
        return [state.without(*_IDLE).to_json(), chosen]

    def work(wanted: list[Any], progress: Progress) -> list[Any] | None:
        scenario, settings = read_state(wanted[0]).scenario(), analysis_settings(key, wanted[1])
        return compute(scenario.setup(), settings, progress)

    follow(key, inputs, work)

    def layout(state: SimulationState) -> list[Any]:
        return [report_toggle(key), *fields(state), *results_area(key)]

    return Panel(key=key, layout=layout, **panel)


def report_toggle(key: str) -> Component:
    """Says whether the report has this analysis. Merely looking at a panel does not add it."""
    return controls.toggle(
        ("analyses", key, "in_report"),
        _("Include in reports"),
        value=analysis_settings(key, {}).in_report,
        requires=["analyses", key],
    )


@cached
def _section(key: str, scenario: ModelScenario, settings: Any) -> Section | None:
    return all_analyses()[key].section(scenario.setup(), settings)
