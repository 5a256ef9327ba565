"""The headline numbers of a run."""

from dataclasses import dataclass

import numpy as np

from epidash.analysis.reproduction import basic_reproduction_number
from epidash.simulation.run import Run
from epidash.simulation.solvers import solver_of
from epidash.simulation.solvers.adaptive import integrate


@dataclass(frozen=True)
class Peak:
    size: float
    day: float
    is_at_end: bool
    """The run stops while this is still rising, so the true peak is later and higher."""


@dataclass(frozen=True)
class BedUse:
    peak: Peak
    capacity: float
    first_day_over: float | None
    days_over: float
    is_over_at_end: bool


@dataclass(frozen=True)
class Outcomes:
    r0: float | None
    herd_immunity_threshold: float | None
    """None unless R0 exceeds 1."""
    peak: Peak
    """Of those in the infectious compartments."""
    infections: float
    """Those infected on day 0 included."""
    attack_rate: float
    """Infections over the starting population; reinfections and births can take it past 1."""
    deaths: float | None
    admissions: float | None
    beds: BedUse | None
    icu_beds: BedUse | None = None


def summarise(run: Run) -> Outcomes:
    setup, model = run.setup, run.setup.model
    r0 = basic_reproduction_number(model, setup.values, setup.strata)
    totals = {counter: float(run[counter][-1]) for counter in model.counters}
    infections = totals.get("infections", 0.0) + float(run.total(model.infected)[0])
    population = float(run.total(model.people)[0])
    return Outcomes(
        r0=r0,
        herd_immunity_threshold=1 - 1 / r0 if r0 is not None and r0 > 1 else None,
        peak=find_peak(run, model.with_role("infectious")),
        infections=infections,
        attack_rate=infections / population if population else np.nan,
        deaths=totals.get("deaths"),
        admissions=totals.get("admissions"),
        beds=_bed_use(run, model.beds, "capacity") if setup.has_capacity else None,
        icu_beds=_bed_use(run, model.icu_beds, "icu_capacity") if setup.has_icu_capacity else None,
    )


def find_peak(run: Run, names: tuple[str, ...]) -> Peak:
    """The highest sum of `names` from `Setup.today` on. It may lie between two times of the run."""
    times, sizes = run.times, run.total(names)
    first = run.setup.today * run.setup.points_per_day
    top = first + int(np.argmax(sizes[first:]))
    is_at_end = top == len(times) - 1
    if solver_of(run.setup).can_restart and not is_at_end:
        before = max(top - 1, first)
        times = np.linspace(times[before], times[top + 1], 201)
        closer = integrate(run.setup, times, run.states[before])
        sizes = closer[:, [*map(run.names.index, run.setup.model.parts(*names))]].sum(axis=1)
        top = int(np.argmax(sizes))
    return Peak(float(sizes[top]), float(times[top]), is_at_end)


def bed_capacity(run: Run, name: str = "capacity") -> np.ndarray:
    """The parameter `name` at each of the run's times, since an intervention can add beds."""
    setup = run.setup
    capacity = setup.schedule.values_over(run.times, setup.model, setup.values)[name]
    return np.broadcast_to(capacity, run.times.shape)


def share_of_steps_over(in_use: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """Along the last axis. Within a step, use changes evenly and capacity stays as it began."""
    early, late = in_use[..., :-1] - capacity[..., :-1], in_use[..., 1:] - capacity[..., :-1]
    over = np.maximum(early, 0) + np.maximum(late, 0)
    return np.divide(over, abs(early) + abs(late), out=np.zeros(over.shape), where=over > 0)


def _bed_use(run: Run, patients: tuple[str, ...], beds: str) -> BedUse:
    ahead = run.times >= run.setup.today
    times, capacity = run.times[ahead], bed_capacity(run, beds)[ahead]
    in_use = run.total(patients)[ahead]
    share_over = share_of_steps_over(in_use, capacity)
    step, first = times[1] - times[0], int(np.argmax(share_over > 0))
    delay = 0 if in_use[first] > capacity[first] else 1 - share_over[first]
    return BedUse(
        peak=find_peak(run, patients),
        capacity=run.setup.values[beds],
        first_day_over=float(times[first] + delay * step) if share_over.any() else None,
        days_over=float(share_over.sum() * step),
        is_over_at_end=bool(in_use[-1] > capacity[-2]),
    )
