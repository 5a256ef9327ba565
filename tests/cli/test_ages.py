import io
import shlex

import pandas as pd
import pytest

from epidash import AgeGroups, Campaign, compare_strategies, measure, outcomes_by_age, simulate


def table(result):
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout), index_col=0)


def test_the_options_mean_what_they_do_in_python(cli):
    words = shlex.split(
        "simulate sir --days 90 --start-date 2026-01-01 --ages DEU --bands 0,20,60 "
        "--age-population 200000 --age-year 2026 --susceptibility 0-19=0.5 --immune 60+=0.2 "
        "--by-age gamma:0-59=0.1,60+=0.05 --measure shield:60+=0.6@2026-01-11..2026-02-10 "
        "--campaign 'start=5 doses=2000 order=60+, 20-59 uptake=0.7 delay=7 waning=90'"
    )
    by_age = {"gamma": [0.1, 0.1, 0.05]}
    options = {"susceptibility": [0.5, 1, 1], "immune": [0, 0, 0.2], "by_age": by_age}
    run = simulate(
        "sir",
        days=90,
        strata=AgeGroups.of_country("DEU", [0, 20, 60], 200_000, year=2026, **options),
        interventions=[measure("shield", 10, 40, strength=0.6, ages="60+")],
        campaigns=[Campaign(5, 2000, order=["60+", "20-59"], uptake=0.7, delay=7, waning=90)],
    )
    pd.testing.assert_frame_equal(table(cli(*words, "--table", "ages")), outcomes_by_age(run))
    averted = table(cli(*words, "--table", "averted"))
    pd.testing.assert_frame_equal(averted, compare_strategies({"run": run}))


def test_printed_contacts_can_be_read_again(cli, tmp_path):
    assert len(table(cli("ages"))) == 177
    printed = cli("ages", "DEU", "--bands", "0,20,60")
    (tmp_path / "contacts.csv").write_text(printed.stdout)
    table(printed).loc["home", ["age_person", "people"]].to_csv(tmp_path / "ages.csv", index=False)
    own = ("--contacts", tmp_path / "contacts.csv", "--age-population", tmp_path / "ages.csv")
    pd.testing.assert_frame_equal(table(cli("ages", *own)), table(printed))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--bands 0,60", "either --ages"),
        ("--ages DEU --measure close-schools", "Write it as close-schools@30..90"),
        ("--ages DEU --immune 0.5", "--immune “0.5” cannot be read"),
        ("--campaign start=1,doses=5,efficiency=1", "efficiency"),
        ("--table ages", "no age groups"),
    ],
)
def test_bad_options_are_refused(cli, options, message):
    result = cli("simulate", "sir", *options.split())
    assert result.exit_code == 2 and message in result.stderr
