"""Sorts the columns into labels, which tell rows apart, and measures, which hold numbers."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epidash.cases.columns.reshape import DELAY, lengthened, stacked, without_delays_across
from epidash.cases.columns.roles import PARTS, REGION_LEVELS, role_of
from epidash.cases.columns.timeline import Timeline, choose_timeline, onset_and_report, timelines
from epidash.cases.files.header import cell_type
from epidash.cases.files.table import Table
from epidash.cases.findings import Findings, stage
from epidash.cases.selection import ROWS, Selection
from epidash.cases.values.diseases import names_a_disease
from epidash.cases.values.text import distinct, is_missing, matching
from epidash.cases.values.vocabulary import says, says_only, without
from epidash.errors import input_error

# The rank from which a column is taken for dates without looking at the header for some.
_SURE_OF_DATES = 4
_NO_LABELS = ("measure", "identifier", "clock")
_LABEL_WORDS = (*REGION_LEVELS, *PARTS, "subject", "classification", "topic", "level")
_TIME_WORDS = ("date", "day", "week", "month", "year", "season", "iso_week", "mmwr_week")


@dataclass(frozen=True, eq=False)
class Columns:
    """A table with a row for each date, and the role of each of its columns.

    Attributes:
        table: The table, reshaped if its dates ran across the top.
        timeline: The column or columns that give the date.
        onset: Those that say when people fell ill, or else were diagnosed or admitted, if any do.
            They may be `timeline`.
        report: Likewise, those that say when the cases were reported.
        labels: The columns that tell rows apart, each with its role: one of `REGION_LEVELS` or
            `PARTS`, "subject" (a disease), "classification" (of a case), "topic", "level",
            "version", "time" or "unknown".
        measures: The columns of numbers.
        identifiers: The columns that differ in nearly every row, such as a case's number.
        clock: The column with the time of day, if there is one.
        findings: What was decided and noticed up to here.
    """

    table: Table
    timeline: Timeline
    onset: Timeline | None
    report: Timeline | None
    labels: dict[str, str]
    measures: list[str]
    identifiers: list[str]
    clock: str | None
    findings: Findings

    @property
    def regions(self) -> list[str]:
        """The columns that name places, from the largest level to the smallest."""
        named = [name for name, role in self.labels.items() if role in REGION_LEVELS]
        return sorted(named, key=lambda name: REGION_LEVELS.index(self.labels[name]))

    @property
    def case_id(self) -> str | None:
        """The column that gives each case its number, if there is one."""
        return next(filter(_names_a_case, self.identifiers), None)


def classify_columns(table: Table) -> Columns:
    """Finds the dates, and the role of every other column, from the table's first rows."""
    with stage(table.findings) as log:
        if not (table.sample != "").any(axis=None):
            raise input_error("The table has no rows below its header. Add dates and counts.")
        table = without_delays_across(stacked(table), [log.selection.column, log.selection.region])
        table = lengthened(table, has_dates=True)
        found = timelines(table.sample)
        if not found or found[0].rank < _SURE_OF_DATES:
            table = lengthened(table, has_dates=False)
            found = timelines(table.sample)
        log.first_rows = table.first_rows
        timeline = choose_timeline(table.sample, found, log)
        onset, report = onset_and_report(table.sample, timeline, found, log)
        roles = _roles(table.sample, timeline, found, log.selection)
        if report and log.selection.report_column:
            roles |= {name: "time" for name in report.columns if name not in timeline.columns}
        if table.had_delays_across:
            roles[DELAY] = "time"
    measures, identifiers, clocks = (
        [name for name in roles if roles[name] == role] for role in _NO_LABELS
    )
    labels = {name: role for name, role in roles.items() if role not in _NO_LABELS}
    clock = clocks[-1] if clocks else None
    return Columns(
        table, timeline, onset, report, labels, measures, identifiers, clock, log.findings
    )


def _roles(
    sample: pd.DataFrame, timeline: Timeline, others: list[Timeline], selection: Selection
) -> dict[str, str]:
    # Footers would make every column look like text.
    when = timeline.cells(sample)
    dated = when.isin([text for text in distinct(when) if any(map(str.isdigit, text))])
    sample, when = sample[dated], when[dated]
    times = {name for other in others if other.rank > 3 for name in other.columns}
    named = [selection.column or ROWS, *selection.extra.values()]
    chosen = {match for name in named for match in matching(name, sample.columns)}
    is_counted = any(role_of(name).quantity and not _names_a_case(name) for name in sample.columns)
    roles = {}
    for name in sample.columns.difference(list(timeline.columns), sort=False):
        texts = [text for text in distinct(sample[name]) if text]
        # A list of cases may repeat many of its IDs. Beside counts, “id” may be a region's.
        is_id = _names_a_case(name) and (says(name, "record_name") or not is_counted)
        share = 0.5 if is_id else 0.9
        is_unique = len(texts) > max(share * len(sample), 3) and when.nunique() > 2
        if role := "measure" if name in chosen else _role(name, texts, name in times):
            roles[name] = "identifier" if is_unique and role == "unknown" else role
    _find_places_with_counts(sample, when, roles)
    _find_numeric_labels(sample, when, roles, chosen)
    return roles


def _names_a_case(name: str) -> bool:
    is_plain = not without(name, "identifier", "record_name") and not says(name, "place_code")
    return is_plain and says(name, "identifier", "record_name")


def _role(name: str, texts: list[str], is_time: bool) -> str | None:
    """Returns the column's role, or None if it plays no part."""
    if not texts and says(name, "date", "period_start"):
        return None
    texts = texts[:: len(texts) // 200 + 1]
    types = [cell_type(text) for text in texts]
    numbers, words = types.count("number"), types.count("text") + types.count("date")
    is_counted = role_of(name).quantity not in (None, "count")
    if says(name, "coordinate") and not is_counted:
        return None
    if says(name, "clock") and texts and re.fullmatch(r"\d\d?:\d\d.*", texts[0]):
        return "clock"
    if is_time:
        return "version" if says(name, "version") else "time"
    label = _label_role(name, texts)
    is_code = _is_code(name, texts)
    if is_counted and not is_code and (numbers >= words or (numbers and not label)):
        return "measure"
    if numbers > words and not (words and label in PARTS):
        if any(says_only(name, word, *_TIME_WORDS, "count", "filler") for word in _TIME_WORDS):
            return None
        # “Age” holds ages, but “Age 0-4” and “District North” hold counts.
        rest = without(name, *_LABEL_WORDS, "everything_of", "filler", "unit_of_age")
        is_label = is_code or (says(name, *_LABEL_WORDS) and not rest)
        return label or "unknown" if is_label else "measure"
    if says(name, "remark"):
        return "unknown" if says(name, "source") and "http" not in "".join(texts[:5]) else None
    return label or ("unknown" if texts else None)


def _is_code(name: str, texts: list[str]) -> bool:
    if says(name, "identifier"):
        return not says(name, "new", "cumulative")
    return (
        role_of(name).quantity not in ("cases", "count", "deaths")
        and len(set(map(len, texts))) == 1
        and any(re.fullmatch(r"0\d{2,}", text) for text in texts)
    )


def _label_role(name: str, texts: list[str]) -> str | None:
    if says(name, "level"):
        return "level"
    for role in (*PARTS, "continent", "district", "country", "state", "town", "subject"):
        if says(name, role):
            return role
    if says(name, "identifier") and says(name, "place_code"):
        return "district"
    named = [
        text for text in texts if not is_missing(text) and not says(text, "not_known", "everything")
    ]
    diseases = [text for text in named if names_a_disease(text)]
    if says(name, "topic"):
        # “COVID-19 deaths” is an indicator.
        diseases = [text for text in diseases if not role_of(text).quantity]
    if len(named) < 300 and len(diseases) > max(1, len(named) / 10):
        return "subject"
    if says(name, "classification") or (
        len(named) < 20 and any(says(t, "non_case") for t in named)
    ):
        return "classification"
    if says(name, "topic"):
        return "topic"
    if len(named) > 1 and all(says_only(text, "sexes") for text in named):
        return "sex"
    bands = sum(
        bool(re.search(r"\d ?(?:[-–_]|to|bis) ?\D?\d|\d ?\+|[<>] ?\d", text)) for text in texts
    )
    return "age" if bands >= max(2, len(texts) - 2) and bands > len(texts) / 2 else None


def _find_places_with_counts(sample: pd.DataFrame, when: pd.Series, roles: dict[str, str]) -> None:
    """Corrects `roles` where a region's column of counts, “Gotland”, is named like a level."""
    peers = [name for name in roles if roles[name] == "measure" and not role_of(name).quantity]
    doubtful = [
        name
        for name in roles
        if roles[name] in REGION_LEVELS
        and not _is_code(name, texts := distinct(sample[name]))
        and all(cell_type(text) in ("number", "blank") for text in texts[:200])
    ]
    if len(peers) > 1 and doubtful:
        labels = [name for name in roles if roles[name] not in _NO_LABELS and name not in doubtful]
        if pd.concat([when.rename(None), sample[labels]], axis=1).duplicated().mean() < 0.02:
            # The first rows of a long table may all have one region's code.
            varying = [
                n for n in doubtful if distinct(sample[n]) == ["0"] or sample[n].nunique() > 1
            ]
            roles |= dict.fromkeys(varying, "measure")


def _find_numeric_labels(
    sample: pd.DataFrame, when: pd.Series, roles: dict[str, str], chosen: set[str]
) -> None:
    """Corrects `roles` where numbers only number the rows, or every date has the same few."""
    labels = [name for name in roles if roles[name] not in _NO_LABELS]
    measures = [name for name in roles if roles[name] == "measure"]
    keys = pd.concat([when.rename(None), sample[labels]], axis=1)
    groups = len(keys.drop_duplicates())
    for name in [name for name in measures[:50] if name not in chosen]:
        cells, is_unnamed = sample[name], role_of(name).quantity is None
        has_rivals = list(roles.values()).count("measure") > 1
        if _numbers_the_rows(cells):
            is_number = is_unnamed or says_only(name, "record_name")
            if is_number and (has_rivals or not when.is_unique):
                roles[name] = "identifier"
        elif is_unnamed and has_rivals and groups < len(cells):
            is_key = not keys.assign(key=cells).duplicated().any()
            if is_key and groups * cells.nunique() <= 1.25 * len(cells):
                # It goes last, so that labels in words are tried first.
                del roles[name]
                roles[name] = "unknown"


def _numbers_the_rows(cells: pd.Series) -> bool:
    numbers = np.sort(pd.to_numeric(cells.to_numpy(dtype=object), errors="coerce"))
    return len(cells) > 4 and bool((numbers[1:] == numbers[:-1] + 1).all())
