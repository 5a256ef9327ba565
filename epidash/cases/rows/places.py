"""Levels of places, such as states and their districts, and places that share a name."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from epidash.cases.columns.classify import Columns
from epidash.cases.rows.labels import WHEN, row_groups
from epidash.cases.values.text import distinct
from epidash.cases.values.vocabulary import is_total, says

# Shares of the rows that lie in their place's usual larger one. The first proves that a level lies
# within another. The second will do unless the headers deny it: many counties share a name.
_SURELY_WITHIN, LIKELY_WITHIN = 0.9, 0.5
# Two columns that share more of their names than this are taken for one level.
_SHARED_NAMES = 2 / 3


def lies_within(
    labels: pd.DataFrame, level: str, other: str, share: float = _SURELY_WITHIN
) -> bool:
    """Whether the places in the column `level` are parts of those in the column `other`."""
    pairs, pair_of_row = _paths(labels[[level, other]])
    # The state of residence and the state of the hospital are two views of one level.
    is_shared = pd.Series(distinct(pairs[level])).isin(distinct(pairs[other]))
    if is_shared.mean() > _SHARED_NAMES:
        return False
    sizes = pd.Series(np.bincount(pair_of_row))[pairs[other] != ""]
    usual = sizes.groupby(pairs[level], observed=True).max()
    return len(usual) > pairs[other].nunique() > 1 and bool(usual.sum() > share * sizes.sum())


def with_levels_in_order(columns: Columns, labels: pd.DataFrame) -> Columns:
    """Swaps the roles of levels that the headers put in the wrong order.

    A province holds departments in one country, and is a part of one in another.
    """
    named = _levels(columns)
    order = list(named)
    for first, second in combinations(range(len(order)), 2):
        is_tie = columns.labels[named[first]] == columns.labels[named[second]]
        share = LIKELY_WITHIN if is_tie else _SURELY_WITHIN
        if lies_within(labels, order[first], order[second], share):
            order[first], order[second] = order[second], order[first]
    swapped = dict(zip(named, order, strict=True))
    roles = {swapped.get(name, name): role for name, role in columns.labels.items()}
    return replace(columns, labels=roles)


def unique_names(columns: Columns, labels: pd.DataFrame, is_line_list: bool) -> pd.DataFrame:
    """Returns the columns of `labels` in which places share a name, with a name for each place.

    Two districts called Salas become “Salas (Ica)” and “Salas (Lambayeque)”. The province in the
    department of Piura that bears its name becomes “Piura (province)”, after its column.
    """
    named, renamed = _levels(columns), pd.DataFrame(index=labels.index)
    if len(named) < 2:
        return renamed
    paths, path_of_row = _paths(labels[named])
    taken = set[str]()
    for depth, level in enumerate(named):
        larger = [n for n in named[:depth] if lies_within(labels, level, n, LIKELY_WITHIN)]
        names, shared = paths[level].astype(object), _shared(paths, level, larger)
        if shared and not is_line_list:
            # A district that changed its state is one place: it never has both on one date.
            shared = _shared(labels[labels[level].isin(shared)], level, larger, WHEN)
        doubtful = paths[names.isin(shared | taken) & bool(larger)]
        for name, own in doubtful.groupby(level, observed=True)[larger]:
            # Without a larger place, a continent among the countries is that continent's total.
            if not name or is_total(str(name)) or (own == "").all(axis=None):
                continue
            if name in shared:
                names[own.index] = [f"{name} ({whole})" for whole in _telling_apart(own)]
            names[own.index] = [f"{n} ({level})" if n in taken else n for n in names[own.index]]
        taken |= set(names)
        if set(names) != set(distinct(paths[level])):
            renamed[level] = pd.Categorical(names).take(path_of_row)
    return renamed


def _levels(columns: Columns) -> list[str]:
    """The columns with the names of places, from the largest level to the smallest."""
    return [name for name in columns.regions if not says(name, "identifier")]


def _paths(places: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The distinct rows, and each row's place among them."""
    path_of_row, paths = pd.factorize(row_groups(places))
    examples = np.zeros(len(paths), dtype=int)
    examples[path_of_row] = np.arange(len(places))
    return places.iloc[examples].reset_index(drop=True), path_of_row


def _shared(labels: pd.DataFrame, level: str, larger: list[str], *keys: str) -> set[str]:
    """The names that occur within several larger places, in rows that agree in `keys`."""
    places = _paths(labels[[level, *keys, *larger]])[0]
    return set(distinct(places.loc[places.duplicated([level, *keys]), level]))


def _telling_apart(wholes: pd.DataFrame) -> list[str]:
    """For each namesake, the largest place around it that sets it apart from the others."""
    count = len(wholes.drop_duplicates())
    enough = [[name] for name in wholes if wholes[name].nunique() == count]
    return [
        ", ".join(filter(None, row)) or "?" for row in wholes[[*enough, list(wholes)][0]].values
    ]
