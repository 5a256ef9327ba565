"""The options of the model `mobility`, turned into its districts."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases.notes import listing
from epidash.cases.regions.daily_mobility import DailyMobility
from epidash.cases.regions.region import Region
from epidash.cases.regions.rhineland import bundled_region, destatis_mobility
from epidash.errors import input_error, not_among
from epidash.i18n import _, format_date, format_fixed, format_number
from epidash.models.mobility import AUTUMN, COMMUTER_YEARS, FIRST_DAYS, MOBILITY, OUTBREAK_CASES
from epidash.simulation.checks import checked_number
from epidash.simulation.schedule import day_number
from epidash.simulation.strata.districts import Districts, by_district, checked_region

OPTIONS = (
    "region",
    "infectious",
    "recovered",
    "outbreak",
    "outbreak_cases",
    "closed",
    "closed_from",
    "closed_until",
    "daily_mobility",
)


def districts_from(
    options: Mapping[str, Any],
    values: Mapping[str, float],
    preset: str | None,
    first_day: dt.date | None,
    days: int,
) -> Districts:
    """Without a `region`, these are the study's seven districts in the period of `preset`."""
    options = {name: value for name, value in options.items() if value is not None}
    _check_names(options)
    notes: list[str] = []
    if "region" not in options:
        period = preset or AUTUMN.key
        options = {**AUTUMN.options, **options, "region": bundled_region(COMMUTER_YEARS[period])}
        studied = FIRST_DAYS.get(period, FIRST_DAYS[AUTUMN.key])
        first_day = first_day or studied
        if first_day != studied and "outbreak" not in options:
            message = _("The starting values are those of {date}, whatever the start date.")
            notes.append(message.format(date=format_date(studied)))
    region = checked_region(options["region"])
    districts = Districts(region, options["coupling"], options.get("outbreak"))
    start = _start(districts, options, first_day, notes)
    is_study_beta = values.get("beta") == MOBILITY.defaults["beta"]
    if is_study_beta and not {"infectious", "outbreak"} & set(options):
        notes.append(
            _("β is still the study's value for another region. Use the fitted β or set your own.")
        )
    since = day_number(_("The start of the closure"), options.get("closed_from", 0), first_day)
    if (until := options.get("closed_until")) is not None:
        until = day_number(_("The end of the closure"), until, first_day)
    series = options.get("daily_mobility", "constant")
    # A preset's own m is the average of its period, which the series already contains.
    average = MOBILITY.preset(preset).values["m"] if preset else 1
    levels = _daily_levels(series, first_day, days, values["m"], notes)
    return replace(
        districts,
        start=start,
        closed=options.get("closed", ()),
        closed_from=since,
        closed_until=until,
        daily_factors=np.nan_to_num(levels / average, nan=1).tolist(),
        notes=tuple(notes),
    )


def _check_names(options: Mapping[str, Any]) -> None:
    for name in options:
        if name not in (*OPTIONS, "coupling"):
            problem = _("The model {model} has no option “{name}”. Use one of: {choices}.")
            raise not_among(problem, name, sorted(OPTIONS), model=MOBILITY.key)
        needed = name.partition("_")[0]
        if needed in OPTIONS and needed not in options:
            raise input_error(
                "The option “{name}” needs a district. Name it with “{needed}”.",
                name=name,
                needed=needed,
            )


def _start(
    districts: Districts, options: Mapping[str, Any], first_day: dt.date | None, notes: list[str]
) -> dict[str, np.ndarray]:
    region, where = districts.region, districts.outbreak_shares
    if "outbreak" in options:
        cases, most = options.get("outbreak_cases", OUTBREAK_CASES), districts.people @ where
        return {"I": where * checked_number(_("The size of the outbreak"), cases, (0, most))}
    given = {
        compartment: by_district(name, options[name], region)
        for compartment, name in (("I", "infectious"), ("R", "recovered"))
        if name in options
    }
    return given if "I" in given else _reported_start(region, first_day, notes) | given


def _reported_start(
    region: Region, first_day: dt.date | None, notes: list[str]
) -> dict[str, np.ndarray]:
    if region.history is None or first_day is None:
        raise input_error(
            "There are no cases to start from. Seed an outbreak, or give cases and a date."
        )
    weekly = region.weekly_cases(first_day, 0)[0]
    if np.isnan(weekly).all():
        usable = region.first_full_day()
        raise input_error(
            "The cases give no 7-day total for {date}. Start on a day that has one, such as "
            "{usable}, or seed an outbreak.",
            date=format_date(first_day),
            usable=format_date(usable) if usable else "–",
        )
    if (unknown := ~(weekly >= 0)).any():
        notes.append(
            _(
                "These districts have no usable 7-day total on the first day and start without "
                "cases, so their curves may be too low: {names}."
            ).format(names=listing(np.array(region.names)[unknown], most=20))
        )
    earlier = region.history.earlier.loc[pd.Timestamp(first_day)].to_numpy()
    return {"I": np.where(unknown, 0, weekly), "R": np.maximum(earlier, 0)}


def _daily_levels(
    series: Any, first_day: dt.date | None, days: int, level: float, notes: list[str]
) -> np.ndarray:
    """The series' level on each day of the run, NaN where it has none; empty without a series."""
    if series == "constant":
        return np.empty(0)
    if series == "destatis" and (series := destatis_mobility()) is None:
        notes.append(
            _(
                "Mobility is held at one level, {level}, because the daily Destatis series has "
                "not been downloaded. The Mobility tab has a button that fetches it."
            ).format(level=format_number(level))
        )
        return np.empty(0)
    if not isinstance(series, DailyMobility):
        raise input_error(
            "{name} cannot be “{value}”. Use one of: {choices}.",
            name="daily_mobility",
            value=series,
            choices="constant, destatis",
        )
    levels = series.levels(first_day, days + 1) if first_day else np.array([np.nan])
    if np.isnan(levels).all():
        raise input_error(
            "The mobility series covers no day of the run. Change the start date or the series."
        )
    notes.append(_("Mobility follows the daily series from {source}.").format(source=series.source))
    if gaps := int(np.isnan(levels[:-1]).sum()):
        message = _("Days that the series does not cover use the level m; their number is {count}.")
        notes.append(message.format(count=format_fixed(gaps)))
    return levels
