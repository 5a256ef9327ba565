"""The stretch of a case series that is fitted, counted in days."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.dates import date_of
from epidash.errors import InputError, asking_for, input_error
from epidash.i18n import _, format_day, format_fixed

# Where nearly everyone is infected, noise alone can take the total past the population.
_OVERCOUNT = 1.25


@dataclass(frozen=True)
class Calendar:
    """Turns the data's dates or day numbers into days since `origin`, and back."""

    origin: dt.date | int

    @classmethod
    def starting(cls, when: Any) -> Self:
        return cls(when.date() if isinstance(when, pd.Timestamp) else int(when))

    @property
    def date(self) -> dt.date | None:
        return self.origin if isinstance(self.origin, dt.date) else None

    def days(self, times: Any) -> np.ndarray:
        """The days since `origin` of the data's dates or day numbers."""
        if self.date is None:
            return np.asarray(times, dtype=int) - np.asarray(self.origin)
        return (np.asarray(times, "datetime64[D]") - np.datetime64(self.date)).astype(int)

    def day(self, when: dt.date | int) -> int:
        """Like `days`, for one day that a user gave, which must be of the data's kind."""
        if isinstance(when, dt.date) != (self.date is not None):
            raise InputError(
                (
                    _("The data has dates, so “{value}” must be a date such as 2020-03-24.")
                    if self.date
                    else _("The data has day numbers, so “{value}” must be a day number too.")
                ).format(value=when)
            )
        return int(self.days(when))

    def at(self, day: float) -> dt.date | int:
        """The date or the day number `day` days after `origin`."""
        first_number = 0 if isinstance(self.origin, dt.date) else self.origin
        return date_of(first_number + int(day), self.date)

    def index(self, days: np.ndarray) -> pd.Index:
        if self.date is None:
            return pd.Index(days + self.origin, name="day")
        return pd.DatetimeIndex(np.datetime64(self.date) + days, name="date")

    def shifted(self, days: int) -> "Calendar":
        return Calendar(self.at(days))


def window_days(
    calendar: Calendar, start: dt.date | int | None, end: dt.date | int | None
) -> tuple[float, float]:
    """The window's first and last day in the calendar; infinite where it is open."""
    first = -np.inf if start is None else calendar.day(start)
    last = np.inf if end is None else calendar.day(end)
    if last <= first:
        raise input_error("The fitting window ends before it begins. Move its last day later.")
    return first, last


def too_few(cases: CaseSeries, found: int, needed: int) -> InputError:
    return input_error(
        "This fit needs at least {needed} counts, and the window holds {found}. The data runs "
        "from {first} to {last}: widen the window, add data or free fewer parameters.",
        needed=needed,
        found=found,
        first=format_day(cases.frame.index[0]),
        last=format_day(cases.frame.index[-1]),
    )


def all_zero(label: str) -> InputError:
    return input_error(
        "“{series}” is zero throughout the window, so there is nothing to fit. "
        "Choose a window or a series with counts above zero.",
        series=label,
    )


def checked_population(population: float | None, total: float) -> float:
    if population is None:
        error = input_error(
            "The fit needs the population. Enter how many people live in the area of the data."
        )
        raise asking_for(error, "--population")
    if population * _OVERCOUNT < total:
        raise input_error(
            "The population ({population}) is below the number of cases ({total}). "
            "Give the number of people who live in the area of the data.",
            population=format_fixed(population),
            total=format_fixed(total),
        )
    return population
