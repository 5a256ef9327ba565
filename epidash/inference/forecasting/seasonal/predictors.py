"""What the regressions know of a series in a week, in units that are the same for every series."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epidash.dates import YEAR
from epidash.inference.forecasting.seasonal.weeks import (
    WeeklySeries,
    fading_mean,
    mean_of_known,
    or_zero,
    shifted,
)

HORIZONS = (1, 2, 3, 4, 6, 8)
"""The weeks ahead that have a regression each."""
_CHRISTMAS, _NEW_YEAR = 360, 367  # days of the year amid the weeks that these holidays upset
_NOISE_MEMORY = 0.95
_RECORD_MEMORY = 0.99

Terms = dict[str, np.ndarray]
"""Predictors by name. Each is weeks x series, or can be broadcast to that."""


@dataclass(frozen=True, eq=False)
class RegionalMeans:
    """What the regions of a table have in common. The last axis runs over weeks."""

    trust: np.ndarray  # from 0 for a single region towards 1 for many
    movement: np.ndarray  # as `WeeklySeries.movement`
    seasons: np.ndarray  # horizons x 2 x weeks, as `_season`

    @classmethod
    def of(cls, table: WeeklySeries) -> "RegionalMeans":
        known = ~np.isnan(table.values)
        regions = known.sum(axis=1)
        seasons = [(_season(table, weeks, slice(None)) * known).sum(axis=-1) for weeks in HORIZONS]
        return cls(
            (regions - 1).clip(0) / (regions + 2),
            or_zero(mean_of_known(table.movement, -1)),
            np.array(seasons) / regions.clip(1),
        )

    def at(self, rows: np.ndarray) -> "RegionalMeans":
        """The means of these weeks. Those outside the table get no trust."""
        inside = rows.clip(0, self.trust.size - 1)
        trust = np.where(rows == inside, self.trust[inside], 0)
        return RegionalMeans(trust, self.movement[:, inside], self.seasons[..., inside])


@dataclass(frozen=True, eq=False)
class Predictors:
    """The predictors of the change, and of the error's size, in the `rows` of `series`."""

    series: WeeklySeries
    regions: RegionalMeans  # for the same rows
    comparable: np.ndarray  # the series' `movement` in the regions' weeks, as reported like theirs
    rows: slice

    def of_change(self, weeks: int) -> dict[str, Terms]:
        """The predictors of the change over so many weeks, by group."""
        return {
            "trend": self._trend,
            "level": self._level,
            "seasons": self._seasons(weeks),
            "holidays": self._holidays(weeks),
            "calendar": self._calendar(weeks),
        }

    def of_error(self, weeks: int) -> dict[str, Terms]:
        """The predictors of the logarithm of that forecast's absolute error, by group."""
        calendar, middle = self._calendar(weeks), (_CHRISTMAS + _NEW_YEAR) // 2
        year_end = self._holiday(middle, weeks) + self._holiday(middle, 0)
        northern = {"winter": calendar["winter"], "spring": calendar["spring"], "end": year_end}
        return {"roughness": self._roughness, "calendar": northern}

    def stacked(self, groups: dict[str, Terms]) -> np.ndarray:
        """The predictors as one array: predictors x weeks x series."""
        terms = [term for group in groups.values() for term in group.values()]
        array = np.empty((len(terms), *self._height.shape))
        for place, term in zip(array, terms, strict=True):
            place[:] = term
        return array

    def _in_range(self, values: np.ndarray) -> np.ndarray:
        return or_zero(values[self.rows] / self.series.range[self.rows])

    def _usual_size(self, changes: np.ndarray, start: float, memory: float) -> np.ndarray:
        weight = 2 if memory == _NOISE_MEMORY else 0.5
        return self._in_range(fading_mean(abs(changes), memory, start * self.series.range, weight))

    def _above_recent(self, memory: float) -> np.ndarray:
        root = self.series.root
        return self._in_range(root - fading_mean(root, memory)).clip(-3, 3)

    @cached_property
    def _changes(self) -> np.ndarray:
        return or_zero(self.series.movement[:4, self.rows])

    @cached_property
    def _height(self) -> np.ndarray:
        return or_zero(self.series.movement[4, self.rows])

    @cached_property
    def _regional(self) -> np.ndarray:
        """By how much the regions' mean movement exceeds the series' own."""
        gap = self.regions.movement[..., None] - self.comparable
        return self.regions.trust[:, None] * or_zero(gap)

    @cached_property
    def _growth(self) -> np.ndarray:
        last, before = self._changes[:2] + self._regional[:2]
        return (2 * last + before) / 3

    @cached_property
    def _bends(self) -> np.ndarray:
        return self.series.change - shifted(self.series.change, 1)

    @cached_property
    def _sizes(self) -> tuple[np.ndarray, np.ndarray]:
        """The usual size of a bend, and of the change over three weeks."""
        swings = self.series.root - shifted(self.series.root, 3)
        return (
            self._usual_size(self._bends, 0.4, _NOISE_MEMORY),
            self._usual_size(swings, 0.6, _NOISE_MEMORY),
        )

    @cached_property
    def _noise(self) -> np.ndarray:
        """Below 0 for a series that moves in smooth waves, above 0 for one that zigzags."""
        bends, swings = self._sizes
        return np.log((bends + 1e-9) / (swings + 1e-9)).clip(-1.2, 0.7) + 0.3

    @cached_property
    def _chance(self) -> np.ndarray:
        """From 0 to 1: how much of a usual week's change is Poisson chance."""
        poisson = self._in_range(self.series.whole / 3 / np.sqrt(self.series.root))
        step = self._usual_size(self.series.change, 0.3, _NOISE_MEMORY)
        return poisson**2 / (poisson**2 + step**2 + 1e-18)

    @cached_property
    def _above_month(self) -> np.ndarray:
        return self._above_recent(0.75)

    @cached_property
    def _trend(self) -> Terms:
        own = dict(zip(("week 1", "week 2", "week 3", "weeks 4-6"), self._changes, strict=True))
        names = [f"regions' {name}" for name in (*own, "height")]
        terms = own | dict(zip(names, self._regional, strict=True))
        terms["above month"] = self._above_month
        products = {
            "noise": (self._noise, ["week 1", "week 2", "week 3", "above month", *names[:2]]),
            "chance": (self._chance, ["week 1", "above month"]),
            "trust": (self.regions.trust[:, None], ["week 1", "week 2"]),
        }
        for factor, (values, partners) in products.items():
            terms |= {f"{name} x {factor}": terms[name] * values for name in partners}
        return terms | {"growth squared": self._growth * abs(self._growth)}

    @cached_property
    def _level(self) -> Terms:
        root, height, above = self.series.root, self._height, self._above_recent(0.92)
        fading = np.log(_RECORD_MEMORY) * np.arange(len(root))[:, None]
        record = np.exp(np.fmax.accumulate(np.log(root) - fading, axis=0) + fading)
        return {
            "constant": np.ones(1),
            "height": height,
            "height x noise": height * self._noise,
            "height x growth": height * self._growth,
            "height x week 1": height * self._changes[0],
            "above quarter": above,
            "above quarter x noise": above * self._noise,
            "below record": self._in_range(root - record),
        }

    def _seasons(self, weeks: int) -> Terms:
        series, rows = self.series, self.rows
        count = len(series.values)
        own = _season(series, weeks, rows)
        regional = self.regions.seasons[HORIZONS.index(weeks), ..., None]
        regional = self.regions.trust[:, None] * (regional - own)
        smooth = series.past_changes[0][:count]
        roots, weight = (part[weeks : count + weeks] for part in series.past_roots)
        return {
            "usual change": own[0],
            "its detail": own[1],
            "regions' usual change": regional[0],
            "its regional detail": regional[1],
            "usual last weeks": self._in_range(smooth - shifted(smooth, 2)).clip(-3, 3),
            "way to usual level": self._in_range(roots - weight * series.root).clip(-3, 3),
        }

    def _holiday(self, day: int, weeks: int) -> np.ndarray:
        """From 0 to 1: how close the week so many weeks on is to having that day in its middle."""
        middle = self.series.days[self.rows, None] + 7 * weeks - 3
        distance = (middle - day + YEAR / 2) % YEAR - YEAR / 2
        return (1 - abs(distance) / 7).clip(0) * self.series.dated

    @cached_property
    def _activity(self) -> np.ndarray:
        return 1 + np.tanh(self._height / 2)

    def _holidays(self, weeks: int) -> Terms:
        spans = {
            "Christmas ahead": (_CHRISTMAS, weeks, 0),
            "Christmas now": (_CHRISTMAS, 0, -1),
            "New Year ahead": (_NEW_YEAR, weeks, 0),
            "New Year now": (_NEW_YEAR, 0, -1),
            "New Year before": (_NEW_YEAR, -1, -2),
        }
        return {
            name: (self._holiday(day, later) - self._holiday(day, earlier)) * self._activity
            for name, (day, later, earlier) in spans.items()
        }

    def _calendar(self, weeks: int) -> Terms:
        """Yearly harmonics, halfway to the week that is forecast."""
        angle = 2 * np.pi * (self.series.days[self.rows, None] + 3.5 * weeks - 3) / YEAR
        winter, spring, cosine, sine = (
            self.series.dated * wave(turns * angle) for turns in (1, 2) for wave in (np.cos, np.sin)
        )
        return {
            "winter": winter,
            "spring": spring,
            "half-year cosine": cosine,
            "half-year sine": sine,
            "winter x growth": winter * self._growth,
            "spring x growth": spring * self._growth,
        }

    @cached_property
    def _roughness(self) -> Terms:
        series = self.series
        sizes = {
            "usual bend": self._sizes[0],
            "usual swing": self._sizes[1],
            "recent bends": self._usual_size(self._bends, 0.4, 0.7),
            "recent changes": self._usual_size(series.change, 0.4, 0.7),
            "last bend": self._in_range(abs(self._bends)) + 0.07,
            "speed": abs(self._growth) + 0.07,
            "root": self._in_range(series.root),
        }
        return {name: np.log(size + 0.03) for name, size in sizes.items()} | {
            "constant": np.ones(1),
            "height": self._height,
            "height above usual": self._height.clip(0),
            "growth": np.tanh(self._growth),
            "above month": np.tanh(self._above_month),
            "chance": self._chance,
            "trust": self.regions.trust[:, None],
            "youth": 1 / np.sqrt(series.weeks_known[self.rows] + 1),
        }


def _season(series: WeeklySeries, weeks: int, rows: slice) -> np.ndarray:
    """The smoothed change over the next weeks in earlier years, and the rest: 2 x rows x series."""
    count = len(series.values)
    smooth, exact = (
        ((sums[weeks : count + weeks] - sums[:count])[rows] / series.range[rows]).clip(-3, 3)
        for sums in series.past_changes
    )
    return np.stack([smooth, exact - smooth])
