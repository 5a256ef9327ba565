"""Which of a plan's inputs follow the user to other counts."""

from dataclasses import replace
from functools import partial

import pytest

from epidash.cases import CaseData
from epidash.errors import InputError
from epidash.scenarios.data import example_data
from epidash.web.data_bar.source import Source
from epidash.web.layout import while_shown_content
from epidash.web.plan_page.results import sub_tab_content
from epidash.web.plan_page.state import CARRIED
from epidash.web.tabs import all_tabs, state_showing
from tests.planning.waves import wave

TAB = all_tabs()["plan"]
CUT = {"kind": "cut-transmission", "start": "2020-10-26", "strength": 0.3}
HERS = {"beds": 300, "patients": 80, "measures": [CUT], "assumptions": {"stay": {"low": 5}}}


def reading(state, place="Town", days=90, seed=0):
    cases = wave(seed=seed)
    data = CaseData.from_series(replace(cases, name=place, frame=cases.frame.iloc[:days]))
    source = Source(name=f"{days}.csv", origin="scenario", area=place)
    shared = {"data": data.model_dump(mode="json"), "source": source.model_dump(mode="json")}
    return TAB.restored((state.to_json() if state else {}) | shared)


def is_blank(state):
    scenario = state.scenario()
    entered = (scenario.beds, scenario.patients, scenario.measures, scenario.assumptions)
    return entered == (None, None, (), {}) and scenario.days == 182


def test_the_examples_beds_reach_neither_her_file_nor_another_region():
    example = TAB.restored(None)
    assert example.scenario().beds and is_blank(reading(None)) and is_blank(reading(example))
    assert not reading(example).view.undo
    data = example_data("influenza", next(iter(example.scenario().regions.series)))["data"]
    shared = {"data": data.model_dump(mode="json"), "source": Source.of(data).model_dump()}
    assert is_blank(TAB.restored(example.to_json() | shared))


def test_next_weeks_file_keeps_the_beds_and_measures_but_not_the_patients():
    later = reading(reading(None, days=83).changed(**HERS))
    scenario = later.scenario()
    assert (scenario.beds, scenario.patients, scenario.assumptions) == (300, None, {"stay": (5, 5)})
    assert (scenario.measures[0].start, scenario.planned_since) == ("2020-10-26", "2020-10-25")
    assert later.view.undo[CARRIED].values["patients"] == 80
    assert "is taken to be in force" in " ".join(scenario.plan().warnings)


@pytest.mark.parametrize("count", [80, 800])
def test_last_weeks_count_of_patients_holds_until_she_enters_todays(count):
    before = reading(None, days=83).changed(patients=count)
    expected = before.scenario().plan().samples["beds"].iloc[7].quantile([0.025, 0.975])
    later = reading(before)
    plan = later.scenario().plan()
    assert expected.iloc[0] < plan.samples["beds"].iloc[0].median() < expected.iloc[1]
    assert "count of patients from 25 Oct 2020" in " ".join(plan.warnings)
    counted = later.changed(patients=300).scenario()
    assert (
        counted.plan()
        .samples["beds"]
        .equals(counted.model_copy(update={"earlier_count": None}).plan().samples["beds"])
    )
    assert "count of patients from" not in " ".join(counted.plan().warnings)


def test_a_count_of_patients_stays_with_its_day_when_she_moves_the_last_one():
    def up_to(state, day):
        return state.changed(last_day=day).on_its_day()

    today = reading(None).changed(patients=80)
    assert today.on_its_day() is today and up_to(today, "2020-11-01").scenario().patients == 80
    earlier = up_to(today, "2020-10-04")
    assert earlier.scenario().plan().patients == {} and "another day" in earlier.carried().text
    back = up_to(earlier.changed(patients=30), None)
    assert back.scenario().patients == 80 and back.carried() is None
    assert up_to(back, "2020-10-04").scenario().patients == 30


@pytest.mark.parametrize("other", [{"place": "Village"}, {"seed": 1}])
def test_another_place_or_disease_starts_blank_and_hers_come_back(other):
    elsewhere = reading(reading(None, days=83).changed(**HERS), **other)
    assert is_blank(elsewhere) and elsewhere.view.undo[CARRIED].values["beds"] == 300
    assert reading(elsewhere, days=83).scenario().patients == 80


def test_a_region_with_the_very_same_counts_does_not_get_her_beds():
    assert is_blank(reading(reading(None).changed(**HERS), place="Village"))


def test_shares_are_typed_in_percent_and_come_back_so():
    state = reading(None).changed(assumptions={"immunity": {"low": 7, "high": 29}, "stay": {}})
    assert state.scenario().assumptions == {"immunity": (0.07, 0.29)}
    assert state_showing(state.scenario()).assumptions == {"immunity": {"low": 7, "high": 29}}
    with pytest.raises(InputError, match=r"99\.9"):
        state.changed(assumptions={"immunity": {"low": 150}}).scenario()


def test_a_plan_that_is_refused_leaves_its_sub_tabs_empty(monkeypatch):
    monkeypatch.setattr("epidash.web.cache.current_browser", lambda: "browser")
    state = reading(None)
    fill = partial(while_shown_content, partial(sub_tab_content, "options"))
    assert fill(state, True)
    assert fill(state, False).children == "Working…"
    for disease in (None, "ari"):
        refused = state.changed(data=state.data | {"disease": disease})
        assert fill(refused, True) == []
