import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epidash.cases import CaseSeries
from epidash.errors import InputError
from epidash.inference.forecasting.backtest import Backtest, backtest_prepared, baseline_quantiles
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.inference.rt import indicators, rt, rt_table
from epidash.inference.scores import HUB_LEVELS, weighted_interval_score
from epidash.models.diseases import SerialInterval

pytestmark = pytest.mark.filterwarnings("error")
INTERVAL = SerialInterval(4.7, 2.9)


def series(values, step_days=1, **details):
    index = pd.date_range("2021-03-01", periods=len(values), freq=f"{step_days}D", name="date")
    frame = pd.DataFrame({"new_cases": values}, index, dtype=float)
    return CaseSeries(name="Town", frame=frame, step_days=step_days, **details)


def growing(rate, days=84, level=1000):
    return np.random.default_rng(3).poisson(level * np.exp(rate * np.arange(days))).astype(float)


@pytest.mark.parametrize("with_gaps", [False, True])
def test_changing_later_data_never_changes_an_earlier_forecast(with_gaps):
    counts = growing(0.02)
    if with_gaps:  # a running total, reported every third day
        counts[np.arange(84) % 3 != 2] = np.nan
    changed = counts.copy()
    changed[58:] *= 5
    first, second = (
        backtest_prepared(PreparedSeries(cases=series(values, since_previous=("new_cases",))), 2)
        for values in (counts, changed)
    )
    assert first.targets["origin"].equals(second.targets["origin"])
    earlier = first.targets["origin"] < pd.Timestamp("2021-03-01") + pd.Timedelta(days=58)
    assert earlier.sum() >= 8
    assert (first.quantiles[earlier] == second.quantiles[earlier]).all()
    assert (first.quantiles[~earlier] != second.quantiles[~earlier]).any()


def test_a_past_forecast_is_the_one_that_the_data_up_to_then_gives():
    cases = series(growing(0.02))
    past = backtest_prepared(PreparedSeries(cases=cases), 1)
    then = forecast_prepared(PreparedSeries(cases=up_to(cases, past.targets["origin"].iloc[-1])), 7)
    assert past.quantiles[-1, 11] == then.samples.sum().median()
    assert past.targets["observed"].iloc[-1] == cases.frame["new_cases"].iloc[-7:].sum()


def test_on_steady_growth_the_forecast_beats_the_baseline():
    summary = backtest_prepared(PreparedSeries(cases=series(growing(0.03))), 2).summary()
    assert summary["forecasts"].tolist() == [9, 8]
    assert (summary["relative_score"] < 0.6).all()


def test_the_baseline_is_the_last_week_give_or_take_past_changes():
    quantiles = baseline_quantiles(np.repeat([100.0, 110, 100, 110], 7), 2)
    assert quantiles[:, 11] == pytest.approx([770, 770])
    assert quantiles[:, [0, -1]].ravel() == pytest.approx([700, 840, 630, 910])


@pytest.mark.parametrize("rate", [-0.04, 0.05])
def test_r_from_weekly_counts_matches_r_from_their_days(rate):
    counts = growing(rate, level=1e5)
    daily = rt_table(PreparedSeries(cases=series(counts)), INTERVAL)
    weeks = series(counts.reshape(-1, 7).sum(axis=1), 7, date_marks="start")
    weekly = rt_table(PreparedSeries(cases=weeks), INTERVAL)
    assert (weekly.index.day_of_week == 6).all()
    later = weekly.index[2:]
    assert weekly["mean"][later].to_numpy() == pytest.approx(daily["mean"][later], rel=0.01)


def test_incidence_is_the_last_weeks_cases_per_100_000():
    last = indicators(PreparedSeries(cases=series([20] * 30, population=50_000))).iloc[-1]
    assert (last["cases_7d"], last["incidence_7d"]) == (140, 280)


@pytest.mark.parametrize(
    "rate, direction, days", [(0.05, "rising", 13.86), (-0.07, "falling", 9.9)]
)
def test_doubling_and_halving_times_are_those_of_the_exponential(rate, direction, days):
    growth = recent_growth(PreparedSeries(cases=series(growing(rate, 42, 1e5))))
    assert (growth.direction, growth.may_be_chance) == (direction, False)
    assert growth.doubling_days == pytest.approx(days, rel=0.03)
    assert growth.lower < rate < growth.upper


def test_chance_is_not_called_a_trend():
    assert recent_growth(PreparedSeries(cases=series(growing(0)))).direction == "flat"
    assert recent_growth(PreparedSeries(cases=series([1, 0, 0] * 9))).direction == "unclear"
    few = recent_growth(
        PreparedSeries(cases=series([1, 0, 1, 1, 0, 1, 1] * 4 + [2, 1, 0, 2, 1, 1, 2]))
    )
    assert (few.direction, few.may_be_chance) == ("rising", True)


def test_incomplete_days_are_left_out_of_every_figure_unless_the_user_vouches_for_them():
    counts = growing(0)
    counts[-3:] *= [0.6, 0.3, 0.05]
    detected, trusted = (PreparedSeries(cases=series(counts), incomplete_days=n) for n in (None, 0))
    assert rt_table(detected, INTERVAL)["mean"].iloc[-1] == pytest.approx(1, abs=0.03)
    assert indicators(detected)["cases_7d"].iloc[-1] == pytest.approx(7000, rel=0.03)
    assert recent_growth(detected).direction == "flat"
    assert "incomplete" in rt(detected.cases, "covid-19").attrs["notes"][0]
    assert rt_table(trusted, INTERVAL)["mean"].iloc[-1] < 0.85


def test_the_opening_total_of_a_cumulative_file_is_not_a_days_cases():
    prepared = PreparedSeries(
        cases=series([90_000, *growing(0, 30)], since_previous=("new_cases",))
    )
    assert prepared.daily.max() < 1200


def test_no_path_infects_more_people_than_there_are():
    samples = forecast_prepared(
        PreparedSeries(cases=series(growing(0.1, 30, 10), population=3000)), 28
    ).samples
    assert samples.sum().max() == 3000 - growing(0.1, 30, 10).sum()
    unlimited = forecast_prepared(
        PreparedSeries(cases=series(growing(0.1, 30, 10), population=1e300)), 28
    ).samples
    assert unlimited.sum().max() > 3000


@pytest.mark.parametrize(
    "cases, message",
    [
        (series([9] * 12, 30), "daily or weekly"),
        (series([0] * 40), "no new cases"),
        (series([90] * 40, population=1000), "Correct the population"),
    ],
)
def test_unsuitable_series_get_a_message(cases, message):
    with pytest.raises(InputError, match=message):
        forecast_prepared(PreparedSeries(cases=cases), 7)


def test_the_trends_interval_is_that_of_a_ratio_of_two_counts():
    prepared = PreparedSeries(
        cases=series([*[19, 20, 21] * 25, 19, 21, 29, 31, 30, 29, 31, 30, 30])
    )
    growth = recent_growth(prepared)
    before, last = growth.reported
    assert growth.weekly_change == pytest.approx(last / before - 1, rel=0.01)
    # The past was steadier than chance, so only Poisson's error is left.
    error = np.sqrt(1 / before + 1 / last) / 7
    assert growth.upper - growth.rate == pytest.approx(stats.norm.ppf(0.975) * error, rel=0.01)


def test_a_backlog_is_left_out_of_the_trend_and_a_fall_that_it_hides_has_no_direction():
    counts = growing(-0.03)
    plain = PreparedSeries(cases=series(counts))
    counts[-4] += 400
    distorted = PreparedSeries(cases=series(counts))
    assert recent_growth(distorted).rate == pytest.approx(recent_growth(plain).rate, abs=0.005)
    assert (recent_growth(plain).has_direction, plain.has_backlog()) == (True, False)
    assert (recent_growth(distorted).has_direction, distorted.has_backlog()) == (False, True)


def test_weeks_are_counted_back_from_the_last_day_and_totals_are_no_single_days():
    weeks = PreparedSeries(cases=series(np.arange(17)), incomplete_days=1).weeks()
    assert weeks.to_dict("list") == {"cases": [42, 91], "complete": [True, False]}
    weekly = PreparedSeries(cases=series([70, 77, 84, 91], 7))
    assert weekly.single_days().isna().all()
    assert indicators(weekly)["rki_r"].isna().all()


def test_the_forecast_and_its_backtest_leave_out_the_days_that_the_user_names():
    counts = growing(0)
    counts[-3:] *= 0.8
    prepared = PreparedSeries(cases=series(counts), incomplete_days=3)
    assert "from 21 May 2021 on" in forecast_prepared(prepared, 1).notes[0]
    past = backtest_prepared(prepared, 2)
    assert past.targets["week_end"].max() == pd.Timestamp("2021-05-16")
    scores = weighted_interval_score(past.quantiles, past.targets["observed"])
    assert past.targets["score"].to_numpy() == pytest.approx(scores)


def test_a_backtests_summary_counts_the_outcomes_within_each_range():
    targets = pd.DataFrame({"observed": [0.5, 0.8, 0.95, 0.99], "score": [1, 1, 1, 3]})
    targets = targets.assign(weeks_ahead=1, baseline_score=2)
    summary = Backtest(targets, np.tile(HUB_LEVELS, (4, 1))).summary()
    assert summary.loc[1].tolist() == [4, 0.75, 0.25, 0.75]
