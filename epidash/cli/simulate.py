"""`epidash models` and `epidash simulate`."""

from typing import TYPE_CHECKING

import click

from epidash.cli.model_options import model_options
from epidash.cli.output import print_csv, print_notes
from epidash.cli.own_models import named_model

if TYPE_CHECKING:
    from epidash.simulation.setup import Setup


@click.command("models")
@click.argument("key", metavar="[MODEL]", required=False)
def list_models(key: str | None) -> None:
    """List the models, or describe one."""
    from epidash.models.registry import all_models
    from epidash.simulation.solvers import solvers_for

    if key is None:
        for model in all_models().values():
            presets = ", ".join(preset.key for preset in model.presets) or "none"
            click.echo(f"{model.key:<17}{model.summary} Presets: {presets}.")
        return
    model = named_model(key)
    click.echo(f"{model.key}: {model.summary}\n\nFlows")
    for flow in model.flows:
        click.echo(f"  {flow.source or ''} -> {flow.target or ''}: {flow.rate}")
    for definition in model.definitions:
        click.echo(f"  where {definition.name} = {definition.formula}")
    click.echo("\nParameters")
    for item in model.parameters:
        limits = f"{item.limits[0]:g} to {item.limits[1]:g}"
        _entry(f"{item.name} = {item.default:g}", item.label, item.unit, limits, item.source)
    for choice in model.choices:
        _entry(f"{choice.name} = {choice.default}", choice.label, *choice.options)
    click.echo("\nPresets")
    for preset in model.presets:
        _entry(preset.key, preset.label, preset.source)
    click.echo(f"\nSolvers\n  {', '.join(solvers_for(model))}")


def _entry(name: str, label: str, *facts: str) -> None:
    click.echo(f"  {name:<24}{label} ({'; '.join(filter(None, facts))})")


@click.command("simulate")
@model_options
@click.option("--counters", is_flag=True, help="Add running totals: infections, deaths and so on.")
@click.option("--effective-r", is_flag=True, help="Add the effective reproduction number.")
@click.option(
    "--table",
    type=click.Choice(["days", "ages", "averted"]),
    default="days",
    help="Print instead each age group's totals, or what the measures and campaigns avert.",
)
def simulate(setup: "Setup", counters: bool, effective_r: bool, table: str) -> None:
    """Run MODEL and print a CSV row for each day."""
    from epidash.simulation.solvers import solve

    run = solve(setup)
    if table != "days":
        from epidash.analysis.ages import compare_strategies, outcomes_by_age

        print_csv(outcomes_by_age(run) if table == "ages" else compare_strategies({"run": run}))
        print_notes(run.warnings)
        return
    days = run.to_frame(counters=counters)
    if effective_r:
        from epidash.analysis.reproduction import effective_reproduction_number

        days["effective_r"] = effective_reproduction_number(run)
    print_csv(days)
    print_notes(run.warnings)


COMMANDS = [list_models, simulate]
