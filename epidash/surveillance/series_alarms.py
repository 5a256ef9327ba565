"""The alarms of prepared series, in which an incomplete week never gives an all-clear."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from epidash.cases.units import Unit
from epidash.inference.preparation.days import PANDEMIC, Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.progress import Progress, no_progress
from epidash.surveillance.detection import AlarmSettings, Method, detect
from epidash.surveillance.farrington import WEEKS_A_YEAR
from epidash.surveillance.weeks import Weeks

Status = Literal["alarm", "incomplete", "clear", "untested"]
USUAL_SETTINGS = AlarmSettings(left_out=PANDEMIC)
_BATCH = 50  # series that are tested between two reports of progress


@dataclass(frozen=True)
class WeekCheck:
    """One week's count against its expected value and its threshold, in the series' unit."""

    date: Day  # the week's last day
    count: float  # as reported; NaN without a report
    complete: bool
    expected: float  # NaN, like the threshold, where the past is too short
    threshold: float
    method: Method | None
    years: int  # the past years that Farrington's method compared with, else 0
    too_few: bool  # whether there are too few cases for an alarm, even above the threshold
    alarm: bool
    false_alarm_chance: float  # of an alarm in this week if nothing unusual happens
    one_case: float  # the value that stands for one case, which is 1 for counts
    chance_by_nowcast: float | None = None  # that an incomplete week ends above the threshold

    @property
    def status(self) -> Status:
        if self.alarm:
            return "alarm"
        if self.method is None or math.isnan(self.count):
            return "untested"
        return "clear" if self.complete else "incomplete"

    @property
    def is_likely(self) -> bool:
        """Whether there is no alarm yet, but the nowcast expects one."""
        return not self.alarm and (self.chance_by_nowcast or 0) > 0.5

    @property
    def excess(self) -> float:
        """The count less the expected one."""
        return self.count - self.expected

    @property
    def score(self) -> float:
        """The excess in multiples of what the threshold allows. It ranks regions of any size."""
        return self.excess / max(self.threshold - self.expected, self.one_case)


@dataclass(frozen=True)
class SeriesAlarms:
    """A series' last weeks, oldest first."""

    checks: tuple[WeekCheck, ...]
    late: int  # how many of them are still waiting for reports

    @property
    def latest(self) -> WeekCheck:
        """The last week or, if it is incomplete, the newest alarm since the last complete one."""
        alarming = [check for check in self.checks[-self.late - 1 :] if check.alarm]
        return (alarming or self.checks)[-1]

    def table(self) -> pd.DataFrame:
        """The checks' fields, with their `excess` and `status`, by `date`."""
        rows = [vars(c) | {"excess": c.excess, "status": c.status} for c in self.checks]
        return pd.DataFrame(rows).set_index("date")

    @property
    def run(self) -> int:
        """The weeks in a row with an alarm, up to `latest`."""
        earlier = self.checks[self.checks.index(self.latest) :: -1]
        return int(np.cumprod([check.alarm for check in earlier]).sum())


def series_alarms(
    prepared: PreparedSeries, settings: AlarmSettings = USUAL_SETTINGS, weeks: int = WEEKS_A_YEAR
) -> SeriesAlarms:
    """Tests the last `weeks` of a series. Raises an `InputError` if it has no whole week."""
    return alarms_of_many({"": Weeks.of(prepared)}, settings, weeks)[""]


def alarms_of_many(
    series: Mapping[str, Weeks],
    settings: AlarmSettings,
    weeks: int,
    progress: Progress = no_progress,
) -> dict[str, SeriesAlarms]:
    """Tests the last `weeks` of each series, or more if more of them are incomplete.

    Series that end on the same day are tested in one batch, with the same results as alone.
    """
    batches: dict[tuple[Day, Unit], dict[str, Weeks]] = defaultdict(dict)
    for name, one in series.items():
        batches[one.last, one.unit][name] = one
    found: dict[str, SeriesAlarms] = {}
    for (__, unit), batch in batches.items():
        for start in range(0, len(batch), _BATCH):
            part = dict(islice(batch.items(), start, start + _BATCH))
            found |= _test_batch(part, unit, settings, weeks)
            progress(len(found) / len(series))
    return {name: found[name] for name in series}


def latest_alarms(series: Mapping[str, Weeks], settings: AlarmSettings) -> dict[str, SeriesAlarms]:
    """Tests each series only as far back as its `latest` and its `run` need."""
    found: dict[str, SeriesAlarms] = {}
    for weeks in (2, 10, WEEKS_A_YEAR):
        found |= alarms_of_many(series, settings, weeks)
        series = {
            name: own
            for name, own in series.items()
            if found[name].run > found[name].checks.index(found[name].latest)
        }
    return found


def _test_batch(
    batch: Mapping[str, Weeks], unit: Unit, settings: AlarmSettings, weeks: int
) -> dict[str, SeriesAlarms]:
    ends = max((one.ends for one in batch.values()), key=len)
    values = np.full((len(ends), len(batch)), np.nan)
    complete = np.zeros(values.shape, bool)
    for column, one in enumerate(batch.values()):
        values[-len(one.ends) :, column] = one.values
        complete[-len(one.ends) :, column] = one.complete
    most = min(max(weeks, *(one.late + 1 for one in batch.values())), len(ends))
    found = detect(pd.DataFrame(values, ends), complete, settings, unit, most)
    limits, dates = found.limits, list(ends[-most:])
    fields = {
        "count": values[-most:],
        "complete": complete[-most:],
        "expected": limits.expected,
        "threshold": limits.threshold,
        "method": found.method,
        "years": np.nan_to_num(limits.years).astype(int),
        "too_few": found.too_few,
        "alarm": found.alarm,
        "false_alarm_chance": np.nan_to_num(limits.chance),
        "one_case": found.case,
    }
    results = {}
    for column, (name, one) in enumerate(batch.items()):
        own = zip(dates, *(table[:, column].tolist() for table in fields.values()), strict=True)
        rows = [dict(zip(["date", *fields], row, strict=True)) for row in own]
        rows = rows[-min(max(weeks, one.late + 1), len(one.ends)) :]
        if one.final is not None and rows[-1]["method"]:
            least = max(rows[-1]["threshold"], found.least[-1, column])
            rows[-1]["chance_by_nowcast"] = float((one.final > least).mean())
        results[name] = SeriesAlarms(tuple(WeekCheck(**row) for row in rows), one.late)
    return results
