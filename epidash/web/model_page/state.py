"""The state of the tabs that simulate a model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from epidash.errors import InputError
from epidash.models.declaration import Model
from epidash.scenarios.ages import AgesEntry
from epidash.scenarios.base import Entered
from epidash.scenarios.model import ModelScenario, declaration_of
from epidash.simulation.ages.groups import AgeGroups
from epidash.web.state import OWN, AnyScenario, Json, PageState, Path

_SHORTEST_MEASURE = 14


class SimulationState(PageState[AnyScenario]):
    """What the editor of interventions and the panels need, with or without districts."""

    model: str
    definition: str | None = None
    preset: str | None = None
    parameters: dict[str, Entered] = {}
    days: Entered = None
    start_date: str | None = None
    interventions: list[Json] = []
    analyses: dict[str, Json] = {}

    def declaration(self) -> Model:
        return declaration_of(self.model, self.definition)

    def as_run(self) -> tuple[Model, Mapping[str, Any]]:
        """The model and its values, with what age groups and campaigns add and take away."""
        return self.declaration(), self.parameters

    def run_model(self) -> Model:
        return self.as_run()[0]

    def first_free_day(self) -> int | None:
        """The first day after the data that the run was fitted to, if there is any."""
        return None

    def new_period(self) -> Json:
        """The `start` and `end` that a new measure gets: within the run, but after any data."""
        days = self.days if isinstance(self.days, int | float) else self.declaration().days
        if (start := self.first_free_day()) is None:
            return {"start": round(days / 5), "end": round(days / 2)}
        return {"start": start, "end": start + max(round((days - start) / 2), _SHORTEST_MEASURE)}

    def with_entry(self, field: str, entry: Json) -> dict[Path, Any]:
        """The changes that add an entry to a list, and lengthen a run that would end before it."""
        changes: dict[Path, Any] = {field: [*getattr(self, field), entry]}
        if isinstance(self.days, int | float) and self.days <= entry["start"]:
            changes["days"] = entry["start"] + 2 * _SHORTEST_MEASURE
        return changes


class ModelState(SimulationState[ModelScenario]):
    options: Json = {}
    uploads: Json = {}
    observed: Json | None = None
    fitted: Json | None = None
    kept: list[Json] = []
    ages: Json | None = None
    age_reports: Json | None = None
    measures: list[Json] = []
    campaigns: list[Json] = []

    @classmethod
    def inputs_of(cls, scenario: ModelScenario) -> Json:
        """With every value spelt out, since a file may leave some to the defaults."""
        setup = scenario.setup()
        # Of what ages and campaigns add, only a level of contacts that a file sets gets a slider.
        levels = [name for name in scenario.parameters if name.startswith("contacts_")]
        entered = {*scenario.declaration().defaults, *levels}
        values: Json = {name: value for name, value in setup.values.items() if name in entered}
        values |= dict.fromkeys(setup.unknown_beds)
        if scenario.ages:
            # What the groups replace is kept for when they are switched off.
            plain = ModelScenario.starting_from(
                scenario.model, scenario.preset, definition=scenario.definition
            )
            replaced = {*setup.model.profiles, *plain.parameters.keys() - setup.values.keys()}
            values |= {k: scenario.parameters.get(k, plain.parameters[k]) for k in replaced}
            solver, options = scenario.solver or plain.solver, plain.options | scenario.options
        else:
            solver, options = setup.solver, dict(setup.options)
        return super().inputs_of(scenario) | {
            "parameters": values,
            "days": setup.days,
            "solver": solver,
            "options": {key: v for key, v in options.items() if key not in scenario.uploads},
        }

    def scenario(self, **changes: Any) -> ModelScenario:
        # A file may leave the length to the default, but an emptied box must be refused.
        return super().scenario(**{"days": "" if self.days is None else self.days} | changes)

    def run_alone(self) -> ModelScenario:
        """The scenario without what leaves its run as it is, so that the run can be remembered."""
        return self.scenario(analyses={}, name="", kept=(), age_reports=None)

    def as_run(self) -> tuple[Model, Mapping[str, Any]]:
        """While a value is mistyped, this is the model as it is declared."""
        if self.ages or self.campaigns:
            with suppress(InputError):
                setup = self.run_alone().setup()
                return setup.model, setup.values
        return super().as_run()

    def first_free_day(self) -> int | None:
        fields = {
            name: getattr(self, name) for name in ("model", "start_date", "observed", "fitted")
        }
        with suppress(InputError):
            last = ModelScenario.checked(fields).last_data_day()
            return None if last is None else max(last + 1, 0)
        return None

    def age_groups(self, **changes: Any) -> AgeGroups:
        """The checked groups, with some fields of `ages` replaced."""
        return AgesEntry.checked((self.ages or {}) | changes).groups(self.declaration())

    @property
    def own_ages(self) -> Json:
        """The uploaded "population" and "contacts", as far as there are any."""
        own = (self.ages or {}).get("own") or {}
        return {name: table for name, table in own.items() if table}

    def set_by_age(self) -> set[str]:
        """The parameters whose values are in the table by age. It is known despite any typo."""
        if not self.ages:
            return set()
        names = set(self.ages.get("by_age", {}))
        with suppress(InputError):
            names |= set(AgesEntry(risks=self.ages.get("risks")).groups(self.declaration()).by_age)
        return names

    @property
    def choice(self) -> str:
        return self.model if self.definition is None else OWN

    def is_shared(self, name: str) -> bool:
        return name == "kept"
