"""`epidash rt` and `epidash forecast`."""

from typing import TYPE_CHECKING, Any

import click

from epidash.cli.forecast_tables import ForecastRequest
from epidash.cli.output import print_csv, print_notes
from epidash.cli.selection import with_cases, with_files

if TYPE_CHECKING:
    from epidash.cases import CaseSeries

_incomplete_days = click.option(
    "--incomplete-days",
    type=click.IntRange(min=0),
    metavar="N",
    help="Leave out the last N days as incomplete. By default they are detected or nowcast.",
)
calendar_option = click.option(
    "--calendar",
    type=click.Choice(["iso", "mmwr"], case_sensitive=False),
    help="Forecast ISO weeks, from Monday, or MMWR weeks, from Sunday.",
)


@click.command("rt")
@click.option("--si-mean", type=float, metavar="DAYS", help="Mean of the serial interval.")
@click.option("--si-sd", type=float, metavar="DAYS", help="Its standard deviation.")
@click.option("--indicators", is_flag=True, help="Add 7-day cases, 7-day incidence and RKI's R.")
@_incomplete_days
@with_cases
def rt(cases: "CaseSeries", indicators: bool, incomplete_days: int | None, **interval: Any) -> None:
    """Print the reproduction number over time, with its 95% intervals, as CSV."""
    from epidash.inference import rt as estimates
    from epidash.inference.preparation.series import PreparedSeries

    table = estimates.rt(cases, **interval, incomplete_days=incomplete_days)
    prepared = PreparedSeries(cases=cases, incomplete_days=incomplete_days)
    plain, wide = table.drop(columns=estimates.WIDE_COLUMNS), table[estimates.WIDE_COLUMNS]
    print_csv(plain.join(estimates.indicators(prepared)).join(wide) if indicators else table)
    print_notes(table.attrs["notes"])


@click.command("forecast")
@click.option("--days", type=int, default=28, show_default=True, help="How far ahead.")
@click.option("--weekly", is_flag=True, help="Print totals of whole weeks, by their last days.")
@calendar_option
@click.option("--all-regions", is_flag=True, help="Forecast every region and their total.")
@click.option("--hubverse", is_flag=True, help="Print the weeks' quantiles in the hubverse format.")
@click.option("--target", metavar="NAME", help="The hub's name for the target.")
@click.option(
    "--reference-date",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The last day of the hub's week of horizon 0. By default, the first week's.",
)
@click.option("--backtest", is_flag=True, help="Print how past forecasts of this series scored.")
@click.option(
    "--peak", is_flag=True, help="Print the chance that the peak has passed, and its range."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@_incomplete_days
@with_files
def forecast(files: tuple[str, ...], selection: dict[str, Any], **options: Any) -> None:
    """Forecast reported cases and print the median and 50, 80 and 95% ranges as CSV."""
    ForecastRequest(**options).run(files, selection)


COMMANDS = [rt, forecast]
