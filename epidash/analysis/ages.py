"""What a run means for each age group, and what measures and campaigns avert."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.analysis.comparison import is_unfinished
from epidash.errors import input_error
from epidash.models.declaration import BURDEN
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve

PER_DOSES = 1000


def outcomes_by_age(run: Run) -> pd.DataFrame:
    """The totals of each age group at the end of a run.

    Args:
        run: What `simulate` returns for `strata=AgeGroups(...)`.

    Returns:
        A row for each `age_group`, with its `people` on day 0, its `infections` (the first cases
        included) and their ratio, the `attack_rate`. The columns `admissions` and `deaths` follow
        if the model counts them, and `doses` if there is a campaign.
    """
    setup = run.setup
    if setup.strata is None:
        raise input_error("This run has no age groups. Add them.")
    table = pd.DataFrame(
        {"people": setup.strata.people, **_burden(run)},
        pd.Index(setup.strata.names, name="age_group"),
    )
    table.insert(2, "attack_rate", table["infections"] / table["people"])
    return table.assign(doses=doses_given(setup)) if setup.campaigns else table


def compare_strategies(runs: Mapping[str, Run]) -> pd.DataFrame:
    """What the measures and campaigns of each of several runs avert by its last day.

    Args:
        runs: What `simulate` returns, by the name of the strategy. All must be equally long.

    Returns:
        A row for each `strategy`, with its `doses`. Each of `infections`, `admissions` and `deaths`
        that the models count has three columns, as in `deaths`, `deaths_averted` and
        `deaths_averted_per_1000_doses`. What is averted is taken from the same run without any
        intervention or campaign. Per dose, it is taken from the run without its campaigns only, so
        that doses get no credit for other measures; it is NaN without doses. `unfinished` says
        that an outbreak outlasts one of these runs, so that cases may be only postponed.
    """
    if len({run.setup.days for run in runs.values()}) != 1:
        raise input_error("Strategies are compared over the same days. Make the runs equally long.")
    rows = []
    for run in runs.values():
        setup, untouched = run.setup, run.setup.without_measures()
        baseline = solve(untouched) if untouched else run
        has_both = setup.campaigns and replace(setup, campaigns=()).without_measures()
        unvaccinated = solve(replace(setup, campaigns=())) if has_both else baseline
        row = {"doses": (doses := float(doses_given(setup).sum()))}
        for name, by_stratum in _burden(run).items():
            total = by_stratum.sum()
            by_doses = _burden(unvaccinated)[name].sum() - total
            row[name], row[f"{name}_averted"] = total, _burden(baseline)[name].sum() - total
            row[f"{name}_averted_per_1000_doses"] = by_doses * PER_DOSES / (doses or np.nan)
        rows.append(row | {"unfinished": any(map(is_unfinished, (run, baseline, unvaccinated)))})
    return pd.DataFrame(rows, pd.Index(list(runs), name="strategy"))


def doses_given(setup: Setup) -> np.ndarray:
    """The campaigns' doses in each stratum by the end of the run."""
    return sum((phase.given_by(setup.days) for phase in setup.rollout), np.zeros(len(setup.scales)))


def _burden(run: Run) -> dict[str, np.ndarray]:
    """By stratum, each total of `BURDEN` that the model counts."""
    model = run.setup.model
    counted: list[str] = [name for name in BURDEN if name in model.counters]
    totals = {name: run.by_stratum(name)[-1] for name in counted}
    first_cases = run.by_stratum(*model.infected)[0]
    return {"infections": first_cases + totals.pop("infections", 0), **totals}
