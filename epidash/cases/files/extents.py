"""How far the sheets of XLSX and ODS workbooks reach, found before they are loaded.

A sheet is held as a full rectangle, so one stray cell in a tiny file can ask for gigabytes. The
reader would be stopped, but could not say where that cell is.
"""

import re
from collections.abc import Iterable, Iterator
from typing import IO

from epidash.cases.files.source import blocks
from epidash.errors import input_error
from epidash.settings import MEGABYTE, settings

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\b[^>]*?\br=[\"']([A-Za-z]+)(\d+)[\"'][^>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(rb"-repeated\s*=\s*[\"'](\d{1,12})")
_BYTES_PER_CELL = 16


def check_area(height: int, width: int) -> None:
    if height * width * _BYTES_PER_CELL > settings().max_upload_mb * MEGABYTE:
        raise input_error(
            "A sheet reaches to row {row} and column {column}, which is too large. "
            "Delete stray cells outside the table, or save the table as CSV.",
            row=height,
            column=width,
        )


def check_extents(name: str, stream: IO[bytes]) -> None:
    """Reads a workbook's part of this name to its end, and refuses a sheet that reaches too far."""
    (_check_ods_content if name == "content.xml" else _check_xlsx_part)(_whole_tags(stream))


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks(stream):
        whole, end, rest = (rest[-MEGABYTE:] + block).rpartition(b">")
        yield whole + end


def _check_xlsx_part(xml: Iterable[bytes]) -> None:
    height = width = 0
    for block in xml:
        if cells := _XLSX_CELL.findall(block):
            letters, numbers = map(set, zip(*cells, strict=True))
            width = max(width, *map(_column_number, letters))
            height = max(height, *(int(number[:12]) for number in numbers))
            check_area(height, width)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:6][::-1]))


def _check_ods_content(xml: Iterable[bytes]) -> None:
    row = column = width = 0
    for block in xml:
        for tag, attributes in _ODS_TAG.findall(block):
            repeats = _ODS_REPEATS.search(attributes)
            count = int(repeats[1]) if repeats else 1
            if tag == b"-row":
                row, column = row + count, 0
            elif tag == b"-cell":
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    width = max(width, column)
                    check_area(row, width)
            else:
                row = width = 0
