"""Uploading the user's own population by age, and own contact matrices."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from dash import ALL, Input, State, ctx, html

from epidash.errors import input_error
from epidash.i18n import N_, _
from epidash.scenarios.ages import OwnAges
from epidash.settings import MEGABYTE
from epidash.simulation.ages.contacts import checked_contacts
from epidash.simulation.ages.files import ALL_SETTINGS, read_contacts, read_population
from epidash.simulation.ages.groups import SETTING_LABELS
from epidash.web import controls
from epidash.web.callbacks import on_click, on_input
from epidash.web.model_page.state import ModelState
from epidash.web.results import showing_problems
from epidash.web.state import Json
from epidash.web.storage import stored_file
from epidash.web.undo import change_with_undo, undo_notice
from epidash.web.uploads import upload_box, upload_id, upload_message_id

_AREA = "own-ages"
_MOST_MEGABYTES = 5
_PARTS = {"population": N_("Your population by age"), "contacts": N_("Your contact matrices")}


def own_ages_controls(state: ModelState) -> list[Any]:
    settings = {ALL_SETTINGS: _("All settings")} | {k: _(v) for k, v in SETTING_LABELS.items()}
    return [
        undo_notice(state, _AREA),
        upload_box(
            "age-population",
            _(_PARTS["population"]),
            hint=_("A column of age bands, such as 0-4 and 75+, and one of people."),
        ),
        _uploaded(state, "population"),
        controls.select(
            None,
            _("The next file of contacts holds"),
            settings,
            id="contact-setting",
            value=ALL_SETTINGS,
            help=_(
                "Measures such as closing schools need a matrix for each setting. Upload them one "
                "by one, or in one file with a column called setting."
            ),
        ),
        upload_box(
            "age-contacts",
            _(_PARTS["contacts"]),
            hint=_("The person's age down the side, and the contact's along the top."),
        ),
        _uploaded(state, "contacts"),
    ]


def _uploaded(state: ModelState, part: str) -> Any:
    if not (table := state.own_ages.get(part)):
        return None
    names = [_(SETTING_LABELS.get(name, name)) for name in table]
    if part == "population" and len(names) > 3:
        names[1:-1] = ["…"]
    text = _("In use: {names}").format(names=", ".join(names))
    remove = controls.button(_("Remove"), {"remove-own-ages": part}, variant="subtle")
    return html.Div([html.Span(text), remove], className="uploaded-file")


def _use(state: ModelState, part: str, upload: Json, read: Callable[[Path], Json]) -> None:
    with stored_file(upload["token"]) as path:
        if path.stat().st_size > _MOST_MEGABYTES * MEGABYTE:
            raise input_error(
                "“{name}” is too large for a table by age. Keep one place and year.",
                name=upload["name"],
            )
        own = state.own_ages | {part: read(path)}
    text = _("Opened “{name}”.").format(name=upload["name"])
    change_with_undo(state, _AREA, text, {"ages.own": own})


@on_input(Input(upload_id("age-population"), "data"))
@showing_problems(upload_message_id("age-population"))
def _use_population(state: ModelState, upload: Json | None) -> None:
    if upload:
        name = upload["name"]
        _use(state, "population", upload, lambda p: OwnAges.of(read_population(p, name)).population)


@on_input(Input(upload_id("age-contacts"), "data"), State("contact-setting", "value"))
@showing_problems(upload_message_id("age-contacts"))
def _use_contacts(state: ModelState, upload: Json | None, setting: str) -> None:
    if not upload:
        return

    def read(path: Path) -> Json:
        matrices = read_contacts({setting: path}, upload["name"])
        # Only among themselves, since the population may be about to be replaced too.
        checked_contacts(matrices, list(next(iter(matrices.values())).index))
        new = OwnAges.of(contacts=matrices).contacts
        earlier = state.own_ages.get("contacts", {})
        # A matrix of all settings beside others would count their contacts twice.
        is_added = setting != ALL_SETTINGS and ALL_SETTINGS not in (*earlier, *new)
        return earlier | new if is_added else new

    _use(state, "contacts", upload, read)


@on_click({"remove-own-ages": ALL})
def _remove(state: ModelState) -> None:
    part = ctx.triggered_id["remove-own-ages"]
    left = {name: table for name, table in state.own_ages.items() if name != part}
    text = _("Removed: {name}.").format(name=_(_PARTS[part]))
    change_with_undo(state, _AREA, text, {"ages.own": left or None})
