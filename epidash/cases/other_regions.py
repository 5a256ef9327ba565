"""From the options that chose one region of a file to all of its regions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from epidash.cases.by_region.regions import Regions
from epidash.cases.columns.measures import names_a_region
from epidash.cases.dataset import Dataset
from epidash.cases.files.source import refusing_damage
from epidash.cases.read import Files, Inspection, read_dataset
from epidash.cases.rows.regions import region_columns
from epidash.cases.selection import ALL, ROWS, Question
from epidash.cases.values.diseases import diseases_in
from epidash.cases.values.text import matching
from epidash.errors import InputError
from epidash.progress import Progress, no_progress


class RegionChoice(NamedTuple):
    """The `option` that selects a region, the value that it has, and the values on offer."""

    option: str = "region"
    chosen: str | None = None
    offered: tuple[str, ...] = ()


def region_choice(inspection: Inspection) -> RegionChoice:
    """Finds how a reading chose its region. Nothing is on offer in a file of one region."""
    decisions, outcome = {made.option: made for made in inspection.decisions}, inspection.outcome
    if region := decisions.get("region"):
        return RegionChoice("region", region.value, region.choices * (len(region.choices) > 1))
    if not (column := decisions.get("column")):
        return RegionChoice()
    columns = [name for name in column.choices if name not in (ALL, ROWS)]
    own = [name for name in columns if names_a_region(name, columns) and not diseases_in(name)]
    is_read = not isinstance(outcome, InputError)
    # A series is named after its column only if no row names the place.
    is_named = column.value in own and (not is_read or outcome.name == column.value)  # type: ignore[union-attr]
    if len(own) < 2 or not (is_named or column.value in (None, ALL)):
        return RegionChoice()
    return RegionChoice("column", column.value, (*own, *[ALL] * (column.value == ALL)))


def regions_in(
    files: Files,
    options: Mapping[str, Any],
    column: str | None = None,
    *,
    name: str | None = None,
    progress: Progress = no_progress,
) -> Regions:
    """Reads all regions, or the groups in `column`, whichever of them `options` has chosen.

    A file of one place is read by its diseases, if none of them was chosen.
    `name` is the file's own name, where it is stored under another.
    """
    dropped = ("population", *["region"] * (column is None))
    options = {option: value for option, value in options.items() if option not in dropped}
    where = options.get("where") or {}
    options["where"] = {key: v for key, v in where.items() if not matching(column or "", [key])}
    dataset = read_dataset(files, **options)
    rows, chosen = dataset.rows, options.get("column") or ""
    own = [] if rows.places or column else region_columns(rows.columns)
    if len(own) > 1 and (chosen == ALL or matching(chosen, own)):
        selection = rows.findings.selection.model_copy(update={"column": None})
        every = replace(rows, findings=replace(rows.findings, selection=selection))
        # If the rows name one place, its columns are not regions but virus types or the like.
        rows = every if Dataset(every, "").regions[1:] else rows
    dataset = Dataset(rows, name or dataset.source)
    with refusing_damage():
        try:
            return dataset.regions_by(column, progress)
        except Question as question:
            asked = question.decision.column
            if column or dataset.regions[1:] or asked not in dataset.groups:
                raise
        return dataset.regions_by(asked, progress)
