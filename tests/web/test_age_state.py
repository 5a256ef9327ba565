import pytest

from epidash.scenarios.model import ModelScenario
from epidash.web.model_page.age_switch import following, with_ages, without_ages
from epidash.web.tabs import state_showing

OWN = "S -> I: beta * S * I / N\nI -> R: gamma * I\nbeta = 0.4\ngamma = 0.2"
FOR_AGES = {
    "ages": {"country": "ITA", "risks": "covid-19", "immune": {"60+": 0.3}},
    "measures": [{"kind": "shield", "ages": "70+", "start": 30, "strength": 0.5}],
    "campaigns": [{"start": 0, "doses": 1e4}, {"start": 9, "doses": 1e5, "order": "60+"}],
    "interventions": [
        {"parameter": name, "amount": 0.8, "start": 40} for name in ("R0", "contacts_work")
    ],
}


def showing(model, **fields):
    return state_showing(ModelScenario.checked({"model": model, **fields}))


def test_switching_off_sets_aside_what_needs_ages_and_switching_on_brings_it_back():
    state = showing("seir-icu", parameters={"N": 5000, "contacts_home": 0.9}, **FOR_AGES)
    plain = without_ages(state).scenario().setup()
    assert (plain.strata, plain.solver, plain.values["N"]) == (None, "adaptive", 5000)
    assert plain.values["p_hospital"] == 0.066
    assert [item.doses for item in plain.campaigns] == [1e4]
    assert [span.parameter for span in plain.schedule.spans] == ["R0"]
    again = with_ages(without_ages(state)).scenario()
    assert again == state.scenario()
    assert again.setup().values["contacts_home"] == 0.9


def test_the_page_leaves_a_campaigns_numbers_to_its_editor():
    state = showing("sir", campaigns=[{"start": 0, "doses": 100}])
    assert state.parameters.keys() == state.declaration().defaults.keys()
    assert state.as_run()[1]["vaccine_doses"] == 100


@pytest.mark.parametrize("fields", [{"preset": "boarding-school"}, {"definition": OWN}])
def test_new_groups_have_the_models_own_people(fields):
    state = showing("sir", **fields)
    groups = with_ages(state).scenario().setup().strata
    assert len(groups.names) == 16
    assert groups.people.sum() == pytest.approx(state.parameters["N"])


def test_another_model_keeps_the_groups_and_gets_the_risks_that_suit_it():
    before = showing("seir", ages={"country": "ITA", "by_age": {"sigma": {"0+": 0.3}}})
    ages = following(before, showing("seir-icu")).scenario().ages
    assert (ages.country, ages.risks, ages.by_age) == ("ITA", "covid-19", {})


def test_an_emptied_cell_has_the_presets_value_again():
    state = showing("seir-icu", ages={"risks": "covid-19"})
    emptied = state.age_groups(susceptibility={"0-4": None, "5-9": 2}).susceptibility
    assert list(emptied[:2]) == pytest.approx([0.4, 2])
