"""How often R's intervals and the trend's hold the truth, and how often R and the trend conflict.

The conflicts are counted on real series, which need EPIDASH_VALIDATION_DATA.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, validation_data
from epidash import CaseSeries, InputError
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.rt import FEWEST_CASES, rt_table
from epidash.models.diseases import SerialInterval

COVID, INFLUENZA, MEASLES = (
    SerialInterval(4.7, 2.9),
    SerialInterval(2.6, 1.5),
    SerialInterval(14.9, 3.9),
)
# The serial interval, the days in a report, a day's reporting noise, and the offspring's k.
DESIGNS = {
    "Poisson": (COVID, 1, 0.0, np.inf),
    "Reporting noise of 30%": (COVID, 1, 0.3, np.inf),
    "Superspreading, k = 0.2": (COVID, 1, 0.0, 0.2),
    "Both": (COVID, 1, 0.3, 0.2),
    "Both, influenza by week": (INFLUENZA, 7, 0.3, 0.2),
    "Both, measles": (SerialInterval(14.9, 3.9), 1, 0.3, 0.2),
}
_WEEKDAYS = np.array([1.2, 1.3, 1.2, 1.1, 1.0, 0.7, 0.5])


def as_series(daily: np.ndarray, step: int = 1) -> CaseSeries:
    counts = daily[daily.size % step :].reshape(-1, step).sum(axis=1)
    days = pd.Index(step * np.arange(1, counts.size + 1), name="day")
    frame = pd.DataFrame({"new_cases": counts}, days, dtype=float)
    return CaseSeries(name="series", frame=frame, step_days=step)


def outbreak(
    interval: SerialInterval, noise: float, offspring: float, random: np.random.Generator
) -> tuple[np.ndarray, float]:
    """5 to 20 weeks of reports of a renewal process whose R swings, and the last week's true R."""
    weights, days = interval.weights(), 7 * random.integers(5, 21)
    growth = 0.04 * np.sin(
        2 * np.pi * (np.arange(days) / random.uniform(90, 250) + random.random())
    )
    r = 1 / (np.exp(-np.outer(growth, np.arange(weights.size))) @ weights)
    cases = np.full(weights.size + days, np.exp(random.uniform(np.log(20), np.log(2000))))
    pressure = np.empty(days)
    for day in range(days):
        pressure[day] = max(cases[day + 1 : day + 1 + weights.size] @ weights[::-1], 1e-9)
        sources = pressure[day]
        if np.isfinite(offspring):
            sources = random.gamma(sources * offspring, 1 / offspring)
        cases[weights.size + day] = random.poisson(r[day] * sources)
    reports = cases[weights.size :]
    if noise:
        factors = np.resize(_WEEKDAYS, days) * random.gamma(noise**-2, noise**2, days)
        reports = random.poisson(reports * factors).astype(float)
    return reports, float(np.average(r[-7:], weights=pressure[-7:]))


def coverage(design: str, runs: int, seed: int) -> pd.Series:
    """The share of last weeks whose true R is within the `plain` and the `wide` interval."""
    interval, step, noise, offspring = DESIGNS[design]
    random, held = np.random.default_rng(seed), []
    while len(held) < runs:
        reports, truth = outbreak(interval, noise, offspring, random)
        if reports[-7:].sum() >= FEWEST_CASES:
            prepared = PreparedSeries(cases=as_series(reports, step), incomplete_days=0)
            r = rt_table(prepared, interval).iloc[-1]
            held.append(
                (r["lower"] < truth < r["upper"], r["lower_wide"] < truth < r["upper_wide"])
            )
    return pd.DataFrame(held, columns=["plain", "wide"]).mean()


def trend_coverage(noise: float, step: int, runs: int, seed: int) -> float:
    """The share of steady series, with this much noise a day, whose trend "may be chance"."""
    random, held = np.random.default_rng(seed), []
    for _ in range(runs):
        level, days = np.exp(random.uniform(np.log(5), np.log(2000))), 7 * random.integers(5, 21)
        counts = random.poisson(level * random.gamma(noise**-2, noise**2, days))
        prepared = PreparedSeries(cases=as_series(counts, step), incomplete_days=0)
        held.append(recent_growth(prepared).may_be_chance)
    return float(np.mean(held))


def _cuts(table: pd.DataFrame, step: int, every: int) -> Iterator[CaseSeries]:
    for number, name in enumerate(table):
        daily = np.repeat(table[name].to_numpy(dtype=float), step) / step
        for end in range(70 + step * number, daily.size, every):
            yield as_series(daily[max(end - 364, 0) : end], step)


def real_series(data: Path) -> dict[str, tuple[Iterable[CaseSeries], SerialInterval]]:
    districts = pd.read_csv(data / "germany/germany_districts_new_cases_wide.csv", index_col="date")
    oblasts = pd.read_csv(data / "series/ukraine_oblasts_covid.csv")
    oblasts = oblasts.pivot(index="date", columns="region", values="confirmed").diff()
    flu = pd.read_csv(data / "uploads/rki_influenza_weekly.tsv", sep="\t")
    flu = flu.query("Altersgruppe == '00+'").pivot_table("Fallzahl", "Meldewoche", "Region")
    return {
        "German districts": (_cuts(districts.iloc[:, 2::16], 1, 31), COVID),
        "Ukrainian oblasts": (_cuts(oblasts, 1, 31), COVID),
        "Influenza in German states, weekly": (_cuts(flu.fillna(0), 7, 35), INFLUENZA),
    }


def verdicts(series: Iterable[CaseSeries], interval: SerialInterval) -> pd.DataFrame:
    """Where the page shows R: the direction of the `trend` and of each interval; 0 is unsure."""
    rows = []
    for cases in series:
        try:
            prepared = PreparedSeries(cases=cases)
            growth, r = recent_growth(prepared), rt_table(prepared, interval)
        except InputError:
            continue
        is_current = len(r) and r.index[-1] == prepared.settled.index[-1]
        if is_current and r["cases"].iloc[-1] >= FEWEST_CASES and not prepared.has_backlog():
            last = r.iloc[-1]
            rows.append(
                (
                    growth.sure_sign,
                    int(last["lower"] > 1) - int(last["upper"] < 1),
                    int(last["lower_wide"] > 1) - int(last["upper_wide"] < 1),
                )
            )
    return pd.DataFrame(rows, columns=["trend", "plain", "wide"])


def main() -> None:
    # The constants were chosen with the seed 0.
    for design in DESIGNS:
        held = coverage(design, 400, seed=1)
        figures = f"{held['wide']:.3f} (plain {held['plain']:.3f})"
        report(f"R, {design}: 95% held", figures, "0.90-0.99", 0.9 <= held["wide"] <= 0.99)
    for noise, step in [(0.01, 1), (0.3, 1), (0.3, 7)]:
        share = trend_coverage(noise, step, 400, seed=1)
        name = f"Trend, noise of {noise:.0%}, {step}-day counts: 95% held"
        report(name, f"{share:.3f}", "0.90-0.99", 0.9 <= share <= 0.99)
    for name, (series, interval) in real_series(validation_data()).items():
        table = verdicts(series, interval)
        trend = table["trend"]
        print(f"{name}: {len(table)} days; the trend is sure on {(trend != 0).mean():.1%}")
        for kind in ("plain", "wide"):
            r = table[kind]
            print(
                f"  {kind}: only R is sure {((r != 0) & (trend == 0)).mean():.1%}, only the trend "
                f"{((r == 0) & (trend != 0)).mean():.1%}, opposite {(r * trend < 0).mean():.1%}"
            )


if __name__ == "__main__":
    main()
