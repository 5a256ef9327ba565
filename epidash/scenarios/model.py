"""The scenario of the SIR, SEIR and eco-factor tabs."""

import math
import re
from abc import abstractmethod
from dataclasses import replace
from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat

from epidash.cases.saved import CaseData
from epidash.cases.series import Quantity
from epidash.dates import YEAR
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.models.declaration import Model
from epidash.models.language import parse_model
from epidash.models.registry import get_model
from epidash.models.strata import population_parameter
from epidash.scenarios.ages import AgeReports, AgesEntry, CampaignEntry, MeasureEntry
from epidash.scenarios.analyses import analysis_settings
from epidash.scenarios.base import Entered, Part, Scenario
from epidash.scenarios.fitted import FitRecord
from epidash.simulation.campaigns import MAX_CAMPAIGNS
from epidash.simulation.checks import checked_date
from epidash.simulation.run import Run
from epidash.simulation.schedule import Intervention, Seasonality
from epidash.simulation.setup import Setup, prepare
from epidash.simulation.solvers import solve

MAX_INTERVENTIONS = 500
MAX_KEPT = 7


def declaration_of(model: str, definition: str | None) -> Model:
    """The model that the text `definition` describes, or else the built-in one called `model`."""
    return get_model(model) if definition is None else parse_model(definition)


class InterventionEntry(Part):
    name: str = Field(default="", max_length=200, title=N_("Name"))
    parameter: str
    action: Literal["scale", "set"] = "scale"
    amount: Entered
    start: Entered
    end: Entered = None

    def to_intervention(self) -> Intervention:
        amount: dict[str, Any] = {"scale" if self.action == "scale" else "value": self.amount}
        return Intervention(
            self.name, self.parameter, "" if self.start is None else self.start, self.end, **amount
        )


class SeasonEntry(Part):
    amplitude: Entered = 0.0
    peak: Entered = 0.0
    period: Entered = YEAR

    def to_seasonality(self) -> Seasonality:
        return Seasonality(**dict(self))


class Observed(Part):
    """Reports to draw a run against. A day's count is matched to the 24 hours up to that day."""

    data: CaseData
    scales: dict[Quantity, PositiveFloat]
    """For each series to draw, what turns the model's number into a reported one."""
    first_day: float = 0
    """The run's day 0, where the data has day numbers instead of dates."""
    by_study: bool = False
    """Whether the run was fitted to the data by the Ternopil study's method."""


class RunScenario(Scenario):
    """What the scenarios of all tabs that simulate have in common."""

    model: str
    preset: str | None = None
    parameters: dict[str, Entered] = Field(default_factory=dict)
    days: Entered = None
    start_date: str | None = None
    interventions: tuple[InterventionEntry, ...] = Field(
        default=(), max_length=MAX_INTERVENTIONS, title=N_("Interventions")
    )
    seasonality: SeasonEntry = SeasonEntry()
    analyses: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @abstractmethod
    def declaration(self) -> Model:
        """The model that is run. It is known even while a value is mistyped."""

    @abstractmethod
    def setup(self) -> Setup:
        """All the entries, checked."""

    def prepared(self, model: Model, **arguments: Any) -> Setup:
        """`prepare` with this scenario's entries, apart from those that `arguments` replace."""
        entries: dict[str, Any] = {
            name: getattr(self, name) for name in ("parameters", "preset", "days", "start_date")
        }
        entries["interventions"] = [entry.to_intervention() for entry in self.interventions]
        return prepare(model, seasonality=self.seasonality.to_seasonality(), **entries | arguments)

    def run(self, points: int = 1) -> Run:
        """Solves the model at no fewer than `points` times in all, but at most hourly."""
        setup = self.setup()
        return solve(replace(setup, points_per_day=min(math.ceil(points / setup.days), 24)))

    def check(self) -> None:
        self.run()
        for key, fields in self.analyses.items():
            analysis_settings(key, fields)


class ModelScenario(RunScenario):
    kind: Literal["model"] = "model"
    definition: str | None = None
    """An own model's text; `model` is then the built-in one it started from, and picks the tab."""
    solver: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    uploads: dict[str, Any] = Field(default_factory=dict)
    """Further options that came from a user's file."""
    observed: Observed | None = None
    fitted: FitRecord | None = None
    kept: tuple["ModelScenario", ...] = Field(default=(), max_length=MAX_KEPT)
    """Others to compare this one with; the first is the reference."""
    ages: AgesEntry | None = None
    age_reports: AgeReports | None = None
    measures: tuple[MeasureEntry, ...] = Field(default=(), max_length=50, title=N_("Measures"))
    campaigns: tuple[CampaignEntry, ...] = Field(
        default=(), max_length=MAX_CAMPAIGNS, title=N_("Campaigns")
    )

    @classmethod
    def starting_from(
        cls, model: str, preset: str | None = None, *, definition: str | None = None
    ) -> Self:
        """Spells out every value, so that a later change of a default cannot alter a saved file."""
        setup = prepare(declaration_of(model, definition), preset=preset)
        return cls(
            model=model,
            definition=definition,
            preset=preset,
            parameters=dict(setup.values),
            days=setup.days,
            solver=setup.solver,
            options=dict(setup.options),
        )

    def declaration(self) -> Model:
        return declaration_of(self.model, self.definition)

    def setup(self) -> Setup:
        """With ages, the population, the solver and its options are set aside, but are kept.

        So is any entry of `parameters` that a table by age or a campaign has a value for. After a
        fit, a capacity that is not among the `parameters` is unknown, and not the model's default.
        """
        model, campaigns = self.declaration(), [item.to_campaign() for item in self.campaigns]
        changes = [item.to_intervention() for item in self.interventions]
        changes += [item.to_intervention() for item in self.measures]
        settings: dict[str, Any] = {"solver": self.solver, "options": self.options | self.uploads}
        unused = {
            name
            for name, value in self.parameters.items()
            if re.match(r"vaccine\d?_", name)
            or (name.startswith("contacts_") and (value == 1 or not self.ages))
        } - model.defaults.keys()
        if self.ages:
            groups = self.ages.groups(model)
            settings = {"strata": groups}
            unused |= {str(population_parameter(model)), *groups.by_age}
        past = self.fitted and self.fitted.past
        unknown = [name for name in model.capacities if past and self.parameters.get(name) is None]
        unused |= set(unknown)
        parameters = {name: value for name, value in self.parameters.items() if name not in unused}
        setup = self.prepared(
            model, parameters=parameters, interventions=changes, campaigns=campaigns, **settings
        )
        return setup.after(past, unknown) if past else setup

    def last_data_day(self) -> int | None:
        """The day of the run on which the data that it was fitted to ends, if there is any."""
        if self.fitted:
            return self.fitted.last_day
        if self.observed is None:
            return None
        cases = self.observed.data.to_series()
        last = cases.frame.index[-1]
        if not cases.dated:
            return round(last - self.observed.first_day)
        start = self.start_date and checked_date(_("The start date"), self.start_date)
        return (last.date() - (start or cases.frame.index[0].date())).days

    def check(self) -> None:
        get_model(self.model)
        super().check()
        for other in self.kept:
            if other.kept:
                raise input_error("A kept scenario cannot keep others. Remove those.")
            other.check()

    def without_uploads(self) -> Self:
        kept = tuple(other.without_uploads() for other in self.kept)
        ages = self.ages and self.ages.without_uploads()
        data: dict[str, Any] = {"uploads": {}, "observed": None, "age_reports": None}
        fitted = self.fitted and self.fitted.model_copy(update={"file": ""})
        return self.model_copy(update=data | {"kept": kept, "ages": ages, "fitted": fitted})


KIND = ModelScenario
