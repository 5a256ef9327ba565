"""Scenarios laid over one another."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from epidash.analysis.comparison import RunComparison
from epidash.analysis.outcomes import bed_capacity
from epidash.figures.captions import describe_setup, name_run
from epidash.figures.chart import Dash, Figure, Trace, as_reference, axis, chart, line
from epidash.figures.colours import MUTED, SERIES
from epidash.figures.runs import time_axis, time_values
from epidash.i18n import _
from epidash.simulation.run import Run

_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "dot")


def comparison_charts(comparison: RunComparison) -> list[Figure]:
    members = comparison.members
    setup = members[0].run.setup
    if any(member.run.setup.start_date != setup.start_date for member in members):
        setup = replace(setup, start_date=None)
    x = time_values(setup, setup.times)
    caption = _("The reference is “{name}”. {settings}").format(
        name=members[0].name, settings=describe_setup(setup)
    )

    subtitle = "; ".join(
        dict.fromkeys(
            name_run(replace(item.run.setup, start_date=setup.start_date)) for item in members
        )
    )

    def lines(values: Callable[[Run], np.ndarray]) -> list[Trace]:
        return [
            line(x, member.factor * values(member.run), member.name, colour, dash=dash)
            for member, colour, dash in zip(members, cycle(SERIES), cycle(_DASHES))
        ]

    def overlay(title: str, traces: list[Trace]) -> Figure:
        unit = _("Per 100,000 people") if comparison.is_per_people else _("People")
        x, y = time_axis(setup), axis(unit, zero=True)
        return chart(traces, title=title, x=x, y=y, subtitle=subtitle, caption=caption)

    if all(member.outcomes.beds for member in members):
        in_use = lines(lambda run: run.total(run.setup.model.beds))
        capacities = map(as_reference, _capacities(comparison, x))
        first = overlay(_("Beds in use, by scenario"), [*in_use, *capacities])
    else:
        infectious = lines(lambda run: run.total(run.setup.model.with_role("infectious")))
        first = overlay(_("Infectious people, by scenario"), infectious)
    figures = [first, overlay(_("Infections so far, by scenario"), lines(_infections))]
    if all(member.outcomes.icu_beds for member in members):
        in_use = lines(lambda run: run.total(run.setup.model.icu_beds))
        capacities = map(as_reference, _capacities(comparison, x, "icu_capacity"))
        figures.append(overlay(_("In intensive care, by scenario"), [*in_use, *capacities]))
    if all(member.outcomes.deaths is not None for member in members):
        figures.append(overlay(_("Deaths so far, by scenario"), lines(lambda run: run["deaths"])))
    return figures


def _infections(run: Run) -> np.ndarray:
    """The running total of infections, counted as in the table: with those of day 0."""
    later = run["infections"] if "infections" in run.setup.model.counters else 0 * run.times
    return run.total(run.setup.model.infected)[0] + later


def _capacities(
    comparison: RunComparison, x: np.ndarray, beds: str = "capacity"
) -> Iterator[Trace]:
    members = [item for item in comparison.members if beds not in item.run.setup.unknown_beds]
    if not members:
        return
    capacities = [member.factor * bed_capacity(member.run, beds) for member in members]
    if all(np.array_equal(capacity, capacities[0]) for capacity in capacities):
        name = _("Bed capacity") if beds == "capacity" else _("Intensive-care beds")
        yield line(x, capacities[0], name, MUTED, dash="longdash", width=1.2)
        return
    for member, capacity, colour in zip(members, capacities, cycle(SERIES)):
        name = _("Bed capacity: {name}").format(name=member.name)
        yield line(x, capacity, name, colour, dash="longdash", width=1)
