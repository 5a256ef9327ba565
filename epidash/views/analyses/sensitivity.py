"""Each parameter moved by a percentage, and the elasticities of R0."""

from epidash.analysis.sensitivity.elasticities import r0_elasticities
from epidash.analysis.sensitivity.one_at_a_time import PERCENT_LIMITS, vary_each_parameter
from epidash.analysis.sensitivity.outputs import get_output
from epidash.figures.captions import name_parameter
from epidash.figures.sensitivity import (
    elasticity_chart,
    moved_curves,
    side_label,
    tornado,
)
from epidash.i18n import N_, _, format_percent
from epidash.scenarios.analyses import SensitivitySettings
from epidash.simulation.checks import checked_number
from epidash.simulation.setup import Setup
from epidash.views.analyses import AnalysisView
from epidash.views.analyses.fitted import varied_past
from epidash.views.document import Cell, Section, Table

TITLE = N_("Sensitivity: one parameter at a time")


def _section(setup: Setup, settings: SensitivitySettings) -> Section:
    model, output = setup.model, get_output(setup.model, settings.output)
    percent = checked_number(_("The percentage"), settings.percent, PERCENT_LIMITS)
    found = vary_each_parameter(setup, output.key, percent)
    changes, elasticities = found.changes, r0_elasticities(setup)
    paragraphs, figures = [*found.notes, *varied_past(setup, list(changes.index))], []
    largest = changes.abs().max(axis=1).dropna()
    if not largest.empty:
        first = str(largest.index[0])
        sentence = _(
            "{parameter} matters most here: moving it by {percent} changes “{output}” by up to "
            "{change}. Another output can give another ranking."
        )
        lead = (sentence if largest[first] else _("No parameter moves this output.")).format(
            parameter=name_parameter(model, first),
            output=output.label,
            percent=format_percent(percent / 100),
            change=format_percent(largest[first], 2),
        )
        paragraphs.insert(0, lead)
        if largest[first]:
            figures.append(tornado(setup, found, output, percent))
        if (drawn := settings.curves or first) in changes.index:
            figures.append(moved_curves(setup, found, output, percent, drawn))
    if len(elasticities) > 1:
        figures.append(elasticity_chart(setup, elasticities))
    rows: list[list[Cell]] = [
        [name_parameter(model, name), *(100 * changes.loc[name]).tolist(), elasticities.get(name)]
        for name in changes.index
    ]
    columns = [
        _("Parameter"),
        *(side_label(side, percent) for side in changes.columns),
        _("Elasticity of R₀"),
    ]
    title = _("Change in percent: {output}").format(output=output.label)
    return Section(_(TITLE), paragraphs, figures, [Table(title, columns, rows, digits=3)])


ANALYSIS = AnalysisView("sensitivity", _section, order=20)
