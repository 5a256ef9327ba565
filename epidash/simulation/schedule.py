"""How parameters change during a run: interventions and seasons."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from epidash.dates import When
from epidash.errors import InputError, input_error, not_among
from epidash.i18n import _
from epidash.models.declaration import Model
from epidash.simulation.checks import (
    checked_date,
    checked_number,
    checked_parameter,
    checked_values,
)

MAX_SCALE = 1000
_DAY_LIMITS = (-100_000, 100_000)


@dataclass(frozen=True)
class Intervention:
    """A change of one parameter for a period. It needs either `scale` or `value`.

    Where several overlap, the `value` that started last holds, and every `scale` multiplies it.

    Args:
        name: What charts and messages call it.
        parameter: The name of the parameter. Sizes on day 0 and delays cannot be changed.
        start: The first day with it: a day number or, if the run has a start date, a date.
        end: The first day without it; None if it is never lifted.
        scale: A factor on the parameter, from 0 to 1,000.
        value: A new value of the parameter, in its own unit.
    """

    name: str
    parameter: str
    start: When
    end: When | None = None
    _: KW_ONLY
    scale: float | None = None
    value: float | None = None


@dataclass(frozen=True)
class Seasonality:
    """A swing that multiplies transmission by 1 + amplitude cos(2 pi (t - peak) / period).

    Args:
        amplitude: The share by which transmission rises and falls, from 0 to 1.
        peak: When transmission is highest: a day number or, if the run has a start date, a date.
        period: The length of a cycle in days.
    """

    amplitude: float
    peak: When = 0.0
    period: float = 365.25


@dataclass(frozen=True)
class Span:
    """An intervention, checked and in day numbers; `end` may be infinite."""

    name: str
    parameter: str
    start: float
    end: float
    scale: float | None
    value: float | None


@dataclass(frozen=True, eq=False)
class Supply:
    """The value of one of `Model.inputs` for a period: a number, or an array by stratum."""

    name: str
    start: float
    end: float
    rate: Any


@dataclass(frozen=True)
class Season:
    """A `Seasonality`, checked and with its peak as a day number."""

    amplitude: float
    peak: float
    period: float

    def factor(self, time: Any) -> Any:
        cosine = np.cos if isinstance(time, np.ndarray) else math.cos
        return 1 + self.amplitude * cosine(math.tau * (time - self.peak) / self.period)


@dataclass(frozen=True)
class Schedule:
    """A run's interventions, in the order of their starts, its season, and its model's inputs."""

    spans: tuple[Span, ...] = ()
    season: Season | None = None
    supplies: tuple[Supply, ...] = ()
    history: tuple[Span, ...] = ()
    """What a fit found. It is no intervention: `spans` act on top of it, and it stays without."""

    @property
    def all_spans(self) -> tuple[Span, ...]:
        return (*self.history, *self.spans)

    @property
    def changes(self) -> set[float]:
        """The days on which a parameter or an input jumps; infinity for one that never ends."""
        periods: tuple[Span | Supply, ...] = (*self.all_spans, *self.supplies)
        return {day for period in periods for day in (period.start, period.end)}

    def stretches(self, first: float, last: float) -> list[tuple[float, float]]:
        """The periods from day `first` to `last` in which no intervention starts or ends."""
        changes = {day for day in self.changes if first < day < last}
        return list(pairwise([first, *sorted(changes), last]))

    def values_on(self, day: float, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values` (numbers or arrays) under that day's interventions, without the season.

        The inputs that are supplied on that day are added.
        """
        current = dict(values)
        current |= {item.name: item.rate for item in self.supplies if item.start <= day < item.end}
        active = [span for span in self.all_spans if span.start <= day < span.end]
        for span in active:
            if span.value is not None:
                current[span.parameter] = span.value
        for span in active:
            if span.scale is not None:
                current[span.parameter] = current[span.parameter] * span.scale
        return current

    def values_over(
        self, times: np.ndarray, model: Model, values: Mapping[str, float]
    ) -> dict[str, Any]:
        """Every parameter at `times`, season included; those that never change stay numbers."""
        course: dict[str, Any] = dict(values)
        changed = {span.parameter for span in self.all_spans}
        course |= {name: np.empty(len(times)) for name in changed}
        for start, end in self.stretches(times[0], math.inf):
            current = self.values_on(start, values)
            for name in changed:
                course[name][(times >= start) & (times < end)] = current[name]
        if self.season and model.transmission:
            course[model.transmission] = course[model.transmission] * self.season.factor(times)
        return course


def changeable(model: Model) -> list[str]:
    """The parameters that an intervention may move."""
    delays = model.delay_parameters
    return [p.name for p in model.parameters if not p.at_start and p.name not in delays]


def build_schedule(
    model: Model,
    values: Mapping[str, float],
    interventions: Sequence[Intervention],
    seasonality: Seasonality | None,
    start_date: dt.date | None,
) -> Schedule:
    """Checks the interventions and the season, and the values that they lead to on any day."""
    spans = []
    for intervention in interventions:
        try:
            spans.append(_span(model, intervention, start_date))
        except InputError as error:
            raise _blame([intervention.name], error) from None
    season = _season(model, seasonality, start_date) if seasonality else None
    schedule = Schedule(tuple(sorted(spans, key=lambda span: span.start)), season)
    for day, __ in schedule.stretches(0, math.inf) if spans else ():
        try:
            checked_values(model, schedule.values_on(day, values))
        except InputError as error:
            raise _blame([s.name for s in spans if s.start <= day < s.end], error) from None
    return schedule


def is_date(when: When) -> bool:
    """Whether a day is meant as a date, and not as a day number."""
    return isinstance(when, dt.date) or (isinstance(when, str) and "-" in when[1:])


def day_number(name: str, when: When, start_date: dt.date | None) -> float:
    """The days from day 0 to `when`, a number or a date. `name` is what an error calls it."""
    if not is_date(when):
        return checked_number(name, when, _DAY_LIMITS)
    day = checked_date(name, when)  # type: ignore[arg-type]
    if start_date is None:
        raise input_error(
            "{name} is a date, but the run has no start date. Set one, or give a day number.",
            name=name,
        )
    return float((day - start_date).days)


def check_period(start: float, end: float | None) -> None:
    if end is not None and end <= start:
        raise input_error("It ends before it has begun. Move the end after the start.")


def _blame(names: list[str], error: InputError) -> InputError:
    return input_error("Intervention “{name}”: {problem}", name=", ".join(names), problem=error)


def _span(model: Model, item: Intervention, start_date: dt.date | None) -> Span:
    if str(item.parameter).startswith("contacts_") and item.parameter not in model.defaults:
        if not any(name.startswith("contacts_") for name in model.defaults):
            raise input_error("It needs age groups. Add them, or remove it.")
        raise input_error(
            "It needs age groups whose contacts have the part “{name}”. Add them, or remove it.",
            name=item.parameter.removeprefix("contacts_"),
        )
    parameter = model.parameter(item.parameter)
    if item.parameter not in changeable(model):
        problem = _("{name} cannot change during a run. Use one of: {choices}.")
        raise not_among(problem, item.parameter, changeable(model))
    if (item.scale is None) == (item.value is None):
        raise input_error("Give either a factor (scale) or a new value.")
    start = day_number(_("The start"), item.start, start_date)
    end = math.inf if item.end is None else day_number(_("The end"), item.end, start_date)
    check_period(start, end)
    if item.scale is not None:
        scale = checked_number(_("The factor"), item.scale, (0, MAX_SCALE))
        return Span(item.name, item.parameter, start, end, scale, None)
    value = checked_parameter(parameter, item.value)
    return Span(item.name, item.parameter, start, end, None, value)


def _season(model: Model, item: Seasonality, start_date: dt.date | None) -> Season | None:
    amplitude = checked_number(_("The seasonal amplitude"), item.amplitude, (0, 1))
    if amplitude == 0:
        return None
    if model.transmission is None:
        raise input_error(
            "The model {model} has no transmission for seasons to act on. Leave them out.",
            model=model.key,
        )
    return Season(
        amplitude,
        day_number(_("The seasonal peak"), item.peak, start_date),
        checked_number(_("The seasonal period"), item.period, (2, 10_000)),
    )
