"""Reads a user's own population by age, and own contact matrices."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.cases.read import read_table
from epidash.cases.regions.commuters import POPULATION
from epidash.cases.regions.tables import columns_called, is_numeric, numbers_in
from epidash.cases.values.vocabulary import is_total
from epidash.errors import blaming, input_error
from epidash.i18n import _, format_number
from epidash.simulation.ages.bands import OLDEST, Band, adjoining_bands, band_of
from epidash.simulation.ages.groups import AgeGroups

_AGE = r"(^|[\W_])age|alter|вік"
_PEOPLE = rf"{POPULATION}|people|persons|personen|anzahl|^count$|осіб"
_SETTING = r"setting|location|place|layer|^ort$|bereich|місце"
_PERSON = r"person|particip|^part|respond|^from|^ego|^von|teilnehm|особ|contactor|^age.?(group)?$"
_CONTACT = (
    r"(age|alter|вік).*(contact(?!or)|kontakt|контакт)|(contact(?!or)|kontakt).*(age|alter)"
    r"|tactee|^to$|^cnt"
)
ALL_SETTINGS = "all"
_USUAL_SETTINGS = {
    "home": r"home|household|haushalt|zuhause|дім|вдома",
    "school": r"school|schule|школ",
    "work": r"work|arbeit|робот",
    "other": r"other|community|sonstig|andere|інш",
}

Paths = str | Path | Mapping[str, str | Path]


def read_ages(population: str | Path, contacts: Paths) -> AgeGroups:
    """Reads age groups from your own files, in any format that `read_cases` takes.

    Args:
        population: A table with a column of age bands, such as 0-4 and 75+, and one of people. Its
            bands may be narrower than those of the contacts.
        contacts: A table, or one for each setting, as in {"school": "school.csv"}. It is a matrix
            with the person's age down the side and the contact's along the top, or has the columns
            `age_person`, `age_contact` and `contacts`. A column `setting` holds several in one.

    Returns:
        The groups, in the bands of the contacts.
    """
    return own_groups(read_population(population), read_contacts(contacts))


def own_groups(people: pd.Series, matrices: Mapping[str, pd.DataFrame]) -> AgeGroups:
    """Age groups in the bands of `matrices`, into which any narrower ones of `people` are added."""
    wanted = adjoining_bands(next(iter(matrices.values())).index) if matrices else []
    homes = [
        next((str(band) for band in wanted if band.holds(own)), None)
        for own in adjoining_bands(people.index)
    ]
    is_nested = None not in homes
    return AgeGroups(
        people.groupby(np.array(homes), sort=False).sum() if is_nested else people, matrices
    )


def read_population(path: str | Path, name: str | None = None) -> pd.Series:
    """People by age band, from the youngest. Errors call the file `name`, or else by its path."""
    with blaming(_("“{name}” was not read").format(name=name or path)):
        table = read_table(path)
        ages = (columns_called(table, _AGE) or list(table.columns))[0]
        table = _without_footnotes(table)
        table = table[[band_of(label) is not None or not is_total(label) for label in table[ages]]]
        numeric = [name for name in table.columns if name != ages and is_numeric(table[name])]
        named = columns_called(table[numeric], _PEOPLE)
        # Beside columns for women and men stands their total.
        sizes = named or [column for column in numeric if is_total(column)] or numeric
        if len(sizes) != 1:
            raise input_error(
                "It needs a column of age bands and one called “population”. Its columns are: "
                "{columns}.",
                columns=listing(table.columns, most=12),
            )
        people = numbers_in(table[sizes]).iloc[:, 0].to_numpy()
        bands = adjoining_bands(table[ages])
        for label in table[ages][~(people >= 0)][:1]:
            raise input_error("The people of “{name}” are missing or negative.", name=label)
        if people.sum() < (2 if named else 102):
            raise input_error(
                "Its numbers add up to {total}, so they look like shares. Give numbers of people.",
                total=format_number(people.sum()),
            )
        if max(bands).first > OLDEST:
            top = min(band.first for band in bands if band.last >= OLDEST)
            bands = [Band(top, np.inf) if band.first >= top else band for band in bands]
        order = sorted(set(bands))
        summed = [people[[band == wanted for band in bands]].sum() for wanted in order]
        return pd.Series(summed, [str(band) for band in order])


def read_contacts(paths: Paths, name: str | None = None) -> dict[str, pd.DataFrame]:
    """The matrix of each setting. Errors call a file `name`, or else by its path."""
    matrices = {}
    for setting, path in (paths if isinstance(paths, Mapping) else {ALL_SETTINGS: paths}).items():
        with blaming(_("“{name}” was not read").format(name=name or path)):
            table = _without_footnotes(read_table(path))
            named = columns_called(table, _SETTING)
            parts = table.groupby(named[0], sort=False) if named else [(setting, table)]
            for label, rows in parts:
                if (key := _setting_name(str(label))) in matrices:
                    raise input_error("The setting “{name}” is there twice. Remove one.", name=key)
                matrices[key] = _matrix(rows.drop(columns=named[:1]))
    if ALL_SETTINGS in matrices and len(matrices) > 1:
        raise input_error(
            "The contacts have the setting “all” beside others, which would count them twice. "
            "Remove it, or name the setting of each file."
        )
    return matrices


def _matrix(table: pd.DataFrame) -> pd.DataFrame:
    across = [column for column in table if band_of(column)]
    others = table.drop(columns=across)
    if across and len(others.columns):
        side = (columns_called(others, f"{_AGE}|{_PERSON}") or list(others.columns))[0]
        if stray := [
            c for c in others if c != side and re.search(r"\d", str(c)) and is_numeric(others[c])
        ]:
            adjoining_bands(stray)
        rows, columns = (list(map(str, adjoining_bands(axis))) for axis in (table[side], across))
        return pd.DataFrame(numbers_in(table[across], counts=False).to_numpy(), rows, columns)
    contact = columns_called(table, _CONTACT)
    person = [column for column in columns_called(table, _PERSON) if column not in contact]
    counts = [c for c in table if c not in (*person, *contact) and is_numeric(table[c])]
    # Swapping the two ages would go unnoticed, so they are never taken from their order.
    if not len(person) == len(contact) == len(counts) == 1:
        raise input_error(
            "It must be a matrix with age bands down the side and along the top, or rows with the "
            "columns “age_person”, “age_contact” and “contacts”. Its columns are: {columns}.",
            columns=listing(table.columns, most=12),
        )
    pairs = pd.MultiIndex.from_frame(table[[*person, *contact]])
    for first, second in pairs[pairs.duplicated()][:1]:
        raise input_error(
            "The contacts of “{first}” with “{second}” are there twice. Keep one place and year.",
            first=first,
            second=second,
        )
    # The bands are checked first, since thousands of other labels would make a huge matrix.
    rows, columns = (list(map(str, adjoining_bands(axis))) for axis in pairs.levels)
    cells = numbers_in(table[counts], counts=False).iloc[:, 0].set_axis(pairs).unstack()
    cells = cells.reindex(index=pairs.levels[0], columns=pairs.levels[1])
    return pd.DataFrame(cells.to_numpy(), rows, columns)


def _without_footnotes(table: pd.DataFrame) -> pd.DataFrame:
    """Leaves out the rows that hold nothing but one remark."""
    remarks = [sum(map(bool, row)) == 1 and not band_of(max(row)) for row in table.to_numpy()]
    return table[~np.array(remarks, bool)]


def _setting_name(label: str) -> str:
    """The usual name of a setting, so that measures find it, or else the label as one word."""
    if is_total(label):
        return ALL_SETTINGS
    usual = (key for key, words in _USUAL_SETTINGS.items() if re.match(words, label, re.IGNORECASE))
    return next(usual, re.sub(r"\W+", "_", label.lower()).strip("_"))
