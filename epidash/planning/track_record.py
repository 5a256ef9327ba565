"""How plans without measures would have done on the user's own file."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from epidash.cases.series import CaseSeries, one_day
from epidash.errors import InputError
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries, up_to
from epidash.inference.ranges import ranges
from epidash.planning.baseline import Baseline
from epidash.planning.inputs import FORECAST_DAYS, PlanInputs
from epidash.planning.measures import BEDS
from epidash.planning.result import Plan
from epidash.progress import Progress, no_progress

HORIZONS = (14, 28)
COLUMNS = {
    "beds": "beds",
    "admissions": "new_admissions",
    "icu_beds": "icu_beds",
    "cases": "new_cases",
}
"""What can be checked, the most telling first, with its column in a series."""
_ORIGINS = 12
_OFFSET = 5  # keeps the ratios of a few patients from ruling the error
_FIELDS = ["origin", "horizon", "date", "observed", "no_change", "median", "lower_95", "upper_95"]


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """Past plans beside what followed: the patients on a day, or else the total of a week."""

    quantity: str
    """A key of `Plan.samples`. With "cases", nothing has checked the plan's beds."""
    checks: pd.DataFrame
    """`origin`, `horizon`, `date`, `observed`, `no_change`, `median`, `lower_95` and `upper_95`."""

    @property
    def scores(self) -> pd.DataFrame:
        """By horizon in days: the `checks`, their `relative_error` and the 95% range's `coverage`.

        The error is the mean absolute one of log(count + 5), over that of assuming no change.
        """
        checks = self.checks
        logs = (checks[["observed", "no_change", "median"]].astype(float) + _OFFSET).apply(np.log)
        errors = logs.sub(logs["observed"], axis=0).abs().groupby(checks["horizon"]).mean()
        held = checks["observed"].between(checks["lower_95"], checks["upper_95"])
        return pd.DataFrame(
            {
                "checks": checks.groupby("horizon").size(),
                "relative_error": errors["median"] / errors["no_change"].replace(0, np.nan),
                "coverage": held.groupby(checks["horizon"]).mean(),
            }
        )


def track_record(inputs: PlanInputs, progress: Progress = no_progress) -> TrackRecord | None:
    """Plans from every second week of the last half year. None if the file is too short for any."""
    prepared = inputs.prepared
    rows: list[tuple[object, ...]] = []
    cases, day = prepared.cases, one_day(prepared.daily.index)
    half_year = cases.frame.loc[inputs.last_day - 14 * _ORIGINS * day :]
    quantity = next(
        (name for name, key in COLUMNS.items() if key in half_year and half_year[key].sum() > 0),
        "cases",
    )
    for number in range(_ORIGINS):
        progress(number / _ORIGINS)
        with suppress(InputError):
            origin = prepared.settled.index[-1] - 14 * (_ORIGINS - number) * day
            then = PreparedSeries(cases=up_to(cases, origin), peers=prepared.peers)
            past = replace(
                inputs, prepared=then, patients=None, icu_patients=None, earlier_count=None
            )
            plan = Baseline.of(past, FORECAST_DAYS).plan()
            rows += checks_of(plan, cases, quantity, prepared.settled.index[-1])
    if not rows:
        return None
    is_admissions = quantity == "cases" and inputs.follows_admissions
    return record_of("admissions" if is_admissions else quantity, rows)


def record_of(quantity: str, rows: list[tuple[object, ...]]) -> TrackRecord:
    return TrackRecord(quantity, pd.DataFrame(rows, columns=_FIELDS))


def checks_of(
    plan: Plan, cases: CaseSeries, quantity: str, last: Day
) -> Iterator[tuple[object, ...]]:
    """The rows of `TrackRecord.checks` for one plan, from the counts in `cases` up to `last`."""
    known, paths = cases.daily(COLUMNS[quantity]).loc[:last], plan.samples[quantity]
    day = one_day(known.index)
    if quantity not in BEDS:
        known, paths = known.rolling(7).sum(), paths.rolling(7).sum()
    known = known.dropna()
    before = known.loc[plan.last_day - 6 * day : plan.last_day]
    for horizon in HORIZONS:
        # A weekly head count need not fall on the day itself.
        end = plan.last_day + horizon * day
        after = known.loc[end - (6 if quantity in BEDS else 0) * day : end]
        if len(before) and len(after):
            found = ranges(paths.loc[after.index[-1:]]).iloc[0]
            counts = (after.iloc[-1], before.iloc[-1], *found[_FIELDS[-3:]])
            yield (plan.last_day, horizon, after.index[-1], *counts)
