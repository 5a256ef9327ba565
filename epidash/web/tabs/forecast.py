"""The Forecast tab."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

from dash import Input, Output, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from epidash.cases import CaseData, CaseSeries
from epidash.csv_text import csv_text
from epidash.errors import InputError
from epidash.i18n import N_, _, format_number
from epidash.inference.forecasting.hubverse import hubverse_table, location_of, target_of
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.diseases import DISEASES
from epidash.report.text import file_name
from epidash.scenarios.forecast import MOST_WEEKS, ForecastScenario
from epidash.scenarios.past_forecast import PastForecast
from epidash.views.document import Section
from epidash.views.forecast.document import method
from epidash.views.forecast.last_forecast import last_forecast_section
from epidash.views.forecast.nowcast import nowcast_section
from epidash.views.forecast.peak import peak_section
from epidash.views.forecast.track_record import track_record
from epidash.views.forecast.view import forecast_view, known_later
from epidash.web import controls
from epidash.web.cache import cached
from epidash.web.callbacks import on_click, on_input, redrawn_area, redraws
from epidash.web.data_bar.editions import counts_agree
from epidash.web.data_bar.series import (
    SeriesState,
    incomplete_days_field,
    interval_fold,
    last_day_field,
)
from epidash.web.data_bar.source import AsOf
from epidash.web.layout import SubTab, fills_while_shown, page_layout, sub_tabs, while_shown
from epidash.web.results import (
    chart_card,
    grid,
    note,
    problem_box,
    section_view,
    showing_problems,
)
from epidash.web.state import update_state
from epidash.web.tabs import LiveView, Tab

PLAN = "to-plan"


class ForecastState(SeriesState[ForecastScenario]):
    def suited_to(self, cases: CaseSeries) -> Self:
        typed, digest = self.inputs().get("incomplete_days"), self.view.suited_to
        state = self.with_view(left_out={digest: typed}) if isinstance(typed, int) else self
        return state.changed(last_day=self.opening_day(), incomplete_days=None, last_forecast=None)

    def as_of(self, asked: AsOf) -> Self:
        return super().as_of(asked).changed(calendar=None)

    def exported(self) -> ForecastScenario:
        return self.with_last_forecast(super().exported())

    def with_last_forecast(self, scenario: ForecastScenario) -> ForecastScenario:
        """Adds the forecast from the file before, if this file is a later edition of it."""
        if (earlier := self.file_before()) is None:
            return scenario
        before = self.changed(**dict(earlier)).with_view(suited_to=None).entered()
        typed = self.view.left_out.get(before.view.suited_to or "")
        try:
            then = before.scenario(name="", last_day=None, incomplete_days=typed)
            past = _forecast_from(then, scenario.data, earlier.source.name)
        except InputError:  # no forecast could be made from that file
            return scenario
        saved = scenario.last_forecast
        if past is None or (saved and saved.days_after(past) >= 0):
            return scenario
        return scenario.model_copy(update={"last_forecast": past})


@cached
def _forecast_from(then: ForecastScenario, data: CaseData, file: str) -> PastForecast | None:
    if not counts_agree(then.data, data):
        return None
    prepared, until = then.prepared(), PreparedSeries(cases=data.to_series()).daily.index[-1]
    if until <= prepared.daily.index[-1]:
        return None
    return PastForecast.of(prepared, then.weeks, then.seed, until, file)


def _layout(state: ForecastState) -> Component:
    charts = grid(
        *(chart_card(id=f"{key}-chart", live=key) for key in ("rt", "incidence", "daily"))
    )
    further = sub_tabs(
        "further",
        SubTab("numbers", _("The numbers"), [while_shown("forecast-table"), *_hubverse_button()]),
        SubTab("peak", _("Peak"), [while_shown("peak")]),
        SubTab("late-reports", _("Late reports"), [while_shown("late-reports")]),
        SubTab("more-charts", _("More charts"), [charts]),
        SubTab("last-forecast", _("Last forecast"), [while_shown("last-forecast")]),
        SubTab("track-record", _("Track record"), [while_shown("track-record")]),
        SubTab("method", _("Method"), [*map(html.P, method())]),
    )
    return page_layout(_settings(state), [further], main_chart="weekly")


def _hubverse_button() -> list[Component]:
    button = controls.button(_("Download the quantiles (hubverse CSV)"), "hubverse")
    return [html.Div(button), problem_box("hubverse-problem"), dcc.Download("hubverse-download")]


@on_input(Output("hubverse-download", "data"), Input("hubverse", "n_clicks"))
@showing_problems("hubverse-problem")
def _send_quantiles(state: ForecastState, clicks: int | None) -> Any:
    if not clicks:
        raise PreventUpdate
    scenario = state.exported()
    view = forecast_view(scenario)
    cases = view.prepared.cases
    regions = scenario.regions.to_regions() if scenario.regions else None
    table = hubverse_table({location_of(cases, regions): view.weekly}, target_of(cases))
    name = file_name(f"{table['reference_date'].iloc[0].date()} epidash {cases.name}", "csv")
    return dcc.send_string(csv_text(table, index=False), name, type="text/csv")


def _settings(state: ForecastState) -> list[Any]:
    return [
        controls.slider(
            "weeks",
            _("Forecast length"),
            (1, MOST_WEEKS),
            step=1,
            unit=_("weeks"),
            help=_("The further ahead, the wider the range."),
        ),
        controls.select(
            "calendar",
            _("Weeks"),
            {
                None: _("From the last report on"),
                "iso": _("ISO weeks, from Monday"),
                "mmwr": _("MMWR weeks, from Sunday"),
            },
            help=_("A calendar week that has begun includes its days that are reported already."),
        ),
        incomplete_days_field(),
        last_day_field(
            state, _("Shows the forecast that you would have had on that day, and what followed.")
        ),
        html.Div(controls.button(_("Will the beds suffice?"), PLAN)),
        *redrawn_area("preset-interval"),
        interval_fold(
            state,
            note(
                _("The days from one case's symptoms to those of the next. Only R depends on it.")
            ),
        ),
    ]


@on_click(PLAN)
def _open_plan(state: ForecastState) -> None:
    """The plan starts from what this tab shows, also if that is only its example."""
    try:
        scenario = state.scenario(regions=None)
    except InputError:
        return  # The live view names the problem.
    as_of = AsOf(day=scenario.last_day, incomplete_days=scenario.incomplete_days)
    asked = as_of.model_dump(mode="json")
    update_state(state, {"source.as_of": asked, "source.opened_by": None}, then="plan")


def _disease_with_interval(state: ForecastState) -> str | None:
    try:
        key = state.scenario().cases().disease
    except InputError:
        raise PreventUpdate from None  # The live view names the problem.
    return key if key in DISEASES and DISEASES[key].interval else None


@redraws("preset-interval", _disease_with_interval)
def _preset_interval(state: ForecastState) -> Component:
    disease = DISEASES[str(_disease_with_interval(state))]
    assert disease.interval
    text = _("Serial interval {mean} days, standard deviation {sd} ({source}).")
    mean, sd = format_number(disease.interval.mean), format_number(disease.interval.sd)
    return note(f"{_(disease.label)}. {text.format(mean=mean, sd=sd, source=disease.source)}")


def _live(state: ForecastState, moving: bool) -> LiveView:
    return _view(state.scenario(name=""), bool(state.view.log))


@cached
def _view(scenario: ForecastScenario, log: bool) -> LiveView:
    view = forecast_view(scenario)
    return LiveView(view.summary(), view.charts(log=log))


@cached
def _peak(scenario: ForecastScenario) -> Section:
    return peak_section(scenario.prepared(), scenario.seed)


@cached
def _late_reports(scenario: ForecastScenario) -> Section:
    prepared = scenario.prepared()
    return nowcast_section(prepared, known_later(scenario, prepared), scenario.cases())


@cached
def _last_forecast(scenario: ForecastScenario) -> Section:
    now = scenario.prepared()
    return last_forecast_section(scenario.past_forecast(now), now)


@cached
def _weekly_table(scenario: ForecastScenario) -> Section:
    return Section("", tables=[forecast_view(scenario).weekly_table()])


@cached
def _track_record(scenario: ForecastScenario) -> Section:
    return track_record(scenario.prepared(), scenario.weeks, scenario.seed)


# Each takes the scenario without what it does not depend on, so that it is remembered.
_SECTIONS: dict[str, Callable[[ForecastState], Section]] = {
    "forecast-table": lambda state: _weekly_table(state.scenario(name="")),
    "peak": lambda state: _peak(state.scenario(name="", weeks=1, calendar=None)),
    "late-reports": lambda state: _late_reports(state.scenario(name="", weeks=1, calendar=None)),
    "last-forecast": lambda state: _last_forecast(
        state.with_last_forecast(state.scenario(name=""))
    ),
    "track-record": lambda state: _track_record(state.scenario(name="", calendar=None)),
}


def _sub_tab_content(key: str, state: ForecastState) -> list[Component]:
    return section_view(_SECTIONS[key](state))


for _key in _SECTIONS:
    fills_while_shown(_key)(partial(_sub_tab_content, _key))

TAB = Tab(
    key="forecast",
    title=N_("Forecast"),
    order=4,
    state=ForecastState,
    example=ForecastScenario.example,
    layout=_layout,
    shows=lambda scenario: isinstance(scenario, ForecastScenario),
    live=_live,
)
