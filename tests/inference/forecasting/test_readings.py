import numpy as np
import pandas as pd

from epidash import CaseSeries, forecast
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.series import PreparedSeries


def test_days_that_only_look_incomplete_leave_more_doubt_than_those_that_are_stated():
    expected = 2000 * np.exp(0.04 * np.arange(-83, 1))
    expected[-4:] *= [0.5, 0.4, 0.3, 0.1]
    counts = np.random.default_rng(0).poisson(expected).astype(float)
    frame = pd.DataFrame({"new_cases": counts}, pd.date_range("2021-03-01", periods=84))
    found = PreparedSeries(cases=CaseSeries(name="town", frame=frame))
    assert found.left_out == 4

    def first_week(**options):
        prepared = PreparedSeries(cases=found.cases, **options)
        return forecast_prepared(prepared, 7).samples.sum().to_numpy()

    guessed = first_week()
    for first, days in enumerate([4, 2, 6]):
        assert (guessed[first::3] == first_week(incomplete_days=days)[first::3]).all()
    assert np.quantile(guessed, 0.025) < np.quantile(first_week(incomplete_days=4), 0.025)


def test_one_week_s_jump_may_be_a_batch_of_reports_or_the_start_of_an_outbreak():
    weeks = np.append(np.random.default_rng(0).poisson(3, 80), 50)
    daily = pd.Series(np.repeat(weeks / 7, 7), pd.date_range("2021-03-01", periods=7 * 81))
    low, high = forecast(daily, 7).samples.sum().quantile([0.025, 0.975])
    assert low <= 3
    assert high > 100
