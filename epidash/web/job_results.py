"""Results that take a job to compute, and that follow the page's inputs all the same."""

from collections.abc import Callable
from typing import Any

from dash import Input, Output, State, ctx, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.errors import InputError
from epidash.i18n import _
from epidash.web import controls
from epidash.web.callbacks import on_input, on_state
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.results import note
from epidash.web.state import Json, PageState, nonce, update_state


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


def cached_job_status(job: str, again_label: str) -> list[Component]:
    """The progress of a job of `order_when_due`, and the button that starts it again."""
    again = controls.button(again_label, f"{job}-again")
    stores = [dcc.Store(f"{job}-order"), dcc.Store(f"{job}-done")]
    return [job_status(job), html.Div([again, *stores], id=f"{job}-waiting", hidden=True)]


def order_when_due(
    job: str, due: Callable[[Any], str | None], work: Callable[[Any, Progress], object]
) -> None:
    """Registers a job that leaves its result in the cache, where the live view then finds it.

    `due` takes the state and gives a key for the inputs if they still need the job. `work` takes
    the state as JSON. Afterwards `view.fitted` begins with that key.
    """

    @on_state(
        Output(f"{job}-order", "data"),
        Output(f"{job}-waiting", "hidden"),
        Input(f"{job}-again", "n_clicks"),
        State(f"{job}-order", "data"),
    )
    def order(state: PageState, clicks: int | None, before: Json | None) -> tuple[Any, bool]:
        try:
            key = due(state)
        except InputError:  # the live view shows the message
            key = None
        if key is None or (before and before["key"] == key and ctx.triggered_id != f"{job}-again"):
            return no_update, key is None
        return {"key": key, "state": state.without("view").to_json(), "nonce": nonce()}, False

    @job_callback(job, Output(f"{job}-done", "data"), Input(f"{job}-order", "data"))
    def run(progress: Progress, ordered: Json) -> str:
        work(ordered["state"], progress)
        return f"{ordered['key']} {ordered['nonce']}"

    @on_input(Input(f"{job}-done", "data"))
    def announce(state: PageState, done: str | None) -> None:
        if done:
            update_state(state, {"view.fitted": done})
