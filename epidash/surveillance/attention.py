"""Which regions need attention this week, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from epidash.inference.preparation.days import days_between
from epidash.surveillance.rows import RegionRow

Reason = Literal["alarm", "likely_alarm", "first_cases", "season_high", "season_began", "rising"]
"""From the most to the least urgent."""
FALSE_RISES = 0.05
"""The share of the regions named as rising that may be chance."""
_NEW_SEASON_DAYS = 14


@dataclass(frozen=True)
class Attention:
    """A region that needs attention, with all its reasons, the most urgent first."""

    row: RegionRow
    reasons: tuple[Reason, ...]


def needing_attention(rows: Sequence[RegionRow]) -> tuple[Attention, ...]:
    """Ranks by the most urgent reason, and then by how far a region has gone in it.

    Alarms that may be seasonal come after the others.
    """
    rising = _rising_beyond_chance(rows)
    found = [Attention(row, reasons_of(row, row.region in rising)) for row in rows]
    return tuple(sorted((item for item in found if item.reasons), key=_rank))


def reasons_of(row: RegionRow, is_rising: bool = False) -> tuple[Reason, ...]:
    """Why a row needs attention. Whether it `is_rising` beyond chance depends on the others."""
    alarm, season = row.alarm, row.season
    holds: dict[Reason, object] = {
        "alarm": alarm and alarm.alarm,
        "likely_alarm": alarm and alarm.is_likely,
        "first_cases": "first_cases" in row.flags,
        "season_high": season and season.level in ("high", "very_high"),
        "season_began": season
        and season.level != "baseline"
        and season.began is not None
        and days_between(season.began, season.date) < _NEW_SEASON_DAYS,
        "rising": is_rising and "rebound" not in row.flags,
    }
    return tuple(reason for reason in holds if holds[reason])


def _rank(item: Attention) -> tuple[int, bool, float]:
    row, reason = item.row, item.reasons[0]
    size = 0.0
    if row.alarm and reason in ("alarm", "likely_alarm"):
        size = row.alarm.score
    elif row.season and reason in ("season_high", "season_began"):
        size = row.season.value / row.season.thresholds.high
    elif row.trend and reason == "rising":
        size = row.trend.growth.lower
    return get_args(Reason).index(reason), "seasonal" in row.flags, -size


def _rising_beyond_chance(rows: Sequence[RegionRow]) -> set[str]:
    """Among many steady regions some rise by chance, which Benjamini and Hochberg allow for."""
    trends = {row.region: row.trend for row in rows if row.trend}
    tested = [trend for trend in trends.values() if trend.direction not in ("none", "unclear")]
    chances = np.sort([trend.chance_of_such_a_rise for trend in tested])
    passed = chances[chances <= FALSE_RISES * np.arange(1, len(tested) + 1) / max(len(tested), 1)]
    return {
        region
        for region, trend in trends.items()
        if trend.direction == "rising"
        and not trend.growth.may_be_chance
        and trend.chance_of_such_a_rise <= passed.max(initial=-1)
    }
