"""A plan's beds, measures and campaigns: checked, and turned into what they change on each day."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epidash.dates import When
from epidash.errors import InputError, input_error, not_among
from epidash.i18n import N_, _, format_day
from epidash.inference.forecasting.draws import single
from epidash.inference.preparation.days import Day, day_after
from epidash.models.diseases import SerialInterval
from epidash.planning.transmission import Changes, Vaccination
from epidash.simulation.ages.countries import country_name_of
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.ages.measures import MEASURES, MeasureKind, measure_among
from epidash.simulation.campaigns import Campaign, campaign_values, checked_campaigns
from epidash.simulation.checks import checked_count, checked_number
from epidash.simulation.rollout import roll_out
from epidash.simulation.schedule import (
    MAX_SCALE,
    Intervention,
    Schedule,
    Span,
    check_period,
    day_number,
    is_date,
)

ALL_CONTACTS, TRANSMISSION = "cut-transmission", "transmission"
PLAN_MEASURES = {
    ALL_CONTACTS: MeasureKind(
        N_("Cut transmission"),
        N_("The share by which transmission falls, at all ages."),
        TRANSMISSION,
        0.2,
    ),
    **MEASURES,
}
BEDS = {"beds": N_("Hospital beds"), "icu_beds": N_("Intensive-care beds")}
_TRANSMISSION_NAMES = (TRANSMISSION, "beta", "R0")
_MOST_BEDS = 1e8


@dataclass(frozen=True)
class ExtraBeds:
    """Beds that a plan adds to its capacity for a period.

    Args:
        start: The first day with them, as for the measures of `plan`.
        beds: The further beds in all, intensive care included.
        icu_beds: The further beds in intensive care.
        end: The first day without them; None if they stay.
        name: What charts and messages call them.
    """

    start: When
    beds: float = 0
    _: KW_ONLY
    icu_beds: float = 0
    end: When | None = None
    name: str = ""


Measure = Intervention | Campaign | ExtraBeds
plan_measure = partial(measure_among, PLAN_MEASURES)


def checked_capacity(capacity: Any) -> dict[str, int]:
    """The beds of each kind that the user has. One number is that of all beds."""
    given = capacity if isinstance(capacity, Mapping) else {"beds": capacity}
    for name in given.keys() - BEDS.keys():
        raise not_among(_("There are no beds “{name}”. Use one of: {choices}."), name, BEDS)
    beds = {
        name: checked_count(_(label), given[name], (0, _MOST_BEDS))
        for name, label in BEDS.items()
        if given.get(name) is not None
    }
    if beds.get("icu_beds", 0) > beds.get("beds", math.inf):
        raise input_error("There are more intensive-care beds than beds. Count them in both.")
    return beds


def plan_day(name: str, when: When, last_day: Day) -> int:
    """The days from the plan's first to `when`. Undated series keep their own day numbers."""
    if isinstance(last_day, pd.Timestamp):
        return round(day_number(name, when, (last_day + pd.Timedelta(days=1)).date()))
    return round(day_number(name, when, None)) - int(last_day) - 1


def day_at(number: float, last_day: Day) -> Day:
    """The reverse of `plan_day`."""
    return day_after(last_day, int(number) + 1)


@dataclass(frozen=True, eq=False)
class Timetable:
    """Checked measures, whose days count from the plan's first. Those under way start below 0."""

    ages: AgeGroups
    spans: tuple[Span, ...]
    campaigns: tuple[Campaign, ...]
    extra_beds: tuple[ExtraBeds, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def capacity(self, beds: Mapping[str, int], days: int) -> dict[str, np.ndarray]:
        """The beds of each kind by day."""
        table = {name: np.full(days, count) for name, count in beds.items()}
        for extra in self.extra_beds:
            period = slice(max(int(extra.start), 0), extra.end and max(int(extra.end), 0))  # type: ignore[arg-type]
            for name in filter(lambda kind: getattr(extra, kind), BEDS):
                if name not in table:
                    raise input_error("Extra beds need the beds that you have now. Enter those.")
                table[name][period] += getattr(extra, name)
        return table

    def changes(self, days: int, delays: tuple[float, float]) -> Changes:
        """`delays` are the shortest and the longest mean time from infection to report.

        Of a measure that is under way, only what the reports cannot yet show counts as a change.
        """
        contacts = (
            np.array([self._contacts(days, delay) for delay in delays]) if self.spans else None
        )
        return Changes(
            contacts, self._vaccination(days, sum(delays) / 2) if self.campaigns else None
        )

    def _contacts(self, days: int, delay: float) -> np.ndarray:
        schedule, usual = Schedule(self.spans), self.ages.contacts_at({})
        levels = {span.parameter: 1.0 for span in self.spans}
        times, change = np.arange(-1, days), np.zeros((days + 1, *usual.shape))
        for start, end in schedule.stretches(min(span.start for span in self.spans), math.inf):
            values = schedule.values_on(start, levels)
            matrix = values.get(TRANSMISSION, 1) * self.ages.contacts_at(values)
            shown = _reported(times - start, delay) - _reported(times - end, delay)
            change += shown[:, None, None] * (matrix / usual - 1)
        return (1 + change[1:]).clip(0) / (1 + change[0]).clip(1e-3)

    def _vaccination(self, days: int, delay: float) -> Vaccination:
        first = min(0, *(int(campaign.start) for campaign in self.campaigns))  # type: ignore[arg-type]
        campaigns = [_moved(campaign, -first) for campaign in self.campaigns]
        people, times = self.ages.people, np.arange(days + 1) - first - delay
        phases = roll_out(campaigns, campaign_values(campaigns), people, self.ages)
        given = np.zeros((len(campaigns), days + 1, len(people)))
        for phase in phases:
            given[phase.vaccine.number] += phase.given_by(times - phase.delay) / people
        new = np.diff(given, axis=1)
        prevented = np.zeros((2, days, len(people)))
        for campaign, doses in zip(campaigns, new, strict=True):
            since = np.subtract.outer(np.arange(days), np.arange(days))
            lasting = (since >= 0) * np.exp(-since.clip(0) / (campaign.waning or math.inf))
            efficacies = [campaign.efficacy, campaign.severe_efficacy or campaign.efficacy]
            prevented += np.multiply.outer(efficacies, lasting @ doses)
        risks = 1 - prevented / new.sum(axis=0).cumsum(axis=0).clip(1e-12)
        reached = (new.sum(axis=0) / (1 - given.sum(axis=0)[:-1]).clip(1e-12)).clip(0, 1)
        return Vaccination(*(single(part[..., None]) for part in (reached, *risks.clip(0))))


def timetable(
    measures: Sequence[Measure],
    ages: AgeGroups,
    last_day: Day,
    days: int,
    *,
    has_population: bool,
    planned_since: When | None = None,
) -> Timetable:
    """Checks the measures. None may start before the last report, or else `planned_since`."""
    if not isinstance(measures, list | tuple) or not all(isinstance(m, Measure) for m in measures):
        raise input_error("“measures” takes a list of Intervention, Campaign and ExtraBeds.")
    earliest = -1
    if planned_since is not None:
        earliest = min(plan_day(_("The start"), planned_since, last_day), earliest)
    spans, campaigns, extra_beds = [], [], []
    warnings: list[str] = []
    for item in measures:
        name = item.name or _(_UNNAMED[type(item)])
        try:
            start, end = _period(item, last_day, earliest)
            if earliest < -1 and isinstance(last_day, pd.Timestamp) and not is_date(item.start):
                raise input_error("Day numbers move on with each new file. Give it dates instead.")
            if isinstance(item, Intervention):
                ages = ages.offering([item.parameter])
                spans.append(_span(item, start, end, ages))
            elif isinstance(item, Campaign):
                campaigns.append(_campaign(replace(item, start=start, end=end), has_population))
            else:
                counts = {
                    n: checked_count(_(BEDS[n]), getattr(item, n), (0, _MOST_BEDS)) for n in BEDS
                }
                extra_beds.append(replace(item, start=start, end=end, **counts))
        except InputError as error:
            raise input_error("“{name}”: {problem}", name=name, problem=error) from None
        warnings += _timing(item, name, start, last_day, days)
    checked = checked_campaigns([_moved(item, -earliest) for item in campaigns], None)
    for campaign in checked:
        if campaign.severe_efficacy is not None and campaign.severe_efficacy < campaign.efficacy:
            problem = input_error(
                "The efficacy against severe illness includes that against infection. Raise it."
            )
            raise campaign.blamed(problem)
    return Timetable(
        ages,
        tuple(spans),
        tuple(_moved(campaign, earliest) for campaign in checked),
        tuple(extra_beds),
        tuple(warnings),
        tuple(_notes(spans, ages)),
    )


_UNNAMED: dict[type, str] = {
    Intervention: N_("Measure"),
    Campaign: N_("Vaccinations"),
    ExtraBeds: N_("Extra beds"),
}


def _period(item: Measure, last_day: Day, earliest: int) -> tuple[int, int | None]:
    start = plan_day(_("The start"), item.start, last_day)
    end = None if item.end is None else plan_day(_("The end"), item.end, last_day)
    if start < earliest:
        raise input_error(
            "It starts before the last report, of {date}. The past is in the data already: let it "
            "start on that day or later.",
            date=format_day(last_day),
        )
    check_period(start, end)
    return start, end


def _span(item: Intervention, start: int, end: int | None, ages: AgeGroups) -> Span:
    names = [TRANSMISSION, *(parameter.name for parameter in ages.parameters)]
    parameter = TRANSMISSION if item.parameter in _TRANSMISSION_NAMES else item.parameter
    if parameter not in names:
        raise not_among(
            _("A plan cannot change “{name}”. Use one of: {choices}."), parameter, names
        )
    if item.value is not None or item.scale is None:
        raise input_error("A plan takes a factor (scale), since the data sets the value itself.")
    scale = checked_number(_("The factor"), item.scale, (0, MAX_SCALE))
    return Span(item.name, parameter, start, math.inf if end is None else end, scale, None)


def _campaign(item: Campaign, has_population: bool) -> Campaign:
    if not has_population:
        raise input_error("Doses mean nothing without the population. Give it.")
    return item


def _moved(campaign: Campaign, days: int) -> Campaign:
    end = None if campaign.end is None else float(campaign.end) + days  # type: ignore[arg-type]
    return replace(campaign, start=float(campaign.start) + days, end=end)  # type: ignore[arg-type]


def _reported(days: np.ndarray, delay: float) -> np.ndarray:
    """The share of a day's reports that were infected within the last `days` days before it."""
    shares = SerialInterval(max(delay, 1.01), delay / 2).weights().cumsum()
    return np.interp(days, np.arange(len(shares)), shares / shares[-1], left=0)


def _timing(item: Measure, name: str, start: int, last_day: Day, days: int) -> Iterator[str]:
    fields = {"name": name, "date": format_day(day_at(start, last_day))}
    if start >= days:
        yield _("“{name}” starts on {date}, after the plan has ended.").format(**fields)
    elif start < -1 and isinstance(item, ExtraBeds):
        yield _(
            "“{name}” began on {date}, and is still added. Remove it if your beds include it now."
        ).format(**fields)
    elif start < -1:
        yield _(
            "“{name}” began on {date}, and is taken to be in force: only its further effect counts "
            "as averted. If it never began, give it a new start."
        ).format(**fields)


def _notes(spans: Sequence[Span], ages: AgeGroups) -> Iterator[str]:
    if spans:
        yield _("A measure is taken to be exactly as strong as you entered it.")
    if any(span.parameter != TRANSMISSION for span in spans):
        yield _(
            "Contacts are the usual ones of this country: {country}. If some are already cut, a "
            "measure on them does less than is shown."
        ).format(country=country_name_of(ages.country or ""))
