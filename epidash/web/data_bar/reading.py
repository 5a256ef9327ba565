"""From a source to its series, or else to the question or problem that stands in the way."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from epidash.cases import CaseData, Example, Regions, find_example
from epidash.cases.other_regions import region_choice
from epidash.cases.read import Inspection, inspect_cases
from epidash.cases.selection import ALL, Decision, Question, Selection, without_options
from epidash.errors import InputError, input_error
from epidash.i18n import _
from epidash.progress import Progress
from epidash.web.cache import cached, reporting_to
from epidash.web.data_bar.regions import regions_as_read, saved_regions, with_choices
from epidash.web.data_bar.source import Pending, Source, area_of, place_of
from epidash.web.storage import stored_file


@dataclass(frozen=True)
class Reading:
    """`data` is None if `pending` has a problem."""

    pending: Pending
    data: CaseData | None = None

    @property
    def question(self) -> Decision | None:
        return next((asked for asked in self.pending.decisions if asked.value is None), None)


def read(pending: Pending, progress: Progress) -> Reading:
    """Reads the chosen series, and all regions of its file so that they are remembered."""
    reporting_to.set(progress)
    try:
        if not pending.is_at_hand:
            return _read_saved(pending)
        reading = _read_file(pending, progress)
        asked, found = reading.question, reading.pending
        is_region_open = asked and asked.option == found.region_option and found.regions
        if is_region_open and not {"region", found.region_option} & set(pending.options):
            return _by_default(reading, progress) if pending.takes_total else reading
        if pending.takes_total and asked and asked == found.diseases and not found.regions:
            return _with_first_disease(found, asked, progress)
        return reading
    except InputError as error:
        return Reading(pending.with_fields(problem=str(error)))


def _read_saved(pending: Pending) -> Reading:
    saved = saved_regions(pending)
    column = saved and saved.column
    name = (
        pending.options.get("where", {}).get(column, ALL) if column else pending.options["region"]
    )
    try:
        series = saved.to_regions().named(name) if saved else None
    except KeyError:
        series = None
    if series is None:
        raise input_error(
            "The scenario does not hold “{region}”. Upload the file of cases.", region=name
        )
    place = pending.place if column else place_of(series, pending.name)
    region = pending.region if column else name
    found = pending.with_fields(region=region, place=place, area=area_of(place, pending.options))
    return Reading(found, CaseData.from_series(series))


def _by_default(asked: Reading, progress: Progress) -> Reading:
    """Answers the question for a region with the total, or else with the first region."""
    pending = asked.pending.with_fields(problem=None)
    regions, option = _regions(pending), pending.region_option
    if regions is None and option == "column":
        return asked
    if regions is None and ALL in pending.regions:
        # The first region may be one of the few that need no answer.
        whole = _read_file(pending.with_fields(options=pending.options | {option: ALL}), progress)
        if (question := whole.question) and question.option == "where":
            return Reading(whole.pending.with_fields(options=pending.options))
    name = pending.regions[0] if regions is None else regions.choices[-1 if regions.total else 0]
    reading = _read_file(pending.with_fields(options=pending.options | {option: name}), progress)
    if reading.data is None:
        # Once the next question is answered, there may be a total.
        return Reading(reading.pending.with_fields(options=pending.options))
    notice = (
        _("The other tabs show the total of all regions until you choose one.")
        if regions and regions.total
        else _("These regions have no total, so the other tabs show the first: {region}.")
    )
    notices = [*pending.notices, notice.format(region=name)]
    return Reading(reading.pending.with_fields(notices=notices), reading.data)


def _with_first_disease(pending: Pending, asked: Decision, progress: Progress) -> Reading:
    """A tab that shows all diseases need not ask for one."""
    name = next(name for name in asked.choices if name != ALL)
    notice = _("The other tabs show the first disease until you choose one: {disease}.")
    options = pending.corrected(asked, name).options
    notices = [*pending.notices, notice.format(disease=name)]
    return read(pending.with_fields(options=options, problem=None, notices=notices), progress)


def _regions(source: Source) -> Regions | None:
    """The regions with the bar's populations, or None if there are none that can be read."""
    with suppress(InputError):
        if source.regions and (data := regions_as_read(source)):
            typed = source.with_fields(disease=None, usual_delay=None)
            return with_choices(data, typed).to_regions()
    return None


def _read_file(pending: Pending, progress: Progress) -> Reading:
    known = None if pending.token else find_example(pending.name)
    options = dict(pending.options)
    answered = Selection.of(population=options.pop("population", None)).population

    def inspect(**more: Any) -> Inspection:
        selection = Selection.of(**(known.options if known else {}) | options | more)
        if known:
            return inspect_cases(known.path, selection, progress=progress)
        return _inspect_upload(pending.token or "", pending.name, selection)

    inspection = inspect()
    is_one_place = known and known.credit and not known.place
    place = "" if is_one_place else _place(inspection, pending, known)
    area = area_of(place, options)
    populations = pending.populations | ({area: answered} if answered else {})
    # Which population applies is known only once the region is.
    asked = inspection.outcome.decision.option if isinstance(inspection.outcome, Question) else None
    if asked == "population" and isinstance(populations.get(area), int | float):
        inspection = inspect(population=populations[area])
    outcome = inspection.outcome
    pending = pending.with_fields(
        **_layout_of(inspection), options=options, place=place, area=area, populations=populations
    )
    # Rates cannot be added up as they are read, but their regions can once they have populations.
    regions = _regions(pending) if pending.region == ALL or asked is None else None
    if regions and regions.total and regions.total_key not in pending.regions:
        pending = pending.with_fields(regions=[*pending.regions, regions.total_key])
    if regions and regions.total and pending.region == ALL:
        return Reading(pending, CaseData.from_series(regions.total))
    if isinstance(outcome, InputError):
        return Reading(pending.with_fields(problem=without_options(outcome)))
    return Reading(pending, CaseData.from_series(known.describe(outcome) if known else outcome))


@cached
def _inspect_upload(token: str, name: str, selection: Selection) -> Inspection:
    """An upload never changes, so going back to a region does not parse it again."""
    with stored_file(token) as path:
        return inspect_cases(path, selection, name=name, progress=reporting_to.get())


def _place(inspection: Inspection, pending: Pending, known: Example | None) -> str:
    chosen = region_choice(inspection).chosen
    if chosen == ALL or isinstance(inspection.outcome, InputError):
        return "" if chosen == ALL else chosen or ""
    return place_of(inspection.outcome, known.path.name if known else pending.name)


def _layout_of(inspection: Inspection) -> dict[str, Any]:
    """The fields of a `Source` that follow from the reader's decisions."""
    by_option = {decision.option: decision for decision in inspection.decisions}
    names = [by_option[option].value for option in ("date_column", "column") if option in by_option]
    choice = region_choice(inspection)
    return {
        "decisions": inspection.decisions,
        "columns": [name for name in names if name],
        "region": choice.chosen,
        "regions": choice.offered,
        "groups": inspection.groups,
    }
