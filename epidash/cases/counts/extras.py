"""The series beside the cases: those currently ill, deaths, recoveries and hospital counts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epidash.cases.columns.measures import counts_intensive_care, names_intensive_care
from epidash.cases.columns.roles import role_of
from epidash.cases.counts.kinds import is_change_of, looks_cumulative
from epidash.cases.counts.measures import one_of_a_pair, without_flags
from epidash.cases.counts.sums import Sums
from epidash.cases.findings import Log
from epidash.cases.rows.dated import Rows
from epidash.cases.selection import NONE, Extra
from epidash.cases.series import STOCKS
from epidash.cases.values.diseases import diseases_in
from epidash.cases.values.text import matching
from epidash.cases.values.vocabulary import says

EXTRA_QUANTITIES: dict[Extra, str] = {
    "active": "active",
    "deaths": "new_deaths",
    "recovered": "new_recovered",
    "beds": "beds",
    "admissions": "new_admissions",
    "icu_beds": "icu_beds",
}
_OF_THE_HOSPITAL = ("beds", "admissions", "icu_beds")
_FALLS = 0.1  # of a column's moves; a running total is not corrected downwards so often


def extras(
    sums: Sums, whole: Rows, measures: list[str], cases: str, case_kind: str, log: Log
) -> Iterator[tuple[str, str, bool]]:
    """Yields each further series' quantity, its column, and whether that holds running totals."""
    for extra, names in _candidates(measures, cases, log).items():
        quantity = EXTRA_QUANTITIES[extra]
        if quantity == "active" == case_kind:
            continue
        columns = {name: sums.by_date(name) for name in names}
        columns = {name: values for name, values in columns.items() if values.notna().any()}
        counts = without_flags(list(columns), sums.numbers.cells)
        if extra in _OF_THE_HOSPITAL and extra not in log.selection.extra:
            counts = _holding(extra, columns, counts, whole, case_kind, log)
        columns = {name: columns[name] for name in counts}
        name = next(iter(one_of_a_pair(columns) or columns), None)
        if len(measures) > 1:
            log.decide("extra", name or NONE, [*measures, NONE], extra)
        if name is not None:
            yield quantity, name, quantity not in STOCKS and _is_total(name, sums, case_kind)


def _is_total(name: str, sums: Sums, case_kind: str) -> bool:
    is_total = holds_totals(name, sums.by_date(name), case_kind)
    return sums.parts_are_totals(name) if is_total is None else is_total


def holds_totals(name: str, values: pd.Series, case_kind: str) -> bool | None:
    """Whether a further column holds running totals, or None if only its parts can tell."""
    if named := role_of(name).kind:
        return named == "cumulative"
    by_values = looks_cumulative(values)
    if by_values is False and case_kind == "cumulative":
        # Few deaths make a total that stands still.
        return True if values.nunique() == 1 else None
    return case_kind == "cumulative" if by_values is None else by_values


def _candidates(measures: list[str], cases: str, log: Log) -> dict[Extra, list[str]]:
    """For each further series, the columns that may hold it, best first."""
    counts = [
        name
        for name in measures
        if name != cases and role_of(name).form == "count" and not role_of(name).is_weekly
    ]
    own = role_of(cases).rest
    # Where each region has columns of its own, a plain “Deaths” is not this region's.
    has_peers = bool(own) and any(
        role_of(name).quantity == role_of(cases).quantity and role_of(name).rest not in ("", own)
        for name in counts
    )
    found = {}
    for extra in EXTRA_QUANTITIES:
        wanted = log.selection.extra.get(extra)
        if wanted is not None:
            found[extra] = matching(wanted, measures)[:1]
            if not found[extra] and wanted != NONE:
                raise log.question(
                    "There is no column of counts called “{column}”.",
                    "extra",
                    [*measures, NONE],
                    of=extra,
                    column=wanted,
                )
            continue
        if extra == "icu_beds":
            same = set(diseases_in(cases))
            names = [] if has_peers else list(filter(names_intensive_care, counts))
            found[extra] = [name for name in names if not same or set(diseases_in(name)) <= same]
            continue
        quantity = "hospital" if extra in ("beds", "admissions") else extra
        names = [name for name in counts if role_of(name).quantity == quantity]
        rests = [own] if has_peers else [own, ""]
        fitting = [name for name in names if role_of(name).rest in rests]
        is_alone = len({role_of(name).rest for name in names}) == 1 and not has_peers
        found[extra] = sorted(
            fitting or (names if is_alone else []),
            key=lambda name: (role_of(name).rest != own, role_of(name).kind != "new"),
        )
    return found


def _holding(
    extra: Extra,
    columns: dict[str, pd.Series],
    counts: list[str],
    whole: Rows,
    case_kind: str,
    log: Log,
) -> list[str]:
    """Those of the hospital's or the intensive care's columns that hold `extra`.

    Some publishers give the patients beside their change since the day before, and name the two
    like a running total and its new counts. The falls tell them apart: neither holds admissions.
    `counts` are those that are no codes for yes and no, which a few patients' change can resemble.
    """
    net = [
        name
        for name, values in columns.items()
        if not says(name, "admissions")
        # A region with few patients may show no fall, but the column means the same in all.
        and (_often_negative(values) or (len(columns) > 1 and _is_net_in_the_file(whole, name)))
    ]
    level_of = {
        name: other
        for name, values in columns.items()
        for other, level in columns.items()
        if other != name
        and (is_change_of(values, level) or (name in net and (values == level.diff())[1:].all()))
    }
    patients = [level_of[name] for name in net if name in level_of]
    others = [name for name in counts if name not in (*net, *patients)]
    for name in net:
        if name not in (*level_of, *log.selection.extra.values()):
            log.note("“{column}” is often below zero, and was left out.", column=name)
    if extra == "icu_beds":
        return patients + [n for n in others if counts_intensive_care(n) and n not in level_of]
    found = [
        name for name in others if _hospital_series(name, columns[name], case_kind, log) == extra
    ]
    return found if extra == "admissions" else found + patients


def _often_negative(values: pd.Series) -> bool:
    falls = (values < 0).sum()
    return bool(falls > 1 and falls >= _FALLS * (falls + (values > 0).sum()))


def _is_net_in_the_file(whole: Rows, name: str) -> bool:
    if whole.places and ("net", name) not in whole.surveys:
        cells = whole.columns.table.load([name], None)[name]
        numbers = pd.to_numeric(list(cells.cat.categories), errors="coerce")
        whole.surveys["net", name] = _often_negative(pd.Series(numbers[cells.cat.codes]))
    return whole.surveys.get(("net", name), False)


def _hospital_series(name: str, values: pd.Series, case_kind: str, log: Log) -> str | None:
    """Whether the column holds beds or admissions; “hospitalised” could be either."""
    if says(name, "admissions") or role_of(name).kind:
        return "admissions"
    if says(name, "current"):
        return "beds"
    if looks_cumulative(values):
        return "admissions"
    known = values.dropna().to_numpy()
    if len(known) >= 8 and known.mean() >= 5:
        # Patients stay for days, so a head count wavers less than independent daily counts can.
        roughness = np.median(np.abs(np.diff(known, 2)) / np.sqrt(6 * known[1:-1].clip(1)))
        if roughness < 0.45 or case_kind == "cumulative":
            return "beds"
    if name not in log.selection.extra.values():
        log.note(
            "“{column}” could count those in hospital or admissions, and was left out. "
            "Name it as one of these to use it.",
            column=name,
        )
    return None
