"""A series by weeks, as alarms and seasons take it."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from epidash.cases.series import CaseSeries
from epidash.cases.units import Unit, form_of
from epidash.errors import input_error
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries


@dataclass(frozen=True, eq=False)
class Weeks:
    """The weeks back from a series' last day. Arrays have an entry for each, oldest first."""

    ends: pd.Index
    values: np.ndarray  # as reported: the total of the known days, or a level's mean
    complete: np.ndarray  # whether all days are known, and no more reports are expected
    late: int  # how many of the last weeks have days whose reports are still to come
    final: np.ndarray | None  # the nowcast's draws of the last week
    unit: Unit

    @classmethod
    def of(cls, prepared: PreparedSeries) -> Self:
        """Raises an `InputError` if the series has no whole week, as when it is monthly."""
        if has_no_cases(prepared.cases):
            table, late = _weeks_of_zeros(prepared.cases), 0
        else:
            table, late = prepared.weeks(), -(-prepared.left_out // 7)
        if table.empty:
            raise input_error("There is less than a week of data. Wait for more reports.")
        values, complete = table["cases"].to_numpy(), table["complete"].to_numpy()
        final = _last_week_draws(prepared) if late else None
        return cls(table.index, values, complete, late, final, prepared.cases.unit)

    @property
    def are_counts(self) -> bool:
        return form_of(self.unit) == "count"

    @property
    def last(self) -> Day:
        return self.ends[-1]


def has_no_cases(cases: CaseSeries) -> bool:
    """Whether a daily or weekly series has nothing but zeros, which is a finding and no fault."""
    values = cases.column("new_cases").to_numpy()
    return cases.step_days <= 7 and not (np.abs(values) > 0).any() and bool((values == 0).any())


def _weeks_of_zeros(cases: CaseSeries) -> pd.DataFrame:
    daily = cases.daily()
    totals = daily.rolling(7).sum().iloc[len(daily) % 7 + 6 :: 7]
    return pd.DataFrame({"cases": totals, "complete": totals.notna()})


def _last_week_draws(prepared: PreparedSeries) -> np.ndarray | None:
    if prepared.nowcast is None:
        return None
    reports = prepared.reports[prepared.positions("end") >= len(prepared.daily) - 7]
    draws = prepared.nowcast.recent.reindex(reports.index).to_numpy()
    return np.where(np.isnan(draws), reports[["value"]].to_numpy(), draws).sum(axis=0)
