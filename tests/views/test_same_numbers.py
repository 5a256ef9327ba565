"""A number reads the same in a headline, in a table and on another tab."""

import pytest

from epidash.scenarios.analyses import UncertaintySettings
from epidash.scenarios.data import example_data
from epidash.scenarios.fit import FitScenario
from epidash.scenarios.mobility import MobilityScenario
from epidash.scenarios.model import ModelScenario
from epidash.views.analyses.uncertainty import uncertainty_summary
from epidash.views.document import Range, Table
from epidash.views.fit import fit_view, what_if
from epidash.views.mobility.view import DistrictView, outcome_table
from epidash.views.model.view import model_view
from epidash.views.reports import document_of


def headlines(summary):
    return {item.key: item for item in summary.headlines}


def test_a_fitted_r0_has_one_interval_in_the_headline_and_the_table():
    # Two searches for this wide interval ended at 0.130 and 0.118.
    scenario = FitScenario(
        **example_data("ternopil"), model="seir-car", population=1e6, end="2020-04-10"
    )
    view = fit_view(scenario, scenario.fit())
    assert view.fit.r0 == view.fit.parameters["R0"]
    shown, row = headlines(view.summary())["r0"], view.tables()[0].text_rows()[0]
    assert f"{shown.value} ({shown.detail.removeprefix('95%: ')})" in row
    captions = [figure["layout"]["meta"]["caption"] for figure in view.further_charts()]
    assert "_" not in str([view.main_chart()["layout"]["meta"], captions])
    assert "T_car" not in str(view.tables()[0].rows)
    assert "T_car" in str(view.tables()[0].with_ranges_apart().rows)


def test_the_studys_projection_keeps_its_name_on_the_model_tab():
    scenario = FitScenario.of_the_study()
    view = fit_view(scenario, scenario.fit())
    fitted, carried = view.summary(), model_view(what_if(scenario, view)).summary()
    assert headlines(carried)["peak"] == headlines(fitted)["peak"]
    assert (headlines(fitted)["peak"].label, headlines(fitted)["peak"].value) == (
        "Projected cases",
        "1,550",
    )
    assert "confirmed cases so far" in carried.findings[0]


@pytest.mark.parametrize(("model", "values"), [("sir", {"N": 100, "I0": 1}), ("eco", {})])
def test_intervals_over_ranges_read_the_same_in_headlines_and_table(model, values):
    ranges = [{"parameter": "beta", "low": 0.3, "high": 0.5}]
    setup = ModelScenario(model=model, parameters=values, days=40).setup()
    found = uncertainty_summary(setup, UncertaintySettings(ranges=ranges, runs=40))
    cells = [row[1] for row in found.section.tables[0].text_rows()]
    assert len(found.summary.headlines) == 4
    for item in found.summary.headlines:
        assert f"{item.value} ({item.detail.removeprefix('95%: ')})".replace("day ", "") in cells


def test_the_districts_table_agrees_with_the_headline_and_the_map_and_counts_whole_people():
    view = DistrictView(MobilityScenario.of_preset("autumn-2020"))
    peak, rows = headlines(view.summary())["peak"], outcome_table(view.run).text_rows()
    assert [row[3] for row in rows if row[0] == peak.detail] == [peak.value]
    labels = document_of(view.scenario).sections[0].figures[1]["data"]
    on_the_map = [trace["text"][0] for trace in labels if trace["mode"] == "text"][:7]
    assert on_the_map == [f"{row[0]}<br>{row[3]}" for row in rows]
    assert sum(int(row[4]) for row in rows) == pytest.approx(623, abs=2)


def test_a_range_is_one_cell_in_print_and_three_columns_in_a_workbook():
    table = Table("", ["Week", "Cases", "Half"], [[1, Range(192, 71, 467), Range(None, 150, 260)]])
    assert table.text_rows() == [["1", "192 (71 to 467)", "150 to 260"]]
    apart = table.with_ranges_apart()
    assert apart.columns == ["Week", "Cases", "Cases: from", "Cases: to", "Half: from", "Half: to"]
    assert apart.rows == [(1, 192, 71, 467, 150, 260)]
