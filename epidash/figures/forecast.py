"""Charts of a forecast, of R and incidence over time, and of past forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases.series import days_from, one_day
from epidash.cases.units import PER
from epidash.figures.chart import Figure, Trace, as_list, axis, band, chart, line
from epidash.figures.colours import COUNTER_COLOURS, MUTED, SERIES
from epidash.figures.nowcast import delay_bars, nowcast_bars, past_nowcasts, reported_later
from epidash.figures.reported import bars_of, per_period, settled_bars, where_and_when
from epidash.i18n import _, capitalised, format_day, format_fixed, format_percent
from epidash.inference.forecasting.backtest import Backtest
from epidash.inference.preparation.days import Day, days_between
from epidash.inference.preparation.final_counts import final_counts, open_periods
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import RANGE_LEVELS, ranges
from epidash.inference.rt import FEWEST_CASES
from epidash.inference.scores import quantile_at

_CASES = COUNTER_COLOURS["cases"]
_R = SERIES[0]
_OPACITIES = {95: 0.12, 80: 0.16, 50: 0.24}
_SHOWN_WEEKS = 16
_SHOWN_DAYS = 56
_MOST_NAMED_WEEKS = 10
_HIGHEST_R = 4


def data_caption(prepared: PreparedSeries) -> str:
    last = format_day(prepared.daily.index[-1])
    return _("Data up to {date}: {source}.").format(date=last, source=prepared.cases.origin)


@dataclass(frozen=True)
class ForecastCharts:
    """The charts of one prepared series, each titled with its unit, its place and its last day."""

    prepared: PreparedSeries

    def weekly(self, samples: pd.DataFrame, later: pd.Series, *, log: bool = False) -> Figure:
        """Draws the last weeks, the forecast's `samples` by weeks, and any `later` daily values."""
        cases, daily = self.prepared.cases, self.prepared.daily
        begun = 7 - days_between(daily.index[-1], samples.index[0])
        weeks = self.prepared.weeks(begun).iloc[-_SHOWN_WEEKS:]
        nowcast = open_periods(self.prepared, 7, begun).iloc[-_SHOWN_WEEKS:]
        others = weeks.drop(nowcast.index, errors="ignore")
        complete, partial = (others["cases"][others["complete"] == flag] for flag in (True, False))
        if begun and cases.form != "level":
            so_far = pd.Series(round(daily.iloc[-begun:].sum(), 6), samples.index[:1])
            partial = pd.concat([partial, so_far[so_far >= 0]])
        ahead = ranges(samples)
        if weeks["complete"].iloc[-1] and nowcast.empty:
            start = pd.DataFrame(complete.iloc[-1], complete.index[-1:], ahead.columns)
            ahead = pd.concat([start, ahead])
        days = days_from(daily.index[0], len(daily) + 7 * len(samples))
        outcomes = self.prepared.by_seven_days(later.combine_first(daily).reindex(days))
        outcomes = outcomes.where(days.isin(later.index))
        traces = [
            *bars_of(complete, _("Reported"), days=7),
            *bars_of(partial, _("Incomplete week"), days=7, hollow=True),
            *nowcast_bars(nowcast, 7),
            *fan(ahead),
            *reported_later(outcomes[nowcast.index.append(samples.index)]),
        ]
        figure = self._ahead(traces, 7, log, has_nowcast=not nowcast.empty)
        return _with_ticks_on(figure, weeks.index.append(samples.index))

    def daily(self, samples: pd.DataFrame) -> Figure:
        """Draws the last weeks' single days and the forecast's ranges."""
        shown = self.prepared.single_days().iloc[-_SHOWN_DAYS:]
        nowcast = open_periods(self.prepared, 1)
        nowcast = nowcast[nowcast.index.isin(shown.dropna().index)]
        shown = shown.where(shown >= 0).drop(nowcast.index)
        is_settled = shown.index.isin(self.prepared.settled.index)
        traces = [
            *settled_bars(shown, is_settled, days=1),
            *nowcast_bars(nowcast, 1),
            *fan(ranges(samples)),
        ]
        return self._ahead(traces, 1, has_nowcast=not nowcast.empty)

    def nowcast(self, later: pd.Series) -> Figure:
        """Draws the last reports, their nowcast, and the `later` daily values of those dates."""
        cases, days = self.prepared.cases, self.prepared.cases.step_days
        nowcast = open_periods(self.prepared, days)
        counts = self.prepared.daily.rolling(days).sum().round(6).iloc[::-days][::-1]
        counts = counts.iloc[-max(_SHOWN_WEEKS if days == 7 else _SHOWN_DAYS // 2, len(nowcast)) :]
        traces = [
            *bars_of(counts.drop(nowcast.index), _("Reported"), days=days),
            *nowcast_bars(nowcast, days),
            *reported_later(later.rolling(days).sum().round(6).reindex(nowcast.index)),
        ]
        what = per_period(cases, days)
        title = _("{what}, reported and expected").format(what=what)
        y = axis(what, zero=True)
        return self._over_time(traces, title, y, _range_lines_caption(), by_weeks=days == 7)

    def last_forecast(self, forecast: pd.DataFrame) -> Figure:
        """Draws the weekly ranges of an earlier forecast over the weeks as they stand."""
        prepared = self.prepared
        ends = prepared.daily.loc[: forecast.index[-1]].index[::-7][::-1][-_SHOWN_WEEKS // 2 :]
        counts = prepared.by_seven_days(prepared.daily)[ends]
        nowcast = final_counts(prepared, 7).query("is_open")
        nowcast = nowcast[nowcast.index.isin(ends)]
        counts = counts.drop(nowcast.index)
        is_settled = counts.index.isin(prepared.settled.index)
        # Each week's ranges are a box, since a band through a single week would have no width.
        half = 2 * one_day(ends)
        edges = [end + side for end in forecast.index for side in (-half, half)]
        traces = [
            *settled_bars(counts, is_settled),
            *nowcast_bars(nowcast, 7),
            *fan(forecast.loc[forecast.index.repeat(2)].set_axis(edges)),
        ]
        y = axis(per_period(prepared.cases, 7), zero=True)
        caption = "" if nowcast.empty else _range_lines_caption()
        title = _("The last forecast and its outcome")
        return _with_ticks_on(self._over_time(traces, title, y, caption, by_weeks=True), ends)

    def peak(self, weeks: int, days: Sequence[Day], heights: Sequence[float]) -> Figure:
        """Draws the last `weeks`, and the median and 80% range of the peak's week and height."""
        reported = self.prepared.weeks().iloc[-weeks:]
        half = 3 * one_day(reported.index)
        edges, (height, low, high) = pd.Index([days[1] - half, days[2] + half]), heights
        middle = pd.Index([days[0] - half, days[0] + half])
        traces = [
            *settled_bars(reported["cases"], reported["complete"]),
            *band(edges, [low, low], [high, high], _("80% ranges of week and height"), _CASES),
            line(middle, [height, height], _("Expected peak"), _CASES),
        ]
        y = axis(per_period(self.prepared.cases, 7), zero=True)
        return self._over_time(traces, _("The season and its peak"), y, by_weeks=True)

    def delays(self, shares: pd.Series) -> Figure:
        """Draws the share of a final count that is in after each delay."""
        cases = self.prepared.cases
        is_stated = cases.triangle is None
        caption = _("Assumed from the usual delay that was stated.") if is_stated else ""
        return chart(
            delay_bars(shares),
            title=_("Reporting delays"),
            subtitle=where_and_when(cases, self.prepared.daily.index[-1]),
            x=axis(_("Delay (weeks)") if cases.step_days == 7 else _("Delay (days)")),
            y=axis(_("% of the final count"), zero=True),
            caption=f"{caption} {data_caption(self.prepared)}".strip(),
        )

    def past_nowcasts(self, record: pd.DataFrame) -> Figure:
        """Draws the nowcasts of the last week at past releases, with their outcomes."""
        cases = self.prepared.cases
        traces = past_nowcasts(record, 7 if cases.step_days == 7 else 2)
        y = axis(per_period(cases, 7), zero=True)
        return self._over_time(traces, _("Past nowcasts"), y, _range_lines_caption(), by_weeks=True)

    def rt(self, rt: pd.DataFrame, rki_r: pd.Series, caption: str) -> Figure:
        """Draws R. Where cases are few, the mean is mostly the prior's, so only its range shows."""
        telling = rt["cases"] >= FEWEST_CASES
        rki_r = rki_r.reindex(rt.index).where(telling)
        traces = [
            *band(rt.index, rt["lower_wide"], rt["upper_wide"], range_name(95), _R),
            line(rt.index, rt["mean"].where(telling), _("R (Cori)"), _R),
            line(rt.index[[0, -1]], [1, 1], "", MUTED, dash="dash", width=1),
        ]
        if rki_r.notna().any():
            name = _("7-day R (RKI)")
            traces.append(line(rt.index, rki_r, name, SERIES[3], dash="dot", width=1.8))
        y = axis(_("Cases from one case"), limits=[0, _r_ceiling(rt[telling])])
        return self._over_time(traces, _("Reproduction number over time"), y, caption)

    def incidence(self, incidence: pd.Series) -> Figure:
        """Draws each week's counts per 100,000 people."""
        cases = self.prepared.cases
        what = _("{noun} per {people}").format(noun=cases.noun, people=format_fixed(PER))
        title = _("Weekly incidence") if cases.step_days == 7 else _("7-day incidence")
        people = _("Population: {count}.").format(count=format_fixed(cases.population))
        traces = bars_of(incidence, title, days=cases.step_days)
        return self._over_time(traces, title, axis(capitalised(what), zero=True), people)

    def beds(self, beds: pd.Series, label: str) -> Figure:
        """Draws the patients on each reported day."""
        traces = bars_of(beds, label, days=self.prepared.cases.step_days)
        return self._over_time(traces, label, axis(_("People"), zero=True))

    def backtest(self, result: Backtest, weeks_ahead: int) -> Figure:
        """Draws the past forecasts for so many weeks ahead, with their outcomes."""
        chosen = (result.targets["weeks_ahead"] == weeks_ahead).to_numpy()
        observed = result.targets[chosen].set_index("week_end")["observed"]
        ahead = {name: quantile_at(result.quantiles[chosen], q) for name, q in RANGE_LEVELS.items()}
        traces = [
            *bars_of(observed, _("Reported"), days=7),
            *fan(pd.DataFrame(ahead, observed.index)),
        ]
        title = _("Past forecasts of week {number}").format(number=weeks_ahead)
        y = axis(per_period(self.prepared.cases, 7), zero=True)
        return self._over_time(traces, title, y, by_weeks=True)

    def _ahead(
        self, traces: list[Trace], days: int, log: bool = False, *, has_nowcast: bool = False
    ) -> Figure:
        what = per_period(self.prepared.cases, days)
        title = _("{what}, reported and forecast").format(what=what)
        caption = _("The forecast assumes no new measures, variants or ways of testing.")
        caption = f"{_range_lines_caption()} {caption}" if has_nowcast else caption
        y = axis(what, zero=True, log=log)
        return self._over_time(traces, title, y, caption, by_weeks=days == 7)

    def _over_time(
        self, traces: list[Trace], title: str, y: Any, caption: str = "", *, by_weeks: bool = False
    ) -> Figure:
        cases = self.prepared.cases
        label = _("Last day of the week") if by_weeks else "" if cases.dated else _("Day")
        caption = f"{caption} {data_caption(self.prepared)}".strip()
        return chart(
            traces,
            title=title,
            subtitle=where_and_when(cases, self.prepared.daily.index[-1]),
            x=axis(label, dates=cases.dated),
            y=y,
            caption=caption,
            subject=caption,
        )


def _with_ticks_on(figure: Figure, weeks: pd.Index) -> Figure:
    """Among a few wide bars, a tick on another weekday would pass for a week's last day."""
    if len(weeks) <= _MOST_NAMED_WEEKS:
        figure["layout"]["xaxis"]["tickvals"] = as_list(weeks)
    return figure


def _range_lines_caption() -> str:
    return _("The vertical lines are the nowcast's 95% ranges.")


def fan(table: pd.DataFrame, colour: str = _CASES, median: str = "") -> list[Trace]:
    """The bands of a table of `ranges`, and its median under the name `median`."""
    traces = []
    for share, opacity in _OPACITIES.items():
        lower, upper = table[f"lower_{share}"], table[f"upper_{share}"]
        traces += band(table.index, lower, upper, range_name(share), colour, opacity=opacity)
    return [*traces, line(table.index, table["median"], median or _("Median forecast"), colour)]


def range_name(share: int) -> str:
    return _("{share} range").format(share=format_percent(share / 100))


def _r_ceiling(rt: pd.DataFrame) -> float:
    """A backlog can make a few estimates huge, and those must not flatten the rest."""
    if rt.empty:
        return _HIGHEST_R
    return 1.05 * max(
        np.clip(rt["upper_wide"].max(), 1.5, _HIGHEST_R), rt["upper_wide"].quantile(0.8)
    )
