"""FILE and the SELECTION options, shared by every command that reads cases."""

import functools
import shlex
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.output import print_notes
from epidash.errors import input_error
from epidash.i18n import _

if TYPE_CHECKING:
    from epidash.cases import CaseSeries

# Values are checked by the reader, so that the command and the Python interface agree.
_OPTIONS = {
    "region": ("NAME", "The region to read, or 'all' for their sum."),
    "column": ("NAME", "The column with the cases, or 'rows' to count one case per row."),
    "where": ("COLUMN=VALUE", "Keep only these rows; VALUE 'all' adds them up. Repeatable."),
    "sheet": (
        "NAME",
        "The sheet of a workbook, the file in a zip archive, or 'all' for dated copies.",
    ),
    "kind": ("KIND", "new, cumulative, active, 7-day-incidence or 7-day-total."),
    "population": ("N", "The number of people in the region."),
    "unit": ("UNIT", "count, a rate such as per-100000 or per-1000, percent, or other."),
    "measure": ("WHAT", "cases, admissions, consultations, beds, deaths or other."),
    "disease": ("NAME", "The disease, such as influenza. It titles results, and R needs it."),
    "usual_delay": ("DAYS", "The days in which half of the cases are reported, for a nowcast."),
    "date_column": ("NAME", "The column with the dates."),
    "report_column": ("NAME", "The column with the dates of report or publication, or 'none'."),
    "versions": (
        "full|revisions|increments",
        "Whether each publication holds the whole table, the revised counts, or the added cases.",
    ),
    "date_format": (
        "FORMAT",
        "day-first, month-first, year-first, iso-week, mmwr-week, month, excel or day-number.",
    ),
    "date_marks": ("start|end", "Whether a weekly date is the first or last day of its week."),
    "year": ("YEAR", "The year of the first row, where dates have none."),
    "gaps": ("unknown|zero|spread", "What dates without a row mean."),
    "repeats": ("sum|first|last", "What to do with differing rows for one date."),
    "extra": (
        "SERIES=COLUMN",
        "The column for active, deaths, recovered, beds or admissions, or 'none'. Repeatable.",
    ),
    "decimal": ("point|comma", "The decimal sign."),
    "encoding": ("NAME", "The text encoding, such as cp1251."),
}
_PAIRS = ("where", "extra")


def with_cases(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE and the SELECTION options; the command gets the series as `cases`.

    Several files are dated copies of one export.
    """

    @functools.wraps(command)
    def run(file: tuple[str, ...], **arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in _OPTIONS}
        command(cases=read_selected(*file, **options), **arguments)

    return click.argument("file", nargs=-1, required=True)(selection_options(run))


def selection_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, (metavar, text) in reversed(_OPTIONS.items()):
        flag = "--" + name.replace("_", "-")
        command = click.option(flag, metavar=metavar, help=text, multiple=name in _PAIRS)(command)
    return command


def read_selected(*files: str, **options: Any) -> "CaseSeries":
    """Reads paths or a data set, given the values of `selection_options`, and prints its notes."""
    from epidash.cases import find_example
    from epidash.cases.read import inspect_cases
    from epidash.cases.selection import Selection

    options["where"] = _pairs(options["where"])
    options["extra"] = {name: values[-1] for name, values in _pairs(options["extra"]).items()}
    known = None if files[1:] or Path(files[0]).exists() else find_example(files[0])
    given = {name: value for name, value in options.items() if value not in (None, {})}
    selection = Selection.of(**(known.options if known else {}) | given)
    inspection = inspect_cases(known.path if known else files, selection)
    cases = known.describe(inspection.series()) if known else inspection.series()
    used = shlex.join(_arguments(inspection.options(selection)))
    print_notes([_("Read with: {options}").format(options=used)])
    print_notes(cases.notes)
    return cases


def _arguments(options: dict[str, Any]) -> Iterator[str]:
    from epidash.cases.selection import flag_of

    for option, value in options.items():
        texts = [f"{value:.15g}" if isinstance(value, float) else str(value)]
        if isinstance(value, dict):
            lists = {name: own if isinstance(own, list) else [own] for name, own in value.items()}
            texts = [f"{name}={label}" for name, labels in lists.items() for label in labels]
        for text in texts:
            yield from (flag_of(option), text)


def _pairs(texts: tuple[str, ...]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise input_error("“{text}” needs the form NAME=VALUE.", text=text)
        pairs.setdefault(name.strip(), []).append(value.strip())
    return pairs
