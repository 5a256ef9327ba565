"""A case series without its opening backlog, with its incomplete last days cut off or nowcast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.completeness import count_incomplete_days
from epidash.cases.disaggregation import disaggregate
from epidash.cases.expected_counts import HISTORY_DAYS, count_scale
from epidash.cases.spans import Spans
from epidash.errors import input_error
from epidash.i18n import _, format_day, format_fixed
from epidash.inference.nowcasting.estimate import Nowcast, TooEarlyError
from epidash.inference.preparation.days import Day, check_size, weekly_totals
from epidash.inference.preparation.late_reports import nowcast_series
from epidash.inference.preparation.repairs import RepairedCounts, repair

_BACKLOG_SHARE = 0.15
# Shares of a final count: from the first on it is complete, and below the second it tells nothing.
_COMPLETE_SHARE = 0.95
_TELLING_SHARE = 0.15


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedSeries:
    """The new cases of a series in the forms that the trend, R, the fit and the forecast take.

    Each form builds on the one before: `reports`, `daily`, `settled`, and then `disaggregated` or
    `repaired`. Only `reports` is there for counts that cover more than a week.

    All of these hold the counts as reported. The trend, R and the forecast take them from
    `nowcasted`, and add the uncertainty of the `nowcast`.

    Attributes:
        cases: The series as it was read, or what `followed` makes of one without new cases.
        incomplete_days: How many of the last days to leave out. None takes the reader's finding,
            `CaseSeries.incomplete_days`, and the nowcast's. A number rules out a nowcast.
        peers: All regions of the same file, from which the forecast learns: a row per week under
            its last day, and a column per region. Weeks after the series' last day are not used.
    """

    cases: CaseSeries
    incomplete_days: int | None = None
    peers: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", followed(self.cases))
        days = self.incomplete_days
        if days is not None and not (isinstance(days, int | np.integer) and days >= 0):
            raise input_error("Give the incomplete last days as a whole number, 0 or more.")

    @cached_property
    def reports(self) -> pd.DataFrame:
        """The `start`, `end` and `value` of each count, and whether it is `complete`."""
        return self._intervals.assign(complete=self._is_complete)

    @cached_property
    def late_days(self) -> int:
        """The last days whose reports are incomplete, as given or as found."""
        if self.incomplete_days is not None:
            return self.incomplete_days
        return max(self.cases.incomplete_days, self._days_below(_COMPLETE_SHARE))

    @property
    def guesses_incomplete_days(self) -> bool:
        """Whether nothing but their low counts tells which of the last days are incomplete."""
        is_told = self.incomplete_days is not None or self.cases.complete_until is not None
        return not is_told and self.nowcast is None

    @cached_property
    def _intervals(self) -> pd.DataFrame:
        return self.cases.intervals().iloc[int(self.cases.opens_with_backlog) :]

    @cached_property
    def _spans(self) -> Spans:
        return self.cases.spans()[int(self.cases.opens_with_backlog) :]

    @property
    def _is_complete(self) -> np.ndarray:
        return self._ages >= self.late_days

    @cached_property
    def _ages(self) -> np.ndarray:
        """The days from the end of each report to that of the last."""
        return self._spans.ends[-1:] - self._spans.ends

    def _days_below(self, share: float) -> int:
        """The days after the last report of which the nowcast takes this share to be in."""
        if self.nowcast is None:
            return 0
        shares = self.nowcast.shares.reindex(self._intervals.index, fill_value=1).to_numpy()
        return int(self._ages[shares >= share].min(initial=self._ages[0] + self.cases.step_days))

    @property
    def nowcast(self) -> Nowcast | None:
        """The final counts by the series' dates, if it has a triangle or a stated delay."""
        return self._nowcast if isinstance(self._nowcast, Nowcast) else None

    @property
    def too_early(self) -> str:
        """Says so if reporting is too young for a nowcast and all that needs one; else empty."""
        return self._nowcast if isinstance(self._nowcast, str) else ""

    @cached_property
    def _nowcast(self) -> Nowcast | str | None:
        cases = self.cases
        if self.incomplete_days is not None or (cases.triangle is None and not cases.usual_delay):
            return None
        try:
            return nowcast_series(cases, self._spans)
        except TooEarlyError as error:
            return str(error)

    @property
    def nowcasted(self) -> "PreparedSeries":
        """The series with the nowcast's mean as its recent counts; without a nowcast, itself.

        Its incomplete days are those of which too little is in to tell anything, and those that
        fall far short even so. An `InputError` says if it is `too_early`.
        """
        if self.too_early:
            raise TooEarlyError(self.too_early)
        return self if self.nowcast is None else self._raised

    @cached_property
    def _raised(self) -> "PreparedSeries":
        frame = self.cases.frame.copy()
        frame.loc[self._draws.index, "new_cases"] = self._draws.mean(axis=1)
        cases = replace(self.cases, frame=frame, triangle=None, complete_until=None)
        raised = replace(self, cases=cases, incomplete_days=self._days_below(_TELLING_SHARE))
        telling = raised.settled.to_numpy()
        short = count_incomplete_days(raised.scale * telling)
        return replace(raised, incomplete_days=raised.left_out + short) if short else raised

    @cached_property
    def _draws(self) -> pd.DataFrame:
        """The nowcast's draws of the recent reports. A blank stays blank."""
        assert self.nowcast is not None
        return self.nowcast.recent[self.nowcast.recent.index.isin(self._intervals.index)]

    @cached_property
    def nowcast_additions(self) -> np.ndarray:
        """What each draw of the nowcast adds to the last days of `daily`: days x draws.

        It is in the series' unit, and has no days without a nowcast.
        """
        if self.nowcast is None or self._draws.empty:
            return np.zeros((0, 1))
        spans = self._spans[-len(self._draws) :]
        added = self._draws.to_numpy() - spans.values[:, None]
        days = np.zeros((spans.ends[-1] + 1, added.shape[1]))
        for start, stop, row in zip(spans.starts, spans.ends + 1, added, strict=True):
            days[start:stop] = row / (stop - start)
        return days

    @cached_property
    def nowcast_deviations(self) -> np.ndarray:
        """How each draw differs from the last days of `nowcasted.settled`: days x draws."""
        added = self.nowcast_additions
        added = added[: max(len(added) - self.nowcasted.left_out, 0)]
        return added - added.mean(axis=1, keepdims=True)

    @cached_property
    def nowcast_errors(self) -> np.ndarray:
        """The logarithm of each draw over the mean, for the last two weeks' totals: 2 x draws."""
        series = self.nowcasted
        deviations = np.pad(self.nowcast_deviations, [(14, 0), (0, 0)])[-14:]
        days = np.pad(np.nan_to_num(series.settled.to_numpy()[-14:]).clip(0), (14, 0))[-14:]
        # One more case keeps the ratio of tiny counts in bounds.
        weeks = days.reshape(2, 7, 1).sum(axis=1) + 1 / series.scale
        return np.log1p((deviations.reshape(2, 7, -1).sum(axis=1) / weeks).clip(-0.99))

    @property
    def nowcast_notes(self) -> list[str]:
        """Says from when on the counts are nowcast, and what the nowcast made of the data."""
        if self.nowcast is None:
            return []
        notes, days, unused = [], self.daily.index, self.nowcasted.left_out
        if self.nowcast_days:
            text = _(
                "The counts from {date} on are still incomplete, so their nowcast is used, "
                "with its uncertainty."
            )
            notes.append(text.format(date=format_day(days[len(self.settled)])))
        if unused:
            text = _("From {date} on, too little has been reported to use.")
            notes.append(text.format(date=format_day(days[-unused])))
        return [*([" ".join(notes)] if notes else []), *self.nowcast.notes]

    @property
    def rests_on_nowcast(self) -> bool:
        """Whether the nowcast adds days, or visibly changes the last two weeks that are used."""
        if self.nowcast is None or self.nowcast_days:
            return bool(self.nowcast_days)
        used = self.nowcasted.settled.iloc[-14:]
        return bool(self.scale * (used - self.daily[used.index]).abs().sum() >= 0.5)

    @property
    def nowcast_days(self) -> int:
        """How many days the trend, R and the forecast gain by the nowcast."""
        return max(self.left_out - self.nowcasted.left_out, 0)

    @cached_property
    def daily(self) -> pd.Series:
        """Each day's share of the report that covers it, or its level; incomplete days included."""
        cases = self.cases
        if cases.step_days > 7:
            raise input_error(
                "R and forecasts need daily or weekly counts; these cover longer periods."
            )
        if not (self._spans.values > 0).any():
            raise input_error(
                "“{name}” has no new cases. Check the region and the column.", name=cases.name
            )
        daily = cases.daily_of(self._spans)
        check_size(daily.to_numpy(), cases.form)
        if self.most_cases < (recent := np.nansum(daily.to_numpy()[-HISTORY_DAYS:])):
            raise input_error(
                "The population of {population} is below the {cases} recent cases. "
                "Correct the population.",
                population=format_fixed(cases.population),
                cases=format_fixed(recent),
            )
        return daily

    @property
    def most_cases(self) -> float:
        """The population if it limits the recent cases. Colds, given as a rate, can exceed it."""
        cases = self.cases
        is_limit = cases.form == "count" and not cases.per
        return cases.population if is_limit and cases.population else np.inf

    @cached_property
    def scale(self) -> float:
        """The factor from `daily` to `repaired`, which is 1 for counts."""
        return count_scale(self.daily.to_numpy(), self.cases.form)

    def by_seven_days(self, daily: pd.Series) -> pd.Series:
        """The total of the 7 days up to each day, or the mean of a level's known days."""
        if self.cases.form == "level":
            means = daily.rolling(7, min_periods=1).mean().round(9)
            return means.where(np.arange(len(daily)) >= 6)
        return weekly_totals(daily)

    @cached_property
    def settled(self) -> pd.Series:
        """`daily` up to its last complete report."""
        return self.daily.iloc[: self._spans.ends[self._is_complete].max(initial=-1) + 1]

    @property
    def left_out(self) -> int:
        """The number of days after the last complete report."""
        return len(self.daily) - len(self.settled)

    @cached_property
    def disaggregated(self) -> pd.Series:
        """`settled`, with each total of several days following the growth instead of being flat."""
        spans = np.column_stack([self.positions("start"), self.positions("end")])
        blocks = [slice(a, b + 1) for a, b in spans[self._is_complete].tolist() if a < b]
        return pd.Series(disaggregate(self.settled.to_numpy(), blocks), self.settled.index)

    @cached_property
    def repaired(self) -> RepairedCounts:
        """The recent counts without gaps, backlogs and corrections."""
        return repair(self.scale * self.daily.to_numpy(), self.left_out)

    def positions(self, side: str) -> np.ndarray:
        """Where in `daily` each report has its `start`, or its `end`."""
        return self._spans.starts if side == "start" else self._spans.ends

    def on_report_days(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table by day on which a report ends."""
        return table[table.index.isin(self.reports["end"])]

    def single_days(self) -> pd.Series:
        """`daily`, blank where a day's count is only its share of a total."""
        return self.daily.where(self.daily.index.isin(self.reports.query("start == end")["end"]))

    def weeks(self, skip: int = 0) -> pd.DataFrame:
        """The `cases` of each week before the last `skip` days, and whether they are `complete`."""
        ends = np.arange((len(self.daily) - skip) % 7 + 6, len(self.daily), 7)
        days = self.daily.to_numpy()[ends[:, None] - np.arange(7)]
        known, totals = (~np.isnan(days)).sum(axis=1), np.nansum(days, axis=1)
        if self.cases.form == "level":
            values, is_whole = (totals / known.clip(1)).round(9), known > 0
        else:
            values = totals.round(6)
            is_whole = (known == 7) & (values >= 0)
        columns = {
            "cases": np.where((known > 0) & (values >= 0), values, np.nan),
            "complete": is_whole & (ends < len(self.settled)),
        }
        return pd.DataFrame(columns, self.daily.index[ends])

    def has_backlog(self) -> bool:
        """Whether backlogs make up so much of the last two weeks that R means nothing."""
        reported = self.scale * self.daily.to_numpy()[-self.repaired.counts.size :]
        excess = np.where(self.repaired.spikes, reported - self.repaired.counts, 0)
        recent = slice(-14 - self.left_out, -self.left_out or None)
        return bool(excess[recent].sum() > _BACKLOG_SHARE * np.nansum(reported[recent].clip(0)))


def followed(cases: CaseSeries) -> CaseSeries:
    """The series to follow, in the column `new_cases`: the cases, else admissions, else beds."""
    frame = cases.frame
    if "new_cases" in frame:
        return cases
    if "new_admissions" in frame and frame["new_admissions"].sum() > 0:
        return replace(
            cases,
            frame=frame.rename(columns={"new_admissions": "new_cases"}).pipe(_cases_first),
            since_previous=("new_cases",) if "new_admissions" in cases.since_previous else (),
            unit="count",
            per=None,
            measure="admissions",
            heading="",
            triangle=None,
        )
    if cases.main == "beds":
        # A head count belongs to its own date, whatever a week's date marks.
        frame = frame.rename(columns={"beds": "new_cases"}).pipe(_cases_first)
        return replace(cases, frame=frame, date_marks="end", measure="beds")
    return cases


def _cases_first(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[["new_cases", *frame.columns.drop("new_cases")]]


def up_to(cases: CaseSeries, last: Day) -> CaseSeries:
    """The series as it stood on the day `last`, without the reports known to have come later."""
    if isinstance(last, pd.Timestamp) != cases.dated:
        raise input_error("Give the last day as the data does: as a date, or as a day number.")
    cases = cases.as_known_on(last)
    intervals = followed(cases).intervals()
    known = intervals.index[intervals["end"] <= last]
    if known.empty:
        raise input_error(
            "There are no counts up to {date}. Choose a later day.", date=format_day(last)
        )
    return replace(cases, frame=cases.frame.loc[: known[-1]])
