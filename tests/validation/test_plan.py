"""Samples of the plan's benchmarks, and two cases in which carrying on a fit misleads."""

import pandas as pd

from benchmarks.plan_beds import ORIGINS, TUNED_ON, scores
from epidash import plan, read_cases, read_dataset
from epidash.inference.preparation.series import up_to
from epidash.inference.ranges import by_week


def test_the_beds_beat_no_change(validation_data):
    dataset = read_dataset(validation_data / "beds/italy.csv")
    others = [dataset.series(name) for name in dataset.regions if name not in TUNED_ON]
    found = scores(others, ORIGINS[::5])["beds"]
    assert (found["relative_error"] < 0.85).all()
    assert (found["coverage"] > 0.8).all()


def test_bavarias_influenza_peaks_in_february_at_a_usual_size(validation_data):
    whole = read_cases(validation_data / "uploads/rki_influenza_weekly.tsv", region="Bayern")
    result = plan(up_to(whole, pd.Timestamp("2025-01-26")), "influenza", population=13_200_000)
    weeks = by_week(result.samples["cases"])
    assert weeks.idxmax().median().month == 2
    assert 10_165 / 2 < weeks.max().median() < 2 * 10_165
    low, high = weeks.sum().quantile([0.025, 0.975])
    assert low < whole.daily()[result.samples["cases"].index].sum() < high < 1_000_000


def test_mayen_koblenz_is_told_what_its_answer_hangs_on(validation_data):
    whole = read_cases(validation_data / "series/rlp7_covid.csv", region="Mayen-Koblenz")
    cases = up_to(whole, pd.Timestamp("2020-11-01"))
    result = plan(cases, "covid-19", population=214_786, capacity=120)
    low, high = result.outcome("cases", "2021-01-31").quantile([0.025, 0.975])
    assert low < whole.daily()["2020-11-02":"2021-01-31"].sum() < high
    assert result.chance(until="2020-11-15") < 0.05 < 0.2 < result.chance() < 0.8
    assert result.assumptions[0].is_decisive
