"""The options that describe a run, shared by the commands that take a model."""

import functools
import re
from collections.abc import Callable
from typing import Any

import click

from epidash.cli.ages import (
    ACTION_OPTIONS,
    GROUP_OPTIONS,
    RISK_OPTIONS,
    age_groups,
    read_campaign,
    read_measure,
)
from epidash.cli.own_models import named_model
from epidash.cli.pollution import pollution_options
from epidash.errors import InputError

_INTERVENTION = re.compile(
    r"(?:(?P<name>.*):)?\s*(?P<parameter>\w+)\s*(?P<operation>[*=])(?P<amount>[^@]+)"
    r"@(?P<start>.+?)(?:\.\.(?P<end>.+))?"
)
_OPTIONS = (
    click.argument("model"),
    click.option("--preset", metavar="P", help="Start from a preset; `epidash models` lists them."),
    click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter."),
    click.option("--days", type=int, help="How long to run."),
    click.option("--start-date", metavar="YYYY-MM-DD", help="The date of day 0."),
    click.option(
        "--intervention",
        "interventions",
        multiple=True,
        metavar="[NAME:]CHANGE@START[..END]",
        help="Scale (beta*0.5) or set (beta=0.1) a parameter from a day or date until another.",
    ),
    click.option(
        "--seasonality",
        metavar="AMPLITUDE[@PEAK]",
        help="Yearly forcing of transmission, such as 0.2@15.",
    ),
    click.option("--solver", metavar="S", help="`epidash models MODEL` lists them."),
    click.option(
        "--option", "options", multiple=True, metavar="NAME=VALUE", help="A setting of the solver."
    ),
    *GROUP_OPTIONS.values(),
    *RISK_OPTIONS.values(),
    *ACTION_OPTIONS,
)


def model_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives `command` MODEL and its options as one checked `setup`."""
    command = pollution_options(command)

    @functools.wraps(command)
    def with_setup(
        model: str,
        preset: str | None,
        settings: tuple[str, ...],
        days: int | None,
        start_date: str | None,
        interventions: tuple[str, ...],
        seasonality: str | None,
        solver: str | None,
        options: tuple[str, ...],
        measures: tuple[str, ...],
        campaigns: tuple[str, ...],
        **others: Any,
    ) -> None:
        from epidash.simulation.setup import prepare

        declared = named_model(model)
        by_age = {name: others.pop(name) for name in (*GROUP_OPTIONS, *RISK_OPTIONS)}
        setup = prepare(
            declared,
            assignments("--set", settings),
            preset=preset,
            days=days,
            start_date=start_date,
            interventions=[*map(_intervention, interventions), *map(read_measure, measures)],
            seasonality=_seasonality(seasonality) if seasonality else None,
            solver=solver,
            options=assignments("--option", options),
            strata=age_groups(declared, by_age),
            campaigns=[*map(read_campaign, campaigns)],
        )
        command(setup, **others)

    return functools.reduce(lambda function, add: add(function), reversed(_OPTIONS), with_setup)


def assignments(option: str, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts]
    for name, equals, __ in pairs:
        if not equals:
            raise InputError(f"{option} “{name}” has no value. Write it as NAME=VALUE.")
    return {name.strip(): value.strip() for name, __, value in pairs}


def _intervention(text: str) -> Any:
    from epidash.simulation.schedule import Intervention

    match = _INTERVENTION.fullmatch(text.strip())
    if match is None:
        raise InputError(
            f"--intervention “{text}” cannot be read. Write it as 'Lockdown:beta*0.5@30..90' "
            "or 'beta=0.1@2020-03-24'."
        )
    amount: dict[str, Any] = {"scale" if match["operation"] == "*" else "value": match["amount"]}
    return Intervention(
        match["name"] or text, match["parameter"], match["start"], match["end"], **amount
    )


def _seasonality(text: str) -> Any:
    from epidash.simulation.checks import checked_number
    from epidash.simulation.schedule import Seasonality

    amplitude, __, peak = text.partition("@")
    return Seasonality(checked_number("--seasonality", amplitude, (0, 1)), peak or 0.0)
