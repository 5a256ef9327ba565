"""Vaccination campaigns as users state them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from epidash.dates import When
from epidash.errors import InputError, input_error
from epidash.i18n import _
from epidash.models.declaration import Model
from epidash.models.vaccination import SETTINGS, Vaccine, vaccinated
from epidash.simulation.checks import checked_parameter
from epidash.simulation.schedule import check_period, day_number

MAX_CAMPAIGNS = 3
OLDEST_FIRST, YOUNGEST_FIRST = "oldest-first", "youngest-first"


@dataclass(frozen=True)
class Campaign:
    """A vaccination campaign, for any model that counts people and has no delays.

    Doses go to the living without regard to their immunity, and nobody is vaccinated twice. The
    numbers become parameters of the run, from `vaccine_doses` to `vaccine_waning`, so that ranges
    and sensitivity can move them. Those of a second campaign begin with `vaccine2_`.

    Args:
        start: The first day with doses: a day number or, if the run has a start date, a date.
        doses: The people who are vaccinated each day.
        order: The age groups in their turn, such as ["75+", "60-74"], or "oldest-first" or
            "youngest-first". Groups that are left out get no doses. By default all get them at
            once.
        uptake: The share of a group at which its turn ends. Earlier campaigns count towards it.
        delay: The days from a dose until it protects.
        efficacy: The share by which the risk of infection falls at each contact.
        severe_efficacy: The share by which the risk of admission and death falls, prevented
            infections included. By default it is the same as `efficacy`.
        waning: The mean number of days for which protection lasts; None if it never ends.
        end: The first day without doses; None if they are given until the uptake is reached.
        name: What charts and messages call it.
    """

    start: When
    doses: float
    _kw_only: KW_ONLY
    order: Sequence[str] | str = ()
    uptake: float = SETTINGS["uptake"].default
    delay: float = SETTINGS["delay"].default
    efficacy: float = SETTINGS["efficacy"].default
    severe_efficacy: float | None = None
    waning: float | None = None
    end: When | None = None
    name: str = ""

    @property
    def turns(self) -> list[str]:
        """`order` as a list. As text, it has commas between the groups."""
        labels = self.order.split(",") if isinstance(self.order, str) else map(str, self.order)
        return [label.strip() for label in labels if label.strip()]

    def blamed(self, error: InputError) -> InputError:
        """The same error, as one of this campaign."""
        name = self.name or _("Vaccinations")
        return input_error("Campaign “{name}”: {problem}", name=name, problem=error)


def checked_campaigns(campaigns: Any, start_date: dt.date | None) -> tuple[Campaign, ...]:
    """The campaigns with checked numbers, and day numbers in place of dates."""
    if not isinstance(campaigns, list | tuple) or not all(
        isinstance(item, Campaign) for item in campaigns
    ):
        raise input_error("“campaigns” takes a list of epidash.Campaign.")
    if len(campaigns) > MAX_CAMPAIGNS:
        raise input_error("A run can have {most} campaigns. Remove some.", most=MAX_CAMPAIGNS)
    return tuple(_checked(campaign, start_date) for campaign in campaigns)


def vaccines_of(campaigns: Sequence[Campaign]) -> tuple[Vaccine, ...]:
    return tuple(
        Vaccine(number, item.severe_efficacy is not None, item.waning is not None)
        for number, item in enumerate(campaigns)
    )


def with_campaigns(model: Model, campaigns: Sequence[Campaign]) -> Model:
    """The model that runs these campaigns; the same one if there are none."""
    return vaccinated(model, vaccines_of(campaigns)) if campaigns else model


def campaign_values(campaigns: Sequence[Campaign]) -> dict[str, float]:
    """The values of the parameters that the campaigns add."""
    return {
        vaccine.name(key): value
        for vaccine, campaign in zip(vaccines_of(campaigns), campaigns, strict=True)
        for key in SETTINGS
        if (value := getattr(campaign, key)) is not None
    }


def _checked(campaign: Campaign, start_date: dt.date | None) -> Campaign:
    try:
        start = day_number(_("The start"), campaign.start, start_date)
        end = None if campaign.end is None else day_number(_("The end"), campaign.end, start_date)
        if start < 0:
            raise input_error(
                "It starts before day 0. Move it, and enter earlier vaccinations as immunity at "
                "the start."
            )
        check_period(start, end)
        numbers: dict[str, Any] = {
            key: checked_parameter(parameter, getattr(campaign, key))
            for key, parameter in SETTINGS.items()
            if getattr(campaign, key) is not None or key not in ("severe_efficacy", "waning")
        }
    except InputError as error:
        raise campaign.blamed(error) from None
    return replace(campaign, start=start, end=end, **numbers)
