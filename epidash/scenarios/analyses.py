"""The settings of the further analyses, which a scenario holds under `analyses`."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, model_validator

from epidash.analysis.sensitivity.one_at_a_time import DEFAULT_PERCENT
from epidash.analysis.sensitivity.outputs import DEFAULT_OUTPUT
from epidash.errors import input_error
from epidash.i18n import N_
from epidash.scenarios.base import Entered, EnteredInteger, Part
from epidash.simulation.ages.measures import SHIELD, measure_parameter
from epidash.simulation.lattice import Lattice, LatticeRun
from epidash.simulation.solvers.series import DEFAULT_ORDER


class AnalysisSettings(Part):
    in_report: bool = True
    """False keeps the settings in the scenario, but the analysis out of its report."""


class SeededSettings(AnalysisSettings):
    seed: int = Field(default=0, title=N_("Seed"))

    @model_validator(mode="before")
    @classmethod
    def _empty_is_default(cls, entered: Any) -> Any:
        return {name: value for name, value in dict(entered).items() if value is not None}


class RangeEntry(Part):
    parameter: str
    low: EnteredInteger
    high: EnteredInteger
    shape: str = "even"


class UncertaintySettings(SeededSettings):
    ranges: tuple[RangeEntry, ...] = Field(default=(), max_length=100)
    runs: EnteredInteger = None


class StochasticSettings(SeededSettings):
    runs: EnteredInteger = None
    in_report: bool = False


class LatticeSettings(SeededSettings):
    side: EnteredInteger = Lattice.side
    neighbours: int = Lattice.neighbours
    contacts: EnteredInteger = Lattice.contacts
    infection: EnteredInteger = Lattice.infection
    recovery: EnteredInteger = Lattice.recovery
    first_cases: EnteredInteger = Lattice.first_cases
    in_report: bool = False

    def simulate(self) -> LatticeRun:
        return Lattice.checked(**self.model_dump(exclude={"in_report"})).simulate()


class GoalSettings(AnalysisSettings):
    start: Entered = None
    """Nothing is sought without it."""
    end: Entered = None
    limit: Entered = None
    measure: str | None = None
    """The kind of measure in plain words whose strength is sought; None cuts all transmission."""
    ages: str | None = None
    """Whom that measure shields."""

    @property
    def parameter(self) -> str | None:
        ages = self.ages if self.measure == SHIELD else None
        return measure_parameter(self.measure, ages) if self.measure else None


class SensitivitySettings(AnalysisSettings):
    output: str = DEFAULT_OUTPUT
    percent: Entered = DEFAULT_PERCENT
    curves: str | None = None
    """The parameter whose runs are drawn; None is the most influential."""


class HeatMapAxis(Part):
    parameter: str | None = None
    lowest: Entered = None
    highest: Entered = None


class HeatMapSettings(AnalysisSettings):
    output: str = DEFAULT_OUTPUT
    x: HeatMapAxis = HeatMapAxis()
    y: HeatMapAxis = HeatMapAxis()


class SeriesSettings(AnalysisSettings):
    order: Entered = DEFAULT_ORDER


SETTINGS: dict[str, type[AnalysisSettings]] = {
    "uncertainty": UncertaintySettings,
    "chance": StochasticSettings,
    "lattice": LatticeSettings,
    "goal": GoalSettings,
    "sensitivity": SensitivitySettings,
    "heat_map": HeatMapSettings,
    "series": SeriesSettings,
    **dict.fromkeys(("conditions", "equilibria", "pollution"), AnalysisSettings),
}
"""Each analysis by its key in scenario files. The last three have nothing else to set."""


def analysis_settings(key: str, fields: Mapping[str, Any]) -> Any:
    """The checked settings of the analysis `key`, as an instance of `SETTINGS[key]`."""
    if key not in SETTINGS:
        raise input_error("There is no analysis “{name}”. Remove it from the scenario.", name=key)
    return SETTINGS[key].checked(fields)
