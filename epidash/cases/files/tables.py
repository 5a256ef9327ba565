"""The tables in a file: a workbook's sheets, an archive's members, or a CSV file's only one."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from epidash.cases.files.delimited import delimited_table
from epidash.cases.files.encoding import ENCODINGS
from epidash.cases.files.header import HEAD_ROWS, find_header
from epidash.cases.files.source import WORKBOOK_SUFFIXES, Source, sources, sources_of_files
from epidash.cases.files.table import SAMPLE_ROWS, Table, loader_of
from epidash.cases.files.workbook import Sheet, is_workbook, visible_sheets
from epidash.cases.findings import Findings, Log, stage
from epidash.cases.notes import listing
from epidash.cases.selection import ALL, Selection
from epidash.cases.values.text import as_categories, distinct, matching
from epidash.errors import input_error
from epidash.progress import Progress, no_progress

Sheets = dict[str, Callable[[], Table]]


def find_sheets(path: Path | Sequence[Path], encoding: str | None, progress: Progress) -> Sheets:
    """Returns a function that opens each table, by name. The one table of a CSV file is ""."""
    found: Sheets = {}
    members = sources(path) if isinstance(path, Path) else sources_of_files(path)
    for source in members:
        if not is_workbook(source):
            found[source.name] = partial(delimited_table, source, encoding, progress)
            continue
        for name, read in visible_sheets(source).items():
            key = name if len(members) == 1 else f"{source.name}/{name}"
            found[key] = partial(_sheet_table, read, progress)
    return found


def dated_copies(sheets: Sheets, selection: Selection) -> list[str]:
    """Returns the tables that the user wants read as copies of one export, if there are several.

    They are all the tables, or the sheets of one name in several workbooks.
    """
    wanted = selection.sheet
    if wanted is None or matching(wanted, sheets):
        return []
    own = {name: name.rpartition("/")[2] for name in sheets if "/" in name}
    copies = [name for name in sheets if wanted == ALL or matching(wanted, [own.get(name, "")])]
    books = [name.rpartition("/")[0] for name in copies]
    workbooks = [book for book in books if book.lower().endswith(WORKBOOK_SUFFIXES)]
    if 1 < len(set(workbooks)) < len(workbooks):
        with stage(Findings(selection)) as log:
            choices = list(dict.fromkeys(own.values()))
            raise log.question("Each workbook has several sheets. Which one?", "sheet", choices)
    return copies if len(copies) > 1 else []


def open_table(sheets: Sheets, selection: Selection, sheet: str | None = None) -> Table:
    """Opens `sheet`, or else the sheet that the user named, or else the first."""
    with stage(Findings(selection)) as log:
        sheet = _named_sheet(sheets, log) if sheet is None else sheet
        if len(sheets) > 1:
            log.decide("sheet", sheet, list(sheets))
            if selection.sheet is None:
                others = listing(other for other in sheets if other != sheet)
                log.note("“{sheet}” was read, and not {others}.", sheet=sheet, others=others)
        table = _split_again(sheets[sheet]())
        if table.encoding and not table.encoding.startswith("utf"):
            log.decide("encoding", table.encoding, ENCODINGS)
        return replace(table, findings=replace(log.findings, day_zero=table.findings.day_zero))


def _named_sheet(sheets: Sheets, log: Log) -> str:
    wanted, names = log.selection.sheet, list(sheets)
    if not names:
        raise input_error("The workbook has no visible sheet. Unhide the one with the cases.")
    if wanted is None or names == [""] or (wanted == ALL and len(names) == 1):
        return names[0]
    if matches := matching(wanted, names):
        return matches[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise log.question("There is no sheet “{sheet}”.", "sheet", names, sheet=wanted)


def _sheet_table(read: Callable[[], Sheet], progress: Progress) -> Table:
    sheet = read()
    progress(0.5)
    header = find_header(sheet.texts[sheet.codes[:HEAD_ROWS]].tolist())
    index = pd.RangeIndex(header.rows + 1, len(sheet.codes) + 1)
    cells = pd.DataFrame(
        {
            name: as_categories(pd.Series(sheet.texts[codes], index, dtype=object))
            for name, codes in zip(header.names, sheet.codes[header.rows :].T, strict=False)
        }
    )
    findings = Findings(day_zero=sheet.day_zero)
    return Table(cells.head(SAMPLE_ROWS), loader_of(cells), header.title, findings=findings)


def _split_again(table: Table) -> Table:
    """A spreadsheet that expects another separator keeps each line of a CSV file in one cell."""
    if len(table.names) != 1:
        return table
    name = table.names[0]
    lines = [table.title, name, *distinct(table.sample[name])]
    if sum(bool(re.search(r"\d[;,]\S|\S[;,]\d", line)) for line in lines) < len(lines) / 2:
        return table
    text = "\n".join([name, *table.load([name], None)[name]]).encode()
    source = Source("", lambda: io.BytesIO(text), len(text))
    return replace(delimited_table(source, "utf-8", no_progress), encoding=table.encoding)
