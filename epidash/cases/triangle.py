"""A reporting triangle: what each delay added to the count of each date.

It has a row for each date, one step apart, and the columns 0, 1, 2, ... for the delay in steps.
Column 0 is the first report that could hold the date, and the last column includes all longer
delays. NaN at the end of a row is not yet known. NaN before a number means that no report from
that delay is at hand, so the number holds all that came until then. A row adds up to its count.
"""

from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from epidash.cases.notes import Record
from epidash.errors import input_error

# The longest delay that has a column of its own, by the days in a step.
LONGEST_DELAY = {1: 80, 7: 26}
LONGEST_USUAL_DELAY = 60
# A triangle travels in the browser's state with every request.
MOST_ROWS, MOST_CELLS = 1100, 20_000
# A date counts as complete once this share of its cases has been reported.
_COMPLETE = 0.95

_Cell = (
    Annotated[int, Field(strict=True, ge=-(10**15), le=10**15)]
    | Annotated[float, Field(ge=-1e30, le=1e30)]
)
_WIDEST = max(LONGEST_DELAY.values()) + 1


def bounded(triangle: pd.DataFrame) -> pd.DataFrame:
    """Returns as many of the newest rows as can be saved, without delays that none has reached."""
    cells = np.cumsum(_written(triangle.to_numpy())[::-1])
    kept = triangle.iloc[-min(int((cells <= MOST_CELLS).sum()), MOST_ROWS) :]
    return kept.iloc[:, : max(_known(kept.to_numpy()).max(), 1)]


def known_after(triangle: pd.DataFrame, steps: int) -> pd.DataFrame | None:
    """Returns the triangle as it stood when its row number `steps` had only its first cell.

    Rows after the last one with a report are dropped. None means that no report is that old.
    """
    rows, delays = np.indices(triangle.shape)
    earlier = triangle.where(rows + delays <= steps)
    reported = np.flatnonzero(earlier.notna().any(axis=1))
    return bounded(earlier.iloc[: reported[-1] + 1]) if reported.size else None


def delay_until_complete(delays: np.ndarray, ages: np.ndarray, cases: np.ndarray) -> int:
    """Returns the delay within which 95% of the cases are reported.

    Each report has its delay, the time since its date, and its cases. Of recent dates, only the
    short delays can be seen. So each delay is compared with the shorter ones among the dates that
    are old enough to show it (the reverse-time hazard).
    """
    reported = 1.0
    for delay in np.unique(delays)[::-1]:
        seen = cases[(delays <= delay) & (ages >= delay)].sum()
        reported *= 1 - cases[delays == delay].sum() / seen
        if reported < _COMPLETE:
            return int(delay)
    return 0


def incomplete_rows(triangle: pd.DataFrame) -> int:
    """Returns how many of the last rows still lack over 5% of their cases."""
    cells = triangle.to_numpy()
    rows, delays = np.nonzero(cells > 0)
    newest_age = max(_known(cells)[-1] - 1, 0)
    ages = np.maximum(len(cells) - 1 - rows + newest_age, delays)
    return max(delay_until_complete(delays, ages, cells[rows, delays]) - int(newest_age), 0)


def _known(cells: np.ndarray) -> np.ndarray:
    """For each row, the number of cells up to its last known one."""
    return (~np.isnan(cells) * np.arange(1, cells.shape[1] + 1)).max(axis=1)


def _written(cells: np.ndarray) -> np.ndarray:
    """For each row, the number of cells before the zeros and the unknown cells that end it."""
    places = np.arange(1, cells.shape[1] + 1)
    return ((cells != 0) * (places <= _known(cells)[:, None]) * places).max(axis=1)


class TriangleData(Record):
    """A triangle as JSON. Its last row belongs to the last date of the series."""

    rows: list[list[_Cell | None]] = Field(min_length=1, max_length=MOST_ROWS)
    """What each delay added, without the zeros that end a row."""
    known: list[Annotated[int, Field(ge=0, le=_WIDEST)]]
    """For each row, the number of cells up to its last known one."""

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        sizes = [len(row) for row in self.rows]
        is_whole = len(sizes) == len(self.known) and (np.array(sizes) <= self.known).all()
        if not (is_whole and max(self.known) > 0 and sum(sizes) <= MOST_CELLS):
            raise input_error("The dates of report do not fit the case data. Read the file again.")
        return self

    @classmethod
    def from_frame(cls, triangle: pd.DataFrame) -> Self:
        cells = bounded(triangle).to_numpy()
        rows = [
            [_compact(cell) for cell in row[:size].tolist()]
            for row, size in zip(cells, _written(cells), strict=True)
        ]
        return cls(rows=rows, known=_known(cells).tolist())

    def to_frame(self, last: pd.Index, step: Any) -> pd.DataFrame:
        """Returns the triangle, whose dates are `step` apart and end with the one in `last`."""
        known = np.array(self.known)
        cells = np.where(np.arange(known.max()) < known[:, None], 0.0, np.nan)
        for place, row in enumerate(self.rows):
            cells[place, : len(row)] = np.array(row, dtype=float)
        dates = last.repeat(len(cells)) - np.arange(len(cells))[::-1] * step
        return pd.DataFrame(cells, dates.astype(last.dtype).rename(last.name))


def _compact(cell: float) -> int | float | None:
    if np.isnan(cell):
        return None
    return int(cell) if cell.is_integer() and abs(cell) < 1e15 else float(f"{cell:.12g}")


def additions(totals: np.ndarray) -> np.ndarray:
    """What each delay added, from the totals after each. A blank stays blank."""
    return totals - pd.DataFrame(totals).ffill(axis=1).shift(axis=1).fillna(0).to_numpy()
