"""What the briefings on real files say. The numbers are the files' own last weeks."""

import pytest

from epidash.cases.other_regions import regions_in
from epidash.scenarios.data import data_fields
from epidash.scenarios.overview import OverviewScenario
from epidash.views.reports import document_of

# For each file, what its opening must say, and the first cells of its table.
FACTS = {
    "uploads/rki_influenza_weekly.tsv": (
        ["Influenza, cases: Deutschland, up to 21 Jun 2026", "No alarm among the 3"],
        [["Deutschland (total)", "53", "68"], ["Bayern", "8", "12"]],
    ),
    "surveillance/rki_are.tsv": (
        ["consultations per 100,000: Bundesweit"],
        [["Bundesweit (total)", "552", "633"], ["Bayern", "572", "655"]],
    ),
    "surveillance/survstat_hamburg_cases.zip": (
        ["the highest: Norovirus-Gastroenteritis (40)", "too few for an alarm: HUS"],
        [["Norovirus-Gastroenteritis", "40", "30"]],
    ),
    "uploads/ukraine_nszu_hospitals.csv": (
        ["Львівська (118, earlier weeks: ", "or of earlier weeks: 2."],
        [["Total", "246", "108"], ["Львівська", "118", "71"]],
    ),
}


@pytest.mark.parametrize("file", FACTS)
def test_a_briefing_says_what_the_file_holds(validation_data, file):
    regions = regions_in(validation_data / file, {})
    fields = data_fields(regions.named(regions.choices[-1]), regions)
    document, (parts, rows) = document_of(OverviewScenario.checked(fields)), FACTS[file]
    opening = " ".join([document.title, *document.summary.findings])
    assert [part for part in parts if part not in opening] == []
    table = next(section for section in document.sections if section.landscape).tables[0]
    assert [row[:3] for row in table.text_rows()[: len(rows)]] == rows
    # The Ukrainian file also names hospitals, which are another level.
    assert not any("No result" in warning for warning in document.summary.warnings)
