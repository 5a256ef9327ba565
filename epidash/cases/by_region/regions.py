"""The series of all regions of a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from epidash.cases.by_region.periods import last_days, weekly_table
from epidash.cases.by_region.total import total_of
from epidash.cases.counts.steps import day_numbers
from epidash.cases.selection import ALL
from epidash.cases.series import CaseSeries
from epidash.errors import input_error
from epidash.i18n import _, format_date


@dataclass(frozen=True, eq=False, kw_only=True)
class Regions:
    """The series of every region, age group or disease in a file. `Dataset.regions_by` gives one.

    Attributes:
        series: Each region's series by its name. The file's own total is not among them.
        problems: For each region that cannot be read, the reason.
        column: The column of age groups or diseases that the names come from, or None for places.
        has_other_places: Whether these are the groups in a file of several regions.
        levels: Where the file has several levels, such as states and districts, each region's
            level in the file's own word. It is empty if there is only one.
        codes: The code of each region that the file gives both a name and a code.
        parts: The regions whose sum counts each case once. Diseases have none.
        total: The file's own total, or else the sum of `parts`, which is blank where some of them
            did not report. It is None for one region, for diseases, for percentages, and for rates
            that lack a population.
        total_key: The name of the file's own total, or else "all".
        weekly: A row for each week under its last day, and a column for each of `series`. A week
            that a region does not cover in full is NaN. Rates are counts only if all regions have
            a population.
    """

    series: Mapping[str, CaseSeries]
    problems: Mapping[str, str] = field(default_factory=dict)
    column: str | None = None
    has_other_places: bool = False
    levels: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, str] = field(default_factory=dict)
    parts: tuple[str, ...] = ()
    total_key: str = ALL
    whole: CaseSeries | None = None
    """The file's own total, or the sum of all its rows where they hold more than `parts` do."""

    @cached_property
    def total(self) -> CaseSeries | None:
        parts = {name: self.series[name] for name in self.parts if name in self.series}
        if self.total_key == ALL or self.whole is None:
            level = self.levels.get(next(iter(parts), ""))
            unread = [name for name in self.problems if self.levels.get(name) == level]
            return total_of(parts, self.whole, unread)
        people = [own.population or 0 for own in parts.values()]
        # The file's own total may be of more regions than it lists.
        if self.whole.population or not (people and all(people)) or not self._adds_up(parts):
            return self.whole
        return replace(self.whole, population=sum(people))

    def _adds_up(self, parts: Mapping[str, CaseSeries]) -> bool:
        assert self.whole
        counted = sum(own.frame[own.main].sum() for own in parts.values())
        whole = self.whole.frame[self.whole.main].sum()
        return self.whole.unit == "count" and bool(np.isclose(counted, whole, rtol=0.05))

    @cached_property
    def weekly(self) -> pd.DataFrame:
        series = self.series
        if not series:
            return pd.DataFrame()
        if any(own.unit == "rate" for own in series.values()):
            series = {name: own.as_rate() for name, own in series.items()}
        return weekly_table(series)

    @property
    def peers(self) -> pd.DataFrame | None:
        """`weekly` for a forecast to learn from, or None unless several series are of one kind."""
        return self.weekly if len(self.series) > 1 and self.parts else None

    @property
    def notes(self) -> list[str]:
        """The notes that all of `series` have, in the current language."""
        lists = [own.remarks for own in self.series.values()] or [()]
        return [str(note) for note in lists[0] if all(note in own for own in lists)]

    @property
    def choices(self) -> list[str]:
        """The names of `series`, and last `total_key` if there is a total."""
        return [*self.series, *[self.total_key] * bool(self.total)]

    def named(self, name: str) -> CaseSeries:
        """Returns one of `series`, or the total. Raises a `KeyError` for another name."""
        if name not in self.series and name in (ALL, self.total_key) and self.total:
            return self.total
        return self.series[name]

    def up_to(self, day: pd.Timestamp | int) -> Self:
        """Returns the regions as they stood on a day, without the reports known to be later.

        Args:
            day: A date, or a day number if the file has those.

        Returns:
            The regions, of which those without a count until then are among `problems`.

        Raises:
            InputError: `day` is a date and the file has day numbers, or the reverse.
        """
        dated = isinstance(day, pd.Timestamp)
        if any(own.dated != dated for own in self.series.values()):
            raise input_error("Give the last day as the data does: as a date, or as a day number.")
        last = day_numbers(pd.Index([day]))[0]

        def cut(series: CaseSeries) -> CaseSeries | None:
            series = series.as_known_on(day)
            is_known = ~np.isnan(series.frame[series.main].to_numpy())
            rows = np.flatnonzero(is_known & (last_days(series) <= last))
            return replace(series, frame=series.frame.iloc[: rows[-1] + 1]) if len(rows) else None

        series = {name: cut(own) for name, own in self.series.items()}
        problem = _("There are no counts up to {date}. Choose a later day.").format(
            date=format_date(day) if isinstance(day, pd.Timestamp) else day
        )
        return replace(
            self,
            series={name: own for name, own in series.items() if own},
            problems={**self.problems, **{name: problem for name in series if not series[name]}},
            whole=self.whole and cut(self.whole),
        )

    def with_populations(self, people: Mapping[str, float]) -> Self:
        """Returns the regions with other populations. Rates become counts.

        Args:
            people: The people in some or all regions, by their names or `total_key`.

        Returns:
            The regions, of which the others keep their population.
        """

        def populated(name: str, series: CaseSeries) -> CaseSeries:
            if name not in people or people[name] == series.population:
                return series
            return replace(series.as_rate(), population=float(people[name])).as_counts()

        regions = self.mapped(populated)
        if self.whole is None and self.total_key in people and regions.total:
            return replace(regions, whole=populated(self.total_key, regions.total))
        return regions

    def mapped(self, change: Callable[[str, CaseSeries], CaseSeries]) -> Self:
        """Returns the regions with each series changed.

        Args:
            change: Gets a region's name, or `total_key`, and its series, and returns the new one.

        Returns:
            The changed regions, whose total is made anew.
        """
        return replace(
            self,
            series={name: change(name, own) for name, own in self.series.items()},
            whole=self.whole and change(self.total_key, self.whole),
        )
