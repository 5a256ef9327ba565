"""What titles and captions say of a run and its values."""

from dataclasses import replace

import numpy as np

from epidash.dates import date_of
from epidash.i18n import _, format_fixed, format_number, format_percent, format_period
from epidash.models.common import POPULATION
from epidash.models.declaration import Model, Parameter
from epidash.models.units import Unit
from epidash.simulation.ages.countries import country_name_of
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.campaigns import Campaign
from epidash.simulation.setup import Setup
from epidash.simulation.strata.districts import Districts

_MAIN_PARAMETERS = 3


def name_campaign(campaign: Campaign) -> str:
    return campaign.name or _("Vaccinations")


def name_ages(groups: AgeGroups) -> str:
    """Names the country only for its contacts, since the people may be a district's own."""
    place = country_name_of(groups.country) if groups.country else _("uploaded")
    return _("by age, contacts: {place}").format(place=place)


def name_run(setup: Setup, place: str = "", *, with_length: bool = False) -> str:
    """A subtitle: the model, and the run's region and dates where it has them.

    `place` names the region of the data that a run without districts was fitted to.
    `with_length` gives the days of a run that has no dates.
    """
    parts = [_(setup.model.label), *([place] if place else [])]
    if isinstance(setup.strata, Districts):
        parts.append(_(setup.strata.region.name))
    if isinstance(setup.strata, AgeGroups):
        parts.append(name_ages(setup.strata))
    if setup.start_date:
        parts.append(format_period(setup.start_date, date_of(setup.days, setup.start_date)))
    elif with_length:
        parts.append(format_period(0, setup.days))
    return " · ".join(parts)


def name_parameter(model: Model, name: str) -> str:
    """A parameter's plain name."""
    return _(model.parameter(name).label)


def describe_value(parameter: Parameter, value: float, digits: int = 4) -> str:
    """A value in plain words, such as "Recovery rate 0.1 per day"."""
    unit = parameter.unit
    if unit is Unit.PEOPLE and value >= 10**digits:
        amount = format_fixed(value)
    elif unit in (Unit.NONE, Unit.SHARE, Unit.MULTIPLE, Unit.PEOPLE, Unit.BEDS, Unit.INDEX):
        amount = format_number(value, digits)
    elif unit is Unit.DAYS and value == 1:
        amount = _("1 day")
    else:
        amount = f"{format_number(value, digits)} {_(unit)}"
    return f"{_(parameter.label)}\N{NO-BREAK SPACE}{amount}"


def from_today(parameter: Parameter) -> Parameter:
    """The transmission under the name that it has once a fit has taken over the past."""
    return replace(parameter, label=_("{name} after the data").format(name=_(parameter.label)))


def as_it_applies(parameter: Parameter, setup: Setup) -> Parameter:
    is_held = setup.schedule.history and parameter.name == setup.model.transmission
    return from_today(parameter) if is_held else parameter


def describe_setup(setup: Setup) -> str:
    """A caption: the main values, and all others that differ from the preset or the defaults."""
    model = setup.model
    preset = model.preset(setup.preset) if setup.preset else None
    usual = {**model.defaults, **(preset.values if preset else {})}
    few = len(usual) if len(usual) <= _MAIN_PARAMETERS + 2 else _MAIN_PARAMETERS
    shown = [
        describe_value(as_it_applies(item, setup), setup.values[item.name])
        for index, item in enumerate(model.featured_first)
        if item.name not in setup.unknown_beds
        if index < few or item.name == "N" or setup.values[item.name] != usual[item.name]
    ]
    is_complete = len(shown) == len(model.parameters)
    if isinstance(setup.strata, AgeGroups):
        shown.append(describe_value(POPULATION, setup.strata.people.sum()))
    sentences = [_("Simulated. {values}.").format(values="; ".join(shown))]
    if not is_complete:
        others = _("Other values as in “{preset}”.") if preset else _("Other values as by default.")
        sentences.append(others.format(preset=preset and _(preset.label)))
    if isinstance(setup.strata, AgeGroups):
        sentences += describe_risks(setup.strata)
    if season := setup.schedule.season:
        amplitude = format_number(season.amplitude)
        sentences.append(_("Seasonal amplitude {amplitude}.").format(amplitude=amplitude))
    return " ".join(sentences)


def describe_risks(groups: AgeGroups) -> list[str]:
    """Sentences on whether the groups differ in their risks, and on who starts as immune."""
    differs = np.ptp(np.asarray(groups.susceptibility)) or groups.profiles
    immune = groups.shares @ np.asarray(groups.immune)
    at_start = _("{share} are immune at the start.").format(share=format_percent(immune))
    return [*[_("Risks differ by age.")] * bool(differs), *[at_start] * bool(immune)]
