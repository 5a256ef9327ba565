"""The state of the data tabs, which work on one series of cases."""

import hashlib
from contextlib import suppress
from typing import Any, ClassVar, Self

from epidash.cases import CaseData, CaseSeries, RegionsData
from epidash.cases.selection import ALL
from epidash.cases.units import POPULATION_LIMITS
from epidash.errors import InputError, input_error
from epidash.web.data_bar.regions import regions_as_read, with_choices
from epidash.web.data_bar.source import OF_THE_SERIES, Earlier, Pending, Source
from epidash.web.state import AnyScenario, Json, PageState


def with_population(data: Json, people: float | None) -> Json:
    """The same `CaseData` for another population. Counts that were made from a rate follow it."""
    if people is None:
        return data
    cases = CaseData.model_validate(data).to_series()
    if cases.per:
        data = CaseData.from_series(cases.as_rate()).model_dump(mode="json")
    return data | {"population": people}


def is_another_tabs_example(kept: Json, tab: str) -> bool:
    """Whether the shared data is only what another tab opened on, with nothing chosen for it."""
    source = kept.get("source") or {}
    typed = [source.get(name) for name in OF_THE_SERIES]
    typed += source.get("populations", {}).values()
    return source.get("opened_by") not in (None, tab) and not (kept.get("pending") or any(typed))


class DataState(PageState[AnyScenario]):
    """The state of a tab whose scenario has its cases in `data`."""

    NOT_INPUTS: ClassVar = (*PageState.NOT_INPUTS, "source", "pending", "earlier")
    SHARED: ClassVar = ("data", "source", "pending", "earlier")
    USES_REGIONS: ClassVar = True
    """Whether its results depend on the other regions. They are saved with it in any case."""
    SHOWS_ALL_REGIONS: ClassVar = False
    """Whether a new file is read as its total, where other tabs ask for a region."""

    data: Json
    """The chosen series as `CaseData`."""
    source: Source
    pending: Pending | None = None
    earlier: Earlier | None = None

    @classmethod
    def inputs_of(cls, scenario: AnyScenario) -> Json:
        inputs = super().inputs_of(scenario.model_copy(update={"regions": None}))
        del inputs["regions"], inputs["lacks_regions"]
        return inputs | {
            "source": Source.of(CaseData.model_validate(inputs["data"])),
            "pending": None,
        }

    def scenario(self, **changes: Any) -> AnyScenario:
        fields = self.chosen_in_bar()
        if self.USES_REGIONS and "regions" not in changes:
            try:
                fields |= {"regions": self.regions(), "lacks_regions": self.source.lacks_regions}
            except InputError:
                fields |= {"lacks_regions": True}
        return super().scenario(**fields | changes)

    def chosen_in_bar(self) -> Json:
        """The scenario's fields that differ from the state's because of a choice in the bar."""
        return {"data": self.chosen_data() | {"disease": self.disease()}}

    def chosen_data(self) -> Json:
        """`data` with the population and the usual delay that the user typed."""
        delay = self.source.checked_delay()
        people = self.population() or self.population_of_total()
        return with_population(self.data, people) | {"usual_delay": delay}

    def population_of_total(self) -> float | None:
        """The sum of the regions' populations, if their total is shown."""
        if self.source.regions and any(self.source.populations.values()):
            with suppress(InputError):
                if (data := self.regions()) and self.source.region in (ALL, data.total_key):
                    total = data.to_regions().total
                    return total.population if total else None
        return None

    def regions(self, column: str | None = None) -> RegionsData | None:
        """All regions of the file, or the groups in one of `source.groups`, with the bar's choices.

        It is None for a file of one region. The bar's job has read the regions, but the first call
        for a column reads the file. Raises an `InputError` if that fails or the file has expired.
        """
        if column is None and not self.source.regions:
            return None
        regions = regions_as_read(self.source, column)
        return regions and with_choices(regions, self.source)

    def choosing(self, name: str, column: str | None = None) -> Self:
        """The state in which the bar reads a region, or a group in `column`, or their total."""
        source = self.source
        return self.changed(
            pending=source.in_group(column, name) if column else source.in_region(name)
        )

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

    def digest(self) -> str:
        """Stands for the counts. An upload is the user's own, even with those of an example."""
        content = f"{self.source.origin == 'example'}{self.cases().frame.to_csv()}"
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def entered(self) -> Self:
        digest = self.digest()
        state = self if self.view.suited_to in (None, digest) else self.suited_to(self.cases())
        return state.with_view(suited_to=digest)

    def suited_to(self, cases: CaseSeries) -> Self:
        """Resets the inputs that do not carry over to a new series, which `data` holds already."""
        return self
