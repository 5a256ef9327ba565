"""Runs that differ as much as a fit leaves open."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from epidash.dates import WEEK
from epidash.progress import Progress
from epidash.simulation.ensemble.batches import Batch, Sums
from epidash.simulation.ensemble.deterministic import solve_varied
from epidash.simulation.ensemble.ranges import latin_hypercube
from epidash.simulation.past import RECENT_DAYS, FittedValues, Past
from epidash.simulation.schedule import Schedule, Span
from epidash.simulation.setup import Setup

_MOST_STEPS = 30
_MOST_FACTOR = 10
"""A random walk has no bounds, but transmission has."""


def has_fit_errors(setup: Setup) -> bool:
    """Whether the run goes on from a fit that says how uncertain its transmission is."""
    return bool(setup.schedule.history and setup.today)


def other_fits(setup: Setup, ranged: Collection[str]) -> tuple[FittedValues, ...]:
    """The fits under other assumptions, unless the user has set or ranged what differs in them."""
    assert setup.past
    best, others = setup.past.best.values, setup.past.others
    names = {name for fit in others for name in _differences(setup, fit)}
    is_as_fitted = all(
        name not in ranged and setup.values.get(name) == best.get(name) for name in names
    )
    return others if is_as_fitted else ()


def solve_fitted(
    setup: Setup,
    varied: Mapping[str, np.ndarray],
    runs: int,
    seed: int,
    sums: Sums,
    progress: Progress | None = None,
) -> Iterator[Batch]:
    """Like `solve_varied`, with the fit's uncertainty on top of what is `varied`.

    A quarter of the runs go on from each of the fits under other assumptions.
    """
    past, name = setup.past, str(setup.model.transmission)
    assert past
    factors = _factors(past, setup.days, runs, seed)
    others = other_fits(setup, varied)[:2]
    ends = [0, *(runs - runs // 4 * later for later in range(len(others), -1, -1))]
    levels = np.broadcast_to(varied.get(name, setup.values[name]), runs)
    for fit, first, last in zip((past.best, *others), ends, ends[1:], strict=False):
        own = setup.with_values(_differences(setup, fit))
        schedule = replace(setup.schedule, history=past.history(setup.model, fit))
        ratio = fit.levels[-1] / (past.best.levels[-1] or 1)
        drawn = {**varied, name: levels * ratio}
        yield from solve_varied(
            own,
            {key: values[first:last] for key, values in drawn.items()},
            sums,
            progress and partial(_part_done, progress, first / runs, last / runs),
            partial(_scaled, schedule, name, {days: f[first:last] for days, f in factors.items()}),
        )


def _differences(setup: Setup, fit: FittedValues) -> dict[str, float]:
    assert setup.past
    best, name = setup.past.best.values, setup.model.transmission
    return {
        key: value for key, value in fit.values.items() if key != name and value != best.get(key)
    }


def _factors(past: Past, days: int, runs: int, seed: int) -> dict[tuple[int, int], np.ndarray]:
    """Each run's factor on transmission, by the first day of a stretch and the first after it."""
    errors, today = past.errors, past.last_day
    step = max(WEEK, -(-(days - today) // _MOST_STEPS)) if errors.drift else days - today
    starts = range(today, days, step)
    # Not the seed of the ranges, whose draws these would then follow.
    normal = stats.norm.ppf(latin_hypercube(runs, 2 + len(starts), seed + 1)).T
    recent = errors.correlation * normal[0] + np.sqrt(1 - errors.correlation**2) * normal[1]
    # A stretch has the walk's value at its middle, so the first step is half as long.
    lengths = np.array([step / 2, *[step] * (len(starts) - 1)])
    walk = np.cumsum(errors.drift * np.sqrt(lengths)[:, None] * normal[2:], axis=0)
    coming = (1 + errors.coming * normal[0]) * np.exp(np.minimum(walk, np.log(_MOST_FACTOR)))
    factors = {(today - RECENT_DAYS, today): 1 + errors.recent * recent}
    factors |= {(day, day + step): row for day, row in zip(starts, coming, strict=True)}
    return {days: np.clip(row, 0, _MOST_FACTOR) for days, row in factors.items()}


def _scaled(
    schedule: Schedule, name: str, factors: Mapping[tuple[int, int], Any], runs: slice | int
) -> Schedule:
    spans = (Span("", name, *days, row[runs], None) for days, row in factors.items())
    return replace(schedule, history=(*schedule.history, *spans))


def _part_done(progress: Progress, begin: float, end: float, share: float) -> None:
    progress(begin + share * (end - begin))
