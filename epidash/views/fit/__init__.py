"""What a fit says, for the page, the reports and the command line alike."""

from epidash.cases import CaseSeries
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.result import Fit
from epidash.inference.fitting.study import StudyFit
from epidash.models.declaration import Model
from epidash.scenarios.fit import FitScenario
from epidash.views.fit.carry import what_if as what_if
from epidash.views.fit.general import GeneralView
from epidash.views.fit.study import StudyView

FitView = GeneralView | StudyView


def view_of(fit: Fit | StudyFit, cases: CaseSeries, model: Model, options: FitOptions) -> FitView:
    cases = cases.as_counts(options.population)
    if isinstance(fit, StudyFit):
        return StudyView(fit, cases, model, options)
    return GeneralView(fit, cases, model)


def fit_view(scenario: FitScenario, fit: Fit | StudyFit) -> FitView:
    """Presents the result of `scenario.fit()`, which may have come from a cache."""
    return view_of(fit, scenario.data.to_series(), scenario.declaration(), scenario.options())
