"""Reported counts by age beside a run, in the bands and periods that both can give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries, Regions
from epidash.cases.counts.steps import day_numbers
from epidash.cases.notes import listing
from epidash.cases.series import STOCKS
from epidash.errors import input_error
from epidash.i18n import _
from epidash.inference.fitting.observations import model_columns
from epidash.models.declaration import Counter
from epidash.simulation.ages.bands import OLDEST, Band, adjoining_bands, band_of
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.checks import checked_number
from epidash.simulation.run import Run


@dataclass(frozen=True, eq=False)
class MatchedReports:
    """A row for each period that every band has a count for, and a column for each band."""

    cases: CaseSeries
    """One of the file's groups, for what is counted and where it is from."""
    counter: Counter
    starts: np.ndarray
    ends: np.ndarray
    """Day numbers of the run. A day's report covers the 24 hours up to that day."""
    reported: pd.DataFrame
    modelled: pd.DataFrame
    share: float
    """What turns the model's counts into reported ones."""
    is_merged: bool
    left_out: tuple[str, ...]
    """The file's groups that are in none of the bands, such as those of unknown age."""
    incomplete: int
    """The periods within the run that are left out because some group has no count for them."""


def reported_bands(reports: Regions) -> dict[str, Band]:
    """The ages of each of a file's groups that has them. Gaps and overlaps are refused."""
    labels = [label for label in reports.parts if band_of(label)]
    for label in labels:
        if label in reports.problems:
            raise input_error(
                "The ages “{name}” were not read. {problem}",
                name=label,
                problem=reports.problems[label],
            )
    return dict(zip(labels, map(_open_ended, adjoining_bands(labels)), strict=True))


def common_bands(first: Sequence[Band], second: Sequence[Band]) -> list[Band]:
    """The narrowest bands that whole bands of each of two lists add up to."""

    def edges(bands: Sequence[Band]) -> set[float]:
        return {edge for band in map(_open_ended, bands) for edge in (band.first, band.last + 1)}

    shared = sorted(edges(first) & edges(second))
    return [Band(int(edge), following - 1) for edge, following in pairwise(shared)]


def match_reports(
    run: Run, groups: AgeGroups, reports: Regions, share: float | str | None = None
) -> MatchedReports:
    """Without a `share`, the model is scaled so that its total over all ages is the reported one.

    A run without dates is taken to begin with the first report.
    """
    own = reported_bands(reports)
    bands = common_bands(list(own.values()), groups.bands)
    if len(bands) < 2:
        raise input_error(
            "The file's age bands ({file}) cannot be added up to the model's ({model}). Give the "
            "model the file's bands.",
            file=listing(sorted(own.values()), most=21),
            model=listing(groups.names, most=21),
        )
    used = [label for label, band in own.items() if any(whole.holds(band) for whole in bands)]
    cases = reports.series[used[0]]
    counter = _counter(run, [reports.series[label] for label in used])
    periods = _within_run(run, {label: reports.series[label] for label in used})
    if (counts := periods.dropna()).empty:
        raise input_error(
            "No report of all age groups falls within the run. Change the date of day 0, or run "
            "more days."
        )
    starts, ends = (counts.index.get_level_values(level).to_numpy() for level in (0, 1))
    totals = run.by_stratum(counter)[:: run.setup.points_per_day]
    gained = totals[ends] - totals[starts]
    labels = list(map(str, bands))
    in_file = [[whole.holds(own[label]) for whole in bands] for label in used]
    in_model = [[whole.holds(band) for whole in bands] for band in groups.bands]
    reported = pd.DataFrame(counts.to_numpy() @ np.array(in_file), columns=labels)
    modelled = pd.DataFrame(gained @ np.array(in_model), columns=labels)
    if share is not None:
        share = checked_number(_("Share reported"), share, (1e-9, 1))
    elif modelled.to_numpy().sum() > 1e-6:
        share = reported.to_numpy().sum() / modelled.to_numpy().sum()
    else:
        raise input_error(
            "The run has no cases on the days of the reports. Change the date of day 0."
        )
    is_merged = len(bands) < max(len(used), len(groups.bands))
    left_out = tuple(label for label in reports.parts if label not in used)
    return MatchedReports(
        cases,
        counter,
        starts,
        ends,
        reported,
        modelled,
        float(share),
        is_merged,
        left_out,
        len(periods) - len(counts),
    )


def _open_ended(band: Band) -> Band:
    """A band such as 90-120 ends a list just as 90+ does."""
    return Band(band.first, math.inf) if band.last >= OLDEST else band


def _counter(run: Run, series: Sequence[CaseSeries]) -> Counter:
    cases = series[0]
    if cases.main in STOCKS or not all(own.is_count for own in series):
        raise input_error(
            "Only counts of new cases, admissions or deaths can be drawn by age. For rates, give "
            "each age group its population first."
        )
    if not (counters := model_columns(run.setup.model, cases.main)):
        raise input_error(
            "This model does not count “{name}”. Choose another model, or another column.",
            name=cases.label(cases.main),
        )
    return cast(Counter, counters[0])


def _within_run(run: Run, series: dict[str, CaseSeries]) -> pd.DataFrame:
    """The counts by the run's day before each period and its last day."""
    columns = {}
    for label, cases in series.items():
        spans = cases.spans(cases.main)
        periods = [day_numbers(pd.Index(days)) for days in (spans.first, spans.last)]
        columns[label] = pd.Series(spans.values, pd.MultiIndex.from_arrays(periods))
    counts = pd.DataFrame(columns).sort_index()
    first, last = (counts.index.get_level_values(level).to_numpy() for level in (0, 1))
    start = run.setup.start_date
    origin = day_numbers(pd.DatetimeIndex([start]))[0] if start and cases.dated else first.min() - 1
    counts.index = pd.MultiIndex.from_arrays([first - 1 - origin, last - origin])
    return counts[(first > origin) & (last - origin <= run.setup.days)]
