"""Lays out the mobility tab and computes its live view."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.cases.regions import Region
from epidash.errors import InputError
from epidash.figures.district_map import BASELINE_TITLE, TITLE, map_frames, map_geometry
from epidash.figures.districts import district_curves, effect_chart, incidence_label
from epidash.i18n import _
from epidash.models.mobility import COUPLING
from epidash.views.document import Table
from epidash.views.mobility.document import describe_method
from epidash.views.mobility.effect import effect_table
from epidash.views.mobility.view import DistrictView, outcome_table
from epidash.web import controls
from epidash.web.components import DistrictMap, DistrictTable
from epidash.web.layout import SubTab, page_layout, sub_tabs
from epidash.web.mobility_page.comparison import comparison_card
from epidash.web.mobility_page.matrix import matrix_editor
from epidash.web.mobility_page.sidebar import district_options, sidebar
from epidash.web.mobility_page.state import MobilityState
from epidash.web.model_page.interventions import intervention_editor
from epidash.web.panels import goal, panel_groups, sensitivity, stochastic, uncertainty
from epidash.web.results import chart_card, grid
from epidash.web.tabs import LiveView


def layout(state: MobilityState) -> Component:
    try:
        region = state.unedited_region()
    except InputError:
        # The live view names the problem, and the sidebar offers the uploads again.
        return page_layout(sidebar(state, None))
    highlight = controls.select(
        "view.district",
        _("Highlight"),
        district_options(region, _("All districts")),
        hide_label=True,
    )
    method = [html.P(text) for text in describe_method(state.declaration(), *COUPLING.options)]
    has_reports = state.is_study_period or bool(state.region and region.reports)
    districts = [
        chart_card(live="effect"),
        DistrictTable(id="effect-table", live="effects"),
        DistrictTable(id="district-table", live="districts"),
        grid(*(chart_card(live=str(index)) for index in range(2))),
    ]
    reports = SubTab("against-reports", _("Against the reports"), [comparison_card(state)])
    notes = _data_notes(region, with_remarks=has_reports or bool(state.region))
    matrix = controls.control_group("matrix", _("Commuter matrix"), matrix_editor())
    first = [SubTab("districts", _("Districts"), districts)]
    if has_reports:
        # A region of one's own has no transmission rate yet, so its fit comes first.
        first.insert(0 if state.region else 1, reports)
    further = sub_tabs(
        "further",
        *first,
        *panel_groups([part.PANEL for part in (uncertainty, stochastic, sensitivity, goal)], state),
        SubTab("district-method", _("Data and method"), [notes, *method, matrix]),
    )
    details = [intervention_editor(state), further]
    return page_layout(
        sidebar(state, region),
        details,
        chart_tools=[highlight],
        beside_chart=DistrictMap(geometry=map_geometry(region), texts=_map_texts()),
    )


def live(state: MobilityState, moving: bool) -> LiveView:
    log = bool(state.view.log)
    view = DistrictView(state.scenario(analyses={}), log=log)
    run = view.run
    figures = {
        "map": map_frames(run, view.baseline),
        "main": district_curves(run, view.baseline, state.highlighted(run.region), log=log),
    }
    if not moving:
        figures["districts"] = _live_table(outcome_table(run), run.region)
        if view.baseline:
            figures["effect"] = effect_chart(run, view.baseline)
            figures["effects"] = _live_table(effect_table(run, view.baseline), run.region)
        figures |= {str(index): draw() for index, draw in enumerate(view.region_charts())}
    return LiveView(view.summary(), figures)


def _live_table(table: Table, region: Region) -> dict[str, Any]:
    """A table with a row for each district, as `DistrictTable` takes it."""
    head = {"title": table.title, "columns": table.columns, "numbers": table.number_columns}
    return head | {"rows": table.text_rows(), "keys": region.keys}


def _data_notes(region: Region, with_remarks: bool) -> Component:
    notes = [_("Commuters: {source}").format(source=region.source) + "."]
    notes += region.notes if with_remarks else []
    return html.Div([html.P(text) for text in notes], id="region-notes", className="note")


def _map_texts() -> dict[str, str]:
    return {
        "title": _(TITLE),
        "baselineTitle": _(BASELINE_TITLE),
        "baseline": _("Without the measures"),
        "dayNumber": _("day {day}"),
        "day": _("Day"),
        "play": _("Play"),
        "pause": _("Pause"),
        "unit": _("per 100,000"),
        "incidence": incidence_label(),
        "district": _("District"),
        "closed": _("closed"),
        "commuters": _("Commuters"),
    }
