import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epidash.errors import InputError
from epidash.inference.forecasting.ensemble import forecast
from epidash.inference.ranges import by_week

pytestmark = pytest.mark.filterwarnings("error")
WEEKDAYS = np.array([0.5, 1.3, 1.4, 1.3, 1.2, 0.9, 0.4])


def dated(values):
    """Starts on a Monday."""
    return pd.Series(values, pd.date_range("2021-03-01", periods=len(values)), dtype=float)


def reported(level=1000, rate=0.0, pattern=WEEKDAYS, days=112):
    expected = level * np.exp(rate * (np.arange(days) - days + 1)) * np.resize(pattern, days)
    return dated(np.random.default_rng(1).poisson(expected))


def week_ahead(daily, week=1):
    return by_week(forecast(daily, 7 * week).samples).iloc[-1]


def test_samples_have_a_row_for_each_following_date_and_depend_only_on_the_seed():
    daily = reported()
    samples = forecast(daily, 10).samples
    assert samples.index.equals(pd.date_range("2021-06-21", periods=10))
    assert samples.equals(forecast(daily.iloc[::-1], 10, seed=0).samples)
    assert samples.equals(forecast(daily, 28).samples.iloc[:10])
    assert not samples.equals(forecast(daily, 10, seed=1).samples)
    assert daily.equals(reported())


def test_plain_and_text_dates_give_the_same_paths_and_day_numbers_lack_only_the_calendar():
    daily = reported()
    paths = forecast(daily, 3).samples.to_numpy()
    for index in (daily.index.date, daily.index.strftime("%Y-%m-%d")):
        assert (forecast(daily.set_axis(index), 3).samples.to_numpy() == paths).all()
    numbered = forecast(daily.set_axis(range(5, 117)), 3).samples
    assert numbered.index.tolist() == [117, 118, 119]
    assert numbered.median(axis=1).to_numpy() == pytest.approx(np.median(paths, axis=1), rel=0.02)


@pytest.mark.parametrize("days", [14, 30, 112])
def test_a_steady_series_is_expected_to_stay_steady(days):
    assert week_ahead(reported(days=days), 4).median() == pytest.approx(7000, rel=0.2)


@pytest.mark.parametrize("rate", [-0.06, 0.03, 0.1])
def test_steady_growth_is_followed_and_stays_within_the_95_percent_range(rate):
    daily = reported(rate=rate)
    weeks = by_week(forecast(daily, 14).samples)
    truth = (
        (1000 * np.exp(rate * np.arange(1, 15)) * np.tile(WEEKDAYS, 2)).reshape(2, 7).sum(axis=1)
    )
    assert weeks.iloc[0].median() == pytest.approx(truth[0], rel=0.2)
    assert (weeks.quantile(0.025, axis=1) < truth).all()
    assert (weeks.quantile(0.975, axis=1) > truth).all()


@pytest.mark.parametrize("pattern", [WEEKDAYS, [3, 1, 1, 1, 1, 0, 0], [0, 0, 7, 0, 0, 0, 0]])
def test_the_weekday_pattern_carries_on(pattern):
    result = forecast(reported(pattern=pattern), 7)
    assert result.samples.median(axis=1).to_numpy() == pytest.approx(
        1000 * np.array(pattern), rel=0.1, abs=10
    )
    assert result.notes == ()


@pytest.mark.parametrize(
    "shares, note",
    [
        ([-350, 1, 1], "corrections"),
        ([-350], "corrections"),
        ([0, 0, 3, 1], "missed or delayed"),
        ([0.1, 1, 1], "missed or delayed"),
        ([40, 1, 1], "backlogs"),
        ([0, 0], "incomplete"),
        ([0] * 7, "incomplete"),
        ([0.9, 0.7, 0.4, 0.1], "incomplete"),
    ],
)
def test_a_fault_in_the_last_days_is_named_and_hardly_moves_the_forecast(shares, note):
    daily = reported(pattern=np.ones(7))
    daily.iloc[-len(shares) :] *= shares
    assert any(note in text for text in forecast(daily, 14).notes)
    assert week_ahead(daily, 2).median() == pytest.approx(7000, rel=0.15)


def test_a_backlog_may_follow_silent_days():
    daily = reported(pattern=np.ones(7))
    daily.iloc[-2:] = 0
    low, high = forecast(daily, 1).samples.iloc[0].quantile([0.2, 0.8])
    assert (low, high) == pytest.approx((1000, 3000), rel=0.15)


def test_missing_dates_are_unknown_rather_than_zero_and_widen_the_range():
    whole = reported()
    gappy = whole.drop(whole.index[-9:-1])
    assert week_ahead(gappy).median() == pytest.approx(7000, rel=0.1)
    assert (
        week_ahead(whole.mask(whole.index > whole.index[-8])).std() > 1.5 * week_ahead(whole).std()
    )


def test_weekly_totals_spread_evenly_still_show_their_growth():
    weekly = dated(np.repeat(reported(rate=0.04).to_numpy().reshape(-1, 7).mean(axis=1), 7))
    assert week_ahead(weekly).median() / weekly.iloc[-7:].sum() == pytest.approx(np.exp(0.28), 0.1)


def test_an_erratic_past_widens_the_range():
    calm = reported()
    swings = np.repeat(np.resize([1, 1.8, 2.5, 1.2, 0.6], 13), 7)
    erratic = calm * np.append(swings, np.ones(21))
    assert np.log(week_ahead(erratic, 2)).std() > 1.5 * np.log(week_ahead(calm, 2)).std()


def test_after_an_outbreak_has_ended_none_is_likely_but_some_are_possible():
    week = week_ahead(dated([30] * 20 + [10] * 10 + [2] * 10 + [0] * 60), 2)
    assert week.median() <= 1
    assert 1 <= week.quantile(0.99) < 50


def test_an_outbreak_out_of_nothing_is_taken_seriously_and_flagged():
    daily = dated([0] * 40 + [20, 45, 90, 80])
    assert week_ahead(daily).median() > daily.sum()
    assert "surged only lately" in forecast(daily, 7).notes[-1]


def test_the_turn_of_the_year_widens_the_range_and_says_so():
    summer = reported()
    winter = summer.set_axis(pd.date_range(end="2021-12-20", periods=len(summer)))
    assert "turn of the year" in forecast(winter, 7).notes[0]
    assert week_ahead(winter).std() > week_ahead(summer).std()


@pytest.mark.parametrize("level", [5, 500])
def test_ranges_hold_on_simulated_epidemics_whose_growth_wanders(level):
    random, held = np.random.default_rng(level), []
    for _ in range(60):
        growth = np.convolve(random.normal(0, 0.008, 200), 0.95 ** np.arange(60), "valid")[:126]
        log_level = growth.cumsum() - growth.cumsum()[:98].mean()
        expected = (
            level * np.exp(log_level) * np.resize(WEEKDAYS, 126) * random.gamma(25, 0.04, 126)
        )
        counts = random.poisson(expected)
        weeks = by_week(forecast(dated(counts[:98]), 28).samples)
        lower, upper = np.quantile(weeks, [0.1, 0.9], axis=1)
        truth = counts[98:].reshape(4, 7).sum(axis=1)
        held.append((lower <= truth) & (truth <= upper))
    assert 0.72 <= np.mean(held) <= 0.95


_COUNTS = st.one_of(st.just(0), st.just(np.nan), st.integers(-5, 30), st.floats(-1e6, 1e9))


@settings(max_examples=80)
@given(st.lists(st.tuples(_COUNTS, st.sampled_from([1, 1, 2, 7, 20])), min_size=5, max_size=40))
def test_any_series_gets_bounded_counts_or_a_message(runs):
    daily = dated(np.repeat(*zip(*runs, strict=True)))
    try:
        samples = forecast(daily, 28).samples
    except InputError:
        assert daily.iloc[-120:].count() < 14 or daily.iloc[-22:].isna().all() or daily.max() <= 0
        return
    assert (samples >= 0).all(axis=None)
    assert samples.median(axis=1).max() <= 50 * (daily.max() + 1)
    assert samples.quantile(0.975, axis=1).max() <= 1000 * (daily.max() + 1)


@pytest.mark.parametrize(
    "daily, days, message",
    [
        (dated([5] * 13), 7, "at least 14"),
        (dated([0] * 60), 7, "no cases"),
        (dated([5] * 30 + [np.nan] * 22), 7, "without a usable count"),
        (dated([5] * 30 + [np.inf]), 7, "ten billion"),
        (dated([5] * 200).iloc[::7], 7, "Spread each total"),
        (pd.concat([dated([5] * 30)] * 2), 7, "several counts"),
        (pd.Series(["a"] * 30), 7, "must be numbers"),
        (pd.Series(5, [f"{day}/3/2021" for day in range(1, 30)]), 7, "Index the counts"),
        ([5] * 30, 7, "pandas Series"),
        (dated([5] * 30), 0, "whole number of days"),
        (dated([5] * 30), 2.5, "whole number of days"),
        (dated([5] * 30), 57, "whole number of days"),
    ],
)
def test_unusable_input_gets_a_message_that_says_what_is_needed(daily, days, message):
    with pytest.raises(InputError, match=message):
        forecast(daily, days)
