"""A declaration's flows, compiled over an axis of strata.

Each stratum is a scaled copy of the model's population: its rates are the declared ones, taken at
the sizes that the whole population would have if it were all like that stratum, and scaled back.
Births, doses and mass action therefore need no special case. Only two things link the strata:
infection, and beds.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from epidash.models.declaration import Flow, Model
from epidash.models.expressions import symbol, value_at
from epidash.simulation.system import system_of


class StratifiedSystem:
    """A model's rates as functions of NumPy arrays whose last axis is the strata.

    An infection rate such as `beta * S * I / N` is split into what belongs to the person at risk,
    `beta * S / N`, and the pressure `I` that a stratum exerts. People meet a mix of all strata's
    pressures.

    Each function's first argument begins with `inputs`. For `rates` and `slopes_by_met` the
    pressures met follow, and for `derivative` also the parts of them from other strata.
    """

    def __init__(self, model: Model) -> None:
        system = system_of(model)
        pooled = [item.name for item in model.definitions if _is_bed_ratio(model, item.name)]
        self._compartments = [symbol(name) for name in model.compartment_names]
        self._met: dict[sympy.Expr, sympy.Symbol] = {}
        rates = tuple(
            self._mixed(flow, model.expand(flow.rate, hold=True, keep=pooled))
            for flow in model.flows
        )
        shared, met = [*map(symbol, pooled)], [*self._met.values()]
        change, abroad = model.balance(rates), {total: sympy.Dummy() for total in met}
        imported = sum(change["infections"].diff(total) * abroad[total] for total in met)

        def compiled(expressions: Sequence[Any], *further: sympy.Symbol) -> Any:
            return system.compile([*map(sympy.sympify, expressions)], further, arrays=True)

        self.kinds = len(met)
        """How many different pressures the model has, usually one."""
        self._pooled = pooled and compiled([model.expand(name, hold=True) for name in pooled])
        self.pressures = compiled([*self._met], *shared)
        self.rates = compiled(rates, *shared, *met)
        self.derivative = compiled([*change.values(), imported], *shared, *met, *abroad.values())
        """Of each compartment and counter, then of the infections caused by other strata."""
        self.slopes_by_met = compiled(
            [change[name].diff(total) for name in model.infected for total in met], *shared, *met
        )
        self.pressure_slopes = compiled(
            [model.slope(item, name) for item in self._met for name in model.infected], *shared
        )

    def inputs(self, sizes: np.ndarray, constants: Sequence[Any], shares: np.ndarray) -> list[Any]:
        """The scaled `sizes`, then the definitions that are taken over all strata."""
        return [
            *sizes,
            *(self._pooled((sizes @ shares)[..., None], constants) if self._pooled else ()),
        ]

    def _mixed(self, flow: Flow, rate: sympy.Expr) -> sympy.Expr:
        """An infection's rate with each pressure replaced by the symbol for the pressure met."""
        if "infections" not in flow.counts:
            return rate
        at_risk = symbol(flow.source) if flow.source else sympy.Integer(1)
        terms = []
        for term in sympy.Add.make_args(rate):
            per_head = sympy.factor_terms(term) / at_risk
            factor, pressure = per_head.as_independent(*self._compartments, as_Add=False)
            if pressure.free_symbols & set(self._compartments) - {at_risk}:
                # Infection from outside the model, such as by travel, is not passed around.
                local, pressure = pressure.as_independent(*self._compartments, as_Add=True)
                term = factor * at_risk * (local + self._met.setdefault(pressure, sympy.Dummy()))
            terms.append(term)
        return sympy.Add(*terms)


def _is_bed_ratio(model: Model, name: str) -> bool:
    """Whether a definition sets patients against a capacity, as a ratio. All strata share beds."""
    meaning, capacities = model.expand(name), ("capacity", "icu_capacity")
    # One that also uses a parameter of the stratum's own is pooled through the ratio within it.
    if meaning.has(*map(symbol, model.profiles)):
        return False
    if not (meaning.has(*map(symbol, capacities)) and meaning.has(*map(symbol, model.beds))):
        return False

    def at(size: float) -> float:
        sizes = dict.fromkeys(model.compartment_names, 3 * size) | dict.fromkeys(capacities, size)
        # Not at the defaults, where a zero would make any formula look like a ratio.
        return value_at(meaning, sizes, others=0.31)

    return math.isclose(abs(at(1000)), abs(at(2000)))


stratified_system = lru_cache(maxsize=64)(StratifiedSystem)
