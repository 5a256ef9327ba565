"""Charts of the pollution model."""

import numpy as np

from epidash.analysis.pollution import CYCLE_BOUNDARY, feedback
from epidash.figures.captions import describe_setup, name_run
from epidash.figures.chart import (
    Figure,
    axis,
    band,
    chart,
    labels,
    line,
    points,
    stack,
    with_caption,
)
from epidash.figures.colours import INK, MUTED, ROLE_COLOURS
from epidash.figures.runs import RunCharts, baseline_line, compartment_curves
from epidash.i18n import _, format_number
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers.pollution import is_measured, measurements_of


def pollution_and_epidemic(drawn: RunCharts, unpolluted: Run) -> Figure:
    setup, colour = drawn.run.setup, ROLE_COLOURS["external"]
    tolerable = setup.schedule.values_over(drawn.run.times, setup.model, setup.values)["K"]
    name = _("Measured pollution (E)") if is_measured(setup) else _("Pollution (E)")
    level = np.broadcast_to(tolerable, len(drawn.x))
    traces = [
        line(drawn.x, drawn.run["E"], name, colour, width=1.8),
        line(drawn.x, level, _("Tolerable level (K)"), MUTED, dash="dash", width=1),
    ]
    upper = chart(traces, title="", x={}, y=axis(_("Index"), zero=True))

    traces = []
    for run, draw in ((drawn.run, line), (drawn.baseline, baseline_line)):
        if run:
            infectious = 100 * drawn.shown(run["I"])
            traces.append(draw(drawn.x, infectious, _("Infectious"), ROLE_COLOURS["infectious"]))
    without, name = 100 * drawn.shown(unpolluted["I"]), _("Infectious, without pollution")
    traces.append(line(drawn.x, without, name, INK, dash="dash", width=1.6))
    lower = drawn.over_time(traces, _("Pollution and the epidemic"), _("Per 100 people"))
    return _captioned(stack(upper, lower, upper_share=0.28), setup)


def effect_of_pollution(drawn: RunCharts, unpolluted: Run) -> Figure:
    run = drawn.run
    traces = [
        line(
            drawn.x,
            100 * (run.total(curve.compartments) - unpolluted.total(curve.compartments)),
            curve.label,
            ROLE_COLOURS[curve.role],
        )
        for curve in compartment_curves(drawn.model, drawn.model.people)
    ]
    title = _("What pollution changes: this run minus the one without it")
    return _captioned(drawn.over_time(traces, title, _("Per 100 people"), log=False), run.setup)


def stability_chart(setup: Setup) -> Figure:
    values = setup.values
    delay, strength = values["Delta"], values["r"] * values["n"]
    width, height = max(3, 1.2 * delay), max(4, 1.2 * strength)
    delays = np.geomspace(CYCLE_BOUNDARY / height, width, 80)
    boundary = CYCLE_BOUNDARY / delays
    colour = ROLE_COLOURS["external"]
    regions = _("Settles"), _("Cycles")
    traces = [
        *band(delays, boundary, np.full(len(delays), height), "", colour, opacity=0.15),
        line(delays, boundary, _("Boundary"), colour),
        labels([0.1 * width, 0.75 * width], [0.08 * height, 0.8 * height], regions, colour=MUTED),
        points([delay], [strength], _("These settings"), INK, size=11),
    ]
    caption = _(
        "Below the boundary pollution settles at its tolerable level; above it, pollution and the "
        "epidemic cycle. On the boundary the two axes multiply to π/2 = 1.571; here they give "
        "{product}, before any intervention."
    )
    return chart(
        traces,
        title=_("Does pollution settle or cycle?"),
        subtitle=name_run(setup),
        x=axis(_("Delay in curbing pollution (days)"), limits=(0, width)),
        y=axis(_("Growth rate × response (per day)"), limits=(0, height)),
        caption=caption.format(product=format_number(feedback(values), 4)),
        hover="closest",
    )


def _captioned(figure: Figure, setup: Setup) -> Figure:
    parts = [describe_setup(setup), _("Shares are of the starting population.")]
    if measurements := measurements_of(setup):
        used = ", ".join(item.name for item in measurements.components if item.weight is not None)
        parts.append(
            _("Pollution measured in {file}: {columns}.").format(
                file=measurements.name, columns=used
            )
        )
    return with_caption(figure, *parts)
