"""The scenario of the Fitting tab."""

import re
from typing import Literal, Self

from pydantic import Field

from epidash.inference.fitting import fit_with
from epidash.inference.fitting.compare import ModelComparison, compare_models
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.problem import build_problem
from epidash.inference.fitting.result import Fit
from epidash.inference.fitting.study import STUDY_OPTIONS, StudyFit, uses_study_method
from epidash.models.declaration import Model
from epidash.models.registry import get_model
from epidash.progress import Progress, no_progress
from epidash.scenarios.base import Entered
from epidash.scenarios.data import DataScenario, example_data
from epidash.scenarios.model import declaration_of


class FitScenario(DataScenario):
    """Most fields are `FitOptions` as typed, which `options` checks."""

    kind: Literal["fit"] = "fit"
    model: str = "sir"
    definition: str | None = None
    population: Entered = None
    start: Entered = None
    end: Entered = None
    series: tuple[str, ...] | None = None
    free: tuple[str, ...] | None = None
    parameters: dict[str, Entered] = Field(default_factory=dict)
    likelihood: str | None = None
    weekday: bool | None = None
    find_changes: bool = True
    changes: str = Field(default="", max_length=2000)
    """Days, separated by commas; if there are any, no others are sought."""
    ahead: Entered = None
    compare: tuple[str, ...] = Field(default=(), max_length=20)

    @classmethod
    def of_the_study(cls) -> Self:
        window = STUDY_OPTIONS.model_dump(mode="json", include={"population", "start", "end"})
        return cls(data=example_data("ternopil")["data"], model="sir-linear", **window)

    def declaration(self) -> Model:
        return declaration_of(self.model, self.definition)

    def options(self) -> FitOptions:
        days = re.findall(r"[^\s,;]+", self.changes)
        shared = ("population", "start", "end", "series", "free", "likelihood", "weekday", "ahead")
        return FitOptions.of(
            **{name: getattr(self, name) for name in shared},
            parameters={name: v for name, v in self.parameters.items() if v is not None},
            changes="auto" if self.find_changes and not days else days,
        )

    def is_study(self) -> bool:
        return uses_study_method(self.declaration(), self.options())

    def fit(self, progress: Progress = no_progress) -> Fit | StudyFit:
        return fit_with(self.data.to_series(), self.declaration(), self.options(), progress)

    def comparison(self, progress: Progress = no_progress) -> ModelComparison:
        model = self.declaration()
        others = [get_model(key) for key in dict.fromkeys(self.compare) if key != model.key]
        return compare_models(self.data.to_series(), [model, *others], self.options(), progress)

    def check(self) -> None:
        for key in (self.model, *self.compare):
            get_model(key)
        if self.is_study():
            self.fit()
        else:
            build_problem(self.data.to_series(), self.declaration(), self.options())

    def without_uploads(self) -> Self:
        if self.has_bundled_data():
            return self
        return type(self)(
            data=example_data("ternopil")["data"], model=self.model, definition=self.definition
        )


KIND = FitScenario
