"""Whole people and chance events, from the flows of the declaration."""

from collections.abc import Iterator

import numpy as np

from epidash.errors import input_error
from epidash.models.declaration import Model
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import Batch, Pace, Sums, batch_slices, sum_weights
from epidash.simulation.ensemble.events import Events
from epidash.simulation.ensemble.leaping import Leaps
from epidash.simulation.setup import Setup

_WORKING_COPIES = 40
"""A leap holds about this many numbers for each flow of each stratum."""


def can_run_with_chance(model: Model) -> bool:
    return model.counts_people and not (model.has_delays or model.with_role("external"))


def solve_stochastic(
    setup: Setup, runs: int, seed: int, sums: Sums, progress: Progress | None = None
) -> Iterator[Batch]:
    if not can_run_with_chance(setup.model):
        raise input_error(
            "Runs with chance need a model of whole people, without delays. "
            "Choose another model than {model}.",
            model=setup.model.key,
        )
    random, pace = np.random.default_rng(seed), Pace(progress)
    process = (Leaps if setup.strata or setup.campaigns else Events)(setup, random)
    weights = sum_weights(setup.system.names, sums)
    working = _WORKING_COPIES * len(setup.model.flows) * len(setup.scales) // (setup.days + 1)
    for part in batch_slices(runs, setup, len(sums) + (working if setup.strata else 0)):
        count = part.stop - part.start
        states = _whole_start(setup, count, random)
        curves = np.empty((count, setup.days + 1, len(sums)))
        curves[:, 0] = states.sum(axis=2).T @ weights
        for day in process.run(states, curves, weights):
            pace((part.start + count * day / setup.days) / runs)
        yield Batch(setup.values, curves)


def _whole_start(setup: Setup, runs: int, random: np.random.Generator) -> np.ndarray:
    """Whole people by compartment, run and stratum."""
    if setup.strata is None:
        return np.repeat(setup.start.round()[:, None], runs, axis=1)
    # Rounding each stratum alone would leave none of ten cases in 400 districts. This keeps each
    # compartment's total, and each stratum's mean over the runs.
    running = setup.start.cumsum(axis=1)[:, None] + random.random((len(setup.start), runs, 1))
    return np.diff(np.floor(running), prepend=0)
