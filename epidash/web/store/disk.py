"""A file per entry, whose modification time is its expiry.

There is no index and no lock, so a killed process or a wiped folder leaves nothing inconsistent.
"""

import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from epidash.web.store.base import Entry

Result = TypeVar("Result")

COPIES = "copies"  # The folder of entries fetched from Redis while they are read.
_UNFINISHED = "unfinished-"
_ABANDONED_SECONDS = 3600
_IN_USE_SECONDS = 5 if sys.platform == "win32" else 0


def _when_free(action: Callable[[], Result]) -> Result:
    """Windows refuses to replace a file that is being read, and to read one being replaced."""
    deadline = time.monotonic() + _IN_USE_SECONDS
    while time.monotonic() < deadline:
        with contextlib.suppress(PermissionError):
            return action()
        time.sleep(0.01)
    return action()


def _private_folder(folder: Path) -> Path:
    for level in (folder.parent, folder):
        level.mkdir(mode=0o700, parents=True, exist_ok=True)
    # It may have been there before, open to others; this fails unless it is our own.
    folder.chmod(0o700)
    return folder


class DiskStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def write(self, key: str, chunks: Iterable[bytes], seconds: float) -> None:
        handle, name = tempfile.mkstemp(prefix=_UNFINISHED, dir=_private_folder(self._folder))
        unfinished = Path(name)
        try:
            with os.fdopen(handle, "wb") as file:
                file.writelines(chunks)
            _expire_in(unfinished, seconds)
            _when_free(lambda: unfinished.replace(self._folder / key))
        finally:
            _remove(unfinished)

    def read(self, key: str) -> bytes | None:
        with contextlib.suppress(FileNotFoundError):
            if path := self._live_path(key):
                return _when_free(path.read_bytes)
        return None

    @contextlib.contextmanager
    def as_file(self, key: str) -> Iterator[Path | None]:
        yield self._live_path(key)

    def renew(self, key: str, seconds: float) -> bool:
        with contextlib.suppress(FileNotFoundError):
            if path := self._live_path(key):
                _expire_in(path, seconds)
                return True
        return False

    def delete(self, key: str) -> None:
        _remove(self._folder / key)

    def entries(self) -> list[Entry]:
        """Lists the entries, and deletes those that have expired."""
        found = []
        for path in self._folder.glob("*"):
            with contextlib.suppress(FileNotFoundError):
                status = _when_free(path.stat)
                grace = _ABANDONED_SECONDS if path.name.startswith(_UNFINISHED) else 0
                if status.st_mtime + grace <= time.time():
                    _remove(path)
                elif not grace:
                    found.append(Entry(status.st_mtime, path.name, status.st_size))
        return sorted(found)

    def _live_path(self, key: str) -> Path | None:
        path = self._folder / key
        try:
            return path if _when_free(path.stat).st_mtime > time.time() else None
        except FileNotFoundError:
            return None


def _expire_in(path: Path, seconds: float) -> None:
    now = time.time()
    _when_free(lambda: os.utime(path, (now, now + seconds)))


def _remove(path: Path) -> None:
    with contextlib.suppress(FileNotFoundError):
        try:
            path.unlink()
        except PermissionError:
            # Windows keeps a file that is open, maybe for minutes. A later sweep deletes it.
            _expire_in(path, -_ABANDONED_SECONDS)
