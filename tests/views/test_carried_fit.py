"""A run that goes on from a fit: its history, its beds, its warnings and its uncertainty."""

import json
from dataclasses import replace

import numpy as np
import pytest

from epidash import InputError
from epidash.analysis.ensembles import uncertainty
from epidash.analysis.goal import weakest_measure
from epidash.analysis.outcomes import summarise
from epidash.cases import CaseData
from epidash.scenarios.analyses import StochasticSettings, UncertaintySettings
from epidash.scenarios.files import link_fragment, read_link, read_scenario, scenario_file
from epidash.scenarios.fit import FitScenario
from epidash.simulation import Intervention
from epidash.simulation.solvers import solve
from epidash.views.analyses.goal import goal_findings
from epidash.views.analyses.stochastic import stochastic_summary
from epidash.views.analyses.uncertainty import uncertainty_summary
from epidash.views.fit import fit_view, what_if
from epidash.views.model.comparison import comparison_section
from epidash.views.model.view import model_view
from epidash.views.reports import document_of
from tests.carried import LAST_DAY, carried, true_run
from tests.inference.fitting.outbreaks import daily_cases, noisy, series
from tests.scenarios.test_files import SAMPLES


def cut(start, amount=0.6):
    return {"name": "Masks", "parameter": "R0", "amount": amount, "start": start}


def headlines(scenario):
    return {item.key: item for item in model_view(scenario).summary().headlines}


def warnings(scenario):
    return " ".join(model_view(scenario).summary().warnings)


def sir_fit(cases, **options):
    data = CaseData.from_series(series(new_cases=cases))
    scenario = FitScenario(data=data, find_changes=False, weekday=False, **options)
    view = fit_view(scenario, scenario.fit())
    return view.fit, what_if(scenario, view)


@pytest.mark.parametrize(
    "entry",
    [
        lambda day: {"interventions": [cut(day)]},
        lambda day: {"campaigns": [{"name": "Masks", "start": day, "doses": 500}]},
    ],
)
def test_only_a_measure_within_the_data_is_said_to_rewrite_the_past(entry):
    assert "“Masks” starts before the data ends on 29 May 2021" in warnings(carried(**entry(60)))
    assert warnings(carried(**entry(LAST_DAY + 1))).count("past") == 0
    assert "no longer follows" not in warnings(carried(**entry(LAST_DAY + 1)))


def test_a_value_is_flagged_if_it_moves_the_fitted_curve_and_not_otherwise():
    assert "no longer follows the data" in warnings(carried(values={"T_inc": 3}))
    assert "no longer follows" not in warnings(carried(values={"R0": 3, "p_severe": 0.1}))


def test_the_history_is_no_intervention_and_stays_without_the_measures():
    plain = model_view(carried())
    assert not plain.scenario.interventions and plain.drawn.baseline is None
    assert "ithout" not in str([plain.summary(), plain.charts()[0]()["data"]])
    measured = model_view(carried(interventions=[cut(100, 0.8)]))
    assert measured.drawn.baseline["infections"] == pytest.approx(plain.run["infections"])
    truth = true_run(400, Intervention("", "R0", 100, scale=0.8))
    assert measured.run["infections"][-1] == pytest.approx(truth["infections"][-1], rel=0.1)


def test_the_headline_gives_todays_r_and_the_slider_leaves_the_past_alone():
    shown, truth = headlines(carried()), true_run()
    assert "r0" not in shown and shown["r"].label == "The model's R on 29 May 2021"
    assert float(shown["r"].value) == pytest.approx(1.4 * truth["S"][-1] / truth["S"][0], abs=0.05)
    moved = carried(values={"R0": 0.5})
    assert headlines(moved)["r"].detail == f"as set; the fit has {shown['r'].value}"
    past = slice(LAST_DAY + 1)
    assert moved.run().states[past] == pytest.approx(carried().run().states[past], rel=1e-5)


def test_a_shortage_in_the_past_is_not_one_to_come():
    run = carried(values={"R0": 0.5}).run()
    beds = run.total(run.setup.model.beds)
    capacity = (beds[:LAST_DAY].max() + beds[LAST_DAY:].max()) / 2
    assert beds[:LAST_DAY].max() > capacity
    run = carried(values={"R0": 0.5, "capacity": capacity}).run()
    assert summarise(run).beds.first_day_over is None
    assert summarise(run).beds.peak.size == pytest.approx(beds[LAST_DAY:].max(), rel=1e-3)
    calm = replace(run.setup.past, errors=replace(run.setup.past.errors, drift=0))
    assert uncertainty(solve(run.setup.after(calm)), {}, runs=40).chance_over_capacity == 0


def test_no_capacity_is_shown_until_one_is_entered():
    scenario = carried(analyses={"uncertainty": {"runs": 40}, "goal": {"start": 100}})
    document = document_of(scenario)
    assert headlines(scenario)["overflow"].detail == "no beds are entered"
    assert "Enter your bed capacity" in " ".join(document.summary.warnings)
    said = str([document.summary, *((item.paragraphs, item.figures) for item in document.sections)])
    assert not any(part in said for part in ("Bed capacity ", "'Bed capacity'", "too few beds"))
    rows = [row for item in document.sections for table in item.tables for row in table.rows]
    assert "capacity =" not in str(rows)
    assert [row[2:] for row in rows if row[0] == "Bed capacity"] == [[None, "beds", "Not entered"]]
    assert headlines(carried(values={"capacity": 120}))["overflow"].detail.startswith("first on")


def test_goal_seeking_cuts_what_applies_from_today():
    setup = carried(values={"capacity": 200}).setup()
    goal = weakest_measure(setup, LAST_DAY + 1)
    assert goal.is_met and goal.best.cut > 0
    truth = true_run(1000, Intervention("", "R0", LAST_DAY + 1, scale=1 - goal.best.cut))
    assert truth.total(setup.model.beds)[LAST_DAY:].max() == pytest.approx(200, rel=0.1)
    assert "own interventions" not in " ".join(goal_findings(goal))
    early = replace(goal, measure=replace(goal.measure, start=60))
    assert "rewrites the past" in " ".join(goal_findings(early))


def test_a_comparison_lists_only_measures_and_names_another_fit():
    section = comparison_section(carried(interventions=[cut(100)], kept=[carried(name="Wait")]))
    assert [row[1].split(" (")[0] for row in section.tables[-1].rows] == ["none", "Masks"]
    assert "same fit" not in " ".join(section.paragraphs)
    doubted = carried().fitted.model_copy(update={"warnings": ("Do not rely on it.",)})
    section = comparison_section(carried(kept=[carried(name="Old", fitted=doubted)]))
    assert "Scenario “Old”: From the fit: Do not rely on it." in " ".join(section.paragraphs)


def test_a_poor_fits_warning_reaches_the_page_a_file_a_link_and_the_report(tmp_path):
    fit, scenario = sir_fit(noisy(60 + 55 * np.sin(np.arange(70) / 4)))
    assert "Do not rely on it" in fit.warnings[0]
    (path := tmp_path / "saved.json").write_bytes(scenario_file(scenario))
    assert read_scenario(path) == scenario
    for opened in (scenario, read_link(link_fragment(scenario)[0]).scenario):
        document = document_of(opened)
        assert fit.warnings[0] in warnings(opened)
        assert fit.warnings[0] in document.summary.warnings[0]
        section = next(item for item in document.sections if item.title == "The fit")
        assert set(fit.warnings) <= set(section.paragraphs)
        assert "Uncertainty" in [item.title for item in document.sections]


def test_the_origin_travels_but_a_link_has_no_files_name():
    origin = "“SEIR with hospital beds” was fitted to Northshire{}, from 1 Mar 2021 to 29 May 2021."
    assert origin.format(" (secret.csv)") in document_of(carried()).summary.findings
    linked = read_link(link_fragment(carried(kept=[carried()]))[0]).scenario
    assert "secret" not in linked.model_dump_json()
    assert origin.format("") in document_of(linked).summary.findings
    assert linked.run().states == pytest.approx(carried().run().states)


def test_the_runs_spread_as_the_fits_own_band_does():
    cases = noisy(daily_cases(days=21), size=10)
    fit, scenario = sir_fit(cases, free=("beta", "I0"), parameters={"gamma": 0.18})
    bands = uncertainty(scenario.run(), {}).bands["new_infections"]
    for ahead in (0, 7):
        fitted = fit.curves["new_cases"].iloc[20 + ahead][["trend_lower", "trend_upper"]]
        drawn = bands.loc[21 + ahead, ["lower_95", "upper_95"]]
        width = np.log(fitted.iloc[1] / fitted.iloc[0])
        assert np.log(drawn.iloc[1] / drawn.iloc[0]) == pytest.approx(width, rel=0.15)


def test_the_chance_of_too_few_beds_needs_no_range_and_a_range_acts_from_today():
    peak = summarise(carried(values={"capacity": 1}).run()).beds.peak.size
    setup = carried(values={"capacity": peak}).setup()
    # Without drift, the errors put as many runs above the fit's own peak as below it.
    steady = setup.after(replace(setup.past, others=(), errors=replace(setup.past.errors, drift=0)))
    chance = uncertainty_summary(steady, UncertaintySettings(runs=200)).summary.headlines[0]
    assert chance.label == "Chance of too few beds" and 45 <= int(chance.value[:-1]) <= 55
    sure = setup.after(replace(setup.past, others=(), errors=type(setup.past.errors)()))
    bands = uncertainty(solve(sure), {"R0": (1, 2)}, runs=40).bands["beds_in_use"]
    spread = bands["upper_95"] / bands["lower_95"]
    assert spread[LAST_DAY] == pytest.approx(1, abs=1e-4) and spread[LAST_DAY + 60] > 3
    with pytest.raises(InputError, match="replay the fitted past"):
        stochastic_summary(setup, StochasticSettings())


def test_the_other_assumptions_follow_the_data_too():
    setup = carried().setup()
    assert len(setup.past.others) == 2
    sure = setup.after(replace(setup.past, errors=type(setup.past.errors)()))
    result = uncertainty(solve(sure), {}, runs=40)
    today = result.bands["new_infections"].loc[LAST_DAY]
    assert today["upper_95"] / today["lower_95"] < 1.2
    assert result.outcomes["peak_beds"].round().nunique() == 3


def test_full_reporting_is_named_with_what_it_does_to_a_long_run():
    said = warnings(carried())
    total = float(f"{carried().run()['infections'][-1]:.3g}")
    for part in ("every case as reported and nobody as immune", f"to {total:,.0f}.", "Plan tab"):
        assert part in said
    __, partly = sir_fit(noisy(daily_cases(days=21)), parameters={"reporting": 0.2, "gamma": 0.18})
    assert "every case" not in warnings(partly) and "nobody as immune" in warnings(partly)


@pytest.mark.parametrize(
    "damage", [{"changes": [55, 25]}, {"changes": []}, {"errors": {"correlation": 2}}, {"best": 1}]
)
def test_a_saved_fit_opens_and_a_damaged_one_is_refused(damage, tmp_path):
    sample = SAMPLES / "v2-model-fitted.json"
    assert headlines(read_scenario(sample))["r"].label == "The model's R on 29 May 2021"
    content = json.loads(sample.read_bytes())
    content["scenario"]["fitted"]["past"] |= damage
    (path := tmp_path / "edited.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="not opened"):
        read_scenario(path)
