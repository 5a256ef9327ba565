"""The bundled populations and contact matrices of 177 countries."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from epidash.errors import input_error
from epidash.i18n import country_name
from epidash.resources import bundled_folder
from epidash.simulation.ages.bands import OLDEST, bands_from, by_year, years_in
from epidash.simulation.checks import checked_count

SETTINGS = ("home", "school", "work", "other")
FIRST_YEAR, LAST_YEAR = 2020, 2030
SURVEYED = bands_from(range(0, 80, 5))
"""The bands of the published matrices."""
_COUNTED = bands_from(range(0, OLDEST + 1, 5))


def age_table(name: str) -> pd.DataFrame:
    """One of the bundled tables."""
    # Namibia's code is NA.
    return pd.read_csv(bundled_folder("data") / "ages" / name, keep_default_na=False)


@cache
def _countries() -> pd.DataFrame:
    return age_table("countries.csv").set_index("country")


def country_names() -> dict[str, str]:
    """Each country's name in the current language, by its three-letter code."""
    return {code: country_name_of(code) for code in _countries().index}


def country_name_of(code: str) -> str:
    """The name of the country with this three-letter code, in the current language."""
    return country_name(str(_countries().at[code, "iso2"]))


def country_code(country: Any) -> str:
    """The three-letter code of a country that is given by either code or by its name."""
    if isinstance(country, str) and country in _countries().index:
        return country
    wanted, table = str(country).strip().casefold(), _countries()
    for row in zip(
        table.index, table["iso2"], table["name"], country_names().values(), strict=True
    ):
        if wanted in map(str.casefold, row):
            return row[0]
    raise input_error(
        "There are no contact matrices for “{name}”. Give a code such as DEU, which `epidash ages` "
        "lists, or take a similar country with your own population.",
        name=country,
    )


def people_by_year(code: str, year: Any = FIRST_YEAR) -> np.ndarray:
    """A country's people by single year of age. Years between the two given are interpolated."""
    later = (checked_count("year", year, (FIRST_YEAR, LAST_YEAR)) - FIRST_YEAR) / 10
    first, last = _populations()[_countries().index.get_loc(code)]
    return by_year(_COUNTED, first + later * (last - first), np.ones(OLDEST + 1))


@cache
def world_by_year() -> np.ndarray:
    """The people of all the countries by single year of age."""
    return by_year(_COUNTED, _populations()[:, 0].sum(axis=0), np.ones(OLDEST + 1))


def pair_contacts(code: str) -> np.ndarray:
    """By setting, the daily contacts between two given people of the `SURVEYED` bands.

    They are scaled to a population of one, and are symmetric, which makes the matrices reciprocal.
    The published group "75+" behaves like 75-79, so that is the size it is reconciled with. All
    older people are then given the contacts of that age.
    """
    people = people_by_year(code) / people_by_year(code).sum()
    everyone = years_in(SURVEYED) @ people
    surveyed = np.append(everyone[:-1], people[75:80].sum())
    pairs = _published()[_countries().index.get_loc(code)] / surveyed
    meetings = pairs * np.outer(surveyed, surveyed)
    pairs = (meetings + meetings.transpose(0, 2, 1)) / 2 / np.outer(surveyed, surveyed)
    pairs[:, -1, -1] *= surveyed[-1] / everyone[-1]
    return pairs


@cache
def _populations() -> np.ndarray:
    """By country, year and five-year band."""
    return age_table("population.csv")["people"].to_numpy(float).reshape(len(_countries()), 2, -1)


@cache
def _published() -> np.ndarray:
    """By country, setting, the person's band and the contact's band."""
    contacts = age_table("contacts.csv.gz")["contacts"].to_numpy(float)
    return contacts.reshape(-1, len(SETTINGS), len(SURVEYED), len(SURVEYED))
