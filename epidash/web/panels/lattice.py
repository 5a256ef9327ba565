"""SIR on a lattice, animated."""

from typing import Any

from dash import Output, State, dcc, html, no_update

from epidash.figures.colours import ROLE_COLOURS
from epidash.figures.lattice import lattice_counts
from epidash.i18n import N_, _
from epidash.models.sir import SIR
from epidash.scenarios.analyses import LatticeSettings
from epidash.simulation.lattice import MOST_CONTACTS, SIDES, Lattice
from epidash.views.analyses.lattice import lattice_caption, lattice_explanation, lattice_finding
from epidash.web import controls
from epidash.web.callbacks import on_state
from epidash.web.components import LatticeView
from epidash.web.model_page.many_runs import seed_field
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.panels.analysis import report_toggle
from epidash.web.results import chart_card, grid, note, problem_box, showing_problems

_KEY = "lattice"


def _slider(name: str, label: str, span: tuple[float, float], help: str, **props: Any) -> Any:
    path, usual = ("analyses", _KEY, name), getattr(Lattice, name)
    return controls.slider(path, label, span, value=usual, help=help, unit=_("per day"), **props)


def _count(name: str, label: str, **props: Any) -> Any:
    usual = str(getattr(Lattice, name))
    return controls.number_field(("analyses", _KEY, name), label, placeholder=usual, **props)


def _layout(state: ModelState) -> list[Any]:
    neighbours = {8: _("8: sides and corners"), 4: _("4: sides only"), 0: _("None")}
    texts = {
        "play": _("Play"),
        "pause": _("Pause"),
        "day": _("Day"),
        "picture": _("The lattice, with a colour for each group"),
        "groups": [[_(item.label), ROLE_COLOURS[item.role]] for item in SIR.compartments],
    }
    drawn = grid(
        LatticeView(id="lattice", texts=texts), chart_card(id="lattice-counts", height=340)
    )
    return [
        report_toggle(_KEY),
        note(lattice_explanation()),
        controls.row(
            _slider(
                "infection",
                _("Chance of infection"),
                (0, 0.5),
                _("That one infectious contact infects a susceptible cell in one day."),
                limits=(0, 1),
            ),
            _slider(
                "recovery",
                _("Chance of recovery"),
                (0.02, 1),
                _("That an infectious cell recovers in one day."),
                limits=(0, 1),
            ),
            _slider(
                "contacts",
                _("Distant contacts"),
                (0, MOST_CONTACTS),
                _("Cells from anywhere on the lattice that each cell meets, drawn anew each day."),
                step=1,
            ),
        ),
        controls.row(
            controls.select(
                ("analyses", _KEY, "neighbours"),
                _("Neighbours"),
                neighbours,
                value=Lattice.neighbours,
            ),
            _count("side", _("Cells along one side"), limits=SIDES),
            _count("first_cases", _("Infectious at the start")),
            seed_field(_KEY),
        ),
        problem_box("lattice-problem"),
        html.Div(
            [html.P(id="lattice-finding", className="findings"), drawn], className="panel-body"
        ),
        dcc.Store("lattice-shown"),
    ]


@on_state(
    Output("lattice", "run"),
    Output("lattice-counts", "figure"),
    Output("lattice-finding", "children"),
    Output("lattice-shown", "data"),
    State("lattice-shown", "data"),
)
@showing_problems("lattice-problem")
def _simulate(state: ModelState, shown: Any) -> tuple[Any, ...]:
    settings = LatticeSettings.checked(state.analyses.get(_KEY, {}))
    chosen = settings.model_dump(exclude={"in_report"})
    if chosen == shown:
        return (no_update,) * 4
    run = settings.simulate()
    cells = {
        "side": run.lattice.side,
        "days": run.days,
        "infectedOn": run.infected_on.ravel().tolist(),
        "recoveredOn": run.recovered_on.ravel().tolist(),
    }
    return cells, lattice_counts(run, lattice_caption(run.lattice)), lattice_finding(run), chosen


PANEL = Panel(
    key=_KEY,
    group=Group.UNCERTAINTY,
    title=N_("SIR on a lattice"),
    layout=_layout,
    order=70,
    applies=lambda state: state.tab == "sir",
)
