"""Vaccination campaigns, with and without ages and chance."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import epidash
from epidash import AgeGroups, Campaign, InputError, compare_strategies, measure, simulate
from epidash.analysis.goal import weakest_measure
from epidash.simulation.ensemble.stochastic import solve_stochastic

PEOPLE = {"0-19": 20_000, "20-59": 55_000, "60+": 25_000}
DISTRICT = AgeGroups.of_country("DEU", population=PEOPLE)
AT_RISK = DISTRICT.with_risks("covid-19", "seir-icu")


def by_chance(run, sums, runs):
    """By run, day and sum."""
    parts = [run.setup.model.parts(*names) for names in sums]
    return np.concatenate([batch.curves for batch in solve_stochastic(run.setup, runs, 0, parts)])


def test_a_campaign_matches_its_equations_written_by_hand():
    campaign = Campaign(5, 1000, uptake=0.3, delay=7, efficacy=0.7, waning=40)
    run = simulate("sir", {"N": 1e5}, days=120, campaigns=[campaign])

    def derivative(time, state):
        # Each of S, I and R without a dose, then the protected, the waned and the other infectious.
        s, i, r, protected, waned, ill = state
        force, taken = 0.3 * (i + ill) / 1e5, 1000 * (12 <= time < 42) / (s + i + r)
        return [
            -(force + taken) * s,
            force * s - (0.1 + taken) * i,
            0.1 * i - taken * r,
            taken * s - (0.3 * force + 1 / 40) * protected,
            protected / 40 - force * waned,
            force * (0.3 * protected + waned) + taken * i - 0.1 * ill,
        ]

    start = [1e5 - 10, 10, 0, 0, 0, 0]
    expected = solve_ivp(derivative, (0, 120), start, t_eval=run.times, rtol=1e-10, atol=1e-9).y
    assert run["I"] == pytest.approx(expected[1] + expected[5], rel=1e-5)
    assert run["S_v"] == pytest.approx(expected[3], rel=1e-5, abs=1e-4)
    assert run["vaccinations"][[5, 6, 35, 120]] == pytest.approx([0, 1000, 30_000, 30_000])


@pytest.mark.parametrize(
    ("order", "after_30_days", "in_the_end"),
    [
        ("", [6000, 16_500, 7500], [16_000, 44_000, 20_000]),
        ("oldest-first", [0, 10_000, 20_000], [16_000, 44_000, 20_000]),
        ("youngest-first", [16_000, 14_000, 0], [16_000, 44_000, 20_000]),
        (["60+", "0-19"], [10_000, 0, 20_000], [16_000, 0, 20_000]),
    ],
)
def test_doses_follow_the_order_and_stop_at_the_uptake(order, after_30_days, in_the_end):
    run = simulate("sir", days=120, strata=DISTRICT, campaigns=[Campaign(0, 1000, order=order)])
    assert run.by_stratum("vaccinations")[30] == pytest.approx(after_30_days, abs=1e-3)
    assert list(epidash.outcomes_by_age(run)["doses"]) == pytest.approx(in_the_end)
    # The immune get their doses too.
    assert run.by_stratum("unvaccinated")[-1] == pytest.approx(DISTRICT.people - in_the_end)


def test_efficacy_against_severe_illness_includes_the_prevented_infections():
    # Everyone at once, but for the last 0.004%, where the doses taper off.
    campaign = Campaign(0, 1e8, uptake=1, delay=0, efficacy=0.5, severe_efficacy=0.9)
    values = {"R0": 6, "I0": 1e-4}
    runs = [
        simulate("seir-icu", values, days=600, strata=AT_RISK, campaigns=campaigns)
        for campaigns in ([], [campaign])
    ]
    for outcome in ("admissions", "deaths"):
        before, after = (r.by_stratum(outcome)[-1] / r.by_stratum("infections")[-1] for r in runs)
        assert after / before == pytest.approx(0.1 / 0.5, rel=1e-3)
    assert "has no effect" in simulate("sir", days=1, campaigns=[campaign]).warnings[0]


CAMPAIGNS = st.builds(
    Campaign,
    start=st.integers(0, 40).map(lambda halves: halves / 2),
    doses=st.sampled_from([0, 0.7, 333.3, 5000, 1e6]),
    order=st.sampled_from(["", "oldest-first", "60+", "0-19, 20+"]),
    uptake=st.sampled_from([0, 0.4, 1]),
    delay=st.sampled_from([0, 3.5, 14]),
    efficacy=st.sampled_from([0, 0.6, 1]),
    severe_efficacy=st.just(1),
    waning=st.sampled_from([2, 200]),
    end=st.sampled_from([None, 25]),
)
DEADLY = epidash.parse_model(
    "S -> I: 0.9 * S * I / N\nI -> R: I / 5\nI -> H: I / 10\nH -> R: H / 8\nH -> D: H / 8\n"
    "R -> S: R / 50\nN = 100000\nI0 = 500"
)


@settings(max_examples=8)
@given(st.tuples(CAMPAIGNS, CAMPAIGNS))
def test_people_are_conserved_and_doses_never_exceed_those_offered(campaigns):
    run = simulate(DEADLY, days=40, strata=DISTRICT, campaigns=campaigns)
    everyone = run.setup.model.people
    offered = sum(c.doses * (run.times.clip(c.start, c.end or 40) - c.start) for c in campaigns)
    willing = max(campaign.uptake for campaign in campaigns) * DISTRICT.people
    assert run.by_stratum(*everyone) == pytest.approx(np.tile(DISTRICT.people, (41, 1)), rel=1e-8)
    assert run.sizes.min() >= 0
    assert (run["vaccinations"] <= offered * (1 + 1e-8) + 1e-6).all()
    assert (run.by_stratum("vaccinations") <= willing + 1e-3).all()
    dosed = [name for name in everyone if name != "D" and not name.endswith("_u")]
    assert (run.total(dosed) <= run["vaccinations"] + 1e-3).all()

    curves = by_chance(run, [everyone, ["vaccinations"], dosed], 3)
    people, doses, vaccinated = np.moveaxis(curves, 2, 0)
    assert (people == 100_000).all()
    assert (vaccinated <= doses).all() and (doses <= offered + 1e-6).all()
    # Each campaign rounds down in each group.
    assert doses == pytest.approx(np.tile(run["vaccinations"], (3, 1)), abs=6)


@pytest.mark.parametrize("strata", [None, AgeGroups.of_country("DEU", [0, 20, 60], 1e6)])
def test_the_mean_of_runs_with_chance_is_the_deterministic_run(strata):
    campaign = Campaign(5, 15_000, order="oldest-first" if strata else "", waning=60)
    closure = [measure("close-schools", 10, 30)] if strata else []
    options = {"strata": strata, "campaigns": [campaign], "interventions": closure}
    run = simulate("seir", {"I0": 5000}, days=100, **options)
    names = ["I", "infections", "protected"]
    mean = by_chance(run, [[name] for name in names], 100).mean(axis=0)
    for name, curve in zip(names, mean.T, strict=True):
        assert curve == pytest.approx(run[name], abs=0.005 * run[name].max())


def test_outbreaks_in_age_groups_die_out_as_the_branching_process_does():
    groups = AgeGroups(DISTRICT.population, DISTRICT.contacts, outbreak="60+")
    run = simulate("sir", {"beta": 0.5, "gamma": 0.25, "I0": 1}, days=40, strata=groups)
    # A case of group j infects `caused[j, i]` of group i on average, in geometric numbers.
    caused = (2 * groups.people[:, None] * groups.mixing(0, {}) / groups.people).T
    chance = np.zeros(3)
    for __ in range(200):
        chance = 1 / (1 + caused @ (1 - chance))
    found = epidash.stochastic_runs(run, runs=2000).extinction_chance
    assert found == pytest.approx(chance[2], abs=3 * np.sqrt(0.25 / 2000))


def test_doses_get_no_credit_for_other_measures():
    def run(order=None, *measures):
        campaigns = [Campaign(0, 1000, order=order, severe_efficacy=0.9, end=20)] if order else []
        return simulate(
            "seir-icu", days=700, strata=AT_RISK, campaigns=campaigns, interventions=measures
        )

    schools = measure("close-schools", 0)
    runs = {
        "nothing": run(),
        "schools": run(None, schools),
        "old": run("60+"),
        "young": run("0-59"),
        "both": run("60+", schools),
    }
    table, deaths = compare_strategies(runs), {key: r["deaths"][-1] for key, r in runs.items()}
    assert list(table["doses"]) == pytest.approx([0, 0, 20_000, 20_000, 20_000])
    expected = [deaths["nothing"] - value for value in deaths.values()]
    assert list(table["deaths_averted"]) == pytest.approx(expected, abs=1e-3)
    per_doses = table["deaths_averted_per_1000_doses"]
    assert per_doses["both"] == pytest.approx((deaths["schools"] - deaths["both"]) / 20, rel=1e-5)
    assert per_doses["old"] > per_doses["young"] > 0 and np.isnan(per_doses["schools"])
    assert not table["unfinished"].any()


@pytest.mark.parametrize(("uptake", "may_return"), [(0.1, False), (0.9, True)])
def test_a_goal_looks_for_a_later_wave_only_if_waning_could_bring_one(uptake, may_return):
    campaign = Campaign(0, 1e6, uptake=uptake, delay=0, efficacy=0.95, waning=10_000)
    setup = simulate("sir", days=100, campaigns=[campaign]).setup
    attempt = weakest_measure(setup, 0, limit=1e6).without
    assert (attempt.run.setup.days > 465) == may_return


@pytest.mark.parametrize(
    ("model", "campaign", "message"),
    [
        ("sir", Campaign(-1, 10, name="Autumn"), "“Autumn”: It starts before day 0"),
        ("sir", Campaign(9, 10, end=3), "ends before it has begun"),
        ("sir", Campaign(0, -10), "Doses a day"),
        ("sir", Campaign(0, 10, uptake=80), "Vaccine uptake"),
        ("sir", Campaign(0, 10, order="60+"), "An order needs age groups"),
        ("sir", Campaign(0, 10, efficacy=0.9, severe_efficacy=0.5), "cannot be below"),
        ("eco", Campaign(0, 10), "without delays"),
    ],
)
def test_bad_campaigns_are_refused_by_name(model, campaign, message):
    with pytest.raises(InputError, match=message):
        simulate(model, campaigns=[campaign])
