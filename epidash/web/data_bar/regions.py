"""All regions of the bar's file. They stay on the server, and the browser never holds them."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace

from epidash.cases import CaseSeries, RegionsData, find_example
from epidash.cases.other_regions import regions_in
from epidash.cases.selection import ALL, without_options
from epidash.cases.units import POPULATION_LIMITS
from epidash.cases.values.diseases import stated_disease
from epidash.errors import InputError
from epidash.resources import fingerprint
from epidash.scenarios.data import example_data
from epidash.scenarios.files import read_saved_regions
from epidash.simulation.ages.bands import are_ages
from epidash.web.cache import cached, reporting_to
from epidash.web.data_bar.source import Source, area_of
from epidash.web.state import Json
from epidash.web.storage import stored_file


def regions_as_read(source: Source, column: str | None = None) -> RegionsData | None:
    """The regions, or the groups in `column`. Only the first call for a file reads it.

    None means that a scenario does not hold them. Raises an `InputError` if they cannot be read,
    or if the file is no longer on the server.
    """
    if not source.is_at_hand:
        saved = saved_regions(source)
        return saved if saved and saved.column == column else None
    of_region = () if column else ("region", source.region_option)
    options = {name: value for name, value in source.options.items() if name not in of_region}
    if (sheet := source.decision("sheet")) and sheet.value:
        options["sheet"] = sheet.value
    is_as_bundled = source.origin == "example" and not (options or column)
    if is_as_bundled and find_example(source.name).place:
        return example_data(source.name)["regions"]
    # A file in the server's folder may be replaced by a newer one. Its date would not do:
    # a worker's copy has another.
    stamp = None if source.token else fingerprint(find_example(source.name).path)
    found = _read(source.token, source.name, stamp, dict(sorted(options.items())), column)
    if isinstance(found, str):
        raise InputError(found)
    return found


def age_groups_of(source: Source) -> RegionsData | None:
    """The cases by age, if the file has a column of age groups, with the bar's choices."""
    for column in source.groups:
        groups = regions_as_read(source, column)
        if groups and are_ages(groups.parts):
            return with_choices(groups, source)
    return None


def saved_regions(source: Source) -> RegionsData | None:
    """The regions or groups in the scenario file that the source stands for."""
    return _saved(source.token) if source.token else None


@cached
def _saved(token: str) -> RegionsData | None:
    with stored_file(token) as path:
        return _with_digest(read_saved_regions(path))


@cached
def _read(
    token: str | None, name: str, _stamp: str | None, options: Json, column: str | None
) -> RegionsData | str | None:
    """A problem is returned, so that it is remembered too."""
    progress = reporting_to.get()
    with stored_file(token) if token else nullcontext() as path:
        try:
            regions = (
                regions_in(path, options, column, name=name, progress=progress)
                if path
                else find_example(name).regions(column, progress, **options)
            )
            return _with_digest(RegionsData.from_regions(regions))
        except InputError as error:
            return without_options(error)


def _with_digest(regions: RegionsData | None) -> RegionsData | None:
    """Computes the digest before the regions are remembered, so that it is remembered with them."""
    return regions if regions and regions.digest else None


def areas_of(source: Source, regions: RegionsData) -> dict[str, str]:
    """For each region or group and the total, its key in `Source.populations`."""
    names = [*regions.series, *regions.problems, regions.total_key]
    if regions.column is None:
        return {name: area_of("" if name == ALL else name, source.options) for name in names}
    where = source.options.get("where", {})
    others = {column: label for column, label in where.items() if column != regions.column}
    return {
        name: area_of(
            source.place,
            source.options | {"where": others | ({} if name == ALL else {regions.column: name})},
        )
        for name in names
    }


def with_choices(regions: RegionsData, source: Source) -> RegionsData:
    """The regions with the populations, the disease and the usual delay from the bar."""
    lowest, highest = POPULATION_LIMITS
    typed = {name: source.populations.get(area) for name, area in areas_of(source, regions).items()}
    people = {
        name: number
        for name, number in typed.items()
        if isinstance(number, int | float) and lowest <= number <= highest
    }
    delay = source.checked_delay()
    if not people and delay is None and source.disease is None:
        return regions
    return _changed(regions, people, source.disease, delay) or regions


@cached
def _changed(
    data: RegionsData, people: Mapping[str, float], disease: str | None, delay: float | None
) -> RegionsData | None:
    def chosen(_name: str, series: CaseSeries) -> CaseSeries:
        # Only diseases have no parts, and each of them keeps its own.
        if disease and data.parts:
            series = replace(series, disease=stated_disease(disease, series.frame.index))
        return replace(series, usual_delay=delay)

    regions = data.to_regions().mapped(chosen).with_populations(people)
    return _with_digest(RegionsData.from_regions(regions))
