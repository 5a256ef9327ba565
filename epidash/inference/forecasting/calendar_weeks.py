"""A forecast week by week: in weeks from the last report on, or in ISO or MMWR weeks."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries, Regions
from epidash.cases.values.weeks import WEEK_SYSTEMS
from epidash.errors import input_error
from epidash.i18n import _, format_day
from epidash.inference.forecasting.ensemble import MOST_DAYS_AHEAD, Forecast, forecast_prepared
from epidash.inference.forecasting.nowcast_errors import with_nowcast_errors
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import by_week

Calendar = Literal["iso", "mmwr"]
_TELLING_REPORTS = 3  # so many reports of a week or longer show that a series is weekly


def forecast_weeks(
    cases: CaseSeries,
    weeks: int = 4,
    *,
    calendar: Calendar | None = None,
    regions: Regions | None = None,
    incomplete_days: int | None = None,
    seed: int = 0,
) -> Forecast:
    """Forecasts the next weeks, with the numbers of the Forecast tab.

    Args:
        cases: What `read_cases` or `Regions.named` returns.
        weeks: How many weeks to forecast, from 1 to 8. Skill has been tested up to 4.
        calendar: "iso" for weeks from Monday to Sunday, or "mmwr" for Sunday to Saturday. The first
            is then the week of the day after the last report, and includes the days that are
            reported already. None starts the first week on the day after the last report.
        regions: All regions of the same file, for the forecast to learn from.
        incomplete_days: How many of the last days to leave out. None has them detected or nowcast.
        seed: A whole number, 0 or more. The same seed gives the same paths.

    Returns:
        A forecast whose `samples` have a row for each week, under its last day, with the week's
        total, or the mean of a level.

    Raises:
        InputError: The series cannot be forecast, has no dates, or has weeks of its own that end on
            another day than the calendar's.
    """
    if not isinstance(weeks, int | np.integer) or not 1 <= 7 * weeks <= MOST_DAYS_AHEAD:
        raise input_error(
            "Forecast a whole number of periods from 1 to {most}.", most=MOST_DAYS_AHEAD // 7
        )
    peers = regions.peers if regions else None
    prepared = PreparedSeries(cases=cases, incomplete_days=incomplete_days, peers=peers)
    return in_weeks(forecast_prepared(prepared, 7 * weeks, seed), prepared, calendar, seed)


def in_weeks(
    forecast: Forecast, prepared: PreparedSeries, calendar: Calendar | None, seed: int
) -> Forecast:
    """Adds up a forecast of `prepared` by weeks. `seed` is the one that it was made with."""
    begun, form = days_into_week(prepared, calendar), prepared.cases.form
    if not begun:
        return replace(forecast, samples=by_week(forecast.samples, form))
    index = prepared.daily.index[-begun:].append(forecast.samples.index)[:-begun]
    paths = _from_week_start(forecast.samples.to_numpy(), prepared, begun, seed)[: len(index)]
    weeks = by_week(pd.DataFrame(paths, index), form).clip(lower=0)
    if forecast.samples.dtypes.iloc[0].kind == "i":
        weeks = weeks.round().astype(int)
    return Forecast(weeks, (*forecast.notes, *_doubts(prepared, begun)))


def days_into_week(prepared: PreparedSeries, calendar: Calendar | None) -> int:
    """How many days of the first forecast week the series covers already: 0 to 6."""
    if calendar is None:
        return 0
    if f"{calendar}-week" not in WEEK_SYSTEMS:
        raise input_error("Give the calendar as “iso” or “mmwr”.")
    last = prepared.daily.index[-1]
    if not isinstance(last, pd.Timestamp):
        raise input_error(
            "Calendar weeks need dates, and this series has day numbers. Count the weeks from the "
            "last report instead."
        )
    begun = (last.weekday() + 1 - WEEK_SYSTEMS[f"{calendar}-week"]) % 7
    lengths = (prepared.positions("end") - prepared.positions("start") + 1)[-_TELLING_REPORTS:]
    if begun and (prepared.cases.step_days == 7 or lengths.min() >= 7):
        raise input_error(
            "The counts are weekly, and their last week ends on {date}, but that {calendar} week "
            "ends on {end}. They cannot be split into other weeks. Count the weeks from the last "
            "report instead, or correct which day of its week each date is.",
            date=format_day(last),
            calendar=calendar.upper(),
            end=format_day(last + pd.Timedelta(days=(3 - begun) % 7 - 3)),
        )
    return begun


def week_name(last_day: pd.Timestamp) -> str:
    """Names the ISO or MMWR week that ends on this day, such as "2020-W53"."""
    # In both calendars a week belongs to the year of its middle day.
    middle = last_day - pd.Timedelta(days=3)
    return f"{middle.year}-W{(middle.day_of_year + 6) // 7:02}"


def _from_week_start(
    ahead: np.ndarray, prepared: PreparedSeries, begun: int, seed: int
) -> np.ndarray:
    """The paths `ahead` (days x paths) with the last `begun` days of the series before them."""
    series, count = prepared.nowcasted, ahead.shape[1]
    reported = prepared.daily.to_numpy()[-begun:, None]
    added = np.pad(prepared.nowcast_additions, [(begun, 0), (0, 0)])[-begun:]
    # A path has the same draw of the nowcast here as in `with_nowcast_errors`.
    known = reported + added[:, np.arange(count) % added.shape[1]]
    known = np.where(np.isnan(known), _usual_day(series), known)
    if not series.left_out:
        return np.vstack([known, ahead])
    # Days that are left out are as unknown as the days to come, so the paths must start earlier.
    late = min(series.left_out, begun)
    dates = series.reports.index[series.reports["complete"]]
    cases = replace(series.cases, frame=series.cases.frame.loc[: dates[-1]])
    days = series.left_out + len(ahead) - begun
    earlier = forecast_prepared(replace(series, cases=cases, incomplete_days=0), days, seed)
    paths = with_nowcast_errors(earlier.samples.to_numpy(), prepared)[series.left_out - late :]
    paths = np.vstack([known[: begun - late], paths])
    if series.cases.form != "level":
        # What has been reported of those days is the least that they can have.
        drawn = paths[begun - late : begun].sum(axis=0)
        paths[begun - 1] += (np.nansum(reported[-late:]) - drawn).clip(0)
    return paths


def _usual_day(series: PreparedSeries) -> float:
    return float(series.settled.dropna().iloc[-7:].mean())


def _doubts(prepared: PreparedSeries, begun: int) -> list[str]:
    """Says which of the first week's past days are not simply known."""
    notes, first = [], len(prepared.daily) - begun
    if prepared.nowcasted.settled.iloc[first:].hasnans:
        notes.append(
            _(
                "Days of the first week that have no report count as the mean of the last 7 "
                "reported days, so that week's range is too narrow."
            )
        )
    if ((prepared.positions("start") < first) & (prepared.positions("end") >= first)).any():
        notes.append(
            _(
                "One report covers days of the first week and of the week before. It is shared "
                "evenly among its days."
            )
        )
    return notes
