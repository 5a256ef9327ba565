"""Finds the days on which transmission changed.

Around a fit that follows the data, the log of the curve is nearly linear in the transmission of
every day. Changes are therefore added, moved and dropped in that linear model, which takes no
runs, and the model is fitted again only to confirm each choice.
"""

from dataclasses import replace

import numpy as np

from epidash.dates import WEEK
from epidash.errors import InputError
from epidash.inference.fitting.optimise import Solution, approach, column_space, maximise
from epidash.inference.fitting.options import MOST_CHANGES
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.progress import Progress, no_progress

_MOST_CANDIDATES = 800
_MOST_ROUNDS = 6
_MOST_SWEEPS = 8
_COUNTS_PER_CHANGE = 3


def criterion(solution: Solution) -> float:
    """BIC, in which a change counts as three parameters: its size, and twice its sought day."""
    vector = solution.vector
    size = len(vector.position) + 2 * len(vector.changes)
    return float(size * np.log(len(vector.observed)) - 2 * solution.log_likelihood)


def shortest_period(vector: ParameterVector) -> int:
    return int(max(WEEK, 2 * np.median(np.diff(vector.counts[0].last))))


def candidate_days(vector: ParameterVector) -> np.ndarray:
    """The days on which a change may lie; none if the data is too short to show one."""
    gap, first = shortest_period(vector), min(int(counts.first[0]) for counts in vector.counts)
    days = np.arange(first + gap, vector.setup.days - gap + 1)
    if len(days) < gap or len(vector.counts[0]) < 3 * _COUNTS_PER_CHANGE:
        return days[:0]
    return days[:: -(-len(days) // _MOST_CANDIDATES)]


def flexible(vector: ParameterVector) -> Solution:
    """A fit with evenly spaced changes, which can follow any number of waves."""
    days = candidate_days(vector)
    count = min((days[-1] - days[0]) // (2 * shortest_period(vector)) + 1, _most_changes(vector))
    places = ((np.arange(count) + 0.5) * len(days) / count).astype(int)
    return maximise(approach(with_changes(vector, days[places].tolist())), "negative-binomial")


def with_changes(vector: ParameterVector, days: list[int]) -> ParameterVector:
    """The vector with changes on `days`, each new period at its earlier mean transmission."""
    name = str(vector.model.transmission)
    course = np.array(vector.transmissions)
    daily = course[np.searchsorted(vector.changes, np.arange(vector.setup.days), "right")]
    first, *levels = (float(part.mean()) for part in np.split(daily, days))
    vector = vector.with_values({name: first}) if name in vector.free else vector
    return replace(vector, changes=tuple(days), levels=tuple(levels))


def refine(solution: Solution, progress: Progress = no_progress) -> Solution:
    """Adds, moves and drops changes for as long as that lowers the criterion."""
    best, seen = solution, set()
    for round_ in range(_MOST_ROUNDS):
        progress(round_ / _MOST_ROUNDS)
        days = _select(solution)
        if tuple(days) in seen or tuple(days) == solution.vector.changes:
            break
        seen.add(tuple(days))
        try:
            solution = maximise(approach(with_changes(solution.vector, days)), solution.likelihood)
        except InputError:
            break
        best = min(best, solution, key=criterion)
    return best


def _most_changes(vector: ParameterVector) -> int:
    return min(len(vector.counts[0]) // _COUNTS_PER_CHANGE, MOST_CHANGES)


def _select(solution: Solution) -> list[int]:
    vector = solution.vector
    days = np.union1d(candidate_days(vector), vector.changes).astype(int)
    name, free = str(vector.model.transmission), len(vector.free)
    weights = 1 / solution.deviations[:, None]
    steps = vector.as_counts(vector.step_slopes(days)) * weights
    slopes = vector.jacobian * weights
    levels = slice(free, free + len(vector.changes))
    if name in vector.free:
        slopes[:, vector.free.index(name)] += slopes[:, levels].sum(axis=1)
    others = column_space(np.delete(slopes, levels, axis=1))
    chosen = np.searchsorted(days, vector.changes).tolist()
    # Deviance residuals, since a batch of late reports would otherwise earn a change of its own.
    residuals = solution.residuals(vector)
    target = residuals - residuals.mean() + steps[:, chosen] @ vector.jumps
    steps -= others @ (others.T @ steps)
    steps /= np.maximum(np.linalg.norm(steps, axis=0), 1e-100)
    subsets = _Subsets(steps.T @ steps, steps.T @ target, days, shortest_period(vector))
    return days[subsets.best(chosen, 3 * np.log(len(target)), _most_changes(vector))].tolist()


class _Subsets:
    """Linear regression on a choice of columns, from their products with each other."""

    def __init__(self, gram: np.ndarray, fit: np.ndarray, days: np.ndarray, gap: int) -> None:
        self.gram, self.fit = gram + 1e-11 * np.eye(len(gram)), fit
        self.days, self.gap = days, gap

    def best(self, chosen: list[int], penalty: float, most: int) -> list[int]:
        everywhere = np.arange(len(self.days))
        for __ in range(_MOST_SWEEPS):
            before = chosen
            chosen = self._moved(chosen)
            while chosen and (fewer := self._without_one(chosen, penalty)) is not None:
                chosen = fewer
            while len(chosen) < most:
                gain, column = self._best_addition(chosen, everywhere)
                if gain <= penalty:
                    break
                chosen = self._moved(sorted([*chosen, column]), around=column)
            if chosen == before:
                break
        return chosen

    def _explained(self, chosen: list[int]) -> float:
        fit = self.fit[chosen]
        return float(fit @ np.linalg.solve(self.gram[np.ix_(chosen, chosen)], fit))

    def _without_one(self, chosen: list[int], penalty: float) -> list[int] | None:
        """Drops one of the weakest changes, if its neighbours can move to make up for it."""
        inverse = np.linalg.inv(self.gram[np.ix_(chosen, chosen)])
        losses = (inverse @ self.fit[chosen]) ** 2 / np.diag(inverse)
        explained = self._explained(chosen)
        for place in np.argsort(losses)[:5]:
            fewer = self._moved(chosen[:place] + chosen[place + 1 :], around=chosen[place])
            if explained - self._explained(fewer) < penalty:
                return fewer
        return None

    def _moved(self, chosen: list[int], around: int | None = None) -> list[int]:
        """Puts each change, or those next to `around`, on its best day between its neighbours."""
        chosen = list(chosen)
        places = range(len(chosen))
        if around is not None:
            middle = int(np.searchsorted(chosen, around))
            places = places[max(middle - 1, 0) : middle + 2]
        for place in places:
            others = chosen[:place] + chosen[place + 1 :]
            fence = [-1, *others, len(self.days)]
            gain, column = self._best_addition(
                others, np.arange(fence[place] + 1, fence[place + 1])
            )
            chosen[place] = column if gain > 0 else chosen[place]
        return chosen

    def _best_addition(self, chosen: list[int], columns: np.ndarray) -> tuple[float, int]:
        cross = self.gram[chosen][:, columns]
        weights = np.linalg.solve(self.gram[np.ix_(chosen, chosen)], cross)
        novelty = self.gram[columns, columns] - np.sum(cross * weights, axis=0)
        gains = (self.fit[columns] - self.fit[chosen] @ weights) ** 2 / np.maximum(novelty, 1e-11)
        distances = np.abs(self.days[chosen][:, None] - self.days[columns])
        gains[(distances < self.gap).any(axis=0)] = 0
        return float(gains.max()), int(columns[gains.argmax()])
