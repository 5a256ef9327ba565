"""Translations, and numbers and dates as the current user writes them."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from babel import Locale, dates, numbers
from babel.messages.pofile import read_po

from epidash.resources import bundled_folder

LANGUAGES = {"en": "English", "de": "Deutsch", "uk": "Українська"}
_LOCALES = {"en": "en_GB", "de": "de_DE", "uk": "uk_UA"}
_NOT_A_NUMBER = "–"
_language = ContextVar("language", default="en")


def current_language() -> str:
    return _language.get()


@contextmanager
def using_language(language: str) -> Iterator[None]:
    """Words everything within the block in `language`, one of `LANGUAGES`."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def _catalogue(language: str) -> dict[str, str]:
    # The .po files are read as they are, so no compiled copy can go stale.
    translations: dict[str, str] = {}
    for path in sorted((bundled_folder("data") / "locale" / language).glob("*.po")):
        with path.open("rb") as file:
            translations |= {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return translations


def _(message: str) -> str:
    """`message` in the current language. Fill `{named}` fields afterwards, with `format`."""
    return _catalogue(_language.get()).get(message, message)


def N_(message: str) -> str:
    """Marks a constant for translation; pass it through `_` where it is shown."""
    return message


@cache
def separators(language: str) -> tuple[str, str]:
    """The decimal and the thousands separator."""
    locale = _LOCALES[language]
    return numbers.get_decimal_symbol(locale), numbers.get_group_symbol(locale)


def _localised(english: str) -> str:
    decimal, thousands = separators(_language.get())
    return english.translate({ord("."): decimal, ord(","): thousands})


def format_number(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits: 12,400, 0.00312, 1.44e-7."""
    if value is None or math.isnan(value):
        return _NOT_A_NUMBER
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if not -4 <= power < 13:
        return _localised(f"{float(mantissa):.{digits}g}e{power}")
    text = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - power, 0)}f}"
    return _localised(text.rstrip("0").rstrip(".") if "." in text else text)


def format_fixed(value: float | None, decimals: int = 0) -> str:
    """With a fixed number of decimals: 12,437 for a count, 1.20 for an R."""
    if value is None or not math.isfinite(value):
        return format_number(value)
    return _localised(f"{value:z,.{decimals}f}")


def format_percent(share: float | None, digits: int = 3) -> str:
    if share is None or math.isnan(share):
        return _NOT_A_NUMBER
    space = "\N{NO-BREAK SPACE}" if _language.get() == "de" else ""
    return f"{format_number(100 * share, digits)}{space}%"


def country_name(code: str) -> str:
    """The name of the country with this two-letter code."""
    return str(Locale.parse(_LOCALES[_language.get()]).territories[code])


def format_date(day: dt.date) -> str:
    language = _language.get()
    return dates.format_date(day, "d MMM y" if language == "en" else "dd.MM.y", _LOCALES[language])


def format_period(first: dt.date | int, last: dt.date | int) -> str:
    """From one date or day number to another, as a title gives it."""
    # Not `format_range`, whose prepositions would need "day" in another case in some languages.
    return _("{first} to {last}").format(first=format_day(first), last=format_day(last))


def format_range(lower: str, upper: str) -> str:
    """Two numbers or dates that are already written out, as "71 to 467"."""
    return _("{lower} to {upper}").format(lower=lower, upper=upper)


def format_day(day: dt.date | int) -> str:
    """A date, or the day number that stands in for one in undated data."""
    return format_date(day) if isinstance(day, dt.date) else _("day {day}").format(day=day)


def capitalised(text: str) -> str:
    """Raises only the first letter, since `str.capitalize` would lower later German nouns."""
    return text[:1].upper() + text[1:]
