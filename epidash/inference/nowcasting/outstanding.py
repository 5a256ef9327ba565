"""What is still to be reported for each recent date: its expectation, and its uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from epidash.inference.nowcasting.calibration import Dispersion, fit_dispersion
from epidash.inference.nowcasting.delays import estimate_delays
from epidash.inference.nowcasting.level import filter_levels, learn_dynamics
from epidash.inference.nowcasting.triangle import Triangle

_REPLAYS = {7: 42, 1: 40}  # past releases at which the nowcast is repeated, by the triangle's cycle
_REPLAY_EVERY = {7: 2, 1: 1}
_ERROR_MEMORY = {7: 60.0, 1: 26.0}  # steps in which a past error's weight falls to 1/e
_WARM_UP = 14  # dates before the first open one, on which the level settles
_AGE_WEEKS = (0, 1, 2, 3)  # dates from these ages on share a dispersion
_TYPICAL_COUNT = 200  # what a rate's recent values are scaled to, so that their unit is irrelevant


@dataclass(frozen=True, eq=False)
class Outstanding:
    """The reports still to come for the last dates. Each array has an entry for each of them."""

    gains: np.ndarray  # expected additions
    losses: np.ndarray  # expected corrections downwards
    variance: np.ndarray  # of the level, relative to its square
    drift: np.ndarray  # as in `Dispersion`
    clump: np.ndarray
    shares: np.ndarray  # of the final count that should be in by now
    delays: np.ndarray  # not by date: the share reported after each delay, on an average weekday
    unit: float  # what one case of `gains` and `losses` is in the triangle's numbers


def estimate_outstanding(triangle: Triangle, today: int, calibrate: bool = True) -> Outstanding:
    """Nowcasts at release `today` and, to `calibrate` that, at earlier ones as well."""
    cycle, (dates, width) = triangle.cycle, triangle.totals.shape
    unit = case_size(triangle.latest[:, -1], triangle.whole)
    triangle = replace(triangle, totals=triangle.totals / unit)
    past = triangle.published[triangle.published < today][:: -_REPLAY_EVERY[cycle]]
    releases = np.append(today, past[: _REPLAYS[cycle] * calibrate])
    delays = estimate_delays(triangle, releases)

    # From here on, arrays are releases x dates, with each release's own last dates.
    ages = np.arange(min(width + _WARM_UP, dates))[::-1]
    rows = np.minimum(releases, dates - 1)[:, None] - ages
    exists, row = rows >= 0, rows.clip(0)
    then = np.where(exists, triangle.seen[row, (releases[:, None] - row).clip(0, width - 1)], -1)
    now = np.where(exists, triangle.seen[row, -1], -1)

    def at(shares: np.ndarray, delay: np.ndarray | int) -> np.ndarray:
        return shares[np.arange(releases.size)[:, None], rows % cycle, delay + 1]

    shares = at(delays.reported, then)
    every_share = delays.reported[0, np.arange(dates) % cycle, triangle.seen[:, -1] + 1]
    dynamics = learn_dynamics(triangle.latest[:, -1], every_share, cycle)
    reported = np.where(then >= 0, triangle.latest[row, then], 0)
    levels = filter_levels(reported, shares, rows, dynamics)
    gains, losses = (
        (levels.mean * (at(part, width - 1) - at(part, then)))[0].clip(0)
        for part in (delays.gained, delays.lost)
    )

    gained = np.diff(triangle.latest, axis=1, prepend=0).clip(0).cumsum(axis=1)
    observed = (gained[row, -1] - np.where(then >= 0, gained[row, then], 0)) * exists
    expected = levels.mean * (at(delays.gained, now) - at(delays.gained, then)).clip(0)
    weights = np.exp((releases - today) / _ERROR_MEMORY[cycle])
    drift, clump = np.zeros((2, ages.size))
    for week in _AGE_WEEKS if calibrate else ():
        scored = (ages // cycle == week)[None]
        fitted = _dispersion(observed * scored, expected * scored, levels.variance, weights, cycle)
        drift[ages // cycle >= week], clump[ages // cycle >= week] = fitted.drift, fitted.clump
    usual = dynamics.pattern @ delays.reported[0, :, 1:] / dynamics.pattern.sum()
    return Outstanding(gains, losses, levels.variance[0], drift, clump, shares[0], usual, unit)


def case_size(values: np.ndarray, whole: bool) -> float:
    """What counts as one case: 1, or for a rate or an estimate a small part of a recent value."""
    recent = np.abs(values[np.abs(values) > 0][-4 * _WARM_UP :])
    return 1.0 if whole or not recent.size else float(recent.mean() / _TYPICAL_COUNT)


def _dispersion(
    observed: np.ndarray,
    expected: np.ndarray,
    variance: np.ndarray,
    weights: np.ndarray,
    cycle: int,
) -> Dispersion:
    """Fits the errors of a week's total, and of one of its days, which tells clumps from drift."""
    terms = np.stack([observed, expected, expected**2 * variance])
    errors = terms.sum(axis=2)
    if cycle > 1 and (days := np.flatnonzero(expected.any(axis=0))).size:
        releases = np.arange(weights.size)
        errors = np.hstack([errors, terms[:, releases, days[2 * releases % days.size]]])
        # Neither is news of its own: the day is part of the week, and the weeks overlap.
        weights = np.tile(weights / 2, 2)
    return fit_dispersion(errors[0], errors[1], errors[2], weights)
