"""One set of values for everything that a fit varies, with the counts that it predicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.linalg import helmert

from epidash.cases.series import STOCKS
from epidash.dates import WEEK
from epidash.inference.fitting.observations import IntervalCounts, model_columns
from epidash.inference.fitting.sensitivities import DailySensitivities, daily_sensitivities
from epidash.inference.fitting.unknowns import REPORTING, UNDER_REPORTED, SearchAxis, seeds
from epidash.models.declaration import Model
from epidash.simulation.checks import checked_values
from epidash.simulation.run import Run
from epidash.simulation.schedule import Schedule, Span, changeable
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve

_WEEKDAY_CONTRASTS = helmert(WEEK).T
_WEEKDAY_BOUND = 6.0
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class ParameterVector:
    """A value for everything that a fit varies, and the counts that the model predicts with them.

    Its coordinates are the `free` parameters, then the `levels`, then the weekday effects. Arrays
    "by series" follow the order of `counts`, and "days" run from day 0 of the model.
    """

    setup: Setup
    """Gives the model, its options and the number of days."""
    counts: tuple[IntervalCounts, ...]
    people: float
    """How many people one unit of the model's compartments stands for."""
    axes: Mapping[str, SearchAxis]
    values: Mapping[str, float]
    free: tuple[str, ...]
    changes: tuple[int, ...] = ()
    levels: tuple[float, ...] = ()
    """The transmission from each of the days `changes` on."""
    weekdays: Mapping[int, np.ndarray] = field(default_factory=dict)
    """Six contrasts for each series, by its place in `counts`, that has a weekday effect."""

    @property
    def model(self) -> Model:
        return self.setup.model

    @property
    def transmissions(self) -> tuple[float, ...]:
        """The transmission in each period, the first included."""
        return (self.values[str(self.model.transmission)], *self.levels)

    @cached_property
    def coordinate_axes(self) -> list[SearchAxis]:
        """The scale and the bounds of each coordinate."""
        names = [*self.free, *[str(self.model.transmission)] * len(self.changes)]
        weekday = SearchAxis(-_WEEKDAY_BOUND, _WEEKDAY_BOUND, 1.0)
        return [self.axes[name] for name in names] + [weekday] * (WEEK - 1) * len(self.weekdays)

    @cached_property
    def position(self) -> np.ndarray:
        """The coordinates, on the scales of their axes."""
        weekdays = [value for contrasts in self.weekdays.values() for value in contrasts]
        values = [*(self.values[name] for name in self.free), *self.levels, *weekdays]
        return np.array([a.position(v) for a, v in zip(self.coordinate_axes, values, strict=True)])

    @cached_property
    def bounds(self) -> np.ndarray:
        """The lowest coordinates in the first row, and the highest in the second."""
        return np.array([[a.position(end) for end in a.ends] for a in self.coordinate_axes]).T

    def at(self, position: np.ndarray) -> Self:
        """The vector with these coordinates."""
        values = [a.value(x) for a, x in zip(self.coordinate_axes, position, strict=True)]
        free, moving = len(self.free), len(self.free) + len(self.changes)
        contrasts = np.reshape(values[moving:], (-1, WEEK - 1))
        return replace(
            self,
            values={**self.values, **dict(zip(self.free, values, strict=False))},
            levels=tuple(values[free:moving]),
            weekdays=dict(zip(self.weekdays, contrasts, strict=True)),
        )

    def with_values(self, values: Mapping[str, float]) -> Self:
        return replace(self, values={**self.values, **values})

    def until(self, day: int) -> Self:
        """The same values in a run that ends on `day`."""
        return replace(self, setup=replace(self.setup, days=day))

    @cached_property
    def declared(self) -> dict[str, float]:
        """The values of the model's own parameters, which `reporting` is not."""
        return {name: self.values[name] for name in self.model.defaults}

    @cached_property
    def run(self) -> Run:
        """The model's run. Raises `InputError` if the values break a constraint or the solver."""
        periods = zip(pairwise([*self.changes, np.inf]), self.levels, strict=True)
        name = str(self.model.transmission)
        spans = tuple(Span("", name, start, end, None, level) for (start, end), level in periods)
        values = checked_values(self.model, self.declared)
        return solve(replace(self.setup, values=values, schedule=Schedule(spans)))

    @cached_property
    def trend(self) -> np.ndarray:
        """What would be reported without weekday effects, as an array of days by series."""
        size, states = len(self.model.compartments), self.run.states
        gains = np.diff(states[:, size:], axis=0, prepend=0)
        return np.maximum(np.hstack([states[:, :size], gains]) @ self._outputs.T, 1e-12)

    @cached_property
    def weekday_factors(self) -> np.ndarray:
        """Reporting factors that average 1 over a week, as an array of days by series."""
        factors = np.ones((WEEK, len(self.counts)))
        for series, contrasts in self.weekdays.items():
            weights = np.exp(_WEEKDAY_CONTRASTS @ contrasts)
            factors[:, series] = weights / weights.mean()
        return factors[np.arange(self.setup.days + 1) % WEEK]

    @cached_property
    def observed(self) -> np.ndarray:
        """The counts of all series, one series after the other."""
        return np.concatenate([counts.values for counts in self.counts])

    @cached_property
    def rows(self) -> list[slice]:
        """Each series' part of `observed`, `expected` and `jacobian`."""
        return [slice(*ends) for ends in pairwise(np.cumsum([0, *map(len, self.counts)]))]

    def split(self, *others: np.ndarray) -> list[list[np.ndarray]]:
        """For each series, its rows of `observed`, of `expected` and of each of `others`."""
        return [[each[r] for each in (self.observed, self.expected, *others)] for r in self.rows]

    @cached_property
    def expected(self) -> np.ndarray:
        """The model's value for each of the `observed` counts."""
        return np.maximum(self.as_counts(self.trend[..., None])[:, 0], 1e-12)

    def as_counts(self, daily: np.ndarray) -> np.ndarray:
        """Adds up an array of days x series x columns to counts x columns, with weekday effects."""
        reported = daily * self.weekday_factors[..., None]
        return np.vstack([counts.totals(reported[:, i]) for i, counts in enumerate(self.counts)])

    @cached_property
    def jacobian(self) -> np.ndarray:
        """The derivatives of `expected`: a row per count, a column per coordinate."""
        return self.as_counts(np.concatenate([self.trend_slopes, self.weekday_slopes], axis=2))

    @cached_property
    def trend_slopes(self) -> np.ndarray:
        """The derivatives of `trend`: days x series x the coordinates of `free` and `levels`."""
        model, maps = self.model, self._maps
        width = len(self.free) + len(self.changes)
        start = np.zeros((len(model.compartments), width))
        forcing = np.zeros((len(self.changes) + 1, len(maps.names), width))
        for column, name in enumerate(self.free):
            slope = self.axes[name].slope(self.values[name])
            start[:, column] = slope * self._start_slope(name)
            if name in maps.names:
                periods = 1 if name == model.transmission else None
                forcing[:periods, maps.names.index(name), column] = slope
        for period in range(1, len(forcing)):
            forcing[period, 0, len(self.free) + period - 1] = self.axes[maps.names[0]].unit
        period_of = np.searchsorted(self.changes, np.arange(self.setup.days), "right").tolist()
        slopes = maps.respond(self._outputs, start, lambda day: forcing[period_of[day]])
        known = () if self._needs_reruns else (*changeable(model), *seeds(model))
        for column, name in enumerate([*self.free, *[str(model.transmission)] * len(self.changes)]):
            if name == REPORTING.name:
                slopes[:, :, column] = self.trend * self._under_reported
            elif model.has_delays and name not in known:
                # The day maps know neither the length of a delay nor the time before day 0.
                step = _NUDGE * (1 if self.position[column] < self.bounds[1, column] - 1 else -1)
                nudged = self.at(self.position + step * np.eye(len(self.position))[column])
                slopes[:, :, column] = (nudged.trend - self.trend) / step
        return slopes

    @cached_property
    def weekday_slopes(self) -> np.ndarray:
        """Derivatives by the weekday contrasts, still to be multiplied by the weekday factors."""
        slopes = np.zeros((*self.trend.shape, (WEEK - 1) * len(self.weekdays)))
        weekday = np.arange(len(slopes)) % WEEK
        for place, series in enumerate(self.weekdays):
            mean = self.weekday_factors[:WEEK, series] @ _WEEKDAY_CONTRASTS / WEEK
            columns = slice(place * (WEEK - 1), (place + 1) * (WEEK - 1))
            relative = (_WEEKDAY_CONTRASTS - mean)[weekday]
            slopes[:, series, columns] = self.trend[:, [series]] * relative
        return slopes

    @property
    def jumps(self) -> np.ndarray:
        """The step in transmission at each change, in the units of `step_slopes`."""
        axis = self.axes[str(self.model.transmission)]
        return np.diff([axis.position(level) for level in self.transmissions])

    def step_slopes(self, days: Sequence[int] | np.ndarray) -> np.ndarray:
        """The effect on `trend` of one unit more transmission from each of `days` on.

        The array is days x series x `days`.
        """
        maps, starts = self._maps, np.asarray(days)
        forcing = np.zeros((len(maps.names), len(starts)))
        unit = self.axes[maps.names[0]].slope(1)
        if self._needs_reruns and len(starts):
            raised = [self._raised_from(day, _NUDGE * unit).trend for day in starts.tolist()]
            return (np.stack(raised, axis=2) - self.trend[..., None]) / _NUDGE

        def from_day(day: int) -> np.ndarray:
            forcing[0] = (starts <= day) * unit
            return forcing

        start = np.zeros((len(self.model.compartments), len(starts)))
        return maps.respond(self._outputs, start, from_day)

    @property
    def _needs_reruns(self) -> bool:
        """The day maps hold delayed values at mid-day: too rough where those drive infection."""
        return self.model.has_delays and not self.model.has_pollution

    def _raised_from(self, day: int, rise: float) -> Self:
        """The same, with `rise` more transmission from `day` on."""
        days = np.union1d(self.changes, day)
        levels = np.array([self.values[str(self.model.transmission)], *self.levels])
        raised = levels[np.searchsorted(self.changes, days, "right")] + rise * (days >= day)
        return replace(self, changes=tuple(days.tolist()), levels=tuple(raised.tolist()))

    @cached_property
    def _maps(self) -> DailySensitivities:
        first = [self.model.transmission] if self.model.transmission else []
        names = [*first, *(n for n in self.free if n not in (*first, REPORTING.name))]
        return daily_sensitivities(
            self.run, names, [self.axes[n].slope(self.values[n]) for n in names]
        )

    def _start_slope(self, name: str) -> np.ndarray:
        system, step = self.setup.system, _NUDGE * self.axes[name].slope(self.values[name])
        nudged = system.start({**self.values, name: self.values[name] + step})
        return np.subtract(nudged, self.run.states[0])[: len(self.model.compartments)] / step

    @cached_property
    def _under_reported(self) -> np.ndarray:
        return np.array([counts.quantity in UNDER_REPORTED for counts in self.counts])

    @cached_property
    def _outputs(self) -> np.ndarray:
        """What each compartment and counter (a column) adds to each reported series (a row)."""
        columns = [model_columns(self.model, counts.quantity) for counts in self.counts]
        picked = [[name in names for name in self.setup.system.names] for names in columns]
        reported = np.where(self._under_reported, self.values[REPORTING.name], 1.0)
        return self.people * reported[:, None] * np.array(picked)


def can_have_weekdays(counts: IntervalCounts) -> bool:
    return counts.quantity not in STOCKS and (counts.lengths == 1).sum() >= 2 * WEEK
