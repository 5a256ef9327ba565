"""A declaration's flows, compiled over an axis of strata.

Each stratum is a scaled copy of the model's population: its rates are the declared ones, taken at
the sizes that the whole population would have if it were all like that stratum, and scaled back.
Births, doses and mass action therefore need no special case. Only two things link the strata:
infection, and beds.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from epidash.models.declaration import CAPACITIES, Flow, Model
from epidash.models.expressions import symbol, value_at
from epidash.simulation.system import Compiled, system_of


class StratifiedSystem:
    """A model's rates as functions of NumPy arrays whose last axis is the strata.

    An infection rate such as `beta * S * I / N` is split into what belongs to the person at risk,
    `beta * S / N`, and the pressure `I` that a stratum exerts. People meet a mix of all strata's
    pressures.

    Each function's first argument begins with `inputs`. For `rates` and `slopes_by_met` the
    pressures met follow.

    Attributes:
        pooled: The meaning of each definition that is taken over all strata, by its symbol.
        met: For each pressure, the symbol for the mix of it that people meet.
        flow_rates: The rate of each flow, in those symbols.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        pooled = [item.name for item in model.definitions if _is_bed_ratio(model, item.name)]
        self._compartments = [symbol(name) for name in model.compartment_names]
        self.pooled = {symbol(name): model.expand(name, hold=True) for name in pooled}
        self.met: dict[sympy.Expr, sympy.Symbol] = {}
        self.flow_rates = tuple(
            self._mixed(flow, model.expand(flow.rate, hold=True, keep=pooled))
            for flow in model.flows
        )

    @property
    def kinds(self) -> int:
        """How many different pressures the model has, usually one."""
        return len(self.met)

    @cached_property
    def pressures(self) -> Compiled:
        return self._compiled(self.met, *self.pooled)

    @cached_property
    def rates(self) -> Compiled:
        return self._compiled(self.flow_rates, *self.pooled, *self.met.values())

    @cached_property
    def slopes_by_met(self) -> Compiled:
        change, met = self.model.balance(self.flow_rates), self.met.values()
        slopes = [change[name].diff(total) for name in self.model.infected for total in met]
        return self._compiled(slopes, *self.pooled, *met)

    @cached_property
    def pressure_slopes(self) -> Compiled:
        slopes = [self.model.slope(item, name) for item in self.met for name in self.model.infected]
        return self._compiled(slopes, *self.pooled)

    def inputs(self, sizes: np.ndarray, constants: Sequence[Any], shares: np.ndarray) -> list[Any]:
        """The scaled `sizes`, then the definitions that are taken over all strata."""
        return [
            *sizes,
            *(self._pooled((sizes @ shares)[..., None], constants) if self.pooled else ()),
        ]

    @cached_property
    def _pooled(self) -> Compiled:
        return self._compiled(self.pooled.values())

    def _compiled(self, expressions: Iterable[sympy.Expr], *further: sympy.Symbol) -> Compiled:
        return system_of(self.model).compile([*expressions], further, arrays=True)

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
                term = factor * at_risk * (local + self.met.setdefault(pressure, sympy.Dummy()))
            terms.append(term)
        return sympy.Add(*terms)


def _is_bed_ratio(model: Model, name: str) -> bool:
    """Whether a definition sets patients against a capacity, as a ratio. All strata share beds."""
    meaning = model.expand(name)
    # One that also uses a parameter of the stratum's own is pooled through the ratio within it.
    if meaning.has(*map(symbol, model.profiles)):
        return False
    if not (meaning.has(*map(symbol, CAPACITIES)) and meaning.has(*map(symbol, model.beds))):
        return False

    def at(size: float) -> float:
        sizes = dict.fromkeys(model.compartment_names, 3 * size) | dict.fromkeys(CAPACITIES, size)
        # Not at the defaults, where a zero would make any formula look like a ratio.
        return value_at(meaning, sizes, others=0.31)

    return math.isclose(abs(at(1000)), abs(at(2000)))


stratified_system = lru_cache(maxsize=64)(StratifiedSystem)
