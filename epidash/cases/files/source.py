"""Unpacks a file, and refuses one that is too large before anything is held in memory."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from epidash.errors import input_error
from epidash.i18n import format_number
from epidash.settings import MEGABYTE, settings

ZIP_SIGNATURE = b"PK\x03\x04"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLE_SUFFIXES = {"", ".csv", ".tsv", ".tab", ".txt", ".dat", *WORKBOOK_SUFFIXES}
_MOST_MEMBERS = 100
# zipfile raises the last two for a damaged name, and for an unknown version or compression.
_ZIP_ERRORS = (zipfile.BadZipFile, UnicodeDecodeError, NotImplementedError)


@dataclass(frozen=True)
class Source:
    """Unpacked bytes that can be read more than once. `name` is that of a zip file's member."""

    name: str
    open: Callable[[], IO[bytes]]
    size: int

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, MEGABYTE), b"")


def check_size(size: float) -> None:
    """Refuses more bytes than the setting EPIDASH_MAX_UPLOAD_MB allows."""
    limit = settings().max_upload_mb
    if size > limit * MEGABYTE:
        raise input_error(
            "The file holds more than {limit} MB once unpacked. Keep only the regions and "
            "columns you need, or raise the setting EPIDASH_MAX_UPLOAD_MB.",
            limit=format_number(limit),
        )


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, lzma.LZMAError, *_ZIP_ERRORS) as error:
        raise input_error(
            "The file is damaged or cannot be opened. Save or download it again."
        ) from error


def sources(path: Path) -> list[Source]:
    """Returns the file, its unpacked content, or those members of an archive that may be tables."""
    if not path.is_file():
        raise input_error("There is no file “{name}”. Check its name.", name=path)
    plain = Source("", lambda: path.open("rb"), path.stat().st_size)
    check_size(plain.size)
    head = plain.head(8)
    for signature, opener in _COMPRESSIONS.items():
        if head.startswith(signature):
            return [_measured("", partial(opener, path))]
    if not head.startswith(ZIP_SIGNATURE):
        return [plain]
    with zipfile.ZipFile(path) as archive:
        if _WORKBOOK_PARTS & set(archive.namelist()):
            return [plain]
        members = [member for member in archive.infolist() if _may_hold_a_table(member)]
    if not 0 < len(members) <= _MOST_MEMBERS or any(member.flag_bits & 1 for member in members):
        raise input_error(
            "The archive holds no table, too many, or needs a password. "
            "Unpack it and choose one CSV file or workbook."
        )
    check_size(sum(member.file_size for member in members))
    return [
        _measured(member.filename, partial(_open_member, path, member.filename))
        for member in members
    ]


def sources_of_files(paths: Sequence[Path]) -> list[Source]:
    """Returns the content of several files, each under its name, like the members of an archive."""
    paths = list(dict.fromkeys(paths))
    if not 0 < len(paths) <= _MOST_MEMBERS:
        raise input_error("Choose between 1 and {most} files.", most=_MOST_MEMBERS)
    # Copies may have one name, and lie in a folder for each day.
    are_distinct = len({path.name for path in paths}) == len(paths)
    found = []
    for path in paths:
        name, members = path.name if are_distinct else path.as_posix(), sources(path)
        found += [replace(m, name=f"{name}/{m.name}" if members[1:] else name) for m in members]
    check_size(sum(source.size for source in found))
    return found


def _may_hold_a_table(member: zipfile.ZipInfo) -> bool:
    name = PurePosixPath(member.filename)
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in name.parts)
    is_file = bool(name.parts) and not member.is_dir()
    return is_file and not hidden and name.suffix.lower() in _TABLE_SUFFIXES


def _open_member(path: Path, name: str) -> IO[bytes]:
    with zipfile.ZipFile(path) as archive:
        return archive.open(name)


def _measured(name: str, opener: Callable[[], IO[bytes]]) -> Source:
    """Counts the bytes, because the size that an archive declares can be false."""
    size = 0
    with opener() as stream:
        for block in blocks(stream):
            size += len(block)
            check_size(size)
    return Source(name, opener, size)
