"""What a fit found."""

import datetime as dt
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from epidash.cases.notes import Note
from epidash.inference.fitting.options import Likelihood
from epidash.inference.fitting.window import Calendar
from epidash.simulation.past import Past
from epidash.simulation.schedule import Intervention


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval, all in the unit of what is estimated.

    Attributes:
        estimate: The best value.
        lower: The lower end of the interval.
        upper: The upper end of the interval.
    """

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Period:
    """A stretch of constant transmission.

    Attributes:
        start: Its first day, as a date or a day number like those of the data.
        transmission: The model's transmission parameter during it, in that parameter's unit.
        reproduction: The effective R on its last day, or None if the model has none.
    """

    start: dt.date | int
    transmission: Estimate
    reproduction: Estimate | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A model fitted to counts by maximum likelihood.

    Attributes:
        model: The model's key.
        likelihood: "negative-binomial", "poisson" or "least-squares".
        population: The number of people in the area of the data.
        start: The first fitted day, as a date or a day number like those of the data.
        end: The last fitted day.
        calendar: Its `origin` is day 0 of the model's run, which lies before `start`.
        days: The length of that run in days, to the end of the projection.
        parameters: The estimated parameters by name, in the model's units, with 95% intervals.
        assumed: Those of `parameters` whose range is an assumption, as the data cannot tell them.
        fixed: The values of all other parameters.
        r0: The basic reproduction number of the first period, or None if the model has none.
        periods: The stretches of constant transmission, in order.
        interventions: The changes of transmission in the run's day numbers, for `simulate`.
        curves: A table for each fitted series, with a row per reporting interval, indexed by its
            last day. `days` is the interval's length, `observed` its count and `fitted` whether
            that was used. `trend` is the model's total, with a 95% band from `trend_lower` to
            `trend_upper`. `expected` adds the weekday effect, and 95% of counts should lie between
            `lower` and `upper`. `residual` is in standard deviations.
        step_days: The days that a count usually covers.
        weekday_factors: For each series with a weekday effect, seven factors that average 1. They
            start on Monday, or on day number 0.
        dispersion: For each series, the d in the variance m + d m² of a count with mean m. It is
            empty for least squares.
        log_likelihood: The natural logarithm of the likelihood at the estimate.
        aic: Akaike's information criterion; lower is better on the same counts.
        error: The curve's absolute miss as a share of the counts, in the worst series. It is taken
            by weeks if there are eight or more.
        warnings: Sentences on what is wrong with the fit.
        assumptions: Sentences on what it takes for granted.
        notes: The warnings, the assumptions, and what was left out of the data or repaired.
    """

    model: str
    likelihood: Likelihood
    population: float
    start: dt.date | int
    end: dt.date | int
    calendar: Calendar
    days: int
    parameters: dict[str, Estimate]
    assumed: tuple[str, ...]
    fixed: dict[str, float]
    r0: Estimate | None
    periods: tuple[Period, ...]
    interventions: tuple[Intervention, ...]
    curves: dict[str, pd.DataFrame]
    step_days: int
    weekday_factors: dict[str, list[float]]
    dispersion: dict[str, float]
    log_likelihood: float
    aic: float
    error: float
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    remarks: tuple[Note, ...]
    """What was left out of the data or repaired."""
    parameter_warnings: tuple[str, ...]
    """Those of `warnings` that are about single parameters."""
    past: Past
    """What a run needs to go on from the end of the data."""

    @property
    def values(self) -> dict[str, float]:
        """The value of every parameter, estimated or fixed, `reporting` included."""
        return self.fixed | {name: item.estimate for name, item in self.parameters.items()}

    @property
    def notes(self) -> list[str]:
        """The warnings, the assumptions and the remarks on the data, as sentences."""
        return [*self.warnings, *self.assumptions, *map(str, self.remarks)]

    def to_dict(self) -> dict[str, Any]:
        """Returns the results under the keys that `epidash fit --json` prints."""
        return {
            "model": self.model,
            "method": self.likelihood,
            "series": list(self.curves),
            "population": self.population,
            "from": self.start,
            "to": self.end,
            "day_zero": self.calendar.origin,
            "parameters": {name: asdict(item) for name, item in self.parameters.items()},
            "assumed": self.assumed,
            "fixed": self.fixed,
            "r0": self.r0 and asdict(self.r0),
            "periods": [asdict(period) for period in self.periods],
            "weekday_factors": self.weekday_factors,
            "dispersion": self.dispersion,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "error": self.error,
            "warnings": self.warnings,
            "notes": self.notes[len(self.warnings) :],
        }
