"""A case series."""

import datetime as dt
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd

from epidash.cases.completeness import count_incomplete_days
from epidash.cases.diseases import disease_name
from epidash.cases.expected_counts import count_scale
from epidash.cases.notes import Note, note
from epidash.cases.spans import Spans, day_step
from epidash.cases.triangle import (
    incomplete_rows,
    known_after,
)
from epidash.cases.units import INTENSIVE_CARE_NOUNS, NOUNS, Form, Measure, Unit, form_of
from epidash.errors import asking_for, input_error
from epidash.i18n import N_, _, capitalised, format_fixed

Quantity = Literal[
    "new_cases", "active", "new_deaths", "new_recovered", "beds", "new_admissions", "icu_beds"
]
DateMarks = Literal["start", "end"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
LABELS = {
    "new_cases": N_("New cases"),
    "active": N_("Currently ill"),
    "new_deaths": N_("Deaths"),
    "new_recovered": N_("Recoveries"),
    "beds": N_("In hospital"),
    "new_admissions": N_("Hospital admissions"),
    "icu_beds": N_("In intensive care"),
}
# Head counts on a day. The other quantities are events within a period.
STOCKS: tuple[Quantity, ...] = ("active", "beds", "icu_beds")
MONTH = 30
LONGEST_SPAN_DAYS = 36_525


@dataclass(frozen=True, eq=False, kw_only=True)
class CaseSeries:
    """The counts for one place. `read_cases` and `Dataset.series` return one.

    Attributes:
        name: The region's name, or else the file's.
        frame: People counted, indexed by the publisher's `date` (or `day` number); NaN is a blank.
            It has those of these columns that are known: the events in a period, `new_cases`,
            `new_deaths`, `new_recovered` and `new_admissions`, and the head counts on a day,
            `active`, `beds` and `icu_beds`.
        source: The file's name, or a credit to its publisher.
        population: The people in the region, if that is known.
        step_days: The days that one count covers: 1, 7 for weeks, or 30 for calendar months.
        date_marks: Whether a date is the "start" or the "end" of the period that its count covers.
        unit: What the numbers in the first column of `frame` are: "count", "rate", "percent" or
            "other", such as a viral load. The further columns are counts.
        per: The people that a rate refers to, such as 100,000. Counts that were made from a rate
            keep it.
        measure: What those numbers are of: "cases", "admissions", "consultations", "beds", "deaths"
            or "other".
        disease: The key of a known disease such as "influenza", another disease's name, or None.
        filters: For each column by which rows were selected, the labels that were kept.
        title: What the numbers are and where, in the current language.
        since_previous: The columns in which a count covers all the time since the count before it,
            as the increase of a running total does.
        complete_until: In a series by onset, the last date whose cases have nearly all been
            reported. It is None where the file gives no reason to expect late reports.
        triangle: When the numbers in the first column of `frame` were reported, or None if the
            file does not say. It has a row for each of the last dates, and the columns 0, 1, 2,
            ... with what each delay in days or weeks added; the last includes longer delays. NaN
            is not known: a number after it holds all that was reported until then.
        usual_delay: The days within which half of the cases are reported, if the user says so.
        notes: What the user should know about these numbers, in the current language.
        dated: Whether `frame` has dates, and not day numbers.
        incomplete_days: How many of the last days of `daily()` look as if reports were still to
            come.
    """

    name: str
    frame: pd.DataFrame
    source: str = ""
    population: float | None = None
    step_days: int = 1
    date_marks: DateMarks = "end"
    since_previous: tuple[str, ...] = ()
    unit: Unit = "count"
    per: int | None = None
    measure: Measure = "cases"
    intensive_care: bool = False
    """Whether the admissions or beds are those of intensive care."""
    heading: str = ""
    """The file's own name for the numbers."""
    disease: str | None = None
    filters: dict[str, tuple[str, ...]] = field(default_factory=dict)
    complete_until: dt.date | int | None = None
    triangle: pd.DataFrame | None = None
    usual_delay: float | None = None
    remarks: tuple[Note, ...] = ()
    """The notes in the form in which they are saved."""

    @property
    def notes(self) -> list[str]:
        """What the user should know about these numbers, in the current language."""
        return [str(remark) for remark in self.remarks]

    @property
    def dated(self) -> bool:
        return isinstance(self.frame.index, pd.DatetimeIndex)

    @property
    def main(self) -> str:
        """The column of `frame` that `unit` and `measure` describe."""
        is_beds = self.measure == "beds" and "beds" in self.frame and "new_cases" not in self.frame
        return "beds" if is_beds else str(self.frame.columns[0])

    @property
    def form(self) -> Form:
        """Whether the numbers add up over days, as a "count" or "rate", or are a "level"."""
        return "level" if self.measure == "beds" else form_of(self.unit)

    @property
    def is_count(self) -> bool:
        return self.unit == "count"

    @property
    def is_rate(self) -> bool:
        return self.unit == "rate"

    @property
    def is_percentage(self) -> bool:
        return self.unit == "percent"

    @property
    def noun(self) -> str:
        """What is counted, such as "cases" or "hospital admissions", in the current language."""
        nouns = NOUNS | (INTENSIVE_CARE_NOUNS if self.intensive_care else {})
        if self.unit in ("percent", "other") or self.measure == "other":
            return _("“{heading}”").format(heading=self.heading) if self.heading else _("values")
        return _("people currently ill") if self.main == "active" else _(nouns[self.measure])

    @property
    def quantity(self) -> str:
        """`noun` with the unit, such as "cases per 100,000"."""
        if self.unit == "rate" and self.measure != "other":
            return _("{noun} per {people}").format(noun=self.noun, people=format_fixed(self.per))
        needs_sign = self.is_percentage and "%" not in self.noun
        return f"{self.noun} (%)" if needs_sign else self.noun

    @property
    def place(self) -> str:
        """The name with the filters, such as "Bayern (Altersgruppe: 0-4)"."""
        disease = disease_name(self.disease or "").casefold()
        chosen = "; ".join(
            f"{column}: {', '.join(labels[:4])}{', …' * (len(labels) > 4)}"
            for column, labels in self.filters.items()
            if [label.casefold() for label in labels] != [disease]
        )
        return f"{self.name} ({chosen})" if chosen else self.name

    @property
    def title(self) -> str:
        """What the numbers are and where, such as "Influenza, cases per 100,000: England"."""
        return self.titled(self.quantity)

    def label(self, column: str) -> str:
        """Names a column of `frame` with its unit. `new_cases` may hold admissions or a rate."""
        if column != self.main or (self.unit, self.measure) == ("count", "cases"):
            return _(LABELS[column])
        return capitalised(self.quantity)

    def titled(self, what: str) -> str:
        """Puts the disease before `what`, and the place after it."""
        disease = disease_name(self.disease or "")
        # A series may be named after its file, such as "measles-2025".
        is_said = disease in self.name and not self.source.startswith(self.name)
        text = f"{disease}, {what}" if disease and not is_said else capitalised(what)
        return f"{text}: {self.place}"

    def as_counts(self, population: float | None = None) -> Self:
        """Turns a rate into counts, if the population is known. Other series stay as they are.

        Args:
            population: The people in the region. By default, the series' own `population`.

        Returns:
            The series, with a note if it was changed.
        """
        population = population or self.population
        if self.unit != "rate" or not (population and self.per):
            return self
        frame = self.frame.copy()
        frame[self.main] = frame[self.main] * population / self.per
        remark = note(
            "The rate per {per} was turned into counts for a population of {population}. "
            "If it comes from a sample, they are estimates, and R's range is too narrow.",
            per=self.per,
            population=population,
        )
        remarks = (*self.remarks, remark)
        triangle = None if self.triangle is None else self.triangle * population / self.per
        counts = replace(self, frame=frame, triangle=triangle, remarks=remarks)
        return replace(counts, unit="count", population=population)

    def as_rate(self) -> Self:
        """Returns the rate that `as_counts` made these counts from, without the population."""
        if self.unit != "count" or not (self.population and self.per):
            return self
        frame = self.frame.copy()
        frame[frame.columns[0]] = frame.iloc[:, 0] * self.per / self.population
        kept = tuple(said for said in self.remarks if {"per", "population"} - set(said.numbers))
        triangle = None if self.triangle is None else self.triangle * self.per / self.population
        rate = replace(self, frame=frame, triangle=triangle, remarks=kept)
        return replace(rate, unit="rate", population=None)

    def as_known_on(self, day: pd.Timestamp | int) -> Self:
        """Takes out what was reported after the first report that reached up to `day`.

        The series stays as it is if it has no `triangle`, and loses only that if the triangle
        does not reach back so far.
        """
        if self.triangle is None:
            return self
        ends = pd.Index(self._periods(self.triangle.index.to_numpy())[1])
        length = one_day(self.frame.index)
        steps = (day - ends[0]) // (self.step_days * length)
        triangle = known_after(self.triangle, steps)
        if triangle is None:
            return replace(self, triangle=None)
        frame = self.frame.loc[: triangle.index[-1]].copy()
        known = triangle.sum(axis=1, min_count=1).round(9)
        # A row that is blank throughout has no history, and keeps its count.
        dates = self.triangle.dropna(how="all").index.intersection(known.index)
        frame.loc[dates, self.main] = known[dates]
        complete = self.complete_until
        if complete is not None and not triangle.equals(self.triangle):
            last = frame.index[-1] - max(incomplete_rows(triangle), 1) * self.step_days * length
            complete = last.date() if self.dated else int(last)
        today = day.date() if isinstance(day, pd.Timestamp) else dt.date.max
        kept = tuple(said for said in self.remarks if said.dates.get("date", today) <= today)
        return replace(self, frame=frame, triangle=triangle, complete_until=complete, remarks=kept)

    def require_counts(self) -> None:
        """Raises an `InputError` with the remedy, unless the numbers are counts."""
        if self.unit == "rate":
            error = input_error(
                "R and fits need counts, and this series is a rate: {quantity}. Give the "
                "population, and it is turned into counts.",
                quantity=self.quantity,
            )
            raise asking_for(error, "--population")
        if self.unit != "count":
            error = input_error(
                "R and fits need counts of people, and these are {quantity}. Choose a column of "
                "counts, or change the unit if they are counts or a rate.",
                quantity=self.quantity,
            )
            raise asking_for(error, "--column", "--unit")

    @property
    def origin(self) -> str:
        """The name and the source, for a caption. A series may be named after its file."""
        if self.source.startswith(self.name):
            return self.source
        return f"{self.name} ({self.source})" if self.source else self.name

    @property
    def incomplete_days(self) -> int:
        """How many of the last days of `daily()` look as if reports were still to come.

        They are whole reports: a total over several days is incomplete with all of them.
        """
        if "new_cases" not in self.frame or self.step_days > 7 or self.form == "level":
            return 0
        spans = self.spans()[int(self.opens_with_backlog) :]
        if not spans:
            return 0
        daily = spans.by_day()
        days = count_incomplete_days(daily * count_scale(daily, self.form))
        is_late = spans.ends >= daily.size - days
        if (last := self.complete_until) is not None:
            is_late |= (self.frame.index > (pd.Timestamp(last) if self.dated else last))[spans.rows]
        return int(daily.size - spans.starts[is_late].min(initial=daily.size))

    @property
    def opens_with_backlog(self) -> bool:
        """Whether the first count is a running total of earlier cases, not one period's cases."""
        if "new_cases" not in self.since_previous:
            return False
        counts, chance = self.frame["new_cases"].to_numpy(dtype=float), 10 * (self.unit == "count")
        counts = counts[~np.isnan(counts)]
        return len(counts) > 2 and counts[0] > chance + 3 * counts[1:8].max()

    def intervals(self, column: str = "new_cases") -> pd.DataFrame:
        """Returns the days that each count covers.

        Args:
            column: A column of `frame`.

        Returns:
            A row for each count that is not blank, indexed like `frame`, with its first day
            `start`, its last day `end` and its `value` in people.
        """
        spans = self.spans(column)
        values = self.column(column).dropna()
        return pd.DataFrame(
            {"start": spans.first, "end": spans.last, "value": values}, values.index
        )

    def spans(self, column: str = "new_cases") -> Spans:
        """What `intervals` gives, as arrays."""
        values = self.column(column).to_numpy(dtype=float, na_value=np.nan)
        rows = np.flatnonzero(~np.isnan(values))
        dates = self.frame.index.to_numpy()[rows]
        if column in STOCKS:
            return Spans(rows, dates, dates, values[rows])
        first, last = self._periods(dates)
        after_previous = last[:-1] + day_step(dates)
        if column not in self.since_previous:
            after_previous = np.maximum(after_previous, first[1:])
        return Spans(rows, np.concatenate([first[:1], after_previous]), last, values[rows])

    def cumulative(self, column: str = "new_cases") -> pd.Series:
        """Adds up the counts from the first date on.

        Args:
            column: A column of `frame`.

        Returns:
            The running total in people, which is blank where the count is blank.
        """
        return self.column(column).cumsum()

    def daily(self, column: str = "new_cases") -> pd.Series:
        """Spreads each count evenly over the days that it covers.

        A level, such as a percentage, is repeated on each of them.

        Args:
            column: A column of `frame`.

        Returns:
            People per day, for every day from the first that is covered to the last. A day that no
            count covers is NaN.
        """
        return self.daily_of(self.spans(column), column)

    def daily_of(self, spans: Spans, column: str = "new_cases") -> pd.Series:
        """What `daily` gives, for some of a column's `spans`."""
        if not spans:
            return self.column(column).iloc[:0]
        values = spans.by_day(self.form == "level" and column == self.main)
        origin = pd.Timestamp(spans.first[0]) if self.dated else spans.first[0]
        return pd.Series(values, days_from(origin, len(values)), name=column)

    def column(self, column: str) -> pd.Series:
        """Returns one column of `frame`, or raises an `InputError` that names those it has."""
        if column not in self.frame:
            raise input_error(
                "“{name}” has no series “{wanted}”, only: {present}. "
                "Choose another column or kind of count.",
                name=self.name,
                wanted=_(LABELS.get(column, column)),
                present=", ".join(_(LABELS[present]) for present in self.frame.columns),
            )
        return self.frame[column]

    def _periods(self, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.step_days == MONTH and self.dated:
            months = dates.astype("datetime64[M]")
            return months.astype(dates.dtype), (months + 1).astype(dates.dtype) - day_step(dates)
        rest = (self.step_days - 1) * day_step(dates)
        return (dates, dates + rest) if self.date_marks == "start" else (dates - rest, dates)


def one_day(index: pd.Index) -> Any:
    """The step from one day to the next in this index of dates or day numbers."""
    return pd.Timedelta(days=1) if isinstance(index, pd.DatetimeIndex) else 1


def days_from(first: Any, days: int) -> pd.Index:
    """The index of `days` days from `first`, which is a date or a day number."""
    if isinstance(first, pd.Timestamp):
        return pd.date_range(first, periods=days, name="date", unit=first.unit)
    return pd.RangeIndex(first, first + days, name="day")
