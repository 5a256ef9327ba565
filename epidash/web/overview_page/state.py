"""The state of the Overview tab."""

from typing import Any, ClassVar, Self

from epidash.cases import CaseData, find_example
from epidash.scenarios.overview import OverviewScenario
from epidash.web.data_bar.editions import counts_agree
from epidash.web.data_bar.state import DataState
from epidash.web.state import Json


class OverviewState(DataState[OverviewScenario]):
    NOT_INPUTS: ClassVar = (*DataState.NOT_INPUTS, "by")
    SHOWS_ALL_REGIONS: ClassVar = True

    by: str | None = None
    """The column of age groups or diseases whose labels are the rows. None is the regions."""

    @classmethod
    def inputs_of(cls, scenario: OverviewScenario) -> Json:
        return super().inputs_of(scenario) | {"by": scenario.regions and scenario.regions.column}

    def scenario(self, **changes: Any) -> OverviewScenario:
        regions, level = self.regions(self.by), self.inputs().get("level")
        fields = {
            "regions": regions,
            "lacks_regions": regions is None and self.source.lacks_regions,
            "level": level if regions and level in regions.levels.values() else None,
        }
        return super().scenario(**fields | changes)

    @property
    def row_choices(self) -> list[str | None]:
        """The values that `by` can have, the usual one first."""
        source = self.source
        diseases = source.diseases and source.diseases.column
        groups: list[str | None] = [*sorted(source.groups, key=lambda name: name != diseases)]
        return [None, *groups] if source.regions or not groups else groups

    def entered(self) -> Self:
        """The inputs hold for all regions of a file, so only another file resets them."""
        source, before = self.source, self.view.suited_to
        file, state = f"{source.token}/{source.name}", self
        if before not in (None, file):
            day = find_example(source.name).last_day if source.origin == "example" else None
            state = state.changed(last_day=day and day.isoformat()).with_view(district=None)
            if before.partition("/")[2] != source.name and not self._continues(before):
                state = state.changed(by=None, level=None, left_out=None)
        if state.by not in state.row_choices:
            state = state.changed(by=state.row_choices[0])
        return state.with_view(suited_to=file)

    def _continues(self, file: str) -> bool:
        """Whether the counts are a later edition of that file, whatever it is called."""
        earlier = self.file_before()
        if earlier is None or f"{earlier.source.token}/{earlier.source.name}" != file:
            return False
        return counts_agree(*map(CaseData.model_validate, (earlier.data, self.data)))
