import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash import CaseSeries, Forecast, InputError, forecast, forecast_weeks, hubverse_table
from epidash.cases import find_example
from epidash.inference.forecasting.calendar_weeks import week_name
from epidash.inference.preparation.final_counts import final_totals
from epidash.inference.preparation.series import PreparedSeries, up_to

WEDNESDAY = "2024-06-12"


def steady(last=WEDNESDAY, step=1, level=100, **facts):
    index = pd.date_range(end=last, periods=70, freq=f"{step}D", name="date", unit="us")
    counts = np.random.default_rng(0).poisson(level, len(index)).astype(float)
    frame = pd.DataFrame({"new_cases": counts}, index)
    return CaseSeries(name="Town", frame=frame, step_days=step, **facts)


@pytest.mark.parametrize("last", pd.date_range("2024-06-09", periods=7))
@pytest.mark.parametrize(("calendar", "rule"), [("iso", "W-SUN"), ("mmwr", "W-SAT")])
def test_weeks_are_those_of_pandas_over_the_reports_and_the_paths(last, calendar, rule):
    cases = steady(last)
    ahead = forecast(cases, 14).samples
    reported = pd.DataFrame(np.tile(cases.frame.to_numpy(), ahead.shape[1]), cases.frame.index)
    expected = pd.concat([reported, ahead]).resample(rule).sum().loc[ahead.index[0] :].iloc[:2]
    weeks = forecast_weeks(cases, 2, calendar=calendar).samples
    assert list(weeks.index) == list(expected.index)
    np.testing.assert_array_equal(weeks, expected)


def test_a_level_is_averaged_over_the_reported_and_the_forecast_days():
    cases = steady(level=30, unit="percent")
    total = cases.frame["new_cases"].iloc[-3:].sum() + forecast(cases, 4).samples.sum()
    np.testing.assert_allclose(forecast_weeks(cases, 1, calendar="iso").samples.iloc[0], total / 7)


@pytest.mark.parametrize("late", [2, 5])
def test_incomplete_days_are_forecast_and_not_taken_as_known(late):
    cases = steady()
    whole = forecast_weeks(cases, 1, calendar="iso").samples.iloc[0]
    cases.frame.iloc[-late:] = 10
    week = forecast_weeks(cases, 1, calendar="iso", incomplete_days=late).samples.iloc[0]
    assert week.median() == pytest.approx(700, rel=0.07)
    assert week.std() > whole.std()


def test_a_week_has_no_less_than_its_incomplete_days_have_reported():
    cases = steady()
    cases.frame.iloc[-1] = 5000
    week = forecast_weeks(cases, 1, calendar="iso", incomplete_days=1).samples.iloc[0]
    assert week.min() >= cases.frame["new_cases"].iloc[-3:].sum()


def test_the_days_of_a_nowcast_enter_with_its_draws():
    cases = steady("2024-06-15", usual_delay=1.0)
    prepared = PreparedSeries(cases=cases)
    assert not prepared.nowcasted.left_out
    week = forecast_weeks(cases, 1, calendar="iso").samples.iloc[0]
    past, nowcast = week - forecast(cases, 1).samples.iloc[0], final_totals(prepared, 6).iloc[-1]
    assert past.mean() == pytest.approx(nowcast.mean(), rel=0.01)
    assert past.std() == pytest.approx(nowcast.std(), rel=0.1)
    assert past.mean() > 1.05 * cases.frame["new_cases"].iloc[-6:].sum()


def test_the_outbreak_s_running_week_allows_for_its_late_reports():
    cases = up_to(find_example("hus").read(), pd.Timestamp("2011-06-02"))
    final = find_example("hus").read().frame.loc["2011-05-30":"2011-06-05", "new_cases"].sum()
    week = forecast_weeks(cases, 1, calendar="iso").samples.loc["2011-06-05"]
    assert week.quantile(0.025) < final < week.quantile(0.975)


def test_a_day_without_a_report_is_no_zero():
    cases = steady()
    cases.frame.iloc[-2] = np.nan
    result = forecast_weeks(cases, 1, calendar="iso")
    assert result.samples.iloc[0].median() == pytest.approx(700, rel=0.07)
    assert any("no report" in note for note in result.notes)


def test_weekly_counts_keep_their_own_weeks():
    sundays = steady("2024-06-09", step=7)
    own = forecast_weeks(sundays).samples
    pd.testing.assert_frame_equal(forecast_weeks(sundays, calendar="iso").samples, own)
    with pytest.raises(InputError, match="ends on 9 Jun 2024, but that MMWR week ends on 8 Jun"):
        forecast_weeks(sundays, calendar="mmwr")
    as_totals = replace(sundays, step_days=1, since_previous=("new_cases",))
    with pytest.raises(InputError, match="cannot be split"):
        forecast_weeks(as_totals, calendar="mmwr")


def test_bad_requests_are_refused():
    cases = steady()
    with pytest.raises(InputError, match="need dates"):
        forecast_weeks(replace(cases, frame=cases.frame.reset_index(drop=True)), calendar="iso")
    with pytest.raises(InputError, match="“iso” or “mmwr”"):
        forecast_weeks(cases, calendar="epi")
    with pytest.raises(InputError, match="from 1 to 8"):
        forecast_weeks(cases, 9)


def test_weeks_are_named_as_their_calendars_do():
    for sunday in pd.date_range("2014-12-07", "2027-01-31", freq="7D"):
        assert week_name(sunday) == sunday.strftime("%G-W%V")
    # FluSight's instructions give the week to 18 November 2023 as week 46.
    assert week_name(pd.Timestamp("2023-11-18")) == "2023-W46"
    # 2014 had 53 MMWR weeks, but 52 ISO weeks.
    assert week_name(pd.Timestamp("2015-01-03")) == "2014-W53"


def uniform(first, step=7):
    """Two weeks whose paths are 1 to 1,000, and twice that."""
    index = pd.date_range(first, periods=2, freq=f"{step}D")
    return Forecast(pd.DataFrame(np.outer([1, 2], np.arange(1, 1001)), index), ())


def test_the_hubverse_table_has_flusight_s_columns_and_quantiles():
    table = hubverse_table({"01": uniform("2023-11-18"), "US": uniform("2023-11-11")}, "wk inc")
    assert list(table) == [
        *("reference_date", "target", "horizon", "target_end_date", "location"),
        *("output_type", "output_type_id", "value"),
    ]
    assert set(table["reference_date"]) == {pd.Timestamp("2023-11-18")}
    days = (table["target_end_date"] - table["reference_date"]).dt.days
    assert (days == 7 * table["horizon"]).all()
    weeks = table.groupby(["location", "horizon"])
    assert list(weeks.groups) == [("01", 0), ("01", 1), ("US", -1), ("US", 0)]
    second, per_mille = weeks.get_group(("01", 1)), [10, 25, *range(50, 951, 50), 975, 990]
    assert second["output_type_id"].tolist() == [level / 1000 for level in per_mille]
    assert second["value"].tolist() == [2 * level for level in per_mille]


def test_the_hubverse_table_takes_only_weeks_that_end_on_the_reference_date_s_weekday():
    saturdays = {"A": uniform("2023-11-18")}
    later = hubverse_table(saturdays, "wk inc", reference_date=dt.date(2023, 11, 25))
    assert set(later["horizon"]) == {-1, 0}
    with pytest.raises(InputError, match="another weekday"):
        hubverse_table(saturdays | {"B": uniform("2023-11-19")}, "wk inc")
    with pytest.raises(InputError, match="by weeks"):
        hubverse_table({"A": uniform("2023-11-18", step=1)}, "wk inc")
