"""The counts by age in the data tabs' file, drawn against the run."""

from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc, html

from epidash.cases import RegionsData
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.inference.age_reports import reported_bands
from epidash.scenarios.ages import AgeReports
from epidash.views.model.age_reports import age_reports_section
from epidash.web import controls
from epidash.web.cache import reporting_to
from epidash.web.callbacks import on_click, on_input, on_state
from epidash.web.data_bar.regions import age_groups_of
from epidash.web.data_bar.source import Source
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import note, problem_box, section_view, showing_problems
from epidash.web.state import Json
from epidash.web.undo import change_with_undo, undo_notice

_AREA = "age-reports"


def _layout(state: ModelState) -> list[Any]:
    buttons = [
        controls.button(_("Use the file from the data tabs"), "read-age-reports", primary=True)
    ]
    if state.age_reports:
        buttons += [
            controls.button(_("Give the model its bands"), "use-reported-bands"),
            controls.button(_("Remove the reported data"), "remove-age-reports"),
        ]
    share = controls.number_field(
        "age_reports.share",
        _("Share reported"),
        limits=(0, 1),
        placeholder=_("to match the total"),
        help=_("The share of the model's cases that reach the file, the same at every age."),
    )
    results = [
        problem_box("age-reports-problem"),
        html.Div(id="age-reports", className="panel-body"),
    ]
    return [
        note(
            _(
                "Upload a file of cases with a column of age groups under “Your data”, and choose "
                "its region there. Its counts can then be drawn against this run."
            )
        ),
        controls.row(*buttons, share if state.age_reports else None),
        undo_notice(state, _AREA),
        job_status("read-age-reports"),
        html.Div([dcc.Store("age-reports-source"), dcc.Store("age-reports-read")], hidden=True),
        *(results if state.age_reports else []),
    ]


clientside_callback(
    ClientsideFunction("ages", "sharedFile"),
    Output("age-reports-source", "data"),
    Input("read-age-reports", "n_clicks"),
    prevent_initial_call=True,
)


@job_callback(
    "read-age-reports", Output("age-reports-read", "data"), Input("age-reports-source", "data")
)
def _read(progress: Progress, shared: Json) -> Json:
    if shared.get("pending") or not shared.get("source"):
        raise input_error("No file is read yet. Upload it under “Your data”, and finish it there.")
    reporting_to.set(progress)
    source = Source.checked(shared["source"])
    name = ", ".join(filter(None, [source.name, source.place]))
    return AgeReports(name=name, groups=_by_age(source)).model_dump(mode="json")


def _by_age(source: Source) -> RegionsData:
    if groups := age_groups_of(source):
        return groups
    raise input_error(
        "“{name}” has no column of age groups such as 0-4 and 75+. Upload a file that has one.",
        name=source.name,
    )


@on_input(Input("age-reports-read", "data"))
def _use(state: ModelState, read: Json | None) -> None:
    if read:
        text = _("Opened “{name}”.").format(name=read["name"])
        change_with_undo(state, _AREA, text, {"age_reports": read})


@on_state(Output("age-reports", "children"))
@showing_problems("age-reports-problem")
def _show(state: ModelState) -> Any:
    reports = AgeReports.checked(state.age_reports or {})
    return section_view(age_reports_section(state.run_alone().run(), reports))


@on_click("use-reported-bands")
@showing_problems("age-reports-problem")
def _use_bands(state: ModelState) -> None:
    bands = reported_bands(AgeReports.checked(state.age_reports or {}).groups.to_regions())
    breaks = ", ".join(str(band.first) for band in sorted(bands.values()))
    change_with_undo(state, _AREA, _("The model has the file's bands."), {"ages.breaks": breaks})


@on_click("remove-age-reports")
def _remove(state: ModelState) -> None:
    text = _("Removed: {name}.").format(name=(state.age_reports or {}).get("name"))
    change_with_undo(state, _AREA, text, {"age_reports": None})


PANEL = Panel(
    key="age-reports",
    group=Group.AGES,
    title=N_("Against your cases"),
    layout=_layout,
    order=3,
    applies=lambda state: bool(state.ages),
)
