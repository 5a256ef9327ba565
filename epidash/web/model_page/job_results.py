"""Results that take a job to compute, and that follow the page's inputs all the same."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.i18n import _
from epidash.scenarios.analyses import analysis_settings
from epidash.simulation.setup import Setup
from epidash.web import controls
from epidash.web.callbacks import on_state
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.model_page.state import SimulationState
from epidash.web.results import note
from epidash.web.tabs import read_state

Compute = Callable[[Setup, Any, Progress], list[Any] | None]
"""Takes the run's setup, the analysis's checked settings and a `Progress`; gives components."""
_IDLE = ("view", "analyses", "name", "observed", "age_reports", "kept")
"""Parts of the state that do not change the run."""


def results_area(key: str) -> list[Component]:
    outdated = html.Div(
        [
            note(_("What is shown here is not yet up to date with your inputs.")),
            controls.button(_("Calculate again"), f"{key}-again"),
        ],
        className="row outdated-note",
    )
    results = html.Div(id=f"{key}-results", className="panel-body job-results")
    return [
        dcc.Store(f"{key}-request"),
        job_status(key),
        html.Div([outdated, results], id=f"{key}-area", className="panel-body"),
    ]


def follow_inputs(key: str, compute: Compute) -> None:
    """Registers the callbacks of `results_area(key)`."""

    @on_state(
        Output(f"{key}-request", "data"),
        Output(f"{key}-area", "className"),
        State(f"{key}-request", "data"),
    )
    def request(state: SimulationState, before: Any) -> tuple[Any, str]:
        chosen = {name: v for name, v in state.analyses.get(key, {}).items() if name != "in_report"}
        wanted = [state.without(*_IDLE).to_json(), chosen]
        if wanted == before:
            raise PreventUpdate
        return wanted, "panel-body outdated"

    @job_callback(
        key,
        Output(f"{key}-results", "children"),
        Output(f"{key}-area", "className", allow_duplicate=True),
        Input(f"{key}-request", "data"),
        Input(f"{key}-again", "n_clicks"),
        running=[(Output(f"{key}-again", "disabled"), True, False)],
    )
    def work(progress: Progress, wanted: Any, clicks: int | None) -> tuple[Any, str]:
        scenario, settings = read_state(wanted[0]).scenario(), analysis_settings(key, wanted[1])
        return compute(scenario.setup(), settings, progress), "panel-body"
