"""The three runs against the reports: at once for a study period, as a job for other regions."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.cases.regions.downloads import missing_files
from epidash.errors import InputError
from epidash.i18n import _
from epidash.inference.district_fit import METHODS, ThreeRuns
from epidash.scenarios.mobility import MobilityScenario
from epidash.views.mobility.comparison import comparison_section
from epidash.web import controls
from epidash.web.cache import cached
from epidash.web.callbacks import on_click, on_state
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.mobility_page.state import MobilityState
from epidash.web.results import card, chart_card, note, table_view
from epidash.web.state import Json, update_state


def comparison_card(state: MobilityState) -> Component:
    symbol = state.declaration().transmission_symbol
    before = _("The {days} days before day 0")
    periods: dict[int | None, str] = {None: _("The days of the run")}
    periods |= {days: before.format(days=days) for days in (14, 28, 56)}
    methods = {key: _(label) for key, label in METHODS.items()}
    help = _(
        "The study halves the range 0 to 4 until it is 0.01 wide. That is good to about 0.004, "
        "and can end at a false minimum."
    )
    return card(
        _("The model against the reports"),
        controls.row(
            None if state.preset else controls.select("fit_days", _("Days to fit"), periods),
            controls.select(
                "method", _("Fit of {symbol}").format(symbol=symbol), methods, help=help
            ),
            controls.button(
                _("Use the fitted {symbol}").format(symbol=symbol), "use-fitted-beta", disabled=True
            ),
        ),
        job_status("district-fit"),
        html.Div(id="district-comparison", className="fold"),
        *(dcc.Store(name) for name in ("comparison-shown", "comparison-job", "fitted-beta")),
    )


@on_state(
    Output("comparison-shown", "data"),
    Output("comparison-job", "data"),
    Output("district-comparison", "children"),
    Output("fitted-beta", "data"),
    State("comparison-shown", "data"),
)
def _follow(state: MobilityState, shown: Json | None) -> tuple[Any, ...]:
    try:
        relevant = _fields(state.scenario(analyses={}).as_it_happened(), state)
    except InputError:
        raise PreventUpdate from None  # The live view names the problem.
    request = relevant | {"view": {"district": state.view.district}}
    if request == shown:
        raise PreventUpdate
    if state.preset:
        return request, no_update, *_compare(request)
    return request, request, None, None


@job_callback(
    "district-fit",
    Output("district-comparison", "children", allow_duplicate=True),
    Output("fitted-beta", "data", allow_duplicate=True),
    Input("comparison-job", "data"),
)
def _compare_in_job(progress: Progress, request: Json) -> tuple[Any, float | None]:
    progress(0.2, _("Fitting…"))
    return _compare(request)


def _fields(scenario: MobilityScenario, state: MobilityState) -> Json:
    of_the_page = {"tab": state.tab, "region": state.region}
    return scenario.model_dump(mode="json", exclude={"region"}) | of_the_page


@cached
def _compared(fields: Json, not_downloaded: list[str]) -> ThreeRuns:
    """`not_downloaded` only keeps the results from before and after a download apart."""
    return MobilityState.checked(fields).scenario().comparison()


def _compare(request: Json) -> tuple[list[Any], float | None]:
    state = MobilityState.checked(request)

    def compared(period: MobilityScenario) -> ThreeRuns:
        return _compared(_fields(period, state), missing_files())

    scenario, region = state.scenario(), state.unedited_region()
    highlighted = state.highlighted(region)
    section, warnings = comparison_section(scenario, compared, highlighted)
    name = None if highlighted is None else region.names[highlighted]
    charts = [
        html.Div(
            chart_card(figure, height=250),
            className="highlighted" if figure["layout"]["meta"]["title"] == name else None,
        )
        for figure in section.figures
    ]
    content = [
        *(note(warning, warning=True) for warning in warnings),
        *map(table_view, section.tables),
        *map(note, section.paragraphs),
        html.Div(charts, className="small-charts"),
    ]
    return content, compared(scenario).fit.value if section.tables else None


@callback(Output("use-fitted-beta", "disabled"), Input("fitted-beta", "data"))
def _offer_beta(beta: float | None) -> bool:
    return beta is None


@on_click("use-fitted-beta", State("fitted-beta", "data"))
def _use_beta(state: MobilityState, beta: float | None) -> None:
    if beta is not None:
        update_state(state, {("parameters", str(state.declaration().transmission)): beta})
