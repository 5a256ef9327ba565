import math
from dataclasses import replace

import pandas as pd
import pytest
from scipy.stats import false_discovery_control, t

from epidash.inference.forecasting.growth import Growth
from epidash.surveillance.attention import FALSE_RISES, needing_attention
from epidash.surveillance.mem import Thresholds
from epidash.surveillance.rows import RegionRow, Trend
from epidash.surveillance.seasons import SeasonLevel
from epidash.surveillance.series_alarms import WeekCheck

DAY = pd.Timestamp("2019-12-15")


def trend(z, weeks=(100.0, 150.0), quiet_days=0):
    """A change between two weeks that is `z` standard errors."""
    rate = math.log(weeks[1] / weeks[0]) / 7
    margin = 1.96 * abs(rate / z)
    return Trend(DAY, Growth(rate, rate - margin, rate + margin, weeks, weeks), quiet_days)


def check(count, expected, threshold):
    alarm = count > threshold
    return WeekCheck(DAY, count, True, expected, threshold, "farrington", 4, False, alarm, 0.02, 1)


def season(level, weeks_since_start):
    began = DAY - pd.Timedelta(weeks=weeks_since_start)
    thresholds = Thresholds(10, 20, 30, 40, 10)
    return SeasonLevel("2019/20", thresholds, level, DAY, 35, True, began, level, DAY, 35)


def test_regions_rank_by_their_most_urgent_reason_and_then_by_their_excess():
    likely = replace(check(5, 4, 9), complete=False, chance_by_nowcast=0.8)
    fields = {
        "quiet": {"alarm": check(5, 4, 9), "season": season("low", 5), "trend": trend(1)},
        "rising": {"trend": trend(5)},
        "began": {"season": season("low", 1)},
        "high": {"season": season("high", 5)},
        "likely": {"alarm": likely},
        "city": {"alarm": check(1300, 1000, 1200)},
        "village": {"alarm": check(20, 2, 6), "trend": trend(5)},
    }
    found = needing_attention([RegionRow(region=name, **own) for name, own in fields.items()])
    assert [item.row.region for item in found] == list(fields)[:0:-1]
    assert found[0].reasons == ("alarm", "rising")


def test_rises_are_named_as_by_scipys_false_discovery_control():
    scores = [6, 4.1, 3.4, 2.7, 2.2, *[0.3 + i / 100 for i in range(25)]]
    rows = [RegionRow(region=str(z), trend=trend(z)) for z in scores]
    passed = false_discovery_control(t(15).sf(scores)) <= FALSE_RISES
    assert 0 < passed.sum() < 5
    assert [item.row for item in needing_attention(rows)] == rows[: passed.sum()]


def test_a_trend_gives_a_percentage_only_where_the_numbers_bear_one():
    assert trend(3).weekly_change == pytest.approx(0.5)
    for own, direction in ((trend(1, (2, 4)), "unclear"), (trend(1, quiet_days=14), "none")):
        assert own.direction == direction and math.isnan(own.weekly_change)


def test_a_rise_over_several_weeks_stands_out_where_its_last_week_would_not():
    alone = trend(1.2)
    rows = [RegionRow(region=str(number), trend=alone) for number in range(20)]
    rows.append(RegionRow(region="wave", trend=replace(alone, growth=replace(alone.growth, run=5))))
    assert [item.row.region for item in needing_attention(rows)] == ["wave"]
