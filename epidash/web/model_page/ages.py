"""The switch for age groups, and the sidebar's controls for them."""

from typing import Any

from dash import Input, Output, html

from epidash.cases.units import POPULATION_LIMITS
from epidash.errors import InputError
from epidash.i18n import _, format_fixed
from epidash.models.common import POPULATION
from epidash.simulation.ages.contacts import contact_warnings
from epidash.simulation.ages.countries import country_names
from epidash.simulation.ages.risks import RISK_PRESETS
from epidash.web import controls
from epidash.web.callbacks import on_input, on_state
from epidash.web.model_page.age_switch import (
    can_have_ages,
    set_aside_count,
    with_ages,
    without_ages,
)
from epidash.web.model_page.own_ages import own_ages_controls
from epidash.web.model_page.state import ModelState
from epidash.web.results import note
from epidash.web.state import open_page


def age_controls(state: ModelState) -> list[Any]:
    """Only the switch, while it is off."""
    if state.tab == "eco" and not state.ages:
        return []
    if not (state.ages or can_have_ages(state.declaration())):
        return [note(_("This model has delays, and so cannot have age groups."))]
    switch = controls.toggle(
        None,
        _("Age groups"),
        id="with-ages",
        value=bool(state.ages),
        help=_(
            "Splits the people by age, with a country's contacts at home, school and work. You can "
            "then close schools, shield the old or vaccinate by age."
        ),
    )
    if state.ages:
        return [switch, *_fields(state)]
    waiting = _("Measures and campaigns that need age groups are set aside: {count}.")
    count = set_aside_count(state)
    return [switch, note(waiting.format(count=count)) if count else None]


def _fields(state: ModelState) -> list[Any]:
    own = state.own_ages

    risks = {None: _("No preset")} | {k: _(v.label) for k, v in RISK_PRESETS.items()}
    country = controls.select("ages.country", _("Country"), controls.alphabetical(country_names()))
    people = controls.number_field(
        "ages.population",
        _(POPULATION.label),
        limits=POPULATION_LIMITS,
        placeholder=_("whole country"),
        help=_(
            "Your district's people, with the country's ages. Empty the box for the whole country. "
            "Beds, doses and first cases do not follow it: set them to suit."
        ),
    )
    bands = controls.text_field(
        "ages.breaks",
        _("Age bands"),
        placeholder=_("as uploaded") if own else "0, 5, 10, … 75",
        help=_("The first age of each band. 0, 18, 60 gives 0-17, 18-59 and 60+."),
    )
    fields = [
        None if "contacts" in own else country,
        None if "population" in own else people,
        bands,
        controls.select("ages.risks", _("Risks by age"), risks, id="age-risks"),
    ]
    return [
        html.Div(fields, className="age-fields"),
        html.Div(id="age-remarks", role="status"),
        controls.control_group(
            "own-ages", _("Your own ages and contacts"), own_ages_controls(state)
        ),
    ]


@on_state(Output("age-remarks", "children"))
def _remark(state: ModelState) -> Any:
    try:
        groups = state.age_groups()
    except InputError as error:
        return html.P(str(error), className="problem")
    size = _("Groups: {count}. People: {people}.").format(
        count=len(groups.names), people=format_fixed(groups.people.sum())
    )
    warnings = contact_warnings(groups.people, groups.contacts)
    return [note(size), *(note(text, warning=True) for text in warnings)]


@on_input(Input("with-ages", "value"))
def _switch(state: ModelState, is_on: bool) -> None:
    if is_on != bool(state.ages):
        open_page(with_ages(state) if is_on else without_ages(state))


@on_input(Input("age-risks", "value"))
def _choose_risks(state: ModelState, risks: str | None) -> None:
    # The parameters that the risks set by age lose their sliders.
    open_page(state.changed(ages=(state.ages or {}) | {"risks": risks}))
