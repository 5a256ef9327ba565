"""From a source to its series, or else to the question or problem that stands in the way."""

from dataclasses import dataclass
from typing import Any

from epidash.cases import CaseData, find_example
from epidash.cases.columns.measures import names_a_region
from epidash.cases.read import Inspection, inspect_cases
from epidash.cases.selection import ALL, ROWS, Decision, Question, Selection
from epidash.cases.values.diseases import diseases_in
from epidash.errors import InputError
from epidash.progress import Progress
from epidash.web.cache import cached, reporting_to
from epidash.web.data_bar.saved import saved_region
from epidash.web.data_bar.source import Pending, area_of, place_of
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
    try:
        if pending.is_at_hand:
            return _read_file(pending, progress)
        region = pending.options["region"]
        data = saved_region(pending, region)
        area = area_of(place_of(data, pending.name), pending.options)
        return Reading(pending.with_fields(region=region, area=area), data)
    except InputError as error:
        return Reading(pending.with_fields(problem=str(error)))


def _read_file(pending: Pending, progress: Progress) -> Reading:
    known = None if pending.token else find_example(pending.name)
    options = dict(pending.options)
    answered = Selection.of(population=options.pop("population", None)).population

    def inspect(**more: Any) -> Inspection:
        selection = Selection.of(**(known.options if known else {}) | options | more)
        if known:
            return inspect_cases(known.path, selection, name=pending.name, progress=progress)
        reporting_to.set(progress)
        return _inspect_upload(pending.token or "", pending.name, selection)

    inspection = inspect()
    area = area_of("" if pending.origin == "example" else _place(inspection, pending), options)
    populations = pending.populations | ({area: answered} if answered else {})
    # Which population applies is known only once the region is.
    asked = inspection.outcome.decision.option if isinstance(inspection.outcome, Question) else None
    if asked == "population" and isinstance(populations.get(area), int | float):
        inspection = inspect(population=populations[area])
    outcome = inspection.outcome
    pending = pending.with_fields(
        **_layout_of(inspection),
        options=options,
        area=area,
        populations=populations,
    )
    if isinstance(outcome, InputError):
        problem = outcome.prompt if isinstance(outcome, Question) else str(outcome)
        return Reading(pending.with_fields(problem=problem))
    return Reading(pending, CaseData.from_series(known.describe(outcome) if known else outcome))


@cached
def _inspect_upload(token: str, name: str, selection: Selection) -> Inspection:
    """An upload never changes, so going back to a region does not parse it again."""
    with stored_file(token) as path:
        return inspect_cases(path, selection, name=name, progress=reporting_to.get())


def _place(inspection: Inspection, pending: Pending) -> str:
    if not isinstance(inspection.outcome, InputError):
        return place_of(inspection.outcome, pending.name)
    return _layout_of(inspection)["region"] or ""


def _layout_of(inspection: Inspection) -> dict[str, Any]:
    """The fields of a `Source` that follow from the reader's decisions."""
    decisions, outcome = inspection.decisions, inspection.outcome
    by_option = {decision.option: decision for decision in decisions}
    chosen, regions = None, []
    if region := by_option.get("region"):
        chosen, regions = region.value, list(region.choices)
    elif (column := by_option.get("column")) and column.value:
        columns = [name for name in column.choices if name not in (ALL, ROWS)]
        own = [name for name in columns if names_a_region(name, columns) and not diseases_in(name)]
        # A series is named after its column only if no row names the place.
        if column.value in own and (
            isinstance(outcome, InputError) or outcome.name == column.value
        ):
            chosen, regions = column.value, own
    names = [by_option[option].value for option in ("date_column", "column") if option in by_option]
    return {
        "decisions": decisions,
        "columns": [name for name in names if name],
        "region": chosen,
        "regions": regions if len(regions) > 1 else [],
    }
