"""Charts of a Taylor polynomial against the numerical solution."""

import numpy as np

from epidash.analysis.series import TOLERATED_ERROR, TaylorSeries
from epidash.figures.captions import describe_setup, name_run
from epidash.figures.chart import Figure, Trace, axis, chart, line, vertical_rule
from epidash.figures.colours import MUTED, ROLE_COLOURS
from epidash.figures.runs import compartment_curves
from epidash.i18n import _, capitalised, format_percent
from epidash.simulation.setup import Setup

_DWARFING = 20
_SMALLEST_SHOWN = 1e-6
"""Below this the numerical solution's own error would show."""


def polynomial_chart(setup: Setup, series: TaylorSeries) -> Figure:
    days, traces = series.error.index, []
    sizes = series.numerical.max().sort_values()
    # Early in an outbreak the susceptible would flatten every other curve.
    is_dwarfed = len(sizes) > 1 and sizes.iloc[-1] > _DWARFING * sizes.iloc[-2] > 0
    for curve in compartment_curves(setup.model, sizes.index[: -1 if is_dwarfed else None]):
        (name,), colour = curve.compartments, ROLE_COLOURS[curve.role]
        label = _("{name}, polynomial").format(name=curve.label)
        traces += [
            line(days, series.numerical[name], curve.label, colour, dash=curve.dash, width=1.6),
            line(days, series.polynomial[name], label, colour, dash="dot", width=3, legend=False),
        ]
    title = _("The polynomial of order {order} (dotted) and the numerical solution")
    return _chart(setup, series, traces, title, axis(capitalised(_(setup.model.unit))))


def error_chart(setup: Setup, series: TaylorSeries) -> Figure:
    days, shown = series.error.index, 100 * series.error.where(series.error > _SMALLEST_SHOWN)
    traces = [
        line(days, shown[name], curve.label, ROLE_COLOURS[curve.role], dash=curve.dash)
        for curve in compartment_curves(setup.model, shown.columns)
        for name in curve.compartments
    ]
    limit = np.full(2, 100 * TOLERATED_ERROR)
    traces.append(
        line(days[[0, -1]], limit, format_percent(TOLERATED_ERROR), MUTED, dash="dash", width=1)
    )
    title = _("Error of the polynomial of order {order}")
    return _chart(setup, series, traces, title, axis(_("Relative error (%)"), log=True))


def _chart(setup: Setup, series: TaylorSeries, traces: list[Trace], title: str, y: dict) -> Figure:
    return chart(
        traces,
        title=title.format(order=len(series.coefficients) - 1),
        x=axis(_("Day")),
        y=y,
        subtitle=name_run(setup),
        caption=describe_setup(setup),
        shapes=[vertical_rule(series.valid_until)] if series.valid_until < setup.days else [],
        subject=setup.model.key,
    )
