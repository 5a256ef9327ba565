"""The speed of 16 age groups: runs with chance against epydemix, and one run with its headlines.

epydemix (GPL-3.0) is no dependency. It is installed into a temporary environment, unless
EPYDEMIX_PYTHON names the interpreter of one that has it.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.timing import cpu_seconds, report
from epidash import AgeGroups, Campaign, outcomes_by_age, simulate, stochastic_runs
from epidash.analysis.outcomes import summarise
from epidash.analysis.reproduction import effective_reproduction_number

EPYDEMIX = "epydemix==1.5.0"
RUNS, DAYS = 100, 365
RATES = {"beta": 0.5, "sigma": 1 / 3, "gamma": 1 / 5}
GERMANY = AgeGroups.of_country("DEU")


def epydemix_python(folder: str) -> str:
    if given := os.environ.get("EPYDEMIX_PYTHON"):
        return given
    python = str(Path(folder, "Scripts" if os.name == "nt" else "bin", "python"))
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", EPYDEMIX], check=True)
    return python


def against_epydemix(python: str) -> None:
    """Both get the same people, mixing, mean stays and first cases, and return daily numbers."""
    first_cases = (GERMANY.people / 100_000).round()
    groups = AgeGroups(GERMANY.population.round(), GERMANY.contacts, start={"I": first_cases})
    run = simulate("seir", RATES, days=DAYS, strata=groups)
    task = {
        **RATES,
        "runs": RUNS,
        "people": groups.people.astype(int).tolist(),
        "first_cases": first_cases.astype(int).tolist(),
        "mixing": np.asarray(groups.mixing(0, {})).tolist(),
    }
    script = Path(__file__).with_name("epydemix_reference.py")
    # Isolated, since this folder has modules whose names could hide those that epydemix imports.
    reply = subprocess.check_output([python, "-I", script], input=json.dumps(task), text=True)
    theirs = json.loads(reply)
    ours = cpu_seconds(lambda: stochastic_runs(run, runs=RUNS), repeats=3)
    ratio = theirs["seconds"] / ours
    report(
        f"{RUNS} stochastic years: {ours:.2f} s, epydemix {theirs['seconds']:.1f} s",
        f"{ratio:.1f} times faster",
        "at least 10",
        ratio >= 10,
    )
    our_rate = stochastic_runs(run, runs=RUNS).outcomes["attack_rate"].mean()
    their_rate = np.mean(theirs["attack_rates"])
    report(
        f"Mean attack rate: {our_rate:.4f}, epydemix {their_rate:.4f}",
        f"{abs(our_rate - their_rate):.4f} apart",
        "at most 0.002",
        abs(our_rate - their_rate) <= 0.002,
    )


def one_run() -> None:
    groups = GERMANY.with_risks("covid-19", "seir-icu")
    campaign = Campaign(30, 300_000, order="60+", severe_efficacy=0.9, waning=180)

    def with_headlines(*campaigns: Campaign) -> Callable[[], object]:
        def work() -> object:
            run = simulate("seir-icu", strata=groups, campaigns=campaigns)
            return summarise(run), outcomes_by_age(run), effective_reproduction_number(run)

        return work

    for name, work in (("", with_headlines()), (", and a campaign", with_headlines(campaign))):
        print(f"seir-icu with 16 groups, its headlines{name}: {1000 * cpu_seconds(work):.0f} ms")


if __name__ == "__main__":
    one_run()
    with tempfile.TemporaryDirectory() as scratch:
        against_epydemix(epydemix_python(scratch))
