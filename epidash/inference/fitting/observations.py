"""The counts that a fit compares the model with."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import stats
from scipy.ndimage import median_filter

from epidash.cases import CaseSeries
from epidash.cases.notes import Note, note
from epidash.cases.series import LABELS, STOCKS, Quantity
from epidash.dates import WEEK
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.window import Calendar, all_zero, too_few, window_days
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.declaration import Model
from epidash.models.registry import all_models

FEWEST_COUNTS = 6

_QUIET_DAYS = 14
# Among counts of this size, chance all but never gives a zero.
_NEVER_ZERO = 20
_COUNTERS: dict[Any, str] = {
    "new_cases": "cases",
    "new_admissions": "admissions",
    "new_deaths": "deaths",
    "new_recovered": "recoveries",
}
_BY_PREFERENCE: tuple[Quantity, ...] = ("new_cases", *STOCKS, *list(_COUNTERS)[1:])


@dataclass(frozen=True, eq=False)
class IntervalCounts:
    """The counts of one series, each with the days that it covers.

    A value is the total of the days `first` to `last`, or a head count on that day.
    """

    quantity: Quantity
    first: np.ndarray
    last: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> Self:
        return replace(self, first=self.first[rows], last=self.last[rows], values=self.values[rows])

    @property
    def lengths(self) -> np.ndarray:
        return self.last - self.first + 1

    def shifted(self, days: int) -> Self:
        return replace(self, first=self.first + days, last=self.last + days)

    def totals(self, daily: np.ndarray) -> np.ndarray:
        """Adds up a model's values, which have a row for each day from 0, over each interval."""
        if (self.first == self.last).all():
            return daily[self.last]
        running = np.cumsum(daily, axis=0)
        return running[self.last] - running[self.first - 1]


@dataclass(frozen=True, eq=False)
class Observations:
    """Each series' counts within the window (`fitted`) and after it (`later`).

    Day 0 is the day before the first count begins, unless a run-in has moved it earlier.
    """

    calendar: Calendar
    fitted: tuple[IntervalCounts, ...]
    later: tuple[IntervalCounts, ...]
    step: int
    notes: tuple[Note, ...]

    @property
    def first_day(self) -> int:
        return min(int(counts.first[0]) for counts in self.fitted)

    @property
    def last_day(self) -> int:
        return max(int(counts.last[-1]) for counts in self.fitted)

    def with_run_in(self, days: int) -> Self:
        return replace(
            self,
            calendar=self.calendar.shifted(-days),
            fitted=tuple(counts.shifted(days) for counts in self.fitted),
            later=tuple(counts.shifted(days) for counts in self.later),
        )


def model_columns(model: Model, quantity: str) -> tuple[str, ...]:
    """The compartments or the counter that a series observes; none if the model lacks them."""
    if quantity == "icu_beds":
        return tuple(model.with_role("intensive"))
    if quantity in STOCKS:
        return model.ill if quantity == "active" else model.beds
    counter = _COUNTERS[quantity]
    if counter == "cases" and counter not in model.counters:
        counter = "infections"
    return (counter,) if counter in model.counters else ()


def usable_series(cases: CaseSeries, model: Model) -> list[Quantity]:
    return [name for name in _BY_PREFERENCE if name in cases.frame and model_columns(model, name)]


def default_series(cases: CaseSeries, model: Model) -> tuple[Quantity, ...]:
    """The series to fit by default: one, since several rarely agree, and any of a hospital."""
    present = [name for name in _BY_PREFERENCE if name in cases.frame]
    first, *others = usable_series(cases, model) or present
    hospital = [name for name in others if name in ("beds", "new_admissions")]
    return (first, *(name for name in hospital if cases.frame[name].sum() > 0))


def fitted_counts(cases: CaseSeries, options: FitOptions) -> CaseSeries:
    """The series as counts, for which a rate takes the fit's population."""
    cases = cases.as_counts(options.population)
    if options.series is None or cases.main in options.series:
        cases.require_counts()
    return cases


def observe(cases: CaseSeries, model: Model, options: FitOptions) -> Observations:
    """Picks the counts to fit, and notes what it leaves out."""
    cases = fitted_counts(cases, options)
    wanted = default_series(cases, model) if options.series is None else options.series
    if not wanted:
        raise input_error("No series is chosen. Choose at least one to fit.")
    calendar = Calendar.starting(cases.frame.index[0])
    first, last = window_days(calendar, options.start, options.end)
    notes: list[Note] = []
    series = []
    for name in (name for name in _BY_PREFERENCE if name in wanted):
        if name == "new_cases":
            table = _settled(cases, calendar, (first, last), notes)
        else:
            # Nothing tells how long the first value of a running total took to build up.
            table = cases.intervals(name).iloc[int(name in cases.since_previous) :]
        _check_observable(model, name)
        starts, ends = calendar.days(table["start"]), calendar.days(table["end"])
        series.append(IntervalCounts(name, starts, ends, table["value"].to_numpy(float)))
    if options.start is None:
        first = _first_lively_day(series, calendar, notes)
    fitted, later = [], []
    for counts in series:
        # A weekly count belongs to the window if its date does, whichever end that marks.
        marks = counts.first if cases.date_marks == "start" else counts.last
        inside = _repaired(counts[(marks >= first) & (marks <= last)], notes)
        if len(inside) < FEWEST_COUNTS:
            raise too_few(cases, len(inside), FEWEST_COUNTS)
        if not inside.values.any():
            raise all_zero(_(LABELS[counts.quantity]))
        fitted.append(inside)
        later.append(_repaired(counts[marks > last], []))
    found = Observations(calendar, tuple(fitted), tuple(later), cases.step_days, tuple(notes))
    return found.with_run_in(1 - found.first_day)


def has_weekday_pattern(counts: IntervalCounts) -> bool:
    """Whether days differ from the week around them by their weekday, more than by chance."""
    daily = np.full(counts.last[-1] + WEEK, np.nan)
    single = counts[counts.lengths == 1]
    daily[single.last] = np.sqrt(single.values)
    known = np.isfinite(daily)
    around = np.convolve(known, np.ones(WEEK), "same")
    level = np.convolve(np.nan_to_num(daily), np.ones(WEEK), "same") / np.maximum(around, 1)
    days = np.flatnonzero(known & (around >= 4) & (level > 1))
    ratios = daily[days] / level[days]
    groups = [group for day in range(WEEK) if len(group := ratios[days % WEEK == day]) >= 2]
    if len(groups) < 4 or np.ptp(ratios) == 0:
        return False
    return bool(stats.kruskal(*groups).pvalue < 0.02)


def _check_observable(model: Model, quantity: Quantity) -> None:
    if not model_columns(model, quantity):
        able = [key for key, other in all_models().items() if model_columns(other, quantity)]
        raise input_error(
            "The model {model} has nothing to compare with “{series}”. "
            "Fit another series, or use one of: {choices}.",
            model=model.key,
            series=_(LABELS[quantity]),
            choices=", ".join(able),
        )


def _settled(
    cases: CaseSeries, calendar: Calendar, window: tuple[float, float], notes: list[Note]
) -> pd.DataFrame:
    """The complete reports of new cases, with a note on those that the window loses."""
    prepared = PreparedSeries(cases=cases)
    reports = prepared.reports
    if (days := prepared.late_days) and window[1] > calendar.days(reports["end"])[-1] - days:
        message = N_("The last days ({days}) look incomplete and are left out of the fit.")
        notes.append(note(message, days=days))
    if cases.opens_with_backlog and window[0] < calendar.days(reports["start"])[0]:
        notes.append(note(N_("The first count is a total of earlier cases and is left out.")))
    return reports[reports["complete"]]


def _first_lively_day(series: list[IntervalCounts], calendar: Calendar, notes: list[Note]) -> float:
    lively = [counts.first[counts.values > 0][0] for counts in series if (counts.values > 0).any()]
    if not lively or min(lively) <= _QUIET_DAYS:
        return -np.inf
    first = min(lively) - WEEK
    message = N_("The data opens with zeros, so its first days ({days}) are left out of the fit.")
    notes.append(note(message, days=first))
    return first


def _repaired(counts: IntervalCounts, notes: list[Note]) -> IntervalCounts:
    if negative := int((counts.values < 0).sum()):
        message = N_("Negative counts ({count}) correct earlier days and are left out of the fit.")
        notes.append(note(message, count=negative))
        counts = counts[counts.values >= 0]
    if counts.quantity in STOCKS or len(counts) < FEWEST_COUNTS:
        return counts
    usual = median_filter(counts.values, size=9, mode="mirror")
    skipped = (counts.values == 0) & (usual >= _NEVER_ZERO)
    if not skipped.any():
        return counts
    message = N_(
        "Zeros among large counts ({count}) are taken as days without a report, "
        "whose cases are in the next count."
    )
    notes.append(note(message, count=int(skipped.sum())))
    first = counts.first.copy()
    for row in np.flatnonzero(skipped[:-1] & (counts.last[:-1] + 1 == counts.first[1:])):
        first[row + 1] = first[row]
    return replace(counts, first=first)[~skipped]
