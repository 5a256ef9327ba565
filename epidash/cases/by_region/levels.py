"""Which regions lie within others, and which of them add up to the whole."""

from collections.abc import Iterable, Mapping

import pandas as pd

from epidash.cases.by_region.periods import weekly_table
from epidash.cases.counts.totals import aggregates, is_nation, nested_bands, subtotals, total_labels
from epidash.cases.rows.dated import Rows
from epidash.cases.series import CaseSeries
from epidash.cases.values.diseases import diseases_in
from epidash.cases.values.vocabulary import is_total, says


def levels_of(rows: Rows, regions: Iterable[str]) -> dict[str, str]:
    """Returns each region's level in the file's own word, or nothing if there is only one level."""
    levels: dict[str, str] = {}
    stated = [name for name, role in rows.columns.labels.items() if role == "level"]
    for place in rows.places:
        own = _sole_labels(rows, place, stated[0]) if stated else {}
        levels = {text: own.get(text, place) for text in rows.texts[place]} | levels
    found = {region: levels[region] for region in regions if region in levels}
    return found if len(set(found.values())) > 1 else {}


def codes_of(rows: Rows) -> dict[str, str]:
    """Returns the code of each region that the file gives both a name and a code."""
    codes: dict[str, str] = {}
    identifiers = [name for name in rows.places if says(name, "identifier")]
    for place in [name for name in rows.places if name not in identifiers]:
        for identifier in identifiers:
            names = _sole_labels(rows, identifier, place)
            own = _sole_labels(rows, place, identifier)
            codes = {name: code for name, code in own.items() if names.get(code) == name} | codes
    return {name: code for name, code in codes.items() if name and code}


def _sole_labels(rows: Rows, column: str, other: str) -> dict[str, str]:
    """For each label of `column` whose rows agree in the column `other`, the label there."""
    pairs = rows.labels[[column, other]].drop_duplicates().drop_duplicates(column, keep=False)
    return dict(zip(pairs[column], pairs[other], strict=True))


def disjoint(
    series: Mapping[str, CaseSeries], levels: Mapping[str, str], role: str
) -> tuple[tuple[str, ...], str | None]:
    """Returns the series whose sum counts each case once, and the one that is their total, if any.

    `role` is that of the column that the names come from. Diseases have no sum.
    """
    are_diseases = len({frozenset(diseases_in(name)) for name in series}) > 1 and (
        len({own.disease for own in series.values()}) > 1
    )
    if role == "subject" or are_diseases:
        return (), None
    if len(series) < 2:
        return tuple(series), None
    table = weekly_table(series)
    are_counts = all(own.unit == "count" for own in series.values())
    groups: dict[str | None, list[str]] = {}
    for name in series:
        groups.setdefault(levels.get(name), []).append(name)
    named = [name for name in series if is_total(name)]
    total = max(named, key=lambda name: table[name].sum()) if named else None
    candidates: list[list[str]] = []
    for names in groups.values():
        names = [name for name in names if name not in named]
        if len(names) > 1 and (found := _total_among(table[names], role, are_counts)):
            total = total or found
            names.remove(found)
        inner = nested_bands(names) if role == "age" else aggregates(names)
        if inner is not None:
            names = [name for name in names if name not in inner]
            if candidates and are_counts:
                names = _without_wholes(table[names], table[candidates[0]])
            inner = subtotals(table[names]) if are_counts and role == "state" else []
            candidates.append([name for name in names if name not in inner])
    sums = [float(table[names].sum().sum()) for names in candidates]
    # Of the levels that hold about all the cases, the finest shows best who has not reported.
    full = [n for n, own in zip(candidates, sums, strict=True) if own >= 0.999 * max(sums)]
    parts = max(full, key=len, default=[])
    alone = [names[0] for names in full if len(names) == 1 and len(parts) > 1]
    if len(parts) == 1 and len(groups) > 1:
        alone, parts = parts, max(candidates, key=len)
    return tuple(parts), total or next(iter(alone), None)


def _without_wholes(smaller: pd.DataFrame, larger: pd.DataFrame) -> list[str]:
    """If districts hold more than their states, those that repeat a state are its total."""
    if smaller.sum().sum() <= larger.sum().sum():
        return list(smaller.columns)
    wholes = {larger[name].fillna(0).to_numpy().tobytes() for name in larger}
    return [n for n in smaller.columns if smaller[n].fillna(0).to_numpy().tobytes() not in wholes]


def _total_among(table: pd.DataFrame, role: str, are_counts: bool) -> str | None:
    if are_counts:
        return next(iter(total_labels(table, role, None)), None)
    # A nation's rate is not the sum of its states' rates, so only its name tells.
    nations = [str(name) for name in table if is_nation(str(name))]
    return nations[0] if len(nations) == 1 and len(table.columns) > 2 and role == "state" else None
