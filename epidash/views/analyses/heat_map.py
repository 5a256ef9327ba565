"""An output over a grid of two parameters."""

import sympy

from epidash.analysis.sensitivity.grid import vary_two_parameters
from epidash.analysis.sensitivity.outputs import get_output
from epidash.figures.sensitivity import heat_map_chart
from epidash.i18n import N_, _
from epidash.models.declaration import Model
from epidash.models.expressions import symbol
from epidash.progress import Progress
from epidash.scenarios.analyses import HeatMapSettings
from epidash.simulation.setup import Setup
from epidash.views.analyses import AnalysisView
from epidash.views.analyses.fitted import varied_past
from epidash.views.document import Section

TITLE = N_("Sensitivity: two parameters at once")


def usual_axes(model: Model) -> tuple[str, str]:
    """The first parameter, and the next that acts on the number infectious."""
    balance, (first, *others) = model.balance(), model.defaults
    change = sympy.expand_mul(sympy.Add(*(balance[name] for name in model.with_role("infectious"))))
    return first, min(others, key=lambda name: not change.has(symbol(name)), default=first)


def heat_map_section(
    setup: Setup, settings: HeatMapSettings, progress: Progress | None = None
) -> Section:
    x, y = (
        (axis.parameter or usual, (axis.lowest, axis.highest))
        for axis, usual in zip((settings.x, settings.y), usual_axes(setup.model), strict=True)
    )
    found = vary_two_parameters(setup, x, y, settings.output, progress=progress)
    figure = heat_map_chart(setup, found, get_output(setup.model, settings.output))
    return Section(_(TITLE), [*found.notes, *varied_past(setup, (x[0], y[0]))], [figure])


ANALYSIS = AnalysisView("heat_map", heat_map_section, order=21)
