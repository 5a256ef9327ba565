"""A column of dates. One format holds for all of it."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases.findings import USUAL_DAY_ZERO, Log
from epidash.cases.series import MONTH, DateMarks
from epidash.cases.values.date_formats import (
    ORDERS,
    PLAIN,
    day_count,
    day_readings,
    is_range,
    period_reading,
    week_number,
    without_clock,
    yearless_readings,
)
from epidash.cases.values.text import is_missing, per_text
from epidash.cases.values.vocabulary import says
from epidash.cases.values.weeks import PERIOD_FORMATS, read_periods
from epidash.cases.values.years import are_in_sequence, years_of
from epidash.errors import input_error

_SERIAL = re.compile(r"[2-6]\d{4}(?:[.,]\d+)?")
_UNIX = re.compile(r"(1\d{9}|[6-9]\d{8})(?:\d{3})?(?:\.0)?")
_COMPACT = re.compile(r"([0-3]?\d)([0-3]\d)((?:19|20)\d\d)|(\d\d)([0-3]\d)(\d\d)")
_DAY_NUMBER = re.compile(r"(?:(?:day|tag|день|d) ?)?(-?\d{1,6})(?:[.,]0*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Times:
    """A parsed column of dates.

    Attributes:
        days: Each row's day, or NaN if it has none.
        dated: Whether the days count from 1 January 1970, and are not the file's day numbers.
        step_days: The length of a period, if the format names weeks or months.
        marks: Which end of its period a date is, if the format says so.
    """

    days: pd.Series
    dated: bool = True
    step_days: int | None = None
    marks: DateMarks | None = None

    @cached_property
    def calendar(self) -> np.ndarray:
        """The distinct days in order, without a last one that lies far from all the others."""
        days = np.sort(self.days.dropna().unique())
        is_stray = len(days) > 4 and days[-1] - days[-2] > max(60, 3 * np.diff(days[:-1]).max())
        return days[:-1] if is_stray else days

    @property
    def dates(self) -> pd.Series:
        """The days as dates. Day numbers are NaT, like what could not be read."""
        days = self.days * (1 if self.dated else math.nan)
        return pd.to_datetime(days, unit="D").dt.as_unit("us")


def _serial(cell: str, zero: dt.date) -> float:
    return (
        int(cell[:5]) + (zero - dt.date(1970, 1, 1)).days if _SERIAL.fullmatch(cell) else math.nan
    )


def _unix(cell: str) -> float:
    match = _UNIX.fullmatch(cell)
    return int(match[1]) // 86_400 if match else math.nan


def _day_number(cell: str) -> float:
    match = _DAY_NUMBER.fullmatch(cell)
    return int(match[1]) if match else math.nan


# From the most telling format to the least.
_FAMILIES: dict[str, Callable[[str], Any]] = {
    "calendar": day_readings,
    "period": period_reading,
    "compact": _COMPACT.fullmatch,
    "yearless": yearless_readings,
    "unix": _UNIX.fullmatch,
    "excel": _SERIAL.fullmatch,
    "day-number": _DAY_NUMBER.fullmatch,
    "week-number": week_number,
}


def is_date(cell: str) -> bool:
    """Whether the cell is spelled as a date, a week or a month, and not as a plain number."""
    if re.fullmatch(r"[-+]?[\d,]*\.?\d*", cell) and not re.fullmatch(r"\d{8}", cell):
        return False
    cell = without_clock(cell)
    return bool(day_readings(cell) or period_reading(cell) or yearless_readings(cell))


def date_family(texts: Iterable[str]) -> str | None:
    """Returns the family of date formats, such as "calendar", that most of these texts have."""
    filled = [text for text in texts if not is_missing(text) and any(map(str.isdigit, text))]
    probe = [without_clock(text) for text in filled[:: len(filled) // 150 + 1]]
    for family, reads in _FAMILIES.items():
        if probe and sum(bool(reads(text)) for text in probe) >= 0.5 * len(probe):
            return family
    return None


def read_times(cells: pd.Series, log: Log) -> Times:
    """Parses a column of dates, weeks, months or day numbers, each distinct text once."""
    column = str(cells.name)
    found: dict[str, Any] = {}

    def convert(texts: list[str]) -> Iterable[float]:
        # Time stamps can all differ, while their days are few.
        clockless = [without_clock(text) for text in texts]
        unique = list(dict.fromkeys(clockless))
        days = dict(zip(unique, _read(unique, column, log, found), strict=True))
        return (days[text] for text in clockless)

    return Times(per_text(cells, convert), **found)


def _read(texts: list[str], column: str, log: Log, found: dict[str, Any]) -> list[float]:
    wanted, family = log.selection.date_format, date_family(texts)
    if family == "compact" or _may_be_compact_days(texts, family, column, log):
        matches = [_COMPACT.fullmatch(text) for text in texts]
        texts = ["/".join(filter(None, match.groups())) if match else "" for match in matches]
        family = "calendar"
    if {family, wanted} == {"excel", "day-number"}:
        family = wanted
    elif family == "day-number" and wanted != family and says(column, "week"):
        family = "week-number"
    _check_format(wanted, family, column)

    if family == "week-number":
        weeks = [week_number(text) for text in texts]
        if log.selection.year is None and wanted is None and are_in_sequence(weeks):
            found.update(dated=False, step_days=7, marks="start")
            log.decide("year", "")
            log.note("The weeks have no year, so days are counted from week 1.")
            return [math.nan if week is None else 7 * week - 6 for week in weeks]
        years = years_of([None if week is None else 7 * week for week in weeks], column, log)
        texts = [f"{year} week {week}" for year, week in zip(years, weeks, strict=True)]
        family = "period"
    if family == "period":
        days, chosen = read_periods(texts, column, log)
        found.update(step_days=MONTH if chosen == "month" else 7, marks="start")
        return days
    if family in ("calendar", "yearless"):
        if sum(map(is_range, texts)) > len(texts) / 2:
            found.update(marks="end")
        return (_calendar_days if family == "calendar" else _yearless_days)(texts, column, log)
    if family == "unix":
        return [_unix(text) for text in texts]
    if family is None:
        return [math.nan] * len(texts)
    log.decide("date_format", family, ("excel", "day-number"))
    found.update(dated=family == "excel")
    if family != "excel":
        return [_day_number(text) for text in texts]
    if log.day_zero != USUAL_DAY_ZERO:
        log.note(
            "Dates that are plain numbers were counted from {date}, as this workbook is set to. "
            "Check their year if they were pasted from another file.",
            date=log.day_zero,
        )
    return [_serial(text, log.day_zero) for text in texts]


def _may_be_compact_days(texts: list[str], family: str | None, column: str, log: Log) -> bool:
    """200301 is 1 March 2020, or the first week of 2003."""
    digits = [text for text in texts if len(text) == 6 and text.isdecimal()]
    wanted = log.selection.date_format
    if (
        family != "period"
        or not digits
        or says(column, "week", "month")
        or wanted in PERIOD_FORMATS
    ):
        return False
    if wanted or not all(day_readings(f"20{text}") for text in digits):
        return bool(wanted)
    raise log.question(
        "Is “{value}” in the column “{column}” a day, a week or a month?",
        "date_format",
        ("year-first", *PERIOD_FORMATS),
        value=digits[0],
        column=column,
    )


def _check_format(wanted: str | None, family: str | None, column: str) -> None:
    fitting = {
        "calendar": ORDERS,
        "yearless": ORDERS,
        "period": PERIOD_FORMATS,
        "week-number": PERIOD_FORMATS[:2],
    }
    if wanted and family and wanted not in fitting.get(family, (family,)):
        raise input_error(
            "The column “{column}” is not written in the date format {format}. "
            "Leave the format out, or choose another date column.",
            column=column,
            format=wanted,
        )


def _calendar_days(texts: list[str], column: str, log: Log) -> list[float]:
    readings = [day_readings(text) for text in texts]
    order = _order(texts, readings, column, log)
    days = [float(found.get(PLAIN, found.get(order, math.nan))) for found in readings]
    if order != PLAIN:
        days = _undo_excel_swap(days, readings, log)
    # A spreadsheet cell that lost its date format is a serial number among the dates.
    first, last = np.nanmin([*days, math.inf]) - 366, np.nanmax([*days, -math.inf]) + 366
    serials = (_serial(text, log.day_zero) for text in texts)
    return [
        serial if math.isnan(day) and first < serial < last else day
        for serial, day in zip(serials, days, strict=True)
    ]


def _order(texts: list[str], readings: list[Any], column: str, log: Log) -> str:
    cells = {
        text: found
        for text, found in zip(texts, readings, strict=True)
        if found and PLAIN not in found
    }
    if not cells:
        return PLAIN
    chosen: str | None = log.selection.date_format
    log.decide("date_format", chosen or "", ORDERS)
    if chosen:
        return chosen
    fits = {order: sum(order in found for found in cells.values()) for order in ORDERS}
    best = [order for order in ORDERS if fits[order] == max(fits.values())]
    if "year-first" in best and len(best) > 1:
        # Taking days for years scatters neighbouring dates over decades.
        spans = {order: _span(cells, order) for order in best}
        best = [order for order in best if spans[order] <= 12 * min(spans.values()) + 30]
        # A file that went from “20.02.05” to “2020.02.06” has the year first throughout.
        if "year-first" in best and any(re.match(r"\d{4}\.\d", text) for text in texts):
            best = ["year-first"]
    if "day-first" in best and all(re.search(r"\d\. ?\d", text) for text in cells):
        best = ["day-first"]
    if odd := [text for text, found in cells.items() if best[0] not in found]:
        usual = next(text for text, found in cells.items() if not found.keys() & cells[odd[0]])
        raise log.question(
            "The column “{column}” mixes date formats: “{one}” and “{other}”. Correct the "
            "file, or choose one format; rows that do not fit it are then left out.",
            "date_format",
            [order for order in ORDERS if fits[order]],
            column=column,
            one=usual,
            other=odd[0],
        )
    for text, found in cells.items():
        if len({found.get(order) for order in best}) > 1:
            raise log.question(
                "Dates such as “{value}” in the column “{column}” can be read in more than "
                "one way. Does the day or the month come first?",
                "date_format",
                best,
                value=text,
                column=column,
            )
    log.decide("date_format", best[0], ORDERS)
    return best[0]


def _span(cells: Mapping[str, Mapping[str, int]], order: str) -> int:
    days = [found[order] for found in cells.values() if order in found]
    return max(days) - min(days)


def _undo_excel_swap(days: list[float], readings: list[dict[str, int]], log: Log) -> list[float]:
    """Excel set to another country turns 01/03 into 3 January, and leaves 13/03 as text."""
    converted = {
        place: pd.Timestamp(found[PLAIN], unit="D")
        for place, found in enumerate(readings)
        if PLAIN in found
    }
    if not converted or any(date.day > 12 for date in converted.values()):
        return days
    swapped = list(days)
    for place, date in converted.items():
        swapped[place] = day_count(date.year, date.day, date.month) or math.nan

    def scatter(values: list[float]) -> float:
        return float(np.square(np.diff(np.unique(np.array(values)[~np.isnan(values)]))).sum())

    if 2 * scatter(swapped) > scatter(days):
        return days
    log.note(
        "Some dates had day and month swapped, as happens when a spreadsheet opens a file "
        "from another country. They were swapped back; please check them."
    )
    return swapped


def _yearless_days(texts: list[str], column: str, log: Log) -> list[float]:
    readings = [yearless_readings(text) for text in texts]
    order = _order(texts, readings, column, log)
    dates = [found.get(PLAIN, found.get(order)) for found in readings]
    years = years_of([day_count(2000, *date) if date else None for date in dates], column, log)
    days = [
        day_count(year, *date) if date else None for year, date in zip(years, dates, strict=True)
    ]
    return [math.nan if day is None else day for day in days]
