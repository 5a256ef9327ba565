"""FILE and the SELECTION options, shared by every command that reads cases."""

import functools
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from epidash.cli.output import print_notes
from epidash.errors import InputError, input_error
from epidash.i18n import _

if TYPE_CHECKING:
    from epidash.cases import CaseSeries, Regions
    from epidash.cases.other_regions import RegionChoice
    from epidash.inference.preparation.days import Day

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
    "populations": ("FILE", "A table with each region's name or code and its population."),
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
        "The column for active, deaths, recovered, beds, icu_beds or admissions, or 'none'. "
        "Repeatable.",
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
    def run(files: tuple[str, ...], selection: dict[str, Any], **arguments: Any) -> None:
        command(cases=read_selected(*files, **selection), **arguments)

    return with_files(run)


def with_files(command: Callable[..., None]) -> Callable[..., None]:
    """Adds FILE and the SELECTION options; the command gets them as `files` and `selection`."""

    @functools.wraps(command)
    def run(file: tuple[str, ...], **arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in _OPTIONS}
        command(files=file, selection=options, **arguments)

    return click.argument("file", nargs=-1, required=True)(selection_options(run))


def selection_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, (metavar, text) in reversed(_OPTIONS.items()):
        flag = "--" + name.replace("_", "-")
        command = click.option(flag, metavar=metavar, help=text, multiple=name in _PAIRS)(command)
    return command


def row_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options that say which rows an overview has, and for which day."""
    for flag, metavar, text in (
        ("--as-of", "DATE", "Use only what was known on this day."),
        ("--level", "NAME", "Keep one level, such as the file's districts."),
        ("--by", "COLUMN", "Compare this column's age groups or diseases."),
    ):
        command = click.option(flag, metavar=metavar, help=text)(command)
    return command


def day_of(text: str) -> "Day":
    import pandas as pd

    if text.isascii() and text.isdigit() and len(text) < 7:
        return int(text)
    try:
        return pd.Timestamp(pd.Timestamp.fromisoformat(text).date())
    except ValueError:
        raise input_error("“{text}” is no day. Write it as 2024-01-31.", text=text) from None


def read_selected(*files: str, as_summed: bool = False, **options: Any) -> "CaseSeries":
    """Reads paths or a data set, given the values of `selection_options`, and prints its notes.

    The region "all" is `Regions.total`, as on the page. With `as_summed` it is the sum of the rows.
    """
    return _Request(files, options).series(as_summed=as_summed)[0]


def read_with_regions(*files: str, **options: Any) -> "tuple[CaseSeries, Regions | None]":
    """Like `read_selected`, but also reads all the regions of a file that has several."""
    return _Request(files, options).series(with_regions=True)


def read_regions(files: Sequence[str], column: str | None = None, /, **options: Any) -> "Regions":
    """Reads all regions of paths or a data set, or the groups in `column`."""
    request = _Request(files, options)
    regions = request.regions(column)
    if (people := request.selection.population) is None:
        return regions
    if len(regions.series) > 1:
        raise input_error(
            "One population cannot hold for several regions. Give a table with --populations."
        )
    return regions.with_populations(dict.fromkeys(regions.series, people))


def read_age_groups(files: Sequence[str], /, **options: Any) -> "Regions | None":
    """Reads the chosen region's cases by age, if the file has a column of age groups."""
    from epidash.cases.read import inspect_cases
    from epidash.simulation.ages.bands import are_ages

    request = _Request(files, options | {"population": None, "populations": None})
    source = request.known.path if request.known else files
    for column in inspect_cases(source, request.selection).groups:
        with suppress(InputError):
            if are_ages((groups := request.regions(column)).parts):
                return groups
    return None


class _Request:
    """The files and the options of a command."""

    def __init__(self, files: Sequence[str], options: dict[str, Any]) -> None:
        from epidash.cases import find_example
        from epidash.cases.selection import Selection

        options["where"] = _pairs(options.get("where", ()))
        options["extra"] = {n: own[-1] for n, own in _pairs(options.get("extra", ())).items()}
        self.files, self.populations = files, options.pop("populations", None)
        self.known = None if files[1:] or Path(files[0]).exists() else find_example(files[0])
        self.given = {name: value for name, value in options.items() if value not in (None, {})}
        if self.known and self.known.place and "column" not in self.given:
            self.given.setdefault("region", "all")
        self.selection = Selection.of(**(self.known.options if self.known else {}) | self.given)

    def regions(self, column: str | None = None, **more: Any) -> "Regions":
        from epidash.cases.other_regions import regions_in
        from epidash.cases.populations import read_populations

        options = self.given | more
        regions = (
            self.known.regions(column, **options)
            if self.known
            else regions_in(self.files, options, column)
        )
        if self.populations is None:
            return regions
        found = read_populations(self.populations, regions)
        print_notes(found.notes)
        return regions.with_populations(found.people)

    def _check_one_region(self, choice: "RegionChoice") -> None:
        """Where each region has a column, `--column` would silently overrule `--region`."""
        from epidash.cases.columns.measures import region_in_name

        region, column = self.given.get("region"), choice.chosen
        is_twice = region and column and choice.option == "column" and "column" in self.given
        if is_twice and not (region == column or region_in_name(str(region), str(column))):
            raise input_error(
                "{one} cannot be used with {other}. Leave one of them out.",
                one=f"--region {region}",
                other=f"--column {column}",
            )

    def series(
        self, *, with_regions: bool = False, as_summed: bool = False
    ) -> "tuple[CaseSeries, Regions | None]":
        from epidash.cases.other_regions import region_choice
        from epidash.cases.read import inspect_cases
        from epidash.cases.selection import ALL, Question

        known, selection = self.known, self.selection
        inspection = inspect_cases(known.path if known else self.files, selection)
        choice, outcome, regions = region_choice(inspection), inspection.outcome, None
        asked = outcome.decision.option if isinstance(outcome, Question) else None
        sheet = {made.option: made.value for made in inspection.decisions if made.option == "sheet"}
        self._check_one_region(choice)
        is_total = choice.chosen == ALL and not as_summed
        if asked not in (None, "population") and not is_total:
            inspection.series()
        if self.populations:
            regions = self.regions(**sheet)
        elif choice.offered and (is_total or (with_regions and asked is None)):
            with suppress(InputError):
                regions = self.regions(**sheet)
        name = choice.chosen or (regions and next(iter(regions.series))) or ""
        if regions and selection.population:
            regions = regions.with_populations({name: selection.population})
        if regions and regions.total and name == ALL:
            cases = regions.total
        else:
            if regions and self.populations and name in regions.choices:
                people = {"population": regions.named(name).population}
                selection = selection.model_copy(update=people)
                inspection = inspect_cases(known.path if known else self.files, selection)
            cases = known.describe(inspection.series()) if known else inspection.series()
        used = shlex.join(_arguments(inspection.options(selection)))
        print_notes([_("Read with: {options}").format(options=used)])
        print_notes(cases.notes)
        return cases, regions if choice.offered else None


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
