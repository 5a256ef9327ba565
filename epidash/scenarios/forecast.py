"""The scenario of the Forecast tab, and of a report on a file of cases."""

from contextlib import suppress
from typing import Literal, Self

from pydantic import Field

from epidash.cases.series import one_day
from epidash.errors import InputError
from epidash.i18n import N_
from epidash.inference.forecasting.calendar_weeks import Calendar, days_into_week
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.diseases import own_interval
from epidash.scenarios.data import example_data
from epidash.scenarios.past_forecast import PastForecast
from epidash.scenarios.series import SeriesScenario

MOST_WEEKS = 4


class ForecastScenario(SeriesScenario):
    kind: Literal["forecast"] = "forecast"
    weeks: int = Field(default=MOST_WEEKS, ge=1, le=MOST_WEEKS, title=N_("Weeks ahead"))
    calendar: Calendar | None = None
    """The calendar that the forecast's weeks follow. None counts them from the last report."""
    last_forecast: PastForecast | None = None
    """The forecast from the edition of the file before this one."""

    @classmethod
    def example(cls) -> Self:
        return cls(**example_data("ternopil"), weeks=2)

    def past_forecast(self, now: PreparedSeries) -> PastForecast | None:
        """The forecast from the last edition, or else from what was known a week before `now`."""
        if self.last_forecast and self.last_forecast.precedes(now):
            return self.last_forecast
        last = now.daily.index[-1]
        day = last - 7 * one_day(now.daily.index)
        if now.cases.as_known_on(day).triangle is None:
            return None
        changes = {"last_day": day.date() if now.cases.dated else int(day), "incomplete_days": None}
        with suppress(InputError):
            then = self.model_copy(update=changes).prepared()
            return PastForecast.of(then, self.weeks, self.seed, last)
        return None

    def check(self) -> None:
        own_interval(self.si_mean, self.si_sd)
        prepared = self.prepared()
        days_into_week(prepared, self.calendar)
        forecast_prepared(prepared, 7 * self.weeks, self.seed)

    def without_uploads(self) -> Self:
        if self.has_bundled_data():
            return self.model_copy(update={"last_forecast": None})
        reset = {"data": self.example().data, "last_day": None, "incomplete_days": None}
        others = {"regions": None, "lacks_regions": False, "last_forecast": None}
        return self.model_copy(update=reset | others)


KIND = ForecastScenario
