"""Finds the column or columns that say when."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.columns.roles import role_of
from epidash.cases.files.table import Table
from epidash.cases.findings import Findings, Log
from epidash.cases.notes import listing
from epidash.cases.selection import NONE, Selection
from epidash.cases.series import LONGEST_SPAN_DAYS
from epidash.cases.values.date_formats import ORDERS, month_number, week_number
from epidash.cases.values.dates import Times, date_family, is_date, read_times
from epidash.cases.values.numbers import is_number
from epidash.cases.values.text import as_categories, distinct, is_missing, matching, words
from epidash.cases.values.vocabulary import says, says_only
from epidash.errors import InputError, input_error


@dataclass(frozen=True)
class Timeline:
    """A column of dates, or several columns that give a date together.

    Attributes:
        columns: The columns' names.
        rank: How sure it is that these are the dates of the cases; about 10 for calendar dates.
        spell: Joins one row's cells to the text of a date, where there are several columns.
    """

    columns: tuple[str, ...]
    rank: float
    spell: Callable[..., str] | None = None

    @property
    def name(self) -> str:
        return " + ".join(self.columns)

    @property
    def is_onset(self) -> bool:
        """Whether these are the dates on which people fell ill."""
        return says(self.name, "onset") and not says(self.name, "report")

    def cells(self, table: pd.DataFrame) -> pd.Series:
        """Returns the text of each row's date."""
        if self.spell is None:
            return table[self.columns[0]]
        parts = table[list(self.columns)]
        # A year is often written only where it changes.
        year = parts.iloc[:, 0]
        parts = parts.assign(**{self.columns[0]: year.where(year != "").ffill().fillna(year)})
        groups = parts.groupby(list(self.columns), observed=True, sort=False).ngroup()
        texts = [self.spell(*row) for row in parts[~groups.duplicated()].itertuples(index=False)]
        spelled = as_categories(pd.Series(texts, dtype=object)).array.take(groups.to_numpy())
        return pd.Series(spelled, index=table.index, name=self.name)


def timelines(sample: pd.DataFrame) -> list[Timeline]:
    """Returns the columns, or groups of columns, that may hold the dates, the likeliest first."""
    texts = {
        name: [text for text in distinct(sample[name]) if not is_missing(text)]
        for name in sample.columns
    }
    single = (
        _single(name, sample[name], texts[name], place) for place, name in enumerate(sample.columns)
    )
    found = [timeline for timeline in single if timeline] + _combined(texts)
    return sorted(found, key=lambda timeline: -timeline.rank)


def choose_timeline(sample: pd.DataFrame, found: list[Timeline], log: Log) -> Timeline:
    """Returns the timeline that the user named, or else the first of those `found`."""
    names = [timeline.name for timeline in found]
    wanted = log.selection.date_column
    if wanted is not None:
        found = found + [Timeline((name,), 0) for name in sample.columns]
        matches = matching(wanted, (timeline.name for timeline in found))
        if not matches:
            raise log.question(
                "There is no column “{column}”. Which one holds the dates?",
                "date_column",
                names or list(sample.columns),
                column=wanted,
            )
        found = [timeline for timeline in found if timeline.name == matches[0]]
    if not found:
        raise input_error(
            "No dates were found in the columns {columns}. The table needs a column of dates "
            "(such as 2020-03-24), weeks (2020-W13) or day numbers, headed “date” or “day”.",
            columns=listing(sample),
        )
    log.decide("date_column", found[0].name, list(dict.fromkeys([found[0].name, *names])))
    return found[0]


def onset_and_report(
    sample: pd.DataFrame, chosen: Timeline, found: list[Timeline], log: Log
) -> tuple[Timeline | None, Timeline | None]:
    """Returns the timelines of the onset and of the report, each None if the table has none.

    Any date that comes before a report, such as that of the admission, stands for the onset.
    """
    wanted = log.selection.report_column
    others = [other for other in found if other.name != chosen.name]
    if wanted not in (None, NONE):
        known = {name: Timeline((name,), 0) for name in sample.columns if name != chosen.name}
        known |= {other.name: other for other in others}
        if matches := matching(str(wanted), known):
            return chosen, known[matches[0]]
        raise log.question(
            "There is no further column “{column}”. Which one holds the dates of report?",
            "report_column",
            [*(other.name for other in others), NONE],
            column=wanted,
        )
    # The first rows of a table that is sorted by report may all have the same one.
    reports = [t for t in others if says(t.name, "report") and not says(t.name, "other_date")]
    reports = [t for t in reports if t.rank > 3 or sample[t.columns[-1]].nunique() == 1]
    if reports and not says(chosen.name, "report", "version"):
        # “Onset date” goes with “onset report date”.
        own = set(words(chosen.name).split())
        return chosen, max(reports, key=lambda other: len(own & set(words(other.name).split())))
    dated = [chosen, *(other for other in others if other.rank > 3)]
    onset = next((timeline for timeline in dated if timeline.is_onset), None)
    later = [
        timeline
        for timeline in dated
        if not (timeline.is_onset or says(timeline.name, "other_date", "version"))
        and (timeline is chosen or says(timeline.name, "event_date", "report"))
    ]
    if onset is None and says(chosen.name, "report"):
        events = (t for t in dated if says(t.name, "event_date", "hospital", "admissions"))
        onset = next((t for t in events if not says(t.name, "report", "other_date")), None)
    return onset, max(later, key=lambda timeline: says(timeline.name, "report"), default=None)


def read_further_dates(timeline: Timeline, table: Table, rows: pd.Index, log: Log) -> Times | None:
    """Parses a second column of dates in these rows, or returns None if it cannot be read."""
    cells = timeline.cells(table.load(timeline.columns, rows))
    # These rows may be too few to show the order of day and month that the file has.
    made = log.decisions.get(("date_format", None))
    for order in dict.fromkeys([None, made.value if made and made.value in ORDERS else None]):
        with suppress(InputError):
            findings = Findings(Selection.of(date_format=order), day_zero=log.day_zero)
            return read_times(cells, Log(findings))
    return None


def read_timeline(cells: pd.Series, log: Log) -> Times:
    """Parses the dates of all rows, and refuses a column with none or with too long a span."""
    times = read_times(cells, log)
    days = times.days
    if days.isna().all():
        raise input_error(
            "The column “{column}” holds no dates. Choose another date column.", column=cells.name
        )
    if days.max() - days.min() > LONGEST_SPAN_DAYS:
        first, last = days.dropna().sort_values().index[[0, -1]]
        raise input_error(
            "The dates span more than 100 years, from “{first}” in row {first_row} to “{last}” "
            "in row {last_row}. Correct the year, or remove the row.",
            first=cells[first],
            first_row=int(first),
            last=cells[last],
            last_row=int(last),
        )
    return replace(times, days=_filled_down(days, cells))


def _filled_down(days: pd.Series, cells: pd.Series) -> pd.Series:
    """Pivot tables write each date only in the first of its rows."""
    if days.count() > len(days) / 2 + 1:
        return days
    places = np.flatnonzero(days.notna())
    sizes = np.unique(np.diff(places))
    if len(places) < 3 or len(sizes) > 1 or sizes[0] < 2 or not days.iloc[places].is_unique:
        return days
    return days.where(cells != "", days.ffill(limit=int(sizes[0]) - 1))


def _single(name: str, cells: pd.Series, texts: list[str], place: int) -> Timeline | None:
    family = date_family(texts)
    if family is None:
        return None
    named = says(name, "date", "week", "month") and role_of(name).form == "count"
    counted = role_of(name).quantity not in (None, "count")
    numbers = [text for text in texts if is_number(text)]
    if family == "calendar" and len(numbers) < len(texts) / 2:
        rank = 10.0
    elif family in ("period", "yearless") and sum(map(is_date, texts)) >= len(texts) / 2:
        # Age bands and fractions look much the same.
        if not named and (says(name, "age", "season") or counted or len(texts) < 3):
            return None
        rank = 7.0 if family == "period" else 4.0
    elif (counted and not says(name, "event_date")) or says(name, "age", "population"):
        return None
    elif family in ("day-number", "week-number"):
        in_words = len(numbers) < len(texts) / 2 and len(texts) > 2
        is_time = says(name, "day", "week", "clock") or says_only(name, "date")
        is_first = (
            place == 0
            and role_of(name).quantity is None
            and not says(name, "identifier", "year", "month")
        )
        if counted or not (is_time or in_words or (is_first and _is_sequence(numbers))):
            return None
        rank = 2.0 if is_time else 0.0
    elif named and not counted:
        rank = 9.0 if family == "calendar" else 6.0
    elif role_of(name).quantity is None and _is_sequence(numbers, loosely=family == "calendar"):
        rank = 1.0 if says(name, "identifier", "state", "district", "town") else 5.0
    else:
        return None
    filled = float(cells.isin(texts).mean())
    rank += (
        0.5 * named
        + 0.6 * says_only(name, "date")
        + 0.5 * says(name, "event_date", "onset", "report")
        + 3 * (filled - 1)
    )
    rank -= (
        4 * says(name, "other_date")
        + 2 * says(name, "version")
        # The latest onsets are still to be reported, and some cases have none.
        + 0.2 * says(name, "onset")
        + 9 * (len(texts) == 1 < len(cells))
    )
    return Timeline((name,), rank)


def _is_sequence(numbers: list[str], loosely: bool = False) -> bool:
    """Whether these distinct numbers mostly advance by a day or a week."""
    values = sorted(int(text) for text in numbers if text.isdecimal())
    steps = np.diff(values)
    return len(values) > 3 and (loosely or max(np.mean(steps == 1), np.mean(steps == 7)) >= 0.8)


def _combined(texts: dict[str, list[str]]) -> list[Timeline]:
    def column(word: str, fits: Callable[[str], object]) -> str | None:
        for name, cells in texts.items():
            is_named = says(name, word) and role_of(name).quantity in (None, "count")
            if is_named and cells and sum(bool(fits(cell)) for cell in cells) >= 0.6 * len(cells):
                return name
        return None

    year = column("year", _year)
    season = column("season", _season) or column("year", _season)
    week = column("week", lambda cell: (week_number(cell) or 99) <= 53)
    month = column("month", _month)
    day = column("day", lambda cell: re.fullmatch(r"[0-3]?\d(?:\.0?)?", cell))
    named = (name for name in texts if says(name, "date"))
    yearless = next((name for name in named if date_family(texts[name]) == "yearless"), None)
    found = []
    if year and month and day and len({year, month, day}) == 3:
        found.append(Timeline((year, month, day), 9, _spell_day))
    if year and yearless:
        found.append(Timeline((year, yearless), 8.5, lambda y, date: f"{date} {_year(y)}"))
    if year and week and year != week:
        found.append(Timeline((year, week), 8, lambda y, w: f"{_year(y)} week {week_number(w)}"))
    elif season and week:
        weeks = [number for number in map(week_number, texts[week]) if number]
        # A season opens with the week in its first row, unless the rows run backwards.
        opening = weeks[0] if 20 < weeks[0] < 45 and weeks[1:2] > weeks[:1] else 27
        found.append(Timeline((season, week), 8, lambda s, w: _spell_season(s, w, opening)))
    if year and month and year != month:
        found.append(Timeline((year, month), 6.5, lambda y, m: f"{_year(y)} m {_month(m)}"))
    return found


def _year(cell: str) -> int | None:
    match = re.fullmatch(
        r"((?:1[89]|20)\d\d)(?:[.,]0+|年|년|\*)?", re.sub(r"^(\d)[., ](?=\d{3}$)", r"\1", cell)
    )
    return int(match[1]) if match else None


def _season(cell: str) -> int | None:
    match = re.fullmatch(r"((?:19|20)\d\d) ?[/–-] ?(?:\d\d){1,2}", cell)
    return int(match[1]) if match else None


def _month(cell: str) -> int | None:
    match = re.fullmatch(r"(0?[1-9]|1[0-2])(?:\.0|月|월)?", cell)
    return int(match[1]) if match else month_number(words(cell))


def _spell_day(year: str, month: str, day: str) -> str:
    return f"{_year(year)}-{_month(month)}-{day.partition('.')[0]}"


def _spell_season(season: str, week: str, opening: int) -> str:
    year, number = _season(season), week_number(week)
    return f"{year + (number < opening)} week {number}" if year and number else ""
