"""Age bands, and the moving of people and values from one set of bands to another."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from epidash.cases.notes import listing
from epidash.cases.values.vocabulary import age_band
from epidash.errors import input_error
from epidash.i18n import _
from epidash.simulation.checks import checked_count

OLDEST = 100
"""Single years of age are told apart up to this one, which stands for all above it too."""
YEARS = np.arange(OLDEST + 1)
_HALF_OPEN = re.compile(r"\[\s*\d+\s*[,;]\s*\d+\s*\)|\d\D*(<|unter|under)\s*\d")


class Band(NamedTuple):
    """The ages from `first` to `last` in whole years, both included. `last` may be infinite."""

    first: int
    last: float

    def __str__(self) -> str:
        if self.last == math.inf:
            return f"{self.first}+"
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last:.0f}"

    def holds(self, other: "Band") -> bool:
        return self.first <= other.first and other.last <= self.last

    def meets(self, other: "Band") -> bool:
        return self.first <= other.last and other.first <= self.last


def band_of(label: Any) -> Band | None:
    """The band that a label such as "5-14", "[5,15)" or "75+" means, if it means one."""
    text = str(label)
    # A spreadsheet turns 5-9 into a date, whose day or month must not pass for an age.
    is_date = re.search(r"\d[./]|\d{4}|\d-[A-Za-z]{3}$|^[A-Za-z]{3}-\d", text)
    # A column without a name, such as a matrix's first, is called by its number: #1.
    if is_date or text.startswith("#") or (ages := age_band(text)) is None:
        return None
    first, last = int(ages[0]), ages[1] - bool(_HALF_OPEN.search(text))
    return Band(first, last) if first <= last else None


def checked_band(label: Any) -> Band:
    if (band := band_of(label)) is None:
        raise input_error(
            "“{name}” is not an age band. Write it as 5-14 or 75+; in a spreadsheet, format the "
            "cells as text first.",
            name=label,
        )
    return band


def separate_bands(labels: Iterable[Any]) -> list[Band]:
    """The band of each label. Bands that overlap are refused."""
    named = [(checked_band(label), str(label)) for label in labels]
    for (younger, first), (older, second) in pairwise(sorted(named)):
        if younger.meets(older):
            raise input_error(
                "The age bands “{first}” and “{second}” overlap. Let each age be in one band, as "
                "in 0-4, 5-9.",
                first=first,
                second=second,
            )
    return [band for band, __ in named]


def adjoining_bands(labels: Iterable[Any]) -> list[Band]:
    """The band of each label. Bands that overlap or leave a gap are refused."""
    bands = separate_bands(labels)
    for younger, older in pairwise(sorted(bands)):
        if older.first > younger.last + 1:
            raise input_error(
                "The age bands leave out the ages {ages}. Add them, and write each band with both "
                "its ends, as in 0-4, 5-9.",
                ages=Band(int(younger.last) + 1, older.first - 1),
            )
    return bands


def bands_from(breaks: Sequence[Any] | str, youngest: int = 0) -> list[Band]:
    """The bands that begin at `youngest` and at each of `breaks`. The last has no upper end."""
    entries = re.split(r"[,;\s]+", breaks.strip(" ,;")) if isinstance(breaks, str) else breaks
    if np.ndim(entries) != 1:
        raise input_error("Give the first age of each band, as in 0, 20, 60.")
    ages = [checked_count(_("The first age of a band"), age, (0, OLDEST)) for age in entries]
    if any(later <= earlier for earlier, later in pairwise(ages)):
        raise input_error(
            "The first ages of the bands must rise, and are {ages}. Sort them, and give each once.",
            ages=listing(ages, most=30),
        )
    firsts = [youngest, *(age for age in ages if age > youngest)]
    return [Band(first, following - 1) for first, following in pairwise([*firsts, math.inf])]  # type: ignore[arg-type]


def years_in(bands: Sequence[Band]) -> np.ndarray:
    """A row for each band and a column for each of `YEARS`, with 1 where it holds that age."""
    return np.array(
        [(min(first, OLDEST) <= YEARS) & (last >= YEARS) for first, last in bands], float
    )


def by_year(bands: Sequence[Band], people: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """People by single year of age. Within a band they are spread as `shape` is."""
    weights = years_in(bands) * shape
    return people @ (weights / weights.sum(axis=1, keepdims=True))


def are_ages(labels: Iterable[str]) -> bool:
    """Whether these are the labels of a column of age groups."""
    return sum(band_of(label) is not None for label in labels) > 1
