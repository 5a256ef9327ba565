"""Charts of a run by age, and of the contacts between its age groups."""

import numpy as np
import pandas as pd

from epidash.cases.units import PER
from epidash.figures.captions import describe_setup, name_run
from epidash.figures.chart import (
    Figure,
    Trace,
    axis,
    bars,
    chart,
    count_bars,
    heatmap,
    line,
    points,
)
from epidash.figures.colours import COUNTER_COLOURS, INK, ramp
from epidash.figures.fitting import data_credit
from epidash.figures.runs import DAILY_LABELS, run_chart, time_values
from epidash.i18n import N_, _
from epidash.inference.age_reports import MatchedReports
from epidash.models.declaration import Counter
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup

_TITLES: dict[Counter, str] = {
    "infections": N_("Attack rate by age"),
    "admissions": N_("Admissions by age"),
    "deaths": N_("Deaths by age"),
}


def age_curves(run: Run, groups: AgeGroups, counter: Counter) -> Figure:
    """The daily increase of a running total in each group, per 100,000 of its people."""
    setup = run.setup
    daily = np.diff(run.by_stratum(counter)[:: setup.points_per_day], axis=0)
    rates = pd.DataFrame(PER * daily / groups.people, columns=list(groups.names))
    x, names = time_values(setup, np.arange(1, setup.days + 1)), groups.from_youngest()
    traces = [
        line(x, rates[name], name, colour, width=1.8)
        for name, colour in zip(names, ramp(len(names)), strict=True)
    ]
    title = _("{name} a day, by age").format(name=_(DAILY_LABELS[counter]))
    return run_chart(setup, traces, title, axis(_("Per 100,000 of that age"), zero=True))


def totals_by_age(
    setup: Setup, counter: Counter, outcomes: pd.DataFrame, without: pd.DataFrame | None
) -> Figure:
    """A bar for each row of `outcomes_by_age`, and a ring for the run without interventions."""
    is_rate = counter == "infections"
    column, factor = ("attack_rate", 100) if is_rate else (counter, 1)
    label = _("Infections per 100 people") if is_rate else _(DAILY_LABELS[counter])
    traces: list[Trace] = [
        bars(outcomes.index, factor * outcomes[column], label, COUNTER_COLOURS[counter])
    ]
    if without is not None:
        name = _("{name}, without interventions").format(name=label)
        traces.append(
            points(without.index, factor * without[column], name, INK, hollow=True, size=9)
        )
    is_attack_rate = not (is_rate and setup.model.is_replenished)
    return chart(
        traces,
        title=_(_TITLES[counter]) if is_attack_rate else _("Infections by age"),
        x=axis(_("Age"), names=True),
        y=axis(label if is_rate else _("People"), zero=True),
        subtitle=name_run(setup, with_length=True),
        caption=describe_setup(setup),
    )


def contact_map(groups: AgeGroups, matrix: pd.DataFrame, title: str, caption: str) -> Figure:
    """A contact matrix, whose rows are the person, with the youngest at the lower left."""
    names = groups.from_youngest()
    return chart(
        [heatmap(names, names, matrix.loc[names, names].to_numpy(), _("Contacts a day"))],
        title=title,
        x=axis(_("Age of the contact"), names=True),
        y=axis(_("Age of the person"), names=True),
        subtitle=_("Without any measures"),
        caption=caption,
        hover="closest",
    )


def band_against_reports(setup: Setup, matched: MatchedReports, band: str) -> Figure:
    """The reports of one band as bars, and the model's count over the same periods as a line."""
    cases, lengths = matched.cases, matched.ends - matched.starts
    x = time_values(setup, (matched.starts + 1 + matched.ends) / 2)
    colour = COUNTER_COLOURS[matched.counter]
    traces = [
        count_bars(x, matched.reported[band] / lengths, _("Reported"), days=lengths),
        line(x, matched.share * matched.modelled[band] / lengths, _("Model"), colour),
    ]
    name = _("{name}, ages {ages}").format(name=cases.label(cases.main), ages=band)
    title = _("{name}: the model against the reports").format(name=name)
    figure = run_chart(setup, traces, title, axis(_("People per day"), zero=True))
    figure["layout"]["meta"]["caption"] += f" {data_credit(cases)}"
    return figure
