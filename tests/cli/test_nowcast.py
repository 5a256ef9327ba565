import io

import pandas as pd
import pytest

from epidash.cases import find_example


def table(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout), index_col=0)


def test_a_nowcast_of_an_earlier_day_knows_only_its_reports(cli):
    result = cli("nowcast", "hus", "--as-of", "2011-06-02", "--weekly")
    cases = pd.read_csv(find_example("hus").path).query("hospitalised >= '2011-05-27'")
    week = table(result).loc["2011-06-02"]
    assert week["reported"] == (cases["reported"] <= "2011-06-02").sum()
    assert week["reported"] <= week["lower_95"] < week["median"] < week["upper_95"]
    assert "reported so far" in result.stderr


def test_several_files_are_dated_copies(cli, tmp_path):
    weeks = pd.date_range("2024-01-07", periods=16, freq="7D")
    for size in range(10, 17):
        copy = pd.DataFrame({"week_ending": weeks[:size], "new_cases": [*[800] * (size - 1), 600]})
        copy.to_csv(tmp_path / f"{weeks[size - 1]:%Y-%m-%d}.csv", index=False)
    files = sorted(tmp_path.iterdir())
    assert table(cli("nowcast", *files))["expected"].iloc[-1] == pytest.approx(800, rel=0.03)
    shares = table(cli("nowcast", *files, "--delays"))["share_reported"]
    assert shares[[0, 7]].tolist() == pytest.approx([0.75, 1], abs=0.02)


def test_without_dates_of_report_the_usual_delay_is_needed(cli):
    refused = cli("nowcast", "ternopil")
    assert refused.exit_code == 2
    assert "--usual-delay" in refused.stderr
    shares = table(cli("nowcast", "ternopil", "--usual-delay", 4, "--delays"))["share_reported"]
    assert shares[2] < 0.5 < shares[6]
    assert cli("nowcast", "ternopil", "--usual-delay", 4, "--backtest").exit_code == 2
    assert "Usual delay" in cli("nowcast", "ternopil", "--usual-delay", 400).stderr
