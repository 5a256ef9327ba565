import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

from epidash.analysis.ensembles import stochastic_runs
from epidash.errors import InputError
from epidash.models.language import parse_model
from epidash.simulation import Intervention, Seasonality, simulate
from epidash.simulation.ensemble import events
from epidash.simulation.ensemble.stochastic import solve_stochastic


def paths(run, runs, names, seed=0):
    batches = solve_stochastic(run.setup, runs, seed, [(name,) for name in names])
    return np.concatenate([batch.curves for batch in batches])


def standard_errors_off(samples, expected):
    return abs(samples.mean(axis=0) - expected) / stats.sem(samples)


@pytest.mark.parametrize(("r0", "first_cases"), [(3, 1), (2, 2), (1.5, 3)])
def test_the_chance_of_dying_out_is_one_over_r0_to_the_first_cases(r0, first_cases):
    run = simulate("sir", {"beta": r0, "gamma": 1, "I0": first_cases}, days=40)
    result, expected = stochastic_runs(run, runs=2000), r0**-first_cases
    assert abs(result.extinction_chance - expected) < 3 * math.sqrt(
        expected * (1 - expected) / 2000
    )
    assert result.extinction_interval[0] < result.extinction_chance < result.extinction_interval[1]


def test_final_sizes_in_a_small_group_follow_the_exact_markov_chain():
    people, r0 = 20, 2.0
    chances, final = defaultdict(float, {(people - 1, 1): 1.0}), np.zeros(people)
    for left in range(people - 1, -1, -1):
        infects = r0 * left / (r0 * left + people)
        for ill in range(people, 0, -1):
            chances[left - 1, ill + 1] += infects * chances[left, ill]
            chances[left, ill - 1] += (1 - infects) * chances[left, ill]
        final[left] = chances[left, 0]
    run = simulate("sir", {"beta": r0, "gamma": 1, "N": people, "I0": 1}, days=40)
    counts = np.bincount(paths(run, 10_000, "S")[:, -1, 0].astype(int), minlength=people)
    assert stats.chisquare(counts, 10_000 * final).pvalue > 0.001


@pytest.mark.parametrize("first_cases", [5, 45, 2000])
def test_early_growth_has_the_mean_and_variance_of_a_birth_and_death_process(first_cases):
    run = simulate("sir", {"N": 1e11, "I0": first_cases}, days=15)
    sizes, growth = paths(run, 4000, "I")[:, -1, 0], math.exp(0.2 * 15)
    mean, variance = first_cases * growth, first_cases * (0.4 / 0.2) * growth * (growth - 1)
    assert standard_errors_off(sizes, mean) < 3.5
    assert standard_errors_off((sizes - mean) ** 2, variance) < 3.5


@pytest.mark.parametrize("key", ["sir", "seir-hospital"])
def test_the_mean_in_a_large_population_follows_the_equations(key):
    lever = simulate(key, days=1).setup.model.transmission
    run = simulate(
        key,
        {"N": 1e8, "I0": 1e5},
        days=90,
        interventions=[Intervention("Masks", lever, 10.5, 30, scale=0.6)],
        seasonality=Seasonality(0.3, 40),
    )
    difference = abs(paths(run, 100, run.names).mean(axis=0) - run.states).max(axis=0)
    assert (difference < 0.003 * run.states.max(axis=0)).all()


def test_single_events_follow_a_fast_season():
    season = Seasonality(0.9, 0, period=10)
    run = simulate("sir", {"N": 1e11, "I0": 2}, days=8, seasonality=season)
    assert (standard_errors_off(paths(run, 4000, "I")[:, 1:, 0], run["I"][1:]) < 3.5).all()


def test_people_stay_whole_and_are_conserved_as_the_susceptible_run_out():
    curves = paths(simulate("sir-vaccination", {"N": 5000, "doses": 300}, days=40), 50, "SIR")
    assert (curves % 1 == 0).all() and curves.min() == 0
    assert (curves.sum(axis=2) == 5000).all() and (curves[:, -1, 0] == 0).all()


def test_nobody_leaves_an_empty_group():
    model = parse_model("S -> I: beta*S*I/N\nI -> R: gamma*I\nS -> R: 40\nN = 200")
    assert paths(simulate(model, days=20), 50, "S").min() == 0


def test_the_seed_fixes_the_runs():
    run = simulate("sir", days=20)
    assert (paths(run, 40, "I", seed=1) == paths(run, 40, "I", seed=1)).all()
    assert (paths(run, 40, "I", seed=1) != paths(run, 40, "I", seed=2)).any()


def test_below_threshold_every_outbreak_dies_out_and_a_short_run_decides_nothing():
    assert stochastic_runs(simulate("sir", {"beta": 0.04}), runs=50).extinction_chance == 1
    short = stochastic_runs(simulate("sir", {"I0": 10.4}, days=2), runs=50)
    assert not short.died_out.any() and not short.took_off.any()
    assert "rounded to whole people" in short.warnings[0]


def test_models_that_events_cannot_follow_are_refused(monkeypatch):
    with pytest.raises(InputError, match="whole people"):
        stochastic_runs(simulate("eco", days=5))
    both_ways = parse_model("S -> I: beta*S*I/N\nI -> R: I - 3*R\nN = 100")
    with pytest.raises(InputError, match="runs backwards"):
        stochastic_runs(simulate(both_ways, days=20), runs=40)
    monkeypatch.setattr(events, "_FREE_STEPS", 100)
    with pytest.raises(InputError, match="too many events"):
        stochastic_runs(simulate("seir", {"sigma": 1000, "I0": 1e5}), runs=40)
