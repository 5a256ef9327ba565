"""The menu that saves, opens and links the current tab's scenario."""

from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    callback,
    clientside_callback,
    dcc,
    get_relative_path,
    html,
    no_update,
    set_props,
)
from dash.development.base_component import Component

from epidash.errors import InputError
from epidash.i18n import _
from epidash.report.text import file_name
from epidash.scenarios.base import Scenario
from epidash.scenarios.case_file import CaseFile
from epidash.scenarios.data import DataScenario
from epidash.scenarios.files import (
    link_fragment,
    read_case_file,
    read_link,
    read_scenario,
    scenario_file,
)
from epidash.web import controls
from epidash.web.actions.menus import menu_item, requested_scenario
from epidash.web.cache import report_as
from epidash.web.data_bar.saved import to_save, with_case_file
from epidash.web.data_bar.state import DataState
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.state import SHELL, PageState
from epidash.web.storage import stored_file
from epidash.web.tabs import read_state, state_showing
from epidash.web.uploads import upload_box, upload_id, upload_message_id

_NOTICE = "scenario-notice"


def _scenario_menu() -> Component:
    items = [
        controls.text_field("name", _("Name"), placeholder=_("The title of its report")),
        menu_item(_("Save as a file"), "scenario", "save", role=None),
        menu_item(_("Copy link"), "scenario", "link", role=None),
        upload_box("scenario", _("Open a saved scenario")),
    ]
    return html.Div(
        [
            controls.menu("scenario-menu", _("Scenario"), *items, role="dialog"),
            html.Div(id=_NOTICE, className="header-notice", role="status"),
            html.Div(job_status("saving"), className="header-notice"),
            *map(dcc.Store, ("scenario", "link-made", "link-followed", "scenario-opened")),
            *map(dcc.Store, ("scenario-dropped", "scenario-with-regions")),
            dcc.Download("scenario-download"),
        ]
    )


def _notice(*children: Any) -> Component:
    close = html.Button(_("Close"), type="button", className="dismiss")
    return html.Div([html.Div(list(children)), close], className="notice")


def _refusal(error: InputError | str) -> Component:
    return _notice(html.P(str(error), className="problem"))


@callback(
    Output(_NOTICE, "children"),
    Output("scenario-download", "data"),
    Output("link-made", "data"),
    Input("scenario", "data"),
    prevent_initial_call=True,
)
def _hand_on(request: dict[str, Any]) -> tuple[Any, Any, Any]:
    try:
        scenario = requested_scenario(request)
        scenario.check()
        tab = request["state"]["tab"]
        if request["choice"] == "save":
            state = read_state(request["state"])
            is_own_data = isinstance(state, DataState) and state.source.origin != "example"
            if not is_own_data:
                return None, _download(scenario, tab), no_update
            set_props("scenario-with-regions", {"data": request})
            return None, no_update, no_update
        fragment, is_data_left_out = link_fragment(scenario)
    except InputError as error:
        return _refusal(error), no_update, no_update
    link = {
        "address": get_relative_path(f"/{tab}") + fragment,
        "copied": _("The link is copied."),
        "notCopied": _("The link is selected below. Copy it with Ctrl+C."),
    }
    left_out = _(
        "Your uploaded data is not in this link, so it will show other results. To hand on the "
        "data too, save the scenario as a file."
    )
    notice = _notice(
        html.P(id="link-status"),
        html.Textarea(id="link-address", readOnly="readOnly", rows=2, title=_("Link")),
        html.P(left_out, className="warning") if is_data_left_out else None,
    )
    return notice, no_update, link


@job_callback(
    "saving",
    Output(_NOTICE, "children", allow_duplicate=True),
    Output("scenario-download", "data", allow_duplicate=True),
    Input("scenario-with-regions", "data"),
)
def _save_with_regions(progress: Progress, request: dict[str, Any]) -> tuple[Any, Any]:
    state = read_state(request["state"])
    assert isinstance(state, DataState)
    report_as(progress, _("Reading the other regions…"))
    scenario, case_file, warning = to_save(state)
    holds = _("The saved file also holds the counts of the other regions of “{file}”.")
    lines = [
        *([html.P(holds.format(file=case_file.name))] if case_file and scenario.regions else []),
        *([html.P(warning, className="warning")] if warning else []),
    ]
    return _notice(*lines) if lines else None, _download(scenario, state.tab, case_file)


def _download(scenario: Scenario, tab: str, case_file: CaseFile | None = None) -> Any:
    name = file_name(scenario.name or f"epidash {tab}", "json")
    return dcc.send_bytes(scenario_file(scenario, case_file), name)


def _opened(state: PageState, message: str, warning: str = "") -> tuple[Any, Any]:
    opened = state.to_json()
    undo = html.Button(_("Undo"), type="button", id="undo-opening")
    caution = html.P(warning, className="warning") if warning else None
    return opened, _notice(html.P([message, " ", undo]), caution)


@callback(
    Output("scenario-opened", "data"),
    Output(_NOTICE, "children", allow_duplicate=True),
    Output(upload_message_id("scenario"), "children"),
    Input(upload_id("scenario"), "data"),
    prevent_initial_call=True,
)
def _open_file(upload: dict[str, Any]) -> tuple[Any, Any, Any]:
    try:
        return *_opened_file(upload), None
    except InputError as error:
        return no_update, None, str(error)


@callback(
    Output("scenario-opened", "data", allow_duplicate=True),
    Output(_NOTICE, "children", allow_duplicate=True),
    Input("scenario-dropped", "data"),
    prevent_initial_call=True,
)
def _open_dropped_file(upload: dict[str, Any]) -> tuple[Any, Any]:
    """For a file that was dropped on the page, where the menu is closed and shows no message."""
    if "problem" in upload:
        return no_update, _refusal(upload["problem"])
    try:
        return _opened_file(upload)
    except InputError as error:
        return no_update, _refusal(error)


def _opened_file(upload: dict[str, Any]) -> tuple[Any, Any]:
    with stored_file(upload["token"]) as path:
        scenario = read_scenario(path, name=upload["name"])
        state = state_showing(scenario)
        if isinstance(state, DataState) and isinstance(scenario, DataScenario):
            state = with_case_file(state, scenario, read_case_file(path), upload["token"])
    return _opened(state, _("Opened “{name}”.").format(name=upload["name"]))


@callback(
    Output("scenario-opened", "data", allow_duplicate=True),
    Output(_NOTICE, "children", allow_duplicate=True),
    Input("link-followed", "data"),
    prevent_initial_call=True,
)
def _open_link(followed: dict[str, Any]) -> tuple[Any, Any]:
    left_out = _(
        "The sender’s uploaded data is not in the link, so these are not the results that they "
        "saw. Ask for the scenario as a file."
    )
    try:
        scenario, is_data_left_out = read_link(followed["fragment"])
        return _opened(
            state_showing(scenario), _("Opened the link."), left_out if is_data_left_out else ""
        )
    except InputError as error:
        return no_update, _refusal(error)


for _function, _trigger in {
    "followLink": Input(SHELL, "route"),
    "copyLink": Input("link-made", "data"),
    "openScenario": Input("scenario-opened", "data"),
}.items():
    clientside_callback(
        ClientsideFunction("actions", _function), _trigger, prevent_initial_call=True
    )

ACTION = _scenario_menu
