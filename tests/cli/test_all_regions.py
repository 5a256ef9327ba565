import io

import pandas as pd
import pytest

from epidash import forecast_weeks, read_dataset
from epidash.scenarios.data import data_fields
from epidash.scenarios.files import read_scenario, scenario_file
from epidash.scenarios.forecast import ForecastScenario
from epidash.views.forecast.view import forecast_view
from tests.cases.test_by_region import counts


def table_of(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), dtype={"location": str})


@pytest.fixture
def file(tmp_path):
    """Up to a Thursday. Bonn is two days behind, and Celle has too few days for a forecast."""
    table = counts(names=["=Aachen", "Bonn", "Celle"])
    table.iloc[-2:, 1] = table.iloc[:-5, 2] = None
    rows = table.stack().dropna().rename("new_cases").astype(int).reset_index()
    rows.insert(2, "region_id", rows["region"].map({"=Aachen": "01", "Bonn": "02", "Celle": "03"}))
    rows.to_csv(path := tmp_path / "cases.csv", index=False)
    return path


def test_every_region_has_the_numbers_that_it_has_alone(cli, file):
    result = cli("forecast", file, "--all-regions", "--calendar", "iso")
    table = table_of(result).set_index("region")
    assert list(table.index.unique()) == ["'=Aachen", "Bonn", "all"]
    assert set(table.groupby("region")["date"].first()) == {"2024-02-18"}
    assert "“Celle”: No forecast." in result.stderr
    for name in ("Bonn", "all"):
        alone = table_of(cli("forecast", file, "--region", name, "--calendar", "iso"))
        pd.testing.assert_frame_equal(table.loc[name].reset_index(drop=True), alone)


def test_the_command_python_and_a_saved_scenario_learn_from_the_same_regions(cli, tmp_path):
    regions = read_dataset("data/surveillance/salmonella_newport_states_weekly.csv").regions_by()
    cases = regions.named("Berlin")
    scenario = ForecastScenario.checked(data_fields(cases, regions) | {"calendar": "iso"})
    (saved := tmp_path / "saved.json").write_bytes(scenario_file(scenario))
    paths = forecast_weeks(cases, calendar="iso", regions=regions).samples
    assert not paths.equals(forecast_weeks(cases).samples)
    pd.testing.assert_frame_equal(forecast_view(read_scenario(saved)).weekly.samples, paths)
    printed = table_of(cli("forecast", "salmonella", "--region", "Berlin", "--hubverse"))
    levels = printed["output_type_id"].unique()
    for horizon, week in printed.groupby("horizon"):
        shares = [(paths.iloc[horizon] <= value).mean() for value in week["value"]]
        below = [(paths.iloc[horizon] < value).mean() for value in week["value"]]
        assert (below <= levels).all() and (levels <= shares).all()


def test_the_hub_s_table_has_codes_and_one_reference_date(cli, file):
    options = ("forecast", file, "--all-regions", "--hubverse")
    assert "Choose ISO or MMWR weeks" in cli(*options).stderr
    hub = ("--calendar", "mmwr", "--target", "wk inc flu", "--reference-date", "2024-02-24")
    table = table_of(cli(*options, *hub))
    assert {"01", "02"} < set(table["location"])
    assert set(table["reference_date"] + table["target"]) == {"2024-02-24wk inc flu"}
    assert set(table["horizon"]) == {-1, 0, 1, 2}


def test_r_of_the_total_ends_where_a_region_s_reports_do(cli, file):
    table = table_of(cli("rt", file, "--region", "all", "--disease", "influenza"))
    assert table["date"].iloc[-1] == "2024-02-13"


def test_a_table_of_populations_gives_the_incidence(cli, file, tmp_path):
    (people := tmp_path / "people.csv").write_text("id,population\n2,500000\n1,10000\n9,10000")
    options = ("rt", file, "--region", "Bonn", "--disease", "influenza", "--indicators")
    result = cli(*options, "--populations", people)
    last = table_of(result).iloc[-1]
    assert last["incidence_7d"] == pytest.approx(last["cases_7d"] / 5)
    assert "match no region: “9”" in result.stderr
    assert "no population yet: “Celle”" in result.stderr


def test_a_region_s_column_does_not_overrule_another_region(cli, tmp_path):
    counts().to_csv(path := tmp_path / "wide.csv")
    assert cli("read", path, "--region", "bonn", "--column", "Bonn").exit_code == 0
    refused = cli("read", path, "--region", "Celle", "--column", "Bonn")
    assert "--region Celle cannot be used with --column Bonn" in refused.stderr


@pytest.mark.parametrize(
    "options",
    [("--all-regions", "--region", "Bonn"), ("--backtest", "--hubverse"), ("--target", "x")],
)
def test_options_that_do_not_go_together_are_refused(cli, file, options):
    result = cli("forecast", file, *options)
    assert result.exit_code == 2
    assert options[0] in result.stderr
