"""Points out what looks wrong in a series. Nothing is changed."""

import numpy as np
import pandas as pd

from epidash.cases.counts.steps import day_numbers
from epidash.cases.findings import Log
from epidash.cases.rows.extract import RegionRows
from epidash.cases.series import CaseSeries
from epidash.cases.values.numbers import is_withheld
from epidash.cases.values.text import distinct, is_missing
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error
from epidash.i18n import N_

_MOST_SLIPS = 3


def check_cells(cells: pd.Series, numbers: pd.Series, log: Log) -> None:
    """Notes the cells that hold something, but no number."""
    unread = cells[numbers.isna()]
    texts = [text for text in distinct(unread) if not is_missing(text)]
    withheld = [text for text in texts if is_withheld(text)]
    messages = {
        N_(
            "Cells of “{column}” that hide a small count, such as “{value}” in row {row}: {count}. "
            "They were left blank, so the total is too low."
        ): withheld,
        N_(
            "Cells of “{column}” that are not numbers, such as “{value}” in row {row}: {count}. "
            "They were left blank."
        ): [text for text in texts if not is_withheld(text)],
    }
    for message, found in messages.items():
        if found:
            hits = unread[unread.isin(found)]
            row = str(int(hits.index[0]))
            log.note(message, column=cells.name, value=hits.iloc[0][:40], row=row, count=len(hits))


def check_undated(found: RegionRows, numbers: pd.Series, log: Log) -> None:
    """Notes the counts that are lost for lack of a date, and refuses the file if they are many."""
    written, table = found.undated, found.columns.table
    if written.empty:
        return
    counts = numbers.loc[written.index].dropna()
    if numbers.name is None and len(counts):
        # In a list of people, a row is someone only if it has more cells than a footnote.
        cells = table.load(table.names, counts.index)
        is_case = (cells != "").sum(axis=1) >= min(2, len(table.names))
        if name := found.columns.case_id:
            # An ID alone is enough, but a footnote stands in the same column.
            is_case |= cells[name].astype(str).str.fullmatch(r"\S*\d\S*")
        counts = counts[is_case]
    counts = counts[
        ~written.loc[counts.index].isin([t for t in distinct(written) if says(t, "everything")])
    ]
    misspelt = written.loc[counts.index].map(lambda text: any(map(str.isdigit, text))).astype(bool)
    if misspelt.sum() > max(0.3 * len(numbers), 3):
        row = misspelt[misspelt].index[0]
        raise input_error(
            "Many dates in the column “{column}” cannot be read, such as “{value}” in row "
            "{row}. Write them in the form 2020-03-24, or choose another date format.",
            column=written.name,
            value=written[row][:40],
            row=int(row),
        )
    if len(counts):
        log.note(
            "Rows without a valid date were left out: {count}, whose counts add up to {total}. "
            "The first is row {row} (“{value}”).",
            count=len(counts),
            total=counts.sum(),
            row=str(int(counts.index[0])),
            value=written[counts.index[0]][:40],
        )


def check_column(name: str, values: pd.Series, kind: str, log: Log) -> None:
    """Notes values that look mistyped. `values` are by date."""
    known = values.dropna()
    slips = _slips_in_total(known) if kind == "cumulative" else _slips_in_counts(known)
    for when in slips[:_MOST_SLIPS]:
        log.note(
            "The value {value} of “{column}” on {date} is far from its neighbours. It was "
            "kept, but a digit may be mistyped, or late reports may have been added at once.",
            value=known[when],
            column=name,
            date=when,
        )


def _slips_in_total(known: pd.Series) -> pd.Index:
    before, after = known.shift(), known.shift(-1)
    usual = known.diff().abs().rolling(9, center=True, min_periods=1).median()
    outside = np.maximum(known - after, before - known)
    slips = (before <= after) & ((outside > 3 * usual + 5) | (3 * known + 10 < before))
    # One wrong value also puts its neighbour out of order; the one further out is meant.
    distance = (known - (before + after) / 2).abs()
    slips &= ~(distance < distance.shift()) & ~(distance < distance.shift(-1))
    if len(known) > 4 and known.iloc[-2] > 20:
        slips.iloc[-1] = not 0.3 < known.iloc[-1] / known.iloc[-2] < 5
    return known.index[slips]


def _slips_in_counts(known: pd.Series) -> pd.Index:
    # A week on either side, so that weekends and weekly batches are nothing unusual.
    around = pd.concat([known.shift(lag) for lag in range(-7, 8) if lag], axis=1)
    near = pd.concat([known.shift(lag) for lag in (-7, -1, 1, 7)], axis=1)
    high = (known > 4 * near.max(axis=1) + 20) & (known > 1.5 * around.max(axis=1))
    low = (known > 0) & (5 * known + 20 < near.min(axis=1)) & near.iloc[:, 1].notna()
    return known.index[(high | low) & (around.count(axis=1) > 3)]


def check_corrections(counts: pd.Series, log: Log) -> None:
    """Notes the negative ones among new counts by date."""
    if (counts.to_numpy() < 0).any():
        falls = counts[counts < 0]
        log.note(
            "Dates with a negative count or a falling total: {count}, the largest {value} "
            "on {date}. Such corrections were kept, so that the total is the publisher's.",
            count=len(falls),
            value=falls.min(),
            date=falls.idxmin(),
        )


def check_series(series: CaseSeries, kind: str, log: Log) -> None:
    """Notes negative counts, a first total that holds earlier cases, and an incomplete end."""
    frame = series.frame
    if "new_cases" in frame:
        check_corrections(frame["new_cases"], log)
    if kind == "cumulative" and series.opens_with_backlog:
        log.note(
            "The first total, {value}, counts as new cases but includes those of earlier days.",
            value=frame["new_cases"].iloc[0],
        )
    if days := series.incomplete_days:
        log.note(
            "At least the counts from {date} on look incomplete: reports may still come.",
            date=series.daily().index[-days],
        )


def check_dates(index: pd.Index, log: Log) -> None:
    """Notes a first or last date that lies far from all the others."""
    days = day_numbers(index)
    if len(days) < 5:
        return
    steps = np.diff(days)
    for end, step in ((0, steps[0]), (-1, steps[-1])):
        if step > max(150, 5 * np.sort(steps)[-3]):
            log.note(
                "{date} lies far from all other dates. Check whether its year is mistyped.",
                date=index[end],
            )
