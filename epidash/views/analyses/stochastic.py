"""Runs with chance events, and how often the outbreak dies out."""

from dataclasses import replace
from typing import Any

from epidash.analysis.ensembles import stochastic_runs
from epidash.analysis.ensembles.ranges import FEWEST_RUNS
from epidash.analysis.ensembles.stochastic import StochasticRuns
from epidash.errors import input_error
from epidash.figures.ensembles import EnsembleCharts
from epidash.i18n import _, format_fixed, format_percent
from epidash.progress import Progress
from epidash.scenarios.analyses import StochasticSettings
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve
from epidash.views.analyses import AnalysisView
from epidash.views.analyses.ensemble_summary import (
    EnsembleSummary,
    OutcomeIntervals,
    band_table,
    bands_caution,
    capacity_summary,
)
from epidash.views.document import Headline, Section, Summary
from epidash.views.wording import format_chance, name_day


def stochastic_summary(
    setup: Setup, settings: StochasticSettings, progress: Progress | None = None
) -> EnsembleSummary:
    if setup.past:
        raise input_error(
            "Chance events would replay the fitted past, which is known. For a run that goes on "
            "from a fit, use “Ranges and bands”."
        )
    run = solve(setup)
    runs: Any = settings.runs
    result = stochastic_runs(run, runs=runs, seed=settings.seed, progress=progress)
    caption = _("Runs with chance events: {runs}; seed: {seed}.").format(
        runs=format_fixed(result.runs), seed=result.seed
    )
    # An interval across outbreaks that fizzle and those that do not would describe neither.
    is_split = FEWEST_RUNS <= result.took_off.sum() < result.runs
    outcomes = result.outcomes[result.took_off | (not is_split)].drop(columns="r0", errors="ignore")
    title = _("Intervals over the runs that take off") if is_split else _("Intervals over all runs")
    names = ("peak_beds", "peak_beds_day") if setup.model.beds else ("peak", "peak_day")
    intervals = OutcomeIntervals(setup, outcomes)
    beds = capacity_summary(
        result, _("With chance events, the chance of too few beds is {chance}.")
    )
    headlines = [intervals.headline(name) for name in names]
    if is_split:
        detail = _("{interval}, if it takes off")
        headlines = [replace(h, detail=detail.format(interval=h.detail)) for h in headlines]
    findings = [_extinction(result), *beds.findings]
    if is_split:
        sentence = _("Of the runs that take off, 95% peak between {low} and {high}.")
        findings.append(sentence.format(**intervals.fields(names[1])))
    summary = Summary(
        [_extinction_headline(result), *beds.headlines, *headlines],
        findings,
        [*_undecided(result), *result.warnings],
    )
    limits = _(
        "Only chance varies here: the parameters are taken as known, and all cases as equally "
        "infectious. Where a few people cause most infections, outbreaks die out more often."
    )
    section = Section(
        _("Chance events"),
        [limits, bands_caution()],
        EnsembleCharts(
            result, run, _("Without chance"), caption, _("{subject}, with chance events")
        ).charts()[:2],
        [intervals.table(title), band_table(_("Bands from chance"), result)],
        Summary(findings=findings[:1], warnings=beds.warnings),
    )
    return EnsembleSummary(summary, section)


def _extinction_headline(result: StochasticRuns) -> Headline:
    low, high = (format_percent(end, 2 + (end > 0.9)) for end in result.extinction_interval)
    return Headline(
        "extinction",
        _("Chance of dying out early"),
        format_chance(result.extinction_chance),
        _("95%: {low} to {high}").format(low=low, high=high),
    )


def _extinction(result: StochasticRuns) -> str:
    return _(
        "In {count} of {runs} runs the outbreak dies out before it has caused {size} infections."
    ).format(
        count=format_fixed(result.died_out.sum()),
        runs=format_fixed(result.runs),
        size=format_fixed(result.major_outbreak),
    )


def _undecided(result: StochasticRuns) -> list[str]:
    count = (~result.died_out & ~result.took_off).sum()
    sentence = _(
        "Runs that have neither died out nor taken off by {day}: {count}. Some may yet die out, "
        "so run more days."
    )
    day = name_day(result.setup, result.setup.days)
    return [sentence.format(day=day, count=format_fixed(count))] if count else []


def _section(setup: Setup, settings: StochasticSettings) -> Section:
    return stochastic_summary(setup, settings).as_section()


ANALYSIS = AnalysisView("chance", _section, order=15)
