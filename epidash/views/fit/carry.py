"""A fit as a scenario of its model's tab."""

from typing import Any

from epidash.cases import CaseData
from epidash.i18n import _
from epidash.inference.fitting.observations import model_columns
from epidash.inference.fitting.unknowns import REPORTING, UNDER_REPORTED
from epidash.scenarios.fit import FitScenario
from epidash.scenarios.model import ModelScenario
from epidash.simulation import simulate
from epidash.views.fit.general import GeneralView
from epidash.views.fit.study import StudyView

_FEWEST_DAYS_AHEAD = 28


def what_if(scenario: FitScenario, view: GeneralView | StudyView) -> ModelScenario:
    """The fitted run, with the data to draw it against and the record of the fit."""
    fit, model, cases = view.fit, view.model, view.cases
    date, days = fit.calendar.date, view.days
    observed: dict[str, Any] = {"data": CaseData.from_series(cases), "scales": view.scales()}
    observed["by_study"] = isinstance(view, StudyView)
    is_named_after_file = not cases.source or cases.source.startswith(cases.name)
    record: dict[str, Any] = {
        "file": cases.source or cases.name,
        "region": "" if is_named_after_file else cases.place,
        "model": _(model.label),
        "warnings": view.summary().warnings,
        "assumptions": fit.notes[len(fit.warnings) :],
    }
    parameters = {name: fit.values[name] for name in model.defaults}
    analyses: dict[str, Any] = {}
    if isinstance(view, StudyView):
        record |= {"first_day": 0, "last_day": view.fit.last_day}
    else:
        record |= _general_record(view)
        past = view.fit.past
        days = max(days, past.last_day + _FEWEST_DAYS_AHEAD)
        if past.history(model):
            parameters[str(model.transmission)] = past.best.levels[-1]
            # A report of the one best run would hide how much the fit leaves open.
            analyses["uncertainty"] = {}
        for name in model.capacities:
            if scenario.parameters.get(name) is None:
                del parameters[name]
    return ModelScenario.checked(
        {
            "model": scenario.model,
            "definition": scenario.definition,
            "parameters": parameters,
            "days": days,
            "start_date": date and date.isoformat(),
            "observed": observed | ({} if date else {"first_day": fit.calendar.origin}),
            "fitted": record,
            "analyses": analyses,
        }
    )


def _general_record(view: GeneralView) -> dict[str, Any]:
    fit, model = view.fit, view.model
    past = fit.past
    run = simulate(model, past.best.values, days=past.last_day, interventions=fit.interventions)
    latest = fit.periods[-1].reproduction if fit.periods else None
    counts_cases = any(quantity in UNDER_REPORTED for quantity in fit.curves)
    return {
        "first_day": fit.calendar.day(fit.start),
        "last_day": past.last_day,
        "past": past,
        "reached": {
            name: float(run[name][-1])
            for quantity in fit.curves
            for name in model_columns(model, quantity)
        },
        "reproduction": latest and (latest.estimate, latest.lower, latest.upper),
        "estimated": [name for name in fit.parameters if name not in fit.assumed],
        "series": list(fit.curves),
        "all_reported": counts_cases and fit.fixed.get(REPORTING.name) == 1,
        "none_immune": not run.total(model.with_role("recovered"))[0],
        "warnings": [
            text for text in view.summary().warnings if text not in fit.parameter_warnings
        ],
        "parameter_warnings": fit.parameter_warnings,
    }
