"""Small series to plan from."""

from functools import cache

import numpy as np
import pandas as pd

from epidash import CaseSeries
from epidash.inference.preparation.series import PreparedSeries
from epidash.planning.baseline import Baseline
from epidash.planning.inputs import PlanInputs

LAST_DAY = pd.Timestamp("2020-11-01")
PEOPLE = 500_000


def wave(level=200.0, growth=0.0, days=90, seed=0, **columns):
    """Poisson counts that reach `level` a day on `LAST_DAY`; `columns` are shares of the cases."""
    rng = np.random.default_rng(seed)
    mean = level * np.exp(growth * np.arange(1 - days, 1))
    counts = {
        name: rng.poisson(mean * share) for name, share in {"new_cases": 1, **columns}.items()
    }
    frame = pd.DataFrame(
        counts, pd.date_range(end=LAST_DAY, periods=days, name="date"), dtype=float
    )
    return CaseSeries(name="Town", frame=frame, population=PEOPLE, disease="covid-19")


def baseline_of(cases, days=28, **options):
    return Baseline.of(PlanInputs(prepared=PreparedSeries(cases=cases), **options), days)


@cache
def rising():
    return baseline_of(wave(growth=0.03, beds=0.5, icu_beds=0.1), 120)


def assumed(plan, key):
    return next(item.assumption for item in plan.assumptions if item.assumption.key == key)
