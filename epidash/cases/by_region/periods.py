"""Puts the counts of several series on the same periods."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from epidash.cases.counts.steps import day_numbers, time_index
from epidash.cases.series import MONTH, STOCKS, CaseSeries


def last_days(series: CaseSeries) -> np.ndarray:
    """Returns the last day of each row's period, as a day number."""
    index = series.frame.index
    if series.step_days == MONTH and isinstance(index, pd.DatetimeIndex):
        return day_numbers(index + pd.offsets.MonthEnd(0))
    is_start = series.date_marks == "start" and series.main not in STOCKS
    return day_numbers(index) + (series.step_days - 1) * is_start


def per_day(series: CaseSeries, first: int, days: int) -> np.ndarray:
    """Returns `CaseSeries.daily` of the main column on `days` days from the day number `first`.

    A first count that holds all earlier cases is left blank.
    """
    is_backlog = series.main in series.since_previous and series.opens_with_backlog
    spans, spread = series.spans(series.main)[int(is_backlog) :], np.full(days, np.nan)
    if spans:
        values = spans.by_day(series.form == "level")
        places = np.arange(len(values)) + day_numbers(pd.Index(spans.first[:1]))[0] - first
        is_within = (places >= 0) & (places < days)
        spread[places[is_within]] = values[is_within]
    return spread


def weekly_table(series: Mapping[str, CaseSeries]) -> pd.DataFrame:
    """Returns a row for each week under its last day, and a column for each series.

    The weeks end on the weekday on which most of the series end. A week that a series does not
    cover in full is blank. Levels are averaged over the days that have one.
    """
    spans = [last_days(own)[[0, -1]] - (own.step_days - 1, 0) for own in series.values()]
    usual = Counter(int(last) for _first, last in spans).most_common(1)[0][0]
    last = usual + (int(np.max(spans)) - usual) // 7 * 7
    weeks = max((last + 1 - int(np.min(spans))) // 7, 0)
    table = np.full((weeks, len(series)), np.nan)
    for place, own in enumerate(series.values()):
        days = per_day(own, last + 1 - 7 * weeks, 7 * weeks).reshape(weeks, 7)
        if own.form == "level":
            known = np.count_nonzero(~np.isnan(days), axis=1)
            np.divide(np.nansum(days, axis=1), known, out=table[:, place], where=known > 0)
        else:
            table[:, place] = days.sum(axis=1)
    index = time_index(last - 7 * np.arange(weeks)[::-1], next(iter(series.values())).dated)
    return pd.DataFrame(table.round(8), index, pd.Index(list(series), name="region"))
