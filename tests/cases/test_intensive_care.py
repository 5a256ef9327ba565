import pytest

from epidash import read_cases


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
