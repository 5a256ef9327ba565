from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import epidash
from epidash import Districts, InputError, Intervention, Seasonality, simulate
from epidash.analysis.districts import ByDistrict
from epidash.analysis.goal import weakest_measure
from epidash.analysis.reproduction import effective_reproduction_number, steady_infected
from epidash.models.declaration import Flow
from epidash.models.registry import all_models, get_model
from epidash.simulation.strata.axis import Strata
from tests.simulation.regions import random_matrix, region_of, weights

COMMUTERS = np.array([[50_000.0, 4_000, 500], [9_000, 20_000, 1_000], [0, 3_000, 7_000]])
PEOPLE = COMMUTERS.sum(axis=1)
THREE = region_of(COMMUTERS)
ORDINARY = [key for key, model in all_models().items() if model.is_ordinary]


class Groups(Strata):
    """All that age groups need: populations and a matrix."""

    names, people = ("young", "adult", "old"), np.array([20_000.0, 55_000, 25_000])
    contacts = np.array([[1.2, 0.5, 0.05], [0.2, 0.8, 0.1], [0.1, 0.3, 0.3]])

    def mixing(self, day, values):
        return self.contacts


def solved(derivative, start, days):
    result = solve_ivp(
        derivative, (0, days), np.ravel(start), t_eval=range(days + 1), rtol=1e-11, atol=1e-11
    )
    return result.y.T.reshape(days + 1, *np.shape(start))


def written_out_seir(mixing, start, days, beta=lambda time: 0.5):
    def derivative(time, state):
        s, e, i, __ = state.reshape(4, -1)
        new = beta(time) * s * (mixing @ i)
        return np.concatenate([-new, new - 0.25 * e, 0.25 * e - 0.2 * i, 0.2 * i])

    return solved(derivative, start, days)


@pytest.mark.parametrize("coupling", ["visitors", "workplace"])
def test_seir_on_three_districts_follows_the_equations_written_out(coupling):
    run = simulate(
        "seir",
        {"I0": 20},
        days=150,
        interventions=[Intervention("Masks", "beta", 30, 60, scale=0.5)],
        seasonality=Seasonality(0.2, period=90),
        strata=Districts(THREE, coupling, outbreak="d2"),
    )
    first = np.array([0, 0, 20])
    expected = written_out_seir(
        weights(COMMUTERS, coupling),
        [PEOPLE - first, 0 * first, first, 0 * first],
        150,
        lambda time: (0.25 if 30 <= time < 60 else 0.5) * (1 + 0.2 * np.cos(2 * np.pi * time / 90)),
    )
    assert run.sizes[:, :4] == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert run["E:d1"] == pytest.approx(expected[:, 1, 1], rel=1e-6, abs=1e-6)
    assert run["I"] == pytest.approx(expected[:, 2].sum(axis=1), rel=1e-6)
    assert list(run.to_frame().columns[[0, 1, -1]]) == ["S:d0", "S:d1", "R:d2"]


@pytest.mark.parametrize("key", ["mobility", "seir"])
def test_changing_a_declared_flow_changes_the_result(key):
    model, strata = get_model(key), None if key == "mobility" else Districts(THREE)

    def infections(rate, **parameters):
        changed = replace(model, flows=(replace(model.flows[0], rate=rate), *model.flows[1:]))
        return simulate(changed, parameters, days=40, strata=strata)["infections"][-1]

    declared = model.flows[0].rate
    assert infections("0") == 0
    assert infections(f"2 * {declared}", beta=0.2) == pytest.approx(infections(declared, beta=0.4))
    assert infections(declared, beta=0.4) > 2 * infections(declared, beta=0.2)


def test_a_flow_added_to_mobility_is_run():
    model = get_model("mobility")
    mortal = replace(model, flows=(*model.flows, Flow("R", None, "0.05 * R")))
    run = simulate(mortal, {"beta": 0, "gamma": 0}, days=20)
    assert run["R:Koblenz"][-1] == pytest.approx(run["R:Koblenz"][0] * np.exp(-1))


@pytest.mark.parametrize("key", ORDINARY)
def test_evenly_infected_districts_add_up_to_the_plain_model(key):
    model = get_model(key)
    # The last two make the beds run out, with deaths for want of one.
    wanted = {"N": PEOPLE.sum(), "capacity": 50, "p_overflow": 0.3}
    values = {name: value for name, value in wanted.items() if name in model.defaults}
    plain = simulate(key, values, days=200)
    run = simulate(key, values, days=200, strata=Districts(THREE))
    scale = PEOPLE.sum() / plain.total(model.people)[0]
    assert run.totals == pytest.approx(scale * plain.states, rel=2e-5, abs=1e-3)
    assert any("is scaled to" in text for text in run.warnings) == ("N" not in model.defaults)
    if model.transmission:
        r0 = epidash.analyse(key, values, strata=Districts(THREE)).r0
        assert r0 == pytest.approx(epidash.analyse(key, values).r0)
        expected = effective_reproduction_number(plain)
        assert effective_reproduction_number(run) == pytest.approx(expected, rel=1e-4, abs=1e-8)


def test_an_own_model_mixes_each_districts_prevalence_and_keeps_its_imports_local():
    model = epidash.parse_model(
        "N = S + I + R\nS -> I: beta * S * I / N + outside * S\nI -> R: 0.2 * I\nI -> : 0.1 * I\n"
        "beta = 0.7\noutside = 0.001\nI0 = 5"
    )
    run = simulate(model, days=60, strata=Districts(THREE, "visitors", outbreak="d0"))
    mixing = weights(COMMUTERS, "visitors") * PEOPLE

    def derivative(time, state):
        s, i, r = state.reshape(3, -1)
        new = s * (0.7 * mixing @ (i / (s + i + r)) + 0.001)
        return np.concatenate([-new, new - 0.3 * i, 0.2 * i])

    first = np.array([5, 0, 0])
    expected = solved(derivative, [PEOPLE - first, first, 0 * first], 60)
    assert run.sizes[:, :3] == pytest.approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("typed", [False, True])
def test_the_districts_share_the_beds(typed):
    """All patients are in one small district, whose own part of the beds would be too few."""
    model = epidash.parse_model(epidash.model_text("seir-hospital")) if typed else "seir-hospital"
    districts = Districts(THREE, outbreak="d2")

    def deaths(capacity, p_overflow):
        values = {"m": 0, "capacity": capacity, "p_overflow": p_overflow}
        return simulate(model, values, strata=districts)["deaths"][-1]

    alone = simulate("seir-hospital", {"N": PEOPLE[2], "capacity": 20, "p_overflow": 0.5})
    assert deaths(20, 0.5) == pytest.approx(alone["deaths"][-1], rel=1e-5)
    assert deaths(20, 0.5) > 1.5 * deaths(20, 0)


def test_a_matrix_is_all_that_other_strata_need():
    groups = Groups()
    run = simulate("seir", {"I0": 1e-3}, days=600, strata=groups)
    attack = fsolve(lambda z: z - 1 + np.exp(-2.5 * groups.contacts @ z), [0.9] * 3)
    assert run.by_stratum("R")[-1] / groups.people == pytest.approx(attack, rel=1e-5)
    r0 = 2.5 * max(np.linalg.eigvals(groups.contacts).real)
    assert epidash.analyse("seir", strata=groups).r0 == pytest.approx(r0)
    assert effective_reproduction_number(run)[0] == pytest.approx(r0)


@pytest.mark.parametrize("size", [3, 45])
def test_effective_r_with_two_pressures_is_that_of_the_full_next_generation_matrix(size):
    model = epidash.parse_model(
        "S -> A: S * (0.3 * A + 0.1 * I) / N\nS -> I: 0.2 * S * I / N\nA -> I: 0.1 * A\n"
        "A -> R: 0.15 * A\nI -> R: 0.2 * I\nI0 = 2000"
    )
    matrix = random_matrix(size, seed=3)
    run = simulate(model, days=30, strata=Districts(region_of(matrix), "visitors", "d1"))
    contacts = run.by_stratum("S")[-1][:, None] * weights(matrix, "visitors")
    arrivals = np.kron([[0.3, 0.1], [0, 0.2]], contacts)
    moves = np.kron([[0.25, 0], [-0.1, 0.2]], np.eye(size))
    expected = abs(np.linalg.eigvals(arrivals @ np.linalg.inv(moves))).max()
    assert effective_reproduction_number(run)[-1] == pytest.approx(expected)


def test_a_given_start_replaces_the_first_cases_and_the_incidence_counts_cases():
    steady = steady_infected(get_model("seir"), get_model("seir").defaults)
    assert steady == pytest.approx({"E": 4, "I": 5})
    start = {name: size * np.array([3, 2, 0.5]) for name, size in steady.items()}
    run = simulate("seir", {"beta": 0.2, "m": 0}, days=10, strata=Districts(THREE, start=start))
    assert "I0" not in run.setup.values
    assert ByDistrict(run).weekly_cases == pytest.approx(np.tile([21, 14, 3.5], (11, 1)), rel=2e-3)


def test_an_outbreak_has_no_earlier_cases_and_leaves_the_immune_where_they_live():
    values = {"S0": PEOPLE.sum() - 9010, "E0": 10, "I0": 0, "R_start": 9000}
    run = simulate("seirs", values, days=10, strata=Districts(THREE, outbreak="d1"))
    assert run.by_stratum("E")[0] == pytest.approx([0, 10, 0])
    assert run.by_stratum("R")[0] == pytest.approx(9000 * PEOPLE / PEOPLE.sum())
    assert ByDistrict(run).weekly_cases[:8] == pytest.approx(run.by_stratum("cases")[:8])


def test_ranges_vary_the_mobility_level_and_the_first_cases():
    districts, ranges = Districts(THREE, outbreak="d2"), {"m": (0, 2), "I0": (1, 50)}
    plain = simulate("seir", days=40)
    result = epidash.uncertainty(plain, ranges, runs=40, strata=districts)
    values = result.parameters.iloc[7].to_dict()
    member = simulate("seir", values, days=40, strata=districts)
    assert result.outcomes["infections"][7] == pytest.approx(
        member["infections"][-1] + values["I0"]
    )
    assert result.outcomes["r0"].to_numpy() == pytest.approx(2.5)


def test_a_goal_is_sought_over_all_districts():
    districts = Districts(THREE)
    values = {"N": PEOPLE.sum(), "beta": 1.5, "gamma": 0.5}
    plain, stratified = (
        weakest_measure(simulate("sir", values, days=30, strata=strata).setup, 2, 9, limit=1e5)
        for strata in (None, districts)
    )
    assert stratified.best.peak == pytest.approx(plain.best.peak, rel=0.02)


def test_the_chance_of_dying_out_is_that_of_the_branching_process():
    """One case in a small district from which most cases go elsewhere."""
    matrix = np.array([[150_000.0, 5_000], [80_000, 20_000]])
    run = simulate(
        "sir",
        {"beta": 0.6, "gamma": 0.25, "I0": 1},
        days=25,
        strata=Districts(region_of(matrix), "visitors", "d1"),
    )
    caused = 2.4 * (matrix.sum(axis=1)[:, None] * weights(matrix, "visitors")).T
    expected = fsolve(lambda q: q - 1 / (1 + caused @ (1 - q)), [0.1, 0.1])[1]
    result = epidash.stochastic_runs(run, runs=3000, seed=1)
    assert abs(expected - 1 / 2.4) > 0.075, "one population would give 1 / R0"
    assert result.extinction_chance == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("key", ["seir", "seir-hospital"])
def test_the_mean_of_runs_with_chance_follows_the_equations(key):
    values = {"I0": 3000} | ({"capacity": 50, "p_overflow": 0.5} if "hospital" in key else {})
    large = Districts(region_of(20 * COMMUTERS), outbreak="d2", closed=["d0"], closed_until=10.5)
    run = simulate(key, values, days=40, strata=large)
    result = epidash.stochastic_runs(run, runs=60)
    for name in {"S", "deaths"} & set(run.setup.system.names):
        change = result.bands[name, "mean"].iloc[-1] - run[name][0]
        assert change == pytest.approx(run[name][-1] - run[name][0], rel=0.015)


def test_first_cases_spread_over_many_districts_are_not_rounded_away():
    districts = Districts(region_of(random_matrix(30, seed=0)))
    result = epidash.stochastic_runs(simulate("sir", {"I0": 3}, days=1), runs=40, strata=districts)
    assert (result.examples["I"][:, 0] == 3).all()


@pytest.mark.parametrize(
    ("model", "values", "strata", "message"),
    [
        ("eco", {}, {}, "has delays"),
        ("mobility", {}, {}, "already has districts"),
        ("sir", {"N": 5}, {}, "94,500 people in all"),
        ("sir", {"I0": 20_000}, {"outbreak": "d2"}, "more cases than residents: “d2”"),
        ("sir", {}, {"outbreak": "Mainz"}, "no district “Mainz”"),
        ("sir", {}, {"coupling": "air"}, "visitors, workplace"),
        ("sir", {}, {"start": {"E": [1, 1, 1]}}, "no “E”"),
        ("sir", {}, {"start": {"I": [1, 1]}}, "each of the 3"),
        ("sir", {"I0": 5}, {"start": {"I": [1, 1, 1]}}, "no parameter “I0”"),
        ("sir", {}, {"daily_factors": [1, -1]}, "daily_factors"),
        ("S -> I: beta * S * I / N\nI -> R: m * I", {}, {}, "name m is needed"),
    ],
)
def test_what_cannot_run_on_districts_is_refused_by_name(model, values, strata, message):
    model = epidash.parse_model(model) if "->" in model else model
    with pytest.raises(InputError, match=message):
        simulate(model, values, strata=Districts(THREE, **strata))
