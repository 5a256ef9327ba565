"""Forecasts of what is not counted in whole people, and of steady series."""

import numpy as np
import pandas as pd
import pytest

import epidash
from epidash.cases import CaseSeries
from epidash.errors import InputError
from epidash.inference.forecasting.backtest import backtest
from epidash.inference.ranges import by_week

RANDOM = np.random.default_rng(4)
RATES = (6 * np.exp(np.sin(np.arange(20) / 4) + RANDOM.normal(0, 0.1, 20))).round(2)


def weekly(values, **description):
    index = pd.date_range("2025-01-05", periods=len(values), freq="7D", name="date")
    frame = pd.DataFrame({"new_cases": np.asarray(values, float)}, index)
    return CaseSeries(name="Town", frame=frame, step_days=7, **description)


@pytest.mark.parametrize("last", [RATES[9], RATES[9] / 8], ids=["complete", "incomplete"])
def test_a_forecast_does_not_depend_on_the_people_that_a_rate_refers_to(last):
    rates = np.append(RATES[:9], last)
    large = epidash.forecast(weekly(rates, unit="rate", per=100_000), 14)
    small = epidash.forecast(weekly(rates / 100, unit="rate", per=1000), 14)
    np.testing.assert_allclose(100 * small.samples, large.samples, rtol=1e-5, atol=1e-9)
    assert small.notes == large.notes
    assert bool(large.notes) == (last != RATES[9])


def test_a_small_smooth_rate_is_neither_rounded_nor_as_unsure_as_so_few_people():
    rates = [0.60, 0.61, 0.59, 0.60, 0.62, 0.60, 0.59, 0.61, 0.60, 0.60]
    week = epidash.forecast(weekly(rates).daily(), 7, unit="rate").samples.sum()
    lower, median, upper = week.quantile([0.025, 0.5, 0.975])
    assert 0.35 < lower < median < upper < 1
    assert median == pytest.approx(0.6, rel=0.05)


def test_a_percentage_is_forecast_as_a_level_of_at_most_100():
    samples = epidash.forecast(weekly([40, 48, 57, 66, 75, 84, 92], unit="percent"), 14).samples
    assert samples.max(axis=None) == 100
    assert 85 < by_week(samples, "level").iloc[0].median() <= 100


def test_a_viral_load_may_exceed_the_people_on_earth():
    samples = epidash.forecast(weekly([3e12, 3.2e12, 2.9e12, 3e12] * 3, unit="other"), 7).samples
    assert samples.mean().median() == pytest.approx(3e12, rel=0.1)


def test_ranges_hold_for_the_rate_of_an_unknown_number_of_people():
    random, held = np.random.default_rng(0), []
    for people in (0.5, 5, 50):
        level = 10 * np.exp(random.normal(0, 0.12, 45).cumsum())
        daily = weekly(random.poisson(level * people) / people).daily()
        held.append(backtest(daily, 1, range(69, 300, 7), form="rate").summary()["held_95"][1])
    assert 0.88 <= np.mean(held) <= 0.99


@pytest.mark.parametrize("count", [3, 20, 500])
@pytest.mark.parametrize("steady_days", [21, 60])
def test_a_series_that_has_become_steady_is_forecast_steady(count, steady_days):
    daily = pd.Series(np.append(np.linspace(0, count, 14).round(), [count] * steady_days))
    assert epidash.forecast(daily, 7).samples.sum().median() == pytest.approx(7 * count, rel=0.1)


@pytest.mark.parametrize(
    "unit, remedy", [("rate", "Give the population"), ("percent", "change the unit")]
)
def test_what_needs_counts_says_so_with_the_remedy(unit, remedy):
    cases = weekly(RATES, unit=unit, per=100_000, disease="influenza")
    with pytest.raises(InputError, match=remedy):
        epidash.rt(cases)
    for model in ("sir", "sir-linear"):
        with pytest.raises(InputError, match=remedy):
            epidash.fit(cases, model)


def test_a_fit_of_a_rate_is_that_of_its_counts():
    options = {"population": 2e6, "changes": (), "profile": False, "parameters": {"gamma": 0.2}}
    of_rate = epidash.fit(weekly(RATES, unit="rate", per=100_000), "sir", **options)
    of_counts = epidash.fit(weekly(20 * RATES), "sir", **options)
    assert of_rate.r0.estimate == pytest.approx(of_counts.r0.estimate, rel=1e-4)
