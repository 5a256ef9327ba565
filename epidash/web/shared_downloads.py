"""With several machines, what one of them has downloaded reaches the others through Redis."""

import contextlib

from epidash.cases.regions import downloads
from epidash.settings import settings
from epidash.web.store import store
from epidash.web.store.disk import DiskStore

# The files are public and small, and a machine may first need them long after the download.
_KEPT_SECONDS = 365 * 24 * 3600


def share_downloads() -> None:
    """Offers this machine's downloads to the others."""
    if settings().redis_url is None:
        return
    shared = store("shared-downloads")
    for name in downloads.CHECKSUMS:
        if not shared.renew(name, _KEPT_SECONDS) and (path := downloads.intact_file(name)):
            shared.write(name, [path.read_bytes()], _KEPT_SECONDS)


def _fetch(name: str) -> None:
    with contextlib.suppress(OSError):
        if settings().redis_url and (content := store("shared-downloads").read(name)):
            # Written in one step as an entry is, but no sweep visits this folder.
            DiskStore(downloads.download_folder()).write(name, [content], 0)


downloads.other_sources.append(_fetch)
