"""Numbered weeks and months."""

import datetime as dt
import math

import numpy as np
import pandas as pd

from epidash.cases.findings import Log
from epidash.cases.values.date_formats import EPOCH, day_count, first_weekday, period_reading
from epidash.cases.values.vocabulary import says

# The weekday on which each system's weeks start.
WEEK_SYSTEMS = {"iso-week": 0, "mmwr-week": 6}
PERIOD_FORMATS = (*WEEK_SYSTEMS, "month")
_MOST_OUT_OF_ORDER = 0.05  # of the steps from one week's rows to the next


def week_start(year: int, week: int, weekday: int) -> int | None:
    """Days since 1970 of the first day of a week that starts on `weekday`, 0 being Monday."""
    if not 1 <= week <= _weeks_in(year, weekday):
        return None
    return _first_day(year, weekday) + 7 * (week - 1)


def _first_day(year: int, weekday: int) -> int:
    # In every system, week 1 is the one that holds 4 January.
    fourth = dt.date(year, 1, 4)
    return fourth.toordinal() - EPOCH - (fourth.weekday() - weekday) % 7


def _weeks_in(year: int, weekday: int) -> int:
    return (_first_day(year + 1, weekday) - _first_day(year, weekday)) // 7


def across_new_year(days: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Moves the week of New Year by a year where it is written with the other calendar year.

    In 2025, 29 December is “2025, week 1”, and in 2022, 1 January is “2022, week 52”. Only the
    order of the rows shows that. `days` are the first days of the rows' weeks, and rows with the
    same number in `series` have the same labels.
    """
    steps = np.diff(days)
    order = np.arange(len(days))[:: -1 if (steps == -7).sum() > (steps == 7).sum() else 1]
    order = order[np.argsort(series[order], kind="stable")]
    own, group = days[order], series[order]
    starts = (np.diff(own, prepend=np.nan) != 0) | (np.diff(group, prepend=-1) != 0)
    weeks = pd.Series(own[starts])
    near = {lag: weeks.groupby(group[starts]).shift(-lag) - weeks for lag in (-2, -1, 1, 2)}
    # The order of an unsorted list of cases shows nothing.
    if near[1].between(-350, -1).mean() > _MOST_OUT_OF_ORDER:
        return days

    def number(days: pd.Series) -> pd.Series:
        return (pd.to_datetime(days + 3, unit="D").dt.day_of_year + 6) // 7

    is_first, is_last = number(weeks) == 1, number(weeks) >= 52
    late = is_first & near[-1].isin((357, 364)) & (near[-2] < near[-1]) & ~(near[1] < 364)
    early = is_last & near[1].isin((-357, -364)) & (near[2] == near[1] + 7) & ~(near[-1] > -364)
    weeks = weeks.mask(late, weeks + 364 + 7 * (number(weeks + 364) != 1))
    weeks = weeks.mask(early, weeks + near[1] - 7)
    moved = np.empty_like(days)
    moved[order] = weeks.to_numpy()[np.cumsum(starts) - 1]
    return moved


def read_periods(texts: list[str], column: str, log: Log) -> tuple[list[float], str]:
    """The first day of each text's week or month, and the format that was used."""
    periods = [period_reading(text) for text in texts]
    known = {period[:2] for period in periods if period}
    units = {period[2] for period in periods if period}
    chosen: str | None = log.selection.date_format
    named = next((day for day in map(first_weekday, texts) if day is not None), None)
    if named is not None and chosen is None:
        chosen = "week"
    else:
        if chosen not in PERIOD_FORMATS:
            are_weeks = _are_weeks(known, units, column, log)
            chosen = _week_system(known, column, texts, log) if are_weeks else "month"
        log.decide("date_format", chosen, PERIOD_FORMATS)
    weekday = WEEK_SYSTEMS.get(chosen, named or 0)

    def first_day(year: int, number: int) -> float:
        day = day_count(year, number, 1) if chosen == "month" else week_start(year, number, weekday)
        return math.nan if day is None else day

    return [first_day(*period[:2]) if period else math.nan for period in periods], chosen


def _are_weeks(known: set[tuple[int, int]], units: set[str | None], column: str, log: Log) -> bool:
    if "week" in units or any(number > 12 for year, number in known):
        return True
    if "month" in units:
        return False
    if says(column, "week") or says(column, "month"):
        return says(column, "week")
    if any((year + 1, 1) in known for year, number in known if number == 12):
        return False
    raise log.question(
        "Does the column “{column}” number weeks or months?",
        "date_format",
        PERIOD_FORMATS,
        column=column,
    )


def _week_system(known: set[tuple[int, int]], column: str, texts: list[str], log: Log) -> str:
    def misfits(weekday: int) -> tuple[int, int]:
        impossible = sum(week == 53 and _weeks_in(year, weekday) == 52 for year, week in known)
        holes = sum(
            _weeks_in(year, weekday) == 53 and (year, 53) not in known and (year + 1, 1) in known
            for year, week in known
            if week == 52
        )
        return impossible, holes

    iso, mmwr = map(misfits, WEEK_SYSTEMS.values())
    named_iso = says(column, "iso_week")
    if iso[0] != mmwr[0] or (iso != mmwr and not named_iso):
        return "iso-week" if iso < mmwr else "mmwr-week"
    if says(column, "mmwr_week") and not named_iso:
        return "mmwr-week"
    if not named_iso and not any("-W" in text or "KW" in text for text in texts):
        log.note(
            "Weeks were read as ISO weeks, which start on Monday. If they are MMWR weeks, "
            "which start on Sunday, change the date format."
        )
    return "iso-week"
