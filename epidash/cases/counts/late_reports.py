"""From the history of a region's rows to the reporting triangle of its series."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from epidash.cases.counts.steps import day_numbers, time_index
from epidash.cases.counts.sums import Numbers
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Log
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.history import Publications
from epidash.cases.rows.labels import WHEN, row_groups
from epidash.cases.rows.withdrawn import without_withdrawn
from epidash.cases.series import CaseSeries
from epidash.cases.triangle import LONGEST_DELAY, MOST_ROWS, additions, bounded
from epidash.errors import InputError

# A last report so many days after all the others is taken for mistyped.
_STRAY_DAYS = 14


def reporting_triangle(
    series: CaseSeries,
    found: RegionRows,
    used: pd.DataFrame,
    columns: Sequence[str],
    kind: str,
    omits_zeros: bool,
    log: Log,
) -> pd.DataFrame | None:
    """Returns the series' triangle, or None if the file does not give one.

    `used` has the labels of the rows whose `columns` were added up, and `omits_zeros` says whether
    a date without a row had no cases.
    """
    history, step = found.whole.history, series.step_days
    days = day_numbers(series.frame.index)
    if history is None or step not in LONGEST_DELAY or kind == "active":
        return None
    if ((days - days[-1]) % step).any():
        return None
    days = np.arange(max(days[0], days[-1] - (MOST_ROWS - 1) * step), days[-1] + 1, step)
    index = time_index(days, series.dated)
    counts = series.frame["new_cases"].reindex(index).to_numpy()
    try:
        reports = _reports(history, found, used, columns, Log(log.findings))
    except InputError:
        reports = None
    cells = None
    if reports is not None and len(reports):
        first_day = days[0] - (step - 1) * (series.date_marks == "end")
        steps = _steps(history, days[0], first_day, step, len(days))
        reports["row"] = (reports["day"] - days[0]) // step
        reports["step"] = reports["published"].map(steps)
        reports = _with_steps(
            reports[reports["row"].between(0, len(days) - 1)], history, steps, log
        )
        is_released = np.ones(int(steps.max()) + 1, bool)
        if history.releases is not None:
            is_released = np.isin(np.arange(len(is_released)), steps)
        is_summed = history.replaced is None
        cells = _cells(
            reports, len(days), LONGEST_DELAY[step], is_released, omits_zeros or is_summed
        )
        if kind == "cumulative":
            cells = _increases(reports, cells, is_released)
        cells = _adding_up_to(cells * (step / 7 if kind.startswith("7-day") else 1), counts)
    if cells is None:
        log.note(
            "The earlier reports could not be matched with the counts that were read, so there "
            "is no nowcast from them. Keep only the columns and rows of one series."
        )
        return None
    # Dates that were settled before the first publication say nothing about delays.
    telling = np.flatnonzero(~np.isnan(cells[:, :-1]).all(axis=1))
    return bounded(pd.DataFrame(cells, index).iloc[telling[0] :]) if telling.size else None


def _reports(
    history: Publications, found: RegionRows, used: pd.DataFrame, columns: Sequence[str], log: Log
) -> pd.DataFrame:
    """The `day` of each report, when it was `published`, and the `count` that it added."""
    if history.replaced is None:
        numbers = Numbers(found, log)
        counts = sum(at_rows(numbers[name], used.index).fillna(0) for name in columns)
        is_given = np.any([at_rows(numbers[name], used.index).notna() for name in columns], axis=0)
        published = at_rows(history.published, used.index)
        return pd.DataFrame({"day": used[WHEN], "published": published, "count": counts})[is_given]
    labels, counts = _all_versions(history, found, used, columns, log)
    added = pd.DataFrame(
        {"day": labels[WHEN], "published": history.published[labels.index], "count": counts}
    )
    taken = added.assign(published=history.replaced[labels.index], count=-counts)
    return pd.concat([added, taken[np.isfinite(taken["published"])]]).dropna(subset="count")


def _all_versions(
    history: Publications, found: RegionRows, used: pd.DataFrame, columns: Sequence[str], log: Log
) -> tuple[pd.DataFrame, pd.Series]:
    """The labels and counts of the rows in `used`, and of the rows that they have replaced."""
    whole, labels = found.whole, history.labels
    keys = [name for name in used.columns.drop(WHEN) if name in labels]
    if whole.is_line_list:
        # A person's other labels may have been corrected since.
        keys = [name for name in keys if name in (*found.columns.regions, *whole.filtered)]
    for name in keys:
        labels = labels[labels[name].isin((found.labels if whole.is_line_list else used)[name])]
    if columns[0] in found.indicators:
        name, label, value = found.indicators[columns[0]]
        labels, columns = labels[labels[name] == label], [value]
    else:
        assert history.replaced is not None
        holds, is_used = np.isinf(history.replaced[labels.index]), labels.index.isin(used.index)
        cells = row_groups(labels[[WHEN, *keys]])
        left_out = np.setdiff1d(cells[holds & ~is_used], cells[is_used])
        labels = labels[is_used | ~(holds | np.isin(cells, left_out))]
    if whole.is_line_list:
        return labels, pd.Series(1.0, labels.index)
    names = [name for name in found.cells if name in whole.columns.measures]
    texts = whole.columns.table.counts(list(dict.fromkeys([*columns, *names])), labels.index)
    labels, texts = without_withdrawn(labels, texts, log)
    numbers = Numbers(replace(found, cells=texts), log)
    table = pd.DataFrame({name: at_rows(numbers[name], labels.index) for name in columns})
    return labels, table.sum(axis=1, min_count=1)


def _steps(
    history: Publications, first_date: int, first_day: int, step: int, rows: int
) -> pd.Series:
    """For each day of publication, the number of the newest row that it could hold."""
    if history.releases is not None:
        newest = (history.releases - first_date) // step
        since = (history.releases.index.to_numpy() - first_date) / step
        usual = np.floor(since - np.quantile(since - newest, 0.5, method="lower") + 0.5)
        steps = np.maximum(newest, usual).cummax()
        return steps.where(steps.index < steps.index[-1], max(steps.iloc[-1], rows - 1))
    days = history.days
    is_stray = len(days) > 4 and days[-1] - days[-2] > max(
        _STRAY_DAYS, 3 * np.diff(days[:-1]).max()
    )
    days = days[:-1] if is_stray else days
    today = max(days[-1], first_day + (rows - 1) * step)
    # Weeks of reports end on the weekday of the last one, so that none of them is cut short.
    steps = (today - first_day) // step - (today - days) // step
    return pd.Series(np.append(steps, (today - first_day) // step), np.append(days, np.inf))


def _with_steps(
    reports: pd.DataFrame, history: Publications, steps: pd.Series, log: Log
) -> pd.DataFrame:
    """Gives the reports that have no usable date the usual delay, and early ones no delay."""
    delays, is_summed = reports["step"] - reports["row"], history.replaced is None
    if is_summed and (early := reports["count"][delays < 0].sum()):
        log.note(
            "Cases whose date in “{column}” lies before their own date: {count}. "
            "They were taken as reported without delay.",
            column=history.column,
            count=early,
        )
    if is_summed and (unknown := reports["count"][delays.isna()].sum()):
        log.note(
            "Cases without a usable date in “{column}”: {count}. They were given the usual delay.",
            column=history.column,
            count=unknown,
        )
    usual = np.floor(delays.median()) if is_summed and delays.notna().any() else 0
    known = (reports["row"] + delays.fillna(usual).clip(lower=0)).clip(upper=steps.max())
    return reports.assign(step=known).astype({"row": int, "step": int})


def _cells(
    reports: pd.DataFrame, rows: int, longest: int, is_released: np.ndarray, omits_zeros: bool
) -> np.ndarray:
    """Adds up the reports by row and delay. A report waits for the next step with a release."""
    row, releases = reports["row"].to_numpy(), np.flatnonzero(is_released)
    step = releases[np.searchsorted(releases, reports["step"].to_numpy())]
    places, width = row * (longest + 1) + np.minimum(step - row, longest), longest + 1
    cells = np.bincount(places, reports["count"].to_numpy(), rows * width).reshape(rows, width)
    steps = np.arange(rows)[:, None] + np.arange(width)
    is_known = np.append(is_released, False)[np.minimum(steps, len(is_released))]
    is_known[:, -1] = steps[:, -1] < len(is_released)
    if not omits_zeros:
        is_known &= np.bincount(places, minlength=rows * width).reshape(rows, width).cumsum(1) > 0
    return np.where(is_known, cells, np.nan)


def _increases(reports: pd.DataFrame, cells: np.ndarray, is_released: np.ndarray) -> np.ndarray:
    """Turns the triangle of running totals into that of their rises from the date before."""
    dated = np.unique(reports["row"])
    following = dict(pairwise(dated))
    before = reports.assign(row=reports["row"].map(following)).dropna(subset="row")
    before = before.assign(step=before[["step", "row"]].max(axis=1)).astype(
        {"row": int, "step": int}
    )
    earlier = _cells(before, len(cells), cells.shape[1] - 1, is_released, omits_zeros=True)
    # What was added to the earlier total while a row was not yet known belongs to its first cell.
    return additions(
        np.where(np.isnan(cells), np.nan, np.nancumsum(cells, 1) - np.nancumsum(earlier, 1))
    )


def _adding_up_to(cells: np.ndarray, counts: np.ndarray) -> np.ndarray | None:
    """Blanks the rows without a count, and those that differ from it. None if many differ."""
    sums = np.nansum(cells, axis=1)
    is_counted = ~np.isnan(counts)
    differs = is_counted & ~np.isclose(sums, counts, rtol=1e-9, atol=1e-6)
    if differs.sum() > max(0.1 * is_counted.sum(), 1) or differs[-1]:
        return None
    cells = np.where((is_counted & ~differs)[:, None], cells, np.nan)
    # Differences of rates leave residues that a saved triangle would not have.
    return cells.round(9) + 0.0 if not np.isnan(cells[-1]).all() else None
