"""The contact matrix as a heat map."""

from typing import Any

from dash import Input, Output, html

from epidash.i18n import N_, _
from epidash.views.model.ages import contact_figure, setting_labels
from epidash.web import controls
from epidash.web.callbacks import on_state
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import chart_card, problem_box, showing_problems


def _layout(state: ModelState) -> list[Any]:
    groups = state.age_groups()
    settings = {None: _("All settings")} | setting_labels(groups)
    return [
        controls.row(controls.select(None, _("Setting"), settings, id="shown-setting", value=None)),
        problem_box("age-contacts-problem"),
        html.Div(chart_card(id="contact-map", height=460), className="panel-body"),
    ]


@on_state(Output("contact-map", "figure"), Input("shown-setting", "value"))
@showing_problems("age-contacts-problem")
def _show(state: ModelState, setting: str | None) -> Any:
    groups = state.age_groups()
    return contact_figure(groups, setting if setting in groups.contacts else None)


PANEL = Panel(
    key="age-contacts",
    group=Group.AGES,
    title=N_("Contacts"),
    layout=_layout,
    order=2,
    applies=lambda state: bool(state.ages),
)
