"""Learns the risks and the stays from the file's admissions, patients and deaths."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from epidash.cases.series import LABELS, STOCKS, days_from
from epidash.i18n import _, format_day
from epidash.inference.forecasting.draws import PATHS, single
from epidash.models.disease_ranges import Range
from epidash.planning.assumptions import Assumptions
from epidash.planning.hospital import Chance, Outcome, carried, delayed, kept
from epidash.planning.inputs import PlanInputs
from epidash.planning.measures import day_at

# Mean days: from report to admission, and from admission to intensive care and to death.
_TO_ADMISSION, _TO_ICU, _TO_DEATH = 2.5, 1.5, 10.0
_FRESH_DAYS = 21  # older counts do not tell today's
_STILL_DAYS = 28  # a head count that stands still so long is a capacity, or is no longer kept
_ADMISSION_DAYS, _DEATH_DAYS = 14, 28
_PRIOR_SPREAD = 1.2  # of a risk's logarithm, when it is weighed against counts
_FLOW_ERROR, _CENSUS_ERROR = 0.12, 0.05  # of the logarithm of a learnt risk, beyond chance
_RISK_DRIFT, _RISK_MEMORY = 0.02, 60  # of its logarithm in a day, and the days that this lasts
_TAIL_FREEDOM = 5
# A risk that has just changed goes on changing, since testing and the cases' ages move slowly.
_TREND_FACTOR, _TREND_DAMPING, _TREND_PATIENTS, _STEEPEST_TREND = 1.1, 0.93, 30, 0.06
_STAY_WEEKS, _STAY_EVIDENCE, _STAY_PATIENTS = 10, 0.25, 10
_IMPLAUSIBLE = 20  # times the assumed risk, or that share of it


@dataclass(frozen=True, eq=False)
class Hospital:
    """The outcomes by name, today's patients if known, and the outcomes that were observed."""

    outcomes: dict[str, Outcome]
    patients: dict[str, float]
    learnt_from: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(eq=False)
class Calibration:
    """Sets up the outcomes one after the other. `past` has the last months' cases by day."""

    inputs: PlanInputs
    assumed: Assumptions
    past: np.ndarray
    days: int
    _warnings: list[str] = field(default_factory=list)
    _spent: set[str] = field(default_factory=set)  # shares whose counts have set the admissions

    def hospital(self, usual_risk: np.ndarray, scales: np.ndarray) -> Hospital:
        """`usual_risk` is the admissions a case by path, and `scales` are those of 3 `Outcome`s."""
        inputs, assumed, ranges = self.inputs, self.assumed, self.inputs.ranges
        seen = {
            "admissions": self._observed("new_admissions"),
            "beds": self._observed("beds", inputs.patients),
            "icu_beds": self._observed("icu_beds", inputs.icu_patients),
            "deaths": self._observed("new_deaths"),
        }
        outdated = self._add_earlier_count(seen)
        lag = 0.0 if inputs.follows_admissions else _TO_ADMISSION
        due = self._after(self.past[:, None], lag)
        first = ((lag, float(due[-1, 0])),)
        stay = self._stay(due, seen["beds"])
        risk = usual_risk
        if not inputs.follows_admissions:
            risk = self._admission_risk(usual_risk, due, stay, seen)
        is_risk_known = inputs.follows_admissions or seen["admissions"] is not None
        if is_risk_known or "admission_risk" in assumed.own:
            stay = self._stay_at(risk, due, stay, seen["beds"])
        drift = self._drift("risk")
        ward = self._patients("beds", due, risk, stay, seen["beds"], drift, first, scales[0])
        course = risk * drift if is_risk_known else ward.risk
        admissions = Outcome(first, scales[0], course, self._chance("admissions"))

        to_icu, icu_stay = self._after(due, _TO_ICU), assumed.draw("icu_stay", ranges.icu_stay)
        unit = risk * self._occupied(to_icu, icu_stay)
        share = self._learnt("icu_share", ranges.icu_share, seen["icu_beds"], unit, 0)
        lags = (*first, (_TO_ICU, float(to_icu[-1, 0])))
        drift = drift * self._drift("intensive care") ** 0.5
        icu = self._patients(
            "icu_beds", to_icu, risk * share, icu_stay, seen["icu_beds"], drift, lags, scales[1]
        )

        dying = self._after(due, _TO_DEATH)
        share = self._learnt("fatality", ranges.fatality, seen["deaths"], risk * dying, _DEATH_DAYS)
        lags = (*first, (_TO_DEATH, float(dying[-1, 0])))
        course = share * risk * np.sqrt(course / risk * self._drift("deaths"))
        deaths = Outcome(lags, scales[2], course, self._chance("deaths"))

        outcomes = {"admissions": admissions, "beds": ward, "icu_beds": icu, "deaths": deaths}
        known = {name: values for name, values in seen.items() if values is not None}
        current = {"beds", "icu_beds"} - outdated
        patients = {n: float(v[_last(v)]) for n, v in known.items() if n in current}
        return Hospital(outcomes, patients, tuple(known), tuple(self._warnings))

    def _add_earlier_count(self, seen: dict[str, np.ndarray | None]) -> set[str]:
        """Puts it in place of the counts that are no newer, and returns their names."""
        earlier, used = self.inputs.earlier_count, set[str]()
        if earlier is None or not 0 < earlier.days_ago < _FRESH_DAYS:
            return used
        day = len(self.past) - 1 - earlier.days_ago
        for name, count in (("beds", earlier.patients), ("icu_beds", earlier.icu_patients)):
            if count is not None and ((known := seen[name]) is None or _last(known) <= day):
                seen[name] = np.where(np.arange(len(self.past)) == day, count, np.nan)
                used.add(name)
        if used:
            text = _("The plan rests on your count of patients from {date}. Enter today's.")
            date = day_at(-1 - earlier.days_ago, self.inputs.last_day)
            self._warnings.append(text.format(date=format_day(date)))
        return used

    def _observed(self, column: str, typed: float | None = None) -> np.ndarray | None:
        """A column by the days of `past`, or None unless it has a recent value."""
        prepared = self.inputs.prepared
        cases, index = prepared.cases, prepared.daily.index
        days = days_from(index[-1] - (index[-1] - index[-2]) * (len(self.past) - 1), len(self.past))
        known = cases.daily(column) if column in cases.frame else pd.Series(dtype=float)
        values = known.reindex(days).to_numpy(float, copy=True)
        if column.startswith("new_"):
            # They are at least as late as the cases.
            values[len(values) - prepared.left_out :] = np.nan
        else:
            values[values < 0] = np.nan
        if typed is not None:
            # Her count may be of other wards than the file's, so the two are not joined.
            values = values if values[-1] == typed else np.full(len(values), np.nan)
            values[-1] = typed
        elif not (known > 0).any():
            return None
        if np.isnan(values[-_FRESH_DAYS:]).all():
            text = _("The file's “{column}” ends on {date}, which is too early to be used.")
            last = format_day(known.dropna().index[-1])
            self._warnings.append(text.format(column=_(LABELS[column]), date=last))
            return None
        recent = values[-_STILL_DAYS:][~np.isnan(values[-_STILL_DAYS:])]
        if column in STOCKS and len(recent) > 3 and recent.min() == recent.max() > _STAY_PATIENTS:
            text = _(
                "The file's “{column}” has not changed for four weeks, so it was not taken for a "
                "count of patients."
            )
            self._warnings.append(text.format(column=_(LABELS[column])))
            return None
        return values

    @staticmethod
    def _after(flow: np.ndarray, days: float) -> np.ndarray:
        return delayed(flow, days, flow[:7].mean(axis=0)) + np.float32(1e-4)

    @staticmethod
    def _occupied(due: np.ndarray, stay: np.ndarray) -> np.ndarray:
        """The patients if every case were admitted: past days x stays."""
        return carried(due, kept(stay), due[0] * stay)

    def _stay(self, due: np.ndarray, beds: np.ndarray | None) -> np.ndarray:
        """Stays from their range, by how steady a risk each needs to give the past weeks' beds."""
        ranges, assumed = self.inputs.ranges, self.assumed
        source = ranges.stay_source and _("Our own range around the mean in {source}.").format(
            source=ranges.stay_source
        )
        stay = assumed.draw("stay", ranges.stay, "published" if source else "assumed", source)
        rows = np.arange(0) if beds is None else np.arange(_last(beds), 20, -7)[:_STAY_WEEKS]
        if beds is None or np.count_nonzero(beds[rows] > _STAY_PATIENTS) < _STAY_WEEKS / 2:
            return stay
        rows, stays = rows[beds[rows] > 0], np.geomspace(ranges.stay[0] / 1.5, ranges.stay[1] * 1.3)
        changes = np.diff(np.log(beds[rows, None] / self._occupied(due, stays)[rows]), axis=0)
        fit = ((changes**2).mean(axis=0) + 1e-4) ** (-_STAY_EVIDENCE * len(changes) / 2)
        levels = (fit.cumsum() - fit / 2) / fit.sum()
        stay = np.interp(assumed.levels("stay"), levels, stays)
        return assumed.derive("stay", stay, "file", _source(True))

    def _stay_at(
        self, risk: np.ndarray, due: np.ndarray, stay: np.ndarray, beds: np.ndarray | None
    ) -> np.ndarray:
        """The stays that give the last count of patients at a known risk."""
        if beds is None:
            return stay
        day, usual = _last(beds), stay
        for __ in range(4):
            unit = risk * self._occupied(due, stay)[day] / stay
            stay = self._weighed("stay", usual, beds[day], unit, _CENSUS_ERROR).clip(1, 90)
        return self.assumed.derive("stay", stay, "file", _source(True))

    def _admission_risk(
        self,
        usual: np.ndarray,
        due: np.ndarray,
        stay: np.ndarray,
        seen: dict[str, np.ndarray | None],
    ) -> np.ndarray:
        key, ranges = "admission_risk", self.inputs.ranges
        if seen["admissions"] is not None:
            return self._learnt(key, usual, seen["admissions"], due, _ADMISSION_DAYS)
        if seen["beds"] is not None:
            return self._learnt(key, usual, seen["beds"], self._occupied(due, stay), 0)
        # Intensive care and deaths tell the admissions too, within the range of their shares.
        if (counts := seen["icu_beds"]) is not None:
            unit = self._occupied(due, self.assumed.draw("icu_stay", ranges.icu_stay))
            share = self.assumed.draw("icu_share", ranges.icu_share)
            self._spent |= {"icu_share"} if key not in self.assumed.own else set()
            return self._learnt(key, usual, counts, share * unit, 0)
        if (counts := seen["deaths"]) is not None:
            unit = self.assumed.draw("fatality", ranges.fatality) * self._after(due, _TO_DEATH)
            self._spent |= {"fatality"} if key not in self.assumed.own else set()
            return self._learnt(key, usual, counts, unit, _DEATH_DAYS)
        return self.assumed.made[key].values

    def _learnt(
        self,
        key: str,
        usual: np.ndarray | Range,
        counts: np.ndarray | None,
        unit: np.ndarray,
        days: int,
    ) -> np.ndarray:
        """The factor from `unit` to the counts of their last `days`; 0 days for a head count."""
        prior = usual if isinstance(usual, np.ndarray) else self.assumed.draw(key, usual)
        if counts is None or key in self._spent:
            return prior
        rows = np.flatnonzero(~np.isnan(counts))[-max(days, 1) :]
        total, error = max(counts[rows].sum(), 0), _FLOW_ERROR if days else _CENSUS_ERROR
        values = self._weighed(key, prior, total, unit[rows].sum(axis=0), error)
        doubt = _(
            "The counts of patients or deaths are far from what so many cases usually bring. "
            "Check that all are of the same disease and area."
        )
        is_far = abs(np.log(np.median(values) / np.median(prior))) > np.log(_IMPLAUSIBLE)
        if is_far and doubt not in self._warnings:
            self._warnings.append(doubt)
        values = values.clip(max=1) if key == "icu_share" else values
        return self.assumed.derive(key, values, "file", _source(not days))

    def _weighed(
        self, key: str, prior: np.ndarray, count: float, unit: np.ndarray, error: float
    ) -> np.ndarray:
        """Draws of a factor on `unit`, given a Poisson count and a draw from its prior by path."""
        start = np.log(prior)
        level = np.log((count + 0.5) / unit) + np.zeros(PATHS)
        for __ in range(8):  # Newton's steps to the posterior's mode
            mean = unit * np.exp(level)
            level += (count - mean - (level - start) / _PRIOR_SPREAD**2) / (
                mean + _PRIOR_SPREAD**-2
            )
        weight = mean / (mean + _PRIOR_SPREAD**-2)
        spread = weight * np.sqrt(1 / mean + error**2)
        return single(np.exp(level + spread * self.assumed.normal(f"error of {key}")))

    def _patients(
        self,
        name: str,
        due: np.ndarray,
        risk: np.ndarray,
        stay: np.ndarray,
        counts: np.ndarray | None,
        drift: np.ndarray,
        lags: tuple[tuple[float, float], ...],
        scale: np.ndarray,
    ) -> Outcome:
        occupied, keep = risk * self._occupied(due, stay), kept(stay)
        start, first = occupied[-1], self.assumed.normal(f"first {name}")
        if counts is not None:
            day = _last(counts)
            left = keep ** (len(counts) - 1 - day)
            start, first = (
                start + (counts[day] - occupied[day]) * left,
                first * np.sqrt(1 - left**2),
            )
            drift = drift * self._trend(counts, occupied)
        steps = self.assumed.normal("admissions" if name == "beds" else name, self.days)
        chance = Chance.of(carried(np.sqrt(1 - keep**2) * steps, keep, first))
        return replace(Outcome(lags, scale, risk * drift, chance), stay=stay, start=start.clip(0))

    def _trend(self, counts: np.ndarray, occupied: np.ndarray) -> np.ndarray | float:
        """The factor on a risk if its change in the last week goes on and fades: days x paths."""
        day = _last(counts)
        if day < 7 or np.isnan(counts[day - 7]):
            return 1.0
        expected = counts[day] * occupied[day - 7] / occupied[day]
        change = np.log((expected + _TREND_PATIENTS) / (counts[day - 7] + _TREND_PATIENTS)) / 7
        change = _TREND_FACTOR * change.clip(-_STEEPEST_TREND, _STEEPEST_TREND)
        return np.exp(single(np.cumsum(_TREND_DAMPING ** np.arange(self.days))[:, None] * change))

    def _drift(self, name: str) -> np.ndarray:
        """Factors by which a risk wanders, with heavy tails: days x paths."""
        tails = self.assumed.random(f"tails of {name}").chisquare(_TAIL_FREEDOM, PATHS)
        size = single(_RISK_DRIFT * np.sqrt(_TAIL_FREEDOM / tails).clip(max=3))
        steps = size * self.assumed.normal(f"drift of {name}", self.days)
        return np.exp(carried(steps, 1 - 1 / _RISK_MEMORY, 0))

    def _chance(self, name: str) -> Chance:
        return Chance.of(self.assumed.normal(name, self.days))


def _last(values: np.ndarray) -> int:
    return int(np.flatnonzero(~np.isnan(values))[-1])


def _source(is_head_count: bool) -> str:
    if is_head_count:
        return _("Learnt from your counts of patients.")
    return _("Learnt from the last weeks of the file.")
