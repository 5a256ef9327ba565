"""Keeping scenarios, and the comparison of those kept with the one on the controls."""

from typing import Any

from dash import ALL, Output, ctx, html

from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.scenarios.model import MAX_KEPT, ModelScenario
from epidash.scenarios.saved import duplicate, is_kept, keep
from epidash.views.model.comparison import comparison_section
from epidash.web import controls
from epidash.web.cache import cached
from epidash.web.callbacks import on_click, on_state, redrawn_area, redraws
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Panel
from epidash.web.results import note, problem_box, section_view, showing_problems
from epidash.web.state import open_page, remove_from_state, update_state

_remembered_section = cached(comparison_section)


def _layout(state: ModelState) -> list[Any]:
    return [
        controls.row(
            controls.text_field("name", _("Name of the current scenario"), id="current-name"),
            controls.button(_("Keep for comparison"), "keep-scenario", primary=True),
        ),
        problem_box("keeping-problem"),
        *redrawn_area("kept-scenarios"),
        problem_box("comparison-problem"),
        html.Div(id="comparison", className="panel-body"),
    ]


@redraws("kept-scenarios", lambda state: len(state.kept))
def _rows(state: ModelState) -> list[Any]:
    heading = html.Span(_("Kept scenarios"), className="field-head")
    return [heading, *map(_row, range(len(state.kept)))]


def _row(index: int) -> Any:
    def action(label: str, name: str, **props: Any) -> Any:
        return controls.button(label, {"kept-action": name, "index": index}, **props)

    label = _("Kept scenario") if index else _("Kept scenario, the reference")
    return html.Div(
        [
            controls.text_field(("kept", index, "name"), label, hide_label=True),
            action(_("Duplicate and edit"), "duplicate", className="duplicate"),
            action(_("Make reference"), "reference", className="reference")
            if index
            else html.Span(_("Reference"), className="note"),
            action(_("Remove"), "remove", variant="subtle", className="remove"),
        ],
        className="kept-scenario",
    )


@on_state(Output("comparison", "children"))
@showing_problems("comparison-problem")
def _show_comparison(state: ModelState) -> Any:
    section = _remembered_section(state.scenario(analyses={}, age_reports=None))
    if section and section.figures:
        return section_view(section)
    hint = (
        _("Now change a setting or add an intervention to see the difference.")
        if state.kept
        else _("Keep this scenario, then change a setting: both are drawn and compared here.")
    )
    return [note(hint), *(section_view(section) if section else [])]


@on_click("keep-scenario")
@showing_problems("keeping-problem")
def _keep(state: ModelState) -> None:
    scenario = state.scenario()
    _check_room(scenario)
    changed = keep(scenario).model_dump(mode="json")
    update_state(state, {"name": changed["name"], "kept": changed["kept"]})


def _check_room(scenario: ModelScenario) -> None:
    scenario.run()
    if len(scenario.kept) >= MAX_KEPT:
        raise input_error(
            "No more than {count} scenarios can be kept. Remove one first.", count=MAX_KEPT
        )


@on_click({"kept-action": ALL, "index": ALL})
@showing_problems("keeping-problem")
def _act(state: ModelState) -> None:
    action, index, kept = ctx.triggered_id["kept-action"], ctx.triggered_id["index"], state.kept
    if index >= len(kept):
        return
    if action == "remove":
        remove_from_state(state, ("kept", index))
    elif action == "reference":
        update_state(state, {"kept": [kept[index], *kept[:index], *kept[index + 1 :]]})
    else:
        scenario = state.scenario()
        if not is_kept(scenario):
            _check_room(scenario)
        open_page(state.changed(**state.inputs_of(duplicate(scenario, index))))


PANEL = Panel(key="comparison", title=N_("Compare scenarios"), layout=_layout, order=10)
