"""Statements on the peak, each made from the weeks up to its own date, against what followed.

Needs EPIDASH_VALIDATION_DATA.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast_skill import as_weekly, districts, last_version
from benchmarks.seasonal_elsewhere import dengue
from benchmarks.timing import report, validation_data
from epidash import CaseSeries, InputError
from epidash.cases.units import Unit
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.peak import PASSED, SURE, WAVE_WEEKS, WEEKS_AHEAD, Peak, peak_of
from epidash.surveillance.seasons import season_of


def _prepared(weeks: pd.Series, unit: Unit) -> PreparedSeries:
    frame, per = weeks.astype(float).to_frame("new_cases"), 100_000 if unit == "rate" else None
    return PreparedSeries(cases=CaseSeries(name="", frame=frame, step_days=7, unit=unit, per=per))


def _judged(peak: Peak, origin: pd.Timestamp, outcome: pd.Series) -> dict[str, object]:
    week, height = outcome.idxmax(), outcome.max()
    return {
        "chance": peak.chance,
        "passed": week <= origin,
        "week": peak.week and peak.week[1] <= week <= peak.week[2],
        "height": peak.height and peak.height[1] - 1e-6 <= height <= peak.height[2] + 1e-6,
    }


def by_season(weeks: pd.Series, unit: Unit, seasons: int) -> Iterator[dict[str, object]]:
    """From every fourth week around the usual peak, in the last seasons that have three before."""
    season = season_of(_prepared(weeks, unit))
    if season.now is None or season.values is None:
        return
    rows = [season.labels.index(label) for label in season.used]
    usual = int(np.median(np.nanargmax(season.values[rows], axis=1)))
    for row in rows[3:][-seasons:]:
        start, stop = season.starts[row : row + 2]
        for origin in weeks.index[start + usual - 10 + row % 4 : start + usual + 8 : 4]:
            try:
                peak = peak_of(_prepared(weeks[:origin], unit))
            except InputError:
                continue
            if peak.season:
                yield _judged(peak, origin, weeks.iloc[start:stop])


def by_wave(weeks: pd.Series) -> Iterator[dict[str, object]]:
    for at in range(30, len(weeks) - WEEKS_AHEAD, 5):
        outcome = weeks.iloc[at + 1 - WAVE_WEEKS : at + 1 + WEEKS_AHEAD]
        yield _judged(peak_of(_prepared(weeks.iloc[: at + 1], "count")), weeks.index[at], outcome)


def france(data: Path) -> pd.Series:
    path = data / "uploads/france_sentinelles_ili_weekly.csv"
    rates = pd.read_csv(path, skiprows=1, encoding="latin-1")["inc100"].to_numpy()[::-1]
    return pd.Series(rates, pd.date_range(end="2019-12-08", periods=rates.size, freq="7D"))


def _weeks(daily: pd.Series) -> pd.Series:
    return (7 * as_weekly(daily).iloc[6::7]).round()


def _report(name: str, rows: list[dict[str, object]]) -> None:
    made = pd.DataFrame(rows, dtype=float)
    given = made.dropna(subset="chance")
    print(f"{name}: a chance was given {len(given)} of {len(made)} times")
    if given.empty:
        return
    brier, usual = ((given["chance"] - given["passed"]) ** 2).mean(), given["passed"].var(ddof=0)
    report("  Brier score / a constant chance's", f"{brier / usual:.2f}", "< 1", brier < usual)
    sure = given[abs(given["chance"] - 0.5) >= SURE - 0.5]
    right = (sure["chance"] > 0.5) == sure["passed"]
    report("  sure and right", f"{right.sum()} of {len(sure)}", ">= 80%", right.mean() >= SURE)
    over = given["passed"][given["chance"] >= PASSED]
    figure = f"{over.sum():.0f} of {len(over)}"
    report("  passed, where that had 90% or more", figure, ">= 90%", over.mean() >= PASSED)
    for part in ("week", "height"):
        if len(held := given[part].dropna()):
            figure, met = f"{held.sum():.0f} of {len(held)}", 0.7 <= held.mean() <= 0.95
            report(f"  80% range of the {part} held", figure, "70-95%", met)


def main() -> None:
    data = validation_data()
    _report("ILI in France", list(by_season(france(data), "rate", 7)))
    rates = last_version(data, "ili_europe")
    _report("ILI in Europe", [row for name in rates for row in by_season(rates[name], "rate", 1)])
    _report("Dengue in Puerto Rico", list(by_season(_weeks(dengue(data)), "count", 7)))
    table = districts(data).iloc[:, 2::64]
    _report("COVID-19, four weeks", [row for name in table for row in by_wave(_weeks(table[name]))])


if __name__ == "__main__":
    main()
