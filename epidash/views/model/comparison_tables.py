"""The tables of a comparison: differences, outcomes, and the settings that cause them."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby

from epidash.analysis.comparison import RunComparison
from epidash.figures.captions import as_it_applies, name_ages
from epidash.i18n import N_, _, format_date, format_fixed, format_number
from epidash.simulation.schedule import Span
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solver_of
from epidash.simulation.solvers.pollution import measurements_of
from epidash.views.document import Cell, Table
from epidash.views.model.ages import groups_of, risks_by_age
from epidash.views.model.strategies import describe_campaigns
from epidash.views.wording import name_day

_COLUMNS = {
    "infections": (N_("Infections"), N_("Infections averted")),
    "admissions": (N_("Admissions"), N_("Admissions averted")),
    "deaths": (N_("Deaths"), N_("Deaths averted")),
    "peak": (N_("Peak infectious"), N_("Peak infectious lower by")),
    "beds": (N_("Peak beds in use"), N_("Peak beds lower by")),
    "icu_beds": (N_("Peak in intensive care"), N_("Peak in intensive care lower by")),
    "days_over": (N_("Days over capacity"), N_("Fewer days over capacity")),
}


def difference_table(comparison: RunComparison) -> Table:
    reference, *others = comparison.members
    fewer = [comparison.fewer(member) for member in others]
    keys = _filled(fewer)
    title = _("Differences from “{name}” (negative is worse)").format(name=reference.name)
    return Table(
        _with_denominator(title, comparison),
        [_("Scenario"), *(_(_COLUMNS[key][1]) for key in keys)],
        [
            [member.name, *(_rounded(row[key], key, comparison) for key in keys)]
            for member, row in zip(others, fewer, strict=True)
        ],
        digits=3,
    )


def outcome_table(comparison: RunComparison) -> Table:
    members = comparison.members
    counts = [member.counts() for member in members]
    keys = _filled(counts)
    rows: list[list[Cell]] = []
    for member, row in zip(members, counts, strict=True):
        peak = member.outcomes.peak
        when = (
            _("still rising at the end") if peak.is_at_end else name_day(member.run.setup, peak.day)
        )
        rows.append([member.name, *(_rounded(row[key], key, comparison) for key in keys), when])
    columns = [_("Scenario"), *(_(_COLUMNS[key][0]) for key in keys), _("Most infectious on")]
    return Table(_with_denominator(_("Outcomes by scenario"), comparison), columns, rows, digits=3)


def _filled(rows: list[dict[str, float | None]]) -> list[str]:
    return [key for key in _COLUMNS if any(row[key] is not None for row in rows)]


def _rounded(value: float | None, key: str, comparison: RunComparison) -> float | None:
    """Rounds to whole people and days, so that the solver's noise cannot read as an effect."""
    decimals = 1 if comparison.is_per_people and key != "days_over" else 0
    return None if value is None else round(value, decimals) + 0.0


def _with_denominator(title: str, comparison: RunComparison) -> str:
    if comparison.is_per_people:
        return _("{title}, per 100,000 people").format(title=title)
    return title


def settings_table(setups: Mapping[str, Setup]) -> Table:
    """Each scenario's interventions, and every other setting that not all of them share."""
    described = [dict(_settings(setup)) for setup in setups.values()]
    rows: list[list[Cell]] = []
    for (name, setup), own in zip(setups.items(), described, strict=True):
        differing = [
            text for key, text in own.items() if any(other.get(key) != text for other in described)
        ]
        spans = [_span(setup, span) for span in setup.schedule.spans]
        spans += describe_campaigns(setup)
        rows.append([name, "; ".join(spans) or _("none"), "; ".join(differing) or "–"])
    columns = [_("Scenario"), _("Interventions"), _("Settings that differ")]
    shown = 3 if any(row[2] != "–" for row in rows) else 2
    return Table(_("What the scenarios assume"), columns[:shown], [row[:shown] for row in rows])


def _settings(setup: Setup) -> Iterator[tuple[str, str]]:
    model = setup.model
    yield "model", _(model.label)
    for item in model.parameters:
        if item.name not in setup.unknown_beds:
            label, value = _(as_it_applies(item, setup).label), setup.values[item.name]
            yield f"value {item.name}", f"{label}: {format_number(value, 6)}"
    if groups := groups_of(setup):
        yield "ages", name_ages(groups)
        yield "bands", f"{_('Age bands')}: {', '.join(groups.names)}"
        yield "people", f"{_('Population')}: {format_fixed(groups.people.sum())}"
        table = risks_by_age(setup, groups)
        for title, *values in list(zip(table.columns, *table.text_rows(), strict=True))[2:]:
            yield f"by age {title}", f"{title}: {_span_of(values)}"
    for choice in model.choices:
        chosen = choice.options[setup.options[choice.name]]
        yield f"choice {choice.name}", f"{_(choice.label)}: {_(chosen)}"
    if setup.start_date:
        yield "start", f"{_('Date of day 0')}: {format_date(setup.start_date)}"
    if measurements := measurements_of(setup):
        yield "measured", f"{_('Measured pollution')}: {measurements.name}"
    if (solver := solver_of(setup)).has_fixed_steps:
        yield "solver", f"{_('Solver')}: {_(solver.label)}"
    if season := setup.schedule.season:
        yield "swing", f"{_('Seasonal swing')}: {format_number(season.amplitude, 6)}"
        yield "season", f"{_('Peak of the season')}: {name_day(setup, season.peak)}"


def _span_of(values: list[str]) -> str:
    """Values by age from the youngest, with each run of equal ones written once."""
    return " / ".join(value for value, __ in groupby(values))


def describe_change(span: Span) -> str:
    if span.scale is None:
        return f"=\N{NO-BREAK SPACE}{format_number(span.value, 4)}"
    return f"×\N{NO-BREAK SPACE}{format_number(span.scale, 4)}"


def _span(setup: Setup, span: Span) -> str:
    is_lifted = math.isfinite(span.end)
    pattern = (
        _("{name} ({parameter} {change}, from {start} to {end})")
        if is_lifted
        else _("{name} ({parameter} {change}, from {start})")
    )
    return pattern.format(
        name=span.name,
        parameter=_(setup.model.parameter(span.parameter).label),
        change=describe_change(span),
        start=name_day(setup, span.start),
        end=name_day(setup, span.end) if is_lifted else "",
    ).strip()
