"""The overview, the alarms and the seasons of a file's regions as tables of plain values."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import pandas as pd

from epidash.cases import Regions
from epidash.errors import InputError
from epidash.progress import Progress, no_progress
from epidash.surveillance.detection import AlarmSettings
from epidash.surveillance.overview import Overview, prepared_region
from epidash.surveillance.rows import RegionRow, WeekEstimate
from epidash.surveillance.seasons import Season, check_left_out, season_of_weeks
from epidash.surveillance.series_alarms import alarms_of_many
from epidash.surveillance.weeks import Weeks

_ALARM_COLUMNS = ["count", "expected", "threshold", "alarm", "status", "too_few", "method"]


def overview_table(found: Overview) -> pd.DataFrame:
    """A row for each `region`, and last the total. What cannot be told is blank."""
    reasons = {item.row.region: item.reasons for item in found.attention}
    ranks = {name: rank for rank, name in enumerate(reasons, 1)}
    rows = [
        _cells(row)
        | {
            "attention_rank": ranks.get(row.region),
            "attention": " ".join(reasons.get(row.region, ())),
            "is_total": row is found.total,
            "flags": " ".join(row.flags),
            "notes": " ".join(filter(None, [row.problem, *row.notes])),
        }
        for row in (*found.rows, *filter(None, [found.total]))
    ]
    return _table(rows)


def _cells(row: RegionRow) -> dict[str, Any]:
    trend, alarm, season = row.trend, row.alarm, row.season
    return {
        "region": row.region,
        "last_week": row.last_week,
        "week_before": row.week_before,
        "date": row.date,
        **_estimate("nowcast", row.nowcast),
        "population": row.population,
        "incidence": row.incidence,
        "trend": trend and trend.direction,
        "weekly_change": trend and trend.weekly_change,
        "may_be_chance": trend.growth.may_be_chance if trend and trend.has_direction else None,
        "trend_date": trend and trend.date,
        **_estimate("next_week", row.forecast),
        "season_level": season and season.level,
        "season_began": season and season.began,
        "season_withheld": row.season_withheld,
        "alarm_status": alarm and alarm.status,
        "alarm_date": alarm and alarm.date,
        "alarm_weeks": alarm and row.alarm_weeks,
        "expected": alarm and alarm.expected,
        "threshold": alarm and alarm.threshold,
        "method": alarm and alarm.method,
    }


def _estimate(name: str, week: WeekEstimate | None) -> dict[str, Any]:
    return {
        name: week and week.median,
        f"{name}_lower_95": week and week.lower,
        f"{name}_upper_95": week and week.upper,
    }


def weeks_by_region(
    regions: Regions, names: Sequence[str], progress: Progress = no_progress
) -> Iterator[tuple[str, Weeks | str]]:
    """Each region's weeks, or the reason why it has none."""
    for done, name in enumerate(names):
        progress(done / len(names))
        try:
            yield name, regions.problems.get(name) or Weeks.of(prepared_region(regions, name))
        except InputError as error:
            yield name, str(error)
    progress(1)


def alarm_table(
    weeks: dict[str, Weeks], settings: AlarmSettings, count: int, progress: Progress = no_progress
) -> pd.DataFrame:
    """The last `count` weeks of each `region`, with the chance of a false alarm in each."""
    columns = ["date", *_ALARM_COLUMNS, "false_alarm_chance"]
    rows = [
        {"region": name} | {column: getattr(check, column) for column in columns}
        for name, found in alarms_of_many(weeks, settings, count, progress).items()
        for check in found.checks[-count:]
    ]
    return _table(rows)


def season_table(weeks: dict[str, Weeks], left_out: Collection[str] | None) -> pd.DataFrame:
    """A row for each `region`: its season's level and thresholds, or why these are `withheld`."""
    seasons = {name: season_of_weeks(own, left_out) for name, own in weeks.items()}
    past = {label for season in seasons.values() for label in season.labels[:-1]}
    check_left_out(left_out or (), sorted(past))
    return _table([{"region": name} | _season_cells(season) for name, season in seasons.items()])


def _season_cells(season: Season) -> dict[str, Any]:
    now = season.now
    level = ("season", "date", "value", "complete", "level", "began")
    peak = ("peak_date", "peak_value", "peak_level")
    steps = ("epidemic", "medium", "high", "very_high")
    return {
        **{name: now and getattr(now, name) for name in (*level, *peak)},
        **{name: now and getattr(now.thresholds, name) for name in steps},
        "seasons_used": " ".join(season.used),
        "left_out": " ".join(season.left_out),
        "withheld": season.withheld,
    }


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Whole numbers stay whole beside blanks."""
    return pd.DataFrame(rows).set_index("region").convert_dtypes()
