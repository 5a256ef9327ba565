"""Bands and intervals from ranges of parameters, and which range matters."""

from typing import Any

import pandas as pd

from epidash.analysis.ensembles import sobol_indices, uncertainty
from epidash.analysis.ensembles.fitted import has_fit_errors
from epidash.analysis.ensembles.ranges import UncertaintyRuns
from epidash.errors import input_error
from epidash.figures.captions import name_parameter
from epidash.figures.chart import Figure
from epidash.figures.ensembles import EnsembleCharts, sobol_chart
from epidash.figures.sensitivity import parameter_names
from epidash.i18n import _, format_fixed, format_number, format_percent
from epidash.progress import Progress, no_progress
from epidash.scenarios.analyses import UncertaintySettings
from epidash.simulation.ensemble.ranges import SHAPES
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solve
from epidash.views.analyses import AnalysisView
from epidash.views.analyses.ensemble_summary import (
    OUTCOME_LABELS,
    EnsembleSummary,
    OutcomeIntervals,
    band_table,
    bands_caution,
    capacity_summary,
)
from epidash.views.analyses.fitted import fit_uncertainty, varied_past
from epidash.views.document import Cell, Headline, Range, Section, Summary, Table

_RANKED = ("peak_beds", "days_over_capacity", "peak", "deaths", "infections", "peak_day")
"""The outcomes whose Sobol indices are shown, the most telling first."""


def uncertainty_summary(
    setup: Setup, settings: UncertaintySettings, progress: Progress = no_progress
) -> EnsembleSummary | None:
    if not (settings.ranges or has_fit_errors(setup)):
        return None
    ranges = {item.parameter: (item.low, item.high, item.shape) for item in settings.ranges}
    if len(ranges) < len(settings.ranges):
        raise input_error("A parameter has two ranges. Remove one of them.")
    run, seed = solve(setup), settings.seed
    runs: Any = settings.runs
    part = 1 / (len(ranges) + 3) if len(ranges) > 1 else 1
    result = uncertainty(
        run, ranges, runs=runs, seed=seed, progress=lambda share: progress(share * part)
    )
    of_fit = [_("the uncertainty of the fit")] * has_fit_errors(setup)
    caption = _("Ranges: {ranges}. Runs: {runs}; seed: {seed}.").format(
        ranges="; ".join(filter(None, [*of_fit, _listed(result)])),
        runs=format_fixed(result.runs),
        seed=seed,
    )
    title = _("{subject}, over the ranges")
    figures = EnsembleCharts(result, run, _("With the set values"), caption, title).charts()
    intervals = OutcomeIntervals(setup, result.outcomes)
    tables = [intervals.table(_("Intervals over the ranges")), *[_ranges(result)] * bool(ranges)]
    shortage = _("Over the ranges in “Uncertainty”, the chance of too few beds is {chance}.")
    beds, (headlines, peak) = capacity_summary(result, shortage), _main_outcomes(intervals)
    findings = [*beds.findings, peak]
    if len(ranges) > 1:
        indices = sobol_indices(
            run,
            ranges,
            runs=runs,
            seed=seed,
            progress=lambda done: progress(part + done * (1 - part)),
        )
        for sentence, figure in _what_matters(result, indices):
            findings.append(sentence)
            figures.insert(1, figure)
            tables.append(_sobol_table(result, indices))
    limits = _(
        "These intervals hold only if the model and the ranges are right. Each parameter is drawn "
        "independently of the others, and chance events are left out."
    )
    if of_fit and len(ranges) > 1:
        limits += " " + _("Which range matters is judged without the uncertainty of the fit.")
    tables.append(band_table(_("Bands over the ranges"), result))
    findings += fit_uncertainty(setup, ranges)
    opening = Summary(findings=[peak], warnings=beds.warnings)
    summary = Summary(
        [*beds.headlines, *headlines], findings, [*result.warnings, *varied_past(setup, ranges)]
    )
    section = Section(_("Uncertainty"), [limits, bands_caution()], figures, tables, opening)
    return EnsembleSummary(summary, section)


def _main_outcomes(intervals: OutcomeIntervals) -> tuple[list[Headline], str]:
    """The headlines, and a sentence on the size of the peak."""
    if intervals.setup.model.beds:
        names = ["r0", "peak_beds", "admissions", "deaths"]
        sentence = _(
            "Over the given ranges the beds in use peak at about {median}; 95% of runs peak "
            "between {low} and {high}."
        )
    else:
        names = ["r0", "peak", "peak_day", "infections", "deaths"]
        sentence = _(
            "Over the given ranges the number infectious peaks at about {median}; 95% of runs "
            "peak between {low} and {high}."
        )
    headlines = [intervals.headline(name) for name in names if name in intervals.outcomes]
    return headlines, sentence.format(**intervals.fields(names[1]))


def _listed(result: UncertaintyRuns) -> str:
    return "; ".join(
        _("{name} from {low} to {high}").format(
            name=name_parameter(result.setup.model, item.name),
            low=format_number(item.low, 4),
            high=format_number(item.high, 4),
        )
        for item in result.ranges
    )


def _ranges(result: UncertaintyRuns) -> Table:
    model, labels = result.setup.model, parameter_names(result.setup.model)
    rows: list[list[Cell]] = [
        [
            labels[r.name],
            Range(None, r.low, r.high),
            _(model.parameter(r.name).unit),
            _(SHAPES[r.shape]),
        ]
        for r in result.ranges
    ]
    columns = [_("Parameter"), _("Range"), _("Unit"), _("Within the range")]
    return Table(_("Ranges"), columns, rows, digits=6)


def _what_matters(result: UncertaintyRuns, indices: pd.DataFrame) -> list[tuple[str, Figure]]:
    """A sentence and a chart on which range matters, for the first outcome that varies at all."""
    varying = indices.index.get_level_values("outcome")
    if (outcome := next((name for name in _RANKED if name in varying), None)) is None:
        return []
    own = pd.DataFrame(indices.xs(outcome)).sort_values("total", ascending=False)
    first, second = own.iloc[0], own.iloc[1]
    if first["total"] - first["total_margin"] > second["total"] + second["total_margin"]:
        sentence = _(
            "For “{result}”, the range of “{first}” matters most: it has a part in about {share} "
            "of the variance. Knowing it better would help most."
        )
    else:
        sentence = _(
            "For “{result}”, the ranges of “{first}” and “{second}” matter most; these runs "
            "cannot tell which matters more."
        )
    labels, label = parameter_names(result.setup.model), _(OUTCOME_LABELS[outcome])
    sentence = sentence.format(
        result=label,
        first=labels[own.index[0]],
        second=labels[own.index[1]],
        share=format_percent(min(first["total"], 1), 2),
    )
    title = _("Which range matters: {result}").format(result=label)
    caption = _("Sobol indices for {model}. Ranges: {ranges}. Seed: {seed}.").format(
        model=_(result.setup.model.label), ranges=_listed(result), seed=result.seed
    )
    return [(sentence, sobol_chart(result.setup, own, title, caption))]


def _sobol_table(result: UncertaintyRuns, indices: pd.DataFrame) -> Table:
    labels = parameter_names(result.setup.model)
    full: list[list[Any]] = [
        [_(OUTCOME_LABELS[outcome]), labels[name], *(round(100 * share) for share in shares)]
        for (outcome, name), shares in zip(indices.index, indices.to_numpy().tolist(), strict=True)
        if outcome in _RANKED and max(shares) >= 0.005
    ]
    title = _("Sobol indices: share of the variance, in % with 95% intervals (zeros left out)")
    names, alone, total = [_("Result"), _("Parameter")], _("Alone"), _("With its interplay")
    rows = [[*row[:2], _around(*row[2:4]), _around(*row[4:])] for row in full]
    in_full = Table(title, [*names, alone, _("± (95%)"), total, _("± (95%)")], full)
    return Table(title, [*names, alone, total], rows, in_full=in_full)


def _around(share: int, margin: int) -> Range:
    return Range(share, share - margin, share + margin)


def uncertainty_section(setup: Setup, settings: UncertaintySettings) -> Section | None:
    findings = uncertainty_summary(setup, settings)
    return findings.as_section() if findings else None


ANALYSIS = AnalysisView("uncertainty", uncertainty_section, order=10)
