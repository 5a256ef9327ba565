"""From a scenario of any kind to the document that its report is written from."""

from collections.abc import Callable
from typing import Any

from epidash.progress import Progress, no_progress
from epidash.scenarios.base import Scenario
from epidash.scenarios.overview import OverviewScenario
from epidash.scenarios.plan import PlanScenario
from epidash.views.document import Document
from epidash.views.fit.document import fit_document
from epidash.views.forecast.document import forecast_document
from epidash.views.mobility.document import mobility_document
from epidash.views.model.document import model_document
from epidash.views.overview.briefing import briefing
from epidash.views.plan.document import plan_document

_BY_KIND: dict[str, Callable[[Any], Document]] = {
    "fit": fit_document,
    "forecast": forecast_document,
    "mobility": mobility_document,
    "model": model_document,
}


def document_of(scenario: Scenario, progress: Progress = no_progress) -> Document:
    """Computes all the results of a scenario, in the current language."""
    if isinstance(scenario, OverviewScenario):
        return briefing(scenario, progress)
    if isinstance(scenario, PlanScenario):
        return plan_document(scenario, progress)
    return _BY_KIND[scenario.kind](scenario)
