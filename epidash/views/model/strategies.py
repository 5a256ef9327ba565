"""Vaccination campaigns in words, and what measures and campaigns avert."""

from collections.abc import Iterator, Mapping
from typing import cast

import pandas as pd

from epidash.analysis.ages import compare_strategies
from epidash.figures.captions import name_campaign
from epidash.i18n import N_, _, format_number, format_percent
from epidash.simulation.campaigns import OLDEST_FIRST, YOUNGEST_FIRST, Campaign, vaccines_of
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.views.document import Cell, Section, Summary, Table
from epidash.views.model.ages import groups_of
from epidash.views.wording import by_the_end, format_people, name_day

ORDERS = {OLDEST_FIRST: N_("Oldest first"), YOUNGEST_FIRST: N_("Youngest first")}
_AVERTED = {
    "infections": (N_("Infections averted"), N_("Infections averted per 1,000 doses")),
    "admissions": (N_("Admissions averted"), N_("Admissions averted per 1,000 doses")),
    "deaths": (N_("Deaths averted"), N_("Deaths averted per 1,000 doses")),
}
_CHANGES = {
    "infections": (N_("{count} fewer infections"), N_("{count} more infections")),
    "admissions": (N_("{count} fewer admissions"), N_("{count} more admissions")),
    "deaths": (N_("{count} fewer deaths"), N_("{count} more deaths")),
}


def is_strategy(setup: Setup) -> bool:
    """Whether the run vaccinates, or has age groups and any intervention."""
    return bool(setup.campaigns or (groups_of(setup) and setup.schedule.spans))


def strategy_section(runs: Mapping[str, Run]) -> Section | None:
    """What each of some equally long runs averts. None unless one of them `is_strategy`."""
    if not any(is_strategy(run.setup) for run in runs.values()):
        return None
    acting = {name: run for name, run in runs.items() if run.setup.without_measures()}
    found = compare_strategies(acting)
    findings = [_finding(str(name), acting[str(name)].setup, row) for name, row in found.iterrows()]
    cautions = []
    if unfinished := list(found.index[found["unfinished"]]):
        cautions.append(not_over(unfinished))
    tables = [_table(found, _("Against the same run without any intervention"), per_dose=False)]
    notes = []
    if found["doses"].any():
        title = _("Per dose, against the same run without its vaccinations")
        tables.append(_table(found[found["doses"] > 0], title, per_dose=True))
    if len(acting) > 1 and len({round(run.setup.start.sum()) for run in acting.values()}) > 1:
        notes.append(_("The populations differ, so compare only the figures per dose."))
    return Section(
        _("What the measures and vaccinations avert"),
        [*findings, *notes, *cautions],
        tables=tables,
        lead=Summary(findings=[*findings, *notes], warnings=cautions),
    )


def not_over(names: list[str]) -> str:
    return _(
        "The epidemic is not over at the end of: {names}. Infections and deaths that seem "
        "averted may only be postponed; run more days to see."
    ).format(names="; ".join(names))


def _finding(name: str, setup: Setup, row: pd.Series) -> str:
    known = [key for key in _AVERTED if f"{key}_averted" in row.dropna()]
    # Infections are spoken of only where the model counts nothing worse.
    keys = known[1:] or known

    def changes(suffix: str, is_whole: bool) -> str:
        values = [round(row[key + suffix], 0 if is_whole else 3) for key in keys]
        return ", ".join(
            _(_CHANGES[key][int(value < 0)]).format(count=format_number(abs(value)))
            for key, value in zip(keys, values, strict=True)
        )

    sentence = _("“{name}”, against no intervention: {changes} {when}.").format(
        name=name, changes=changes("_averted", True), when=by_the_end(setup)
    )
    if not row["doses"]:
        return sentence
    return f"{sentence} " + _("It takes {doses} doses. Per 1,000 doses: {changes}.").format(
        doses=format_people(row["doses"]), changes=changes("_averted_per_1000_doses", False)
    )


def _table(found: pd.DataFrame, title: str, *, per_dose: bool) -> Table:
    suffix = "_averted_per_1000_doses" if per_dose else "_averted"
    columns = {"doses": _("Doses")} if per_dose else {}
    columns |= {
        key + suffix: _(labels[per_dose]) for key, labels in _AVERTED.items() if key in found
    }
    cells = found[list(columns)].astype(object).where(found.notna(), None)
    rows: list[list[Cell]] = [[name, *cells.loc[name]] for name in found.index]
    # The solver's noise must not read as an effect.
    rounding = {
        place: (lambda value: round(value, 3) + 0.0)
        if key.endswith("1000_doses")
        else (lambda value: round(value) + 0.0)
        for place, key in enumerate(columns, 1)
    }
    return Table(title, [_("Scenario"), *columns.values()], rows, digits=3).rounded(rounding)


def describe_order(campaign: Campaign) -> str:
    turns = campaign.turns
    return " → ".join(_(ORDERS.get(turn, turn)) for turn in turns) or _("Everyone at once")


def describe_campaigns(setup: Setup) -> Iterator[str]:
    """A phrase for each campaign, with when it starts and whom it is for."""
    for campaign in setup.campaigns:
        yield _("{name} (from {start}; {order})").format(
            name=name_campaign(campaign),
            start=name_day(setup, cast(float, campaign.start)),
            order=describe_order(campaign),
        )


def campaign_table(setup: Setup) -> Table:
    """When each campaign really gives doses within the run, and how many."""
    rows: list[list[Cell]] = []
    for campaign, vaccine in zip(setup.campaigns, vaccines_of(setup.campaigns), strict=True):
        phases = [p for p in setup.rollout if p.vaccine == vaccine and p.start < setup.days]
        doses = float(sum(phase.given_by(setup.days).sum() for phase in phases))
        rows.append(
            [
                name_campaign(campaign),
                describe_order(campaign),
                name_day(setup, phases[0].start) if phases else "–",
                name_day(setup, min(phases[-1].end, setup.days)) if phases else "–",
                round(doses),
                format_percent(doses / _living(setup)),
            ]
        )
    columns = [_("Name"), _("Order"), _("Doses begin"), _("Doses end"), _("Doses")]
    return Table(_("Vaccination campaigns"), [*columns, _("Share of all people")], rows)


def _living(setup: Setup) -> float:
    people = [setup.system.names.index(name) for name in setup.model.people]
    return float(setup.start[people].sum())
