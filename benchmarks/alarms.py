"""Farrington's method against a loop of GLMs, and false alarms and rises without outbreaks."""

import itertools
import time

import numpy as np
import pandas as pd

from benchmarks.statsmodels_reference import glm_thresholds
from benchmarks.timing import cpu_seconds, report
from epidash import alarms
from epidash.cases import CaseSeries, find_example
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.attention import needing_attention
from epidash.surveillance.detection import AlarmSettings, detect
from epidash.surveillance.rows import RegionRow, Trend


def quiet_weeks(
    mean: float, dispersion: float, weeks: int, regions: int, swing: float = 0.3, seed: int = 0
) -> pd.DataFrame:
    """Negative binomial counts with a yearly swing of their logarithm, and no outbreak."""
    rng = np.random.default_rng(seed)
    phases = np.arange(weeks)[:, None] / 52.18 + rng.random(regions)
    means = mean * np.exp(swing * np.sin(2 * np.pi * phases))
    if dispersion > 1:
        means = rng.gamma(means / (dispersion - 1), dispersion - 1)
    return pd.DataFrame(rng.poisson(means), pd.date_range("2010-01-04", periods=weeks, freq="7D"))


def speed() -> None:
    sizes = zip((2, 5, 20, 100, 500), (1, 1.5, 2, 4, 10), strict=True)
    parts = [quiet_weeks(*size, 270, 5, seed=seed) for seed, size in enumerate(sizes)]
    table, weeks = pd.concat(parts, axis=1, ignore_index=True), 26
    glm_thresholds(table[0], 2)
    start = time.process_time()
    looped = np.array([glm_thresholds(table[name], weeks) for name in table]).reshape(-1, 2)
    reference = time.process_time() - start
    ours = cpu_seconds(lambda: alarms(table, weeks=weeks))
    found = alarms(table, weeks=weeks)["threshold"]
    equal, given = (found == looped[:, 1]).sum(), found.count()
    report("Thresholds equal to the GLMs'", f"{equal} of {given}", "all", equal == given)
    figure = f"{reference / ours:.0f} ({1000 * ours:.0f} ms)"
    report(f"Loop of GLMs / alarms, {len(found)} weeks", figure, ">= 20", reference >= 20 * ours)


def false_alarms(means: tuple[float, ...], dispersions: tuple[float, ...], swing: float) -> None:
    print(f"\nAlarms in percent of quiet weeks, counted (and stated); yearly swing {swing}")
    methods = {
        "Farrington, 4 years": AlarmSettings(),
        "Farrington, 2 years": AlarmSettings(years=2),
        "C2": AlarmSettings(method="c2", alpha=0.001),
    }
    print(f"{'mean':>6}{'variance/mean':>15}" + "".join(f"{name:>22}" for name in methods))
    totals = np.zeros((len(methods), 2))
    for seed, size in enumerate(itertools.product(means, dispersions)):
        table = quiet_weeks(*size, 270, 300, swing, seed).astype(float)
        line = f"{size[0]:>6}{size[1]:>15}"
        for row, settings in enumerate(methods.values()):
            found = detect(table, table.notna().to_numpy(), settings, weeks=52)
            shares = 100 * np.array([found.alarm.mean(), found.limits.chance.mean()])
            totals[row] += shares / len(means) / len(dispersions)
            line += f"{shares[0]:.1f} ({shares[1]:.1f})".rjust(22)
        print(line)
    for name, (counted, stated) in zip(methods, totals, strict=True):
        figure, is_near = f"{counted:.1f}% / {stated:.1f}%", 0.67 < counted / stated < 1.5
        report(f"Counted / stated, {name}", figure, "0.67 to 1.5", is_near)


def named_as_rising(table: pd.DataFrame, size: int) -> np.ndarray:
    """Whether each column is called clearly rising, in a row per file of `size` columns."""
    step, rows = (table.index[1] - table.index[0]).days, []
    for name in table:
        frame = table[name].to_frame("new_cases").astype(float)
        cases = CaseSeries(name=str(name), source="", frame=frame, step_days=step)
        rows.append(RegionRow(region=str(name), trend=Trend.of(PreparedSeries(cases=cases))))
    named = {
        item.row.region
        for start in range(0, len(rows), size)
        for item in needing_attention(rows[start : start + size])
    }
    return np.array([row.region in named for row in rows]).reshape(-1, size)


def false_rises() -> None:
    """With other seeds, means and noise than those on which the rule's tails were chosen."""
    print("\nFiles in which a steady region is called clearly rising; and tripled weeks found")
    for size, files in ((7, 200), (50, 100)):
        shares = []
        for seed, (mean, dispersion) in enumerate([(20, 1), (20, 3), (200, 5), (200, 15)]):
            table = quiet_weeks(mean, dispersion, 60, files * size, 0, 1000 * size + seed)
            shares.append(named_as_rising(table, size).any(axis=1).mean())
            table = table.iloc[:, : files // 4 * size].copy()
            table.iloc[-1, ::size] *= 3
            found = named_as_rising(table, size)[:, 0].mean()
            print(f"{size} of mean {mean}, variance x{dispersion}: {shares[-1]:.1%}; {found:.0%}")
        report(
            f"False rises, {size} regions", f"{np.mean(shares):.1%}", "5%", np.mean(shares) <= 0.05
        )


def newport_without_its_outbreak() -> None:
    """Real weeks may hold small outbreaks, so this count is an upper bound of the false alarms."""
    table = find_example("salmonella").regions().weekly
    weeks = len(table.loc["2009":])
    found = detect(table, table.notna().to_numpy(), AlarmSettings(), weeks=weeks)
    dates = table.index[-weeks:]
    quiet = (dates < "2011-10-17") | (dates > "2011-12-18")
    print(
        f"\nSalmonella Newport in 16 states, 2009 to 2014 without autumn 2011: "
        f"{found.alarm[quiet].sum()} alarms in {found.alarm[quiet].size} tests, "
        f"{found.limits.chance[quiet].sum():.1f} stated"
    )


if __name__ == "__main__":
    speed()
    # The widening of C2's stated rate was chosen on the first set, and is checked on the second.
    false_alarms((0.2, 1, 5, 50, 500), (1, 3), 0.3)
    false_alarms((0.5, 2, 20, 200), (1.5, 5), 0.2)
    newport_without_its_outbreak()
    false_rises()
