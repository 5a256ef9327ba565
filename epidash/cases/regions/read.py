"""From a user's files to a region."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from epidash.cases.notes import Note, note
from epidash.cases.read import read_table
from epidash.cases.regions.boundaries import Feature, label_features, read_features
from epidash.cases.regions.commuters import POPULATION, read_districts, read_flows
from epidash.cases.regions.district_cases import DistrictCases, read_district_cases
from epidash.cases.regions.names import DistrictIndex, distinct_names, list_all, plain
from epidash.cases.regions.region import (
    COUNT_KINDS,
    Boundaries,
    Commuting,
    CountKind,
    Region,
    Reports,
    check_commuters,
    check_size,
)
from epidash.cases.regions.tables import columns_called, numbers_in
from epidash.cases.saved import check_reports
from epidash.errors import InputError, blaming, input_error, not_among
from epidash.i18n import N_, _

_UNMATCHED = {
    "commuters": N_("In the commuters, these match no district: {names}."),
    "cases": N_("In the cases, these match no district: {names}."),
    "boundaries": N_("In the boundaries, these match no district: {names}."),
}
_MISSING = {
    "commuters": N_("These districts have no commuters: {names}."),
    "cases": N_("These districts have no case reports: {names}."),
    "boundaries": N_("These districts have no boundary and are drawn as dots: {names}."),
}


def read_region(
    commuters: str | Path,
    *,
    districts: str | Path | None = None,
    cases: str | Path | None = None,
    boundaries: str | Path | None = None,
    kind: CountKind | None = None,
    skip_unmatched: bool = False,
) -> Region:
    """Reads a region of several districts, and joins its files by district key or name.

    Args:
        commuters: A matrix of people with homes down the side and workplaces along the top, or a
            table with the columns `home`, `work` and `commuters`.
        districts: A table of each district's key, name and `population`. It is not needed if the
            commuters include those who stay, or if the boundaries give populations.
        cases: A table of reported cases by date and district.
        boundaries: A GeoJSON file with a polygon for each district.
        kind: What the numbers in `cases` are: "new" cases each day, "cumulative" totals, a
            "7-day-total" or a "7-day-incidence" per 100,000 people. By default it is detected.
        skip_unmatched: Whether to leave out entries that match no district, and list them in the
            region's notes. Otherwise they are refused.

    Returns:
        The districts with their populations, commuters, and any cases and boundaries.

    Raises:
        InputError: A file cannot be used. The message says which one, and why.
    """
    if kind is not None and kind not in COUNT_KINDS:
        raise not_among(
            _("{name} cannot be “{value}”. Use one of: {choices}."), "kind", COUNT_KINDS, value=kind
        )
    with blaming(_("Commuters")):
        flows = read_flows(read_table(commuters))
    features, credit, left_out = read_features(boundaries) if boundaries else ([], "", ())
    with blaming(_("Districts")):
        places = read_districts(read_table(districts)) if districts else _places_in(flows, features)
    check_size(len(places))
    keys, names = list(places["key"]), list(places["name"])
    index = DistrictIndex(keys, names)
    with blaming(_("Cases")):
        counted = read_district_cases(cases, index, kind) if cases else None

    labels = {"commuters": [*flows["home"].unique(), *flows["work"].unique()]}
    labels |= {"cases": list(counted.counts.columns)} if counted else {}
    labels |= {"boundaries": label_features(features, index)} if features else {}
    remarks = _compare(labels, index, names, skip_unmatched)
    commuting, more = _commuting(flows, places, index)
    cells = commuting.flows.tocoo()

    shapes: list[list] = [[] for key in keys]
    for feature, label in zip(features, labels.get("boundaries", ()), strict=True):
        if (position := index.find(label)) is not None:
            shapes[position] += feature.polygons
    region = Region(
        name=Path(commuters).stem,
        keys=keys,
        names=names,
        population=commuting.population.tolist(),
        homes=cells.row.tolist(),
        workplaces=cells.col.tolist(),
        commuters=cells.data.tolist(),
        source=Path(commuters).name,
        boundaries=Boundaries(shapes=shapes, credit=credit) if any(shapes) else None,
        reports=_reports(counted, index, len(keys), Path(cases).name)
        if cases and counted
        else None,
        remarks=(*left_out, *remarks, *more, *(counted.remarks if counted else ())),
    )
    if region.reports and region.first_full_day() is None:
        raise input_error(
            "The cases give no 7-day total above zero. That takes 7 daily counts in a row, "
            "or two running totals a week apart. Add more days, or leave the cases out."
        )
    return region


def _places_in(flows: pd.DataFrame, features: list[Feature]) -> pd.DataFrame:
    """The districts that the commuters name, with what the boundaries add about them."""
    labels = pd.concat([flows["home"], flows["work"]]).drop_duplicates()
    labels = list(labels[~labels.map(plain).duplicated() & (labels != "")])
    check_size(len(labels))
    index = DistrictIndex(labels, labels)
    first: dict[int | None, dict[str, str]] = {}
    for feature, label in zip(features, label_features(features, index), strict=True):
        first.setdefault(index.find(label), feature.properties)
    known = pd.DataFrame([first.get(place, {}) for place in range(len(labels))], dtype=str).fillna(
        ""
    )

    def column(pattern: str) -> pd.Series:
        found = columns_called(known, pattern)
        return known[found[0]] if found else pd.Series("", known.index)

    # The boundaries may know a district by name and key, so that the cases can use either.
    keys, names = labels, list(column(r"^(name|gen)$"))
    ids = column(r"^id$")
    if index.count(names) == len(labels) == ids[ids != ""].map(plain).nunique():
        keys = list(ids)
    population = numbers_in(column(POPULATION).to_frame(), counts=False).iloc[:, 0]
    return pd.DataFrame(
        {"key": keys, "name": distinct_names(keys, names), "population": population}
    )


def _compare(
    labels: dict[str, list[str]], index: DistrictIndex, names: list[str], skip_unmatched: bool
) -> list[Note]:
    strangers, missing = [], []
    for file, found in labels.items():
        if unknown := index.unknown(found):
            strangers.append(note(_UNMATCHED[file], names=list_all(unknown)))
        present = {index.find(label) for label in found}
        if absent := [name for position, name in enumerate(names) if position not in present]:
            missing.append(note(_MISSING[file], names=list_all(absent)))
    if strangers and not skip_unmatched:
        remedy = _("Use the same names or keys in every file, or choose to skip unmatched entries.")
        raise InputError("\n".join([*map(str, strangers + missing), remedy]))
    skipped = [note("Entries that match no district were skipped.")] if strangers else []
    return [*skipped, *strangers, *missing]


def _positions(labels: Iterable[str], index: DistrictIndex) -> np.ndarray:
    """-1 where a label matches no district."""
    codes, distinct = pd.factorize(pd.Series(list(labels)))
    found = [index.find(label) for label in distinct]
    return np.array([-1 if position is None else position for position in found], int)[codes]


def _commuting(
    flows: pd.DataFrame, places: pd.DataFrame, index: DistrictIndex
) -> tuple[Commuting, list[Note]]:
    homes, workplaces = _positions(flows["home"], index), _positions(flows["work"], index)
    matched, size = (homes >= 0) & (workplaces >= 0), len(places)
    repeated = pd.Series(homes * size + workplaces).where(matched).duplicated().to_numpy() & matched
    if repeated.any():
        first = flows[repeated].iloc[0]
        raise input_error(
            "The flow from “{home}” to “{work}” is listed more than once. Add up its rows, "
            "or keep those of one year.",
            home=first["home"],
            work=first["work"],
        )
    people, remarks = flows["people"].fillna(0).to_numpy(), []
    if blank := int(flows["people"][matched & (homes != workplaces)].isna().sum()):
        remarks.append(note("Blank commuter flows, taken as nobody: {count}.", count=blank))
    stay = matched & (homes == workplaces)
    move = matched & ~stay & (people > 0)
    matrix = sparse.csr_array((people[move], (homes[move], workplaces[move])), shape=(size, size))
    staying = np.bincount(homes[stay], people[stay], size)
    population = places["population"].to_numpy(float)
    if np.isnan(population).all():
        population = np.where(staying > 0, staying + matrix.sum(axis=1), np.nan)
        remarks.append(note("Each population is the sum of those who stay and who commute."))
    if not (population > 0).all():
        raise input_error(
            "These districts have no population: {names}. Give it in a table of districts, or "
            "list the people who stay in their own district among the commuters.",
            names=list_all(places["name"][~(population > 0)]),
        )
    commuting = Commuting(population, matrix)
    check_commuters(list(places["name"]), commuting)
    return commuting, remarks


def _reports(cases: DistrictCases, index: DistrictIndex, size: int, source: str) -> Reports:
    counts, positions = cases.counts, _positions(cases.counts.columns, index)
    twice = pd.Series(positions).duplicated(keep=False).to_numpy() & (positions >= 0)
    if twice.any():
        raise input_error(
            "The cases list a district more than once: {names}. Keep one of each.",
            names=list_all(counts.columns[twice]),
        )
    check_reports([date.toordinal() for date in counts.index])
    counts = counts.set_axis(positions, axis=1).loc[:, positions >= 0].reindex(columns=range(size))
    return Reports.from_frame(counts, cases.kind, source)
