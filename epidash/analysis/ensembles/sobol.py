"""Which parameter's uncertainty matters: Sobol indices, by SALib."""

import math

import numpy as np
import pandas as pd

from epidash.analysis.ensembles.outputs import Outputs
from epidash.analysis.ensembles.ranges import FEWEST_RUNS, usual_runs
from epidash.errors import input_error
from epidash.i18n import format_fixed
from epidash.progress import Progress
from epidash.settings import settings
from epidash.simulation.ensemble.batches import checked_runs, checked_seed
from epidash.simulation.ensemble.deterministic import solve_varied
from epidash.simulation.ensemble.ranges import Ranges, checked_ranges, values_at
from epidash.simulation.run import Run

_COLUMNS = {"first": "S1", "first_margin": "S1_conf", "total": "ST", "total_margin": "ST_conf"}
_FEWEST_SAMPLES = 32
_SOLVER_NOISE = 1e-6


def sobol_indices(
    run: Run,
    ranges: Ranges,
    *,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Splits the variance of each outcome among the uncertain parameters.

    Args:
        run: What `simulate` returned.
        ranges: For each uncertain parameter, (lowest, highest) or (lowest, highest, shape), as for
            `uncertainty`.
        runs: About how many runs each parameter costs, as far as `EPIDASH_MAX_RUNS` allows. It is
            rounded to a power of two, and its default is that of `uncertainty`.
        seed: The same seed gives the same numbers.
        progress: Is called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        Shares of the variance, indexed by `outcome` and `parameter`. `first` is the parameter's
        share alone, and `total` includes its interplay with the others. `first_margin` and
        `total_margin` are half the width of their 95% intervals. An outcome that does not vary is
        left out.
    """
    # SALib takes most of a second to load, which nothing else should wait for.
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    setup, seed = run.setup, checked_seed(seed)
    checked = checked_ranges(setup, ranges)
    names = [item.name for item in checked]
    samples = _samples(checked_runs(runs, FEWEST_RUNS, usual_runs(setup.model)), len(names))
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    varied = values_at(setup, checked, sample(problem, samples, calc_second_order=False, seed=seed))
    outputs = Outputs(setup)
    batches = solve_varied(setup, varied, list(outputs.sums.values()), progress)
    rows = {}
    for outcome, column in pd.concat(map(outputs.outcomes, batches)).items():
        values = column.to_numpy()
        if np.isfinite(values).all() and np.ptp(values) > _SOLVER_NOISE * abs(values).max():
            # SALib takes a seed of 0 for none at all.
            found = analyze(problem, values, calc_second_order=False, seed=seed + 1)
            for index, name in enumerate(names):
                rows[outcome, name] = [found[key][index] for key in _COLUMNS.values()]
    labels = pd.MultiIndex.from_tuples(list(rows), names=["outcome", "parameter"])
    return pd.DataFrame(list(rows.values()), labels, list(_COLUMNS))


def _samples(runs: int, parameters: int) -> int:
    """The power of two nearest to `runs` that the limit allows; only there is a sequence even."""
    allowed = settings().max_runs / (parameters + 2)
    if allowed < _FEWEST_SAMPLES:
        raise input_error(
            "Sobol indices for these ranges need more than the {limit} runs allowed. Give "
            "fewer parameters a range.",
            limit=format_fixed(settings().max_runs),
        )
    return 2 ** min(round(math.log2(runs)), int(math.log2(allowed)))
