"""A plan's paths, and what they say about the beds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.dates import When
from epidash.errors import input_error, not_among
from epidash.i18n import _, format_day
from epidash.inference.preparation.days import Day
from epidash.planning.assumptions import Assumption
from epidash.planning.inputs import FORECAST_DAYS
from epidash.planning.measures import BEDS, plan_day

QUANTITIES = ("cases", "admissions", "beds", "icu_beds", "deaths")
_END_SHARE = 0.2  # of the paths, at each end of an assumption's range
_DECISIVE_CHANCE = 0.25
_DECISIVE_RATIO = 2.0


@dataclass(frozen=True, eq=False)
class Influence:
    """How much a plan's answer hangs on one assumption.

    Attributes:
        assumption: The assumption, with its range and source.
        peaks: The median of the most beds in use, on the fifth of the paths on which the
            assumption is lowest, and on the fifth on which it is highest.
        chances: The chance that any beds run out on those paths; None without a capacity.
        is_decisive: Whether the chances differ by 25 points, or without them the peaks twofold.
    """

    assumption: Assumption
    peaks: tuple[float, float]
    chances: tuple[float, float] | None

    @property
    def ratio(self) -> float:
        return (max(self.peaks) + 1) / (min(self.peaks) + 1)

    @property
    def gap(self) -> float:
        return abs(self.chances[1] - self.chances[0]) if self.chances else 0.0

    @property
    def is_decisive(self) -> bool:
        return self.gap >= _DECISIVE_CHANCE if self.chances else self.ratio >= _DECISIVE_RATIO


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """What may come after the last report, with some measures or with none. `plan` returns one.

    Attributes:
        samples: For "cases" (as reported), "admissions", "beds" (in use, intensive care included),
            "icu_beds" and "deaths", whole numbers with a row for each day after the last report
            and 2,000 columns, each an equally likely path. Beds are those needed, also beyond the
            capacity.
        capacity: A row for each day, and the columns "beds" and "icu_beds" where they were given.
        last_day: The last day that a report covers.
        forecast_end: The last day on which "nothing changes" is the forecast. Later days are a
            what-if.
        patients: The last known counts of "beds" and "icu_beds" in use, where there are any.
        learnt_from: Which of the outcomes were known, and set the risks.
        warnings: Sentences on why the plan may mislead, which belong beside its answer.
        notes: Sentences on how it was made, and the forecast's.
        unchanged: The same paths if nothing changes. Without measures it is the plan itself.
        assumptions: What was assumed, by how much the answer hangs on it, as `Influence`s.
    """

    samples: Mapping[str, pd.DataFrame]
    capacity: pd.DataFrame
    last_day: Day
    patients: Mapping[str, float]
    learnt_from: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    assumed: tuple[Assumption, ...]
    """The assumptions in no particular order."""
    reference: "Plan | None" = None
    """What `unchanged` gives, if the plan has measures."""

    @property
    def forecast_end(self) -> Day:
        return self.capacity.index[:FORECAST_DAYS][-1]

    @property
    def unchanged(self) -> "Plan":
        return self.reference or self

    @property
    def has_guessed_size(self) -> bool:
        """Whether it runs beyond the forecast, with no population or past season to limit it."""
        is_guess = any(own.key == "reach" and own.origin == "assumed" for own in self.assumed)
        return is_guess and len(self.capacity) > FORECAST_DAYS

    @property
    def supported(self) -> "Plan":
        """The plan up to the forecast's end if it `has_guessed_size`, and otherwise all of it."""
        # Not cached: a plan that held itself would keep its paths until a garbage collection.
        return self._up_to_the_forecast if self.has_guessed_size else self

    @cached_property
    def _up_to_the_forecast(self) -> "Plan":
        reference, days = self.reference and self.reference.supported, slice(FORECAST_DAYS)
        samples: Mapping[str, pd.DataFrame] = {k: own.iloc[days] for k, own in self.samples.items()}
        if reference and self.samples is self.unchanged.samples:
            samples = reference.samples
        return replace(
            self, samples=samples, capacity=self.capacity.iloc[days], reference=reference
        )

    def overflow(self, beds: str | None = None) -> pd.DataFrame:
        """Returns the chance of running out of beds, by week.

        Args:
            beds: "beds" or "icu_beds". By default, running out of either counts.

        Returns:
            A row for each week of the plan under its last day. `in_week` is the chance of too few
            beds on some day of that week, and `by_then` on some day up to its end.

        Raises:
            InputError: If the plan has no capacity for these beds.
        """
        short = self.shortage(beds)
        firsts = np.arange(0, len(short), 7)
        weeks = np.logical_or.reduceat(short.to_numpy(), firsts)
        columns = {"in_week": weeks, "by_then": np.logical_or.accumulate(weeks)}
        index = short.index[(firsts + 6).clip(max=len(short) - 1)]
        return pd.DataFrame({name: flags.mean(axis=1) for name, flags in columns.items()}, index)

    def chance(self, beds: str | None = None, until: When | None = None) -> float:
        """Returns the chance of running out of beds on some day.

        Args:
            beds: As in `overflow`.
            until: The last day that counts; by default the plan's last.

        Returns:
            The share of the paths, from 0 to 1.
        """
        return float(self.shortage(beds).to_numpy()[: self.days_until(until)].any(axis=0).mean())

    def shortage(self, beds: str | None = None) -> pd.DataFrame:
        """Returns when there are too few beds.

        Args:
            beds: As in `overflow`.

        Returns:
            True or False for each day and path.
        """
        kinds = [kind for kind in self.capacity.columns if beds in (None, kind)]
        if beds is not None and beds not in BEDS:
            raise not_among(_("There are no beds “{name}”. Use one of: {choices}."), beds, BEDS)
        if not kinds:
            raise input_error("The chance of running out needs the number of your beds. Enter it.")
        short = [self._paths(kind) > self.capacity[[kind]].to_numpy() for kind in kinds]
        return pd.DataFrame(
            np.any(short, axis=0), self.capacity.index, self.samples["beds"].columns
        )

    def averted(self, quantity: str = "admissions", until: When | None = None) -> pd.Series:
        """Returns for each path how many fewer there are than if nothing changes.

        Args:
            quantity: A key of `samples`. Beds are compared by their peaks, the others by totals.
            until: The last day that counts; by default the plan's last. A measure may only put
                cases off until after it.

        Returns:
            The difference on each path, in people.
        """
        return self.unchanged.outcome(quantity, until) - self.outcome(quantity, until)

    def outcome(self, quantity: str, until: When | None = None) -> pd.Series:
        """Returns for each path the most beds in use, or the total of another quantity.

        Args:
            quantity: A key of `samples`.
            until: The last day that counts; by default the plan's last.

        Returns:
            The people on each path.
        """
        paths = self._paths(quantity)[: self.days_until(until)]
        values = paths.max(axis=0) if quantity in BEDS else paths.sum(axis=0)
        return pd.Series(values, self.samples[quantity].columns, name=quantity)

    def days_until(self, until: When | None) -> int:
        """Returns how many of the plan's days there are up to a day.

        Args:
            until: A day of the plan, or None for its last.

        Returns:
            The days, that one included.
        """
        index = self.capacity.index
        days = len(index) if until is None else plan_day(_("The end"), until, self.last_day) + 1
        if not 1 <= days <= len(index):
            raise input_error(
                "The plan runs from {first} to {last}. Choose a day within it.",
                first=format_day(index[0]),
                last=format_day(index[-1]),
            )
        return days

    def chances_at_ends(
        self, assumption: Assumption, beds: str | None = None
    ) -> tuple[float, float]:
        """Returns how the chance of running out depends on an assumption.

        Args:
            assumption: One of the plan's.
            beds: As in `overflow`.

        Returns:
            The chance on the fifth of the paths where it is lowest, and where it is highest.
        """
        return _shares(self.shortage(beds).any().to_numpy(), *_ends(assumption))

    @cached_property
    def assumptions(self) -> tuple[Influence, ...]:
        peaks, found = self._paths("beds").max(axis=0), []
        short = None if self.capacity.empty else self.shortage().any().to_numpy()
        for assumption in self.assumed:
            low, high = _ends(assumption)
            chances = None if short is None else _shares(short, low, high)
            found.append(
                Influence(assumption, (np.median(peaks[low]), np.median(peaks[high])), chances)
            )
        return tuple(sorted(found, key=lambda item: (not item.is_decisive, -item.ratio)))

    def _paths(self, quantity: str) -> np.ndarray:
        if quantity not in self.samples:
            raise not_among(
                _("A plan has no “{name}”. Use one of: {choices}."), quantity, QUANTITIES
            )
        return self.samples[quantity].to_numpy()


def _ends(assumption: Assumption) -> tuple[np.ndarray, np.ndarray]:
    """The paths on which an assumption is lowest, and highest. A fixed one has all at both ends."""
    order = np.argsort(assumption.values)
    count = round(_END_SHARE * len(order))
    return (order, order) if assumption.low == assumption.high else (order[:count], order[-count:])


def _shares(short: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[float, float]:
    """The share of the `low` paths that run short of beds, and of the `high` ones."""
    return float(short[low].mean()), float(short[high].mean())
