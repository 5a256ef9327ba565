import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import lambertw

from epidash.analysis.long_run import analyse
from epidash.analysis.sensitivity.grid import heat_map
from epidash.analysis.sensitivity.one_at_a_time import sensitivity
from epidash.analysis.sensitivity.outputs import get_output, outputs_of
from epidash.figures.sensitivity import tornado
from epidash.models.registry import all_models
from epidash.simulation import Intervention, simulate


def sir_peak(beta, gamma):
    rho, susceptible = 1e6 * gamma / beta, 1e6 - 10
    return 1e6 - rho + rho * math.log(rho / susceptible)


@pytest.mark.parametrize(
    ("output", "percentages"),
    [("E", {"sigma": 7.2, "beta": 6.1}), ("I", {"gamma": 8.7, "sigma": 4.3}), ("S", {"beta": 2.9})],
)
def test_the_ranking_in_jakarta_depends_on_the_output(output, percentages):
    rates = ["beta", "sigma", "gamma", "phi", "delta", "mu", "births"]
    raised = sensitivity(simulate("seirs", days=6), output=output, parameters=rates).changes[
        "raised"
    ]
    assert (100 * raised.abs().head(len(percentages))).round(1).to_dict() == percentages


def test_the_change_of_the_peak_equals_its_closed_form():
    changes = sensitivity(simulate("sir"), percent=20).changes
    expected = [sir_peak(beta, 0.1) / sir_peak(0.3, 0.1) - 1 for beta in (0.24, 0.36)]
    assert list(changes.loc["beta"]) == pytest.approx(expected, abs=2e-6)


def test_the_command_prints_curves_of_runs_with_the_same_interventions(cli):
    printed = cli(
        "sensitivity", "sir", "--parameter", "gamma", "--curves", "--intervention", "beta*0.5@20"
    )
    table = pd.read_csv(io.StringIO(printed.stdout), index_col="day")
    moved = simulate(
        "sir", {"gamma": 0.11}, interventions=[Intervention("", "beta", 20, scale=0.5)]
    )
    assert list(table.columns) == ["baseline", "gamma:lowered", "gamma:raised"]
    np.testing.assert_allclose(table["gamma:raised"], moved["I"], rtol=1e-6)


@pytest.mark.parametrize("key", all_models())
def test_every_output_of_every_model_can_be_moved(key):
    run = simulate(key, days=30)
    first = run.setup.model.parameters[0].name
    for output in outputs_of(run.setup.model):
        found = sensitivity(run, output=output, parameters=[first])
        assert np.isfinite(found.changes.loc[first]).all() or "zero" in found.notes[-1]


def test_what_cannot_be_compared_is_said():
    found = sensitivity(
        simulate("seir-hospital", {"p_asym": 1}, days=20), parameters=["p_asym", "p_overflow"]
    )
    assert np.isnan(found.changes.loc["p_asym", "raised"])
    for part in ("moves a zero: Deaths for want", "(p_asym) cannot be", "end before their peak"):
        assert part in " ".join(found.notes)


def test_a_bar_is_never_hidden_behind_a_longer_one():
    run = simulate("sir")
    found = sensitivity(run, parameters=["beta"])
    found.changes.loc["beta"] = [0.1, 0.3]
    bars = tornado(run.setup, found, get_output(run.setup.model, "peak"), 10)["data"]
    assert [bar["x"][0] for bar in bars[-2:]] == [30, 10]


def test_the_elasticities_of_sir_with_births_equal_their_closed_forms():
    found = analyse("sir-vital", {"mu": 0.025}).r0_elasticities
    assert found == pytest.approx({"beta": 1, "gamma": -0.8, "mu": -0.2})


def test_the_elasticities_with_detection_have_the_signs_that_the_study_reports():
    found = analyse("seir-detection").r0_elasticities
    assert {name for name in found if found[name] > 0} == {
        "births",
        "beta",
        "xi_i",
        "xi_a",
        "sigma",
        "p",
    }
    assert {name for name in found if found[name] < 0} == {
        "phi",
        "mu",
        "gamma0",
        "gamma1",
        "eta",
        "nu",
    }


def test_each_cell_of_the_heat_map_is_the_closed_form_peak(cli):
    printed = cli("heat-map", "sir", "--x", "beta=0.3..0.6", "--y", "gamma", "--points", 3)
    table = pd.read_csv(io.StringIO(printed.stdout))
    assert (len(table), sorted(set(table["gamma"]))) == (9, [0.05, 0.1, 0.15])
    assert list(table["peak"]) == pytest.approx([*map(sir_peak, table["beta"], table["gamma"])])


def test_impossible_cells_are_blank_and_explained():
    found = heat_map(
        simulate("seir-hospital"),
        x="p_severe",
        y="p_fatal",
        x_range=(0, 0.8),
        y_range=(0, 0.6),
        output="deaths",
        points=2,
    )
    assert found.table.isna().to_numpy().tolist() == [[False, False], [False, True]]
    assert "add up to more than 1" in found.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sensitivity sir --output beds", "no output “beds”"),
        ("sensitivity sir --percent nan", "The percentage cannot be"),
        ("sensitivity sir --parameter rho", "no parameter “rho”"),
        ("heat-map sir --x beta --y beta", "Choose two"),
        ("heat-map sir --x beta=2..1 --y gamma", "from a lower value"),
        ("heat-map sir --x beta=2 --y gamma", "the lowest and the highest"),
        ("heat-map sir --x beta=-1..1 --y gamma", "(beta) cannot be"),
        ("heat-map sir --x beta --y gamma --points 101", "from 2 to 100"),
    ],
)
def test_bad_input_is_refused_by_name(cli, arguments, message):
    result = cli(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_curve_is_compared_down_to_a_hundredth_of_its_peak():
    decay = simulate("sir", {"beta": 0, "I0": 1000}, days=60)
    changes = sensitivity(decay, output="I", parameters=["gamma"]).changes
    assert list(changes.loc["gamma"]) == pytest.approx([100**0.1 - 1, 100**-0.1 - 1], abs=1e-3)


def test_falls_rank_like_rises():
    def final_size(r0):
        return 1 + lambertw(-r0 * math.exp(-r0)).real / r0

    run = simulate("sir", days=1000)
    found = sensitivity(run, output="infections", percent=50, parameters=["gamma", "beta"]).changes
    expected = [[final_size(r0) / final_size(3) - 1 for r0 in row] for row in ((1.5, 4.5), (6, 2))]
    assert list(found.index) == ["beta", "gamma"]
    np.testing.assert_allclose(found, expected, atol=1e-4)
    assert list(analyse("sir-vital", {"mu": 0.025}).r0_elasticities) == ["beta", "gamma", "mu"]


def test_runs_that_go_below_zero_are_pointed_out():
    # R' is then (gamma0 - alpha) I - mu R.
    run = simulate("eco", {"alpha": 0.14, "gamma0": 0.15, "gamma1": 0, "epsilon": 0, "tau": 0})
    assert "below zero" in sensitivity(run, output="S", parameters=["alpha"]).notes[-1]
    assert sensitivity(run, output="S", parameters=["beta"]).notes == ()
    assert "below zero: 2." in heat_map(run, x="alpha", y="beta", output="S", points=2).notes[-1]


def test_the_heat_map_counts_runs_that_end_before_their_peak():
    run = simulate("sir", days=40)
    found = heat_map(run, x="beta", y="gamma", x_range=(0.2, 1), points=2)
    assert "before its peak: 2." in found.notes[0]


def test_an_axis_at_zero_spans_its_slider_and_a_compartment_is_taken_on_the_last_day():
    run = simulate("sir", {"beta": 0, "I0": 1000}, days=10)
    table = heat_map(run, x="beta", y="gamma", output="I", points=2).table
    assert tuple(table.columns) == run.setup.model.parameter("beta").slider
    assert list(table[0]) == pytest.approx(1000 * np.exp([-0.5, -1.5]))


def test_each_peak_is_that_of_its_own_curve():
    run = simulate("seir-hospital")
    model, frame = run.setup.model, run.to_frame()
    infectious, beds = (
        frame[list(n)].sum(axis=1) for n in (model.with_role("infectious"), model.beds)
    )
    assert get_output(model, "peak_day").number(run) == pytest.approx(infectious.idxmax(), abs=0.5)
    assert get_output(model, "peak_beds").number(run) == pytest.approx(beds.max(), rel=1e-3)


def test_a_short_run_is_compared_between_its_days():
    found = sensitivity(simulate("sir", {"beta": 0}, days=2), output="I", parameters=["gamma"])
    assert found.baseline[0.5] == pytest.approx(10 * math.exp(-0.05))
