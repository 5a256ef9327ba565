"""What the name of a column of numbers says about them."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

from epidash.cases.values.text import words
from epidash.cases.values.vocabulary import says, without

# The roles of labels that name places, from the largest to the smallest.
REGION_LEVELS = ("continent", "country", "state", "district", "town")
# The roles of labels that split people into groups, whose counts add up to the whole.
PARTS = ("age", "sex")
_QUANTITIES = ("cases", "deaths", "recovered", "active", "hospital", "admissions")
_GLUED = re.compile(
    r"(num|new|total|cum|daily|rate)(?=conf|cas|death|deces|recover|activ|test|today|total)",
    re.IGNORECASE,
)
_MANNERS = ("new", "cumulative", "total", "current", "now", "count", "filler")


@dataclass(frozen=True)
class ColumnRole:
    """What a column of numbers holds, as far as its name tells.

    Attributes:
        quantity: What is counted: "cases", "deaths", "recovered", "active", "hospital",
            "population", "other", "count" if the name says only that, or None.
        kind: How it is counted: "new", "cumulative", "7-day-total", "7-day-incidence" or None.
        form: "count", "rate", or "derived" for a mean or a bound.
        rest: The words that say none of this, such as a region's name.
    """

    quantity: str | None
    kind: str | None
    form: str
    rest: str

    @property
    def is_weekly(self) -> bool:
        """Whether each value covers the 7 days up to its date."""
        return self.kind in ("7-day-incidence", "7-day-total")


@lru_cache(maxsize=20_000)
def role_of(name: str) -> ColumnRole:
    """Reads a column's role from the words in its name."""
    if says(name, "place_lookalikes"):
        # The place's words say nothing about the numbers, and must stay in its name.
        others = without(name, "place_lookalikes")
        role, place = role_of(others), Counter(words(name).split()) - Counter(others.split())
        return replace(role, rest=" ".join([*place, *role.rest.split()]))
    name = _GLUED.sub(r"\1 ", name)
    # “Per day” makes no rate.
    plain = without(name, "new")
    weekly = says(name, "seven_days")
    form = "count"
    if says(plain, "rate") or (says(name, "incidence") and (weekly or not says(name, "cases"))):
        form = "rate"
    if says(plain, "derived"):
        form = "derived"
    kind = None
    if weekly and form != "derived":
        kind = "7-day-incidence" if form == "rate" else "7-day-total"
    elif says(name, "cumulative"):
        kind = "cumulative"
    elif says(name, "new"):
        kind = "new"
    rest = "" if name == "I" else without(name, *_QUANTITIES, *_MANNERS, "seven_days", "incidence")
    return ColumnRole(_quantity(name), kind, form, rest)


def _quantity(name: str) -> str | None:
    if says(name, "unrelated"):
        return "other"
    # “Tot” is German for dead, and elsewhere short for total.
    if says(name, "deaths") and not (
        says(name, "cases") and not says(without(name, "total"), "deaths")
    ):
        return "deaths"
    if says(name, "recovered"):
        return "recovered"
    is_now = says(name, "now") and not says(name, "day", "week", "month", "year", "new", "hospital")
    if says(name, "active") or (is_now and says(name, "cases")):
        return "active"
    if says(name, "hospital", "admissions"):
        return "hospital"
    if says(name, "tests", "denominator") and not says(name, "positive"):
        return "other"
    if says(name, "cases", "incidence") or name == "I":
        return "cases"
    if says(name, "population") and not says(name, "rate"):
        return "population"
    return "count" if says(name, "count", "new", "cumulative") else None
