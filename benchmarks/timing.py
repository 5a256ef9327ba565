"""Shared measuring: ratios within one run, on CPU time so that other load matters little."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path


def cpu_seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The best of `repeats`, after one call to warm up."""
    work()
    timings = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        timings.append(time.process_time() - start)
    return min(timings)


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"{name:<58}{figure:>22}   target {target}: {'met' if met else 'MISSED'}", flush=True)


def validation_data() -> Path:
    """The folder with the third-party data. Without it, a benchmark on real data stops."""
    if not (folder := os.environ.get("EPIDASH_VALIDATION_DATA")):
        sys.exit("Set EPIDASH_VALIDATION_DATA to the folder with the validation data.")
    return Path(folder)
