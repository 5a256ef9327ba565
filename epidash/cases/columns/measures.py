"""Which columns of numbers may hold the cases, judged by their names alone."""

import re

from epidash.cases.columns.roles import REGION_LEVELS, role_of
from epidash.cases.findings import Log
from epidash.cases.selection import ALL, ROWS, Selection
from epidash.cases.values.diseases import names_a_disease
from epidash.cases.values.text import matching, words
from epidash.cases.values.vocabulary import is_total, says, says_only, without


def case_candidates(measures: list[str], log: Log, region: str | None = None) -> list[str]:
    """The columns that, by their names, are equally likely to hold the cases.

    `region` is the one that the rows name; otherwise a column may name the one that was asked for.
    """
    wanted = log.selection.column
    if wanted is not None and (matches := matching(wanted, measures)):
        return matches[:1]
    if wanted not in (None, ALL):
        raise log.question(
            "There is no column of counts called “{column}”.",
            "column",
            [*measures, ROWS],
            column=wanted,
        )
    return likeliest(_of_region(measures, None if region else log.selection.region))


def _of_region(measures: list[str], region: str | None) -> list[str]:
    named = [name for name in measures if region and region_in_name(region, name)]
    # Of a region's two columns, “North total” names one.
    whole = [name for name in named if name == region and role_of(name).rest != words(name)]
    return whole or named or measures


def columns_to_load(measures: list[str], selection: Selection) -> list[str]:
    """Returns the columns that can matter. Parsing the others would be most of the work."""
    named = [selection.column or "", *selection.extra.values()]
    chosen = [match for name in named for match in matching(name, measures)]
    if not matching(selection.column or "", measures):
        chosen += likeliest(_of_region(measures, selection.region)) + likeliest(measures)[:20]
        if not any(role_of(name).quantity == "cases" for name in chosen):
            # An incidence shows whether a column of a vague name counts the cases.
            chosen += [name for name in measures if role_of(name).form == "rate"][:20]
    chosen += filter(names_intensive_care, measures)
    helpers = [
        name
        for name in measures
        if (role := role_of(name)).form == "count"
        and (role.quantity != "other" or says(name, "susceptible"))
        and (role.quantity or len(measures) < 10)
    ]
    return [name for name in measures if name in chosen or name in helpers]


def counts_intensive_care(name: str) -> bool:
    """Whether a name means the patients in intensive care, and not its admissions or free beds."""
    words = ("icu_patients", "current", "hospital", "measure_beds", "count")
    is_flow = role_of(name).kind or says(name, "measure_admissions")
    return says_only(name, "measure_intensive", *words) and not (is_flow or says(name, "total"))


def names_intensive_care(name: str) -> bool:
    """Whether a name means those patients, or would if it were not called new or cumulative."""
    return counts_intensive_care(name) or counts_intensive_care(without(name, "cumulative", "new"))


def likeliest(measures: list[str]) -> list[str]:
    """Returns the columns whose names come closest to meaning cases: counts before rates."""

    def having(quantities: tuple[str | None, ...], weekly: bool = False) -> list[str]:
        return [
            name
            for name in measures
            if (role := role_of(name)).quantity in quantities
            and role.is_weekly == weekly
            and (weekly or role.form == "count")
        ]

    if cases := having(("cases",)):
        # “Imported cases” is a part of “Cases”, and may be a part of “Total”.
        plain = [name for name in cases if _is_plain(name)]
        return plain or cases + [name for name in having(("count",)) if not role_of(name).rest]
    rates = [name for name in measures if role_of(name).quantity in ("cases", "count", None)]
    weekly = having(("cases", "count", None), weekly=True)
    unnamed = having(("count", None))
    generic = [name for name in having(("count",)) if not role_of(name).rest and not is_total(name)]
    return (
        generic
        or having(("active",))
        or [name for name in weekly if role_of(name).form == "count"]
        or weekly
        or unnamed
        or rates
    )


def _is_plain(name: str) -> bool:
    """A disease's name and a footnote's letter, as in “Dengue cases (b)”, mark no part."""
    return not without(role_of(re.sub(r"\([a-z]\)$", "", name)).rest, "diseases")


def region_in_name(region: str, column: str) -> bool:
    """Whether a column's name gives this region, as “Cases_SierraLeone” and “State Ohio” do."""
    rest = role_of(column).rest.replace(" ", "")
    heading, _space, own = column.partition(" ")
    is_headed = says(heading, *REGION_LEVELS)
    return bool(matching(region, [column, own] if is_headed else [column])) or (
        bool(rest)
        and rest in (words(region).replace(" ", ""), role_of(region).rest.replace(" ", ""))
    )


def names_a_region(column: str, measures: list[str]) -> bool:
    """Whether the column is one of several that count the cases of one region each."""
    if names_a_disease(column):
        return False
    role = role_of(column)
    if is_new_place(column, measures):
        return True
    peers = {
        other.rest
        for other in map(role_of, measures)
        if (other.quantity, other.form) == (role.quantity, "count")
    }
    return bool(role.rest) and role.quantity in ("cases", None) and len(peers) > 1 and all(peers)


def is_new_place(column: str, measures: list[str]) -> bool:
    """Whether a column such as “New Ross” is one more place among those with bare names."""
    role = role_of(column)
    if (role.quantity, role.kind, role.form) != ("count", "new", "count") or not role.rest:
        return False
    bare = {own.rest for own in map(role_of, measures) if not own.quantity}
    return len(bare) > 2 and role.rest not in bare and without(column, "new") == role.rest
