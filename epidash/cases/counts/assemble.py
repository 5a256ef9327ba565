"""From the rows of one region to its case series."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.columns.measures import case_candidates, names_a_region, region_in_name
from epidash.cases.columns.roles import role_of
from epidash.cases.counts import checks
from epidash.cases.counts.delays import last_complete_onset, note_other_dates
from epidash.cases.counts.description import described
from epidash.cases.counts.extras import extras
from epidash.cases.counts.kinds import (
    KINDS,
    case_kind,
    gives_states,
    increases,
    known_values,
    looks_cumulative,
)
from epidash.cases.counts.late_reports import reporting_triangle
from epidash.cases.counts.measures import (
    against_rates,
    choose_cases,
    columns_to_add,
    no_cases,
    which_column,
    without_flags,
)
from epidash.cases.counts.parts import Parts
from epidash.cases.counts.repeats import once_per_id, resolve_repeats, without_copies
from epidash.cases.counts.steps import date_marks, reporting_step, settle_gaps, without_blank_ends
from epidash.cases.counts.sums import Numbers, Sums
from epidash.cases.counts.zeros import is_export_without_zeros, omits_zeros, with_zero_dates
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Findings, Log, stage
from epidash.cases.notes import listing
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.labels import WHEN
from epidash.cases.selection import ALL, ROWS
from epidash.cases.series import QUANTITIES, STOCKS, CaseSeries
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error


@dataclass(frozen=True, eq=False)
class Counted:
    """A region's series, and how it was made from the region's rows.

    Attributes:
        series: The counts by date.
        found: The region's rows.
        used: The labels of the rows that were added up.
        counts: The number in each of them.
        column: The column of cases.
        kind: Its kind of count.
        findings: All that was decided and noticed.
    """

    series: CaseSeries
    found: RegionRows
    used: pd.DataFrame
    counts: pd.Series
    column: str
    kind: str
    findings: Findings


def count_cases(found: RegionRows, file_name: str) -> Counted:
    """Adds up a region's rows by date, and turns the sums into counts per period."""
    with stage(found.findings) as log:
        return _Assembly(found, log).counted(file_name)


def name_of_file(file_name: str) -> str:
    """Returns the name for a series whose region the file does not give."""
    return file_name.partition(".")[0] or file_name


def stated_population(by_date: pd.Series) -> float | None:
    """Returns the last number in a column of populations, if they can be one region's."""
    known = known_values(by_date)
    is_steady = len(known) and known.min() >= 100 and known.max() < 1.5 * known.min()
    return float(known[-1]) if is_steady else None


class _Assembly:
    def __init__(self, found: RegionRows, log: Log) -> None:
        self.found, self.log, self.measures = found, log, found.columns.measures
        self.numbers, self.is_line_list = Numbers(found, log), found.whole.is_line_list
        self._show_first(found.labels)
        self.candidates, self.gives_states = [ROWS], False
        self.added: list[str] = []
        if not self.is_line_list:
            named = case_candidates(self.measures, log, found.name)
            self.candidates = without_flags(named, found.cells)
        if not self.candidates:
            raise no_cases(self.measures, log)
        # Rows are judged by the likeliest column, before the values choose among its equals.
        leading = self.numbers[self.candidates[0]]
        rows = without_copies(found, log)
        rows = once_per_id(rows, found, log) if self.is_line_list else rows
        self.parts = Parts(found, rows, leading, log)
        if not self.is_line_list:
            resolve_repeats(self.parts, found, log)
        self.sums = Sums(self.numbers, self.parts, found.whole.times.dated)
        self._show_first(self.parts.rows)

    def _show_first(self, rows: pd.DataFrame) -> None:
        """Has questions about columns show the earliest of these rows."""

        def first_rows(names: Sequence[str]) -> pd.DataFrame:
            if self.measures != self.found.whole.columns.measures:
                return self.found.cells[[name for name in names if name in self.found.cells]]
            earliest = rows[WHEN].sort_values(kind="stable").index
            return self.found.columns.table.first_rows(names, earliest)

        self.log.first_rows = first_rows

    def counted(self, file_name: str) -> Counted:
        found, log, times = self.found, self.log, self.found.whole.times
        column, values, kind = self._cases()
        are_records, zeros = self.parts.sparse, None
        if kind == "new":
            values, zeros = with_zero_dates(values, found, column, are_records, log)
        known = values if zeros is None else values.mask(values.index.isin(zeros), 0.0)
        self._check_usable(column, known)
        values = values.loc[without_blank_ends(known, log).index]
        checks.check_dates(values.index, log)
        checks.check_column(column, values, kind, log)
        step = reporting_step(values.index, times, are_records)
        timeline = found.columns.timeline
        marks = date_marks(values.index, step, times, timeline.name, self.gives_states, log)
        population = self._population()
        main = "active" if kind == "active" else "new_cases"
        frame = self._as_counts(column, values, kind, step, population).to_frame(main)
        are_totals = {main: kind == "cumulative"}
        if not self.is_line_list and column != ALL:
            further = extras(self.sums, self.found.whole, self.measures, column, kind, log)
            for quantity, name, is_total in further:
                # Differences are taken after the cut, so that the last total is the file's.
                extra = self.sums.by_date(name, carry=is_total).reindex(frame.index)
                frame[quantity] = increases(extra, name, log) if is_total else extra
                are_totals[quantity] = is_total
        frame, covers_gaps = settle_gaps(frame, step, kind, zeros, log)
        is_region = column in self.measures and names_a_region(column, self.measures)
        counts = self.numbers[self.candidates[0] if column == ALL else column]
        counts = at_rows(counts, self.parts.rows.index)
        note_other_dates(found, log)
        series = CaseSeries(
            name=found.name or (column if is_region else name_of_file(file_name)),
            frame=frame[[name for name in QUANTITIES if name in frame]].dropna(axis=1, how="all"),
            source=file_name,
            population=population,
            step_days=step,
            date_marks=marks,
            complete_until=last_complete_onset(found, counts, frame.index, log)
            if kind != "active"
            else None,
            since_previous=tuple(
                name
                for name, is_total in are_totals.items()
                if name not in STOCKS and (is_total or (covers_gaps and kind == "new"))
            ),
        )
        added, lists_cases = self.added or [column], are_records or zeros is not None
        triangle = reporting_triangle(series, found, self.parts.rows, added, kind, lists_cases, log)
        series = replace(series, triangle=triangle, usual_delay=log.selection.usual_delay)
        series = described(series, found, self.parts.rows, column, kind, log)
        checks.check_series(series, kind, log)
        series = replace(series, remarks=log.findings.notes)
        return Counted(series, found, self.parts.rows, counts, column, kind, log.findings)

    def _cases(self) -> tuple[str, pd.Series, str]:
        """The column of cases, its values by date, and their kind."""
        log, found = self.log, self.found
        choices = [*self.measures, ROWS]
        if self.is_line_list:
            log.decide("column", ROWS, choices)
            log.note(
                "Each row was counted as one case, on its date in “{column}”.",
                column=found.columns.timeline.name,
            )
            checks.check_undated(found, self.numbers[ROWS], log)
            return ROWS, self.sums.by_date(ROWS), "new"
        # Where no rows name regions, the sum of all regions is that of their columns.
        is_sum = log.selection.region == ALL and ("region", None) not in log.decisions
        are_parts = len(self.candidates) > 1 and len({role_of(n).rest for n in self.measures}) > 1
        if are_parts and (is_sum or log.selection.column == ALL):
            log.decide("column", ALL, [*choices, ALL])
            return self._sum_of_columns()
        column = choose_cases(self.candidates, self.measures, self.sums.by_date, log)
        region = None if found.name else log.selection.region
        if not (log.selection.column or (region and region_in_name(region, column))):
            column = against_rates(
                column, list(found.cells.columns), self.measures, self.sums.by_date, log
            )
        log.decide("column", column, choices)
        others = {
            name: self.sums.by_date(name)
            for name in self.found.cells.columns[:20]
            if name != column and role_of(name).form == "count"
        }
        values = self.sums.by_date(column)
        # The few weeks with cases could pass for a running total.
        is_sparse = is_export_without_zeros(found.whole, column) and not looks_cumulative(values)
        if is_sparse and not (log.selection.kind or role_of(column).kind):
            log.decide("kind", "new", KINDS)
            self._check_rows(column, "new", is_even=True)
            return column, values, "new"
        if not (is_sparse or log.selection.gaps == "zero") or not values.count():
            self._check_usable(column, values)
        # Where parts report on different days, only their carried totals rise steadily.
        is_new = (log.selection.kind or role_of(column).kind) == "new"
        carried = values if is_new else self.sums.by_date(column, carry=True)
        is_uneven = not carried.equals(values) and self.sums.parts_are_totals(column)
        kind = case_kind(column, carried if is_uneven else values, others, log)
        self.gives_states = kind != "new"
        if log.selection.kind:
            self.gives_states = gives_states(column, values, others)
        self._check_rows(column, kind, carried.equals(values))
        self._note_suspected(column)
        topics = [name for name, role in found.columns.labels.items() if role == "topic"]
        rows = self.parts.rows
        shared = [rows[n].iloc[0] for n in topics if n in rows and n not in self.parts.keys]
        for label in [column, *shared]:
            if role_of(label).quantity in ("deaths", "recovered", "hospital", "other"):
                log.note("“{column}” stands in for the cases.", column=label)
        return column, carried if kind == "cumulative" else values, kind

    def _note_suspected(self, column: str) -> None:
        """Cholera and measles are mostly counted by suspected cases, COVID-19 by confirmed ones."""
        suspected = [n for n in self.measures if says(n, "suspected") and says(n, "cases")]
        if suspected and column not in suspected and not self.log.selection.column:
            self.log.note(
                "“{column}” was read, without {others}.", column=column, others=listing(suspected)
            )

    def _check_usable(self, column: str, values: pd.Series) -> None:
        if values.count() < 2:
            raise input_error(
                "The column “{column}” has numbers for fewer than two dates. "
                "Choose another column or region, or a file with a series of dates.",
                column=column,
            )
        is_rate = role_of(column).form == "rate" or self.log.selection.kind == "7-day-incidence"
        if is_rate and not self.parts.rows[WHEN].is_unique:
            raise input_error(
                "“{column}” is a rate, and rates cannot be added up. "
                "Choose one region and one group of rows, or a column of counts.",
                column=column,
            )

    def _check_rows(self, column: str, kind: str, is_even: bool) -> None:
        used = self.parts.rows.index
        numbers = self.numbers[column]
        own = at_rows(numbers, used)
        checks.check_cells(at_rows(self.found.cells[column], used), own, self.log)
        checks.check_undated(self.found, numbers, self.log)
        days = self.parts.rows[WHEN]
        partial = np.isin(days[own.isna()].unique(), days[own.notna()]).sum() if own.hasnans else 0
        if kind == "cumulative" and not is_even:
            self.log.note(
                "Where one of the added parts has no total on a date, its last total was used."
            )
        elif partial and not omits_zeros(self.found.whole, column):
            self.log.note(
                "Dates whose sum is too low, because some of their rows are blank: {count}.",
                count=int(partial),
            )

    def _sum_of_columns(self) -> tuple[str, pd.Series, str]:
        table = pd.DataFrame({name: self.sums.by_date(name) for name in self.candidates})
        if not (added := columns_to_add(table)):
            raise which_column(self.candidates, self.measures, self.sums.by_date, self.log)
        # Counts that waver in one part are no running totals in another.
        wavering = [
            name
            for name in table.columns
            if looks_cumulative(table[name]) is False and table[name].nunique() > 3
        ]
        table, everything, self.added = table[added], table, added
        largest = str(table.sum().idxmax())
        self._check_usable(largest, table[largest])
        is_open = looks_cumulative(table[largest]) is None and len(wavering) > len(added) / 2
        judged = str(everything[wavering].sum().idxmax()) if is_open else largest
        kind = case_kind(judged, everything[judged], {}, self.log)
        self.gives_states = gives_states(judged, everything[judged], {})
        self.log.note("These columns were added up: {columns}.", columns=listing(table))
        for name in table.columns:
            self._check_rows(name, kind, is_even=kind != "cumulative" or not table[name].hasnans)
        if kind == "cumulative":
            return ALL, table.ffill().sum(axis=1).where(table.notna().any(axis=1)), kind
        if omits_zeros(self.found.whole, largest):
            table = table.fillna(0)
        return ALL, table.sum(axis=1, min_count=len(table.columns)), kind

    def _population(self) -> float | None:
        population = self.log.selection.population
        names = [
            name for name in self.found.cells.columns if role_of(name).quantity == "population"
        ]
        # Each part may repeat the whole region's population, or have its own.
        if population is None and len(names) == 1 and self.parts.rows[WHEN].is_unique:
            population = stated_population(self.sums.by_date(names[0]))
        if population:
            self.log.decide("population", f"{population:.0f}")
        return population

    def _as_counts(
        self, column: str, values: pd.Series, kind: str, step: int, population: float | None
    ) -> pd.Series:
        if kind == "cumulative":
            return increases(values, column, self.log)
        if not kind.startswith("7-day"):
            return values
        if kind == "7-day-incidence" and step != 7 and population is None:
            raise self.log.question(
                "“{column}” is a 7-day incidence per 100,000 people. "
                "How many people live in the region?",
                "population",
                column=column,
            )
        if step != 7:
            self.log.note(
                "New cases are the daily mean of the 7 days up to each date. They lag about 3 "
                "days and are smoother than real counts, so intervals will be too narrow."
            )
        return values * step / 7
