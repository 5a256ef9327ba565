"""The command `epidash overview` on 7, 400 and 4,000 districts, from its start to its end.

Each run has a process of its own. With EPIDASH_VALIDATION_DATA, real districts are timed too.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report, validation_data

WEEKS = pd.date_range("2014-01-05", periods=310, freq="7D")
_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def write_weekly(path: Path, districts: int) -> Path:
    """A long table of six years with a wave each winter, so that every method has work to do."""
    rng = np.random.default_rng(0)
    wave = np.exp(2 * np.cos(2 * np.pi * (np.arange(len(WEEKS)) - 5) / 52.18))
    with path.open("w", encoding="utf-8", newline="") as file:
        for number in range(districts):
            cases = rng.poisson(rng.lognormal(2, 0.7) * wave * rng.gamma(10, 0.1, len(WEEKS)))
            rows = {"week_ending": WEEKS, "district": f"District {number}", "cases": cases}
            pd.DataFrame(rows).to_csv(file, header=not number, index=False)
    return path


def measure(path: Path, districts: int, repeats: int = 2) -> tuple[float, float]:
    """The command's CPU seconds and its peak megabytes, the best of `repeats`."""
    runs = []
    for _ in range(repeats):
        command = [sys.executable, "-m", "epidash", "overview", str(path)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
            assert run.stdout
            table = pd.read_csv(run.stdout)
            usage = os.wait4(run.pid, 0)[2]
        assert table["next_week"].count() == districts + 1
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / _PER_MEGABYTE))
    seconds, megabytes = np.min(runs, axis=0)
    return seconds, megabytes


def report_time(kind: str, few: float, many: float) -> None:
    figure = f"{many / few:.1f}x ({many:.1f} s, {few:.1f} s)"
    report(f"Time, 400 against 7 {kind}", figure, "5x", many <= 5 * few)


def main(folder: Path) -> None:
    few, many, most = (
        measure(write_weekly(folder / "weekly.csv", count), count, 1 if count > 400 else 2)
        for count in (7, 400, 4000)
    )
    report_time("made-up districts, weekly", few[0], many[0])
    print(f"4,000 districts take {most[0]:.0f} s, {most[0] / many[0]:.1f} times as long as 400.")
    figure = f"{most[1] / many[1]:.1f}x ({most[1]:.0f}, {many[1]:.0f} MB)"
    report("Peak memory, 4,000 against 400", figure, "10x", most[1] <= 10 * many[1])
    added, more = many[1] - few[1], most[1] - few[1]
    figure = f"{more / added:.1f}x ({more:.0f}, {added:.0f} MB)"
    name = f"Memory beyond the {few[1]:.0f} MB of 7, 4,000 against 400"
    report(name, figure, "10x", more <= 10 * added)
    if os.environ.get("EPIDASH_VALIDATION_DATA"):
        real = validation_data() / "germany" / "germany_districts_new_cases_wide.csv"
        pd.read_csv(real, usecols=range(8)).to_csv(folder / "seven.csv", index=False)
        seconds = measure(folder / "seven.csv", 7)[0], measure(real, 400)[0]
        report_time("German districts, daily", *seconds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
