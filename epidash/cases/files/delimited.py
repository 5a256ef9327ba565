"""CSV and its relatives: which separator a file has, and where its data starts."""

import csv
import re
from collections import Counter
from itertools import islice
from typing import IO, Any

import pandas as pd

from epidash.cases.files.body import Body, open_quote, too_many_cells
from epidash.cases.files.encoding import checked_encoding, detect_encoding, open_text
from epidash.cases.files.extents import check_short_rows
from epidash.cases.files.header import HEAD_ROWS, Header, cell_type, find_header
from epidash.cases.files.source import Source
from epidash.cases.files.table import SAMPLE_ROWS, Table, categorised
from epidash.cases.values.numbers import is_number
from epidash.cases.values.text import distinct, tidy
from epidash.errors import input_error
from epidash.progress import Progress

_SEPARATORS = ("\t", ";", ",", "|", " ")
_SAMPLE_CHARACTERS = 1_000_000
_MOST_SAMPLE_CHARACTERS = 4_000_000
_FEWEST_LINES = 20
# Python's own limit is less than the outline of a district, which some exports have in a cell.
csv.field_size_limit(max(csv.field_size_limit(), 2 * _MOST_SAMPLE_CHARACTERS))


def delimited_table(source: Source, encoding: str | None, progress: Progress) -> Table:
    """Finds the encoding, separator and header from the start of a text file."""
    encoding = checked_encoding(encoding) if encoding else detect_encoding(source)
    with open_text(source, encoding) as stream:
        text = _whole_lines(stream)
    _refuse_other_formats(text)
    lines = text.lstrip("\ufeff").split("\n")
    separator = max(_SEPARATORS, key=lambda separator: _fit(lines[:HEAD_ROWS], separator))
    reader = _reader(lines, separator)
    try:
        records = [(row, reader.line_num) for row in islice(reader, SAMPLE_ROWS)]
    except csv.Error as error:
        raise open_quote() from error
    rows = [row for row, line in records]
    header = find_header(rows)
    skipped_lines = records[header.rows - 1][1] if header.rows else 0
    check_short_rows(len(rows), len(header.names), len(text))
    sample = _body_cells(rows, header)
    repetitive = frozenset(
        name
        for name in header.names
        if len(texts := distinct(sample[name])) < len(sample) / 4
        and not any(map(is_number, texts[:5]))
    )
    body = Body(source, encoding, separator, header, skipped_lines, progress, repetitive)
    _check_quotes(rows[header.rows :], header, separator)
    if separator == ",":
        _check_split_numbers(rows[header.rows :], header)
    return Table(
        sample=sample,
        load=body.load,
        load_whole=lambda columns, whole: body.load(columns, None, whole),
        title=header.title,
        decimal_sign={";": "comma", ",": "point"}.get(separator),
        encoding=encoding,
    )


def _whole_lines(stream: IO[str]) -> str:
    """The start of a text, to the end of a line. Long lines make it longer, to show the table."""
    text = stream.read(_SAMPLE_CHARACTERS)
    while text.count("\n") < _FEWEST_LINES and len(text) < _MOST_SAMPLE_CHARACTERS:
        if not (more := stream.read(_SAMPLE_CHARACTERS)):
            break
        text += more
    # A line too long for the sample has too many columns, or is no table: its start shows which.
    return text + stream.readline(_SAMPLE_CHARACTERS)


def _body_cells(rows: list[list[str]], header: Header) -> pd.DataFrame:
    """The rows below the header, cut or padded to its width."""
    width = len(header.names)
    body = [[*row[:width], *[""] * (width - len(row))] for row in rows[header.rows :]]
    index = pd.RangeIndex(header.rows + 1, len(rows) + 1)
    return categorised(pd.DataFrame(body, index=index, columns=header.names, dtype=object))


def _reader(lines: list[str], separator: str) -> Any:
    trimmed = (line.strip() if separator == " " else line for line in lines)
    return csv.reader((f"{line}\n" for line in trimmed), delimiter=separator, skipinitialspace=True)


def _refuse_other_formats(text: str) -> None:
    start = text[:2000].lstrip("\ufeff \n")
    is_binary = len(re.findall(r"[\x00-\x08\x0e-\x19]", start)) > len(start) / 100
    if is_binary or re.match(r"%PDF|<[?!a-zA-Z]|\{\s*[\"\\]|\[\s*[\[{]", start):
        raise input_error(
            "This file is not a table that epidash can read. "
            "Open it in a spreadsheet and save it as CSV or XLSX."
        )


def _fit(lines: list[str], separator: str) -> float:
    """How well `separator` cuts the lines into rows of equal length that hold dates and numbers."""
    try:
        rows = [row for row in _reader(lines, separator) if any(row)]
    except csv.Error:
        return -1
    rows = [row for row in rows if any(map(str.isdigit, "".join(row[:60])))] or rows
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0.5 if separator == "," else 0
    cells = [tidy(cell) for row in rows[-30:] for cell in row[:30]]
    types = [cell_type(cell) for cell in cells]
    # A cell that still holds another separator was not cut where it should have been.
    uncut = sum(
        kind == "text" and bool(re.search(r"\d[;|]|[;|]\d", cell))
        for cell, kind in zip(cells, types, strict=True)
    )
    uncut += sum("\t" in cell.strip() for row in rows[-30:] for cell in row[:30])
    evenness = (widths.most_common(1)[0][1] + widths.total()) / (2 * len(rows))
    if separator == " ":
        # Spaces also stand inside dates and names, so they are the last resort.
        whole_dates = all(cell_type(tidy(line)) == "date" for line in lines[1:4] if line)
        return 0.0 if whole_dates else 0.6 * evenness
    return evenness * (1 + 0.2 * ("date" in types)) - uncut / len(cells)


def _check_split_numbers(rows: list[list[str]], header: Header) -> None:
    """An unquoted 1,060 shifts its row. If the last cell is blank, only the length shows it."""
    usual = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    for number, row in enumerate(rows, start=header.rows + 1):
        is_longer = len(row) > max(usual, len(header.names))
        if is_longer and re.search(r"(?:^|,)\d{1,3},\d{3},", ",".join(row)):
            raise too_many_cells(number, ",")


def _check_quotes(rows: list[list[str]], header: Header, separator: str) -> None:
    for cell in (cell for row in rows for cell in row if "\n" in cell):
        for row in (line.split(separator) for line in cell.split("\n")[1:]):
            if len(row) >= len(header.names) and "date" in map(cell_type, row[:60]):
                raise open_quote()
