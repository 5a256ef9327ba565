"""Measures in plain words, each of which is an intervention on contacts."""

from collections.abc import Mapping
from typing import NamedTuple

from epidash.dates import When
from epidash.errors import input_error, not_among
from epidash.i18n import N_, _
from epidash.simulation.ages.groups import shield_parameter
from epidash.simulation.checks import checked_number
from epidash.simulation.schedule import Intervention

SHIELD = "shield"


class MeasureKind(NamedTuple):
    """A measure's untranslated texts, the parameter that it scales, and its usual strength."""

    label: str
    help: str
    parameter: str | None  # None if the ages name it
    strength: float


MEASURES = {
    "close-schools": MeasureKind(
        N_("Close schools"),
        N_("The share of contacts at school that stop."),
        "contacts_school",
        1.0,
    ),
    "work-from-home": MeasureKind(
        N_("Work from home"), N_("The share of contacts at work that stop."), "contacts_work", 0.5
    ),
    "limit-contacts": MeasureKind(
        N_("Limit other contacts"),
        N_("The share of contacts outside home, school and work that stop."),
        "contacts_other",
        0.5,
    ),
    SHIELD: MeasureKind(
        N_("Shield an age group"),
        N_("The share of this group's contacts that stop, in every setting and both ways."),
        None,
        0.5,
    ),
}


def measure(
    kind: str,
    start: When,
    end: When | None = None,
    *,
    strength: float | None = None,
    ages: str | None = None,
    name: str = "",
) -> Intervention:
    """A measure in plain words, for a run with `AgeGroups`.

    Args:
        kind: "close-schools", "work-from-home", "limit-contacts" or "shield".
        start: The first day with it: a day number or, if the run has a start date, a date.
        end: The first day without it; None if it is never lifted.
        strength: The share of those contacts that stop, from 0 to 1. By default it is 1 for
            closing schools and 0.5 for the others.
        ages: Whom "shield" is for, such as "70+". It must consist of whole age groups.
        name: What charts and messages call it; by default its plain name.

    Returns:
        An intervention that scales a parameter such as `contacts_school`.
    """
    return measure_among(MEASURES, kind, start, end, strength=strength, ages=ages, name=name)


def measure_among(
    kinds: Mapping[str, MeasureKind],
    kind: str,
    start: When,
    end: When | None = None,
    *,
    strength: float | None = None,
    ages: str | None = None,
    name: str = "",
) -> Intervention:
    """What `measure` gives, for any of `kinds`."""
    parameter = measure_parameter(kind, ages, kinds=kinds)
    label = _("Shield the ages {ages}").format(ages=ages) if ages else _(kinds[kind].label)
    given = kinds[kind].strength if strength is None else strength
    cut = checked_number(_("The strength of “{name}”").format(name=label), given, (0, 1))
    return Intervention(name or label, parameter, start, end, scale=round(1 - cut, 15))


def measure_parameter(
    kind: str, ages: str | None = None, *, kinds: Mapping[str, MeasureKind] = MEASURES
) -> str:
    """The name of the parameter that a measure scales."""
    if not isinstance(kind, str) or kind not in kinds:
        raise not_among(_("There is no measure “{name}”. Use one of: {choices}."), kind, kinds)
    if (kind == SHIELD) != bool(ages):
        raise input_error("Shielding needs the ages, such as 70+, and no other measure takes any.")
    return kinds[kind].parameter or shield_parameter(str(ages))
