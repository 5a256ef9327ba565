"""The scenario of the mobility tab."""

import datetime as dt
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from epidash.analysis.reproduction import basic_reproduction_number, steady_infected
from epidash.cases.regions import Region
from epidash.cases.regions.daily_mobility import DailyMobility
from epidash.cases.regions.rhineland import bundled_region, downloaded_region
from epidash.dates import WEEK
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.inference.district_fit import Method, ThreeRuns, three_runs
from epidash.models.declaration import Model
from epidash.models.mobility import AUTUMN, COMMUTER_YEARS, FIRST_DAYS, MOBILITY, OUTBREAK_CASES
from epidash.models.registry import get_model
from epidash.models.strata import stratified
from epidash.scenarios.base import Entered
from epidash.scenarios.model import RunScenario
from epidash.simulation.checks import checked_date, checked_number
from epidash.simulation.schedule import day_number
from epidash.simulation.setup import Setup
from epidash.simulation.strata.districts import Districts

DistrictModel = Literal["mobility", "seir", "seir-hospital"]
_OUTBREAK_EXAMPLE = {"parameters": {"beta": 0.3, "gamma": 0.1, "m": 1.0}, "days": 180}
_FIT_DAYS = 28
_WHAT_IFS = ("interventions", "outbreak", "outbreak_cases", "closed", "closed_from", "closed_until")


class MobilityScenario(RunScenario):
    """A model on the study's districts in one of the presets, or on the user's own region."""

    kind: Literal["mobility"] = "mobility"
    model: DistrictModel = "mobility"
    preset: str | None = AUTUMN.key
    """None goes with the user's own `region`."""
    region: Region | None = None
    reports: Literal["bundled", "rki"] = "bundled"
    flows: dict[str, dict[str, Entered]] = Field(default_factory=dict)
    """Edited cells of the commuter matrix, by home and workplace."""
    coupling: str = "visitors"
    days: Entered = float(MOBILITY.days)
    daily_mobility: Literal["constant", "destatis", "own"] = "constant"
    own_mobility: DailyMobility | None = None
    outbreak: str | None = None
    outbreak_cases: Entered = float(OUTBREAK_CASES)
    closed: str | None = None
    closed_from: Entered = None
    closed_until: Entered = None
    method: Method = "precise"
    fit_days: int | None = Field(default=None, ge=7, le=365, title=N_("Days to fit"))
    """So many days before day 0 are compared with the reports. None compares the run's own."""

    @classmethod
    def of_preset(cls, preset: str) -> Self:
        """A period of the study, with the downloaded reports if they are there, or the outbreak."""
        declared, first_day = MOBILITY.preset(preset), FIRST_DAYS.get(preset)
        options = {name: v for name, v in declared.options.items() if name in cls.model_fields}
        return cls(
            preset=preset,
            reports="rki" if first_day and downloaded_region(COMMUTER_YEARS[preset]) else "bundled",
            parameters={**MOBILITY.defaults, **declared.values},
            days=float(declared.days or MOBILITY.days),
            start_date=first_day.isoformat() if first_day else None,
            **options,
        )

    @classmethod
    def of_region(cls, region: Region, *, latest: bool = False) -> Self:
        """From its first usable reports; without any, an outbreak in its largest district.

        With `latest` it starts from its last reports, and is fitted to the weeks before them.
        """
        fields: dict[str, Any] = {"preset": None, "region": region, "coupling": "workplace"}
        if day := region.last_full_day() if latest else region.first_full_day():
            fields |= {"start_date": day.isoformat(), "fit_days": _FIT_DAYS if latest else None}
            return cls(**fields, parameters={**MOBILITY.defaults})
        largest = region.keys[int(region.commuting.population.argmax())]
        return cls.checked(fields | _OUTBREAK_EXAMPLE | {"outbreak": largest})

    @property
    def is_study_period(self) -> bool:
        return self.preset in FIRST_DAYS

    @property
    def has_reports(self) -> bool:
        """Whether there are reported cases to compare the model with."""
        return self.is_study_period or bool(self.region and self.region.reports)

    def declaration(self) -> Model:
        if self.model == MOBILITY.key:
            return MOBILITY
        population = float(self.unedited_region().commuting.population.sum())
        return stratified(get_model(self.model), population, Districts.parameters, True)

    def with_model(self, model: str) -> Self:
        """The same districts under another model, at its defaults but with the same R0 and m."""
        if model == self.model:
            return self
        other = self.checked(dict(self) | {"model": model, "interventions": (), "analyses": {}})
        new, before = other.declaration(), self.setup()
        values, name = {**new.defaults, "m": before.values["m"]}, str(new.transmission)
        r0 = basic_reproduction_number(before.model, before.values) or 0
        matched = values[name] * r0 / (basic_reproduction_number(new, values) or 1)
        values[name] = float(f"{min(matched, new.parameter(name).limits[1]):.4g}")
        return other.model_copy(update={"parameters": values})

    def unedited_region(self) -> Region:
        if (self.preset is None) == (self.region is None):
            raise input_error("A mobility scenario needs either a preset or a region, not both.")
        if self.region:
            return self.region
        year = COMMUTER_YEARS[MOBILITY.preset(str(self.preset)).key]
        return (self.reports == "rki" and downloaded_region(year)) or bundled_region(year)

    @property
    def shows_rki(self) -> bool:
        year = COMMUTER_YEARS.get(str(self.preset), 0)
        return bool(self.is_study_period and self.reports == "rki" and downloaded_region(year))

    def edited_region(self) -> Region:
        region = self.unedited_region()
        changes = [
            (home, work, checked_number(_("A commuter flow"), people, (0, 1e11)))
            for home, row in self.flows.items()
            for work, people in row.items()
            if people is not None
        ]
        return region.with_flows(changes) if changes else region

    def first_day(self) -> dt.date | None:
        given = checked_date(_("The start date"), self.start_date) if self.start_date else None
        fixed = FIRST_DAYS.get(str(self.preset))
        if fixed and given not in (None, fixed):
            raise input_error("A study period has its own start date. Leave the date out.")
        return fixed or given

    def setup(self) -> Setup:
        region, first_day = self.edited_region(), self.first_day()
        options: dict[str, Any] = {"region": region, "coupling": self.coupling}
        options["daily_mobility"] = self.daily_mobility
        if self.daily_mobility == "own":
            if self.own_mobility is None:
                raise input_error("There is no daily mobility series of your own yet. Upload one.")
            options["daily_mobility"] = self.own_mobility
        if self.shows_rki and first_day:
            options["infectious"] = region.weekly_cases(first_day, 0)[0]
        options["outbreak"] = self.outbreak
        if self.outbreak is not None:
            options["outbreak_cases"] = _typed(self.outbreak_cases)
        if self.closed is not None:
            options |= {name: getattr(self, name) for name in _WHAT_IFS if "closed" in name}
        given = {"days": _typed(self.days), "start_date": first_day}
        if self.model == MOBILITY.key:
            return self.prepared(MOBILITY, **given, options=options)
        # The study's model knows how to find the districts' start; beta plays no part in that.
        level = {"m": self.parameters.get("m", 1), "beta": 0}
        study = self.prepared(
            MOBILITY, **given, options=options, parameters=level, interventions=()
        )
        assert isinstance(study.strata, Districts)
        setup = self.prepared(get_model(self.model), **given, preset=None, strata=study.strata)
        return replace(setup, strata=_seeded(study.strata, setup))

    def as_it_happened(self) -> Self:
        """What is compared with the reports: no what-ifs, and a study period as it was studied."""
        fields = type(self).model_fields
        changes: dict[str, Any] = {name: fields[name].default for name in (*_WHAT_IFS, "name")}
        if self.preset and self.is_study_period:
            name = str(self.declaration().transmission)
            reference = self.of_preset(self.preset).with_model(self.model).parameters[name]
            changes |= {
                "parameters": self.parameters | {name: reference},
                **{key: fields[key].default for key in ("days", "seasonality")},
            }
        return self.model_copy(update=changes)

    def compared_periods(self) -> list[Self]:
        """This one as it happened; a study period brings the other along, at its own values."""
        shared = {name: getattr(self, name) for name in ("reports", "coupling", "method")}
        others = [key for key in FIRST_DAYS if self.is_study_period and self.preset != key]
        periods = [
            self.of_preset(key).with_model(self.model).model_copy(update=shared) for key in others
        ]
        return [self.as_it_happened(), *periods]

    def comparison(self) -> ThreeRuns:
        setup, region = self._fitted_days().setup(), self.unedited_region()
        if region.reports is None or setup.start_date is None:
            raise input_error(
                "Fitting {symbol} needs cases by district and a start date.",
                symbol=setup.model.transmission_symbol,
            )
        return three_runs(setup, region.weekly_cases(setup.start_date, setup.days), self.method)

    def _fitted_days(self) -> Self:
        """The same over the `fit_days` before day 0, or as many of them as have reports."""
        if self.fit_days is None or (last := self.first_day()) is None:
            return self
        first = self.unedited_region().first_full_day(last - dt.timedelta(self.fit_days))
        if first is None or first >= last:
            raise input_error(
                "There are no reports in the {days} days before day 0. Fit other days, or start "
                "later.",
                days=self.fit_days,
            )
        # The season's peak counts from day 0, and must stay on its date.
        peak = day_number(_("The seasonal peak"), self.seasonality.peak or 0, last)
        season = self.seasonality.model_copy(update={"peak": peak + (last - first).days})
        period = {"start_date": first.isoformat(), "days": (last - first).days}
        return self.model_copy(update=period | {"seasonality": season})

    def without_uploads(self) -> Self:
        changes: dict[str, Any] = {"own_mobility": None}
        if self.daily_mobility == "own":
            changes["daily_mobility"] = "constant"
        if self.region:
            # District names and dates come from the user's files too.
            changes |= {"region": None, "flows": {}, "outbreak": None, "closed": None}
            changes |= {"fit_days": None}
            changes |= {"preset": AUTUMN.key, "start_date": FIRST_DAYS[AUTUMN.key].isoformat()}
        return self.model_copy(update=changes)


def _seeded(study: Districts, setup: Setup) -> Districts:
    """The study's districts, with their I and R shared out among another model's compartments.

    A seeded outbreak starts where the model's own does. Reported 7-day totals are taken to have
    been steady, so that the exposed and those in hospital are there on day 0 too.
    """
    model, start = setup.model, dict(study.start or {})
    if study.outbreak:
        shares = {c.name: 1.0 for c in get_model(model.key).compartments if c.start == "I0"}
    else:
        shares = {name: size / WEEK for name, size in steady_infected(model, setup.values).items()}
    seeded = {name: np.multiply(start["I"], share) for name, share in shares.items()}
    recovered = next(str(flow.target) for flow in model.flows if "recoveries" in flow.counts)
    return replace(study, start=seeded | ({recovered: start["R"]} if "R" in start else {}))


def _typed(entry: Entered) -> Any:
    """An emptied box must be refused, not taken for the default."""
    return "" if entry is None else entry


KIND = MobilityScenario
