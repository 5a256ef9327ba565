import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.alarms import quiet_weeks
from benchmarks.statsmodels_reference import glm_thresholds
from epidash import InputError, alarms
from epidash.surveillance.farrington import seasonal_levels, weeks_back
from epidash.surveillance.limits import upper_quantile
from tests.surveillance.synthetic import steady, sundays


def last_week(values, **options):
    table = pd.DataFrame({"a": values}, sundays(len(values)))
    return alarms(table, weeks=1, **options).iloc[0]


@pytest.mark.parametrize(("mean", "dispersion", "years"), [(4, 1, 4), (30, 3, 3), (400, 9, 2)])
def test_farrington_equals_glms_with_blanks_and_a_past_outbreak(mean, dispersion, years):
    table = quiet_weeks(mean, dispersion, 260, 1).astype(float)
    table.iloc[[100, 101, 150, 205]] = np.nan
    table.iloc[152:155] *= 6
    expected, threshold = np.transpose(glm_thresholds(table[0], 3, years))
    found = alarms(table, years=years, weeks=3)
    np.testing.assert_allclose(found["expected"], expected, rtol=1e-6)
    np.testing.assert_array_equal(found["threshold"], threshold)


def test_quantiles_equal_scipys():
    rng = np.random.default_rng(0)
    mean, dispersion = 10 ** rng.uniform(-3, 6, 300), 1 + 10 ** rng.uniform(-3, 3, 300)
    wanted = stats.nbinom.ppf(0.975, mean / (dispersion - 1), 1 / dispersion)
    np.testing.assert_array_equal(upper_quantile(0.025, mean, dispersion), wanted)
    found = upper_quantile(0.01, mean, np.ones(300))
    np.testing.assert_array_equal(found, stats.poisson.ppf(0.99, mean))


def test_a_constant_past_has_poissons_threshold_and_an_alarm_must_exceed_it():
    at, above = (last_week([10] * 230 + [count]) for count in (17, 18))
    assert (at["expected"], at["threshold"]) == (pytest.approx(10), stats.poisson.ppf(0.975, 10))
    assert (at["alarm"], above["alarm"]) == (False, True)


def test_after_years_without_a_case_it_takes_five_within_four_weeks():
    few, enough = last_week([0] * 230 + [2, 0, 0, 2]), last_week([0] * 230 + [2, 0, 0, 3])
    assert np.isnan(few["threshold"]) and not few["alarm"]
    assert (enough["expected"], enough["threshold"], enough["alarm"]) == (0, 0, True)
    assert not last_week([0] * 230 + [2, 0, 0, 0, 3])["alarm"]


def test_a_single_old_case_at_the_edge_makes_no_endless_trend():
    found = last_week([0] * 8 + [1] + [0] * 211 + [6])
    assert 0 < found["expected"] < 0.1 and found["alarm"]


def test_years_of_53_weeks_are_followed_by_date():
    monday, sunday = pd.DatetimeIndex(["2021-01-04"]), pd.DatetimeIndex(["2021-01-10"])
    assert weeks_back(monday, 5).tolist() == [[52, 104, 157, 209, 261]]
    assert (weeks_back(sunday, 5) == weeks_back(monday, 5)).all()
    assert weeks_back(pd.RangeIndex(1), 3).tolist() == [[52, 104, 156]]
    between = seasonal_levels(np.array([52, 105]))[56:102][::-1]
    assert np.bincount(between).tolist() == [0, 6, 5, 5, 5, 5, 5, 5, 5, 5]


def test_c2_is_the_mean_plus_z_deviations_of_the_third_to_ninth_week_before():
    baseline = [10, 30, 20, 25, 15, 40, 5]
    found = last_week([999, *baseline, 999, 999, 60], method="c2", alpha=0.001)
    wanted = np.mean(baseline) + stats.norm.ppf(0.999) * np.std(baseline, ddof=1)
    assert found["threshold"] == pytest.approx(wanted) and found["alarm"]


def test_the_floor_keeps_one_more_case_from_being_an_alarm():
    options = {"method": "c2", "alpha": 0.001}
    assert last_week([16] * 9 + [17], **options)["threshold"] == pytest.approx(16 + 4 * 3.090232)
    assert not last_week([0] * 9 + [3], **options)["alarm"]
    assert last_week([0] * 9 + [1], min_sd=0, **options)["alarm"]


def test_each_week_gets_the_best_method_that_its_past_allows():
    found = alarms(pd.DataFrame({"a": steady(20, 110)}))
    assert found["date"].tolist() == list(range(110))
    assert found["method"].fillna("").tolist() == [""] * 7 + ["c2"] * 97 + ["farrington"] * 6


@pytest.mark.parametrize("unit", ["count", "rate"])
def test_a_week_depends_neither_on_later_weeks_nor_on_other_regions(unit):
    table = quiet_weeks(8, 2, 240, 3).astype(float)
    table.iloc[:90, 1] = np.nan
    together = alarms(table, unit=unit, weeks=30).query("region == 1").iloc[:-10]
    alone = alarms(table.iloc[90:-10, [1]], unit=unit, weeks=20)
    pd.testing.assert_frame_equal(together.reset_index(drop=True), alone)


def test_days_are_added_up_to_weeks_and_a_week_with_a_blank_is_not_learned_from():
    days = pd.DataFrame({"a": np.full(73, 10.0)}, pd.date_range("2024-01-01", periods=73))
    days.iloc[20:24] = np.nan
    days.iloc[-2:] = [[np.nan], [200]]
    found = alarms(days).iloc[-1]
    assert (found["date"], found["count"], found["expected"]) == (days.index[-1], 250, 70)
    assert found["alarm"]


@pytest.mark.parametrize("mean", [0.7, 300])
@pytest.mark.parametrize("method", ["farrington", "c2"])
def test_alarms_on_rates_do_not_depend_on_their_unit(mean, method):
    values = np.append(steady(mean), 2 * mean + 9)
    small, large = (last_week(values * by, unit="rate", method=method) for by in (1e-3, 1e3))
    assert small["alarm"] and large["alarm"]
    assert large["threshold"] == pytest.approx(1e6 * small["threshold"])


def test_a_quiet_pandemic_that_is_left_out_does_not_make_usual_weeks_alarms():
    table = pd.DataFrame({"a": steady(100, 400)}, sundays(400, "2022-10-30"))
    table.loc["2020-03-01":"2022-06-30"] //= 10
    assert alarms(table, weeks=12)["alarm"].all()
    found = alarms(table, weeks=12, left_out=("2020-03-01", "2022-06-30"))
    assert found["expected"].between(90, 110).all() and set(found["method"]) == {"farrington"}


def test_a_blank_week_is_no_alarm_and_progress_ends_at_one():
    shares = []
    assert not last_week([*steady(5), np.nan], progress=shares.append)["alarm"]
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "cusum"}, "farrington, c2"),
        ({"years": 1}, "from 2 to 20"),
        ({"alpha": 2.5}, "such as 0.025"),
        ({"min_sd": -1}, "0 or more"),
        ({"unit": "people"}, "count, rate"),
        ({"left_out": ("2020-03-01",)}, "first and its last date"),
    ],
)
def test_wrong_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        last_week(steady(5), **options)


@pytest.mark.parametrize(
    "table",
    [
        [1, 2],
        pd.DataFrame({"a": ["x", "y"]}),
        pd.DataFrame({"a": [1, np.inf]}),
        pd.DataFrame({"a": range(30)}, pd.date_range("2020-01-01", periods=30, freq="MS")),
    ],
)
def test_wrong_tables_are_refused(table):
    with pytest.raises(InputError):
        alarms(table)
