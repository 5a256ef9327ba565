"""How a run is presented. A module of this package with a `VIEW` changes that for one family."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import ClassVar

from epidash.figures.chart import Figure
from epidash.figures.observed import against_reports, comparable_columns
from epidash.figures.runs import RunCharts
from epidash.i18n import _
from epidash.models.language import OwnModel
from epidash.resources import collect
from epidash.scenarios.model import ModelScenario
from epidash.simulation.run import Run
from epidash.views.document import Summary
from epidash.views.model.ages import age_cautions
from epidash.views.model.findings import summarise_run
from epidash.views.model.fitted import with_fit
from epidash.views.wording import run_title


class RunView:
    family: ClassVar[str] = ""
    points: ClassVar[int] = 180
    """How many a short run needs for its curves to look smooth."""

    def __init__(self, scenario: ModelScenario, run: Run, *, log: bool = False) -> None:
        self.scenario, self.run, self.log = scenario, run, log

    @cached_property
    def drawn(self) -> RunCharts:
        return RunCharts(self.run, self.log)

    @property
    def place(self) -> str:
        """The region of the data that the run was fitted to, if there is any."""
        observed, record = self.scenario.observed, self.scenario.fitted
        return observed.data.to_series().place if observed else record.region if record else ""

    def summary(self) -> Summary:
        summary, model = summarise_run(self.run, self.drawn.baseline), self.run.setup.model
        warnings = [*summary.warnings, *age_cautions(self.run.setup)]
        summary = replace(summary, title=run_title(self.run.setup, self.place), warnings=warnings)
        summary = with_fit(summary, self.run, self.scenario)
        # An own model's results never appear without what was assumed to get them.
        if isinstance(model, OwnModel) and model.assumptions:
            return replace(summary, warnings=[*summary.warnings, " ".join(model.assumptions)])
        return summary

    def charts(self) -> list[Callable[[], Figure]]:
        """The main chart first. They are functions, since a moving slider needs only that one."""
        return [*self.report_charts(), *self.model_charts()]

    def report_charts(self) -> list[Callable[[], Figure]]:
        """The run against the data that a fit brought along."""
        observed = self.scenario.observed
        if observed is None:
            return []
        cases = observed.data.to_series()
        draw = partial(against_reports, self.drawn, cases, first_day=observed.first_day)
        columns = [name for name in comparable_columns(self.run, cases) if name in observed.scales]
        return [partial(draw, name, observed.scales[name]) for name in columns]

    def model_charts(self) -> list[Callable[[], Figure]]:
        drawn, model = self.drawn, self.run.setup.model
        burden = [counter for counter in model.counters if counter in ("admissions", "deaths")]
        burden_title = (
            _("Daily admissions and deaths")
            if len(burden) > 1
            else _("Daily deaths")
            if "deaths" in burden
            else _("Daily admissions")
        )
        offered: list[tuple[object, Callable[[], Figure]]] = [
            (model.beds, drawn.beds),
            (True, drawn.compartments),
            (
                "infections" in model.counters,
                partial(drawn.daily, ["infections"], _("Daily new infections")),
            ),
            (burden, partial(drawn.daily, burden, burden_title)),
            (self.run.setup.campaigns, drawn.vaccinations),
            (drawn.is_grouped, drawn.infected_groups),
            (model.with_role("susceptible") and model.with_role("infectious"), drawn.phase_plane),
            (model.has_r0, drawn.effective_r),
        ]
        return [draw for applies, draw in offered if applies]


def model_view(scenario: ModelScenario, *, log: bool = False) -> RunView:
    """Runs the scenario and presents it. `log` puts the charts on a logarithmic scale."""
    view = _views_by_family().get(scenario.declaration().family, RunView)
    return view(scenario, scenario.run(view.points), log=log)


@cache
def _views_by_family() -> dict[str, type[RunView]]:
    return {view.family: view for view in collect("epidash.views.model", "VIEW")}
