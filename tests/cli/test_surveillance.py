import io
import itertools

import pandas as pd
import pytest

from epidash import alarms
from epidash.cli import output
from tests.surveillance.synthetic import steady, sundays, waves


def table_of(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col="region")


def saved(folder, column="region", **series):
    rows = [
        (day.date(), name, int(count))
        for name, values in series.items()
        for day, count in zip(sundays(len(values)), values, strict=True)
    ]
    pd.DataFrame(rows, columns=["week_ending", column, "cases"]).to_csv(
        folder / "a.csv", index=False
    )
    return folder / "a.csv"


@pytest.fixture
def two(tmp_path):
    return saved(tmp_path, North=[*steady(20), 21, 60], South=[*steady(40, seed=1), 44, 38])


def test_overview_has_a_row_per_region_and_the_total(cli, two, tmp_path):
    (tmp_path / "people.csv").write_text("region,population\nNorth,200000\nSouth,100000\n")
    result = cli("overview", two, "--populations", tmp_path / "people.csv")
    table = table_of(result)
    assert table[["last_week", "week_before"]].T.to_dict("list") == {
        "North": [60, 21],
        "South": [38, 44],
        "all": [98, 65],
    }
    assert list(table["incidence"]) == pytest.approx([30, 38, 98 / 3])
    assert list(table["alarm_status"][:2]) == ["alarm", "clear"]
    assert list(table["is_total"]) == [False, False, True]
    assert "Alarms: 1 in 2 tests. Chance alone would give fewer than 1." in result.stderr


def test_overview_of_one_region_on_an_earlier_day(cli, two):
    table = table_of(cli("overview", two, "--region", "north", "--as-of", "2019-12-10"))
    assert table[["last_week", "date"]].T.to_dict("list") == {"North": [21, "2019-12-08"]}


def test_overview_by_age_group_and_by_disease(cli, tmp_path):
    ages = saved(tmp_path, "age_group", **{"0-14": steady(9, 30), "15+": steady(30, 30)})
    assert list(table_of(cli("overview", ages, "--by", "age_group")).index) == [
        "0-14",
        "15+",
        "all",
    ]
    diseases = saved(tmp_path, "disease", Measles=steady(9, 30), Influenza=steady(30, 30))
    assert set(table_of(cli("overview", diseases)).index) == {"Measles", "Influenza"}


@pytest.mark.parametrize("command", ["overview", "alarms", "season"])
def test_names_stay_text_in_a_spreadsheet(cli, tmp_path, command):
    file = saved(tmp_path, **{"=1+1": steady(9, 30), '@a, "b"': steady(30, 30, seed=1)})
    assert set(table_of(cli(command, file)).index) == {"'=1+1", '\'@a, "b"', "all"}


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ([], {}),
        (["--years", 3, "--alpha", 0.01], {"years": 3, "alpha": 0.01}),
        (["--method", "c2"], {"method": "c2", "alpha": 0.001}),
        (["--skip", "2017-01-01..2017-12-31"], {"left_out": ("2017-01-01", "2017-12-31")}),
    ],
)
def test_alarms_are_those_of_the_python_interface(cli, two, options, settings):
    table = table_of(cli("alarms", two, "--weeks", 5, *options)).loc[["North", "South"]]
    wide = pd.read_csv(two, parse_dates=[0]).pivot_table("cases", "week_ending", "region")
    expected = alarms(wide, weeks=5, **settings)
    for name in ("count", "expected", "threshold", "alarm"):
        assert list(table[name]) == pytest.approx(list(expected[name]))


def test_season_gives_the_level_or_says_why_not(cli, tmp_path):
    winters = {f"{year}-12-15": 200 + 20 * (year % 3) for year in range(2013, 2019)}
    file = saved(tmp_path, Wavy=waves(winters | {"2019-12-15": 900}, "2019-12-15"), New=[5] * 9)
    result = cli("season", file, "--leave-out", "2015/16")
    wavy, new = (table_of(result).loc[name] for name in ("Wavy", "New"))
    assert (wavy["season"], wavy["level"], wavy["left_out"]) == ("2019/20", "very_high", "2015/16")
    assert 5 < wavy["epidemic"] < wavy["medium"] < wavy["high"] < wavy["very_high"] < wavy["value"]
    assert new["withheld"] == "too_few_seasons" and "at least 3 past seasons" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["overview", "--as-of", "last week"], "Write it as 2024-01-31"),
        (["overview", "--as-of", "1999-01-01"], "Choose a later day"),
        (["overview", "--as-of", "12"], "as a date"),
        (["overview", "--region", "West"], "Choose from: North, South, all"),
        (["overview", "--by", "age"], "is no column"),
        (["overview", "--level", "town"], "no level"),
        (["overview", "--population", 1000], "--populations"),
        (["alarms", "--years", 1], "from 2 to 20"),
        (["alarms", "--alpha", 5], "such as 0.025"),
        (["alarms", "--skip", "2020-01-01"], "its first and its last date"),
        (["season", "--leave-out", "1918"], "no past season"),
    ],
)
def test_bad_options_are_explained(cli, two, arguments, message):
    result = cli(arguments[0], two, *arguments[1:])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(("step", "shown"), [(0.1, []), (0.6, ["Work: 50%", "Work: 100%"])])
def test_only_long_work_shows_progress(monkeypatch, capsys, step, shown):
    with monkeypatch.context() as patch:
        patch.setattr(output.time, "monotonic", itertools.count(0, step).__next__)
        progress = output.show_progress("Work")
        for share in (0.25, 0.5, 0.75, 1):
            progress(share)
    assert capsys.readouterr().err.splitlines() == shown


def test_the_chosen_column_is_kept_where_the_others_are_no_regions(cli, tmp_path):
    kinds = {"AH1": steady(3, 30), "AH3": steady(9, 30, seed=1), "INF_B": steady(5, 30, seed=2)}
    table = pd.DataFrame({"Country": "Canada", "SPEC_PROCESSED_NB": 500, **kinds}, sundays(30))
    table["ALL_INF"] = sum(kinds.values())
    table.to_csv(tmp_path / "a.csv")
    found = table_of(cli("overview", tmp_path / "a.csv", "--column", "ALL_INF"))
    assert list(found["last_week"]) == [table["ALL_INF"].iloc[-1]]
