"""The controls that a model tab has while its run goes on from a fit."""

from typing import Any

from dash.development.base_component import Component

from epidash.figures.captions import from_today
from epidash.i18n import _
from epidash.models.declaration import Parameter
from epidash.scenarios.fitted import FitRecord
from epidash.scenarios.model import ModelScenario
from epidash.simulation.past import Past
from epidash.web import controls
from epidash.web.callbacks import on_click
from epidash.web.model_page.refit import AREA
from epidash.web.model_page.state import ModelState
from epidash.web.undo import change_with_undo


def past_of(state: ModelState) -> Past | None:
    return FitRecord.checked(state.fitted).past if state.fitted else None


def as_fitted(state: ModelState, parameters: list[Parameter]) -> list[Parameter]:
    """The parameters that get a slider, with the transmission named for when it applies."""
    model, past = state.declaration(), past_of(state)
    if past is None:
        return parameters
    held = model.transmission if past.history(model) else None
    return [
        from_today(item) if item.name == held else item
        for item in parameters
        if item.name not in model.capacities
    ]


def bed_fields(state: ModelState) -> list[Component]:
    """Boxes and not sliders, since a slider cannot be empty."""
    model = state.declaration()
    return [
        controls.number_field(
            ("parameters", item.name),
            _(item.label),
            unit=_(item.unit),
            limits=item.limits,
            help=_(item.help),
            placeholder=_("enter your beds"),
        )
        for item in map(model.parameter, model.capacities if past_of(state) else ())
    ]


def fit_buttons() -> Component:
    """These take the place of the presets, whose values are those of no fit."""
    return controls.row(
        controls.button(_("Back to the fit"), "back-to-fit"),
        controls.button(_("Remove the fit"), "remove-fit", variant="subtle"),
    )


@on_click("back-to-fit")
def _back_to_fit(state: ModelState) -> None:
    model, past = state.declaration(), past_of(state)
    if past is None:
        return
    values: dict[str, Any] = {
        name: value
        for name, value in past.best.values.items()
        if name in model.defaults and name not in model.capacities
    }
    if past.history(model):
        values[str(model.transmission)] = past.best.levels[-1]
    text = _("The values are those of the fit again.")
    change_with_undo(state, AREA, text, {"parameters": state.parameters | values})


@on_click("remove-fit")
def _remove_fit(state: ModelState) -> None:
    plain = ModelScenario.starting_from(state.model, definition=state.definition)
    changes = {"fitted": None, "observed": None, "parameters": plain.parameters}
    change_with_undo(state, AREA, _("The fit was removed: all values are examples again."), changes)
