import numpy as np
import pandas as pd
import pytest

import epidash
from epidash.errors import InputError
from tests.inference.nowcasting.triangles import CHANCES, as_known, exact, random_wave


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("growth", [-0.04, 0, 0.06])
def test_constant_delays_give_the_true_shares_and_final_counts(step, growth):
    finals = 1e5 * np.exp(growth * np.arange(50))
    result = epidash.nowcast(exact(finals, step=step))
    # Plain shares of the reports so far would be too quick while cases rise.
    assert result.delays.to_numpy() == pytest.approx(CHANCES.cumsum(), abs=0.002)
    assert result.shares.iloc[-4:].to_numpy() == pytest.approx([1, 0.9, 0.7, 0.4], abs=0.002)
    assert result.samples.mean(axis=1).to_numpy() == pytest.approx(finals, rel=0.02)


def test_an_office_that_is_shut_at_weekends_shows_no_fall():
    cells = np.zeros((70, 6))
    for day in range(70):  # day 0 is a Sunday
        for delay, cases in enumerate([500, 300, 200]):
            cells[day, delay + {6: 2, 0: 1}.get((day + delay) % 7, 0)] += cases
    for days in (64, 65, 70):
        expected = epidash.nowcast(as_known(cells[:days], 1)).samples.mean(axis=1)
        assert expected.iloc[-4:].to_numpy() == pytest.approx(1000, rel=0.1)


def test_counts_that_are_corrected_downwards_are_expected_to_fall():
    result = epidash.nowcast(exact([10_000] * 40, [1.2, -0.2, 0, 0]))
    assert result.delays[0] == pytest.approx(1.2, abs=0.005)
    assert result.samples.iloc[-1].mean() == pytest.approx(10_000, rel=0.02)


def test_two_dated_copies_are_enough():
    totals = exact([10_000] * 30).cumsum(axis=1)
    totals = totals.where(np.add(*np.indices(totals.shape)) >= 28)
    triangle = (totals - totals.shift(axis=1).fillna(0)).iloc[-6:]
    assert epidash.nowcast(triangle).samples.iloc[-1].mean() == pytest.approx(10_000, rel=0.03)


def test_a_skipped_release_is_not_taken_for_the_usual_delay():
    cells = np.outer([1000] * 40, CHANCES)
    for delay in range(4):
        cells[36 - delay, delay + 1] += cells[36 - delay, delay]
        cells[36 - delay, delay] = 0
    result = epidash.nowcast(as_known(cells))
    assert result.delays.to_numpy() == pytest.approx(CHANCES.cumsum(), abs=0.01)


def test_a_last_release_with_nothing_is_not_the_end_of_the_cases():
    triangle = exact([1000] * 40)
    result = epidash.nowcast(triangle.mask(np.add(*np.indices(triangle.shape)) == 39, 0))
    assert result.samples.iloc[-1].mean() == pytest.approx(1000, rel=0.2)
    assert "read as skipped" in result.notes[0]
    triangle.iloc[-5, 5] = 0
    assert not epidash.nowcast(triangle).notes


@pytest.mark.parametrize(("step", "dates"), [(7, 40), (1, 60)])
def test_the_ranges_hold_simulated_final_counts(step, dates):
    random, held, errors = np.random.default_rng(step), [], []
    for _ in range(40):
        cells = random_wave(random, dates)
        result = epidash.nowcast(as_known(cells, step))
        week = result.samples.iloc[-7 // step :].sum()
        truth, known = cells[-7 // step :].sum(), result.reported.iloc[-7 // step :].sum()
        held.append(week.quantile(0.025) <= truth <= week.quantile(0.975))
        errors.append(np.abs([week.mean() / truth - 1, known / truth - 1]))
        draws = result.samples.to_numpy()
        assert (draws % 1 == 0).all()
        assert (draws >= result.reported.to_numpy()[:, None]).all()
    ours, as_reported = np.mean(errors, axis=0)
    assert np.mean(held) >= 0.9
    assert ours < as_reported / 3


def test_delays_that_waver_widen_the_range():
    random = np.random.default_rng(0)

    def width(waver):
        first = 0.5 + waver * random.uniform(-1, 1, 60)
        first[-1] = 0.5
        cells = (1e4 * np.column_stack([first, 1 - first, 0 * first])).round()
        return epidash.nowcast(as_known(cells)).samples.iloc[-1].std()

    assert width(0.25) > 2 * width(0)


def test_neither_a_rates_unit_nor_the_order_of_rows_matters_but_the_seed_does():
    rates = as_known(random_wave(np.random.default_rng(2), 30)) / 7.3
    draws = epidash.nowcast(rates).samples
    np.testing.assert_allclose(epidash.nowcast(rates / 1024).samples * 1024, draws)
    np.testing.assert_array_equal(epidash.nowcast(rates[::-1]).samples[::-1], draws)
    assert not epidash.nowcast(rates, seed=1).samples.equals(draws)


def test_any_triangle_gives_finite_counts_or_a_clear_refusal():
    random, made = np.random.default_rng(3), 0
    for _ in range(60):
        shape = random.integers(1, 40), random.integers(1, 12)
        cells = random.poisson(10 ** random.uniform(-1, 4) * random.random(shape) ** 4)
        cells = np.where(random.random(shape) < 0.05, -cells, cells)
        triangle = as_known(cells, random.choice([1, 7])).mask(random.random(shape) < 0.1)
        try:
            result = epidash.nowcast(triangle)
        except InputError:
            continue
        made += 1
        assert np.isfinite(result.samples[result.reported.notna()]).all(axis=None)
    assert made > 30


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.to_numpy(), "pandas DataFrame"),
        (lambda table: table.drop(columns=1), "“2” stands where 1 belongs"),
        (lambda table: table.astype(str) + "x", "must be numbers"),
        (lambda table: table * np.nan, "is blank"),
        (lambda table: pd.concat([table, table[-1:]]), "several counts"),
        (lambda table: table.where(np.add(*np.indices(table.shape)) == 19), "two different times"),
        (lambda table: 0 * table, "Fewer than 10 cases"),
    ],
)
def test_a_table_that_shows_no_delays_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        epidash.nowcast(change(exact([100] * 20)))


def test_the_backtest_uses_only_what_was_known_then():
    cells = np.outer([1000] * 30, CHANCES)
    calm = epidash.backtest_nowcast(as_known(cells), releases=3)
    assert (
        calm[["known", "observed", "reported_score"]].to_numpy().tolist() == [[400, 1e3, 600]] * 3
    )
    cells[25, 1] += 5000
    upset = epidash.backtest_nowcast(as_known(cells), releases=3)
    assert upset["observed"].tolist() == [1000, 1000, 6000]
    assert upset["upper_95"].tolist() == pytest.approx(calm["upper_95"].tolist(), rel=0.05)
