"""How a declaration changes under vaccination campaigns.

Each living compartment is split into the unvaccinated, those whom a vaccine protects, and those who
had a dose but are not protected: it has waned, or they were infected when it would have begun.
Every part follows the declared flows, so solvers and analyses need to know nothing of vaccines.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.models import common
from epidash.models.declaration import Constraint, Definition, Flow, Model, Parameter
from epidash.models.expressions import NOBODY
from epidash.models.strata import check_free
from epidash.models.units import Unit

UNVACCINATED, PROTECTED = "unvaccinated", "protected"
_LAST_FEW = 1e-4
"""Doses taper off once the unvaccinated are fewer than this share of the people on day 0."""

SETTINGS = {
    parameter.name: parameter
    for parameter in (
        Parameter(
            "doses",
            N_("Doses a day"),
            "v",
            Unit.PEOPLE_PER_DAY,
            10_000,
            (10, 1e6),
            common.PEOPLE_LIMITS,
            N_("People who are vaccinated each day, whether or not they are already immune."),
            log=True,
            at_start=True,
        ),
        replace(
            common.share(
                "uptake",
                N_("Vaccine uptake"),
                "u",
                0.8,
                N_("The share of a group that is vaccinated before the campaign moves on."),
            ),
            at_start=True,
        ),
        replace(
            common.delay(
                "delay",
                N_("Days until protection"),
                "τ_v",
                14,
                60,
                N_("Days from a dose until it protects."),
            ),
            at_start=True,
        ),
        common.share(
            "efficacy",
            N_("Efficacy against infection"),
            "e",
            0.6,
            N_("The share by which the vaccine lowers the risk of infection at each contact."),
        ),
        common.share(
            "severe_efficacy",
            N_("Efficacy against severe illness"),
            "e_s",
            0.9,
            N_(
                "The share by which the vaccine lowers the risk of admission and death, as studies "
                "report it: prevented infections are included."
            ),
        ),
        replace(
            common.duration(
                "waning",
                N_("Length of protection"),
                180,
                1000,
                N_("The mean number of days for which the vaccine protects."),
            ),
            symbol="T_v",
        ),
    )
}
"""The parameters that a campaign adds, by the `Campaign` field that sets each."""


@dataclass(frozen=True)
class Vaccine:
    """What one campaign adds to a model. `number` counts the campaigns from 0."""

    number: int
    lowers_severity: bool = False
    wanes: bool = False

    @property
    def mark(self) -> str:
        return str(self.number + 1) if self.number else ""

    def name(self, setting: str) -> str:
        """The name of a parameter or input, such as vaccine_doses or vaccine2_doses."""
        return f"vaccine{self.mark}_{setting}"

    @property
    def parameters(self) -> list[Parameter]:
        used = {"severe_efficacy": self.lowers_severity, "waning": self.wanes}
        return [
            replace(item, name=self.name(key), symbol=item.symbol + self.mark)
            for key, item in SETTINGS.items()
            if used.get(key, True)
        ]


@lru_cache(maxsize=64)
def vaccinated(model: Model, vaccines: tuple[Vaccine, ...]) -> Model:
    """`model` with its living compartments split by vaccination.

    Each vaccine has two inputs in people a day: `given`, and `taking`, which is the same after the
    days until protection.
    """
    if model.has_delays or not model.counts_people:
        raise input_error(
            "A campaign needs a model of whole people, without delays. Choose another model than "
            "{model}.",
            model=model.key,
        )
    living = [name for name in model.people if name not in model.with_role("dead")]
    layers = ["u", *(f"v{vaccine.mark}" for vaccine in vaccines), "w"]
    gap = "_"
    while any(f"{name}{gap}{layer}" in model.names for name in living for layer in layers):
        gap += "_"
    split = _Split(model, {n: {layer: f"{n}{gap}{layer}" for layer in layers} for n in living})
    sums = {name: tuple(parts.values()) for name, parts in split.parts.items()}
    sums[UNVACCINATED] = tuple(sums[name][0] for name in living)
    sums[PROTECTED] = tuple(part for name in living for part in sums[name][1:-1])
    added = [parameter for vaccine in vaccines for parameter in vaccine.parameters]
    inputs = tuple(vaccine.name(kind) for vaccine in vaccines for kind in ("given", "taking"))
    rates = [Definition(_rate_name(place), flow.rate) for place, flow in enumerate(model.flows)]
    needed = [UNVACCINATED, PROTECTED, *inputs, *(p.name for p in added), *(r.name for r in rates)]
    check_free(model, dict.fromkeys(needed, N_("Vaccinations")))
    return replace(
        model,
        compartments=tuple(
            replace(item, name=part, start="0", disease_free="0") if i else replace(item, name=part)
            for item in model.compartments
            for i, part in enumerate(sums.get(item.name, [item.name]))
        ),
        parameters=(*model.parameters, *added),
        definitions=(*model.definitions, *rates),
        flows=(
            *split.declared_flows("u"),
            *split.declared_flows("w"),
            *(flow for vaccine in vaccines for flow in split.flows_of(vaccine)),
        ),
        constraints=(
            *model.constraints,
            *(_severity_rule(v) for v in vaccines if v.lowers_severity),
        ),
        inputs=inputs,
        sums=sums,
        before_campaigns=model,
    )


def campaign_notes(model: Model) -> list[str]:
    """What a reader must know about the way in which the campaigns act on this model."""
    is_asked = any(name.endswith("_severe_efficacy") for name in model.defaults)
    if not (model.before_campaigns and is_asked) or _turns_for_the_worse(model.unsplit):
        return []
    return [
        _(
            "This model does not tell mild from severe illness, so the vaccine's efficacy against "
            "severe illness has no effect."
        )
    ]


@dataclass(frozen=True)
class _Split:
    """A model, and the name of each living compartment's part in each layer."""

    model: Model
    parts: dict[str, dict[str, str]]

    def declared_flows(self, layer: str, vaccine: Vaccine | None = None) -> Iterator[Flow]:
        """The model's flows within one layer. Newcomers are unvaccinated."""
        lowers_severity = vaccine and vaccine.lowers_severity
        milder = _turns_for_the_worse(self.model) if lowers_severity else {}
        for place, flow in enumerate(self.model.flows):
            if flow.source not in self.parts:
                if layer == "u":
                    yield self._within(layer, flow, flow.rate)
                continue
            rate = f"{_rate_name(place)} * {self.parts[flow.source][layer]} / {flow.source}"
            if vaccine and "infections" in flow.counts:
                rate = f"(1 - {vaccine.name('efficacy')}) * {rate}"
            elif vaccine and flow in milder:
                infected, severe = (vaccine.name(key) for key in ("efficacy", "severe_efficacy"))
                left = f"min(1, (1 - {severe}) / (1 - {infected} + 1e-12))"
                yield self._within(layer, milder[flow], f"(1 - {left}) * {rate}")
                rate = f"{left} * {rate}"
            yield self._within(layer, flow, rate)

    def flows_of(self, vaccine: Vaccine) -> Iterator[Flow]:
        """The doses of one vaccine, its waning, and the declared flows of those it protects."""
        layer, taking = f"v{vaccine.mark}", vaccine.name("taking")
        yield from self.declared_flows(layer, vaccine)
        yield Flow(None, None, vaccine.name("given"), ("vaccinations",))
        starts = (f"({item.start})" for item in self.model.compartments if item.name in self.parts)
        among = f"max({UNVACCINATED}, {_LAST_FEW} * ({' + '.join(starts)}) + {NOBODY})"
        for name, part in self.parts.items():
            is_infected = name in self.model.infected
            target = part["w" if is_infected else layer]
            yield Flow(part["u"], target, f"{taking} * {part['u']} / {among}")
            if vaccine.wanes and not is_infected:
                yield Flow(part[layer], part["w"], f"{part[layer]} / {vaccine.name('waning')}")

    def _within(self, layer: str, flow: Flow, rate: str) -> Flow:
        source, target = (
            self.parts[name][layer] if name in self.parts else name
            for name in (flow.source, flow.target)
        )
        return Flow(source, target, rate, flow.counts)


def _turns_for_the_worse(model: Model) -> dict[Flow, Flow]:
    """Each flow by which an illness becomes severe, with the flow that takes those it spares.

    An illness is severe once it can only lead to hospital or to death. Sending the spared along
    another exit keeps the stay as long as it was, so the risk falls by exactly the efficacy.
    """
    # People who leave without counting as deaths die of other causes or move away.
    exits = [
        flow
        for flow in model.flows
        if flow.source in model.infected
        and ("deaths" in flow.counts or flow.target not in (None, *model.with_role("dead")))
    ]
    severe = set(model.beds)

    def is_bad(flow: Flow) -> bool:
        return flow.target in severe or not {"admissions", "deaths"}.isdisjoint(flow.counts)

    def leaving(name: str | None) -> list[Flow]:
        return [flow for flow in exits if flow.source == name]

    for __ in model.infected:
        severe |= {n for n in model.infected if leaving(n) and all(map(is_bad, leaving(n)))}
    at_risk = set(severe)
    for __ in model.infected:
        at_risk |= {str(flow.source) for flow in exits if is_bad(flow) or flow.target in at_risk}
    return {
        flow: min(
            (other for other in leaving(flow.source) if not is_bad(other)),
            key=lambda other: other.target in at_risk,
        )
        for flow in exits
        if flow.source not in severe and is_bad(flow)
    }


def _severity_rule(vaccine: Vaccine) -> Constraint:
    return Constraint(
        f"{vaccine.name('severe_efficacy')} - {vaccine.name('efficacy')}",
        N_(
            "The efficacy against severe illness includes the infections that are prevented, so it "
            "cannot be below the efficacy against infection. Raise it."
        ),
    )


def _rate_name(place: int) -> str:
    return f"declared_rate_{place + 1}"
