"""What a page or a report says, apart from how it is laid out. All text is translated and plain."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from epidash.figures.chart import Figure
from epidash.i18n import _, format_date, format_fixed, format_number, format_range

Value = str | int | float | dt.date | None


@dataclass(frozen=True)
class Range:
    """An estimate with its bounds in one cell: 192 (71 to 467). A workbook gets three columns."""

    estimate: Value
    """None leaves only the bounds."""
    lower: Value
    upper: Value
    format: Callable[[Any], str] | None = field(default=None, compare=False)
    """Writes each number, where it must read as in a headline; by default the table does."""


Cell = Value | Range


@dataclass(frozen=True)
class Headline:
    key: str
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Summary:
    """A few numbers, and what they mean."""

    headlines: Sequence[Headline] = ()
    findings: Sequence[str] = ()
    warnings: Sequence[str] = ()
    title: str = ""
    """What the numbers are about, where, and up to when. It stands above the headlines."""
    unshown: Sequence[Headline] = ()
    """Numbers that only `epidash scenario` prints among the headlines, since programs read them."""

    def qualified_by(self, sections: Iterable["Section"]) -> "Summary":
        leads = [section.lead for section in sections]
        return replace(
            self,
            findings=[*self.findings, *(text for lead in leads for text in lead.findings)],
            warnings=[*self.warnings, *(text for lead in leads for text in lead.warnings)],
        )


@dataclass(frozen=True)
class Table:
    """A titled table. Its cells stay numbers and dates, so that a workbook can use them."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    digits: int = 4
    workbook_only: bool = False
    """Too long to print, such as a row for each day."""
    in_full: "Table | None" = None
    """What workbooks and programs get in its place, if it is shortened or rounded for reading."""
    right: Sequence[bool] = ()
    """Which columns hold numbers, if those are written out already."""

    @property
    def number_columns(self) -> list[bool]:
        if self.right:
            return list(self.right)
        return [
            any(isinstance(row[column], int | float | Range) for row in self.rows)
            for column in range(len(self.columns))
        ]

    def text_rows(self) -> list[list[str]]:
        """The rows as they are printed, with numbers and dates in the reader's language."""
        return [[self.text(cell) for cell in row] for row in self.rows]

    def text(self, cell: Cell) -> str:
        match cell:
            case str():
                return cell
            case Range():
                write = cell.format or self.text
                bounds = format_range(write(cell.lower), write(cell.upper))
                return bounds if cell.estimate is None else f"{write(cell.estimate)} ({bounds})"
            case dt.date():
                return format_date(cell)
            case int():
                return format_fixed(cell)
        return format_number(cell, self.digits)

    def rounded(self, by_column: Mapping[int, Callable[[float], float]]) -> "Table":
        """The same with the numbers of some columns rounded for reading, and kept `in_full`."""
        rows = [
            [
                by_column[index](cell) if index in by_column and isinstance(cell, float) else cell
                for index, cell in enumerate(row)
            ]
            for row in self.rows
        ]
        return replace(self, rows=rows, in_full=self)

    def with_ranges_apart(self) -> "Table":
        """The table in full, with a column for each number of a `Range`, to calculate with."""
        if self.in_full:
            return self.in_full.with_ranges_apart()
        columns: list[tuple[str, list[Cell]]] = []
        for index, name in enumerate(self.columns):
            cells = [row[index] for row in self.rows]
            if not any(isinstance(cell, Range) for cell in cells):
                columns.append((name, cells))
                continue
            ranges = [c if isinstance(c, Range) else Range(c, None, None) for c in cells]
            if any(item.estimate is not None for item in ranges):
                columns.append((name, [item.estimate for item in ranges]))
            columns.append((_("{name}: from").format(name=name), [item.lower for item in ranges]))
            columns.append((_("{name}: to").format(name=name), [item.upper for item in ranges]))
        rows = list(zip(*(cells for __, cells in columns), strict=True))
        return replace(self, columns=[name for name, __ in columns], rows=rows)


def rows_by_day(frame: pd.DataFrame) -> list[list[Cell]]:
    """A table's rows from a frame by date or day number, which becomes the first column."""
    days = frame.index.date if isinstance(frame.index, pd.DatetimeIndex) else frame.index
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [[day, *row] for day, row in zip(days, cells, strict=True)]


def daily_table(title: str, frame: pd.DataFrame, columns: Iterable[str]) -> Table:
    """A frame by date or day number as a table for the workbook, under the headers `columns`."""
    time = _("Date") if frame.index.inferred_type in ("date", "datetime64") else _("Day")
    return Table(title, [time, *columns], rows_by_day(frame), workbook_only=True)


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    lead: Summary = Summary()
    """The findings and warnings without which a report's opening summary would mislead."""
    landscape: bool = False
    """Whether it is printed on pages that are turned, for a table with many columns."""


@dataclass(frozen=True)
class Document:
    title: str
    summary: Summary
    sections: Sequence[Section]
    method: Sequence[str]
    sources: Sequence[str]
    seed: int | None = None
