"""`epidash analyse` and `epidash series`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.model_options import model_options
from epidash.cli.output import print_json, print_notes
from epidash.errors import InputError

if TYPE_CHECKING:
    from epidash.analysis.equilibria import Equilibrium
    from epidash.simulation.setup import Setup


@click.command("analyse")
@model_options
def analyse(setup: "Setup") -> None:
    """Print R0 and the equilibria of MODEL, with their stability, as JSON."""
    from epidash.analysis.long_run import analyse_setup

    analysis = analyse_setup(setup)
    notes = list(analysis.notes)
    result = {
        "model": setup.model.key,
        "parameters": setup.values,
        "r0": analysis.r0,
        "r0_elasticities": analysis.r0_elasticities,
        "equilibria": [_equilibrium(item) for item in analysis.equilibria],
    }
    if setup.model.family == "eco":
        result["pollution"] = _pollution(setup, notes)
    print_json(result | {"notes": notes})
    print_notes(notes)


def _equilibrium(item: "Equilibrium") -> dict[str, Any]:
    return asdict(item) | {
        "eigenvalues": [[root.real, root.imag] for root in item.eigenvalues],
        "stable": item.stable,
        "growth_rate": item.growth_rate,
        "period": item.period,
    }


def _pollution(setup: "Setup", notes: list[str]) -> dict[str, Any]:
    from epidash.analysis.pollution import share_from_pollution, study_conditions, without_pollution
    from epidash.simulation.solvers import solve

    found: dict[str, Any] = {"days": setup.days, "share_of_infections": None, "conditions": []}
    try:
        found["conditions"] = [asdict(c) | {"met": c.is_met} for c in study_conditions(setup)]
        run = solve(setup)
        found["share_of_infections"] = share_from_pollution(run, solve(without_pollution(setup)))
        notes += run.warnings
    except InputError as error:
        # The equilibria hold even where a run breaks down.
        notes.append(str(error))
    return found


@click.command("series")
@model_options
@click.option("--order", type=int, default=4, show_default=True, help="The highest power.")
def series(setup: "Setup", order: int) -> None:
    """Print the Taylor series of MODEL about day 0, and how far it holds, as JSON."""
    from epidash.analysis.series import expand_series

    found = expand_series(setup, order)
    worst = zip(found.error.index, found.error.max(axis=1, skipna=False), strict=True)
    print_json(
        {
            "coefficients": found.coefficients.to_dict("list"),
            "valid_until": found.valid_until,
            "errors": [{"day": int(day), "error": e} for day, e in worst if day % 1 == 0],
        }
    )


COMMANDS = [analyse, series]
