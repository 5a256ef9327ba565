"""A parsed case file with all its regions."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property

import pandas as pd

from epidash.cases.by_region.levels import codes_of, disjoint, levels_of
from epidash.cases.by_region.regions import Regions
from epidash.cases.columns.roles import PARTS, role_of
from epidash.cases.counts.assemble import Counted, count_cases, name_of_file
from epidash.cases.counts.delays import event_days
from epidash.cases.counts.grid import regular_series
from epidash.cases.files.extents import check_grid
from epidash.cases.findings import Log
from epidash.cases.notes import listing
from epidash.cases.rows.dated import Rows, filtered_rows
from epidash.cases.rows.extract import region_rows
from epidash.cases.rows.labels import choices_of
from epidash.cases.rows.regions import doubtful_columns, region_columns
from epidash.cases.selection import ALL, Question, without_options
from epidash.cases.series import CaseSeries
from epidash.cases.units import PER, Measure, Unit
from epidash.cases.values.dates import Times
from epidash.cases.values.text import matching
from epidash.errors import InputError, input_error
from epidash.i18n import _
from epidash.progress import Progress, no_progress

_Read = tuple[dict[str, CaseSeries], dict[str, InputError]]
"""The series that could be read, and for each of the others its problem."""


class Dataset:
    """Every region, age group and disease in a case file. `read_dataset` returns one.

    A region with too little or faulty data never stops the others: it is blank in `table` and
    `populations`, and its `series` raises the error that says why.

    Attributes:
        source: The file's name.
        regions: The regions' names. Where the file has several levels, such as states and their
            districts, all are listed, so their counts must not be added up. Places that share a
            name are told apart, as in "Salas (Ica)".
        groups: For each column of age groups, sexes or diseases, its labels.
        step_days: The days that a count covers in the first region that can be read: 1 for daily
            data, 7 for weekly, and 30 for calendar months.
        populations: The people in each region, or NaN where the file does not say.
        unit: What the numbers are, as in `CaseSeries`, in the first region that can be read.
        measure: What they are of, likewise.
        disease: Their disease, likewise.
        filters: The labels that were selected, likewise.
    """

    def __init__(self, rows: Rows, source: str) -> None:
        self.rows, self.source = rows, source
        self._all: _Read | None = None

    @property
    def regions(self) -> list[str]:
        return list(self._region_options)

    @property
    def groups(self) -> dict[str, list[str]]:
        roles = self.rows.columns.labels
        return {name: self.rows.texts[name] for name in roles if roles[name] in (*PARTS, "subject")}

    @property
    def step_days(self) -> int:
        return self._first_readable().series.step_days

    @property
    def unit(self) -> Unit:
        return self._first_readable().series.unit

    @property
    def measure(self) -> Measure:
        return self._first_readable().series.measure

    @property
    def disease(self) -> str | None:
        return self._first_readable().series.disease

    @property
    def filters(self) -> dict[str, tuple[str, ...]]:
        return self._first_readable().series.filters

    @cached_property
    def populations(self) -> pd.Series:
        names = [n for n in self.rows.columns.measures if role_of(n).quantity == "population"]
        read = self._read_all()[0] if names or self.rows.findings.selection.population else {}
        known = {region: series.population for region, series in read.items()}
        return pd.Series(known, pd.Index(self.regions, name="region"), float, "population")

    def series(self, region: str | None = None, *, population: float | None = None) -> CaseSeries:
        """Returns one region's series, the same as `read_cases` gives for it.

        Args:
            region: One of `regions`, its code, or "all" for the sum. A file of one region needs
                none.
            population: The people in the region, if the file does not say.

        Returns:
            The region's counts, with notes on how they were read.

        Raises:
            InputError: The region is not in the file, its data cannot be used, or it can be read
                in several ways.
        """
        return self.counted(self._region_options.get(region or "", region), population).series

    def table(self, quantity: str = "new_cases") -> pd.DataFrame:
        """Returns one quantity for all regions.

        Args:
            quantity: A column of `CaseSeries.frame`, such as "new_cases" or "new_deaths".

        Returns:
            A row for each date and a column for each of `regions`, with the people counted in the
            region's `series`. NaN is a blank.

        Raises:
            InputError: No region has this quantity or can be read.
        """
        read = self._read_all()[0]
        # A rate that lacks its population must not stand beside rates that became counts.
        has_converted = any(series.per and series.unit == "count" for series in read.values())
        columns = {
            region: series.frame[quantity]
            for region, series in read.items()
            if quantity in series.frame and not (has_converted and series.unit == "rate")
        }
        if not columns:
            self._first_readable().series.column(quantity)
        table = pd.concat(columns, axis=1, sort=True)
        return table.reindex(columns=pd.Index(self.regions, name="region"))

    def regions_by(self, column: str | None = None, progress: Progress = no_progress) -> Regions:
        """Returns the series of every region, or of every age group or disease, and their total.

        Args:
            column: One of `groups`, or None for the regions. A group's series is that of the
                region that was chosen, or else of all regions together.
            progress: Is told the share that has been read.

        Returns:
            The series, with the same numbers as `series` gives, and the problems of those that
            cannot be read.

        Raises:
            InputError: There is no such column, not one series can be read, or most of the
                regions can be read in several ways.
        """
        rows = self.rows
        if column is None:
            read, errors = self._read_all(progress)
            levels, role = levels_of(rows.named_apart, [*read, *errors]), "state"
            doubt = _(
                "This column's name sounds like a kind of number, so it is neither among the "
                "regions nor in their total. If it is a region, rename it."
            )
            doubtful = doubtful_columns(rows.columns, self.regions)
            errors = errors | dict.fromkeys(doubtful, InputError(doubt))
        else:
            column = self._group_column(column)
            wanted = rows.findings.selection.region or (ALL if len(self.regions) > 1 else None)
            read, errors = _each(
                filter(None, choices_of(rows.labels[column])),
                lambda label: self.where({column: label})._series_or_rate(wanted),
                progress,
            )
            levels, role = {}, rows.columns.labels[column]
        problems = {name: without_options(error) for name, error in errors.items()}
        if not read:
            if column is None:
                self._first_readable()
            raise InputError(next(iter(problems.values())))
        parts, total_key = disjoint(read, levels, role)
        whole = read.get(total_key or "")
        if whole is None and len(parts) > 1 and self._has_own_sum(column):
            with suppress(InputError):
                whole = self.counted(ALL if column is None else wanted).series
        return Regions(
            series={name: series for name, series in read.items() if name != total_key},
            problems=problems,
            column=column,
            has_other_places=column is not None and len(rows.regions) > 1,
            levels=levels,
            codes=codes_of(rows.named_apart) if column is None else {},
            parts=parts,
            whole=whole,
            total_key=total_key or ALL,
        )

    def _has_own_sum(self, column: str | None) -> bool:
        """Whether the rows hold more than the sum of the series: delays, or cases of no region."""
        rows = self.rows
        names = rows.places if column is None else [column]
        has_blanks = any("" in rows.texts[name] for name in names)
        return bool(rows.history or rows.is_line_list or has_blanks or (names and self._lacks_some))

    @property
    def _lacks_some(self) -> bool:
        return bool(self._all and self._all[1])

    def _group_column(self, wanted: str) -> str:
        if names := matching(wanted, self.groups):
            return names[0]
        raise input_error(
            "“{column}” is no column of age groups, sexes or diseases. Those in the file are: "
            "{columns}.",
            column=wanted,
            columns=listing(self.groups) or "–",
        )

    def _read_all(self, progress: Progress = no_progress) -> _Read:
        if self._all is None:
            quick: dict[str, CaseSeries] = {}
            if self.rows.places:
                times = self.rows.times
                check_grid(len(times.calendar), len(self.regions), len(times.days))
            if len(self.regions) > 1:
                with suppress(InputError):
                    quick = regular_series(self.rows.named_apart, self.counted)
            self._all = _each(
                self.regions,
                lambda name: quick.get(name) or self._series_or_rate(self._region_options[name]),
                progress,
            )
        read, errors = self._all
        asked = [error for error in errors.values() if isinstance(error, Question)]
        # The few regions that happen to need no answer must not pass for the file.
        if read and len(asked) > len(read):
            raise asked[0]
        return self._all

    def _series_or_rate(self, region: str | None) -> CaseSeries:
        """A daily 7-day incidence, which asks for a population, stays a rate until it has one."""
        try:
            return self.counted(region).series
        except Question as question:
            if question.decision.option != "population":
                raise
        return self.counted(region, PER).series.as_rate()

    def onsets_and_reports(self, region: str | None = None) -> pd.DataFrame:
        """Returns a region's cases by the date of their onset and the date of their report.

        Args:
            region: As in `series`.

        Returns:
            The columns `onset`, `report` and `cases`, with a row for each pair of dates that
            occurs. A date is NaT where the file does not give it. The cases are those of `series`.

        Raises:
            InputError: The file lacks one of the two dates, or the region cannot be read.
        """
        counted = self.counted(self._region_options.get(region or "", region))
        events = event_days(counted.found, counted.counts, Log(counted.findings))
        is_new = counted.kind == "new" and counted.column != ALL and self.rows.times.dated
        if not (is_new and events[["onset", "report"]].notna().any().all()):
            raise input_error(
                "This needs a column of new cases, or a row for each case, with both the date of "
                "onset and the date of report. Add the missing column."
            )
        for name in ("onset", "report"):
            events[name] = Times(events[name]).dates
        return events.groupby(["onset", "report"], dropna=False, as_index=False)[["cases"]].sum()

    def where(self, filters: Mapping[str, str | list[str]]) -> "Dataset":
        """Selects the rows that have certain labels, such as one age group.

        Args:
            filters: For columns in `groups`, the label to keep, a list of labels to add up, or
                "all" to add up all of them.

        Returns:
            A dataset of those rows alone.
        """
        return Dataset(filtered_rows(self.rows, filters), self.source)

    def counted(self, region: str | None = None, population: float | None = None) -> Counted:
        """Returns a region's series together with the decisions that led to it."""
        return count_cases(region_rows(self.rows, region, population), self.source)

    def _first_readable(self) -> Counted:
        """Returns the first region that can be read, or else raises the first one's error."""
        for region in self._region_options.values():
            with suppress(InputError):
                return self.counted(region)
        return self.counted(self._region_options[self.regions[0]])

    @cached_property
    def _region_options(self) -> dict[str, str | None]:
        """For each region's name, the value of the option `region` that selects it."""
        wanted = self.rows.findings.selection.region
        if self.rows.places and not wanted:
            return {name: name for name in self.rows.named_apart.regions}
        name = region_rows(self.rows).name or wanted
        columns = region_columns(self.rows.columns)
        if name or len(columns) < 2 or self.rows.findings.selection.column:
            return {name or name_of_file(self.source): wanted}
        return {column: column for column in columns}


def _each(names: Iterable[str], read: Callable[[str], CaseSeries], progress: Progress) -> _Read:
    series, problems, names = {}, dict[str, InputError](), list(names)
    for done, name in enumerate(names):
        progress(done / len(names))
        try:
            series[name] = read(name)
        except InputError as error:
            problems[name] = error.with_traceback(None)
    return series, problems
