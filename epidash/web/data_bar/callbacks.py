"""A choice becomes `pending` in the state, a job reads it, and the result replaces the data."""

from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc
from dash.exceptions import PreventUpdate

from epidash.cases import available_examples
from epidash.cases.examples import template
from epidash.cases.selection import ALL as ALL_REGIONS
from epidash.i18n import _
from epidash.progress import with_text
from epidash.web.callbacks import on_click, on_input, on_state, redraws
from epidash.web.data_bar import layout
from epidash.web.data_bar.editions import read_new_file
from epidash.web.data_bar.fields import APPLY, CHOICE, NUMBER, PICK
from epidash.web.data_bar.populations import takes_populations
from epidash.web.data_bar.reading import read
from epidash.web.data_bar.source import Earlier, Pending, Source
from epidash.web.data_bar.state import DataState
from epidash.web.jobs import Progress, job_callback
from epidash.web.state import Json, open_page, update_state


def _announce(state: DataState, pending: Pending) -> None:
    update_state(state, {"pending": pending.model_dump(mode="json")})


@on_input(Input(layout.FILE, "value"))
def _choose_file(state: DataState, key: str) -> None:
    if key == layout.PRESENT:
        open_page(state.changed(pending=None))
    elif key == layout.EARLIER and state.earlier:
        open_page(state.changed(**dict(state.earlier), pending=None))
    elif known := available_examples().get(key):
        source = Source(name=key, origin="example" if known.credit else "folder")
        options = {"region": ALL_REGIONS} if known.place else {}
        _announce(state, source.to_read(is_new=not known.credit, options=options))


@on_input(Input(layout.REGION, "value"))
def _choose_region(state: DataState, region: str) -> None:
    _announce(state, state.source.in_region(region))


@on_input(Input(layout.DISEASE, "value"))
def _choose_disease(state: DataState, disease: str | None) -> None:
    source = state.source
    if rows := source.diseases:
        _announce(state, source.corrected(rows, disease))
    else:
        open_page(state.changed(source=source.with_disease(disease)))


takes_populations(layout.POPULATIONS)


@on_input(
    Input({"type": CHOICE, "of": ALL, "place": ALL}, "value"),
    Input({"type": APPLY, "of": ALL, "place": ALL}, "n_clicks"),
    Input({"type": PICK, "of": ALL, "place": ALL, "choice": ALL}, "n_clicks"),
    State({"type": NUMBER, "of": ALL, "place": ALL}, "value"),
)
def _correct(state: DataState, *values: list[Any]) -> None:
    """Asks to read the file again with a changed decision."""
    # Dash also calls when fields appear or disappear.
    if len(ctx.triggered) != 1 or not isinstance(field := ctx.triggered_id, dict):
        return
    source = state.pending if field["of"] == "pending" else state.source
    value = ctx.triggered[0]["value"]
    if value is None or source is None or field["place"] >= len(source.decisions):
        return
    decision = source.decisions[field["place"]]
    if field["type"] == PICK:
        value = decision.choices[field["choice"]]
    elif field["type"] == APPLY:
        box = {**field, "type": NUMBER}
        value = next(entry.get("value") for entry in ctx.states_list[0] if entry["id"] == box)
    if value != decision.value:
        _announce(state, source.corrected(decision, value))


@on_state(Output(layout.REQUEST, "data"), State(layout.REQUEST, "data"))
def _order(state: DataState, order: Json | None) -> Json:
    pending = state.pending
    if not (pending and pending.is_due) or (order and order["pending"]["nonce"] == pending.nonce):
        raise PreventUpdate
    present = Earlier(data=state.data, source=state.source)
    earlier = [
        file.model_dump(mode="json")
        for file in (present, state.file_before())
        if pending.is_new and file and file.source.origin != "example"
    ]
    pending = pending.with_fields(takes_total=state.SHOWS_ALL_REGIONS)
    return {"pending": pending.model_dump(mode="json"), "earlier": earlier}


@job_callback(layout.NAME, Output(layout.RESULT, "data"), Input(layout.REQUEST, "data"))
def _read(progress: Progress, order: Json) -> Json:
    pending, report = Pending.checked(order["pending"]), with_text(progress, _("Reading the file…"))
    if pending.is_new:
        reading = read_new_file(pending, list(map(Earlier.checked, order["earlier"])), report)
    else:
        reading = read(pending, report)
    data = reading.data and reading.data.model_dump(mode="json")
    return {"pending": reading.pending.model_dump(mode="json"), "data": data}


@on_input(Input(layout.RESULT, "data"))
def _show(state: DataState, result: Json | None) -> None:
    done = result and Pending.checked(result["pending"])
    # Another file may have been chosen meanwhile, or none.
    if not (result and done and state.pending and state.pending.nonce == done.nonce):
        return
    if not (data := result["data"]):
        _announce(state, done)
        return
    source = done.as_source()
    # Another column or filter of the same file may be about another disease.
    is_read_again = source.is_at_hand and source.is_same_file(state.source)
    if is_read_again and data["disease"] != state.data.get("disease"):
        source = source.with_disease(None)
    open_page(state.changed(data=data, source=source, pending=None))


def _status_outline(state: DataState) -> list[Any]:
    if state.pending:
        return [state.pending.nonce, state.pending.problem]
    return state.source.notices


redraws(layout.STATUS, _status_outline)(layout.status)


@on_click(layout.DISMISS)
def _dismiss(state: DataState) -> None:
    open_page(state.changed(pending=None))


@on_click(layout.NOTICED)
def _close_notices(state: DataState) -> None:
    update_state(state, {"source.notices": []})


@callback(
    Output(layout.DOWNLOAD, "data"), Input(layout.TEMPLATE, "n_clicks"), prevent_initial_call=True
)
def _send_template(clicks: int) -> dict[str, Any]:
    return dcc.send_string(template(), "epidash-template.csv", type="text/csv")
