"""A field for each decision of the reader."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.cases.selection import ALL, CASES, NONE, ROWS, Decision
from epidash.i18n import N_, _
from epidash.models.diseases import DISEASES
from epidash.web.controls import button, number_field, select
from epidash.web.results import note

CHOICE, PICK, NUMBER, APPLY = "cases-choice", "cases-pick", "cases-number", "cases-apply"
_MOST_CANDIDATES = 8
# In the order in which they are shown. The first ones decide most about the numbers.
_LABELS = {
    "sheet": N_("Sheet"),
    "region": N_("Region"),
    "disease": N_("Disease"),
    "column": N_("Column of cases"),
    "kind": N_("Kind of count"),
    "unit": N_("Unit"),
    "measure": N_("What is counted"),
    "where": N_("Rows by “{column}”"),
    "date_column": N_("Column of dates"),
    "report_column": N_("Column of report dates"),
    "versions": N_("Each publication holds"),
    "date_format": N_("Date format"),
    "year": N_("Year of the first date"),
    "date_marks": N_("A date stands for"),
    "gaps": N_("Missing dates mean"),
    "repeats": N_("Rows with the same date"),
    "population": N_("Population"),
    "usual_delay": N_("Usual delay"),
    "decimal": N_("Decimal sign"),
    "encoding": N_("Text encoding"),
    "extra": "",
}
MINOR = ("population", "decimal", "encoding", "extra")
_EXTRAS = {
    "active": N_("Column of those currently ill"),
    "deaths": N_("Column of deaths"),
    "recovered": N_("Column of recoveries"),
    "beds": N_("Column of those in hospital"),
    "admissions": N_("Column of hospital admissions"),
    "icu_beds": N_("Column of those in intensive care"),
}
_CHOICES = {
    "region": {ALL: N_("All regions together")},
    "where": {
        ALL: N_("All, added up"),
        CASES: N_("All but those that are no case"),
        "": N_("(blank)"),
    },
    "column": {ROWS: N_("None: each row is one case"), ALL: N_("All columns, added up")},
    "extra": {NONE: N_("None")},
    "sheet": {ALL: N_("All, as dated copies")},
    "report_column": {NONE: N_("None")},
    "versions": {
        "full": N_("The full table"),
        "revisions": N_("Only the revised counts"),
        "increments": N_("Only the cases to add"),
    },
    "kind": {
        "new": N_("New cases"),
        "cumulative": N_("Running total"),
        "active": N_("Currently ill"),
        "7-day-incidence": N_("7-day incidence per 100,000"),
        "7-day-total": N_("Cases in the last 7 days"),
    },
    "unit": {
        "count": N_("Counts"),
        "per-100000": N_("Rate per 100,000"),
        "per-10000": N_("Rate per 10,000"),
        "per-1000": N_("Rate per 1,000"),
        "per-1000000": N_("Rate per million"),
        "percent": N_("Percentage"),
        "other": N_("Something else, such as a viral load"),
    },
    "measure": {
        "cases": N_("Cases"),
        "admissions": N_("Hospital admissions"),
        "consultations": N_("Consultations"),
        "beds": N_("In hospital"),
        "deaths": N_("Deaths"),
        "other": N_("Something else"),
    },
    "date_format": {
        "day-first": N_("Day first (31/12/2020)"),
        "month-first": N_("Month first (12/31/2020)"),
        "year-first": N_("Year first (2020-12-31)"),
        "iso-week": N_("ISO weeks, from Monday"),
        "mmwr-week": N_("MMWR weeks, from Sunday"),
        "month": N_("Months"),
        "excel": N_("Spreadsheet date numbers"),
        "day-number": N_("Day numbers"),
    },
    "date_marks": {
        "start": N_("The first day of its period"),
        "end": N_("The last day of its period"),
    },
    "gaps": {
        "unknown": N_("Unknown"),
        "zero": N_("No cases"),
        "spread": N_("The next count covers them"),
    },
    "repeats": {"sum": N_("Add them up"), "first": N_("Use the first"), "last": N_("Use the last")},
    "decimal": {"point": N_("Point (1,234.5)"), "comma": N_("Comma (1.234,5)")},
}


def fields(decisions: dict[int, Decision], of: str) -> list[Component]:
    """A field for each decision, keyed by its place in the state's `source` or `pending`."""
    order = sorted(decisions, key=lambda place: list(_LABELS).index(decisions[place].option))
    return [_field({"of": of, "place": place}, decisions[place]) for place in order]


def choice_names(option: str, choices: Iterable[str]) -> dict[Any, str]:
    return {choice: _name(option, choice) for choice in choices}


def disease_names(stated: str | None, chosen: str | None) -> dict[str | None, str]:
    """The diseases on offer. None stands for the one that the data states, if it does."""
    names = choice_names("disease", [*DISEASES, *filter(None, [chosen])])
    offered = {key: names[key] for key in sorted(names, key=names.__getitem__) if key != stated}
    if not stated:
        return {None: _("Not stated"), **offered}
    return {None: _name("disease", stated), **offered, _("Another disease"): _("Another disease")}


def worded_option(option: str, value: Any) -> str:
    """A reading option with its value, as the fields show them."""
    pairs = value.items() if isinstance(value, dict) else [(None, value)]
    return "; ".join(
        f"{_label(option, column)}: {_name(option, str(chosen))}" for column, chosen in pairs
    )


def _label(option: str, column: str | None) -> str:
    return (
        _(_EXTRAS[column or ""]) if option == "extra" else _(_LABELS[option]).format(column=column)
    )


def _name(option: str, choice: str) -> str:
    if option == "disease" and choice in DISEASES:
        return _(DISEASES[choice].label)
    names = _CHOICES.get(option, {})
    return _(names[choice]) if choice in names else choice


def _field(identity: dict[str, Any], decision: Decision) -> Component:
    option, label = decision.option, _label(decision.option, decision.column)
    marked: dict[str, Any] = {"data-option": option}
    if option in ("year", "population"):
        # With a button, because reading again at a pause in typing would replace the field.
        value = int(decision.value) if decision.value else None
        content = [
            number_field(None, label, id={"type": NUMBER, **identity}, value=value),
            button(_("Apply"), {"type": APPLY, **identity}),
        ]
        return html.Div(content, className="field-with-button", **marked)
    options: dict[str | None, str] = {} if decision.value is not None else {None: _("Choose…")}
    options |= choice_names(option, decision.choices)
    field = select(None, label, options, id={"type": CHOICE, **identity}, value=decision.value)
    return html.Div([*_first_values(identity, decision), field], **marked)


def _first_values(identity: dict[str, Any], decision: Decision) -> list[Component]:
    """A button for each candidate with its first values, or those of the column in question."""
    shown: list[Component] = []
    for name, values in islice(decision.first_values.items(), _MOST_CANDIDATES):
        if name in decision.choices:
            content = [html.Strong(_name(decision.option, name)), html.Span("; ".join(values))]
            pick = {"type": PICK, "choice": decision.choices.index(name), **identity}
            shown.append(html.Button(content, id=pick, type="button"))
        else:
            shown.append(html.P(f"{name}: {'; '.join(values)}"))
    heading = note(_("The first values are:"))
    return [html.Div([heading, *shown], className="candidates")] if shown else []
