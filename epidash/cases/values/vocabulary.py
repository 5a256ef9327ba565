"""Looks up what headers and labels say, in the word lists of data/*_words.toml."""

import math
import re
import tomllib
from functools import cache, lru_cache

from epidash.cases.values.text import words
from epidash.resources import bundled_folder

# These scripts put no spaces between words.
_UNSPACED = re.compile(r"[\u3040-\u9fff\uac00-\ud7af]")
_LONGEST_ENDING = 2


@cache
def _lists() -> dict[str, str]:
    paths = (bundled_folder("data") / f"{name}_words.toml" for name in ("header", "series"))
    return tomllib.loads("\n".join(path.read_text(encoding="utf-8") for path in paths))


@cache
def _entries(meanings: tuple[str, ...], for_digits: bool) -> list[tuple[str, str]]:
    """Each entry's letters and its regular expression, the longest entry first.

    Hardly any can match a text of digits, of which a wide table has tens of thousands.
    """
    entries = {entry for meaning in meanings for entry in _lists()[meaning].split()}
    entries = {entry for entry in entries if not for_digits or entry.strip("*").isdigit()}
    found = []
    for entry in sorted(entries, key=lambda entry: (-len(entry), entry)):
        stem = entry.strip("*").replace("_", " ")
        pattern = re.escape(stem)
        if not _UNSPACED.search(entry):
            before = r"\S*" if entry.startswith("*") else ""
            after = r"\S*" if entry.endswith("*") else ""
            pattern = rf"(?<!\S){before}{pattern}{after}(?!\S)"
        found.append((stem, pattern))
    return found


def _pattern(plain: str, meanings: tuple[str, ...]) -> str:
    """Only the entries that can match, since compiling whole lists takes half a second."""
    entries = _entries(meanings, plain.isdigit())
    return "|".join([pattern for stem, pattern in entries if stem in plain]) or "(?!)"


@lru_cache(maxsize=50_000)
def says(text: str, *meanings: str) -> bool:
    """Whether `text` holds a word from one of these lists."""
    plain = words(text[:200])
    return bool(re.search(_pattern(plain, meanings), plain))


@lru_cache(maxsize=50_000)
def without(text: str, *meanings: str) -> str:
    """The words of `text` that are in none of these lists."""
    plain = words(text[:200])
    return " ".join(re.sub(_pattern(plain, meanings), " ", plain).split())


def says_only(text: str, *meanings: str) -> bool:
    """Whether `text` has a word of the first list, and no word that is in none of the lists."""
    return says(text, meanings[0]) and not without(text, *meanings)


def only_begins_like(text: str, *meanings: str) -> bool:
    """Whether `text` is one word that goes on for more than an ending after an entry's stem."""
    plain = words(text[:200])
    stems = [stem for stem, __ in _entries(meanings, False) if plain.startswith(stem)]
    return bool(stems) and " " not in plain and len(plain) > len(stems[0]) + _LONGEST_ENDING


def is_known(text: str) -> bool:
    """Whether `text` reads like the header of a case file."""
    return says(text, "date", "week", "cases", "deaths", "count", "state", "district", "age", "sex")


@lru_cache(maxsize=20_000)
def is_total(label: str) -> bool:
    """Whether a label stands for everyone, as “All” and the age band “0+” do."""
    return says_only(label, "everything", "everything_of") or age_band(label) == (0, math.inf)


def age_band(label: str) -> tuple[float, float] | None:
    """Returns the youngest and oldest age in years of a label such as “5-14”, if it has them."""
    if re.search(r"mon|week|day|міс", label, re.IGNORECASE):
        return None
    ages = [int(digits) for digits in re.findall(r"\d{1,3}", label)]
    if len(ages) == 2 and ages[0] <= ages[1]:
        return ages[0], ages[1]
    if len(ages) != 1:
        return None
    if re.search(r"[+>≥]|over|plus|older|above|älter|mehr|\bab\b|GE|старш|以上", label):
        return ages[0], math.inf
    if re.search(r"<|under|unter|LT|до|未満", label, re.IGNORECASE):
        return 0, ages[0] - 1
    return ages[0], ages[0]
