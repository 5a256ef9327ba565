"""Tells new counts from running totals, and turns either into counts per period."""

from contextlib import suppress
from typing import get_args

import numpy as np
import pandas as pd

from epidash.cases.columns.roles import role_of
from epidash.cases.columns.units import named_unit
from epidash.cases.findings import Findings, Log
from epidash.cases.selection import Kind, Question
from epidash.cases.values.vocabulary import says, says_only
from epidash.i18n import N_

KINDS: tuple[str, ...] = get_args(Kind)
# New cases, too, can rise this many times in a row early in an outbreak.
_RISES_BY_CHANCE = 10
# From one count to the next. With less, uneven reporting would make new cases fall now and then.
_UNCHECKED_GROWTH = 0.03
_ONLY_RISES = N_(
    "“{column}” was read as a running total, because it keeps rising. "
    "If these are new cases, change the kind of count."
)
_NEVER_CHANGES = N_(
    "“{column}” never changes, and was read as new cases. "
    "If it is a running total, change the kind of count."
)


def known_values(values: pd.Series) -> np.ndarray:
    """Returns the values that are not blank, several times faster than `dropna`."""
    numbers = values.to_numpy()
    return numbers[~np.isnan(numbers)]


def looks_cumulative(values: pd.Series) -> bool | None:
    """Whether the values rise like a running total, or None if they could be new counts too."""
    known = known_values(values)
    if len(known) > 4:
        known = _without_slips(known)
    moves = np.diff(known)
    rises, falls = moves[moves > 0], -moves[moves < 0]
    if not len(rises):
        return None if len(known) < 2 else False
    if not len(falls):
        # A total that stands still is as telling as a rise; zeros before the first case are not.
        return True if np.count_nonzero(known) >= _RISES_BY_CHANCE else None
    share = len(falls) / (len(rises) + len(falls))
    is_falling = moves[moves != 0] < 0
    declines = (is_falling[2:] & is_falling[1:-1] & is_falling[:-2]).any()
    loss = falls.sum() / rises.sum()
    if share <= 0.06 and loss < 0.25 and not (declines and is_falling[-1]):
        return True
    # A total that is far larger than its steps stays one through a large correction.
    if share <= 0.06 and not declines and not is_falling[-1]:
        return True if _barely_moves(known) else None
    if share <= 0.25 and not declines and _barely_moves(known):
        return None
    if declines or share > 0.25 or (loss > 0.4 and not _restarts(known).any()):
        return False
    return None if share <= 0.15 or loss < 0.05 else False


def _barely_moves(known: np.ndarray) -> bool:
    """Whether the usual step is too small for new counts of this size, which waver more."""
    level = np.median(known)
    usual_step = np.median(np.abs(np.diff(known))) if len(known) > 1 else level
    return bool(level >= 5 and usual_step < 0.03 * level)


def _without_slips(values: np.ndarray) -> np.ndarray:
    """Drops one or two mistyped values, which must not decide the kind."""
    before, middle, after = values[:-2], values[1:-1], values[2:]
    slips = (before <= after) & ((middle > 3 * after) | (3 * middle < before))
    if (
        not 0 < slips.sum() <= 2
        # The few cases of a small place, each between zeros, are no slips.
        or 2 * slips.sum() >= np.count_nonzero(values)
        or (np.diff(np.delete(values, np.flatnonzero(slips) + 1)) < 0).mean() > 0.06
    ):
        return values
    return np.delete(values, np.flatnonzero(slips) + 1)


def _restarts(values: np.ndarray) -> np.ndarray:
    """Where a total starts again from nothing, as a year-to-date count does."""
    restarts = np.zeros(len(values), dtype=bool)
    for place in np.flatnonzero(values[1:] < 0.3 * values[:-1]) + 1:
        after, before = values[place : place + 4], values[max(place - 8, 0) : place]
        has_risen = len(before) == 8 and (np.diff(before) >= 0).all() and before[-2] > 3 * after[0]
        restarts[place] = (
            has_risen
            and len(after) > 1
            and (np.diff(after) >= 0).all()
            and after[1] < 0.6 * before[-1]
        )
    return restarts


def case_kind(name: str, values: pd.Series, others: dict[str, pd.Series], log: Log) -> str:
    """Returns the kind of count in the column of cases, from the user, its name or its values.

    `values` are by date. `others` are the table's other columns, which can settle a doubt.
    """
    kind: str | None = log.selection.kind
    by_values = looks_cumulative(values)
    if kind is None:
        kind = _detect(name, values, by_values, others, log)
    log.decide("kind", kind, KINDS)
    if kind == "new" and by_values and values.count() >= 30:
        log.note(
            "“{column}” was read as new cases, but hardly ever falls. "
            "If it is a running total, change the kind of count.",
            column=name,
        )
    return kind


def gives_states(name: str, values: pd.Series, others: dict[str, pd.Series]) -> bool:
    """Whether the file itself shows that a value is the state on its date, and no period's count.

    The user's choice of a kind plays no part, so that it never moves the dates.
    """
    with suppress(Question):
        return _detect(name, values, looks_cumulative(values), others, Log(Findings())) != "new"
    return False


def _detect(
    name: str,
    values: pd.Series,
    by_values: bool | None,
    others: dict[str, pd.Series],
    log: Log,
) -> str:
    role = role_of(name)
    falls_often = (np.diff(known_values(values)) < 0).sum() > 0.2 * values.count()
    if role.kind and not (role.kind == "cumulative" and by_values is False and falls_often):
        return role.kind
    if not role.kind and (kind := _kind_in_context(name, values, by_values, others)):
        is_unsure = values.count() < 3 * _RISES_BY_CHANCE or _grows_unchecked(values)
        if kind == "cumulative" and is_unsure and not says(name, "total"):
            log.note(_ONLY_RISES, column=name)
        if kind == "new" and values.nunique() == 1 and values.max() > 0:
            log.note(_NEVER_CHANGES, column=name)
        return kind
    raise log.question(
        "Does “{column}” count new cases, the running total, or those currently ill? "
        "Its name and values do not settle that.",
        "kind",
        KINDS,
        values={name: values},
        column=name,
    )


def _kind_in_context(
    name: str, values: pd.Series, by_values: bool | None, others: dict[str, pd.Series]
) -> str | None:
    quantity = role_of(name).quantity
    unit = named_unit(name, values)
    is_flow = says(name, "admissions") or (unit and says(name, "measure_admissions"))
    is_head_count = quantity == "hospital" and not by_values and not is_flow
    # Beside the susceptible, the infected are a model's compartment.
    is_compartment = any(says_only(other, "susceptible") for other in others)
    if quantity == "active" or is_head_count or is_compartment:
        return "active"
    # A percentage is never added up, and a rate seldom: a season's rise is no sign of that.
    is_long = values.count() >= 3 * _RISES_BY_CHANCE
    if unit in ("percent", "other") or (unit and not (is_long or says(name, "total"))):
        return "new"
    peers = [others[other] for other in others if role_of(other).quantity == quantity]
    if any(is_increase_of(values, peer) for peer in peers):
        return "new"
    if any(is_increase_of(peer, values) for peer in peers):
        return "cumulative"
    if by_values and (says(name, "total") or not _grows_unchecked(values)):
        return "cumulative"
    if by_values is not False:
        return "cumulative" if _stands_among_totals(quantity, others) else None
    if any(_is_stock_of(values, peer) for peer in peers):
        return "active"
    known = known_values(values)
    seldom_falls = len(known) > 7 and (np.diff(known) < 0).mean() <= 0.15 and np.median(known) >= 5
    if says(name, "total", "confirmed") and (seldom_falls or _barely_moves(known)):
        return None
    recovered = [others[other] for other in others if role_of(other).quantity == "recovered"]
    outlasts = any(
        looks_cumulative(total) and values.max() < total.max() < values.sum() / 3
        for total in recovered
    )
    return None if outlasts else "new"


def _stands_among_totals(quantity: str | None, others: dict[str, pd.Series]) -> bool:
    """Whether most columns whose names say as little as this one's are running totals."""
    alike = [
        others[name]
        for name in others
        if (role := role_of(name)).quantity in (quantity or "cases", "deaths", "recovered")
        and not (role.kind or says(name, "total"))
    ]
    kinds = [looks_cumulative(values) for values in alike if not _grows_unchecked(values)]
    return kinds.count(True) > kinds.count(False)


def _grows_unchecked(values: pd.Series) -> bool:
    """Whether growth is exponential to the end, when new cases and their total have one shape."""
    known = (numbers := values.to_numpy())[numbers > 0]
    third = (len(known) - 1) // 3
    if third < 3 or (np.diff(known[-third:]) == 0).any():
        return False
    thirds = np.diff([known, np.log(known)])[:, -3 * third :].reshape(2, 3, third)
    rises, (_early, before, lately) = np.median(thirds, axis=2)
    is_speeding_up = (rises[1:] > 1.4 * rises[:-1]).all()
    # A total that grows as any power of time keeps 60% of its pace from one third to the next.
    return bool(is_speeding_up and lately > max(_UNCHECKED_GROWTH, 0.7 * before))


def is_increase_of(new: pd.Series, total: pd.Series) -> bool:
    """Whether `new` is mostly the rise of `total`. Both must have the same dates."""
    # The change from yesterday's new cases does not make those a total.
    return is_change_of(new, total) and looks_cumulative(total) is not False


def is_change_of(change: pd.Series, level: pd.Series) -> bool:
    """Whether `change` is mostly the rise or fall of `level`. Both must have the same dates."""
    counts, rises = change.to_numpy()[1:], np.diff(level.to_numpy())
    misfits = np.abs(counts - rises)
    moving = ~np.isnan(misfits) & ((counts != 0) | (rises != 0))
    fits = np.count_nonzero(moving & (misfits <= 1e-5 * np.abs(rises)))
    return bool((dates := np.count_nonzero(moving)) > 1 and fits / dates >= 0.7)


def _is_stock_of(values: pd.Series, total: pd.Series) -> bool:
    """Whether `values` count those currently ill, whose days add up to far more than `total`."""
    below = (values <= total)[values.notna() & total.notna()].all()
    return bool(looks_cumulative(total) and below and values.sum() > 3 * total.max())


def increases(totals: pd.Series, name: str, log: Log) -> pd.Series:
    """Turns running totals into the count since the total before. Blanks stay blank.

    The first total counts as new, so that the increases add up to the last total.
    """
    known = totals.dropna()
    restarts = _restarts(known.to_numpy())
    # A single fall is a correction, unless it comes with a new year.
    if restarts.sum() == 1:
        restarts &= (
            isinstance(known.index, pd.DatetimeIndex) and (known.index.day_of_year + 4) % 365 < 20
        )
    if restarts.any():
        log.note(
            "The running total “{column}” starts again from a low value, as yearly totals do. "
            "It was read as a fresh count from there.",
            column=name,
        )
    return (known - known.shift(fill_value=0).mask(restarts, 0)).reindex(totals.index)
