"""Decides which of the rows for one date are added up, so that no case counts twice."""

import pandas as pd

from epidash.cases.columns.roles import PARTS, REGION_LEVELS, role_of
from epidash.cases.counts.totals import (
    aggregates,
    are_copies,
    are_snapshots,
    nested_bands,
    subtotals,
    total_labels,
)
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Log
from epidash.cases.notes import listing
from epidash.cases.rows.extract import RegionRows
from epidash.cases.rows.history import VERSIONS
from epidash.cases.rows.labels import (
    WHEN,
    by_date_and_label,
    group_count,
    non_cases,
    offer_rows,
    overlap,
    row_choices,
    splits,
    which_rows,
)
from epidash.cases.selection import ALL, CASES, Question
from epidash.cases.values.text import distinct
from epidash.cases.values.vocabulary import says
from epidash.i18n import N_

_MOST_OFFERED = 500
# Rows that list only what occurred mostly hold a few cases each.
_LARGEST_USUAL_RECORD = 30
# Levels first, since they can make regions overlap; then what can safely be added up.
_ORDER = (
    "level",
    "subject",
    "classification",
    "version",
    *REGION_LEVELS,
    "topic",
    *PARTS,
    "unknown",
    "time",
)
_PROMPTS = {
    "subject": N_("The column “{column}” holds several diseases. Which one do you want?"),
    "classification": N_("The rows differ in “{column}”. Which of them are the cases?"),
    CASES: N_(
        "The column “{column}” marks some rows as {labels}. Which rows are the cases? "
        "Choose “cases” for all the others."
    ),
    "unknown": N_(
        "The column “{column}” splits the counts, and adding its rows up could count "
        "cases twice or mix different things. Which rows do you want?"
    ),
}


class Parts:
    """The rows of a region that add up to its count, judged by the numbers in `counts`.

    Attributes:
        rows: The labels of the rows to add up.
        keys: The columns that tell apart the rows of one date.
        sparse: Whether rows exist only where there were cases.
        mixed: Whether a total stands for its parts on some dates, but not on all.
    """

    def __init__(self, found: RegionRows, rows: pd.DataFrame, counts: pd.Series, log: Log) -> None:
        self.rows, self.counts, self._region, self._log = rows, counts, found.name, log
        self.keys: list[str] = []
        self.sparse, self.mixed = found.whole.is_line_list, False
        self._filtered, self._summed = found.whole.filtered, found.whole.summed
        is_named = role_of(str(counts.name)).quantity == "cases"
        self._is_sure = is_named or bool(log.selection.column) or len(found.cells.columns) < 2
        events = (found.columns.onset, found.columns.report)
        has_onset = all(events) and any(t and t.is_onset for t in events)
        self._events = [name for t in events if t and has_onset for name in t.columns]
        self._is_by_report = says(found.columns.timeline.name, "report")
        self._open_versions, history = found.whole.open_versions, found.whole.history
        self._reports = history.column.split(" + ") if history else []
        self._roles = roles = found.columns.labels | {
            name: found.whole.role_in_sums(name)
            for name in [*found.whole.columns.labels, *self._filtered]
            if found.columns.labels.get(name, "subject") == "subject"
        }
        varying = {name: roles[name] for name in roles if name in rows and _varies(rows[name])}
        for name in [n for n in varying if n in self._summed and roles[n] == "subject"]:
            log.note(
                "As asked, the diseases in the column “{column}” were added up. A person may be in "
                "several, and the sum's trend is that of no one disease.",
                column=name,
            )
        if found.whole.is_line_list:
            self._check_one_subject(varying)
            return
        if set(varying.values()) & set(PARTS):
            self.sparse = self._are_sparse(list(varying))
        for name in sorted(varying, key=lambda name: _ORDER.index(roles[name])):
            cells, role = self.rows[name], roles[name]
            always = role == "subject" or (role == "level" and not self.rows[WHEN].is_unique)
            always |= role == "classification"
            if _varies(cells) and (always or splits(self.rows[[WHEN, *self.keys]], cells)):
                self._resolve(cells, name, role)
        if len(self.rows) < len(rows):
            self._find_larger_totals(roles)
        keys = [name for name in self.keys if name not in self._reports]
        if added := [name for name in keys if splits(self.rows[[WHEN]], self.rows[name])]:
            log.note("The rows of each date were added up over {columns}.", columns=listing(added))

    @property
    def are_reports(self) -> bool:
        """Whether the rows of a date are what successive reports added."""
        return any(name in self._reports for name in self.keys)

    def _are_sparse(self, varying: list[str]) -> bool:
        rows = self.rows
        # A column such as the season changes with the date, and makes no further groups.
        if len(rows) >= 0.5 * group_count(rows[varying]) * group_count(rows[[WHEN]]):
            return False
        keys = [name for name in varying if splits(rows[[WHEN]], rows[name])] or varying
        is_small = not at_rows(self.counts, rows.index).median() >= _LARGEST_USUAL_RECORD
        return is_small and len(rows) < 0.5 * group_count(rows[keys]) * rows[WHEN].nunique()

    def _check_one_subject(self, varying: dict[str, str]) -> None:
        """A list of people may hold several diseases, or those who turned out not to be cases."""
        for name, role in varying.items():
            is_open = name not in self._filtered
            if is_open and role in ("subject", "classification"):
                raise self._question(name)
            if is_open and role in (*PARTS, "topic", "unknown") and self.rows[name].nunique() < 29:
                offer_rows(ALL, self.rows[name], role, self._log)

    def _question(self, name: str) -> Question:
        if name == self._open_versions:
            return self._log.question(
                "The rows of one date differ in “{column}”. Does each publication give the full "
                "table, only the revised counts, or only the cases to add (increments)?",
                "versions",
                VERSIONS,
                column=name,
            )
        role = self._roles[name]
        if role == "time" and self._is_by_report and self._log.selection.date_column is None:
            return self._log.question(
                "Each report has counts for several dates in “{column}”. Choose that as the column "
                "of dates, and the reports will show how late the counts come in.",
                "date_column",
                [name],
                column=name,
            )
        prompt = _PROMPTS.get(role, _PROMPTS["unknown"])
        others = non_cases(distinct(self.rows[name]))
        if others and CASES in row_choices(self.rows[name], role):
            prompt = _PROMPTS[CASES]
        # Sums over rows that are still to be told apart, or of a doubtful column, would mislead.
        is_plain = group_count(self.rows[[WHEN, name]]) == len(self.rows) or self.sparse
        counts = self._by_label(name) if is_plain and self._is_sure else None
        return which_rows(prompt, self.rows[name], role, self._log, counts, labels=listing(others))

    def _resolve(self, cells: pd.Series, name: str, role: str) -> None:
        """Keeps the total among a column's labels, or one of their copies, or makes it a key."""
        log, labels, is_place = self._log, distinct(cells), role in REGION_LEVELS
        if name in self._reports:
            self.keys.append(name)
            return
        if name not in self._filtered and len(labels) <= _MOST_OFFERED and not is_place:
            offer_rows(ALL, cells, role, log)
        adds_up = is_place or role in PARTS or name in self._filtered
        adds_up |= self.sparse and role in ("unknown", "time")
        if name in self._summed and role != "subject" and overlap(cells, role):
            adds_up = False
        elif name in self._events or (name in self._summed and role == "version"):
            versions = None if self.sparse else self._by_label(name)
            is_onset = name in self._events[:1]
            adds_up = versions is None or not are_snapshots(versions.T if is_onset else versions)
            if is_onset and not adds_up and name not in self._filtered:
                raise log.question(
                    "Each report repeats the counts of earlier onsets. Choose the onset as the "
                    "column of dates, and then one report.",
                    "date_column",
                    [name],
                )
            adds_up |= name in self._filtered - self._summed
        if role == "time" and adds_up:
            self.keys.append(name)
            return
        by_label = self._by_label(name)
        # A state's count may be written beside each of its cities.
        may_repeat = not adds_up or (is_place and self._region is not None)
        # Respondents are the same for every disease, and must not settle which one is meant.
        may_repeat &= role != "subject" or self._is_sure
        if by_label is not None and may_repeat and are_copies(by_label):
            fullest = str(by_label.count().idxmax())
            self._keep(cells == fullest, name, fullest)
            log.note(
                "The same counts are listed for each “{column}”. They were counted once.",
                column=name,
            )
            return
        totals = []
        if by_label is not None and (adds_up or role == "unknown"):
            totals = total_labels(by_label, role, self._region)
        if totals and self._use_totals(name, totals[0], self.keys):
            return
        inner = nested_bands(labels) if role == "age" and not totals else aggregates(labels)
        if (inner is None and name not in log.selection.where) or not (adds_up or totals):
            raise self._question(name)
        if by_label is not None and not totals and role not in PARTS:
            inner = [*(inner or []), *subtotals(by_label.drop(columns=inner or []))]
        if inner:
            self.rows = self.rows[~self.rows[name].isin(inner)]
            log.note(
                "The rows for {labels} overlap others and were left out.", labels=listing(inner)
            )
        elif by_label is not None and not totals and is_place:
            _warn_of_hidden_total(by_label, name, log)
        self.keys.append(name)

    def _by_label(self, name: str) -> pd.DataFrame | None:
        rows = self.rows
        return by_date_and_label(rows[WHEN], rows[name], at_rows(self.counts, rows.index))

    def _keep(self, kept: pd.Series, name: str, label: str) -> None:
        """Keeps some rows, and shows `label` as the column's choice if the user made none."""
        if ("where", name) in self._log.decisions and name not in self._log.selection.where:
            is_exact = bool((kept == (self.rows[name] == label)).all())
            offer_rows(label, self.rows[name], self._roles[name], self._log, is_exact=is_exact)
        self.rows = self.rows[kept]

    def _use_totals(self, name: str, label: str, keys: list[str]) -> bool:
        """Lets each total stand for the rows of its date and `keys`. True if all rows have one."""
        rows = self.rows
        groups = [rows[key] for key in [WHEN, *keys]]
        is_total = rows[name] == label
        if label == "":
            # Cases in an unknown place may lack a name too, but they have a code.
            codes = (rows[[key for key in rows if says(key, "identifier")]] != "").sum(axis=1)
            fewest = codes.where(is_total).groupby(groups, observed=True).transform("min")
            is_total &= codes == fewest
        has_count = is_total & at_rows(self.counts, rows.index).notna()
        covered = has_count.groupby(groups, observed=True).transform("any")
        self._keep(is_total == covered, name, label)
        self.mixed |= not covered.all()
        self._log.note(
            "The rows with “{label}” in the column “{column}” are totals. "
            "They were used, and their parts were not added again.",
            label=label,
            column=name,
        )
        return bool(covered.all())

    def _find_larger_totals(self, roles: dict[str, str]) -> None:
        """A country equals the sum of its states only once their towns are not counted too."""
        for place, name in enumerate(self.keys):
            by_label = self._by_label(name) if roles[name] in REGION_LEVELS else None
            if by_label is not None and len(by_label.columns) > 1:
                for total in total_labels(by_label, roles[name], self._region):
                    self._use_totals(name, total, self.keys[:place])


def _varies(cells: pd.Series) -> bool:
    return len(distinct(cells)) > 1


def _warn_of_hidden_total(by_label: pd.DataFrame, name: str, log: Log) -> None:
    largest = by_label.sum().idxmax()
    others = by_label.drop(columns=largest).sum(axis=1)
    if (len(by_label.columns) > 2 or largest == "") and (
        by_label[largest].fillna(0) >= others
    ).mean() > 0.95:
        log.note(
            "“{label}” in the column “{column}” has more cases than all the others together, "
            "and was added to them. If it is their total, choose it alone.",
            label=largest,
            column=name,
        )
