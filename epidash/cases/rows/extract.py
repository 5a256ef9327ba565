"""Takes one region's rows, with their cells of counts, out of the rows of all regions."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from epidash.cases.columns.classify import Columns
from epidash.cases.columns.measures import columns_to_load
from epidash.cases.columns.roles import role_of
from epidash.cases.files.table import at_rows
from epidash.cases.findings import Findings, stage
from epidash.cases.rows.dated import Rows
from epidash.cases.rows.labels import WHEN, names_quantities, splits
from epidash.cases.rows.regions import note_spellings, select_region, with_disease_as_filter
from epidash.cases.rows.withdrawn import without_withdrawn
from epidash.cases.values.text import as_categories, as_text, distinct, matching


@dataclass(frozen=True, eq=False)
class RegionRows:
    """The rows of one region, indexed by their number in the file.

    Attributes:
        whole: The rows of all regions, from which these were taken.
        name: The region's name, if the rows give one.
        columns: The roles of the columns, as they hold for these rows.
        labels: The labels of the dated rows, and their day in the column `WHEN`.
        undated: What the rows without a date have in its place.
        cells: The columns that may hold counts, for dated and undated rows, as in `Table.counts`.
        is_timed: Whether some day has reports from different times, of which the latest is last.
        findings: What was decided and noticed up to here.
        indicators: For each column that was made from rows such as “deaths”, the column of that
            label, the label, and the column of its values.
    """

    whole: Rows
    name: str | None
    columns: Columns
    labels: pd.DataFrame
    undated: pd.Series
    cells: pd.DataFrame
    is_timed: bool
    findings: Findings
    indicators: dict[str, tuple[str, str, str]] = field(default_factory=dict)


def region_rows(
    rows: Rows, region: str | None = None, population: float | None = None
) -> RegionRows:
    """Selects a region. Without `region` or `population`, the options of that name hold."""
    if of_disease := with_disease_as_filter(rows, region):
        rows, region = of_disease, None
    with stage(rows.findings.with_options(region=region, population=population)) as log:
        labels, region = select_region(rows, log)
        note_spellings(rows, labels, log)
        columns, undated, is_timed = rows.columns, rows.undated, False
        if region is None:
            # Where the user adds up all regions, an unnamed column of them is one of places.
            unnamed = [name for name in rows.places if name not in columns.regions]
            columns = replace(columns, labels=columns.labels | dict.fromkeys(unnamed, "state"))
        for name in rows.undated.columns:
            if labels[name].nunique() == 1:
                undated = undated[undated[name] == labels[name].iloc[0]]
        if not rows.is_line_list:
            labels, is_timed = _in_clock_order(labels, rows.clock)
        names = [] if rows.is_line_list else columns_to_load(columns.measures, log.selection)
        index = labels.index.append(undated.index) if len(undated) else labels.index
        cells = columns.table.counts(names, index) if names else pd.DataFrame(index=index)
        if not rows.is_line_list:
            labels, cells = without_withdrawn(labels, cells, log)
    written = rows.dates.loc[undated.index]
    found = RegionRows(rows, region, columns, labels, written, cells, is_timed, log.findings)
    return _with_indicators_as_columns(found)


def _in_clock_order(rows: pd.DataFrame, stamps: pd.Series) -> tuple[pd.DataFrame, bool]:
    """Sorts the rows by their time of day, and says whether any day has several times."""
    if rows[WHEN].is_unique or len(stamps.cat.categories) > 100_000:
        return rows, False
    stamps = at_rows(stamps, rows.index)
    if not splits(rows[[WHEN]], stamps):
        return rows, False
    texts = pd.Series(distinct(stamps), dtype=str)
    clock = texts.str.extract(r"(?i)(\d\d?):(\d\d)(?::\d\d)? ?([ap]m)?")
    hours, half = clock[0].astype(float), clock[2].fillna("").str.lower()
    hours = hours.where(half == "", hours % 12 + 12 * (half == "pm"))
    minutes = dict(zip(texts, 60 * hours + clock[1].astype(float), strict=True))
    order = stamps.astype(object).map(minutes)
    is_timed = bool(order.groupby(rows[WHEN]).nunique().max() > 1)
    return rows.loc[order.sort_values(kind="stable", na_position="first").index], is_timed


def _with_indicators_as_columns(found: RegionRows) -> RegionRows:
    """Turns rows such as “confirmed” and “deaths”, with one column of values, into columns."""
    rows, selection = found.labels, found.findings.selection
    roles = {name: role_of(name) for name in found.cells.columns}
    values = [name for name in roles if roles[name].quantity in ("count", "cases", None)]
    values = [name for name in values if roles[name].form == "count"] or values
    values = [name for name in values if roles[name].quantity and not roles[name].rest] or values
    chosen = matching(selection.column or "", values)
    of_region = [] if found.name else matching(selection.region or "", values)
    values = chosen or of_region or [name for name in values if roles[name].kind == "new"] or values
    indicators = [
        name
        for name, role in found.columns.labels.items()
        if role in ("topic", "unknown")
        and name not in found.whole.filtered
        and names_quantities(rows[name])
    ]
    if not indicators or len(values) != 1:
        return found
    name = indicators[0]
    # A unit or a code that goes with the indicator would keep its rows apart.
    keys = [
        key
        for key in rows
        if key == WHEN or splits(rows[[name]], rows[key]) or rows[key].nunique() == 1
    ]
    turn = rows.groupby([*keys, name], observed=True).cumcount()
    group = rows.assign(**{name: turn}).groupby([*keys, name], observed=True, sort=False).ngroup()
    firsts = rows.index[~group.duplicated()]
    texts = as_text(found.cells[values[0]].loc[rows.index])
    wide, origins = {}, {}
    for label in distinct(rows[name]):
        # “Cumulative count” says how every one of its indicators is counted.
        title = f"{label} ({values[0]})" if roles[values[0]].kind else label or name
        origins[title] = (name, label, values[0])
        own = (rows[name] == label).to_numpy()
        cells = np.full(len(firsts), "", dtype=object)
        cells[group[own]] = texts[own]
        wide[title] = as_categories(pd.Series(cells, index=firsts, name=title))
    wide |= {n: found.cells[n].loc[firsts] for n in roles if roles[n].quantity == "population"}
    # The chosen column has become several, among which the cases are still to be found.
    selection = selection.model_copy(update={"column": None} if chosen else {})
    return replace(
        found,
        name=of_region[0] if of_region else found.name,
        columns=replace(found.columns, measures=list(wide)),
        labels=rows.loc[firsts, keys],
        undated=found.undated.iloc[:0],
        cells=pd.DataFrame(wide),
        findings=replace(found.findings, selection=selection),
        indicators=origins,
    )
