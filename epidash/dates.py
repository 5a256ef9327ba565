"""Days of a run, as dates or as day numbers."""

import datetime as dt
from typing import TypeVar, overload

WEEK = 7
YEAR = 365.25
"""Both in days."""
When = float | dt.date | str
"""A day as a user gives it: a day number, a date, or either as text such as "2020-03-24"."""
_Number = TypeVar("_Number", int, float)


@overload
def date_of(day: float, start_date: dt.date) -> dt.date: ...
@overload
def date_of(day: _Number, start_date: dt.date | None) -> dt.date | _Number: ...
def date_of(day: _Number, start_date: dt.date | None) -> dt.date | _Number:
    """The date nearest to `day` days after `start_date`, or `day` itself without a start date."""
    return day if start_date is None else start_date + dt.timedelta(days=round(day))
