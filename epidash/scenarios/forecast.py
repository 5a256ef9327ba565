"""The scenario of the Forecast tab, and of a report on a file of cases."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, Self

import pandas as pd
from pydantic import Field, field_validator

from epidash.cases import CaseData, CaseSeries, find_example
from epidash.cases.diseases import COVID, OMICRON
from epidash.cases.series import one_day
from epidash.cases.values.diseases import stated_disease
from epidash.errors import InputError, input_error
from epidash.i18n import N_
from epidash.inference.forecasting.calendar_weeks import Calendar, days_into_week
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.models.diseases import own_interval
from epidash.scenarios.data import DataScenario
from epidash.scenarios.past_forecast import PastForecast

MOST_WEEKS = 4
_OMICRON_FOUND = dt.date(2021, 11, 1)


class ForecastScenario(DataScenario):
    kind: Literal["forecast"] = "forecast"
    weeks: int = Field(default=MOST_WEEKS, ge=1, le=MOST_WEEKS, title=N_("Weeks ahead"))
    calendar: Calendar | None = None
    """The calendar that the forecast's weeks follow. None counts them from the last report."""
    disease: str | None = Field(default=None, max_length=80)
    """Takes the place of the data's own disease."""
    si_mean: float | None = None
    """With `si_sd`, takes the place of the disease's serial interval."""
    si_sd: float | None = None
    last_day: int | dt.date | None = None
    """Later counts are not used, only drawn."""
    incomplete_days: int | None = Field(default=None, ge=0, title=N_("Incomplete days"))
    """None has them detected."""
    seed: int = Field(default=0, ge=0, title=N_("Seed"))
    last_forecast: PastForecast | None = None
    """The forecast from the edition of the file before this one."""

    @field_validator("si_mean", "si_sd", "incomplete_days", mode="before")
    @classmethod
    def _is_a_number(cls, value: Any) -> Any:
        if isinstance(value, str):
            raise input_error("“{text}” is not a number of days. Correct it.", text=value)
        return value

    @classmethod
    def example(cls) -> Self:
        return cls(data=CaseData.from_series(find_example("ternopil").read()), weeks=2)

    def cases(self) -> CaseSeries:
        """The whole series, with the scenario's disease as it was on `last_day`."""
        cases = self.data.to_series()
        disease = stated_disease(self.disease, cases.frame.index) if self.disease else cases.disease
        is_early = isinstance(self.last_day, dt.date) and self.last_day < _OMICRON_FOUND
        return replace(cases, disease=COVID if disease == OMICRON and is_early else disease)

    def prepared(self) -> PreparedSeries:
        cases, last = self.cases(), self.last_day
        day = pd.Timestamp(last) if isinstance(last, dt.date) else last
        cases = cases if day is None else up_to(cases, day)
        return PreparedSeries(
            cases=cases, incomplete_days=self.incomplete_days, peers=self.peers(day)
        )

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
        reset |= {"regions": None, "lacks_regions": False, "last_forecast": None}
        return self.model_copy(update=reset)


KIND = ForecastScenario
