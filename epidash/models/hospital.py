"""SEIR with isolation of those with symptoms, and with their way through hospital.

The first two are reconstructed from the compartment names of Brovchenko's SEIR_CAR and SEIR_U.
"""

from dataclasses import replace

from epidash.i18n import N_
from epidash.models import common
from epidash.models.declaration import (
    Compartment,
    Constraint,
    Definition,
    Flow,
    Model,
    Parameter,
    Preset,
)
from epidash.models.units import Unit

_BEFORE_ISOLATION = (
    common.SUSCEPTIBLE,
    Compartment("E1", N_("Exposed, no symptoms to come"), "exposed"),
    Compartment("E2", N_("Exposed, symptoms to come"), "exposed"),
    Compartment("I1", N_("Infectious, no symptoms"), "infectious"),
    Compartment("I2", N_("Infectious, with symptoms"), "infectious", start="I0"),
)
_RECOVERED = (
    Compartment("R1", N_("Recovered, never had symptoms"), "recovered"),
    Compartment("R2", N_("Recovered at home"), "recovered"),
)
_R0, _TO_ISOLATION, _WITHOUT_SYMPTOMS = (
    Parameter(
        "R0",
        N_("Basic reproduction number"),
        "R₀",
        Unit.NONE,
        2.2,
        (0, 8),
        (0, 100),
        N_("People that one case infects while everyone is susceptible."),
    ),
    common.duration(
        "T_car",
        N_("Time to isolation"),
        2.9,
        14,
        N_("Days that a person with symptoms is infectious before being isolated."),
    ),
    common.share(
        "p_asym",
        N_("Share without symptoms"),
        "p_asym",
        0.3,
        N_("The share of infections that never cause symptoms."),
    ),
)
_COURSE = (
    common.duration(
        "T_inc", N_("Latent period"), 5.2, 21, N_("Days from infection to being infectious.")
    ),
    common.duration(
        "T_inf",
        N_("Infectious period without symptoms"),
        5,
        21,
        N_("Days that a person without symptoms stays infectious."),
    ),
    common.duration(
        "T_mild", N_("Recovery at home"), 11.1, 40, N_("Days from isolation to recovery at home.")
    ),
)
_TO_ADMISSION = common.duration(
    "T_lag",
    N_("Time to admission"),
    5,
    21,
    N_("Days from isolation to admission of a severe case."),
)
_ISOLATED = (
    Compartment("Mild", N_("Mild, at home"), "isolated"),
    Compartment("Severe", N_("Severe, not yet admitted"), "isolated"),
)
_AFTER_HOSPITAL = (
    Compartment("R3", N_("Recovered in hospital"), "recovered"),
    Compartment("D", N_("Dead"), "dead"),
)
_TRANSMISSION = (
    # Held, or an intervention that isolates sooner would raise beta and so cancel itself.
    Definition(
        "beta", "R0 / (p_asym * T_inf + (1 - p_asym) * T_car)", ("p_asym", "T_inf", "T_car")
    ),
    Definition("new", "beta * S * (I1 + I2) / N"),
)
_INFECTION = (
    Flow("S", "E1", "p_asym * new", ("infections",)),
    Flow("S", "E2", "(1 - p_asym) * new", ("infections",)),
    Flow("E1", "I1", "E1 / T_inc"),
    Flow("E2", "I2", "E2 / T_inc", ("cases",)),
    Flow("I1", "R1", "I1 / T_inf"),
)

SEIR_CAR = Model(
    key="seir-car",
    label=N_("SEIR with isolation"),
    family="seir",
    summary=N_("People with symptoms are isolated after some days; those without keep spreading."),
    compartments=(*_BEFORE_ISOLATION, Compartment("Q", N_("Isolated"), "isolated"), *_RECOVERED),
    parameters=(
        _R0,
        _TO_ISOLATION,
        _WITHOUT_SYMPTOMS,
        *_COURSE,
        common.POPULATION,
        common.FIRST_CASES,
    ),
    definitions=_TRANSMISSION,
    flows=(
        *_INFECTION,
        Flow("I2", "Q", "I2 / T_car"),
        Flow("Q", "R2", "Q / T_mild", ("recoveries",)),
    ),
    transmission="R0",
    constraints=(common.CASES_FIT_POPULATION,),
    presets=(Preset("silent", N_("Mostly without symptoms"), {"p_asym": 0.7}),),
    days=300,
    source=N_("Reconstructed after Brovchenko (2020)"),
)

SEIR_HOSPITAL = replace(
    SEIR_CAR,
    key="seir-hospital",
    label=N_("SEIR with hospital beds"),
    summary=N_("Severe and fatal cases need a hospital bed: will there be enough?"),
    compartments=(
        *_BEFORE_ISOLATION,
        *_ISOLATED,
        Compartment("Hosp", N_("In hospital, will recover"), "hospital"),
        Compartment("Fatal", N_("In hospital, will die"), "hospital"),
        *_RECOVERED,
        *_AFTER_HOSPITAL,
    ),
    parameters=(
        _R0,
        common.CAPACITY,
        common.share(
            "p_severe",
            N_("Severe cases"),
            "p_severe",
            0.05,
            N_("The share of those with symptoms who need a bed and recover."),
            top=0.5,
        ),
        common.share(
            "p_fatal",
            N_("Fatal cases"),
            "p_fatal",
            0.01,
            N_("The share of those with symptoms who die despite care."),
            top=0.5,
        ),
        common.share(
            "p_overflow",
            N_("Deaths for want of a bed"),
            "p_overflow",
            0,
            N_("The share of severe patients without a bed who die; 0 ignores shortages."),
        ),
        _TO_ISOLATION,
        _WITHOUT_SYMPTOMS,
        *_COURSE,
        _TO_ADMISSION,
        common.duration(
            "T_severe", N_("Hospital stay"), 14, 60, N_("Days in hospital of those who recover.")
        ),
        common.duration(
            "T_death", N_("Time to death"), 14, 60, N_("Days in hospital of those who die.")
        ),
        common.POPULATION,
        common.FIRST_CASES,
    ),
    definitions=(
        *_TRANSMISSION,
        Definition("out", "I2 / T_car"),
        Definition("unserved", "1 - capacity / max(capacity, Hosp + Fatal)"),
    ),
    flows=(
        *_INFECTION,
        Flow("I2", "Mild", "(1 - p_severe - p_fatal) * out"),
        Flow("I2", "Severe", "p_severe * out"),
        Flow("I2", "Fatal", "p_fatal * out", ("admissions",)),
        Flow("Mild", "R2", "Mild / T_mild", ("recoveries",)),
        Flow("Severe", "Hosp", "Severe / T_lag", ("admissions",)),
        Flow("Hosp", "R3", "(1 - p_overflow * unserved) * Hosp / T_severe", ("recoveries",)),
        Flow("Hosp", "D", "p_overflow * unserved * Hosp / T_severe", ("deaths",)),
        Flow("Fatal", "D", "Fatal / T_death", ("deaths",)),
    ),
    constraints=(
        common.CASES_FIT_POPULATION,
        Constraint(
            "1 - p_severe - p_fatal",
            N_("The shares p_severe and p_fatal add up to more than 1. Lower one of them."),
        ),
    ),
    presets=(
        Preset("overflow-deaths", N_("A shortage of beds costs lives"), {"p_overflow": 0.3}),
        Preset(
            "epidemic-calculator",
            N_("Goh's Epidemic Calculator"),
            {
                "R0": 2.2,
                "N": 7e6,
                "I0": 1,
                "p_asym": 0,
                "T_inc": 5.2,
                "T_inf": 2.9,
                "T_car": 2.9,
                "p_severe": 0.2,
                "p_fatal": 0.02,
                "T_mild": 11.1,
                "T_lag": 5,
                "T_severe": 28.6,
                "T_death": 29.1,
            },
            source="G. Goh, Epidemic Calculator",
        ),
    ),
)

FERGUSON = "Ferguson et al. (2020)"
SYMPTOMATIC_SHARE = 2 / 3
ICU_FATALITY = 0.5
"""Both are assumptions of Ferguson et al., on which their table of risks by age rests."""


def _after_ferguson(*parameters: Parameter) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, source=FERGUSON) for parameter in parameters)


# Their 4.4% of infections admitted and 0.9% fatal, for Great Britain's ages.
_RISKS = _after_ferguson(
    common.share(
        "p_hospital",
        N_("Risk of admission"),
        "p_hospital",
        0.066,
        N_("The share of those with symptoms who are admitted to hospital."),
        top=0.5,
    ),
    common.share(
        "p_icu",
        N_("Need for intensive care"),
        "p_icu",
        0.3,
        N_("The share of those admitted who need intensive care."),
    ),
    common.share(
        "p_ward_death",
        N_("Deaths on the ward"),
        "p_ward",
        0.078,
        N_("The share of the patients who never enter intensive care who die."),
    ),
    common.share(
        "p_icu_death",
        N_("Deaths in intensive care"),
        "p_die",
        ICU_FATALITY,
        N_("The share of the patients in intensive care who die."),
    ),
)
_STAYS = _after_ferguson(
    common.duration(
        "T_ward", N_("Stay on the ward"), 8, 40, N_("Days in hospital without intensive care.")
    ),
    common.duration("T_icu", N_("Stay in intensive care"), 10, 40, N_("Days in intensive care.")),
    common.duration(
        "T_after",
        N_("Stay after intensive care"),
        6,
        40,
        N_("Days on the ward of those who survive intensive care."),
    ),
)

SEIR_ICU = replace(
    SEIR_CAR,
    key="seir-icu",
    label=N_("SEIR with intensive care"),
    summary=N_("Some patients need intensive care, which has its own beds: will both suffice?"),
    compartments=(
        *_BEFORE_ISOLATION,
        *_ISOLATED,
        Compartment("Ward", N_("On the ward"), "hospital"),
        Compartment("ICU", N_("In intensive care"), "intensive"),
        Compartment("After", N_("On the ward after intensive care"), "hospital"),
        *_RECOVERED,
        *_AFTER_HOSPITAL,
    ),
    parameters=(
        _R0,
        replace(
            common.CAPACITY,
            help=N_("Hospital beds that are available for this disease, intensive care included."),
        ),
        replace(
            common.CAPACITY,
            name="icu_capacity",
            label=N_("Intensive-care beds"),
            symbol="C_icu",
            default=500,
            slider=(10, 50_000),
            help=N_("Beds in intensive care that are available for this disease."),
        ),
        *_RISKS,
        common.share(
            "p_no_icu",
            N_("Deaths for want of intensive care"),
            "p_short",
            0,
            N_(
                "Of those who would survive with intensive care but find no such bed, the share "
                "who die; 0 ignores shortages."
            ),
        ),
        _TO_ISOLATION,
        replace(_WITHOUT_SYMPTOMS, default=1 / 3, source=FERGUSON),
        *_COURSE,
        _TO_ADMISSION,
        *_STAYS,
        common.POPULATION,
        common.FIRST_CASES,
    ),
    definitions=(
        *_TRANSMISSION,
        Definition("unserved", "1 - icu_capacity / max(icu_capacity, ICU)"),
        Definition("survival", "(1 - p_icu_death) * (1 - p_no_icu * unserved)"),
    ),
    flows=(
        *_INFECTION,
        Flow("I2", "Mild", "(1 - p_hospital) * I2 / T_car"),
        Flow("I2", "Severe", "p_hospital * I2 / T_car"),
        Flow("Mild", "R2", "Mild / T_mild", ("recoveries",)),
        Flow("Severe", "Ward", "(1 - p_icu) * Severe / T_lag", ("admissions",)),
        Flow("Severe", "ICU", "p_icu * Severe / T_lag", ("admissions",)),
        Flow("Ward", "R3", "(1 - p_ward_death) * Ward / T_ward", ("recoveries",)),
        Flow("Ward", "D", "p_ward_death * Ward / T_ward", ("deaths",)),
        Flow("ICU", "After", "survival * ICU / T_icu"),
        Flow("ICU", "D", "(1 - survival) * ICU / T_icu", ("deaths",)),
        Flow("After", "R3", "After / T_after", ("recoveries",)),
    ),
    presets=(Preset("overflow-deaths", N_("A shortage of beds costs lives"), {"p_no_icu": 0.9}),),
    source=FERGUSON,
)

MODELS = (SEIR_CAR, SEIR_HOSPITAL, SEIR_ICU)
