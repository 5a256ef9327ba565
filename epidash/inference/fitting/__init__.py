"""Fitting models to case data."""

from collections.abc import Mapping, Sequence

import pandas as pd

from epidash.cases import CaseSeries
from epidash.dates import When
from epidash.inference.fitting.general import fit_model
from epidash.inference.fitting.observations import fitted_counts
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.result import Fit
from epidash.inference.fitting.study import StudyFit, fit_study, uses_study_method
from epidash.inference.preparation.days import as_cases
from epidash.models.declaration import Model
from epidash.models.registry import get_model
from epidash.progress import Progress, no_progress


def fit(
    cases: CaseSeries | pd.Series,
    model: str | Model,
    *,
    population: float | None = None,
    start: When | None = None,
    end: When | None = None,
    series: Sequence[str] | None = None,
    free: Sequence[str] | None = None,
    parameters: Mapping[str, float] | None = None,
    likelihood: str | None = None,
    weekday: bool | None = None,
    changes: str | Sequence[When] = "auto",
    ahead: int | None = None,
    profile: bool = True,
) -> Fit | StudyFit:
    """Fits a model to case data by maximum likelihood, and projects it.

    The Ternopil study's two models, "sir-linear" and "sir-mass-action", use the study's least
    squares, unless an option that only the general fit has is given, such as `likelihood`.

    Args:
        cases: What `read_cases` returns, or a pandas Series of daily new cases, indexed by date or
            day number. The general fit leaves out last days that look incomplete, with a note.
        model: A built-in model's key, such as "seir", or what `parse_model` returns.
        population: The number of people in the area of the data. By default, that of `cases`.
        start: The first day to fit, as a date or a day number like those of the data.
        end: The last day to fit. Later counts are compared with the projection.
        series: Which of "new_cases", "active", "beds", "icu_beds", "new_admissions", "new_deaths"
            and "new_recovered" to fit. By default the first that data and model share, and with a
            hospital model its beds and admissions as well.
        free: The names of the parameters to estimate, among them perhaps "reporting", the share of
            cases that are reported. By default transmission, recovery and the starting size.
        parameters: Values by name, in the model's units. A value fixes its parameter, unless `free`
            names it; the search then starts from it.
        likelihood: "negative-binomial" (the default), "poisson" or "least-squares".
        weekday: Whether each weekday has its own reporting factor. By default the data decides.
        changes: The days on which transmission changes. "auto" finds them, and `()` allows none.
        ahead: How many days to project beyond the window, from 0 to 1,000. By default 28.
        profile: Whether intervals come from the profile likelihood. False takes them from standard
            errors, which is several times quicker.

    Returns:
        A `Fit` with estimates, 95% intervals, curves and notes, or a `StudyFit`.

    Raises:
        InputError: If an option is unusable, the population is unknown, or the numbers are too
            few or no counts.
    """
    options = FitOptions.of(
        population=population,
        start=start,
        end=end,
        series=series,
        free=free,
        parameters=parameters or {},
        likelihood=likelihood,
        weekday=weekday,
        changes=changes,
        ahead=ahead,
        profile=profile,
    )
    return fit_with(as_cases(cases), get_model(model), options)


def fit_with(
    cases: CaseSeries, model: Model, options: FitOptions, progress: Progress = no_progress
) -> Fit | StudyFit:
    """Like `fit`, for options that are checked already."""
    cases = fitted_counts(cases, options)
    if uses_study_method(model, options):
        return fit_study(cases, model, options)
    return fit_model(cases, model, options, progress)
