"""`epidash report` and `epidash scenario`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.forecast import calendar_option
from epidash.cli.output import print_json, print_notes, replace_file, show_progress
from epidash.cli.selection import (
    day_of,
    read_regions,
    read_with_regions,
    row_options,
    selection_options,
)
from epidash.cli.surveillance import leave_out_option
from epidash.errors import InputError, input_error
from epidash.i18n import LANGUAGES, _, using_language

if TYPE_CHECKING:
    from epidash.scenarios.base import Scenario

_FORECAST_OPTIONS = ("si_mean", "si_sd", "incomplete_days", "calendar")
_BRIEFING_OPTIONS = ("by", "level", "as_of", "leave_out", "boundaries")


@click.command("report")
@click.argument("source", metavar="SCENARIO_OR_FILE")
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The file to write: .html, .docx or .xlsx.",
)
@click.option("--language", type=click.Choice(list(LANGUAGES)), default="en", show_default=True)
@click.option("--si-mean", type=float, metavar="DAYS", help="Mean of your own serial interval.")
@click.option("--si-sd", type=float, metavar="DAYS", help="Its standard deviation.")
@click.option("--incomplete-days", type=int, metavar="N", help="Leave out the last N days.")
@calendar_option
@click.option("--all-regions", is_flag=True, help="Write one briefing on all regions of the file.")
@row_options
@leave_out_option
@click.option("--boundaries", metavar="FILE", help="GeoJSON with the regions, for a map.")
@selection_options
def report(source: str, output: Path, language: str, **options: Any) -> None:
    """Write the report of a saved scenario, or the forecast report or briefing of a case file."""
    from epidash.report import FORMATS, write_report
    from epidash.views.reports import document_of

    with using_language(language):
        ending = output.suffix.lower().removeprefix(".")
        if ending not in FORMATS:
            raise input_error(
                "“{name}” names no kind of report. End it in .html, .docx or .xlsx.", name=output
            )
        if output.exists() and Path(source).exists() and output.samefile(source):
            raise input_error(
                "The report would overwrite “{name}”. Give it another name.", name=source
            )
        scenario = _scenario_of(source, options)
        label = _("Track record") if scenario.kind == "plan" else _("Judging the regions")
        document = document_of(scenario, show_progress(label))
        replace_file(output, write_report(document, ending))
        print_notes(document.summary.warnings)


def _scenario_of(source: str, options: dict[str, Any]) -> "Scenario":
    from epidash.cases.selection import flag_of
    from epidash.scenarios.data import data_fields
    from epidash.scenarios.files import is_scenario_file, read_scenario
    from epidash.scenarios.forecast import ForecastScenario

    given = [
        name for name, value in options.items() if value not in (None, ()) and value is not False
    ]
    if is_scenario_file(Path(source)):
        if given:
            raise input_error(
                "{option} is for case files, and “{name}” is a scenario. Leave it out.",
                option=flag_of(given[0]),
                name=source,
            )
        return read_scenario(Path(source))
    forecast = {name: options.pop(name) for name in _FORECAST_OPTIONS}
    briefing = {name: options.pop(name) for name in _BRIEFING_OPTIONS}
    if options.pop("all_regions"):
        if unused := [name for name in given if name in forecast]:
            raise input_error(
                "{option} is for one region's report, not for --all-regions. Leave it out.",
                option=flag_of(unused[0]),
            )
        return _briefing_of(source, options, **briefing)
    if unused := [name for name in given if name in briefing]:
        raise input_error(
            "{option} is for the briefing. Add --all-regions.", option=flag_of(unused[0])
        )
    return ForecastScenario.checked(data_fields(*read_with_regions(source, **options)) | forecast)


def _briefing_of(
    source: str,
    selection: dict[str, Any],
    by: str | None,
    level: str | None,
    as_of: str | None,
    leave_out: list[str] | None,
    boundaries: str | None,
) -> "Scenario":
    from epidash.cases.regions.boundaries import read_outlines
    from epidash.scenarios.data import data_fields
    from epidash.scenarios.overview import OverviewScenario
    from epidash.surveillance.seasons import check_left_out
    from epidash.views.overview.charts import codes_of

    day = None if as_of is None else day_of(as_of)
    regions = read_regions([source], by, **selection)
    if not regions.series:
        raise InputError(next(iter(regions.problems.values())))
    if selection["region"] not in (None, "all") and regions.column is None:
        raise input_error(
            "--all-regions is for all regions. Leave out --region, or compare that region's age "
            "groups or diseases with --by."
        )
    fields: dict[str, Any] = {
        "last_day": day if day is None or isinstance(day, int) else day.date(),
        "level": level,
        "left_out": leave_out,
        "outlines": boundaries and read_outlines(boundaries, codes_of(regions)),
    }
    fields |= data_fields(regions.named(regions.choices[-1]), regions)
    scenario = OverviewScenario.checked(fields)
    scenario.check()
    if leave_out:
        check_left_out(leave_out, scenario.past_seasons())
    return scenario


@click.command("scenario")
@click.argument("file", type=click.Path(path_type=Path))
def scenario(file: Path) -> None:
    """Print the headline numbers, findings and tables of a saved scenario as JSON."""
    from epidash.scenarios.files import read_scenario
    from epidash.views.document import Table
    from epidash.views.reports import document_of

    document = document_of(read_scenario(file))
    headlines = [*document.summary.headlines, *document.summary.unshown]
    print_json(
        {
            "title": document.title,
            "headlines": {item.key: item.value for item in headlines},
            "findings": document.summary.findings,
            "warnings": document.summary.warnings,
            "seed": document.seed,
            "tables": [
                {"title": table.title, "columns": table.columns, "rows": table.rows}
                for section in document.sections
                for table in map(Table.with_ranges_apart, section.tables)
            ],
        }
    )


COMMANDS = [report, scenario]
