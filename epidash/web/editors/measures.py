"""The editor of a state's `measures`, which are `MeasureEntry` fields."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.i18n import _
from epidash.simulation.ages.measures import MEASURES, SHIELD, MeasureKind
from epidash.web import controls
from epidash.web.state import Json
from epidash.web.undo import remove_button

Kinds = Mapping[str, MeasureKind]


def measure_menu(kinds: Iterable[str], id: str, known: Kinds = MEASURES) -> Component:
    """A menu of some of the `known` measures. Each item is a button with the id `{id: kind}`."""
    items = [
        html.Button(_(known[kind].label), id={id: kind}, type="button", role="menuitem")
        for kind in kinds
    ]
    return controls.menu(id, _("Reduce contacts"), *items, classes="menu as-button")


def measure_table(
    entries: Sequence[Json], area: str, known: Kinds = MEASURES, day: Any = controls.day_field
) -> Component | None:
    """A row for each entry. Lay it out anew when their kinds change; `area` offers the Undo.

    `day` is the control for its start and its end.
    """
    has_ages = any(entry["kind"] == SHIELD for entry in entries)
    titles = [_("Measure"), *[_("Ages")] * has_ages, _("Strength"), _("Starts"), _("Lifted"), ""]

    def row(index: int, kind: str) -> list[Any]:
        name = _(known[kind].label) if kind in known else kind

        def cell(field: Any, key: str, title: str, **props: Any) -> Component:
            return field(("measures", index, key), f"{name}: {title}", hide_label=True, **props)

        ages = cell(controls.text_field, "ages", _("Ages")) if kind == SHIELD else None
        return [
            name,
            *[ages] * has_ages,
            cell(controls.number_field, "strength", _("Strength"), limits=(0, 1)),
            cell(day, "start", _("Starts")),
            cell(day, "end", _("Lifted"), placeholder=_("never")),
            remove_button("measures", index, name, area),
        ]

    if not entries:
        return None
    rows = [row(index, entry["kind"]) for index, entry in enumerate(entries)]
    kinds = {entry["kind"] for entry in entries}
    meaning = [
        _("A strength of 0.5 stops half of these contacts, and 1 stops all."),
        *[_("Other contacts are those outside home, school and work.")]
        * ("limit-contacts" in kinds),
        *[_("Shielding acts on all of that group's contacts, at home too.")] * has_ages,
    ]
    table = controls.table_of_fields(titles, rows, "editable stacking measures")
    return html.Div([table, html.P(" ".join(meaning), className="note")])
