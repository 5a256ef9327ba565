"""Finds the rows of the region that the user asked for."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epidash.cases.columns.classify import Columns
from epidash.cases.columns.measures import is_new_place, likeliest, names_a_region, region_in_name
from epidash.cases.columns.roles import role_of
from epidash.cases.findings import Log
from epidash.cases.notes import listing
from epidash.cases.rows.dated import Rows, filtered_rows
from epidash.cases.rows.labels import MOST_CHOICES, WHEN, choices_of, splits, which_rows
from epidash.cases.rows.places import LIKELY_WITHIN, lies_within
from epidash.cases.selection import ALL
from epidash.cases.values.text import distinct, matching
from epidash.cases.values.vocabulary import is_total, only_begins_like, says


def with_disease_as_filter(rows: Rows, region: str | None) -> Rows | None:
    """Returns the rows of the disease that was given as the region, or None if it is no disease."""
    selection, roles = rows.findings.selection, rows.columns.labels
    wanted = region or selection.region
    if not wanted or wanted == ALL or "subject" not in roles.values():
        return None
    names = [name for name, texts in rows.texts.items() if matching(wanted, texts)]
    if not names or any(roles[name] != "subject" for name in names):
        return None
    if matching(wanted, [selection.region or ""]):
        selection = selection.model_copy(update={"region": None})
    rows = replace(rows, findings=replace(rows.findings, selection=selection))
    return filtered_rows(rows, {names[0]: wanted})


def region_columns(columns: Columns) -> list[str]:
    """Returns the columns of counts that belong to one region each."""
    measures, sample = columns.measures, columns.table.sample
    likely = likeliest(measures)
    unnamed = [name for name in measures if role_of(name).quantity is None and name not in likely]
    if len(likely) == 1 and len(unnamed) > 1:
        # Beside a column of cases, others are its regions if they add up to it.
        sums = (
            sample[[*likely, *unnamed]].astype(object).apply(pd.to_numeric, errors="coerce").sum()
        )
        if np.isclose(sums[unnamed].sum(), sums[likely[0]], rtol=0.02):
            likely = unnamed
    # A region may have a column of new cases and another of their total.
    return list({role_of(n).rest: n for n in likely if names_a_region(n, measures)}.values())


# The lists with which a place's name, such as Hospitalet or Testour, may happen to begin.
_MISTAKEN = ("hospital", "tests", "deaths", "recovered", "active")


def doubtful_columns(columns: Columns, regions: list[str]) -> list[str]:
    """Beside `regions` that are headed by their bare names, the columns that may be regions too."""
    roles = {name: role_of(name) for name in columns.measures}
    bare = [name for name in regions if not is_new_place(name, columns.measures)]
    if len(bare) < 2 or any(name not in roles or roles[name].quantity for name in bare):
        return []
    taken = {"", *(roles[name].rest for name in regions)}
    return [
        name
        for name, role in roles.items()
        if name not in regions
        and (
            only_begins_like(name, *_MISTAKEN)
            or (role.quantity not in ("other", "population") and role.rest not in taken)
        )
        and not (role.form == "rate" or says(name, "seven_days", "total") or is_total(name))
    ]


def note_spellings(rows: Rows, own: pd.DataFrame, log: Log) -> None:
    """Notes the other spellings under which the places of the rows in `own` were found."""
    for name in dict.fromkeys([*rows.columns.regions, *rows.places]):
        if replaced := rows.spellings.get(name):
            present = set(distinct(own[name]))
            pairs = [f"{text} = {kept}" for text, kept in replaced.items() if kept in present]
            if pairs:
                log.note(
                    "Spellings in the column “{column}” were read as one region: {labels}.",
                    column=name,
                    labels=listing(pairs),
                )


def select_region(rows: Rows, log: Log) -> tuple[pd.DataFrame, str | None]:
    """Returns the labels of the region's rows and its name, which is None if no row gives one."""
    wanted, columns, labels = log.selection.region, rows.columns, rows.labels
    # Rates cannot be added up.
    are_rates = {role_of(name).form for name in likeliest(columns.measures)} == {"rate"}
    has_sum = len(rows.regions) > 1 and (log.selection.column or not are_rates)
    offered = [*rows.named_apart.regions[:MOST_CHOICES], *[ALL] * bool(has_sum)]
    if wanted is not None:
        for own in (rows, rows.named_apart):
            if hits := {
                n: hit for n, texts in own.texts.items() if (hit := matching(wanted, texts))
            }:
                log.decide("region", next(iter(hits.values()))[0], offered)
                return _rows_of(own, hits, log)
        if wanted.casefold() != ALL:
            if not rows.places and any(region_in_name(wanted, name) for name in columns.measures):
                return labels, None
            present = offered or [
                text for name in columns.regions for text in choices_of(labels[name])[:MOST_CHOICES]
            ]
            raise log.question(
                "There is no region “{region}” in the file.",
                "region",
                present or [*region_columns(columns), ALL],
                region=wanted,
            )
    if not rows.places:
        names = [rows.texts[name] for name in columns.regions if not says(name, "identifier")]
        return labels, next((texts[0] for texts in names[::-1] if len(texts) == 1), None) or None
    if wanted is None and not rows.is_line_list:
        if not columns.regions:
            raise log.question(
                "The column “{column}” splits the counts, perhaps by region. "
                "Which rows do you want?",
                "region",
                offered,
                column=rows.places[0],
            )
        raise log.question(
            "The file holds several regions. Which one do you want?", "region", offered
        )
    log.decide("region", ALL, offered)
    return labels, None


def _rows_of(rows: Rows, hits: dict[str, list[str]], log: Log) -> tuple[pd.DataFrame, str]:
    """`hits` has the labels that match the region's name, for each column that holds some."""
    labels, roles, regions = rows.labels, rows.columns.labels, rows.columns.regions
    masks = {name: labels[name].isin(texts) for name, texts in hits.items()}
    name, *others = hits
    # A continent that is also listed among the countries has its own total there.
    if others and (labels.loc[masks[others[0]], name] == "").all():
        name, *others = others
    others = [other for other in others if other in regions]
    # Of a place and a part of it that bears its name, the whole is meant.
    for other in others:
        if masks[other][masks[name]].all() and masks[other].sum() > masks[name].sum():
            name = other
    region, own = hits[name][0], labels[masks[name]]
    for other in others:
        if (masks[other] & ~masks[name]).any():
            log.note(
                "“{region}” was taken from the column “{column}”. It also occurs in “{other}”; "
                "filter by that column to read those rows instead.",
                region=region,
                column=name,
                other=other,
            )
    for other in regions[: regions.index(name)] if name in regions else ():
        if (
            other not in rows.filtered
            and splits(own[[WHEN]], own[other])
            and not lies_within(labels, other, name)
            and (roles[other] != roles[name] or lies_within(labels, name, other, LIKELY_WITHIN))
        ):
            raise which_rows(
                "Several places are called “{region}”. Which “{column}” do you mean?",
                own[other],
                roles[other],
                log,
                region=region,
            )
    return own, region
