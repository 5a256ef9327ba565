"""What a model tab keeps when a fit arrives."""

import json

from epidash.scenarios.model import ModelScenario
from epidash.web.model_page.refit import AREA, with_new_fit
from epidash.web.tabs import state_showing
from epidash.web.undo import with_paths
from tests.carried import LAST_DAY, carried, fit_of_two_waves
from tests.inference.fitting.outbreaks import POPULATION

MASKS = {"name": "Masks", "parameter": "R0", "amount": 0.6, "start": 100, "end": 130}


def refitted(before, **fields):
    state = with_new_fit(state_showing(before), state_showing(carried(**{"days": 118} | fields)))
    return state.checked(json.loads(json.dumps(state.to_json())))


def test_new_measures_start_after_the_data_also_in_an_earlier_releases_file():
    for scenario in (carried(), carried(fitted=None)):
        period = state_showing(scenario).new_period()
        assert period["start"] == LAST_DAY + 1 < period["end"]
    short = state_showing(carried(days=50))
    assert short.with_entry("interventions", short.new_period())["days"] > LAST_DAY + 1
    assert state_showing(ModelScenario(model="sir", days=100)).new_period()["start"] == 20


def test_fitting_again_keeps_beds_measures_and_dates_and_can_be_undone():
    before = carried(
        values={"capacity": 120, "p_severe": 0.08, "R0": 3},
        interventions=[MASKS],
        campaigns=[{"start": 95, "doses": 500}],
    )
    state = refitted(before, start_date="2021-03-07")
    after = state.scenario()
    assert (after.parameters["capacity"], after.parameters["p_severe"]) == (120, 0.08)
    assert after.parameters["R0"] == carried().parameters["R0"]
    (masks,), (campaign,) = after.interventions, after.campaigns
    assert (masks.start, masks.end, campaign.start, after.days) == (93, 123, 88, 393)
    undone = with_paths(state, state.view.undo[AREA].values)
    assert undone.scenario() == state_showing(before).scenario()


def test_only_beds_that_she_entered_for_this_place_are_kept():
    example = ModelScenario.starting_from("seir-hospital")
    assert refitted(example).scenario().setup().unknown_beds == ("capacity",)
    assert refitted(carried()).parameters["capacity"] is None
    own = ModelScenario(model="seir-hospital", parameters={"capacity": 120})
    assert refitted(own).parameters["capacity"] == 120
    elsewhere = carried().fitted.model_copy(update={"region": "Southshire"})
    state = refitted(carried(values={"capacity": 120}, interventions=[MASKS]), fitted=elsewhere)
    assert (state.parameters["capacity"], state.interventions) == (None, [])
    assert "another place" in state.view.undo[AREA].text


def test_another_models_measures_move_behind_the_data_and_its_inputs_are_set_aside():
    entries = [MASKS | {"parameter": name} for name in ("beta", "gamma")]
    state = refitted(ModelScenario(model="seir", parameters={"beta": 0.7}, interventions=entries))
    (span,) = state.scenario().setup().schedule.spans
    assert (span.parameter, span.start) == ("R0", LAST_DAY + 101)
    assert "do not suit it: 1" in state.view.undo[AREA].text
    assert state.view.set_aside["seir"]["parameters"]["beta"] == 0.7


def test_an_earlier_releases_fitted_changes_are_not_taken_for_her_measures():
    change = {"name": "Change 1", "parameter": "R0", "action": "set", "amount": 0.6, "start": 25}
    state = refitted(carried(fitted=None, interventions=[change, MASKS]))
    assert [entry["name"] for entry in state.interventions] == ["Masks"]


def test_from_the_fit_to_beds_and_a_measure_and_back(dashboard, tmp_path):
    data = fit_of_two_waves()[0].data
    data.to_series().frame.tail(30).to_csv(path := tmp_path / "cases.csv")
    dashboard.open("forecast")
    dashboard.upload("cases", path)
    dashboard.wait_for_text("#cases-file", "cases.csv")
    dashboard.switch_to("fit")
    dashboard.choose("#fit-model", "seir-hospital")
    dashboard.wait_for_text(".summary", "Enter the population")
    dashboard.enter("#cases-population", POPULATION)

    def use_the_fit():
        dashboard.wait_for_text("#fit-tables", "What this fit rests on")
        dashboard.click("#fit-use")
        dashboard.wait_for_text("[data-page=seir] .summary", "was fitted to cases.csv")

    use_the_fit()
    assert dashboard.headline("overflow") == "–"
    dashboard.enter("parameters.capacity", 120)
    dashboard.until(lambda: dashboard.headline("overflow") != "–", "the days over capacity")
    dashboard.click("#add-intervention")
    dashboard.wait_for_text(".summary", "Without the interventions")
    assert "rewrites the past" not in dashboard.text(".summary")
    before = dashboard.state()

    dashboard.switch_to("fit")
    dashboard.enter_date("start", "2021-05-03")
    dashboard.wait_for_text(".summary", "From 3 May 2021")
    use_the_fit()
    after = dashboard.state()
    assert after["parameters"]["capacity"] == 120
    assert after["interventions"][0]["start"] == after["fitted"]["last_day"] + 1
    assert after["fitted"] != before["fitted"]
    dashboard.click(".sidebar .undo button")
    dashboard.wait_for_text(".summary", "from 30 Apr 2021")
    assert dashboard.state()["interventions"] == before["interventions"]
