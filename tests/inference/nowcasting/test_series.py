"""What the trend, R and the forecast make of a nowcast, and of one that is withheld."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epidash
from epidash.cases import find_example
from epidash.errors import InputError
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.preparation.final_counts import final_counts
from epidash.inference.preparation.series import PreparedSeries, up_to
from tests.inference.nowcasting.triangles import exact, series_of

SLOW = np.diff(stats.gamma(2, scale=3 / stats.gamma(2).median()).cdf([0, *range(1, 25)]))


@pytest.mark.parametrize("fields", [{}, {"triangle": None, "usual_delay": 3}])
def test_late_reports_are_no_fall(fields):
    triangle = exact([1000] * 70, SLOW, step=1)
    cases = replace(series_of(triangle, 1, disease="covid-19"), **fields)
    assert triangle.iloc[-7:].sum(axis=None) < 4500
    growth, r = recent_growth(PreparedSeries(cases=cases)), epidash.rt(cases).iloc[-1]
    assert abs(growth.weekly_change) < 0.1
    assert growth.may_be_chance
    assert r["nowcast"] == 1
    assert r["lower_wide"] < min(r["lower"], 1) < max(r["upper"], 1) < r["upper_wide"]
    assert epidash.forecast(cases, 7).samples.sum().median() == pytest.approx(7000, rel=0.15)


@pytest.fixture(scope="module")
def hus():
    return find_example("hus").read()


@pytest.mark.parametrize("day", ["2011-05-24", "2011-05-28", "2011-05-31"])
def test_nothing_is_estimated_while_reporting_is_younger_than_its_delays(hus, day):
    cases = up_to(hus, pd.Timestamp(day))
    prepared = PreparedSeries(cases=cases)
    assert prepared.nowcast is None
    for estimate in (
        lambda: recent_growth(prepared),
        lambda: epidash.rt(cases, si_mean=5, si_sd=2),
        lambda: epidash.forecast(cases, 7),
    ):
        with pytest.raises(InputError, match="began too recently"):
            estimate()
    assert not PreparedSeries(cases=cases, incomplete_days=3).too_early
    assert PreparedSeries(cases=replace(cases, usual_delay=6)).nowcast


@pytest.mark.parametrize("day", ["2011-06-02", "2011-06-06", "2011-06-12"])
def test_from_then_on_the_range_holds_the_outbreaks_final_count(hus, day):
    week = final_counts(PreparedSeries(cases=up_to(hus, pd.Timestamp(day))), 7).iloc[-1]
    final = hus.daily().loc[:day].iloc[-7:].sum()
    assert week["lower_95"] < final < week["upper_95"] < 6 * final


def test_a_new_series_is_not_complete_at_the_longest_delay_that_it_can_show():
    young = exact([300] * 4, SLOW, step=1).iloc[:, :4]
    prepared = PreparedSeries(cases=series_of(young, 1))
    assert prepared.too_early
