"""The part of a run that was fitted to data, which is history and not a measure."""

from dataclasses import dataclass
from itertools import pairwise

from epidash.errors import input_error
from epidash.i18n import _
from epidash.models.declaration import Model
from epidash.simulation.checks import checked_number, checked_parameter
from epidash.simulation.schedule import Span, changeable

RECENT_DAYS = 21
"""The days before the end of the data whose transmission sets how many are infected then."""


@dataclass(frozen=True)
class FittedValues:
    """The model's parameters in one fit, and its transmission in each period."""

    values: dict[str, float]
    levels: tuple[float, ...]


@dataclass(frozen=True)
class TransmissionErrors:
    """How uncertain a fit leaves transmission, in shares of its value.

    Attributes:
        recent: The standard error in the last `RECENT_DAYS` of the data.
        coming: The standard error after the data.
        correlation: That between these two.
        drift: The standard deviation of one day's step in its logarithm, after the data.
    """

    recent: float = 0
    coming: float = 0
    correlation: float = 0
    drift: float = 0


@dataclass(frozen=True)
class Past:
    """What a fit found for the days up to the end of its data.

    Until then transmission follows `best.levels`. The run's own value of that parameter applies
    afterwards, so whatever varies it leaves the past alone.

    Attributes:
        last_day: The last fitted day, as a day of the run.
        changes: The days on which the second and later periods begin.
        best: The fit.
        others: The fits with half and twice the values that the data could not identify.
        errors: The uncertainty of `best`.
    """

    last_day: int
    changes: tuple[int, ...]
    best: FittedValues
    others: tuple[FittedValues, ...] = ()
    errors: TransmissionErrors = TransmissionErrors()

    def history(self, model: Model, fit: FittedValues | None = None) -> tuple[Span, ...]:
        """The transmission in each period of `fit`, by default the best one."""
        name, levels = model.transmission, (fit or self.best).levels
        if name is None or name not in changeable(model) or not levels:
            return ()
        days = [0, *self.changes, self.last_day]
        if len(levels) != len(days) - 1 or days != sorted(days):
            raise input_error("The fit’s periods are damaged. Fit again, or use another copy.")
        return tuple(
            Span("", name, start, end, None, checked_parameter(model.parameter(name), level))
            for (start, end), level in zip(pairwise(days), levels, strict=True)
        )

    def check(self, model: Model) -> None:
        """Raises an `InputError` for what only an edited file can hold."""
        label, errors = _("The fit’s uncertainty"), self.errors
        checked_number(_("The fit’s last day"), self.last_day, (1, 100_000))
        checked_number(label, errors.correlation, (-1, 1))
        for error in (errors.recent, errors.coming, errors.drift):
            checked_number(label, error, (0, 1e6))
        for fit in self.others:
            self.history(model, fit)
