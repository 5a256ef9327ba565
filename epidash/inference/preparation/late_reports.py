"""The nowcast of a case series, from its triangle or else from the delay that the user states."""

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.spans import Spans
from epidash.errors import InputError
from epidash.i18n import _, format_number
from epidash.inference.nowcasting.estimate import Nowcast, TooEarlyError, nowcast
from epidash.inference.nowcasting.stated import delay_curves, sample_stated

_UNSEEN_DAYS = 56


def nowcast_series(cases: CaseSeries, spans: Spans) -> Nowcast | None:
    """Nowcasts the series' `spans`. None means that it has no basis.

    Late reports do not lower a level, and longer periods than weeks are not followed. A
    `TooEarlyError` passes, unless a stated delay can stand in.
    """
    if cases.form == "level" or cases.step_days not in (1, 7) or not spans:
        return None
    if cases.triangle is not None:
        try:
            return nowcast(_with_unseen_delays(cases.triangle, cases.step_days))
        except InputError as error:  # such as a single version, which shows no delay
            if isinstance(error, TooEarlyError) and not cases.usual_delay:
                raise
    if not cases.usual_delay:
        return None
    return _from_stated(cases.usual_delay, cases.step_days, spans, cases.frame.index[spans.rows])


def _with_unseen_delays(triangle: pd.DataFrame, step: int) -> pd.DataFrame:
    """Adds blank delays to a triangle that ends only because its dates are no older."""
    dates, width = triangle.shape
    if width < dates:
        return triangle
    return triangle.reindex(columns=range(max(width, _UNSEEN_DAYS // step)))


def _from_stated(usual_delay: float, step: int, spans: Spans, dates: pd.Index) -> Nowcast:
    """A report that covers several steps is spread over them, and gets what is added to each."""
    # Steps are counted so that the last one ends with the last report.
    starts, ends = np.array([spans.starts, spans.ends]) + (-spans.ends[-1] - 1) % step
    first, last = np.minimum(starts + step - 1, ends) // step, ends // step
    counts, values = np.full(last[-1] + 1, np.nan), spans.values
    for start, end, value in zip(first.tolist(), last.tolist(), values.tolist(), strict=True):
        counts[start : end + 1] = value / (end + 1 - start)
    curves = delay_curves(usual_delay, step)
    added, delays = sample_stated(counts, curves, 7 // step, np.random.default_rng(0))

    settled = counts.size - len(added)
    is_recent = last >= settled
    running = np.pad(added.cumsum(axis=0), [(1, 0), (0, 0)])
    added = running[last[is_recent] + 1 - settled] - running[(first[is_recent] - settled).clip(0)]
    note = _(
        "The nowcast assumes that half of the cases are reported within about {days} days, as "
        "stated, and that the file was made right after its last date. Dates of report would "
        "make it surer."
    ).format(days=format_number(usual_delay))
    return Nowcast(
        reported=pd.Series(values, dates),
        shares=pd.Series(np.append(delays, 1)[(last[-1] - last).clip(max=delays.size)], dates),
        delays=pd.Series(delays).rename_axis("delay"),
        notes=(note,),
        recent=pd.DataFrame(values[is_recent, None] + added, dates[is_recent]),
    )
