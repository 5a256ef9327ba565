"""Reads the sheets of XLSX, XLSB, XLS and ODS workbooks as text."""

import datetime as dt
import io
import os
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import orjson

from epidash.cases.files import sheet_reader
from epidash.cases.files.extents import check_area, check_extents
from epidash.cases.files.serials import day_zero, without_extreme_dates
from epidash.cases.files.source import ZIP_SIGNATURE, Source, check_size
from epidash.errors import InputError, input_error
from epidash.settings import MEGABYTE, settings

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_IDLE_READER_BYTES = 50 * MEGABYTE
# What Python, Rust and calamine say where another limit than ours is reached first.
_OUT_OF_MEMORY = re.compile(rb"MemoryError|memory allocation of|Cell limit exceeded")


@dataclass(frozen=True, eq=False)
class Sheet:
    """A sheet's distinct `texts`, and in `codes` each cell's place among them, from A1 on."""

    texts: np.ndarray
    codes: np.ndarray
    day_zero: dt.date


def is_workbook(source: Source) -> bool:
    return source.head(4) in (ZIP_SIGNATURE, _XLS_SIGNATURE)


def visible_sheets(source: Source) -> dict[str, Callable[[], Sheet]]:
    """For each visible sheet, a function that reads it."""
    content = source.head(source.size)
    size = _unpacked_size(content) if content.startswith(ZIP_SIGNATURE) else len(content)
    numbers, _no_cells = _ask_reader(content, size)
    return {name: partial(_sheet, content, size, name, number) for name, number in numbers.items()}


def _unreadable() -> InputError:
    return input_error(
        "The workbook is damaged, too large or protected by a password. "
        "Open it in a spreadsheet and save it again, without a password, as XLSX or CSV."
    )


def _unpacked_size(content: bytes) -> int:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(size := sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            if member.flag_bits & 1 or member.compress_type not in (0, zipfile.ZIP_DEFLATED):
                raise _unreadable()
            # Read to its end, a member whose declared size is false fails its checksum.
            with archive.open(member) as stream:
                check_extents(member.filename, stream)
    return size


def _ask_reader(content: bytes, size: int, *sheet: int) -> tuple[dict[str, Any], bytes]:
    """Runs `sheet_reader` on a workbook that has `size` bytes once unpacked."""
    limit = int(settings().max_upload_mb * MEGABYTE)
    # Calamine takes twice what `check_area` counts for a cell, and more while it parses.
    memory = _IDLE_READER_BYTES + 2 * limit + min(20 * size, 4 * limit)
    command = [sys.executable, "-PS", sheet_reader.__file__, *map(str, [memory, limit, *sheet])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    reader = subprocess.run(command, input=content, capture_output=True, env=environment)
    if reader.returncode == sheet_reader.TOO_LARGE or _OUT_OF_MEMORY.search(reader.stderr):
        raise input_error(
            "The workbook takes too much memory to open. Delete stray cells far outside the "
            "table and columns of long texts, or save the table as CSV."
        )
    if reader.returncode:
        raise _unreadable() from RuntimeError(reader.stderr.decode(errors="replace"))
    reply, _line_end, cells = reader.stdout.partition(b"\n")
    return orjson.loads(reply), cells


def _sheet(content: bytes, size: int, name: str, number: int) -> Sheet:
    reply, cells = _ask_reader(content, size, number)
    if "failed_row" in reply:
        reply, cells = _ask_reader(without_extreme_dates(content), size, number)
    if "failed_row" in reply:
        raise input_error(
            "Row {row} of the sheet “{sheet}” has a date or a duration far outside the calendar. "
            "Clear that cell, or save the table as CSV.",
            row=reply["failed_row"],
            sheet=name,
        )
    height, width = reply["shape"]
    check_area(height, width)
    texts = np.array(reply["texts"], dtype=object)
    codes = np.frombuffer(cells, np.intc).reshape(height, width).copy()
    # A label merged down over several rows belongs to each of them; a count is not repeated.
    for (top, left), (bottom, _right) in reply["merged"]:
        if top < height and left < width and not _is_count(texts[codes[top, left]]):
            codes[top + 1 : bottom + 1, left] = codes[top, left]
    return Sheet(texts, codes, day_zero(content))


def _is_count(text: str) -> bool:
    return bool(re.fullmatch(r"-?[\d.]+", text))
