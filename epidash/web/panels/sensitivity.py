"""Each parameter moved by a chosen percentage."""

from typing import Any

from dash.development.base_component import Component

from epidash.analysis.sensitivity.one_at_a_time import DEFAULT_PERCENT, PERCENT_LIMITS
from epidash.analysis.sensitivity.outputs import DEFAULT_OUTPUT, outputs_of
from epidash.figures.sensitivity import parameter_names
from epidash.i18n import N_, _
from epidash.models.declaration import Model
from epidash.web import controls
from epidash.web.model_page.state import SimulationState
from epidash.web.panels import Group
from epidash.web.panels.analysis import analysis_panel
from epidash.web.state import Path


def output_select(path: Path, model: Model) -> Component:
    outputs = {key: output.label for key, output in outputs_of(model).items()}
    return controls.select(path, _("Output"), outputs, value=DEFAULT_OUTPUT)


def _fields(state: SimulationState) -> list[Any]:
    model = state.run_model()
    percent = controls.number_field(
        "analyses.sensitivity.percent",
        _("Move each parameter by"),
        unit="%",
        limits=PERCENT_LIMITS,
        value=DEFAULT_PERCENT,
    )
    curves = controls.select(
        "analyses.sensitivity.curves",
        _("Draw the curves for"),
        {None: _("The most influential"), **parameter_names(model)},
    )
    return [controls.row(output_select("analyses.sensitivity.output", model), percent, curves)]


PANEL = analysis_panel(
    "sensitivity", _fields, group=Group.SENSITIVITY, title=N_("One parameter at a time")
)
