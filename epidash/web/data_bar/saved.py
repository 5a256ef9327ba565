"""The case file and its other regions, on their way into a scenario file and out of it.

After a scenario is opened the regions are read from its copy on the server, so they count neither
towards the size of a request nor towards the browser's storage.
"""

from epidash.cases.notes import listing
from epidash.errors import InputError, input_error
from epidash.i18n import _, format_number
from epidash.scenarios.case_file import CaseFile
from epidash.scenarios.data import DataScenario
from epidash.scenarios.files import most_file_megabytes
from epidash.settings import MEGABYTE
from epidash.web.data_bar.source import Source
from epidash.web.data_bar.state import DataState

# The rest is left for the scenario itself.
_SHARE_FOR_REGIONS = 0.75


def to_save(state: DataState) -> tuple[DataScenario, CaseFile | None, str]:
    """The scenario with all its regions, its case file, and a warning if some were left out."""
    scenario, source, warning = state.exported(), state.source, ""
    try:
        regions = scenario.regions or state.regions()
        megabytes = _SHARE_FOR_REGIONS * most_file_megabytes()
        if regions and len(regions.model_dump_json().encode()) > megabytes * MEGABYTE:
            raise input_error(
                "Together they take more than the {limit} MB that a scenario has for them. Hand "
                "on the file of cases too.",
                limit=format_number(megabytes),
            )
    except InputError as error:
        regions = None
        warning = _(
            "Only the region that is shown was saved, without the others. {problem}"
        ).format(problem=error)
    if regions and regions.problems:
        warning = _(
            "These regions cannot be read with the same choices, and were left out: {regions}."
        ).format(regions=listing(regions.problems))
    is_lacking = regions is None and bool(warning or scenario.lacks_regions)
    scenario = scenario.model_copy(update={"regions": regions, "lacks_regions": is_lacking})
    if source.origin == "example":
        return scenario, None, warning
    fields = source.model_dump(include=set(CaseFile.model_fields) - {"regions"})
    return scenario, CaseFile.checked(fields), warning


def with_case_file(
    state: DataState, scenario: DataScenario, saved: CaseFile | None, token: str
) -> DataState:
    """An opened scenario with its case file and its regions. `token` stands for its file."""
    source, regions = state.source, scenario.regions
    if saved is None and (regions is None or source.origin == "example"):
        return state
    fields = (saved or source).model_dump(include=set(CaseFile.model_fields))
    # The scenario's own entries hold, since they may have been edited.
    fields |= source.model_dump(include={"disease", "si_mean", "si_sd"}, exclude_none=True)
    if saved and saved.populations.get(saved.area):
        typed = source.populations.get(source.area)
        fields["populations"][saved.area] = typed or state.data["population"]
    names = regions.to_regions().choices if regions and regions.column is None else []
    fields |= {"origin": "scenario", "token": token, "regions": names if len(names) > 1 else []}
    if names and fields["region"] not in names:
        fields["region"] = scenario.data.name if scenario.data.name in names else names[-1]
    groups = [regions.column] if regions and regions.column else []
    fields |= {"groups": groups, "lacks_regions": scenario.lacks_regions}
    return state.changed(source=Source.checked(fields))
