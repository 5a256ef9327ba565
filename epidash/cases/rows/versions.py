"""Reads the dates of report or publication, and keeps the latest version of each count."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.cases.columns.measures import case_candidates
from epidash.cases.columns.reshape import DELAY
from epidash.cases.columns.timeline import Timeline, read_further_dates
from epidash.cases.findings import Log, stage
from epidash.cases.rows.dated import Rows
from epidash.cases.rows.history import (
    FULL,
    INCREMENTS,
    REVISIONS,
    VERSIONS,
    Comparison,
    Publications,
    compare,
    history_of,
)
from epidash.cases.rows.labels import WHEN, splits
from epidash.cases.selection import NONE
from epidash.cases.values.numbers import read_numbers
from epidash.cases.values.text import as_text, per_text
from epidash.cases.values.vocabulary import says
from epidash.errors import InputError
from epidash.i18n import N_

_NOTES = {
    FULL: N_(
        "“{column}” dates {count} full versions of the table. The latest was read, and the "
        "earlier ones show how late the counts come in."
    ),
    REVISIONS: N_(
        "“{column}” dates {count} publications, whose counts replace the earlier ones. The latest "
        "count of each date was read, and the earlier ones show how late the counts come in."
    ),
    INCREMENTS: N_(
        "“{column}” dates {count} publications, each with the cases that it added. They were "
        "added up, and show how late the counts come in."
    ),
}
# With more reports before their own events, the two columns mean something else.
_MOST_EARLY = 0.2


def with_history(rows: Rows) -> Rows:
    """Adds the rows' `history`, if a column says when they became known."""
    columns, selection = rows.columns, rows.findings.selection
    if selection.report_column == NONE:
        return rows
    if columns.table.had_delays_across:
        return _with_delays(rows)
    report = columns.report if columns.onset == columns.timeline else None
    named = [
        Timeline((name,), 0)
        for name, role in columns.labels.items()
        if role in ("version", "unknown") and says(name, "version") and len(rows.texts[name]) > 1
    ]
    # Several exports of a list with two dates are first reduced to the latest.
    for timeline in [] if selection.report_column else named:
        if (dated := _with_column(rows, timeline, is_report=False)) is not rows:
            rows = dated
            break
    if report and all(name in rows.labels for name in report.columns):
        rows = _with_column(rows, report, is_report=True)
    return rows


def latest_rows(rows: Rows, history: Publications) -> Rows:
    """Keeps the rows that still hold, with only the labels that `history` has."""
    if history.replaced is None:
        return replace(rows, history=history)
    labels = history.labels[np.isinf(history.replaced)]
    roles = {name: role for name, role in rows.columns.labels.items() if name in labels}
    return replace(
        rows,
        columns=replace(rows.columns, labels=roles),
        labels=labels,
        undated=rows.undated[[name for name in rows.undated if name in labels]],
        history=history,
    )


def compare_counts(rows: Rows, labels: pd.DataFrame, published: pd.Series) -> Comparison | None:
    """Compares the publications by the likeliest column of counts, or by their numbers of rows."""
    if rows.is_line_list:
        return compare(labels[[WHEN]], published, pd.Series(1.0, labels.index))
    # Questions about the counts are asked later, for the one region that is read.
    try:
        names = case_candidates(rows.columns.measures, Log(rows.findings))[:20]
        cells = rows.columns.table.counts(names, labels.index)
        counts = pd.DataFrame({name: _any_numbers(cells[name], rows) for name in names})
    except InputError:
        return None
    return compare(labels, published, counts.sum(axis=1, min_count=1)) if names else None


def _any_numbers(cells: pd.Series, rows: Rows) -> pd.Series:
    try:
        return read_numbers(cells, Log(rows.findings), True, rows.columns.table.decimal_sign)
    except InputError:
        return read_numbers(as_text(cells), Log(rows.findings.with_options(decimal="point")), True)


def _with_column(rows: Rows, timeline: Timeline, is_report: bool) -> Rows:
    if set(timeline.columns) & rows.filtered:
        return rows
    with stage(rows.findings) as log:
        times = read_further_dates(timeline, rows.columns.table, rows.labels.index, log)
        if times is None or times.dated != rows.times.dated or times.days.nunique() < 2:
            return rows
        published, days = times.days, rows.labels[WHEN]
        is_by_week = len(times.calendar) > 2 and not (np.diff(times.calendar) % 7).any()
        is_early = published < days - 6 * (is_by_week or _step(rows) > 1)
        if is_early.sum() > _MOST_EARLY * published.count():
            return rows
        labels = _without_stamps(rows, timeline)
        versions = _versions(rows, labels, published, is_report)
        if versions is None:
            is_open = not rows.is_line_list and splits(labels, published)
            return replace(rows, open_versions=timeline.name) if is_open else rows
        if is_report:
            others = [name for name, role in rows.columns.labels.items() if role == "time"]
            log.decide(
                "report_column", timeline.name, [*dict.fromkeys([timeline.name, *others]), NONE]
            )
        if not (rows.is_line_list and versions == INCREMENTS):
            log.decide("versions", versions, VERSIONS)
            log.note(_NOTES[versions], column=timeline.name, count=published.nunique())
            history = history_of(timeline.name, labels, published, versions)
        elif is_by_week and _step(rows) == 1:
            # A week of report may be named by its first day.
            published = published + 6 * (times.step_days == 7 or (published < days).mean() > 0.02)
            weeks = np.unique(published.dropna())
            history = Publications(timeline.name, labels, published, None, pd.Series(weeks, weeks))
        else:
            history = Publications(timeline.name, labels, published)
    return latest_rows(replace(rows, findings=log.findings), history)


def _versions(
    rows: Rows, labels: pd.DataFrame, published: pd.Series, is_report: bool
) -> str | None:
    """Which of `VERSIONS` the rows are, or None if that is open or no count has several."""
    if rows.is_line_list and is_report:
        return INCREMENTS
    is_reduced = rows.history is not None and rows.history.replaced is not None
    if (given := rows.findings.selection.versions) and not is_reduced:
        return FULL if rows.is_line_list and given == REVISIONS else given
    if (found := compare_counts(rows, labels, published)) is None:
        return None
    if rows.is_line_list:
        return (
            FULL if found.versions and found.repeated >= 0.9 and found.kept >= 0.9 else INCREMENTS
        )
    # Counts by onset and report are mostly a cross table of cases.
    is_cross_table = is_report and rows.columns.timeline.is_onset
    if is_cross_table and (found.kept < 0.8 or (found.repeated < 0.9 and not found.versions)):
        return INCREMENTS
    return found.versions


def _without_stamps(rows: Rows, timeline: Timeline) -> pd.DataFrame:
    """The labels without those that only name the publication."""
    labels, roles = rows.labels, rows.columns.labels
    own = [name for name in timeline.columns if name in labels]
    stamps = [
        name
        for name, role in roles.items()
        if role in ("version", "time", "unknown")
        and name not in (*own, *rows.filtered)
        and len(rows.texts[name]) > 1
        and not splits(labels[own], labels[name])
    ]
    return labels.drop(columns=[*own, *stamps])


def _step(rows: Rows) -> float:
    return np.diff(rows.times.calendar).min(initial=7)


def _with_delays(rows: Rows) -> Rows:
    """A ready triangle numbers the steps from each date to its reports."""
    steps = per_text(rows.labels[DELAY], lambda texts: map(float, texts))
    published = rows.labels[WHEN] + _step(rows) * steps
    with stage(rows.findings) as log:
        log.note("The numbered columns were read as the cases that each delay added.")
    history = Publications(DELAY, rows.labels.drop(columns=DELAY), published)
    return replace(rows, history=history, findings=log.findings)
