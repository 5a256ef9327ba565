"""What a plan starts from, checked: the series, its disease and what the user knows besides."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from epidash.cases.diseases import disease_name
from epidash.errors import input_error
from epidash.i18n import _, format_day
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.series import PreparedSeries
from epidash.models.disease_ranges import DiseaseRanges, Range, ranges_of
from epidash.models.diseases import DISEASES, SerialInterval, choose_interval
from epidash.simulation.checks import checked_count

FORECAST_DAYS = 28
MOST_DAYS = 365
DEFAULT_DAYS = 182
DEFAULT_COUNTRY = "DEU"
_STALE_DAYS = 14
_FEW_CASES = 20
_RISE = 1.15  # from one week to the next


@dataclass(frozen=True, kw_only=True)
class EarlierCount:
    """The patients that the user counted `days_ago`, back from the last report."""

    days_ago: int
    patients: float | None = None
    icu_patients: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanInputs:
    """All that a plan needs before any measure or capacity. An `InputError` refuses the unfit.

    Attributes:
        prepared: The series, with its disease and its population if that is known.
        own_interval: The user's serial interval in place of the disease's.
        patients: Those in hospital on the last day, intensive care included.
        icu_patients: Those in intensive care on that day.
        earlier_count: Stands in for these two, unless the file has a newer count.
        assumptions: The user's own ranges.
        by_age: The series' cases by age band: a row per day or week, and a column per band.
        country: Whose ages and contacts are used.
    """

    prepared: PreparedSeries
    own_interval: SerialInterval | None = None
    patients: float | None = None
    icu_patients: float | None = None
    earlier_count: EarlierCount | None = None
    assumptions: Mapping[str, Range] = field(default_factory=dict)
    by_age: pd.DataFrame | None = None
    country: str = DEFAULT_COUNTRY
    seed: int = 0

    def __post_init__(self) -> None:
        cases = self.prepared.cases
        if cases.is_rate:
            raise input_error(
                "A plan counts people, and this series is a rate: {quantity}. Give the population.",
                quantity=cases.quantity,
            )
        is_new = cases.measure in ("cases", "consultations", "admissions")
        if not cases.is_count or not is_new or cases.intensive_care or cases.main != "new_cases":
            raise input_error(
                "A plan needs counts of new cases or of hospital admissions, and this series has "
                "{quantity}. Choose another column, or use the forecast.",
                quantity=cases.quantity,
            )
        self._check_disease()
        if self.by_age is not None:
            dated = isinstance(getattr(self.by_age, "index", None), pd.DatetimeIndex)
            if not isinstance(self.by_age, pd.DataFrame) or dated != cases.dated:
                raise input_error(
                    "Give the cases by age as a table with a column per age band, and with dates "
                    "or day numbers as the series has them."
                )
        if self.patients is not None and (self.icu_patients or 0) > self.patients:
            raise input_error(
                "There are more patients in intensive care than in hospital. Count them in both."
            )

    def _check_disease(self) -> None:
        disease, known = self.disease, DISEASES.get(self.disease)
        if disease == "dengue" or (known and known.is_food_borne):
            raise input_error(
                "{disease} is not mainly passed from person to person, so a plan of contacts "
                "makes no sense for it. Use the forecast and the alarms.",
                disease=disease_name(disease),
            )
        if not (self.own_interval or (known and known.interval)):
            usable = [key for key, item in DISEASES.items() if item.interval and key != "dengue"]
            raise input_error(
                "A plan needs one disease whose serial interval is known. Give a serial interval, "
                "or choose one of: {choices}.",
                choices=", ".join(map(disease_name, usable)),
            )

    @property
    def disease(self) -> str:
        return self.prepared.cases.disease or ""

    @property
    def population(self) -> float | None:
        return self.prepared.cases.population

    @property
    def last_day(self) -> Day:
        """The last day that a report covers. The plan begins on the next."""
        return self.prepared.daily.index[-1]

    @property
    def follows_admissions(self) -> bool:
        """Whether the reported series is itself one of admissions."""
        return self.prepared.cases.measure == "admissions"

    @cached_property
    def interval(self) -> SerialInterval:
        return self.own_interval or choose_interval(self.disease, None, None)

    @cached_property
    def ranges(self) -> DiseaseRanges:
        day = self.last_day
        return ranges_of(self.disease, day.year if isinstance(day, pd.Timestamp) else None)

    def warnings(self) -> Iterator[str]:
        """What makes a plan of this series doubtful, whatever its results."""
        if not self.ranges.is_well_mixed:
            yield _(
                "The plan lets the disease spread through the whole population, with very wide "
                "assumptions. If it stays within families or small groups, the later weeks are "
                "far too high."
            )
        daily = self.prepared.nowcasted.settled
        if daily.iloc[-7:].sum() > _RISE * daily.iloc[-14:-7].sum() + _FEW_CASES:
            yield _(
                "The numbers are rising, and the forecast expects that to slow down, as it mostly "
                "has. If nobody changes their ways, the upper part of the range is more likely."
            )
        if daily.iloc[-FORECAST_DAYS:].sum() < _FEW_CASES:
            yield _(
                "With so few recent cases, chance and imported cases decide what comes. The plan "
                "can say little about when a wave begins."
            )
        if self.prepared.cases.measure == "consultations":
            yield _("Consultations were taken for cases, though some have other causes.")


def stale_warning(last_day: Day, today: dt.date) -> list[str]:
    """Says so if the last report is too old to plan from."""
    if not isinstance(last_day, pd.Timestamp) or (today - last_day.date()).days <= _STALE_DAYS:
        return []
    text = _(
        "The last report is of {date}. The plan starts there and knows nothing of the time since: "
        "use a newer file for a decision today."
    )
    return [text.format(date=format_day(last_day))]


def checked_patients(patients: Any, icu_patients: Any) -> dict[str, Any]:
    """The fields `patients` and `icu_patients` of `PlanInputs`, from what the user typed."""
    typed = {
        "patients": (_("Patients in hospital today"), patients),
        "icu_patients": (_("Patients in intensive care today"), icu_patients),
    }
    return {
        key: None if count is None else checked_count(name, count, (0, 1e8))
        for key, (name, count) in typed.items()
    }
