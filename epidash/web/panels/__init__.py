"""Sub-tabs that are laid out, and so computed, only while they are shown.

Each module of this package that has a `PANEL` adds one to the model tabs.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Any

from dash import MATCH, Input, Output, ctx, html

from epidash.errors import InputError
from epidash.i18n import N_, _
from epidash.web.callbacks import on_input
from epidash.web.components import WhileShown
from epidash.web.layout import SubTab, sub_tabs
from epidash.web.state import PageState

ADDED_PARAMETERS = "interventions-parameters"
"""The store with the parameters that measures and campaigns add. A change lays panels out anew."""
_PANELS: dict[str, "Panel"] = {}


class Group(Enum):
    """The sub-tabs that the panels of a model are gathered in. The values are their titles."""

    AGES = N_("By age")
    WHAT_IF = N_("What if?")
    UNCERTAINTY = N_("Uncertainty")
    SENSITIVITY = N_("Sensitivity")
    MATHEMATICS = N_("Mathematics")
    OWN = N_("Make it your own")


@dataclass(frozen=True, kw_only=True)
class Panel:
    key: str
    title: str
    layout: Callable[[Any], Any]
    group: Group = Group.WHAT_IF
    order: int = 50
    """The first panel of a group opens with the group, so it should be a quick one."""
    applies: Callable[[Any], bool] = lambda state: True
    """This and `layout` take the page's state."""

    def __post_init__(self) -> None:
        _PANELS[self.key] = self

    def sub_tab(self) -> SubTab:
        body = html.Div(id={"panel-body": "", "panel": self.key}, className="panel-body")
        shown = WhileShown(id={"panel": self.key}, children=body, open=False)
        return SubTab(self.key, _(self.title), [shown])


def panel_groups(panels: Iterable[Panel], state: PageState) -> list[SubTab]:
    """A sub-tab for each group that has panels, with a row of its own to choose among several."""
    offered = sorted((panel for panel in panels if panel.applies(state)), key=lambda p: p.order)
    groups = []
    for group in Group:
        tabs = [panel.sub_tab() for panel in offered if panel.group is group]
        key, title = f"{group.name.lower()}-group", _(group.value)
        if len(tabs) > 1:
            groups.append(SubTab(key, title, [sub_tabs(key, *tabs, label=title)]))
        elif tabs:
            groups.append(tabs[0]._replace(title=title))
    return groups


@on_input(
    Output({"panel-body": "", "panel": MATCH}, "children"),
    Input({"panel": MATCH}, "open"),
    Input(ADDED_PARAMETERS, "data", allow_optional=True),
)
def _lay_out_panel(state: PageState, is_open: bool, added: list[str] | None) -> Any:
    if not is_open:
        return None
    try:
        return _PANELS[ctx.outputs_list["id"]["panel"]].layout(state)
    except InputError as error:
        return html.Div(str(error), className="problem", role="alert")
