"""The controls of a model tab, derived from the declaration."""

from typing import Any

from dash import Input, html

from epidash.i18n import _
from epidash.models.declaration import Model, Parameter
from epidash.models.registry import all_models
from epidash.models.strata import population_parameter
from epidash.scenarios.model import ModelScenario
from epidash.settings import settings
from epidash.simulation.fixed_steps import DEFAULT_STEP, STEP_LIMITS
from epidash.simulation.solvers import solvers_for
from epidash.simulation.solvers.series import DEFAULT_ORDER, ORDER_LIMITS
from epidash.web import controls
from epidash.web.callbacks import on_click, on_input
from epidash.web.model_page.age_switch import following
from epidash.web.model_page.ages import age_controls
from epidash.web.model_page.fitted import as_fitted, bed_fields, fit_buttons, past_of
from epidash.web.model_page.refit import AREA
from epidash.web.model_page.state import ModelState
from epidash.web.results import note
from epidash.web.state import OWN, open_page, update_state
from epidash.web.undo import undo_notice

_MOST_SLIDERS = 5
_USUAL_DAYS = 1500


def sidebar(state: ModelState) -> list[Any]:
    model = state.declaration()
    unused = {*state.set_by_age(), population_parameter(model)} if state.ages else set()
    levels = [p for p in state.run_model().parameters if p.name not in model.defaults]
    sliders = [
        item
        for item in as_fitted(state, [*model.featured_first, *levels])
        if item.name not in unused and (item not in levels or item.name in state.parameters)
    ]
    start = [item for item in sliders if item.at_start and item.name not in model.featured]
    main, further = rate_sliders([item for item in sliders if item not in start])
    return [
        undo_notice(state, AREA),
        *_model_choice(state, model),
        *bed_fields(state),
        *age_controls(state),
        *main,
        days_slider(_USUAL_DAYS),
        further,
        controls.control_group(
            "start", _("Population and first cases"), _sliders(start), open=not further
        ),
        controls.control_group("calendar", _("Calendar and seasons"), _calendar(state, model)),
        *([] if state.ages else _solver_choice(model)),
        controls.button(_("Remove the reported data"), "remove-observed")
        if state.observed and not past_of(state)
        else None,
    ]


def rate_sliders(rates: list[Parameter]) -> tuple[list[Any], Any]:
    """Sliders for the first few of `rates`, and a fold with the others if there are any."""
    if len(rates) <= _MOST_SLIDERS + 1:
        return _sliders(rates), None
    further = _sliders(rates[_MOST_SLIDERS:])
    fold = controls.control_group("further", _("Further parameters"), further)
    return _sliders(rates[:_MOST_SLIDERS]), fold


def _sliders(parameters: list[Parameter]) -> list[Any]:
    return [controls.parameter_slider(("parameters", item.name), item) for item in parameters]


def _model_choice(state: ModelState, model: Model) -> list[Any]:
    offered = {
        key: _(item.label)
        for key, item in all_models().items()
        if item.family == state.tab or key == state.model
    }
    if OWN in (state.choice, *state.view.set_aside):
        offered[OWN] = _("Own model")
    presets = {None: _("No preset")} | {preset.key: _(preset.label) for preset in model.presets}
    return [
        controls.select(None, _("Model"), offered, id="model", value=state.choice)
        if len(offered) > 1
        else None,
        note(_(model.summary)),
        fit_buttons()
        if past_of(state)
        else html.Div(
            [
                controls.select("preset", _("Preset"), presets, id="preset"),
                controls.button(_("Reset"), "reset"),
            ],
            className="field-with-button",
        ),
    ]


def _calendar(state: ModelState, model: Model) -> list[Any]:
    start_date = controls.date_field(
        "start_date",
        _("Date of day 0"),
        help=_(
            "Charts and interventions then use dates. Interventions keep their distance from day 0."
        ),
    )
    # A fit's days are those of its data.
    return [None if state.fitted else start_date, *(season_fields() if model.transmission else [])]


def days_slider(usual_days: int) -> Any:
    most_days = settings().max_days
    return controls.slider(
        "days",
        _("Length of the run"),
        (10, min(usual_days, most_days)),
        limits=(1, most_days),
        step=1,
        unit=_("days"),
        help=_("How many days to simulate."),
    )


def season_fields() -> list[Any]:
    return [
        controls.slider(
            "seasonality.amplitude",
            _("Seasonal swing"),
            (0, 1),
            unit=_("share"),
            help=_("At 0.2, transmission swings 20% above and below its average in a year."),
        ),
        controls.day_field("seasonality.peak", _("Peak of the season")),
    ]


def _solver_choice(model: Model) -> list[Any]:
    solvers = {key: _(solver.label) for key, solver in solvers_for(model).items()}
    if len(solvers) < 2:
        return []
    step = {"unit": _("days"), "limits": STEP_LIMITS, "value": DEFAULT_STEP}
    order = {"limits": ORDER_LIMITS, "value": DEFAULT_ORDER}
    fields = [
        controls.select("solver", _("Solver"), solvers),
        controls.number_field("options.step", _("Step of the series or Runge-Kutta"), **step),
        controls.number_field("options.order", _("Order of the series"), **order),
    ]
    return [controls.control_group("method", _("Method"), fields)]


@on_input(Input("model", "value"))
def _switch_model(state: ModelState, key: str) -> None:
    if earlier := state.view.set_aside.get(key):
        open_page(state.switched_to(earlier))
    else:
        fresh = state.inputs_of(ModelScenario.starting_from(key))
        open_page(following(state, state.switched_to(fresh)))


@on_input(Input("preset", "value"), Input("reset", "n_clicks"))
def _apply_preset(state: ModelState, preset: str | None, clicks: int | None) -> None:
    fresh = ModelScenario.starting_from(state.model, preset, definition=state.definition)
    # The preset's own length could outlast the measurements that drive the run.
    days = state.days if state.uploads else fresh.days
    options = state.options | fresh.options
    changes: dict[Any, Any] = {"parameters": fresh.parameters, "days": days, "options": options}
    if state.ages:
        changes["ages"] = following(state, state.changed(**changes)).ages
    update_state(state, changes)


@on_click("remove-observed")
def _remove_observed(state: ModelState) -> None:
    open_page(state.changed(observed=None, fitted=None))
