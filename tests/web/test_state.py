import orjson
import pytest

from epidash.errors import InputError
from epidash.scenarios.model import ModelScenario
from epidash.web.tabs import all_tabs, read_state


def example(key):
    tab = all_tabs()[key]
    return tab.state_of(tab.example())


def through_the_browser(state):
    return read_state(orjson.loads(orjson.dumps(state.to_json())))


@pytest.mark.parametrize("key", all_tabs())
def test_a_scenario_comes_back_from_its_state_unchanged(key):
    assert through_the_browser(example(key)).scenario() == all_tabs()[key].example()


@pytest.mark.parametrize(
    ("key", "mistyped"),
    [
        ("sir", {"days": "1o0"}),
        ("sir", {"days": None}),
        ("seir", {"parameters": {"beta": "fast"}}),
        ("eco", {"name": "x" * 201}),
        ("mobility", {"parameters": {"gamma": None}}),
        ("fit", {"population": "many"}),
        ("forecast", {"weeks": 9}),
        ("overview", {"last_day": "31.02."}),
        ("overview", {"alpha": 0.7}),
        ("plan", {"beds": "many"}),
        ("plan", {"last_day": "31.02."}),
        ("plan", {"assumptions": {"stay": {"low": "a week"}}}),
        ("forecast", {"source": {"name": "a.csv", "origin": "upload", "si_mean": "five"}}),
    ],
)
def test_a_mistyped_value_is_kept_and_laid_out_but_gives_no_results(key, mistyped):
    state = through_the_browser(example(key).changed(**mistyped))
    assert state.to_json().items() >= mistyped.items()
    assert "main-chart" in str(all_tabs()[key].layout(state))
    with pytest.raises(InputError):
        state.scenario().check()


def test_what_was_never_set_does_not_reach_the_browser():
    assert example("fit").with_view(log=True).to_json()["view"] == {"log": True}
    assert not {"compare", "free"} & set(example("fit").to_json())


def test_another_model_sets_the_inputs_aside_but_shares_the_saved_scenarios():
    first = example("seir").changed(days="1o0", kept=[{"model": "sir"}])
    second = first.switched_to(first.inputs_of(ModelScenario.starting_from("seir-hospital")))
    assert (second.model, second.kept) == ("seir-hospital", first.kept)
    back = through_the_browser(second).switched_to(second.view.set_aside["seir"])
    assert back.inputs() == first.inputs()
    assert list(back.view.set_aside) == ["seir-hospital"]


def test_another_model_is_fitted_to_the_same_data_with_its_own_parameters():
    first = example("fit").changed(model="sir", free=["beta"], parameters={"gamma": 0.2})
    second = first.switched_to({"model": "seir"})
    scenario = second.scenario()
    assert (scenario.free, scenario.parameters) == (None, {})
    assert (scenario.data, scenario.end) == (first.scenario().data, first.scenario().end)
    assert second.switched_to(second.view.set_aside["sir"]).scenario() == first.scenario()
