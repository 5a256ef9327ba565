import numpy as np
import pytest

from epidash.inference.forecasting.kalman import kalman_filter
from tests.inference.forecasting.states import faultless


def test_the_filter_is_the_textbook_one_with_hubers_weights():
    counts = 1e7 * np.random.default_rng(0).lognormal(0.01 * np.arange(60), 0.1)
    counts[[30, 45]] = np.nan, 2 * counts[45]
    found = kalman_filter([faultless(counts)])[0]
    step, shocks = np.array([[1, 1], [0, 0.96]]), np.diag([0.02**2, 0.013**2])
    state = np.array([np.log(counts[:7].mean()), 0])
    covariance = np.diag([0.5, 0.013**2 / (1 - 0.96**2)])
    for day, count in enumerate(counts):
        state, covariance = step @ state, step @ covariance @ step.T + shocks
        if not np.isnan(count):
            miss, variance = np.log(count) - state[0], covariance[0, 0] + found.noise
            gain = covariance[0] / variance * min(1, 1.25 * np.sqrt(variance) / abs(miss))
            state, covariance = state + gain * miss, covariance - np.outer(gain, covariance[0])
        assert [found.level[day], found.growth[day]] == pytest.approx(state, abs=1e-5)
        assert found.covariance[day] == pytest.approx(covariance, rel=1e-3)
    assert found.filled[30] == pytest.approx(np.exp(found.level[30]))


@pytest.mark.parametrize("mean, variance", [(5, 0), (1e5, 0.1)])
def test_half_the_variance_beyond_poissons_is_taken_for_noise(mean, variance):
    random = np.random.default_rng(1)
    factors = random.gamma(1 / variance, variance, (60, 84)) if variance else np.ones((60, 84))
    found = [own.noise for own in kalman_filter([*map(faultless, random.poisson(mean * factors))])]
    assert np.median(found) == pytest.approx(variance / 2, abs=0.012)


def test_a_weekly_total_leaves_the_level_a_tenth_less_sure():
    daily, weekly = kalman_filter([faultless([90] * 28, coarse) for coarse in (False, True)])
    assert weekly.covariance[-1] - daily.covariance[-1] == pytest.approx(np.diag([0.1**2, 0]))
