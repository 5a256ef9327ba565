"""The editor of a plan's measures, campaigns and extra beds. New ones start with the plan."""

from contextlib import suppress
from typing import Any

from dash import ALL, State, ctx, html
from dash.development.base_component import Component

from epidash.errors import InputError
from epidash.i18n import _
from epidash.planning.measures import BEDS, PLAN_MEASURES, day_at
from epidash.scenarios.ages import MeasureEntry
from epidash.scenarios.plan import ExtraBedsEntry, entered_day
from epidash.simulation.ages.measures import SHIELD
from epidash.web import controls
from epidash.web.callbacks import on_click, redrawn_area, redraws
from epidash.web.editors.campaigns import campaign_form, new_campaign
from epidash.web.editors.measures import measure_menu, measure_table
from epidash.web.plan_page.state import SHIELDED, PlanState
from epidash.web.state import Json, update_state
from epidash.web.undo import remove_button, undo_notice

ADOPT, FOUND = "adopt-plan-goal", "plan-goal-measure"
_AREA = "plan-measures"
_PEOPLE_IF_UNKNOWN = 100_000


def measure_editor() -> list[Component]:
    buttons = [
        measure_menu(PLAN_MEASURES, "add-plan-measure", PLAN_MEASURES),
        controls.button(_("Add vaccination"), "add-plan-campaign"),
        controls.button(_("Add beds"), "add-plan-beds"),
    ]
    explanation = html.Span(_("What could you do from today on?"), className="note")
    return [html.Div([explanation, *buttons], className="card-head"), *redrawn_area(_AREA)]


def day_field(state: PlanState) -> Any:
    """Dates stay what they are when a newer file moves the plan's start."""
    return controls.date_field if state.data.get("dates") else controls.day_field


def _outline(state: PlanState) -> list[Any] | None:
    kinds, undo = [entry["kind"] for entry in state.measures], state.view.undo.get(_AREA)
    outline = [kinds, len(state.campaigns), len(state.extra_beds), undo and undo.text]
    return outline if any(outline) else None


def editors(state: PlanState) -> list[Any]:
    day = day_field(state)
    return [
        measure_table(state.measures, _AREA, PLAN_MEASURES, day),
        _beds_table(state) if state.extra_beds else None,
        *(campaign_form(at, _AREA, has_ages=True, day=day) for at in range(len(state.campaigns))),
        undo_notice(state, _AREA),
    ]


redraws(_AREA, _outline)(editors)


def _beds_table(state: PlanState) -> Component:
    name, day = _("Extra beds"), day_field(state)
    columns: list[tuple[str, str, Any, Json]] = [
        *((kind, _(label), controls.number_field, {}) for kind, label in BEDS.items()),
        ("start", _("Starts"), day, {}),
        ("end", _("Ends"), day, {"placeholder": _("never")}),
    ]
    rows = [
        [
            name,
            *(
                field(("extra_beds", index, key), f"{name}: {title}", hide_label=True, **props)
                for key, title, field, props in columns
            ),
            remove_button("extra_beds", index, name, _AREA),
        ]
        for index in range(len(state.extra_beds))
    ]
    titles = [_("Measure"), *(title for __, title, *___ in columns), ""]
    return controls.table_of_fields(titles, rows, "editable stacking measures")


def _first_day(state: PlanState) -> str | int:
    return entered_day(day_at(0, state.last_report()))


def _append(state: PlanState, field: str, entry: Json) -> None:
    update_state(state, {field: [*getattr(state, field), entry]})


@on_click({"add-plan-measure": ALL})
def _add_measure(state: PlanState) -> None:
    kind = ctx.triggered_id["add-plan-measure"]
    entry = MeasureEntry(
        kind=kind,
        start=_first_day(state),
        strength=PLAN_MEASURES[kind].strength,
        ages=SHIELDED if kind == SHIELD else None,
    )
    _append(state, "measures", entry.model_dump())


@on_click("add-plan-campaign")
def _add_campaign(state: PlanState) -> None:
    people = _PEOPLE_IF_UNKNOWN
    with suppress(InputError):
        people = state.chosen_data().get("population") or people
    entry = new_campaign(len(state.campaigns) + 1, people, has_ages=True, has_severity=True)
    _append(state, "campaigns", entry | {"start": _first_day(state)})


@on_click("add-plan-beds")
def _add_beds(state: PlanState) -> None:
    """No beds are assumed here either: the row adds none until she types some."""
    _append(state, "extra_beds", ExtraBedsEntry(start=_first_day(state)).model_dump())


@on_click(ADOPT, State(FOUND, "data"))
def _adopt(state: PlanState, entry: Json) -> None:
    _append(state, "measures", entry)
