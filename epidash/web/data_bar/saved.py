"""The other regions of a case file, on their way into a scenario file and out of it.

The browser never holds them. After a scenario is opened they are read from its copy on the server,
so they count neither towards the size of a request nor towards the browser's storage.
"""

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import replace

from epidash.cases import CaseData, CaseSeries, Dataset, find_example, read_dataset
from epidash.cases.notes import listing
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_number
from epidash.progress import Progress
from epidash.scenarios.case_file import CaseFile, SavedCaseFile
from epidash.scenarios.files import most_file_megabytes, read_case_file
from epidash.settings import MEGABYTE
from epidash.web.data_bar.source import OF_THE_SERIES, Source, area_of
from epidash.web.data_bar.state import DataState
from epidash.web.storage import stored_file

# The rest is left for the scenario itself.
_SHARE_FOR_REGIONS = 0.75


def to_save(source: Source, progress: Progress) -> tuple[SavedCaseFile, str]:
    """The source with the counts of all its regions, and a warning if some had to be left out."""
    series, warning = {}, ""
    try:
        series = _within_limit(_all_regions(source, progress)) if source.regions else {}
    except InputError as error:
        warning = _(
            "Only the region that is shown was saved, without the others. {problem}"
        ).format(problem=error)
    if series and (lacking := [region for region in source.regions if region not in series]):
        warning = _(
            "These regions cannot be read with the same choices, and were left out: {regions}."
        ).format(regions=listing(lacking))
    fields = source.model_dump(include=set(CaseFile.model_fields))
    return SavedCaseFile.checked(fields | {"regions": list(series), "series": series}), warning


def with_case_file(state: DataState, saved: SavedCaseFile, token: str) -> DataState:
    """An opened scenario with its case file. `token` stands for the scenario's file."""
    fields = saved.model_dump(include=set(CaseFile.model_fields))
    # The scenario's own entries hold, since they may have been edited.
    fields |= state.source.model_dump(include=OF_THE_SERIES, exclude_none=True)
    if saved.populations.get(saved.area):
        fields["populations"][saved.area] = state.population() or state.data["population"]
    origin = {"origin": "scenario", "token": token, "regions": list(saved.series)}
    return state.changed(source=Source.checked(fields | origin))


def saved_region(source: Source, region: str) -> CaseData:
    if (data := _saved_series(source).get(region)) is None:
        raise input_error(
            "The scenario does not hold “{region}”. Upload the file of cases.", region=region
        )
    return data


def _saved_series(source: Source) -> dict[str, CaseData]:
    with stored_file(source.token or "") as path:
        saved = read_case_file(path)
    return saved.series if saved else {}


def _all_regions(source: Source, progress: Progress) -> Iterator[tuple[str, CaseData]]:
    if not source.is_at_hand:
        yield from _saved_series(source).items()
        return
    of_region = ("region", source.region_option)
    options = {name: value for name, value in source.options.items() if name not in of_region}
    if sheet := source.decision("sheet"):
        options["sheet"] = sheet.value
    with (
        stored_file(source.token)
        if source.token
        else nullcontext(find_example(source.name).path) as path
    ):
        dataset = read_dataset(path, **options)
        dataset.source = source.name

        def series_of(region: str, people: float | None) -> CaseSeries:
            if source.region_option == "region":
                return dataset.series(region, population=people)
            rows = replace(dataset.rows, findings=dataset.rows.findings.with_options(column=region))
            return Dataset(rows, source.name).counted(population=people).series

        for done, region in enumerate(source.regions):
            progress(done / len(source.regions))
            typed = source.populations.get(area_of(region, options))
            # A daily 7-day incidence cannot be read without the population.
            for people in [None, *([typed] if isinstance(typed, float) else [])]:
                with suppress(InputError):
                    yield region, CaseData.from_series(series_of(region, people))
                    break


def _within_limit(regions: Iterator[tuple[str, CaseData]]) -> dict[str, CaseData]:
    series, megabytes = {}, _SHARE_FOR_REGIONS * most_file_megabytes()
    room = megabytes * MEGABYTE
    for region, data in regions:
        series[region] = data
        room -= len(data.model_dump_json().encode())
        if room < 0:
            raise input_error(
                "Together they take more than the {limit} MB that a scenario has for them. Hand "
                "on the file of cases too.",
                limit=format_number(megabytes),
            )
    return series
