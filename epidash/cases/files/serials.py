"""A workbook stores dates as serial numbers. This looks into each format where calamine cannot."""

import datetime as dt
import io
import re
import struct
import zipfile
from collections.abc import Iterator

from epidash.cases.files.source import ZIP_SIGNATURE
from epidash.cases.findings import USUAL_DAY_ZERO
from epidash.settings import MEGABYTE

_MAC_DAY_ZERO = dt.date(1904, 1, 1)
_XLSX_1904 = re.compile(rb"<(?:\w+:)?workbookPr\b[^<>]*\bdate1904\s*=\s*[\"'](?:1|true)")
_ODS_DAY_ZERO = re.compile(rb"<table:null-date\b[^<>]*date-value\s*=\s*[\"'](1[89]\d\d)-01-01")
_XLSX_STYLED_NUMBER = re.compile(
    rb"(?P<style>\ss=[\"']\d+[\"'])[^<>]*(?<!/)>\s*"
    rb"(?:<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)\s*)?<(?:\w+:)?v>(?P<number>[-+\d.eE]+)<"
)
# The records of MS-XLS: BOF of the workbook's globals, Date1904, and Number.
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")
_XLS_1904 = 0x22
_XLS_NUMBER = re.compile(rb"\x03\x02\x0e\x00...\x00(?P<style>..)(?P<number>.{8})", re.DOTALL)
# The records of MS-XLSB: BrtWbProp, and BrtCellReal and BrtFmlaNum.
_XLSB_PROPERTIES = 153
_XLSB_NUMBERS = (5, 9)
_XLSB_HEAD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")


def day_zero(content: bytes) -> dt.date:
    """The date that the serial number 0 stands for. Excel for Mac used to count from 1904."""
    if not content.startswith(ZIP_SIGNATURE):
        return _MAC_DAY_ZERO if _is_xls_from_1904(content) else USUAL_DAY_ZERO
    with zipfile.ZipFile(io.BytesIO(content)) as archive:

        def start(name: str) -> bytes:
            if name not in archive.namelist():
                return b""
            with archive.open(name) as stream:
                return stream.read(16 * MEGABYTE)

        if found := _ODS_DAY_ZERO.search(start("content.xml")):
            return dt.date(int(found[1]), 1, 1)
        binary = start("xl/workbook.bin")
        flags = (binary[at : at + 1] for kind, at in _records(binary) if kind == _XLSB_PROPERTIES)
        is_mac = _XLSX_1904.search(start("xl/workbook.xml")) or sum(next(flags, b"")) & 1
    return _MAC_DAY_ZERO if is_mac else USUAL_DAY_ZERO


def _is_xls_from_1904(content: bytes) -> bool:
    # The record is among the first, so the sectors of the compound file need not be followed.
    start = _XLS_START.search(content)
    at = start.start() if start else len(content)
    for _record in range(100):
        if at + 6 > len(content):
            break
        kind, length, value = struct.unpack_from("<3H", content, at)
        if kind == _XLS_1904:
            return bool(value == 1)
        at += 4 + length
    return False


def without_extreme_dates(content: bytes) -> bytes:
    """Takes the format from numbers too large for a date or a duration, on which calamine fails."""
    if not content.startswith(ZIP_SIGNATURE):
        return _XLS_NUMBER.sub(_plain_xls_number, content)
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            part = old.read(name)
            if "worksheets/" in name and name.endswith(".bin"):
                part = _plain_xlsb_numbers(part)
            elif "worksheets/" in name:
                part = _XLSX_STYLED_NUMBER.sub(_plain_xlsx_number, part)
            new.writestr(name, part)
    return buffer.getvalue()


def _is_extreme(number: float) -> bool:
    return not abs(number) < dt.timedelta.max.days


def _plain_xlsx_number(cell: re.Match[bytes]) -> bytes:
    try:
        return (
            cell[0].removeprefix(cell["style"]) if _is_extreme(float(cell["number"])) else cell[0]
        )
    except ValueError:
        return cell[0]


def _plain_xls_number(cell: re.Match[bytes]) -> bytes:
    is_extreme = _is_extreme(*struct.unpack("<d", cell["number"]))
    return cell[0][:8] + bytes(2) + cell["number"] if is_extreme else cell[0]


def _plain_xlsb_numbers(part: bytes) -> bytes:
    plain = bytearray(part)
    for kind, at in _records(part):
        is_number = kind in _XLSB_NUMBERS and at + 16 <= len(part)
        if is_number and _is_extreme(*struct.unpack_from("<d", part, at + 8)):
            plain[at + 4 : at + 7] = bytes(3)
    return bytes(plain)


def _records(part: bytes) -> Iterator[tuple[int, int]]:
    """The kind of each record in a part of an XLSB file, and where its data starts."""
    at = 0
    while head := _XLSB_HEAD.match(part, at):
        kind, length = (
            sum((byte & 0x7F) << 7 * place for place, byte in enumerate(number))
            for number in head.groups()
        )
        yield kind, head.end()
        at = head.end() + length
