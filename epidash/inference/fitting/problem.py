"""From a model, data and options to the parameter vector that a search starts from."""

from dataclasses import dataclass, replace

import numpy as np

from epidash.cases import CaseSeries
from epidash.cases.notes import note
from epidash.dates import WEEK
from epidash.errors import input_error
from epidash.i18n import N_, format_day
from epidash.inference.fitting import unknowns
from epidash.inference.fitting.observations import Observations, has_weekday_pattern, observe
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.parameter_vector import ParameterVector, can_have_weekdays
from epidash.inference.fitting.search import RUN_IN_DAYS, SearchPlan, needs_run_in
from epidash.inference.fitting.window import checked_population, too_few
from epidash.models.declaration import Model
from epidash.simulation.setup import prepare

LONGEST_WINDOW = 7500
_SPARE_COUNTS = 3


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a search needs: the counts, a starting point and a plan."""

    data: Observations
    population: float
    vector: ParameterVector
    plan: SearchPlan


def can_fit(model: Model) -> bool:
    return not model.has_strata


def check_model(model: Model) -> None:
    if not can_fit(model):
        raise input_error(
            "The model {model} cannot be fitted to one series. Districts with commuting have "
            "their own fit: use the Mobility tab.",
            model=model.key,
        )
    if unknowns.REPORTING.name in model.defaults:
        raise input_error(
            "The fit uses the name “reporting” itself. Rename that parameter of the model."
        )


def default_free(model: Model, series: tuple[str, ...]) -> list[str]:
    names = [
        *unknowns.infection_rate(model),
        *unknowns.recovery_rate(model),
        *unknowns.seeds(model)[-1:],
    ]
    return list(dict.fromkeys([*names, *unknowns.linking_parameters(model, series)]))


def build_problem(cases: CaseSeries, model: Model, options: FitOptions) -> Problem:
    check_model(model)
    data = observe(cases, model, options)
    if data.last_day > LONGEST_WINDOW:
        raise input_error("The window is longer than 20 years. Choose a shorter one.")
    total = _people(data, model)
    population = checked_population(options.population or cases.population, total)
    if population < total:
        message = N_("The counts add up to {total}, more than the population. Check both.")
        data = replace(data, notes=(note(message, total=round(total)), *data.notes))
    series = tuple(counts.quantity for counts in data.fitted)
    values = unknowns.starting_values(model, population, options.parameters)
    if options.free is None:
        free = [name for name in default_free(model, series) if name not in options.parameters]
    else:
        free = [unknowns.parameter_of(model, name).name for name in dict.fromkeys(options.free)]
    if not free:
        raise input_error("Every parameter is fixed. Free at least one.")
    moving = {*free, *([model.transmission] if model.transmission else [])}
    vector = ParameterVector(
        setup=prepare(model, days=data.last_day),
        counts=data.fitted,
        people=unknowns.people_per_unit(model, population),
        axes={name: unknowns.axis_of(model, name, values, population) for name in moving},
        values=values,
        free=tuple(free),
    )
    if needs_run_in(vector):
        data = data.with_run_in(RUN_IN_DAYS)
    changes = _given_changes(model, data, options)
    vector = replace(
        vector.until(data.last_day),
        counts=data.fitted,
        changes=changes,
        levels=tuple(values[str(model.transmission)] for day in changes),
        weekdays=_weekdays(data, options.weekday),
    )
    if len(vector.observed) < (needed := len(vector.position) + _SPARE_COUNTS):
        raise too_few(cases, len(vector.observed), needed)
    sturdy = {
        *unknowns.infection_rate(model),
        *unknowns.seeds(model),
        *unknowns.linking_parameters(model, series),
    }
    delicate = tuple(name for name in free if name not in sturdy)
    plan = SearchPlan(
        likelihood=options.likelihood or "negative-binomial",
        finds_changes=options.changes == "auto" and model.transmission is not None,
        delicate=delicate,
        tentative=delicate if options.free is None and len(delicate) < len(free) else (),
    )
    return Problem(data, population, vector, plan)


def _people(data: Observations, model: Model) -> float:
    """The fewest people that could have given these counts."""
    once = [c for c in data.fitted if c.quantity.startswith("new") and not model.is_replenished]
    return float(max([c.values.sum() for c in once] + [c.values.max() for c in data.fitted]))


def _weekdays(data: Observations, wanted: bool | None) -> dict[int, np.ndarray]:
    daily = [place for place, counts in enumerate(data.fitted) if can_have_weekdays(counts)]
    if wanted and not daily:
        raise input_error(
            "A weekday effect needs two weeks of daily new counts. Switch it off for this data."
        )
    if wanted is None:
        daily = [place for place in daily if has_weekday_pattern(data.fitted[place])]
    return {place: np.zeros(WEEK - 1) for place in daily if wanted is not False}


def _given_changes(model: Model, data: Observations, options: FitOptions) -> tuple[int, ...]:
    if options.changes == "auto":
        return ()
    if options.changes and model.transmission is None:
        raise input_error(
            "The model {model} has no transmission that could change. Leave the dates out.",
            model=model.key,
        )
    first = data.first_day
    for when in options.changes:
        if not first < data.calendar.day(when) < data.last_day:
            raise input_error(
                "The change on {day} lies outside the fitted data. "
                "Give a day after {first} and before {last}.",
                day=format_day(when),
                first=format_day(data.calendar.at(first)),
                last=format_day(data.calendar.at(data.last_day)),
            )
    return tuple(sorted({data.calendar.day(when) for when in options.changes}))
