"""`analyse`: what a model's parameters say about its long run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from epidash.analysis.equilibria import Equilibrium, find_equilibria
from epidash.analysis.reproduction import basic_reproduction_number
from epidash.analysis.sensitivity.elasticities import r0_elasticities
from epidash.i18n import _
from epidash.models.declaration import NO_R0, Model
from epidash.simulation.setup import Setup, prepare
from epidash.simulation.solvers.pollution import is_measured
from epidash.simulation.strata.axis import Strata


@dataclass(frozen=True)
class ModelAnalysis:
    """What a model's parameters say about its long run, without interventions and seasons.

    Attributes:
        r0: The basic reproduction number; None for a model that has none.
        r0_elasticities: For each parameter that moves R0, its change in percent for a rise of 1%,
            largest first.
        equilibria: The states of rest, from the fewest infected to the most.
        notes: Sentences on what is left out or needs care.
    """

    r0: float | None
    r0_elasticities: dict[str, float]
    equilibria: tuple[Equilibrium, ...]
    notes: tuple[str, ...]


def analyse(
    model: str | Model,
    parameters: Mapping[str, Any] | None = None,
    *,
    preset: str | None = None,
    strata: Strata | None = None,
) -> ModelAnalysis:
    """Finds R0, and every equilibrium without a negative compartment, with its stability.

    Args:
        model: The name of a built-in model, or what `parse_model` returns.
        parameters: Values by name, laid over the preset's and those over the model's defaults.
        preset: The name of one of the model's presets.
        strata: `Districts` or `AgeGroups` to take R0 over. Equilibria are listed for one
            population only.

    Returns:
        R0 with its elasticities, the equilibria, and notes on how to read them.
    """
    return analyse_setup(prepare(model, parameters, preset=preset, strata=strata))


def analyse_setup(setup: Setup) -> ModelAnalysis:
    model, values = setup.model, setup.values
    r0 = basic_reproduction_number(model, values, setup.strata)
    equilibria: tuple[Equilibrium, ...] = ()
    if not model.has_strata:
        equilibria, found_notes = find_equilibria(
            model.unsplit, {name: values[name] for name in model.unsplit.defaults}
        )
        notes = list(found_notes)
    else:
        notes = [
            _("Equilibria are listed for one population only, not for districts or age groups.")
        ]
    if r0 is None and model.has_delayed_removal:
        notes.append(_(NO_R0))
    elif r0 is None:
        notes.append(_("This model has no contagion, and so no R₀."))
    elif r0 == float("inf"):
        notes.append(_("R₀ is infinite: the susceptible or the infectious never become fewer."))
    elif r0 < 1 and {item.kind for item in equilibria if item.stable} >= {
        "disease-free",
        "endemic",
    }:
        notes.append(
            _(
                "R₀ is below 1, yet an endemic state is stable: a small outbreak dies out, but a "
                "large one can last."
            )
        )
    if setup.schedule.spans or setup.schedule.season:
        notes.append(_("R₀ and the equilibria leave out interventions and seasons."))
    if setup.schedule.history:
        notes.append(_("R₀ and the equilibria are those of the transmission after the data."))
    if setup.campaigns:
        notes.append(_("R₀ and the equilibria leave out vaccination campaigns."))
    if is_measured(setup):
        notes.append(_("R₀ and the equilibria are those of modelled, not measured, pollution."))
    return ModelAnalysis(r0, r0_elasticities(setup), equilibria, tuple(notes))
