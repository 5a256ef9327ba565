import io

import numpy as np
import pandas as pd
import pytest

from benchmarks.forecast_skill import (
    against_baseline,
    districts,
    oblasts,
    score_hub,
    skill_by_country,
)
from epidash.inference.forecasting.backtest import baseline_quantiles
from epidash.inference.rt import cori_rt, rki_r
from epidash.inference.scores import weighted_interval_score

EPIESTIM = ["Mean(R)", "Quantile.0.025(R)", "Quantile.0.975(R)"]


def test_the_rt_command_reproduces_epiestim(cli, validation_data):
    file = validation_data / "rt/flu2009_incidence.csv"
    result = cli("rt", file, "--si-mean=2.6", "--si-sd=1.5")
    ours = pd.read_csv(io.StringIO(result.stdout), index_col="date")
    theirs = pd.read_csv(validation_data / "rt/flu2009_R_parametric.csv", index_col="date_end")
    assert ours.index.tolist() == theirs.index.tolist()
    np.testing.assert_allclose(
        ours[["mean", "lower", "upper"]], theirs[EPIESTIM], atol=1e-6, rtol=0
    )


def test_a_tabulated_serial_interval_reproduces_epiestim(validation_data):
    cases = pd.read_csv(validation_data / "rt/flu2009_incidence.csv")["cases"]
    weights = pd.read_csv(validation_data / "rt/flu2009_si.csv")["probability"].to_numpy()
    theirs = pd.read_csv(validation_data / "rt/flu2009_R_nonparametric.csv")
    ours = cori_rt(cases, weights).drop(columns="cases")
    np.testing.assert_allclose(
        ours[["mean", "lower", "upper"]], theirs[EPIESTIM], atol=1e-6, rtol=0
    )


def test_the_7_day_r_reproduces_rkis(validation_data):
    table = pd.read_csv(validation_data / "rt/rki_nowcast_r.csv")
    difference = (rki_r(table["PS_COVID_Faelle"]) - table["PS_7_Tage_R_Wert"]).dropna()
    assert len(difference) > 1190
    assert difference.abs().max() <= 0.006


def test_the_interval_score_reproduces_scoringutils(validation_data):
    examples = pd.read_csv(validation_data / "forecast/wis_examples.csv", dtype=str)
    assert len(examples) == 15
    for row in examples.itertuples():
        levels, quantiles = (np.array(text.split(), float) for text in (row.levels, row.quantiles))
        score = weighted_interval_score(quantiles, float(row.observed), levels)
        assert score == pytest.approx(float(row.wis), abs=1e-9)


def test_the_forecast_matches_the_hubs_ensemble_and_its_ranges_hold(validation_data):
    scored = score_hub(validation_data / "forecast")
    skills = skill_by_country(scored)
    assert skills.shape == (2, 4)
    assert (skills.mean(axis=1) <= 1).all()
    assert (skills <= 1.2).all(axis=None)
    assert scored.groupby("horizon")["held"].mean().between(0.88, 0.98).all()


def test_our_baseline_is_as_hard_to_beat_as_the_hubs(validation_data):
    history = pd.read_csv(validation_data / "forecast/history.csv").groupby("forecast_date")
    targets = pd.read_csv(validation_data / "forecast/targets.csv").query("location == 'PL'")
    scores = [
        weighted_interval_score(
            # The last day is a Sunday, which belongs to the first week to forecast.
            baseline_quantiles(history.get_group(row.forecast_date)["PL"].to_numpy(float)[:-1], 2),
            row.observed,
        )[row.horizon - 1]
        for row in targets.itertuples()
    ]
    assert sum(scores) == pytest.approx(targets["wis_baseline"].sum(), rel=0.1)


@pytest.mark.parametrize("load, every", [(districts, 70), (oblasts, 5)])
def test_the_forecast_beats_the_baseline_in_regions(validation_data, load, every):
    table = load(validation_data)
    summary = against_baseline([table[name] for name in table.columns[3::every]], 4).loc[:2]
    assert (summary["relative_score"] < 1).all()
    assert summary["held_95"].between(0.88, 0.99).all()
