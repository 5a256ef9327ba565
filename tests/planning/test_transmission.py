"""The renewal equation against the declared models, whose final sizes it must share."""

import numpy as np
import pandas as pd
import pytest

import epidash
from epidash import AgeGroups, Campaign
from epidash.models.diseases import SerialInterval
from epidash.planning.course import expected_cases
from epidash.planning.measures import plan_measure, timetable
from epidash.planning.transmission import Transmission

AGES = AgeGroups.of_country("DEU", [0, 20, 60], 1e6)
DAYS, R0 = 900, 1.5


def infections(measures):
    # A long generation keeps a day's hazard small, as it is in continuous time.
    generation = SerialInterval(12, 4).weights()[1:40].astype(np.float32)
    spread = Transmission(
        mixing=AGES.mixing(0, {}).astype(np.float32),
        weights=np.vstack([AGES.shares, np.diag(AGES.shares)]).astype(np.float32),
        generation=generation,
        reach=np.array([1e6], np.float32),
        imports=np.zeros(1, np.float32),
        waning=np.zeros(1, np.float32),
        lateness=np.zeros(1, np.float32),
        susceptible=np.ones((3, 1), np.float32),
        infected=np.full((len(generation), 3, 1), 1e-6, np.float32),
        rate=np.full((DAYS, 1), R0, np.float32),
    )
    table = timetable(measures, AGES, -1, DAYS, has_population=True)
    return spread.run(table.changes(DAYS, (2, 2)))[:, :, 0].sum(axis=1)


@pytest.mark.parametrize(
    "measure",
    [
        None,
        plan_measure("close-schools", 0, strength=0.3),
        plan_measure("shield", 0, strength=0.6, ages="60+"),
        Campaign(0, 50_000, order="0-19", uptake=0.5, delay=0, efficacy=0.6),
    ],
    ids=["nothing", "schools", "shielding", "vaccination"],
)
def test_the_final_size_by_age_is_that_of_the_sir_model(measure):
    measures = [measure] if measure else []
    kind = "campaigns" if isinstance(measure, Campaign) else "interventions"
    values = {"beta": 0.2 * R0, "gamma": 0.2, "I0": 1}
    run = epidash.simulate("sir", values, days=DAYS, strata=AGES, **{kind: measures})
    recovered = run.by_stratum("R")[-1]
    total, *by_age = infections(measures)
    assert by_age == pytest.approx(recovered, rel=0.02)
    assert total == pytest.approx(recovered.sum(), rel=0.02)


def test_a_vaccine_against_severe_illness_alone_spares_no_infection():
    campaign = Campaign(0, 1e6, uptake=0.5, delay=0, efficacy=0, severe_efficacy=0.8)
    usual, vaccinated = infections([]), infections([campaign])
    assert vaccinated[0] == pytest.approx(usual[0], rel=1e-3)
    assert vaccinated[1:] == pytest.approx((1 - 0.5 * 0.8) * usual[1:], rel=1e-3)


def test_the_expected_course_of_exponential_growth_is_that_growth():
    counts = 500 * np.exp(0.08 * np.arange(84))
    paths = counts[56:, None] * np.ones(50)
    assert expected_cases(counts[:56], paths)[:, 0] == pytest.approx(counts, rel=0.01)


@pytest.mark.parametrize("days_ago", [0, 4, 40])
def test_a_measure_in_force_adds_only_what_the_reports_do_not_show(days_ago):
    today = pd.Timestamp("2020-11-01")
    start = today - pd.Timedelta(days=days_ago)
    cut = plan_measure("cut-transmission", start, "2020-12-20", strength=0.5)
    table = timetable([cut], AGES, today, 120, has_population=True, planned_since=start)
    factors = table.changes(120, (6, 6)).contacts[0, :, 0, 0]
    shown = SerialInterval(6, 3).weights()[: days_ago + 1].sum()
    assert factors[45] == pytest.approx(0.5 / (1 - 0.5 * shown), rel=1e-3)
    assert factors[-1] == pytest.approx(2 * factors[45], rel=1e-3)


def test_doses_that_already_protect_are_not_given_again():
    today, start = pd.Timestamp("2020-11-01"), "2020-10-03"
    campaign = Campaign(start, 10_000, uptake=0.5, delay=0)
    table = timetable([campaign], AGES, today, 90, has_population=True, planned_since=start)
    reached = table.changes(90, (5, 5)).vaccination.reached[:, 0, 0]
    # 30 days of doses have been given, and the reports show 25 of them.
    assert 1 - np.prod(1 - reached) == pytest.approx(0.25 / 0.75, rel=1e-3)
