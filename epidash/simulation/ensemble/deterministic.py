"""Runs that differ in their parameters."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from epidash.errors import InputError
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import Batch, Pace, Sums, batch_slices, sum_weights
from epidash.simulation.ensemble.ranges import blame_run
from epidash.simulation.ensemble.stepping import Stepper
from epidash.simulation.schedule import Schedule
from epidash.simulation.setup import Setup, default_solver
from epidash.simulation.solvers import solve


def solve_varied(
    setup: Setup,
    varied: Mapping[str, np.ndarray],
    sums: Sums,
    progress: Progress | None = None,
    schedule_of: Callable[[slice | int], Schedule] | None = None,
) -> Iterator[Batch]:
    """A run for each entry of the arrays in `varied`, always by the model's accurate solver.

    `schedule_of` gives the schedule of one run or a slice of them, if they differ in that too.
    """

    def scheduled(members: slice | int) -> Setup:
        return replace(setup, schedule=schedule_of(members)) if schedule_of else setup

    setup = replace(setup, solver=default_solver(setup.model), points_per_day=1)
    runs, pace = len(next(iter(varied.values()))), Pace(progress)
    weights = sum_weights(setup.system.names, sums)
    # Runs whose campaigns differ in their timing have no common stretches.
    is_retimed = setup.campaigns and any(setup.model.parameter(name).at_start for name in varied)
    is_in_step = setup.model.is_ordinary and not is_retimed
    for part in batch_slices(runs, setup, len(sums)):
        pace(part.start / runs)
        values = {**setup.values, **{name: drawn[part] for name, drawn in varied.items()}}
        count = part.stop - part.start
        if is_in_step:
            stepper = Stepper(scheduled(part), values, count, weights)
            curves, left = stepper.solve(), stepper.given_up
        else:
            curves, left = np.empty((count, setup.days + 1, len(sums))), np.ones(count, bool)
        for done, index in enumerate(np.flatnonzero(left)):
            pace((part.start + count * done / left.sum()) / runs)
            member = part.start + index
            try:
                own = {name: drawn[member] for name, drawn in varied.items()}
                run = solve(scheduled(member).with_values(own))
            except InputError as error:
                raise blame_run(varied, member, error) from None
            curves[index] = run.totals @ weights
        yield Batch(values, curves)
