"""Solvers, interventions and ensembles."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from epidash.models.declaration import Model
from epidash.simulation.campaigns import Campaign
from epidash.simulation.run import Run
from epidash.simulation.schedule import Intervention, Seasonality
from epidash.simulation.setup import prepare
from epidash.simulation.solvers import solve
from epidash.simulation.strata.axis import Strata


def simulate(
    model: str | Model,
    parameters: Mapping[str, Any] | None = None,
    *,
    preset: str | None = None,
    days: int | None = None,
    start_date: dt.date | str | None = None,
    interventions: Sequence[Intervention] = (),
    seasonality: Seasonality | None = None,
    solver: str | None = None,
    options: Mapping[str, Any] | None = None,
    strata: Strata | None = None,
    campaigns: Sequence[Campaign] = (),
) -> Run:
    """Runs a model from day 0.

    Args:
        model: The name of a built-in model, such as "seir", or what `parse_model` returns.
        parameters: Values by name, laid over the preset's and those over the model's defaults.
            Rates are per day; `epidash models MODEL` lists every parameter with its unit.
        preset: The name of one of the model's presets.
        days: The length of the run in days; by default the preset's or the model's.
        start_date: The date of day 0. With it, interventions and seasons can be given by date.
        interventions: Changes of a parameter for a period.
        seasonality: A yearly swing of transmission.
        solver: The name of a solver; by default the accurate one for this kind of model.
        options: Settings of the solver, or of the models `eco` and `mobility`, by name.
        strata: `Districts` or `AgeGroups` to run the model on. Parameters then describe all of
            them together.
        campaigns: Vaccination campaigns, for a model that counts people and has no delays.

    Returns:
        The size of each compartment and running total on each day.
    """
    return solve(
        prepare(
            model,
            parameters,
            preset=preset,
            days=days,
            start_date=start_date,
            interventions=interventions,
            seasonality=seasonality,
            solver=solver,
            options=options,
            strata=strata,
            campaigns=campaigns,
        )
    )
