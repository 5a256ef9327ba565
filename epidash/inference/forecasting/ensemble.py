"""The forecast: checks a series, runs the ensemble on it and says what it made of the data."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import HISTORY_DAYS, count_scale, runs_of
from epidash.cases.series import CaseSeries, days_from
from epidash.cases.units import Form, Unit, form_of
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_day, format_range
from epidash.inference.forecasting.kalman import kalman_filter
from epidash.inference.forecasting.nowcast_errors import with_nowcast_errors
from epidash.inference.forecasting.sampling import sample_paths
from epidash.inference.preparation.days import as_daily
from epidash.inference.preparation.repairs import RepairedCounts, repair
from epidash.inference.preparation.series import PreparedSeries

MOST_DAYS_AHEAD = 56
TESTED_DAYS_AHEAD = 28
_YOUNG = 0.3
_NOTED_DAYS = 21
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
    if unit not in get_args(Unit):
        raise input_error("Give the unit as one of: {choices}.", choices=", ".join(get_args(Unit)))
    form = form_of(unit)
    return _within_unit(forecast_daily(as_daily(daily, form), days, seed, form=form), unit)


def _within_unit(result: Forecast, unit: Unit) -> Forecast:
    return replace(result, samples=result.samples.clip(upper=100)) if unit == "percent" else result


def forecast_prepared(prepared: PreparedSeries, days: int, seed: int = 0) -> Forecast:
    """Forecasts a prepared series. No path has more cases than its population has people left."""
    series = prepared.nowcasted
    result = forecast_daily(series.daily, days, seed, series.left_out, series.cases.form)
    if prepared.nowcast:
        paths = with_nowcast_errors(result.samples.to_numpy(), prepared)
        samples = pd.DataFrame(paths, result.samples.index, result.samples.columns)
        result = Forecast(samples, (*prepared.nowcast_notes, *result.notes))
    if np.isinf(prepared.most_cases):
        return _within_unit(result, prepared.cases.unit)
    # People can be infected again, but hardly within the months that a forecast looks at.
    left = prepared.most_cases - prepared.daily.iloc[-HISTORY_DAYS:].sum()
    running = np.minimum(result.samples.to_numpy().cumsum(axis=0), left).astype(int)
    samples = pd.DataFrame(np.diff(running, axis=0, prepend=0), result.samples.index)
    return replace(result, samples=samples)


def forecast_many(
    prepared: Mapping[str, PreparedSeries], days: int, seed: int = 0
) -> dict[str, Forecast]:
    """Gives each series the paths of `forecast_prepared`, and leaves out those that it refuses."""
    check_request(days, seed)
    results = {}
    for name, series in prepared.items():
        with suppress(InputError):
            results[name] = forecast_prepared(series, days, seed)
    return results


def check_request(days: int, seed: int) -> None:
    if not isinstance(days, int | np.integer) or not 1 <= days <= MOST_DAYS_AHEAD:
        raise input_error("Forecast a whole number of days from 1 to {most}.", most=MOST_DAYS_AHEAD)
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise input_error("The seed must be a whole number, 0 or more.")


def forecast_daily(
    daily: pd.Series,
    days: int,
    seed: int = 0,
    incomplete_days: int | None = None,
    form: Form = "count",
) -> Forecast:
    """Forecasts a series with a row for every day, without its last `incomplete_days`.

    None has them detected.
    """
    check_request(days, seed)
    scale = count_scale(daily.to_numpy(), form)
    # Late reports do not lower a level.
    incomplete_days = incomplete_days or 0 if form == "level" else incomplete_days
    counts = daily.to_numpy() if form == "count" else (scale * daily.to_numpy()).round(6)
    repaired = repair(counts, incomplete_days)
    widening = _YEAR_END_WIDENING if _at_year_end(daily.index) else 1.0
    state = kalman_filter(repaired)
    # Asking for fewer days must not change the numbers of the first ones.
    drawn = max(days, TESTED_DAYS_AHEAD)
    paths = sample_paths(state, drawn, widening, np.random.default_rng(seed), form == "count")
    paths = paths[:days] if form == "count" else paths[:days] / scale
    samples = pd.DataFrame(paths, days_from(daily.index[-1], days + 1)[1:]).rename_axis(
        columns="path"
    )
    notes = _notes(daily, repaired, days)
    if state.youth > _YOUNG:
        notes.append(
            _(
                "The numbers have surged only lately, so the past is a poor guide. "
                "Such outbreaks often exceed even the 95% range."
            )
        )
    return Forecast(samples, tuple(notes))


def _at_year_end(index: pd.Index) -> bool:
    """From 20 December to 7 January holidays upset both contacts and reporting in many places."""
    if not isinstance(index, pd.DatetimeIndex):
        return False
    return not (1, 7) < (index[-1].month, index[-1].day) < (12, 20)


def _listed_days(days: pd.Index, flags: np.ndarray) -> str:
    """The flagged days. A run of them, such as the week of one report, is named by its ends."""
    texts = []
    for run in runs_of(flags):
        named = list(map(format_day, days[run]))
        span = format_range(named[0], named[-1])
        texts += [span] if len(named) > 3 else named
    return "; ".join(texts)


def _notes(daily: pd.Series, repaired: RepairedCounts, days: int) -> list[str]:
    recent = daily.iloc[-min(_NOTED_DAYS, repaired.counts.size) :]
    corrections = recent.to_numpy() < 0
    faults = {
        _("Negative counts were read as corrections, not as a fall in cases: {dates}."): (
            corrections
        ),
        _("Unusually low counts were read as missed or delayed reports: {dates}."): (
            repaired.dips[-recent.size :] & ~corrections
        ),
        _(
            "Unusually high counts were read as backlogs and given less weight: {dates}. "
            "If they are new cases, the forecast is too low."
        ): repaired.spikes[-recent.size :],
    }
    notes = [
        text.format(dates=_listed_days(recent.index, flags))
        for text, flags in faults.items()
        if flags.any()
    ]
    if repaired.incomplete_days:
        notes.append(
            _(
                "The counts from {date} on were left out as incomplete. "
                "If they are complete, the forecast is too high."
            ).format(date=format_day(daily.index[-repaired.incomplete_days]))
        )
    if _at_year_end(daily.index):
        notes.append(
            _(
                "Holidays upset reporting at the turn of the year: a fall may not be real, and the "
                "forecast's ranges are wider."
            )
        )
    if days > TESTED_DAYS_AHEAD:
        notes.append(_("Forecasts beyond four weeks have not been tested."))
    return notes
