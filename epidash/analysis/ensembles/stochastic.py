"""How far results spread by chance alone, and how often an outbreak dies out."""

from dataclasses import dataclass

import numpy as np

from epidash.analysis.ensembles.bands import BandCollector, Ensemble
from epidash.analysis.ensembles.outputs import Outputs
from epidash.analysis.ensembles.ranges import FEWEST_RUNS
from epidash.i18n import _
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import checked_runs, checked_seed
from epidash.simulation.ensemble.stochastic import solve_stochastic
from epidash.simulation.run import Run
from epidash.simulation.strata.axis import Strata

USUAL_RUNS = 400


@dataclass(frozen=True, eq=False, kw_only=True)
class StochasticRuns(Ensemble):
    """Runs with whole people and chance events, all at the same parameters.

    Attributes:
        major_outbreak: The number of new infections from which an outbreak has taken off.
        took_off: For each run, whether it reached that number.
        died_out: For each run, whether it never took off and nobody is infected on the last day.
        extinction_chance: The share of runs that died out.
        extinction_interval: The 95% interval of that share, which reflects only the number of runs.
    """

    major_outbreak: int
    died_out: np.ndarray
    took_off: np.ndarray

    @property
    def extinction_chance(self) -> float:
        return float(self.died_out.mean())

    @property
    def extinction_interval(self) -> tuple[float, float]:
        """Wilson's 95% interval, which holds at 0 and 1 too."""
        from scipy.stats import binomtest

        interval = binomtest(int(self.died_out.sum()), self.runs).proportion_ci(method="wilson")
        return float(interval.low), float(interval.high)


def stochastic_runs(
    run: Run,
    *,
    runs: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    strata: Strata | None = None,
) -> StochasticRuns:
    """Repeats a run with whole people, each flow being a stream of chance events.

    Args:
        run: What `simulate` returns, for a model that counts people and has no delays.
        runs: How many runs to make; by default 400.
        seed: The same seed gives the same numbers.
        progress: Called now and then with the share of the work that is done, from 0 to 1.
        strata: `Districts` or `AgeGroups` to repeat the run on, if it has none of its own. The
            results are for all of them together.

    Returns:
        Bands by day, each run's headline numbers, and the chance that the outbreak dies out.
    """
    setup, seed = run.setup.on(strata), checked_seed(seed)
    runs = checked_runs(runs, FEWEST_RUNS, USUAL_RUNS)
    outputs = Outputs(setup, is_smooth=False)
    collector, has_ended = BandCollector(outputs, runs), []
    for batch in solve_stochastic(setup, runs, seed, list(outputs.sums.values()), progress):
        collector.add(batch)
        has_ended.append(outputs.infected(batch, setup.days) == 0)
    is_whole = np.allclose(setup.start.round(), setup.start, rtol=0, atol=1e-6)
    fields = collector.fields(
        [] if is_whole else [_("Sizes on day 0 were rounded to whole people.")]
    )
    # N^(2/3) is where minor outbreaks end and major ones begin as R0 comes close to 1.
    major = max(round(float(f"{outputs.population(batch)[0] ** (2 / 3):.2g}")), 1)
    took_off = fields["outcomes"]["infections"].to_numpy() - outputs.infected(batch, 0)[0] >= major
    return StochasticRuns(
        **fields,
        seed=seed,
        major_outbreak=major,
        died_out=np.concatenate(has_ended) & ~took_off,
        took_off=took_off,
    )
