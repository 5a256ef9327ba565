"""`epidash nowcast`."""

import datetime as dt
from typing import TYPE_CHECKING

import click

from epidash.cli.output import print_csv, print_notes
from epidash.cli.selection import with_cases
from epidash.errors import InputError, asking_for, input_error

if TYPE_CHECKING:
    from epidash.cases import CaseSeries


@click.command("nowcast")
@click.option(
    "--as-of",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="DATE",
    help="Use only what had been reported by this day.",
)
@click.option("--weekly", is_flag=True, help="Print totals of whole weeks, by their last days.")
@click.option("--delays", is_flag=True, help="Print the share that is reported by each delay.")
@click.option("--backtest", is_flag=True, help="Print how past nowcasts of this series did.")
@with_cases
def nowcast(
    cases: "CaseSeries", as_of: dt.datetime | None, weekly: bool, delays: bool, backtest: bool
) -> None:
    """Estimate the final counts of the last days or weeks, and print them with ranges as CSV.

    FILE needs dates of report or of publication, or else --usual-delay. Several files are read as
    copies of one export that were saved on different days.
    """
    import pandas as pd

    from epidash.inference.nowcasting.backtest import backtest_nowcast
    from epidash.inference.preparation.final_counts import open_periods
    from epidash.inference.preparation.series import PreparedSeries, up_to
    from epidash.views.forecast.nowcast import nowcast_in_words, why_no_nowcast

    if weekly + delays + backtest > 1:
        raise input_error("Choose only one of --weekly, --delays and --backtest.")
    prepared = PreparedSeries(cases=up_to(cases, pd.Timestamp(as_of)) if as_of else cases)
    if prepared.nowcast is None:
        error = InputError(why_no_nowcast(prepared, cases))
        is_unknown = cases.triangle is None and not cases.usual_delay
        raise asking_for(error, "--usual-delay") if is_unknown else error
    if backtest:
        triangle = prepared.cases.triangle
        if triangle is None or (record := backtest_nowcast(triangle)).empty:
            raise input_error("No past nowcast can be checked: that takes more dates of report.")
        print_csv(record)
    elif delays:
        shares = prepared.nowcast.delays
        days = pd.Index(shares.index * cases.step_days, name="delay_days")
        print_csv(shares.set_axis(days).to_frame("share_reported"))
    else:
        print_csv(open_periods(prepared, 7 if weekly else cases.step_days))
    print_notes([*nowcast_in_words(prepared), *prepared.nowcast.notes])


COMMANDS = [nowcast]
