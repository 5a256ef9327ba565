from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from epidash import AgeGroups, read_dataset, simulate
from epidash.cases import RegionsData
from epidash.errors import InputError
from epidash.inference.age_reports import common_bands, match_reports
from epidash.scenarios.analyses import analysis_settings
from epidash.scenarios.files import link_fragment, read_link, read_scenario
from epidash.scenarios.model import ModelScenario
from epidash.simulation.ages.bands import bands_from
from epidash.views.analyses import all_analyses
from epidash.views.model.age_reports import age_reports_section
from epidash.views.model.comparison import comparison_section
from epidash.views.model.document import model_document
from epidash.views.model.view import model_view
from epidash.views.wording import format_people

SAMPLES = Path(__file__).parents[1] / "scenarios" / "samples"
AGES = {"population": 100_000, "breaks": "0, 20, 60"}
COVID = AGES | {"risks": "covid-19"}
SCHOOLS = {"kind": "close-schools", "start": 30, "end": 120, "strength": 1}
OVER_60 = {"start": 0, "doses": 500, "order": "60+", "severe_efficacy": 0.9}


def scenario(model="seir-icu", **fields):
    return ModelScenario.checked({"model": model, **fields})


def test_a_report_gives_the_run_by_age_and_what_its_doses_avert():
    vaccinated = scenario(ages=COVID, campaigns=[OVER_60])
    run, usual = vaccinated.run(), scenario(ages=COVID).run()
    document = model_document(vaccinated)
    tables = {t.title: t.with_ranges_apart() for s in document.sections for t in s.tables}
    figures = {f["layout"]["meta"]["title"]: f for s in document.sections for f in s.figures}

    *__, old, everyone = tables["Each age group by day 300"].rows
    people = AgeGroups.of_country("DEU", [0, 20, 60], 100_000).population["60+"]
    assert old[:2] == ("60+", pytest.approx(people))
    assert old[-2:] == pytest.approx([run["deaths:60+"][-1], 0.8 * people])
    assert everyone[-2] == pytest.approx(run["deaths"][-1])
    assert everyone[3] == pytest.approx((run["infections"][-1] + 10) / 1000)
    with_doses, without = figures["Deaths by age"]["data"]
    assert (with_doses["y"][2], without["y"][2]) == pytest.approx(
        (old[-2], usual["deaths:60+"][-1])
    )
    curve = figures["Deaths a day, by age"]["data"][2]
    assert sum(curve["y"]) * people / 100_000 == pytest.approx(old[-2])

    (row,) = tables["Per dose, against the same run without its vaccinations"].rows
    averted = usual["deaths"][-1] - run["deaths"][-1]
    assert row[-1] == pytest.approx(1000 * averted / (0.8 * people))
    assert f"{format_people(averted)} fewer deaths" in " ".join(document.summary.findings)
    assert "Risks by age: COVID-19 (2020)." in document.summary.findings
    assert not any("_u" in line for (line,) in tables["Equations"].rows)

    # A row is the person, and the few young have more contacts with adults than the reverse.
    (matrix,) = figures["Contacts in all settings"]["data"]
    assert matrix["y"] == ["0-19", "20-59", "60+"]
    assert matrix["z"][0][1] > 2 * matrix["z"][1][0]


def test_strategies_are_compared_as_runs_of_one_model():
    closed = scenario(name="Schools", ages=COVID, measures=[SCHOOLS])
    immune = COVID | {"immune": {"60+": 0.5}}
    section = comparison_section(scenario(ages=immune, campaigns=[OVER_60], kept=[closed]))
    assert not any("different models" in text for text in section.paragraphs)
    so_far = section.figures[1]["data"][0]["y"]
    assert so_far[-1] == pytest.approx(closed.run()["infections"][-1] + 10)
    __, interventions, differing = section.tables[-1].rows[1]
    assert interventions == "Vaccinations (from day 0; 60+)"
    assert "Immune at the start: 0 / 0.5" in differing


def test_a_shortage_of_intensive_care_is_not_hidden_by_beds_that_suffice():
    short = scenario(ages=COVID, campaigns=[OVER_60], parameters={"icu_capacity": 20})
    view = model_view(short)
    summary = view.summary()
    values = {item.key: item.value for item in summary.headlines}
    assert values["overflow"] == "0" != values["icu-overflow"]
    assert values["icu-peak"] == format_people(view.run["ICU"].max())
    assert "beds suffice" not in " ".join(summary.findings)
    limits = {trace["name"]: trace["y"][0] for trace in view.charts()[0]()["data"]}
    assert (limits["Bed capacity"], limits["Intensive-care beds"]) == (5000, 20)

    ranges = [{"parameter": "vaccine_efficacy", "low": 0.5, "high": 0.7}]
    settings = analysis_settings("uncertainty", {"runs": 40, "ranges": ranges})
    section = all_analyses()["uncertainty"].section(short.setup(), settings)
    assert section.lead.warnings == ["Intensive care runs out in 40 of 40 runs."]


@pytest.mark.parametrize("key", ["chance", "equilibria"])
def test_analyses_of_a_campaign_show_the_declared_compartments(key):
    setup = scenario("sir", days=60, campaigns=[{"start": 0, "doses": 5000}]).setup()
    settings = analysis_settings(key, {"runs": 40} if key == "chance" else {})
    table = all_analyses()[key].section(setup, settings).tables[-1]
    names = " ".join([*table.columns, *(str(row[0]) for row in table.rows)])
    assert "Susceptible" in names
    assert "S_u" not in names


def test_one_severity_for_all_ages_is_warned_of():
    def warnings(ages):
        return " ".join(model_view(scenario(ages=ages)).summary().warnings)

    assert "equally severe" in warnings(AGES)
    assert "equally severe" not in warnings(COVID)


def test_contacts_of_only_some_settings_are_warned_of():
    own = {"population": {"0+": 1000}, "contacts": {"school": {"0+": {"0+": 5}}}}
    (warning,) = model_view(scenario("sir", ages={"own": own})).summary().warnings
    assert warning.startswith("The only contacts are: Contacts at school.")


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """A tenth of a run's cases, by week and in other bands than `AGES` has."""
    groups = AgeGroups.of_country("DEU", [0, 20, 60], 100_000)
    run = simulate("seir", strata=groups, days=140)
    weekly = np.diff(run.by_stratum("cases")[::7], axis=0) / 10
    weeks = pd.date_range("2025-10-05", periods=20, freq="7D").date
    labels = {"0-19": (0, 1), "20-39": (1, 0.5), "40-59": (1, 0.5), "60+": (2, 1)}
    rows = [
        (week, label, round(counts[place] * share))
        for week, counts in zip(weeks, weekly, strict=True)
        for label, (place, share) in (labels | {"unknown": (2, 0.1)}).items()
    ]
    path = tmp_path_factory.mktemp("ages") / "cases.csv"
    pd.DataFrame(rows, columns=["week ending", "age group", "cases"]).to_csv(path, index=False)
    return read_dataset(path).regions_by("age group")


def test_reports_are_matched_to_the_runs_own_weeks_in_merged_bands(reports):
    run = scenario("seir", ages=AGES, start_date="2025-09-28").run()
    matched = match_reports(run, run.setup.strata, reports)
    assert list(matched.reported) == ["0-19", "20-59", "60+"]
    assert matched.left_out == ("unknown",)
    assert matched.share == pytest.approx(0.1, abs=1e-3)
    assert matched.reported.to_numpy() == pytest.approx(matched.modelled.to_numpy() / 10, abs=1)


def test_bands_that_share_no_edge_are_refused_and_named_in_the_report(reports):
    data = {"name": "cases.csv", "groups": RegionsData.from_regions(reports)}
    other = scenario("seir", ages=AGES | {"breaks": "0, 18, 65"}, age_reports=data)
    (warning, *__) = model_document(other).summary.warnings
    assert "“20-39”" in warning
    assert "“18-64”" in warning
    linked = read_link(link_fragment(other)[0])
    assert linked.scenario == other.model_copy(update={"age_reports": None})
    assert linked.is_data_left_out

    late = scenario("seir", ages=AGES, start_date="2027-01-01").run()
    with pytest.raises(InputError, match="within the run"):
        match_reports(late, late.setup.strata, reports)


def test_a_saved_file_brings_its_counts_by_age_into_the_report():
    saved = read_scenario(SAMPLES / "v2-model-age-reports.json")
    section = age_reports_section(saved.run(), saved.age_reports)
    young, old = section.tables[0].in_full.rows
    assert (young[:2], old[:2]) == (["0-59", 264], ["60+", 88])
    assert old[2] == pytest.approx(0.2 * saved.run()["cases:60+"][35])


def test_merged_bands_never_split_a_band_of_either_side():
    random = np.random.default_rng(0)
    for __ in range(50):
        breaks = [sorted(random.choice(range(5, 95, 5), 8, replace=False)) for __ in range(2)]
        first, second = map(bands_from, breaks)
        merged = common_bands(first, second)
        assert [band.first for band in merged] == [0, *sorted(set(breaks[0]) & set(breaks[1]))]
        assert all(sum(whole.holds(band) for whole in merged) == 1 for band in first + second)
