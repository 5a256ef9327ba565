"""The form in which the series of all regions are saved and remembered."""

import hashlib
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
import orjson
import pandas as pd
from pydantic import Field, model_validator

from epidash.cases.by_region.regions import Regions
from epidash.cases.counts.steps import day_numbers, time_index
from epidash.cases.notes import Record
from epidash.cases.saved import SeriesFacts, check_reports
from epidash.cases.selection import ALL
from epidash.cases.series import QUANTITIES, CaseSeries, Quantity
from epidash.errors import input_error

_AS_THEY_ARE = ("problems", "column", "has_other_places", "levels", "codes", "parts", "total_key")
# The years 1 to 9999, in days since 1970.
_Day = Annotated[int, Field(ge=-719_162, le=2_932_896)]


class _Series(SeriesFacts):
    """One series. Its numbers are text, which takes a tenth of the memory of a list."""

    times: int = Field(ge=0)
    """The place of its dates in `RegionsData.times`."""
    counts: dict[Quantity, str] = Field(min_length=1)
    """For each column, its numbers separated by commas, with "null" for a blank."""

    def columns(self) -> dict[str, np.ndarray]:
        try:
            lists = {n: orjson.loads(f"[{self.counts[n]}]") for n in QUANTITIES if n in self.counts}
            columns = {str(name): np.array(own, dtype=float) for name, own in lists.items()}
            if all(own.ndim == 1 and not np.isinf(own).any() for own in columns.values()):
                return columns
        except (ValueError, TypeError):
            pass
        raise _damaged()


class RegionsData(Record):
    """`Regions` as compact JSON. Two are equal if their digests are."""

    dated: bool = True
    times: list[list[_Day]]
    """Each distinct list of dates, as days since 1970, or of day numbers."""
    series: dict[str, _Series] = Field(min_length=1)
    whole: _Series | None = None
    problems: dict[str, str] = Field(default_factory=dict)
    column: str | None = None
    has_other_places: bool = False
    levels: dict[str, str] = Field(default_factory=dict)
    codes: dict[str, str] = Field(default_factory=dict)
    parts: tuple[str, ...] = ()
    total_key: str = ALL

    @model_validator(mode="after")
    def _check(self) -> Self:
        for days in self.times:
            check_reports(days)
        for own in [*self.series.values(), *filter(None, [self.whole])]:
            if own.times >= len(self.times):
                raise _damaged()
            days = self.times[own.times]
            if any(text.count(",") + 1 != len(days) for text in own.counts.values()):
                raise _damaged()
            own.check_against(days, dated=self.dated)
        return self

    @cached_property
    def digest(self) -> str:
        """Stands for all the content, in the key of a remembered result."""
        return hashlib.sha256(self.model_dump_json().encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RegionsData) and self.digest == other.digest

    @classmethod
    def from_regions(cls, regions: Regions) -> Self:
        places: dict[bytes, int] = {}
        times: list[list[int]] = []

        def saved(series: CaseSeries) -> dict[str, Any]:
            days = day_numbers(series.frame.index)
            place = places.setdefault(days.tobytes(), len(times))
            if place == len(times):
                times.append(days.tolist())
            counts = dict(zip(series.frame, map(_as_text, series.frame.to_numpy().T), strict=True))
            return SeriesFacts.fields_of(series) | {"times": place, "counts": counts}

        fields = {name: getattr(regions, name) for name in _AS_THEY_ARE} | {
            "dated": all(own.dated for own in regions.series.values()),
            "series": {name: saved(own) for name, own in regions.series.items()},
            "whole": regions.whole and saved(regions.whole),
        }
        return cls.model_validate(fields | {"times": times})

    def to_regions(self) -> Regions:
        """The result is remembered with its `total` and `weekly`, and must not be changed."""
        return _unpacked(self)


@lru_cache(maxsize=3)
def _unpacked(data: RegionsData) -> Regions:
    indexes = [time_index(days, data.dated) for days in data.times]

    def series(saved: _Series) -> CaseSeries:
        columns, index = saved.columns(), indexes[saved.times]
        if any(len(own) != len(index) for own in columns.values()):
            raise _damaged()
        return saved.with_frame(pd.DataFrame(columns, index))

    return Regions(
        series={name: series(own) for name, own in data.series.items()},
        whole=series(data.whole) if data.whole else None,
        **{name: getattr(data, name) for name in _AS_THEY_ARE},
    )


def _as_text(values: np.ndarray) -> str:
    text = orjson.dumps(np.ascontiguousarray(values, float), option=orjson.OPT_SERIALIZE_NUMPY)
    return (text[1:-1] + b",").replace(b".0,", b",")[:-1].decode()


def _damaged() -> Exception:
    return input_error("The counts of the other regions are damaged. Use another copy of the file.")
