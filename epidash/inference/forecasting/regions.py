"""The forecast of every region in a table."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from epidash.cases.series import days_from, one_day
from epidash.cases.units import Unit, form_of
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_day
from epidash.inference.forecasting.ensemble import (
    MOST_DAYS_AHEAD,
    Forecast,
    as_samples,
    check_request,
    forecast_paths,
    within_unit,
)
from epidash.inference.forecasting.history import History, epoch_day, weekly_sums
from epidash.inference.forecasting.notes import forecast_notes
from epidash.inference.forecasting.revisions import with_usual_revisions
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries
from epidash.inference.preparation.days import check_size, check_unit, regular_table
from epidash.inference.preparation.repairs import LONGEST_SILENCE
from epidash.inference.ranges import weekly_paths

_LONGEST_PAUSE = 56  # days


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
    check_unit(unit)
    table, step = regular_table(table)
    if not isinstance(periods, int | np.integer) or not 1 <= periods * step <= MOST_DAYS_AHEAD:
        raise input_error(
            "Forecast a whole number of periods from 1 to {most}.", most=MOST_DAYS_AHEAD // step
        )
    check_request(days := periods * step, seed)
    form = form_of(unit)
    check_size(table.to_numpy(), form)
    index = days_from(table.index[-1], days + 1)[step::step]
    results = {}
    for pause, histories in _histories(table, step, unit, earlier).items():
        drawn = forecast_paths(list(histories.values()), pause + days, seed)
        for (region, history), paths in zip(histories.items(), drawn, strict=True):
            paths = within_unit(paths[pause:], unit)
            samples = as_samples(weekly_paths(paths, form) if step == 7 else paths, index)
            notes = forecast_notes(history, pause + days)
            if pause:
                text = _("The reports end on {date}, so the forecast starts from there.")
                notes.insert(0, text.format(date=format_day(history.last_day)))
            results[region] = Forecast(samples, tuple(notes))
    return {region: results[region] for region in table.columns if region in results}


def _histories(
    table: pd.DataFrame, step: int, unit: Unit, earlier: Sequence[pd.DataFrame]
) -> dict[int, dict[Hashable, History]]:
    """The regions that can be forecast, by the days of a long pause that ends their reports."""
    form, last = form_of(unit), table.index[-1]
    values = with_usual_revisions(table, step, earlier)
    daily = values.repeat(step, axis=0) / (1 if form == "level" else step)
    dated = isinstance(last, pd.Timestamp)
    peers = WeeklySeries(weekly_sums(daily, form), epoch_day(last), dated, form == "count")
    histories: dict[int, dict[Hashable, History]] = defaultdict(dict)
    for region, column in zip(table.columns, np.ascontiguousarray(daily.T), strict=True):
        silence = int(np.argmax(~np.isnan(column[::-1])))
        pause = silence if LONGEST_SILENCE < silence <= _LONGEST_PAUSE else 0
        history = History(
            daily=column[: column.size - pause],
            last_day=last - pause * one_day(table.index) if pause else last,
            form=form,
            peers=peers,
        )
        with suppress(InputError):
            histories[pause][region] = history.checked()
    return histories
