"""Made-up weekly series."""

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries, Regions
from epidash.inference.preparation.series import PreparedSeries


def sundays(count, last="2019-12-15"):
    return pd.date_range(end=last, periods=count, freq="7D", name="date")


def weekly(values, last="2019-12-15", name="Here", **fields):
    frame = pd.DataFrame({"new_cases": np.asarray(values, float)}, sundays(len(values), last))
    return CaseSeries(name=name, frame=frame, step_days=7, **fields)


def prepared(values, last="2019-12-15", incomplete_days=0, **fields):
    return PreparedSeries(cases=weekly(values, last, **fields), incomplete_days=incomplete_days)


def steady(mean, weeks=270, seed=0):
    return np.random.default_rng(seed).poisson(mean, weeks).astype(float)


def waves(heights, last):
    """Poisson counts of 5 a week, with a wave of each height around the date that is its key."""
    first = pd.Timestamp(min(heights)) - pd.Timedelta(days=180)
    weeks = sundays((pd.Timestamp(last) - first).days // 7, last)
    means = 5 + sum(
        height * np.exp(-(((weeks - pd.Timestamp(peak)).days.to_numpy() / 21) ** 2) / 2)
        for peak, height in heights.items()
    )
    return np.random.default_rng(0).poisson(means).astype(float)


def regions_of(last="2019-12-15", **values):
    """Weekly regions that end on `last`. A value may also be a series of its own."""
    series = {
        name: own if isinstance(own, CaseSeries) else weekly(own, last, name)
        for name, own in values.items()
    }
    return Regions(series=series, parts=tuple(series))
