"""Each member against its equations, written out again."""

import numpy as np
import pytest

from epidash.inference.forecasting.members import project
from epidash.models.diseases import SerialInterval
from tests.inference.forecasting.states import exact_states

RATES = pytest.mark.parametrize("rate", [-0.05, 0, 0.06])


def members(state):
    trend, renewal, depletion = np.exp(project([state], [0], 28)[0].ahead)
    return {"trend": trend, "renewal": renewal, "depletion": depletion}


@RATES
def test_the_damped_trend_is_a_geometric_sum_of_growth(rate):
    expected = 1e7 * np.exp(rate * (1 - 0.96 ** np.arange(1, 29)) / 0.04)
    assert members(exact_states(rate))["trend"] == pytest.approx(expected)


@RATES
@pytest.mark.parametrize("noise, trust", [(0, 1), (0.105, 0.5)])
def test_the_renewal_member_starts_from_euler_lotkas_r_and_relaxes_it(rate, noise, trust):
    state, lags = exact_states(rate, noise=noise), np.arange(1, 15)
    weights = SerialInterval(4.7, 2.9).weights()[lags]
    weights /= weights.sum()
    reproduction, cases = (weights @ np.exp(-rate * lags)) ** -trust, list(state.filled)
    for _ in range(28):
        cases.append(reproduction * sum(weights[lag - 1] * cases[-lag] for lag in lags))
        reproduction **= 0.92
    assert members(state)["renewal"] == pytest.approx(cases[56:], rel=1e-5)


@RATES
def test_the_sirs_member_uses_up_a_pool_of_120_average_days(rate):
    state = exact_states(rate)
    average, cases, growth = state.filled.mean(), [1e7], rate
    for _ in range(28):
        cases.append(cases[-1] * np.exp(growth))
        used = min((cases[-1] - average) / (120 * average), 0.03)
        growth = 0.96 * ((growth + 0.2) * np.exp(-used) - 0.2)
    assert members(state)["depletion"] == pytest.approx(cases[1:], rel=1e-4)
