"""A nowcast in charts: its bars, the delays of the reports, and past nowcasts."""

import numpy as np
import pandas as pd

from epidash.figures.chart import Trace, as_list, bars, count_bars, line, points
from epidash.figures.colours import INK, LATER, NOWCAST, REPORTED, translucent
from epidash.figures.reported import bars_of
from epidash.i18n import _


def nowcast_bars(table: pd.DataFrame, days: int) -> list[Trace]:
    """The `expected` counts with their 95% ranges, behind the counts `reported` so far."""
    if table.empty:
        return []
    name = _("Expected final count (nowcast)")
    expected = count_bars(table.index, table["expected"], name, NOWCAST, days=days, hollow=True)
    expected["marker"]["color"] = translucent(NOWCAST, 0.45)
    so_far = count_bars(table.index, table["reported"], _("Reported so far"), days=days)
    # Counts that are mostly corrected downwards would hide their nowcast.
    is_lower = table["expected"].sum() < table["reported"].sum()
    return [*([so_far, expected] if is_lower else [expected, so_far]), range_lines(table)]


def range_lines(table: pd.DataFrame, colour: str = INK) -> Trace:
    """A vertical line for each row, from `lower_95` to `upper_95`."""
    ends = table[["lower_95", "upper_95"]].assign(gap=np.nan).to_numpy(dtype=float)
    return line(table.index.repeat(3), ends.ravel(), "", colour, width=1.2)


def reported_later(counts: pd.Series) -> list[Trace]:
    """A ring for each count that became known after the day that a chart looks from."""
    known = counts.dropna()
    name = _("Reported later")
    return [points(known.index, known, name, LATER, size=8, hollow=True)] if len(known) else []


def delay_bars(shares: pd.Series) -> list[Trace]:
    """The percentage that each delay adds, and that which is in by then."""
    added = np.diff(shares, prepend=0)
    total = line(shares.index, 100 * shares, _("Reported by then"), NOWCAST)
    return [bars(shares.index, as_list(100 * added), _("Added at this delay"), REPORTED), total]


def past_nowcasts(record: pd.DataFrame, days: int) -> list[Trace]:
    """What was known of each week, its nowcast, and what was reported in the end."""
    return [
        *bars_of(record["known"], _("Reported at the time"), days=days),
        range_lines(record, NOWCAST),
        points(record.index, record["median"], _("Nowcast at the time"), NOWCAST, size=7),
        *reported_later(record["observed"]),
    ]
