import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash.cases import CaseData, CaseSeries, find_example
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.final_counts import final_counts
from epidash.inference.preparation.series import PreparedSeries
from epidash.scenarios.forecast import ForecastScenario
from epidash.scenarios.past_forecast import PastForecast
from epidash.views.forecast.document import forecast_document
from epidash.views.forecast.last_forecast import last_forecast_section
from epidash.views.forecast.nowcast import why_no_nowcast
from epidash.views.forecast.view import forecast_view


def steady(weeks=30, **fields):
    """Each week has 1,000 cases, of which 600 come at once, 300 a week later and 100 after two."""
    dates = pd.date_range("2024-01-07", periods=weeks, freq="7D", name="date")
    cells = np.tile([600.0, 300, 100, 0, 0, 0], (weeks, 1))
    triangle = pd.DataFrame(cells, dates).where(np.add(*np.indices(cells.shape)) < weeks)
    frame = triangle.sum(axis=1).to_frame("new_cases")
    return CaseSeries(name="Aue", frame=frame, triangle=triangle, step_days=7, **fields)


def scenario_of(cases, **fields):
    return ForecastScenario(data=CaseData.from_series(cases), weeks=2, **fields)


def traces(figure):
    return {trace["name"]: trace for trace in figure["data"]}


def test_the_report_says_what_is_an_estimate():
    document = forecast_document(scenario_of(steady(population=200_000)))
    week = next(headline for headline in document.summary.headlines if headline.key == "incidence")
    assert week.label == "Cases per 100,000 (nowcast)"
    assert "R" in [headline.label for headline in document.summary.headlines]
    assert float(week.value.removeprefix("about ")) == pytest.approx(500, rel=0.03)
    assert "Reported so far for the week to 28 Jul 2024: 600." in document.summary.findings

    sections = {section.title: section for section in document.sections}
    bars = traces(sections["Forecast"].figures[0])
    assert bars["Reported so far"]["y"] == [900, 600]
    assert bars["Expected final count (nowcast)"]["y"] == pytest.approx([1000, 1000], rel=0.03)
    late = sections["Late reports"]
    assert "final value after 2 weeks" in late.paragraphs[1]
    assert traces(late.figures[1])["Reported by then"]["y"][:3] == pytest.approx(
        [60, 90, 100], abs=1
    )
    assert set(traces(late.figures[2])["Reported later"]["y"]) == {1000}
    assert "less error than the counts as reported" in late.paragraphs[2]
    last = sections["Last forecast"].paragraphs
    assert "Reported so far: 600" in last[0]
    assert "stood at 600, and has since been revised to 900" in last[1]


def test_the_example_shows_the_eventual_counts_against_its_nowcast():
    example = find_example("hus")
    scenario = scenario_of(example.read(), last_day=example.last_day)
    cases = pd.read_csv(example.path).query("'2011-05-27' <= hospitalised <= '2011-06-02'")
    view = forecast_view(scenario)
    bars = traces(view.charts()["weekly"])
    assert bars["Reported so far"]["y"][-1] == (cases["reported"] <= "2011-06-02").sum()
    later = dict(zip(bars["Reported later"]["x"], bars["Reported later"]["y"], strict=True))
    assert later["2011-06-02"] == len(cases)
    assert "Expected final count (nowcast)" in traces(view.charts()["daily"])
    assert view.summary().findings[0].startswith("Estimated with the reports still to come")
    note, surge = view.forecast.notes
    assert note.endswith("From 1 Jun 2011 on, too little has been reported to use.")
    assert surge.startswith("The numbers have surged only lately")
    # A week's range comes from the sums of whole draws.
    week = final_counts(view.prepared, 7).iloc[-1]
    sums = view.prepared.nowcast.samples.iloc[-7:].sum()
    assert week["upper_95"] == np.quantile(sums, 0.975, method="inverted_cdf")


@pytest.mark.parametrize(
    ("changes", "days", "hint"),
    [
        ({"triangle": None}, None, "several copies of this export"),
        ({}, 7, "set by hand"),
        ({"unit": "percent"}, None, "counts or rates"),
    ],
)
def test_a_series_without_a_nowcast_gets_a_hint(changes, days, hint):
    cases = replace(steady(), **changes)
    assert hint in why_no_nowcast(PreparedSeries(cases=cases, incomplete_days=days), cases)


def past(*ranges):
    return PastForecast(last_day=dt.date(2024, 7, 21), last_week=900, days=7, periods=[ranges])


@pytest.mark.parametrize(
    ("ranges", "settings", "verdict"),
    [
        (
            (600, 550, 650, 500, 700, 450, 750),
            {"incomplete_days": 0},
            "600, which is within the 50%",
        ),
        (
            (900, 850, 950, 800, 1e3, 700, 1100),
            {"incomplete_days": 0},
            "600, which is below the 95%",
        ),
        # The count so far lies in the range, but the late reports will lift it above.
        ((600, 550, 650, 500, 700, 450, 750), {}, "very likely be above the 95%"),
        ((1e3, 900, 1100, 800, 1200, 650, 1500), {}, "very likely be within the 95%"),
        ((1e3, 900, 1100, 800, 1200, 650, 1500), {"incomplete_days": 7}, "too early to tell"),
        ((300, 250, 350, 200, 400, 150, 450), {"incomplete_days": 7}, "very likely be above"),
    ],
)
def test_an_incomplete_outcome_is_not_taken_at_its_face(ranges, settings, verdict):
    section = last_forecast_section(past(*ranges), PreparedSeries(cases=steady(), **settings))
    assert verdict in section.paragraphs[0]


def test_the_last_forecast_is_the_one_that_the_earlier_data_gave():
    scenario = scenario_of(steady())
    found = scenario.past_forecast(scenario.prepared())
    week = forecast_prepared(PreparedSeries(cases=steady(29)), 14, 0).samples.iloc[:7].sum()
    assert found.last_day == dt.date(2024, 7, 21)
    assert found.table()["upper_95"].tolist() == pytest.approx(
        [np.quantile(week, 0.975, method="inverted_cdf")]
    )


def test_a_link_holds_no_forecast_of_an_earlier_file():
    scenario = scenario_of(steady(), last_forecast=past(*range(7)))
    assert scenario.without_uploads().last_forecast is None
