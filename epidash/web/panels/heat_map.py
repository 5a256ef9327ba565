"""An output over a grid of two parameters, computed as a job."""

from typing import Any

from epidash.figures.sensitivity import parameter_names
from epidash.i18n import N_, _
from epidash.scenarios.analyses import HeatMapSettings
from epidash.simulation.setup import Setup
from epidash.views.analyses.heat_map import ANALYSIS, heat_map_section, usual_axes
from epidash.web import controls
from epidash.web.jobs import Progress
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group
from epidash.web.panels.analysis import job_panel
from epidash.web.panels.sensitivity import output_select
from epidash.web.results import chart_card, note


def _fields(state: ModelState) -> list[Any]:
    model, path = state.run_model(), ("analyses", ANALYSIS.key)
    axes = zip("xy", (_("Across"), _("Upwards")), usual_axes(model), strict=True)
    return [
        controls.row(output_select((*path, "output"), model)),
        *(
            controls.row(
                controls.select(
                    (*path, axis, "parameter"), label, parameter_names(model), value=usual
                ),
                controls.number_field((*path, axis, "lowest"), _("From"), placeholder="−50%"),
                controls.number_field((*path, axis, "highest"), _("To"), placeholder="+50%"),
            )
            for axis, label, usual in axes
        ),
    ]


def _compute(setup: Setup, settings: HeatMapSettings, progress: Progress) -> list[Any]:
    section = heat_map_section(setup, settings, progress)
    return [
        *(chart_card(figure, height=420) for figure in section.figures),
        *(note(text, warning=True) for text in section.paragraphs),
    ]


PANEL = job_panel(
    ANALYSIS.key,
    _fields,
    _compute,
    group=Group.SENSITIVITY,
    title=N_("Two parameters at once"),
    order=ANALYSIS.order,
)
