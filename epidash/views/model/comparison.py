"""A model scenario against those that are kept with it."""

from collections.abc import Iterator, Mapping

from epidash.analysis.comparison import ComparedRun, RunComparison, compare
from epidash.errors import InputError
from epidash.figures.comparison import comparison_charts
from epidash.i18n import _, format_fixed, format_percent
from epidash.scenarios.model import ModelScenario
from epidash.scenarios.saved import compared_scenarios
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.views.document import Section
from epidash.views.model.comparison_tables import difference_table, outcome_table, settings_table
from epidash.views.model.fitted import departures, fit_warnings, provenance
from epidash.views.model.strategies import is_strategy, not_over, strategy_section
from epidash.views.model.view import model_view
from epidash.views.wording import format_people


def comparison_section(scenario: ModelScenario) -> Section | None:
    """Compares a scenario with its saved ones.

    A single one is compared with no intervention if it `is_strategy`, and otherwise gives None.
    """
    named = compared_scenarios(scenario)
    setups = {name: item.setup() for name, item in named.items()}
    if len(named) < 2 and not any(map(is_strategy, setups.values())):
        return None
    days = min(setup.days for setup in setups.values())
    runs = {}
    for name, item in named.items():
        try:
            runs[name] = model_view(item.model_copy(update={"days": days})).run
        except InputError as error:
            raise InputError(_about(name, str(error))) from None
    strategies = strategy_section(runs)
    if len(runs) < 2:
        return strategies
    comparison, strategies = compare(runs), strategies or Section("")
    paragraphs = [
        *strategies.lead.findings,
        *(_infections_averted(comparison, member) for member in comparison.members[1:]),
        *_cautions(comparison, setups),
        *_fit_cautions(named, runs),
        *strategies.lead.warnings,
    ]
    tables = [difference_table(comparison), outcome_table(comparison), settings_table(setups)]
    return Section(
        _("Scenarios compared"),
        list(dict.fromkeys(paragraphs)),
        comparison_charts(comparison),
        [*strategies.tables, *tables],
        strategies.lead,
    )


def _about(name: str, text: str) -> str:
    return _("Scenario “{name}”: {text}").format(name=name, text=text)


def _infections_averted(comparison: RunComparison, member: ComparedRun) -> str:
    reference = comparison.members[0]
    averted = comparison.fewer(member)["infections"] or 0.0
    total = reference.counts()["infections"]
    if abs(averted) < 0.5:
        sentence = _("“{name}” has as many infections as “{reference}”.")
    elif comparison.is_per_people and averted > 0:
        sentence = _(
            "“{name}” has {count} fewer infections per 100,000 than “{reference}” ({share})."
        )
    elif comparison.is_per_people:
        sentence = _(
            "“{name}” has {count} more infections per 100,000 than “{reference}” ({share})."
        )
    elif averted > 0:
        sentence = _("“{name}” has {count} fewer infections than “{reference}” ({share}).")
    else:
        sentence = _("“{name}” has {count} more infections than “{reference}” ({share}).")
    share = (
        ("−" if averted > 0 else "+") + format_percent(abs(averted) / total, 2) if total else "–"
    )
    return sentence.format(
        name=member.name, reference=reference.name, count=format_people(abs(averted)), share=share
    )


def _fit_cautions(named: Mapping[str, ModelScenario], runs: Mapping[str, Run]) -> Iterator[str]:
    first, *others = (item.fitted for item in named.values())
    differ = any(record != first for record in others)
    if differ:
        yield _("The scenarios do not rest on the same fit, which may itself cause differences.")
    for name, item in named.items():
        texts = departures(runs[name], item)
        if differ and item.fitted:
            texts += [provenance(runs[name].setup, item.fitted), *fit_warnings(item.fitted)]
        yield from (_about(name, text) for text in texts)


def _cautions(comparison: RunComparison, setups: Mapping[str, Setup]) -> Iterator[str]:
    members = comparison.members
    if len({setup.days for setup in setups.values()}) > 1:
        yield _(
            "The scenarios differ in length, so all are compared up to day {day}, where the "
            "shortest ends."
        ).format(day=format_fixed(members[0].run.setup.days))
    if len({setup.start_date for setup in setups.values()}) > 1:
        yield _("The scenarios start on different dates, so each is counted from its own day 0.")
    if comparison.is_per_people and all(setup.model.counts_people for setup in setups.values()):
        yield _("The populations differ, so all counts are per 100,000 people.")
    if len({(setup.model.key, setup.model.unsplit.flows) for setup in setups.values()}) > 1:
        yield _("The scenarios use different models, which may itself cause the differences.")
    if unfinished := [member.name for member in members if member.is_unfinished]:
        yield not_over(unfinished)
    for member in members:
        yield from (_about(member.name, warning) for warning in member.run.warnings)
