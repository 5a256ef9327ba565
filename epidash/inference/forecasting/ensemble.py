"""The forecast: runs the members on checked series, and blends them into sampled paths."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import HISTORY_DAYS
from epidash.cases.series import CaseSeries, days_from
from epidash.cases.units import Unit, form_of
from epidash.errors import InputError, input_error
from epidash.inference.forecasting.blend import blend
from epidash.inference.forecasting.draws import draw
from epidash.inference.forecasting.history import History, filter_together, peers_of
from epidash.inference.forecasting.members import project
from epidash.inference.forecasting.notes import TESTED_DAYS_AHEAD, at_year_end, forecast_notes
from epidash.inference.forecasting.nowcast_errors import with_nowcast_errors
from epidash.inference.forecasting.sampling import sample_paths
from epidash.inference.forecasting.seasonal.member import seasonal_member
from epidash.inference.preparation.days import as_daily, check_unit
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.seeds import check_seed

MOST_DAYS_AHEAD = 56
_YEAR_END_WIDENING = 1.3


@dataclass(frozen=True, eq=False)
class Forecast:
    """Sampled paths of the counts that will be reported.

    Attributes:
        samples: Whole counts, or values in the series' unit, with a row for each future day,
            indexed by date or day number, and 2,000 columns, each an equally likely path. Sum along
            a path before taking quantiles, or take the mean for a level such as a percentage.
        notes: Sentences that say what was made of faults in the data, and when to be careful.
    """

    samples: pd.DataFrame
    notes: tuple[str, ...]


def forecast(
    daily: pd.Series | CaseSeries, days: int, seed: int = 0, *, unit: Unit = "count"
) -> Forecast:
    """Forecasts the counts that will be reported on the days after the last date of `daily`.

    It learns from all past seasons of the series; `forecast_regions` also from other regions.

    Args:
        daily: New cases a day, indexed by date or day number, with at least 14 known days among
            the last 120. A blank or a missing date is an unknown count, and a negative value a
            correction. Spread weekly totals evenly over their days, as `CaseSeries.daily` does.
            Last days that look incomplete are left out, with a note. What `read_cases` returns
            may be given instead, and brings its unit, its population and its incomplete days.
        days: How many days to forecast, from 1 to 56. Skill has been tested up to 28.
        seed: A whole number, 0 or more. The same seed gives the same paths.
        unit: What a pandas Series holds: "count", "rate", "percent" or "other". The last two are
            levels, so a weekly value is repeated on its days and not spread over them.

    Returns:
        The sampled paths, and notes on the data.

    Raises:
        InputError: If the series is too short, has no cases, or is not one of daily counts.
    """
    if isinstance(daily, CaseSeries):
        return forecast_prepared(PreparedSeries(cases=daily), days, seed)
    check_unit(unit)
    check_request(days, seed)
    daily = as_daily(daily, form_of(unit))
    history = History(daily=daily.to_numpy(), last_day=daily.index[-1], form=form_of(unit))
    (paths,) = forecast_paths([history], days, seed)
    return _forecast(history, within_unit(paths, unit))


def forecast_prepared(prepared: PreparedSeries, days: int, seed: int = 0) -> Forecast:
    """Forecasts a prepared series. No path has more cases than its population has people left."""
    check_request(days, seed)
    history = History.of(prepared, peers_of(prepared))
    (paths,) = forecast_paths([history], days, seed)
    return _forecast(history, finished(paths, prepared), prepared.nowcast_notes)


def forecast_many(
    prepared: Mapping[str, PreparedSeries], days: int, seed: int = 0
) -> dict[str, Forecast]:
    """Gives each series the paths of `forecast_prepared`, and leaves out those that it refuses."""
    check_request(days, seed)
    histories, tables = {}, {}
    for name, series in prepared.items():
        if (key := (id(series.peers), series.cases.form, series.cases.per)) not in tables:
            tables[key] = peers_of(series)
        with suppress(InputError):
            histories[name] = History.of(series, tables[key]).checked()
    paths = forecast_paths(list(histories.values()), days, seed)
    return {
        name: _forecast(history, finished(drawn, prepared[name]), prepared[name].nowcast_notes)
        for (name, history), drawn in zip(histories.items(), paths, strict=True)
    }


def check_request(days: int, seed: int) -> None:
    if not isinstance(days, int | np.integer) or not 1 <= days <= MOST_DAYS_AHEAD:
        raise input_error("Forecast a whole number of days from 1 to {most}.", most=MOST_DAYS_AHEAD)
    check_seed(seed)


def forecast_paths(
    histories: Sequence[History], days: int, seed: int, *, seasonal: bool = True
) -> Iterator[np.ndarray]:
    """Each series' paths in its own unit, days x paths. They do not depend on the other series.

    Without the `seasonal` member, they show what that adds.
    """
    distinct = [dict.fromkeys(history.readings) for history in histories]
    drawn = _paths_as_read([one for own in distinct for one in own], days, seed, seasonal)
    for history, own in zip(histories, distinct, strict=True):
        by_reading = {reading: next(drawn) for reading in own}
        paths, count = by_reading[history], len(history.readings)
        for first, reading in enumerate(history.readings[1:], 1):
            paths[:, first::count] = by_reading[reading][:, first::count]
        yield paths


def _paths_as_read(
    histories: Sequence[History], days: int, seed: int, seasonal: bool
) -> Iterator[np.ndarray]:
    if not histories:
        return
    # Asking for fewer days must not change the numbers of the first ones.
    drawn = max(days, TESTED_DAYS_AHEAD)
    states, draws = filter_together(histories), draw(drawn, seed)
    presents = project(states, [history.silent_days for history in histories], drawn)
    seasons = seasonal_member(histories) if seasonal else [None] * len(histories)
    for history, present, season in zip(histories, presents, seasons, strict=True):
        widening = _YEAR_END_WIDENING if at_year_end(history.last_day) else 1.0
        part = blend(history, present, season) if season else None
        whole = history.form == "count"
        paths = sample_paths(history.state, present, part, draws, widening, whole)[:days]
        yield paths if whole else paths / history.scale


def within_unit(paths: np.ndarray, unit: Unit) -> np.ndarray:
    return paths.clip(max=100) if unit == "percent" else paths


def finished(paths: np.ndarray, prepared: PreparedSeries) -> np.ndarray:
    """The paths with the nowcast's uncertainty, and within the series' unit and population."""
    paths = with_nowcast_errors(paths, prepared)
    if np.isinf(prepared.most_cases):
        return within_unit(paths, prepared.cases.unit)
    # People can be infected again, but hardly within the months that a forecast looks at.
    left = prepared.most_cases - np.nansum(prepared.daily.to_numpy()[-HISTORY_DAYS:])
    if paths.sum(axis=0).max() <= left:
        return paths
    return np.diff(np.minimum(paths.cumsum(axis=0), left).astype(int), axis=0, prepend=0)


def as_samples(paths: np.ndarray, index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame(paths, index, pd.RangeIndex(paths.shape[1], name="path"), copy=False)


def _forecast(history: History, paths: np.ndarray, nowcast_notes: Sequence[str] = ()) -> Forecast:
    samples = as_samples(paths, days_from(history.last_day, len(paths) + 1)[1:])
    notes = forecast_notes(history, len(paths), is_nowcast=bool(nowcast_notes))
    return Forecast(samples, (*nowcast_notes, *notes))
