"""Changes of the page's state that the user can take back."""

from collections.abc import Mapping
from typing import Any

from dash import ALL, ctx, html
from dash.development.base_component import Component

from epidash.i18n import _
from epidash.web import controls
from epidash.web.callbacks import on_click
from epidash.web.state import (
    AnyState,
    Json,
    PageState,
    Path,
    Undo,
    open_page,
    steps,
    update_state,
)


def change_with_undo(state: PageState, area: str, text: str, changes: Mapping[str, Any]) -> None:
    """Sets some of the state's paths and lays the tab out anew. `text` says what was done."""
    open_page(changed_with_undo(state, area, text, changes))


def changed_with_undo(
    state: AnyState, area: str, text: str, changes: Mapping[str, Any]
) -> AnyState:
    """A copy of the state with these paths set, in which `area` offers to take that back."""
    before = {path: _value_at(state, path) for path in changes}
    return _with_undo(with_paths(state, changes), area, Undo(text=text, values=before))


def remove_button(field: str, index: int, name: str, area: str) -> Component:
    """Removes an entry of the state's list `field`, and offers the Undo in `area`."""
    named: dict[str, Any] = {"aria-label": f"{_('Remove')}: {name}"}
    id = {"remove-entry": field, "index": index, "area": area}
    return controls.button(_("Remove"), id, variant="subtle", **named)


def undo_notice(state: PageState, area: str) -> Component | None:
    """Says what was last removed or replaced in `area`, with the button that takes it back."""
    if not (undo := state.view.undo.get(area)):
        return None
    button = controls.button(_("Undo"), {"undo": area}, variant="subtle")
    return html.Div([html.Span(undo.text), button], className="undo note", role="status")


def with_paths(state: AnyState, changes: Mapping[str, Any]) -> AnyState:
    """A copy of the state with these paths set."""

    def changed(part: Json | None, path: list[Any], value: Any) -> Json:
        first, *rest = path
        part = part or {}
        return part | {first: changed(part.get(first), rest, value) if rest else value}

    fields = state.to_json()
    for path, value in changes.items():
        fields = changed(fields, list(steps(path)), value)
    return state.checked(fields)


def _value_at(state: PageState, path: Path) -> Any:
    part: Any = state.model_dump()
    for step in steps(path):
        part = (part or {}).get(step)
    return part


def _with_undo(state: AnyState, area: str, undo: Undo | None) -> AnyState:
    others = {key: item for key, item in state.view.undo.items() if key != area}
    return state.with_view(undo=others | ({area: undo} if undo else {}))


@on_click({"remove-entry": ALL, "index": ALL, "area": ALL})
def _remove(state: PageState) -> None:
    field, index, area = (ctx.triggered_id[key] for key in ("remove-entry", "index", "area"))
    entries = list(getattr(state, field))
    if index >= len(entries):
        return
    earlier = state.view.undo.get(area)
    removed = [*(earlier.removed if earlier else []), (field, index, entries.pop(index))]
    undo = Undo(text=_("Removed: {count}.").format(count=len(removed)), removed=removed)
    update_state(state, {field: entries, ("view", "undo", area): undo.model_dump()})


@on_click({"undo": ALL})
def _undo(state: PageState) -> None:
    area = ctx.triggered_id["undo"]
    if not (undo := state.view.undo.get(area)):
        return
    if undo.values:
        # More may have been typed there since, so this can be taken back in turn.
        change_with_undo(state, area, _("The change was taken back."), undo.values)
        return
    lists: dict[Path, Any] = {field: list(getattr(state, field)) for field, *__ in undo.removed}
    for field, index, entry in reversed(undo.removed):
        lists[field].insert(index, entry)
    left = _with_undo(state, area, None).view.model_dump()["undo"]
    update_state(state, {**lists, "view.undo": left})
