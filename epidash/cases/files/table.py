"""A table of text whose columns are loaded only when they are needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import pandas as pd

from epidash.cases.findings import Findings
from epidash.cases.values.text import as_categories, as_text, distinct

SAMPLE_ROWS = 5000
_FIRST_ROWS = 200

_Indexed = TypeVar("_Indexed", pd.DataFrame, pd.Series)
Loader = Callable[[Sequence[str], pd.Index | None], pd.DataFrame]


@dataclass(frozen=True)
class Table:
    """A table of tidy text, in categorical columns and indexed by the row's number in the file.

    Attributes:
        sample: The first rows.
        load: Returns the given columns for the given rows, or for all rows if those are None.
        title: The text above the header.
        decimal_sign: The sign that the file's separator suggests, "point" or "comma".
        encoding: The encoding of a text file.
        had_dates_across: Whether the table was reshaped from one with a column for each date.
        had_delays_across: Likewise, for each delay of report.
        load_whole: Returns the given columns for all rows. Those of its second argument are
            integers if they hold nothing else, which is far cheaper than their text.
        kept: The columns that are held in memory, as `load_whole` gives them.
        findings: What was decided and noticed up to here.
    """

    sample: pd.DataFrame
    load: Loader
    title: str = ""
    decimal_sign: str | None = None
    encoding: str | None = None
    had_dates_across: bool = False
    had_delays_across: bool = False
    load_whole: Callable[[Sequence[str], Sequence[str]], pd.DataFrame] | None = None
    kept: pd.DataFrame | None = None
    findings: Findings = field(default_factory=Findings)

    @property
    def names(self) -> list[str]:
        return list(self.sample.columns)

    def first_rows(self, names: Sequence[str], rows: pd.Index | None = None) -> pd.DataFrame:
        """Returns the start of those of these columns that exist, in all rows or in `rows`."""
        names = [name for name in names if name in self.sample]
        if rows is None or not names:
            return self.sample[names].head(_FIRST_ROWS)
        rows = rows[:_FIRST_ROWS]
        is_at_hand = rows.isin(self.sample.index).all()
        return self.sample.loc[rows, names] if is_at_hand else self.load(names, rows)

    def counts(self, names: Sequence[str], rows: pd.Index | None) -> pd.DataFrame:
        """Like `load`, but a column of nothing but whole numbers may come as integers."""
        if self.kept is None or not set(names) <= set(self.kept.columns):
            return self.load(names, rows)
        return at_rows(self.kept[list(names)], rows)

    def kept_in_memory(self, names: Sequence[str], measures: Sequence[str]) -> "Table":
        """Returns the table with these columns parsed, so that loading them needs no file."""
        whole = [
            n for n in measures if n in names and all(map(str.isdecimal, distinct(self.sample[n])))
        ]
        kept = self.load_whole(names, whole) if self.load_whole else self.load(names, None)
        table = replace(self, kept=kept)

        def load(wanted: Sequence[str], rows: pd.Index | None) -> pd.DataFrame:
            cells = table.counts(wanted, rows)
            return cells.assign(**{name: as_text(cells[name]) for name in wanted if name in whole})

        return replace(table, load=load)

    def reshaped(self, cells: pd.DataFrame, sample_rows: int = SAMPLE_ROWS) -> "Table":
        """Returns the table with other cells, which are held in memory."""
        return replace(self, sample=cells.head(sample_rows), load=loader_of(cells), load_whole=None)


def categorised(cells: pd.DataFrame) -> pd.DataFrame:
    """Tidies every cell, and stores each distinct text of a column once."""
    return pd.DataFrame({name: as_categories(cells[name]) for name in cells}, index=cells.index)


def loader_of(cells: pd.DataFrame) -> Loader:
    """Returns the `load` function of a table that is held in memory."""
    return lambda columns, rows: at_rows(cells[list(columns)], rows)


def at_rows(cells: _Indexed, rows: pd.Index | None) -> _Indexed:
    """Like `cells.loc[rows]`, without the cost where those are all the rows, or None."""
    return cells if rows is None or rows.equals(cells.index) else cells.loc[rows]
