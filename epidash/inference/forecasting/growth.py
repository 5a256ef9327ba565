"""Whether cases are rising or falling, and how fast."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from epidash.inference.overdispersion import excess_variance
from epidash.inference.preparation.repairs import RepairedCounts
from epidash.inference.preparation.series import PreparedSeries

QUIET_DAYS = 14  # without a case, after which there is no trend to tell
_FLAT = 0.05  # change a week
_FEWEST_CASES = 10
_SMALLEST_BASE = 5  # cases in the week before; a percentage of fewer would be mostly chance
_SUSTAINED_ERRORS = 2.55  # more than 1.96, since this is a second look
_LONGEST_RUN = 3  # weekly changes that are judged together
_NOTABLE_REPAIR = 0.05  # of the week before last


@dataclass(frozen=True)
class Growth:
    """The change from the week before last to the last complete week."""

    rate: float  # exponential, a day
    lower: float  # of the rate's 95% interval
    upper: float
    repaired: tuple[float, float]  # the two weeks as counts, without backlogs and gaps
    reported: tuple[float, float]  # the two weeks in the series' unit; NaN with a blank day
    rests_on_repairs: bool = False  # whether the weeks as reported show a notably different change
    run: float = 0.0  # standard errors of a change over 2 or 3 weeks that this one carries on

    @property
    def direction(self) -> Literal["rising", "falling", "flat", "unclear"]:
        if sum(self.repaired) < _FEWEST_CASES:
            return "unclear"
        if abs(self.weekly_change) < _FLAT:
            return "flat"
        return "rising" if self.rate > 0 else "falling"

    @property
    def has_direction(self) -> bool:
        """Whether cases rise or fall, and the totals as reported do not say otherwise."""
        before, last = self.reported
        agrees = not self.rests_on_repairs or (last - before) * self.rate > 0
        return self.direction in ("rising", "falling") and agrees

    @property
    def has_percentage(self) -> bool:
        """Whether the weeks are large enough for their ratio to mean something."""
        before, last = self.repaired
        has_zero = last == 0 or (0 in self.reported and not self.rests_on_repairs)
        return self.direction != "unclear" and before >= _SMALLEST_BASE and not has_zero

    @property
    def sustained(self) -> bool:
        return self.run > _SUSTAINED_ERRORS

    @property
    def may_be_chance(self) -> bool:
        return self.lower < 0 < self.upper and not self.sustained

    @property
    def sure_sign(self) -> int:
        """1 for a rise and -1 for a fall that are beyond chance; else 0."""
        return 0 if self.may_be_chance else int(np.sign(self.rate))

    @property
    def weekly_change(self) -> float:
        return math.expm1(7 * self.rate)

    @property
    def doubling_days(self) -> float:
        """The days in which cases double, or halve if they fall."""
        return math.log(2) / abs(self.rate) if self.rate else math.inf


def recent_growth(prepared: PreparedSeries) -> Growth:
    """The trend of the last two complete or nowcast weeks, without backlogs and weekdays."""
    doubt = np.diff(prepared.nowcast_errors, axis=0).var() if prepared.nowcast else 0.0
    prepared = prepared.nowcasted
    repaired, daily = prepared.repaired, prepared.settled.to_numpy()
    is_level = prepared.cases.form == "level"
    reported = (_week(daily[-14:-7], is_level), _week(daily[-7:], is_level))
    last = np.flatnonzero(~np.isnan(repaired.counts))[-1]
    days = np.arange(last - 13, last + 1).reshape(2, 7)
    known = (days >= 0) & ~np.isnan(repaired.counts[days]) & ~repaired.spikes[days]
    if not known.any(axis=1).all():
        return Growth(
            0.0, -math.inf, math.inf, (0.0, 0.0), reported, _is_repaired(reported, (0, 0))
        )
    cases = np.where(known, repaired.counts[days], 0).sum(axis=1)
    exposure = (known * repaired.weekday(days)).sum(axis=1)
    middle = (known * days).sum(axis=1) / known.sum(axis=1)
    span = float(np.diff(middle)[0])
    rate = float(np.diff(np.log((cases + 0.5 * (cases == 0).any()) / exposure))[0]) / span
    excess = _excess(repaired, last) * float((3.5 / exposure.clip(max=7)).sum())
    margin = 1.96 * math.sqrt((1 / (cases + 0.5)).sum() + excess + doubt) / span
    weeks = (float(cases[0]), float(cases[1]))
    is_repaired = _is_repaired(reported, (1, math.exp(7 * rate)) if cases.all() else weeks)
    # A level has no backlogs, so its weeks hold as they were measured.
    is_repaired &= not is_level
    if not is_repaired and reported[0] > 0 and reported[1] > 0:
        # The percentage must be that of the two totals that are shown beside it.
        rate = math.log(reported[1] / reported[0]) / 7
    run = _run(repaired, last, rate * span, margin * span)
    return Growth(rate, rate - margin, rate + margin, weeks, reported, is_repaired, run)


def _run(repaired: RepairedCounts, last: int, change: float, margin: float) -> float:
    """The standard errors of the last weeks' changes together, if all went the same way; else 0.

    A wave's own bends pass for noise, and so widen the `margin` of the last week's log `change`.
    """
    changes = min((last + 1) // 7 - 1, _LONGEST_RUN)
    if changes < 2:
        return 0.0
    weeks = repaired.counts[last - 6 - 7 * changes : last - 6].reshape(-1, 7).sum(axis=1) + 0.5
    total, errors = abs(change), 0.0
    for length in range(2, changes + 1):
        first = weeks[-length]
        earlier = math.log(weeks[1 - length] / first) * np.sign(change)
        if not earlier > 0:
            break
        total += earlier
        # The last week must bear its share, or a wave that has stopped would still count.
        if abs(change) > margin / length:
            errors = max(errors, total / math.sqrt((margin / 1.96) ** 2 + 1 / first))
    return float(errors)


def _week(days: np.ndarray, is_level: bool) -> float:
    """The total of seven known days, or the mean of a level's known days; else NaN."""
    known = days[~np.isnan(days)]
    if is_level:
        return float(known.mean()) if known.size else math.nan
    return float(known.sum()) if known.size == 7 else math.nan


def _excess(repaired: RepairedCounts, last: int) -> float:
    """The variance beyond Poisson's of the log ratio of two whole weeks, up to the day `last`."""
    counts, week = repaired.counts[: last + 1], np.ones(7)
    weekday = np.where(np.isnan(counts), 0, repaired.weekday(np.arange(counts.size)))
    totals = np.convolve(np.nan_to_num(counts), week, "valid") + 0.5
    exposure = np.convolve(weekday, week, "valid")
    levels = np.log(totals / np.where(exposure > 2, exposure, np.nan))
    ratios, every = levels[7:] - levels[:-7], 7 if repaired.coarse else 1
    ratios[np.arange(ratios.size)[::-1] % every > 0] = np.nan
    return float(excess_variance(ratios, 1 / totals[7:] + 1 / totals[:-7], every)[-1])


def _is_repaired(reported: tuple[float, float], repaired: tuple[float, float]) -> bool:
    """Whether two pairs of weeks differ in their ratio, or in which of the weeks has nothing."""
    before, last = reported
    if math.isnan(before + last):
        return False
    if not all(repaired):
        return (before != 0, last != 0) != (repaired[0] > 0, repaired[1] > 0)
    return abs(last - before * repaired[1] / repaired[0]) > _NOTABLE_REPAIR * abs(before)


def days_without_cases(prepared: PreparedSeries) -> int:
    """The days at the end of the complete reports that are known to have nothing."""
    return int(np.cumprod(prepared.settled.to_numpy()[::-1] == 0).sum())
