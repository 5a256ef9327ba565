"""The numbers of the extracted rows, and their sums by date."""

import re
from functools import cached_property

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

from epidash.cases.columns.roles import role_of
from epidash.cases.counts.parts import Parts
from epidash.cases.counts.steps import time_index
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Log
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.labels import WHEN, group_count, sorted_codes, sums_by
from epidash.cases.selection import ROWS
from epidash.cases.values.numbers import decimal_signs, read_numbers
from epidash.cases.values.text import distinct


class Numbers:
    """The numbers in a region's rows, by column.

    A column is parsed when it is first used, so that one that plays no part raises no question.
    """

    def __init__(self, found: RegionRows, log: Log) -> None:
        self.cells, self._columns, self.log = found.cells, found.columns, log
        self._numbers = {ROWS: pd.Series(1.0, self.cells.index)} if found.whole.is_line_list else {}

    def __getitem__(self, name: str) -> pd.Series:
        if name not in self._numbers:
            usual_sign = None if is_integer_dtype(self.cells[name].dtype) else self._usual_sign
            whole = role_of(name).form == "count"
            numbers = read_numbers(self.cells[name], self.log, whole, usual_sign)
            self._numbers[name] = self._without_codes(numbers)
        return self._numbers[name]

    @cached_property
    def _usual_sign(self) -> str | None:
        table = self._columns.table
        measures = [name for name in self._columns.measures if name in table.sample][:50]
        proofs = decimal_signs(
            text for name in measures for text in distinct(table.sample[name])[:300]
        )
        return next(iter(proofs)) if len(proofs) == 1 else table.decimal_sign

    def _without_codes(self, numbers: pd.Series) -> pd.Series:
        """Blanks codes such as -999, which statistics programs write for a missing value."""
        negative = numbers[numbers < 0].unique()
        if len(negative) != 1 or not re.fullmatch(r"-9{3,}|-9{2}", f"{negative[0]:.0f}"):
            return numbers
        if negative[0] == -99 and (numbers < 0).sum() < 2:
            return numbers
        self.log.note(
            "{value} in the column “{column}” was read as a code for a missing value.",
            value=f"{negative[0]:.0f}",
            column=numbers.name,
        )
        return numbers.where(numbers >= 0)


class Sums:
    """The counts of the rows in `parts`, added up by date."""

    def __init__(self, numbers: Numbers, parts: Parts, dated: bool) -> None:
        self.numbers, self._parts, self._dated = numbers, parts, dated
        self._known: dict[tuple[str, bool], pd.Series] = {}

    def by_date(self, name: str, carry: bool = False) -> pd.Series:
        """Adds up a column by date. With `carry`, a part's running total holds until its next
        one.
        """
        carry = carry and bool(self._parts.keys) and not self._parts.mixed
        if (name, carry) not in self._known:
            sums = self._carried(name) if carry else self._plain(name)
            index = time_index(sums.index, self._dated)
            self._known[name, carry] = pd.Series(sums.to_numpy(), index, name=name)
        return self._known[name, carry]

    def parts_are_totals(self, name: str) -> bool:
        """Whether each part rises steadily, even if their sum does not."""
        # What one report adds always rises towards its newest date.
        if not self._parts.keys or self._parts.are_reports:
            return False
        moves = self._by_part(name).groupby(level=self._parts.keys, observed=True).diff()
        return bool((moves < 0).sum() <= 0.06 * (moves > 0).sum() and (moves > 0).sum() > 5)

    def _values(self, name: str) -> pd.Series:
        return at_rows(self.numbers[name], self._parts.rows.index)

    def _plain(self, name: str) -> pd.Series:
        places, days = self._dates
        return pd.Series(sums_by(places, self._values(name), len(days)), days)

    @cached_property
    def _dates(self) -> tuple[np.ndarray, np.ndarray]:
        return sorted_codes(self._parts.rows[WHEN])

    def _by_part(self, name: str) -> pd.Series:
        groups = [self._parts.rows[key] for key in [WHEN, *self._parts.keys]]
        return self._values(name).groupby(groups, observed=True).sum(min_count=1).dropna()

    def _carried(self, name: str) -> pd.Series:
        rows = self._parts.rows
        has_all_parts = len(self._dates[1]) * group_count(rows[self._parts.keys]) == len(rows)
        if (
            has_all_parts
            and not self._values(name).hasnans
            and group_count(rows[[WHEN, *self._parts.keys]]) == len(rows)
        ):
            return self._plain(name)
        totals = self._by_part(name)
        earlier = totals.groupby(level=self._parts.keys, observed=True).shift(fill_value=0)
        sums = (totals - earlier).groupby(level=WHEN).sum().cumsum()
        return sums.reindex(self._dates[1])
