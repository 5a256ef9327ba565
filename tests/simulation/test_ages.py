"""Age groups, their measures and their risks, against closed forms and published figures."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import fixed_point

import epidash
from epidash import AgeGroups, InputError, measure, outcomes_by_age, simulate
from epidash.analysis.goal import weakest_measure
from epidash.analysis.outcomes import summarise
from epidash.analysis.reproduction import effective_reproduction_number
from epidash.simulation.ages.countries import age_table, country_names
from epidash.simulation.strata.axis import spectral_radii

PEOPLE = {"0-19": 20_000, "20-59": 55_000, "60+": 25_000}
SIZES = np.array([*PEOPLE.values()], float)
# Meetings between groups, over the people of the row, make a reciprocal matrix.
HOME = np.array([[40, 50, 10], [50, 220, 30], [10, 30, 35]]) * 1000 / SIZES[:, None]
SCHOOL = np.array([[160, 10, 0], [10, 5, 0], [0, 0, 0]]) * 1000 / SIZES[:, None]
THREE = AgeGroups(PEOPLE, {"home": HOME, "school": SCHOOL})
OWN = "S -> E: beta * S * (I + E / 2) / N\nE -> I: E / 3\nI -> E: I / 20\nI -> R: I / 4\nbeta = 0.4"


def radius(matrix):
    return abs(np.linalg.eigvals(matrix)).max()


@pytest.mark.parametrize("key", ["sir-vital", "seir-icu", "own"])
def test_equal_groups_with_even_mixing_give_the_plain_model(key):
    model = epidash.parse_model(OWN) if key == "own" else key
    # Intensive care runs out, and that costs lives.
    values = {"N": 300_000} | ({"icu_capacity": 20, "p_no_icu": 0.9} if key == "seir-icu" else {})
    groups = AgeGroups(dict.fromkeys(PEOPLE, 100_000), {"all": np.full((3, 3), 4.0)})
    plain, run = (simulate(model, values, days=200, strata=strata) for strata in (None, groups))
    assert run.totals == pytest.approx(plain.states, rel=2e-5, abs=1e-3)
    assert run.sizes[..., 0] == pytest.approx(run.totals / 3, rel=1e-9, abs=1e-6)
    course = effective_reproduction_number(plain)
    assert effective_reproduction_number(run) == pytest.approx(course, rel=1e-5)


@pytest.mark.parametrize(
    ("measures", "contacts"),
    [
        ([], HOME + SCHOOL),
        ([measure("close-schools", 0, strength=0.7)], HOME + 0.3 * SCHOOL),
        (
            [measure("shield", 0, strength=0.6, ages="60+")],
            (HOME + SCHOOL) * [[1, 1, 0.4], [1, 1, 0.4], [0.4, 0.4, 0.4]],
        ),
    ],
)
def test_attack_rates_solve_the_final_size_equation(measures, contacts):
    relative, immune = np.array([0.5, 1, 1.2]), np.array([0, 0.1, 0.3])
    groups = replace(THREE, susceptibility=relative, immune={"20-59": 0.1, "60+": 0.3})
    values = {"beta": 0.75, "gamma": 0.25, "I0": 1e-3}
    run = simulate("sir", values, days=900, strata=groups, interventions=measures)
    passed = 3 * relative[:, None] * contacts / radius(relative[:, None] * (HOME + SCHOOL))
    expected = fixed_point(lambda z: (1 - immune) * -np.expm1(-passed @ z), np.ones(3))
    assert list(outcomes_by_age(run)["attack_rate"]) == pytest.approx(expected, abs=1e-6)
    assert summarise(run).r0 == pytest.approx(3)
    at_start = radius((1 - immune)[:, None] * passed)
    assert effective_reproduction_number(run)[0] == pytest.approx(at_start)


def test_the_effective_r_changes_on_the_days_of_a_measure():
    closures = [measure("close-schools", 2.5, 5), measure("close-schools", 8)]
    run = simulate("sir", {"I0": 1e-6}, days=8, strata=THREE, interventions=closures)
    closed = 3 * radius(HOME) / radius(HOME + SCHOOL)
    expected = [3, 3, 3, closed, closed, 3, 3, 3, closed]
    assert list(effective_reproduction_number(run)) == pytest.approx(expected)


@pytest.mark.parametrize("matrix", [HOME, SCHOOL, np.eye(3)[::-1], np.diag([1, 0.9999, 0.5])])
def test_radii_of_many_days_are_the_largest_eigenvalues(matrix):
    passed_on = np.random.default_rng(0).random((6, 3)) * [[0], [1], [1], [1], [1], [1]]
    expected = [radius(matrix * day) for day in passed_on]
    assert spectral_radii(matrix, passed_on[..., None, None]) == pytest.approx(expected, rel=1e-9)


def test_stays_that_differ_by_age_move_r0_and_the_run_says_so():
    stays = np.array([6.0, 2, 2])
    run = simulate("seir-car", {"p_asym": 0}, strata=replace(THREE, by_age={"T_car": stays}))
    matrix = (HOME + SCHOOL) / radius(HOME + SCHOOL)
    expected = 2.2 * radius(matrix * stays) / np.average(stays, weights=SIZES)
    assert summarise(run).r0 == pytest.approx(expected)
    assert "differs from the one that is set" in run.warnings[0]


def test_every_country_is_reciprocal_and_keeps_its_published_contacts():
    published = age_table("contacts.csv.gz").groupby(["country", "age_person"])["contacts"].sum()
    assert len(country_names()) == 177
    for code in [*country_names()][::8]:
        groups = AgeGroups.of_country(code)
        meetings = groups.people[:, None] * groups.contacts_at({})
        assert meetings == pytest.approx(meetings.T)
        mean = groups.shares @ published[code][list(groups.names)]
        assert meetings.sum() / groups.people.sum() == pytest.approx(mean, rel=0.06)
    assert AgeGroups.of_country("NA").country == AgeGroups.of_country("namibia").country == "NAM"
    assert "before the full-scale war" in AgeGroups.of_country("UKR").warnings({})[0]


def test_wider_bands_keep_the_people_and_their_contacts():
    fine, wide = AgeGroups.of_country("DEU"), AgeGroups.of_country("DEU", [0, 20, 60])
    inside = np.array([fine.members(name) for name in wide.names])
    meetings = inside @ (fine.people[:, None] * fine.contacts_at({})) @ inside.T
    assert wide.people.sum() == pytest.approx(83_628_706)
    for groups in (wide, fine.merged("0, 20, 60")):
        assert groups.people[:, None] * groups.contacts_at({}) == pytest.approx(meetings)


def test_a_district_takes_its_countrys_pattern():
    country = AgeGroups.of_country("DEU", "0, 20, 60")
    scaled = AgeGroups.of_country("DEU", "0, 20, 60", 1000)
    assert scaled.people == pytest.approx(1000 * country.shares)
    assert scaled.contacts_at({}) == pytest.approx(country.contacts_at({}))
    district = AgeGroups.of_country("DEU", population=PEOPLE)
    assert district.population.to_dict() == pytest.approx(PEOPLE)
    expected = country.contacts_at({}) * district.shares / country.shares
    assert district.contacts_at({}) == pytest.approx(expected)


def test_single_years_may_be_empty_and_are_gathered():
    years = {str(age): 100 * (age < 97) for age in range(100)} | {"100+": 1}
    assert list(AgeGroups.of_country("DEU", population=years).people) == [500] * 15 + [2201]
    with pytest.raises(InputError, match="Nobody is of the ages “97-99”"):
        AgeGroups.of_country("DEU", [0, 97, 100], years)


def test_the_presets_give_the_published_risks():
    covid = AgeGroups.of_country("GBR", range(0, 90, 10)).with_risks("covid-19", "seir-icu")
    found = outcomes_by_age(simulate("seir-icu", {"I0": 1e-3}, days=900, strata=covid))
    # Ferguson et al., Table 1, for the ages 0-9, 40-49 and 80+.
    found = found.iloc[[0, 4, 8]]
    fatality = found["deaths"] / found["infections"]
    assert list(fatality) == pytest.approx([0.00002, 0.0015, 0.093], rel=1e-5)
    admitted = found["admissions"] / found["infections"] / (2 / 3)
    assert list(admitted) == pytest.approx([0.001, 0.049, 0.273], rel=1e-5)

    flu = AgeGroups.of_country("USA", [0, 5, 18, 50, 65]).with_risks("influenza", "seir-icu")
    run = simulate("seir-icu", {"I0": 1e-3}, days=900, strata=flu)
    fatality = run.by_stratum("deaths")[-1] / run.by_stratum("cases")[-1]
    assert fatality[[0, -1]] == pytest.approx([216 / 3018815, 21261 / 2247586], rel=1e-3)
    assert "no intensive care" in run.warnings[0]


def test_intensive_care_has_its_own_capacity():
    values = {"N": 1e5, "capacity": 1e5, "icu_capacity": 50}
    run = simulate("seir-icu", values, days=500)
    outcomes = summarise(run)
    assert outcomes.beds.days_over == 0
    assert outcomes.icu_beds.days_over == pytest.approx((run["ICU"] > 50).sum(), abs=1)
    assert run["ICU"].sum() == pytest.approx(0.3 * 10 * outcomes.admissions, rel=1e-4)
    assert outcomes.deaths == pytest.approx((0.15 + 0.7 * 0.078) * outcomes.admissions, rel=1e-4)
    short = simulate("seir-icu", values | {"p_no_icu": 0.9}, days=500)
    without_bed = np.maximum(run["ICU"] - 50, 0).sum() / 10
    assert short["deaths"][-1] - outcomes.deaths == pytest.approx(0.45 * without_bed, rel=1e-3)


def test_a_goal_is_sought_in_the_contacts_of_one_setting():
    def peak(strength):
        closure = measure("close-schools", 0, strength=strength)
        return simulate("sir", days=300, strata=THREE, interventions=[closure])["I"].max()

    setup = simulate("sir", days=300, strata=THREE).setup
    goal = weakest_measure(setup, 0, limit=peak(0.4005), parameter="contacts_school")
    assert goal.is_met and goal.best.cut == 0.401


def test_ranges_move_contacts_and_values_by_age():
    groups = replace(THREE, by_age={"gamma": [0.2, 0.1, 0.05]})
    ranges = {"contacts_school": (0.5, 0.500001), "gamma": (0.2, 0.200001)}
    found = epidash.uncertainty(simulate("sir", days=60, strata=groups), ranges, runs=40).outcomes
    one = summarise(simulate("sir", {"contacts_school": 0.5, "gamma": 0.2}, days=60, strata=groups))
    assert list(found[["r0", "infections"]].mean()) == pytest.approx([one.r0, one.infections], 1e-4)


def framed(rows, columns=None):
    columns = columns or rows
    return pd.DataFrame(np.ones((len(rows), len(columns))), rows, columns)


@pytest.mark.parametrize(
    ("people", "matrix", "message"),
    [
        (PEOPLE, HOME[:2], "“home” is not square: it has 2 rows and 3 columns"),
        (PEOPLE, HOME * [1, -1, 1], "row “0-19” and column “20-59” is negative"),
        (PEOPLE, HOME * [1, 1, np.nan], "column “60[+]” is missing"),
        (PEOPLE, HOME * 0, "no infection could spread"),
        (PEOPLE, framed(["0-19", "20-64", "65+"]), "Only the matrix has: “20-64”, “65[+]”"),
        ({"0-20": 1, "20-59": 1, "60+": 1}, HOME, "“0-20” and “20-59” overlap"),
        ({"0-17": 1, "20-59": 1, "60+": 1}, HOME, "leave out the ages 18-19"),
        (PEOPLE | {"60+": -5}, HOME, "population of “60[+]”"),
    ],
)
def test_bad_groups_are_refused_by_name(people, matrix, message):
    with pytest.raises(InputError, match=message):
        AgeGroups(people, {"home": matrix})


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: AgeGroups.of_country("Atlantis"), "no contact matrices for “Atlantis”"),
        (lambda: AgeGroups.of_country("DEU", "0, 60, 20"), "must rise"),
        (lambda: replace(THREE, immune={"60+": 70}), r"Immune at the start \(60\+\)"),
        (lambda: replace(THREE, by_age={"gamma": {"60+": 1}}), "no value for some ages"),
        (lambda: simulate("sir", strata=replace(THREE, by_age={"N": 1})), "cannot differ by age"),
        (lambda: simulate("eco", strata=THREE), "has delays"),
        (lambda: simulate("sir", interventions=[measure("close-schools", 1)]), "needs age groups"),
        (lambda: measure("close-schools", 1, strength=80), "strength of “Close schools”"),
        (lambda: measure("shield", 1), "needs the ages"),
        (
            lambda: simulate("sir", strata=THREE, interventions=[measure("work-from-home", 1)]),
            "the part “work”",
        ),
        (
            lambda: simulate("sir", strata=THREE, interventions=[measure("shield", 1, ages="70+")]),
            "“70[+]” do not match the age bands",
        ),
        (lambda: epidash.taylor_series(simulate("sir", strata=THREE)), "age groups"),
    ],
)
def test_what_cannot_be_run_is_refused(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_doubtful_matrices_are_warned_of():
    def warnings(matrix):
        return simulate("sir", days=1, strata=AgeGroups(PEOPLE, {"home": matrix})).warnings

    assert warnings(HOME) == ()
    assert "“home” looks transposed" in warnings(HOME.T)[0]
    assert "“home” is far from reciprocal" in warnings(np.triu(HOME) * (1 + 9 * np.eye(3, k=1)))[0]
