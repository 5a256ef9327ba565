"""The costly part of a plan, which is the same for all measures: the paths if nothing changes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from epidash.cases.series import days_from
from epidash.dates import When
from epidash.i18n import _
from epidash.inference.forecasting.draws import PATHS, gamma_factors, single
from epidash.inference.forecasting.ensemble import Forecast, as_samples, forecast_prepared
from epidash.inference.forecasting.history import History
from epidash.models.hospital import SYMPTOMATIC_SHARE
from epidash.planning.assumptions import ASSUMPTIONS, Assumption, Assumptions
from epidash.planning.calibration import Calibration, Hospital
from epidash.planning.course import expected_cases
from epidash.planning.groups import Groups, plan_groups, steady_mix
from epidash.planning.hospital import Chance
from epidash.planning.inputs import DEFAULT_DAYS, FORECAST_DAYS, MOST_DAYS, PlanInputs
from epidash.planning.measures import Measure, checked_capacity, timetable
from epidash.planning.result import QUANTITIES, Plan
from epidash.planning.susceptible import past_seasons, susceptible
from epidash.planning.transmission import Changes, Transmission, carried_on
from epidash.simulation.ages.risks import RISK_PRESETS
from epidash.simulation.checks import checked_count

_WEIGHTS_OF = {"admissions": 1, "beds": 1, "icu_beds": 2, "deaths": 3}
_LARGEST_NOISE = 0.3


@dataclass(frozen=True, eq=False, kw_only=True)
class Baseline:
    """A series' paths if nothing changes, from which `plan` quickly gives those with measures."""

    inputs: PlanInputs
    days: int
    forecast: Forecast
    groups: Groups
    transmission: Transmission
    hospital: Hospital
    assumed: dict[str, Assumption]
    reporting: np.ndarray  # days x paths: the factors of weekdays and noise on the later reports
    chance: Chance  # of the reports
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, inputs: PlanInputs, days: int = DEFAULT_DAYS) -> Self:
        days = checked_count(_("Days ahead"), days, (1, MOST_DAYS))
        forecast = forecast_prepared(inputs.prepared, FORECAST_DAYS, inputs.seed)
        state, drawn = History.of(inputs.prepared, None).state, max(days, FORECAST_DAYS)
        past = state.filled[len(state.filled) % 7 :]
        assumed, groups = Assumptions(inputs.assumptions, inputs.seed), plan_groups(inputs)
        expected, seasons = expected_cases(past, forecast.samples.to_numpy()), past_seasons(inputs)

        risk = assumed.between("severity", inputs.ranges.admitted)
        if inputs.ranges.risks:
            risk = risk * SYMPTOMATIC_SHARE * float(steady_mix(groups.ages) @ groups.risks[0])
        earlier = max(seasons.so_far - past.sum(), 0) if seasons else 0.0
        cases = (earlier + past.sum(), expected[-FORECAST_DAYS:].sum(axis=0))
        people = susceptible(inputs, assumed, seasons, cases, risk)
        spread, before = Transmission.following(
            expected, groups, people.reach, earlier, inputs, assumed
        )
        spread = carried_on(spread, before, drawn, inputs, assumed, seasons)

        today = spread.weights @ spread.infected[-1]
        usual = _usual_risk(inputs, assumed, risk / people.share_reported)
        hospital = Calibration(inputs, assumed, past, drawn).hospital(usual, today[0] / today[1:])
        weekdays = state.repaired.weekday(len(state.filled) + np.arange(drawn))[:, None]
        noise = gamma_factors(
            np.minimum(state.noise, _LARGEST_NOISE), assumed.normal("noise", drawn)
        )
        return cls(
            inputs=inputs,
            days=days,
            forecast=forecast,
            groups=groups,
            transmission=spread,
            hospital=hospital,
            assumed=assumed.made,
            reporting=single(weekdays * noise),
            chance=Chance.of(assumed.normal("reports", drawn)),
            warnings=(
                *inputs.warnings(),
                *people.warnings,
                *hospital.warnings,
                *_warnings(inputs, assumed, hospital),
            ),
        )

    def plan(
        self,
        capacity: Any = None,
        measures: Sequence[Measure] = (),
        planned_since: When | None = None,
    ) -> Plan:
        """The plan with these beds and measures. The arguments are those of `epidash.plan`."""
        inputs, beds, index = self.inputs, checked_capacity(capacity), self._index
        table = timetable(
            measures,
            self.groups.ages,
            inputs.last_day,
            self.days,
            has_population=bool(inputs.population),
            planned_since=planned_since,
        )
        unchanged = Plan(
            samples=self._unchanged,
            capacity=pd.DataFrame(beds, index),
            last_day=inputs.last_day,
            patients=self.hospital.patients,
            learnt_from=self.hospital.learnt_from,
            warnings=(*_already_short(self.hospital, beds), *self.warnings),
            notes=(*self.forecast.notes, *self.groups.notes),
            assumed=tuple(self.assumed.values()),
        )
        if not measures:
            return unchanged
        samples, delay = unchanged.samples, self.assumed["report_delay"]
        if table.spans or table.campaigns:
            changes = table.changes(len(self.reporting), (delay.low, delay.high))
            samples = self._samples(self.transmission.run(changes))
        return replace(
            unchanged,
            samples=samples,
            capacity=pd.DataFrame(table.capacity(beds, self.days), index),
            warnings=(*table.warnings, *unchanged.warnings),
            notes=(*table.notes, *unchanged.notes),
            reference=unchanged,
        )

    @cached_property
    def _index(self) -> pd.Index:
        return days_from(self.inputs.last_day, self.days + 1)[1:]

    @cached_property
    def _expected(self) -> np.ndarray:
        return self.transmission.run(Changes())

    @cached_property
    def _unchanged(self) -> dict[str, pd.DataFrame]:
        return self._samples(self._expected)

    def _samples(self, expected: np.ndarray) -> dict[str, pd.DataFrame]:
        paths = {"cases": self._reports(expected[0])}
        for name, outcome in self.hospital.outcomes.items():
            paths[name] = outcome.counts(expected[_WEIGHTS_OF[name]])
        if self.inputs.follows_admissions:
            # A vaccine lowers admissions by more than it does infections.
            scale = self._expected[0] / (self._expected[1] + 1e-30)
            paths["cases"] = paths["admissions"] = self._reports(expected[1] * scale)
        if self.hospital.patients.keys() == {"icu_beds"}:
            paths["beds"] = np.maximum(paths["beds"], paths["icu_beds"])
        paths["icu_beds"] = np.minimum(paths["icu_beds"], paths["beds"])
        return {name: as_samples(paths[name][: self.days], self._index) for name in QUANTITIES}

    def _reports(self, expected: np.ndarray) -> np.ndarray:
        """The forecast's own paths, changed as the expected cases are, and then drawn counts."""
        reports, first = self.chance.counts(expected * self.reporting), slice(FORECAST_DAYS)
        ratio = (expected[first] + 1e-30) / (self._expected[0, first] + 1e-30)
        # Rounding at random keeps small counts' mean.
        rounding = 0.01 + 0.98 * self.chance.level[first] / self.chance.level[first].max()
        reports[first] = self.forecast.samples.to_numpy() * ratio.astype(float).round(5) + rounding
        return reports


def _already_short(hospital: Hospital, beds: dict[str, int]) -> Iterator[str]:
    if any(count > beds.get(name, np.inf) for name, count in hospital.patients.items()):
        yield _("There are already more patients than the beds that you entered.")


def _usual_risk(inputs: PlanInputs, assumed: Assumptions, values: np.ndarray) -> np.ndarray:
    """The admissions for each reported case, before the file is heard."""
    if inputs.follows_admissions:
        return np.ones(PATHS, np.float32)
    if not inputs.ranges.risks:
        source = _("Our own wide assumption for each infection, divided by the share reported.")
        return assumed.derive("admission_risk", values, "assumed", source)
    source = _(
        "Our own wide factor on the published risks by age, divided by the share reported. {source}"
    ).format(source=_(RISK_PRESETS[inputs.ranges.risks].source))
    return assumed.derive("admission_risk", values, "published", source)


def _warnings(inputs: PlanInputs, assumed: Assumptions, hospital: Hospital) -> Iterator[str]:
    is_known = inputs.follows_admissions or "admission_risk" in assumed.own
    if not (is_known or {"admissions", "beds"} & set(hospital.learnt_from)):
        yield _(
            "No count of patients or admissions checks the plan, so its beds rest on assumptions "
            "and may be several times too high or too low. Enter today's patients."
        )
    for key in assumed.own.keys() - assumed.made.keys():
        yield _("Your entry for “{name}” has no use with this data, and was left out.").format(
            name=_(ASSUMPTIONS[key].label)
        )
