import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash.cases import find_example, read_dataset
from epidash.errors import InputError
from epidash.scenarios.data import data_fields
from epidash.scenarios.forecast import ForecastScenario
from epidash.surveillance.overview import overview
from epidash.surveillance.series_alarms import series_alarms
from epidash.surveillance.tables import overview_table
from epidash.views.forecast.trend import format_amount
from epidash.views.forecast.view import forecast_view
from tests.surveillance.synthetic import regions_of, steady, sundays, weekly

DAY = pd.Timestamp("2019-12-15")


def rows_of(found):
    return {row.region: row for row in found.rows}


def read(table, folder):
    table.to_csv(folder / "cases.csv", index_label="date")
    return read_dataset(folder / "cases.csv", kind="new", date_marks="end").regions_by()


@pytest.mark.parametrize("step", [1, 7])
def test_rows_have_the_numbers_of_the_forecast_tab(step, tmp_path):
    days = pd.date_range(end=DAY, periods=140, freq=f"{step}D")
    growth = np.exp(np.outer(np.arange(-139, 1).clip(-21 // step) * step, [0.04, -0.03, 0]))
    table = pd.DataFrame(np.random.default_rng(1).poisson(90 * growth), days, ["Aa", "Bb", "Cc"])
    regions = read(table, tmp_path).with_populations({"Aa": 2e5, "Bb": 5e5, "Cc": 1e5})
    found = overview(regions)
    weeks = table.assign(all=table.sum(axis=1)).to_numpy().reshape(-1, 7 // step, 4).sum(axis=1)
    for column, row in enumerate([*found.rows, found.total]):
        assert (row.week_before, row.last_week) == tuple(weeks[-2:, column])
        assert row.incidence == pytest.approx(row.last_week / row.population * 1e5)
        cases = regions.named(row.region)
        view = forecast_view(ForecastScenario(**data_fields(cases, regions)))
        shown = {headline.key: headline for headline in view.summary().headlines}
        median, lower, upper = (
            format_amount(cases, getattr(row.forecast, name), rounded=True)
            for name in ("median", "lower", "upper")
        )
        assert shown["next-week"].value == median
        assert shown["next-week"].detail == f"95% range {lower} to {upper}"
        assert shown["incidence"].value == f"{row.incidence:,.1f}"
        change = f"{abs(row.trend.weekly_change):.0%}"
        words = {"rising": f"Up {change}", "falling": f"Down {change}", "flat": "About flat"}
        assert shown["trend"].value == words[row.trend.direction]
        assert row.alarm == series_alarms(found.prepared(row.region)).latest
    assert [row.trend.direction for row in found.rows[:2]] == ["rising", "falling"]


def test_regions_that_cannot_be_judged_say_why_and_do_not_stop_the_rest():
    regions = regions_of(
        usual=steady(20),
        outbreak=[*steady(20, seed=1), 70],
        new=[4],
        zeros=[0] * 60,
        stopped=weekly(steady(20), "2019-10-06"),
        monthly=replace(weekly([5, 6, 7]), step_days=30),
    )
    found = overview(replace(regions, problems={"unreadable": "No numbers."}, parts=()))
    rows = rows_of(found)
    assert (rows["usual"].alarm.status, rows["outbreak"].alarm.status) == ("clear", "alarm")
    assert (rows["new"].last_week, rows["new"].alarm.status) == (4, "untested")
    assert rows["new"].forecast is None and "at least 14" in rows["new"].notes[0]
    assert rows["zeros"].notes == ("Nothing but zeros has been reported.",)
    assert rows["stopped"].problem == "The reports end on 6 Oct 2019."
    assert math.isnan(rows["stopped"].last_week) and rows["stopped"].alarm is None
    assert "daily or weekly" in rows["monthly"].problem
    assert rows["unreadable"].problem == "No numbers."
    assert (found.tested, found.alarmed) == (3, 1)
    assert [item.row.region for item in found.attention] == ["outbreak"]


def test_a_region_that_reports_early_does_not_blank_the_others():
    early = weekly([*steady(20), 70], "2019-12-22")
    found = overview(regions_of(a=steady(20), b=steady(20, seed=1), early=early))
    assert found.date == DAY
    assert [row.alarm.status for row in found.rows] == ["clear", "clear", "alarm"]
    assert found.rows[2].flags == ("ahead",) and "22 Dec 2019" in found.rows[2].notes[-1]


def test_incomplete_weeks_give_no_all_clear(tmp_path):
    days = pd.date_range(end=DAY, periods=140)
    names = ["Whole", "Tapering", "Holed", "Lagging"]
    table = pd.DataFrame(np.random.default_rng(0).poisson(60, (140, 4)), days, names, dtype=float)
    table.iloc[-2:, 1], table.iloc[-3, 2], table.iloc[-2:, 3] = (9, 2), np.nan, np.nan
    found = overview(read(table, tmp_path))
    assert [row.alarm.status for row in found.rows] == ["clear", *["incomplete"] * 3]
    assert [row.flags[:1] for row in found.rows] == [(), ("incomplete",), ("gap",), ("behind",)]
    assert found.total.alarm.status == "incomplete"


def test_as_of_gives_what_the_file_of_that_day_gave(tmp_path):
    values = np.random.default_rng(2).poisson(30, (290, 3))
    values[-12:] *= 9
    table = pd.DataFrame(values, sundays(290), ["Aa", "Bb", "Cc"])
    day = table.index[-13] + pd.Timedelta(days=3)
    stepped_back = overview_table(overview(read(table, tmp_path), as_of=day))
    then = overview_table(overview(read(table.loc[:day], tmp_path)))
    pd.testing.assert_frame_equal(stepped_back, then)
    with pytest.raises(InputError, match="Choose a later day"):
        overview(read(table, tmp_path), as_of=pd.Timestamp("2001-01-01"))


def test_as_of_leaves_out_the_cases_that_were_reported_later():
    example, day = find_example("hus"), "2011-06-02"
    known = pd.read_csv(example.path).query("hospitalised > '2011-05-26' and reported <= @day")
    (row,) = overview(example.regions(), as_of=pd.Timestamp(day)).rows
    assert row.last_week == len(known) < row.nowcast.lower
    assert row.alarm.status != "clear"


def test_the_newport_outbreak_is_flagged_in_the_example():
    regions = find_example("salmonella").regions()
    quiet = overview(regions, as_of=pd.Timestamp("2011-10-09"))
    assert (quiet.attention, quiet.total.alarm.status) == ((), "clear")
    found = overview(regions, as_of=pd.Timestamp("2011-11-13"))
    assert [item.row.region for item in found.attention[:2]] == ["Berlin", "Hamburg"]
    assert (found.total.last_week, found.total.alarm_weeks) == (41, 2)
    assert rows_of(found)["Saxony"].flags == ("few_cases",)


@pytest.mark.parametrize("weeks", [0, 1, 2, 12])
def test_the_weeks_in_a_row_with_an_alarm(weeks):
    (row,) = overview(regions_of(a=[10] * 260 + [40] * weeks)).rows
    assert row.alarm_weeks == weeks


def test_many_alarms_are_called_one_wave():
    for raised, is_wave in ((2, False), (6, True)):
        values = {f"r{i}": [10] * 230 + [40 if i < raised else 10] for i in range(8)}
        found = overview(regions_of(**values))
        assert (found.alarmed, found.is_widespread) == (raised, is_wave)
        assert any("one wave" in note for note in found.notes) == is_wave


def test_an_alarm_that_last_year_had_too_is_called_seasonal_and_ranks_lower():
    again = [10] * 20 + [95] + [10] * 49 + [90]
    found = overview(regions_of(again=again, first=[10] * 70 + [50]))
    assert [row.flags for row in found.rows] == [("seasonal",), ()]
    assert [item.row.region for item in found.attention] == ["first", "again"]


@pytest.mark.parametrize(("last", "named"), [("2020-01-05", []), ("2020-02-09", ["a"])])
def test_the_rise_after_the_holidays_needs_no_attention(last, named):
    found = overview(regions_of(last, a=[*steady(1000), 600, 1000]))
    assert found.rows[0].trend.direction == "rising"
    assert [item.row.region for item in found.attention] == named


def test_one_case_of_a_disease_that_was_long_absent_needs_attention():
    places = regions_of(cholera=[1, *[0] * 200, 1], mumps=[0, 0, 0, 1] * 50, plague=[1, *[0] * 99])
    found = overview(replace(places, column="disease", parts=()))
    assert [(a.row.region, a.reasons) for a in found.attention] == [("cholera", ("first_cases",))]
    assert overview(places).attention == ()
