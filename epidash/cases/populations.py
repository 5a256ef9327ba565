"""Reads the regions' populations from a small table of their own."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from epidash.cases.by_region.regions import Regions
from epidash.cases.columns.roles import role_of
from epidash.cases.notes import listing
from epidash.cases.read import parse_numbers, read_table
from epidash.cases.regions.names import plain
from epidash.cases.regions.tables import is_numeric
from epidash.cases.units import POPULATION_LIMITS
from epidash.cases.values.text import words
from epidash.cases.values.vocabulary import says
from epidash.errors import input_error
from epidash.i18n import _

_MOST_LISTED = 30
_GROUPED = re.compile(r"^[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*$")


@dataclass(frozen=True)
class Populations:
    """The populations that a table gives for a file's regions. `read_populations` returns them.

    Attributes:
        people: The people in each region that the table has, by the region's name.
        unmatched: The table's names that belong to no region.
        lacking: The regions that have a population neither in the table nor in the case file.
        notes: Sentences that list `unmatched` and `lacking`, in the current language.
    """

    people: dict[str, float]
    unmatched: tuple[str, ...]
    lacking: tuple[str, ...]

    @property
    def notes(self) -> list[str]:
        lists = {
            _("These names in the table of populations match no region: {names}."): self.unmatched,
            _("These regions have no population yet: {names}."): self.lacking,
        }
        return [text.format(names=listing(own, _MOST_LISTED)) for text, own in lists.items() if own]


def read_populations(path: str | Path, regions: Regions) -> Populations:
    """Reads a table with a row for each region, and matches its rows by name or by code.

    Case, accents, punctuation and the zeros that begin a code play no part.

    Args:
        path: A CSV file or a workbook with a column of names or codes, or both, and a column of
            people. That is headed "population", unless it is the only other column of numbers.
        regions: The regions, age groups or other groups to find.

    Returns:
        The populations, to be given to `Regions.with_populations`, and what did not match.

    Raises:
        InputError: No row matches, the column of people is unclear, or a region has a bad number
            or two different ones.
    """
    table = read_table(path)
    names = [*regions.series, *regions.problems, regions.total_key]
    index = _by_key([*zip(names, names, strict=True), *((c, n) for n, c in regions.codes.items())])
    named = [name for name in table.columns if role_of(name).quantity == "population"]
    matches = {n: table[n].map(_key).map(index) for n in table.columns if n not in named}
    labels = sorted(matches, key=lambda name: -matches[name].nunique())
    if not labels or not matches[labels[0]].count():
        raise input_error(
            "No name or code in the table of populations matches those in the file of cases, such "
            "as {names}. Spell them alike.",
            names=listing(names[:-1], most=3),
        )
    # A second column counts only if it is of the same regions, as codes beside names are.
    found = matches[labels[0]]
    for name in [name for name in labels[1:] if 2 * matches[name].nunique() >= found.nunique()]:
        if (matches[name] == found)[matches[name].notna() & found.notna()].all():
            found = found.fillna(matches[name])
    cells = table[_column_of_people(table, named, labels[0])]
    people = _checked(found[cells != ""].dropna(), cells)
    lacking = [n for n, own in regions.series.items() if n not in people and not own.population]
    unmatched = table.loc[found.isna(), labels[0]]
    return Populations(people, tuple(dict.fromkeys(filter(None, unmatched))), tuple(lacking))


def _key(label: str) -> str:
    return words(plain(label)).replace(" ", "") + "".join(sign for sign in label if sign in "<>+")


def _by_key(labels: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each region by the key of its name or code. A key that two regions share finds neither."""
    regions: dict[str, set[str]] = {}
    for label, region in labels:
        regions.setdefault(_key(label), set()).add(region)
    return {key: own.pop() for key, own in regions.items() if key and len(own) == 1}


def _column_of_people(table: pd.DataFrame, named: list[str], labels: str) -> str:
    names = named or [n for n in table.columns if n != labels and is_numeric(_ungrouped(table[n]))]
    if len(names) != 1:
        raise input_error(
            "The table of populations needs exactly one column of people, but has: {columns}. "
            "Keep one, and call it “population”.",
            columns=listing(names or table.columns),
        )
    if says(names[0], "multiples") or re.search(r"(?<!\d)1?[.,' ]?000(?!\d)", names[0]):
        raise input_error(
            "The column “{column}” seems to be in thousands or millions. Give single people, and "
            "call it “population”.",
            column=names[0],
        )
    return names[0]


def _ungrouped(cells: pd.Series) -> pd.Series:
    """Nobody gives people to three decimals, so a sign before three digits marks thousands."""
    return cells.str.replace(_GROUPED, lambda found: re.sub("[.,]", "", found[0]), regex=True)


def _checked(regions: pd.Series, cells: pd.Series) -> dict[str, float]:
    numbers, (lowest, highest) = parse_numbers(_ungrouped(cells), counts=True), POPULATION_LIMITS
    people: dict[str, float] = {}
    for row, region in zip(regions.index, regions, strict=True):
        if not lowest <= numbers[row] <= highest:
            raise input_error(
                "The population of “{region}” is given as “{value}”. Write a number of people.",
                region=region,
                value=cells[row][:40],
            )
        if people.setdefault(region, float(numbers[row])) != numbers[row]:
            raise input_error(
                "The table has different populations for “{region}”. Keep one row for each region.",
                region=region,
            )
    return people
