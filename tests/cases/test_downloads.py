import datetime as dt
import hashlib
import shutil

import pandas as pd
import pytest

from epidash.analysis.districts import ByDistrict
from epidash.cases.regions import downloads
from epidash.cases.regions.rhineland import downloaded_region
from epidash.errors import InputError
from epidash.simulation import simulate
from tests.cases.mirror import closed_address, downloading_from, serving

KOBLENZ, AHRWEILER, *__ = downloads.CHECKSUMS


@pytest.fixture
def faults(monkeypatch):
    monkeypatch.setattr(downloads, "_PAUSE_SECONDS", 0)
    return {}


@pytest.fixture
def mirror(tmp_path, monkeypatch, faults):
    """Made-up files in the publishers' layouts: 3 cases a day, and mobility down by 30.5%."""
    folder = tmp_path / "served"
    folder.mkdir()
    days = pd.date_range("2020-12-01", periods=100)
    cases = pd.DataFrame({"Date": days, "Cases": range(0, 300, 3)}).to_csv(sep="\t", index=False)
    mobility = '"Tag";"NW";"RP"\n' + "".join(f'"{day:%Y/%m/%d}";1,5;-30,5\n' for day in days)
    for name in downloads.CHECKSUMS:
        content = (mobility if name == downloads.MOBILITY_FILE else cases).encode()
        (folder / name).write_bytes(content)
        monkeypatch.setitem(downloads.CHECKSUMS, name, hashlib.sha256(content).hexdigest())
    with (
        serving(folder, faults) as (address, asked),
        downloading_from(address, tmp_path, monkeypatch),
    ):
        yield folder, asked


def test_nothing_is_fetched_unasked_and_the_download_is_used_once_it_is_there(mirror, cli):
    __, asked = mirror
    assert "not been downloaded" in cli("simulate", "mobility", "--preset=lockdown-2021").stderr
    assert (asked, downloaded_region(2019)) == ([], None)
    for __ in range(2):
        assert cli("data", "download").exit_code == 0
    assert asked == list(downloads.CHECKSUMS)
    assert (downloaded_region(2019).weekly_cases(dt.date(2021, 1, 1), 44) == 21).all()
    run = simulate("mobility", preset="lockdown-2021")
    assert ByDistrict(run).level_on(10) == pytest.approx(0.695)
    assert "Statistisches Bundesamt" in run.warnings[0]


def test_a_missing_and_a_corrupt_file_are_named_and_the_others_are_kept(mirror, cli):
    folder, __ = mirror
    (folder / KOBLENZ).unlink()
    (folder / AHRWEILER).write_text("Sign in to the network")
    result = cli("data", "download")
    assert result.exit_code == 2
    assert f"does not have “{KOBLENZ}”" in result.stderr
    assert f"“{AHRWEILER}” arrived damaged" in result.stderr
    assert len(list(downloads.download_folder().iterdir())) == 6
    assert downloaded_region(2019) is None


def test_a_download_that_is_cut_off_is_tried_again(mirror, faults):
    faults |= {KOBLENZ: ["cut off", "cut off"], AHRWEILER: [503]}
    downloads.download()
    assert (mirror[1].count(KOBLENZ), downloads.missing_files()) == (3, [])


@pytest.mark.parametrize("last", ["cut off", "stall"])
def test_a_download_that_is_always_cut_off_is_named_so(mirror, faults, monkeypatch, last):
    monkeypatch.setattr(downloads, "_TIMEOUT_SECONDS", 1)
    faults[KOBLENZ] = ["cut off", "cut off", last]
    with pytest.raises(InputError, match=f"“{KOBLENZ}” was cut off") as refusal:
        downloads.download()
    assert "cannot be reached" not in str(refusal.value)
    assert downloads.missing_files() == [KOBLENZ]


def test_files_that_have_vanished_can_be_supplied_as_the_message_says(mirror, faults):
    folder, asked = mirror
    faults |= {name: [404] for name in downloads.CHECKSUMS}
    with pytest.raises(InputError, match="EPIDASH_DOWNLOAD_MIRROR") as refusal:
        downloads.download()
    message = str(refusal.value)
    assert all(part in message for part in (*downloads.CHECKSUMS, str(downloads.download_folder())))
    assert "later" not in message and len(asked) == 8
    shutil.copytree(folder, downloads.download_folder(), dirs_exist_ok=True)
    assert downloaded_region(2019) and len(asked) == 8


def test_a_file_damaged_in_the_cache_is_not_used_and_is_fetched_again(mirror):
    __, asked = mirror
    downloads.download()
    assert downloaded_region(2020)
    (downloads.download_folder() / KOBLENZ).write_text("Date\tCases\n2021-01-01\t5\n")
    assert downloaded_region(2020) is None
    downloads.download()
    assert (asked[8:], downloads.missing_files()) == ([KOBLENZ], [])


def test_without_a_network_the_message_is_clear_and_the_bundled_data_works(
    cli, tmp_path, monkeypatch
):
    with downloading_from(closed_address(), tmp_path, monkeypatch):
        result = cli("data", "download")
        assert result.exit_code == 2
        assert result.stderr.count("cannot be reached") == 1
        assert "bundled data keeps working" in result.stderr
        assert "I:Koblenz" in cli("simulate", "mobility", "--preset=lockdown-2021").stdout
