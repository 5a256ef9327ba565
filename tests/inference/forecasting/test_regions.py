"""The forecast of a table: what it learns from seasons, regions and earlier versions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epidash import InputError, forecast_regions
from epidash.inference.forecasting.backtest import backtest, backtest_prepared
from epidash.inference.forecasting.draws import draw, poisson_counts
from epidash.inference.forecasting.ensemble import forecast_many, forecast_prepared
from epidash.inference.forecasting.revisions import with_usual_revisions
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.inference.scores import HUB_LEVELS
from tests.inference.forecasting.seasons import prepared, seasons

pytestmark = pytest.mark.filterwarnings("error")


def by_day(weeks):
    days = pd.date_range(end=weeks.index[-1], periods=7 * len(weeks))
    return pd.Series(np.repeat(weeks.to_numpy() / 7, 7), days)


def against_present(weeks, origins):
    both, present = (
        backtest(by_day(weeks), 4, 7 * np.array(origins) + 6, seasonal=seasonal).targets["score"]
        for seasonal in (True, False)
    )
    return both.sum() / present.sum()


def test_each_region_gets_the_weeks_after_the_table_and_one_without_cases_is_left_out():
    table = seasons(2, regions=3).assign(empty=0)
    table.iloc[-5:, 1] = np.nan
    found = forecast_regions(table, 3)
    assert list(found) == ["r0", "r1", "r2"]
    for result in found.values():
        assert list(result.samples.index) == [
            table.index[-1] + pd.Timedelta(weeks=n) for n in (1, 2, 3)
        ]
    assert "The reports end on" in found["r1"].notes[0]


def test_a_rate_is_forecast_the_same_in_any_unit():
    table = seasons(2, regions=3) / 37
    small, large = (forecast_regions(table * k, 2, unit="rate")["r0"].samples for k in (1, 1000))
    assert large.to_numpy() == pytest.approx(1000 * small.to_numpy(), rel=1e-3, abs=1)


def test_a_region_gets_the_same_paths_alone_with_its_peers_as_among_all():
    table = seasons(2, regions=4)
    series = {name: prepared(table[name], table) for name in table}
    alone = forecast_prepared(series["r2"], 28).samples
    assert forecast_many(series, 28)["r2"].samples.equals(alone)
    weeks = alone.to_numpy().reshape(4, 7, -1).sum(axis=1)
    assert (forecast_regions(table, 4)["r2"].samples.to_numpy() == weeks).all()


def test_a_rise_in_the_other_regions_raises_the_forecast_but_not_that_of_their_total():
    table = seasons(2, regions=8).iloc[:-8]
    risen = table.copy()
    risen.iloc[-1, 1:] *= 2
    calm, rising = (
        forecast_prepared(prepared(table["r0"], peers), 7).samples.sum().median()
        for peers in (table, risen)
    )
    assert rising > 1.05 * calm
    total = table.sum(axis=1)
    with_parts, alone = (forecast_prepared(prepared(total, peers), 7) for peers in (table, None))
    assert with_parts.samples.equals(alone.samples)


def test_a_path_that_is_high_in_one_week_tends_to_stay_high():
    weeks = forecast_regions(seasons(3), 4)["r0"].samples.to_numpy()
    assert stats.spearmanr(weeks[2], weeks[3]).statistic > 0.7


@pytest.mark.parametrize(
    "pattern",
    [{"peak_week": 5}, {"peak_week": 30}, {"peak_week": 38, "width": 10, "height": 80}],
    ids=["northern winter", "southern winter", "dengue"],
)
def test_past_seasons_help_wherever_in_the_year_they_fall(pattern):
    assert against_present(seasons(5, **pattern)["r0"], range(156, 255, 4)) < 0.9


@pytest.mark.parametrize("peak_week", [5, 30])
def test_a_first_season_is_forecast_as_well_as_by_the_present_members(peak_week):
    weeks = seasons(2, peak_week=peak_week)["r0"].iloc[peak_week + 36 :][:32]
    assert against_present(weeks, range(5, 28)) < 1.02


def test_a_new_pathogen_after_quiet_years_is_not_pulled_back_to_them():
    counts = np.append(np.random.default_rng(0).poisson(1, 150), 5 * 1.8 ** np.arange(12)).round()
    weeks = pd.Series(counts, pd.date_range("2016-01-03", periods=counts.size, freq="7D"))
    assert against_present(weeks, range(153, 158)) < 1.02


def test_a_sudden_outbreak_is_carried_on_and_flagged_but_a_usual_winter_is_not_flagged():
    table = seasons(4).iloc[:-49].assign(rare=0.0)
    table.iloc[[20, 90, -1], 1] = 1, 2, 16
    found = forecast_regions(table, 1)
    assert found["rare"].samples.iloc[0].median() >= 14
    assert "surged only lately" in found["rare"].notes[-1]
    assert "surged only lately" not in " ".join(found["r0"].notes)


def test_a_disease_that_has_been_absent_for_years_is_not_expected_back():
    table = pd.DataFrame(
        {"a": [3] + [0] * 200}, pd.date_range("2016-01-03", periods=201, freq="7D")
    )
    assert forecast_regions(table, 1)["a"].samples.iloc[0].quantile(0.975) <= 1


def test_the_last_weeks_are_raised_by_what_they_have_usually_lacked():
    final = seasons(1, regions=3) + 100
    versions = [final.iloc[:weeks].copy() for weeks in range(20, 53)]
    for version in versions:
        version.iloc[-2:] *= np.array([[0.9], [0.6]])
    *earlier, table = versions
    raised = with_usual_revisions(table, 7, earlier)
    assert raised == pytest.approx(final.to_numpy(), rel=0.04)
    told, untold = (forecast_regions(table, 1, earlier=old)["r0"] for old in (earlier, ()))
    assert told.samples.iloc[0].median() > 1.2 * untold.samples.iloc[0].median()
    for wrong in (table, [table.add_prefix("other ")], [table.reset_index(drop=True)]):
        with pytest.raises(InputError, match="earlier versions"):
            forecast_regions(table, 1, earlier=wrong)


def assert_replays(series, known_on):
    """The backtest's last and first forecasts are those from what was known on their days."""
    past = backtest_prepared(series, 1)
    for row in (0, -1):
        then = forecast_prepared(known_on(past.targets["origin"].iloc[row]), 7).samples.sum()
        assert past.quantiles[row] == pytest.approx(np.quantile(then, HUB_LEVELS), abs=1)


@pytest.mark.parametrize("pooled", [False, True])
def test_the_backtest_sees_neither_the_series_future_nor_that_of_its_peers(pooled):
    table = seasons(3, regions=5)
    assert_replays(
        prepared(table["r0"], table if pooled else None),
        lambda day: prepared(table["r0"][:day], table[:day] if pooled else None),
    )


def test_the_backtest_leaves_out_the_days_that_a_stated_delay_would_have_left_incomplete():
    weeks = seasons(1)["r0"].iloc[:20]
    series = prepared(weeks, usual_delay=5)
    assert series.late_days >= 7
    assert_replays(
        series,
        lambda day: PreparedSeries(
            cases=prepared(weeks[:day]).cases, incomplete_days=series.late_days
        ),
    )


def test_the_backtest_takes_the_counts_as_they_stood_and_not_the_peers_final_ones():
    table = seasons(1, regions=4).iloc[:26] + 200
    triangle = pd.DataFrame(np.outer(table["r0"], [0.5, 0.5]).round(), table.index)
    triangle.iloc[-1, 1] = np.nan
    series = prepared(triangle.sum(axis=1), table, triangle=triangle)
    past = backtest_prepared(series, 1)
    day = past.targets["origin"].iloc[-1]
    peers = table[:day].copy()
    peers.iloc[-1] /= 2
    then = PreparedSeries(cases=up_to(series.cases, day), peers=peers)
    assert then.nowcast_days == 7
    expected = np.quantile(forecast_prepared(then, 7).samples.sum(), HUB_LEVELS)
    assert past.quantiles[-1] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("mean", [0.3, 9, 40])
def test_the_shared_random_numbers_give_poisson_counts(mean):
    draws = draw(28, 0)
    counts = poisson_counts(np.full_like(draws.chance, mean), draws.chance, draws.chance_level)
    values = np.arange(80)
    found = np.searchsorted(np.sort(counts, axis=None), values, "right") / counts.size
    assert found == pytest.approx(stats.poisson.cdf(values, mean), abs=0.008)
