"""Turns tables with time across the top into tables with a row for each date."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.cases.columns.roles import role_of
from epidash.cases.files.table import SAMPLE_ROWS, Table, categorised
from epidash.cases.selection import ALL
from epidash.cases.values.date_formats import month_number, week_number
from epidash.cases.values.dates import date_family, is_date
from epidash.cases.values.text import as_categories, distinct, matching, words
from epidash.cases.values.vocabulary import says, without

_EMBEDDED_DATE = re.compile(r"(.*?)[ _]*(\d{1,4}[-./_]\d\d?[-./_]\d{1,4}|(?:19|20)\d{6})[ _]*(.*)")
_PLACE = re.compile(r" #\d+$")
_YEAR = re.compile(r"(?:19|20)\d\d")
_SEASON = re.compile(r"(?:19|20)\d\d ?[/–-] ?(?:\d\d){1,2}")
_DELAY = re.compile(r"(?i)(?:d|w|delay|lag|verzug)[ _]?(\d{1,3})")
# The column that numbers the delays of a ready triangle.
DELAY = "delay of report"

# For each column across the top: its time, and what else its name says.
_Across = dict[str, tuple[str, str]]


def stacked(table: Table) -> Table:
    """Puts blocks with the same header, printed side by side, below each other."""
    names = [name for name in table.names if not name.startswith("#")]
    own = [name for name in names if not _PLACE.search(name)]
    blocks = [names[start : start + len(own)] for start in range(0, len(names), len(own) or 1)]
    is_repeated = all([_PLACE.sub("", name) for name in block] == own for block in blocks)
    if len(blocks) < 2 or len(own) < 2 or not is_repeated:
        return table
    cells = table.load(names, None).astype(object)
    pieces = [
        cells[block].set_axis(own, axis=1).set_axis(cells.index + place / len(blocks))
        for place, block in enumerate(blocks)
    ]
    return table.reshaped(categorised(pd.concat(pieces)))


def without_delays_across(table: Table, named: Iterable[str | None]) -> Table:
    """Gives a triangle with the columns d0, d1, d2, ... a row for each date and delay.

    It stays as it is if one of the columns that the user has `named` is among these.
    """
    delays = {name: int(match[1]) for name in table.names if (match := _DELAY.fullmatch(name))}
    if len(delays) < 3 or list(delays.values()) != list(range(len(delays))):
        return table
    is_named = any(name == ALL or matching(name or "", delays) for name in named)
    if is_named or not any(says(name, "date", "week") for name in set(table.names) - set(delays)):
        return table
    delays |= {name: len(delays) for name in table.names if words(name) == "later"}
    long = _melted(table, DELAY, {name: (str(delay), "") for name, delay in delays.items()})
    cells = long.load(long.names, None).set_axis([*long.names[:-1], "new cases"], axis=1)
    # A blank is not yet known.
    return replace(table.reshaped(cells[cells["new cases"] != ""]), had_delays_across=True)


def lengthened(table: Table, has_dates: bool) -> Table:
    """Gives a table with time across the top a row for each date, and returns others as they
    are.

    `has_dates` says whether a column holds dates that need no year from the header.
    """
    for axis, columns in _time_axes(table, has_dates):
        if len(columns) >= 2:
            return _melted(table, axis, columns)
    return table


def _time_axes(table: Table, has_dates: bool) -> Iterator[tuple[str, _Across]]:
    """The ways in which the header may tell the time, each with a name for the new column."""
    names = {
        name: _without_heading(_PLACE.sub("", name))
        for name in table.names
        if not name.startswith("#")
    }

    def where(fits: Callable[[str], object]) -> _Across:
        return {name: (plain, "") for name, plain in names.items() if fits(plain)}

    def is_named(*meanings: str) -> bool:
        return any(says(name, *meanings) for name in names)

    seasons = where(lambda name: _SEASON.fullmatch(name) and _is_next_year(name))
    # Age bands such as 10-12 are no dates.
    dates = where(lambda name: is_date(name) and not re.fullmatch(r"\d\d?-\d\d?", name))
    if len(seasons) >= len(dates):
        yield "season", seasons
    if not has_dates or len(dates) > 6:
        yield "week" if says(table.title, "week") else "date", dates
    if has_dates:
        return
    matches = {name: _EMBEDDED_DATE.fullmatch(plain) for name, plain in names.items()}
    embedded = {name: match.groups() for name, match in matches.items() if match}
    yield (
        "date",
        {name: (d, f"{a} {b}".strip()) for name, (a, d, b) in embedded.items() if is_date(d)},
    )
    if is_named("week", "month") or "#1" in table.names:
        yield "year", where(_YEAR.fullmatch)
    yield "week", where(lambda name: re.fullmatch(r"(?:19|20)\d\d \d\d?|[Ww] ?\d\d?", name))
    yield "week", where(lambda name: says(name, "week") and week_number(name))
    yield "day", where(lambda name: says(name, "day") and without(name, "day").isdecimal())
    if is_named("year"):
        yield "month", where(lambda name: month_number(words(name)))
    numbered = where(lambda name: name.isdecimal() and len(name) < 9 and not _YEAR.fullmatch(name))
    numbers = [int(plain) for plain, rest in numbered.values()]
    if len(numbers) > 3 and np.isin(np.diff(numbers), (1, 7)).mean() > 0.8:
        speaks_of_weeks = says(table.title, "week") or is_named("year", "week")
        is_weeks = date_family(map(str, numbers)) == "period" or (
            speaks_of_weeks and max(numbers) <= 53
        )
        yield "week" if is_weeks else "day", numbered


def _without_heading(name: str) -> str:
    """“Year 2020” is 2020."""
    heading, _space, rest = name.partition(" ")
    return rest if rest[:4].isdigit() and says(heading, "year", "season") else name


def _is_next_year(season: str) -> bool:
    return (int(season[:4]) + 1) % 100 == int(season[-2:])


def _melted(table: Table, axis: str, columns: _Across) -> Table:
    wide = table.load(table.names, None)
    wide = wide[(wide[list(columns)] != "").any(axis=1)]
    rows, count = len(wide), len(columns)
    # Each cell keeps its row's number, with its place in the row as a fraction.
    index = pd.Index((wide.index.to_numpy()[:, None] + np.arange(count) / count).ravel())
    long = {}
    for name in wide.columns.difference(list(columns), sort=False):
        # Totals and rates beside the dates belong to no date.
        role = role_of(name)
        is_count = role.quantity not in (None, "population") or role.form != "count"
        if not is_count or not all(text[-1:].isdigit() for text in distinct(wide[name]) if text):
            label = "week" if axis in ("year", "season") and _holds_weeks(wide[name]) else name
            long[label] = wide[name].array.take(np.repeat(np.arange(rows), count))
    across = np.tile(np.arange(count), rows)
    for name, texts in zip((axis, "indicator"), zip(*columns.values(), strict=True), strict=True):
        if any(texts):
            long[_free(name, long)] = as_categories(pd.Series(texts)).array.take(across)
    cells = wide[list(columns)].to_numpy(dtype=object).ravel()
    long[_free(_value_name(table), long)] = as_categories(pd.Series(cells, dtype=object)).array
    frame = pd.DataFrame(long, index=index)
    return replace(table.reshaped(frame, max(SAMPLE_ROWS, 5 * count)), had_dates_across=True)


def _holds_weeks(cells: pd.Series) -> bool:
    weeks = [week_number(text) for text in distinct(cells)]
    return str(cells.name).startswith("#") and sum(map(bool, weeks)) > 12


def _value_name(table: Table) -> str:
    """Names the column of values, with the kind of count if the table's title gives it."""
    role = role_of(words(table.title))
    if role.is_weekly:
        return "7-day incidence" if role.form == "rate" else "7-day total"
    return "cumulative value" if role.kind == "cumulative" else "value"


def _free(name: str, taken: Mapping[str, object]) -> str:
    return f"{name} #{len(taken) + 1}" if name in taken else name
