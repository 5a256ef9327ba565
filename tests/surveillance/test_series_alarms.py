import numpy as np
import pandas as pd
import pytest

from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.series_alarms import series_alarms
from tests.surveillance.synthetic import prepared, steady, weekly


@pytest.mark.parametrize(
    ("last", "incomplete_days", "status", "weeks_ago"),
    [
        ([20, 20], 0, "clear", 0),
        ([60, 20], 0, "clear", 0),
        ([20, 60], 0, "alarm", 0),
        ([20, 10], 7, "incomplete", 0),
        ([20, 60], 7, "alarm", 0),
        ([60, 10], 7, "alarm", 1),
    ],
)
def test_an_incomplete_week_can_alarm_but_gives_no_all_clear(
    last, incomplete_days, status, weeks_ago
):
    latest = series_alarms(prepared([*steady(20), *last], incomplete_days=incomplete_days)).latest
    assert latest.status == status
    assert latest.date == pd.Timestamp("2019-12-15") - pd.Timedelta(weeks=weeks_ago)


def test_the_run_the_excess_and_the_score():
    found = series_alarms(prepared([10] * 230 + [30, 10, 30, 31, 38]))
    assert (found.run, len(found.checks)) == (3, 52)
    assert (found.latest.excess, found.latest.score) == pytest.approx((28, 4))


def test_a_series_of_zeros_is_clear_and_a_short_one_untested():
    assert series_alarms(prepared(np.zeros(120))).latest.status == "clear"
    assert series_alarms(prepared([3, 4, 90])).latest.status == "untested"


def test_the_nowcast_says_when_an_incomplete_week_will_probably_alarm():
    def latest(count):
        cases = weekly([*steady(100), count], usual_delay=4)
        return series_alarms(PreparedSeries(cases=cases)).latest

    high, usual = latest(110), latest(25)
    assert (high.status, high.is_likely) == ("incomplete", True)
    assert (usual.status, usual.is_likely) == ("incomplete", False)
