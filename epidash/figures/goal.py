"""A run with and without the measure that goal seeking found."""

from dataclasses import replace

import numpy as np

from epidash.analysis.goal import Goal, limited_compartments
from epidash.analysis.outcomes import bed_capacity
from epidash.figures.captions import name_parameter
from epidash.figures.chart import Figure, as_reference, axis, line
from epidash.figures.colours import ROLE_COLOURS
from epidash.figures.runs import limit_line, run_chart, time_values
from epidash.i18n import _, format_percent

_AFTER_PEAK = 1.3


def goal_chart(goal: Goal, days: int) -> Figure:
    """Draws both runs over `days`, or longer if the measure moves the peak beyond them."""
    run = goal.best.run
    setup, names = run.setup, limited_compartments(run.setup.model)
    last = min(max(days, round(_AFTER_PEAK * goal.best.peak_day)), setup.days)
    colour = ROLE_COLOURS["hospital" if setup.model.beds else "infectious"]
    x = time_values(setup, run.times[: last + 1])
    without = goal.without.run.total(names)[: last + 1]
    traces = [
        line(x[: len(without)], without, _("Without this measure"), colour, dash="dot", width=1.6)
    ]
    if goal.best.cut:
        traces = [as_reference(traces[0])]
        is_all = goal.measure.parameter == setup.model.transmission
        name = (_("Transmission cut by {cut}") if is_all else _("{name}: cut by {cut}")).format(
            name=name_parameter(setup.model, goal.measure.parameter),
            cut=format_percent(goal.best.cut),
        )
        traces.append(line(x, run.total(names)[: last + 1], name, colour))
    limits = bed_capacity(run)[: last + 1] if goal.limit is None else np.full(len(x), goal.limit)
    traces.append(limit_line(x, limits, "" if goal.limit is None else _("Limit")))
    if goal.limit is None and setup.has_icu_capacity:
        in_use, beds = run.total(setup.model.icu_beds), bed_capacity(run, "icu_capacity")
        traces += [
            line(x, in_use[: last + 1], _("In intensive care"), ROLE_COLOURS["intensive"]),
            limit_line(x, beds[: last + 1], _("Intensive-care beds"), "intensive"),
        ]
    spans = tuple(span for span in setup.schedule.spans if goal.best.cut or span != goal.measure)
    counted = _("Beds in use") if setup.model.beds else _("Infectious")
    shown = replace(setup, days=last, schedule=replace(setup.schedule, spans=spans))
    y = axis(f"{counted} ({_(setup.model.unit)})", zero=True)
    return run_chart(shown, traces, _("The peak with and without the measure"), y)
