"""The one way in for every file: the page, the command line and Python all come through here."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from epidash.cases.columns.classify import Columns, classify_columns
from epidash.cases.columns.measures import columns_to_load
from epidash.cases.columns.roles import role_of
from epidash.cases.dataset import Dataset
from epidash.cases.files.source import refusing_damage
from epidash.cases.files.tables import Sheets, dated_copies, find_sheets, open_table
from epidash.cases.findings import USUAL_DAY_ZERO, Findings, Log, stage
from epidash.cases.rows.copies import has_date_in_name, rows_of_copies
from epidash.cases.rows.dated import Rows, dated_rows
from epidash.cases.rows.versions import with_history
from epidash.cases.selection import ALL, NONE, Decision, Question, Refusal, Selection
from epidash.cases.series import CaseSeries
from epidash.cases.values.dates import read_times
from epidash.cases.values.numbers import read_numbers
from epidash.cases.values.text import as_categories, matching
from epidash.errors import InputError, input_error
from epidash.i18n import _
from epidash.progress import Progress, no_progress

Files = str | Path | Sequence[str | Path]
_MOST_SHEETS_TRIED = 12


@dataclass(frozen=True)
class Inspection:
    """A series, or else the problem that stands in its way; and what was decided until then."""

    outcome: CaseSeries | InputError
    decisions: tuple[Decision, ...] = ()
    groups: tuple[str, ...] = ()
    """The columns that hold several age groups, sexes or diseases."""

    def options(self, given: Selection) -> dict[str, Any]:
        """Returns the options `given` with those that were detected. They give the same series."""
        options: dict[str, Any] = {}
        for made in self.decisions:
            if made.is_exact and made.value not in (None, "", NONE):
                pairs = options.get(made.option, {})
                options[made.option] = (
                    pairs | {made.column: made.value} if made.column else made.value
                )
        for option, value in given.model_dump(exclude_defaults=True).items():
            if isinstance(value, dict):
                found = options.get(option, {})
                named = {match for name in value for match in matching(name, found)}
                value = {name: found[name] for name in found if name not in named} | value
            options[option] = value
        return options

    def series(self) -> CaseSeries:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def read_cases(path: Files, **options: Any) -> CaseSeries:
    """Reads one region's series from a case file as its publisher wrote it.

    Every option is a keyword, and whatever is left out is detected.

    Args:
        path: A CSV file or a workbook, which may be compressed. A list of files is read as
            copies of one export that were saved on different days.
        **options: Any of the following.
        region: A region's name or code, or "all" for the sum of the regions.
        column: The column of cases; "rows" counts one case per row, and "all" adds up the columns
            of several regions or age groups.
        where: The rows to keep, as a dict from a column to a label, a list of labels, or "all".
            Rows with different labels are added up.
        sheet: A sheet's name or number from 1, or a file in a zip archive. "all" reads them as
            dated copies.
        kind: What the numbers are: "new", "cumulative", "active" (people currently ill),
            "7-day-incidence" (per 100,000 people) or "7-day-total".
        population: The number of people in the region.
        unit: "count", a rate such as "per-100000" or "per-1000", "percent", or "other" for
            anything else, such as a viral load. With a population, a rate becomes counts.
        measure: What is counted: "cases", "admissions", "consultations", "beds", "deaths" or
            "other".
        disease: The disease, as a key such as "influenza" or by any name.
        usual_delay: The days within which half of the cases are reported. It gives a nowcast
            where the file has no dates of report.
        date_column: The column of dates.
        report_column: The column with the date on which each row was reported or published, or
            "none" to make no reporting triangle.
        versions: Whether each publication holds the "full" table, only the "revisions", or the
            "increments" to add to the earlier ones.
        date_format: "day-first", "month-first", "year-first", "iso-week", "mmwr-week", "month",
            "excel" or "day-number".
        date_marks: Whether a weekly date is the "start" or the "end" of its week.
        year: The year of the first date, where dates have none.
        gaps: What dates without a count mean: "unknown", "zero", or "spread" if the next count
            covers them.
        repeats: Whether to "sum" differing rows with the same date and labels, or to keep the
            "first" or the "last".
        extra: The columns of further series, as a dict from "active", "deaths", "recovered",
            "beds", "icu_beds" or "admissions" to a column's name or "none".
        decimal: The decimal sign, "point" or "comma".
        encoding: The text encoding, such as "cp1251".

    Returns:
        The people counted on each of the file's dates, with notes on how the file was read.

    Raises:
        InputError: The file cannot be used, or it can be read in more than one way. The message
            then names the option and its choices.
    """
    return inspect_cases(path, Selection.of(**options)).series()


def read_dataset(path: Files, **options: Any) -> Dataset:
    """Parses a case file once, and keeps all its regions, age groups and diseases.

    Args:
        path: A CSV file or a workbook, which may be compressed, or a list of dated copies.
        **options: Those of `read_cases`, which hold for every region. With `region`, the dataset
            lists only that one. `population` is accepted only for a single region.

    Returns:
        The dataset, whose `series` gives one region and whose `table` gives all of them.

    Raises:
        InputError: The file or its dates cannot be used, or can be read in more than one way.
            A problem with a region's counts is raised only when they are asked for.
    """
    selection = Selection.of(**options)
    with refusing_damage():
        sheets, selection, name = _opened(path, selection, no_progress)
        sheet = _likeliest_sheet(sheets, selection, partial(_attempt, sheets, selection, name))
        dataset = _dataset(sheets, selection, name, sheet, for_all_regions=True)
    if selection.population and len(dataset.regions) > 1:
        raise input_error("One population cannot hold for several regions. Choose a region too.")
    return dataset


def _opened(
    files: Files, selection: Selection, progress: Progress
) -> tuple[Sheets, Selection, str]:
    """The tables in the files, the options that hold for them, and the name of a single file."""
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [*map(Path, files)]
    if len(set(paths)) == 1:
        return find_sheets(paths[0], selection.encoding, progress), selection, paths[0].name
    selection = selection.model_copy(update={"sheet": selection.sheet or ALL})
    return find_sheets(paths, selection.encoding, progress), selection, ""


def _dataset(
    sheets: Sheets, selection: Selection, name: str, sheet: str | None, for_all_regions: bool
) -> Dataset:
    """Reads one sheet, or else all the dated copies, as far as their rows."""

    def rows_of(sheet: str | None) -> Rows:
        columns = classify_columns(open_table(sheets, selection, sheet))
        return dated_rows(_parsed_at_once(columns) if for_all_regions else columns)

    if copies := dated_copies(sheets, selection):
        rows, latest = rows_of_copies({copy: rows_of(copy) for copy in copies})
        return Dataset(rows, name or PurePosixPath(latest).name)
    return Dataset(with_history(rows_of(sheet)), name or (selection.sheet or "").partition("/")[0])


def _parsed_at_once(columns: Columns) -> Columns:
    """Parses all that the rows of every region need in one pass over the file."""
    # Where no column names regions, any column of numbers may be a region's own.
    needed = columns_to_load(columns.measures, columns.findings.selection)
    unused = set(columns.measures) - set(needed) if columns.regions else set()
    kept = [name for name in columns.table.names if name not in unused]
    return replace(columns, table=columns.table.kept_in_memory(kept, columns.measures))


def inspect_cases(
    path: Files, selection: Selection, *, name: str | None = None, progress: Progress = no_progress
) -> Inspection:
    """Reads one series like `read_cases`, but returns a problem instead of raising it.

    Only the chosen region's counts are taken from the file, which saves most of the time and
    memory. `name` is the file's own name, where it is stored under another.
    """
    try:
        with refusing_damage():
            sheets, selection, own_name = _opened(path, selection, progress)
            attempt = cache(partial(_attempt, sheets, selection, name or own_name))
            return attempt(_likeliest_sheet(sheets, selection, attempt))
    except InputError as error:
        return Inspection(error, error.decisions if isinstance(error, Refusal) else ())


def _attempt(sheets: Sheets, selection: Selection, name: str, sheet: str | None) -> Inspection:
    """Runs one sheet through all the stages."""
    try:
        dataset = _dataset(sheets, selection, name, sheet, selection.region == ALL)
        counted = dataset.counted()
    except Refusal as refusal:
        return Inspection(refusal, refusal.decisions)
    groups = [n for n, own in dataset.groups.items() if own[1:] or n in dataset.rows.filtered]
    return Inspection(counted.series, counted.findings.decisions, tuple(groups))


def _likeliest_sheet(
    sheets: Sheets, selection: Selection, attempt: Callable[[str], Inspection]
) -> str | None:
    """Returns the only sheet that holds cases, or None if there is nothing to choose."""
    if selection.sheet is not None or len(sheets) < 2:
        return None
    likely = list(sheets)
    if len(sheets) <= _MOST_SHEETS_TRIED:
        attempts = {sheet: attempt(sheet) for sheet in sheets}
        likely = [s for s in sheets if isinstance(attempts[s].outcome, CaseSeries | Question)]
        named = [sheet for sheet in likely if _has_named_cases(attempts[sheet])]
        # Sheets that lack the region or the column that was asked for raise a question too.
        read = [sheet for sheet in likely if isinstance(attempts[sheet].outcome, CaseSeries)]
        lacking = [sheet for sheet in likely if _lacks_what_was_named(attempts[sheet], selection)]
        for best in (named, likely, read if len(read) + len(lacking) == len(likely) else []):
            if len(best) == 1:
                return best[0]
        if not likely:
            # The sheet that got furthest has the most telling problem.
            return max(sheets, key=lambda sheet: len(attempts[sheet].decisions))
    with stage(Findings()) as log:
        choices = [*likely, *[ALL] * all(map(has_date_in_name, likely))]
        raise log.question(
            "The file holds several tables. Which one do you want?", "sheet", choices
        )


def _lacks_what_was_named(attempt: Inspection, selection: Selection) -> bool:
    asked = attempt.outcome.decision.option if isinstance(attempt.outcome, Question) else None
    return asked in ("region", "column") and getattr(selection, asked) is not None


def _has_named_cases(attempt: Inspection) -> bool:
    return isinstance(attempt.outcome, CaseSeries) and any(
        decision.option == "column" and role_of(decision.value or "").quantity == "cases"
        for decision in attempt.decisions
    )


def read_table(path: str | Path, *, sheet: str | None = None) -> pd.DataFrame:
    """Reads any table as tidy text, indexed by row number, with "" for a blank.

    Of a workbook, the first sheet is read unless `sheet` names another.
    """
    with refusing_damage():
        table = open_table(find_sheets(Path(path), None, no_progress), Selection(sheet=sheet))
        cells = table.load(table.names, None)
    cells = cells[(cells != "").any(axis=1)].astype(str)
    # Each column inherits this, and brings it to `parse_dates`.
    cells.attrs["day_zero"] = table.findings.day_zero
    return cells


def parse_dates(cells: pd.Series, *, date_format: str | None = None) -> pd.Series:
    """Reads a column of text as dates, with NaT for what is no date."""
    day_zero = cells.attrs.get("day_zero", USUAL_DAY_ZERO)
    log = Log(Findings(Selection.of(date_format=date_format), day_zero=day_zero))
    with without_questions():
        return read_times(as_categories(cells.astype(str)), log).dates


def parse_numbers(cells: pd.Series, *, counts: bool = False) -> pd.Series:
    """Reads a column of text as numbers, with NaN for what is no number.

    `counts` says that the numbers are whole, so that 1.234 may well be thousands.
    """
    with without_questions():
        return read_numbers(as_categories(cells.astype(str)), Log(Findings()), counts)


@contextmanager
def without_questions() -> Iterator[None]:
    """Asks for a plainer file where the user has no options with which to answer a question."""
    try:
        yield
    except Question as question:
        remedy = (
            _("Write the numbers without thousands separators, as in 1234.5.")
            if question.decision.option == "decimal"
            else _("Write the dates in the form 2020-03-24.")
        )
        raise InputError(f"{question.prompt} {remedy}") from question
