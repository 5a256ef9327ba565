import shutil

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import Keys

from epidash.analysis.districts import ByDistrict
from epidash.cases.regions import downloads, read_region
from epidash.cases.regions.rhineland import downloaded_region
from epidash.errors import InputError
from epidash.inference.district_fit import three_runs
from epidash.models.mobility import COMMUTER_YEARS, FIRST_DAYS
from epidash.resources import bundled_folder
from epidash.simulation import simulate
from epidash.simulation.setup import prepare
from tests.cases.mirror import downloading_from, serving


@pytest.fixture
def published(validation_data, tmp_path, monkeypatch):
    folder = shutil.copytree(validation_data / "published", tmp_path / "served")
    for path in (folder, *folder.iterdir()):
        path.chmod(0o700)
    with serving(folder) as (address, __), downloading_from(address, tmp_path, monkeypatch):
        yield folder


@pytest.mark.parametrize(
    ("period", "level", "errors", "beta"),
    [
        ("autumn-2020", 1, [15.48, 14.83, 13.80], 0.12080),
        ("lockdown-2021", 0.85, [54.70, 49.81, 45.80], 0.08786),
    ],
)
def test_the_error_table_has_the_check_values(
    validation_data, published, period, level, errors, beta
):
    year = COMMUTER_YEARS[period]
    region = read_region(
        bundled_folder("data") / f"rlp_commuters_{year}.csv",
        cases=validation_data / "series" / "rlp7_covid.csv",
    )
    reported = region.weekly_cases(FIRST_DAYS[period], 44)
    options = {"infectious": reported[0], "daily_mobility": "constant"}
    setup = prepare("mobility", {"m": level}, preset=period, options=options)
    comparison = three_runs(setup, reported)
    assert comparison.errors == pytest.approx(errors, abs=0.005)
    assert comparison.fit.value == pytest.approx(beta, abs=5e-6)
    low, high = three_runs(setup, reported, "dichotomy").fit.bracket
    assert low < beta < high
    downloads.download()
    assert (downloaded_region(year).weekly_cases(FIRST_DAYS[period], 44) == reported).all()


def test_the_lockdown_follows_destatis_and_averages_0_84(validation_data, published):
    downloads.download()
    run = ByDistrict(simulate("mobility", preset="lockdown-2021"))
    levels = [run.level_on(day) for day in range(45)]
    table = pd.read_csv(validation_data / "series" / "destatis_mobility_rlp.csv", index_col=0)
    week = table.loc["2020-12-29":"2021-01-04", "rlp_change_pct"]
    assert levels[0] == pytest.approx(1 + week.mean() / 100)
    assert np.mean(levels) == pytest.approx(0.84, abs=0.005)


def test_a_missing_and_a_corrupt_published_file_are_refused(published):
    missing, corrupt, *__ = downloads.CHECKSUMS
    (published / missing).unlink()
    (published / corrupt).write_bytes((published / corrupt).read_bytes()[:-1])
    with pytest.raises(InputError, match=f"not have “{missing}”.*“{corrupt}” arrived damaged"):
        downloads.download()
    assert downloads.missing_files() == [missing, corrupt]


def test_the_tab_downloads_the_series_and_then_germany_loads_fits_and_plays(
    validation_data, published, dashboard
):
    dashboard.open("mobility")
    dashboard.choose("#mobility-choice", "autumn-2020")
    dashboard.unfold("reports")
    dashboard.click("#mobility-download")
    dashboard.wait_for_text(".findings", "RKI's full daily series")
    dashboard.unfold("against-reports")
    dashboard.wait_for_text("#district-comparison table", "315 0.112 1 15.48 14.83 13.8 0.1208")

    dashboard.unfold("own-region")
    for role, name in {
        "commuters": "germany_commuters.csv",
        "districts": "germany_districts.csv",
        "cases": "germany_districts_new_cases_wide.csv",
        "boundaries": "germany_districts.geojson",
    }.items():
        dashboard.upload(f"region-{role}", validation_data / "germany" / name)
    dashboard.until(lambda: len(dashboard.find_all(".uploaded-file")) == 4)
    dashboard.click("#load-region")
    dashboard.until(lambda: len(dashboard.find_all("[data-district]")) == 400)
    assert "VG5000" in dashboard.text("#district-map figcaption")
    # It starts from the last reports, and is fitted to those of 29 days in 400 districts.
    dashboard.wait_for_text("#district-comparison table", "2 Jun 2022 to 30 Jun 2022 11,600")
    dashboard.click("#use-fitted-beta")
    dashboard.until(lambda: float(dashboard.headline("r0")) > 1.2)
    dashboard.find(".player input").send_keys(Keys.HOME)
    dashboard.wait_for_text("#district-map h2", "30 Jun 2022")
    dashboard.click(".player button")
    dashboard.wait_for_text("#district-map h2", "13 Aug 2022")
