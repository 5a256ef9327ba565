"""What the numbers of a series are, and the words for them."""

from typing import Literal

from epidash.i18n import N_

Unit = Literal["count", "rate", "percent", "other"]
Measure = Literal["cases", "admissions", "consultations", "beds", "deaths", "other"]
Form = Literal["count", "rate", "level"]
"""How numbers behave: counts and rates add up over days, while levels are averaged."""

POPULATION_LIMITS = (1, 1e11)
PER = 100_000
"""Incidence is cases per this many residents."""
UNIT_CHOICES = ("count", "per-100000", "per-10000", "per-1000", "per-1000000", "percent", "other")
"""The usual values of the option `unit`. A rate may be per any whole number of people."""

NOUNS = {
    "cases": N_("cases"),
    "admissions": N_("hospital admissions"),
    "consultations": N_("consultations"),
    "beds": N_("patients in hospital"),
    "deaths": N_("deaths"),
}
INTENSIVE_CARE_NOUNS = {
    "admissions": N_("intensive care admissions"),
    "beds": N_("patients in intensive care"),
}


def form_of(unit: str) -> Form:
    return "count" if unit == "count" else "rate" if unit == "rate" else "level"
