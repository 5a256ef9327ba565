"""Charts of a plan: the reported past, the bands from today on, and the chance of too few beds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.series import one_day
from epidash.figures.chart import (
    Figure,
    Shape,
    Trace,
    as_reference,
    axis,
    chart,
    line,
    points,
    shade,
    vertical_rule,
)
from epidash.figures.colours import COUNTER_COLOURS, INK, MUTED, ROLE_COLOURS, SERIES
from epidash.figures.forecast import data_caption, fan
from epidash.figures.nowcast import nowcast_bars, range_lines, reported_later
from epidash.figures.reported import bars_of, per_period, settled_bars, where_and_when
from epidash.i18n import N_, _, format_day, format_number
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.final_counts import open_periods
from epidash.inference.preparation.series import PreparedSeries
from epidash.inference.ranges import by_week, ranges
from epidash.planning.measures import BEDS
from epidash.planning.result import Plan
from epidash.planning.track_record import COLUMNS, TrackRecord

QUANTITY_NAMES = {
    "cases": N_("Reported cases"),
    "admissions": N_("Hospital admissions"),
    "beds": N_("Beds needed"),
    "icu_beds": N_("Intensive-care beds needed"),
    "deaths": N_("Deaths"),
}
_COLOURS = {
    "cases": COUNTER_COLOURS["cases"],
    "admissions": COUNTER_COLOURS["admissions"],
    "beds": ROLE_COLOURS["hospital"],
    "icu_beds": ROLE_COLOURS["intensive"],
    "deaths": COUNTER_COLOURS["deaths"],
}
_COLUMNS = COLUMNS | {"deaths": "new_deaths"}
_PAST_WEEKS = 8
_HEADROOM = 1.6  # over the median, the past and the capacity, where the widest band is cut off
_MOST_OVER_CAPACITY = 3  # a what-if far above the beds would hide when they run out


@dataclass(frozen=True, eq=False)
class PlanCharts:
    """The charts of one plan. `whole` is its series with any counts after the plan's start."""

    prepared: PreparedSeries
    whole: CaseSeries
    plan: Plan
    starts: Sequence[tuple[Day, str]] = ()
    """The days on which measures begin or end, with their labels."""

    def quantity(self, name: str, *, log: bool = False) -> Figure:
        """Draws beds by day, or the weekly totals of another of `QUANTITY_NAMES`."""
        plan, table = self.plan, ranges(self._paths(self.plan, name))
        lines = []
        if plan.samples is not plan.unchanged.samples:
            unchanged = ranges(self._paths(plan.unchanged, name))["median"]
            label = _("Median if nothing changes")
            lines.append(line(table.index, unchanged, label, MUTED, dash="dot"))
        past, later = self._reported(name)
        median = _("Median with your measures") if lines else _("Median")
        traces = [*past, *fan(table, _COLOURS[name], median), *lines, *later]
        known = [max(filter(None, own["y"]), default=0) for own in (*past, *later)]
        peak = max([table["median"].max(), *(max(own["y"], default=0) for own in lines)])
        ahead = max(table["upper_50"].max() / _HEADROOM, peak)
        if name in plan.capacity:
            beds = plan.capacity[name]
            traces.append(as_reference(line(beds.index, beds, _("Your beds"), INK, dash="dash")))
            known += [beds.max(), table["median"].loc[: plan.forecast_end].max()]
            ahead = min(ahead, _MOST_OVER_CAPACITY * beds.max())
        top, highest = _HEADROOM * np.nanmax([ahead, *known, 5]), table["upper_95"].max()
        is_cut = highest > top and not log
        title, remarks = self._title(name), []
        label = _("Patients") if name in BEDS else title
        y = axis(label, zero=True, log=log)
        if name in BEDS:
            remarks.append(_("The paths peak on different days, and mostly above the median line."))
        if is_cut:
            y = axis(label, limits=[0, float(f"{top:.2g}")])
            text = _("The 95% range goes above the chart, up to {value}.")
            if peak > top:
                text = _("Above the chart, a median reaches {peak} and the 95% range {value}.")
            remarks.append(text.format(peak=format_number(peak), value=format_number(highest)))
        return self._ahead(traces, title, y, " ".join(remarks), name)

    def chances(self) -> Figure:
        """Draws the chance of too few beds in each week, and up to it. It needs a capacity."""
        plan, traces = self.plan, []
        for kind in plan.capacity.columns:
            weeks, colour = 100 * plan.overflow(kind), _COLOURS[kind]
            name = _("{beds}: by then").format(beds=_(BEDS[kind]))
            traces.append(line(weeks.index, weeks["by_then"].round(1), name, colour))
            name = _("{beds}: in that week").format(beds=_(BEDS[kind]))
            traces.append(line(weeks.index, weeks["in_week"].round(1), name, colour, dash="dash"))
            if plan.reference:
                before = 100 * plan.unchanged.overflow(kind)["by_then"]
                name = _("{beds}: by then, if nothing changes").format(beds=_(BEDS[kind]))
                traces.append(line(weeks.index, before.round(1), name, colour, dash="dot"))
        y = axis(_("Chance (%)"), limits=[0, 104])
        return self._ahead(traces, _("Chance of too few beds"), y, "", "")

    def track_record(self, record: TrackRecord, horizon: int) -> Figure:
        """Draws the past plans for so many days ahead, with what followed."""
        checks = record.checks[record.checks["horizon"] == horizon].set_index("date")
        colour, cases = _COLOURS[record.quantity], self.prepared.cases
        traces = [
            *bars_of(checks["observed"], _("Reported"), days=7),
            range_lines(checks, colour),
            points(
                checks.index, checks["median"], _("Planned, with the 95% range"), colour, size=8
            ),
        ]
        return chart(
            traces,
            title=_("Past plans, {days} days ahead").format(days=horizon),
            subtitle=where_and_when(cases, self.plan.last_day),
            x=axis("" if cases.dated else _("Day"), dates=cases.dated),
            y=axis(self._title(record.quantity), zero=True),
            caption=data_caption(self.prepared),
        )

    def _is_series(self, name: str) -> bool:
        """Whether the quantity is what the series itself counts."""
        return name == ("admissions" if self.prepared.cases.measure == "admissions" else "cases")

    def _title(self, name: str) -> str:
        if self._is_series(name):
            return per_period(self.prepared.cases, 7)
        what = _(QUANTITY_NAMES[name])
        return what if name in BEDS else _("{what} a week").format(what=what)

    @staticmethod
    def _paths(plan: Plan, name: str) -> pd.DataFrame:
        return plan.samples[name] if name in BEDS else by_week(plan.samples[name])

    def _reported(self, name: str) -> tuple[list[Trace], list[Trace]]:
        """The traces of the weeks before the plan, and of what the file knows of its own weeks."""
        last, days = self.plan.last_day, self.plan.capacity.index
        first = last - 7 * _PAST_WEEKS * one_day(days)
        column = "new_cases" if self._is_series(name) else _COLUMNS[name]
        known = pd.Series(np.nan, days)
        if column in self.whole.frame:
            known = self.whole.daily(column).rolling(1 if name in BEDS else 7).sum()
        known = known.round(6).where(known >= 0)
        later = reported_later(known.reindex(days[6::7]))
        if name in BEDS:
            past, now = known.loc[first:last].dropna(), self.plan.patients.get(name)
            if now is not None and (past.empty or past.iloc[-1] != now):
                return [points([last], [now], _("Your count"), SERIES[3], size=9)], later
            return bars_of(past, _("Reported"), days=self.whole.step_days), later
        if not self._is_series(name):
            ends = [last - 7 * week * one_day(days) for week in range(_PAST_WEEKS)][::-1]
            return bars_of(known.reindex(ends), _("Reported"), days=7), later
        nowcast = open_periods(self.prepared, 7).iloc[-_PAST_WEEKS:]
        weeks = self.prepared.weeks().iloc[-_PAST_WEEKS:].drop(nowcast.index, errors="ignore")
        return [
            *settled_bars(weeks["cases"], weeks["complete"]),
            *nowcast_bars(nowcast, 7),
        ], later

    def _ahead(
        self, traces: list[Trace], title: str, y: Mapping[str, object], caption: str, subject: str
    ) -> Figure:
        plan, cases = self.plan, self.prepared.cases
        shapes: list[Shape] = [vertical_rule(plan.last_day, _("Forecast"))]
        sentences = [caption, data_caption(self.prepared)]
        if (end := plan.capacity.index[-1]) > plan.forecast_end:
            shapes.append(shade(plan.forecast_end, end, _("What-if")))
            text = _("After {date} it is a what-if, and no longer a forecast.")
            sentences.insert(0, text.format(date=format_day(plan.forecast_end)))
        shapes += [vertical_rule(day, label) for day, label in self.starts if day <= end]
        return chart(
            traces,
            title=title,
            subtitle=where_and_when(cases, plan.last_day),
            x=axis("" if cases.dated else _("Day"), dates=cases.dated),
            y=dict(y),
            caption=" ".join(filter(None, sentences)),
            shapes=shapes,
            subject=f"{subject}{cases.title}{plan.last_day}",
        )
