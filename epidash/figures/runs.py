"""Charts of one run of a model."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np

from epidash.analysis.outcomes import bed_capacity
from epidash.analysis.reproduction import effective_reproduction_number
from epidash.figures.captions import describe_setup, name_campaign, name_run
from epidash.figures.chart import (
    Dash,
    Figure,
    Shape,
    Trace,
    as_reference,
    axis,
    chart,
    line,
    points,
    shade,
    vertical_rule,
)
from epidash.figures.colours import COUNTER_COLOURS, INK, MUTED, ROLE_COLOURS
from epidash.i18n import (
    N_,
    _,
    capitalised,
)
from epidash.models.declaration import ROLE_LABELS, Counter, Model, Role
from epidash.models.vaccination import PROTECTED
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve

_DASHES: tuple[Dash, ...] = ("solid", "dash", "dashdot", "longdash")
_MOST_LINES = 6

DAILY_LABELS: dict[Counter, str] = {
    "infections": N_("New infections"),
    "cases": N_("New cases"),
    "admissions": N_("Hospital admissions"),
    "deaths": N_("Deaths"),
}


def time_values(setup: Setup, days: Any) -> np.ndarray:
    """Day numbers as the x axis shows them: as dates if the run has a start date."""
    if setup.start_date is None:
        return np.asarray(days)
    minutes = np.rint(np.asarray(days) * 24 * 60).astype("timedelta64[m]")
    return np.datetime64(setup.start_date) + minutes


def time_axis(setup: Setup) -> dict[str, Any]:
    return axis(_("Date"), dates=True) if setup.start_date else axis(_("Day"))


def intervention_shades(setup: Setup) -> list[Shape]:
    """A shade for each intervention, and a rule where a campaign starts or fitted data ends."""
    spans = [span for span in setup.schedule.spans if span.start < setup.days and span.end > 0]
    starts = [(cast(float, item.start), name_campaign(item)) for item in setup.campaigns]
    if setup.past:
        starts.append((setup.past.last_day, _("End of the fitted data")))
    rules = [
        vertical_rule(time_values(setup, day), name) for day, name in starts if day < setup.days
    ]
    return rules + [
        shade(start, end, span.name)
        for span in spans
        for start, end in [time_values(setup, np.clip([span.start, span.end], 0, setup.days))]
    ]


def run_chart(
    setup: Setup, traces: Iterable[Trace], title: str, y: dict[str, Any], subject: str = ""
) -> Figure:
    """A chart over the days of a run, with its interventions shaded and its values as caption."""
    return chart(
        traces,
        title=title,
        x=time_axis(setup),
        y=y,
        subtitle=name_run(setup),
        caption=describe_setup(setup),
        shapes=intervention_shades(setup),
        subject=subject or setup.model.key,
    )


@dataclass(frozen=True)
class Curve:
    label: str
    compartments: tuple[str, ...]
    role: Role
    dash: Dash = "solid"


def compartment_curves(model: Model, names: Iterable[str]) -> list[Curve]:
    """A curve for each named compartment. Those of one role share a colour and differ in dashes."""
    curves = []
    for item in model.compartments:
        if item.name in names:
            dash = _DASHES[model.with_role(item.role).index(item.name) % len(_DASHES)]
            curves.append(Curve(f"{_(item.label)} ({item.name})", (item.name,), item.role, dash))
    return curves


@dataclass(frozen=True)
class RunCharts:
    run: Run
    log: bool = False

    @cached_property
    def baseline(self) -> Run | None:
        """The same run without its interventions, closures and campaigns, if it has any."""
        setup = self.run.setup.without_measures()
        return solve(setup) if setup else None

    @property
    def model(self) -> Model:
        return self.run.setup.model.unsplit

    @cached_property
    def x(self) -> np.ndarray:
        return time_values(self.run.setup, self.run.times)

    @property
    def is_grouped(self) -> bool:
        """Whether there are so many compartments that those of one role share a line."""
        return len(self.model.people) > _MOST_LINES

    def compartments(self) -> Figure:
        model = self.model
        curves = compartment_curves(model, model.people)
        if self.is_grouped:
            groups = {role: model.with_role(role) for role in ROLE_LABELS if role != "external"}
            curves = [
                Curve(_(ROLE_LABELS[role]), names, role) for role, names in groups.items() if names
            ]
        infectious = Curve(_("Infectious"), model.with_role("infectious"), "infectious")
        # In a small outbreak the susceptible would flatten every other curve.
        traces = [
            as_reference(trace) if curve.role == "susceptible" else trace
            for curve, trace in zip(curves, self.curves(curves), strict=True)
        ]
        traces += self._without(infectious)
        return self.over_time(traces, _("Course of the epidemic"), capitalised(_(model.unit)))

    def infected_groups(self) -> Figure:
        traces = self.curves(compartment_curves(self.model, self.model.infected))
        return self.over_time(
            traces, _("The infected, group by group"), capitalised(_(self.model.unit))
        )

    def beds(self) -> Figure:
        in_use = Curve(_("Beds in use"), self.model.beds, "hospital")
        traces = [*self.curves([in_use]), *self._without(in_use)]
        if self.run.setup.has_capacity:
            traces.append(limit_line(self.x, bed_capacity(self.run)))
        if self.model.has_icu_capacity:
            intensive = Curve(_("In intensive care"), self.model.icu_beds, "intensive")
            traces += [*self.curves([intensive]), *self._without(intensive)]
        if self.run.setup.has_icu_capacity:
            capacity = bed_capacity(self.run, "icu_capacity")
            traces.append(limit_line(self.x, capacity, _("Intensive-care beds"), "intensive"))
        return self.over_time(traces, _("Hospital beds in use"), _("Beds"))

    def vaccinations(self) -> Figure:
        colour = COUNTER_COLOURS["vaccinations"]
        traces = [
            line(self.x, self.shown(self.run[name]), label, colour, dash=dash)
            for name, label, dash in zip(
                ("vaccinations", PROTECTED),
                (_("Doses so far"), _("People in whom the vaccine is at work")),
                _DASHES,
                strict=False,
            )
        ]
        return self.over_time(traces, _("Vaccinations"), _("People"))

    def daily(self, counters: Iterable[Counter], title: str) -> Figure:
        days, traces = time_values(self.run.setup, np.arange(1, self.run.setup.days + 1)), []
        for counter in counters:
            label, colour = _(DAILY_LABELS[counter]), COUNTER_COLOURS[counter]
            traces += [
                draw(days, self.shown(run.daily(counter)), label, colour)
                for draw, run in self._runs()
            ]
        return self.over_time(
            traces, title, _("{unit} per day").format(unit=capitalised(_(self.model.unit)))
        )

    def effective_r(self) -> Figure:
        traces = [
            draw(self.x, effective_reproduction_number(run), _("Effective R"), INK)
            for draw, run in self._runs()
        ]
        threshold = _("R = 1: neither growth nor decline")
        traces.append(line(self.x[[0, -1]], [1, 1], threshold, MUTED, dash="dash", width=1))
        return self.over_time(
            traces, _("Effective reproduction number"), _("Infections per case"), log=False
        )

    def phase_plane(self) -> Figure:
        model, colour = self.model, ROLE_COLOURS["infectious"]
        across, up = model.with_role("susceptible"), model.with_role("infectious")
        x, y = self.run.total(across), self.shown(self.run.total(up))
        traces = [
            line(x, y, _("Path of the epidemic"), colour),
            points(x[:1], y[:1], _("Day 0"), INK, size=9),
        ]
        if self.baseline:
            without = self.baseline.total(across), self.shown(self.baseline.total(up))
            traces.append(baseline_line(*without, _("Path of the epidemic"), colour))
        return chart(
            traces,
            title=_("Phase plane"),
            x=axis(f"{_('Susceptible')} ({_(model.unit)})"),
            y=axis(f"{_('Infectious')} ({_(model.unit)})", log=self.log, zero=True),
            subtitle=name_run(self.run.setup),
            caption=describe_setup(self.run.setup),
            hover="closest",
            subject=model.key,
        )

    def curves(self, curves: Iterable[Curve]) -> list[Trace]:
        return [
            line(
                self.x,
                self.shown(self.run.total(item.compartments)),
                item.label,
                ROLE_COLOURS[item.role],
                dash=item.dash,
            )
            for item in curves
        ]

    def over_time(
        self, traces: Iterable[Trace], title: str, y_title: str, *, log: bool | None = None
    ) -> Figure:
        y = axis(y_title, log=self.log if log is None else log, zero=True)
        return run_chart(self.run.setup, traces, title, y)

    def _runs(self) -> list[tuple[Callable[..., Trace], Run]]:
        """The run and any baseline, each with the function that draws its kind of line."""
        return [(line, self.run), *([(baseline_line, self.baseline)] if self.baseline else [])]

    def _without(self, curve: Curve) -> Iterator[Trace]:
        if self.baseline:
            y = self.shown(self.baseline.total(curve.compartments))
            yield baseline_line(self.x, y, curve.label, ROLE_COLOURS[curve.role])

    def shown(self, values: np.ndarray) -> np.ndarray:
        """Drops tiny values on a log axis, which would spend its height on parts of a person."""
        floor = 0.1 if self.model.counts_people and self.run.states[0].sum() > 10 else 1e-8
        return np.where(values >= floor, values, np.nan) if self.log else values


def limit_line(x: Any, y: Any, name: str = "", role: Role | None = None) -> Trace:
    """The dashed line of the bed capacity, or of the limit called `name` on those of a `role`."""
    colour = ROLE_COLOURS[role] if role else INK
    return as_reference(line(x, y, name or _("Bed capacity"), colour, dash="dash", width=1.5))


def baseline_line(x: Any, y: Any, label: str, colour: str) -> Trace:
    """The dotted curve of the same run without its interventions."""
    name = _("{name}, without interventions").format(name=label)
    return as_reference(line(x, y, name, colour, dash="dot", width=1.6))
