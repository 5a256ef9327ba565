"""The controls of the mobility tab."""

from typing import Any, get_args

from dash import Input, html

from epidash.cases.regions import Region
from epidash.errors import InputError
from epidash.i18n import _
from epidash.models.mobility import COUPLING, FIRST_DAYS, MOBILITY, OUTBREAK
from epidash.models.registry import get_model
from epidash.scenarios.mobility import DistrictModel, MobilityScenario
from epidash.web import controls
from epidash.web.callbacks import on_click, on_input
from epidash.web.mobility_page.own_region import own_region_controls
from epidash.web.mobility_page.sources import daily_mobility_controls, report_controls
from epidash.web.mobility_page.state import MobilityState
from epidash.web.model_page.sidebar import days_slider, rate_sliders, season_fields
from epidash.web.state import OWN, open_page

_USUAL_DAYS = 730
_OF_THE_MODEL = ("model", "parameters", "interventions", "analyses")
_KEPT_BY_RESET = ("name", "interventions", "flows", "analyses", "own_mobility")
"""As on the other tabs, what took work to enter stays; each has its own way to be removed."""


def sidebar(state: MobilityState, region: Region | None) -> list[Any]:
    """`region` is None if its files have expired."""
    choices = {preset.key: _(preset.label) for preset in MOBILITY.presets}
    if OWN in (state.choice, *state.view.set_aside):
        choices[OWN] = _("Your region")
    chooser = controls.select(
        None, _("Example, period or region"), choices, id="mobility-choice", value=state.choice
    )
    models = {key: _(get_model(key).label) for key in get_args(DistrictModel)}
    parameters = state.declaration().parameters
    # The mobility level, which comes last, is what this tab is about.
    main, further = rate_sliders([*parameters[:2], parameters[-1], *parameters[2:-1]])
    districts = district_options(region, _("None"))
    start_date = controls.date_field("start_date", _("Date of day 0"))
    calendar = [start_date] if state.preset == OUTBREAK.key else []
    return [
        html.Div(
            [chooser, controls.button(_("Reset"), "mobility-reset")], className="field-with-button"
        ),
        controls.select(None, _("Model"), models, id="mobility-model", value=state.model),
        None if state.preset else start_date,
        *main,
        days_slider(_USUAL_DAYS),
        further,
        controls.select(
            "coupling",
            _(COUPLING.label),
            {key: _(label) for key, label in COUPLING.options.items()},
            help=_(COUPLING.help),
        ),
        controls.control_group("closure", _("Close a district"), _closure(districts), open=True),
        controls.control_group("outbreak", _("Seed an outbreak"), _outbreak(state, districts)),
        controls.control_group("seasons", _("Seasons"), [*calendar, *season_fields()]),
        controls.control_group(
            "daily-mobility", _("Daily mobility"), daily_mobility_controls(state)
        ),
        controls.control_group("reports", _("Case data and download"), report_controls())
        if state.is_study_period
        else None,
        controls.control_group(
            "own-region", _("Your own region"), own_region_controls(), open=not region
        ),
    ]


def district_options(region: Region | None, nothing: str) -> dict[str | None, str]:
    pairs = zip(region.keys, region.names, strict=True) if region else ()
    return {None: nothing, **controls.alphabetical(dict(pairs))}


def _closure(districts: dict[str | None, str]) -> list[Any]:
    help = _("Nobody commutes into or out of it. Contacts inside the district go on as before.")
    return [
        controls.select("closed", _("Closed district"), districts, help=help),
        controls.row(
            controls.day_field("closed_from", _("Starts")),
            controls.day_field("closed_until", _("Lifted"), placeholder=_("never")),
        ),
    ]


def _outbreak(state: MobilityState, districts: dict[str | None, str]) -> list[Any]:
    if state.preset == OUTBREAK.key:
        districts = {key: name for key, name in districts.items() if key is not None}
    help = _(
        "The run then starts with cases only there, and nobody immune. Raise the transmission "
        "rate and lengthen the run to watch it spread."
    )
    return [
        controls.select("outbreak", _("First district"), districts, help=help),
        controls.number_field("outbreak_cases", _("Infectious at the start"), unit=_("people")),
    ]


@on_input(Input("mobility-choice", "value"))
def _choose(state: MobilityState, choice: str) -> None:
    kept = state.view.set_aside.get(choice)
    chosen = kept or state.inputs_of(MobilityScenario.of_preset(choice).with_model(state.model))
    is_other_period = state.is_study_period and choice in FIRST_DAYS
    shared = ("coupling", "method", "reports") if is_other_period else ()
    open_page(state.switched_to(chosen | {name: state.inputs()[name] for name in shared}))


@on_input(Input("mobility-model", "value"))
def _choose_model(state: MobilityState, model: str) -> None:
    """The districts stay, and each model's own inputs are set aside, so that none is lost."""
    set_aside = state.view.set_aside | {
        f"{state.choice} {state.model}": {name: state.inputs()[name] for name in _OF_THE_MODEL}
    }
    if (chosen := set_aside.pop(f"{state.choice} {model}", None)) is None:
        try:
            scenario = state.scenario().with_model(model)
        except InputError:
            scenario = _fresh(state).with_model(model)
        chosen = scenario.model_dump(mode="json", include=set(_OF_THE_MODEL))
    open_page(state.changed(**chosen).with_view(set_aside=set_aside))


@on_click("mobility-reset")
def _reset(state: MobilityState) -> None:
    kept = {name: state.inputs()[name] for name in _KEPT_BY_RESET}
    open_page(state.switched_to(state.inputs_of(_fresh(state).with_model(state.model)) | kept))


def _fresh(state: MobilityState) -> MobilityScenario:
    if state.preset:
        return MobilityScenario.of_preset(state.preset)
    return MobilityScenario.of_region(state.unedited_region(), latest=True)
