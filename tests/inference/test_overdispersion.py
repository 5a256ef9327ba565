import numpy as np
import pandas as pd
import pytest

import epidash
from benchmarks.rt_interval import as_series, coverage
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.overdispersion import excess_variance
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.rt import cori_rt, rt_table
from epidash.models.diseases import SerialInterval


def weekly_ratios(noise, seed=0):
    """Log ratios of weeks that err independently, so that their variance is twice `noise`²."""
    ratios = np.full(7 * 1500, np.nan)
    ratios[::7] = np.diff(np.random.default_rng(seed).normal(0, noise, 1501))
    return ratios


@pytest.mark.parametrize("chance", [1e-6, 0.02])
def test_the_excess_is_the_variance_beyond_chance_and_a_little_more(chance):
    ratios = weekly_ratios(0.2)
    excess = excess_variance(ratios, np.full(ratios.size, chance), every=7)[350::7].mean()
    assert 0.9 < excess / (2 * 0.2**2 - chance) < 1.3


def test_poisson_chance_is_not_counted_twice():
    ratios = weekly_ratios(0.2)
    assert np.median(excess_variance(ratios, np.full(ratios.size, 0.08), every=7)) < 0.01


def test_a_steady_turn_adds_nothing_and_later_days_change_nothing():
    ratios = weekly_ratios(0.1)[:700]
    chance = np.full(700, 1e-3)
    excess = excess_variance(ratios, chance, every=7)
    assert excess_variance(ratios + np.linspace(1, -1, 700), chance, 7) == pytest.approx(excess)
    assert excess_variance(ratios[:300], chance[:300], 7) == pytest.approx(excess[:300])


def test_the_plain_columns_stay_coris_and_the_wide_ones_enclose_them():
    daily = pd.Series(np.random.default_rng(0).negative_binomial(5, 0.01, 90), dtype=float)
    table = epidash.rt(daily, si_mean=4.7, si_sd=2.9, incomplete_days=0)
    plain = cori_rt(daily, SerialInterval(4.7, 2.9).weights()).drop(columns="cases")
    np.testing.assert_allclose(table[plain.columns], plain)
    assert (table["lower_wide"] < table["lower"]).all()
    assert (table["upper_wide"] > table["upper"]).all()


def test_only_the_wide_interval_holds_the_r_of_a_noisy_renewal_process():
    held = coverage("Both", runs=80, seed=2)
    assert held["plain"] < 0.6
    assert 0.88 <= held["wide"] < 1


@pytest.mark.parametrize(("third_last", "is_chance"), [(92, False), (600, True)])
def test_a_rise_among_uneven_weeks_is_no_chance_if_it_carries_on_a_steep_one(third_last, is_chance):
    weeks = np.array([30, 45, 28, 48, 30, 44, 28, 46, 45, third_last, 284, 591])
    cases = as_series(np.repeat(weeks / 7, 7), step=7)
    growth = recent_growth(PreparedSeries(cases=cases, incomplete_days=0))
    assert growth.lower < 0
    assert growth.may_be_chance == is_chance


def test_r_does_not_exclude_1_while_the_trend_may_be_chance():
    random, unsure = np.random.default_rng(0), 0
    for rise in np.linspace(1.02, 1.7, 35):
        mean = np.append(np.full(60, 300), np.full(10, 300 * rise))
        prepared = PreparedSeries(cases=as_series(random.poisson(mean)), incomplete_days=0)
        if recent_growth(prepared).may_be_chance:
            unsure += 1
            assert rt_table(prepared, SerialInterval(6.5, 4))["lower_wide"].iloc[-1] <= 1
    assert 3 < unsure < 35


@pytest.mark.parametrize(
    ("last_four", "is_chance"),
    [((120, 450, 680, 1390), False), ((700, 450, 680, 1390), True), ((120, 450, 1300, 1390), True)],
)
def test_a_third_rise_in_a_row_is_no_chance_unless_it_has_petered_out(last_four, is_chance):
    weeks = np.array([12, 6, 14, 8, 20, 10, 40, 35, 80, 130, 270, 135, *last_four])
    cases = as_series(np.repeat(weeks / 7, 7), step=7)
    growth = recent_growth(PreparedSeries(cases=cases, incomplete_days=0))
    assert growth.lower < 0
    assert growth.may_be_chance == is_chance
