"""What the plan learns from counts of patients, in a steady state with known risks."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.plan_measures import trials
from epidash.inference.preparation.series import PreparedSeries
from epidash.planning.inputs import PlanInputs
from epidash.planning.track_record import record_of, track_record
from tests.planning.waves import assumed, baseline_of, wave


def test_a_steady_file_gives_its_own_risks_and_the_stay_of_littles_law():
    cases = wave(2000, new_admissions=0.03, beds=0.03 * 20, icu_beds=0.09, new_deaths=0.012)
    plan = baseline_of(cases, assumptions={"icu_stay": (10, 10)}).plan()
    known = {"admission_risk": 0.03, "stay": 20, "icu_share": 0.3, "fatality": 0.4}
    for key, value in known.items():
        found = assumed(plan, key)
        assert found.origin == "file"
        assert np.median(found.values) == pytest.approx(value, rel=0.15)
        assert found.low < value < found.high
    assert plan.samples["beds"].iloc[13].median() == pytest.approx(1200, rel=0.15)
    assert not plan.warnings


def test_todays_patients_start_the_beds_and_narrow_them():
    guessed, told = (baseline_of(wave(), patients=count).plan(30) for count in (None, 40))
    first = told.samples["beds"].iloc[0]
    assert 30 < first.quantile(0.025) < 40 < first.quantile(0.975) < 50
    widths = [
        np.ptp(np.log(plan.samples["beds"].iloc[6].quantile([0.1, 0.9])))
        for plan in (guessed, told)
    ]
    assert widths[1] < widths[0] / 3
    assert "Enter today's patients" in guessed.warnings[-1]
    assert told.warnings == ("There are already more patients than the beds that you entered.",)


def test_a_series_of_admissions_is_its_own_admissions():
    plan = baseline_of(replace(wave(), measure="admissions"), assumptions={"stay": (5, 5)}).plan()
    assert plan.samples["admissions"].equals(plan.samples["cases"])
    assert plan.samples["beds"].iloc[6].median() == pytest.approx(5 * 200, rel=0.05)


@pytest.mark.parametrize(
    ("beds", "message"),
    [(np.full(90, 500.0), "has not changed"), (np.r_[np.arange(50.0), [np.nan] * 40], "too early")],
)
def test_a_capacity_or_an_old_count_is_not_taken_for_todays_patients(beds, message):
    cases = wave()
    plan = baseline_of(replace(cases, frame=cases.frame.assign(beds=beds))).plan()
    assert plan.learnt_from == ()
    assert message in plan.warnings[0]


def test_the_track_record_plans_from_the_past_alone():
    cases = wave(growth=0.03, days=60, beds=0.5)
    record = track_record(PlanInputs(prepared=PreparedSeries(cases=cases), patients=10**6))
    checks = record.checks
    assert (record.quantity, record.scores["checks"].tolist()) == ("beds", [3, 2])
    assert checks["observed"].tolist() == cases.frame["beds"][checks["date"]].tolist()
    assert (record.scores["relative_error"] < 1).all()


def test_the_scores_are_the_error_over_no_changes_and_the_coverage():
    rows = [(0, 14, 14, 95, 20, 45, 30, 100), (7, 14, 21, 95, 20, 95, 96, 200)]
    assert record_of("beds", rows).scores.loc[14].tolist() == pytest.approx([2, 0.25, 0.5])


def test_the_admissions_averted_in_simulated_outbreaks_lie_in_the_range():
    assert trials(range(1000, 1005))["held"].sum() >= 4
