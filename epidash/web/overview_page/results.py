"""The Overview tab's results. Those of a few regions are made on the spot, others by a job."""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import orjson

from epidash.cases import RegionsData
from epidash.cases.units import POPULATION_LIMITS
from epidash.errors import InputError
from epidash.figures.chart import as_low_chart
from epidash.i18n import _, current_language, format_fixed
from epidash.scenarios.overview import OverviewScenario
from epidash.surveillance.rows import RegionRow
from epidash.views.document import Section, Summary
from epidash.views.overview.charts import forecast_chart, heat_map, map_of
from epidash.views.overview.details import alarms_section, method, seasons_section
from epidash.views.overview.summary import summary
from epidash.views.overview.table import Entry, RegionTable
from epidash.views.overview.view import OverviewView
from epidash.web.cache import cached, remembered, report_as, reporting_to
from epidash.web.data_bar.regions import areas_of
from epidash.web.job_results import order_when_due
from epidash.web.jobs import Progress
from epidash.web.overview_page.state import OverviewState
from epidash.web.state import Json
from epidash.web.tabs import LiveView

JOB = "overview"
_MOST_WITHOUT_A_JOB = 20


@dataclass(frozen=True)
class Results:
    live: LiveView
    alarms: Section
    seasons: Section
    method: list[str]
    lead: str
    """The region whose charts are shown until another is chosen."""
    names: list[str]
    """The regions that have charts."""
    people: dict[str, float | None]


@cached
def _results(scenario: OverviewScenario) -> Results | str:
    """A problem is returned, so that it is remembered too."""
    try:
        view = OverviewView.of(scenario, reporting_to.get())
    except InputError as error:
        return str(error)
    found, judged = view.found, [row for row in view.rows_with_total if not row.problem]
    names = {row.region: view.name(row) for row in judged}
    levels = list(dict.fromkeys(found.regions.levels.values()))
    main = forecast_chart(found.prepared(view.lead.region), view.seed)
    figures: dict[str, Any] = {
        "main": main and as_low_chart(main),
        "table": _live_table(RegionTable(view)),
        "heat": heat_map(view),
        "map": map_of(view, scenario.outlines),
        "regions": _choice(names, view.lead.region),
        "levels": _choice({level: level for level in levels}, scenario.chosen_level()),
        "seasons": _choice({name: name for name in found.seasons}, found.left_out),
    }
    return Results(
        LiveView(summary(view), figures),
        alarms_section(view),
        seasons_section(view),
        [*method(view, scenario.last_day is not None), *view.reading_notes],
        view.lead.region,
        list(names),
        {row.region: row.population for row in found.rows},
    )


def _choice(options: dict[str, str], value: Any) -> Json | None:
    """The properties of a `LiveField`, which is not shown without options."""
    offered = [{"key": key, "label": label} for key, label in options.items()]
    return {"offered": offered, "preset": value} if offered else None


def _live_table(table: RegionTable) -> Json:
    """The table as assets/overview/table.js takes it."""
    view = table.view

    def cell(entry: Entry) -> Json:
        return vars(entry) | {"rank": None if math.isnan(entry.rank) else float(entry.rank)}

    def line(row: RegionRow) -> Json:
        return {
            "key": row.region,
            "name": view.name(row),
            "cells": list(map(cell, table.entries(row))),
            "problem": view.problem(row),
            "notes": " ".join(row.notes),
            "recent": [round(value, 3) for value in row.recent],
            "late": row.late,
            "canOpen": row.date is not None,
        }

    return {
        "title": table.title,
        "rowTitle": view.row_title,
        "columns": [
            {"key": own.key, "title": own.title, "detail": own.detail, "isNumber": own.is_number}
            for own in table.columns
        ],
        "total": view.found.total and line(view.found.total),
        "rows": list(map(line, view.rows)),
        "footnotes": table.footnotes,
    }


def essentials(state: OverviewState) -> OverviewScenario:
    """The scenario without what the results do not depend on, such as the bar's region."""
    scenario = state.scenario(name="")
    return scenario.model_copy(update={"data": None}) if scenario.regions else scenario


def key_of(state: OverviewState) -> str:
    """Stands for all inputs. Unlike the scenario, it can be made without reading the file."""
    inputs = state.without("view", "name", "earlier", "pending").to_json()
    inputs["source"].pop("notices", None)
    text = orjson.dumps([current_language(), inputs], option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(text).hexdigest()[:16]


def _is_quick(regions: RegionsData | None) -> bool:
    series = regions.to_regions().series.values() if regions else ()
    has_nowcasts = any(own.triangle is not None or own.usual_delay for own in series)
    return len(series) <= _MOST_WITHOUT_A_JOB and not has_nowcasts


def results_at_hand(state: OverviewState) -> Results | None:
    """None while a job has to make them. Raises an `InputError` if there can be none."""
    is_done = (state.view.fitted or "").startswith(key_of(state))
    if state.by and not is_done:
        return None  # The groups may still have to be read.
    scenario = essentials(state)
    found = remembered(_results, scenario)
    if found is None and (is_done or _is_quick(scenario.regions)):
        found = _results(scenario)
    if isinstance(found, str):
        raise InputError(found)
    return found


def live(state: OverviewState, moving: bool) -> LiveView:
    if (results := results_at_hand(state)) is None:
        return LiveView(Summary(title=_("Overview")), {}, is_interim=True)
    figures = {**results.live.figures, "populations": _population_fields(state, results)}
    return replace(results.live, figures=figures)


def _population_fields(state: OverviewState, results: Results) -> Any:
    regions, source = state.regions(state.by), state.source
    areas = areas_of(source, regions) if regions else dict.fromkeys(results.people, source.area)
    if regions and not regions.parts and regions.column:
        return None  # Diseases share the one population in the bar.
    return [
        {
            "path": ["source", "populations", areas[name]],
            "label": name,
            "limits": POPULATION_LIMITS,
            "placeholder": format_fixed(people) if people else _("not known"),
        }
        for name, people in results.people.items()
    ]


def _due(state: OverviewState) -> str | None:
    is_quick = not state.by and _is_quick(state.regions())
    return None if state.pending or is_quick or results_at_hand(state) else key_of(state)


def _judge(sent: Json, progress: Progress) -> None:
    with suppress(InputError):  # the live view shows the message
        report_as(progress, _("Reading the file…"))
        scenario = essentials(OverviewState.checked(sent))
        report_as(progress, _("Working out trends, alarms and forecasts…"))
        _results(scenario)


order_when_due(JOB, _due, _judge)
