"""The forecast against its present members alone, where a northern winter is the wrong pattern.

Needs EPIDASH_VALIDATION_DATA.
"""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.forecast_skill import (
    as_weekly,
    first_cases,
    german_influenza,
    last_version,
    mpox,
    spread_weeks,
)
from benchmarks.timing import report, validation_data
from epidash.inference.forecasting.backtest import backtest
from epidash.inference.forecasting.history import epoch_day, weekly_sums
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries

Case = tuple[pd.Series, range, WeeklySeries | None]  # daily values, origins, and the peers
_HALF_A_YEAR = pd.Timedelta(weeks=26)


def dengue(data: Path) -> pd.Series:
    cases = pd.read_csv(data / "nowcast/line_list_dengue_pr.csv", parse_dates=["onset_week"])
    weeks = cases.groupby("onset_week").size().asfreq("7D", fill_value=0)
    return spread_weeks(weeks, weeks.index[0])


def _us_season(data: Path) -> pd.DataFrame:
    weeks = last_version(data, "flu_us").loc["2024-10":"2025-05"].drop(columns="US")
    return weeks.apply(spread_weeks, start=weeks.index[0] - pd.Timedelta(days=6))


def _regions(table: pd.DataFrame, first_week: int, *, pooled: bool = True) -> Iterator[Case]:
    """Every region of a table of whole weeks by day, from every other week."""
    weeks = weekly_sums(table.to_numpy(), "count")
    peers = WeeklySeries(weeks, epoch_day(table.index[-1]), True, True) if pooled else None
    for number, name in enumerate(table):
        yield table[name], range(7 * (first_week + number % 2) - 1, len(table), 14), peers


def cases(data: Path) -> dict[str, list[Case]]:
    north, fever = german_influenza(data), dengue(data)
    south = north.set_axis(north.index + _HALF_A_YEAR)
    season = slice("2023-10-02", "2024-06-02")
    one_north, one_south = north.loc[season], north.loc[season].shift(freq=_HALF_A_YEAR)
    pox = mpox(data).loc["2022-05-02":"2023-01-01"].apply(as_weekly)
    # The first five years of dengue and every other first wave informed the settings.
    waves = [(as_weekly(daily), first // 7 * 7 + 6) for daily, first in first_cases(data)][1::2]
    return {
        "Dengue in Puerto Rico": [(fever, range(7 * 260 - 1, len(fever), 7), None)],
        "Southern winters": list(_regions(south, 130)),
        "One northern season": list(_regions(one_north, 6)),
        "One northern season, alone": list(_regions(one_north, 6, pooled=False)),
        "One southern season": list(_regions(one_south, 6)),
        "One southern season, alone": list(_regions(one_south, 6, pooled=False)),
        "One season of US influenza": list(_regions(_us_season(data), 6))[1::5],
        "New pathogen: mpox": list(_regions(pox, 4)),
        "New pathogen: COVID-19": [(d, range(at, at + 63, 7), None) for d, at in waves],
    }


def compare(series: list[Case]) -> tuple[float, float]:
    """The mean ratio of the scores over 1 to 4 weeks ahead, and the share within the 95% range."""
    ratios, held = [], []
    for daily, origins, peers in series:
        both, present = (
            backtest(daily, 4, origins, peers=peers, seasonal=seasonal)
            for seasonal in (True, False)
        )
        if len(both.targets):
            ratios.append(both.targets["score"].sum() / present.targets["score"].sum())
            held.append(both.summary()["held_95"].mean())
    return sum(ratios) / len(ratios), sum(held) / len(held)


def main() -> None:
    for name, series in cases(validation_data()).items():
        ratio, held = compare(series)
        figure = f"{ratio:.3f} ({held:.0%} held)"
        report(f"{name}: score / present members'", figure, "<= 1", ratio <= 1)


if __name__ == "__main__":
    main()
