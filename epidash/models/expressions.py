"""Turns a rate such as `beta * S * I / N` into a SymPy expression without evaluating any text."""

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import sympy

from epidash.errors import InputError, input_error, not_among
from epidash.i18n import _

MAX_CHARACTERS = 300
MAX_NODES = 200
MAX_COMPARISONS = 4
MAX_DEPTH = 12
MAX_EXPONENT = 8
MAX_NUMBER = 1e30
NOBODY = 1e-45
"""Added to a number of people that is divided by, and far below any that matters."""

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_OPERATORS: dict[type, Callable[..., sympy.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
lag = sympy.Function("lag")
"""`lag(I, tau)` is the compartment I as it was tau days ago."""

FUNCTIONS: dict[str, tuple[Callable[..., sympy.Expr], int]] = {
    "exp": (sympy.exp, 1),
    "log": (sympy.log, 1),
    "sqrt": (sympy.sqrt, 1),
    "min": (sympy.Min, 2),
    "max": (sympy.Max, 2),
    "lag": (lag, 2),
}
"""The functions that a formula may call, each with its number of arguments."""
_CALL = re.compile(rf"(?<![\w.])(?:{'|'.join(FUNCTIONS)})\s*\(")


def symbol(name: str) -> sympy.Symbol:
    return sympy.Symbol(name, real=True)


def names_in(text: str) -> list[str]:
    """The different names in a formula, in their order, without the functions that it calls."""
    return list(dict.fromkeys(NAME.findall(_CALL.sub(" ", text))))


def syntax_tree(text: str) -> tuple[ast.expr, dict[str, str]]:
    """The formula's syntax tree, and the word that each name in the tree stands for.

    Numbered stand-ins let a rate use names that Python reserves, such as lambda.
    """
    words: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        words[key := f"v{len(words)}"] = match.group()
        return key

    return ast.parse(NAME.sub(stand_in, text).replace("^", "**").strip(), mode="eval").body, words


def parse_expression(
    text: str, names: Collection[str], *, meanings: Mapping[str, sympy.Expr] | None = None
) -> sympy.Expr:
    """Reads a formula of numbers, `names`, + - * / ^ and `FUNCTIONS`, and refuses anything else.

    A name in `meanings` is replaced as it is read, so the limits hold for the result too.
    """
    if len(text) > MAX_CHARACTERS:
        raise _too_long()
    try:
        tree, words = syntax_tree(text)
    except (SyntaxError, ValueError):
        raise _unreadable(text) from None
    if "#" in text:
        raise _unreadable(text)
    # SymPy compares the arguments of min and max with each other, at a cost that soon explodes.
    if sum(word in ("min", "max") for word in words.values()) > MAX_COMPARISONS:
        raise _too_long()
    if sum(1 for node in ast.walk(tree) if isinstance(node, ast.expr)) > MAX_NODES:
        raise _too_long()

    def build(node: ast.expr) -> sympy.Expr:
        match node:
            case ast.Constant(value=int() as value):
                return _bounded(sympy.Integer(value), text)
            case ast.Constant(value=float() as value):
                return _bounded(sympy.Float(value, 17), text)
            case ast.Name(id=key) if key in words:
                if words[key] not in names:
                    problem = _("“{name}” is not defined. Use one of: {choices}.")
                    raise not_among(problem, words[key], names)
                return (meanings or {}).get(words[key], symbol(words[key]))
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](build(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                base, other = build(left), build(right)
                if isinstance(op, ast.Pow):
                    _check_exponent(other)
                    # An exact root of a high order would need integers with millions of digits.
                    other = other.evalf(17) if other.is_Rational and other.q > 1 else other
                return _bounded(_OPERATORS[type(op)](base, other), text)
            case ast.Call(func=ast.Name(id=key), args=arguments, keywords=[]):
                function, arity = FUNCTIONS.get(words.get(key, ""), (None, 0))
                if function is not None and len(arguments) == arity:
                    return _bounded(function(*map(build, arguments)), text)
                if function is lag:
                    raise misused_lag()
        raise _unreadable(text)

    try:
        return build(tree)
    except (ArithmeticError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise _unusable(text) from None


def with_parts(expression: sympy.Expr, sums: Mapping[str, tuple[str, ...]]) -> sympy.Expr:
    """The expression with each name in `sums` replaced by the sum of its parts.

    A part's share of a flow is written `rate * part / whole`. The whole is cancelled wherever the
    rate is proportional to it, and is elsewhere kept from being zero.
    """
    for whole in map(symbol, sums):
        if 1 / whole not in sympy.Mul.make_args(expression):
            continue
        others, own = (expression * whole).as_independent(whole, as_Add=False)
        terms = [sympy.factor_terms(term) / whole for term in sympy.Add.make_args(own)]
        guarded = {1 / whole: 1 / (whole + NOBODY)}
        expression = sympy.Add(*(others * term.xreplace(guarded) for term in terms))
    return expression.xreplace(
        {symbol(name): sympy.Add(*map(symbol, parts)) for name, parts in sums.items()}
    )


_OPERATIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: np.sum,
    sympy.Mul: np.prod,
    sympy.Pow: lambda pair: np.power(*pair),
    sympy.Min: np.min,
    sympy.Max: np.max,
    sympy.exp: lambda single: np.exp(*single),
    sympy.log: lambda single: np.log(*single),
    sympy.Abs: lambda single: np.abs(*single),
    lag: lambda pair: pair[0],
}


def value_at(expression: sympy.Expr, values: Mapping[str, float], others: float = np.nan) -> float:
    """The expression's value, with `others` for any name that `values` lacks.

    A delayed value counts as the present one. The sums are done in floating point, which overflows
    where SymPy's exact numbers would grow without end.
    """
    if expression.is_Symbol:
        return values.get(expression.name, others)
    if expression.is_number:
        return float(expression)
    operands = np.array([value_at(part, values, others) for part in expression.args])
    with np.errstate(all="ignore"):
        return float(_OPERATIONS.get(expression.func, lambda unknown: np.nan)(operands))


def _check_exponent(exponent: sympy.Expr) -> None:
    if any(abs(number) > MAX_EXPONENT for number in exponent.atoms(sympy.Number)):
        raise input_error(
            "An exponent is too large. Keep it between -{limit} and {limit}.", limit=MAX_EXPONENT
        )


def _bounded(expression: sympy.Expr, text: str) -> sympy.Expr:
    """The expression, unless it is too deep or holds a number that cannot be used.

    This is checked after every operation, since SymPy folds (x^8)^8 and (9^8)^8 as it goes.
    """
    if expression.is_number and not expression.is_Number:
        # Kept exact, a tower such as (1/2)^(1/2)^... doubles SymPy's work with each storey.
        expression = expression.evalf(17)
    if _depth(expression) > MAX_DEPTH:
        raise input_error("A formula is nested too deeply. Simplify it.")
    for power in expression.atoms(sympy.Pow):
        _check_exponent(power.exp)
    constants = expression.atoms(sympy.Number) | ({expression} if expression.is_number else set())
    if expression.has(sympy.zoo, sympy.nan, sympy.I) or not all(map(_is_usable, constants)):
        raise _unusable(text)
    return expression


def _depth(expression: sympy.Basic) -> int:
    return 1 + max(map(_depth, expression.args), default=0)


def _is_usable(constant: sympy.Expr) -> bool:
    if constant.is_Rational:
        # A fraction near 1, or near 0, can still grow to millions of digits.
        return max(abs(constant.p), constant.q) <= MAX_NUMBER
    value = constant.evalf()
    return bool(value.is_real and (value.is_zero or 1 / MAX_NUMBER**2 <= abs(value) <= MAX_NUMBER))


def misused_lag() -> InputError:
    return input_error(
        "lag needs one compartment, then a delay in numbers and parameters. For I as it was "
        "tau days ago write lag(I, tau), and for a product lag(S, tau) * lag(I, tau)."
    )


def _too_long() -> InputError:
    return input_error(
        "A formula is too long. Use fewer terms, and at most {limit} characters.",
        limit=MAX_CHARACTERS,
    )


def _unreadable(text: str) -> InputError:
    return input_error(
        "“{text}” is not a formula. Use numbers, names, brackets, + - * / ^ and the functions "
        "exp, log, sqrt, min, max and lag.",
        text=text,
    )


def _unusable(text: str) -> InputError:
    return input_error(
        "“{text}” divides by zero or gives a number that cannot be used. Correct it.", text=text
    )
