"""The renewal equation over age groups and paths.

Time is that of the reports: an infection counts on the day on which it would be reported. People
are shares of those in their group who were susceptible before the wave.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from epidash.dates import YEAR
from epidash.i18n import _
from epidash.inference.forecasting.draws import single
from epidash.planning.assumptions import Assumptions
from epidash.planning.groups import Groups, steady_mix
from epidash.planning.inputs import FORECAST_DAYS, PlanInputs
from epidash.planning.susceptible import PastSeasons

_TODAY = slice(-12, -3)  # the past days whose transmission the reports show
_FORECAST_END = slice(-14, None)
_REBOUND_DAYS = 14
_REBOUND = (0.0, 1.0)
_SEASONAL_REBOUND = (0.2, 1.0)
_DRIFT_DAYS = 84
_USUAL_GROWTH = (0.8, 2.4)  # times that of past seasons, which their immunity had already slowed
_SEASON_PART = 0.7  # of the seasonal swing, that is reached while a season rises
_WINTER_PEAK = (-20.0, 30.0)
_PEAK_DAYS = 30  # that transmission may be highest before or after the middle of past seasons
_IMPORTS = 0.02  # of the cases of the last months' lowest day


@dataclass(frozen=True, eq=False)
class Vaccination:
    """What the campaigns do. Each array is days x groups x 1."""

    reached: np.ndarray  # the share of the unvaccinated whose protection begins
    infection: np.ndarray  # the vaccinated's relative risk of infection
    severe: np.ndarray  # their relative risk of admission and death, infection included


@dataclass(frozen=True, eq=False)
class Changes:
    """What a plan's measures do."""

    contacts: np.ndarray | None = None
    """Factors for the shortest and the longest time to report: 2 x days x groups x groups."""
    vaccination: Vaccination | None = None


@dataclass(frozen=True, eq=False)
class Transmission:
    """The epidemic on the day of the last report, and each path's transmission from then on."""

    mixing: np.ndarray  # groups x groups
    weights: np.ndarray  # 4 x groups: cases, and the same weighted by each of the groups' risks
    generation: np.ndarray  # the share of infections after 1, 2, ... days
    reach: np.ndarray  # by path
    imports: np.ndarray  # by path
    waning: np.ndarray  # by path: the share of the immune who become susceptible in a day
    lateness: np.ndarray  # by path: from 0 for the shortest time to report to 1 for the longest
    susceptible: np.ndarray  # groups x paths
    infected: np.ndarray  # the last days, oldest first, x groups x paths
    rate: np.ndarray  # days x paths

    def run(self, changes: Changes) -> np.ndarray:
        """The expected cases, and the same weighted by each risk: 4 x days x paths."""
        state, doses = _State(self), changes.vaccination
        vaccinated = np.zeros_like(state.susceptible)
        mixing = None if changes.contacts is None else single(self.mixing * changes.contacts)
        results = np.empty((4, *self.rate.shape), np.float32)
        for day, rate in enumerate(self.rate):
            infectious = state.infectious()
            hazard = (self.mixing if mixing is None else mixing[0, day]) @ infectious
            if mixing is not None and (later := mixing[1, day] - mixing[0, day]).any():
                hazard += self.lateness * (later @ infectious)
            hazard *= rate
            np.minimum(hazard, 1, out=hazard)
            if doses is None:
                results[:, day] = self.weights @ state.infect(hazard)
                continue
            moved = doses.reached[day] * state.susceptible
            state.susceptible -= moved
            state.ceiling = state.ceiling * (1 - doses.reached[day])
            vaccinated += moved
            exposed = hazard * vaccinated
            mild, new = doses.infection[day] * exposed, state.infect(hazard)
            results[:, day] = self.weights @ (new + doses.severe[day] * exposed)
            vaccinated += self.waning * (1 - state.ceiling - vaccinated) - mild
            new += mild
            results[0, day] = (self.weights @ new)[0]
        results *= self.reach
        return results

    @classmethod
    def following(
        cls,
        expected: np.ndarray,
        groups: Groups,
        reach: np.ndarray,
        earlier: float,
        inputs: PlanInputs,
        assumed: Assumptions,
    ) -> tuple[Self, np.ndarray]:
        """The transmission that gives the `expected` cases, whose last four weeks are to come.

        The wave had `earlier` cases before those. The rates of the past days are returned too.
        """
        ages, ranges, shares = groups.ages, inputs.ranges, single(expected / reach)
        generation = inputs.interval.weights()[1:]
        generation = generation[: np.searchsorted(generation.cumsum(), 0.995) + 1]
        growth = np.clip(shares[7] / shares[0], 0.3, 3) ** (1 / 7)
        first = shares[0] * growth ** np.arange(-len(generation), 0)[:, None]
        mix = (steady_mix(ages) / ages.shares)[:, None]
        has_waning = ranges.waning or "waning" in assumed.own
        waning = 1 / assumed.draw("waning", ranges.waning or (0, 0)) if has_waning else 0 * reach
        usual = ranges.report_delay or (inputs.interval.mean / 2 + 2, inputs.interval.mean + 7)
        delays = assumed.draw("report_delay", usual)
        start = cls(
            mixing=single(ages.mixing(0, {})),
            weights=single(ages.shares * np.vstack([np.ones(len(mix)), groups.risks])),
            generation=single(generation / generation.sum()),
            reach=single(reach),
            imports=_IMPORTS * shares[:-FORECAST_DAYS].min(axis=0),
            waning=single(waning),
            lateness=single((delays - delays.min()) / (np.ptp(delays) or 1)),
            susceptible=single(np.exp(mix * np.log1p(-(earlier / reach).clip(max=0.9)))),
            infected=single(first[:, None] * mix),
            rate=shares[:0],
        )
        past = _State(start)
        before = past.follow(shares[:-FORECAST_DAYS])
        today = replace(start, susceptible=past.susceptible, infected=past.last_days())
        return replace(today, rate=_State(today).follow(shares[-FORECAST_DAYS:])), before


class _State:
    """The people of a `Transmission` as they change from day to day."""

    def __init__(self, start: Transmission) -> None:
        self.start, self.day = start, 0
        self.susceptible, self.infected = start.susceptible.copy(), start.infected.copy()
        self.ceiling = np.ones((len(start.mixing), 1), np.float32)  # the unvaccinated
        self._twice = np.tile(start.generation[::-1], 2)

    def infectious(self) -> np.ndarray:
        # `infected` is a ring, so the weights turn instead of all its days moving.
        size = len(self.infected)
        weights = self._twice[-self.day % size :][:size]
        weighted = weights @ self.infected.reshape(size, -1)
        return weighted.reshape(self.susceptible.shape) + self.start.imports

    def infect(self, hazard: np.ndarray) -> np.ndarray:
        new = np.multiply(
            hazard, self.susceptible, out=self.infected[self.day % len(self.infected)]
        )
        self.susceptible += self.start.waning * (self.ceiling - self.susceptible) - new
        self.day += 1
        return new

    def follow(self, shares: np.ndarray) -> np.ndarray:
        """Infects these shares of all, days x paths, and returns the rates that it took."""
        rates = np.empty_like(shares)
        for day, share in enumerate(shares):
            force = self.start.mixing @ self.infectious()
            rates[day] = share / (self.start.weights[0] @ (force * self.susceptible) + 1e-30)
            self.infect(np.minimum(rates[day] * force, 1))
        return rates

    def last_days(self) -> np.ndarray:
        return np.roll(self.infected, -self.day, axis=0)


def carried_on(
    followed: Transmission,
    before: np.ndarray,
    days: int,
    inputs: PlanInputs,
    assumed: Assumptions,
    seasons: PastSeasons | None,
) -> Transmission:
    """Extends the forecast's transmission to `days` days, with its season and a drift.

    It goes part of the way back to today's, or to that of past seasons if there are any.
    """
    season = _season(np.arange(-len(before), days), inputs, assumed, seasons)
    known = np.log(np.vstack([before, followed.rate])) - season[: len(before) + FORECAST_DAYS]
    today, end = known[: len(before)][_TODAY].mean(axis=0), known[_FORECAST_END].mean(axis=0)
    if seasons:
        growth = seasons.growth * assumed.between("usual growth", _USUAL_GROWTH)
        lags = np.arange(1, len(followed.generation) + 1)[:, None]
        usual = -np.log(followed.generation @ np.exp(-lags * growth))
        today = single(usual - _SEASON_PART * np.log1p(assumed.made["season"].values))
    since = np.arange(1, days - FORECAST_DAYS + 1, dtype=np.float32)[:, None]
    rebound = assumed.draw("rebound", _SEASONAL_REBOUND if seasons else _REBOUND)
    later = end + rebound * (today - end) * np.minimum(since / _REBOUND_DAYS, 1)
    later += season[len(known) :] + _drift(len(since), inputs, assumed)
    return replace(followed, rate=np.vstack([followed.rate, single(np.exp(later))]))


def _season(
    days: np.ndarray, inputs: PlanInputs, assumed: Assumptions, seasons: PastSeasons | None
) -> np.ndarray:
    """The logarithm of the season's factor on days that count from the plan's first."""
    if not isinstance(inputs.last_day, pd.Timestamp):
        return np.zeros((len(days), 1), np.float32)
    swing = assumed.draw("season", inputs.ranges.season)
    if seasons:
        ends = (round(seasons.peak) - _PEAK_DAYS, round(seasons.peak) + _PEAK_DAYS)
        peak = assumed.draw("season_peak", ends, "file", _("The timing of the past seasons."))
    else:
        source = _("Our own assumption: the northern winter.")
        peak = assumed.draw("season_peak", _WINTER_PEAK, "assumed", source)
    angle = single(inputs.last_day.day_of_year + days[:, None] - peak) * np.float32(
        2 * np.pi / YEAR
    )
    return np.log1p(swing * np.cos(angle))


def _drift(days: int, inputs: PlanInputs, assumed: Assumptions) -> np.ndarray:
    """A random walk of the logarithm that passes through each path's assumed drift."""
    drift = np.log(assumed.draw("drift", (1 / inputs.ranges.drift, inputs.ranges.drift)))
    steps = assumed.normal("drift steps", max(days, _DRIFT_DAYS))
    steps *= drift.std() / _DRIFT_DAYS**0.5
    steps[:_DRIFT_DAYS] += (drift - steps[:_DRIFT_DAYS].sum(axis=0)) / _DRIFT_DAYS
    return steps[:days].cumsum(axis=0)
