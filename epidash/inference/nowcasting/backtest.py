"""How the nowcast would have done at a triangle's own past releases."""

import numpy as np
import pandas as pd

from epidash.errors import InputError, input_error
from epidash.inference.nowcasting.estimate import sample_finals
from epidash.inference.nowcasting.triangle import Triangle, read_triangle
from epidash.inference.ranges import RANGE_LEVELS
from epidash.inference.scores import NOWCAST_LEVELS, weighted_interval_score
from epidash.inference.seeds import generator

_NEARLY_FINAL = 0.95
_SHOWN = ["median", "lower_50", "upper_50", "lower_95", "upper_95"]


def backtest_nowcast(triangle: pd.DataFrame, releases: int = 26, seed: int = 0) -> pd.DataFrame:
    """Repeats the nowcast of the last week at past releases, from what was known at each.

    A week is judged once 95% of it should be in, and against its total after that same delay.

    Args:
        triangle: As for `nowcast`.
        releases: How many past releases to try at most. Of daily ones, every third is taken.
        seed: A whole number, 0 or more. The same seed gives the same table.

    Returns:
        A table with a row for each past nowcast, indexed by the last `date` of its week, or of
        its step if that is longer. It is empty if no nowcast can be judged yet. `known` is the
        week's total as reported then and `observed` its later total. `median`, `lower_50`,
        `upper_50`, `lower_95` and `upper_95` describe the nowcast. `score` is its weighted interval
        score and `reported_score` the error of `known`, both in cases; lower is better.

    Raises:
        InputError: If `nowcast` refuses the triangle.
    """
    if not isinstance(releases, int | np.integer) or releases < 1:
        raise input_error("Give the number of past releases as a whole number, 1 or more.")
    random = generator(seed)
    read, rows = read_triangle(triangle)
    delays = sample_finals(read, random)[2]
    unsettled = np.flatnonzero(np.abs(delays - 1) > 1 - _NEARLY_FINAL)
    # Counts that are nearly complete at once are still judged by their first few revisions.
    horizon = min(max(unsettled.max(initial=0) + 1, 4), delays.size - 1)
    dates = dict(zip(rows.tolist(), rows.index, strict=True))
    origins = [
        release
        for release in read.published.tolist()
        if release in dates and release >= read.cycle - 1 and read.seen[release, -1] >= horizon
    ]
    cut, records = _up_to_delay(read, horizon), {}
    for origin in origins[:: -3 if read.cycle > 1 else -1][:releases][::-1]:
        past, week = cut.up_to(origin), slice(origin + 1 - read.cycle, origin + 1)
        try:
            totals = sample_finals(past, random)[0][-read.cycle :].sum(axis=0)
        except InputError:  # too little was known then, so no nowcast would have been made
            continue
        known, observed = past.latest[week, -1].sum(), cut.totals[week, -1].sum()
        if not np.isnan(observed):
            quantiles = np.quantile(totals, NOWCAST_LEVELS)
            score = weighted_interval_score(quantiles, observed, NOWCAST_LEVELS)
            shown = np.quantile(
                totals, [RANGE_LEVELS[name] for name in _SHOWN], method="inverted_cdf"
            )
            records[dates[origin]] = [known, observed, *shown, score, abs(observed - known)]
    index = pd.Index(list(records), dtype=rows.index.dtype, name="date")
    columns = ["known", "observed", *_SHOWN, "score", "reported_score"]
    return pd.DataFrame(list(records.values()), index, columns, dtype=float)


def _up_to_delay(triangle: Triangle, horizon: int) -> Triangle:
    """The triangle in which a count is final at its first known delay from `horizon` on."""
    later = triangle.totals[:, horizon:]
    totals = triangle.totals[:, : horizon + 1].copy()
    first = np.argmax(~np.isnan(later), axis=1)
    # A date that was first seen long afterwards shows nothing of this delay.
    is_watched = triangle.seen[:, horizon] >= 0
    totals[:, -1] = np.where(is_watched, later[np.arange(len(later)), first], np.nan)
    return Triangle(totals, triangle.step_days, triangle.whole)
