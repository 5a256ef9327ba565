"""`epidash fit`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.model_options import assignments
from epidash.cli.output import print_csv, print_json, print_notes
from epidash.cli.own_models import named_model
from epidash.cli.selection import with_cases
from epidash.errors import InputError

if TYPE_CHECKING:
    from epidash.cases import CaseSeries
    from epidash.views.document import Table


@click.command("fit")
@with_cases
@click.option("--model", "model_name", required=True, metavar="MODEL", help="The model to fit.")
@click.option("--from", "start", metavar="D", help="The first date or day number to fit.")
@click.option("--to", "end", metavar="D", help="The last; later data is compared with the fit.")
@click.option(
    "--series",
    multiple=True,
    metavar="NAME,...",
    help="new_cases, active, new_deaths, new_recovered, beds, icu_beds or new_admissions.",
)
@click.option(
    "--free", multiple=True, metavar="NAME,...", help="Estimate exactly these; also `reporting`."
)
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Fix a parameter.")
@click.option("--likelihood", metavar="L", help="negative-binomial, poisson or least-squares.")
@click.option("--weekday/--no-weekday", default=None, help="By default, if the data shows one.")
@click.option(
    "--changes",
    multiple=True,
    metavar="auto|none|D,...",
    help="When transmission changes; by default found from the data.",
)
@click.option("--days", "ahead", type=int, help="How far to project beyond the window.")
@click.option("--profile/--no-profile", default=True, help="Without, intervals are approximate.")
@click.option("--compare", multiple=True, metavar="MODEL,...", help="Score other models too.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--curve", is_flag=True, help="Print the fitted curve and its bands as CSV.")
def fit(
    cases: "CaseSeries",
    model_name: str,
    series: tuple[str, ...],
    free: tuple[str, ...],
    settings: tuple[str, ...],
    changes: tuple[str, ...],
    compare: tuple[str, ...],
    as_json: bool,
    curve: bool,
    **others: Any,
) -> None:
    """Fit a model to the cases in FILE."""
    from epidash.inference.fitting import fit_with
    from epidash.inference.fitting.compare import compare_models
    from epidash.inference.fitting.options import FitOptions
    from epidash.views.fit import view_of
    from epidash.views.fit.general import comparison_table

    if curve and (as_json or compare):
        raise InputError("--curve prints CSV alone. Leave out --json and --compare.")
    model, days = named_model(model_name), _listed(changes)
    rivals = [named_model(name) for name in _listed(compare) if name != model_name]
    options = FitOptions.of(
        series=_listed(series) or None,
        free=_listed(free) or None,
        parameters=assignments("--set", settings),
        changes="auto" if days in ([], ["auto"]) else [] if days == ["none"] else days,
        **others,
    )
    result = fit_with(cases, model, options)
    view = view_of(result, cases, model, options)
    comparison = compare_models(cases, [model, *rivals], options) if compare else None
    if as_json:
        print_json(result.to_dict() | ({"comparison": asdict(comparison)} if comparison else {}))
    elif curve:
        print_csv(view.curve())
    else:
        for table in [*view.tables(), *([comparison_table(comparison)] if comparison else [])]:
            _print_table(table.with_ranges_apart())
    summary = view.summary()
    print_notes(dict.fromkeys([*summary.findings, *summary.warnings, *result.notes]))


def _listed(texts: tuple[str, ...]) -> list[str]:
    return [part.strip() for text in texts for part in text.split(",") if part.strip()]


def _print_table(table: "Table") -> None:
    rows = [list(table.columns), *table.text_rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    click.echo("\n".join([table.title, *lines, ""]))


COMMANDS = [fit]
