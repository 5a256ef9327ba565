"""When each row became known, and which rows a later publication has replaced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.cases.rows.labels import WHEN, row_groups

FULL, REVISIONS, INCREMENTS = VERSIONS = ("full", "revisions", "increments")
_TELLING_COUNT = 20


@dataclass(frozen=True, eq=False)
class Publications:
    """The rows of all publications, with days as in `Times`.

    Attributes:
        column: The column with the dates of report or publication, or "" for dated copies.
        labels: The labels of every row, including the replaced ones, and its day in `WHEN`.
        published: The day on which each row became known, or NaN if the file does not say.
        replaced: The day on which a later version took each row's place, which is infinite for
            the rows that still hold. It is None where rows add to each other.
        releases: For each day of publication, the newest date that it held. It is None where
            reports can come on any day.
    """

    column: str
    labels: pd.DataFrame
    published: pd.Series
    replaced: pd.Series | None = None
    releases: pd.Series | None = None

    @cached_property
    def days(self) -> np.ndarray:
        """The distinct days of publication, in order."""
        return np.unique(self.published.dropna())


@dataclass(frozen=True)
class Comparison:
    """How the counts with the same date and labels change from one publication to the next.

    Attributes:
        kept: Their last values as a share of their largest.
        last_change: The size of their last changes as a share of their largest values.
        repeated: The share of the rows that the next publication has again, if it covers the date.
        unchanged: The share of the repeated rows that have the same count again.
        old_change: The size of all changes to the older half of the dates, as a share of them.
        are_whole: Whether the counts are whole numbers, and so are no rates.
    """

    kept: float
    last_change: float
    repeated: float
    unchanged: float
    old_change: float
    are_whole: bool

    @property
    def versions(self) -> str | None:
        """Which of `VERSIONS` the rows are, or None if the counts leave that open."""
        if self.kept >= 0.9 and self.last_change < 0.35:
            if self.repeated >= 0.9 and self.unchanged >= 0.2:
                return FULL
            # A table whose old counts keep changing by a fifth has not settled.
            if self.repeated >= 0.9 and self.old_change < 0.2:
                return REVISIONS
            # Single late reports repeat a count of 1 by chance, and skip most publications.
            if self.repeated < 0.9 and self.unchanged < 0.1:
                return REVISIONS
        if not self.are_whole:
            return REVISIONS if self.kept >= 0.7 else None
        is_scattered = self.repeated < 0.7 and self.unchanged >= 0.2 and self.kept < 0.9
        return INCREMENTS if self.kept < 0.5 or is_scattered else None


def compare(labels: pd.DataFrame, published: pd.Series, counts: pd.Series) -> Comparison | None:
    """Compares the publications, or returns None if no two of them share a date and labels."""
    table = pd.DataFrame(
        {"cell": row_groups(labels), "published": published, "count": counts, "day": labels[WHEN]}
    ).dropna()
    table = table.groupby(["cell", "published"], as_index=False).agg({"count": "sum", "day": "min"})
    before = table.shift().where(table["cell"] == table["cell"].shift())
    is_pair = before["count"].notna() & ((before["count"] != 0) | (table["count"] != 0))
    if not is_pair.any():
        return None
    pairs = table.assign(change=(table["count"] - before["count"]).abs())[is_pair]
    last = table[table["cell"].isin(pairs["cell"]) & ~table["cell"].duplicated(keep="last")]
    largest = table["count"].abs().groupby(table["cell"]).max()[last["cell"]].to_numpy()
    # Large counts tell more than small ones, but a few mistyped ones must not decide.
    weights = np.minimum(largest, _TELLING_COUNT)
    due = _next_to_cover(table["day"], table["published"])
    again = table["published"].shift(-1).where(table["cell"] == table["cell"].shift(-1))
    old = pairs[pairs["day"] <= pairs["day"].median()]
    old_sizes = np.maximum(old["count"].abs(), before["count"][old.index].abs())
    last_changes = (last["count"] - before["count"][last.index]).abs()
    return Comparison(
        kept=np.average((last["count"] / largest).clip(0), weights=weights),
        last_change=np.average((last_changes / largest).clip(upper=1), weights=weights),
        repeated=float((again == due)[np.isfinite(due)].mean()),
        unchanged=float((pairs["change"] == 0).mean()),
        old_change=np.average(old["change"] / old_sizes, weights=old_sizes.clip(0, _TELLING_COUNT)),
        are_whole=bool((table["count"] % 1 == 0).mean() > 0.9),
    )


def history_of(
    column: str, labels: pd.DataFrame, published: pd.Series, versions: str
) -> Publications:
    """Finds the rows that later ones replace. A row without a day of publication is the oldest."""
    newest = labels[WHEN].groupby(published).max()
    if versions == INCREMENTS:
        lags = pd.Series(newest.index - newest.to_numpy())
        is_regular = len(lags) > 0 and lags.value_counts(normalize=True).iloc[0] >= 0.8
        return Publications(column, labels, published, None, newest if is_regular else None)
    published = published.fillna(published.min() - 1)
    if versions == FULL:
        replaced = _next_to_cover(labels[WHEN], published)
    else:
        cells = pd.DataFrame({"cell": row_groups(labels), "published": published})
        own = cells.drop_duplicates().sort_values(["cell", "published"])
        own["replaced"] = own.groupby("cell")["published"].shift(-1, fill_value=np.inf)
        replaced = cells.merge(own, how="left")["replaced"].set_axis(labels.index)
    return Publications(column, labels, published, replaced, newest)


def _next_to_cover(days: pd.Series, published: pd.Series) -> pd.Series:
    """For each row, the day of the next publication that reaches back to its date, or infinity.

    An export may hold only the last weeks, which leaves the older ones as they were.
    """
    firsts = days.groupby(published).min()
    following = np.append(firsts.index.to_numpy(dtype=float), np.inf)
    reach = np.append(firsts.to_numpy(), -np.inf)
    found = np.empty(len(days))
    for place, rows in (
        pd.Series(found).groupby(firsts.index.get_indexer(pd.Index(published))).indices.items()
    ):
        later = int(place) + 1  # type: ignore[call-overload]
        earliest = np.minimum.accumulate(reach[later:])
        found[rows] = following[later + np.searchsorted(-earliest, -days.to_numpy()[rows])]
    return pd.Series(found, days.index)
