"""Made-up triangles whose delays and final counts are known."""

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries

CHANCES = np.array([0.4, 0.3, 0.2, 0.1, 0, 0])


def as_known(cells, step=7):
    """The triangle on its last date."""
    dates = pd.date_range("2024-01-07", periods=len(cells), freq=f"{step}D", name="date")
    is_known = np.add(*np.indices(cells.shape)) < len(cells)
    return pd.DataFrame(cells, dates, dtype=float).where(is_known)


def exact(finals, chances=CHANCES, step=7):
    return as_known(np.outer(finals, chances).round(), step)


def random_wave(random, dates, chances=CHANCES):
    """All the cells of a wave with Poisson counts, 10 to 500 a date on average."""
    swing = np.sin(np.arange(dates) / random.uniform(6, 12) + random.uniform(0, 7))
    return random.poisson(np.outer(10 * 50 ** random.random() * np.exp(swing), chances))


def series_of(triangle, step=7, **fields):
    frame = triangle.sum(axis=1).to_frame("new_cases")
    fields = {"triangle": triangle, **fields}
    return CaseSeries(name="Aue", frame=frame, step_days=step, **fields)
