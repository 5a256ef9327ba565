"""Ranges for parameters, and the bands and intervals that follow from them."""

from typing import Any

from dash import ALL, State, ctx

from epidash.analysis.ensembles.ranges import usual_runs
from epidash.i18n import N_, _
from epidash.models.declaration import Parameter
from epidash.scenarios.analyses import RangeEntry, UncertaintySettings
from epidash.simulation.ensemble.ranges import SHAPES
from epidash.simulation.setup import Setup
from epidash.views.analyses.uncertainty import uncertainty_summary
from epidash.web import controls
from epidash.web.callbacks import on_click, redrawn_area, redraws
from epidash.web.jobs import Progress
from epidash.web.model_page.many_runs import findings_view, run_fields
from epidash.web.model_page.state import SimulationState
from epidash.web.panels import Group
from epidash.web.panels.analysis import job_panel
from epidash.web.results import note
from epidash.web.state import remove_from_state, update_state

_KEY = "uncertainty"
_RANGES = ("analyses", _KEY, "ranges")
_FIRST_WIDTH = 0.2


def _fields(state: SimulationState) -> list[Any]:
    model = state.run_model()
    parameters = {item.name: _(item.label) for item in model.parameters}
    first = model.transmission or next(iter(parameters), None)
    return [
        note(
            _(
                "Give a range to each parameter that you are unsure of. A new range starts at 20% "
                "either side of the set value: replace that with what you know. With two or more "
                "ranges you also see which matters most."
            )
        ),
        controls.row(
            controls.select(None, _("Parameter"), parameters, id="range-parameter", value=first),
            controls.button(_("Add a range"), "add-range", primary=True),
            *run_fields(_KEY, usual_runs(model)),
        ),
        *redrawn_area("ranges"),
    ]


def _named(state: SimulationState) -> list[str]:
    return [entry["parameter"] for entry in state.analyses.get(_KEY, {}).get("ranges", [])]


@redraws("ranges", _named)
def _rows(state: SimulationState) -> Any:
    known = {item.name: item for item in state.run_model().parameters}
    titles = (_("Parameter"), _("Lowest"), _("Highest"), _("Within the range"), "")
    rows = [_row(index, name, known.get(name)) for index, name in enumerate(_named(state))]
    return controls.table_of_fields(titles, rows, "editable stacking ranges")


def _row(index: int, name: str, parameter: Parameter | None) -> list[Any]:
    """The cells for one range. `parameter` is None once an own model no longer has it."""
    label = _(parameter.label) if parameter else name
    unit = f" ({_(parameter.unit)})" if parameter and parameter.unit else ""
    limits = parameter.limits if parameter else None
    shapes = {key: _(text) for key, text in SHAPES.items()}
    return [
        label + unit,
        *(
            controls.number_field(
                (*_RANGES, index, end), f"{label}: {title}", hide_label=True, limits=limits
            )
            for end, title in (("low", _("Lowest")), ("high", _("Highest")))
        ),
        controls.select(
            (*_RANGES, index, "shape"), _("Within the range"), shapes, hide_label=True, value="even"
        ),
        controls.button(_("Remove"), {"remove-range": index}, variant="subtle"),
    ]


@on_click("add-range", State("range-parameter", "value"))
def _add(state: SimulationState, name: str | None) -> None:
    if name is None or name in _named(state):
        return
    model, values = state.as_run()
    if name not in model.defaults:
        return
    parameter, value = model.parameter(name), values.get(name)
    value = value if isinstance(value, int | float) else parameter.default
    width = _FIRST_WIDTH * (abs(value) or parameter.slider[1])
    low, high = (float(f"{end:.3g}") for end in (value - width, value + width))
    entry = RangeEntry(
        parameter=name, low=max(low, parameter.limits[0]), high=min(high, parameter.limits[1])
    )
    ranges = state.analyses.get(_KEY, {}).get("ranges", [])
    update_state(state, {_RANGES: [*ranges, entry.model_dump()]})


@on_click({"remove-range": ALL})
def _remove(state: SimulationState) -> None:
    remove_from_state(state, (*_RANGES, ctx.triggered_id["remove-range"]))


def _compute(setup: Setup, settings: UncertaintySettings, progress: Progress) -> list[Any] | None:
    findings = uncertainty_summary(setup, settings, progress)
    return findings_view(findings) if findings else None


PANEL = job_panel(
    _KEY,
    _fields,
    _compute,
    group=Group.UNCERTAINTY,
    title=N_("Ranges and bands"),
    order=16,
)
