"""The header's menus. assets/actions.js passes a pressed item on, with the page's state."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.errors import input_error
from epidash.scenarios.base import Scenario
from epidash.web.tabs import read_state


def menu_item(label: str, store: str, choice: str, role: str | None = "menuitem") -> Component:
    """Sets the `data` of `store` to `{"choice", "state"}`."""
    for_script: dict[str, Any] = {"data-request": store, "data-choice": choice}
    return html.Button(label, type="button", role=role, id=f"{store}-{choice}", **for_script)


def requested_scenario(request: dict[str, Any]) -> Scenario:
    state = request["state"]
    if not state:
        raise input_error("There is no scenario on this page. Choose a tab first.")
    return read_state(state).exported()
