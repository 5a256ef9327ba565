"""Series with a value for every day, indexed by date or by day number."""

import datetime as dt
from typing import Any, get_args

import numpy as np
import pandas as pd

from epidash.cases.series import LONGEST_SPAN_DAYS, CaseSeries, days_from
from epidash.cases.units import Form, Unit
from epidash.errors import input_error
from epidash.i18n import format_day

Day = pd.Timestamp | int
PANDEMIC = (dt.date(2020, 3, 1), dt.date(2022, 6, 30))
"""When the measures against COVID-19 upset the spread and the reporting of other diseases."""
_LARGEST_COUNT = 1e10  # more than there are people
_LARGEST_VALUE = 1e30


def as_cases(cases: CaseSeries | pd.Series) -> CaseSeries:
    """A case series as it is, or one made of a pandas Series of daily new cases."""
    if isinstance(cases, CaseSeries):
        return cases
    return CaseSeries(name="cases", frame=as_daily(cases).to_frame("new_cases"))


def as_daily(counts: pd.Series, form: Form = "count") -> pd.Series:
    """Checks a user's counts, and returns them sorted, as floats, with NaN on missing days."""
    if not isinstance(counts, pd.Series) or counts.empty:
        raise input_error("Give the counts as a pandas Series with a value for each day.")
    values = as_numbers(counts)
    check_size(values, form)
    daily = pd.Series(values, day_index(counts.index), name=counts.name).sort_index()
    check_unique(daily.index)
    offsets = day_offsets(daily.index)
    if len(daily) > 2 and np.diff(offsets).min() >= 7:
        raise input_error(
            "These counts are a week or more apart. Spread each total evenly over its days."
        )
    return daily.reindex(days_from(daily.index[0], offsets[-1] + 1))


def regular_table(table: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Checks a table. Returns it as floats with a row for every step, and the days of a step."""
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise input_error(
            "Give a pandas DataFrame with a row per day or week, and a column per region."
        )
    if table.columns.has_duplicates:
        name = table.columns[table.columns.duplicated()][0]
        raise input_error("“{name}” names several columns. Rename them or add them up.", name=name)
    values = as_numbers(table)
    table = pd.DataFrame(values, day_index(table.index), table.columns).sort_index()
    check_unique(table.index)
    offsets = day_offsets(table.index)
    step = 7 if len(table) > 1 and not (offsets % 7).any() else 1
    if len(table) > 2 and np.diff(offsets).min() > step:
        raise input_error("The rows must be a day or a week apart. Check the table's index.")
    return table.reindex(days_from(table.index[0], offsets[-1] + 1)[::step]), step


def as_numbers(counts: pd.Series | pd.DataFrame) -> np.ndarray:
    """A user's values as floats, with NaN for blanks."""
    try:
        return counts.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise input_error("The counts must be numbers. Leave unknown ones blank.") from error


def check_unique(days: pd.Index) -> None:
    if days.has_duplicates:
        repeated = format_day(days[days.duplicated()][0])
        raise input_error("{date} has several counts. Add them up first.", date=repeated)


def check_unit(unit: Unit) -> None:
    if unit not in get_args(Unit):
        raise input_error("Give the unit as one of: {choices}.", choices=", ".join(get_args(Unit)))


def check_size(values: np.ndarray, form: Form = "count") -> None:
    """Refuses numbers that are too large to be meant."""
    if (np.abs(values) > (_LARGEST_COUNT if form == "count" else _LARGEST_VALUE)).any():
        raise input_error("A count is above ten billion. Check the column with the cases.")


def weekly_totals(daily: pd.Series) -> pd.Series:
    """The total of the 7 days up to each day; NaN if one is unknown or the total is negative."""
    # Rounding removes the residue that a running sum leaves after large or fractional counts.
    totals = daily.rolling(7).sum().round(6)
    return totals.where(totals >= 0)


def days_between(first: Day, last: Day) -> int:
    """The days from one date, or day number, to another."""
    span: Any = last - first  # type: ignore[operator]
    return span.days if isinstance(span, pd.Timedelta) else int(span)


def day_after(day: Day, days: int) -> Day:
    """The date, or the day number, so many days later."""
    return day + pd.Timedelta(days=days) if isinstance(day, pd.Timestamp) else int(day) + days


def day_offsets(index: pd.Index) -> np.ndarray:
    """The days from the earliest of these dates or day numbers to each of them."""
    days = index.to_numpy()
    days = days.astype("datetime64[D]").astype(int) if days.dtype.kind == "M" else days
    if np.ptp(days) > LONGEST_SPAN_DAYS:
        raise input_error("The dates span more than 100 years. Check the first and the last.")
    return days - days.min()


def day_index(index: pd.Index) -> pd.Index:
    if index.inferred_type == "integer":
        return index.astype(np.int64)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.inferred_type in ("datetime64", "datetime", "date", "string"):
        dates = pd.to_datetime(index, format="ISO8601", errors="coerce")
        if not dates.hasnans:
            return dates.tz_localize(None).normalize()
    raise input_error("Index the counts by date (such as 2021-03-08) or by day number.")


def in_pandemic(days: np.ndarray) -> np.ndarray:
    """Which of these dates, or days since 1970, fell within `PANDEMIC`."""
    first, last = np.array(PANDEMIC, "datetime64[D]")
    dates = days.astype("datetime64[D]")
    return (first <= dates) & (dates <= last)
