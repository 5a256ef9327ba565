"""Ranges of parameters, and values drawn from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from epidash.errors import InputError, input_error
from epidash.i18n import N_, _, format_number
from epidash.models.declaration import Choice
from epidash.refusals import plain_name
from epidash.simulation.checks import checked_choice, checked_parameter, checked_values
from epidash.simulation.setup import Setup
from epidash.simulation.system import stacked

SHAPES = {
    "even": N_("All values equally likely"),
    "peaked": N_("The set value is the most likely"),
    "log": N_("Even on a logarithmic scale"),
}

Ranges = Mapping[str, tuple[Any, ...]]
"""For each parameter (lowest, highest), or (lowest, highest, one of `SHAPES`)."""


@dataclass(frozen=True)
class Range:
    name: str
    low: float
    high: float
    shape: str
    set_value: float

    def quantile(self, level: np.ndarray) -> np.ndarray:
        width = self.high - self.low
        if self.shape == "log":
            values = self.low * (self.high / self.low) ** level
        elif self.shape == "peaked":
            top = (self.set_value - self.low) / width
            rising, falling = np.sqrt(level * top), 1 - np.sqrt((1 - level) * (1 - top))
            values = self.low + width * np.where(level < top, rising, falling)
        else:
            values = self.low + width * level
        return np.clip(values, self.low, self.high)


def checked_ranges(setup: Setup, ranges: Ranges) -> tuple[Range, ...]:
    """In the model's order, so that the order they were given in does not change the draws."""
    if not ranges:
        raise input_error("No parameter has a range. Give at least one.")
    checked = {name: _checked_range(setup, name, given) for name, given in ranges.items()}
    return tuple(checked[name] for name in setup.model.defaults if name in checked)


def _checked_range(setup: Setup, name: str, given: Any) -> Range:
    parameter, set_value = setup.model.parameter(name), setup.values[name]
    shown = plain_name(parameter.label, name)
    if name in setup.unknown_beds:
        raise input_error("{name} has a range but no value. Enter your beds first.", name=shown)
    if not isinstance(given, tuple | list) or len(given) not in (2, 3):
        raise input_error("Give the range of {name} as its lowest and highest value.", name=shown)
    low, high = (checked_parameter(parameter, end) for end in given[:2])
    shape = checked_choice(Choice(name, parameter.label, SHAPES, "even"), (*given, "even")[2])
    if low >= high:
        problem = _("The range of {name} is empty. Make its upper end larger than its lower end.")
    elif shape == "log" and low <= 0:
        problem = _("A logarithmic range cannot reach zero. Raise the lower end for {name}.")
    elif shape == "peaked" and not low <= set_value <= high:
        problem = _("{name} is set to {value}, so its range must include that value. Widen it.")
    else:
        return Range(name, low, high, shape, set_value)
    raise InputError(problem.format(name=shown, value=format_number(set_value, 6)))


def latin_hypercube(runs: int, dimensions: int, seed: int) -> np.ndarray:
    """Levels from 0 to 1, by run and dimension, with one in each of `runs` equal slices."""
    # Not SciPy's: its draws have changed between versions, and a saved seed must keep its bands.
    order, offsets = np.random.default_rng(seed).random((2, runs, dimensions))
    return (order.argsort(axis=0) + offsets) / runs


def values_at(setup: Setup, ranges: tuple[Range, ...], levels: np.ndarray) -> dict[str, np.ndarray]:
    """Refuses the ranges if any run is impossible: dropping it would bend the others unseen."""
    varied = {item.name: item.quantile(level) for item, level in zip(ranges, levels.T, strict=True)}
    model, count = setup.model, len(levels)
    for day, __ in setup.schedule.stretches(0, setup.days):
        current = setup.schedule.values_on(day, {**setup.values, **varied})
        for values in ({**setup.values, **varied}, current):
            table = stacked([values[name] for name in model.defaults], count)
            slack = stacked(setup.system.slack(values), count)
            for run in {*table.argmin(axis=1), *table.argmax(axis=1), *slack.argmin(axis=1)}:
                try:
                    checked_values(model, dict(zip(model.defaults, table[:, run], strict=True)))
                except InputError as error:
                    raise blame_run(varied, run, error) from None
    return varied


def blame_run(varied: Mapping[str, np.ndarray], run: int, error: InputError) -> InputError:
    values = "; ".join(f"{name} = {format_number(drawn[run], 4)}" for name, drawn in varied.items())
    return input_error(
        "The ranges allow a run that fails ({values}), so narrow them. {problem}",
        values=values,
        problem=error,
    )
