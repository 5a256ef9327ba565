"""A run's results by age, and what its age groups assume."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epidash.analysis.ages import outcomes_by_age
from epidash.figures.ages import age_curves, contact_map, totals_by_age
from epidash.figures.chart import Figure
from epidash.figures.runs import DAILY_LABELS
from epidash.i18n import N_, _, format_fixed, format_number, format_percent
from epidash.models.declaration import BURDEN, Counter
from epidash.scenarios.ages import AgesEntry
from epidash.simulation.ages.bands import Band
from epidash.simulation.ages.countries import country_name_of
from epidash.simulation.ages.groups import AgeGroups
from epidash.simulation.ages.risks import RISK_PRESETS
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.views.document import Cell, Section, Summary, Table, daily_table
from epidash.views.wording import by_the_end, rounded_people

_OLD_FROM = 60
_COLUMNS = {
    "people": N_("People"),
    "infections": N_("Infections"),
    "attack_rate": N_("Infections per 100 people"),
    "admissions": N_("Admissions"),
    "deaths": N_("Deaths"),
    "doses": N_("Doses"),
}


def groups_of(setup: Setup) -> AgeGroups | None:
    return setup.strata if isinstance(setup.strata, AgeGroups) else None


def age_section(run: Run, baseline: Run | None) -> Section | None:
    """Curves, attack rates, admissions and deaths by age; None for a run without age groups."""
    setup = run.setup
    if not (groups := groups_of(setup)):
        return None
    names = groups.from_youngest()
    outcomes = outcomes_by_age(run).loc[names]
    without = outcomes_by_age(baseline).loc[names] if baseline else None
    counters = [name for name in BURDEN if name in setup.model.counters]
    findings = list(_findings(groups, outcomes))
    figures = [
        *(totals_by_age(setup, name, outcomes, without) for name in counters),
        *(age_curves(run, groups, name) for name in counters),
    ]
    tables = [_outcome_table(setup, outcomes), _daily_table(run, groups, counters)]
    return Section(
        _("Results by age"),
        [" ".join(findings)] if findings else [],
        figures,
        tables,
        Summary(findings=findings),
    )


def age_cautions(setup: Setup) -> Iterator[str]:
    """What the age groups lack that a reader would take for granted."""
    if not (groups := groups_of(setup)):
        return
    has_severity = not {"admissions", "deaths"}.isdisjoint(setup.model.counters)
    if has_severity and not any(np.ptp(row.values) for row in groups.profiles):
        yield _(
            "The illness is equally severe at every age here, so protecting the old seems to gain "
            "too little. Set the risks by age."
        )
    if groups.contacts.keys() <= {"home", "school", "work"}:
        yield _(
            "The only contacts are: {names}. Upload the others too, or measures will seem stronger "
            "than they are."
        ).format(names=", ".join(setting_labels(groups).values()))


def _findings(groups: AgeGroups, outcomes: pd.DataFrame) -> Iterator[str]:
    rates = outcomes["attack_rate"]
    most, least = (format_number(100 * rate) for rate in (rates.max(), rates.min()))
    if most != least:
        yield _(
            "Infections per 100 people are highest at the ages {highest} ({most}), and lowest at "
            "{lowest} ({least})."
        ).format(highest=rates.idxmax(), most=most, lowest=rates.idxmin(), least=least)
    is_old = [band.first >= _OLD_FROM for band in sorted(groups.bands)]
    if all(is_old) or not any(is_old) or "deaths" not in outcomes or outcomes["deaths"].sum() < 1:
        return
    old = sorted(groups.bands)[is_old.index(True) :]
    shares = outcomes[is_old].sum() / outcomes.sum()
    sentence = (
        _(
            "The ages {ages} are {people} of the people, and have {admissions} of the admissions "
            "and {deaths} of the deaths."
        )
        if "admissions" in outcomes
        else _("The ages {ages} are {people} of the people, and have {deaths} of the deaths.")
    )
    fields = {str(name): format_percent(share, 2) for name, share in shares.items()}
    yield sentence.format(ages=Band(old[0].first, old[-1].last), **fields)


def _outcome_table(setup: Setup, outcomes: pd.DataFrame) -> Table:
    table = outcomes.copy()
    table.loc[_("All ages")] = outcomes.sum()
    table["attack_rate"] = 100 * table["infections"] / table["people"]
    rounding = {
        place: (lambda rate: round(rate, 1)) if name == "attack_rate" else rounded_people
        for place, name in enumerate(table.columns, 1)
    }
    title = _("Each age group {when}").format(when=by_the_end(setup))
    columns = [_("Age"), *(_(_COLUMNS[name]) for name in table.columns)]
    return Table(title, columns, _rows(table), digits=3).rounded(rounding)


def _daily_table(run: Run, groups: AgeGroups, counters: list[Counter]) -> Table:
    setup = run.setup
    frame = pd.DataFrame(
        {
            _("{name}, ages {ages}").format(name=_(DAILY_LABELS[counter]), ages=name): np.diff(
                total
            )
            for counter in counters
            for name, total in zip(
                groups.names, run.by_stratum(counter)[:: setup.points_per_day].T, strict=True
            )
        },
        pd.RangeIndex(1, setup.days + 1),
    )
    if setup.start_date:
        frame.index = pd.date_range(setup.start_date, periods=setup.days + 1, unit="s")[1:]
    return daily_table(_("Day by day, by age"), frame, frame.columns)


def setting_labels(groups: AgeGroups) -> dict[str, str]:
    """The plain name of the contacts in each setting."""
    return {
        name: _(item.label) for name, item in zip(groups.contacts, groups.parameters, strict=False)
    }


def contact_figure(groups: AgeGroups, setting: str | None = None) -> Figure:
    """The heat map of the contacts in one setting, or in all together."""
    matrix = groups.contacts[setting] if setting else _all_contacts(groups)
    title = setting_labels(groups)[setting] if setting else _("Contacts in all settings")
    mean = _("On average a person has {count} of these contacts a day.").format(
        count=format_number(groups.shares @ matrix.sum(axis=1), 2)
    )
    return contact_map(groups, matrix, title, f"{mean} {_contact_source(groups)}")


def _all_contacts(groups: AgeGroups) -> pd.DataFrame:
    return pd.DataFrame(groups.contacts_at({}), list(groups.names), list(groups.names))


def risks_by_age(setup: Setup, groups: AgeGroups) -> Table:
    """The people, susceptibility, immunity and each parameter that differs by age."""
    columns = {
        _("People"): groups.people.round(),
        _("Susceptibility"): groups.susceptibility,
        _("Immune at the start"): groups.immune,
        **{_(setup.model.parameter(name).label): row for name, row in groups.by_age.items()},
    }
    table = pd.DataFrame(columns, list(groups.names)).loc[groups.from_youngest()]
    return Table(
        _("Assumed by age"),
        [_("Age group").replace(" ", "\N{NO-BREAK SPACE}"), *columns],
        _rows(table),
        digits=3,
    )


def age_assumptions(setup: Setup, entry: AgesEntry) -> Section:
    """Who meets whom, and the risks by age, for a report."""
    groups = groups_of(setup)
    assert groups is not None
    people = _("The run has {count} people in {groups} age groups.").format(
        count=format_fixed(groups.people.sum()), groups=len(groups.names)
    )
    risks = (
        [_("Risks by age: {name}.").format(name=_(RISK_PRESETS[entry.risks].label))]
        if entry.risks
        else []
    )
    if entry.susceptibility or entry.immune or entry.by_age:
        risks.append(_("Some values by age were set in this scenario."))
    contacts = Table(
        _("Contacts in all settings"),
        [_("Age of the person"), *groups.names],
        _rows(_all_contacts(groups)),
        workbook_only=True,
    )
    return Section(
        _("Age groups and their contacts"),
        [" ".join([people, *risks])],
        [contact_figure(groups)],
        [risks_by_age(setup, groups), contacts],
        # What closing schools or shielding gains depends above all on these.
        Summary(findings=[" ".join(risks)] if risks else []),
    )


def age_sources(setup: Setup, entry: AgesEntry) -> list[str]:
    """The credits for the contacts, the population and any published risks."""
    groups = groups_of(setup)
    assert groups is not None
    people = (
        _("Population by age: an uploaded file.")
        if entry.own and entry.own.population
        else _("Population by age: United Nations, World Population Prospects 2024, for {year}.")
    )
    risks = [_(RISK_PRESETS[entry.risks].source)] if entry.risks else []
    return [_contact_source(groups), people.format(year=entry.year), *risks]


def _contact_source(groups: AgeGroups) -> str:
    if groups.country is None:
        return _("Contacts: an uploaded file.")
    return _(
        "Contacts: synthetic estimates from before 2020 ({country}), by Prem et al., PLoS "
        "Computational Biology 2021."
    ).format(country=country_name_of(groups.country))


def _rows(table: pd.DataFrame) -> list[list[Cell]]:
    return [[name, *row] for name, row in zip(table.index, table.to_numpy().tolist(), strict=True)]
