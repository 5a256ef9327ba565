"""Takes an uploaded table of populations into the bar, as if each had been typed."""

from contextlib import suppress
from pathlib import Path

from dash import Input

from epidash.cases import Regions
from epidash.cases.populations import read_populations
from epidash.errors import InputError
from epidash.i18n import _
from epidash.web.callbacks import on_input
from epidash.web.data_bar.regions import areas_of
from epidash.web.data_bar.source import Source
from epidash.web.data_bar.state import DataState
from epidash.web.results import showing_problems
from epidash.web.state import Json, open_page
from epidash.web.storage import stored_file
from epidash.web.uploads import upload_id, upload_message_id


def takes_populations(name: str) -> None:
    """Makes the `upload_box` of this name take a table of populations."""

    @on_input(Input(upload_id(name), "data"))
    @showing_problems(upload_message_id(name))
    def add(state: DataState, upload: Json | None) -> None:
        if upload:
            with stored_file(upload["token"]) as path:
                open_page(state.changed(source=with_table_of_populations(state, path)))


def with_table_of_populations(state: DataState, path: Path) -> Source:
    """The source with the table's populations. Its rows are of the regions, or else of groups."""
    try:
        return _matched(state, path, None)
    except InputError:
        for column in state.source.groups:
            with suppress(InputError):
                return _matched(state, path, column)
        raise


def _matched(state: DataState, path: Path, column: str | None) -> Source:
    source, cases = state.source, state.cases()
    if data := state.regions(column):
        regions, areas = data.to_regions(), areas_of(source, data)
    else:
        regions = Regions(series={cases.name: cases})
        areas = dict.fromkeys((cases.name, regions.total_key), source.area)
    found = read_populations(path, regions)
    people = {areas[name]: number for name, number in found.people.items()}
    taken = _("Populations taken from the table: {count}.").format(count=len(people))
    notices = [taken, *found.notes]
    return source.with_fields(populations=source.populations | people, notices=notices)
