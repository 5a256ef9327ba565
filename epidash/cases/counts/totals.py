"""Recognises rows that only repeat others: totals, wide age bands and copies."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
from babel import Locale

from epidash.cases.columns.roles import REGION_LEVELS
from epidash.cases.values.text import words
from epidash.cases.values.vocabulary import age_band, is_total, says, says_only

_MOST_LABELS_TRIED = 150


def _blanks(labels: list[str]) -> tuple[str, ...]:
    """Returns the labels that mean a blank. R writes NA, but among other codes that is Namibia."""
    return ("",) if sum(len(label) == 2 for label in labels) > 1 else ("", "NA")


def total_labels(by_label: pd.DataFrame, role: str, region: str | None) -> list[str]:
    """Returns the label whose rows are the total of the others, as a list of one or none.

    `by_label` has a row for each date and a column of counts for each label.
    """
    labels = list(by_label.columns)
    named = [label for label in labels if is_total(label)]
    # “T” and “0” stand for the total in many statistical codes, and so may a blank.
    blanks = _blanks(labels) if role in REGION_LEVELS else ("",)
    codes = (*blanks, "T", "_T", region)
    likely = [label for label in labels if label in codes or set(label) == {"0"}]
    if named:
        return [max(named, key=lambda label: by_label[label].sum())]
    largest = by_label.sum().idxmax()
    own, others = by_label[largest], by_label.drop(columns=largest).sum(axis=1)
    both = (own > 0) & (others > 0)
    own, others = own[both], others[both]
    if len(own) < 2:
        return []
    if role in REGION_LEVELS[2:] and [n for n in labels if is_nation(n)] == [largest]:
        # A nation is the total of its states, even if only some of them are listed.
        is_sum = (own >= 0.98 * others).mean() >= 0.8 or largest in subtotals(by_label)
    elif largest in likely:
        # A region's own row can exceed its listed districts; a mainland dwarfs its territories.
        most = 10 if largest in blanks and role in REGION_LEVELS else 1.25
        is_sum = (own >= 0.98 * others).mean() >= 0.8 and own.sum() <= most * others.sum()
    elif len(labels) < 3 or own.sum() < 20:
        is_sum = False
    else:
        # Men can nearly equal women and unknown together by chance, but hardly several regions.
        slack = 0.02 if len(labels) > 3 and role != "sex" else 1e-9
        is_sum = ((own - others).abs() <= slack * own).mean() >= 0.8
    return [str(largest)] if is_sum else []


def is_nation(label: str) -> bool:
    return words(label) in _nations() or says_only(label, "nations")


@cache
def _nations() -> frozenset[str]:
    locales = map(Locale.parse, ("en", "de", "uk", "fr", "es", "it", "pt", "nl", "pl", "sv", "da"))
    return frozenset(words(name) for locale in locales for name in locale.territories.values())


def subtotals(by_label: pd.DataFrame) -> list[str]:
    """Returns the labels whose counts are, on nearly every date, the sum of some of the others."""
    if not 2 < len(by_label.columns) <= _MOST_LABELS_TRIED:
        return []
    table = by_label.dropna(how="all").tail(400).fillna(0)
    table = table[table.sum().sort_values(kind="stable").index]
    counts, found = table.to_numpy(), []
    is_part = np.zeros(len(table.columns), dtype=bool)
    for place, label in enumerate(table.columns):
        total = counts[:, place]
        telling = total > 0
        if telling.sum() >= 5 and total.sum() >= 50:
            smaller = counts[:, is_part]
            smaller = smaller[:, (smaller <= total[:, None]).mean(axis=0) >= 0.9]
            taken = np.linalg.lstsq(smaller, total)[0] > 0.5
            is_sum = np.isclose(smaller[:, taken].sum(axis=1), total)[telling].mean() >= 0.9
            if is_sum:
                found += [str(label)] * int(taken.sum() > 1)
                continue
        is_part[place] = True
    return found


def are_snapshots(by_version: pd.DataFrame) -> bool:
    """Whether each version repeats a date's count so far, instead of adding late reports to it."""
    shared = by_version[(by_version.count(axis=1) > 1) & (by_version.max(axis=1) > 0)]
    if shared.empty:
        return False
    shares = shared.div(shared.max(axis=1), axis=0)
    is_level = shares.where(shares < 1).median(axis=1).fillna(1) >= 0.8
    never_falls = shares.sort_index(axis=1).ffill(axis=1).diff(axis=1).min(axis=1) > -0.1
    return bool((is_level | never_falls).mean() > 0.8)


def aggregates(labels: list[str]) -> list[str]:
    """Returns the continents and subtotals that stand among their members."""
    found = [
        label
        for label in labels
        if says_only(label, "aggregate")
        or (says(label, "subtotal") and len(words(label).split()) > 1)
    ]
    return found if len(found) < len(labels) else []


def are_copies(by_label: pd.DataFrame) -> bool:
    """Whether every label has the same counts, as when a city is listed at two levels."""
    shared = by_label.dropna()
    return shared.iloc[:, 0].nunique() > 2 and bool(np.ptp(shared.to_numpy(), axis=1).max() == 0)


def nested_bands(labels: list[str]) -> list[str] | None:
    """The age bands that lie within another one, or None if bands overlap only in part."""
    bands = {label: band for label in labels if (band := age_band(label))}
    inner = [
        label
        for label, (low, high) in bands.items()
        # “0-5” beside “5-10” or “5” shares only an edge.
        if any(wide != (low, high) and wide[0] <= low < wide[1] >= high for wide in bands.values())
    ]
    outer = sorted({band for label, band in bands.items() if label not in inner})
    overlap = any(after[0] < before[1] for before, after in pairwise(outer))
    return None if overlap else inner
