"""Tornado chart, curves, elasticities and heat map."""

from collections.abc import Mapping

from epidash.analysis.sensitivity.grid import HeatMap
from epidash.analysis.sensitivity.one_at_a_time import Sensitivity
from epidash.analysis.sensitivity.outputs import Output
from epidash.figures.captions import describe_setup, name_parameter, name_run
from epidash.figures.chart import (
    Dash,
    Figure,
    Trace,
    axis,
    bars,
    chart,
    heatmap,
    line,
    with_subtitle,
)
from epidash.figures.colours import INK, SERIES
from epidash.figures.runs import run_chart, time_values
from epidash.i18n import N_, _, capitalised, format_percent
from epidash.models.declaration import Model
from epidash.simulation.setup import Setup

MOST_BARS = 12
_SIDES: dict[str, tuple[str, str, Dash]] = {
    "lowered": (N_("Lowered by {percent}"), SERIES[0], "dash"),
    "raised": (N_("Raised by {percent}"), SERIES[3], "dashdot"),
}


def parameter_names(model: Model) -> dict[str, str]:
    """Each parameter's plain name, by its name in formulas."""
    return {name: name_parameter(model, name) for name in model.defaults}


def side_label(side: str, percent: float) -> str:
    return _(_SIDES[side][0]).format(percent=format_percent(percent / 100))


def tornado(setup: Setup, found: Sensitivity, output: Output, percent: float) -> Figure:
    moves = found.changes.abs().max(axis=1) > 0
    changes = 100 * found.changes[moves].head(MOST_BARS)[::-1]
    names = [name_parameter(setup.model, name) for name in changes.index]
    traces = [
        bars(changes[side], names, side_label(side, percent), colour, horizontal=True)
        for side, (__, colour, __) in _SIDES.items()
    ]
    # Where both bars point the same way, the one drawn last could hide the other.
    hidden = changes["lowered"].where(
        (changes.prod(axis=1) > 0) & (changes.abs().diff(axis=1)["raised"] > 0)
    )
    if hidden.notna().any():
        traces.append(bars(hidden, names, "", _SIDES["lowered"][1], horizontal=True))
    across = _("Largest change at any time (%)") if output.is_compartment else _("Change (%)")
    title = _("What moves it most: {output}").format(output=output.label)
    return _parameter_bars(setup, traces, title, across, subject=output.key)


def moved_curves(
    setup: Setup, found: Sensitivity, output: Output, percent: float, name: str
) -> Figure:
    x = time_values(setup, found.baseline.index)
    traces = [
        line(x, found.curves[name, side], side_label(side, percent), colour, dash=dash)
        for side, (__, colour, dash) in _SIDES.items()
    ]
    title = _("{output}, with a change in: {parameter}").format(
        output=output.curve_label, parameter=name_parameter(setup.model, name)
    )
    y = axis(capitalised(output.curve_unit) or output.curve_label, zero=True)
    unchanged = line(x, found.baseline, _("Unchanged"), INK)
    return run_chart(setup, [unchanged, *traces], title, y, subject=output.key)


def elasticity_chart(setup: Setup, elasticities: Mapping[str, float]) -> Figure:
    shown = list(elasticities)[:MOST_BARS][::-1]
    names = [name_parameter(setup.model, name) for name in shown]
    sizes = [elasticities[name] for name in shown]
    trace = bars(sizes, names, _("Elasticity"), SERIES[0], horizontal=True, legend=False)
    across = _("Change of R₀ for a rise of 1% (%)")
    return _parameter_bars(setup, [trace], _("Elasticities of R₀"), across)


def _parameter_bars(
    setup: Setup, traces: list[Trace], title: str, across: str, subject: str = ""
) -> Figure:
    """A chart of horizontal bars that is tall enough for a row for each parameter."""
    x, caption = axis(across), describe_setup(setup)
    figure = chart(
        traces, title=title, x=x, y=axis(), caption=caption, hover="closest", subject=subject
    )
    figure["layout"]["meta"]["height"] = max(260, 110 + 22 * len(traces[0]["y"]))
    return with_subtitle(figure, name_run(setup))


def heat_map_chart(setup: Setup, found: HeatMap, output: Output) -> Figure:
    table, model = found.table, setup.model
    x, y = (model.parameter(str(index.name)) for index in (table.columns, table.index))
    title = output.label
    if output.is_compartment:
        title = _("{output} on the last day").format(output=output.label)
    return chart(
        [heatmap(table.columns, table.index, table, capitalised(output.unit) or output.label)],
        title=_("{output}, by “{x}” and “{y}”").format(output=title, x=_(x.label), y=_(y.label)),
        subtitle=name_run(setup),
        x=axis(", ".join(filter(None, (name_parameter(model, x.name), _(x.unit))))),
        y=axis(", ".join(filter(None, (name_parameter(model, y.name), _(y.unit))))),
        caption=describe_setup(setup),
        hover="closest",
        subject=output.key,
    )
