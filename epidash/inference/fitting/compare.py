"""Models side by side: by AIC, and by how well they predict counts that they have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epidash.cases import CaseSeries
from epidash.dates import WEEK
from epidash.errors import InputError
from epidash.i18n import _
from epidash.inference.fitting.general import aic
from epidash.inference.fitting.observations import observe
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.problem import build_problem
from epidash.inference.fitting.search import search
from epidash.inference.fitting.unknowns import REPORTING
from epidash.models.declaration import Model
from epidash.progress import Progress, no_progress

_HELD_OUT_DAYS = 14


@dataclass(frozen=True)
class ModelScore:
    """How one model did, or the `problem` that kept it from being fitted."""

    model: str
    label: str
    aic: float | None = None
    changes: int | None = None
    held_out_error: float | None = None
    """The mean absolute error of the first series' last counts, in a fit without them."""
    problem: str = ""


@dataclass(frozen=True)
class ModelComparison:
    """Several models fitted to the same counts."""

    scores: tuple[ModelScore, ...]
    """A score for each model, the lowest AIC first."""
    held_out_counts: int
    no_change_error: float
    """The error of carrying the last week's average forward, which a useful model should beat."""


def compare_models(
    cases: CaseSeries,
    models: Sequence[Model],
    options: FitOptions,
    progress: Progress = no_progress,
) -> ModelComparison:
    """Fits each model to the whole window, and again without its last counts.

    `options` are for the first model. The others share its data and the values that apply.
    """
    data = observe(cases, models[0], options)
    counts = data.fitted[0]
    recent = int((counts.last > counts.last[-1] - _HELD_OUT_DAYS).sum())
    held = max(min(max(recent, 2), len(counts) // 5), 1)
    seen, unseen = counts[:-held], counts[-held:]
    week = seen[seen.last > seen.last[-1] - WEEK]
    carried = week.values.sum() / week.lengths.sum() * unseen.lengths
    cut = int((seen.first if cases.date_marks == "start" else seen.last)[-1])
    shorter: dict[str, object] = {"end": data.calendar.at(cut)}
    if options.changes != "auto":
        shorter["changes"] = tuple(w for w in options.changes if data.calendar.day(w) < cut)
    scores = []
    for place, model in enumerate(models):
        progress(place / len(models), _("Fitting {model}").format(model=_(model.label)))
        own = options.model_copy(update={"series": tuple(c.quantity for c in data.fitted)})
        own = _carried_over(own, models[0], model) if place else own
        found: dict = {}
        try:
            problem = build_problem(cases, model, own)
            solution = search(problem.vector, problem.plan, no_progress)
            found = {"aic": aic(solution, problem), "changes": len(solution.vector.changes)}
            problem = build_problem(cases, model, own.model_copy(update=shorter))
            ahead = unseen.shifted(problem.data.calendar.day(data.calendar.origin))
            vector = search(problem.vector, problem.plan, no_progress).vector.until(
                int(ahead.last[-1])
            )
            predicted = ahead.totals((vector.trend * vector.weekday_factors)[:, 0])
            found["held_out_error"] = float(np.abs(predicted - ahead.values).mean())
        except InputError as error:
            found["problem"] = str(error)
        scores.append(ModelScore(model.key, _(model.label), **found))
    return ModelComparison(
        tuple(sorted(scores, key=lambda score: np.inf if score.aic is None else score.aic)),
        held,
        float(np.abs(carried - unseen.values).mean()),
    )


def _carried_over(options: FitOptions, first: Model, other: Model) -> FitOptions:
    """A value carries over where both models give the name the same meaning and unit."""
    shared = {(item.name, item.label, item.unit) for item in first.parameters} & {
        (item.name, item.label, item.unit) for item in other.parameters
    }
    names = {REPORTING.name, *(name for name, *rest in shared)} - set(options.free or ())
    parameters = {name: value for name, value in options.parameters.items() if name in names}
    return options.model_copy(update={"free": None, "parameters": parameters})
