"""The present members: three unlike models of the last months.

Each gives the log of expected cases, with a row per origin and a column per day.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epidash.inference.forecasting.kalman import DAMPING, STEEPEST_GROWTH, FilteredStates
from epidash.models.diseases import SerialInterval

# Only the growth that R implies matters here, so one generation time serves every disease.
_GENERATION = SerialInterval(4.7, 2.9).weights()[14:0:-1]
_GENERATION = _GENERATION / _GENERATION.sum()
_R_DAMPING = 0.92
_R_PRIOR_CASES = 10
_R_PRIOR_VARIANCE = 0.015
_RECOVERY_RATE = 0.2
_POOL_DAYS = 120
_FASTEST_DEPLETION = 0.03  # a day; a young outbreak's size says nothing about its pool
MEMBERS = 3
_SCORED_DAYS = 28


@dataclass(frozen=True, eq=False)
class Projections:
    """The log of a series' expected cases on an average weekday."""

    ahead: np.ndarray  # members x days after today
    origins: np.ndarray  # earlier days, a week apart and the latest first, as positions
    past: np.ndarray  # origins x the 28 days after each: the members' mean


def project(
    states: Sequence[FilteredStates], silent_days: Sequence[int], days: int
) -> list[Projections]:
    """Projects each series by `days`, at least 28, from today and from earlier weeks.

    Those weeks count back from the day before a series' `silent_days`.
    """
    origins = [
        np.append(state.filled.size - 1, np.arange(state.filled.size - 8 - silent, 12, -7))
        for state, silent in zip(states, silent_days, strict=True)
    ]
    starts = (_starts(state, at) for state, at in zip(states, origins, strict=True))
    level, growth, average, log_r, cases = map(np.concatenate, zip(*starts, strict=True))
    members = np.stack(
        [
            _damped_trend(level, growth, days),
            _renewal(log_r, cases, days),
            _depletion(level, growth, average, days),
        ]
    )
    parts = np.split(members, np.cumsum([at.size for at in origins[:-1]], dtype=int), axis=1)
    return [
        Projections(part[:, 0], at[1:], part[:, 1:, :_SCORED_DAYS].mean(axis=0))
        for part, at in zip(parts, origins, strict=True)
    ]


def growth_days(days: int) -> np.ndarray:
    """How many days' worth of today's growth rate have accrued by each day ahead."""
    return np.cumsum(DAMPING ** np.arange(days))


def _starts(state: FilteredStates, origins: np.ndarray) -> tuple[np.ndarray, ...]:
    """At each origin: level, growth, the mean count so far, log R, and the cases of two weeks."""
    memory = _GENERATION.size
    weekday = state.repaired.weekday(np.arange(state.filled.size))
    adjusted = np.where(weekday > 0.5, state.filled / weekday.clip(0.5), np.exp(state.level))
    padded = np.concatenate([np.full(memory, adjusted[:3].mean()), adjusted])
    infectious = np.correlate(padded, _GENERATION)[:-1] * weekday
    week = origins[:, None] - np.arange(7)
    log_r = np.log(
        (state.filled[week].sum(axis=1) + _R_PRIOR_CASES)
        / (infectious[week].sum(axis=1) + _R_PRIOR_CASES)
    )
    log_r *= _R_PRIOR_VARIANCE / (_R_PRIOR_VARIANCE + state.noise / 7)
    average = np.cumsum(state.filled)[origins] / (origins + 1)
    cases = padded[origins[:, None] + 1 + np.arange(memory)] + 0.01
    return state.level[origins], state.growth[origins], average, log_r.clip(-1, 1), cases


def _damped_trend(level: np.ndarray, growth: np.ndarray, days: int) -> np.ndarray:
    """Growth goes on from the filter's last state, and loses a share of its rate each day."""
    return level[:, None] + growth[:, None] * growth_days(days)


def _renewal(log_r: np.ndarray, before: np.ndarray, days: int) -> np.ndarray:
    """Cases beget cases at the last week's R, which relaxes towards 1."""
    memory = _GENERATION.size
    cases = np.hstack([before, np.empty((log_r.size, days))])
    for day in range(days):
        reproduction = np.exp(log_r * _R_DAMPING**day)
        cases[:, memory + day] = reproduction * (cases[:, day : day + memory] @ _GENERATION)
    return np.log(cases[:, memory:])


def _depletion(level: np.ndarray, growth: np.ndarray, average: np.ndarray, days: int) -> np.ndarray:
    """SIRS: a wave uses up susceptible people, who return at the series' average rate.

    How many are within the epidemic's reach is unknown, so the series' own size sets the pool.
    """
    pool = _POOL_DAYS * average + 100
    levels = np.empty((level.size, days))
    for day in range(days):
        level = levels[:, day] = level + growth
        susceptible_left = np.exp(-((np.exp(level) - average) / pool).clip(max=_FASTEST_DEPLETION))
        transmission = (growth + _RECOVERY_RATE).clip(0) * susceptible_left
        growth = (DAMPING * (transmission - _RECOVERY_RATE)).clip(max=STEEPEST_GROWTH)
    return levels
