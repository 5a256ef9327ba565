"""Recognises the names of diseases in headers, labels and what the user types."""

import re

import pandas as pd

from epidash.cases.diseases import COVID, NAMES, OMICRON
from epidash.cases.values.vocabulary import says, without

# These come first, since their names contain others: “influenza-like”, “German measles”.
_LONGER_NAMES = (COVID, "ili", "rubella", "mpox")
_KEYS = tuple(key for key in dict.fromkeys([*_LONGER_NAMES, *NAMES]) if key != OMICRON)
_OMICRON_YEAR = 2022


def diseases_in(text: str) -> list[str]:
    """Returns the keys of the diseases that a text names. COVID-19 is of no particular variant."""
    if text.isdigit():
        return []
    # In lower case, the German abbreviation is an English word.
    rest = re.sub(r"(?<![A-Za-z])ARE(?![A-Za-z])", "ari", text)
    rest, found = without(rest, "disease_lookalikes"), []
    for key in _KEYS:
        if says(rest, f"disease_{key}"):
            found.append(key)
            rest = without(rest, f"disease_{key}")
    return found


def names_a_disease(text: str) -> bool:
    """Whether a text names a disease, even one that has no key."""
    return says(text, "diseases") or bool(diseases_in(text))


def disease_key(text: str, index: pd.Index) -> str:
    """Returns the key of the one disease that `text` names, or else the text itself.

    The last of the dates in `index` decides between the variants of COVID-19.
    """
    found = diseases_in(text)
    if len(found) != 1:
        return text
    is_recent = isinstance(index, pd.DatetimeIndex) and index[-1].year >= _OMICRON_YEAR
    is_omicron = is_recent or re.search("omi[ck]ron", text, re.IGNORECASE)
    return OMICRON if found == [COVID] and is_omicron else found[0]


def stated_disease(text: str, index: pd.Index) -> str:
    """Like `disease_key` for what the user gave, where a key always stands for itself."""
    return text if text in NAMES else disease_key(text.strip(), index)
