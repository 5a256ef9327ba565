"""What becomes of a model tab's inputs when a fit arrives: the user's own stay."""

import datetime as dt
from contextlib import suppress
from typing import Any

from epidash.errors import InputError
from epidash.i18n import _
from epidash.models.declaration import Model
from epidash.scenarios.fitted import FitRecord
from epidash.settings import settings
from epidash.simulation.schedule import changeable
from epidash.web.model_page.age_switch import following, without_ages
from epidash.web.model_page.state import ModelState
from epidash.web.state import Json
from epidash.web.undo import changed_with_undo

AREA = "fit"
_LISTS = ("interventions", "measures", "campaigns")


def with_new_fit(before: ModelState | None, fresh: ModelState) -> ModelState:
    """The tab's state once the fit in `fresh` has replaced the run in `before`, with an Undo."""
    if before is None:
        return fresh
    record, earlier = FitRecord.checked(fresh.fitted or {}), _record(before)
    after = fresh.changed(kept=before.kept)
    if earlier and earlier.region and record.region and earlier.region != record.region:
        text = _("The new fit is for another place, so your beds and measures were not kept.")
    else:
        after = _with_own_inputs(before, after, record, earlier)
        lost = sum(len(getattr(before, name)) - len(getattr(after, name)) for name in _LISTS)
        text = _("The fit has replaced the earlier run. Any beds and measures of yours are kept.")
        if lost:
            text += " " + _("Left out, as they do not suit it: {count}.").format(count=lost)
    changes = after.inputs()
    if before.choice != after.choice:
        changes["view.set_aside"] = before.switched_to(changes).view.set_aside
    # Entries that were removed from the earlier run have other day numbers.
    return changed_with_undo(before.with_view(undo={}), AREA, text, changes)


def _record(state: ModelState) -> FitRecord | None:
    return FitRecord.checked(state.fitted) if state.fitted else None


def _with_own_inputs(
    before: ModelState, after: ModelState, record: FitRecord, earlier: FitRecord | None
) -> ModelState:
    after = following(before, after)
    if before.ages and not after.ages:
        before = without_ages(before)
    shift = _shift(before, after, record)
    entries = {name: getattr(before, name) for name in _LISTS}
    entries["interventions"] = _own_interventions(before, after.declaration())
    if not after.declaration().counts_people or after.declaration().has_delays:
        entries["campaigns"] = []
    fields: Json = {
        name: [_shifted(entry, shift) for entry in items] for name, items in entries.items()
    }
    fields["parameters"] = after.parameters | _own_values(before, after, earlier)
    fields["name"] = before.inputs().get("name", "")
    if before.choice == after.choice:
        fields["analyses"] = after.analyses | {
            key: _shifted(chosen, shift) if key == "goal" else chosen
            for key, chosen in before.analyses.items()
        }
    starts = [entry["start"] for name in _LISTS for entry in fields[name]]
    lengths: list[Any] = [after.days, *(day + 1 for day in starts if isinstance(day, int | float))]
    if earlier and isinstance(before.days, int | float):
        lengths.append(before.days + shift)
    fields["days"] = min(round(max(lengths)), settings().max_days)
    return after.changed(**fields)


def _shift(before: ModelState, after: ModelState, record: FitRecord) -> float:
    """What to add to a day of the earlier run, so that it keeps its date.

    A run with neither dates nor data began at no particular time, which now is the data's end.
    """
    with suppress(ValueError):
        old, new = (dt.date.fromisoformat(state.start_date or "") for state in (before, after))
        return (old - new).days
    if before.observed and after.observed and not (before.start_date or after.start_date):
        return before.observed.get("first_day", 0) - after.observed.get("first_day", 0)
    return record.last_day - (before.fitted or {}).get("last_day", -1)


def _shifted(entry: Json, days: float) -> Json:
    numbers = [key for key in ("start", "end") if isinstance(entry.get(key), int | float)]
    return entry | {key: entry[key] + days for key in numbers}


def _own_interventions(before: ModelState, model: Model) -> list[Json]:
    """Those that suit `model`. A factor on transmission does, whatever that is called there."""
    transmission, own = before.declaration().transmission, []
    for entry in before.interventions:
        name, is_factor = entry["parameter"], entry.get("action") != "set"
        if name == transmission and not is_factor and before.observed and not before.fitted:
            # An earlier release's file holds the changes of its fit in this form.
            continue
        if name == transmission and is_factor:
            name = model.transmission
        if name in changeable(model) or (before.ages and str(name).startswith("contacts_")):
            own.append(entry | {"parameter": name})
    return own


def _own_values(before: ModelState, after: ModelState, earlier: FitRecord | None) -> Json:
    """The beds that were entered, and the values that were changed and that neither fit moved."""
    own: Json = {}
    if earlier and earlier.past and before.choice == after.choice:
        fitted = earlier.past.best.values
        own = {
            name: value
            for name, value in before.parameters.items()
            if name in fitted
            and name != after.declaration().transmission
            and after.parameters.get(name) == fitted[name]
        }
    aside = before.view.set_aside.get(after.choice)
    for state in (*([before.changed(**aside)] if aside else []), before):
        for name in after.declaration().capacities:
            if after.parameters.get(name) is None and (beds := _entered(state, name)) is not None:
                own[name] = beds
    return own


def _entered(state: ModelState, name: str) -> Any:
    """The capacity `name`, unless it is the model's default or a preset's."""
    value = state.parameters.get(name)
    if state.fitted:
        return value
    with suppress(InputError):
        model = state.declaration()
        given = [model.defaults.get(name), *(item.values.get(name) for item in model.presets)]
        return None if value in given else value
    return None
