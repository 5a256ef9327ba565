"""What the page remembers about the file that its data comes from."""

import datetime as dt
import math
from typing import Any, Literal, Self

from epidash.cases import CaseData, CaseSeries
from epidash.cases.counts.assemble import name_of_file
from epidash.cases.examples import example_of
from epidash.cases.selection import ALL, Decision, Selection
from epidash.cases.triangle import LONGEST_USUAL_DELAY
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error
from epidash.scenarios.base import Part
from epidash.scenarios.case_file import CaseFile
from epidash.scenarios.data import example_data
from epidash.web.state import Json, nonce

# What no longer holds once the option before the colon has changed.
_DEPENDENTS = {
    "sheet": tuple(Selection.model_fields),
    "encoding": ("region", "column", "where", "extra", "date_column"),
    "date_column": ("date_format", "date_marks", "year", "report_column", "versions"),
    "column": ("kind", "extra", "unit", "measure"),
    "report_column": ("versions",),
}
OF_THE_SERIES = {"disease", "si_mean", "si_sd", "usual_delay"}
"""The user's choices that hold for one series and its later editions, but for no other."""


class AsOf(Part):
    day: int | dt.date | None
    """None is the end of the file."""
    incomplete_days: int | None = None


class Source(CaseFile):
    origin: Literal["example", "folder", "upload", "scenario"]
    """A bundled example, a file in EPIDASH_DATA_DIR, an uploaded one, or a scenario file."""
    token: str | None = None
    """Stands for the uploaded file or scenario on the server."""
    decisions: list[Decision] = []
    groups: list[str] = []
    """The file's columns of age groups, sexes or diseases."""
    lacks_regions: bool = False
    """Whether a scenario was saved without the other regions of its file."""
    notices: list[str] = []
    """What became of the choices for the file before, until the user closes it."""
    opened_by: str | None = None
    """The tab that opened on this example. Until the user chooses, each tab shows its own."""
    as_of: AsOf | None = None
    """The day as of which one tab asks the next, the Forecast or the Plan, to show this region."""

    @classmethod
    def of(cls, data: CaseData) -> Self:
        """The source of data that came without its file: an example, or a scenario's data."""
        if example := example_of(data.notes):
            source = cls(name=example.key, origin="example", usual_delay=data.usual_delay)
            if (region := example.region_of(data.name)) is None:
                return source
            regions = example_data(example.key)["regions"].to_regions().choices
            place = "" if region == ALL else region
            return source.with_fields(
                options={"region": region}, regions=regions, region=region, area=place, place=place
            )
        name = data.source or data.name
        region = place_of(data, name)
        options = {"region": region} if region else {}
        return cls(
            name=name,
            origin="scenario",
            options=options,
            area=region,
            place=region,
            usual_delay=data.usual_delay,
        )

    @property
    def is_at_hand(self) -> bool:
        """Whether the file can be read again, with other options."""
        return self.origin != "scenario"

    def is_same_file(self, other: "Source") -> bool:
        return (self.name, self.token) == (other.name, other.token)

    def with_fields(self, **changes: Any) -> Self:
        return self.checked(dict(self) | changes)

    def decision(self, option: str) -> Decision | None:
        return next((known for known in self.decisions if known.option == option), None)

    @property
    def diseases(self) -> Decision | None:
        """The choice among the rows of several diseases, if the file has such."""
        filters = (known for known in self.decisions if known.option == "where")
        return next(
            (known for known in filters if says(known.column or "", "disease_column")), None
        )

    def with_disease(self, disease: str | None) -> Self:
        return self.with_fields(disease=disease, si_mean=None, si_sd=None)

    def to_read(self, **changes: Any) -> "Pending":
        """The order to read this file, with some of its fields changed."""
        fields = self.model_dump(include=set(Source.model_fields) - {"opened_by", "as_of"})
        return Pending.checked(fields | {"nonce": nonce()} | changes)

    def corrected(self, decision: Decision, value: Any) -> "Pending":
        dependents = _DEPENDENTS.get(decision.option, ())
        options = {name: kept for name, kept in self.options.items() if name not in dependents}
        if decision.column is not None:
            value = options.get(decision.option, {}) | {decision.column: value}
        return self.to_read(options=options | {decision.option: value})

    @property
    def region_option(self) -> str:
        """The option that selects a region: "column" where each region has one of its own."""
        has_columns = self.is_at_hand and self.decisions and not self.decision("region")
        return "column" if has_columns else "region"

    def in_region(self, region: str) -> "Pending":
        kept = {name: v for name, v in self.options.items() if name != "region"}
        return self.to_read(options=kept | {self.region_option: region}, notices=[])

    def in_group(self, column: str, label: str) -> "Pending":
        where = self.options.get("where", {}) | {column: label}
        return self.to_read(options=self.options | {"where": where}, notices=[])

    def checked_delay(self) -> float | None:
        """The usual delay that the user typed. Refuses what is no such number."""
        typed = self.usual_delay
        if isinstance(typed, str) or not 0 <= (typed or 0) <= LONGEST_USUAL_DELAY:
            raise input_error(
                "The usual delay must be a number of days up to {most}. "
                "Correct it, or empty the box.",
                most=LONGEST_USUAL_DELAY,
            )
        return typed


class Pending(Source):
    """A file, or another reading of one, that has not taken the place of the data yet.

    assets/upload.js makes the first one for an upload.
    """

    nonce: str
    sending: bool = False
    is_new: bool = False
    """Whether the choices for the file before are still to be carried over."""
    takes_total: bool = False
    """Whether a file of many regions is read as their total, without asking for one."""
    problem: str | None = None
    """Why it was refused, or the question if one of the decisions has no value."""

    @property
    def is_due(self) -> bool:
        return not (self.sending or self.problem)

    @property
    def can_be_corrected(self) -> bool:
        """Otherwise the file itself is at fault, and no decision is worth showing."""
        return bool(self.options) or any(
            decision.value is None
            or decision.option == "sheet"
            or len(decision.choices)
            > {"date_column": 1, "column": 2}.get(decision.option, math.inf)
            for decision in self.decisions
        )

    def as_source(self) -> Source:
        return Source.checked(self.model_dump(include=set(Source.model_fields)))


class Earlier(Part):
    """The user's last file, set aside by assets/kit/1-state.js when another took its place."""

    data: Json
    source: Source


def place_of(data: CaseData | CaseSeries, file_name: str) -> str:
    """The region's name, or nothing if the series is only named after its file."""
    return "" if data.name in (file_name, name_of_file(file_name)) else data.name


def area_of(place: str, options: Json) -> str:
    """Names the people whose cases are read: those of a place, narrowed by a sheet or filters."""
    where = sorted(options.get("where", {}).items())
    filters = [str(label) for column, label in where if not says(column, "disease_column")]
    return ", ".join(filter(None, [place, lasting(options).get("sheet"), *filters]))


def lasting(options: Json) -> Json:
    """The reading options, without the one that only says that an upload is several copies."""
    return {name: value for name, value in options.items() if (name, value) != ("sheet", ALL)}
