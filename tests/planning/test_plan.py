"""Plans through the public interface, and what measures do to them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import epidash
from epidash import Campaign, ExtraBeds, InputError, Intervention, measure
from epidash.cases import find_example
from epidash.inference.preparation.series import up_to
from epidash.planning.goal import weakest_measure
from epidash.planning.measures import plan_measure
from tests.planning.waves import LAST_DAY, PEOPLE, assumed, baseline_of, rising, wave


def cut(start, end=None, strength=0.3):
    return plan_measure("cut-transmission", start, end, strength=strength)


def test_the_first_four_weeks_are_the_forecast_and_more_days_change_no_earlier_one():
    cases = wave(growth=0.03, beds=0.5, icu_beds=0.1)
    plan = epidash.plan(cases, "covid-19", days=40)
    assert plan.samples["cases"].iloc[:28].equals(epidash.forecast(cases, 28).samples)
    assert (plan.last_day, plan.forecast_end) == (LAST_DAY, pd.Timestamp("2020-11-29"))
    assert "The last report is of 1 Nov 2020" in plan.warnings[0]
    for name, paths in rising().plan().samples.items():
        assert paths.iloc[:40].equals(plan.samples[name])


def test_a_measure_changes_nothing_before_it_starts_and_more_the_stronger_it_is():
    plans = [rising().plan(None, [cut("2020-11-11", strength=s)]) for s in (0, 0.2, 0.5)]
    for name, paths in plans[0].unchanged.samples.items():
        assert plans[0].samples[name].equals(paths)
        assert plans[2].samples[name].iloc[:9].equals(paths.iloc[:9])
    weak, strong = (plan.averted(until="2020-12-06") for plan in plans[1:])
    assert (weak >= 0).all()
    assert (strong >= weak).all()
    assert strong.median() > weak.median() > 0


def test_shielding_the_old_spares_more_deaths_than_cases():
    plan = rising().plan(None, [measure("shield", 0, ages="70+", strength=0.7)])
    cases, deaths = (
        plan.averted(q).sum() / plan.unchanged.outcome(q).sum() for q in ("cases", "deaths")
    )
    assert deaths > 2 * cases > 0


def test_the_chance_of_running_out_counts_the_paths_above_each_days_beds():
    plan = rising().plan({"beds": 300}, [ExtraBeds("2020-11-16", 200, end="2020-12-14")])
    beds = plan.samples["beds"].to_numpy()
    limits = np.r_[[300] * 14, [500] * 28, [300] * 78]
    weeks = plan.overflow()
    assert weeks["in_week"].iloc[4] == (beds[28:35].max(axis=0) > 500).mean()
    assert weeks["by_then"].iloc[-1] == plan.chance() == (limits < beds.T).any(axis=1).mean()
    assert plan.chance(until="2020-12-13") < plan.unchanged.chance(until="2020-12-13")
    with pytest.raises(InputError, match="needs the number of your beds"):
        plan.chance("icu_beds")


def test_a_kept_measure_is_in_force_and_is_not_counted_twice():
    kept = cut("2020-08-10")
    with pytest.raises(InputError, match="starts before the last report, of 1 Nov 2020"):
        rising().plan(None, [kept])
    plan = rising().plan(None, [kept], planned_since="2020-08-06")
    assert abs(plan.averted()).max() <= 1
    assert "taken to be in force" in plan.warnings[0]
    lifted = rising().plan(None, [cut("2020-08-10", "2020-11-10")], planned_since="2020-08-06")
    assert lifted.averted(until="2020-12-10").max() < 0
    with pytest.raises(InputError, match="Give it dates"):
        rising().plan(None, [cut(3)], planned_since="2020-08-06")


def test_the_goal_is_the_weakest_measure_and_warns_of_a_later_wave():
    until = "2020-12-01"
    goal = weakest_measure(rising(), 300, until=until, level=0.05)
    chances = [
        rising().plan(300, [cut(0, "2020-12-02", goal.strength - less)]).chance(until=until)
        for less in (0, 0.01)
    ]
    assert goal.chance == chances[0] <= 0.05 < chances[1]
    assert goal.later_chance > 0.05
    assert "A later wave" in goal.warnings[0]


def test_the_susceptible_run_out_and_the_answer_says_what_it_hangs_on():
    own = {"share_reported": (0.05, 0.5), "drift": 1, "rebound": 1, "season": 0, "waning": 36_500}
    own |= {"admission_risk": 0.05, "reach": 5000}
    plan = epidash.plan(wave(50, 0.07), "covid-19", days=150, assumptions=own)
    share = assumed(plan, "share_reported")
    attack = plan.outcome("cases") / share.values / PEOPLE
    # R is about 1.37, which infects 49% without ages, and fewer with them.
    assert 0.25 < attack.median() < 0.49
    first = plan.assumptions[0]
    assert (first.assumption, first.is_decisive, share.origin) == (share, True, "user")
    assert not any(item.is_decisive for item in plan.assumptions[1:])
    assert any("“Cases within reach” has no use" in text for text in plan.warnings)


def test_past_seasons_limit_a_wave_without_a_population():
    whole = replace(find_example("influenza").read(region="SK Muenchen"), population=None)
    plan = epidash.plan(up_to(whole, pd.Timestamp("2007-02-18")), None)
    followed = whole.daily().reindex(plan.samples["cases"].index).sum()
    low, high = plan.outcome("cases").quantile([0.025, 0.975])
    assert low < followed < high < 30 * followed
    assert assumed(plan, "reach").origin == "file"
    assert any("Without the population, past seasons" in text for text in plan.warnings)


def test_older_cases_bring_more_admissions():
    cases = wave()
    risks = []
    for shares in ([0.6, 0.35, 0.05], [0.1, 0.4, 0.5]):
        counts = np.outer(cases.frame["new_cases"], [*shares, 0.1])
        by_age = pd.DataFrame(counts, cases.frame.index, ["00-14", "15-59", "60+", "unknown"])
        plan = baseline_of(cases, by_age=by_age).plan()
        risks.append(plan.outcome("admissions").median())
        assert "“0-14”, “15-59”, “60+”" in plan.notes[-1]
    assert risks[1] > 3 * risks[0]


@pytest.mark.parametrize("seed", range(8))
def test_odd_series_give_whole_counts_within_the_population(seed):
    rng = np.random.default_rng(seed)
    columns = {
        n: rng.choice([0.01, 2]) for n in ("beds", "icu_beds", "new_deaths") if rng.random() < 0.5
    }
    cases = wave(
        10 ** rng.uniform(0, 3), rng.uniform(-0.02, 0.2), rng.choice([18, 30, 130]), seed, **columns
    )
    frame = cases.frame.mask(rng.random(cases.frame.shape) < 0.05)
    cases = replace(cases, frame=frame.reset_index(drop=True) if seed % 2 else frame)
    disease = ["measles", "influenza", "pertussis", "covid-19-omicron"][seed % 4]
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        plan = epidash.plan(cases, disease, days=60, measures=[Campaign(150 * (seed % 2), 9000)])
    samples = {name: paths.to_numpy() for name, paths in plan.samples.items()}
    assert all(paths.dtype.kind == "i" and paths.min() >= 0 for paths in samples.values())
    assert (samples["icu_beds"] <= samples["beds"]).all()
    assert np.quantile(samples["cases"].sum(axis=0), 0.99) < 1.2 * PEOPLE


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ({"disease": "salmonella"}, {}, "not mainly passed from person to person"),
        ({"disease": "ili"}, {}, "one disease whose serial interval is known"),
        ({"unit": "rate", "per": 100_000, "population": None}, {}, "Give the population"),
        ({"unit": "percent"}, {}, "needs counts of new cases"),
        ({"measure": "deaths"}, {}, "needs counts of new cases"),
        ({}, {"population": 100}, "Correct the population"),
        ({}, {"days": 400}, "Days ahead cannot be"),
        ({}, {"patients": 3, "icu_patients": 4}, "more patients in intensive care"),
        ({}, {"assumptions": {"stay": (9, 5)}}, "ends below its start"),
        ({}, {"assumptions": {"luck": 1}}, "no assumption “luck”"),
        ({}, {"by_age": [1, 2]}, "cases by age as a table"),
    ],
)
def test_what_makes_no_plan_is_refused(series, options, message):
    with pytest.raises(InputError, match=message):
        epidash.plan(replace(wave(), **series), None, **options)


@pytest.mark.parametrize(
    ("capacity", "item", "message"),
    [
        (None, ExtraBeds(0, 10), "need the beds that you have now"),
        ({"beds": 5, "icu_beds": 6}, cut(0), "more intensive-care beds than beds"),
        (-1, cut(0), "Hospital beds cannot be"),
        (None, cut(-2), "starts before the last report"),
        (None, Campaign("2020-10-01", 100), "starts before the last report"),
        (None, cut(5, 5), "ends before it has begun"),
        (None, Intervention("x", "gamma", 0, scale=2), "cannot change “gamma”"),
        (None, Intervention("x", "beta", 0, value=0.2), "takes a factor"),
        (None, Campaign(0, 100, efficacy=0.9, severe_efficacy=0.5), "Raise it"),
        (None, "lockdown", "takes a list"),
    ],
)
def test_unusable_beds_and_measures_are_refused(capacity, item, message):
    with pytest.raises(InputError, match=message):
        rising().plan(capacity, [item])
