import json
from pathlib import Path

import openpyxl
import pytest

from tests.district_weeks import OUTBREAK, district_weeks, write_districts

SAMPLE = Path(__file__).parents[1] / "scenarios" / "samples" / "v1-model.json"


def test_a_scenario_has_the_numbers_of_the_same_simulation(cli):
    printed = json.loads(cli("scenario", SAMPLE).stdout)
    (days,) = (table for table in printed["tables"] if table["title"] == "Day by day")
    options = ("--days", 400, "--start-date", "2024-10-01", "--intervention", "beta*0.5@0")
    day, date, *sizes = cli("simulate", "sir", *options).stdout.splitlines()[201].split(",")
    assert days["rows"][200][:5] == [int(day), date, *map(float, sizes)]
    assert printed["title"] == "Masks from October"


def test_the_report_of_a_scenario_is_written_in_the_language_asked_for(cli, tmp_path):
    report = tmp_path / "report.HTML"
    assert cli("report", SAMPLE, "-o", report, "--language", "de").exit_code == 0
    page = report.read_text(encoding="utf-8")
    assert all(part in page for part in ('<html lang="de">', "63.000", "01.10.2024"))
    assert list(tmp_path.iterdir()) == [report]


def test_a_case_file_gives_the_forecast_report_of_the_region_chosen(cli, tmp_path):
    lines = [
        f"2024-{month:02}-{day:02},{region},{count}"
        for month in (3, 4)
        for day in range(1, 32 if month == 3 else 31)
        for region, count in (("=1+1", 70), ("South", 5))
    ]
    cases, report = tmp_path / "cases.csv", tmp_path / "report.xlsx"
    cases.write_text("\n".join(["date,region,new cases", *lines]))
    assert (
        cli(
            "report", cases, "--region", "=1+1", "--si-mean", 3.3, "--si-sd", 2, "-o", report
        ).exit_code
        == 0
    )
    book = openpyxl.load_workbook(report)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "=1+1" in book.worksheets[0]["A1"].value
    assert {"490", 3.3} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plan.json", "-o", "report.pdf"], "End it in .html, .docx or .xlsx"),
        (["plan.json", "-o", "last.xlsx", "--region", "North"], "--region is for case files"),
        (["cut.json", "-o", "last.xlsx"], "“cut.json” was not opened. It is damaged"),
        (["absent.json", "-o", "last.xlsx"], "“absent.json” was not opened. It cannot be read"),
        (["last.xlsx", "-o", "last.xlsx"], "would overwrite"),
        (["plan.json", "-o", "absent/report.html"], "cannot be written"),
    ],
)
def test_a_refusal_leaves_the_last_report(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("plan.json").write_bytes(SAMPLE.read_bytes())
    Path("cut.json").write_bytes(SAMPLE.read_bytes()[:300])
    Path("last.xlsx").write_text("last week")
    result = cli("report", *arguments)
    assert (result.exit_code, Path("last.xlsx").read_text()) == (2, "last week")
    assert message in result.stderr


def test_all_regions_gives_a_briefing_in_which_names_stay_text(cli, tmp_path):
    table = district_weeks(7, 30)[["Kreis 01", OUTBREAK]].rename(columns={OUTBREAK: "<b>Ost</b>"})
    cases = write_districts(tmp_path / "cases.csv", table, populations=False)
    report = tmp_path / "briefing.html"
    assert cli("report", cases, "--all-regions", "--language", "de", "-o", report).exit_code == 0
    page = report.read_text(encoding="utf-8")
    assert page.startswith("<!doctype html>") and "<b>" not in page
    assert "Alarme: &lt;b&gt;Ost&lt;/b&gt; (160, " in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--as-of", "2011-11-13"], "Add --all-regions"),
        (["--all-regions", "--incomplete-days", 0], "--incomplete-days is for one region"),
        (["--all-regions", "--region", "Berlin"], "Leave out --region"),
        (["--all-regions", "--as-of", "1990-01-01"], "Choose a later day"),
        (["--all-regions", "--level", "county"], "no level of regions “county”"),
        (["--all-regions", "--leave-out", "1999"], "no past season “1999”"),
    ],
)
def test_an_option_that_a_briefing_cannot_honour_is_refused(cli, tmp_path, options, message):
    refused = cli("report", "salmonella", *options, "-o", tmp_path / "briefing.html")
    assert (refused.exit_code, message in refused.stderr) == (2, True), refused.stderr
    assert not list(tmp_path.iterdir())
