"""The form in which a case series is saved."""

import datetime as dt
from collections.abc import Iterable, Sequence, Sized
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, FiniteFloat, model_validator

from epidash.cases.notes import Note, Record
from epidash.cases.series import (
    LONGEST_SPAN_DAYS,
    QUANTITIES,
    CaseSeries,
    DateMarks,
    Quantity,
    one_day,
)
from epidash.cases.triangle import (
    LONGEST_DELAY,
    LONGEST_USUAL_DELAY,
    TriangleData,
)
from epidash.cases.units import Measure, Unit
from epidash.errors import input_error
from epidash.i18n import N_, _


def check_reports(days: Sequence[int], columns: Iterable[Sized] = ()) -> None:
    """Refuses day numbers that do not rise, and columns that lack a value for one of them."""
    if any(len(values) != len(days) for values in columns):
        raise input_error("The case data needs one value for each date.")
    if not days or (np.diff(days) <= 0).any() or days[-1] - days[0] > LONGEST_SPAN_DAYS:
        raise input_error("The dates of the case data must rise, over 100 years at most.")


class SeriesFacts(Record):
    """All that is saved of a `CaseSeries` beside its dates and counts."""

    name: str
    source: str = ""
    population: Annotated[FiniteFloat, Field(gt=0)] | None = None
    step_days: int = Field(default=1, ge=1, le=366)
    date_marks: DateMarks = "end"
    since_previous: tuple[Quantity, ...] = ()
    unit: Unit = "count"
    per: Annotated[int, Field(ge=1, le=10**9)] | None = None
    measure: Measure = "cases"
    intensive_care: bool = False
    heading: str = ""
    disease: str | None = None
    filters: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    complete_until: Annotated[int, Field(strict=True)] | dt.date | None = None
    triangle: TriangleData | None = None
    usual_delay: Annotated[FiniteFloat, Field(ge=0, le=LONGEST_USUAL_DELAY)] | None = Field(
        default=None, title=N_("Usual delay")
    )
    notes: tuple[Note, ...] = ()

    @staticmethod
    def fields_of(series: CaseSeries) -> dict[str, Any]:
        triangle = None if series.triangle is None else TriangleData.from_frame(series.triangle)
        fields = {name: getattr(series, name) for name in _SAVED_AS_THEY_ARE}
        return fields | {"triangle": triangle, "notes": series.remarks}

    def with_frame(self, frame: pd.DataFrame) -> CaseSeries:
        fields = {name: getattr(self, name) for name in _SAVED_AS_THEY_ARE}
        step = self.step_days * one_day(frame.index)
        triangle = self.triangle.to_frame(frame.index[-1:], step) if self.triangle else None
        return CaseSeries(frame=frame, triangle=triangle, remarks=self.notes, **fields).as_counts()

    def check_against(self, times: Sequence[int], *, dated: bool) -> None:
        """Refuses facts that do not fit each other, or these day numbers."""
        if self.unit == "rate" and not self.per:
            raise input_error("The case data is a rate, so it needs the entry “per”. Add it.")
        if isinstance(self.complete_until, int if dated else dt.date):
            raise ValueError(_("The case data needs either dates or day numbers."))
        if self.triangle:
            step = self.step_days
            is_even = step in LONGEST_DELAY and not (np.diff(times) % step).any()
            if not is_even or times[-1] - times[0] < (len(self.triangle.rows) - 1) * step:
                raise input_error(
                    "The dates of report do not fit the case data. Read the file again."
                )


class CaseData(SeriesFacts):
    """A `CaseSeries` as JSON, for scenario files and the page's state."""

    dates: list[dt.date] | None = None
    days: list[Annotated[int, Field(ge=-(10**6), le=10**6)]] | None = None
    counts: dict[Quantity, list[FiniteFloat | None]] = Field(min_length=1)

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        times = self.days or [date.toordinal() for date in self.dates or []]
        if not times or (self.days and self.dates):
            raise ValueError(_("The case data needs either dates or day numbers."))
        check_reports(times, self.counts.values())
        self.check_against(times, dated=not self.days)
        return self

    @classmethod
    def from_series(cls, series: CaseSeries) -> Self:
        frame = series.frame
        times = (
            {"dates": list(pd.DatetimeIndex(frame.index).date)}
            if series.dated
            else {"days": list(frame.index)}
        )
        counts = frame.astype(object).where(frame.notna(), None).to_dict("list")
        return cls.model_validate(cls.fields_of(series) | times | {"counts": counts})

    def to_series(self) -> CaseSeries:
        index = (
            pd.DatetimeIndex(self.dates, name="date").as_unit("us")
            if self.dates
            else pd.Index(self.days or [], name="day")
        )
        counts = {name: self.counts[name] for name in QUANTITIES if name in self.counts}
        return self.with_frame(pd.DataFrame(counts, index=index, dtype=float))


_SAVED_AS_THEY_ARE = SeriesFacts.model_fields.keys() - {"triangle", "notes"}
