"""How the forecast would have done on a series' own past, against a forecast of no change."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import HISTORY_DAYS
from epidash.cases.units import Form
from epidash.errors import InputError
from epidash.inference.forecasting.ensemble import check_request, forecast_paths
from epidash.inference.forecasting.history import History, peers_of
from epidash.inference.forecasting.ranges import weekly_paths
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries
from epidash.inference.preparation.series import PreparedSeries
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
    complete_days: int | None = None,
    form: Form = "count",
    peers: WeeklySeries | None = None,
    seasonal: bool = True,
) -> Backtest:
    """Forecasts from each position in `origins`, seeing `daily` and `peers` up to that day only.

    Outcomes come from the first `complete_days` of `daily`. Without `seasonal`, only the present
    members take part.
    """
    check_request(7 * weeks, seed)
    values, histories = daily.to_numpy(), {}
    outcomes, tables = values[:complete_days], {}
    for origin in sorted(origins, reverse=True):
        if outcomes.size <= origin + 7:
            continue
        history = History(daily=values[: origin + 1], last_day=daily.index[origin], form=form)
        # A pool knows what it had learnt by each week, so the latest serves all earlier origins.
        if not peers and origin % 7 not in tables:
            tables[origin % 7] = history.as_table()
        with suppress(InputError):  # too little was known then, so no forecast would have been made
            histories[origin] = replace(history, peers=peers or tables[origin % 7]).checked()
    histories = dict(reversed(histories.items()))
    paths = forecast_paths(list(histories.values()), 7 * weeks, seed, seasonal=seasonal)
    return _scored(daily.iloc[:complete_days], zip(histories, paths, strict=True), form)


def _scored(daily: pd.Series, forecasts: Iterable[tuple[int, np.ndarray]], form: Form) -> Backtest:
    """Scores the paths that were drawn at each position of the complete days."""
    values, rows, quantiles, averaged = daily.to_numpy(), [], [], 7 if form == "level" else 1
    for origin, paths in forecasts:
        observed = weekly_paths(values[origin + 1 :][: len(paths), None], form)[:, 0].round(6)
        baseline = baseline_quantiles(values[: origin + 1], len(paths) // 7)
        if baseline is None:
            continue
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


def backtest_prepared(prepared: PreparedSeries, weeks: int, seed: int = 0) -> Backtest:
    """Forecasts from the last report by each week before the end, for up to a year.

    Between two reports a day's count is a share of the later one, which was not yet known.
    """
    daily, report_days = prepared.daily, prepared.positions("end")
    week_ends = report_days[-1] - 7 * np.arange(1, MOST_ORIGINS + 1)
    latest = np.searchsorted(report_days, week_ends, side="right") - 1
    origins = np.unique(report_days[latest[latest >= 0]]).tolist()
    return backtest(
        daily,
        weeks,
        origins,
        seed=seed,
        complete_days=len(prepared.settled),
        form=prepared.cases.form,
        peers=peers_of(prepared),
    )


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
