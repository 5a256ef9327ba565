"""Several copies of one export, saved on different days, read as the versions of one table."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.cases.columns.timeline import Timeline, read_further_dates
from epidash.cases.files.table import Table
from epidash.cases.findings import Log, stage
from epidash.cases.notes import listing
from epidash.cases.rows.dated import Rows
from epidash.cases.rows.history import FULL, history_of
from epidash.cases.rows.labels import WHEN
from epidash.cases.rows.versions import compare_counts, latest_rows, with_history
from epidash.cases.values.text import as_categories
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error
from epidash.i18n import N_

# The rows of each earlier copy are numbered from a multiple of this.
_ROWS_APART = 10**9
_IN_NAME = re.compile(
    r"(?<!\d)(?:((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)|([0-3]?\d)\.([01]?\d)\.((?:19|20)\d\d))"
)
_BY_NAME = N_(
    "{count} copies of one export were dated by their names, from {first} to {last}. The counts "
    "are those of “{name}”, and the earlier copies show how late they come in."
)
_BY_COLUMN = N_(
    "{count} copies of one export were dated by the column “{column}”, from {first} to {last}. The "
    "counts are those of “{name}”, and the earlier copies show how late they come in."
)
_BY_LAST_DATE = N_(
    "{count} copies of one export were dated by the last date in each, from {first} to {last}. The "
    "counts are those of “{name}”, and the earlier copies show how late they come in."
)


def rows_of_copies(copies: Mapping[str, Rows]) -> tuple[Rows, str]:
    """Returns the rows of the latest copy, with the earlier ones as their history, and its name."""
    days, message, column = _dates(copies)
    names = sorted(copies, key=days.__getitem__, reverse=True)
    latest, stamps = copies[names[0]], [_stamps(rows) for rows in copies.values()]
    with stage(latest.findings) as log:
        for name in names[1:]:
            _check_alike(copies[name], latest, name, names[0])
        ends = [days[names[-1]], days[names[0]]]
        first, last = pd.to_datetime(ends, unit="D") if latest.times.dated else ends
        log.decide("sheet", log.selection.sheet, [str(log.selection.sheet), *copies])
        log.note(message, count=len(names), first=first, last=last, name=names[0], column=column)
        rows = _stacked([copies[name] for name in names])
        labels = rows.labels.drop(columns=[n for n in set().union(*stamps) if n in rows.labels])
        places = (labels.index.to_numpy() // _ROWS_APART).astype(int)
        published = pd.Series(np.array([days[name] for name in names])[places], labels.index)
        found = compare_counts(rows, labels, published)
        if found is None or found.old_change > 0.5:
            raise input_error(
                "{names} do not look like copies of one export: they share no counts, or their "
                "older counts differ widely. Choose one file, or copies saved on different days.",
                names=listing(names),
            )
    rows = latest_rows(
        replace(rows, findings=log.findings), history_of("", labels, published, FULL)
    )
    # Dates of report in the latest copy tell more than the copies do.
    return with_history(rows), names[0]


def _dates(copies: Mapping[str, Rows]) -> tuple[dict[str, float], str, str]:
    """The day of each copy, the note that says how it was found, and any column that gave it."""
    lasts = {name: float(rows.times.calendar[-1]) for name, rows in copies.items()}
    stamps = {name: _stamps(rows) for name, rows in copies.items()}
    ways = [({name: _day_in_name(name) for name in copies}, _BY_NAME, "")]
    for column in next(iter(stamps.values())):
        ways.append(({n: own.get(column, np.nan) for n, own in stamps.items()}, _BY_COLUMN, column))
    for days, message, column in [*ways, (lasts, _BY_LAST_DATE, "")]:
        # An export cannot hold dates long after its own.
        is_possible = all(lasts[name] - 7 <= days[name] < lasts[name] + 366 for name in copies)
        if is_possible and len(set(days.values())) == len(days):
            return days, message, column
    raise input_error(
        "Some of {names} end on the same date, so their order is not known. If they are copies "
        "of one export, put the day of each in its name, as in cases-2024-03-18.csv. "
        "Otherwise choose one file.",
        names=listing(copies),
    )


def has_date_in_name(name: str) -> bool:
    return not np.isnan(_day_in_name(name))


def _day_in_name(name: str) -> float:
    """The last date in a name, since one may give the period that the export covers."""
    for parts in reversed(_IN_NAME.findall(name)):
        year, month, day = parts[:3] if parts[0] else parts[:2:-1]
        with suppress(ValueError):
            return (dt.date(int(year), int(month), int(day)) - dt.date(1970, 1, 1)).days
    return np.nan


def _stamps(rows: Rows) -> dict[str, float]:
    """The columns that give one date of publication for all rows, with that day."""
    found = {}
    for name, texts in rows.texts.items():
        if len(texts) == 1 and says(name, "version", "report", "other_date", "date"):
            first = rows.labels.index[:1]
            times = read_further_dates(
                Timeline((name,), 0), rows.columns.table, first, Log(rows.findings)
            )
            if times and times.dated and times.days.notna().all():
                found[name] = float(times.days.iloc[0])
    return found


def _check_alike(earlier: Rows, latest: Rows, name: str, latest_name: str) -> None:
    one, other = earlier.columns, latest.columns
    is_alike = (
        one.timeline.name == other.timeline.name
        and earlier.times.dated == latest.times.dated
        and earlier.is_line_list == latest.is_line_list
        and (latest.is_line_list or set(one.measures) & set(other.measures))
        and all(set(earlier.texts.get(n, ())) & set(latest.texts[n]) for n in other.regions)
    )
    if not is_alike:
        raise input_error(
            "“{name}” has other columns or regions than “{latest}”, so they are not copies of one "
            "export. Leave it out, or choose one file.",
            name=name,
            latest=latest_name,
        )


def _stacked(copies: Sequence[Rows]) -> Rows:
    """The rows of all copies, of which the first keeps its row numbers and gives the columns."""
    latest = copies[0]
    names = list(latest.labels.columns.drop(WHEN))
    labels = _joined([rows.labels for rows in copies], names)
    labels[WHEN] = _below_each_other([rows.labels[WHEN] for rows in copies])
    return replace(
        latest,
        columns=replace(latest.columns, table=_table([rows.columns.table for rows in copies])),
        times=replace(latest.times, days=_below_each_other([rows.times.days for rows in copies])),
        dates=as_categories(_below_each_other([rows.dates.astype(object) for rows in copies])),
        clock=as_categories(_below_each_other([rows.clock.astype(object) for rows in copies])),
        labels=labels,
    )


def _below_each_other(pieces: Sequence[pd.Series]) -> pd.Series:
    return pd.concat(own.set_axis(own.index + n * _ROWS_APART) for n, own in enumerate(pieces))


def _joined(pieces: Sequence[pd.DataFrame], names: Sequence[str]) -> pd.DataFrame:
    """These columns of all copies. One that a copy lacks is blank there."""
    index = _below_each_other([pd.Series(0, own.index) for own in pieces]).index
    columns = {}
    for name in names:
        parts = [own[name] if name in own else pd.Series("", own.index) for own in pieces]
        texts = [part.astype("category").cat.rename_categories(str) for part in parts]
        columns[name] = pd.api.types.union_categoricals([t for t in texts if len(t)] or texts[:1])
    return pd.DataFrame(columns, index)


def _table(tables: Sequence[Table]) -> Table:
    def load(names: Sequence[str], rows: pd.Index | None) -> pd.DataFrame:
        pieces = []
        for place, table in enumerate(tables):
            own = None if rows is None else rows[rows // _ROWS_APART == place] - place * _ROWS_APART
            present = [name for name in names if name in table.sample] or table.names[:1]
            is_needed = own is None or len(own)
            pieces.append(table.load(present, own) if is_needed else table.sample.iloc[:0])
        cells = _joined(pieces, names)
        return cells if rows is None else cells.loc[rows]

    return replace(tables[0], load=load, load_whole=None, kept=None)
