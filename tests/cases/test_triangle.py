import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epidash.cases import CaseData, CaseSeries
from epidash.cases.triangle import MOST_CELLS, bounded
from epidash.inference.preparation.series import up_to

NAN = np.nan
CELLS = [[NAN, 7, 1, 0], [4, 2, 0, 0], [5, 3, -1, NAN], [6, NAN, NAN, NAN]]


def series(cells=CELLS, step=1, **fields):
    dates = pd.date_range("2024-01-01", periods=len(cells) + 1, freq=f"{step}D", name="date")
    triangle = pd.DataFrame(cells, dates[1:], dtype=float)
    frame = triangle.sum(axis=1).reindex(dates, fill_value=9).to_frame("new_cases")
    return CaseSeries(name="x", frame=frame, triangle=triangle, step_days=step, **fields)


def test_a_triangle_is_saved_without_its_closing_zeros_and_comes_back_whole():
    saved = CaseData.from_series(series(usual_delay=2.5))
    assert saved.triangle.rows == [[None, 7, 1], [4, 2], [5, 3, -1], [6]]
    back = CaseData.model_validate_json(saved.model_dump_json()).to_series()
    pd.testing.assert_frame_equal(back.triangle, series().triangle, check_freq=False)
    assert back.usual_delay == 2.5


@pytest.mark.parametrize(
    "change",
    [
        {"triangle": {"rows": [[1]] * 6, "known": [1] * 6}},
        {"triangle": {"rows": [[1, 2]], "known": [1]}},
        {"triangle": {"rows": [[1]], "known": [1, 1]}},
        {"triangle": {"rows": [[1]], "known": [10**9]}},
        {"triangle": {"rows": [[float("inf")]], "known": [1]}},
        {"step_days": 7},
        {"usual_delay": -1},
    ],
)
def test_a_saved_triangle_must_fit_its_series(change):
    with pytest.raises(ValidationError):
        CaseData.model_validate(CaseData.from_series(series()).model_dump() | change)


def test_a_long_triangle_keeps_its_newest_rows():
    kept = bounded(pd.DataFrame(np.ones((900, 80))))
    assert list(kept.index) == list(range(900 - MOST_CELLS // 80, 900))


def test_an_earlier_day_has_only_what_was_known_then():
    then = up_to(series(), pd.Timestamp("2024-01-04"))
    assert then.frame["new_cases"].tolist() == [9, 8, 6, 5]
    np.testing.assert_array_equal(then.triangle, [[NAN, 7, 1], [4, 2, NAN], [5, NAN, NAN]])
    weekly = up_to(series(step=7, date_marks="start"), pd.Timestamp("2024-01-27"))
    assert weekly.frame["new_cases"].tolist() == [9, 7, 4]
    before_any_report = up_to(series(), pd.Timestamp("2024-01-02"))
    assert before_any_report.triangle is None
    assert before_any_report.frame["new_cases"].tolist() == [9, 8]


def test_a_rate_and_its_triangle_become_counts_together():
    counts = series(unit="rate", per=100).as_counts(1000)
    assert counts.triangle.sum(axis=1).tolist() == counts.frame["new_cases"].tolist()[1:]
    np.testing.assert_allclose(counts.as_rate().triangle, CELLS)
