"""The forecast against the hub's ensemble, and against the no-change baseline on other series.

Needs EPIDASH_VALIDATION_DATA.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, validation_data
from epidash.inference.forecasting.backtest import Backtest, backtest
from epidash.inference.forecasting.ensemble import forecast
from epidash.inference.scores import HUB_LEVELS, interval_holds, weighted_interval_score


def score_hub(folder: Path) -> pd.DataFrame:
    """The hub's targets, with our `score` and whether our 95% interval `held`."""
    history = pd.read_csv(folder / "history.csv", parse_dates=["forecast_date", "date"])
    targets = pd.read_csv(folder / "targets.csv", parse_dates=["forecast_date", "week_end"])
    quantiles = np.empty((len(targets), HUB_LEVELS.size))
    for (country, date), weeks in targets.groupby(["location", "forecast_date"]):
        daily = history[history["forecast_date"] == date].set_index("date")[country]
        samples = forecast(daily, (weeks["week_end"].max() - daily.index[-1]).days).samples
        for row, end in weeks["week_end"].items():
            week = slice(end - pd.Timedelta(days=6), end)
            quantiles[row] = np.quantile(daily[week].sum() + samples[week].sum(), HUB_LEVELS)
    return targets.assign(
        score=weighted_interval_score(quantiles, targets["observed"]),
        held=interval_holds(quantiles, targets["observed"], 0.95),
    )


def skill_by_country(scored: pd.DataFrame) -> pd.DataFrame:
    totals = scored.groupby(["horizon", "location"])[["score", "wis_ensemble"]].sum()
    return (totals["score"] / totals["wis_ensemble"]).unstack()


def districts(data: Path) -> pd.DataFrame:
    path = data / "germany/germany_districts_new_cases_wide.csv"
    return pd.read_csv(path, index_col="date", parse_dates=True).astype(float)


def oblasts(data: Path) -> pd.DataFrame:
    table = pd.read_csv(data / "series/ukraine_oblasts_covid.csv", parse_dates=["date"])
    return table.pivot(index="date", columns="region", values="confirmed").asfreq("D").diff()


def against_baseline(series: Iterable[pd.Series], every_weeks: int) -> pd.DataFrame:
    """The mean over the series of their backtests' summaries."""
    return _mean_summary(
        backtest(daily, 4, _origins(daily, number, every_weeks))
        for number, daily in enumerate(series)
    )


def _origins(daily: pd.Series, number: int, every_weeks: int) -> range:
    """Last days of weeks, staggered between series."""
    return range(7 * (6 + number % every_weeks) - 1, len(daily), 7 * every_weeks)


def _mean_summary(results: Iterable[Backtest]) -> pd.DataFrame:
    return pd.concat(result.summary() for result in results).groupby("weeks_ahead").mean()


def _columns(table: pd.DataFrame) -> list[pd.Series]:
    return [table[name] for name in table]


def spread_weeks(totals: Iterable[float], start: pd.Timestamp) -> pd.Series:
    values = np.repeat(np.fromiter(totals, float) / 7, 7)
    return pd.Series(values, pd.date_range(start, periods=values.size))


def as_weekly(daily: pd.Series) -> pd.Series:
    weeks = daily.to_numpy()[: len(daily) // 7 * 7].reshape(-1, 7)
    return spread_weeks(weeks.sum(axis=1), daily.index[0])


def _thin(daily: pd.Series, random: np.random.Generator) -> pd.Series:
    return pd.Series(random.binomial(daily.clip(0).astype(int), 0.02), daily.index, dtype=float)


def _damaged(series: list[pd.Series], shares: np.ndarray) -> Iterator[Backtest]:
    """At each origin only `shares` of the last days' counts are in; outcomes are complete."""
    for number, daily in enumerate(series):
        parts = []
        for origin in _origins(daily, number, 8):
            known = daily.copy()
            last = slice(origin + 1 - shares.size, origin + 1)
            known.iloc[last] = (known.iloc[last] * shares).round()
            parts.append(backtest(known, 4, [origin]))
        targets = pd.concat(part.targets for part in parts if len(part.targets))
        yield Backtest(targets, np.vstack([part.quantiles for part in parts]))


def mpox(data: Path) -> pd.DataFrame:
    table = pd.read_csv(data / "uploads/owid_mpox_long.csv", parse_dates=["date"])
    table = table.pivot(index="date", columns="location", values="new_cases").asfreq("D")
    return table[["Brazil", "Germany", "United States"]]


def german_influenza(data: Path) -> pd.DataFrame:
    """Each region's weekly cases, spread over their days."""
    table = pd.read_csv(data / "uploads/rki_influenza_weekly.tsv", sep="\t")
    regions = table.query("Altersgruppe == '00+'").sort_values("Meldewoche").groupby("Region")
    monday = pd.Timestamp("2019-12-30")
    return pd.DataFrame({name: spread_weeks(rows["Fallzahl"], monday) for name, rows in regions})


def first_cases(data: Path) -> Iterator[tuple[pd.Series, int]]:
    """Countries' cases of COVID-19, and the position that ends their first week with over 30."""
    table = pd.read_csv(data / "uploads/jhu_global_wide.csv", index_col="Country/Region")
    days = pd.to_datetime(table.columns[4:], format="%m/%d/%y")
    for totals in table.iloc[:, 3:].groupby(level=0).sum().to_numpy(dtype=float):
        daily = pd.Series(np.diff(totals), days)
        if daily.sum() > 20_000:
            yield daily, int(np.argmax(daily.rolling(7).sum() > 30))


def last_version(data: Path, table: str) -> pd.DataFrame:
    """A seasonal hub's weekly values by place, after all revisions."""
    history = pd.read_csv(data / f"seasonal/{table}/history.csv", parse_dates=["week_end"])
    return history.groupby(["week_end", "location"])["value"].last().unstack().asfreq("7D")


def weekly_rates(data: Path) -> dict[str, pd.DataFrame]:
    """Backtests of Europe's consultation rates since 2022, and of US states' percentages."""
    folder, tables = data / "seasonal", {}
    for name in ("ili", "ari"):
        final = last_version(data, f"{name}_europe").loc["2022-09":]
        tables[f"{name.upper()} rates in Europe"] = final / 7, "rate"
    states = pd.read_csv(folder / "ilinet_us_2010_2023.csv", index_col=0, parse_dates=True)
    tables["ILI percentages in the US"] = states.iloc[200:400, ::4], "level"
    summaries = {}
    for name, (table, form) in tables.items():
        days = pd.date_range(end=table.index[-1], periods=7 * len(table))
        series = (pd.Series(np.repeat(weeks.to_numpy(), 7), days) for weeks in _columns(table))
        results = (backtest(d, 4, _origins(d, n, 5), form=form) for n, d in enumerate(series))
        summaries[name] = _mean_summary(result for result in results if len(result.targets) > 10)
    return summaries


def _report(name: str, summary: pd.DataFrame) -> None:
    for label, column, target, met in [
        ("score / baseline's", "relative_score", "< 1", summary["relative_score"] < 1),
        ("95% held", "held_95", "0.88-0.98", summary["held_95"].round(2).between(0.88, 0.98)),
        ("50% held", "held_50", "0.40-0.60", summary["held_50"].round(2).between(0.4, 0.6)),
    ]:
        figures = " ".join(f"{value:.2f}" for value in summary[column])
        report(f"{name}: {label}", figures, target, met.all())


def main() -> None:
    data = validation_data()
    scored = score_hub(data / "forecast")
    for horizon, skills in skill_by_country(scored).iterrows():
        held = scored["held"][scored["horizon"] == horizon].mean()
        name = f"Hub, week {horizon}"
        report(f"{name}: skill", f"{skills.mean():.3f}", "<= 1.0", skills.mean() <= 1)
        worst = f"{skills.idxmax()} {skills.max():.3f}"
        report(f"{name}: worst country", worst, "<= 1.2", skills.max() <= 1.2)
        report(f"{name}: 95% held", f"{held:.3f}", "0.88-0.98", 0.88 <= held <= 0.98)

    print("Figures below are for 1, 2, 3 and 4 weeks ahead.")
    # Every 20th district from the first, and every other oblast, informed the settings.
    german, ukrainian = _columns(districts(data))[2::16], _columns(oblasts(data))[1::2]
    _report("German districts", against_baseline(german, 2))
    _report("Ukrainian oblasts", against_baseline(ukrainian, 2))
    random = np.random.default_rng(0)
    _report("Districts, 2% of cases", against_baseline((_thin(d, random) for d in german), 6))
    _report("Districts, weekly", against_baseline(map(as_weekly, german), 6))
    gaps = np.where(np.arange(28) % 3 == 0, np.nan, 1)
    _report("Districts, gaps", _mean_summary(_damaged(german, gaps)))
    late = np.array([0.9, 0.7, 0.4, 0.1])
    _report("Districts, late reports", _mean_summary(_damaged(german, late)))
    waves = (backtest(daily, 4, range(at, at + 30, 3)) for daily, at in first_cases(data))
    _report("First waves of 2020", _mean_summary(waves))
    _report("Mpox, 2022", against_baseline(_columns(mpox(data).loc[:"2022-12-31"]), 1))
    _report("Influenza in Germany, weekly", against_baseline(_columns(german_influenza(data)), 1))
    for name, summary in weekly_rates(data).items():
        _report(name, summary)


if __name__ == "__main__":
    main()
