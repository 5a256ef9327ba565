"""A region, in the form in which it is both used and saved."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, FiniteFloat, model_validator
from scipy import sparse

from epidash.cases.notes import Note, Record, listing
from epidash.cases.regions.names import DistrictIndex
from epidash.cases.saved import check_reports
from epidash.cases.units import PER
from epidash.errors import input_error
from epidash.i18n import N_, _, format_fixed
from epidash.settings import settings

_LATELY = dt.timedelta(days=14)
People = Annotated[FiniteFloat, Field(ge=0, le=1e11)]
Coordinate = Annotated[FiniteFloat, Field(ge=-1e9, le=1e9)]
Ring = Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=3)]
Polygon = Annotated[list[Ring], Field(min_length=1)]
"""The outer ring, then any holes."""

CountKind = Literal["new", "cumulative", "7-day-total", "7-day-incidence"]
COUNT_KINDS: dict[CountKind, str] = {
    "new": N_("New cases each day"),
    "cumulative": N_("Running totals"),
    "7-day-total": N_("Cases in the 7 days up to each date"),
    "7-day-incidence": N_("7-day incidence per 100,000"),
}


class Boundaries(Record):
    shapes: list[list[Polygon]]
    """For each district; empty where its boundary is unknown."""
    credit: str = ""


class Reports(Record):
    """Reported cases as published. None is a day without a report."""

    source: str
    kind: CountKind
    dates: list[dt.date] = Field(min_length=1)
    counts: list[list[Annotated[FiniteFloat, Field(ge=-1e11, le=1e11)] | None]]
    """For each district, a value for each date."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_reports([date.toordinal() for date in self.dates], self.counts)
        return self

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, kind: CountKind, source: str) -> Self:
        """`frame` has a row for each date and a column for each district."""
        counts = frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist()
        dates = list(pd.DatetimeIndex(frame.index).date)
        return cls(source=source, kind=kind, dates=dates, counts=counts)


@dataclass(frozen=True, eq=False)
class Commuting:
    """The districts' residents, and the sparse matrix of the commuters among them."""

    population: np.ndarray
    flows: sparse.csr_array
    """People by home (row) and workplace (column), without those who stay."""

    @property
    def staying(self) -> np.ndarray:
        return np.maximum(self.population - self.flows.sum(axis=1), 0)


@dataclass(frozen=True, eq=False)
class WeeklyCases:
    """The reported cases, in tables with a row for every day and a column for each district."""

    weekly: pd.DataFrame
    """Cases in the 7 days up to the day; NaN unless all of them are known."""
    earlier: pd.DataFrame
    """The known cases before those 7 days."""


class Region(Record):
    """Districts, their people, and the commuters between them. `read_region` returns one.

    Attributes:
        name: The region's name.
        keys: Each district's key. The other lists of districts have the same order.
        names: Each district's name.
        population: Each district's residents.
        homes: For each flow of commuters, the position of the district where they live.
        workplaces: For each flow, the position of the district where they work.
        commuters: The people in each flow.
        source: Where the commuters come from.
        boundaries: The districts' outlines, if they are known.
        reports: The reported cases, if there are any.
        notes: What the user should know about these data, in the current language.
    """

    name: str
    keys: list[str] = Field(min_length=2)
    names: list[str]
    population: list[Annotated[People, Field(gt=0)]]
    homes: list[int]
    workplaces: list[int]
    commuters: list[People]
    source: str = ""
    boundaries: Boundaries | None = None
    reports: Reports | None = None
    remarks: tuple[Note, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_size(len(self.keys))
        lists: list[list] = [self.names, self.population]
        lists += [self.boundaries.shapes] if self.boundaries else []
        lists += [self.reports.counts] if self.reports else []
        size, ends = len(self.keys), self.homes + self.workplaces
        if (
            any(len(values) != size for values in lists)
            or not len(set(self.keys)) == len(set(self.names)) == size
            or not len(self.homes) == len(self.workplaces) == len(self.commuters)
            or not 0 <= min(ends, default=0) <= max(ends, default=0) < size
            or self.commuting.flows.diagonal().any()
        ):
            raise ValueError(_("The region's lists of districts and flows do not fit together."))
        check_commuters(self.names, self.commuting)
        return self

    @cached_property
    def commuting(self) -> Commuting:
        size = len(self.keys)
        cells = (np.array(self.homes, np.int32), np.array(self.workplaces, np.int32))
        flows = sparse.csr_array((np.array(self.commuters, float), cells), shape=(size, size))
        return Commuting(np.array(self.population), flows)

    @cached_property
    def history(self) -> WeeklyCases | None:
        if self.reports is None:
            return None
        dates, kind = pd.DatetimeIndex(self.reports.dates), self.reports.kind
        counts = pd.DataFrame(np.array(self.reports.counts, float).T, dates).asfreq("D")
        if kind == "new":
            return WeeklyCases(
                counts.rolling(7).sum(), counts.fillna(0).cumsum().shift(7).fillna(0)
            )
        if kind == "cumulative":
            return WeeklyCases(counts.diff(7), counts.ffill().shift(7).fillna(0))
        weekly = counts * np.array(self.population) / PER if kind == "7-day-incidence" else counts
        earlier = weekly.fillna(0).groupby(np.arange(len(weekly)) % 7).cumsum().shift(7)
        return WeeklyCases(weekly, earlier.fillna(0))

    @property
    def notes(self) -> list[str]:
        return [str(remark) for remark in self.remarks]

    def position(self, district: object) -> int:
        """Returns the position in `keys` of the district with this name or key."""
        found = self._index.find(str(district))
        if found is None:
            raise input_error(
                "There is no district “{name}”. Use one of: {choices}.",
                name=district,
                choices=listing(self.names, most=12),
            )
        return found

    @cached_property
    def _index(self) -> DistrictIndex:
        return DistrictIndex(self.keys, self.names)

    def weekly_cases(self, first_day: dt.date, days: int) -> np.ndarray:
        """Returns the cases reported in the 7 days up to each day from `first_day`.

        The array has `days` + 1 rows and a column for each district. NaN is a total that is not
        known.
        """
        if self.history is None:
            return np.full((days + 1, len(self.keys)), np.nan)
        dates = pd.date_range(first_day, periods=days + 1, unit="s")
        return self.history.weekly.reindex(dates).to_numpy()

    def first_full_day(self, since: dt.date = dt.date.min) -> dt.date | None:
        """The first day with cases on which as many districts have a 7-day total as ever do.

        Only the days from `since` on are considered.
        """
        known = self._districts_known()
        known = known[known.index >= since]
        return known.index[int(known.argmax())] if len(known) else None

    def last_full_day(self) -> dt.date | None:
        """The latest day with cases on which as many districts have a 7-day total as lately do."""
        known = self._districts_known()
        if known.empty:
            return None
        newest_first = known[known.index > known.index[-1] - _LATELY].iloc[::-1]
        return newest_first.index[int(newest_first.argmax())]

    def _districts_known(self) -> "pd.Series[Any]":
        """How many districts have a 7-day total, for each date that has any cases."""
        if self.history is None:
            return pd.Series([], dtype=int)
        weekly = self.history.weekly[self.history.weekly.sum(axis=1) > 0]
        return weekly.count(axis=1).set_axis(pd.DatetimeIndex(weekly.index).date)

    def changed(self, **changes: Any) -> Self:
        """Returns a copy with other fields, without checking them.

        Unlike `model_copy`, it forgets what was worked out from the old fields.
        """
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return self.model_construct(None, **fields | changes)

    def with_flows(self, changes: Iterable[tuple[str, str, float]]) -> Self:
        """Returns a copy with these (home, workplace, people) flows. Populations stay as they
        are.
        """
        flows = dict(
            zip(zip(self.homes, self.workplaces, strict=True), self.commuters, strict=True)
        )
        for home, workplace, people in changes:
            cell = (self.position(home), self.position(workplace))
            if cell[0] == cell[1] or not 0 <= people < np.inf:
                raise input_error(
                    "A commuter flow needs two different districts and a number of 0 or more."
                )
            flows[cell] = people
        homes, workplaces = map(list, zip(*flows, strict=True)) if flows else ([], [])
        region = self.changed(homes=homes, workplaces=workplaces, commuters=list(flows.values()))
        check_commuters(region.names, region.commuting)
        return region


def check_size(count: int) -> None:
    most = settings().max_districts
    if not 2 <= count <= most:
        raise input_error(
            "A region needs from 2 to {most} districts, and this one has {count}. "
            "The setting EPIDASH_MAX_DISTRICTS raises the limit.",
            most=format_fixed(most),
            count=format_fixed(count),
        )


def check_commuters(names: list[str], commuting: Commuting) -> None:
    crowded = commuting.flows.sum(axis=1) > commuting.population * (1 + 1e-9)
    if crowded.any():
        raise input_error(
            "More people commute out of these districts than live there: {names}. "
            "Correct their commuters or their populations.",
            names=listing(np.array(names)[crowded], most=20),
        )
