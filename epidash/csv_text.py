"""Tables as CSV, in which users' text stays text."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")


def csv_text(table: pd.DataFrame, *, index: bool = True) -> str:
    """Writes numbers in full, and an apostrophe before a text that looks like a formula."""
    table = table.rename(columns=_as_text)
    if table.index.dtype.kind == "O":
        table = table.rename(index=_as_text)
    for place in [place for place, dtype in enumerate(table.dtypes) if dtype.kind == "O"]:
        cells = [_as_text(cell) for cell in table.iloc[:, place]]
        table.isetitem(place, pd.array(cells, dtype=object))
    return table.to_csv(lineterminator="\n", index=index)


def _as_text(cell: Any) -> Any:
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell
