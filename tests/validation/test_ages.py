import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash import AgeGroups, Campaign, analyse, measure, outcomes_by_age, simulate
from epidash.analysis.outcomes import summarise
from epidash.analysis.reproduction import effective_reproduction_number
from epidash.simulation.solvers import solve

COUNTRIES = ("DEU", "UKR")
SCHOOLS = measure("close-schools", 0)
WORK, OTHER = measure("work-from-home", 0), measure("limit-contacts", 0)
SCENARIOS = {
    "baseline": ([], None),
    "schools_closed": ([SCHOOLS], None),
    "work_halved": ([WORK], None),
    "schools_closed_work_and_other_halved": ([SCHOOLS, WORK, OTHER], None),
    "immune_70pct_of_60plus": ([], {"60+": 0.7}),
}


@pytest.fixture
def folder(validation_data):
    return validation_data / "age"


def rows_of(path, **wanted):
    table = pd.read_csv(path)
    return table[(table[list(wanted)] == pd.Series(wanted)).all(axis=1)].drop(columns=list(wanted))


def groups_of(folder, country, **options):
    table = rows_of(folder / "inputs.csv", country=country).set_index(["setting", "age_person"])
    people = table.pop("people")["home"]
    contacts = {setting: table.loc[setting] for setting in table.index.unique("setting")}
    return AgeGroups(people, contacts, start={"I": (people / 100_000).round()}, **options)


def test_every_published_scenario_is_tried(folder):
    listed = pd.read_csv(folder / "scenarios.csv")[["country", "scenario"]].itertuples(index=False)
    assert set(listed) == {(country, name) for country in COUNTRIES for name in SCENARIOS}


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("country", COUNTRIES)
def test_attack_rates_peaks_and_r_match_the_final_size_equation(folder, country, scenario):
    measures, immune = SCENARIOS[scenario]
    groups = groups_of(folder, country, immune=immune)
    rates = {"beta": 2.5 / 5, "sigma": 1 / 3, "gamma": 1 / 5}
    run = simulate("seir", rates, days=1000, strata=groups, interventions=measures)
    by_age = rows_of(folder / "attack_rates.csv", country=country, scenario=scenario)
    found = outcomes_by_age(run)["attack_rate"]
    assert list(found.index) == list(by_age["age_group"])
    assert list(found) == pytest.approx(list(by_age["attack_rate"]), abs=1e-6)
    assert list(found) == pytest.approx(list(by_age["attack_rate_epydemix"]), abs=6e-4)
    (whole,) = rows_of(folder / "scenarios.csv", country=country, scenario=scenario).itertuples()
    assert summarise(run).attack_rate == pytest.approx(whole.attack_rate, abs=1e-6)
    # One in 100,000 is no longer susceptible on day 0.
    assert effective_reproduction_number(run)[0] == pytest.approx(whole.r_at_start, rel=2e-5)
    peak = summarise(solve(replace(run.setup, days=200, points_per_day=20))).peak
    assert peak.day == pytest.approx(whole.peak_day, abs=0.05)
    assert peak.size == pytest.approx(whole.peak_infectious, rel=1e-5)


@pytest.mark.parametrize("country", COUNTRIES)
def test_merged_groups_match_epydemix(folder, country):
    expected = rows_of(folder / "rebinned.csv", country=country).set_index("age_person")
    merged = groups_of(folder, country).merged([0, 5, 20, 65])
    assert merged.population.to_dict() == expected.pop("people").to_dict()
    assert merged.contacts_at({}) == pytest.approx(expected.to_numpy(), rel=1e-6)


def published(folder, name, **options):
    case = json.loads((folder / "finalsize_published.json").read_text("utf-8"))[name]
    people = {f"group {index}": size for index, size in enumerate(case["people"])}
    return case, AgeGroups(people, {"all": case["matrix"]}, **options)


def final_run(groups, r0, **options):
    return simulate("sir", {"beta": r0, "gamma": 1, "I0": 0.1}, days=600, strata=groups, **options)


def test_six_groups_match_finalsize(folder):
    case, groups = published(folder, "six_groups")
    found = outcomes_by_age(final_run(groups, case["r0"]))["attack_rate"]
    assert list(found) == pytest.approx(case["attack_rate"], abs=2e-6)


def test_susceptibility_by_age_matches_finalsize(folder):
    case, groups = published(folder, "uk_age_susceptibility", susceptibility=[1, 0.5, 0.5])
    assert list(groups.susceptibility) == case["susceptibility"]
    # Their r0 applies before susceptibility, and ours after.
    lowered = abs(np.linalg.eigvals(np.diag(case["susceptibility"]) @ case["matrix"])).max()
    r0 = case["r0"] * lowered
    found = analyse("sir", {"beta": r0, "gamma": 1}, strata=groups).r0
    assert found == pytest.approx(case["r_effective"], abs=1e-6)
    found = outcomes_by_age(final_run(groups, r0))["attack_rate"]
    assert list(found) == pytest.approx(case["attack_rate"], abs=2e-6)


def test_two_leaky_vaccines_match_finalsize(folder):
    case, groups = published(folder, "uk_leaky_protection")
    campaigns = [
        Campaign(day, 1e9, uptake=uptake, delay=0, efficacy=1 - susceptibility)
        for day, uptake, susceptibility in zip(
            (0, 1), np.cumsum(case["strata_share"]), case["strata_susceptibility"][:2], strict=False
        )
    ]
    run = final_run(groups, case["r0"], campaigns=campaigns)
    found = [run.by_stratum(part)[-1] / (groups.people / 3) for part in ("R_v", "R_v2", "R_u")]
    assert np.array(found) == pytest.approx(np.array(case["attack_rate_by_stratum"]), abs=2e-6)
