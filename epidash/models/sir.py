"""The SIR family."""

from dataclasses import replace

from epidash.i18n import N_
from epidash.models import common
from epidash.models.declaration import Flow, Model, Parameter, Preset
from epidash.models.units import Unit

SIR = Model(
    key="sir",
    label=N_("SIR"),
    family="sir",
    summary=N_("One outbreak in a closed population; recovery gives lasting immunity."),
    compartments=(common.SUSCEPTIBLE, common.INFECTIOUS, common.RECOVERED),
    parameters=(common.TRANSMISSION, common.RECOVERY, common.POPULATION, common.FIRST_CASES),
    flows=(
        Flow("S", "I", "beta * S * I / N", ("infections", "cases")),
        Flow("I", "R", "gamma * I", ("recoveries",)),
    ),
    transmission="beta",
    constraints=(common.CASES_FIT_POPULATION,),
    presets=(
        Preset("slow", N_("Slow spread (R₀ 1.4)"), {"beta": 0.35, "gamma": 0.25}, days=240),
        Preset("fast", N_("Very contagious (R₀ 12)"), {"beta": 1.5, "gamma": 0.125}, days=60),
        Preset("contained", N_("Dying out (R₀ 0.8)"), {"beta": 0.08, "I0": 1000}),
        Preset(
            "boarding-school",
            N_("Influenza in a boarding school, 1978"),
            {"beta": 1.6692, "gamma": 0.44345, "N": 763, "I0": 1},
            days=21,
            source=N_("Least-squares fit to the counts in BMJ 1978;1:578"),
        ),
    ),
    days=180,
)

SIR_VITAL = replace(
    SIR,
    key="sir-vital",
    label=N_("SIR with births and deaths"),
    summary=N_("Births balance deaths and refill the susceptible, so the disease can return."),
    parameters=(*SIR.parameters, replace(common.NATURAL_DEATHS, label=N_("Birth and death rate"))),
    flows=(
        *SIR.flows,
        Flow(None, "S", "mu * N"),
        *(Flow(name, None, f"mu * {name}") for name in "SIR"),
    ),
    presets=(
        Preset("endemic", N_("Fast turnover, settling to endemic"), {"mu": 0.002}, days=1500),
    ),
    days=365,
)

SIR_VACCINATION = replace(
    SIR,
    key="sir-vaccination",
    label=N_("SIR with vaccination"),
    summary=N_("A fixed number of susceptible people is made immune each day, until none is left."),
    compartments=(
        common.SUSCEPTIBLE,
        common.INFECTIOUS,
        replace(common.RECOVERED, label=N_("Recovered or vaccinated")),
    ),
    parameters=(
        common.TRANSMISSION,
        common.RECOVERY,
        Parameter(
            "doses",
            N_("Vaccinations"),
            "v",
            Unit.PEOPLE_PER_DAY,
            3000,
            (0, 30_000),
            common.PEOPLE_LIMITS,
            N_("Susceptible people who become fully immune each day."),
        ),
        common.POPULATION,
        common.FIRST_CASES,
    ),
    # The last quarter-day's doses taper off, which keeps S from going negative without stiffness.
    flows=(*SIR.flows, Flow("S", "R", "min(doses, 4 * S)", ("vaccinations",))),
    presets=(Preset("campaign", N_("Fast campaign"), {"doses": 10_000}),),
    days=240,
)

SIRS_GROWTH = Model(
    key="sirs-growth",
    label=N_("SIRS in a growing population"),
    family="sir",
    summary=N_("The population grows, the disease kills, and immunity wears off."),
    compartments=(
        replace(common.SUSCEPTIBLE, start="S0", disease_free="S0"),
        common.INFECTIOUS,
        common.RECOVERED,
    ),
    parameters=(
        replace(common.MASS_ACTION, default=3e-7),
        common.RECOVERY,
        replace(common.DISEASE_DEATHS, default=0.002),
        common.WANING,
        common.rate(
            "growth",
            N_("Birth rate"),
            "λ",
            0.0003,
            (0, 0.003),
            N_("Births per susceptible person per day."),
        ),
        common.NATURAL_DEATHS,
        common.starting("S0", N_("Susceptible at the start"), 1_000_000, (1_000, 1e7)),
        common.FIRST_CASES,
    ),
    flows=(
        Flow("S", "I", "beta * S * I", ("infections", "cases")),
        Flow("I", "R", "gamma * I", ("recoveries",)),
        Flow("R", "S", "delta * R"),
        Flow(None, "S", "growth * S"),
        Flow("S", None, "mu * S"),
        Flow("I", None, "phi * I", ("deaths",)),
    ),
    transmission="beta",
    presets=(Preset("long-immunity", N_("Immunity lasts a year"), {"delta": 1 / 365}, days=1500),),
    days=730,
    source=common.KOSTETSKA,
)

_TERNOPIL = "Martsenyuk et al. (2020)"
_REMOVAL = Parameter(
    "k2",
    N_("Recovery rate"),
    "k₂",
    Unit.PER_DAY,
    4.4e-3,
    (1e-4, 1),
    common.RATE_LIMITS,
    N_("The share of those ill who recover each day."),
    log=True,
    source=_TERNOPIL,
)
_TERNOPIL_START = (
    replace(common.POPULATION, source=_TERNOPIL),
    replace(common.FIRST_CASES, default=1),
)

SIR_LINEAR = replace(
    SIR,
    key="sir-linear",
    label=N_("Linear SIR"),
    family="ternopil",
    summary=N_("A constant share of the susceptible falls ill each day; there is no contagion."),
    parameters=(
        Parameter(
            "k1",
            N_("Rate of falling ill"),
            "k₁",
            Unit.PER_DAY,
            1.9e-5,
            (1e-7, 1e-2),
            common.RATE_LIMITS,
            N_("The share of the susceptible who fall ill each day."),
            log=True,
            source=_TERNOPIL,
        ),
        _REMOVAL,
        *_TERNOPIL_START,
    ),
    flows=(
        Flow("S", "I", "k1 * S", ("infections", "cases")),
        Flow("I", "R", "k2 * I", ("recoveries",)),
    ),
    transmission=None,
    presets=(),
    days=100,
    source=_TERNOPIL,
)

SIR_MASS_ACTION = replace(
    SIR_LINEAR,
    key="sir-mass-action",
    label=N_("Mass-action SIR"),
    summary=N_("Infections are proportional to the susceptible times the infectious."),
    parameters=(
        replace(common.MASS_ACTION, name="k1", symbol="k₁", default=2.042e-7, source=_TERNOPIL),
        replace(_REMOVAL, default=2.708e-2),
        *_TERNOPIL_START,
    ),
    flows=(Flow("S", "I", "k1 * S * I", ("infections", "cases")), SIR_LINEAR.flows[1]),
    transmission="k1",
)

MODELS = (SIR, SIR_VITAL, SIR_VACCINATION, SIRS_GROWTH, SIR_LINEAR, SIR_MASS_ACTION)
