"""`epidash rt` and `epidash forecast`."""

from typing import TYPE_CHECKING, Any

import click

from epidash.cli.output import print_csv, print_notes
from epidash.cli.selection import read_with_regions, with_cases, with_files
from epidash.errors import input_error
from epidash.i18n import _

if TYPE_CHECKING:
    from epidash.cases import CaseSeries

_incomplete_days = click.option(
    "--incomplete-days",
    type=click.IntRange(min=0),
    metavar="N",
    help="Leave out the last N days as incomplete. By default they are detected or nowcast.",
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
@click.option("--backtest", is_flag=True, help="Print how past forecasts of this series scored.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@_incomplete_days
@with_files
def forecast(
    files: tuple[str, ...],
    selection: dict[str, Any],
    days: int,
    weekly: bool,
    backtest: bool,
    seed: int,
    incomplete_days: int | None,
) -> None:
    """Forecast reported cases and print the median and 50, 80 and 95% ranges as CSV."""
    from epidash.inference.forecasting.backtest import backtest_prepared
    from epidash.inference.forecasting.ensemble import forecast_prepared
    from epidash.inference.forecasting.ranges import by_week, ranges
    from epidash.inference.preparation.series import PreparedSeries

    cases, regions = read_with_regions(*files, **selection)
    peers = regions.peers if regions else None
    prepared = PreparedSeries(cases=cases, incomplete_days=incomplete_days, peers=peers)
    cases, result = prepared.cases, forecast_prepared(prepared, days, seed)
    if (weekly or backtest) and days < 7:
        raise input_error("Weekly totals need a forecast of at least 7 days.")
    if backtest:
        summary = backtest_prepared(prepared, days // 7, seed).summary()
        if summary.empty:
            raise input_error("A backtest needs at least four weeks of counts.")
        print_csv(summary)
        return
    print_csv(ranges(by_week(result.samples, cases.form) if weekly else result.samples))
    if (cases.unit, cases.measure) != ("count", "cases"):
        print_notes([_("The forecast is of {quantity}.").format(quantity=cases.quantity)])
    print_notes(result.notes)


COMMANDS = [rt, forecast]
