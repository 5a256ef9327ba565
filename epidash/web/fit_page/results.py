"""The results of the Fitting tab, and the jobs that make them."""

from dataclasses import replace
from typing import Any

from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from epidash.errors import InputError
from epidash.figures.fitting import reports_alone
from epidash.i18n import _
from epidash.inference.fitting.observations import default_series
from epidash.inference.fitting.result import Fit
from epidash.inference.fitting.study import HORIZONS, PUBLISHED
from epidash.inference.fitting.unknowns import parameter_of
from epidash.scenarios.fit import FitScenario
from epidash.views.document import Summary
from epidash.views.fit import FitView, StudyView, what_if
from epidash.views.fit.general import comparison_table
from epidash.web import controls
from epidash.web.cache import cached, remembered, reporting_to
from epidash.web.callbacks import on_click, on_state
from epidash.web.fit_page.fits import (
    compared,
    finished_view,
    fitted,
    key_of,
    moved_by_hand,
)
from epidash.web.fit_page.sidebar import general_models, sidebar
from epidash.web.fit_page.state import FitState
from epidash.web.job_results import cached_job_status, order_when_due
from epidash.web.jobs import Progress, job_callback, job_status
from epidash.web.layout import SubTab, page_layout, sub_tabs
from epidash.web.model_page.refit import with_new_fit
from epidash.web.model_page.state import ModelState
from epidash.web.results import card, chart_card, grid, note, showing_problems, table_view
from epidash.web.state import STATE, Json, open_page, update_state
from epidash.web.tabs import LiveView, state_showing

_WARNINGS_ON_TOP = 2
_SLIDER_REACH = 4


def layout(state: FitState) -> Any:
    is_study = state.choice in PUBLISHED
    days = {count: _("{days} days").format(days=count) for count in HORIZONS}
    horizon = controls.select("ahead", _("Projection"), days, value=HORIZONS[1], hide_label=True)

    charts = [chart_card(id="fit-ellipse", live="ellipse"), html.Div(id="fit-details")]
    further = [
        SubTab("estimates", _("Estimates"), [html.Div(id="fit-tables", className="panel-body")]),
        SubTab("more-charts", _("More charts"), charts),
        *([] if is_study else [SubTab("compare", _("Compare models"), _comparison(state))]),
    ]
    details = [
        sub_tabs("further", *further),
        *map(dcc.Store, ("fit-shown", "fit-model-tabs")),
    ]
    return page_layout(
        sidebar(state),
        details,
        chart_tools=[horizon] if is_study else [],
        starts_on_log=state.starts_on_log,
        status=cached_job_status("fit", _("Fit again")),
    )


def _comparison(state: FitState) -> list[Any]:
    return [
        controls.checklist(
            "compare", _("Compare with"), general_models(), id="fit-rivals", value=state.compare
        ),
        html.Div(controls.button(_("Compare"), "fit-compare")),
        dcc.Store("fit-compared"),
        job_status("comparison"),
        html.Div(id="fit-comparison"),
    ]


def live_view(state: FitState, moving: bool) -> LiveView:
    view = finished_view(state)
    if view is None:
        return _before_the_fit(state.to_fit())
    log = state.starts_on_log if state.view.log is None else state.view.log
    by_hand, summary = moved_by_hand(state), view.summary()
    figures = {"main": view.main_chart(log=log, by_hand=by_hand)}
    if isinstance(view, StudyView):
        figures["ellipse"] = view.ellipse(by_hand)
    return LiveView(replace(summary, warnings=summary.warnings[:_WARNINGS_ON_TOP]), figures)


@cached
def _before_the_fit(scenario: FitScenario) -> LiveView:
    """The live view while there is no fit. It refuses inputs that no job should start on."""
    cases = scenario.data.to_series()
    if scenario.population or cases.population:
        scenario.check()
        summary = Summary(findings=[_("The fit for these inputs is not finished.")])
    else:
        text = _("Enter the population in the bar above, and the fit will start.")
        summary = Summary(warnings=[text])
    quantity = default_series(cases, scenario.declaration())[0]
    return LiveView(summary, {"main": reports_alone(cases, quantity)})


def _due(state: FitState) -> str | None:
    scenario = state.to_fit()
    is_due = not (finished_view(state) or _before_the_fit(scenario).summary.warnings)
    return key_of(scenario) if is_due else None


def _fit(sent: Json, progress: Progress) -> None:
    reporting_to.set(progress)
    fitted(FitState.checked(sent).to_fit())


order_when_due("fit", _due, _fit)


@on_state(
    Output("fit-tables", "children"),
    Output("fit-details", "children"),
    Output("fit-sliders", "children"),
    Output("fit-shown", "data"),
    Output("fit-use", "disabled"),
    State("fit-shown", "data"),
)
def _show_details(state: FitState, shown: str | None) -> tuple[Any, ...]:
    try:
        view, key = finished_view(state), key_of(state.to_fit())
        if view is None:
            _before_the_fit(state.to_fit())
    except InputError:
        return (*[no_update] * 4, True)
    if view and key == shown:
        return (*[no_update] * 4, False)
    if view is None:
        return None, None, note(_("The sliders start from the fit, once it is made.")), None, True
    fit = view.fit
    if isinstance(fit, Fit) and state.free is None:
        set_props("fit-free", {"value": [n for n in fit.parameters if n not in fit.assumed]})
    notes = [note(text, warning=text in fit.warnings) for text in [*fit.notes, *view.method()]]
    tables = [card(_("What this fit rests on"), *notes), *map(table_view, view.tables())]
    return tables, grid(*map(chart_card, view.further_charts())), _sliders(view, key), key, False


def _sliders(view: FitView, key: str) -> list[Any]:
    sliders = []
    for name, found in view.fit.parameters.items():
        item = parameter_of(view.model, name)
        value = float(f"{found.estimate:.4g}")
        if value > 0:
            span = (value / _SLIDER_REACH, min(value * _SLIDER_REACH, item.limits[1]))
            item = replace(item, slider=span, log=True)
        sliders.append(controls.parameter_slider(("view", "by_hand", key, name), item, value=value))
    return [*sliders, html.Div(controls.button(_("Back to the fit"), "fit-reset"))]


@on_click("fit-reset")
def _reset_sliders(state: FitState) -> None:
    update_state(state, {"view.by_hand": {}})


clientside_callback(
    ClientsideFunction("fitting", "modelTabs"),
    Output("fit-model-tabs", "data"),
    Input("fit-model-tabs", "id"),
)


@on_click("fit-use", State("fit-model-tabs", "data"))
@showing_problems("fit-use-problem")
def _use_parameters(state: FitState, tabs: dict[str, Json] | None) -> None:
    if view := finished_view(state):
        fresh = state_showing(what_if(state.to_fit(), view))
        assert isinstance(fresh, ModelState)
        kept = (tabs or {}).get(fresh.tab)
        open_page(with_new_fit(ModelState.checked(kept) if kept else None, fresh))


@on_click("fit-compare")
def _keep_rivals(state: FitState) -> None:
    """Puts the ticked models into the scenario, so that its report holds the comparison too."""
    update_state(state, {"compare": state.compare})


@job_callback(
    "comparison",
    Output("fit-compared", "data"),
    Input("fit-compare", "n_clicks"),
    State(STATE, "data"),
)
def _compare(progress: Progress, clicks: int, state: Json) -> int:
    reporting_to.set(progress)
    compared(FitState.checked(state).to_fit(with_rivals=True))
    return clicks


@on_state(Output("fit-comparison", "children"), Input("fit-compared", "data"))
def _show_comparison(state: FitState, done: int | None) -> Any:
    """Shows it from the cache, so that it outlasts a reload and is never that of other inputs."""
    try:
        comparison = remembered(compared, state.to_fit(with_rivals=True))
    except InputError:
        return None
    return comparison and table_view(comparison_table(comparison))
