import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import epidash
from epidash.cases.disaggregation import disaggregate
from epidash.errors import InputError
from epidash.inference.preparation.days import weekly_totals
from epidash.inference.rt import cori_rt, rki_r
from epidash.models.diseases import DISEASES, SerialInterval, choose_interval

WEIGHTS = SerialInterval(4.7, 2.9).weights()


def exponential(rate, days=84):
    return pd.Series(1e6 * np.exp(rate * np.arange(days)))


PRESETS = {key: disease for key, disease in DISEASES.items() if disease.interval}


@pytest.mark.parametrize("disease", PRESETS.values(), ids=PRESETS)
def test_a_serial_interval_is_a_distribution_with_the_mean_asked_for(disease):
    weights = disease.interval.weights()
    assert weights[0] == 0
    assert weights.sum() == pytest.approx(1, abs=1e-8)
    assert weights @ np.arange(weights.size) == pytest.approx(disease.interval.mean, abs=1e-6)


def test_a_days_weight_is_the_shifted_gamma_density_under_a_triangle():
    density = stats.gamma((1.6 / 1.5) ** 2, loc=1, scale=1.5**2 / 1.6).pdf
    for day in range(2, 8):
        area, _ = integrate.quad(
            lambda time, day=day: density(time) * (1 - abs(time - day)), day - 1, day + 1
        )
        assert SerialInterval(2.6, 1.5).weights()[day] == pytest.approx(area, abs=1e-7)


@pytest.mark.parametrize("mean, sd", [(1, 1), (4, 0), (4, -1), (np.nan, 1), (1e9, 1), (4, np.inf)])
def test_an_impossible_serial_interval_is_refused(mean, sd):
    with pytest.raises(InputError, match="mean above 1 day"):
        SerialInterval(mean, sd)


@pytest.mark.parametrize(
    "choice, message",
    [
        ((None, None, None), "does not name one"),
        ((None, 4, None), "both its mean and"),
        (("measles", None, 2), "both its mean and"),
        (("plague", None, None), "none is built in for “plague”"),
        (("salmonella", None, None), "caught from food"),
        (("ili", None, None), "many causes"),
    ],
)
def test_a_serial_interval_is_never_guessed(choice, message):
    with pytest.raises(InputError, match=message):
        choose_interval(*choice)


@pytest.mark.parametrize("rate", [-0.05, 0, 0.08])
def test_r_of_exponential_growth_solves_the_euler_lotka_equation(rate):
    expected = 1 / (WEIGHTS @ np.exp(-rate * np.arange(WEIGHTS.size)))
    last = cori_rt(exponential(rate), WEIGHTS).iloc[-1]
    assert last["mean"] == pytest.approx(expected, rel=1e-4)


def test_the_interval_is_that_of_the_gamma_posterior():
    last = cori_rt(pd.Series([3.0] * 10), np.array([0, 1.0])).iloc[-1]
    posterior = stats.gamma(1 + 21, scale=1 / (0.2 + 21))
    assert [last["lower"], last["upper"]] == pytest.approx(posterior.interval(0.95))


@pytest.mark.parametrize("fault", [np.nan, -1e7])
def test_a_blank_or_a_correction_does_not_lower_r(fault):
    daily = exponential(0)
    daily.iloc[-3] = fault
    assert cori_rt(daily, WEIGHTS)["mean"].iloc[-1] == pytest.approx(1, abs=1e-4)


def test_there_is_no_r_without_earlier_cases_or_within_a_long_gap():
    daily = pd.Series([0.0] * 20 + [50.0] * 20 + [np.nan] * 20 + [50.0] * 20)
    days = cori_rt(daily, WEIGHTS).index
    assert days[0] == 21
    assert not days.isin(range(44, 65)).any()


def test_weekly_totals_of_exponential_growth_are_spread_back_to_its_days():
    daily = exponential(0.06, 28).to_numpy()
    even = np.repeat(daily.reshape(-1, 7).mean(axis=1), 7)
    weeks = [slice(start, start + 7) for start in range(0, 28, 7)]
    assert disaggregate(even, weeks)[7:] == pytest.approx(daily[7:], rel=1e-6)


def test_rkis_r_compares_weeks_four_days_apart_and_is_dated_a_day_back():
    daily = pd.Series(np.arange(1.0, 21))
    assert rki_r(daily)[12] == pytest.approx(sum(range(8, 15)) / sum(range(4, 11)))
    assert np.isnan(rki_r(daily).iloc[-1])


def test_a_week_outweighed_by_a_correction_has_no_total():
    totals = weekly_totals(pd.Series([10.0] * 7 + [-500.0]))
    assert totals[6] == 70
    assert np.isnan(totals[7])


def test_no_r_is_given_once_an_outbreak_is_over():
    table = cori_rt(pd.Series([8.0] * 25 + [0.0] * 35), WEIGHTS)
    assert 31 < table.index[-1] < 45
    assert table["mean"].loc[31:].max() < 1


def test_the_public_function_solves_the_euler_lotka_equation_for_the_disease_asked_for():
    weights = SerialInterval(2.6, 1.5).weights()
    table = epidash.rt(exponential(0.05), "influenza")
    assert table.columns.tolist() == [
        "mean",
        "lower",
        "upper",
        "lower_wide",
        "upper_wide",
        "nowcast",
    ]
    assert table.index.tolist() == list(range(7, 84))
    expected = 1 / (weights @ np.exp(-0.05 * np.arange(weights.size)))
    assert table["mean"].iloc[-1] == pytest.approx(expected, rel=1e-4)
    assert table.equals(epidash.rt(exponential(0.05), si_mean=2.6, si_sd=1.5))
    assert epidash.rt(exponential(0.05), "influenza", incomplete_days=5).index[-1] == 78


def test_the_public_function_assumes_no_disease():
    with pytest.raises(InputError, match="does not name one"):
        epidash.rt(exponential(0))
    with pytest.raises(InputError, match="covid-19, influenza, rsv"):
        epidash.rt(exponential(0), "influnza")


@pytest.mark.parametrize(
    "counts, note",
    [
        ([50] * 20 + [-5] + [50] * 9, "negative count"),
        ([1] * 30, "fewer than 12 cases"),
        ([2] * 29 + [2000], "above 20"),
        # 95% of serial intervals of 4.7 ± 2.9 days last up to 10; a window's middle is 3 back.
        ([50] * 30, "Before day 13,"),
    ],
)
def test_the_notes_say_where_r_is_doubtful(counts, note):
    assert note in epidash.rt(pd.Series(counts), "covid-19").attrs["notes"][0]


def test_a_jump_from_nothing_does_not_pile_up_on_a_weeks_last_day():
    week = disaggregate(np.repeat([0.0, 1000], 7), [slice(7, 14)])[7:]
    assert week.sum() == pytest.approx(7000)
    assert week[1:] / week[:-1] == pytest.approx(np.exp(1.75 / 7))
