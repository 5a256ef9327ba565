"""One Taylor polynomial about day 0 by the differential transformation, and how far it holds."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import sympy

from epidash.errors import InputError, input_error
from epidash.models.declaration import Model
from epidash.models.expressions import symbol
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers.adaptive import integrate
from epidash.simulation.solvers.series import DEFAULT_ORDER, checked_order, series_at

TOLERATED_ERROR = 0.02
_ONE_PERSON = 1.0
"""The least that an error is measured against, since a compartment may start empty."""
_POINTS = 120


@dataclass(frozen=True, eq=False)
class TaylorSeries:
    """The Taylor polynomial of a run about day 0, beside the numerical solution.

    Attributes:
        coefficients: A row for each power `k` of the time in days, and a column for each
            compartment.
        valid_until: The day up to which every compartment is within 2% of the numerical solution;
            at most the run's last.
        polynomial: The polynomial's value for each compartment, indexed by `day` up to about twice
            `valid_until`.
        numerical: The numerical solution on the same days.
        error: The size of their difference as a share of the numerical solution, or of one person
            where that solution is smaller.
    """

    coefficients: pd.DataFrame
    valid_until: float
    polynomial: pd.DataFrame
    numerical: pd.DataFrame
    error: pd.DataFrame


def taylor_series(run: Run, *, order: int = DEFAULT_ORDER) -> TaylorSeries:
    """Expands a run in powers of time about day 0, by the differential transformation.

    Args:
        run: What `simulate` returned, for a model without delays, districts or age groups.
        order: The highest power, from 1 to 20.

    Returns:
        The coefficients, and how far the polynomial holds.
    """
    return expand_series(run.setup, order)


def expand_series(setup: Setup, order: float | str | None) -> TaylorSeries:
    """`taylor_series` for a setup, with the order as it was typed."""
    coefficients = _coefficients(setup, checked_order(order))

    def first_miss(times: np.ndarray) -> int:
        worst = _compare(setup, coefficients, times)[2].max(axis=1)
        return int(np.argmax(np.append(~(worst <= TOLERATED_ERROR), True)))

    coarse = np.append(0, np.geomspace(1e-6, setup.days, 10 * _POINTS))
    valid_until = float(setup.days)
    if (miss := first_miss(coarse)) < len(coarse):
        fine = np.append(0, np.linspace(coarse[miss - 1], coarse[miss], _POINTS))
        valid_until = float(fine[first_miss(fine) - 1])

    last = min(max(round(2 * valid_until), 1), setup.days)
    per_day = math.ceil(_POINTS / last)
    days = pd.Index(np.arange(last * per_day + 1) / per_day, name="day")
    names = list(setup.model.compartment_names)
    tables = _compare(setup, coefficients, days.to_numpy())
    return TaylorSeries(
        pd.DataFrame(coefficients, pd.RangeIndex(len(coefficients), name="k"), names),
        valid_until,
        *(pd.DataFrame(table, days, names) for table in tables),
    )


def recurrence_text(model: Model) -> list[str]:
    """The recurrence for the coefficients, as a line of text for each compartment.

    δ(k) is 1 at k = 0 and otherwise 0; [f](k) is the coefficient k of a product or function.
    """
    states, balance, lines = [*map(symbol, model.compartment_names)], model.balance(), []
    for name in model.compartment_names:
        terms = []
        for term in sympy.Add.make_args(balance[name]):
            factor, moving = term.as_independent(*states, as_Add=False)
            shown = "δ" if moving == 1 else moving if moving.is_Symbol else f"[{moving}]"
            terms.append(factor * sympy.Symbol(f"{shown}(k)", commutative=False))
        text = str(sympy.Add(*terms)).replace("**", "^").replace("*", " ").replace("-", "−")
        lines.append(f"(k + 1) {name}(k + 1) = {text}")
    return lines


def _coefficients(setup: Setup, order: int) -> np.ndarray:
    model = setup.model
    if not model.is_ordinary:
        raise input_error(
            "One series cannot follow the model {model}, which has delays, districts or age "
            "groups. Choose a model without them.",
            model=model.key,
        )
    start = [float(size) for size in setup.system.start(setup.values)]
    try:
        coefficients = np.array(series_at(setup, 0, start, order)[: len(model.compartments)]).T
    except InputError:
        raise
    except (ArithmeticError, ValueError):
        coefficients = np.array(np.nan)
    if not np.isfinite(coefficients).all():
        raise input_error(
            "The rates have no series on day 0: they divide by zero there, or take its root "
            "or logarithm. Change the starting values."
        )
    return coefficients


def _compare(
    setup: Setup, coefficients: np.ndarray, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The polynomial, the numerical solution and the relative error, by time and compartment."""
    start = np.array(setup.system.start(setup.values), dtype=float)
    numerical = integrate(setup, times, start)[:, : coefficients.shape[1]]
    with np.errstate(over="ignore", invalid="ignore"):
        polynomial = np.polynomial.polynomial.polyval(times, coefficients).T
    floor = min(_ONE_PERSON, 1e-3 * start.sum()) or _ONE_PERSON
    return polynomial, numerical, abs(polynomial - numerical) / np.maximum(abs(numerical), floor)
