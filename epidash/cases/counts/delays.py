"""The delay from the onset of an illness to its report, which leaves the last onsets incomplete."""

import datetime as dt

import numpy as np
import pandas as pd

from epidash.cases.columns.timeline import Timeline, read_further_dates
from epidash.cases.counts.steps import day_numbers, time_index
from epidash.cases.findings import Log
from epidash.cases.rows.extract import RegionRows
from epidash.cases.triangle import delay_until_complete
from epidash.i18n import N_

_CAUTIOUS_DAYS = 14
_FEWEST_DELAYS = 20
_LONGEST_DELAY = 365
BY_REPORT = N_(
    "The cases are counted by their date of report. For a nowcast of the cases that are still to "
    "be reported, choose “{column}” as the column of dates."
)
_AFTER_ONSET = N_(
    "“{column}” gives the onset, and it takes {days} days until 95% of the cases are "
    "reported. Later onsets are incomplete, and their fall is no decline."
)
_AFTER_EVENT = N_(
    "It takes {days} days from the date in “{column}” until 95% of the cases are reported. "
    "A fall in the reports of the last days need not be a decline."
)


def event_days(found: RegionRows, counts: pd.Series, log: Log) -> pd.DataFrame:
    """Returns the `onset`, the `report` and the `cases` of the rows in `counts`.

    Both are days as in `Times`, and NaN where a row or the whole table lacks them.
    """
    onset, report = (
        _days(found, timeline, counts.index, log)
        for timeline in (found.columns.onset, found.columns.report)
    )
    return pd.DataFrame({"onset": onset, "report": report, "cases": counts})


def _days(found: RegionRows, timeline: Timeline | None, rows: pd.Index, log: Log) -> pd.Series:
    times, unknown = found.whole.times, pd.Series(np.nan, rows)
    if timeline is None:
        return unknown
    if timeline.name == found.columns.timeline.name:
        return times.days.loc[rows]
    if (history := found.whole.history) and history.column == timeline.name:
        return history.published.loc[rows]
    own = read_further_dates(timeline, found.columns.table, rows, log)
    return own.days if own and own.dated == times.dated else unknown


def note_other_dates(found: RegionRows, log: Log) -> None:
    """Says how a series by report can get a nowcast, and what one by onset leaves out."""
    columns = found.columns
    if columns.onset and columns.report == columns.timeline and not found.whole.history:
        log.note(BY_REPORT, column=columns.onset.name)
    share = len(found.undated) / (len(found.undated) + len(found.labels))
    if found.whole.is_line_list and found.whole.history and share >= 0.05:
        log.note(
            "{percent}% of the rows have no date in “{column}”. The series and its nowcast are "
            "of the others alone, and are too low by as much.",
            percent=round(100 * share),
            column=columns.timeline.name,
        )


def last_complete_onset(
    found: RegionRows, counts: pd.Series, index: pd.Index, log: Log
) -> dt.date | int | None:
    """Returns the last date of a series by onset whose cases have nearly all been reported.

    `counts` are the cases in each of its rows, and `index` has its dates. The result is None for
    a series by another date, unless its cases have dates of report too.
    """
    is_onset, history = found.columns.timeline.is_onset, found.whole.history
    if not (is_onset or (history and history.replaced is None and history.releases is None)):
        return None
    last = day_numbers(index)[-1]
    events = event_days(found, counts, log)
    events = events[(events["report"] - events["onset"]).between(0, _LONGEST_DELAY)]
    events = events[events["cases"] > 0]
    column = found.columns.timeline.name
    if events["cases"].sum() < _FEWEST_DELAYS or events["report"].nunique() < 2:
        if not is_onset:
            return None
        day = last - _CAUTIOUS_DAYS
        log.note(
            "“{column}” gives the onset, and the file shows too little of how late cases are "
            "reported. To be safe, the last {days} days are taken as incomplete.",
            column=column,
            days=_CAUTIOUS_DAYS,
        )
    else:
        reports = np.unique(events["report"])
        # A last report far from the others may be mistyped.
        today = max(reports[-2 if reports[-1] - reports[-2] > _CAUTIOUS_DAYS else -1], last)
        onset, report, cases = events[events["report"] <= today].to_numpy().T
        delay = delay_until_complete(report - onset, today - onset, cases)
        day = min(today - delay, last - is_onset)
        log.note(_AFTER_ONSET if is_onset else _AFTER_EVENT, column=column, days=delay)
    if not isinstance(index, pd.DatetimeIndex):
        return int(day)
    return time_index([day], dated=True)[0].date()
