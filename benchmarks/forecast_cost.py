"""What a forecast costs, against one least-squares fit by lmfit on the same 120 days.

And what 400 regions cost, against one.
"""

import numpy as np
import pandas as pd

from benchmarks.lmfit_reference import lmfit_seir, noisy_outbreak
from benchmarks.timing import cpu_seconds, report
from epidash.inference.forecasting.ensemble import forecast
from epidash.inference.forecasting.regions import forecast_regions
from epidash.inference.forecasting.seasonal import pool


def seasonal_table(regions: int, rows: int, step: int) -> pd.DataFrame:
    """Counts of yearly waves, in regions of very different sizes."""
    random = np.random.default_rng(0)
    waves = np.exp(2 * np.cos(2 * np.pi * step * np.arange(rows) / 365))[:, None]
    expected = waves * step * random.lognormal(1, 1, regions) * random.gamma(30, 1 / 30, (rows, 1))
    days = pd.date_range(end="2025-01-19", periods=rows, freq=f"{step}D")
    return pd.DataFrame(random.poisson(expected), days)


def _regions_seconds(tables: list[pd.DataFrame], periods: int) -> float:
    """The mean over the tables, so that a short task is timed as long as a long one."""

    def work() -> None:
        pool.fit_remembered.cache_clear()
        for table in tables:
            forecast_regions(table, periods)

    return cpu_seconds(work, repeats=3) / len(tables)


def main() -> None:
    cases = noisy_outbreak()
    daily = pd.Series(cases, pd.date_range("2021-03-01", periods=len(cases)))
    ours = cpu_seconds(lambda: forecast(daily, 28))
    reference = cpu_seconds(lambda: lmfit_seir(cases), repeats=3)
    figure = f"{ours / reference:.3f} ({1000 * ours:.0f} ms)"
    report("28-day forecast / one lmfit fit", figure, "< 1", ours < reference)
    for name, rows, step in (("5 years by week", 260, 7), ("2 years by day", 730, 1)):
        table = seasonal_table(400, rows, step)
        singles = [table[[region]] for region in table.columns[::10]]
        many, one = (_regions_seconds(tables, 28 // step) for tables in ([table], singles))
        figure = f"{many / one:.0f} ({many:.2f} s)"
        report(f"400 regions / one, {name}", figure, "<= 40", many <= 40 * one)


if __name__ == "__main__":
    main()
