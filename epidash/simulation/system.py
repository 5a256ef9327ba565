"""A declaration compiled to functions of numbers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from epidash.models.declaration import Model, held_symbol
from epidash.models.expressions import symbol

Compiled = Callable[[Sequence[Any], Sequence[Any]], list[Any]]
"""(state, constants) to a list. The state is `System.names`, then the model's lagged values."""
OfParameters = Callable[[Mapping[str, Any]], list[Any]]


class System:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.names: tuple[str, ...] = (*model.compartment_names, *model.counters)
        self.held = tuple(sorted({name for item in model.definitions for name in item.held}))
        self.rates = tuple(model.expand(flow.rate, hold=True) for flow in model.flows)

    def constants(
        self, values: Mapping[str, Any], at_start: Mapping[str, Any] | None = None
    ) -> list[Any]:
        """The second argument of every compiled function; the values may be arrays."""
        start = at_start or values
        return [
            *(values[name] for name in self.model.defaults),
            *(start[name] for name in self.held),
            *(values.get(name, 0.0) for name in self.model.inputs),
        ]

    def by_stratum(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values`, with the strata as last axis of each parameter that differs between them."""
        return {**values, **{name: values[name] * row for name, row in self._profiles.items()}}

    @cached_property
    def _profiles(self) -> dict[str, np.ndarray]:
        return {name: np.array(factors) for name, factors in self.model.profiles.items()}

    def compile(
        self,
        expressions: Sequence[sympy.Expr],
        further: Sequence[sympy.Symbol] = (),
        *,
        arrays: bool = False,
    ) -> Compiled:
        """A function for plain floats, which is fastest for one run, or for NumPy arrays.

        The values of `further` symbols follow the state in its first argument.
        """
        state = [*map(symbol, self.names), *(item.call for item in self.model.lags)]
        return lambdified([[*state, *further], self.constant_symbols], expressions, arrays)

    @cached_property
    def derivative(self) -> Compiled:
        return self.compile(list(self.model.balance(self.rates).values()))

    @cached_property
    def array_derivative(self) -> Compiled:
        return self.compile(list(self.model.balance(self.rates).values()), arrays=True)

    @cached_property
    def array_rates(self) -> Compiled:
        return self.compile(self.rates, arrays=True)

    @cached_property
    def flow_changes(self) -> np.ndarray:
        """What one event of each flow (column) does to each compartment and counter (row)."""
        flows = self.model.flows
        rows = [[(n in (f.target, *f.counts)) - (n == f.source) for f in flows] for n in self.names]
        return np.array(rows, float)

    def at_rest(self, sizes: Iterable[Any]) -> list[Any]:
        """A compiled function's first argument, for compartments that always had these sizes."""
        named = dict(zip(self.model.compartment_names, sizes, strict=False))
        return [named.get(name, 0.0) for name in (*self.names, *(n for n, __ in self.model.lags))]

    @cached_property
    def constant_symbols(self) -> list[sympy.Expr]:
        """What stands for each of `constants` in the rates."""
        model = self.model
        return [
            *map(symbol, model.defaults),
            *map(held_symbol, self.held),
            *map(symbol, model.inputs),
        ]

    def start(self, values: Mapping[str, Any]) -> list[Any]:
        """The state on day 0, with the counters at zero."""
        return self._start(values) + [0.0] * len(self.model.counters)

    @cached_property
    def disease_free(self) -> OfParameters:
        return self._of_parameters([item.disease_free for item in self.model.compartments])

    @cached_property
    def slack(self) -> OfParameters:
        """Of each constraint; negative where it is broken."""
        return self._of_parameters([item.formula for item in self.model.constraints])

    @cached_property
    def _start(self) -> OfParameters:
        return self._of_parameters([item.start for item in self.model.compartments])

    def _of_parameters(self, formulas: Sequence[str]) -> OfParameters:
        names = list(self.model.defaults)
        expressions = [self.model.expand(formula) for formula in formulas]
        compiled = lambdified([[*map(symbol, names)]], expressions, arrays=True)

        def evaluate(values: Mapping[str, Any]) -> list[Any]:
            # As NumPy's numbers, a division by zero gives infinity or NaN instead of raising.
            with np.errstate(all="ignore"):
                results = compiled([np.float64(values[name]) for name in names])
            return [result if np.ndim(result) else float(result) for result in results]

        return evaluate


def stacked(rows: Sequence[Any], *shape: int) -> np.ndarray:
    """A compiled function's results, numbers or arrays, as one array with `shape` for each."""
    table = np.empty((len(rows), *shape))
    for index, row in enumerate(rows):
        table[index] = row
    return table


def lambdified(
    groups: list[list[sympy.Expr]], expressions: Sequence[sympy.Expr], arrays: bool
) -> Callable[..., list[Any]]:
    # Renamed, so that no name a user typed reaches the generated code.
    safe = {
        old: symbol(f"a{i}_{j}") for i, group in enumerate(groups) for j, old in enumerate(group)
    }
    return sympy.lambdify(
        [[safe[old] for old in group] for group in groups],
        [expression.xreplace(safe) for expression in expressions],
        modules="numpy" if arrays else "math",
        cse=True,
        docstring_limit=0,
    )


@lru_cache(maxsize=64)
def system_of(model: Model) -> System:
    return System(model)
