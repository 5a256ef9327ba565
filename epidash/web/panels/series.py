"""The differential transformation method at a chosen order."""

from typing import Any

from epidash.i18n import N_, _
from epidash.simulation.solvers.series import DEFAULT_ORDER, ORDER_LIMITS
from epidash.web import controls
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group
from epidash.web.panels.analysis import analysis_panel


def _fields(state: ModelState) -> list[Any]:
    order = controls.slider(
        "analyses.series.order",
        _("Order of the polynomial"),
        ORDER_LIMITS,
        step=1,
        value=DEFAULT_ORDER,
        help=_("The highest power of time. A higher order holds for longer, up to a limit."),
    )
    return [controls.row(order)]


PANEL = analysis_panel(
    "series",
    _fields,
    group=Group.MATHEMATICS,
    title=N_("Series solution"),
    applies=lambda state: state.declaration().is_ordinary and not state.ages,
)
