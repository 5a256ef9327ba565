"""The editor in which users type a model of their own."""

from typing import Any

from dash import ClientsideFunction, Input, clientside_callback, dcc, html, set_props

from epidash.errors import InputError, input_error
from epidash.i18n import N_, _
from epidash.models.language import OwnModel, has_text, model_text, parse_model
from epidash.models.language.lines import LineError
from epidash.scenarios.model import ModelScenario
from epidash.web import controls
from epidash.web.callbacks import on_click
from epidash.web.model_page.age_switch import following
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import note, problem_box, showing_problems
from epidash.web.state import OWN, nonce, open_page, update_state


def _draft(state: ModelState) -> str:
    """What is in the editor: each model of the tab keeps its own unfinished text."""
    drafts = state.view.drafts
    if state.choice in drafts:
        return drafts[state.choice] or ""
    return state.definition or model_text(state.model)


def _layout(state: ModelState) -> list[Any]:
    model = state.declaration()
    assumptions = model.assumptions if isinstance(model, OwnModel) else ()
    grammar = [
        ("S -> E: beta * S * I / N", _("A flow, in people a day. Flow lines alone are enough.")),
        ("-> S: births", _("A flow into the model.")),
        ("I ->: phi * I; counts: deaths", _("A flow out of it, counted as deaths.")),
        ("R -> S: gamma * lag(I, tau)", _("A delay: I as it was tau days ago.")),
        ("I(0) = 10; before: 10", _("The size that a delay finds before day 0.")),
        ("gamma = 1/7", _("A parameter, which gets a slider.")),
        ("beta = R0 * gamma", _("A name for part of a formula.")),
        ("H(0) = 0; role: hospital", _("A compartment's size on day 0, and its role.")),
        ("capacity = 500", _("The beds for compartments with the role hospital.")),
        ("title: Measles", _("The model's name in charts and reports.")),
    ]
    editor = controls.text_field(
        ("view", "drafts", state.choice), _("The model as text"), value=_draft(state), rows=18
    )
    guide = html.Dl(
        [part for line, meaning in grammar for part in (html.Dt(html.Code(line)), html.Dd(meaning))]
    )
    return [
        note(
            _(
                "Change this text or replace it. Your model then gets sliders, a diagram, R₀ and "
                "all the analyses of this tab. A slider that you have moved stays where it is "
                "unless you change its value here."
            )
        ),
        html.Div([editor, guide], id="model-editor"),
        note(
            _("This will replace your earlier own model. Save that as a scenario to keep it."),
            warning=True,
        )
        if OWN in state.view.set_aside
        else None,
        problem_box("model-text-problem"),
        dcc.Store("faulty-line"),
        controls.row(
            controls.button(_("Use this model"), "use-model", primary=True),
            controls.button(_("Write what is assumed into the text"), "complete-model"),
        ),
        html.Ul([html.Li(text) for text in assumptions], id="assumptions", className="warning")
        if assumptions
        else None,
    ]


def _read(text: str) -> OwnModel:
    try:
        return parse_model(text)
    except LineError as error:
        set_props("faulty-line", {"data": {"line": error.line, "nonce": nonce()}})
        raise


clientside_callback(
    ClientsideFunction("modelEditor", "selectLine"),
    Input("faulty-line", "data"),
    prevent_initial_call=True,
)


@on_click("complete-model")
@showing_problems("model-text-problem")
def _complete(state: ModelState) -> None:
    complete = model_text(_read(_draft(state)))
    update_state(state, {("view", "drafts", state.choice): complete})


@on_click("use-model")
@showing_problems("model-text-problem")
def _use(state: ModelState) -> None:
    text, before = _draft(state), state.declaration()
    model, fresh = _read(text), ModelScenario.starting_from(state.model, definition=text)
    moved = {
        name: value
        for name, value in state.parameters.items()
        if name in model.defaults and model.defaults[name] == before.defaults.get(name)
    }
    changes = {
        "definition": text,
        "preset": None,
        "parameters": fresh.parameters | moved,
        "days": state.days if model.days == before.days else model.days,
        "solver": None,
        "options": {},
    }
    try:
        scenario = state.scenario(**changes)
        scenario.run()
    except InputError as error:
        raise input_error(
            "This model does not run with the page's present inputs. {problem}", problem=error
        ) from None
    drafts = {
        key: kept for key, kept in state.view.drafts.items() if key not in (state.choice, OWN)
    }
    switched = following(state, state.switched_to(state.inputs_of(scenario)))
    open_page(switched.with_view(drafts=drafts))


PANEL = Panel(
    key="own-model",
    group=Group.OWN,
    title=N_("Type your own model"),
    layout=_layout,
    order=90,
    applies=lambda state: has_text(state.declaration()),
)
