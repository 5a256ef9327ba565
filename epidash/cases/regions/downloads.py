"""The daily RKI and Destatis series, which are fetched only on request."""

import hashlib
import time
from collections.abc import Callable
from pathlib import Path

from epidash.cases.regions.names import list_all
from epidash.errors import InputError
from epidash.i18n import N_, _
from epidash.settings import settings

_HOST = "https://raw.githubusercontent.com"
_RKI = (
    f"{_HOST}/entorb/COVID-19-Coronavirus-German-Regions/"
    "f63f938720b91909c4faea499f349a3cf217a7e4/data/de-districts"
)
_DESTATIS = (
    f"{_HOST}/FutureTroglodyte/udacity-nd027-capstone_project/"
    "e467a0524d10f7df4a5f68bfd1063f8658efc41e/data"
)
_TIMEOUT_SECONDS = 20
_RETRIES = 2
_PAUSE_SECONDS = 1
_GONE = N_("The server does not have {names}. Its owner may have removed that version.")
_NOT_DELIVERED = N_("The server did not deliver {names}.")
_CUT_OFF = N_("The download of {names} was cut off, also when it was tried again.")
_DAMAGED = N_("{names} arrived damaged or changed (wrong checksum) and will not be used.")
_UNREACHABLE = N_("The server cannot be reached: the network may be off or blocked.")
_UNWRITABLE = N_("The folder {folder} cannot be written to; EPIDASH_CACHE_DIR sets another.")

MOBILITY_FILE = "20210414_taegliches_mobilitaetsgeschehen.csv"
CASES_FILE = "de-district_timeseries-{key}.tsv"
CHECKSUMS = {
    CASES_FILE.format(key=key): checksum
    for key, checksum in {
        "07111": "99dfc84ef961315fb4f4e5649047392a4c5e808048052426c0394ba221e6bcac",
        "07131": "f0d6f3b21ff80e86095b33115de6938565cef23786741a948caefbd48d68e6f7",
        "07137": "00c4d583814ee1b4e28e4e65f515f556defcbb22c437ebd362896c57e9c7aa63",
        "07138": "a69a4f09aedec75e0a0d225d31f0a1e28e005b0cc1e3fdd78559aa431d372490",
        "07140": "7216d289ace8749fc2f5926c0a2c55fce03d0349e60139d5d6802b3c090d5532",
        "07141": "fb244bc0179dd8bb57aefd64c68f6c90d5b485150b29d0ab01b040ed7b9bb7a1",
        "07143": "0d99315e25d2415ead1489cca861c682f9a31a3de14115962e497c0bdeb03496",
    }.items()
} | {MOBILITY_FILE: "1dd5f0f4d1d78846dfc08ff99ab6146029b3078155c52028e740413c72166b17"}


def download_folder() -> Path:
    return settings().cache_dir / "downloads"


other_sources: list[Callable[[str], None]] = []
"""Each may put a missing file into the folder: a server's other machines may have it."""


def downloaded(name: str) -> Path | None:
    """The file, if it is at hand and intact. Never uses the internet."""
    if path := intact_file(name):
        return path
    for fetch in other_sources:
        fetch(name)
    return intact_file(name)


def intact_file(name: str) -> Path | None:
    """The file, if it is in the folder and has its checksum."""
    path = download_folder() / name
    try:
        return path if hashlib.sha256(path.read_bytes()).hexdigest() == CHECKSUMS[name] else None
    except OSError:
        return None


def missing_files() -> list[str]:
    return [name for name in CHECKSUMS if not downloaded(name)]


def address(name: str) -> str:
    publisher = _DESTATIS if name == MOBILITY_FILE else _RKI
    return f"{str(settings().download_mirror or publisher).rstrip('/')}/{name}"


def download(progress: Callable[[int, int], object] = lambda done, total: None) -> None:
    """Fetches what is missing or damaged. One bad file does not keep the others from arriving."""
    wanted = missing_files()
    failed: dict[str, list[str]] = {}
    for done, name in enumerate(wanted):
        progress(done, len(wanted))
        problem = _fetch(name)
        for _retry in range(_RETRIES):
            if problem in (_CUT_OFF, _NOT_DELIVERED, _DAMAGED):
                time.sleep(_PAUSE_SECONDS)
                problem = _fetch(name)
        if problem:
            failed.setdefault(problem, []).append(name)
        if problem in (_UNREACHABLE, _UNWRITABLE):
            break
    if failed:
        sentences = [
            _(problem).format(names=list_all(names), folder=download_folder())
            for problem, names in failed.items()
        ]
        sentences.append(_("The bundled data keeps working."))
        if list(failed) != [_GONE]:
            sentences.append(_("Try again later."))
        remedy = _(
            "To supply the files yourself, copy them unchanged into {folder}, for instance from "
            "another computer with epidash, or set EPIDASH_DOWNLOAD_MIRROR to a server that has "
            "them."
        )
        raise InputError(" ".join([*sentences, remedy.format(folder=download_folder())]))


def _fetch(name: str) -> str | None:
    """Makes one attempt, and returns the message for what went wrong."""
    import pooch
    import requests
    from urllib3.exceptions import ProtocolError, ReadTimeoutError

    pooch.get_logger().setLevel("WARNING")
    fetch = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    try:
        pooch.retrieve(address(name), CHECKSUMS[name], name, download_folder(), downloader=fetch)
    except requests.HTTPError as error:
        is_gone = error.response is not None and error.response.status_code in (404, 410)
        return _GONE if is_gone else _NOT_DELIVERED
    except requests.RequestException as error:
        was_connected = any(
            isinstance(cause, ProtocolError | ReadTimeoutError) for cause in error.args
        )
        return _CUT_OFF if was_connected else _UNREACHABLE
    except ValueError:
        return _DAMAGED
    except OSError:
        return _UNWRITABLE
    return None
