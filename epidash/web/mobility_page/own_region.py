"""Uploading the files of the user's own region."""

from contextlib import ExitStack
from pathlib import PurePath
from typing import Any

from dash import ALL, Input, Output, State, ctx, dcc, html, set_props

from epidash.cases.regions import read_region
from epidash.cases.regions.region import COUNT_KINDS
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.scenarios.mobility import MobilityScenario
from epidash.web import controls
from epidash.web.callbacks import on_click, on_input, redrawn_area, redraws
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.mobility_page.state import MobilityState
from epidash.web.state import STATE, Json, open_page, remove_from_state, update_state
from epidash.web.storage import stored_file
from epidash.web.uploads import upload_box, upload_id

_FILES = {
    "commuters": (
        N_("Commuters"),
        N_("A matrix with homes down the side, or columns called home, work and commuters."),
    ),
    "districts": (
        N_("Districts"),
        N_("Key, name and population. Not needed if the commuters include those who stay."),
    ),
    "cases": (
        N_("Cases"),
        N_("Optional. Dates and a column per district, or date, district, cases."),
    ),
    "boundaries": (N_("Boundaries"), N_("Optional. GeoJSON with the same names or keys.")),
}


def own_region_controls() -> list[Any]:
    kinds: dict[str | None, str] = {None: _("Detect")}
    kinds |= {kind: _(label) for kind, label in COUNT_KINDS.items()}
    return [
        *(
            upload_box(f"region-{role}", _(label), hint=_(hint))
            for role, (label, hint) in _FILES.items()
        ),
        *redrawn_area("region-files"),
        controls.select("view.case_kind", _("The case numbers are"), kinds),
        controls.toggle("view.skip_unmatched", _("Skip unmatched entries")),
        controls.button(_("Load the region"), "load-region", primary=True),
        html.Div([job_status("load-region"), dcc.Store("loaded-region")]),
    ]


def _files_in(state: MobilityState) -> dict[str, dict[str, Any]]:
    files = state.view.files
    return {role: files[role] for role in _FILES if role in files}


@on_input(*[Input(upload_id(f"region-{role}"), "data") for role in _FILES])
def _remember_files(state: MobilityState, *uploads: Json | None) -> None:
    # All of them each time: Dash drops the reply to a call that a later upload overtakes.
    pairs = zip(_FILES, uploads, strict=True)
    update_state(state, {("view", "files", role): upload for role, upload in pairs if upload})


@redraws("region-files", _files_in)
def _list_files(state: MobilityState) -> list[Any]:
    return [
        html.Div(
            [
                html.Span(f"{_(_FILES[role][0])}: {file['name']}"),
                controls.button(_("Remove"), {"remove-region-file": role}, variant="subtle"),
            ],
            className="uploaded-file",
        )
        for role, file in _files_in(state).items()
    ]


@on_click({"remove-region-file": ALL})
def _remove_file(state: MobilityState) -> None:
    role = ctx.triggered_id["remove-region-file"]
    set_props(upload_id(f"region-{role}"), {"data": None})
    remove_from_state(state, ("view", "files", role))


@job_callback(
    "load-region",
    Output("loaded-region", "data"),
    Input("load-region", "n_clicks"),
    State(STATE, "data"),
)
def _load(progress: Progress, clicks: int | None, sent: Json) -> Json:
    state = MobilityState.checked(sent)
    files, view = _files_in(state), state.view
    if "commuters" not in files:
        raise input_error("A region needs its commuters. Upload that file first.")
    progress(0.2, _("Reading the files…"))
    with ExitStack() as stack:
        paths: dict[str, Any] = {
            role: stack.enter_context(stored_file(file["token"])) for role, file in files.items()
        }
        region = read_region(**paths, kind=view.case_kind, skip_unmatched=view.skip_unmatched)
    source = files["commuters"]["name"]
    reports = region.reports and region.reports.model_copy(
        update={"source": files["cases"]["name"]}
    )
    named = region.changed(name=PurePath(source).stem, source=source, reports=reports)
    return state.inputs_of(MobilityScenario.of_region(named, latest=True))


@on_input(Input("loaded-region", "data"))
def _show_region(state: MobilityState, loaded: Json | None) -> None:
    if loaded:
        open_page(state.switched_to(loaded))
