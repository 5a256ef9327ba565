import gc
import io
import re
import weakref
from functools import cache

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from epidash.cases import CaseData
from epidash.report import write_report
from epidash.scenarios.files import link_fragment, read_link
from epidash.scenarios.forecast import ForecastScenario
from epidash.scenarios.plan import PlanScenario
from epidash.views.forecast.view import forecast_view
from epidash.views.plan import tables
from epidash.views.plan.goal import goal_section
from epidash.views.plan.summary import summary
from epidash.views.plan.view import plan_view
from epidash.views.reports import document_of
from tests.planning.waves import wave

CUT = {"kind": "cut-transmission", "start": "2020-11-02", "strength": 0.3}


@cache
def data(has_beds=True):
    return CaseData.from_series(wave(growth=0.03, **{"beds": 0.5} if has_beds else {}))


def scenario(**fields):
    return PlanScenario.checked({"data": data(), "days": 70} | fields)


def said(**fields):
    found = summary(plan_view(scenario(**fields)))
    headlines = {item.key: item for item in found.headlines}
    return headlines, " ".join(found.findings), " ".join(found.warnings)


def test_without_beds_no_chance_is_given_and_no_capacity_is_drawn():
    headlines, text, __ = said()
    assert headlines["chance-beds"].value == "–"
    assert "Enter your beds" in text and "run out" not in text
    assert "Your beds" not in [
        trace["name"] for trace in plan_view(scenario()).main_chart()["data"]
    ]


@pytest.mark.parametrize(
    ("share", "verdict"),
    [(0.01, "will probably suffice"), (0.3, "may run out"), (0.85, "will probably run out")],
)
def test_the_headline_is_the_share_of_the_paths_whose_peak_exceeds_the_beds(share, verdict):
    peaks = scenario().plan().samples["beds"].max()
    beds = int(peaks.quantile(1 - share))
    headlines, text, __ = said(beds=beds)
    assert headlines["chance-beds"].value == f"{(peaks > beds).mean():.0%}"
    assert text.startswith(f"Hospital beds ({beds:,}) {verdict}")
    assert f"by 29 Nov 2020, and {(peaks > beds).mean():.0%} in the what-if" in text


def test_beds_that_are_full_today_are_not_said_to_run_out_later():
    assert said(beds=50, patients=60)[1].startswith("Hospital beds (50) are too few already")


def test_two_small_chances_that_add_up_are_no_all_clear():
    plan = scenario().plan()
    beds = {kind: int(plan.outcome(kind).quantile(0.91)) for kind in ("beds", "icu_beds")}
    assert scenario(**beds).plan().chance() > 0.1
    assert "suffice" not in said(**beds)[1]


def test_the_answer_names_the_measures_and_says_what_one_in_force_is_compared_with():
    text = said(beds=300, measures=[CUT])[1]
    assert text.startswith("With your measures (Cut transmission, 30%):") and "force" not in text
    begun = {"measures": [CUT | {"start": "2020-10-26"}], "planned_since": "2020-10-25"}
    assert "only its further effect counts as averted" in said(beds=300, **begun)[2]
    options = tables.options_section(plan_view(scenario(**begun)))
    assert "includes what the measures in force have done" in options.paragraphs[0]


def test_the_scarcer_kind_of_beds_leads_the_answer_and_the_chart():
    view = plan_view(scenario(beds=100_000, icu_beds=5))
    assert summary(view).findings[0].startswith("Intensive-care beds (5) will probably run out")
    assert view.main_chart()["layout"]["meta"]["title"] == "Intensive-care beds needed"
    assert set(view.further_charts()) == {"cases", "admissions", "beds", "deaths"}


def test_the_headline_says_when_the_answer_hangs_on_an_assumption():
    fields = {"data": data(False), "days": 28}
    beds = int(scenario(**fields).plan().outcome("beds").median())
    headlines, text, warnings = said(**fields, beds=beds)
    low, high = re.search(r"case”: (.*) if that is low, (.*) if high", text).groups()
    assert headlines["chance-beds"].value == f"{low} to {high}"
    assert "enter today's patients" in headlines["chance-beds"].detail
    assert "too few from the first day" in warnings
    assert all(warning in warnings for warning in scenario(**fields).plan().warnings)
    headlines, text, warnings = said(**fields, beds=100 * beds)
    assert "hangs" not in headlines["chance-beds"].detail + text and "first day" not in warnings


def test_without_a_population_the_answer_ends_with_the_forecast():
    fields = {"data": data().model_copy(update={"population": None}), "beds": 150, "goal": {}}
    view = plan_view(scenario(**fields, measures=[CUT]))
    peaks = view.plan.samples["beds"].loc[:"2020-11-29"].max()
    headlines, text, __ = said(**fields, measures=[CUT])
    chance = headlines["chance-beds"]
    assert chance.value == f"{(peaks > 150).mean():.0%}" and "29 Nov 2020" in chance.detail
    assert tables.options_section(view).tables[0].rows[-1][1] == chance.value
    assert "what-if" not in text and text.endswith("cannot be told without the population.")
    assert "without the population" in goal_section(scenario(**fields))[0].lead.warnings[0]


def test_a_chance_that_past_seasons_leave_open_without_the_population_is_a_range():
    example = PlanScenario.example().model_copy(update={"patients": None, "beds": 2000})
    unknown = example.data.model_copy(update={"population": None})
    known, guessed = (
        summary(plan_view(own)) for own in (example, example.model_copy(update={"data": unknown}))
    )
    assert re.fullmatch(r".*% to .*%", guessed.headlines[0].value)
    assert guessed.headlines[0].detail.endswith("enter the population")
    assert "population" not in known.headlines[0].detail
    assert "Admissions exceed the reported cases" in known.findings[-1]


def test_the_headline_names_the_count_that_the_plan_starts_from():
    assert said(patients=77)[0]["peak-beds"].detail.endswith("last count 77")


def test_a_what_if_far_above_the_beds_leaves_them_readable_in_the_chart():
    layout = plan_view(scenario(beds=150, days=182)).main_chart()["layout"]
    assert 150 < layout["yaxis"]["range"][1] < 5 * 150


def test_the_chart_has_the_past_as_bars_and_marks_the_end_of_the_forecast():
    figure = plan_view(scenario(beds=300, measures=[CUT])).main_chart()
    traces = {trace["name"]: trace for trace in figure["data"]}
    assert traces["Reported"]["y"][-5:] == data().to_series().frame["beds"].iloc[-5:].tolist()
    assert traces["Median with your measures"]["x"][0] == "2020-11-02"
    assert (
        traces["Median with your measures"]["y"][-1] < traces["Median if nothing changes"]["y"][-1]
    )
    assert set(traces["Your beds"]["y"]) == {300}
    what_if = next(shape for shape in figure["layout"]["shapes"] if shape["name"] == "What-if")
    assert (what_if["x0"][:10], what_if["x1"][:10]) == ("2020-11-29", "2021-01-10")


def test_a_typed_count_takes_the_place_of_the_files_patients_in_the_chart():
    traces = {t["name"]: t for t in plan_view(scenario(patients=7)).main_chart()["data"]}
    assert traces["Your count"]["y"] == [7] and "Reported" not in traces


def test_the_first_four_weeks_of_cases_are_those_of_the_forecast_tab():
    forecast = forecast_view(ForecastScenario(data=data())).weekly_table().rows
    weeks = tables.weekly_table(plan_view(scenario())).rows
    for ours, theirs in zip(weeks[:4], forecast, strict=True):
        assert (ours[0], ours[1].estimate, ours[1].upper) == (theirs[0], theirs[1], theirs[4].upper)


def test_the_options_compare_each_measure_with_nothing_changes_path_by_path():
    more = {"start": "2020-11-02", "beds": 200}
    view = plan_view(scenario(beds=300, measures=[CUT], extra_beds=[more]))
    nothing, cut, beds, both = tables.options_section(view).tables[0].in_full.rows
    assert cut[0] == "Cut transmission: by 30%, from 2 Nov 2020"
    assert both[1] <= min(cut[1], beds[1]) and max(cut[1], beds[1]) < nothing[1]
    assert beds[1] == scenario(beds=500).plan().chance() and beds[3] is None
    totals = [scenario(measures=own).plan().samples["admissions"].sum() for own in ([], [CUT])]
    assert cut[3].lower == pytest.approx((totals[0] - totals[1]).quantile(0.025), abs=2)


def test_a_measure_that_puts_a_wave_off_is_not_praised_for_averting_it():
    short = CUT | {"strength": 0.6, "end": "2020-12-01"}
    assert "only put off" in said(days=182, measures=[short])[2]
    assert "only put off" not in said(measures=[CUT])[2]


def test_the_directors_options_stay_short_however_many_measures_there_are():
    view = plan_view(scenario(beds=300, measures=[CUT] * 3))
    brief, full = (tables.options_section(view, is_brief=own).tables[0] for own in (True, False))
    assert brief.rows == [full.rows[0], full.rows[-1]] and len(full.rows) == 5


def test_the_measure_that_a_goal_finds_meets_it_when_it_is_added():
    sought = scenario(beds=250, goal={"until": "2020-12-20", "level": 0.2})
    section, found = goal_section(sought)
    assert (found.start, found.end) == ("2020-11-02", "2020-12-21")
    assert f"at least {found.strength:.0%}" in section.paragraphs[0]
    assert "later wave" in section.paragraphs[-1]
    weaker = found.model_copy(update={"strength": found.strength - 0.01})
    chances = [
        scenario(beds=250, measures=[own]).plan().chance(until="2020-12-20")
        for own in (found, weaker)
    ]
    assert chances[0] <= 0.2 < chances[1]


@pytest.mark.parametrize("days", [1, 10])
def test_a_short_plan_of_undated_counts_is_shown(days):
    counts = np.random.default_rng(0).poisson(50, 40).astype(float)
    frame = pd.DataFrame({"new_cases": counts}, pd.RangeIndex(40, name="day"))
    cases = CaseData.from_series(type(wave())(name="Town", frame=frame, disease="influenza"))
    view = plan_view(scenario(data=cases, days=days, beds=50, measures=[CUT | {"start": 40}]))
    assert f"by day {39 + days}" in " ".join(summary(view).findings)
    assert "what-if" not in str([summary(view), view.further_charts(), view.draw.chances()])
    assert len(tables.weekly_table(view).rows) == days // 7


def test_only_the_examples_own_beds_are_called_made_up_and_a_link_has_none_of_hers():
    example = PlanScenario.example()
    assert "made up" in summary(plan_view(example)).warnings[0]
    hers = scenario(beds=example.beds, patients=4321, measures=[CUT])
    assert example.plan().outcome("admissions").median() < example.plan().outcome("cases").median()
    assert "made up" not in " ".join(summary(plan_view(hers)).warnings)
    assert read_link(link_fragment(hers)[0]) == (example, True)


def test_the_report_has_the_answer_and_every_warning_before_its_details():
    hers = scenario(beds=400, measures=[CUT], name="=1+1")
    document, page = document_of(hers), summary(plan_view(hers))
    assert document.summary.headlines == page.headlines
    assert set(page.warnings) <= set(document.summary.warnings)
    first = document.sections[: [own.landscape for own in document.sections].index(True)]
    assert [len(own.figures) for own in first].count(1) == 1 and len(first) == 3
    text = " ".join(
        p.text for p in docx.Document(io.BytesIO(write_report(document, "docx"))).paragraphs
    )
    assert " ".join(page.findings) in text
    assert re.search(r"Beds needed: past plans .* range held \d+ of \d+ times", text)
    book = openpyxl.load_workbook(io.BytesIO(write_report(document, "xlsx")))
    assert book.worksheets[0]["A1"].data_type == "s"
    medians = [row[1] for row in book["Beds needed"].values if isinstance(row[1], int)]
    assert medians == pytest.approx(hers.plan().samples["beds"].median(axis=1).tolist(), abs=1)


def test_a_summarised_plan_is_freed_without_a_garbage_collection():
    view = plan_view(scenario(beds=300, measures=[CUT]))
    summary(view)
    plan = weakref.ref(view.plan)
    gc.disable()
    try:
        del view
        assert plan() is None
    finally:
        gc.enable()


def test_a_shortage_that_is_likely_only_in_the_what_if_is_not_foretold():
    beds = scenario(days=182).plan().samples["beds"]
    capacity = int(beds.max().quantile(0.25))
    assert (beds.iloc[:28].max() > capacity).mean() < 0.69
    assert "may run out, and in the long run probably would" in said(beds=capacity, days=182)[1]
