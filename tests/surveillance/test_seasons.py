from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash import InputError
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.seasons import season_of
from tests.surveillance.synthetic import prepared, steady, waves, weekly

SIZES = (400, 600, 300, 500, 450)


def winters(present, last, peak="02-01", first=2014, **options):
    heights = {f"{first + n}-{peak}": size for n, size in enumerate([*SIZES, present])}
    return prepared(waves(heights, last), last, **options)


def test_a_northern_winter_is_named_by_its_two_years():
    season = season_of(winters(450, "2019-02-03"))
    assert season.used == ("2013/14", "2014/15", "2015/16", "2016/17", "2017/18")
    assert (season.now.season, season.now.level) == ("2018/19", "medium")
    assert pd.Timestamp("2018-12-16") <= season.now.began <= pd.Timestamp("2019-01-06")
    assert season.present.index[0].month in (7, 8)


def test_a_southern_winter_is_one_calendar_year():
    season = season_of(winters(2000, "2019-07-21", peak="07-20"))
    assert season.used[-1] == "2018" and season.present.index[0].month in (1, 2)
    assert (season.now.season, season.now.level) == ("2019", "very_high")


def test_before_and_after_the_epidemic():
    before, after = (season_of(winters(450, day)).now for day in ("2018-11-04", "2019-05-05"))
    assert (before.level, before.began) == ("baseline", None)
    assert (after.level, after.peak_level, after.peak_date.month) == ("baseline", "medium", 2)


def test_one_high_week_is_not_the_beginning():
    series = winters(450, "2018-11-04")
    series.cases.frame.iloc[-4] = 200
    assert season_of(series).now.began is None


def test_an_incomplete_week_raises_the_level_but_never_lowers_it():
    for value, level, date in [(20, "medium", "2019-02-03"), (3000, "very_high", "2019-02-10")]:
        series = winters(450, "2019-02-10", incomplete_days=7)
        series.cases.frame.iloc[-1] = value
        now = season_of(series).now
        assert (now.level, now.date) == (level, pd.Timestamp(date))


def test_the_pandemic_is_left_out_unless_other_seasons_are_named():
    series = winters(450, "2024-02-04", first=2019)
    assert season_of(series).left_out == ("2020/21", "2021/22")
    assert len(season_of(series, ()).used) == 5
    chosen = season_of(series, ["2019/20"])
    assert chosen.used == ("2018/19", "2020/21", "2021/22", "2022/23")
    assert chosen.now.thresholds.high < season_of(series, ()).now.thresholds.high
    with pytest.raises(InputError, match="2018/19, 2019/20"):
        season_of(series, ["1999"])


def test_summers_without_reports_and_day_numbers_give_the_same_level():
    cases = winters(450, "2019-02-03").cases
    in_winter = cases.frame[~cases.frame.index.month.isin([6, 7, 8, 9])]
    numbered = cases.frame.set_axis(7 * np.arange(len(cases.frame)))
    for frame in (in_winter, numbered):
        assert season_of(PreparedSeries(cases=replace(cases, frame=frame))).now.level == "medium"


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (steady(50, 30), "too_few_seasons"),
        (waves({"2018-02-01": 300, "2019-02-01": 300}, "2019-12-15"), "too_few_seasons"),
        (steady(0.5, 400), "too_few_cases"),
        (np.zeros(400), "too_few_cases"),
        (steady(50, 400), "no_season"),
        (steady(50, 400) * np.linspace(1, 5, 400), "no_season"),
    ],
)
def test_a_level_is_withheld_with_its_reason(values, reason):
    season = season_of(PreparedSeries(cases=weekly(values)))
    assert (season.now, season.withheld) == (None, reason)
