"""The editor of a state's `campaigns`, which are `CampaignEntry` fields."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.i18n import N_, _
from epidash.models.vaccination import SETTINGS
from epidash.scenarios.ages import CampaignEntry
from epidash.simulation.campaigns import OLDEST_FIRST
from epidash.views.model.strategies import ORDERS
from epidash.web import controls
from epidash.web.state import Json
from epidash.web.undo import remove_button

_SHARE_A_DAY = 0.005
_IF_EMPTY = {"severe_efficacy": N_("the same"), "waning": N_("for good")}


def new_campaign(number: int, people: float, *, has_ages: bool, has_severity: bool) -> Json:
    """A first entry that suits this many people. `number` counts the campaigns from 1."""
    name = _("Vaccinations")
    return CampaignEntry(
        name=name if number == 1 else f"{name} {number}",
        start=0,
        doses=max(float(f"{_SHARE_A_DAY * people:.2g}"), 1),
        order=OLDEST_FIRST if has_ages else "",
        severe_efficacy=SETTINGS["severe_efficacy"].default if has_severity else None,
    ).model_dump()


def campaign_form(
    index: int, area: str, *, has_ages: bool, day: Any = controls.day_field
) -> Component:
    """All the settings of one campaign. `area` offers the Undo of its removal.

    `day` is the control for its start and its end.
    """

    def setting(key: str) -> Component:
        item = SETTINGS[key]
        return controls.number_field(
            ("campaigns", index, key),
            _(item.label),
            unit=_(item.unit) if key not in ("doses", "delay") else None,
            limits=item.limits,
            help=_(item.help),
            placeholder=_(_IF_EMPTY[key]) if key in _IF_EMPTY else None,
        )

    order = controls.text_field(
        ("campaigns", index, "order"),
        _("Ages, in their turn"),
        options=[(key, _(label)) for key, label in ORDERS.items()],
        placeholder=_("Everyone at once"),
        help=_(
            "Write 60+ for the over-60s alone, or 75+, 60-74, 20-59 for one group after another. "
            "Ages that are left out get no doses. Empty the box for further choices."
        ),
    )
    title = _("Vaccination campaign {number}").format(number=index + 1)
    fields = [
        controls.text_field(("campaigns", index, "name"), _("Name")),
        order if has_ages else None,
        setting("doses"),
        day(("campaigns", index, "start"), _("Starts")),
        day(("campaigns", index, "end"), _("Ends"), placeholder=_("at the uptake")),
        *(setting(key) for key in SETTINGS if key != "doses"),
    ]
    head = [html.H3(title), remove_button("campaigns", index, title, area)]
    named: dict[str, Any] = {"aria-label": title}
    return html.Div(
        [html.Div(head, className="card-head"), html.Div(fields, className="campaign-fields")],
        className="campaign",
        role="group",
        **named,
    )
