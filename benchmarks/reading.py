"""Reading a long table, against `pandas.read_csv` on the same file.

Each measurement has a process of its own. Memory is the rise of its peak while it reads.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import report

DAYS = pd.date_range("2020-03-01", periods=1000).strftime("%Y-%m-%d")
AGES = ("00-04", "05-14", "15-34", "35-59", "60-79", "80+")


def narrow(region: int, random: np.random.Generator) -> pd.DataFrame:
    """Short rows by age group, which have to be added up."""
    rows = len(DAYS) * len(AGES)
    return pd.DataFrame(
        {
            "date": np.repeat(DAYS, len(AGES)),
            "district": f"District {region}",
            "age": np.tile(AGES, len(DAYS)),
            "cases": random.poisson(40, rows),
            "deaths": random.poisson(0.5, rows),
        }
    )


def broad(region: int, random: np.random.Generator) -> pd.DataFrame:
    """Many columns of numbers that hardly repeat, where pandas is at its best."""
    table = pd.DataFrame({"location": f"District {region}", "date": DAYS})
    for name, mean in {"cases": 4000, "deaths": 50, "tests": 90_000}.items():
        new = random.poisson(mean, len(DAYS))
        table[f"new_{name}"], table[f"total_{name}"] = new, new.cumsum()
        table[f"total_{name}_per_million"] = (new.cumsum() / (region + 7)).round(3)
    return table


def write(path: Path, layout: str, megabytes: int) -> int:
    """Returns the number of the last region, which is the costliest to find."""
    random, region = np.random.default_rng(0), 0
    with path.open("w", encoding="utf-8", newline="") as file:
        while file.tell() < megabytes * 2**20:
            region += 1
            globals()[layout](region, random).to_csv(file, header=region == 1, index=False)
    return region


def measure(path: Path, region: str) -> tuple[float, float]:
    """CPU seconds and megabytes, the best of two runs. Without a region, those of pandas.

    The region "*" stands for the table of all regions.
    """
    command = [sys.executable, "-m", "benchmarks.reading", str(path), region]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(2)]
    seconds, megabytes = np.array(runs, dtype=float).min(axis=0)
    return seconds, megabytes


def read_once(path: str, region: str) -> None:
    from epidash.cases import read_cases, read_dataset

    def peak() -> float:
        unit = 2**20 if sys.platform == "darwin" else 2**10
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit

    memory, start = peak(), time.process_time()
    if region == "*":
        table = read_dataset(path).table()
    else:
        table = read_cases(path, region=region).frame if region else pd.read_csv(path)
    print(time.process_time() - start, peak() - memory)
    assert len(table) >= len(DAYS)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cases.csv"
        for layout in ("narrow", "broad"):
            small = measure(path, f"District {write(path, layout, 10)}")
            large = measure(path, f"District {write(path, layout, 100)}")
            pandas = measure(path, "")
            for place, (cost, unit, most) in enumerate([("time", "s", 4), ("memory", "MB", 3)]):
                ratio, growth = large[place] / pandas[place], large[place] / small[place]
                figure = f"{ratio:.2f}x ({large[place]:.1f} {unit})"
                report(
                    f"{layout}, 100 MB: {cost} against pandas", figure, f"{most}x", ratio <= most
                )
                name = f"{layout}: {cost} at 100 MB against 10 MB"
                report(name, f"{growth:.1f}x", "10x", growth <= 10)
            for region, what in {"all": "sum of all", "*": "table of all"}.items():
                seconds, megabytes = measure(path, region)
                ratio = seconds / pandas[0]
                figure = f"{ratio:.2f}x ({seconds:.1f} s), {megabytes / pandas[1]:.2f}x memory"
                report(f"{layout}, 100 MB, {what}: time against pandas", figure, "4x", ratio <= 4)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        read_once(*sys.argv[1:])
    else:
        main()
