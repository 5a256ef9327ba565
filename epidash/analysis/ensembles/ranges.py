"""How far results spread when parameters are known only within ranges."""

from dataclasses import dataclass

import pandas as pd

from epidash.analysis.ensembles.bands import BandCollector, Ensemble
from epidash.analysis.ensembles.fitted import has_fit_errors, solve_fitted
from epidash.analysis.ensembles.outputs import Outputs
from epidash.i18n import _, format_number
from epidash.models.declaration import Model
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import checked_runs, checked_seed
from epidash.simulation.ensemble.deterministic import solve_varied
from epidash.simulation.ensemble.ranges import (
    Range,
    Ranges,
    checked_ranges,
    latin_hypercube,
    values_at,
)
from epidash.simulation.run import Run
from epidash.simulation.strata.axis import Strata

FEWEST_RUNS = 40
"""With fewer, no run would lie outside a 95% band on either side."""


@dataclass(frozen=True, eq=False, kw_only=True)
class UncertaintyRuns(Ensemble):
    """Runs with parameters drawn from ranges.

    Attributes:
        parameters: The values drawn, with a row for each run and a column for each parameter.
    """

    ranges: tuple[Range, ...]
    parameters: pd.DataFrame


def usual_runs(model: Model) -> int:
    """Models with delays or strata are solved one run at a time."""
    return 1000 if model.is_ordinary else 200


def uncertainty(
    run: Run,
    ranges: Ranges,
    *,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    strata: Strata | None = None,
) -> UncertaintyRuns:
    """Repeats a run with its parameters drawn independently from ranges.

    Args:
        run: What `simulate` returns. Its interventions and seasons apply to every run.
        ranges: The lowest and highest value of each parameter, as in {"beta": (0.2, 0.4)}. A third
            entry gives the shape: "even" (the default), "peaked" at the run's value, or "log".
        runs: How many runs to make; by default 1,000, or 200 with delays or strata.
        seed: The same seed gives the same numbers.
        progress: Called now and then with the share of the work that is done, from 0 to 1.
        strata: `Districts` or `AgeGroups` to repeat the run on, if it has none of its own. The
            results are for all of them together.

    Returns:
        Bands by day, each run's headline numbers, and the values drawn.
    """
    setup, seed = run.setup.on(strata), checked_seed(seed)
    runs = checked_runs(runs, FEWEST_RUNS, usual_runs(setup.model))
    is_fitted = has_fit_errors(setup)
    checked = checked_ranges(setup, ranges) if ranges or not is_fitted else ()
    varied = values_at(setup, checked, latin_hypercube(runs, len(checked), seed)) if checked else {}
    outputs = Outputs(setup)
    collector = BandCollector(outputs, runs)
    sums = list(outputs.sums.values())
    if is_fitted:
        batches = solve_fitted(setup, varied, runs, seed, sums, progress)
    else:
        batches = solve_varied(setup, varied, sums, progress)
    for batch in batches:
        collector.add(batch)
    warnings = [
        _(
            "{name} is set to {value}, which lies outside its range. The bands use the range."
        ).format(name=item.name, value=format_number(item.set_value, 4))
        for item in checked
        if not item.low <= item.set_value <= item.high
    ]
    return UncertaintyRuns(
        **collector.fields(warnings), seed=seed, ranges=checked, parameters=pd.DataFrame(varied)
    )
