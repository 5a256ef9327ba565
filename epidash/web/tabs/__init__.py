"""The tabs: each module of this package that has a `TAB` adds one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import Any

from dash.development.base_component import Component

from epidash.errors import input_error
from epidash.figures.chart import Figure
from epidash.i18n import N_
from epidash.resources import collect
from epidash.scenarios.base import Scenario
from epidash.views.document import Summary
from epidash.web.data_bar.state import DataState, is_another_tabs_example
from epidash.web.state import Json, PageState


@dataclass(frozen=True)
class LiveView:
    """What follows the controls even while a slider is dragged; it should take milliseconds."""

    summary: Summary
    figures: Mapping[str, Figure | None]
    is_interim: bool = False
    """Whether a job is to make the results. Any earlier ones then stay, dimmed."""


class TabGroup(Enum):
    """The groups of tabs in the header, in their order. The values are their titles."""

    DATA = N_("Your data")
    MODELS = N_("Models")


@dataclass(frozen=True, kw_only=True)
class Tab:
    key: str
    """Also its address."""
    title: str
    order: int
    state: type[PageState]
    """The class that reads this tab's state, and converts it from and to a scenario."""
    example: Callable[[], Scenario]
    layout: Callable[[Any], Component]
    """From the state to the page, by way of `page_layout`. It must cope with mistyped values."""
    shows: Callable[[Any], bool]
    """Whether a scenario belongs here."""
    live: Callable[[Any, bool], LiveView]
    """Takes the state, and whether a slider is moving: figures left out then stay as they are."""

    def state_of(self, scenario: Scenario) -> PageState:
        """The state in which this tab shows a scenario."""
        return self.state.checked({**self.state.inputs_of(scenario), "tab": self.key, "view": {}})

    @property
    def group(self) -> TabGroup:
        """A `DataState` makes it a data tab, which gets the bar that all of those share."""
        return TabGroup.DATA if issubclass(self.state, DataState) else TabGroup.MODELS

    def restored(self, kept: Json | None) -> PageState:
        """The state that the browser kept. On a first visit that is at most the shared fields."""
        kept = kept or {}
        if self.group is TabGroup.DATA and is_another_tabs_example(kept, self.key):
            kept = kept | self._opening().model_dump(include={"data", "source"})
        if "kind" in kept:
            return self.state.checked(kept).entered()
        return self._opening().entered().changed(**kept).entered()

    def _opening(self) -> PageState:
        state = self.state_of(self.example())
        if isinstance(state, DataState):
            return state.changed(source=state.source.with_fields(opened_by=self.key))
        return state


@cache
def all_tabs() -> dict[str, Tab]:
    """The tabs by key, the data tabs first. The first of all is the page at `/`."""
    tabs = sorted(collect(__name__, "TAB"), key=lambda t: (t.group is not TabGroup.DATA, t.order))
    return {tab.key: tab for tab in tabs}


def read_state(sent: Json) -> PageState:
    """The state that the browser sent, as an instance of its tab's class."""
    return all_tabs()[sent["tab"]].state.checked(sent)


def state_showing(scenario: Scenario) -> PageState:
    """The state in which the tab that the scenario belongs to shows it."""
    for tab in all_tabs().values():
        if tab.shows(scenario):
            return tab.state_of(scenario)
    raise input_error("No tab shows this scenario. Use it from the command line.")
