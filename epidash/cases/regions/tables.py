"""What the readers of a region's tables share."""

import re

import pandas as pd

from epidash.cases.notes import listing
from epidash.cases.read import parse_numbers
from epidash.errors import input_error


def columns_called(table: pd.DataFrame, pattern: str) -> list[str]:
    return [name for name in table.columns if re.search(pattern, name, re.IGNORECASE)]


def is_numeric(cells: pd.Series) -> bool:
    filled = cells[cells != ""].drop_duplicates()
    return len(filled) > 0 and parse_numbers(filled).notna().mean() > 0.5


def numbers_in(cells: pd.DataFrame, *, counts: bool = True) -> pd.DataFrame:
    """Parses a table of numbers. Blank cells become NaN, and any other text is refused."""
    # All at once, so that every column is read with the same decimal sign.
    span = " … ".join(dict.fromkeys(map(str, [*cells.columns[:1], *cells.columns[-1:]])))
    texts = pd.Series(cells.to_numpy().ravel(), dtype=str, name=span)
    numbers = parse_numbers(texts, counts=counts).astype(float)
    unreadable = texts[~(numbers.abs() <= 1e11) & ~texts.isin(("", "-", "–", "NA", "NaN", "."))]
    if len(unreadable):
        raise input_error(
            "These cells should be numbers: {cells}. Correct them or leave them blank.",
            cells=listing(unreadable.unique()),
        )
    return pd.DataFrame(numbers.to_numpy().reshape(cells.shape), cells.index, cells.columns)
