"""The document of a model scenario."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from epidash.dates import date_of
from epidash.errors import InputError
from epidash.figures.captions import as_it_applies
from epidash.figures.chart import Figure
from epidash.figures.flow_diagram import flow_diagram
from epidash.i18n import N_, _, format_number
from epidash.models.declaration import COUNTER_LABELS, ILLUSTRATIVE, Parameter
from epidash.models.notation import equations_text
from epidash.scenarios.analyses import analysis_settings
from epidash.scenarios.fitted import FitRecord
from epidash.scenarios.model import ModelScenario, RunScenario
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.simulation.solvers import solver_of
from epidash.views.analyses import all_analyses
from epidash.views.document import Cell, Document, Section, Summary, Table, daily_table
from epidash.views.model.age_reports import age_reports_section
from epidash.views.model.ages import age_assumptions, age_section, age_sources, groups_of
from epidash.views.model.comparison import comparison_section
from epidash.views.model.comparison_tables import describe_change
from epidash.views.model.equations import equation_notes
from epidash.views.model.fitted import fit_section, fitted_source, name_data
from epidash.views.model.strategies import campaign_table
from epidash.views.model.view import model_view
from epidash.views.wording import model_credit, name_day


def model_document(scenario: ModelScenario) -> Document:
    view = model_view(scenario)
    setup = view.run.setup
    main, *others = (draw() for draw in view.charts())
    results = Section(_("Results"), figures=[main], tables=[_daily_table(view.run)])
    method = _(
        "This is a simulation under the stated assumptions, not a forecast. The model treats "
        "the population as evenly mixed, and the main run leaves chance aside."
    )
    summary, title = view.summary(), _("Simulation: {model}").format(model=_(setup.model.label))
    found = [results, comparison_section(scenario), age_section(view.run, view.drawn.baseline)]
    sources = _data_sources(scenario)
    if record := scenario.fitted:
        found.append(fit_section(setup, record))
    if scenario.ages:
        method = _(
            "This is a simulation under the stated assumptions, not a forecast. Age groups meet as "
            "their contact matrices say, and the main run leaves chance aside."
        )
        found += [_against_reports(view.run, scenario), age_assumptions(setup, scenario.ages)]
        sources += age_sources(setup, scenario.ages)
    sections = list(filter(None, found))
    own = Document(
        summary.title if scenario.observed or record else title,
        summary.qualified_by(sections),
        sections,
        [method],
        sources,
    )
    campaigns = [campaign_table(setup)] if setup.campaigns else []
    return run_document(scenario, setup, own, others, assumed_tables=campaigns)


def _against_reports(run: Run, scenario: ModelScenario) -> Section | None:
    if scenario.age_reports is None:
        return None
    try:
        return age_reports_section(run, scenario.age_reports)
    except InputError as error:
        warning = _left_out(error)
        return Section(_("Reports by age"), [warning], lead=Summary(warnings=[warning]))


def _left_out(error: InputError) -> str:
    return _("A further analysis was left out. {problem}").format(problem=error)


def run_document(
    scenario: RunScenario,
    setup: Setup,
    own: Document,
    further_charts: Sequence[Figure],
    assumptions: Sequence[str] = (),
    assumed_tables: Sequence[Table] = (),
) -> Document:
    """Completes a tab's `own` part with the analyses, assumptions and equations of any run."""
    model = setup.model.unsplit
    notes = equation_notes(has_ages=bool(groups_of(setup)), has_campaigns=bool(setup.campaigns))
    further, seeds, failures = _analyses(scenario)
    record = scenario.fitted if isinstance(scenario, ModelScenario) else None
    equations = Table(
        _("Equations"),
        [_("Each group’s change per day, followed by the definitions it uses")],
        [[line] for line in equations_text(model)],
    )
    method = [*own.method, _("Solver: {solver}.").format(solver=_(solver_of(setup).label))]
    is_one_seed = len(set(seeds.values())) == 1
    if not is_one_seed:
        method += [
            _("Random seed for “{section}”: {seed}.").format(section=title, seed=seed)
            for title, seed in seeds.items()
        ]
    sections = [
        *own.sections,
        *further,
        *([Section(_("Further charts"), figures=further_charts)] if further_charts else []),
        Section(
            _("Assumptions"),
            [_period(setup), *assumptions, *_season(setup)],
            tables=[
                *([_intervention_table(setup)] if setup.schedule.spans else []),
                _parameter_table(setup, record),
                *assumed_tables,
            ],
        ),
        Section(_("The model"), [_(model.summary), *notes], [flow_diagram(model)], [equations]),
    ]
    return Document(
        title=scenario.name.strip() or own.title,
        summary=_with_cautions(own.summary.qualified_by(further), setup, record, failures),
        sections=sections,
        method=method,
        sources=[*model_credit(model), *own.sources],
        seed=next(iter(seeds.values())) if is_one_seed else None,
    )


def _with_cautions(
    summary: Summary, setup: Setup, record: FitRecord | None, failures: list[str]
) -> Summary:
    """What is plain to whoever moved the sliders, but not to a reader of the report."""
    simulated = _("These are simulated results of the model “{model}”, not a forecast.")
    parameters = setup.model.parameters
    untouched = sum(_is_illustrative(setup, record, item) for item in parameters)
    illustrative = _(
        "Parameters with illustrative values, not estimated for any place: {count} of {total}. "
        "See “Assumptions”."
    ).format(count=untouched, total=len(parameters))
    return replace(
        summary,
        findings=[*summary.findings, simulated.format(model=_(setup.model.label))],
        warnings=[*summary.warnings, *failures, *([illustrative] if untouched else [])],
    )


def _analyses(scenario: RunScenario) -> tuple[list[Section], dict[str, int], list[str]]:
    """The sections asked for, the seeds of those that draw at random, and why any failed."""
    sections, seeds, failures = [], {}, []
    for key, analysis in all_analyses().items():
        if key not in scenario.analyses:
            continue
        settings = analysis_settings(key, scenario.analyses[key])
        if not settings.in_report:
            continue
        try:
            section = analysis.section(scenario.setup(), settings)
        except InputError as error:
            # A half-filled panel, perhaps long since closed, should not cost the whole report.
            failures.append(_left_out(error))
            continue
        if section:
            sections.append(section)
            if hasattr(settings, "seed"):
                seeds[section.title] = settings.seed
    return sections, seeds, failures


def _data_sources(scenario: ModelScenario) -> list[str]:
    observed = scenario.observed.data if scenario.observed else None
    names = [observed.source or observed.name] if observed else []
    if scenario.fitted and not observed:
        names.append(name_data(scenario.fitted))
    names += [scenario.age_reports.name] if scenario.ages and scenario.age_reports else []
    credits = [_("Data: {source}").format(source=name) for name in names]
    return [
        *(credits or [_("No case data was used.")]),
        *([_("The run uses a series from an uploaded file.")] if scenario.uploads else []),
    ]


def _period(setup: Setup) -> str:
    return _("The run lasts from {first} to {last}.").format(
        first=name_day(setup, 0), last=name_day(setup, setup.days)
    )


def _parameter_table(setup: Setup, record: FitRecord | None) -> Table:
    rows: list[list[Cell]] = [
        [
            _(as_it_applies(item, setup).label),
            item.symbol,
            None if item.name in setup.unknown_beds else setup.values[item.name],
            _(item.unit),
            _source(setup, record, item),
        ]
        for item in setup.model.parameters
    ]
    return Table(
        _("Parameters"),
        [_("Parameter"), _("Symbol"), _("Value"), _("Unit"), _("Source")],
        rows,
        digits=6,
    )


def _source(setup: Setup, record: FitRecord | None, parameter: Parameter) -> str:
    """Where the value comes from. A study is credited only for its own value."""
    if parameter.name in setup.unknown_beds:
        return _("Not entered")
    return fitted_source(setup, record, parameter.name) or _(_declared_source(setup, parameter))


def _is_illustrative(setup: Setup, record: FitRecord | None, parameter: Parameter) -> bool:
    if parameter.name in setup.unknown_beds or fitted_source(setup, record, parameter.name):
        return False
    return _declared_source(setup, parameter) == ILLUSTRATIVE


def _declared_source(setup: Setup, parameter: Parameter) -> str:
    """The untranslated source that the model or its preset gives for the value."""
    value = setup.values[parameter.name]
    preset = setup.model.preset(setup.preset) if setup.preset else None
    if preset and preset.values.get(parameter.name) == value:
        return preset.source
    return parameter.source if value == parameter.default else N_("Set in this scenario")


def _intervention_table(setup: Setup) -> Table:
    rows: list[list[Cell]] = [
        [
            span.name,
            _(setup.model.parameter(span.parameter).label),
            describe_change(span),
            name_day(setup, span.start),
            name_day(setup, span.end) if math.isfinite(span.end) else _("never"),
        ]
        for span in setup.schedule.spans
    ]
    return Table(
        _("Interventions"), [_("Name"), _("Parameter"), _("Change"), _("Starts"), _("Lifted")], rows
    )


def _season(setup: Setup) -> list[str]:
    season = setup.schedule.season
    if season is None:
        return []
    return [
        _(
            "Transmission follows the seasons, with amplitude {amplitude} and a peak on {day}."
        ).format(amplitude=format_number(season.amplitude), day=name_day(setup, season.peak))
    ]


def _daily_table(run: Run) -> Table:
    setup = run.setup
    totals: dict[str, str] = {
        name: _("{name}, total").format(name=_(label)) for name, label in COUNTER_LABELS.items()
    }
    model = setup.model
    labels = {item.name: f"{_(item.label)} ({item.name})" for item in model.unsplit.compartments}
    frame = pd.DataFrame(
        {name: run[name][:: setup.points_per_day] for name in (*labels, *model.counters)}
    )
    frame = frame.rename(columns=totals | labels)
    if setup.start_date:
        frame.insert(0, _("Date"), [date_of(day, setup.start_date) for day in frame.index])
    return daily_table(_("Day by day"), frame, frame.columns)
