"""What an own model's compartments and flows stand for, where its text does not say."""

import math
import re
from collections.abc import Collection
from typing import cast, get_args

import sympy

from epidash.errors import input_error
from epidash.models.declaration import COUNTER_LABELS, ILL, IN_BED, INFECTED, Counter, Role
from epidash.models.expressions import lag, symbol, value_at
from epidash.models.language.formulas import Formulas
from epidash.models.language.lines import Draft, FlowLine, checked_word, listed, on_line

_CUSTOMARY: dict[str, Role] = {
    "Imm": "recovered",
    "Sev|Sym|Sick|Iso|Q": "isolated",
    "ICU|H": "hospital",
    "S": "susceptible",
    "E|L": "exposed",
    "I|A": "infectious",
    "R|V": "recovered",
    "D": "dead",
}
_ANY_VALUE = 0.31
"""Stands for any value where only the shape of a rate matters."""


def find_roles(draft: Draft, formulas: Formulas) -> dict[str, Role]:
    """Each compartment's role: as stated, else from who infects whom, else from its initial."""
    stated: dict[str, Role] = {}
    for name, line in draft.starts.items():
        if "role" in line.details:
            with on_line(line.number):
                stated[name] = cast(Role, checked_word(line.details["role"], get_args(Role)))
    customary = {name: _customary_role(name) for name in formulas.compartments}
    found: dict[str, Role] = {}
    infected_first = []
    for flow, rate in zip(draft.flows, formulas.rates, strict=True):
        drivers = [n for n in formulas.compartments_in(rate) if _drives(n, rate, flow)]
        source_role = (customary | found | stated).get(flow.source or "")
        already_infected = flow.source in infected_first or source_role in IN_BED
        already_infected |= (found | stated).get(flow.source or "") in INFECTED
        if not (drivers and flow.source and flow.target) or already_infected:
            continue
        if customary[flow.target] in ("recovered", "dead", "susceptible"):
            continue
        infected_first.append(flow.target)
        found |= dict.fromkeys(drivers, "infectious")
        if source_role != "recovered" or len(infected_first) == 1:
            found.setdefault(flow.source, "susceptible")
    infectious = [name for name, role in found.items() if role == "infectious"]
    stops = [flow.source for flow in draft.flows if flow.target in infected_first]
    after = _reached(infected_first, [(f.source, f.target) for f in draft.flows], stops)
    before = _reached(infectious, [(f.target, f.source) for f in draft.flows], stops)
    not_final = {flow.source for flow in draft.flows if flow.target and flow.target not in stops}
    for name in after:
        if name in before and customary[name] not in ("isolated", "hospital", "recovered"):
            found.setdefault(name, "exposed")
        elif customary[name] == "infectious" or (not customary[name] and name in not_final):
            found.setdefault(name, "isolated")
    return {
        name: stated.get(name) or found.get(name) or customary[name] or "recovered"
        for name in formulas.compartments
    }


def _customary_role(name: str) -> Role | None:
    return next((role for start, role in _CUSTOMARY.items() if re.match(start, name)), None)


def _drives(name: str, rate: sympy.Expr, flow: FlowLine) -> bool:
    """Whether the flow grows with the compartment `name`, though it takes nobody from there."""
    more, usual = (
        value_at(rate, {name: 1.1 * _ANY_VALUE}, _ANY_VALUE),
        value_at(rate, {}, _ANY_VALUE),
    )
    # A delayed flow that does not depend on its source moves on those who entered it earlier.
    is_passing_on = rate.has(lag) and not rate.has(symbol(flow.source or ""))
    return name != flow.source and more > usual and not is_passing_on


def _reached(
    starts: list[str], links: list[tuple[str | None, str | None]], stops: Collection[str | None]
) -> list[str]:
    """`starts` and all that the (from, to) `links` lead to from there without entering `stops`."""
    reached = list(starts)
    for name in reached:
        reached += {b for a, b in links if a == name and b and b not in reached and b not in stops}
    return reached


def find_counts(flow: FlowLine, roles: dict[str, Role]) -> tuple[Counter, ...]:
    """The counters that a flow adds to: as stated, else from the roles at its two ends."""
    source, target = roles.get(flow.source or ""), roles.get(flow.target or "")
    infects = target in INFECTED and source not in INFECTED
    if "counts" in flow.details:
        with on_line(flow.number):
            words = [
                checked_word(w, [*COUNTER_LABELS, "nothing"])
                for w in listed(flow.details["counts"])
            ]
            if "infections" in words and not infects:
                raise input_error(
                    "Only a flow from the uninfected to the infected can count infections. "
                    "Correct the flow, or the roles of its compartments."
                )
        return tuple(counter for counter in COUNTER_LABELS if counter in words)
    applies: dict[Counter, bool] = {
        "infections": infects,
        "cases": target in ILL and source not in ILL,
        "recoveries": source in ILL and target in ("recovered", "susceptible"),
        "admissions": target in IN_BED and source not in IN_BED,
        "deaths": source in INFECTED and target == "dead",
        "vaccinations": source == "susceptible" and target == "recovered",
    }
    return tuple(counter for counter in COUNTER_LABELS if applies[counter])


def could_be_deaths(flow: FlowLine, roles: dict[str, Role]) -> bool:
    """Whether the flow takes infected people out of the model, which may or may not mean death."""
    return flow.target is None and roles[str(flow.source)] in INFECTED


def scales_only(name: str, contagion: list[sympy.Expr], others: list[sympy.Expr]) -> bool:
    """Whether every rate of contagion is proportional to `name`, and nothing else uses it."""
    if any(symbol(name) in expression.free_symbols for expression in others):
        return False
    pairs = [
        (value_at(rate, {name: 3 * _ANY_VALUE}, _ANY_VALUE), value_at(rate, {}, _ANY_VALUE))
        for rate in contagion
    ]
    return all(usual != 0 and math.isclose(tripled, 3 * usual) for tripled, usual in pairs)
