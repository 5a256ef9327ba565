"""Finds the header among title rows, and joins one that takes several rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from epidash.cases.values.dates import is_date
from epidash.cases.values.numbers import is_number, is_withheld
from epidash.cases.values.text import is_missing, tidy
from epidash.cases.values.vocabulary import is_known, says
from epidash.errors import input_error
from epidash.i18n import format_fixed

HEAD_ROWS = 200
MOST_COLUMNS = 20_000
_Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Header:
    """A table's column `names`, the number of `rows` above its data, and its `title`."""

    names: list[str]
    rows: int
    title: str


@lru_cache(maxsize=20_000)
def cell_type(cell: str) -> str:
    """Returns "blank", "number", "date" or "text"."""
    if is_missing(cell):
        return "blank"
    if is_withheld(cell):
        return "number"
    if is_date(cell):
        return "date"
    return "number" if is_number(cell) else "text"


def find_header(rows: _Rows) -> Header:
    """Finds the column names in the first rows of a table."""
    rows = [[tidy(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    width = max((place + 1 for row in rows for place, cell in enumerate(row) if cell), default=0)
    if not width:
        raise input_error("The file is empty. Choose one with a header and rows of counts.")
    if width > MOST_COLUMNS:
        raise input_error(
            "The table has more than {most} columns. Keep only those you need, or give each "
            "date and region a row.",
            most=format_fixed(MOST_COLUMNS),
        )
    # The left part of a very wide table shows its structure as well as the whole.
    types = [[cell_type(cell) for cell in [*row, *[""] * width][: min(width, 60)]] for row in rows]
    usual = _usual_types(types)
    start = next((place for place, row in enumerate(types) if _is_data(row, usual)), len(rows))
    main = _main_row(rows, types, usual, start)
    if main is None:
        return Header(_unique([""] * _body_width(rows[start:])), start, _text(rows[:start]))

    first = last = main
    while first and main - first < 2 and _heads_groups(rows[first - 1], rows[first : last + 1]):
        first -= 1
    below = rows[last + 1] if last + 1 < len(rows) else []
    if (last + 1 < start and _completes(below, rows[first : last + 1])) or (
        "date" not in usual and (_is_row_of_years(below) or _has_year_groups(rows[last], below))
    ):
        last += 1
    names = _joined(rows[first : last + 1])
    above = rows[first - 1] if first else []
    if not names[0] and sum(map(bool, above[:2])) == sum(map(bool, above)) == 2:
        # A pivot table says what its rows and its columns are in the line above.
        names[0] = "" if above[0].endswith(":") else above[0]
    body = rows[last + 1 :]
    if _has_row_names(names, body):
        names = ["", *names]
    # A spreadsheet writes separators for its unnamed columns too.
    unnamed = min(_body_width(body), len(rows[main])) - len(names)
    return Header(_unique([*names, *[""] * unnamed]), last + 1, _text(rows[:first]))


def _usual_types(types: list[list[str]]) -> list[str]:
    records = [row for row in types if "number" in row or "date" in row]
    # The first of them may be titles or a header of dates.
    records = records[min(len(records) // 2, 5) :] or types
    usual = []
    for column in zip(*records, strict=True):
        counts = Counter(kind for kind in column if kind != "blank")
        usual.append(counts.most_common(1)[0][0] if counts else "blank")
    return usual


def _misfits(row: list[str], usual: list[str]) -> int:
    return sum(
        (kind == "text" and wanted in ("number", "date")) or (kind, wanted) == ("date", "number")
        for kind, wanted in zip(row, usual, strict=True)
    )


def _is_data(row: list[str], usual: list[str]) -> bool:
    pairs = list(zip(row, usual, strict=True))
    filled = sum(kind != "blank" for kind in row)
    if filled < min(2, sum(wanted != "blank" for wanted in usual)):
        return False
    if "date" in usual:
        return (
            ("date", "date") in pairs
            and ("date", "number") not in pairs
            and (("number", "number") in pairs or not _misfits(row, usual))
            and ("text", "date") not in pairs[: usual.index("date") + 1]
        )
    return ("number", "number") in pairs and not _misfits(row, usual)


def _main_row(rows: _Rows, types: list[list[str]], usual: list[str], start: int) -> int | None:
    columns = sum(wanted != "blank" for wanted in usual)

    def filled(place: int) -> int:
        return sum(
            bool(cell) and wanted != "blank"
            for cell, wanted in zip(rows[place], usual, strict=False)
        )

    def score(place: int) -> tuple[float, int]:
        row = rows[place][:60]
        values = sum(
            kind == wanted != "text" and kind != "blank"
            for kind, wanted in zip(types[place], usual, strict=True)
        )
        is_comment = bool(row) and row[0].startswith("#")
        # Titles label their values (“Source:”), or are sentences.
        is_title = any(cell.endswith(":") or len(cell) > 100 for cell in row)
        known = sum(map(is_known, row))
        return filled(place) + 0.6 * min(known, 3) - 0.01 * values - is_comment - is_title, place

    def is_sums(place: int) -> bool:
        """A row of totals may stand between the header and the first date."""
        rest = set(types[place][1:]) - {"blank"}
        return "date" in usual and rest == {"number"} and says(rows[place][0], "everything")

    above = [place for place in range(start) if filled(place) >= max(0.5 * columns, 1)]
    above = [
        place
        for place in above
        if filled(place) >= min(columns, 2)
        # The column of dates may have no name.
        or (not rows[place][0] and place == start - 1)
    ]
    if above:
        return max([place for place in above if not is_sums(place)] or above, key=score)
    # Without a column of dates, the header may consist of numbers: years, days or district keys.
    has_no_dates = "date" not in usual and start < len(rows)
    if has_no_dates and ("text" in usual or not rows[start][0]):
        return start
    return None


def _is_ambiguous(names: list[str]) -> bool:
    return "" in names or len(set(names)) < len(names)


def _heads_groups(row: Sequence[str], header: _Rows) -> bool:
    """Whether `row` names groups of the header's columns, as merged cells do."""
    names = _joined(header)
    named = [name for name in names if name]
    if not any(row[1:]) or any(cell.endswith(":") for cell in row):
        return False
    fills_blanks = any(cell and not name for cell, name in zip(row, names, strict=False))
    # “Cases” above a row of dates is a title; years above months or weeks are not.
    if sum(map(is_date, named)) > len(named) / 2:
        return any(cell.isdigit() for cell in row[1:])
    return len(set(named)) < len(named) or fills_blanks or (not row[0] and sum(map(bool, row)) > 1)


def _completes(row: Sequence[str], header: _Rows) -> bool:
    is_words = any(row) and all(cell_type(cell) in ("text", "blank") for cell in row)
    return is_words and (_is_ambiguous(_joined(header)) or not row[0])


def _is_row_of_years(row: Sequence[str]) -> bool:
    years = [cell for cell in row if re.fullmatch(r"(?:19|20)\d\d(?:/\d+)?", cell)]
    return bool(years) and not row[0] and len(years) >= sum(map(bool, row)) - 1


def _has_year_groups(row: Sequence[str], below: Sequence[str]) -> bool:
    return _is_row_of_years(["", *row[1:]]) and sum(map(bool, below)) > 2 * sum(map(bool, row))


def _joined(rows: _Rows) -> list[str]:
    width = _body_width(rows, share=0)
    padded = [[*row[:width], *[""] * (width - len(row))] for row in rows]
    for upper in padded[:-1]:
        spread: Iterable[str] = accumulate(upper, lambda left, cell: cell or left)
        # A name that has nothing below it, such as “Date”, heads no group.
        lone = {cell for cell, below in zip(upper, padded[-1], strict=True) if cell and not below}
        upper[:] = [
            cell or (group if below and group not in lone else "")
            for cell, group, below in zip(upper, spread, padded[-1], strict=True)
        ]
    return [" ".join(dict.fromkeys(filter(None, cells))) for cells in zip(*padded, strict=True)]


def _body_width(rows: _Rows, share: float = 0.1) -> int:
    """The last column that more than `share` of the rows reach."""
    ends = [max(place for place, cell in enumerate(row) if cell) + 1 for row in rows if any(row)]
    return sorted(ends, reverse=True)[int(share * len(ends))] if ends else 0


def _has_row_names(names: list[str], body: _Rows) -> bool:
    """R writes a number before each row, and no name for that column."""
    rows = [row for row in body if any(row)]
    return bool(rows) and all(
        len(row) == len(names) + 1 and row[0].isdigit() and row[-1] for row in rows
    )


def _unique(names: list[str]) -> list[str]:
    """A column without a name of its own is known by its place: “#3”."""
    seen: set[str] = set()
    unique = []
    for place, name in enumerate(names, start=1):
        unique.append(name if name and name not in seen else f"{name} #{place}".strip())
        seen.add(name)
    return unique


def _text(rows: _Rows) -> str:
    return " ".join(cell for row in rows for cell in row if cell)
