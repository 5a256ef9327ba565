"""Real surveillance files, against the answers in their manifest."""

import io

import pandas as pd
import pytest

from epidash.cases.read import inspect_cases
from epidash.cases.selection import Question, Selection
from tests.validation.manifests import listed_files

# What has to be asked once the region is known, and a choice that must be on offer.
QUESTIONS = {
    "rki_grippeweb.tsv": ("Erkrankung", "ARE"),
    "rki_amelag.tsv": ("typ", "SARS-CoV-2"),
    "ecdc_erviss_detections.csv": ("pathogen", "Influenza"),
    "who_flunet.csv": ("column", "ALL_INF"),
    "canada_rvdss.csv": ("column", "flu_positive_tests"),
}
# The manifest names these regions by their columns.
REGIONS = {"sweden_fohm.xlsx": "Stockholm", "korea_seoul_districts_cp949.csv": "강남구 전체"}


@pytest.fixture
def manifest(validation_data):
    return listed_files(validation_data / "surveillance", 12)


def check(frame, entry):
    counts = frame["new_cases" if "new_cases" in frame else "new_admissions"]
    assert str(frame.index[0])[:10] == entry["first_date"], entry["file"]
    assert counts.sum() == pytest.approx(entry["total_cases"], abs=0.01), entry["file"]


def test_every_file_is_read_right_with_the_manifests_options(manifest, cli):
    for path, entry in manifest:
        result = cli("read", path, *entry["options"])
        assert result.exit_code == 0, result.stderr
        check(pd.read_csv(io.StringIO(result.stdout), index_col=0), entry)


def test_given_only_a_region_a_file_is_read_right_or_gets_its_question(manifest):
    for path, entry in manifest:
        options = dict(zip(entry["options"][::2], entry["options"][1::2], strict=True))
        region = options.get("--region", REGIONS.get(path.name))
        inspection = inspect_cases(path, Selection.of(region=region))
        if path.name not in QUESTIONS:
            check(inspection.series().frame, entry)
            continue
        assert isinstance(inspection.outcome, Question), path.name
        asked, (about, answer) = inspection.outcome.decision, QUESTIONS[path.name]
        assert (asked.column or asked.option) == about
        assert answer in asked.choices
        assert "all" not in asked.choices


def test_of_canadas_issues_the_latest_is_read_without_a_question(manifest):
    [(path, entry)] = [listed for listed in manifest if listed[0].name == "canada_rvdss.csv"]
    series = inspect_cases(path, Selection.of(region="ca", column="flu_positive_tests")).series()
    check(series.frame, entry)
    assert any("36 full versions" in said for said in series.notes)


@pytest.mark.parametrize(
    ("name", "options", "vague", "right"),
    [
        (
            "rki_grippeweb.tsv",
            {"region": "Bundesweit", "where": {"Erkrankung": "ARE"}},
            "Meldungen",
            "Inzidenz",
        ),
        ("rki_amelag.tsv", {"where": {"typ": "SARS-CoV-2"}}, "n", "viruslast"),
    ],
)
def test_respondents_and_sites_are_not_taken_for_cases(
    validation_data, name, options, vague, right
):
    path = validation_data / "surveillance" / name
    asked = inspect_cases(path, Selection.of(**options)).outcome.decision
    assert {vague, right} <= set(asked.first_values)


def test_survstats_blanks_are_zeros_up_to_its_last_week(validation_data):
    path = validation_data / "surveillance" / "survstat_hamburg_cases.zip"
    counts = inspect_cases(path, Selection(region="Masern")).series().frame["new_cases"]
    assert (counts.index[-1].strftime("%G-W%V"), counts.hasnans) == ("2019-W46", False)
