"""What the overview says about one region. Values are those of a week, in the series' unit."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from scipy.special import stdtr

from epidash.inference.forecasting.growth import (
    QUIET_DAYS,
    Growth,
    days_without_cases,
    recent_growth,
)
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.seasons import SeasonLevel, Withheld
from epidash.surveillance.series_alarms import WeekCheck

Direction = Literal["rising", "falling", "flat", "unclear", "none"]
"""The last is for two weeks or more without a case."""
Flag = Literal[
    "incomplete",  # the last week awaits reports
    "nowcast",  # and these are estimated
    "gap",  # one of the last two weeks lacks a day
    "irregular",  # the trend sets backlogs or corrections aside
    "behind",  # the reports end before most others'
    "ahead",  # or after them
    "few_cases",  # above the threshold, but too few for an alarm
    "seasonal",  # an alarm by C2 that is no higher than this time last year
    "rebound",  # a rise that mostly makes up for the holidays
    "first_cases",  # of a disease, in more than a year
]
"""In short, what a row's notes say."""
# A region's noise is estimated from about its last two months. Among many regions some have had a
# calm spell, so the far tail of a change over its standard error is Student's, and not normal.
_DEGREES_OF_FREEDOM = 15


@dataclass(frozen=True)
class WeekEstimate:
    """The median and the 95% range of the week that ends on `date`."""

    date: Day
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, date: Day, draws: np.ndarray) -> Self:
        return cls(date, *np.quantile(draws, [0.5, 0.025, 0.975], method="inverted_cdf").tolist())


@dataclass(frozen=True)
class Trend:
    """The Forecast tab's answer to "Is it growing?"."""

    date: Day  # the last day that is complete or nowcast
    growth: Growth  # from the week before to the week that ends on that day
    quiet_days: int  # the days without a case at the end
    rests_on_nowcast: bool = False

    @classmethod
    def of(cls, prepared: PreparedSeries) -> Self:
        growth, date = recent_growth(prepared), prepared.nowcasted.settled.index[-1]
        return cls(date, growth, days_without_cases(prepared), prepared.rests_on_nowcast)

    @property
    def direction(self) -> Direction:
        growth = self.growth
        if self.quiet_days >= QUIET_DAYS:
            return "none"
        if growth.rests_on_repairs and not (growth.has_direction and growth.has_percentage):
            return "unclear"
        return growth.direction

    @property
    def has_direction(self) -> bool:
        return self.direction in ("rising", "falling")

    @property
    def weekly_change(self) -> float:
        """The change as a share of the week before, or NaN where the numbers do not bear one."""
        is_telling = self.direction not in ("none", "unclear") and self.growth.has_percentage
        return self.growth.weekly_change if is_telling else math.nan

    @property
    def chance_of_such_a_rise(self) -> float:
        """How often a steady series rises this much: the one-sided p-value."""
        growth = self.growth
        chance = float(
            stdtr(_DEGREES_OF_FREEDOM, -1.96 * growth.rate / (growth.upper - growth.rate))
        )
        if growth.sustained and growth.rate > 0:
            # Tripled, since spans of one, two and three weeks were tried.
            return min(chance, 3 * float(stdtr(_DEGREES_OF_FREEDOM, -growth.run)))
        return chance


@dataclass(frozen=True, kw_only=True)
class RegionRow:
    """One region, or the total. What cannot be told is None or NaN, and a text says why."""

    region: str
    problem: str = ""
    """Why the row has no last week: the region is unreadable, or has not reported lately."""
    date: Day | None = None
    """The last day of its last report, and so of `last_week`."""
    recent: tuple[float, ...] = ()
    """The last weeks as reported, oldest first, up to the overview's date; NaN is unknown."""
    late: int = 0
    """How many of these are still waiting for reports."""
    last_week: float = math.nan
    week_before: float = math.nan
    nowcast: WeekEstimate | None = None
    population: float | None = None
    incidence: float = math.nan
    """Per 100,000, in the last week that is complete or nowcast, as on the Forecast tab."""
    trend: Trend | None = None
    forecast: WeekEstimate | None = None
    season: SeasonLevel | None = None
    season_withheld: Withheld | None = None
    alarm: WeekCheck | None = None
    """The test of the last week, or of an earlier one that alarmed while the last is incomplete."""
    alarm_weeks: int = 0
    """The weeks in a row with an alarm, of the last 52. It is 1 if the alarm is new."""
    flags: tuple[Flag, ...] = ()
    notes: tuple[str, ...] = ()

    def flagged(self, flag: Flag, note: str) -> Self:
        return replace(self, flags=(*self.flags, flag), notes=(*self.notes, note))
