"""The case files on offer without an upload: the bundled ones, and those in EPIDASH_DATA_DIR."""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from epidash.cases.notes import listing, note
from epidash.cases.read import read_cases
from epidash.cases.series import CaseSeries
from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.resources import bundled_folder
from epidash.settings import settings

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".gz", ".zip")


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

    def read(self, **options: Any) -> CaseSeries:
        return self.describe(read_cases(self.path, **self.options | options))

    def describe(self, series: CaseSeries) -> CaseSeries:
        """Adds what is known about the example but not written in its file."""
        if not self.credit:
            return series
        return replace(
            series,
            name=self.title,
            source=self.credit,
            population=series.population or self.population,
            disease=series.disease or self.disease,
            remarks=(note(self.caveat), *series.remarks),
        )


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
    folder = settings().data_dir
    files = sorted(folder.iterdir()) if folder and folder.is_dir() else []
    return {ternopil.key: ternopil, hus.key: hus} | {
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
