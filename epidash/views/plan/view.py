"""A scenario's plan with its charts, and its measures in words."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from epidash.figures.chart import Figure
from epidash.figures.plan import PlanCharts
from epidash.i18n import _, format_day, format_fixed, format_percent, format_period
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries, followed
from epidash.inference.ranges import by_week
from epidash.planning.inputs import PlanInputs
from epidash.planning.measures import BEDS, ExtraBeds, Measure, day_at, plan_day
from epidash.planning.result import QUANTITIES, Plan
from epidash.scenarios.plan import PlanScenario
from epidash.simulation.campaigns import Campaign
from epidash.views.model.strategies import describe_order


@dataclass(frozen=True, eq=False)
class PlanView:
    scenario: PlanScenario
    plan: Plan

    @cached_property
    def inputs(self) -> PlanInputs:
        return self.scenario.baseline().inputs

    @property
    def prepared(self) -> PreparedSeries:
        return self.inputs.prepared

    @property
    def end(self) -> Day:
        return self.plan.capacity.index[-1]

    @cached_property
    def supported(self) -> "PlanView":
        """The days that the answer is about. A wave of a guessed size can be many times too low."""
        return PlanView(self.scenario, self.plan.supported)

    @property
    def kinds(self) -> list[str]:
        """The kinds of beds that the user has entered."""
        return list(self.plan.capacity.columns)

    @property
    def quantities(self) -> list[str]:
        """Where the series counts admissions, the plan knows nothing of the cases."""
        return list(QUANTITIES[self.inputs.follows_admissions :])

    @property
    def changes_spread(self) -> bool:
        """Whether any measure changes the patients, and not only the beds."""
        return self.plan.samples is not self.plan.unchanged.samples

    @cached_property
    def scarcest(self) -> str:
        """The kind of beds that is likeliest to run out."""
        return max(self.kinds, key=self.plan.supported.chance, default="beds")

    @cached_property
    def draw(self) -> PlanCharts:
        marks = []
        for item in self.scenario.all_measures():
            if not isinstance(item, ExtraBeds):
                start, end = self.period(item)
                is_later = start > self.plan.capacity.index[0]
                marks.append((start if is_later else self.plan.last_day, name_of(item)))
                if end is not None and end >= self.plan.capacity.index[0]:
                    marks.append((end, _("End: {name}").format(name=name_of(item))))
        return PlanCharts(self.prepared, followed(self.scenario.cases()), self.plan, marks)

    def weekly(self, name: str) -> pd.DataFrame:
        """For each whole week and each path, the total or the most beds in use."""
        samples = self.plan.samples[name]
        if name not in BEDS:
            return by_week(samples)
        weeks = samples.to_numpy()[: len(samples) // 7 * 7].reshape(-1, 7, samples.shape[1])
        return pd.DataFrame(weeks.max(axis=1), samples.index[6::7])

    def main_chart(self, *, log: bool = False) -> Figure:
        return self.draw.quantity(self.scarcest, log=log)

    def further_charts(self) -> dict[str, Figure]:
        """The charts of all quantities but the main chart's."""
        others = (name for name in self.quantities if name != self.scarcest)
        return {name: self.draw.quantity(name) for name in others}

    def period(self, item: Measure) -> tuple[Day, Day | None]:
        """A measure's first day, and the first day without it."""
        last = self.plan.last_day
        end = None if item.end is None else day_at(plan_day("", item.end, last), last)
        return day_at(plan_day("", item.start, last), last), end

    @property
    def has_measure_in_force(self) -> bool:
        """Whether a measure on the spread began before the last report."""
        acting = (item for item in self.scenario.all_measures() if not isinstance(item, ExtraBeds))
        return any(plan_day("", item.start, self.plan.last_day) < -1 for item in acting)

    @staticmethod
    def describe_briefly(item: Measure) -> str:
        if isinstance(item, ExtraBeds | Campaign):
            return name_of(item)
        return f"{item.name}, {format_percent(1 - float(item.scale or 0))}"

    def describe(self, item: Measure) -> str:
        """A measure with its size and its days, such as "Close schools: 100%, from 2 Nov 2020"."""
        start, end = self.period(item)
        when = _("from {date}").format(date=format_day(start))
        if isinstance(item, ExtraBeds):
            counts = [(label, float(getattr(item, kind))) for kind, label in BEDS.items()]
            size = ", ".join(f"{_(label)} +{format_fixed(n)}" for label, n in counts if n)
        elif isinstance(item, Campaign):
            size = _("{doses} doses a day ({order}), efficacy {share}").format(
                doses=format_fixed(float(item.doses)),
                order=describe_order(item),
                share=format_percent(float(item.efficacy)),
            )
        else:
            size = _("by {share}").format(share=format_percent(1 - float(item.scale or 0)))
        parts = [size, when if end is None else format_period(start, end)]
        return f"{name_of(item)}: {', '.join(filter(None, parts))}"


def name_of(item: Measure) -> str:
    return item.name or (_("Vaccinations") if isinstance(item, Campaign) else _("Extra beds"))


def plan_view(scenario: PlanScenario) -> PlanView:
    return PlanView(scenario, scenario.plan())
