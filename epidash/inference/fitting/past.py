"""A fit as the past of a run that goes on from the end of its data."""

from dataclasses import replace

import numpy as np
from scipy import stats

from epidash.inference.fitting.bands import RECENT_CHANGE_DAYS
from epidash.inference.fitting.covariance import LEVEL, FitCovariance, day_slopes
from epidash.inference.fitting.observations import model_columns
from epidash.inference.fitting.parameter_vector import ParameterVector
from epidash.simulation.past import RECENT_DAYS, FittedValues, Past, TransmissionErrors
from epidash.simulation.schedule import changeable

_MATCHED_AHEAD = 28


def past_of(covariance: FitCovariance, others: list[ParameterVector]) -> Past:
    """`others` are the fits under other assumptions, which have the same days of change."""
    vector = covariance.solution.vector
    past = Past(vector.setup.days, tuple(map(int, vector.changes)), _values(vector))
    if vector.model.transmission not in changeable(vector.model):
        return past
    return replace(past, others=tuple(map(_values, others)), errors=_errors(covariance))


def _values(vector: ParameterVector) -> FittedValues:
    levels = vector.transmissions if vector.model.transmission else ()
    values = {name: float(value) for name, value in vector.declared.items()}
    return FittedValues(values, tuple(map(float, levels)))


def _errors(covariance: FitCovariance) -> TransmissionErrors:
    """The errors that give the fit's own band, on its last day and four weeks later.

    Drawing all of its parameters instead would leave the data far behind: an early period that is
    barely identified lies on a curved ridge, which a covariance cannot describe.
    """
    vector = covariance.solution.vector
    last, name = vector.setup.days, str(vector.model.transmission)
    whole = vector.until(last + _MATCHED_AHEAD)
    if model_columns(vector.model, "new_cases"):
        # Deaths and beds answer too late to tell the last weeks from the coming ones.
        whole = replace(whole, counts=(replace(vector.counts[0], quantity="new_cases"),))
    days, sought = [last, last + _MATCHED_AHEAD], len(covariance.matrix) > len(vector.position)
    slopes = np.zeros((2, len(covariance.matrix)))
    slopes[:, : len(vector.free) + len(vector.changes)] = whole.trend_slopes[days, 0]
    if sought:
        slopes[:, len(vector.position) :] = day_slopes(whole)[days, 0]
    steps = whole.step_slopes([max(last - RECENT_DAYS, 0), last])[days, 0]
    steps *= vector.transmissions[-1] / vector.axes[name].slope(1)
    effects = np.column_stack([steps[:, 0] - steps[:, 1], steps[:, 1]])
    trend = whole.trend[days, :1]
    shares = np.linalg.pinv(np.nan_to_num(effects / trend)) @ np.nan_to_num(slopes / trend)
    matrix = shares @ covariance.matrix @ shares.T
    errors = np.sqrt(np.maximum(np.diag(matrix), 0))
    correlation = np.clip(matrix[0, 1] / errors.prod(), -1, 1) if errors.all() else 0
    widened = np.minimum(errors * covariance.critical / stats.norm.ppf((1 + LEVEL) / 2), 1e6)
    return TransmissionErrors(*map(float, (*widened, correlation, _drift(vector))))


def _drift(vector: ParameterVector) -> float:
    """The daily step of a random walk that moves as much as transmission has lately."""
    since = max(vector.setup.days - RECENT_CHANGE_DAYS, 0)
    jumps = np.diff(np.log(np.maximum(vector.transmissions, 1e-12)))
    recent = jumps[np.array(vector.changes) >= since]
    return float(np.sqrt(np.sum(recent**2) / (vector.setup.days - since)))
