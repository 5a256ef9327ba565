from dataclasses import replace
from pathlib import Path

import pytest

from epidash import AgeGroups, Campaign, measure, simulate
from epidash.scenarios.files import link_fragment, read_link, read_scenario
from epidash.simulation.solvers import solve

SAMPLE = Path(__file__).parent / "samples" / "v2-model-own-ages.json"


def test_a_saved_scenario_runs_as_it_does_in_python():
    people = {"0-19": 20_000, "20-59": 55_000, "60+": 25_000}
    groups = AgeGroups.of_country("DEU", population=people).with_risks("covid-19", "seir")
    expected = simulate(
        "seir",
        days=200,
        strata=replace(groups, susceptibility=[*groups.susceptibility[:2], 1], immune=[0, 0.1, 0]),
        interventions=[measure("close-schools", 20, 60, strength=0.8)],
        campaigns=[Campaign(10, 500, order="60+", waning=180)],
    )
    assert solve(read_scenario(SAMPLE).setup()).states == pytest.approx(expected.states, abs=1e-2)


def test_a_link_leaves_out_the_upload_but_keeps_its_bands_and_its_total():
    fragment, is_left_out = link_fragment(read_scenario(SAMPLE))
    linked = read_link(fragment)[0]
    assert is_left_out and linked.ages.own is None
    expected = AgeGroups.of_country("DEU", [0, 20, 60], 100_000).population.to_dict()
    assert linked.setup().strata.population.to_dict() == pytest.approx(expected)
    assert linked.campaigns == read_scenario(SAMPLE).campaigns
    assert read_link(link_fragment(linked)[0]) == (linked, False)
