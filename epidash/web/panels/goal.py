"""How strong must a measure be?"""

import math
from typing import Any

from dash import State, dcc

from epidash.analysis.goal import can_seek_goal
from epidash.i18n import N_, _, format_percent
from epidash.scenarios.ages import MeasureEntry
from epidash.scenarios.analyses import GoalSettings
from epidash.scenarios.model import InterventionEntry
from epidash.simulation.ages.measures import MEASURES, SHIELD
from epidash.simulation.setup import Setup
from epidash.views.analyses.goal import goal_section, seek
from epidash.web import controls
from epidash.web.callbacks import on_click
from epidash.web.jobs import Progress
from epidash.web.model_page.state import ModelState, SimulationState
from epidash.web.panels.analysis import job_panel
from epidash.web.results import note, section_view
from epidash.web.state import update_state


def _fields(state: SimulationState) -> list[Any]:
    model = state.declaration()
    return [
        note(
            _(
                "Choose when a measure starts. epidash finds the weakest cut in transmission that "
                "keeps the peak under the limit, on top of the interventions above."
            )
        ),
        controls.row(
            *(_measure_fields(state) if isinstance(state, ModelState) else []),
            controls.number_field(
                "analyses.goal.limit",
                _("Most beds in use") if model.beds else _("Most infectious at once"),
                unit=_(model.unit),
                placeholder=_("bed capacity") if model.has_capacity else None,
            ),
            controls.day_field("analyses.goal.start", _("Starts")),
            controls.day_field("analyses.goal.end", _("Lifted"), placeholder=_("never")),
        ),
    ]


def _measure_fields(state: ModelState) -> list[Any]:
    if not (state.ages or state.analyses.get("goal", {}).get("measure")):
        return []
    kinds = {None: _("Cut all transmission")} | {k: _(item.label) for k, item in MEASURES.items()}
    return [
        controls.select("analyses.goal.measure", _("Measure"), kinds),
        controls.text_field("analyses.goal.ages", _("Ages, if it shields")),
    ]


def _answer(setup: Setup, settings: GoalSettings, progress: Progress) -> list[Any] | None:
    goal = seek(setup, settings, progress)
    if goal is None:
        return None
    shown = section_view(goal_section(goal, setup.days))
    if not (goal.is_met and goal.best.cut):
        return shown
    measure = goal.measure
    period: dict[str, Any] = {"start": measure.start}
    period["end"] = measure.end if math.isfinite(measure.end) else None
    entry: MeasureEntry | InterventionEntry
    if settings.measure:
        ages = settings.ages if settings.measure == SHIELD else None
        entry = MeasureEntry(kind=settings.measure, strength=goal.best.cut, ages=ages, **period)
    else:
        name = _("Transmission cut by {cut}").format(cut=format_percent(goal.best.cut))
        entry = InterventionEntry(
            name=name, parameter=measure.parameter, amount=measure.scale, **period
        )
    adopt = controls.row(controls.button(_("Add it to the interventions"), "adopt-goal"))
    return [*shown, adopt, dcc.Store("goal-measure", data=entry.model_dump())]


@on_click("adopt-goal", State("goal-measure", "data"))
def _adopt(state: SimulationState, entry: dict[str, Any]) -> None:
    field = "measures" if "kind" in entry else "interventions"
    update_state(state, {field: [*getattr(state, field), entry]})


PANEL = job_panel(
    "goal",
    _fields,
    _answer,
    title=N_("How strong must a measure be?"),
    order=15,
    applies=lambda state: can_seek_goal(state.declaration()),
)
