"""What the scenarios of all data tabs hold: one series, and the other regions of its file."""

from functools import lru_cache
from typing import Any, Self

import pandas as pd

from epidash.cases import CaseData, CaseSeries, Regions, RegionsData, find_example
from epidash.cases.examples import example_of
from epidash.i18n import current_language
from epidash.scenarios.base import Scenario


class DataScenario(Scenario):
    data: CaseData
    regions: RegionsData | None = None
    """All regions of the file that `data` is from. A link never holds them."""
    lacks_regions: bool = False
    """Whether the file has other regions, which were no longer at hand."""

    def peers(self, last_day: pd.Timestamp | int | None = None) -> pd.DataFrame | None:
        """The weekly counts of the file's regions as they were known on `last_day`."""
        return None if self.regions is None else _peers(self.regions, last_day)

    def has_bundled_data(self) -> bool:
        """Whether `data` has the counts of an example, or of one of its regions."""
        if (example := example_of(self.data.notes)) is None:
            return False
        region = example.region_of(self.data.name)
        try:
            bundled = example_data(example.key, region)["data"]
        except KeyError:
            return False
        return bool((self.data.dates, self.data.counts) == (bundled.dates, bundled.counts))

    def with_bundled_regions(self) -> Self:
        """Adds the other regions of an example, which a link leaves out."""
        example = example_of(self.data.notes)
        if self.regions or not (example and example.place and self.has_bundled_data()):
            return self
        return self.model_copy(update={"regions": example_data(example.key)["regions"]})


def data_fields(cases: CaseSeries, regions: Regions | None) -> dict[str, Any]:
    """The fields `data` and `regions` of a scenario."""
    saved = regions and RegionsData.from_regions(regions)
    return {"data": CaseData.from_series(cases), "regions": saved}


def example_data(key: str, region: str | None = None) -> dict[str, Any]:
    """The fields `data` and `regions` for a bundled example, by default with its total."""
    example = find_example(key)
    if not example.place:
        return data_fields(example.read(), None)
    regions = _example_regions(key, current_language())
    series = regions.to_regions().named(region or regions.total_key)
    return {"data": CaseData.from_series(series), "regions": regions}


@lru_cache
def _example_regions(key: str, _language: str) -> RegionsData:
    return RegionsData.from_regions(find_example(key).regions())


@lru_cache(maxsize=4)
def _peers(regions: RegionsData, last_day: pd.Timestamp | int | None) -> pd.DataFrame | None:
    unpacked = regions.to_regions()
    return (unpacked if last_day is None else unpacked.up_to(last_day)).peers
