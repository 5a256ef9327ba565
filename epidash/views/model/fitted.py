"""What a run that goes on from a fit says of its origin, and of what it takes for granted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from epidash.analysis.ensembles.fitted import has_fit_errors
from epidash.analysis.reproduction import effective_reproduction_number
from epidash.figures.captions import name_campaign
from epidash.i18n import _, format_fixed, format_number
from epidash.scenarios.fitted import FitRecord
from epidash.scenarios.model import ModelScenario
from epidash.simulation.run import Run
from epidash.simulation.setup import Setup
from epidash.views.document import Cell, Headline, Section, Summary, Table
from epidash.views.wording import format_people, name_day, rewrites_past

_NEAR_THE_FIT = 0.02
_HOSPITAL_SERIES = {"beds", "new_admissions"}


def with_fit(summary: Summary, run: Run, scenario: ModelScenario) -> Summary:
    """The run's summary with today's R, the fit's origin and warnings, and the user's own."""
    setup, record = run.setup, scenario.fitted
    own = departures(run, scenario)
    if record is None:
        return replace(summary, warnings=[*own, *summary.warnings])
    headlines, findings = list(summary.headlines), list(summary.findings)
    if setup.past:
        # Both describe a population in which nobody has been infected yet.
        headlines = [item for item in headlines if item.key not in ("r0", "herd-immunity")]
        headlines[:0] = _reproduction(run, record)
    if setup.unknown_beds:
        findings.insert(0, _no_beds(setup))
    if has_fit_errors(setup):
        findings.append(_("This is one of many courses that the fit allows; see “Uncertainty”."))
    warnings = [
        *fit_warnings(record),
        *own,
        *_long_run(run, record),
        *summary.warnings,
    ]
    return Summary(headlines, [*findings, provenance(setup, record)], warnings, summary.title)


def fit_warnings(record: FitRecord) -> list[str]:
    """The fit's warnings in one paragraph. Those on single parameters are only counted."""
    count = len(record.parameter_warnings)
    further = _("Warnings on its parameters: {count}; see “The fit”.").format(count=count)
    text = " ".join([*record.warnings, *[further] * bool(count)])
    return [_("From the fit: {warnings}").format(warnings=text)] if text else []


def provenance(setup: Setup, record: FitRecord) -> str:
    return _("“{model}” was fitted to {data}, from {first} to {last}.").format(
        model=record.model,
        data=name_data(record),
        first=name_day(setup, record.first_day),
        last=name_day(setup, record.last_day),
    )


def name_data(record: FitRecord) -> str:
    if record.region and record.file:
        return f"{record.region} ({record.file})"
    return record.region or record.file or _("the sender’s data")


def departures(run: Run, scenario: ModelScenario) -> list[str]:
    """Warnings on the user's inputs, where these change the time that the data covers."""
    measures = list(_measures_in_the_past(run.setup, scenario))
    return measures or list(_departure(run, scenario.fitted) if scenario.fitted else ())


def _leaves_fit(run: Run, record: FitRecord) -> bool:
    """Whether the run's past is no longer the one that was fitted."""
    if not record.reached or record.last_day > run.setup.days:
        return False
    if not record.reached.keys() <= {*run.setup.system.names, *run.setup.model.sums}:
        return True
    row = record.last_day * run.setup.points_per_day
    reached = [run[name][row] for name in record.reached]
    return not np.allclose(reached, list(record.reached.values()), rtol=_NEAR_THE_FIT, atol=1e-9)


def _departure(run: Run, record: FitRecord) -> Iterator[str]:
    if _leaves_fit(run, record):
        yield _(
            "These settings also change the time before {day}, so the run no longer follows the "
            "data. Change a value from a later day on with an intervention, or fix it on the "
            "Fitting tab and fit again."
        ).format(day=name_day(run.setup, record.last_day))


def _measures_in_the_past(setup: Setup, scenario: ModelScenario) -> Iterator[str]:
    # A file without a record holds the fit's changes as interventions that set the transmission.
    starts = [
        (span.start, span.name)
        for span in setup.schedule.spans
        if scenario.fitted or span.value is None or span.parameter != setup.model.transmission
    ]
    starts += [(cast(float, item.start), name_campaign(item)) for item in setup.campaigns]
    last = scenario.last_data_day() if starts else None
    if last is not None and (names := [name for start, name in starts if start < last]):
        yield rewrites_past(dict.fromkeys(names), setup, last)


def _reproduction(run: Run, record: FitRecord) -> Iterator[Headline]:
    setup, course = run.setup, effective_reproduction_number(run)
    if course is None:
        return
    day = min(record.last_day, setup.days)
    value, detail = course[day * setup.points_per_day], _("cases from one case")
    if record.reproduction and day == record.last_day:
        fitted, lower, upper = (format_fixed(end, 2) for end in record.reproduction)
        is_as_fitted = abs(value - record.reproduction[0]) < 0.005
        detail = _("95%: {lower} to {upper}") if is_as_fitted else _("as set; the fit has {value}")
        detail = detail.format(lower=lower, upper=upper, value=fitted)
    label = _("The model's R on {date}").format(date=name_day(setup, day))
    yield Headline("r", label, format_fixed(value, 2), detail)


def _no_beds(setup: Setup) -> str:
    names = ", ".join(f"“{_(setup.model.parameter(name).label)}”" for name in setup.unknown_beds)
    return _("Enter {names} to see whether the beds suffice: none are assumed.").format(names=names)


def _long_run(run: Run, record: FitRecord) -> Iterator[str]:
    """Says what ends the wave in such a run, and why its beds need not be the region's."""
    setup, model = run.setup, run.setup.model
    sentences = []
    if record.all_reported and record.none_immune:
        sentences.append(_("The fit takes every case as reported and nobody as immune."))
    elif record.all_reported:
        sentences.append(_("The fit takes every case as reported."))
    elif record.none_immune:
        sentences.append(_("The fit takes nobody as immune."))
    if sentences:
        sentences.append(
            _(
                "So an unchecked wave grows here until much of the population has been infected; "
                "real ones mostly turn far sooner and lower."
            )
        )
    if sentences and setup.today and "infections" in model.counters and model.counts_people:
        so_far, total = run["infections"][[setup.today * setup.points_per_day, -1]]
        text = _("This run goes from {so_far} infections so far to {total}.")
        sentences.append(text.format(so_far=format_people(so_far), total=format_people(total)))
    if setup.past and model.beds and not _HOSPITAL_SERIES & set(record.series):
        sentences.append(_("The beds in use are not fitted to any hospital data."))
    if sentences:
        yield " ".join([*sentences, _("To plan beyond a few weeks, use the Plan tab.")])


def fitted_source(setup: Setup, record: FitRecord | None, name: str) -> str | None:
    """Where a value comes from, if that is the fit; a default that it kept is not."""
    if record is None or record.past is None or name in setup.model.capacities:
        return None
    best, parameter = record.past.best, setup.model.parameter(name)
    if name == setup.model.transmission and setup.schedule.history:
        return _("Fitted: the latest period") if setup.values[name] == best.levels[-1] else None
    if setup.values[name] != best.values.get(name):
        return None
    if name in record.estimated:
        return _("Fitted")
    return None if setup.values[name] == parameter.default else _("Fixed in the fit")


def fit_section(setup: Setup, record: FitRecord) -> Section:
    """All that the scenario keeps of its fit."""
    paragraphs, tables = [provenance(setup, record)], []
    if history := setup.schedule.history:
        label = _(setup.model.parameter(history[0].parameter).label)
        paragraphs.append(
            _(
                "Up to {day}, “{name}” is as fitted, with or without interventions. The value that "
                "is set applies after that day. Peaks and shortages count from then on, and totals "
                "from day 0."
            ).format(day=name_day(setup, record.last_day), name=label)
        )
        rows: list[list[Cell]] = [
            [name_day(setup, span.start), name_day(setup, span.end), format_number(span.value)]
            for span in history
        ]
        columns = [_("From"), _("Until"), label]
        tables.append(Table(_("The fitted history"), columns, rows, right=(False, False, True)))
    paragraphs += [*record.warnings, *record.parameter_warnings]
    if record.assumptions:
        assumed: list[list[Cell]] = [[text] for text in record.assumptions]
        tables.append(Table(_("What this fit rests on"), [_("Assumptions")], assumed))
    return Section(_("The fit"), paragraphs, tables=tables)
