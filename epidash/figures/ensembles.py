"""Charts of many runs: bands over time, and Sobol indices."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epidash.analysis.ensembles.bands import Ensemble
from epidash.analysis.outcomes import bed_capacity
from epidash.figures.captions import describe_setup, name_parameter, name_run
from epidash.figures.chart import (
    Figure,
    Trace,
    axis,
    band,
    bars,
    chart,
    line,
    with_caption,
    with_subtitle,
)
from epidash.figures.colours import COUNTER_COLOURS, INK, ROLE_COLOURS, SERIES, translucent
from epidash.figures.runs import RunCharts, compartment_curves, limit_line, run_chart, time_values
from epidash.i18n import _, capitalised
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup

_MOST_POINTS = 2000


@dataclass(frozen=True)
class EnsembleCharts:
    ensemble: Ensemble
    run: Run
    """The one run that the ensemble varies."""
    run_label: str
    caption: str
    title: str
    """Says what varies, around a field for the `{subject}` of each chart."""

    @property
    def shown(self) -> slice:
        """The days to draw: a long run is thinned to about as many as a screen has pixels."""
        return slice(None, None, math.ceil(len(self.ensemble.bands) / _MOST_POINTS))

    @property
    def bands(self) -> pd.DataFrame:
        return self.ensemble.bands.iloc[self.shown]

    @property
    def x(self) -> np.ndarray:
        return time_values(self.run.setup, self.bands.index)

    @property
    def unit(self) -> str:
        return capitalised(_(self.run.setup.model.unit))

    def charts(self) -> list[Figure]:
        """The main chart first."""
        model = self.run.setup.model
        offered = [
            (model.beds, self.beds),
            (model.has_icu_capacity, self.intensive_care),
            (True, self.infectious),
            ("infections" in model.counters, self.new_infections),
            ("deaths" in model.counters, self.deaths),
            (not RunCharts(self.run).is_grouped, self.compartments),
        ]
        return [draw() for applies, draw in offered if applies]

    def infectious(self) -> Figure:
        single = self.run.total(self.run.setup.model.with_role("infectious"))
        traces = self._bands_and_runs("total_infectious", single, ROLE_COLOURS["infectious"])
        return self._chart(traces, _("Infectious at one time"), self.unit)

    def beds(self) -> Figure:
        model = self.run.setup.model
        traces = self._bands_and_runs(
            "beds_in_use", self.run.total(model.beds), ROLE_COLOURS["hospital"]
        )
        if self.run.setup.has_capacity:
            traces.append(limit_line(self.x, bed_capacity(self.run)[self.bands.index]))
        return self._chart(traces, _("Hospital beds in use"), _("Beds"))

    def intensive_care(self) -> Figure:
        single = self.run.total(self.run.setup.model.icu_beds)
        traces = self._bands_and_runs("icu_beds_in_use", single, ROLE_COLOURS["intensive"])
        if self.run.setup.has_icu_capacity:
            capacity = bed_capacity(self.run, "icu_capacity")[self.bands.index]
            traces.append(limit_line(self.x, capacity, _("Intensive-care beds")))
        return self._chart(traces, _("In intensive care"), _("Beds"))

    def new_infections(self) -> Figure:
        single = np.diff(self.run["infections"], prepend=np.nan)
        traces = self._bands_and_runs("new_infections", single, COUNTER_COLOURS["infections"])
        unit = _("{unit} per day").format(unit=self.unit)
        return self._chart(traces, _("Daily new infections"), unit)

    def deaths(self) -> Figure:
        traces = self._bands_and_runs("deaths", self.run["deaths"], COUNTER_COLOURS["deaths"])
        return self._chart(traces, _("Deaths so far"), self.unit)

    def compartments(self) -> Figure:
        model, traces = self.run.setup.model.unsplit, []
        for curve in compartment_curves(model, model.people):
            levels, colour = self.bands[curve.compartments[0]], ROLE_COLOURS[curve.role]
            name = _("{name}, 95% of runs").format(name=curve.label)
            group = [
                *band(self.x, levels["lower_95"], levels["upper_95"], name, colour, legend=False),
                line(self.x, levels["median"], curve.label, colour, dash=curve.dash),
            ]
            traces += [trace | {"legendgroup": curve.compartments[0]} for trace in group]
        return self._chart(traces, _("Median and 95% band of every group"), self.unit)

    def _bands_and_runs(self, series: str, single: np.ndarray, colour: str) -> list[Trace]:
        x, levels = self.x, self.bands[series]
        faint = translucent(colour, 0.45)
        examples = [
            line(x, path[self.shown], _("Single runs") if index == 0 else "", faint, width=0.7)
            | {"legendgroup": "single runs", "hoverinfo": "skip"}
            for index, path in enumerate(self.ensemble.examples[series])
        ]
        return [
            *band(
                x, levels["lower_95"], levels["upper_95"], _("95% of runs"), colour, opacity=0.14
            ),
            *band(x, levels["lower_50"], levels["upper_50"], _("50% of runs"), colour, opacity=0.3),
            *examples,
            line(x, levels["median"], _("Median"), colour),
            line(x, single[levels.index], self.run_label, INK, dash="dot", width=1.6),
        ]

    def _chart(self, traces: Iterable[Trace], title: str, unit: str) -> Figure:
        title = self.title.format(subject=title)
        figure = run_chart(self.run.setup, traces, title, axis(unit, zero=True))
        return with_caption(figure, self.caption, describe_setup(self.run.setup))


def sobol_chart(setup: Setup, indices: pd.DataFrame, title: str, caption: str) -> Figure:
    """Bars of one outcome's Sobol indices. `indices` has a row for each parameter."""
    ranked = indices.sort_values("total")
    names = [name_parameter(setup.model, name) for name in ranked.index]
    traces = [
        bars(100 * ranked["total"], names, _("With its interplay"), SERIES[5], horizontal=True),
        bars(100 * ranked["first"], names, _("Alone"), SERIES[0], horizontal=True) | {"width": 0.4},
    ]
    x = axis(_("Share of the variance (%)"), zero=True)
    figure = chart(traces, title=title, x=x, y=axis(), caption=caption, hover="closest")
    return with_subtitle(figure, name_run(setup))
