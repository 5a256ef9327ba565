import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epidash import InputError, season_thresholds
from epidash.surveillance.mem import epidemic_period

BELL = np.exp(-(((np.arange(33) - 16.2) / 3) ** 2) / 2)


def seasons():
    sizes = [300, 500, 200, 800, 400]
    return pd.DataFrame({f"s{size}": size * BELL + 2 for size in sizes})


def test_the_epidemic_is_the_weeks_that_each_hold_more_than_the_slope():
    large = np.flatnonzero(100 * BELL / BELL.sum() > 2.8)
    assert epidemic_period(BELL) == slice(large[0], large[-1] + 1)


def test_thresholds_are_limits_of_the_highest_weeks_before_and_in_the_epidemics():
    table, before, during = seasons(), [], []
    for season in table.to_numpy().T:
        period = epidemic_period(season)
        before += sorted(season[: period.start])[-6:]
        during += list(np.log(sorted(season[period])[-6:]))
    found = season_thresholds(table)
    assert found.epidemic == pytest.approx(
        stats.norm.ppf(0.95, np.mean(before), stats.tstd(before))
    )
    levels = np.exp(stats.norm.ppf([0.4, 0.9, 0.975], np.mean(during), stats.tstd(during)))
    assert list(found[["medium", "high", "very_high"]]) == pytest.approx(levels)


def test_a_week_53_that_most_seasons_lack_changes_little():
    table = seasons()
    table.loc[3, "s300"] = table.loc[32, ["s500", "s200"]] = np.nan
    assert list(season_thresholds(table)) == pytest.approx(list(season_thresholds(seasons())), 1e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (seasons()[["s300"]], "two or more"),
        (seasons().assign(none=0), "“none” needs some cases"),
        (seasons().assign(text="x"), "must be numbers"),
        (seasons().iloc[16:], "begin with their epidemics"),
    ],
)
def test_unusable_seasons_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        season_thresholds(table)
