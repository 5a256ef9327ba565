import io
import json

import pandas as pd
import pytest

import epidash
from tests.planning.waves import PEOPLE, wave

GIVEN = ("--disease", "covid-19", "--population", PEOPLE, "--days", 35)


@pytest.fixture
def file(tmp_path):
    wave(growth=0.02).frame.astype(int).to_csv(path := tmp_path / "town.csv")
    return path


def table_of(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col=0)


def test_the_command_prints_what_the_python_interface_gives(cli, file):
    options = ("--beds", 150, "--patients", 90, "--reduce", "close-schools@2020-11-02")
    options += ("--assume", "stay=5..9", "--extra-beds", "start=2020-11-09 beds=20")
    plan = epidash.plan(
        epidash.read_cases(file),
        "covid-19",
        population=PEOPLE,
        days=35,
        capacity=150,
        patients=90,
        assumptions={"stay": (5, 9)},
        measures=[
            epidash.measure("close-schools", "2020-11-02"),
            epidash.ExtraBeds("2020-11-09", 20),
        ],
    )
    result = cli("plan", file, *GIVEN, *options)
    beds = table_of(result).query("quantity == 'beds'")["median"]
    assert beds.tolist() == pytest.approx(plan.samples["beds"].median(axis=1).tolist(), abs=1)
    assert "Hospital beds (150 to 170)" in result.stderr
    assert all(warning in result.stderr for warning in plan.warnings)
    chances = table_of(cli("plan", file, *GIVEN, *options, "--table", "chances"))
    assert chances["by_then"].iloc[-1] == pytest.approx(plan.chance())
    assumed = table_of(cli("plan", file, *GIVEN, *options, "--table", "assumptions"))
    assert assumed.loc["stay", ["low", "high"]].tolist() == [5, 9]


def test_a_goal_is_met_and_saved_as_a_measure(cli, file, tmp_path):
    saved = tmp_path / "plan.json"
    options = ("--beds", 200, "--patients", 90, "--goal", "level=0.1", "--save", saved)
    chances = table_of(cli("plan", file, *GIVEN, *options, "--table", "chances"))
    assert 0.05 < chances["by_then"].iloc[-1] <= 0.1
    assert json.loads(saved.read_bytes())["scenario"]["measures"][0]["strength"] > 0


def test_the_files_age_groups_change_the_admissions(cli, tmp_path):
    counts, admitted = wave().frame["new_cases"].astype(int), []
    for young, old in ((9, 1), (1, 9)):
        groups = {"0-59": counts * young, "60+": counts * old}
        rows = pd.concat(groups, names=["age_group"]).reset_index()
        rows.to_csv(path := tmp_path / "ages.csv", index=False)
        result = cli("plan", path, *GIVEN, "--table", "weeks")
        admitted.append(table_of(result).query("quantity == 'admissions'")["median"].iloc[0])
        assert "The mix of ages follows" in result.stderr
    assert admitted[1] > 2 * admitted[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--beds", "many"), "Hospital beds"),
        (("--table", "chances"), "needs the number of your beds"),
        (("--reduce", "close-schools@2020-10-01"), "starts before the last report"),
        (("--reduce", "pray@2020-11-02"), "There is no measure “pray”"),
        (("--assume", "stay"), "stay=5..9"),
        (("--extra-beds", "40"), "start=2024-01-31 beds=40"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, file, options, message):
    result = cli("plan", file, *GIVEN, *options)
    assert (result.exit_code, result.stdout) == (2, "") and message in result.stderr


def test_the_scenario_does_not_overwrite_the_cases(cli, file):
    before = file.read_bytes()
    assert cli("plan", file, *GIVEN, "--save", file).exit_code == 2 and file.read_bytes() == before
