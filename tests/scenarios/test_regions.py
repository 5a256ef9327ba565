import datetime as dt
from pathlib import Path

from epidash.scenarios.data import example_data
from epidash.scenarios.files import link_fragment, read_link, read_scenario
from epidash.scenarios.forecast import ForecastScenario

SAMPLE = Path(__file__).parent / "samples" / "v2-forecast-regions.json"


def test_a_saved_scenario_has_its_regions_populations_and_calendar():
    scenario = read_scenario(SAMPLE)
    total = scenario.regions.to_regions().total
    assert (total.frame["new_cases"].iloc[-1], total.population) == (40 + 17, 130_000)
    assert scenario.calendar == "iso"


def test_an_earlier_day_hides_the_other_regions_later_weeks():
    scenario = read_scenario(SAMPLE).model_copy(update={"last_day": dt.date(2024, 2, 14)})
    assert scenario.prepared().peers["South"].tolist() == [30, 28, 33, 25, 22, 24]


def test_a_link_holds_no_regions_and_keeps_an_example_s_region():
    fragment, left_out = link_fragment(read_scenario(SAMPLE))
    linked = read_link(fragment).scenario
    assert left_out
    assert (linked.regions, linked.data) == (None, ForecastScenario.example().data)
    fragment, left_out = link_fragment(ForecastScenario(**example_data("salmonella", "Berlin")))
    assert not left_out
    assert read_link(fragment).scenario.data.name == "Berlin"
