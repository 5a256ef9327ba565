"""The series, its saved form, the data sets and `epidash read`."""

import pandas as pd
import pytest
from pydantic import ValidationError

from epidash.cases import CaseData, CaseSeries, available_examples, find_example
from epidash.cases.examples import template
from epidash.cases.notes import Note
from epidash.i18n import using_language
from epidash.settings import settings
from tests.cases.samples import MONDAYS, NEW, as_dict, expected, rows

REGIONS = "date,region,cases\n" + rows("{d},North,{n}\n{d},South,{o}")


def test_ternopil_has_the_totals_of_its_file_and_its_blanks():
    entry = find_example("ternopil")
    series, file = entry.read(), pd.read_csv(entry.path, index_col="date", parse_dates=True)
    for own, column in {"new_cases": "confirmed", "new_recovered": "recovered"}.items():
        pd.testing.assert_series_equal(
            series.cumulative(own), file[column].astype(float), check_names=False
        )
    assert series.daily().sum() == pytest.approx(1913)
    assert series.population == 1_038_700
    assert "language model" in series.notes[0]


def test_a_weeks_count_is_spread_over_its_seven_days(read):
    daily = read("week,cases\n" + rows("{d:%G-W%V},{n}", MONDAYS)).daily()
    assert list(daily.resample("W-SUN").sum()) == pytest.approx(NEW)
    assert len(daily) == 7 * len(NEW)


def test_a_series_survives_json(read):
    for series in (find_example("ternopil").read(), read("day,cases\n" + rows("{i},{n}"))):
        saved = CaseData.from_series(series).model_dump_json()
        restored = CaseData.model_validate_json(saved).to_series()
        pd.testing.assert_frame_equal(restored.frame, series.frame)
        pd.testing.assert_series_equal(restored.daily(), series.daily())
        assert restored.notes == series.notes


@pytest.mark.parametrize(
    "dates", [["2020-03-02", "2020-03-01"], ["2020-03-01"], ["1020-03-01", "2020-03-01"], []]
)
def test_saved_data_with_unusable_dates_is_refused(dates):
    with pytest.raises(ValidationError):
        CaseData(name="x", dates=dates, counts={"new_cases": [1, 2]})


def test_notes_follow_the_language_and_are_never_evaluated():
    remark = Note(
        message="{count} {name} {count.__class__}",
        numbers={"count": 1200},
        texts={"name": "{count}"},
    )
    with using_language("de"):
        assert str(remark) == "1.200 {count} {count.__class__}"


def test_the_template_is_read_without_a_question(read):
    assert read(template()).cumulative()["2020-04-18"] == 366


def test_files_in_the_data_folder_are_data_sets(tmp_path, monkeypatch, request):
    for name in ("ours.csv", "~$ours.xlsx", "letter.docx"):
        (tmp_path / name).write_text(REGIONS)
    request.addfinalizer(settings.cache_clear)
    monkeypatch.setenv("EPIDASH_DATA_DIR", str(tmp_path))
    settings.cache_clear()
    assert list(available_examples()) == ["ternopil", "influenza", "salmonella", "hus", "ours.csv"]
    assert as_dict(find_example("ours.csv").read(region="North")) == expected()


def test_the_command_prints_csv_and_says_how_it_read_the_file(cli, tmp_path):
    (path := tmp_path / "cases.csv").write_text(REGIONS)
    result = cli("read", path, "--where", "region=North")
    assert result.stdout == "date,new_cases\n" + rows("{d},{n}")
    assert "--where region=North --column cases --kind new" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Use --region with one of: “North”, “South”, “all”."),
        (["--region", "West"], "no region “West”"),
        (["--region", "North", "--column", "ill"], "Use --column with one of: “cases”"),
        (["--where", "North"], "NAME=VALUE"),
        (["--where", "place=North"], "no column “place”"),
        (["--kind", "daily"], "new, cumulative"),
        (["--encoding", "rot13"], "no text encoding"),
        (["--population", "-1"], "population"),
    ],
)
def test_the_command_refuses_with_the_choices_and_the_option(cli, tmp_path, options, message):
    (path := tmp_path / "cases.csv").write_text(REGIONS)
    result = cli("read", path, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_caption_names_the_region_as_well_as_the_file(read):
    text = "date,region,new_cases\n2020-03-01,A,1\n2020-03-02,A,2\n"
    assert read(text).origin == "A (cases.csv)"
    assert read(text.replace("region,", "").replace("A,", "")).origin == "cases.csv"


def series_on(days, column, values, **fields):
    frame = pd.DataFrame({column: values}, pd.Index(days, name="day"), dtype=float)
    return CaseSeries(name="x", frame=frame, **fields)


def test_a_missing_week_is_unknown_and_an_early_report_covers_fewer_days():
    series = series_on([7, 21, 26], "new_cases", [14, 21, 20], step_days=7)
    assert series.intervals().to_numpy().tolist() == [[1, 7, 14], [15, 21, 21], [22, 26, 20]]
    assert list(series.daily().fillna(-1)) == [2] * 7 + [-1] * 7 + [3] * 7 + [4] * 5


def test_the_increase_of_a_total_covers_the_days_since_the_total_before():
    series = series_on([1, 2, 5], "new_cases", [4, None, 12], since_previous=("new_cases",))
    assert list(series.daily()) == [4, 3, 3, 3, 3]


def test_a_weekly_head_count_holds_for_its_day_and_is_not_spread():
    series = series_on([7, 14], "beds", [70, 140], step_days=7)
    assert series.daily("beds").dropna().to_dict() == {7: 70, 14: 140}


def test_a_months_count_is_spread_over_its_calendar_days(read):
    daily = read("month,new cases\n2020-01,31\n2020-02,58\n2020-03,93\n").daily()
    assert list(daily) == [1] * 31 + [2] * 29 + [3] * 31
