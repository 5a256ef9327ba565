"""The nowcast of a prepared series as totals of days or weeks, beside what has been reported."""

import numpy as np
import pandas as pd

from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import ranges

# From this difference between the expected and the reported count, a nowcast is worth showing.
_NOTICEABLE = 0.02


def final_totals(prepared: PreparedSeries, days: int) -> pd.DataFrame:
    """Draws of the final total of the `days` days up to each recent day: days x draws.

    It has the days from the first that the nowcast changes, and none without a nowcast. A total
    is NaN if one of its days is blank.
    """
    daily, nowcast = prepared.daily, prepared.nowcast
    if nowcast is None:
        return pd.DataFrame(index=daily.index[:0], columns=[0], dtype=float)
    added = prepared.nowcast_additions
    first = len(daily) - len(added)
    running = np.pad(added.cumsum(axis=0), [(days, 0), (0, 0)])
    reported = daily.rolling(days).sum().iloc[first:]
    totals = reported.to_numpy()[:, None] + running[days:] - running[:-days]
    return pd.DataFrame(totals.round(6), reported.index)


def final_counts(prepared: PreparedSeries, days: int) -> pd.DataFrame:
    """The nowcast of the `days` days up to each recent day, for the days that `final_totals` has.

    The columns are `reported`, `expected` (the mean, which the trend, R and the forecast use),
    `median`, `lower_50`, `upper_50`, `lower_95`, `upper_95`, and `is_open`: whether the count is
    still incomplete or is expected to change noticeably.
    """
    totals = final_totals(prepared, days).dropna()
    reported = prepared.daily.rolling(days).sum().round(6)[totals.index]
    table = pd.DataFrame({"reported": reported, "expected": totals.mean(axis=1)})
    table = table.join(ranges(totals).drop(columns=["lower_80", "upper_80"]))
    least = 0.5 if prepared.cases.form == "count" else 0
    changes = (table["expected"] - reported).abs() > np.maximum(_NOTICEABLE * reported.abs(), least)
    return table.assign(is_open=changes | ~table.index.isin(prepared.settled.index))


def open_periods(prepared: PreparedSeries, days: int, skip: int = 0) -> pd.DataFrame:
    """The rows of `final_counts` for periods before the last `skip` days, from the first open."""
    table = final_counts(prepared, days)
    table = table[table.index.isin(prepared.daily.index[-1 - skip :: -days])]
    return table[table["is_open"].cummax()].drop(columns="is_open")
