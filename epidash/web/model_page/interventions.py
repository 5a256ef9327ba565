"""The card in which interventions, measures and vaccination campaigns are edited."""

from contextlib import suppress
from typing import Any

from dash import ALL, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.errors import InputError
from epidash.i18n import _
from epidash.models.common import POPULATION
from epidash.scenarios.ages import MeasureEntry
from epidash.scenarios.model import InterventionEntry
from epidash.simulation.ages.countries import SETTINGS
from epidash.simulation.ages.measures import MEASURES, SHIELD
from epidash.simulation.schedule import changeable
from epidash.web import controls
from epidash.web.callbacks import on_click, on_state, redrawn_area, redraws
from epidash.web.editors.campaigns import campaign_form, new_campaign
from epidash.web.editors.measures import measure_menu, measure_table
from epidash.web.model_page.state import ModelState, SimulationState
from epidash.web.panels import ADDED_PARAMETERS
from epidash.web.state import update_state
from epidash.web.undo import remove_button, undo_notice

_AREA = "interventions"
_SHIELDED_FROM = 70


def intervention_editor(state: SimulationState) -> Component:
    """Edits the state's `interventions`, and on a model's tab its `measures` and `campaigns`."""
    buttons, store = [controls.button(_("Add intervention"), "add-intervention")], None
    explanation = _("Change a parameter for a period: a lockdown, masks, more beds.")
    if isinstance(state, ModelState):
        model, store = state.declaration(), dcc.Store(ADDED_PARAMETERS, data=_added(state))
        if model.counts_people and not model.has_delays:
            buttons.insert(0, controls.button(_("Add vaccination"), "add-campaign"))
        if state.ages:
            known = (None, *(f"contacts_{own}" for own in state.own_ages.get("contacts", SETTINGS)))
            kinds = [kind for kind, item in MEASURES.items() if item.parameter in known]
            buttons.insert(0, measure_menu(kinds, "add-measure"))
            explanation = _("Close schools, vaccinate, or change any parameter for a period.")
    head = [html.H2(_("Interventions")), html.Span(explanation, className="note"), *buttons]
    content = [html.Div(head, className="card-head"), *redrawn_area(_AREA), store]
    return html.Section(content, className="card")


def _outline(state: SimulationState) -> list[Any] | None:
    outline: list[Any] = [len(state.interventions), getattr(state.view.undo.get(_AREA), "text", "")]
    if isinstance(state, ModelState):
        outline += [[entry["kind"] for entry in state.measures], len(state.campaigns)]
    return outline if any(outline) else None


@redraws(_AREA, _outline)
def _editors(state: SimulationState) -> list[Any]:
    shown = [_table(state) if state.interventions else None]
    if isinstance(state, ModelState):
        forms = (
            campaign_form(index, _AREA, has_ages=bool(state.ages or entry.get("order")))
            for index, entry in enumerate(state.campaigns)
        )
        shown = [measure_table(state.measures, _AREA), *shown, *forms]
    return [*shown, undo_notice(state, _AREA)]


def _table(state: SimulationState) -> Component:
    model = state.run_model().unsplit
    parameters = {name: _(model.parameter(name).label) for name in changeable(model)}
    actions = {"scale": _("multiply by"), "set": _("set to")}
    columns: list[tuple[str, str, Any, dict[str, Any]]] = [
        ("name", _("Name"), controls.text_field, {}),
        ("parameter", _("Parameter"), controls.select, {"options": parameters}),
        ("action", _("Change"), controls.select, {"options": actions}),
        ("amount", _("Amount"), controls.number_field, {}),
        ("start", _("Starts"), controls.day_field, {}),
        ("end", _("Lifted"), controls.day_field, {"placeholder": _("never")}),
    ]
    rows = [
        [
            *(
                field(("interventions", index, key), label, hide_label=True, **props)
                for key, label, field, props in columns
            ),
            remove_button("interventions", index, str(index + 1), _AREA),
        ]
        for index in range(len(state.interventions))
    ]
    return controls.table_of_fields(
        [*(label for __, label, *___ in columns), ""], rows, "editable stacking"
    )


@on_click("add-intervention")
def _add(state: SimulationState) -> None:
    model, count = state.declaration(), len(state.interventions)
    names = changeable(model)
    if not names:
        return
    entry = InterventionEntry(
        name=_("Measure {number}").format(number=count + 1),
        parameter=model.transmission if model.transmission in names else names[0],
        amount=0.6,
        **state.new_period(),
    )
    update_state(state, state.with_entry("interventions", entry.model_dump()))


@on_click({"add-measure": ALL})
def _add_measure(state: ModelState) -> None:
    kind = ctx.triggered_id["add-measure"]
    ages = _oldest_ages(state) if kind == SHIELD else None
    entry = MeasureEntry(
        kind=kind, strength=MEASURES[kind].strength, ages=ages, **state.new_period()
    )
    update_state(state, state.with_entry("measures", entry.model_dump()))


def _oldest_ages(state: ModelState) -> str:
    """Whole bands that it would be usual to shield, such as "70+"."""
    with suppress(InputError):
        bands = sorted(state.age_groups().bands)
        first = next((band for band in bands if band.first >= _SHIELDED_FROM), bands[-1]).first
        return str(bands[-1]._replace(first=first))
    return f"{_SHIELDED_FROM}+"


@on_click("add-campaign")
def _add_campaign(state: ModelState) -> None:
    people, model = POPULATION.default, state.declaration()
    with suppress(InputError):
        people = state.run_alone().setup().start.sum()
    entry = new_campaign(
        len(state.campaigns) + 1,
        people,
        has_ages=bool(state.ages),
        has_severity="admissions" in model.counters,
    )
    entry["start"] = state.first_free_day() or 0
    update_state(state, state.with_entry("campaigns", entry))


def _added(state: ModelState) -> list[str]:
    return [name for name in state.run_model().defaults if name not in state.parameters]


@on_state(
    Output(ADDED_PARAMETERS, "data"),
    State(ADDED_PARAMETERS, "data"),
)
def _follow_parameters(state: ModelState, before: list[str]) -> list[str]:
    """Lets the open panel offer the parameters of a new campaign."""
    is_mistyped = (state.ages or state.campaigns) and state.run_model() is state.declaration()
    if is_mistyped or (added := _added(state)) == before:
        raise PreventUpdate
    return added
