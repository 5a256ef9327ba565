"""What a plan assumes: a value for each path, drawn from a range that has a source."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from epidash.errors import input_error, not_among
from epidash.i18n import N_, _
from epidash.inference.forecasting.draws import PATHS, single
from epidash.models.disease_ranges import Range
from epidash.simulation.checks import checked_number

Origin = Literal["assumed", "published", "file", "user"]
Scale = Literal["share", "factor", "days", "cases"]


class AssumptionKind(NamedTuple):
    """An assumption's untranslated texts, what its numbers are, and their limits."""

    label: str
    help: str
    scale: Scale
    limits: Range


ASSUMPTIONS = {
    "share_reported": AssumptionKind(
        N_("Share reported"),
        N_("The share of all infections that become reported cases."),
        "share",
        (1e-6, 1),
    ),
    "immunity": AssumptionKind(
        N_("Immune before this wave"),
        N_("The share of people who could not be infected when the present wave began."),
        "share",
        (0, 0.999),
    ),
    "reach": AssumptionKind(
        N_("Cases within reach"),
        N_("The cases that would be reported if everyone who is susceptible were infected."),
        "cases",
        (1, 1e10),
    ),
    "admission_risk": AssumptionKind(
        N_("Admissions per reported case"),
        N_("Above 100% if more people are admitted than are reported as cases."),
        "share",
        (1e-6, 100),
    ),
    "stay": AssumptionKind(
        N_("Hospital stay"),
        N_("The mean days in hospital, intensive care included."),
        "days",
        (1, 90),
    ),
    "icu_share": AssumptionKind(
        N_("Need for intensive care"),
        N_("The share of those admitted who need intensive care."),
        "share",
        (1e-6, 1),
    ),
    "icu_stay": AssumptionKind(
        N_("Stay in intensive care"), N_("Days in intensive care."), "days", (1, 90)
    ),
    "fatality": AssumptionKind(
        N_("Deaths per admission"),
        N_("All deaths, also those outside hospital, divided by the admissions."),
        "share",
        (1e-6, 10),
    ),
    "rebound": AssumptionKind(
        N_("Return of transmission after the forecast"),
        N_(
            "The forecast expects a rise or fall to slow down. At 0% that lasts; at 100% "
            "transmission then returns to today's, or to that of past seasons if the file has any."
        ),
        "share",
        (0, 1),
    ),
    "drift": AssumptionKind(
        N_("Drift of transmission"),
        N_("The factor by which transmission has changed by itself 12 weeks after the forecast."),
        "factor",
        (0.2, 5),
    ),
    "season": AssumptionKind(
        N_("Seasonal swing"),
        N_("The share by which transmission rises and falls over a year."),
        "share",
        (0, 0.9),
    ),
    "season_peak": AssumptionKind(
        N_("Height of the season"),
        N_("The days from 1 January to when transmission is highest."),
        "days",
        (-366, 366),
    ),
    "waning": AssumptionKind(
        N_("Length of immunity"),
        N_("The mean days for which an infection protects."),
        "days",
        (30, 36_500),
    ),
    "report_delay": AssumptionKind(
        N_("Time from infection to report"),
        N_("The mean days until a measure shows in the reports."),
        "days",
        (1, 60),
    ),
}


@dataclass(frozen=True, eq=False)
class Assumption:
    """One thing that a plan assumes.

    Attributes:
        key: Its name in the argument `assumptions` of `plan`.
        low: The lower end of its range, or of 95% of the paths if it was worked out.
        high: The upper end.
        origin: "assumed" by us, "published", learnt from the "file", or given by the "user".
        source: A sentence that says where the range comes from.
        values: Its value on each path.
    """

    key: str
    low: float
    high: float
    origin: Origin
    source: str
    values: np.ndarray

    @property
    def kind(self) -> AssumptionKind:
        return ASSUMPTIONS[self.key]


def checked_ranges(given: Mapping[str, Any] | None) -> dict[str, Range]:
    """The user's assumptions as ranges. One number stands for both ends."""
    if not isinstance(given, Mapping | None):
        raise input_error("Give each assumption as one number, or as its lowest and highest value.")
    ranges = {}
    for key, value in (given or {}).items():
        if key not in ASSUMPTIONS:
            problem = _("There is no assumption “{name}”. Use one of: {choices}.")
            raise not_among(problem, key, ASSUMPTIONS)
        ends = value if isinstance(value, list | tuple) else (value, value)
        if len(ends) != 2:
            raise input_error(
                "Give each assumption as one number, or as its lowest and highest value."
            )
        name = _(ASSUMPTIONS[key].label)
        low, high = (checked_number(name, end, ASSUMPTIONS[key].limits) for end in ends)
        if low > high:
            raise input_error("The range of “{name}” ends below its start. Swap them.", name=name)
        ranges[key] = (low, high)
    return ranges


class Assumptions:
    """Draws a plan's assumptions and keeps the list of them. The user's own ranges come first.

    Each name has its own random numbers, so changing one assumption moves no other.
    """

    def __init__(self, own: Mapping[str, Range], seed: int) -> None:
        self.own, self._seed = own, seed
        self.made: dict[str, Assumption] = {}

    def random(self, name: str) -> np.random.Generator:
        return np.random.default_rng([self._seed, zlib.crc32(name.encode())])

    def normal(self, name: str, *days: int) -> np.ndarray:
        """Standard normal numbers by path, or by day and path. More days leave the first alone."""
        return self.random(name).standard_normal((*days, PATHS), np.float32)

    def levels(self, name: str) -> np.ndarray:
        """For each path a number between 0 and 1. They are evenly spaced, and shuffled."""
        return (self.random(name).permutation(PATHS) + 0.5) / PATHS

    def between(self, name: str, ends: Range) -> np.ndarray:
        """Values that are spread evenly over a range; by ratios if it lies above 0."""
        (low, high), levels = ends, self.levels(name)
        is_by_ratio = low > 0 and name not in ("immunity", "season_peak", "rebound", "season")
        return single(low * (high / low) ** levels if is_by_ratio else low + (high - low) * levels)

    def draw(self, key: str, ends: Range, origin: Origin = "assumed", source: str = "") -> Any:
        """The values of an assumption, from the user's range or else from this one."""
        if key in self.own:
            ends, origin, source = self.own[key], "user", _("Your own entry.")
        values = self.between(key, ends)
        source = source or _("Our own wide assumption.")
        self.made[key] = Assumption(key, *ends, origin, source, values)
        return values

    def derive(self, key: str, values: np.ndarray, origin: Origin, source: str) -> np.ndarray:
        """Values that were worked out for an assumption, unless the user has a range for it."""
        if key in self.own:
            return self.draw(key, self.own[key])
        low, high = np.quantile(values, [0.025, 0.975]).tolist()
        self.made[key] = Assumption(key, low, high, origin, source, single(values))
        return self.made[key].values

    def revise(self, key: str, values: np.ndarray) -> None:
        """Lists the values that the reports left of an assumption, also of the user's own."""
        made = self.made[key]
        if not np.allclose(values, made.values, rtol=1e-3, atol=1e-6):
            low, high = np.quantile(values, [0.025, 0.975]).tolist()
            self.made[key] = Assumption(key, low, high, made.origin, made.source, single(values))
