"""Reading cases by district, with the districts along the top, down the side or in a column."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from epidash.cases.columns.roles import role_of
from epidash.cases.files.extents import check_grid
from epidash.cases.notes import Note, listing, note
from epidash.cases.read import read_dataset, without_questions
from epidash.cases.regions.names import DistrictIndex, list_all
from epidash.cases.regions.region import COUNT_KINDS, CountKind
from epidash.cases.regions.tables import is_numeric, numbers_in
from epidash.cases.rows.dated import Rows
from epidash.cases.selection import ROWS
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error
from epidash.i18n import N_

_READ_AS: dict[CountKind, str] = {
    "new": N_("The cases were read as new cases each day."),
    "cumulative": N_("The cases were read as running totals."),
    "7-day-total": N_("The cases were read as totals of the 7 days up to each date."),
    "7-day-incidence": N_("The cases were read as 7-day incidences per 100,000."),
}


@dataclass(frozen=True, eq=False)
class DistrictCases:
    """The districts' cases as published, their kind of count, and notes on how they were read."""

    counts: pd.DataFrame
    """A row for each date, a column for each label in the file."""
    kind: CountKind
    remarks: tuple[Note, ...]


def read_district_cases(
    path: str | Path, index: DistrictIndex, kind: CountKind | None
) -> DistrictCases:
    """Reads the counts as published, and refuses what the reader of one series would repair."""
    with without_questions():
        # As a list of cases, a file raises no question about its counts; those are judged here.
        read = partial(read_dataset, path, sheet="1", column=ROWS)
        rows = read().rows
        # Of several columns of dates, the first that is called so holds.
        offered = next(d.choices for d in rows.findings.decisions if d.option == "date_column")
        called = [
            name for name in rows.columns.table.names if name in offered and says(name, "date")
        ]
        if called and called[0] != offered[0]:
            rows = read(date_column=called[0]).rows
    table, heading, remarks = _dated_cells(rows), "", []
    had_dates_across = rows.columns.table.had_dates_across
    cells = table
    if had_dates_across or not index.count(table.columns):
        # A table that had its dates across the top has its values in the last column.
        values = table.columns[-1]
        district = _district_column(table.drop(columns=[values] * had_dates_across), index)
        if not had_dates_across:
            values = heading = _count_column(table.drop(columns=district), index, kind)
            remarks.append(note("The cases come from the column “{name}”.", name=heading))
        reports = pd.MultiIndex.from_arrays([table.index, table[district]])
        _refuse_repeats(reports)
        check_grid(table.index.nunique(), table[district].nunique(), len(table))
        cells = table[values].set_axis(reports).unstack(fill_value="")
    _refuse_repeats(cells.index)
    kind = kind or next((known for known in COUNT_KINDS if known == role_of(heading).kind), None)
    counts = numbers_in(cells.sort_index(), counts=kind != "7-day-incidence")
    kind = kind or _kind_of(counts)
    if kind == "new" and counts.index.to_series().diff().median() != pd.Timedelta(days=1):
        raise input_error(
            "The cases are not listed day by day. Say whether they are running totals, "
            "7-day totals or 7-day incidences."
        )
    remarks.append(note(_READ_AS[kind]))
    if kind == "new" and (gaps := int(counts.asfreq("D").isna().sum().sum())):
        remarks.append(
            note(
                "Daily counts that are blank or missing: {count}. They are unknown, not zero, so "
                "their weeks have no total. Write 0 for a day without cases.",
                count=gaps,
            )
        )
    return DistrictCases(counts, kind, tuple(remarks))


def _dated_cells(rows: Rows) -> pd.DataFrame:
    """Returns the cells beside the dates as they are written, indexed by date."""
    table, dates = rows.columns.table, rows.times.dates
    cells = table.load([n for n in table.names if n not in rows.columns.timeline.columns], None)
    filled = (cells != "").any(axis=1) | (rows.dates != "")
    if len(undated := rows.dates[filled & dates.isna()]):
        raise input_error(
            "These cells should be dates: {cells}. Correct them or remove their rows.",
            cells=listing(undated.unique()),
        )
    return cells[filled].astype(str).set_axis(pd.DatetimeIndex(dates[filled]))


def _district_column(table: pd.DataFrame, index: DistrictIndex) -> str:
    def agreement(name: str) -> float:
        # Where keys are small numbers, counts match some too, but bring many strangers along.
        labels = table[name].unique()
        return index.count(labels) ** 2 / max(len(labels), 1)

    labelling = [name for name in table.columns if role_of(name).quantity != "cases"]
    best = max(labelling, key=agreement, default=None)
    if best is None or not agreement(best):
        texts = [name for name in table.columns if not is_numeric(table[name])]
        raise input_error(
            "The cases name none of the region's districts. Use the same names or keys in "
            "every file. The cases have: {names}.",
            names=list_all(table[texts[0]].unique() if texts else table.columns),
        )
    return best


def _count_column(table: pd.DataFrame, index: DistrictIndex, kind: CountKind | None) -> str:
    numeric = {name: role_of(name) for name in table.columns if is_numeric(table[name])}
    found = [name for name, said in numeric.items() if said.quantity == "cases"] or [
        name
        for name, said in numeric.items()
        if said.quantity in (None, "count") and index.unknown(table[name].unique())
    ]
    # Means and other rates cannot be turned back into cases.
    found = [
        name
        for name in found
        if numeric[name].form == "count" or (kind or numeric[name].kind) == "7-day-incidence"
    ]
    if len(found) > 1:
        wanted = [name for name in found if numeric[name].kind == (kind or "new")]
        found = wanted or found
    if len(found) != 1:
        raise input_error(
            "It is not clear which column holds the cases. Keep only one of these, and call "
            "it “cases”: {columns}.",
            columns=listing(found or table.columns, most=12),
        )
    return found[0]


def _refuse_repeats(reports: pd.Index) -> None:
    if reports.has_duplicates:
        first = reports[reports.duplicated()].get_level_values(0)[0]
        raise input_error(
            "A district has more than one count for {date}. Add them up, so that it has one "
            "for each date.",
            date=first.date(),
        )


def _kind_of(counts: pd.DataFrame) -> CountKind:
    steps = counts.ffill().diff()
    rises, falls = steps.clip(lower=0).sum().sum(), -steps.clip(upper=0).sum().sum()
    if len(counts) >= 8 and falls < 0.02 * rises:
        return "cumulative"
    if (counts.fillna(0) % 1 != 0).any(axis=None):
        raise input_error(
            "The cases are not whole numbers. Say whether they are new cases, running totals, "
            "7-day totals or 7-day incidences."
        )
    return "new"
