"""Lays out a model tab and computes its live view."""

from functools import partial
from typing import Any

from dash.development.base_component import Component

from epidash.i18n import _
from epidash.models.registry import get_model
from epidash.resources import collect
from epidash.scenarios.model import ModelScenario
from epidash.views.model.view import model_view
from epidash.web.cache import cached
from epidash.web.layout import SubTab, page_layout, sub_tabs
from epidash.web.model_page.interventions import intervention_editor
from epidash.web.model_page.sidebar import sidebar
from epidash.web.model_page.state import ModelState
from epidash.web.panels import panel_groups
from epidash.web.results import chart_card, grid
from epidash.web.tabs import LiveView, Tab

_MOST_CHARTS = 12


def model_tab(key: str, title: str, order: int) -> Tab:
    """For the family `key`, opening on the model of the same name."""
    return Tab(
        key=key,
        title=title,
        order=order,
        state=ModelState,
        example=partial(ModelScenario.starting_from, key),
        layout=_layout,
        shows=partial(_shows, key),
        live=_live,
    )


def _shows(key: str, scenario: Any) -> bool:
    if not isinstance(scenario, ModelScenario):
        return False
    family = get_model(scenario.model).family
    return key == ("sir" if family == "ternopil" else family)


def _layout(state: ModelState) -> Component:
    charts = grid(*(chart_card(live=str(index)) for index in range(1, _MOST_CHARTS)))
    tabs = panel_groups(collect("epidash.web.panels", "PANEL"), state)
    # The results by age come first.
    tabs.insert(int(bool(state.ages)), SubTab("more-charts", _("More charts"), [charts]))
    details = [intervention_editor(state), sub_tabs("further", *tabs)]
    return page_layout(sidebar(state), details, main_chart="0")


def _live(state: ModelState, moving: bool) -> LiveView:
    return _view(state.run_alone(), bool(state.view.log), moving)


@cached
def _view(scenario: ModelScenario, log: bool, moving: bool) -> LiveView:
    view = model_view(scenario, log=log)
    charts = view.charts()[: 1 if moving else _MOST_CHARTS]
    return LiveView(view.summary(), {str(index): draw() for index, draw in enumerate(charts)})
