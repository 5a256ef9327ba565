"""The overview's charts: one region's forecast, and all regions as a heat map and on a map."""

import math
from contextlib import suppress

import numpy as np
import pandas as pd

from epidash.cases import Regions
from epidash.cases.regions.boundaries import Outlines, read_outlines
from epidash.cases.regions.rhineland import BOUNDARY_CREDIT
from epidash.cases.units import PER
from epidash.errors import InputError
from epidash.figures.chart import Figure
from epidash.figures.forecast import ForecastCharts
from epidash.figures.overview import region_map, regions_by_weeks
from epidash.i18n import _, capitalised, format_day, format_fixed
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.inference.preparation.days import Day, days_between
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import by_week
from epidash.resources import bundled_folder
from epidash.surveillance.rows import RegionRow
from epidash.views.forecast.trend import weekly_quantity
from epidash.views.overview.view import OverviewView, named
from epidash.views.surveillance.alarms import alarm_section

_HEAT_WEEKS = 26


def forecast_chart(prepared: PreparedSeries, seed: int) -> Figure | None:
    """The last weeks and the next one. Without a forecast, the weeks alone if there are any."""
    try:
        samples = forecast_prepared(prepared, 7, seed).samples
    except InputError:
        return next(iter(alarm_section(prepared).figures), None)
    return ForecastCharts(prepared).weekly(
        by_week(samples, prepared.cases.form), pd.Series(dtype=float)
    )


def heat_map(view: OverviewView, most_rows: int | None = None) -> Figure | None:
    """The last half year of each region, in the order of the table."""
    weekly = view.found.weekly
    rows = [row for row in view.rows if row.region in weekly]
    values = weekly.iloc[-_HEAT_WEEKS:][[row.region for row in rows]].copy()
    for place, row in enumerate(rows):
        values.iloc[len(values) - min(row.late, len(values)) :, place] = np.nan
    values = values.where(values >= 0).dropna(axis="columns", how="all")
    if values.shape[1] < 2 or len(values) < 2:
        return None
    what, caption = weekly_quantity(view.subject), _("Blank weeks are unknown or incomplete.")
    series = [view.cases(row) for row in rows if row.region in values]
    if any(own.is_rate for own in series):
        what = weekly_quantity(next(own for own in series if own.is_rate))
    elif all(own.form == "count" and own.population for own in series):
        values, what = PER * values / [own.population for own in series], _per_people(view)
    elif view.subject.form == "count" and not view.found.regions.column:
        caption += " " + _("Without populations, large regions look worse than they are.")
    if most_rows and values.shape[1] > most_rows:
        values = values.iloc[:, :most_rows]
        caption += " " + _("These are the first {count} rows of the table.").format(count=most_rows)
    return regions_by_weeks(values, what, view.subtitle, f"{caption} {view.source}")


def _per_people(view: OverviewView) -> str:
    text = _("{noun} per {people}").format(noun=view.subject.noun, people=format_fixed(PER))
    return capitalised(text)


def codes_of(regions: Regions) -> dict[str, str]:
    """Each region's code by its name, or the name again, as `read_outlines` takes them."""
    return {name: regions.codes.get(name, name) for name in [*regions.series, *regions.problems]}


def _bundled_outlines(view: OverviewView) -> Outlines | None:
    """The boundaries that epidash has, if they are those of most of the regions."""
    with suppress(InputError):
        path = bundled_folder("data") / "rlp_districts.geojson"
        found = read_outlines(path, codes_of(view.found.regions))
        if 2 * len(found.shapes) > len(view.rows):
            return found.model_copy(update={"credit": _(BOUNDARY_CREDIT)})
    return None


def map_of(view: OverviewView, outlines: Outlines | None) -> Figure | None:
    """The last week on the user's boundaries, or else on bundled ones. None if neither fit."""
    if not (outlines and any(outlines.shapes.get(row.region) for row in view.rows)):
        outlines = _bundled_outlines(view)
    if outlines is None or view.found.regions.column:
        return None
    judged = [row for row in view.rows if not row.problem]
    has_incidence = all(row.population or view.cases(row).form == "rate" for row in judged) and all(
        view.cases(row).form != "level" for row in judged
    )
    what = _per_people(view) if has_incidence else weekly_quantity(view.subject)
    day = _usual_day(view, judged) if has_incidence else view.found.date
    values = {
        row.region: _incidence_on(day, row) if has_incidence else row.last_week for row in view.rows
    }
    if not has_incidence:
        values |= {row.region: math.nan for row in judged if view.gaps(row)[1]}
    caption = [_("Grey is unknown.")] * any(math.isnan(value) for value in values.values())
    if has_incidence and any(row.nowcast for row in judged):
        caption.append(_("This includes the reports that are still expected."))
    elif not has_incidence and any(row.late for row in judged):
        caption.append(_("The week is incomplete."))
    if not has_incidence and view.subject.form == "count":
        caption.append(_("Without populations, large regions look worse than they are."))
    if lacking := [row.region for row in view.rows if not outlines.shapes.get(row.region)]:
        caption.append(_("Without a boundary: {names}.").format(names=named(lacking)))
    title = _("{what} in the week to {date}").format(what=what, date=format_day(day))
    text = " ".join([*caption, *map(str, outlines.remarks), view.source, outlines.credit]).strip()
    return region_map(outlines, values, title, view.subtitle, text)


def _day_of_incidence(row: RegionRow) -> Day | None:
    return row.trend.date if row.trend else row.date


def _usual_day(view: OverviewView, rows: list[RegionRow]) -> Day:
    """The week that most incidences are of, which is an earlier one if the last is incomplete."""
    days = pd.Series([_day_of_incidence(row) for row in rows if row.incidence >= 0])
    return days.mode().tolist()[-1] if len(days) else view.found.date


def _incidence_on(day: Day, row: RegionRow) -> float:
    own = _day_of_incidence(row)
    return row.incidence if own is not None and abs(days_between(own, day)) < 7 else math.nan
