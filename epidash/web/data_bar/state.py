"""The state of the data tabs, which work on one series of cases."""

import hashlib
from typing import Any, ClassVar, Self

from epidash.cases import CaseData, CaseSeries
from epidash.cases.triangle import LONGEST_USUAL_DELAY
from epidash.errors import input_error
from epidash.web.data_bar.source import Earlier, Pending, Source
from epidash.web.state import AnyScenario, Json, PageState

POPULATION_LIMITS = (1, 1e11)


def with_population(data: Json, people: float | None) -> Json:
    """The same `CaseData` for another population. Counts that were made from a rate follow it."""
    if people is None:
        return data
    cases = CaseData.model_validate(data).to_series()
    if cases.per:
        data = CaseData.from_series(cases.as_rate()).model_dump(mode="json")
    return data | {"population": people}


class DataState(PageState[AnyScenario]):
    """The state of a tab whose scenario has its cases in `data`."""

    NOT_INPUTS: ClassVar = (*PageState.NOT_INPUTS, "source", "pending", "earlier")
    SHARED: ClassVar = ("data", "source", "pending", "earlier")

    data: Json
    """The chosen series as `CaseData`."""
    source: Source
    pending: Pending | None = None
    earlier: Earlier | None = None

    @classmethod
    def inputs_of(cls, scenario: AnyScenario) -> Json:
        inputs = super().inputs_of(scenario)
        return inputs | {
            "source": Source.of(CaseData.model_validate(inputs["data"])),
            "pending": None,
        }

    def scenario(self, **changes: Any) -> AnyScenario:
        return super().scenario(**self.chosen_in_bar() | changes)

    def chosen_in_bar(self) -> Json:
        """The scenario's fields that differ from the state's because of a choice in the bar."""
        return {"data": self.chosen_data() | {"disease": self.disease()}}

    def chosen_data(self) -> Json:
        """`data` with the population and the usual delay that the user typed."""
        typed = self.source.usual_delay
        if isinstance(typed, str) or not 0 <= (typed or 0) <= LONGEST_USUAL_DELAY:
            raise input_error(
                "The usual delay must be a number of days up to {most}. "
                "Correct it, or empty the box.",
                most=LONGEST_USUAL_DELAY,
            )
        return with_population(self.data, self.population()) | {"usual_delay": typed}

    def file_before(self) -> Earlier | None:
        """The user's last file before the present one."""
        earlier = self.earlier
        return earlier if earlier and not earlier.source.is_same_file(self.source) else None

    def disease(self) -> str | None:
        return self.source.disease or self.data.get("disease")

    def exported(self) -> AnyScenario:
        if self.pending:
            raise input_error(
                "“{file}” is not read yet, so the results are still those of the earlier data. "
                "Finish with it first, or go back to the earlier data.",
                file=self.pending.name,
            )
        return self.scenario()

    def cases(self) -> CaseSeries:
        """The chosen series as it was read."""
        return CaseData.model_validate(self.data).to_series()

    def population(self) -> float | None:
        """The people that the user typed for this region. Refuses what is no such number."""
        typed = self.source.populations.get(self.source.area)
        lowest, highest = POPULATION_LIMITS
        if isinstance(typed, str) or not (typed is None or lowest <= typed <= highest):
            raise input_error(
                "The population must be a number of people. Correct it, or empty the box."
            )
        return typed

    def entered(self) -> Self:
        cases = self.cases()
        # An upload is the user's own data, even with the counts of an example.
        content = f"{self.source.origin == 'example'}{cases.frame.to_csv()}"
        digest = hashlib.sha256(content.encode()).hexdigest()[:16]
        state = self if self.view.suited_to in (None, digest) else self.suited_to(cases)
        return state.with_view(suited_to=digest)

    def suited_to(self, cases: CaseSeries) -> Self:
        """Resets the inputs that do not carry over to a new series, which `data` holds already."""
        return self
