"""Each source of spread in the paths, with the others switched off."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epidash.inference.forecasting import sampling
from epidash.inference.forecasting.draws import draw, shock_loadings
from epidash.inference.forecasting.members import project
from epidash.inference.ranges import by_week, ranges
from tests.inference.forecasting.states import exact_states


def log_paths(state, widening, raised=0):
    """Relative to the last count, with each member's logarithm `raised`."""
    (present,) = project([state], [0], 28)
    present = replace(present, ahead=present.ahead + np.reshape(raised, (-1, 1)))
    return np.log(sampling.sample_paths(state, present, None, draw(28, 0), widening)[:14] / 1e7)


@pytest.mark.parametrize("member", range(3))
def test_each_members_weight_is_that_of_a_flat_dirichlet_distribution(member):
    weights = log_paths(exact_states(0), widening=0, raised=np.eye(3)[member])[-1]
    assert stats.kstest(weights, stats.beta(1, 2).cdf).pvalue > 0.01


def test_errors_grow_as_the_filters_own_prediction_says():
    step, shocks = np.array([[1, 1], [0, 0.96]]), np.diag([0.02**2, 0.013**2])
    covariance = np.array([[0.01, 0.001], [0.001, 0.0004]])
    today = sampling._state_loadings(28) @ np.linalg.cholesky(covariance)
    for loadings in np.hstack([today, shock_loadings(28)]):
        covariance = step @ covariance @ step.T + shocks
        assert loadings @ loadings == pytest.approx(covariance[0, 0])


def test_errors_come_in_opposite_pairs_and_have_the_tails_of_students_t():
    errors = log_paths(exact_states(0, youth=1), widening=1)[-1]
    assert errors[:1000] == pytest.approx(-errors[1000:], abs=0.005)
    far, near = np.quantile(errors, [0.99, 0.75])
    assert far / near == pytest.approx(stats.t.ppf(0.99, 5) / stats.t.ppf(0.75, 5), rel=0.12)


def test_reporting_noise_keeps_the_mean_and_has_the_filters_variance():
    factors = np.exp(log_paths(exact_states(0, noise=0.09), widening=0))
    assert (factors.mean(), factors.var()) == pytest.approx((1, 0.09), rel=0.03)


def test_ranges_are_quantiles_of_the_paths_and_weeks_carry_their_last_days():
    samples = pd.DataFrame(np.tile(np.arange(1, 1000), (15, 1)), index=range(1, 16))
    assert ranges(samples).iloc[0].tolist() == [500, 250, 750, 100, 900, 25, 975]
    assert by_week(samples)[2].to_dict() == {7: 21, 14: 21}
