"""An overview with what its summary, its table and its charts all need: names, units and order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from epidash.cases import CaseSeries
from epidash.cases.counts.assemble import name_of_file
from epidash.cases.selection import ALL
from epidash.figures.reported import up_to, where_and_when
from epidash.i18n import _, format_day, format_fixed
from epidash.inference.preparation.series import followed
from epidash.progress import Progress, no_progress
from epidash.scenarios.overview import OverviewScenario
from epidash.surveillance.attention import Reason
from epidash.surveillance.overview import Overview
from epidash.surveillance.rows import RegionRow
from epidash.surveillance.weeks import Weeks

_MOST_OWN_NOTES = 10
MOST_NAMED = 3


def named(items: Sequence[str]) -> str:
    """The first few, and the number of the others."""
    if len(items) <= MOST_NAMED + 1:
        return "; ".join(items)
    return _("{names} and {count} more").format(
        names="; ".join(items[:MOST_NAMED]), count=format_fixed(len(items) - MOST_NAMED)
    )


@dataclass(frozen=True, eq=False)
class OverviewView:
    found: Overview
    seed: int
    left_out: Sequence[str] | None
    """The seasons that the user left out. None is those of the pandemic."""

    @classmethod
    def of(cls, scenario: OverviewScenario, progress: Progress = no_progress) -> Self:
        return cls(scenario.overview(progress), scenario.seed, scenario.left_out)

    @cached_property
    def rows(self) -> list[RegionRow]:
        """Without the total: those that need attention, then the highest, then those without data.

        Age groups keep the file's order after the first of these.
        """
        urgent = [item.row for item in self.found.attention]
        others = [row for row in self.found.rows if row.region not in self.reasons]
        by_incidence = all(row.incidence >= 0 for row in others if row.last_week >= 0)
        is_ordered = self.found.regions.column and self.found.regions.parts

        def rank(row: RegionRow) -> tuple[bool, float]:
            size = row.incidence if by_incidence else row.last_week
            return bool(row.problem), -size if size > 0 and not is_ordered else 0

        return [*urgent, *sorted(others, key=rank)]

    @property
    def rows_with_total(self) -> list[RegionRow]:
        return [*filter(None, [self.found.total]), *self.rows]

    @cached_property
    def reasons(self) -> dict[str, tuple[Reason, ...]]:
        return {item.row.region: item.reasons for item in self.found.attention}

    @property
    def whole(self) -> RegionRow | None:
        """The row that stands for the file: its total or its only region, if that has reported."""
        rows = self.found.rows
        row = self.found.total or (rows[0] if len(rows) == 1 else None)
        return row if row and not row.problem else None

    @property
    def lead(self) -> RegionRow:
        """The row whose chart is shown first."""
        return self.whole or self.rows[0]

    def cases(self, row: RegionRow) -> CaseSeries:
        """The series of a row that has no `problem`."""
        return followed(self.found.regions.named(row.region))

    def name(self, row: RegionRow) -> str:
        if row is not self.found.total:
            # The only series of a file may be listed under the file's name.
            is_only = row is self.whole and not self.found.regions.column
            return self.cases(row).name if is_only else row.region
        return _("Total") if row.region == ALL else _("{name} (total)").format(name=row.region)

    def gaps(self, row: RegionRow) -> list[bool]:
        """Whether days are missing in the week before, and in the last week."""
        if "gap" not in row.flags:
            return [False, False]
        weeks = Weeks.of(self.found.prepared(row.region))
        is_due = np.arange(len(weeks.ends)) < len(weeks.ends) - weeks.late
        return [False, *(is_due & ~weeks.complete & (weeks.values >= 0)).tolist()][-2:]

    def problem(self, row: RegionRow) -> str:
        """Why a row has no result. A sum ends where its parts become too few."""
        if not (row.problem and row is self.found.total and row.region == ALL and row.date):
            return row.problem
        text = _("There is no total after {date}, since some rows have not reported.")
        return text.format(date=format_day(row.date))

    @property
    def row_title(self) -> str:
        """What a row is: a region, or what the file calls its age groups or diseases."""
        return self.found.regions.column or _("Region")

    @cached_property
    def subject(self) -> CaseSeries:
        """A series with the place, the disease and the filters that all rows have in common."""
        regions, cases = self.found.regions, self.found.cases
        series = list(regions.series.values())
        if not regions.total and any(own.is_rate for own in series):
            cases = cases.as_rate()
        is_one_place = regions.total or len({own.name for own in series}) == 1
        return replace(
            cases,
            name=cases.name if is_one_place else name_of_file(cases.source),
            disease=cases.disease if len({own.disease for own in series}) == 1 else None,
            filters={name: own for name, own in cases.filters.items() if name != regions.column},
        )

    @property
    def title(self) -> str:
        return up_to(self.subject.title, self.found.date)

    @property
    def subtitle(self) -> str:
        return where_and_when(self.subject, self.found.date)

    @property
    def reading_notes(self) -> list[str]:
        """What the reader said of all rows, of the total and, unless it is much, of each row."""
        shared = self.found.regions.notes
        names: dict[str, list[str]] = {}
        for row in self.rows_with_total:
            for note in () if row.problem else self.cases(row).notes:
                if note not in shared:
                    names.setdefault(note, []).append(self.name(row))
        own = {note: f"{named(rows)}: {note}" for note, rows in names.items()}
        if len(own) <= _MOST_OWN_NOTES:
            return [*shared, *own.values()]
        total = self.found.total and self.name(self.found.total)
        more = _("A single row's own report has further notes on how it was read.")
        return [*shared, *(own[note] for note in own if total in names[note]), more]

    @property
    def source(self) -> str:
        text = _("Data up to {date}: {source}.")
        return text.format(date=format_day(self.found.date), source=self.subject.origin)
