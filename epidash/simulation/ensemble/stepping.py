"""Dormand and Prince's eighth-order method for many runs at once, each with its own step size.

One shared step would control only the mean error, and would crawl through every run's kinks.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Polynomial
from scipy.integrate import DOP853

from epidash.simulation.ensemble.batches import with_season
from epidash.simulation.setup import Setup
from epidash.simulation.system import stacked

TOLERANCE = 2e-7
"""On the method's fifth-order estimate, which is far larger than the error itself. Its usual
blend with the third-order one lets through steps that interpolate badly."""
_MEMORY = 0.03
_NEXT_TO_NOTHING = 1e-140
_LONGEST_STEP = 12
_FIRST_STEP = 0.5
_FREE_STEPS = 150
_STEPS_PER_DAY = 3
"""A run that needs more is stiff, and quicker done alone by an implicit method."""


def _tableau() -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Stage times, then weights on (state, 16 slopes): of stages, error and interpolant."""
    stages = np.zeros((16, 17))
    stages[:, 0] = 1
    stages[:12, 1:13], stages[12, 1:13], stages[13:, 1:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
    unit = np.eye(17)
    change = stages[12] - unit[0]
    nested = [unit[0], change, unit[1] - change, 2 * change - unit[1] - unit[13]]
    nested += list(np.pad(DOP853.D, ((0, 0), (1, 0))))
    x = Polynomial([0, 1])
    basis = [x ** ((order + 1) // 2) * (1 - x) ** (order // 2) for order in range(8)]
    powers = np.array([np.pad(item.coef, (0, 8 - len(item.coef))) for item in basis])
    nodes = np.array([*DOP853.C, 1, *DOP853.C_EXTRA])
    return nodes, stages, np.pad(DOP853.E5, (1, 3)), powers.T @ np.array(nested)


_NODES, _STAGES, _ERROR, _INTERPOLANT = _tableau()


class Stepper:
    """After `solve`, `given_up` marks the runs whose curves are left to another solver."""

    def __init__(
        self, setup: Setup, values: Mapping[str, Any], count: int, weights: np.ndarray
    ) -> None:
        self.setup, self.values, self.count = setup, values, count
        model = setup.model
        # Counters feed nothing, so those that nobody asked for are left out.
        self.rows = [i for i, row in enumerate(weights) if i < len(model.compartments) or row.any()]
        self.weights = weights[self.rows]
        self.states = stacked(setup.system.start(values), count)[self.rows]
        # Across a corner the estimate is no larger than the error.
        self.tolerance = TOLERANCE / 20 if model.has_corners else TOLERANCE
        self.given_up = np.zeros(count, bool)
        # A step writes all the days it could reach, and the next overwrites those it did not.
        self.curves = np.zeros((count, setup.days + _LONGEST_STEP + 2, weights.shape[1]))
        self.windows = sliding_window_view(
            self.curves, _LONGEST_STEP + 1, axis=1, writeable=True
        ).transpose(0, 1, 3, 2)

    def solve(self) -> np.ndarray:
        """The weighted sums, by run, day and sum."""
        self.curves[:, 0] = self.states.T @ self.weights
        smallest = np.where(self.states > 0, self.states, np.inf).min(axis=0)
        smallest[np.isinf(smallest)] = 1
        with np.errstate(all="ignore"):
            for begin, end in self.setup.schedule.stretches(0, self.setup.days):
                self._advance(begin, end, smallest)
        curves = self.curves[:, : self.setup.days + 1]
        # What is negative by less than the solver resolves is zero, not a fault of the model.
        lowest = self.curves.reshape(self.count, -1)[:, : curves[0].size].min(axis=1)
        self.given_up |= lowest < -TOLERANCE * self.states.sum(axis=0)
        return np.maximum(curves, 0, out=curves)

    def _advance(self, begin: float, end: float, smallest: np.ndarray) -> None:
        schedule, values = self.setup.schedule, self.values
        longest = min(_LONGEST_STEP, schedule.season.period / 8 if schedule.season else np.inf)
        runs = np.flatnonzero(~self.given_up)
        current = self.setup.system.constants(schedule.values_on(begin, values), values)
        constants, state = stacked(current, self.count).take(runs, 1), self.states.take(runs, 1)
        # Errors are judged against a share of the largest size so far, except in the infected
        # groups of a disease that can return: a trough's depth sets the date of the next wave.
        remembers = ~(self._can_rebound() & (state > 0))
        floor = np.where(remembers, _MEMORY * smallest[runs], _NEXT_TO_NOTHING)
        time, step = np.full(len(runs), float(begin)), np.full(len(runs), min(_FIRST_STEP, longest))
        attempts = 0
        while len(runs):
            attempts += 1
            reach = np.minimum(time + step, end)
            step = reach - time
            stages, proposed = self._stages(state, constants, time, step)
            floor = np.maximum(floor, _MEMORY * remembers * state)
            size = np.maximum(floor, np.maximum(abs(state), abs(proposed)))
            estimate = abs(_ERROR @ stages.reshape(17, -1)).reshape(state.shape)
            error = (estimate / size).max(axis=0) / self.tolerance
            accepted = error <= 1
            reach = np.where(accepted, reach, time)
            self._record(runs, time, reach, step, stages)
            state, time = np.where(accepted, proposed, state), reach
            step = np.minimum(step * np.fmin(np.fmax(0.85 * error ** (-1 / 6), 0.2), 4), longest)
            too_slow = (attempts > _FREE_STEPS + _STEPS_PER_DAY * (time - begin)) & (time < end)
            if (leaving := too_slow | (time >= end)).any():
                self.states[:, runs[leaving]] = state[:, leaving]
                self.given_up[runs[too_slow]] = True
                runs, time, step, state, constants, floor, remembers = (
                    table.compress(~leaving, axis=-1)
                    for table in (runs, time, step, state, constants, floor, remembers)
                )

    def _can_rebound(self) -> np.ndarray:
        followed = self.setup.model.infected if self.setup.can_rebound else ()
        return np.isin(self.setup.system.names, followed)[self.rows, None]

    def _stages(
        self, state: np.ndarray, constants: np.ndarray, time: np.ndarray, step: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The state with its 16 slopes times the step, and the state at the step's end."""
        system, current = self.setup.system, list(constants)
        stages, point = np.empty((17, *state.shape)), np.empty(state.shape)
        stages[0] = state
        flat, arguments = (
            stages.reshape(17, -1),
            [*point, *[0.0] * (len(system.names) - len(point))],
        )
        for index, node in enumerate(_NODES):
            np.dot(_STAGES[index, : index + 1], flat[: index + 1], out=point.reshape(-1))
            if index == 12:
                proposed = point.copy()
            if self.setup.schedule.season:
                current = with_season(self.setup, constants, time + node * step)
            slopes = system.array_derivative(arguments, current)
            for place, row in enumerate(self.rows):
                np.multiply(slopes[row], step, out=stages[index + 1, place])
        return stages, proposed

    def _record(
        self,
        runs: np.ndarray,
        time: np.ndarray,
        reach: np.ndarray,
        step: np.ndarray,
        stages: np.ndarray,
    ) -> None:
        passed = np.floor(time)
        most = int((np.floor(reach) - passed).max())
        if most == 0:
            return
        powers = np.empty((8, most, len(runs)))
        powers[0], powers[1] = 1, (np.arange(1, most + 1)[:, None] + (passed - time)) / step
        for order in range(2, 8):
            np.multiply(powers[order - 1], powers[1], out=powers[order])
        polynomials = (stages.reshape(17, -1).T @ _INTERPOLANT.T).reshape(len(self.rows), -1)
        of_sums = (self.weights.T @ polynomials).reshape(-1, len(runs), 8)
        self.windows[runs, passed.astype(int) + 1, :most] = powers.T @ of_sums.transpose(1, 2, 0)
