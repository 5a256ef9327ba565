"""What the forecast's report says first, for series whose right wording is known."""

from pathlib import Path

import pandas as pd
import pytest

from epidash.cases import CaseData, read_cases
from epidash.inference.forecasting.growth import Growth
from epidash.scenarios.forecast import ForecastScenario
from epidash.views.forecast.trend import disagreement
from epidash.views.forecast.view import forecast_view
from epidash.views.reports import document_of

FAULTS = Path(__file__).parents[1] / "cases" / "faults"


def view_of(data, **fields):
    return forecast_view(ForecastScenario(data=data, weeks=1, **fields))


def fault(name, **options):
    return view_of(CaseData.from_series(read_cases(FAULTS / f"{name}.csv", **options)))


def made_up(counts, step_days=7, **description):
    counts = counts if isinstance(counts, dict) else {"new_cases": counts}
    periods = len(next(iter(counts.values())))
    dates = list(pd.date_range("2025-03-02", periods=periods, freq=f"{step_days}D").date)
    return CaseData(name="Town", dates=dates, step_days=step_days, counts=counts, **description)


def shown(view):
    return {item.key: item for item in view.summary().headlines}


def test_a_rate_is_reported_as_a_rate():
    view = fault("rate-as-count")
    summary, headlines = view.summary(), shown(view)
    assert summary.title == "Cases per 100,000: rate-as-count, up to 7 Dec 2025"
    assert (headlines["trend"].value, headlines["incidence"].value) == ("Up 51%", "6.2")
    assert "from 4.1 to 6.2" in summary.findings[0]
    assert (headlines["r"].value, headlines["r"].detail) == ("–", "needs the population")
    assert "Give the population" in summary.findings[-1] and "--" not in summary.findings[-1]
    (chart,) = view.charts().values()
    assert chart["layout"]["yaxis"]["title"]["text"] == "Cases per 100,000 a week"
    assert (chart["data"][0]["type"], chart["data"][0]["y"][-1]) == ("bar", 6.2)


def test_with_a_population_the_same_rate_has_counts_and_an_r():
    view = fault("rate-as-count", population=1e6, disease="influenza")
    assert "from 41 to 62" in view.summary().findings[0]
    assert shown(view)["incidence"].value == "6.2"
    assert float(shown(view)["r"].value) > 1


def test_the_chosen_rows_name_the_disease_and_set_its_r():
    view = fault("report-disease", where={"disease": "Measles"}, kind="new")
    r = shown(view)["r"]
    assert view.summary().title == "Measles, cases: Northvale, up to 20 Apr 2025"
    assert (r.label, r.value) == ("R, for Measles", "1.74")
    assert "1.42 to 2.10" in r.detail  # Cori's plain interval is 1.51 to 2.00
    for chart in view.charts().values():
        assert chart["layout"]["meta"]["subtitle"] == "Measles, Northvale, up to 20 Apr 2025"


def test_a_rise_from_zero_has_no_percentage():
    view = fault("rise-from-zero")
    assert shown(view)["trend"].value == "From 0 to 24"
    assert "%" not in view.summary().findings[0]


def test_weeks_without_a_case_are_counted():
    view = fault("outbreak-over")
    trend = shown(view)["trend"]
    assert (trend.value, trend.detail) == ("None for 21 days", "last on 27 Jan 2025")
    assert view.summary().findings[0].startswith("No cases have been reported for 21 days.")


@pytest.mark.parametrize("dates", [None, "onset_date"])
def test_late_reports_of_onsets_are_no_decline(dates):
    headlines = shown(fault("onset-decline", column="rows", date_column=dates))
    assert headlines["trend"].value == "About flat"
    assert int(headlines["next-week"].value) == pytest.approx(140, rel=0.1)


def test_a_reporting_delay_of_a_month_still_allows_a_report():
    data = made_up([20, 22, 18] * 20 + [15] * 15 + [4] * 15, 1, complete_until="2025-04-30")
    view = view_of(data)
    assert shown(view)["trend"].value == "About flat"
    assert "in the week to 30 Apr 2025" in view.summary().findings[0]


def test_missing_reports_among_weeks_without_a_case_are_admitted():
    assert "are missing" in view_of(made_up([9, 4, None, 0, 0])).summary().findings[0]
    assert "are missing" not in view_of(made_up([9, None, 4, 0, 0])).summary().findings[0]


def test_a_steady_series_is_flat_and_forecast_flat():
    view = fault("flat-run")
    assert shown(view)["trend"].value == "About flat"
    assert "140 after 140" in view.summary().findings[0]
    assert int(shown(view)["next-week"].value) == pytest.approx(140, rel=0.05)


@pytest.mark.parametrize(
    "counts, description, value",
    [
        ([0, 1, 0, 0, 1, 24], {}, "From 1 to 24"),
        ([3, 2, 4, 3, 2, 5], {}, "From 2 to 5"),
        ([3, 2, 4, 3, 6, 0], {}, "From 6 to 0"),
        ([3, 3, 3, 3, 3, 3], {}, "About flat"),
        ([9, 4, 2, 0, 0, 0], {}, "None for 3 weeks"),
        ([9, 4, 2, None, 0, 0], {}, "None for 2 weeks"),
        ([20, 25, 22, 24, 20, 40], {}, "Up 100%"),
        ([100, 200, 400, 400, 400, 400], {}, "About flat"),
        ([0.2, 0.1, 0, 0, 0, 2.4], {"unit": "rate", "per": 100_000}, "From 0 to 2.4"),
        ([0.02] * 6, {"unit": "rate", "per": 1000}, "About flat"),
        ([9, 10, 11, 10, 10, 15], {"unit": "percent"}, "Up 50%"),
        ([3, 2, 1, 0, 0, 0], {"unit": "percent"}, "Zero for 3 weeks"),
    ],
)
def test_weekly_changes_are_worded_by_their_size(counts, description, value):
    assert shown(view_of(made_up(counts, **description)))["trend"].value == value


@pytest.mark.parametrize(
    "disease, reason",
    [
        (None, "Choose the disease"),
        ("salmonella", "caught from food"),
        ("Q fever", "Give its mean"),
    ],
)
def test_without_a_serial_interval_r_is_left_out_and_the_report_says_why(disease, reason):
    data = made_up([100 + day for day in range(40)], step_days=1, disease=disease)
    document = document_of(ForecastScenario(data=data, weeks=1))
    values = {item.key: item.value for item in document.summary.headlines}
    assert values.get("r", "–") == "–"
    assert "rki-r" not in values
    assert reason in " ".join(document.summary.findings)
    assert "COVID" not in str(document)
    assert "Cori" not in str(document.sources)
    assert shown(view_of(data, si_mean=4, si_sd=2))["r"].label == "R, for own interval"


def test_a_saved_scenarios_disease_holds_and_the_rkis_r_needs_a_short_interval():
    data = made_up([100 + day for day in range(60)], step_days=1, disease="influenza")
    assert "rki-r" in shown(view_of(data))
    measles = shown(view_of(data, disease="measles"))
    assert measles["r"].label == "R, for Measles"
    assert "rki-r" not in measles


def test_without_cases_the_report_follows_admissions_or_else_beds():
    beds, admissions = [40] * 21 + [60] * 7, [5] * 21 + [8] * 7
    both = view_of(made_up({"beds": beds, "new_admissions": admissions}, 1, measure="beds"))
    assert both.summary().title.startswith("Hospital admissions: Town")
    assert "from 35 to 56" in both.summary().findings[0]
    assert (shown(both)["beds"].label, shown(both)["beds"].value) == ("Patients in hospital", "60")
    alone = view_of(made_up({"beds": beds}, 1, disease="influenza"))
    assert "(weekly mean) rose by about 50%" in alone.summary().findings[0]
    assert 55 < float(shown(alone)["next-week"].value) < 100
    assert "r" not in shown(alone)


def test_a_high_day_of_a_level_is_no_backlog():
    values = [10, 11, 9, 10, 12, 8, 10] * 3 + [10, 10, 10, 80, 10, 10, 10]
    view = view_of(made_up(values, 1, unit="percent"))
    assert shown(view)["trend"].value == "Up 100%"
    assert "from 10% to 20%" in view.summary().findings[0]


def test_incomplete_days_are_drawn_apart():
    charts = view_of(made_up([100, 104, 97] * 14, 1), incomplete_days=3).charts()
    bars = {
        key: {trace["name"]: len(trace["y"]) for trace in charts[key]["data"][:2]}
        for key in ("weekly", "daily")
    }
    assert bars["weekly"] == {"Reported": 5, "Incomplete week": 1}
    assert bars["daily"] == {"Reported": 39, "Incomplete": 3}


@pytest.mark.parametrize(
    ("r", "words"),
    [((1.4, 0.9, 1.9), "R points the same way"), ((0.9, 0.6, 1.3), "direction as unsettled")],
)
def test_a_sure_rise_is_unsettled_only_by_an_r_that_points_down(r, words):
    doubled = Growth(0.1, 0.02, 0.18, (117, 234), (117, 234))
    assert words in disagreement(doubled, *r)[0]
