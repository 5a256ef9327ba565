"""`epidash goal`."""

from typing import TYPE_CHECKING

import click

from epidash.cli.model_options import model_options
from epidash.cli.output import print_json, print_notes

if TYPE_CHECKING:
    from epidash.simulation.setup import Setup


@click.command("goal")
@model_options
@click.option("--from", "start", required=True, metavar="DAY|DATE", help="When the measure starts.")
@click.option("--until", "end", metavar="DAY|DATE", help="When it is lifted; by default never.")
@click.option(
    "--limit",
    metavar="N",
    help="The most beds in use or, without beds, infectious. By default the bed capacity.",
)
@click.option(
    "--by",
    metavar="KIND",
    help="With ages, seek the strength of a measure such as close-schools or shield:70+.",
)
def goal(setup: "Setup", start: str, end: str | None, limit: str | None, by: str | None) -> None:
    """Find the weakest cut in transmission that keeps the peak under a limit; prints JSON."""
    from epidash.analysis.goal import weakest_measure
    from epidash.simulation.ages.measures import measure_parameter
    from epidash.views.analyses.goal import goal_findings

    parameter = measure_parameter(*by.split(":", 1)) if by else None
    found = weakest_measure(setup, start, end, limit=limit, parameter=parameter)
    best = found.best
    print_json(
        {
            "cut": best.cut if found.is_met else None,
            "fails_again_at": found.fails_again_at,
            "closest": {"cut": best.cut, "peak": best.peak, "peak_day": best.peak_day},
            "peak_without": found.without.peak,
            "days_followed": best.run.setup.days,
            "may_peak_later": best.may_peak_later,
        }
    )
    print_notes(goal_findings(found))


COMMANDS = [goal]
