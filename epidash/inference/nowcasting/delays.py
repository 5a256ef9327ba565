"""The distribution of the delays, by the chain ladder.

The ladder's rungs are reverse-time hazards: the part of a date's total after a delay that came
with that delay. Each needs only the dates old enough to show it, so recent ones cannot bias it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from epidash.inference.nowcasting.triangle import Triangle

_MEMORY = {7: 14.0, 1: 12.0}  # steps in which a date's weight falls to 1/e, by the triangle's cycle
_LONG_MEMORY = 6.0  # times as long
_WEEKDAY_MEMORY = 5.0  # weeks
# How many late cases it takes to move an estimate halfway from the broader one.
_RECENT_CASES = 5.0
_WEEKDAY_CASES = 10.0
_TAIL_CASES = 2.0
_TAIL_DECAY = 0.85  # of the cases from one delay to the next, where the data shows nothing
_EARLY_WEIGHT = 0.1
_WEEKDAY_WEEKS = 2.0
_POWER_RISE = 0.2
_BATCH_WEEKS = 8
_BATCH_FACTOR = 1.5
_BATCH_CASES = 3
_LARGEST_HAZARD = 0.999
_GAP_ROUNDS = 12
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Delays:
    """Shares of a date's final count, as estimated at each of some releases.

    Each array is releases x weekdays x (1 + delays), and starts with 0 for "before any report".
    A row's weekday is its position modulo the triangle's cycle.
    """

    gained: np.ndarray  # added up to that delay
    lost: np.ndarray  # taken back up to that delay

    @property
    def reported(self) -> np.ndarray:
        """The share that stands reported after each delay."""
        return self.gained - self.lost


def estimate_delays(triangle: Triangle, releases: np.ndarray) -> Delays:
    """Estimates the delays at each of `releases`, from what was known then."""
    totals = _without_gaps(triangle)
    added = np.diff(totals, axis=1)
    known = ~np.isnan(added)
    gains, losses = (np.where(known, sign * added, 0).clip(0) for sign in (1, -1))
    base = np.maximum(np.where(known, totals[:, 1:], 0), gains)
    if triangle.cycle == 1:
        gains = _without_batches(gains, base, known)
    cells = np.stack([gains, losses, base])
    # Cases from before reporting began had to wait for that, which later ones do not.
    cells[:, : triangle.start] *= _EARLY_WEIGHT
    newest = releases[:, None] - np.arange(1, totals.shape[1])

    memory = _MEMORY[triangle.cycle]
    all_gains, all_losses, all_base = _remembered(cells, newest, memory * _LONG_MEMORY)
    new_gains, _, new_base = _remembered(cells, newest, memory)
    gain = _shrunk(new_gains, new_base, _with_tail(all_gains, all_base), _RECENT_CASES)
    weeks = (releases - triangle.start).clip(0) * triangle.step_days / 7
    gain = np.minimum(gain, _plausible_hazards(weeks, gain.shape[1], triangle.step_days))[:, None]
    loss = (all_losses / (np.maximum(all_base, all_losses) + _TAIL_CASES))[:, None]
    if triangle.cycle > 1:
        # In the first weeks, one busy release would pass for its weekday's habit.
        trust = (weeks / _WEEKDAY_WEEKS).clip(max=1)[:, None, None]
        factors = _weekday_factors(cells[::2], newest) ** trust
        gain = gain * factors / (1 + gain * (factors - 1))
    gain = gain.clip(max=_LARGEST_HAZARD)

    reported = _shares(gain - loss)
    start = np.zeros((*reported.shape[:2], 2))
    lost = np.concatenate([start, (loss * reported[..., 1:]).cumsum(axis=-1)], axis=-1)
    return Delays(np.concatenate([start[..., :1], reported], axis=-1) + lost, lost)


def _shares(hazards: np.ndarray) -> np.ndarray:
    """The share reported after each delay from 0 on, from the hazards of the delays from 1 on."""
    rungs = np.concatenate([1 - hazards, np.ones((*hazards.shape[:-1], 1))], axis=-1)
    return rungs[..., ::-1].cumprod(axis=-1)[..., ::-1]


def _without_batches(gains: np.ndarray, base: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Caps a lone late batch, as after a holiday, near the second largest of the weeks before.

    Where nearly all is reported at once, one such week would set the factors for months.
    """
    hazards = np.where(known, gains / (base + _RECENT_CASES), 1)
    earlier = np.pad(hazards, [(_BATCH_WEEKS, 0), (0, 0)], constant_values=1)[:-1]
    ranked = np.sort(sliding_window_view(earlier, _BATCH_WEEKS, axis=0), axis=-1)
    return np.minimum(gains, _BATCH_FACTOR * ranked[..., -2] * base + _BATCH_CASES)


def _remembered(cells: np.ndarray, newest: np.ndarray, memory: float, every: int = 1) -> np.ndarray:
    """Sums each delay's cells over `every` so many rows up to its `newest`, older ones fading."""
    kinds, rows, delays = cells.shape
    blocks = max(rows, newest.max(initial=0) + 1) // every + 1
    padded = np.zeros((kinds, (1 + blocks) * every, delays))
    padded[:, every : every + rows] = cells
    by_block = padded.reshape(kinds, 1 + blocks, every, delays)
    sums = lfilter([1], [1, -np.exp(-1 / memory)], by_block, axis=1).reshape(padded.shape)
    return sums[:, (newest + every).clip(0), np.arange(delays)]


def _shrunk(cases: np.ndarray, base: np.ndarray, prior: np.ndarray, weight: float) -> np.ndarray:
    """The ratio of `cases` to `base`, drawn towards `prior` as if by `weight` more cases."""
    return (cases + weight) / (base + weight / prior.clip(_TINY))


def _with_tail(gains: np.ndarray, base: np.ndarray) -> np.ndarray:
    """Hazards that carry on from the shorter delays where few dates are old enough to show them."""
    hazards, before = np.empty_like(gains), np.full(len(gains), 0.5)
    for delay in range(gains.shape[1]):
        prior = _TAIL_DECAY * before / (1 + _TAIL_DECAY * before)
        before = (gains[:, delay] + _TAIL_CASES * prior) / (base[:, delay] + _TAIL_CASES)
        hazards[:, delay] = before
    return hazards


def _plausible_hazards(weeks: np.ndarray, delays: int, step_days: int) -> np.ndarray:
    """The largest hazards to believe after so many `weeks` of reporting: releases x delays.

    While reporting gets going, every date's total leaps at each release, and the ladder would
    multiply those leaps without bound. So the share reported may grow only as a power of the
    delay, which is 1 at first and ceases to bind once reporting has run longer than that delay.
    """
    delay = np.arange(1, delays + 1)
    power = 1 + _POWER_RISE * (weeks[:, None] / (delay * step_days / 7).clip(1)) ** 2
    return 1 - (delay / (delay + 1)) ** power


def _weekday_factors(cells: np.ndarray, newest: np.ndarray) -> np.ndarray:
    """Each weekday's odds of the hazards over the common ones: releases x weekdays x delays.

    Odds can reach the hazard of 1 that follows a weekend without reports.
    """
    weekdays, delays = np.arange(7)[:, None], np.arange(1, cells.shape[2] + 1)
    rows = newest[:, None] - (newest[:, None] - weekdays) % 7
    gains, base = _remembered(cells, rows, _WEEKDAY_MEMORY, every=7)
    before = base - gains
    due = before * (gains.sum(axis=1) / (before.sum(axis=1) + 1))[:, None]
    # Most of it is the weekday of the release, which all delays share.
    of_release = np.eye(7)[(weekdays + delays) % 7].reshape(-1, 7)
    pooled = [values.reshape(len(newest), -1) @ of_release for values in (gains, due)]
    shared = _shrunk(pooled[0], pooled[1], np.ones(1), _TAIL_CASES)[:, (weekdays + delays) % 7]
    return _shrunk(gains, due, shared, _WEEKDAY_CASES)


def _without_gaps(triangle: Triangle) -> np.ndarray:
    """The totals, with what came after missing releases shared out over them (the EM algorithm)."""
    totals, before = triangle.totals, triangle.seen
    delays = np.arange(totals.shape[1])
    after = np.where(np.isnan(totals), delays.size, delays)
    after = np.minimum.accumulate(after[:, ::-1], axis=1)[:, ::-1]
    rows, columns = np.nonzero(np.isnan(totals) & (before >= 0) & (after < delays.size))
    if not rows.size:
        return totals
    first, last = before[rows, columns], after[rows, columns]
    low, high = totals[rows, first], totals[rows, last]
    filled, shares = totals.copy(), 1 - 1 / (2.0 + delays)
    for _ in range(_GAP_ROUNDS):
        part = (shares[columns] - shares[first]) / (shares[last] - shares[first]).clip(_TINY)
        filled[rows, columns] = low + (high - low) * part
        gains = np.diff(filled, axis=1).clip(0)
        base = np.nansum(np.maximum(filled[:, 1:], gains), axis=0)
        shares = _shares((np.nansum(gains, axis=0) / base.clip(_TINY)).clip(1e-6, 0.99))
    return filled
