"""What the forecast and the plan share, so that both start from the same prepared series."""

import datetime as dt
from dataclasses import replace
from typing import Any

import pandas as pd
from pydantic import Field, field_validator

from epidash.cases import CaseSeries
from epidash.cases.diseases import COVID, OMICRON
from epidash.cases.values.diseases import stated_disease
from epidash.errors import input_error
from epidash.i18n import N_
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.scenarios.data import DataScenario

_OMICRON_FOUND = dt.date(2021, 11, 1)


class SeriesScenario(DataScenario):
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

    @field_validator("si_mean", "si_sd", "incomplete_days", mode="before")
    @classmethod
    def _is_a_number(cls, value: Any) -> Any:
        if isinstance(value, str):
            raise input_error("“{text}” is not a number of days. Correct it.", text=value)
        return value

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
