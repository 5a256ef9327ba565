"""Reading a daily mobility series, such as those made from mobile phone data."""

import datetime as dt
from pathlib import Path
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, FiniteFloat, model_validator

from epidash.cases.notes import Record, listing
from epidash.cases.read import parse_dates, read_table
from epidash.cases.regions.tables import is_numeric, numbers_in
from epidash.cases.series import LONGEST_SPAN_DAYS
from epidash.dates import WEEK
from epidash.errors import input_error
from epidash.i18n import _

_LIMITS = (-100, 10_000)


class DailyMobility(Record):
    """How much more or less than usual people travelled on each day."""

    source: str
    first_day: dt.date
    changes: list[Annotated[FiniteFloat, Field(ge=_LIMITS[0], le=_LIMITS[1])] | None] = Field(
        min_length=1, max_length=LONGEST_SPAN_DAYS
    )
    """Against the usual mobility, in percent, for each day from `first_day`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1000 <= self.first_day.year <= 3000:
            raise ValueError(_("The mobility series needs dates such as 2021-01-31."))
        return self

    def levels(self, first_day: dt.date, days: int) -> np.ndarray:
        """1 + the centred 7-day mean change, for each of `days` days; NaN where none is known."""
        changes = pd.Series(self.changes, dtype=float)
        mean = changes.rolling(WEEK, center=True, min_periods=1).mean()
        offset = (first_day - self.first_day).days
        return 1 + mean.reindex(range(offset, offset + days)).to_numpy() / 100


def read_daily_mobility(path: str | Path, column: str | None = None) -> DailyMobility:
    """Reads dates from the first column, and changes in percent from `column` or the only other."""
    table = read_table(path)
    numeric = [name for name in table.columns[1:] if is_numeric(table[name])]
    if column is None and len(numeric) == 1:
        column = numeric[0]
    if column not in numeric:
        raise input_error(
            "The mobility series needs dates in its first column and one column of changes "
            "in percent. Name or keep only one of: {columns}.",
            columns=listing(numeric or table.columns, most=20),
        )
    dates = pd.DatetimeIndex(parse_dates(table.iloc[:, 0])).normalize()
    if (
        dates.hasnans
        or dates.has_duplicates
        or (dates.max() - dates.min()).days >= LONGEST_SPAN_DAYS
    ):
        raise input_error(
            "The mobility series needs one row for each date, with the date in its first column."
        )
    changes = numbers_in(table[[column]], counts=False)[column].set_axis(dates).sort_index()
    known = changes.dropna()
    # Levels around 1 or an index around 100 would pass for changes, with a wrong result.
    if not known.between(*_LIMITS).all() or known.between(0, 2).all() or known.min() > 30:
        raise input_error(
            "The column “{name}” does not look like changes in percent. Write 0 for the usual "
            "mobility and -20 for a fifth less.",
            name=column,
        )
    return DailyMobility(
        source=f"{Path(path).name} ({column})",
        first_day=changes.index[0].date(),
        changes=[None if np.isnan(change) else change for change in changes.asfreq("D")],
    )
