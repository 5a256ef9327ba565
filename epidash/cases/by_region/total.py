"""The total of several regions, which never falls only because some of them did not report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.cases.by_region.periods import last_days, per_day
from epidash.cases.counts.assemble import name_of_file
from epidash.cases.notes import Note, listing, note
from epidash.cases.series import QUANTITIES, CaseSeries
from epidash.cases.triangle import additions
from epidash.i18n import N_

# A total may lack regions that together usually have this share of the cases.
_NEGLIGIBLE = 0.02
# A region that has been silent for longer has stopped reporting, and is not merely late.
_LONGEST_LAG_DAYS = 56
_USUAL_DAYS = 28


def total_of(
    parts: Mapping[str, CaseSeries], whole: CaseSeries | None, unread: Sequence[str] = ()
) -> CaseSeries | None:
    """Returns the sum of regions that do not overlap, or None if their numbers do not add up.

    `whole` is the sum of all the file's rows, where those hold more than the regions do. A date on
    which a part is missing is blank, and a part that has stopped reporting is left out throughout.
    `unread` names the regions that would be parts if they had usable counts.
    """
    kinds = {(own.unit, own.main, own.measure, own.step_days) for own in parts.values()}
    if len(parts) < 2 or len(kinds) > 1 or next(iter(kinds))[0] != "count":
        return whole
    newest = max(last_days(own)[-1] for own in parts.values())
    lag = max(_LONGEST_LAG_DAYS, 3 * next(iter(parts.values())).step_days)
    stopped = [name for name, own in parts.items() if newest - last_days(own)[-1] > lag]
    kept = {name: own for name, own in parts.items() if name not in stopped}
    is_whole = whole is not None and not stopped
    total = whole if whole is not None and is_whole else _sum(kept)
    remarks = list(total.remarks)
    if stopped:
        remarks.append(
            note(
                "The total leaves out {regions} on all dates, because their reports have stopped.",
                regions=listing(stopped),
            )
        )
    if unread and not is_whole:
        text = N_("The total leaves out {regions}, for lack of usable counts.")
        remarks.append(note(text, regions=listing(unread)))
    people = [own.population or 0 for own in kept.values()]
    total = replace(total, population=total.population or (sum(people) if all(people) else None))
    return _without_false_falls(total, kept, remarks)


def _sum(parts: Mapping[str, CaseSeries]) -> CaseSeries:
    first, *others = parts.values()
    index = first.frame.index
    for own in others:
        index = index if own.frame.index.equals(index) else index.union(own.frame.index)
    sums = {}
    for name in [n for n in QUANTITIES if all(n in own.frame for own in parts.values())]:
        total, known = np.zeros(len(index)), np.zeros(len(index))
        due = np.zeros(len(index))
        for own in parts.values():
            places, values = index.get_indexer(own.frame.index), own.frame[name].to_numpy()
            total[places] += np.nan_to_num(values)
            known[places] += ~np.isnan(values)
            due[places[0] :] += 1
        is_main = name == first.main or name in first.since_previous
        sums[name] = np.where(known > 0 if is_main else known == due, total, np.nan)
    return replace(
        first,
        name=name_of_file(first.source),
        frame=pd.DataFrame(sums, index),
        population=None,
        per=None,
        heading=first.heading if first.heading != first.name else "",
        since_previous=tuple(
            name for name in sums if all(name in own.since_previous for own in parts.values())
        ),
        complete_until=min(
            (own.complete_until for own in parts.values() if own.complete_until), default=None
        ),
        triangle=_summed_triangle(list(parts.values())),
        remarks=tuple(said for said in first.remarks if all(said in own.remarks for own in others)),
    )


def _summed_triangle(parts: list[CaseSeries]) -> pd.DataFrame | None:
    """The sum of the triangles, on the dates and delays that all have."""
    triangles = [own.triangle for own in parts if own.triangle is not None]
    if len(triangles) < len(parts) or len({own.index[-1] for own in triangles}) > 1:
        return None
    if len({own.shape[1] for own in triangles}) > 1:
        return None
    length = min(map(len, triangles))
    cells = np.array([own.to_numpy()[-length:] for own in triangles])
    sums = np.where(np.isnan(cells), np.nan, np.nancumsum(cells, axis=2)).sum(axis=0)
    return pd.DataFrame(additions(sums), triangles[0].index[-length:], triangles[0].columns)


def _without_false_falls(
    total: CaseSeries, parts: Mapping[str, CaseSeries], remarks: list[Note]
) -> CaseSeries | None:
    """Blanks the dates that lack a part, and spreads a part's count that covers several dates."""
    ends, counts = last_days(total), total.frame[total.main].to_numpy()
    first, days = int(ends[0]), int(ends[-1] - ends[0]) + 1
    rows, is_counted = ends - first, ~np.isnan(counts)
    lacking, present, moved = np.zeros((3, len(ends)))
    absent: dict[str, np.ndarray] = {}
    for name, own in parts.items():
        values = np.full(len(ends), np.nan)
        places = total.frame.index.get_indexer(own.frame.index)
        values[places[places >= 0]] = own.frame[own.main].to_numpy()[places >= 0]
        is_missing = np.isnan(values) & (ends >= last_days(own)[0]) & is_counted
        if not is_missing.any():
            present += np.nan_to_num(values).clip(0)
            continue
        if own.main in own.since_previous:
            # The next count covers the gap, so each date of the total gets its share of it.
            running = np.nancumsum(per_day(own, first, days))[rows[is_counted]]
            spread = values.copy()
            spread[is_counted] = np.diff(running, prepend=np.nan)
            is_covered = (ends > ends[~np.isnan(values)][:1].max(initial=first)) & (
                ends <= last_days(own)[-1]
            )
            moved += np.where(is_covered, np.nan_to_num(spread) - np.nan_to_num(values), 0)
            values, is_missing = np.where(is_covered, spread, values), is_missing & ~is_covered
        window = max(_USUAL_DAYS // total.step_days, 2)
        usual = pd.Series(values).rolling(window, min_periods=1).mean().ffill().to_numpy()
        lacking += np.where(is_missing, np.nan_to_num(usual).clip(0), 0)
        present += np.nan_to_num(values).clip(0)
        absent[name] = is_missing
    is_short = lacking > _NEGLIGIBLE * (lacking + present)
    if is_short.any():
        remarks.append(
            note(
                "Dates that are left blank in the total, because {regions} did not report: "
                "{count}, the last {date}.",
                regions=listing(name for name, when in absent.items() if (when & is_short).any()),
                count=int(is_short.sum()),
                date=total.frame.index[is_short][-1],
            )
        )
    if slight := [name for name, when in absent.items() if (when & ~is_short).any()]:
        remarks.append(
            note(
                "On some dates the total lacks {regions}, with at most 2% of the usual cases.",
                regions=listing(slight),
            )
        )
    if not (is_short.any() or moved.any()):
        return replace(total, remarks=tuple(remarks))
    frame = total.frame.copy()
    frame[total.main] = np.where(is_short, np.nan, (counts + moved).round(8))
    if frame[total.main].count() < 2:
        return None
    frame = frame.loc[frame[total.main].first_valid_index() : frame[total.main].last_valid_index()]
    triangle = None if total.triangle is None or moved.any() else total.triangle.copy()
    if triangle is not None:
        triangle.loc[triangle.index.intersection(total.frame.index[is_short])] = np.nan
        triangle = triangle.loc[frame.index[0] : frame.index[-1]]
    # A count after a blank date does not cover that date.
    has_blanks = bool(is_short[: total.frame.index.get_loc(frame.index[-1])].any())
    if has_blanks and total.opens_with_backlog:
        frame = frame.iloc[1:]
    return replace(
        total,
        frame=frame,
        triangle=triangle if triangle is not None and triangle.notna().any(axis=None) else None,
        since_previous=tuple(n for n in total.since_previous if not has_blanks or n != total.main),
        remarks=tuple(remarks),
    )
