"""The fit that a model tab's run goes on from."""

from typing import Any

from dash import Output, html

from epidash.i18n import N_
from epidash.views.model.fitted import fit_section
from epidash.web.callbacks import on_state
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Panel
from epidash.web.results import problem_box, section_view, showing_problems


def _layout(state: ModelState) -> list[Any]:
    return [problem_box("origin-problem"), html.Div(id="origin", className="panel-body")]


@on_state(Output("origin", "children"))
@showing_problems("origin-problem")
def _show(state: ModelState) -> Any:
    scenario = state.run_alone()
    return scenario.fitted and section_view(fit_section(scenario.setup(), scenario.fitted))


PANEL = Panel(
    key="the-fit",
    title=N_("The fit"),
    layout=_layout,
    order=30,
    applies=lambda state: isinstance(state, ModelState) and bool(state.fitted),
)
