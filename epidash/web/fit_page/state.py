"""The state of the Fitting tab."""

from typing import ClassVar, Self

from epidash.cases import CaseSeries
from epidash.inference.fitting.observations import usable_series
from epidash.inference.fitting.study import PUBLISHED
from epidash.models.declaration import Model
from epidash.models.registry import get_model
from epidash.scenarios.fit import FitScenario
from epidash.scenarios.model import declaration_of
from epidash.web.data_bar.state import DataState
from epidash.web.state import OWN, Json

OF_THE_MODEL = ("definition", "series", "free", "parameters")
_OF_THE_DATA = ("population", "start", "end", "series", "changes", "weekday")


class FitState(DataState[FitScenario]):
    model: str = "sir"
    definition: str | None = None
    free: list[str] | None = None
    compare: list[str] = ["sir", "seir"]
    """The models to compare with. These two are ticked until the user chooses."""

    USES_REGIONS: ClassVar = False

    @classmethod
    def inputs_of(cls, scenario: FitScenario) -> Json:
        """What is left open stays out, so that the controls show what the fit then chooses."""
        inputs: Json = super().inputs_of(scenario) | {"compare": list(scenario.compare) or None}
        if scenario.model not in PUBLISHED:
            source, people = inputs["source"], inputs.pop("population")
            inputs["source"] = source.with_fields(
                populations={source.area: people} if people else {}
            )
        return {name: v for name, v in inputs.items() if v is not None or name == "pending"}

    def chosen_in_bar(self) -> Json:
        """The study's method has a population of its own, which is not that of the region."""
        people = self.inputs().get("population") or self.population()
        data = super().chosen_in_bar()["data"]
        # Only rates need the population in the data; an example then stays an example.
        kept = {} if data.get("per") else {"population": self.data.get("population")}
        return {"population": people, "data": data | kept}

    def to_fit(self, *, with_rivals: bool = False) -> FitScenario:
        """The scenario under which the fit, or the comparison of models, is remembered."""
        return self.scenario(name="", compare=self.compare if with_rivals else ())

    def declaration(self) -> Model:
        return declaration_of(self.model, self.definition)

    @property
    def choice(self) -> str:
        return self.model if self.definition is None else OWN

    def is_shared(self, name: str) -> bool:
        return name not in ("model", *OF_THE_MODEL)

    @property
    def starts_on_log(self) -> bool:
        """Whether the chart opens on a log scale, as it must if the projection dwarfs the data."""
        return self.model == "sir-mass-action"

    def for_another_fit(self, *outdated: str) -> Self:
        """A copy without the named inputs, the log scale and the parameters moved by hand."""
        view = self.view.model_dump(exclude_unset=True, exclude={"by_hand", "log"})
        return self.without(*outdated).changed(view=view)

    def suited_to(self, cases: CaseSeries) -> Self:
        """Keeps the model if it suits the data. The study's method is only for its own data."""
        state = self.for_another_fit(*_OF_THE_DATA)
        if self.choice not in PUBLISHED and usable_series(cases, self.declaration()):
            return state
        suited = [key for key in ("sir", "seir-hospital") if usable_series(cases, get_model(key))]
        return state.without(*OF_THE_MODEL, "ahead").changed(model=next(iter(suited), "sir"))
