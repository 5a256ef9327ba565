import io

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def steady(tmp_path):
    path = tmp_path / "town.csv"
    counts = [96, 104, 99, 101, 103, 97] * 10
    dates = pd.date_range("2021-03-01", periods=60)
    pd.DataFrame({"date": dates, "new_cases": counts}).to_csv(path, index=False)
    return str(path)


def table(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_rt_of_a_steady_series_is_one(cli, steady):
    rows = table(cli("rt", steady, "--si-mean", "4", "--si-sd", "2"))
    assert list(rows) == ["date", "mean", "lower", "upper", "lower_wide", "upper_wide", "nowcast"]
    assert rows["date"].iloc[[0, -1]].tolist() == ["2021-03-08", "2021-04-29"]
    assert rows["mean"].iloc[-1] == pytest.approx(1, abs=0.01)


def test_rt_adds_incidence_and_rkis_r_on_request(cli, steady):
    rows = table(
        cli("rt", steady, "--disease", "measles", "--indicators", "--population", "200000")
    )
    assert rows["incidence_7d"].iloc[-1] == 697 / 2
    assert rows["rki_r"].iloc[-2] == pytest.approx(1, abs=0.01)


def test_forecast_prints_nested_ranges_for_each_day_or_week(cli, steady):
    days = table(cli("forecast", steady, "--days", "10"))
    assert days["date"].iloc[[0, -1]].tolist() == ["2021-04-30", "2021-05-09"]
    order = ["lower_95", "lower_80", "lower_50", "median", "upper_50", "upper_80", "upper_95"]
    assert (days[order].diff(axis=1).iloc[:, 1:] > 0).all(axis=None)
    weeks = table(cli("forecast", steady, "--weekly"))
    assert weeks["median"].to_numpy() == pytest.approx([700] * 4, rel=0.1)


def test_the_peak_is_one_row_whose_withheld_parts_are_blank(cli):
    result = cli("forecast", "ternopil", "--peak")
    (row,) = table(result).to_dict("records")
    assert row["highest_value"] > 185
    assert np.isnan([row["chance_passed"], row["week_median"], row["height_upper_80"]]).all()
    assert "too little past" in result.stderr
    assert cli("forecast", "ternopil", "--peak", "--backtest").exit_code == 2


def test_the_backtest_has_a_row_for_each_week_ahead(cli, steady):
    rows = table(cli("forecast", steady, "--days", "14", "--backtest"))
    assert rows["weeks_ahead"].tolist() == [1, 2]
    assert rows["held_95"].tolist() == [1, 1]


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["rt"], "serial interval"),
        (["rt", "--si-mean", "0.5", "--si-sd", "1"], "mean above 1 day"),
        (["rt", "--disease", "sars", "--incomplete-days", "99"], "more than a week"),
        (["forecast", "--days", "400"], "from 1 to 56"),
        (["forecast", "--days", "3", "--weekly"], "at least 7 days"),
        (["forecast", "--incomplete-days", "50"], "at least 14"),
    ],
)
def test_bad_requests_exit_with_status_2_and_a_remedy(cli, steady, arguments, message):
    result = cli(arguments[0], steady, *arguments[1:])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
