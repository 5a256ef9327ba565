"""Real fits on a model's tab, read as a director would read their report."""

from epidash.cases import CaseData, read_cases
from epidash.scenarios.fit import FitScenario
from epidash.views.fit import fit_view, what_if
from epidash.views.reports import document_of


def report_summary(path, region, values, **options):
    scenario = FitScenario(data=CaseData.from_series(read_cases(path, region=region)), **options)
    run = what_if(scenario, fit_view(scenario, scenario.fit()))
    changes = {"days": run.days + 200, "parameters": run.parameters | values}
    return document_of(run.checked(dict(run) | changes)).summary


def test_mayen_koblenz_has_todays_r_its_origin_the_fits_warning_and_a_chance(validation_data):
    summary = report_summary(
        validation_data / "series/rlp7_covid.csv",
        "Mayen-Koblenz",
        {"capacity": 120},
        model="seir-hospital",
        population=214_786,
        end="2020-11-01",
    )
    assert (summary.headlines[0].label, summary.headlines[0].value) == (
        "The model's R on 1 Nov 2020",
        "1.34",
    )
    findings, warnings = " ".join(summary.findings), " ".join(summary.warnings)
    assert "The beds run out on 20 Jan 2021" in findings and "Without" not in findings
    assert "Mayen-Koblenz (rlp7_covid.csv), from 1 Mar 2020 to 1 Nov 2020" in findings
    assert "Do not rely on it" in warnings and "chance of too few beds" in warnings


def test_bavarias_millions_of_infections_come_with_their_cause(validation_data):
    summary = report_summary(
        validation_data / "uploads/rki_influenza_weekly.tsv",
        "Bayern",
        {},
        population=13_400_000,
        start="2024-10-01",
        end="2025-01-26",
    )
    assert "every case as reported and nobody as immune" in summary.warnings[0]
    assert "Plan tab" in summary.warnings[0]
