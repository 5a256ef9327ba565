"""Runs with chance events."""

from typing import Any

from epidash.analysis.ensembles.stochastic import USUAL_RUNS
from epidash.i18n import N_, _
from epidash.scenarios.analyses import StochasticSettings
from epidash.simulation.ensemble.stochastic import can_run_with_chance
from epidash.simulation.setup import Setup
from epidash.views.analyses.stochastic import stochastic_summary
from epidash.web import controls
from epidash.web.jobs import Progress
from epidash.web.model_page.many_runs import findings_view, run_fields
from epidash.web.model_page.state import SimulationState
from epidash.web.panels import Group
from epidash.web.panels.analysis import job_panel
from epidash.web.results import note

_KEY = "chance"


def _fields(state: SimulationState) -> list[Any]:
    return [
        note(
            _(
                "The same model with whole people, where each infection and recovery is a matter "
                "of chance. That matters most while cases are few: try one case at the start."
            )
        ),
        controls.row(*run_fields(_KEY, USUAL_RUNS)),
    ]


def _compute(setup: Setup, settings: StochasticSettings, progress: Progress) -> list[Any]:
    return findings_view(stochastic_summary(setup, settings, progress))


PANEL = job_panel(
    _KEY,
    _fields,
    _compute,
    group=Group.UNCERTAINTY,
    title=N_("Will it die out by chance?"),
    order=17,
    applies=lambda state: can_run_with_chance(state.declaration()),
)
