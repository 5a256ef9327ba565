"""The fit of any declared model by maximum likelihood."""

from itertools import count

import numpy as np

from epidash.cases import CaseSeries
from epidash.dates import WEEK
from epidash.i18n import _
from epidash.inference.fitting import diagnostics
from epidash.inference.fitting.bands import curve_tables
from epidash.inference.fitting.covariance import covariance_of
from epidash.inference.fitting.estimates import estimates_of
from epidash.inference.fitting.noise import CountNoise
from epidash.inference.fitting.observations import Observations
from epidash.inference.fitting.optimise import Solution
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.inference.fitting.past import past_of
from epidash.inference.fitting.problem import Problem, build_problem
from epidash.inference.fitting.profile import linear_interval, profile_interval
from epidash.inference.fitting.result import Fit, Period
from epidash.inference.fitting.search import search
from epidash.models.declaration import Model
from epidash.progress import Progress, no_progress
from epidash.simulation.schedule import Intervention

DAYS_AHEAD = 28


def fit_model(
    cases: CaseSeries, model: Model, options: FitOptions, progress: Progress = no_progress
) -> Fit:
    """Finds the best fit, and then its intervals, bands and warnings."""
    problem = build_problem(cases, model, options)
    data, plan = problem.data, problem.plan
    solution = search(problem.vector, plan, progress)
    vector, message = solution.vector, _("Working out the intervals")
    progress(0.7, message)
    assumed = tuple(name for name in plan.tentative if name not in vector.free)
    covariance = covariance_of(solution, sought_days=plan.finds_changes)
    interval = profile_interval if options.profile else linear_interval
    found = estimates_of(
        covariance, assumed, interval, lambda share: progress(0.8 + share / 6, message)
    )
    ahead = DAYS_AHEAD if options.ahead is None else options.ahead
    curves = curve_tables(problem, covariance, ahead)
    starts = [data.calendar.at(day) for day in (data.first_day, *vector.changes)]
    ranges = {name: found.parameters[name] for name in assumed}
    warnings = tuple(diagnostics.parameter_warnings(vector, found, data.calendar))
    return Fit(
        model=model.key,
        likelihood=plan.likelihood,
        population=problem.population,
        start=starts[0],
        end=data.calendar.at(data.last_day),
        calendar=data.calendar,
        days=data.last_day + ahead,
        parameters=found.parameters,
        assumed=assumed,
        fixed={
            name: value for name, value in vector.values.items() if name not in found.parameters
        },
        r0=found.r0,
        periods=tuple(map(Period, starts, found.levels, found.reproduction)),
        interventions=_interventions(vector),
        curves=curves,
        step_days=data.step,
        weekday_factors=_weekday_factors(vector, data),
        dispersion={
            counts.quantity: noise.dispersion
            for counts, noise in zip(data.fitted, solution.noises, strict=True)
            if isinstance(noise, CountNoise)
        },
        log_likelihood=solution.log_likelihood,
        aic=aic(solution, problem),
        error=max(map(diagnostics.curve_error, curves.values())),
        warnings=(*diagnostics.curve_warnings(covariance, curves, cases), *warnings),
        assumptions=tuple(diagnostics.assumptions_of(vector, ranges)),
        remarks=data.notes,
        parameter_warnings=warnings,
        past=past_of(covariance, found.others),
    )


def aic(solution: Solution, problem: Problem) -> float:
    """Akaike's criterion, counting sought days of change and each series' noise as parameters."""
    vector = solution.vector
    sought = len(vector.changes) if problem.plan.finds_changes else 0
    noises = 0 if solution.likelihood == "poisson" else len(vector.counts)
    return 2 * (len(vector.position) + sought + noises - solution.log_likelihood)


def _interventions(vector: ParameterVector) -> tuple[Intervention, ...]:
    days, name = vector.changes, str(vector.model.transmission)
    return tuple(
        Intervention(_("Change {number}").format(number=number), name, start, end, value=level)
        for number, start, end, level in zip(count(1), days, [*days[1:], None], vector.levels)
    )


def _weekday_factors(vector: ParameterVector, data: Observations) -> dict[str, list[float]]:
    """Each series' seven factors from Monday, or from day number 0 where the data has no dates."""
    origin = data.calendar.origin
    shift = origin if isinstance(origin, int) else origin.weekday()
    return {
        data.fitted[series].quantity: np.roll(vector.weekday_factors[:WEEK, series], shift).tolist()
        for series in vector.weekdays
    }
