"""How the forecast would have done on a series' own past, against a forecast of no change."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import HISTORY_DAYS
from epidash.cases.units import Form
from epidash.errors import InputError
from epidash.inference.forecasting.ensemble import (
    Forecast,
    check_request,
    forecast_many,
    forecast_paths,
)
from epidash.inference.forecasting.history import History
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.inference.ranges import weekly_paths
from epidash.inference.scores import HUB_LEVELS, interval_holds, weighted_interval_score

MOST_ORIGINS = 52
_FEWEST_DAYS = 21  # the baseline needs changes between weeks
_BASELINE_PATHS = 2000


@dataclass(frozen=True, eq=False)
class Backtest:
    """Past forecasts with their outcomes.

    `targets` has a row per past forecast of a week whose outcome is known.
    Its columns are `origin`, `weeks_ahead`, `week_end`, `observed`, `score` and `baseline_score`.
    """

    targets: pd.DataFrame
    quantiles: np.ndarray  # targets x HUB_LEVELS

    def summary(self) -> pd.DataFrame:
        """Skill and coverage by weeks ahead; a `relative_score` below 1 beats the baseline."""
        observed = self.targets["observed"].to_numpy(dtype=float)
        groups = self.targets.assign(
            held_50=interval_holds(self.quantiles, observed, 0.5),
            held_95=interval_holds(self.quantiles, observed, 0.95),
        ).groupby("weeks_ahead")
        baseline = groups["baseline_score"].sum()
        return pd.DataFrame(
            {
                "forecasts": groups.size(),
                "relative_score": groups["score"].sum() / baseline.where(baseline > 0),
                "held_50": groups["held_50"].mean(),
                "held_95": groups["held_95"].mean(),
            }
        )


def backtest(
    daily: pd.Series,
    weeks: int,
    origins: Sequence[int],
    *,
    seed: int = 0,
    form: Form = "count",
    peers: WeeklySeries | None = None,
    seasonal: bool = True,
) -> Backtest:
    """Forecasts from each position in `origins`, seeing `daily` and `peers` up to that day only.

    This is for benchmarks on bare series. Without `seasonal`, only the present members take part.
    """
    check_request(7 * weeks, seed)
    values, histories = daily.to_numpy(), {}
    for origin in origins:
        if values.size <= origin + 7:
            continue
        known, day = values[: origin + 1], daily.index[origin]
        with suppress(InputError):  # too little was known then, so no forecast would have been made
            histories[origin] = History(daily=known, last_day=day, form=form, peers=peers).checked()
    paths = forecast_paths(list(histories.values()), 7 * weeks, seed, seasonal=seasonal)
    baselines = (baseline_quantiles(values[: origin + 1], weeks) for origin in histories)
    return _scored(daily, zip(histories, paths, baselines, strict=True), form)


def backtest_prepared(prepared: PreparedSeries, weeks: int, seed: int = 0) -> Backtest:
    """Judges the forecasts from the last report by each week before the end, for up to a year."""
    week_ends = prepared.positions("end")[-1] - 7 * np.arange(MOST_ORIGINS, 0, -1)
    made = past_forecasts(prepared, week_ends[week_ends + 7 < len(prepared.settled)], weeks, seed)
    forecasts = (
        (len(then.daily) - 1, result.samples.to_numpy(), _fair_baseline(then, weeks))
        for then, result in made
    )
    return _scored(prepared.settled, forecasts, prepared.cases.form)


def past_forecasts(
    prepared: PreparedSeries, positions: np.ndarray, weeks: int, seed: int
) -> list[tuple[PreparedSeries, Forecast]]:
    """The series as it stood at the last report by each position in `daily`, and its forecast.

    Between two reports a day's count is a share of the later one, which was not yet known. Days
    on which no forecast could have been made are left out.
    """
    report_days = prepared.positions("end")
    latest = np.searchsorted(report_days, positions, side="right") - 1
    series = {}
    for day in prepared.daily.index[np.unique(report_days[latest[latest >= 0]])]:
        with suppress(InputError):
            series[str(day)] = _as_on(prepared, day)
    made = forecast_many(series, 7 * weeks, seed)
    return [(series[day], result) for day, result in made.items()]


def lacks_past_delays(prepared: PreparedSeries) -> bool:
    """Whether the last days are always incomplete, but the file does not show how they stood."""
    cases = prepared.cases
    is_late = prepared.nowcast is not None or cases.complete_until is not None
    return is_late and cases.triangle is None and prepared.incomplete_days is None


def _as_on(prepared: PreparedSeries, day: Day) -> PreparedSeries:
    """The peers stay whole, since a forecast reads none of their later weeks."""
    then = replace(prepared, cases=up_to(prepared.cases, day))
    # Today's final counts of the days that were then incomplete would give the future away.
    if then.cases.triangle is None and (prepared.nowcast or lacks_past_delays(prepared)):
        return replace(then, incomplete_days=prepared.late_days)
    return then


def _fair_baseline(then: PreparedSeries, weeks: int) -> np.ndarray | None:
    """No change from the last week that the forecast could use."""
    series = then.nowcasted
    skipped = round(series.left_out / 7)
    quantiles = baseline_quantiles(series.settled.to_numpy(), skipped + weeks)
    return None if quantiles is None else quantiles[skipped:]


def _scored(
    daily: pd.Series, forecasts: Iterable[tuple[int, np.ndarray, np.ndarray | None]], form: Form
) -> Backtest:
    """Scores the paths and the baseline's quantiles from each position of the complete days."""
    values, rows, quantiles, averaged = daily.to_numpy(), [], [], 7 if form == "level" else 1
    for origin, paths, baseline in forecasts:
        if baseline is None:
            continue
        observed = weekly_paths(values[origin + 1 :][: len(paths), None], form)[:, 0].round(6)
        ours = np.quantile(np.sort(weekly_paths(paths, form)), HUB_LEVELS, axis=1).T
        for week in np.flatnonzero(observed >= 0).tolist():
            scores = weighted_interval_score(
                [ours[week], baseline[week] / averaged], observed[week]
            )
            week_end = daily.index[origin + 7 * (week + 1)]
            rows.append((daily.index[origin], week + 1, week_end, observed[week], *scores))
            quantiles.append(ours[week])
    columns = ["origin", "weeks_ahead", "week_end", "observed", "score", "baseline_score"]
    table = pd.DataFrame(rows, columns=columns)
    return Backtest(table, np.reshape(quantiles, (-1, HUB_LEVELS.size)))


def baseline_quantiles(daily: np.ndarray, weeks: int) -> np.ndarray | None:
    """The hub's baseline: the last week's total, plus past weekly changes of either sign."""
    recent = daily[-HISTORY_DAYS:]
    by_week = np.ma.masked_invalid(recent[recent.size % 7 :].reshape(-1, 7))
    totals = 7 * by_week.mean(axis=1).compressed()
    totals = totals[totals >= 0]
    if 7 * totals.size < _FEWEST_DAYS:
        return None
    changes = np.diff(totals)
    steps = np.quantile(np.append(changes, -changes), np.linspace(0, 1, _BASELINE_PATHS))
    paths = np.random.default_rng(0).permuted(np.tile(steps, (weeks, 1)), axis=1).cumsum(axis=0)
    spread = np.quantile(paths, HUB_LEVELS, axis=1).T
    return (totals[-1] + (spread - spread[:, ::-1]) / 2).clip(0)
