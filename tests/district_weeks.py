"""A department's weekly export: districts with a winter wave, one of which has an outbreak."""

import numpy as np
import pandas as pd

LAST_DAY = pd.Timestamp("2019-06-30")
OUTBREAK, SILENT = "Kreis 07", "Kreis 03"


def district_weeks(count=25, weeks=170):
    """A row per week under its Sunday. `SILENT` has not reported in the last ten weeks."""
    days = pd.date_range(end=LAST_DAY, periods=weeks, freq="7D")
    wave = 1 + 3 * np.exp(-(((days.day_of_year.to_numpy() + 140) % 365 - 182) ** 2) / 1200)
    counts = np.random.default_rng(0).poisson(np.outer(wave, 20 + np.arange(count)))
    table = pd.DataFrame(counts, days, [f"Kreis {number + 1:02}" for number in range(count)])
    table.iloc[-1, table.columns.get_loc(OUTBREAK)] = 160
    table[SILENT] = table[SILENT].where(table.index < days[-10])
    return table


def people_in(name):
    return 100_000 + 10_000 * int(name[-2:])


def write_districts(path, table, *, populations=True):
    rows = table.rename_axis(index="week_ending", columns="district").stack().dropna()
    rows = rows.astype(int).rename("cases").reset_index()
    if populations:
        rows["population"] = rows["district"].map(people_in)
    rows.to_csv(path, index=False)
    return path
