"""Results that take a job to compute, and that follow the page's inputs all the same."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.i18n import _
from epidash.web import controls
from epidash.web.callbacks import on_state
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.results import note
from epidash.web.state import PageState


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


def follow(
    key: str, inputs: Callable[[Any], Any], compute: Callable[[Any, Progress], list[Any] | None]
) -> None:
    """Registers the callbacks of `results_area(key)`.

    `inputs` takes the state and gives, as JSON, what the results depend on. Whenever that changes,
    a job hands it to `compute`, which gives components.
    """

    @on_state(
        Output(f"{key}-request", "data"),
        Output(f"{key}-area", "className"),
        State(f"{key}-request", "data"),
    )
    def request(state: PageState, before: Any) -> tuple[Any, str]:
        wanted = inputs(state)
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
        return compute(wanted, progress), "panel-body"
