"""Published susceptibility and severity by age, as the parameters of a model in any age bands."""

from functools import cache
from typing import NamedTuple

import numpy as np

from epidash.cases.diseases import COVID
from epidash.cases.notes import Note, note
from epidash.errors import not_among
from epidash.i18n import N_, _
from epidash.models.declaration import Model
from epidash.models.hospital import ICU_FATALITY, SEIR_HOSPITAL, SEIR_ICU, SYMPTOMATIC_SHARE
from epidash.simulation.ages.bands import YEARS, separate_bands, years_in
from epidash.simulation.ages.countries import age_table


class RiskPreset(NamedTuple):
    """What readers are told of a preset. Both texts are untranslated."""

    label: str
    source: str


RISK_PRESETS = {
    COVID: RiskPreset(
        N_("COVID-19 (2020)"),
        N_(
            "Severity: Ferguson et al., Imperial College Report 9 (2020), for people without "
            "immunity. Susceptibility: Davies et al., Nature Medicine 2020."
        ),
    ),
    "influenza": RiskPreset(
        N_("Influenza"),
        N_(
            "Severity: US CDC, burden estimates for 2018-2019, per illness with symptoms. They "
            "give neither intensive care nor susceptibility by age."
        ),
    ),
}


class Risks(NamedTuple):
    """Values by age group, and what a reader must know about them."""

    susceptibility: np.ndarray
    parameters: dict[str, np.ndarray]
    notes: tuple[Note, ...]


def preset_risks(disease: str, model: Model, people: np.ndarray) -> Risks:
    """The risks of groups whose `people` are given by group and single year of age.

    Risks per person with symptoms are averaged first. Shares of patients are taken from those
    means, so that they are weighted by patients and not by people.
    """
    if not isinstance(disease, str) or disease not in RISK_PRESETS:
        problem = _("There are no risks by age for “{name}”. Use one of: {choices}.")
        raise not_among(problem, disease, RISK_PRESETS)
    by_year = _by_year(disease)
    susceptibility = people @ by_year["susceptibility"] / people.sum(axis=1)
    # Within a group, the infected are older or younger than the rest as susceptibility has it.
    infected = people * by_year["susceptibility"]
    risk = {name: infected @ values / infected.sum(axis=1) for name, values in by_year.items()}
    admitted, dead = risk["admitted"], risk["dead"]
    found = {"p_severe": admitted - dead, "p_fatal": dead, "p_hospital": admitted}
    if "icu" in risk:
        found["p_icu"] = risk["icu"] / admitted
        found["p_icu_death"] = risk["dead_in_icu"] / risk["icu"]
        found["p_ward_death"] = (dead - risk["dead_in_icu"]).clip(0) / (admitted - risk["icu"])
    else:
        found["p_icu_death"] = found["p_ward_death"] = dead / admitted
    # An own model may use one of these names for something else.
    known = {(p.name, p.label) for other in (SEIR_HOSPITAL, SEIR_ICU) for p in other.parameters}
    used = [p.name for p in model.parameters if (p.name, p.label) in known and p.name in found]
    notes = []
    if not used and ({"admissions", "deaths"} & set(model.counters) or disease != COVID):
        notes.append(
            note(
                "The published severity by age fits only the models with hospital beds or "
                "intensive care, and is not used here."
            )
        )
    if "p_icu_death" in used and "icu" not in risk:
        notes.append(
            note(
                "The figures for influenza have no intensive care. Its share of the admissions is "
                "your own setting, and is the same at every age."
            )
        )
    return Risks(susceptibility, {name: found[name] for name in used}, tuple(notes))


@cache
def _by_year(disease: str) -> dict[str, np.ndarray]:
    """By single year of age, the susceptibility and the risks of a person with symptoms."""

    def column(file: str, name: str) -> np.ndarray:
        table = age_table(f"{file}.csv")
        return table[name].to_numpy(float) @ years_in(separate_bands(table["age_group"]))

    if disease != COVID:
        return {
            "susceptibility": np.ones(len(YEARS)),
            "admitted": column("severity_influenza", "hospitalised_per_symptomatic"),
            "dead": column("severity_influenza", "deaths_per_symptomatic"),
        }
    admitted = column("severity_covid19", "ferguson_hospitalised_per_symptomatic")
    icu = admitted * column("severity_covid19", "ferguson_icu_per_hospitalised")
    dead = column("severity_covid19", "ferguson_deaths_per_infection") / SYMPTOMATIC_SHARE
    return {
        "susceptibility": column("susceptibility_covid19", "susceptibility"),
        "admitted": admitted,
        "icu": icu,
        "dead": dead,
        "dead_in_icu": np.minimum(ICU_FATALITY * icu, dead),
    }
