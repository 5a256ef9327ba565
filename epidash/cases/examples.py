"""The case files on offer without an upload: the bundled ones, and those in EPIDASH_DATA_DIR."""

import csv
import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from epidash.cases.by_region.regions import Regions
from epidash.cases.counts.assemble import name_of_file
from epidash.cases.files.source import WORKBOOK_SUFFIXES
from epidash.cases.notes import Note, listing, note
from epidash.cases.other_regions import regions_in
from epidash.cases.populations import read_populations
from epidash.cases.read import read_cases
from epidash.cases.selection import ALL
from epidash.cases.series import CaseSeries
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.progress import Progress, no_progress
from epidash.resources import bundled_folder
from epidash.settings import settings

SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".gz", ".zip")


@dataclass(frozen=True)
class Example:
    """A case file on offer. `key` is a bundled example's short name, or else the file's name."""

    key: str
    title: str
    path: Path
    credit: str = ""
    population: float | None = None
    caveat: str = ""
    disease: str | None = None
    options: dict[str, Any] = field(default_factory=dict)
    """The options of `read_cases` that it is read with, unless others are given."""
    last_day: dt.date | None = None
    """The day on which the page opens it, if that is not its last."""
    place: str = ""
    """What its regions make up together. It is empty for a file of one region."""
    populations: Path | None = None
    """A table of its regions' populations."""

    def read(self, **options: Any) -> CaseSeries:
        return self.describe(read_cases(self.path, **self.options | options))

    def regions(
        self, column: str | None = None, progress: Progress = no_progress, /, **options: Any
    ) -> Regions:
        """Reads all its regions, or the groups in a column, as `describe` does one series."""
        found = regions_in(self.path, self.options | options, column, progress=progress)
        regions = found.mapped(lambda _name, series: self.describe(series))
        if self.place and regions.total and regions.whole is None:
            return replace(regions, whole=replace(regions.total, name=self.place))
        return regions

    def describe(self, series: CaseSeries) -> CaseSeries:
        """Adds what is known about the example but not written in its file."""
        if not self.credit:
            return series
        is_region = bool(self.place) and series.name != name_of_file(self.path.name)
        people = _people_in(self.path, self.populations) if self.populations else {}
        known = people.get(series.name) if is_region else sum(people.values()) or self.population
        return replace(
            series,
            name=series.name if is_region else self.place or self.title,
            source=self.credit,
            population=series.population or known,
            disease=series.disease or self.disease,
            remarks=(note(self.caveat), *series.remarks),
        )

    def region_of(self, name: str) -> str | None:
        """The region that a series of this name is of: "all" for the total, in any language."""
        if not self.place:
            return None
        return name if name in _names_in(self.path) else ALL


@cache
def _names_in(path: Path) -> list[str]:
    """The header of an example, which has a column for each of its regions."""
    with path.open(encoding="utf-8", newline="") as file:
        return next(csv.reader(file))


@cache
def _people_in(path: Path, table: Path) -> dict[str, float]:
    names = Regions(series={}, problems=dict.fromkeys(_names_in(path), ""))
    return read_populations(table, names).people


def example_of(notes: Iterable[Note]) -> Example | None:
    """Finds the example that has these notes. Its caveat tells it apart in any language."""
    messages = {said.message for said in notes}
    return next((own for own in available_examples().values() if own.caveat in messages), None)


def available_examples() -> dict[str, Example]:
    """Returns the bundled examples and the files in EPIDASH_DATA_DIR, by key."""
    ternopil = Example(
        key="ternopil",
        title=_("Ternopil oblast, COVID-19, 2020"),
        path=bundled_folder("data") / "ternopil.csv",
        credit=_("Ternopil Regional Laboratory Centre and Ministry of Health of Ukraine"),
        population=1_038_700,
        disease="covid-19",
        caveat=N_(
            "A language model compiled this data from news reports of the official figures. "
            "A blank means that no report was found."
        ),
    )
    hus = Example(
        key="hus",
        title=_("HUS after STEC infection, Germany, 2011"),
        path=bundled_folder("data") / "surveillance" / "hus_2011_linelist.csv",
        credit=_("Robert Koch-Institut; Höhle and an der Heiden, 2014"),
        disease="stec",
        caveat=N_(
            "These are the cases of haemolytic uraemic syndrome (HUS) in the STEC outbreak of "
            "2011. Delays of over 15 days from admission to report are given as 15 days."
        ),
        options={"date_column": "hospitalised"},
        last_day=dt.date(2011, 6, 2),
    )
    surveillance = bundled_folder("data") / "surveillance"
    influenza = Example(
        key="influenza",
        title=_("Influenza, southern Germany, 2001 to 2008"),
        path=surveillance / "influenza_southern_germany_weekly.csv",
        credit=_("Robert Koch-Institut; Paul and Held, 2011"),
        disease="influenza",
        caveat=N_(
            "These are the reported influenza cases in the 140 districts of Bavaria and "
            "Baden-Württemberg, with the populations of 2001. The source has 52 weeks in every "
            "year, so week 53 of 2004 is unknown."
        ),
        options={"date_format": "iso-week", "kind": "new", "disease": "influenza"},
        last_day=dt.date(2007, 2, 18),
        place=_("Southern Germany"),
        populations=surveillance / "influenza_southern_germany_districts.csv",
    )
    salmonella = Example(
        key="salmonella",
        title=_("Salmonella Newport, Germany, 2004 to 2014"),
        path=surveillance / "salmonella_newport_states_weekly.csv",
        credit=_("Robert Koch-Institut; Bayer et al., 2014"),
        caveat=N_(
            "These are the reported cases of Salmonella Newport in the 16 German states, with the "
            "outbreak of autumn 2011."
        ),
        options={"date_marks": "start", "kind": "new", "disease": "salmonella"},
        last_day=dt.date(2011, 11, 13),
        place=_("Germany"),
    )
    folder = settings().data_dir
    files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    return {own.key: own for own in (ternopil, influenza, salmonella, hus)} | {
        path.name: Example(key=path.name, title=path.name, path=path)
        for path in files
        # Office and macOS leave such helper files beside the real ones.
        if path.suffix.lower() in SUFFIXES and path.is_file() and path.name[0] not in ".~"
    }


def find_example(key: str) -> Example:
    known = available_examples()
    if key not in known:
        raise input_error(
            "There is no file or data set “{name}”. The data sets are: {choices}.",
            name=key,
            choices=listing(known, most=30),
        )
    return known[key]


def template() -> str:
    """Returns a CSV file to overwrite with one's own counts. Its rows are Ternopil's first
    weeks.
    """
    frame = find_example("ternopil").read().frame[["new_cases"]].head(28).astype(int)
    return frame.assign(new_recovered="", new_deaths="").to_csv(lineterminator="\r\n")
