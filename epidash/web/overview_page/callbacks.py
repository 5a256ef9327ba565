"""What the Overview tab's controls do, and the sub-tabs that are filled only while shown."""

import datetime as dt
from typing import Any

from dash import Input, Output, ctx, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.cases.by_region.periods import last_days
from epidash.cases.regions.boundaries import read_outlines
from epidash.errors import InputError
from epidash.scenarios.overview import OverviewScenario
from epidash.surveillance.overview import prepared_region
from epidash.views.document import Section
from epidash.views.overview.charts import codes_of
from epidash.views.overview.details import own_season
from epidash.views.surveillance.alarms import alarm_section
from epidash.web.cache import cached
from epidash.web.callbacks import on_input, on_state
from epidash.web.data_bar.populations import takes_populations
from epidash.web.data_bar.source import AsOf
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
def _add_boundaries(state: OverviewState, upload: Json | None) -> None:
    if not upload:
        return
    try:
        with stored_file(upload["token"]) as path:
            regions = state.changed(by=None).scenario().all_regions()
            outlines = read_outlines(path, codes_of(regions))
        update_state(state, {"outlines": outlines.model_dump(mode="json"), "by": None})
    except InputError as error:
        set_props(upload_message_id(layout.BOUNDARIES), {"children": str(error)})


def _shown(state: OverviewState, is_open: bool) -> tuple[Results, str]:
    """The results and the chosen region, if a sub-tab is open and there are any."""
    try:
        results = results_at_hand(state) if is_open else None
    except InputError:  # the live view shows the message
        results = None
    if results is None:
        raise PreventUpdate
    chosen = state.view.district
    return results, chosen if chosen and chosen in results.names else results.lead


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


@on_state(Output("overview-alarms", "children"), Input("overview-alarms-shown", "open"))
def _show_alarms(state: OverviewState, is_open: bool) -> list[Component]:
    results, region = _shown(state, is_open)
    return _one_then_all(_own_alarms(essentials(state), region), results.alarms)


@on_state(Output("overview-season", "children"), Input("overview-season-shown", "open"))
def _show_season(state: OverviewState, is_open: bool) -> list[Component]:
    results, region = _shown(state, is_open)
    return _one_then_all(_own_season(essentials(state), region), results.seasons)


@on_state(Output("overview-method", "children"), Input("overview-method-shown", "open"))
def _show_method(state: OverviewState, is_open: bool) -> list[Any]:
    return [html.P(text) for text in _shown(state, is_open)[0].method]
