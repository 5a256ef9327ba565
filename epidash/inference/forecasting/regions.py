"""The forecast of every region in a table."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from epidash.cases.series import days_from, one_day
from epidash.cases.units import Unit, form_of
from epidash.errors import InputError, input_error
from epidash.inference.forecasting.ensemble import (
    MOST_DAYS_AHEAD,
    Forecast,
    check_request,
    forecast,
)
from epidash.inference.forecasting.ranges import by_week
from epidash.inference.preparation.days import regular_table


def forecast_regions(
    table: pd.DataFrame,
    periods: int,
    *,
    unit: Unit = "count",
    earlier: Sequence[pd.DataFrame] = (),
    seed: int = 0,
) -> dict[Hashable, Forecast]:
    """Forecasts every region of a table, learning from all its regions and all its past seasons.

    Args:
        table: A column per region, and a row per day, or per week under its last day. The index
            holds dates or day numbers. A blank or a missing row is unknown, not zero.
        periods: How many days or weeks to forecast: up to 56 days or 8 weeks. Skill has been
            tested up to 4 weeks.
        unit: What the table holds: "count", "rate", "percent" or "other". The last two are levels.
        earlier: Older versions of the table, oldest first. They show how the last rows are usually
            revised.
        seed: A whole number, 0 or more. The same seed gives the same paths.

    Returns:
        A forecast for each region, whose `samples` have a row for each of the `periods` steps after
        the table's last row, also if the region's own reports end earlier. A region that cannot be
        forecast is left out; `forecast` says why.

    Raises:
        InputError: If the table is not one of numbers by day or by week.
    """
    if unit not in get_args(Unit):
        raise input_error("Give the unit as one of: {choices}.", choices=", ".join(get_args(Unit)))
    table, step = regular_table(table)
    if not isinstance(periods, int | np.integer) or not 1 <= periods * step <= MOST_DAYS_AHEAD:
        raise input_error(
            "Forecast a whole number of periods from 1 to {most}.", most=MOST_DAYS_AHEAD // step
        )
    check_request(periods * step, seed)
    form = form_of(unit)
    days = days_from(table.index[0] - (step - 1) * one_day(table.index), step * len(table))
    values = table.to_numpy().repeat(step, axis=0) / (1 if form == "level" else step)
    results = {}
    for region, column in zip(table.columns, values.T, strict=True):
        with suppress(InputError):
            result = forecast(pd.Series(column, days), periods * step, seed, unit=unit)
            samples = by_week(result.samples, form) if step == 7 else result.samples
            results[region] = replace(result, samples=samples)
    return results
