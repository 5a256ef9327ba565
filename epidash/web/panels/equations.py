"""The model's equations and its flow diagram, drawn from the declaration."""

from typing import Any

from dash import dcc, html

from epidash.figures.flow_diagram import flow_diagram
from epidash.i18n import N_
from epidash.models.notation import equations_latex
from epidash.views.model.equations import equation_notes
from epidash.views.wording import model_credit
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import chart_card, note

_ROOMY_FLOWS = 8


def _layout(state: ModelState) -> list[Any]:
    model = state.declaration()
    notes = equation_notes(has_ages=bool(state.ages), has_campaigns=bool(state.campaigns))
    is_large = len(model.flows) > _ROOMY_FLOWS
    # Only letters, digits and underscores of a typed model reach this Markdown.
    equations = dcc.Markdown(f"$$\n{equations_latex(model)}\n$$", mathjax=True)
    return [
        html.Div(equations, id="equations", tabIndex=0),
        chart_card(
            flow_diagram(model), height=400 if is_large else 200, min_width=860 if is_large else 560
        ),
        *map(note, (*notes, *model_credit(model))),
    ]


PANEL = Panel(
    key="equations",
    group=Group.MATHEMATICS,
    title=N_("Equations and flow diagram"),
    layout=_layout,
    order=0,
)
