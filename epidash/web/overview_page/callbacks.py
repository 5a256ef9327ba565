"""What the Overview tab's controls do, and the sub-tabs that are filled only while shown."""

import datetime as dt
from typing import Any

from dash import Input, ctx, html
from dash.development.base_component import Component

from epidash.cases.by_region.periods import last_days
from epidash.cases.regions.boundaries import read_outlines
from epidash.scenarios.overview import OverviewScenario
from epidash.surveillance.overview import prepared_region
from epidash.views.document import Section
from epidash.views.overview.charts import codes_of
from epidash.views.overview.details import own_season
from epidash.views.surveillance.alarms import alarm_section
from epidash.web.cache import cached
from epidash.web.callbacks import on_input
from epidash.web.data_bar.populations import takes_populations
from epidash.web.data_bar.source import AsOf
from epidash.web.layout import fills_while_shown, working
from epidash.web.overview_page import layout
from epidash.web.overview_page.results import Results, essentials, results_at_hand
from epidash.web.overview_page.state import OverviewState
from epidash.web.results import section_view, showing_problems
from epidash.web.state import Json, read_in_tab, update_state
from epidash.web.storage import stored_file
from epidash.web.uploads import upload_id, upload_message_id

_EPOCH = dt.date(1970, 1, 1)

takes_populations(layout.POPULATIONS)


@on_input(Input(layout.TABLE, "clickData"))
@showing_problems(layout.PROBLEM)
def _open_forecast(state: OverviewState, click: Json | None) -> None:
    if not click:
        return
    scenario = state.scenario()
    chosen = state.choosing(click["key"], state.by).pending if scenario.regions else None
    pending = (chosen or state.source.to_read()).with_fields(as_of=AsOf(day=scenario.last_day))
    read_in_tab("forecast", pending.model_dump(mode="json"))


@on_input(*(Input(id, "n_clicks") for id in (layout.EARLIER, layout.LATER, layout.LATEST)))
@showing_problems(layout.PROBLEM)
def _step(state: OverviewState, *clicks: int | None) -> None:
    if not any(clicks):
        return
    day = None
    if ctx.triggered_id != layout.LATEST:
        day = stepped(state.scenario(), -7 if ctx.triggered_id == layout.EARLIER else 7)
    update_state(state, {"last_day": day.isoformat() if isinstance(day, dt.date) else day})


def stepped(scenario: OverviewScenario, days: int) -> dt.date | int | None:
    """The scenario's day, moved. It is None at the end of the file or beyond."""
    series, day = list(scenario.all_regions().series.values()), scenario.last_day
    end = max(int(last_days(own)[-1]) for own in series)
    number = (day - _EPOCH).days if isinstance(day, dt.date) else end if day is None else day
    if (number := min(number, end) + days) >= end:
        return None
    return _EPOCH + dt.timedelta(number) if series[0].dated else number


@on_input(Input(upload_id(layout.BOUNDARIES), "data"))
@showing_problems(upload_message_id(layout.BOUNDARIES))
def _add_boundaries(state: OverviewState, upload: Json | None) -> None:
    if upload:
        with stored_file(upload["token"]) as path:
            regions = state.changed(by=None).scenario().all_regions()
            outlines = read_outlines(path, codes_of(regions))
        update_state(state, {"outlines": outlines.model_dump(mode="json"), "by": None})


@cached
def _own_alarms(scenario: OverviewScenario, region: str) -> Section:
    prepared = prepared_region(scenario.known_regions(), region)
    return alarm_section(prepared, scenario.alarm_settings())


@cached
def _own_season(scenario: OverviewScenario, region: str) -> Section:
    return own_season(prepared_region(scenario.known_regions(), region), scenario.left_out)


def _one_then_all(own: Section, of_all: Section) -> list[Component]:
    verdict, *method = own.paragraphs
    return [
        *section_view(Section(own.title, [verdict], own.figures)),
        *section_view(of_all),
        *section_view(Section(own.title, method, tables=own.tables)),
    ]


def _chosen(state: OverviewState, results: Results) -> str:
    chosen = state.view.district
    return chosen if chosen and chosen in results.names else results.lead


@fills_while_shown("overview-alarms")
def _show_alarms(state: OverviewState) -> Any:
    if (results := results_at_hand(state)) is None:
        return working()
    return _one_then_all(_own_alarms(essentials(state), _chosen(state, results)), results.alarms)


@fills_while_shown("overview-season")
def _show_season(state: OverviewState) -> Any:
    if (results := results_at_hand(state)) is None:
        return working()
    return _one_then_all(_own_season(essentials(state), _chosen(state, results)), results.seasons)


@fills_while_shown("overview-method")
def _show_method(state: OverviewState) -> Any:
    results = results_at_hand(state)
    return [*map(html.P, results.method)] if results else working()
