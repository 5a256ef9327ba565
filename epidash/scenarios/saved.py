"""Scenarios saved for comparison, which a model scenario holds under `kept`.

No step here drops inputs that are not also saved.
"""

from collections.abc import Collection

from epidash.i18n import _
from epidash.scenarios.model import ModelScenario

_LONGEST_STEM = 190


def compared_scenarios(scenario: ModelScenario) -> dict[str, ModelScenario]:
    """The kept ones by distinct names, then the scenario itself unless it is among them."""
    named: dict[str, ModelScenario] = {}
    for item in scenario.kept:
        named[_free_name(item.name, named)] = item
    if not is_kept(scenario):
        name = scenario.name.strip() or _("Current settings")
        if name in named:
            name = _("{name}, changed").format(name=name)
        named[_free_name(name, named)] = _alone(scenario)
    return named


def keep(scenario: ModelScenario) -> ModelScenario:
    """Adds the inputs to the kept ones, and leaves them unnamed, ready for the next."""
    name = _free_name(scenario.name, [item.name for item in scenario.kept])
    return _with(scenario, name="", kept=[*scenario.kept, _with(_alone(scenario), name=name)])


def duplicate(scenario: ModelScenario, index: int) -> ModelScenario:
    """Makes a copy of a kept one the current scenario."""
    chosen = scenario.kept[index]
    kept = (scenario if is_kept(scenario) else keep(scenario)).kept
    name = _free_name(chosen.name, [item.name for item in kept])
    analyses = _analyses_for(chosen, scenario)
    return _with(chosen, name=name, kept=kept, analyses=analyses, age_reports=scenario.age_reports)


def _analyses_for(chosen: ModelScenario, current: ModelScenario) -> dict[str, object]:
    """The analyses to carry over: none to another model, which may lack their parameters."""
    is_same_model = (chosen.model, chosen.definition) == (current.model, current.definition)
    return dict(current.analyses) if is_same_model else {}


def _with(scenario: ModelScenario, **changes: object) -> ModelScenario:
    return scenario.checked(dict(scenario) | changes)


def _alone(scenario: ModelScenario) -> ModelScenario:
    return _with(scenario, kept=(), analyses={}, age_reports=None)


def is_kept(scenario: ModelScenario) -> bool:
    inputs = _with(_alone(scenario), name="")
    return any(_with(_alone(item), name="") == inputs for item in scenario.kept)


def _free_name(wanted: str, taken: Collection[str]) -> str:
    stem = wanted.strip() or _("Scenario {number}").format(number=len(taken) + 1)
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem[:_LONGEST_STEM]} ({number})"
    return name
