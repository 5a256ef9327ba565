import numpy as np
import pytest
from scipy import stats

from epidash.inference.nowcasting.calibration import fit_dispersion
from epidash.inference.nowcasting.sampling import draw_counts, level_errors
from epidash.inference.nowcasting.stated import delay_curves


@pytest.mark.parametrize("clump", [1.5, 8])
def test_late_reports_are_negative_binomial(clump):
    counts = draw_counts(np.full((50, 1), 20.0), clump, True, np.random.default_rng(0))
    expected = stats.nbinom(20 / (clump - 1), 1 / clump).cdf([10, 20, 30])
    assert [(counts <= limit).mean() for limit in (10, 20, 30)] == pytest.approx(expected, abs=0.01)


def test_a_barely_reported_date_shares_the_error_of_the_date_before():
    factors = level_errors(np.full((3, 1), 0.04), np.array([1, 1, 0]), np.random.default_rng(0))
    assert factors.mean(axis=1) == pytest.approx(1, abs=0.02)
    assert factors.std(axis=1) == pytest.approx(0.2, rel=0.1)
    assert np.corrcoef(factors)[1, [0, 2]] == pytest.approx([0, 0.8], abs=0.07)


@pytest.mark.parametrize(("drift", "clump"), [(0.1, 20), (0.4, 2)])
def test_the_dispersion_of_past_errors_is_recovered(drift, clump):
    random = np.random.default_rng(0)
    mean = np.geomspace(3, 30_000, 600)
    excess = clump + drift**2 * mean - 1
    observed = random.negative_binomial(mean / excess, 1 / (1 + excess))
    fitted = fit_dispersion(observed, mean, 0 * mean, np.ones(mean.size))
    # The grids' points lie a factor of 1.5 and of 1.9 apart.
    assert fitted.drift == pytest.approx(drift, rel=0.25)
    assert fitted.clump == pytest.approx(clump, rel=0.4)


@pytest.mark.parametrize("days", [3, 10, 30])
def test_half_of_the_cases_are_in_after_the_stated_delay(days):
    curves = delay_curves(days, 1)
    assert (np.diff(curves) >= 0).all()
    # Step 0 is on average a day after the case.
    assert np.median(curves[:, days - 1]) == pytest.approx(0.5, abs=0.04)
