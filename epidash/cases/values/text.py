"""Cells as text: tidying them, and comparing them as a person would."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad\x1a"))
_WORD_BREAK = re.compile(r"(?<=[a-zäöüа-яії])(?=[A-ZÄÖÜА-ЯІЇ])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LATIN_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i", "đ": "d"})
_MISSING = frozenset(
    {"", ".", "..", "...", "…", "-", "--", "–", "—", "/", ":", "?", "*", "x", "×"}
    | {"na", "n/a", "n.a.", "nan", "nat", "null", "none", "nd", "n.d.", "nr", "\\n", "<na>"}
    | {"missing", "unknown", "k.a.", "k. a.", "н/д", "#n/a", "#nv", "#value!", "#div/0!", "#ref!"}
)


def tidy(cell: str) -> str:
    """Removes padding, invisible characters, and the wrappers that keep Excel from converting."""
    if cell.isdecimal():
        return cell
    if not cell.isascii():
        if "Ã" in cell or "Ð" in cell:
            # UTF-8 that was once opened as Windows-1252 and saved again.
            with suppress(UnicodeError):
                cell = cell.encode("cp1252").decode()
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    if cell.startswith("'") and cell.endswith("'"):
        return cell[1:-1]
    return cell[1:] if cell.startswith("'") and cell[1:2].isdigit() else cell


def is_missing(cell: str) -> bool:
    """Whether a cell of numbers or dates is blank. Not for labels, where NA is Namibia."""
    return cell.lower() in _MISSING


@lru_cache(maxsize=20_000)
def words(text: str) -> str:
    """Lower-case words and numbers without accents: “AnzahlFälle7Tage” is “anzahl falle 7 tage”."""
    text = unicodedata.normalize("NFKD", _WORD_BREAK.sub(" ", text).casefold())
    text = unicodedata.normalize("NFC", _LATIN_ACCENT.sub("", text)).translate(_PLAIN_LETTERS)
    return " ".join(re.findall(r"[^\W\d_]+|\d+|%", text))


def matching(wanted: str, names: Iterable[str]) -> list[str]:
    """The names equal to `wanted`, or else those that differ only in case, accents and signs."""
    names = list(names)
    if tidy(wanted) in names:
        return [tidy(wanted)]
    key = _loose(wanted)
    return [name for name in names if key and _loose(name) == key]


def _loose(text: str) -> str:
    signs = re.sub(r"[^<>+]", "", text)
    return words(text).replace(" ", "") + signs


def as_categories(cells: pd.Series) -> pd.Series:
    """Tidy cells, each distinct text stored once, so that it is also parsed only once."""
    values = joined_categories([pd.factorize(cells.to_numpy(dtype=object), use_na_sentinel=False)])
    return pd.Series(values, index=cells.index, name=cells.name)


def joined_categories(pieces: Sequence[tuple[np.ndarray, np.ndarray]]) -> pd.Categorical:
    """Joins consecutive pieces of a column, each given as codes and the texts they stand for."""
    places, texts = pd.factorize(
        np.concatenate([texts for _codes, texts in pieces]), use_na_sentinel=False
    )
    tidied = np.array([tidy(text) if isinstance(text, str) else "" for text in texts], dtype=object)
    is_tidy = np.array_equal(tidied, texts)
    merged, categories = (np.arange(len(texts)), tidied) if is_tidy else pd.factorize(tidied)
    sizes = np.cumsum([len(texts) for _codes, texts in pieces])
    lookups = np.split(merged[places].astype(np.int32), sizes[:-1])
    codes = np.concatenate(
        [lookup[piece[0]] for lookup, piece in zip(lookups, pieces, strict=True)]
    )
    return pd.Categorical.from_codes(codes, pd.Index(categories))


def as_text(cells: pd.Series) -> pd.Series:
    """Turns a column that is held as integers into text, and returns any other as it is."""
    return as_categories(cells.astype(str)) if is_integer_dtype(cells.dtype) else cells


def distinct(cells: pd.Series) -> list[str]:
    """Returns the column's different texts in the order of their first appearance."""
    if not isinstance(values := cells.array, pd.Categorical):
        return list(cells.unique())
    return np.asarray(values.categories)[pd.unique(values.codes)].tolist()


def per_text(cells: pd.Series, convert: Callable[[list[str]], Iterable[float]]) -> pd.Series:
    """Converts the list of distinct texts, and spreads the results over the cells."""
    codes, texts = cells.cat.codes.to_numpy(), np.asarray(cells.cat.categories)
    used, values = pd.unique(codes), np.empty(len(texts))
    values[used] = np.fromiter(convert(texts[used].tolist()), dtype=float, count=len(used))
    return pd.Series(values[codes], index=cells.index, name=cells.name)
