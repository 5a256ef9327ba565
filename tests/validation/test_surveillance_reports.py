"""What the reports of real surveillance files say. The numbers are the files' own last weeks."""

import json

import numpy as np
import pandas as pd
import pytest

from epidash.inference.forecasting.backtest import backtest

# For each file, what its report must say and what it must not.
FACTS = {
    "survstat_hamburg_cases.zip": (["Measles", "17 Nov 2019", "None for 11 weeks"], ["COVID"]),
    "rki_are.tsv": (["Consultations per 100,000", "Bayern", "from 655 to 572"], ["R, for"]),
    "rki_grippeweb.tsv": (["per 100,000", "Up 9%", "from 2,316 to 2,520"], ["R, for"]),
    "rki_amelag.tsv": (["“viruslast” fell", "from 2,203 to 1,858"], ["R, for", "Cases next"]),
    "divi_states.csv": (
        ["Intensive care admissions", "Patients in intensive care"],
        ["Cases next"],
    ),
    "ecdc_erviss_detections.csv": (["Ireland", "R, for Influenza", "from 49 to 46"], ["COVID"]),
    "who_flunet.csv": (["Influenza", "None for 32 weeks", "are missing"], ["Unclear"]),
    "foph_influenza.csv": (["R, for Influenza", "60 after 59", "0.69"], ["COVID"]),
    "ukhsa_flu_admission_rate.csv": (
        [
            "Influenza, hospital admissions per 100,000: England",
            "10.3 after 10.2",
            "the population",
        ],
        ["Cases next", "too few cases"],
    ),
    "canada_rvdss.csv": (["R, for Influenza", "from 239 to 163", "issue: 2026-06-26"], ["COVID"]),
    "korea_seoul_districts_cp949.csv": (
        ["강남구", "466 after 487", "Choose the disease"],
        ["COVID-19 ("],
    ),
    "sweden_fohm.xlsx": (["Stockholm", "from 796 to 1,215"], ["per 100,000"]),
}


@pytest.mark.parametrize("name", FACTS)
def test_the_report_names_the_unit_and_the_disease(cli, validation_data, tmp_path, name):
    folder = validation_data / "surveillance"
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    (options,) = (entry["options"] for entry in manifest if entry["file"] == name)
    result = cli("report", folder / name, *options, "-o", tmp_path / "report.html")
    assert result.exit_code == 0, result.stderr
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    said, unsaid = FACTS[name]
    assert [fact for fact in said if fact not in text] == []
    assert [untruth for untruth in unsaid if untruth in text] == []


def test_ranges_hold_for_europes_weekly_rates(validation_data):
    history = pd.read_csv(validation_data / "seasonal/ili_europe/history.csv", parse_dates=[1])
    table = history.groupby(["week_end", "location"])["value"].last().unstack()
    held = []
    for number, (_country, weeks) in enumerate(table.asfreq("7D").loc["2022-09":].items()):
        daily = pd.Series(np.repeat(weeks.to_numpy() / 7, 7))
        result = backtest(daily, 2, range(69 + 7 * (number % 13), len(daily), 91), form="rate")
        held += result.summary()["held_95"].tolist() if len(result.targets) else []
    assert len(held) > 40
    assert 0.88 <= np.mean(held) <= 0.98
