"""Runs the seasonal member on many series, together wherever they share their peers and weeks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epidash.inference.forecasting.history import History
from epidash.inference.forecasting.seasonal.pool import Pool, pool_of
from epidash.inference.forecasting.seasonal.projection import SeasonalProjection, project_seasons
from epidash.inference.forecasting.seasonal.weeks import WeeklySeries

_BATCH = 64  # series; larger arrays fall out of the processor's cache


def seasonal_member(histories: Sequence[History]) -> list[SeasonalProjection | None]:
    """Each series' projection from its last usable day; None if that ends no known week."""
    groups, own_tables = defaultdict(list), dict[tuple, WeeklySeries]()
    for history in sorted(histories, key=lambda history: -history.today):
        if history.weeks.size and history.weeks[-1] >= 0:
            weekday = (history.today - history.silent_days) % 7
            # What sparse parts teach suits their smooth total worse than its own past does.
            peers = None if history.is_total else history.peers
            table = peers or _own_table(history, own_tables)
            groups[table, weekday, history.open_days, history.revised, history.form].append(history)
    pools = {table: pool_of(table) for table in {key[0] for key in groups}}
    found: dict[History, SeasonalProjection] = {}
    for (table, *_shared), group in groups.items():
        for start in range(0, len(group), _BATCH):
            batch = group[start : start + _BATCH]
            found |= zip(batch, _project(batch, pools[table]), strict=True)
    return [found.get(history) for history in histories]


def _own_table(history: History, tables: dict[tuple, WeeklySeries]) -> WeeklySeries:
    """The series as its own only peer, or a later edition among `tables` that only adds weeks.

    A pool knows what it had learnt by each week, so a backtest needs to fit only the latest.
    """
    own = history.as_table()
    later = tables.setdefault((own.last_day - 7 * len(own.values), own.dated, own.whole), own)
    is_same = np.array_equal(later.values[: len(own.values)], own.values, equal_nan=True)
    return later if is_same else own


def _project(histories: list[History], pool: Pool) -> list[SeasonalProjection]:
    first = histories[0]
    ends = np.array([history.today - history.silent_days for history in histories])
    later = (ends.max() - ends) // 7
    count = max(history.weeks.size + weeks for history, weeks in zip(histories, later, strict=True))
    own, reported = np.full((2, count, len(histories)), np.nan)
    ahead_of_pool = int(ends[0] - pool.first_day) % 7
    for column, (history, end) in enumerate(zip(histories, ends, strict=True)):
        stop = count - later[column]
        own[stop - history.weeks.size : stop, column] = history.weeks
        weeks = history.reported_weeks(end - ahead_of_pool)
        reported[stop - weeks.size : stop, column] = weeks
    series = WeeklySeries(own, int(ends.max()), first.dated, first.form == "count")
    if first.revised:
        # A backtest has only the peers' final counts, so their last weeks would give it the future.
        pool = replace(pool, regions=replace(pool.regions, trust=0 * pool.regions.trust))
    return project_seasons(series, replace(series, values=reported), pool, first.open_days)
