"""What becomes of a page's inputs when age groups are switched on or off."""

from collections.abc import Callable
from typing import Any

from epidash.cases.diseases import COVID
from epidash.i18n import current_language
from epidash.models.declaration import Model
from epidash.models.hospital import SEIR_HOSPITAL, SEIR_ICU
from epidash.models.strata import can_differ, population_parameter
from epidash.scenarios.ages import AgesEntry
from epidash.web.model_page.state import ModelState
from epidash.web.state import Json

_NEEDS_AGES: dict[str, Callable[[Json, Model], Any]] = {
    "measures": lambda entry, model: True,
    "campaigns": lambda entry, model: entry.get("order"),
    "interventions": lambda entry, model: (
        entry["parameter"].startswith("contacts_") and entry["parameter"] not in model.defaults
    ),
}


def can_have_ages(model: Model) -> bool:
    return not model.has_delays


def with_ages(state: ModelState) -> ModelState:
    """Brings back what was set aside. New groups have the model's people, whom its beds suit."""
    aside = dict(state.view.without_ages)
    waiting = aside.pop(state.choice, {})
    first = AgesEntry(
        country="UKR" if current_language() == "uk" else "DEU",
        population=_people(state),
        risks=_usual_risks(state),
    )
    lists = {name: [*getattr(state, name), *waiting.get(name, [])] for name in _NEEDS_AGES}
    ages = waiting.get("ages") or first.model_dump()
    return state.changed(ages=ages, **lists).with_view(without_ages=aside)


def without_ages(state: ModelState) -> ModelState:
    """Sets aside the groups and all that needs them. A campaign for the old is not one for all."""
    model, waiting, left = state.declaration(), Json(ages=state.ages), Json(ages=None)
    for name, needs_ages in _NEEDS_AGES.items():
        waiting[name] = [entry for entry in getattr(state, name) if needs_ages(entry, model)]
        left[name] = [entry for entry in getattr(state, name) if not needs_ages(entry, model)]
    aside = state.view.without_ages | {state.choice: waiting}
    return state.changed(**left).with_view(without_ages=aside, undo={})


def set_aside_count(state: ModelState) -> int:
    waiting = state.view.without_ages.get(state.choice, {})
    return sum(len(waiting.get(name, [])) for name in _NEEDS_AGES)


def following(before: ModelState, after: ModelState) -> ModelState:
    """Gives another model or preset the age groups from before, as far as they suit it.

    The population and the risks follow it too, unless the user chose others.
    """
    model = after.declaration()
    if not (before.ages and can_have_ages(model)):
        return after
    ages = dict(before.ages)
    if ages.get("population") == _people(before):
        ages["population"] = _people(after)
    if ages.get("risks") == _usual_risks(before):
        ages["risks"] = _usual_risks(after)
    ages["by_age"] = {k: v for k, v in ages.get("by_age", {}).items() if k in can_differ(model)}
    return after.changed(ages=ages, age_reports=before.age_reports)


def _people(state: ModelState) -> Any:
    model = state.declaration()
    return state.parameters.get(population_parameter(model) or "") if model.counts_people else None


def _usual_risks(state: ModelState) -> str | None:
    """The hospital models describe COVID-19, and would mislead with one severity for all ages."""
    return COVID if state.model in (SEIR_HOSPITAL.key, SEIR_ICU.key) else None
