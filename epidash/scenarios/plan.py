"""The scenario of the Plan tab: a series, the user's beds, and what she might do."""

import datetime as dt
from collections import OrderedDict
from dataclasses import replace
from hashlib import sha256
from threading import Lock
from typing import Any, Literal, Self

import pandas as pd
from pydantic import Field

from epidash.cases import RegionsData, find_example
from epidash.i18n import N_, _, current_language
from epidash.inference.preparation.days import Day
from epidash.models.diseases import own_interval
from epidash.planning.assumptions import checked_ranges
from epidash.planning.baseline import Baseline
from epidash.planning.goal import PlanGoal, weakest_measure
from epidash.planning.inputs import (
    DEFAULT_COUNTRY,
    DEFAULT_DAYS,
    EarlierCount,
    PlanInputs,
    checked_patients,
    stale_warning,
)
from epidash.planning.measures import ALL_CONTACTS, ExtraBeds, Measure, plan_day, plan_measure
from epidash.planning.result import Plan
from epidash.scenarios.ages import CampaignEntry, MeasureEntry, refusing_blanks
from epidash.scenarios.base import Entered, EnteredInteger, Part
from epidash.scenarios.data import example_data
from epidash.scenarios.series import SeriesScenario

MOST_MEASURES = 20
_EXAMPLE_BEDS, _EXAMPLE_PATIENTS = 600, 200
_KEPT_BASELINES = 3  # each takes about 50 MB
_baselines: OrderedDict[bytes, Baseline] = OrderedDict()
_lock = Lock()
_CHOICES = {
    "name",
    "beds",
    "icu_beds",
    "measures",
    "campaigns",
    "extra_beds",
    "planned_since",
    "goal",
}
"""The fields that a baseline does not depend on."""


class ExtraBedsEntry(Part):
    """The arguments of `ExtraBeds`."""

    name: str = Field(default="", max_length=200, title=N_("Name"))
    start: Entered
    end: Entered = None
    beds: EnteredInteger = 0
    icu_beds: EnteredInteger = 0


class EarlierCountEntry(Part):
    """The patients that were entered for an earlier last report, and that report's day."""

    day: str | int
    patients: EnteredInteger = None
    icu_patients: EnteredInteger = None

    def before(self, last_day: Day) -> EarlierCount:
        return EarlierCount(
            days_ago=-1 - plan_day(_("Patients in hospital today"), self.day, last_day),
            **checked_patients(_given(self.patients), _given(self.icu_patients)),
        )


class GoalEntry(Part):
    """The arguments of `weakest_measure`, and whether the report has its answer."""

    kind: str = ALL_CONTACTS
    ages: str | None = Field(default=None, max_length=40, title=N_("Ages"))
    start: Entered = None
    until: Entered = None
    level: Entered = 0.1
    in_report: bool = False


class PlanScenario(SeriesScenario):
    kind: Literal["plan"] = "plan"
    beds: EnteredInteger = None
    """All beds for this disease, intensive care included."""
    icu_beds: EnteredInteger = None
    patients: EnteredInteger = None
    """Those in hospital on the day of the last report. A newer file needs a new count."""
    icu_patients: EnteredInteger = None
    earlier_count: EarlierCountEntry | None = None
    """Used for up to three weeks, until there is a newer count."""
    days: EnteredInteger = DEFAULT_DAYS
    country: str = Field(default=DEFAULT_COUNTRY, max_length=80, title=N_("Country"))
    by_age: RegionsData | None = None
    """The series' cases by age group."""
    assumptions: dict[str, tuple[Entered, Entered]] = Field(default_factory=dict)
    """The user's own lowest and highest values, by the keys of `ASSUMPTIONS`."""
    measures: tuple[MeasureEntry, ...] = Field(default=(), max_length=MOST_MEASURES)
    """Their kinds are those of `PLAN_MEASURES`."""
    campaigns: tuple[CampaignEntry, ...] = ()
    extra_beds: tuple[ExtraBedsEntry, ...] = Field(default=(), max_length=MOST_MEASURES)
    planned_since: Entered = None
    """The last report's day before a newer file came. What has begun since then is in force."""
    goal: GoalEntry | None = None

    @classmethod
    def example(cls) -> Self:
        """Its beds and patients are made up, and the views say so."""
        day = find_example("influenza").last_day
        assert day
        limit = MeasureEntry(kind="limit-contacts", start=str(day + dt.timedelta(1)), strength=0.3)
        return cls(
            **example_data("influenza"),
            beds=_EXAMPLE_BEDS,
            patients=_EXAMPLE_PATIENTS,
            last_day=day,
            days=84,
            measures=(limit,),
        )

    def has_example_beds(self) -> bool:
        is_kept = self.beds == _EXAMPLE_BEDS or self.patients == _EXAMPLE_PATIENTS
        return is_kept and self.has_bundled_data()

    def inputs(self) -> PlanInputs:
        prepared, earlier = self.prepared(), self.earlier_count
        return PlanInputs(
            prepared=prepared,
            earlier_count=earlier.before(prepared.daily.index[-1]) if earlier else None,
            own_interval=own_interval(self.si_mean, self.si_sd),
            **checked_patients(_given(self.patients), _given(self.icu_patients)),
            assumptions=checked_ranges(self.assumptions),
            by_age=_counts_by_age(self.by_age) if self.by_age else None,
            country=self.country,
            seed=self.seed,
        )

    def baseline(self) -> Baseline:
        """The costly part. The last few are kept, so that other measures and beds cost little."""
        key = sha256(
            (current_language() + self.model_dump_json(exclude=_CHOICES)).encode()
        ).digest()
        with _lock:
            found = _baselines.pop(key, None)
        days: Any = self.days
        found = found or Baseline.of(self.inputs(), days)
        with _lock:
            _baselines[key] = found
            while len(_baselines) > _KEPT_BASELINES:
                _baselines.popitem(last=False)
        return found

    def capacity(self) -> dict[str, Any]:
        return {"beds": _given(self.beds), "icu_beds": _given(self.icu_beds)}

    def all_measures(self) -> list[Measure]:
        return [
            *(plan_measure(**refusing_blanks(item, "start", "strength")) for item in self.measures),
            *(item.to_campaign() for item in self.campaigns),
            *(ExtraBeds(**refusing_blanks(item, "start")) for item in self.extra_beds),
        ]

    def plan(self, measures: list[Measure] | None = None) -> Plan:
        """The plan with all the scenario's measures, or with these in their place."""
        chosen = self.all_measures() if measures is None else measures
        plan = self.baseline().plan(self.capacity(), chosen, self.planned_since)
        stale = stale_warning(plan.last_day, dt.date.today())
        return replace(plan, warnings=(*stale, *plan.warnings))

    def sought_goal(self) -> PlanGoal:
        """The weakest measure that meets `goal` on top of the scenario's own."""
        return weakest_measure(
            self.baseline(),
            self.capacity(),
            **(self.goal or GoalEntry()).model_dump(exclude={"in_report"}),
            measures=self.all_measures(),
            planned_since=self.planned_since,
        )

    def check(self) -> None:
        self.plan()

    def without_uploads(self) -> Self:
        if self.has_bundled_data():
            return self.model_copy(update={"by_age": None})
        # Her beds, patients and dates mean nothing beside the example's cases.
        return self.example().model_copy(update={"name": self.name, "regions": None})


def entered_day(day: Day) -> str | int:
    """A day as a scenario's measures hold it: an ISO date, or a day number."""
    return day.date().isoformat() if isinstance(day, dt.datetime) else int(day)


def _counts_by_age(saved: RegionsData) -> pd.DataFrame:
    """The groups' weekly cases. Rates say nothing of a group's share, so they are left out."""
    groups = saved.to_regions()
    counted = [name for name, own in groups.series.items() if own.is_count and not own.per]
    return groups.weekly[counted]


def _given(value: EnteredInteger) -> EnteredInteger:
    return None if value == "" else value


KIND = PlanScenario
