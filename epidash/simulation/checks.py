"""Refuses values that a model cannot use, by name."""

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from epidash.errors import InputError, input_error, not_among
from epidash.i18n import _, format_number
from epidash.models.declaration import Choice, Model, Parameter
from epidash.refusals import plain_name
from epidash.simulation.system import system_of

_ROUNDING = 1e-12


def checked_number(name: str, value: Any, limits: tuple[float, float]) -> float:
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and limits[0] <= number <= limits[1]):
        raise input_error(
            "{name} cannot be “{value}”. Give a number from {lowest} to {highest}.",
            name=name,
            value=f"{value:.15g}" if isinstance(value, float) else "" if value is None else value,
            lowest=format_number(limits[0], 12),
            highest=format_number(limits[1], 12),
        )
    return number


def checked_parameter(parameter: Parameter, value: Any) -> float:
    """A value within the parameter's limits. A refusal gives its plain name."""
    return checked_number(plain_name(parameter.label, parameter.name), value, parameter.limits)


def checked_count(name: str, value: Any, limits: tuple[float, float]) -> int:
    number = checked_number(name, value, limits)
    if not number.is_integer():
        raise input_error(
            "{name} cannot be “{value}”. Give a whole number from {lowest} to {highest}.",
            name=name,
            value=value,
            lowest=format_number(limits[0], 12),
            highest=format_number(limits[1], 12),
        )
    return int(number)


def checked_date(name: str, value: dt.date | str) -> dt.date:
    try:
        day = dt.date.fromisoformat(value) if isinstance(value, str) else value
        if 1000 <= day.year <= 3000:
            return dt.date(day.year, day.month, day.day)
    except (ValueError, AttributeError):
        pass
    raise input_error(
        "{name} cannot be “{value}”. Give a date such as 2020-03-24.", name=name, value=value
    )


def checked_choice(choice: Choice, value: Any) -> str:
    if not isinstance(value, str) or value not in choice.options:
        problem = _("{name} cannot be “{value}”. Use one of: {choices}.")
        raise not_among(problem, plain_name(choice.label, choice.name), choice.options, value=value)
    return value


def checked_values(model: Model, changes: Mapping[str, Any]) -> dict[str, float]:
    """Every parameter: the defaults with `changes` laid over them."""
    values = dict(model.defaults)
    for name, value in changes.items():
        values[name] = checked_parameter(model.parameter(name), value)
    system = system_of(model)
    local = system.by_stratum(values)
    for name in model.profiles:
        parameter = model.parameter(name)
        shown = _("{name} in one age group").format(name=plain_name(parameter.label, name))
        for extreme in (local[name].min(), local[name].max()):
            checked_number(shown, float(f"{extreme:.12g}"), parameter.limits)
    for constraint, slack in zip(model.constraints, system.slack(local), strict=True):
        if not np.all((slack >= -_ROUNDING) & (slack < math.inf)):
            raise InputError(_(constraint.message))
    return values
