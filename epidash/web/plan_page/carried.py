"""Keeps a count of patients with its day, and says which inputs did not carry over."""

from dash import Output, dcc
from dash.development.base_component import Component

from epidash.web.callbacks import on_state, redrawn_area, redraws
from epidash.web.plan_page.state import CARRIED, PlanState
from epidash.web.state import update_state
from epidash.web.undo import undo_notice

_DAY = "plan-day"


def carried_notice() -> list[Component]:
    return [*redrawn_area(CARRIED), dcc.Store(_DAY)]


@redraws(CARRIED, lambda state: (undo := state.carried()) and undo.text)
def _notice(state: PlanState) -> Component | None:
    return undo_notice(state, CARRIED)


@on_state(Output(_DAY, "data"))
def _follow_the_day(state: PlanState) -> None:
    if (moved := state.on_its_day()) is not state:
        before, after = state.to_json(), moved.to_json()
        update_state(state, {name: new for name, new in after.items() if new != before.get(name)})
