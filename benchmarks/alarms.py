"""Farrington's method against a loop of GLMs, and the false alarms on series without outbreaks."""

import itertools
import time

import numpy as np
import pandas as pd

from benchmarks.statsmodels_reference import glm_thresholds
from benchmarks.timing import cpu_seconds, report
from epidash import alarms
from epidash.cases import find_example
from epidash.surveillance.detection import AlarmSettings, detect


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
