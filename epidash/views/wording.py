"""Days, people and chances, worded the same way in every view."""

from collections.abc import Iterable

from epidash.dates import date_of
from epidash.figures.captions import name_run
from epidash.i18n import _, format_date, format_fixed, format_number, format_percent
from epidash.models.declaration import Model
from epidash.simulation.setup import Setup


def run_title(setup: Setup, place: str = "") -> str:
    """The title above a run's headlines: its model, and its region and dates or its length."""
    return _("Simulation: {model}").format(model=name_run(setup, place, with_length=True))


def name_day(setup: Setup, day: float) -> str:
    """The nearest whole day, worded to follow “on”."""
    if setup.start_date:
        return format_date(date_of(day, setup.start_date))
    return _("day {day}").format(day=format_fixed(day))


def rewrites_past(names: Iterable[str], setup: Setup, last_day: float) -> str:
    """The warning for measures that start before `last_day`, on which the data ends."""
    return _(
        "This rewrites the past: “{names}” starts before the data ends on {day}. The data already "
        "shows what was done until then. For a plan, start after that day."
    ).format(names="”, “".join(names), day=name_day(setup, last_day))


def rounded_people(count: float) -> float:
    """Whole people, or two digits of less than one, so that a table agrees with `format_people`."""
    return float(round(count)) if abs(count) >= 1 else round(float(f"{count:.2g}"), 9) + 0.0


def format_people(count: float) -> str:
    """Rounds to whole people and three digits, since more would only suggest precision."""
    return format_number(round(count) if count >= 1 else count, 3 if count >= 1 else 2)


def format_chance(share: float, steps: int = 100) -> str:
    """A share of runs as a percentage, to the nearest 1 / `steps`.

    It never reads 0% or 100%, since a sample of runs cannot show certainty.
    """
    least, most = 1 / steps, (steps - 1) / steps
    if share < least:
        return f"< {format_percent(least)}"
    if share > most:
        return f"> {format_percent(most)}"
    return format_percent(round(share * steps) / steps)


def by_the_end(setup: Setup) -> str:
    """The detail under a total for the whole run, such as “by day 160”."""
    return _("by {day}").format(day=name_day(setup, setup.days))


def model_credit(model: Model) -> list[str]:
    """The sentence that credits a model's source, or nothing if it has none."""
    return [_("Model: {source}").format(source=_(model.source))] if model.source else []
