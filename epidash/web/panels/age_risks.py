"""The editable table of susceptibility, immunity and severity by age."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dash import State

from epidash.errors import InputError
from epidash.i18n import N_, _, format_number
from epidash.models.strata import can_differ
from epidash.models.units import Unit
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.ages.risks import RISK_PRESETS
from epidash.web import controls
from epidash.web.callbacks import on_click, redrawn_area, redraws
from epidash.web.model_page.state import ModelState
from epidash.web.panels import Group, Panel
from epidash.web.results import note, problem_box, showing_problems
from epidash.web.state import Json
from epidash.web.undo import change_with_undo, undo_notice

_AREA = "age-risks"
_TABLES = ("susceptibility", "immune", "by_age")


class _Column(NamedTuple):
    path: tuple[str, ...]
    label: str
    limits: tuple[float, float]
    usual: Any
    """What holds where nothing is typed: one value, or one for each group."""
    typed: Json


def _columns(state: ModelState, groups: AgeGroups) -> list[_Column]:
    model, ages = state.declaration(), state.ages or {}
    declared = [
        (("susceptibility",), _("Susceptibility"), (0, 1000), groups.susceptibility),
        (("immune",), _("Immune at the start"), (0, 1), 0),
        *(
            (("by_age", p.name), _(p.label), p.limits, groups.by_age.get(p.name, np.nan))
            for p in model.parameters
            if p.name in state.set_by_age()
        ),
    ]
    columns = []
    for path, *rest in declared:
        typed = (ages.get("by_age", {}) if path[1:] else ages).get(path[-1], {})
        typed = {band: value for band, value in typed.items() if value is not None}
        columns.append(_Column(path, *rest, typed))  # type: ignore[call-arg, arg-type]
    return columns


def _untyped_groups(state: ModelState) -> AgeGroups:
    """The groups with only the preset's values, which can be had while a cell is mistyped."""
    return state.age_groups(**dict.fromkeys(_TABLES, Json()))


def _in_these_bands(column: _Column, groups: AgeGroups) -> pd.Series:
    return groups.values_by_group(column.label, column.typed, column.limits, column.usual)


def _is_in_other_bands(column: _Column, groups: AgeGroups) -> bool:
    return not column.typed.keys() <= set(groups.names)


def _layout(state: ModelState) -> list[Any]:
    model, risks = state.declaration(), (state.ages or {}).get("risks")
    free = [name for name in can_differ(model) if name not in state.set_by_age()]
    offered = {name: _(model.parameter(name).label) for name in free}
    source = (
        _(RISK_PRESETS[risks].source)
        if risks in RISK_PRESETS
        else _("Published values are under “Risks by age” in the controls.")
    )
    # A share is most often a risk.
    first = min(free, key=lambda name: model.parameter(name).unit is not Unit.SHARE, default=None)
    adding = [
        controls.select(
            None, _("Another parameter by age"), offered, id="by-age-parameter", value=first
        ),
        controls.button(_("Add its column"), "add-by-age"),
    ]
    return [
        note(
            _(
                "Type over any grey value; an emptied box goes back to it. Susceptibility is "
                "relative, so only its pattern counts. Immunity and risks are shares from 0 to 1."
            )
            + f" {source}"
        ),
        undo_notice(state, _AREA),
        problem_box("age-risks-problem"),
        *redrawn_area("risk-table"),
        controls.row(
            *(adding if free else []), controls.button(_("Clear my values"), "clear-by-age")
        ),
    ]


def _outline(state: ModelState) -> Any:
    """What the table shows apart from what is typed into it."""
    try:
        groups = _untyped_groups(state)
    except InputError as error:
        return str(error)
    other = [c.typed for c in _columns(state, groups) if _is_in_other_bands(c, groups)]
    return [list(groups.names), groups.people.round(3).tolist(), other]


@redraws("risk-table", _outline)
def _table(state: ModelState) -> Any:
    try:
        groups = _untyped_groups(state)
        columns = _columns(state, groups)
        cells = [_cells(column, groups) for column in columns]
    except InputError as error:
        return note(str(error), warning=True)
    rows = [[name, *(column[name] for column in cells)] for name in groups.from_youngest()]
    titles = [_("Age"), *(column.label for column in columns)]
    table = controls.table_of_fields(titles, rows, "editable by-age")
    if not any(_is_in_other_bands(column, groups) for column in columns):
        return table
    averaged = _("Values that were typed for other age bands are averaged over these.")
    convert = controls.button(_("Edit them in these bands"), "convert-by-age")
    return [controls.row(note(averaged), convert), table]


def _cells(column: _Column, groups: AgeGroups) -> dict[str, Any]:
    if _is_in_other_bands(column, groups):
        values = _in_these_bands(column, groups)
        return {name: note(format_number(values[name])) for name in groups.names}
    return {
        name: controls.number_field(
            ("ages", *column.path, name),
            f"{column.label}, {name}",
            limits=column.limits,
            placeholder=format_number(usual),
            hide_label=True,
        )
        for name, usual in zip(
            groups.names, np.broadcast_to(column.usual, len(groups.names)), strict=True
        )
    }


@on_click("add-by-age", State("by-age-parameter", "value"))
@showing_problems("age-risks-problem")
def _add(state: ModelState, name: str) -> None:
    parameter = state.declaration().parameter(name)
    table = dict.fromkeys(_untyped_groups(state).names, state.parameters.get(name))
    text = _("“{name}” is now set here, and has no slider.").format(name=_(parameter.label))
    tables = (state.ages or {}).get("by_age", {}) | {name: table}
    change_with_undo(state, _AREA, text, {"ages.by_age": tables})


@on_click("convert-by-age")
@showing_problems("age-risks-problem")
def _convert(state: ModelState) -> None:
    groups = _untyped_groups(state)
    changes = {
        ".".join(("ages", *column.path)): {
            name: float(f"{value:.4g}") for name, value in _in_these_bands(column, groups).items()
        }
        for column in _columns(state, groups)
        if _is_in_other_bands(column, groups)
    }
    change_with_undo(state, _AREA, _("Your values are now in these bands."), changes)


@on_click("clear-by-age")
def _clear(state: ModelState) -> None:
    if any((state.ages or {}).get(name) for name in _TABLES):
        changes = {f"ages.{name}": Json() for name in _TABLES}
        change_with_undo(state, _AREA, _("Your values are cleared."), changes)


PANEL = Panel(
    key="age-risks",
    group=Group.AGES,
    title=N_("Risks and immunity"),
    layout=_layout,
    order=1,
    applies=lambda state: bool(state.ages),
)
