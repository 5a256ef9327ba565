import cmath
import json
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import lambertw

from epidash.analysis.long_run import analyse
from epidash.models.language import parse_model
from epidash.models.registry import all_models, get_model
from epidash.simulation import simulate
from epidash.simulation.setup import prepare
from epidash.simulation.solvers.adaptive import integrate
from epidash.simulation.system import system_of
from tests.strategies import ORDINARY, slider_values

SATURATED = {"beta": 1e-7, "epsilon": 1, "b": 0.01, "mu": 0.002, "births": 0.002 * 1.05e7}
LINGERING = {"beta": 2, "b": 0.02, "mu": 0.01, "gamma0": 0.5, "alpha": 0.45, "r": 1}
WANING = "I -> R: gamma * I\nR -> S: delta * R\n"


def sizes(equilibrium):
    return np.array(list(equilibrium.state.values()))


def verdicts(analysis):
    return [(item.kind, item.stability) for item in analysis.equilibria]


def returns_to(key, values, equilibrium, days):
    """Whether a long run that starts beside the equilibrium stays beside it."""
    setup, rest = prepare(key, values), sizes(equilibrium)
    start = np.zeros(len(setup.system.names))
    start[: len(rest)] = rest
    infected = setup.system.names.index(setup.model.with_role("infectious")[0])
    start[infected] += (nudge := 1e-4 * rest[infected] or 1e-7 * rest.sum())
    start[np.argmax(rest)] -= nudge
    course = integrate(setup, np.linspace(0, days, 2000), start)[:, infected]
    return bool(abs(course - rest[infected]).max() < 20 * nudge)


def test_sir_rests_on_a_continuum_that_turns_stable_at_n_over_r0():
    (rest,) = analyse("sir").equilibria
    assert (rest.state, rest.varies) == ({"S": 1e6, "I": 0, "R": 0}, ("S", "R"))
    assert (rest.stability, rest.eigenvalues) == ("unstable", pytest.approx((0.2,)))
    assert rest.stable_below == pytest.approx(1e6 / 3)
    for susceptible, stays in ((0.3e6, True), (0.37e6, False)):
        other = replace(rest, state={"S": susceptible, "I": 0, "R": 1e6 - susceptible})
        assert returns_to("sir", {}, other, 4000) is stays


def test_exactly_at_the_threshold_nothing_is_claimed():
    (rest,) = analyse("sir", {"beta": 0.1}).equilibria
    assert (rest.stability, rest.stable) == ("undecided", None)


@pytest.mark.parametrize("key", ["sir-vaccination", "sir-linear"])
def test_where_the_susceptible_drain_away_everyone_ends_recovered(key):
    (rest,) = analyse(key).equilibria
    assert (rest.state, rest.stability) == ({"S": 0, "I": 0, "R": 1e6}, "stable")


def test_the_endemic_states_equal_their_closed_forms():
    p = SimpleNamespace(**get_model("sir-vital").defaults)
    r0 = p.beta / (p.gamma + p.mu)
    endemic = analyse("sir-vital").equilibria[1]
    assert sizes(endemic)[:2] == pytest.approx([p.N / r0, p.mu * p.N * (r0 - 1) / p.beta])

    p = SimpleNamespace(**get_model("sirs-growth").defaults)
    s = (p.gamma + p.phi) / p.beta
    i = (p.growth - p.mu) * s / p.phi
    empty, endemic = analyse("sirs-growth").equilibria
    assert (empty.kind, empty.stable, sizes(empty).sum()) == ("empty", False, 0)
    assert sizes(endemic) == pytest.approx([s, i, p.gamma * i / p.delta])


def test_an_endemic_state_is_found_however_close_to_the_threshold():
    endemic = analyse("sir-vital", {"beta": 0.10100001, "mu": 0.001}).equilibria[1]
    assert endemic.state["I"] == pytest.approx(1000 * (1 / 0.101 - 1 / 0.10100001), rel=1e-6)


def test_strong_saturation_gives_two_endemic_states_below_the_threshold():
    analysis = analyse("seirs", SATURATED)
    assert analysis.r0 < 1
    assert verdicts(analysis) == [
        ("disease-free", "stable"),
        ("endemic", "unstable"),
        ("endemic", "stable"),
    ]
    assert "a large one can last" in analysis.notes[0]
    assert [returns_to("seirs", SATURATED, e, 5000) for e in analysis.equilibria] == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("key", "values", "name", "span"),
    [
        ("seirs", SATURATED, "beta", (2e-8, 1e-7)),
        ("seirs", {"beta": 1e-7, "epsilon": 1}, "b", (0.01, 0.1)),
        ("sirs-growth", {"mu": 0.001}, "growth", (0, 0.003)),
    ],
)
def test_long_runs_agree_on_both_sides_of_where_the_verdicts_change(key, values, name, span):
    def at(value):
        return analyse(key, values | {name: value})

    (low, high), first = span, verdicts(at(span[0]))
    assert verdicts(at(high)) != first
    for __ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if verdicts(at(middle)) == first else (low, middle)
    for value in (0.95 * low, 1.05 * high):
        for item in at(value).equilibria:
            if item.kind != "empty":
                assert returns_to(key, values | {name: value}, item, 40_000) is item.stable


@pytest.mark.parametrize(
    "key",
    [
        "sir",
        "sir-vital",
        "sir-mass-action",
        "seir",
        "seirs",
        "seir-detection",
        "seir-car",
        "seir-hospital",
    ],
)
@pytest.mark.parametrize("r0", [0.9, 1.1])
def test_long_runs_agree_on_both_sides_of_r0_equal_to_one(key, r0):
    model = get_model(key)
    values = {"b": 0} if "b" in model.defaults else {}
    values[model.transmission] = model.defaults[model.transmission] * r0 / analyse(key).r0
    equilibria = analyse(key, values).equilibria
    assert equilibria[0].stable is (r0 < 1)
    assert len(equilibria) == 1 + (r0 > 1 and model.is_replenished)
    for item in equilibria:
        assert returns_to(key, values, item, 30_000) is item.stable


@pytest.mark.parametrize("key", ORDINARY)
@settings(max_examples=4)
@given(data=st.data())
def test_over_the_sliders_every_equilibrium_is_feasible_and_at_rest(key, data):
    model = get_model(key)
    values = data.draw(slider_values(key))
    analysis, system = analyse(key, values), system_of(model)
    assert analysis.equilibria and not any("numerical" in note for note in analysis.notes)
    for item in analysis.equilibria:
        state = [*sizes(item), *[0] * len(model.counters)]
        change = system.derivative(state, system.constants(values))[: len(item.state)]
        assert min(state) >= 0
        assert change == pytest.approx([0] * len(change), abs=1e-10 * sum(state))


@pytest.mark.parametrize(
    ("infection", "is_exact"),
    [
        ("I", True),
        ("sqrt(I^2)", True),
        ("I * exp(-0.2)", True),
        ("I^0.9", False),
        ("I * exp(-2 * I / N)", False),
    ],
)
def test_a_typed_model_ends_at_its_stable_equilibrium(infection, is_exact):
    model = parse_model(f"S -> I: beta * S * {infection} / N\n{WANING}")
    analysis = analyse(model)
    assert verdicts(analysis) == [("disease-free", "unstable"), ("endemic", "stable")]
    assert sizes(analysis.equilibria[1]) == pytest.approx(simulate(model, days=9000).states[-1, :3])
    assert any("may miss some" in note for note in analysis.notes) is not is_exact


@settings(max_examples=20)
@given(r=st.floats(0.1, 3), n=st.floats(0.5, 4), delta=st.floats(0.01, 3), tau=st.floats(0, 30))
def test_eco_has_the_closed_form_equilibria_and_roots_of_the_characteristic_equation(
    r, n, delta, tau
):
    values = LINGERING | {"r": r, "n": n, "Delta": delta, "tau": tau}
    p = SimpleNamespace(**values)
    analysis = analyse("eco", values)
    free, endemic = analysis.equilibria
    leaving = p.gamma0 + p.mu
    i = (p.beta * p.b - p.mu * leaving) / (p.beta * (leaving - p.alpha))
    assert analysis.notes == ()
    assert sizes(free) == pytest.approx([p.b / p.mu, 0, 0, 0.25])
    assert sizes(endemic) == pytest.approx(
        [leaving / p.beta, i, (p.gamma0 - p.alpha) * i / p.mu, 0.25]
    )
    assert endemic.growth_rate >= lambertw(-r * n * delta).real / delta - 1e-6
    for z in endemic.eigenvalues[:4]:
        a = p.beta * i
        factors = (
            z + p.mu,
            z + r * n * cmath.exp(-z * delta),
            z**2 + (a + p.mu) * z + a * (leaving - p.alpha * cmath.exp(-z * tau)),
        )
        assert min(map(abs, factors)) < 1e-6


def test_an_exponent_with_many_digits_is_not_raised_exactly():
    values = {"n": 2.50176140550093, "K": 0.47142499053367504}
    assert analyse("eco", values).equilibria[0].state["E"] == values["K"]
    for power in ("0.912345678912345", "(912345678 / 1000000007)", "q"):
        model = parse_model(f"S -> I: beta * S * I / N / (1 + I / N)^{power}\n{WANING}")
        assert verdicts(analyse(model))[1] == ("endemic", "stable")


def late_swing(values, name, days):
    late = simulate("eco", values, days=days)[name][-days // 10 :]
    return np.ptp(late) / late.mean()


@pytest.mark.parametrize("share", [0.97, 1.03])
def test_eco_cycles_just_beyond_r_n_delta_equal_to_half_pi(share):
    values = LINGERING | {"n": 1.5, "Delta": share * math.pi / 3}
    endemic = analyse("eco", values).equilibria[1]
    assert endemic.stable is (share < 1)
    assert (late_swing(values, "E", 1200) < 1e-3) == endemic.stable


@pytest.mark.parametrize("share", [0.9, 1.1])
def test_eco_cycles_just_beyond_the_critical_delay_in_losing_immunity(share):
    values = LINGERING | {"alpha": 0.3, "b": 0.01, "E0": 0.25}
    a, leaving = (2 * 0.01 - 0.01 * 0.51) / 0.21, 0.51

    def quadratic(w):
        return -(w**2) + 1j * w * (a + 0.01) + a * leaving

    # A root crosses the imaginary axis at the highest w where both terms have the same size.
    frequency = brentq(lambda w: abs(quadratic(w)) - a * 0.3, math.sqrt(a * leaving), 5)
    values["tau"] = share * (-cmath.phase(quadratic(frequency)) % math.tau) / frequency
    endemic = analyse("eco", values).equilibria[1]
    assert endemic.stable is (share < 1)
    assert (late_swing(values, "I", 6000) < 1e-3) == endemic.stable


@pytest.mark.parametrize("r0", [0.9, 1.1])
def test_eco_ends_at_the_stable_equilibrium_on_both_sides_of_r0_equal_to_one(r0):
    values = {"b": 0.05, "mu": 0.05, "beta": 0.2 * r0, "r": 1}
    (stable,) = [item for item in analyse("eco", values).equilibria if item.stable]
    assert stable.kind == ("endemic" if r0 > 1 else "disease-free")
    assert simulate("eco", values, days=1500).states[-1, :4] == pytest.approx(
        sizes(stable), abs=1e-6
    )


def test_an_endemic_state_with_a_negative_r_is_not_feasible():
    assert verdicts(analyse("eco", {"alpha": 0.1505})) == [("disease-free", "unstable")]


def test_a_delay_too_long_to_search_is_undecided_rather_than_stable():
    values = LINGERING | {"tau": 1000, "alpha": 0.01, "b": 1}
    assert analyse("eco", values).equilibria[1].stability == "undecided"


@pytest.mark.parametrize("key", all_models())
def test_the_command_prints_json_for_every_model(cli, key):
    found = json.loads(cli("analyse", key).stdout)
    assert found["r0"] == analyse(key).r0
    assert found["equilibria"] or found["notes"]


def test_the_command_says_what_it_leaves_out(cli):
    result = cli("analyse", "seirs", "--intervention", "beta*0.5@10")
    found = json.loads(result.stdout)
    assert found["r0"] == pytest.approx(4.56634, rel=1e-5)
    assert [item["stable"] for item in found["equilibria"]] == [False, True]
    assert "leave out interventions" in result.stderr


def test_growth_rate_and_period_of_sirs_are_those_of_its_quadratic():
    model = parse_model("S -> I: beta * S * I / N\n" + WANING)
    free, endemic = analyse(model, {"beta": 0.5, "gamma": 0.2, "delta": 0.01}).equilibria
    assert (free.growth_rate, free.period) == (pytest.approx(0.3), None)
    force = 0.3 * 0.01 / 0.21
    damping = (0.01 + force) / 2
    assert endemic.growth_rate == pytest.approx(-damping)
    assert endemic.period == pytest.approx(math.tau / math.sqrt(force * 0.21 - damping**2))


def test_with_deaths_and_no_births_nobody_is_left():
    model = parse_model("S -> I: beta * S * I / N\nI ->: gamma * I\nS ->: mu * S")
    assert verdicts(analyse(model)) == [("empty", "stable")]


def test_a_continuum_without_an_end_is_followed_to_the_starting_population():
    model = parse_model("S -> I: beta * S * I / N\nI ->: gamma * I")
    (found,) = analyse(model, {"beta": 0.5, "gamma": 0.2, "N": 5000}).equilibria
    assert (found.state, found.stable_below) == (
        pytest.approx({"S": 5000, "I": 0}),
        pytest.approx(2000),
    )


@pytest.mark.parametrize("treated", ["min(I, places)", "(I - max(I - places, 0))"])
def test_each_branch_of_a_min_or_max_counts_only_where_it_holds(treated):
    model = parse_model(f"S -> I: beta * S * I / N\nI -> S: gamma * I + r * {treated}")
    values = {"beta": 0.5, "gamma": 0.1, "r": 0.2, "N": 1000, "places": 100}
    # With places for all, I would rest at 400, which is more than there are.
    beyond = max(np.roots([-0.5 / 1000, 0.4, -0.2 * 100]))
    assert [item.state["I"] for item in analyse(model, values).equilibria] == pytest.approx(
        [0, beyond]
    )


def test_the_numerical_search_lists_only_states_that_rest():
    text = "S -> I: beta * S * I / N * exp(-I / N)\nI -> S: gamma * I\n"
    share = brentq(lambda i: 0.5 * (1 - i) * math.exp(-i) - 0.2, 0, 1)
    values = {"beta": 0.5, "gamma": 0.2, "N": 1000}
    found = analyse(parse_model(text), values).equilibria
    assert [item.state["I"] for item in found] == pytest.approx([0, 1000 * share])
    assert analyse(parse_model(text + "-> S: 3"), values).equilibria == ()


def test_pollution_that_cannot_move_rests_where_it_starts():
    found = analyse("eco", {"r": 0, "E0": 0.26}).equilibria
    assert {item.state["E"] for item in found} == {0.26}
