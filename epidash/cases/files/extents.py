"""How far a table reaches, found before it is loaded.

A table is held as a full rectangle, so a few stray cells in a tiny file can ask for gigabytes. The
reader of a workbook would be stopped, but could not say where they are, so XML is searched first.
"""

import re
from collections.abc import Iterable, Iterator
from typing import IO

from epidash.cases.files.source import blocks
from epidash.errors import input_error
from epidash.i18n import format_fixed
from epidash.settings import MEGABYTE, settings

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\b[^>]*?\br=[\"']([A-Za-z]+)(\d+)[\"'][^>]*(?<!/)>")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[\s/>])([^>]*)>")
_ODS_REPEATS = re.compile(rb"-repeated\s*=\s*[\"'](\d{1,12})")
_BYTES_PER_CELL = 16


def _is_too_large(cells: int, written: int = 0) -> bool:
    """Whether so many cells are too many, given how many of them the file spells out."""
    return (cells - 4 * written) * _BYTES_PER_CELL > settings().max_upload_mb * MEGABYTE


def check_short_rows(rows: int, columns: int, characters: int) -> None:
    """Refuses a text whose rows, filled up to the header's length, would be mostly blanks."""
    if _is_too_large(rows * columns, characters):
        raise input_error(
            "The table has {columns} columns, and a great many rows that are far shorter or "
            "empty. Remove the unused columns and rows.",
            columns=format_fixed(columns),
        )


def check_grid(dates: int, regions: int, rows: int) -> None:
    """Refuses few rows that would make a huge table of dates by regions."""
    if _is_too_large(dates * regions, rows):
        raise input_error(
            "The file has {regions} regions and {dates} dates, which is too many to hold at once. "
            "Keep only those you need.",
            regions=format_fixed(regions),
            dates=format_fixed(dates),
        )


def check_area(height: int, width: int) -> None:
    if _is_too_large(height * width):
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
