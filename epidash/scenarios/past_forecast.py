"""A forecast from an earlier edition of the data, kept to be compared with what followed."""

import datetime as dt
from typing import Annotated, Self

import pandas as pd
from pydantic import Field

from epidash.cases import CaseSeries
from epidash.cases.series import one_day
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import RANGE_LEVELS, ranges
from epidash.scenarios.base import Part

_Ranges = Annotated[list[float], Field(min_length=len(RANGE_LEVELS), max_length=len(RANGE_LEVELS))]


class PastForecast(Part):
    file: str = Field(default="", max_length=300)
    """The earlier file, or nothing if the data itself shows what was known on `last_day`."""
    last_day: Annotated[int, Field(strict=True, ge=-(10**6), le=10**6)] | dt.date
    last_week: float | None
    """The value of the week up to `last_day`, as it had been reported then."""
    days: int = Field(ge=1, le=7)
    """The days in each period: 7, unless fewer have passed."""
    periods: list[_Ranges] = Field(min_length=1, max_length=4)
    """For each period after `last_day`, the median and the 50, 80 and 95% ranges."""
    rate_population: float | None = None
    """The population by which a rate was turned into counts, if it was."""

    @classmethod
    def of(cls, then: PreparedSeries, weeks: int, seed: int, until: Day, file: str = "") -> Self:
        """Forecasts the series as it was `then`, and keeps the periods that end by `until`."""
        last = then.daily.index[-1]
        passed = int((until - last) // one_day(then.daily.index))
        days, samples = min(passed, 7), forecast_prepared(then, 7 * weeks, seed).samples
        sums = samples.iloc[:passed].rolling(days).sum().iloc[days - 1 :: days].round(9)
        last_week = then.by_seven_days(then.daily).iloc[-1]
        return cls(
            file=file[:300],
            last_day=last.date() if then.cases.dated else int(last),
            last_week=None if pd.isna(last_week) else last_week,
            days=days,
            periods=ranges(sums / days if then.cases.form == "level" else sums).to_numpy().tolist(),
            rate_population=_rate_population(then.cases),
        )

    @property
    def origin(self) -> Day:
        """`last_day` as it stands in the index of a series."""
        return self.last_day if isinstance(self.last_day, int) else pd.Timestamp(self.last_day)

    def table(self) -> pd.DataFrame:
        """The median and the ranges, indexed by each period's last day."""
        length = self.days * one_day(pd.Index([self.origin]))
        ends = [self.origin + (place + 1) * length for place in range(len(self.periods))]
        return pd.DataFrame(self.periods, ends, list(RANGE_LEVELS))

    def days_after(self, other: Self) -> int:
        """The days by which this forecast is the later one."""
        own, others = (
            day if isinstance(day, int) else day.toordinal()
            for day in (self.last_day, other.last_day)
        )
        return own - others

    def precedes(self, now: PreparedSeries) -> bool:
        """Whether the series is in the same unit, and covers the first period."""
        if self.rate_population != _rate_population(now.cases):
            return False
        is_dated = isinstance(self.last_day, dt.date)
        return is_dated == now.cases.dated and self.table().index[0] in now.daily.index


def _rate_population(cases: CaseSeries) -> float | None:
    return cases.population if cases.per and cases.form == "count" else None
