import numpy as np
import pandas as pd
import pytest

from epidash import read_cases

PATIENTS = np.array([2, 3, 2, 2, 4, 3, 5, 9, 7, 9, 12, 15, 16, 17])


@pytest.mark.parametrize(
    ("column", "is_read"),
    [
        ("icu_beds", True),
        ("terapia_intensiva", True),
        ("COVID patients in ICU", True),
        ("ICU admissions", False),
        ("ICU beds free", False),
        ("ICU beds total", False),
        ("influenza ICU", False),
    ],
)
def test_only_a_count_of_patients_is_read_as_intensive_care(tmp_path, column, is_read):
    rows = [f"2021-03-{day:02},{40 + day * 7 % 11},{5 + day % 3}" for day in range(1, 15)]
    path = tmp_path / "town.csv"
    path.write_text("\n".join([f"date,covid cases,{column}", *rows]))
    frame = read_cases(path).frame
    assert list(frame) == ["new_cases", "icu_beds"][: 1 + is_read]
    assert not is_read or frame["icu_beds"].iloc[:3].tolist() == [6, 7, 5]


def read_hospital(tmp_path, **columns):
    days = pd.date_range("2021-03-01", periods=len(PATIENTS), name="date")
    table = pd.DataFrame({"cases": 40 + np.arange(len(days)) * 7 % 11, **columns}, days)
    table.to_csv(path := tmp_path / "town.csv")
    return read_cases(path)


@pytest.mark.parametrize(("change", "level"), [("{}", "{}_cum"), ("new_{}", "{}")])
def test_patients_are_told_from_their_daily_change_whatever_they_are_called(
    tmp_path, change, level
):
    columns = {}
    for name, patients in {"hosp": 3 * PATIENTS, "icu": PATIENTS}.items():
        columns |= {change.format(name): np.diff(patients, prepend=0), level.format(name): patients}
    frame = read_hospital(tmp_path, **columns).frame
    assert list(frame) == ["new_cases", "beds", "icu_beds"]
    assert frame["icu_beds"].tolist() == PATIENTS.tolist() == (frame["beds"] / 3).tolist()


def test_new_patients_beside_their_running_total_are_no_head_count(tmp_path):
    total = PATIENTS.cumsum()
    frame = read_hospital(tmp_path, icu=PATIENTS, icu_cum=total, hosp_cum=total).frame
    assert list(frame) == ["new_cases", "new_admissions"]


def test_a_change_without_its_patients_is_left_out_with_a_note(tmp_path):
    cases = read_hospital(tmp_path, icu=np.diff(PATIENTS, prepend=0))
    assert list(cases.frame) == ["new_cases"] and "“icu” is often below zero" in str(cases.notes)


def test_a_region_whose_patients_never_fall_is_read_like_the_others(tmp_path):
    days = pd.date_range("2021-03-01", periods=len(PATIENTS), name="date")
    few = np.where(np.arange(len(days)) < 5, 1, 2)
    tables = [
        pd.DataFrame({"state": state, "cases": 40 + np.arange(len(days)) * 7 % 11}, days).assign(
            hosp=np.diff(beds, prepend=beds[0]),
            hosp_cum=beds,
            icu=np.diff(icu, prepend=icu[0]),
            icu_cum=icu,
        )
        for state, beds, icu in (("Ohio", 3 * PATIENTS, PATIENTS), ("Utah", few, few * 0 + 1))
    ]
    pd.concat(tables).to_csv(path := tmp_path / "states.csv")
    frame = read_cases(path, region="Utah").frame
    assert list(frame) == ["new_cases", "beds", "icu_beds"]
    assert (frame["beds"].tolist(), set(frame["icu_beds"])) == (few.tolist(), {1})
