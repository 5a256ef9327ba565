"""A program that parses one sheet of a workbook, in a process of its own.

Calamine gives each cell its own copy of a shared text and holds a sheet as a full rectangle, so a
small file can ask for any amount of memory, and a damaged one can abort the process. To start fast,
this file imports nothing of epidash.

    python sheet_reader.py MOST_MEMORY MOST_TEXT [SHEET_NUMBER] < workbook

It writes a line of JSON. Without a sheet, that has the visible sheets' numbers by name. With one,
it has the distinct `texts`, and each cell's place among them follows as a C int, row by row.
"""

import datetime as dt
import json
import os
import re
import sys
import threading
import time
from array import array
from io import BytesIO
from typing import Any

TOO_LARGE = 77
"""The exit status when a limit is passed."""
_HALF_SECOND = dt.timedelta(milliseconds=500)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # A fourth decimal keeps 1.234 from looking like a thousand.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell:.15g}")
    if isinstance(cell, dt.datetime):
        # Serial numbers are inexact, and midnight can come out a moment early.
        rounded = min(cell, dt.datetime.max - _HALF_SECOND) + _HALF_SECOND
        return rounded.isoformat(timespec="seconds")
    return str(cell)


def _coded(sheet: Any, most_text: int) -> tuple[dict[str, Any], bytes]:
    width = sheet.end[1] + 1 if sheet.end else 0
    known, codes, blank_row = {"": 0}, array("i"), array("i", [0]) * width
    height = characters = 0
    rows = sheet.iter_rows()
    while True:
        try:
            row = next(rows, None)
        except BaseException:  # A panic of Rust is no Exception.
            return {"failed_row": height + 1}, b""
        if row is None:
            merged = sheet.merged_cell_ranges or []
            return {"texts": list(known), "shape": [height, width], "merged": merged}, bytes(codes)
        height += 1
        if row.count("") == len(row):
            codes += blank_row
            continue
        texts = [cell if isinstance(cell, str) else _text(cell) for cell in row]
        if (characters := characters + sum(map(len, texts))) > most_text:
            sys.exit(TOO_LARGE)
        # The rows come without the empty columns to their left.
        codes += blank_row[len(row) :]
        codes.extend([known.setdefault(text, len(known)) for text in texts])


def _watch(most_memory: int, parent: int) -> None:
    """Ends the process when it is too large or orphaned. Only Linux would enforce a limit."""
    # Most workbooks are done before psutil could be imported.
    time.sleep(0.01)
    import psutil

    process = psutil.Process()
    while process.memory_info().rss < most_memory and os.getppid() == parent:
        time.sleep(0.005)
    os._exit(TOO_LARGE)


def _main(most_memory: int, most_text: int, sheet: int | None = None) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    threading.Thread(target=_watch, args=(most_memory, os.getppid()), daemon=True).start()
    workbook = CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    if sheet is None:
        codes, reply = (
            b"",
            {
                found.name: number
                for number, found in enumerate(workbook.sheets_metadata)
                if (found.typ, found.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
            },
        )
    else:
        reply, codes = _coded(workbook.get_sheet_by_index(sheet), most_text)
    sys.stdout.buffer.writelines([json.dumps(reply).encode(), b"\n", codes])
    sys.stdout.buffer.flush()
    # Freeing the cells one by one would only take time.
    os._exit(0)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
