"""Tables that list only what occurred, in which a blank or a missing row means no cases."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from epidash.cases.columns.measures import likeliest
from epidash.cases.counts.steps import day_numbers, time_index
from epidash.cases.findings import Log
from epidash.cases.rows.dated import Rows
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.labels import WHEN
from epidash.cases.values.text import distinct
from epidash.cases.values.vocabulary import says

_BLANKS = ("", "-", "–")
_ZEROS = frozenset({"0", "0.0", "0,0", "0.00", "0,00"})
_FEWEST_ONES = 5
_SMALL_COUNT = 3
_YEAR = 364


class _Survey(NamedTuple):
    """Whether a table's counts leave out zeros, and its dates from the first count to the last."""

    omits_zeros: bool
    days: np.ndarray


def is_export_without_zeros(rows: Rows, column: str) -> bool:
    """Whether the header is that of a program which writes no zeros, and the column has none."""
    table = rows.columns.table
    is_named = any(says(text, "omits_zeros") for text in [table.title, *table.names[:20]])
    return is_named and may_omit_zeros(rows, column)


def may_omit_zeros(rows: Rows, column: str) -> bool:
    """Whether the first rows have no zero in this column and its peers."""
    sample = rows.columns.table.sample
    return column in sample and all(
        _ZEROS.isdisjoint(distinct(sample[name])) for name in _with_peers(rows, column)
    )


def with_zero_dates(
    values: pd.Series, found: RegionRows, column: str, are_records: bool, log: Log
) -> tuple[pd.Series, pd.Index | None]:
    """Extends new counts by date to the table's last date, if it lists only what occurred.

    Returns the counts, and those of their blank dates that had no cases. These are None where the
    table is not of that kind.
    """
    rows, gaps = found.whole, log.selection.gaps
    if gaps not in (None, "zero") or not values.count():
        return values, None
    first = day_numbers(values.dropna().index[:1])[0]
    if are_records and gaps is None:
        days = rows.times.calendar
        extended = values.reindex(
            values.index.union(time_index(days[days >= first], rows.times.dated))
        )
        return extended, extended.index.difference(values.index)
    is_export = is_export_without_zeros(rows, column)
    if values.count() >= len(rows.times.calendar):
        return values, values.index[:0] if is_export else None
    if gaps is None and not may_omit_zeros(rows, column):
        return values, None
    survey = _survey(rows, column)
    # Reporting may have begun late, so the blanks of earlier years are not taken for zeros.
    days = survey.days[survey.days >= min(first, survey.days[-1] - _YEAR)]
    covered = time_index(days, rows.times.dated)
    extended = values.reindex(values.index.union(covered))
    if gaps is None and not (survey.omits_zeros and (is_export or _fades_into_blanks(extended))):
        return values, None
    return extended, extended.index[extended.isna()].intersection(covered).difference(
        _excused(found, column)
    )


def omits_zeros(rows: Rows, column: str) -> bool:
    """Whether the whole table has small counts and blanks in this column, but never a zero."""
    return may_omit_zeros(rows, column) and _survey(rows, column).omits_zeros


def _with_peers(rows: Rows, column: str) -> tuple[str, ...]:
    peers = likeliest(rows.columns.measures)
    return tuple(peers) if column in peers else (column,)


def _are(cells: pd.DataFrame, texts: Collection[str]) -> np.ndarray:
    """Like `isin`, which would turn each cell of a column of integers into an object."""
    numbers = [int(text) for text in texts if text.isdecimal()]
    return np.column_stack(
        [own.isin(numbers if own.dtype.kind in "iu" else texts) for __, own in cells.items()]
    )


def _survey(rows: Rows, column: str) -> _Survey:
    table, calendar = rows.columns.table, rows.times.calendar
    if column not in table.sample:
        return _Survey(False, calendar)
    names = _with_peers(rows, column)
    if names not in rows.surveys:
        cells = table.counts(names, None)
        is_filled = ~_are(cells, {""}).all(axis=1)
        counted = rows.times.days[np.asarray(is_filled)]
        has_zero = _are(cells, _ZEROS).any()
        # One series alone shows too little of its publisher's habits.
        is_telling = cells.size > 1.2 * len(calendar) and _are(cells, {"1"}).sum() >= _FEWEST_ONES
        rows.surveys[names] = _Survey(
            not has_zero and (is_telling or is_export_without_zeros(rows, column)),
            calendar[(calendar >= counted.min()) & (calendar <= counted.max())],
        )
    return rows.surveys[names]


def _fades_into_blanks(values: pd.Series) -> bool:
    """Whether the counts beside the blanks are small, and are not all that the series has."""
    is_blank = values.isna()
    beside = values[is_blank.shift(1, fill_value=False) | is_blank.shift(-1, fill_value=False)]
    return bool(beside.dropna().median() <= _SMALL_COUNT)


def _excused(found: RegionRows, column: str) -> pd.Index:
    """The dates whose cell holds something such as “<5”, or has a flag such as “U” beside it."""
    labels = found.labels
    flags = [name for name in labels.columns if name.startswith(column) and says(name, "flag")]
    cells = labels[flags].join(found.cells[[name for name in found.cells if name == column]])
    days = labels[WHEN][~cells.isin(_BLANKS).all(axis=1)].unique()
    return time_index(days, found.whole.times.dated)
