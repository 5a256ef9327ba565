"""What a forecast starts from, as plain arrays, so that hundreds of regions cost little."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import count_scale
from epidash.cases.units import Form
from epidash.dates import YEAR
from epidash.errors import InputError
from epidash.inference.forecasting.kalman import FilteredStates, kalman_filter
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries, mean_of_known, or_zero
from epidash.inference.preparation.days import Day, regular_table
from epidash.inference.preparation.repairs import RepairedCounts, repair
from epidash.inference.preparation.series import PreparedSeries

_FEWEST_DAYS_A_WEEK = 5
_TOTAL_SHARE = 0.8
_SEASON_DAYS = 245
_DOUBTED_DAYS = 2
_JUMP = 4
_WAVE_WEEKS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """A series up to the day on which it is forecast."""

    daily: np.ndarray  # a value or NaN for each day, with weekly totals spread over their days
    last_day: Day
    form: Form = "count"
    incomplete_days: int | None = None  # None has them detected
    guessed: bool = False  # whether only their low counts show the given days to be incomplete
    peers: WeeklySeries | None = None  # the file's regions; None learns from the series alone
    reported: np.ndarray | None = None  # `daily` before a nowcast raised it
    open_days: int = 0  # the days before the incomplete ones that only the nowcast completed
    revised: bool = False  # whether a triangle shows how it stood earlier, as none does for peers

    @classmethod
    def of(cls, prepared: PreparedSeries, peers: WeeklySeries | None) -> "History":
        series = prepared.nowcasted
        return cls(
            daily=series.daily.to_numpy(),
            last_day=series.daily.index[-1],
            form=series.cases.form,
            incomplete_days=series.left_out,
            guessed=prepared.guesses_incomplete_days,
            peers=peers,
            reported=prepared.daily.to_numpy(),
            open_days=prepared.nowcast_days,
            revised=prepared.cases.triangle is not None,
        )

    @property
    def dated(self) -> bool:
        return isinstance(self.last_day, pd.Timestamp)

    @cached_property
    def today(self) -> int:
        return epoch_day(self.last_day)

    @cached_property
    def scale(self) -> float:
        """The factor from `daily` to the counts that are `repaired`."""
        return count_scale(self.daily, self.form)

    @cached_property
    def repaired(self) -> RepairedCounts:
        """The recent counts, repaired. Raises an `InputError` if they are too few."""
        counts = self.daily if self.form == "count" else (self.scale * self.daily).round(6)
        # Late reports do not lower a level.
        late = self.incomplete_days or 0 if self.form == "level" else self.incomplete_days
        return repair(counts, late)

    @cached_property
    def state(self) -> FilteredStates:
        return kalman_filter([self.repaired])[0]

    def checked(self) -> "History":
        """The history itself, unless it cannot be forecast: then an `InputError` says why."""
        _ = self.repaired
        return self

    @cached_property
    def readings(self) -> "tuple[History, ...]":
        """Equally likely ways to read the last counts, of which the first is the history itself.

        Low counts alone cannot tell where late reports begin: the first of them may be a real
        fall, and the days before them may be a little short too. Nor can one week tell an outbreak
        that takes off from a batch of late reports, or from a cluster that is already over.
        """
        days, is_guess = self.repaired.incomplete_days, self.guessed or self.incomplete_days is None
        if is_guess and not self.repaired.coarse and days > _DOUBTED_DAYS:
            return (
                self,
                *self._without(days - _DOUBTED_DAYS),
                *self._without(days + _DOUBTED_DAYS),
            )
        if self.ends_with_a_jump:
            return (self, self, self, *self._without(self.silent_days + 7))
        return (self,)

    def _without(self, last_days: int) -> "list[History]":
        try:
            return [replace(self, incomplete_days=last_days).checked()]
        except InputError:
            return []

    @property
    def ends_with_a_jump(self) -> bool:
        """Whether the last weekly count is several times the one before, beyond chance."""
        if self.form != "count" or not self.weekly:
            return False
        end = self.daily.size - self.silent_days
        before, last = (self.daily[max(stop - 7, 0) : stop].sum() for stop in (end - 7, end))
        return bool(last >= _JUMP * (before + 2))

    @cached_property
    def silent_days(self) -> int:
        """The last days, of which nothing usable is known."""
        late = self.repaired.incomplete_days
        known = ~np.isnan(self.daily[: self.daily.size - late])
        return late + int(np.argmax(known[::-1]))

    @cached_property
    def weeks(self) -> np.ndarray:
        """Seven days' worth of each week, back from the last usable day."""
        state, daily = self.state, self.daily.copy()
        if not state.repaired.coarse:
            daily[-state.filled.size :] = state.filled / self.scale
        return weekly_sums(daily[: daily.size - self.silent_days], self.form)

    @property
    def weekly(self) -> bool:
        """Whether the last report covers a week, and not a day or a few."""
        week = self.daily[: self.daily.size - self.silent_days][-7:]
        return self.repaired.coarse and bool((week == week[-1]).all())

    @property
    def inexperience(self) -> float:
        """1 in a file's first season, and falling to 0 by the time that it covers a year."""
        days = self.daily.size
        if self.peers is not None:
            days = max(days, self.today - int(self.peers.days[0]) + 7)
        return min(max((YEAR - days) / (YEAR - _SEASON_DAYS), 0), 1)

    @cached_property
    def novelty(self) -> float:
        """From 0 to 1: how far the series is a young outbreak unlike anything in its own past."""
        weeks = self.scale * or_zero(self.weeks)
        if (recent := weeks[-2:].max(initial=0)) <= 0:
            return 0.0
        jump = 1 - 3 * (weeks[-_WAVE_WEEKS - 1 : -1].sum() / _WAVE_WEEKS + 1) / recent
        beyond = max(1 - weeks[:-_WAVE_WEEKS].max(initial=0) / recent, 0)
        return float(max(np.cbrt(self.state.youth), jump * (weeks.size > _WAVE_WEEKS)) * beyond**2)

    @property
    def is_total(self) -> bool:
        """Whether it has had nearly all of its peers' cases, so that they tell nothing more."""
        if self.peers is None or not self.peers.whole or self.form != "count":
            return False
        totals = self.peers.totals[self.peers.days <= self.today][-self.weeks.size :][-52:]
        return bool(np.nansum(self.weeks[-totals.size :]) > _TOTAL_SHARE * totals.sum())

    def reported_weeks(self, last_day: int) -> np.ndarray:
        """The weeks up to that day as they were reported, which is how the peers have them."""
        daily = self.daily if self.reported is None else self.reported
        return weekly_sums(daily[: max(daily.size - self.today + last_day, 0)], self.form)

    def as_table(self) -> WeeklySeries:
        """The series as its own only peer."""
        weeks = self.reported_weeks(self.today)[:, None]
        return WeeklySeries(weeks, self.today, self.dated, self.form == "count")


def filter_together(histories: Sequence[History]) -> list[FilteredStates]:
    """Each history's `state`. Hundreds take hardly longer than one."""
    states = kalman_filter([history.repaired for history in histories])
    for history, state in zip(histories, states, strict=True):
        vars(history)["state"] = state  # where `cached_property` looks first
    return states


def epoch_day(day: Day) -> int:
    """A day number as it is, or a date as the days since 1970."""
    return day.toordinal() - 719_163 if isinstance(day, pd.Timestamp) else int(day)


def weekly_sums(daily: np.ndarray, form: Form) -> np.ndarray:
    """Seven times the mean of each week's known days, back from the last row."""
    weeks = daily[len(daily) % 7 :].reshape(len(daily) // 7, 7, *daily.shape[1:])
    enough = (~np.isnan(weeks)).sum(axis=1) >= (1 if form == "level" else _FEWEST_DAYS_A_WEEK)
    sums = 7 * mean_of_known(weeks, 1)
    return np.where(enough & (sums >= 0), sums, np.nan)


def peers_of(prepared: PreparedSeries) -> WeeklySeries | None:
    """The series' `peers`, if they have weeks to learn from."""
    if prepared.peers is None or len(prepared.peers) < 2 or prepared.peers.empty:
        return None
    table, step = regular_table(prepared.peers)
    dated = isinstance(table.index, pd.DatetimeIndex)
    if step != 7 or dated != prepared.cases.dated:
        raise ValueError("The peers need a row per week, dated or numbered like the series.")
    values = table.to_numpy()
    # Only the chosen region may have been turned from a rate into counts.
    whole = prepared.cases.form == "count" and not prepared.cases.per
    return WeeklySeries(
        np.where(values >= 0, values, np.nan), epoch_day(table.index[-1]), dated, whole
    )
