"""Against R's packages surveillance and mem."""

import numpy as np
import pandas as pd
import pytest

from epidash import alarms, season_thresholds
from epidash.surveillance.mem import epidemic_period, thresholds_of

SERIES = [
    "newport_germany",
    "newport_states",
    "agona",
    "salmonella_hospitalised",
    "rki_s2",
    "rki_s3",
    "rki_n2",
]


def counts_of(folder, name):
    table = pd.read_csv(folder / "aberration" / f"{name}_counts.csv")
    table = table.set_index(pd.to_datetime(table["date"]) if "date" in table else "t")
    return table.drop(columns=["t", "date", "year", "week", "outbreak"], errors="ignore")


def beside(reference, found):
    found = found.assign(t=found.groupby("region").cumcount() + 1)
    return found.set_index(["region", "t"]).loc[reference.set_index(["region", "t"]).index]


@pytest.mark.parametrize("name", SERIES)
def test_farrington_equals_the_setting_noufaily(validation_data, name):
    reference = pd.read_csv(validation_data / "aberration" / f"{name}_farrington.csv")
    reference = reference.query("setting == 'noufaily'")
    found = beside(reference, alarms(counts_of(validation_data, name), years=reference["b"].max()))
    assert set(found["method"]) == {"farrington"}
    np.testing.assert_array_equal(found["threshold"], reference["threshold"])
    np.testing.assert_array_equal(found["alarm"], reference["alarm"] == 1)
    given = reference["expected"].notna().to_numpy()
    np.testing.assert_allclose(
        found["expected"][given], reference["expected"][given], rtol=1e-4, atol=1e-6
    )


@pytest.mark.parametrize("name", SERIES)
def test_c2_without_a_floor_equals_the_reference(validation_data, name):
    reference = pd.read_csv(validation_data / "aberration" / f"{name}_ears.csv")
    table = counts_of(validation_data, name)
    found = beside(reference, alarms(table, "c2", alpha=0.001, min_sd=0))
    np.testing.assert_allclose(found["threshold"], reference["C2_threshold"], rtol=1e-6)
    np.testing.assert_array_equal(found["alarm"], reference["C2_alarm"] == 1)


def test_the_newport_outbreak_is_flagged(validation_data):
    found = alarms(counts_of(validation_data, "newport_states")).query("alarm")
    in_autumn = found[found["date"].between("2011-10-24", "2011-11-21")]
    assert in_autumn["region"].nunique() >= 8
    national = alarms(counts_of(validation_data, "newport_germany")).set_index("date")
    assert national.loc["2011-11-07":"2011-11-21", "alarm"].all()


def test_thresholds_equal_those_of_mem(validation_data):
    folder = validation_data / "mem"
    for row in pd.read_csv(folder / "thresholds.csv").itertuples():
        seasons = pd.read_csv(folder / f"{row.data}.csv", index_col=0).iloc[:, : row.seasons]
        found = season_thresholds(seasons, slope=row.slope, student_t=bool(row.student_t))
        assert list(found) == pytest.approx([row.epidemic, row.medium, row.high, row.very_high])
        in_full = thresholds_of(list(seasons.to_numpy(float).T), row.slope, bool(row.student_t))
        assert in_full.post_epidemic == pytest.approx(row.post_epidemic)


def test_epidemic_periods_equal_those_of_mem(validation_data):
    folder = validation_data / "mem"
    for row in pd.read_csv(folder / "epidemic_periods.csv").itertuples():
        season = pd.read_csv(folder / f"{row.data}.csv", index_col=0)[row.season].dropna()
        weeks = season.index[epidemic_period(season.to_numpy(float), row.slope)]
        assert (weeks[0], weeks[-1]) == (row.first_week, row.last_week)
