"""`epidash report` and `epidash scenario`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.forecast import calendar_option
from epidash.cli.output import print_json, print_notes
from epidash.cli.selection import read_with_regions, selection_options
from epidash.errors import input_error
from epidash.i18n import LANGUAGES, using_language

if TYPE_CHECKING:
    from epidash.scenarios.base import Scenario

_FORECAST_OPTIONS = ("si_mean", "si_sd", "incomplete_days", "calendar")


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
@selection_options
def report(source: str, output: Path, language: str, **options: Any) -> None:
    """Write the report of a saved scenario, or the forecast report of a case file."""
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
        document = document_of(_scenario_of(source, options))
        _replace(output, write_report(document, ending))
        print_notes(document.summary.warnings)


def _scenario_of(source: str, options: dict[str, Any]) -> "Scenario":
    from epidash.scenarios.data import data_fields
    from epidash.scenarios.files import is_scenario_file, read_scenario
    from epidash.scenarios.forecast import ForecastScenario

    given = [name for name, value in options.items() if value not in (None, ())]
    if not is_scenario_file(Path(source)):
        fields = {name: options.pop(name) for name in _FORECAST_OPTIONS}
        return ForecastScenario.checked(data_fields(*read_with_regions(source, **options)) | fields)
    if given:
        raise input_error(
            "{option} is for case files, and “{name}” is a scenario. Leave it out.",
            option="--" + given[0].replace("_", "-"),
            name=source,
        )
    return read_scenario(Path(source))


def _replace(path: Path, content: bytes) -> None:
    """Writes a file in one step, so that a failure leaves last week's report whole."""
    unfinished = path.with_name(f".{path.name}.part")
    try:
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise input_error(
            "“{name}” cannot be written ({reason}). Check its folder, and close the file if it "
            "is open.",
            name=path,
            reason=error.strerror,
        ) from None


@click.command("scenario")
@click.argument("file", type=click.Path(path_type=Path))
def scenario(file: Path) -> None:
    """Print the headline numbers, findings and tables of a saved scenario as JSON."""
    from epidash.scenarios.files import read_scenario
    from epidash.views.document import Table
    from epidash.views.reports import document_of

    document = document_of(read_scenario(file))
    print_json(
        {
            "title": document.title,
            "headlines": {item.key: item.value for item in document.summary.headlines},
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
