"""How a declaration changes when it is run on strata, such as districts or age groups."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import sympy

from epidash.errors import input_error, not_among
from epidash.i18n import N_, _
from epidash.models.declaration import CAPACITIES, Definition, Model, Parameter
from epidash.models.expressions import NAME

_TABLE_MEAN = N_("Mean of the values by age")


class Profile(NamedTuple):
    """A parameter's value in each stratum, and the mean of these over all people."""

    name: str
    values: tuple[float, ...]
    mean: float


def can_differ(model: Model) -> list[str]:
    """The parameters that can have another value in each stratum. Beds are shared by all."""
    return [p.name for p in model.parameters if not p.at_start and p.name not in CAPACITIES]


def check_free(model: Model, labels: Mapping[str, str]) -> None:
    """Refuses a model that uses any of the names that are to be added, given with their labels."""
    for name, label in labels.items():
        if name in model.names:
            raise input_error(
                "The name {name} is needed for “{label}”. Rename the model's.",
                name=name,
                label=_(label),
            )


@lru_cache(maxsize=64)
def population_parameter(model: Model) -> str | None:
    """The parameter, usually N, that the people on day 0 add up to, if there is one."""
    total = sum(model.expand(c.start) for c in model.compartments if c.name in model.people)
    return str(total) if isinstance(total, sympy.Symbol) else None


@lru_cache(maxsize=64)
def stratified(
    model: Model,
    population: float,
    added: tuple[Parameter, ...],
    is_start_given: bool,
    profiles: tuple[Profile, ...] = (),
) -> Model:
    """`model` for `population` people in strata, whose mixing reads the parameters `added`.

    The population is no longer a parameter. Neither are the first cases if the strata bring their
    own start, so that no slider or range is offered that would have no effect.
    """
    if model.has_delays:
        raise input_error(
            "The model {model} has delays, which cannot run on districts or age groups. "
            "Choose another.",
            model=model.key,
        )
    check_free(model, {item.name: item.label for item in added})
    model = _with_profiles(model, profiles)
    size = population_parameter(model)
    fixed = (Definition(size, f"{population:.15g}"),) if size else ()
    if size and is_start_given:
        model = _without_start(model, size)
    return replace(
        model,
        parameters=(*(item for item in model.parameters if item.name != size), *added),
        definitions=(
            *fixed,
            *(replace(d, held=tuple(n for n in d.held if n != size)) for d in model.definitions),
        ),
        has_strata=True,
    )


def _with_profiles(model: Model, profiles: tuple[Profile, ...]) -> Model:
    for item in profiles:
        if item.name not in can_differ(model):
            problem = _("{name} cannot differ by age in this model. Use one of: {choices}.")
            raise not_among(problem, item.name, can_differ(model))
    means = {item.name: item.mean for item in profiles}
    return replace(
        model,
        parameters=tuple(
            replace(p, default=means[p.name], source=_TABLE_MEAN) if p.name in means else p
            for p in model.parameters
        ),
        profiles={
            name: tuple(value / mean if mean else 1.0 for value in values)
            for name, values, mean in profiles
        },
    )


def _without_start(model: Model, size: str) -> Model:
    """Everyone is susceptible, and the parameters that only said otherwise are gone."""
    formulas = [
        *(flow.rate for flow in model.flows),
        *(item.formula for item in model.definitions),
        *(item.disease_free for item in model.compartments),
    ]
    unused = set(model.defaults) - {
        size,
        *CAPACITIES,
        *NAME.findall(" ".join(formulas)),
    }
    return replace(
        model,
        compartments=tuple(
            replace(item, start=size if item.name == model.remainder else "0")
            for item in model.compartments
        ),
        parameters=tuple(item for item in model.parameters if item.name not in unused),
        constraints=tuple(c for c in model.constraints if not unused & {*NAME.findall(c.formula)}),
    )
