"""What a model is made of. Solvers, sliders, equations, diagrams and R0 all derive from this.

Labels, units and help are untranslated constants: pass them through `_` to show them.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import sympy

from epidash.errors import input_error, not_among
from epidash.i18n import N_, _
from epidash.models.expressions import lag, parse_expression, symbol, value_at, with_parts
from epidash.models.units import Unit

ILLUSTRATIVE = N_("Illustrative value")
NO_R0 = N_(
    "R₀ and the effective R are not given, since a delay sets how long people stay infected."
)

Role = Literal[
    "susceptible",
    "exposed",
    "infectious",
    "isolated",
    "hospital",
    "intensive",
    "recovered",
    "dead",
    "external",
]
"""What a compartment stands for. `external` is a quantity other than people, such as pollution."""

IN_BED: tuple[Role, ...] = ("hospital", "intensive")
ILL: tuple[Role, ...] = ("infectious", "isolated", *IN_BED)
INFECTED: tuple[Role, ...] = ("exposed", *ILL)

ROLE_LABELS: dict[Role, str] = {
    "susceptible": N_("Susceptible"),
    "exposed": N_("Exposed"),
    "infectious": N_("Infectious"),
    "isolated": N_("Isolated"),
    "hospital": N_("In hospital"),
    "intensive": N_("In intensive care"),
    "recovered": N_("Recovered"),
    "dead": N_("Dead"),
    "external": N_("Not people"),
}

Counter = Literal["infections", "cases", "recoveries", "admissions", "deaths", "vaccinations"]
"""Running totals of flows. `cases` is what surveillance would count if it missed nobody."""

BURDEN: tuple[Counter, ...] = ("infections", "admissions", "deaths")
"""The counters by which outbreaks and strategies are judged."""
CAPACITIES = ("capacity", "icu_capacity")
"""The parameters that say how many beds there are, in any model that has them."""
COUNTER_LABELS: dict[Counter, str] = {
    "infections": N_("Infections"),
    "cases": N_("Cases"),
    "recoveries": N_("Recoveries"),
    "admissions": N_("Hospital admissions"),
    "deaths": N_("Deaths"),
    "vaccinations": N_("Vaccinations"),
}


@dataclass(frozen=True)
class Parameter:
    """A number of a model that users can set.

    Attributes:
        name: Its name in formulas, options and files.
        label: Its plain name for readers.
        symbol: How equations show it, such as β.
        unit: What it counts or measures.
        default: Its value unless one is given.
        slider: The lowest and highest usual value.
        limits: The lowest and highest value that is accepted anywhere.
        help: A sentence that explains it.
        log: Whether its slider has a logarithmic scale.
        source: Where the default comes from.
        at_start: Whether it describes day 0, so that no intervention can change it.
    """

    name: str
    label: str
    symbol: str
    unit: Unit
    default: float
    slider: tuple[float, float]
    limits: tuple[float, float]
    help: str = ""
    log: bool = False
    source: str = ILLUSTRATIVE
    at_start: bool = False


@dataclass(frozen=True)
class Choice:
    """A setting that is picked from a list; `options` maps each value to its label."""

    name: str
    label: str
    options: Mapping[str, str]
    default: str
    help: str = ""


@dataclass(frozen=True)
class Compartment:
    """A group of people or another quantity. Its sizes are formulas in the parameters.

    Attributes:
        name: Its name in formulas and as a column.
        label: Its plain name for readers.
        role: What it stands for.
        start: Its size on day 0.
        disease_free: Its size in the population without the disease, where R0 is taken.
        before: Its size at all times before day 0, where a rate looks back that far.
        logarithmic: Whether it changes in proportion to itself, so that it never reaches zero and
            rests only at its disease-free size. The delay solver then follows its logarithm.
    """

    name: str
    label: str
    role: Role
    start: str = "0"
    disease_free: str = "0"
    before: str = "0"
    logarithmic: bool = False


@dataclass(frozen=True)
class Flow:
    """A movement of people from one compartment to another.

    Attributes:
        source: The compartment that they leave, or None if they come from outside the model.
        target: The compartment that they enter, or None if they leave the model.
        rate: The formula for the people a day, in compartments, parameters and definitions.
        counts: The counters that it adds to.
    """

    source: str | None
    target: str | None
    rate: str
    counts: tuple[Counter, ...] = ()

    @property
    def route(self) -> str:
        """Its two ends as text, such as "S → I"."""
        return f"{self.source or ''} → {self.target or ''}".strip()


@dataclass(frozen=True)
class Definition:
    """A named part of the rates, which may use the definitions before it."""

    name: str
    formula: str
    held: tuple[str, ...] = ()
    """Parameters that keep their starting value in this formula when an intervention moves them."""


@dataclass(frozen=True)
class Constraint:
    """A rule for the parameters: if `formula` is negative, they are refused with `message`."""

    formula: str
    message: str


@dataclass(frozen=True)
class Preset:
    """A named example, with parameter `values`, a length in `days` and solver `options`."""

    key: str
    label: str
    values: Mapping[str, float] = field(default_factory=dict)
    days: int | None = None
    source: str = ILLUSTRATIVE
    options: Mapping[str, Any] = field(default_factory=dict)


class Lag(NamedTuple):
    """A delayed value in a rate: `compartment` as it was `delay` days ago."""

    compartment: str
    delay: sympy.Expr
    """A formula in the parameters."""

    @property
    def call(self) -> sympy.Expr:
        """The expression that stands for it in the rates."""
        return lag(symbol(self.compartment), self.delay)

    def days(self, values: Mapping[str, float]) -> float:
        """The length of the delay at these values of the parameters."""
        if not 0 <= (days := value_at(self.delay, values)) < math.inf:
            raise input_error(
                "The delay {delay} is negative or infinite. Make it 0 or more days.",
                delay=self.delay,
            )
        return days


def lags_in(*rates: sympy.Expr) -> tuple[Lag, ...]:
    """The different delayed values in these rates, in the order of their names."""
    calls = sorted({call for rate in rates for call in rate.atoms(lag)}, key=str)
    return tuple(Lag(str(call.args[0]), call.args[1]) for call in calls)


@dataclass(frozen=True, eq=False)
class Model:
    """A compartmental model, with time in days. It is immutable, and holds no values of a run.

    Attributes:
        key: Its name in calls, options and files.
        label: Its plain name for readers.
        family: The key of the tab that offers it.
        summary: A sentence that says what it describes.
        compartments: Its groups of people, in the order of a run's columns.
        parameters: The numbers that users can set, in the order of their sliders.
        flows: The movements between compartments, from which the equations follow.
        transmission: The parameter that multiplies every rate of infection and nothing else, or
            None if there is none.
        definitions: Named parts of the rates, each of which may use those before it.
        constraints: Rules that the parameters must keep together.
        choices: Settings that are picked from a list.
        presets: Named examples.
        days: The usual length of a run.
        unit: What the compartments count: people, or shares of the starting population.
        source: The study that it comes from, if any.
        has_strata: Whether it runs on strata, such as districts, which supply its population.
        has_pollution: Whether it has the pollution index of `eco`, which can be measured instead.
        featured: The names of the parameters that sliders and captions put first.
        profiles: For each parameter that differs between strata, what each stratum multiplies it
            by. The parameter itself is the mean over all people.
        inputs: Names in the formulas whose values a run's schedule supplies, such as doses a day.
        sums: Names that stand for several compartments together. A campaign splits each declared
            compartment by vaccination, and keeps its name here.
        before_campaigns: The model without that split, if it has one.
    """

    key: str
    label: str
    family: str
    summary: str
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    flows: tuple[Flow, ...]
    transmission: str | None = None
    definitions: tuple[Definition, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    choices: tuple[Choice, ...] = ()
    presets: tuple[Preset, ...] = ()
    days: int = 365
    unit: Unit = Unit.PEOPLE
    source: str = ""
    has_strata: bool = False
    has_pollution: bool = False
    featured: tuple[str, ...] = ()
    profiles: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    inputs: tuple[str, ...] = ()
    sums: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    before_campaigns: "Model | None" = None

    @property
    def unsplit(self) -> "Model":
        """The model without any split by vaccination, whose compartments readers know."""
        return self.before_campaigns or self

    def parts(self, *names: str) -> tuple[str, ...]:
        """These names, with each of `sums` replaced by its compartments."""
        return tuple(part for name in names for part in self.sums.get(name, (name,)))

    @property
    def featured_first(self) -> list[Parameter]:
        """The parameters, with the `featured` ones in front."""
        return sorted(
            self.parameters, key=lambda item: (*self.featured, item.name).index(item.name)
        )

    @property
    def counts_people(self) -> bool:
        """Whether the compartments are numbers of people, rather than shares of a population."""
        return self.unit is Unit.PEOPLE

    @property
    def has_delays(self) -> bool:
        """Whether a rate looks back in time."""
        return bool(self.lags)

    @cached_property
    def has_corners(self) -> bool:
        """Whether a rate switches between formulas, so that its slope can jump."""
        return sympy.Tuple(*self.rates).has(sympy.Min, sympy.Max, sympy.Abs)

    @cached_property
    def has_delayed_removal(self) -> bool:
        """Whether a delay sets how long people stay infected; see `delays_removal`."""
        return delays_removal(self.flows, self.rates, {c.name: c.role for c in self.compartments})

    @property
    def has_r0(self) -> bool:
        """Whether it has contagion that the next-generation matrix describes."""
        return bool(self.transmission) and not self.has_delayed_removal

    @property
    def has_capacity(self) -> bool:
        """Whether it has patients in beds, and the parameter `capacity` to set them against."""
        return bool(self.beds) and "capacity" in self.defaults

    @property
    def has_icu_capacity(self) -> bool:
        """Whether it has intensive care, and the parameter `icu_capacity` to set it against."""
        return bool(self.icu_beds) and "icu_capacity" in self.defaults

    @property
    def capacities(self) -> tuple[str, ...]:
        """The parameters that say how many beds there are."""
        return ("capacity",) * self.has_capacity + ("icu_capacity",) * self.has_icu_capacity

    @property
    def is_ordinary(self) -> bool:
        """Whether these are ordinary differential equations in one population."""
        return not (self.has_delays or self.has_strata)

    @cached_property
    def compartment_names(self) -> tuple[str, ...]:
        return tuple(compartment.name for compartment in self.compartments)

    @cached_property
    def defaults(self) -> Mapping[str, float]:
        """The default value of each parameter, by name."""
        return {parameter.name: float(parameter.default) for parameter in self.parameters}

    @cached_property
    def counters(self) -> tuple[Counter, ...]:
        """The running totals that its flows add to, in the order of a run's columns."""
        counted = {counter for flow in self.flows for counter in flow.counts}
        return tuple(counter for counter in COUNTER_LABELS if counter in counted)

    def with_role(self, *roles: Role) -> tuple[str, ...]:
        """The names of the compartments that have one of these roles."""
        return tuple(item.name for item in self.compartments if item.role in roles)

    @cached_property
    def people(self) -> tuple[str, ...]:
        """The names of the compartments that make up the population."""
        return tuple(item.name for item in self.compartments if item.role != "external")

    @cached_property
    def ill(self) -> tuple[str, ...]:
        """The names of the infected compartments beyond the latent period."""
        return self.with_role(*ILL)

    @cached_property
    def infected(self) -> tuple[str, ...]:
        """The names of all compartments whose people carry the infection."""
        return self.with_role(*INFECTED)

    @cached_property
    def beds(self) -> tuple[str, ...]:
        """The names of the compartments whose people need a bed, intensive care included."""
        return self.with_role(*IN_BED)

    @cached_property
    def icu_beds(self) -> tuple[str, ...]:
        """The names of the compartments whose people need intensive care."""
        return self.with_role("intensive")

    @cached_property
    def remainder(self) -> str:
        """The compartment that holds whoever is in no other on day 0."""
        return (self.with_role("susceptible") or self.people)[0]

    @cached_property
    def is_replenished(self) -> bool:
        """Whether births or lost immunity make new susceptible people."""
        model = self.unsplit
        return any(flow.target in model.with_role("susceptible") for flow in model.flows)

    def parameter(self, name: str) -> Parameter:
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter
        problem = _("The model {model} has no parameter “{name}”. Use one of: {choices}.")
        names = [*self.defaults, *(choice.name for choice in self.choices)]
        raise not_among(problem, name, names, model=self.key)

    @property
    def transmission_symbol(self) -> str:
        """How the transmission parameter is written, such as β."""
        return self.parameter(str(self.transmission)).symbol

    def preset(self, key: str) -> Preset:
        for preset in self.presets:
            if preset.key == key:
                return preset
        problem = _("The model {model} has no preset “{name}”. Use one of: {choices}.")
        raise not_among(problem, key, [preset.key for preset in self.presets], model=self.key)

    def parse(self, formula: str) -> sympy.Expr:
        """The formula as a SymPy expression, with definitions left as names."""
        return parse_expression(formula, self.names)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """All the names that its formulas may use."""
        defined = [definition.name for definition in self.definitions]
        return (*self.compartment_names, *self.defaults, *defined, *self.inputs, *self.sums)

    @cached_property
    def _meanings(self) -> tuple[sympy.Expr, ...]:
        return tuple(self.parse(definition.formula) for definition in self.definitions)

    def expand(self, formula: str, *, hold: bool = False, keep: Collection[str] = ()) -> sympy.Expr:
        """The formula with every definition written out, apart from those named in `keep`.

        With `hold`, the parameters that a definition holds become `held_symbol`s.
        """
        expression = self.parse(formula)
        for definition, meaning in zip(self.definitions[::-1], self._meanings[::-1], strict=True):
            if definition.name in keep or symbol(definition.name) not in expression.free_symbols:
                continue
            if hold:
                held = set(definition.held) - self.delay_parameters
                meaning = meaning.xreplace({symbol(name): held_symbol(name) for name in held})
            expression = expression.xreplace({symbol(definition.name): meaning})
        return with_parts(expression, self.sums) if self.sums else expression

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        """The rate of each flow with definitions written out, while no parameter changes."""
        return tuple(self.expand(flow.rate) for flow in self.flows)

    @cached_property
    def lags(self) -> tuple[Lag, ...]:
        """The delayed values that the rates use."""
        return lags_in(*self.rates)

    @cached_property
    def delay_parameters(self) -> frozenset[str]:
        """The parameters that set the length of a delay."""
        return frozenset(str(name) for item in self.lags for name in item.delay.free_symbols)

    def history(self, name: str, values: Mapping[str, float]) -> float:
        """The size of the compartment `name` before day 0, at these values of the parameters."""
        return value_at(self._histories[name], values)

    @cached_property
    def _histories(self) -> dict[str, sympy.Expr]:
        return {item.name: self.expand(item.before) for item in self.compartments}

    def undelayed(self, rate: sympy.Expr) -> sympy.Expr:
        """The rate with each delayed value replaced by the present one."""
        return rate.xreplace({item.call: symbol(item.compartment) for item in self.lags})

    def slope(self, rate: sympy.Expr, infected: str) -> sympy.Expr:
        """What one more person in the compartment `infected` adds to a rate of infection.

        A denominator such as S + I + R stays as it is, since that person is not a newcomer.
        """
        healthy = [symbol(name) for name in self.people if name not in self.infected]
        totals = [p for p in rate.atoms(sympy.Pow) if p.exp.is_negative and p.base.has(*healthy)]
        held = {total: sympy.Dummy() for total in totals}
        return rate.xreplace(held).diff(symbol(infected)).xreplace({v: k for k, v in held.items()})

    def balance(self, rates: tuple[sympy.Expr, ...] | None = None) -> dict[str, sympy.Expr]:
        """The derivative of each compartment, then of each counter, from the flows' rates."""
        change = dict.fromkeys((*self.compartment_names, *self.counters), sympy.Integer(0))
        for flow, rate in zip(self.flows, rates or self.rates, strict=True):
            if flow.source:
                change[flow.source] -= rate
            for name in (flow.target, *flow.counts):
                if name:
                    change[name] += rate
        return change


def delays_removal(
    flows: Sequence[Flow], rates: Sequence[sympy.Expr], roles: Mapping[str, Role]
) -> bool:
    """Whether a delay, rather than a rate per head, ends a stage on the way to infecting others.

    The next-generation matrix takes stays to be exponential, and would give a wrong R0 for these:
    a flow out of such a stage that looks back at the infected, any flow that repeats an earlier
    rate of infection, and infection by a difference such as `I - lag(I, tau)`.
    """
    infected = {name for name, role in roles.items() if role in INFECTED}
    infection = [r for flow, r in zip(flows, rates, strict=True) if "infections" in flow.counts]
    stages = infected & {str(name) for rate in infection for name in rate.free_symbols}
    for __ in infected:
        stages |= infected & {flow.source for flow in flows if flow.target in stages}
    for flow, rate in zip(flows, rates, strict=True):
        past = {roles[item.compartment] for item in lags_in(rate)}
        is_removal = "infections" not in flow.counts and not past.isdisjoint(INFECTED)
        if is_removal and (flow.source in stages or "susceptible" in past):
            return True
    return any(
        any(term.could_extract_minus_sign() for term in total.args)
        and all(term.has(*map(symbol, roles)) for term in total.args)
        for total in sympy.Tuple(*infection).atoms(sympy.Add)
        if total.has(lag)
    )


def held_symbol(name: str) -> sympy.Symbol:
    """The symbol for a parameter's value before any intervention."""
    return symbol(f"{name}(0)")
