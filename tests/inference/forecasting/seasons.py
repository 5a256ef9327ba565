"""Weekly counts with a wave every year."""

import numpy as np
import pandas as pd

from epidash import CaseSeries
from epidash.inference.preparation.series import PreparedSeries


def seasons(years, regions=1, peak_week=5, width=4, height=1000, jitter=2, seed=0):
    """From January 2010 on. Waves differ by `jitter` weeks in time, and by a third in height."""
    random, weeks = np.random.default_rng(seed), np.arange(52 * years)[:, None]
    peaks = 52.18 * np.arange(-1, years + 1) + peak_week + random.normal(0, jitter, years + 2)
    waves = np.exp(-(((weeks - peaks) / width) ** 2) / 2) @ random.lognormal(0, 0.3, years + 2)
    noise = random.gamma(100, 0.01, (weeks.size, regions))
    counts = random.poisson(height * (waves[:, None] + 0.02) * noise)
    index = pd.date_range("2010-01-03", periods=weeks.size, freq="7D")
    return pd.DataFrame(counts, index, dtype=float).add_prefix("r")


def prepared(weeks, peers=None, **details):
    cases = CaseSeries(name="Town", frame=weeks.to_frame("new_cases"), step_days=7, **details)
    return PreparedSeries(cases=cases, peers=peers)
