"""The rows of a text table. It is never held whole, only the columns and rows asked for."""

import io
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from epidash.cases.files.encoding import open_text
from epidash.cases.files.extents import check_short_rows
from epidash.cases.files.header import Header, cell_type
from epidash.cases.files.source import Source
from epidash.cases.values.text import joined_categories, tidy
from epidash.errors import InputError, input_error
from epidash.progress import Progress

_CHARACTERS_AT_ONCE = 2**18
_CELLS_AT_ONCE = 500_000
# A column beyond the header's last, which catches rows that are too long.
_OVERFLOW = "\0overflow"


def open_quote() -> InputError:
    return input_error(
        "A quotation mark in the file is opened and not closed, so that rows run together. "
        "Remove it, or open the file in a spreadsheet and save it again."
    )


def too_many_cells(row: int, separator: str) -> InputError:
    return input_error(
        "Row {row} has more cells than the header. A number or a name in it may "
        "hold the separator “{separator}”: remove that, or put the cell in quotes.",
        row=row,
        separator=separator,
    )


class _Feed(io.TextIOBase):
    def __init__(self, blocks: Iterator[str]) -> None:
        self._blocks = blocks

    def read(self, size: int | None = -1) -> str:
        return next(self._blocks, "")


@dataclass
class Body:
    """The rows below the header of a text file, which is read anew for each call of `load`."""

    source: Source
    encoding: str
    separator: str
    header: Header
    skipped_lines: int
    progress: Progress
    repetitive: frozenset[str] = frozenset()
    """The columns whose first rows have few different texts, and no numbers."""
    _passes: int = 0
    _lines: int = 0
    _has_a_line_per_row: bool = False

    def load(
        self, columns: Sequence[str], rows: pd.Index | None, whole: Collection[str] = ()
    ) -> pd.DataFrame:
        """Parses these columns. Those in `whole` are integers if all their cells are."""
        first = self.header.rows + 1
        places = None if rows is None else np.sort(rows.to_numpy()) - first
        # Picking lines is several times faster than parsing them all.
        picks_lines = places is not None and self._has_a_line_per_row
        pieces: dict[str, list[Any]] = {name: [] for name in columns}
        done = 0
        for chunk in self._chunks(columns, places if picks_lines else None, whole):
            if others := {
                name for name in columns if not _is_as_written(chunk[name], name in whole)
            }:
                self.repetitive -= others
                return self.load(columns, rows, set(whole) - others)
            start, done = done, done + len(chunk)
            if places is None:
                self._check_lengths(chunk, first)
            elif not picks_lines:
                chunk = chunk.iloc[_between(places, start, done)]
            for name in columns:
                pieces[name].append(
                    chunk[name].to_numpy() if name in whole else _coded(chunk[name])
                )
        cells = pd.DataFrame(
            {
                n: (np.concatenate if n in whole else joined_categories)(pieces.pop(n))
                for n in columns
            },
            copy=False,
        )
        if rows is None or places is None:
            self._has_a_line_per_row = self._lines == done
            return cells.set_axis(pd.RangeIndex(first, first + done))
        cells = cells.set_axis(places + first)
        return cells if rows.is_monotonic_increasing else cells.loc[rows]

    def _check_lengths(self, chunk: pd.DataFrame, first: int) -> None:
        too_long = np.flatnonzero(chunk[_OVERFLOW] != "")[:100]
        if not too_long.size:
            return
        for place, *row, extra in chunk.iloc[too_long].itertuples():
            types = {cell_type(tidy(str(cell))) for cell in row}
            if cell_type(tidy(str(extra))) == "number" and types & {"date", "number"}:
                raise too_many_cells(place + first, self.separator)

    def _chunks(
        self, columns: Sequence[str], lines: np.ndarray | None, whole: Collection[str]
    ) -> Iterator[pd.DataFrame]:
        names = [*self.header.names, _OVERFLOW]
        wanted = {*columns, _OVERFLOW}
        own_header = self.separator.join(map(str, range(len(names)))) + "\n"
        # The parser makes categories fastest, unless most cells differ.
        types: dict[Hashable, Any] = {
            str(place): "category" if name in self.repetitive or name == _OVERFLOW else object
            for place, name in enumerate(names)
            if name not in whole
        }
        with open_text(self.source, self.encoding) as stream:
            try:
                for chunk in pd.read_csv(
                    _Feed(chain([own_header], filter(None, self._blocks(stream, lines)))),
                    sep=r"\s+" if self.separator == " " else self.separator,
                    usecols=[place for place, name in enumerate(names) if name in wanted],
                    dtype=types,
                    index_col=False,
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    low_memory=False,
                    chunksize=max(_CELLS_AT_ONCE // len(names), 1000),
                ):
                    yield chunk.set_axis([names[int(place)] for place in chunk.columns], axis=1)
            except pd.errors.ParserError as error:
                raise open_quote() from error

    def _blocks(self, stream: IO[str], lines: np.ndarray | None) -> Iterator[str]:
        """Whole lines below the header: all, or those at these places."""
        for _skipped in range(self.skipped_lines):
            stream.readline()
        # The first pass is most of the work, and each further one most of the rest.
        left = 0.25**self._passes
        self._passes += 1
        self._lines = characters = 0
        for block in iter(partial(stream.read, _CHARACTERS_AT_ONCE), ""):
            block = (block + stream.readline()).removesuffix("\n").replace("\0", "") + "\n"
            characters += len(block)
            self.progress(1 - left + 0.75 * left * min(characters / self.source.size, 1))
            start, self._lines = self._lines, self._lines + block.count("\n")
            check_short_rows(self._lines, len(self.header.names), characters)
            picked = None if lines is None else _between(lines, start, self._lines)
            if picked is None or len(picked) == self._lines - start:
                yield block
            elif len(picked):
                texts = block.split("\n")
                yield "".join(f"{texts[place]}\n" for place in picked.tolist())


def _is_as_written(cells: pd.Series, is_whole: bool) -> bool:
    """The parser guesses types, even of categories, and so may take “07111” for 7111."""
    if is_whole:
        return cells.dtype == np.int64
    return cells.dtype == object or is_string_dtype(cells.cat.categories)


def _coded(cells: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """A number for each cell, and the texts that the numbers stand for, in the cells' order."""
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        places, texts = pd.factorize(cells.to_numpy())
        return places.astype(np.int32), texts
    codes = cells.cat.codes.to_numpy()
    used = pd.unique(codes)
    ranks = np.zeros(len(cells.cat.categories), dtype=codes.dtype)
    ranks[used] = np.arange(len(used))
    return ranks[codes], np.asarray(cells.cat.categories, dtype=object)[used]


def _between(places: np.ndarray, start: int, stop: int) -> np.ndarray:
    return places[slice(*places.searchsorted([start, stop]))] - start
