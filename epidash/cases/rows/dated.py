"""Gives the rows of all regions their dates and labels, and applies the user's filters."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from epidash.cases.columns.classify import Columns
from epidash.cases.columns.measures import case_candidates
from epidash.cases.columns.roles import PARTS, role_of
from epidash.cases.columns.timeline import read_timeline
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Findings, Log, stage
from epidash.cases.notes import listing
from epidash.cases.rows.history import Publications
from epidash.cases.rows.labels import (
    WHEN,
    choices_of,
    group_count,
    merge_spellings,
    names_quantities,
    non_cases,
    offer_rows,
    row_groups,
    splits,
    which_rows,
)
from epidash.cases.rows.places import unique_names, with_levels_in_order
from epidash.cases.selection import ALL, CASES, ROWS
from epidash.cases.values.dates import Times
from epidash.cases.values.diseases import diseases_in
from epidash.cases.values.text import distinct, matching
from epidash.cases.values.vocabulary import says, says_only
from epidash.cases.values.weeks import across_new_year
from epidash.errors import input_error


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table, indexed by their number in the file. Their counts are still text.

    Attributes:
        columns: The table and the roles of its columns.
        times: The day of every row, and what the date format says about periods.
        dates: The date of every row as it is written.
        clock: The text of every row in which to look for the time of day.
        labels: The labels of the rows that have a date and pass the filters, and their day in the
            column `WHEN`.
        undated: The labels of the rows without a date, in the columns that have several.
        is_line_list: Whether each row stands for one case.
        findings: What was decided and noticed up to here.
        filtered: The columns that the user filtered by. Their remaining rows may be added up.
        summed: Those of `filtered` of which the user asked for the sum of all labels.
        spellings: For each column, the labels that were replaced by another spelling, and that.
        surveys: What was found out about whole columns of counts, so that this is done once.
        history: When the rows became known, if the file says. `labels` has only those that hold.
        open_versions: A column of publication dates whose rows may replace or add to each other.
        unique_names: The columns in which places share a name, with a name for each place.
    """

    columns: Columns
    times: Times
    dates: pd.Series
    clock: pd.Series
    labels: pd.DataFrame
    undated: pd.DataFrame
    is_line_list: bool
    findings: Findings
    filtered: frozenset[str] = frozenset()
    summed: frozenset[str] = frozenset()
    spellings: dict[str, dict[str, str]] = field(default_factory=dict)
    surveys: dict[tuple[str, ...], Any] = field(default_factory=dict)
    history: Publications | None = None
    open_versions: str | None = None
    unique_names: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def named_apart(self) -> Self:
        """The same rows, in which no two places share a name."""
        if self.unique_names.columns.empty:
            return self
        names = {str(n): at_rows(own, self.labels.index) for n, own in self.unique_names.items()}
        return replace(self, labels=self.labels.assign(**names), unique_names=pd.DataFrame())

    def role_in_sums(self, name: str) -> str:
        """A column's role. In a list of cases, the forms of one disease add up like classes."""
        role = self.columns.labels.get(name, "unknown")
        if role == "subject" and self.is_line_list:
            named = {tuple(diseases_in(text)) for text in self.labels[name].cat.categories}
            if len(named) == 1 and len(named.pop()) == 1:
                return "classification"
        return role

    @cached_property
    def texts(self) -> dict[str, list[str]]:
        """The distinct labels of each column, starting with the columns of the largest regions."""
        names = dict.fromkeys([*self.columns.regions, *self.columns.labels])
        return {name: distinct(self.labels[name]) for name in names}

    @cached_property
    def places(self) -> list[str]:
        """The columns that name several regions."""
        regions, labels = self.columns.regions, self.labels
        if self.filtered & set(regions):
            return []
        if regions or self.is_line_list:
            return [name for name in regions if len(self.texts[name]) > 1]
        return [
            name
            for name, role in self.columns.labels.items()
            if role == "unknown"
            and name not in self.filtered
            and not names_quantities(labels[name])
            and splits(labels[[WHEN]], labels[name])
        ][:1]

    @cached_property
    def regions(self) -> list[str]:
        """The regions in `places`, by name where the table has both names and codes."""
        roles = self.columns.labels
        ordered = sorted(
            self.places, key=lambda name: (roles[name] == "continent", says(name, "identifier"))
        )
        kept = ordered[:1]
        for name in ordered[1:]:
            if not (says(name, "identifier") or any(self._are_twins(name, own) for own in kept)):
                kept.append(name)
        texts = (text for name in kept for text in choices_of(self.labels[name]) if text)
        return list(dict.fromkeys(texts))

    def _are_twins(self, name: str, other: str) -> bool:
        """Whether two columns name the same places, as states and their abbreviations do."""
        count = len(self.texts[name])
        return count == len(self.texts[other]) == group_count(self.labels[[name, other]])


def dated_rows(columns: Columns) -> Rows:
    """Parses the dates and labels of the whole table, each distinct text once."""
    with stage(columns.findings) as log:
        table, timeline = columns.table, columns.timeline
        log.first_rows = table.first_rows
        filters = [_filter_column(name, table.names) for name in log.selection.where]
        names = list(dict.fromkeys([*columns.labels, *filters]))
        clock = [columns.clock] if columns.clock else []
        cells = table.load(list(dict.fromkeys([*timeline.columns, *names, *clock])), None)
        dates = timeline.cells(cells)
        times = read_timeline(dates, log)
        merged = {name: merge_spellings(cells[name]) for name in names}
        labels = pd.DataFrame({name: merged[name][0] for name in names}, cells.index)
        if times.step_days == 7 and times.dated:
            times = _in_their_years(times, labels, columns, log)
        labels[WHEN] = times.days
        undated, labels = labels[times.days.isna()], labels[times.days.notna()]
        for name in columns.labels:
            labels[name] = _filled_down(labels[name], labels[WHEN], log)
        varying = [name for name in names if len(undated) and labels[name].nunique() > 1]
        undated = undated[varying]
        is_line_list = _is_line_list(labels, columns, log)
    columns = with_levels_in_order(columns, labels)
    stamps = cells[clock[0]] if clock else dates
    rows = Rows(columns, times, dates, stamps, labels, undated, is_line_list, log.findings)
    spellings = {name: merged[name][1] for name in names}
    apart = unique_names(columns, labels, is_line_list)
    return filtered_rows(replace(rows, spellings=spellings, unique_names=apart), {})


def _in_their_years(times: Times, labels: pd.DataFrame, columns: Columns, log: Log) -> Times:
    """Corrects the weeks of New Year that are written with the calendar year of their days."""
    days = times.days.dropna()
    if not np.isin(np.abs(np.diff(days)), (357, 364)).any() and labels.columns.empty:
        return times
    keys = [name for name, role in columns.labels.items() if role != "time"]
    # A column such as the season changes with the week, and tells no series apart.
    dated = labels.loc[days.index, keys].assign(**{WHEN: days})
    keys = [name for name in keys if splits(dated[[WHEN]], dated[name])]
    moved = pd.Series(across_new_year(days.to_numpy(), row_groups(dated[keys])), days.index)
    if not len(rows := days.index[moved != days]):
        return times
    log.note(
        "Rows whose week at New Year is written with the other year: {count}, the first row {row}. "
        "They were dated by their place among the other weeks.",
        count=len(rows),
        row=str(int(rows[0])),
    )
    return replace(times, days=moved.reindex(times.days.index))


def filtered_rows(rows: Rows, more: Mapping[str, object]) -> Rows:
    """Keeps the rows that pass the option `where`, and the further filters in `more`."""
    with stage(rows.findings.with_options(where=rows.findings.selection.where | dict(more))) as log:
        labels, undated, filtered, summed = rows.labels, rows.undated, set(), set()
        keep = pd.Series(True, index=labels.index)
        for wanted, values in log.selection.where.items():
            name = _filter_column(wanted, labels.columns.drop(WHEN))
            cells, role = labels[name], rows.role_in_sums(name)
            texts = distinct(cells)
            found = [matching(value, texts) for value in values]
            offer_rows(found[0][0] if found[0] else values[0], cells, role, log)
            filtered.add(name)
            if values == [ALL] and not found[0]:
                summed.add(name)
                continue
            if values == [CASES] and not found[0] and role == "classification":
                found = [sorted(set(texts) - set(non_cases(texts)))]
            if not all(found):
                value = values[found.index([])]
                raise which_rows(
                    "No row has “{value}” in the column “{column}”.", cells, role, log, value=value
                )
            kept = [match for matches in found for match in matches]
            keep &= cells.isin(kept)
            undated = undated[undated[name].isin(kept)] if name in undated else undated
            if not keep.any():
                raise which_rows("No row passes all the filters.", cells, role, log)
    return replace(
        rows,
        labels=labels if keep.all() else labels[keep],
        undated=undated,
        filtered=frozenset(filtered),
        summed=frozenset(summed),
        findings=log.findings,
    )


def _filter_column(wanted: str, names: Iterable[str]) -> str:
    if matches := matching(wanted, names):
        return matches[0]
    raise input_error(
        "There is no column “{column}” to filter by. The columns are: {columns}.",
        column=wanted,
        columns=listing(names, most=30),
    )


def _filled_down(cells: pd.Series, days: pd.Series, log: Log) -> pd.Series:
    """Fills in the labels of a pivot table, which has them only in each block's first row."""
    is_blank = (cells == "").to_numpy()
    if is_blank[0] or is_blank.mean() < 0.5 or days.is_unique:
        return cells
    filled = cells.where(~is_blank).ffill()
    sizes = np.diff(np.flatnonzero(~is_blank), append=len(cells))
    if len(sizes) < 2 or sizes.min() < 0.5 * sizes.max() or sizes.min() < 2:
        return cells
    log.note(
        "Blank cells in the column “{column}” were read as the label above them.", column=cells.name
    )
    return filled


def _is_line_list(rows: pd.DataFrame, columns: Columns, log: Log) -> bool:
    """Whether each row is one case, so that no column holds counts."""
    wanted, sample = log.selection.column, columns.table.sample
    if wanted is not None:
        return wanted == ROWS and not matching(wanted, columns.measures)
    candidates = case_candidates(columns.measures, log)
    if any(role_of(name).quantity for name in candidates):
        return False
    for name in [*columns.labels, *columns.identifiers]:
        is_count = says_only(name, "cases", "new", "cumulative", "count", "filler")
        is_count &= columns.labels.get(name) not in ("time", "version", "subject")
        if is_count and not candidates and not says_only(name, "record_name"):
            raise input_error(
                "The column “{column}” holds text such as “{value}” where numbers are "
                "expected. Write the counts in digits.",
                column=name,
                value=max(distinct(sample[name]), key=len)[:40],
            )
    per_date = rows[WHEN].value_counts()
    is_grid = per_date.nunique() == 1 and not rows.duplicated().any()
    is_grid &= not (columns.case_id and not columns.measures)
    describes_people = any(role in PARTS for role in columns.labels.values()) or any(
        says(name, "identifier", "record_name") for name in columns.identifiers
    )
    is_flag = [set(distinct(sample[name])) <= {"0", "1", ""} for name in columns.measures]
    unexplained = [
        name
        for name, flag in zip(columns.measures, is_flag, strict=True)
        if not flag
        and role_of(name).quantity != "other"
        and not (describes_people and _describes_a_case(sample[name], name))
    ]
    if not unexplained:
        return not is_grid or (describes_people and per_date.max() == 1 and not columns.measures)
    if describes_people and not is_grid:
        raise log.question(
            "Is each row one case (choose “rows”), or does a column count the cases?",
            "column",
            [ROWS, *columns.measures],
        )
    return False


def _describes_a_case(cells: pd.Series, name: str) -> bool:
    """Whether a column of numbers gives ages, their units or long codes, and so counts nothing."""
    if says(name, *PARTS) and not any(map(str.isdigit, name)):
        return True
    codes = [text for text in distinct(cells) if text]
    return len(codes) < len(cells) / 4 and all(text.isdecimal() and len(text) > 3 for text in codes)
