"""Lays out the Overview tab."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.i18n import _, format_percent
from epidash.surveillance.farrington import FEWEST_YEARS
from epidash.surveillance.overview import RECENT_WEEKS
from epidash.web import controls
from epidash.web.components import LiveField, LiveFields, RegionTable
from epidash.web.job_results import cached_job_status
from epidash.web.layout import SubTab, sub_tabs, while_shown
from epidash.web.overview_page.results import JOB
from epidash.web.overview_page.state import OverviewState
from epidash.web.results import chart_card, problem_box, summary_box
from epidash.web.uploads import upload_box

TABLE, PROBLEM = "region-table", "overview-problem"
EARLIER, LATER, LATEST = "week-earlier", "week-later", "week-latest"
BOUNDARIES, POPULATIONS = "overview-boundaries", "overview-populations"
_ALPHAS = (0.05, 0.025, 0.01, 0.005, 0.001)
_MOST_YEARS = 10


def layout(state: OverviewState) -> Component:
    status = cached_job_status(JOB, _("Calculate again"))
    left = [summary_box(live=True, listed=True), *status, _rows(state)]
    right = [
        _as_of(state),
        problem_box(PROBLEM),
        chart_card(id="main-chart", live="main", height="main"),
    ]
    further = sub_tabs(
        "further",
        SubTab("region-table", _("The table"), [RegionTable(id=TABLE, texts=_table_texts())]),
        SubTab("weeks", _("Heat map"), [chart_card(id="heat-map", live="heat", min_width=560)]),
        SubTab("map", _("Map"), _map()),
        SubTab("alarms", _("Alarms"), _alarms(state)),
        SubTab("season", _("Is this season unusual?"), _season()),
        SubTab("populations", _("Populations"), _populations()),
        SubTab("overview-method", _("Data and method"), [while_shown("overview-method")]),
    )
    top = html.Div([html.Div(left), html.Div(right)], className="overview-top")
    return html.Div([top, further], className="results overview")


def _rows(state: OverviewState) -> Component:
    rows = {column: column or _("Regions") for column in state.row_choices}
    choices = [
        controls.select("by", _("Rows"), rows) if len(rows) > 1 else None,
        LiveField(live="levels", kind="select", path=["level"], label=_("Level")),
    ]
    return html.Div(choices, className="overview-tools rows")


def _as_of(state: OverviewState) -> Component:
    def step(sign: str, name: str, id: str) -> Component:
        named: dict[str, Any] = {"aria-label": name, "title": name}
        return controls.button(sign, id, className="step", **named)

    last_day = controls.date_field if state.data.get("dates") else controls.number_field
    help = _("Steps back in time: every number then rests only on the data up to that day.")
    days = [
        last_day("last_day", _("As of"), help=help),
        step("‹", _("A week earlier"), EARLIER),
        step("›", _("A week later"), LATER),
        controls.button(_("Latest"), LATEST),
    ]
    return html.Div(days, className="overview-tools as-of")


def _table_texts() -> dict[str, str]:
    return {
        "search": _("Search"),
        "shown": _("{shown} of {all} rows"),
        "hint": _("The most urgent come first. Click a name for its forecast."),
        "sortedHint": _("Click a name for its forecast."),
        "recent": _("Last {count} weeks").format(count=RECENT_WEEKS),
        "none": _("No row matches the search."),
        "notes": _("Data notes"),
    }


def _region_choice() -> Component:
    return LiveField(live="regions", kind="select", path=["view", "district"], label=_("Show"))


def _map() -> list[Any]:
    hint = _("A GeoJSON file in which each area has a region's name or code.")
    return [
        chart_card(id="region-map", live="map"),
        html.P(_("A map needs the regions' boundaries."), className="without-map"),
        upload_box(BOUNDARIES, _("Boundaries"), hint=hint),
    ]


def _alarms(state: OverviewState) -> list[Any]:
    entered = state.inputs()
    methods = {"farrington": _("Past years (Farrington)"), "c2": _("Recent weeks (EARS C2)")}
    years = {n: str(n) for n in (*range(FEWEST_YEARS, _MOST_YEARS + 1), entered.get("years")) if n}
    shares = [own for own in (*_ALPHAS, entered.get("alpha")) if isinstance(own, float)]
    settings = controls.row(
        _region_choice(),
        controls.select("method", _("Compare with"), methods),
        controls.select("years", _("Past years"), years),
        controls.select(
            "alpha",
            _("False alarms allowed"),
            {None: _("As usual for the method")} | {own: format_percent(own) for own in shares},
            help=_(
                "The share of ordinary weeks that may pass the threshold: usually 2.5% by "
                "Farrington and 0.1% by EARS C2. A smaller share also misses more outbreaks."
            ),
        ),
    )
    return [settings, while_shown("overview-alarms")]


def _season() -> list[Any]:
    left_out = LiveField(
        live="seasons",
        kind="checklist",
        path=["left_out"],
        label=_("Seasons to leave out"),
        help=_("Tick those that are no guide to this one, such as the years of a pandemic."),
    )
    return [
        html.Div([_region_choice(), left_out], className="row seasons"),
        while_shown("overview-season"),
    ]


def _populations() -> list[Any]:
    hint = _("A small table with each region's name or code, and its population.")
    text = _("Incidence needs each row's population. Upload a table, or type the numbers.")
    return [
        html.P(text),
        upload_box(POPULATIONS, _("Table of populations"), hint=hint),
        LiveFields(live="populations"),
    ]
