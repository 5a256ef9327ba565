"""A model's derivative over strata, in a fixed handful of array operations.

With a few strata, the time goes into NumPy's overhead for each operation. So every rate is written
as terms `coefficient * size * factor`. The coefficients are worked out once for a stretch of a run,
and the few different factors, such as the pressure met, once for each evaluation.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy

from epidash.models.declaration import Model
from epidash.models.expressions import symbol
from epidash.simulation.strata.axis import Mixing
from epidash.simulation.strata.system import stratified_system
from epidash.simulation.system import lambdified, stacked, system_of

_ONE = sympy.Integer(1)


class Slopes(NamedTuple):
    """The derivative within one stretch, on flat arrays by compartment and then stratum.

    The rows are the compartments, the counters, and the infections that other strata cause.

    Attributes:
        at: The derivative at a time and a scaled state.
        diagonal: The constant part of the Jacobian's diagonal, as a matrix of one row.
    """

    at: Callable[[float, np.ndarray], np.ndarray]
    diagonal: np.ndarray


class Terms:
    """The terms of a model's rates. They refer to the rows of one table of numbers by stratum."""

    def __init__(self, model: Model) -> None:
        system, mixed = system_of(model), stratified_system(model)
        sizes, met = [*map(symbol, system.names), sympy.Dummy()], [*mixed.met.values()]
        abroad = [sympy.Dummy() for __ in met]
        # Transmission stays among the factors, since a season moves it.
        varying = [*sizes, *mixed.pooled, *met, *abroad, symbol(str(model.transmission))]
        self._sizes, self._sums = set(sizes), dict[sympy.Expr, sympy.Symbol]()
        gains: dict[tuple[sympy.Expr, sympy.Expr, sympy.Expr], np.ndarray] = {}

        def add(rate: sympy.Expr, source: str | None, change: list[float]) -> None:
            for term in sympy.Add.make_args(rate):
                coefficient, rest = term.as_independent(*varying, as_Add=False)
                size = symbol(str(source))
                size = size if size in sympy.Mul.make_args(rest) else _ONE
                key = (coefficient, size, self._with_sums(rest / size))
                gains[key] = gains.get(key, 0) + np.array(change, float)

        flows = zip(model.flows, mixed.flow_rates, system.flow_changes.T.tolist(), strict=True)
        for flow, rate, ends in flows:
            add(rate, flow.source, [*ends, 0])
            for total, part in zip(met, abroad, strict=True):
                if rate.has(total):
                    add(rate.diff(total) * part, flow.source, [0.0] * len(ends) + [1.0])
        pooled, pressures = (
            [*map(self._with_sums, items)] for items in (mixed.pooled.values(), mixed.met)
        )
        known, constants = [*sizes, *self._sums.values()], system.constant_symbols
        factors = [*{factor: None for __, __, factor in gains if factor not in (_ONE, *known)}]
        rows = {item: row for row, item in enumerate([*known, *factors, _ONE])}
        self.rows = len(rows)
        self.changes = np.array([*gains.values()]).T
        self.operands = np.array([[rows[size], rows[factor]] for __, size, factor in gains]).T
        self.sums = np.array([[t.coeff(size) for size in sizes] for t in self._sums], float)
        self.coefficients = lambdified([constants], [key[0] for key in gains], arrays=True)
        self.pooled = pooled and lambdified([known, constants], pooled, arrays=False)
        self.pressures = lambdified([known, [*mixed.pooled], constants], pressures, arrays=True)
        self.factors = lambdified(
            [known, [*mixed.pooled], met, abroad, constants], factors, arrays=True
        )

    def slopes(
        self,
        constants_at: Callable[[float], Sequence[Any]],
        begin: float,
        mixing: Mixing,
        own: np.ndarray,
        shares: np.ndarray,
    ) -> Slopes:
        """The derivative from `begin` until the next change. `own` is the diagonal of `mixing`."""
        with np.errstate(all="ignore"):
            numbers = self.coefficients([np.float64(item) for item in constants_at(begin)])
        coefficients = stacked(numbers, len(own))
        used = coefficients.any(axis=1)
        coefficients, changes = coefficients[used], self.changes[:, used]
        first, second = self.operands[:, used]
        table, sizes = np.ones((self.rows, len(own))), len(changes)
        state, known = table[:sizes], table[: sizes + len(self.sums)]
        flat_state, sums, rows = state.reshape(-1), known[sizes:], list(known)
        factors, operands = list(table[len(known) : -1]), np.empty((2, *coefficients.shape))
        (terms, multipliers), both = operands, self.operands[:, used]
        # On a small matrix `dot` takes half the time of `@`.
        meet = mixing.dot if isinstance(mixing, np.ndarray) else mixing.__matmul__

        def at(time: float, flat: np.ndarray) -> np.ndarray:
            flat_state[:], constants = flat, constants_at(time)
            if len(sums):
                self.sums.dot(state, sums)
            pooled = self.pooled and self.pooled(known.dot(shares).tolist(), constants)
            exerted = self.pressures(rows, pooled, constants)
            met = [*map(meet, exerted)]
            abroad = [total - own * part for total, part in zip(met, exerted, strict=True)]
            values = self.factors(rows, pooled, met, abroad, constants)
            for factor, value in zip(factors, values, strict=True):
                factor[...] = value
            table.take(both, 0, operands, "clip")
            np.multiply(terms, multipliers, terms)
            np.multiply(terms, coefficients, terms)
            return changes.dot(terms).ravel()

        is_plain_exit = (first == np.arange(sizes)[:, None]) & (second == self.rows - 1)
        return Slopes(at, ((changes * is_plain_exit) @ coefficients).reshape(1, -1))

    def _with_sums(self, expression: sympy.Expr) -> sympy.Expr:
        """The expression with a symbol for each sum of sizes, which one product works out."""

        def is_size(term: sympy.Expr) -> bool:
            return term.as_coeff_Mul()[1] in self._sizes

        def shortened(total: sympy.Expr) -> sympy.Expr:
            sizes = sympy.Add(*filter(is_size, total.args))
            return total - sizes + self._sums.setdefault(sizes, sympy.Dummy())

        totals = [item for item in expression.atoms(sympy.Add) if sum(map(is_size, item.args)) > 1]
        return expression.xreplace({total: shortened(total) for total in sorted(totals, key=str)})


terms_of = lru_cache(maxsize=64)(Terms)
