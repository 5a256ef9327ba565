"""The present and the forecast: headline numbers, charts and tables."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from epidash.cases.units import PER
from epidash.errors import InputError
from epidash.figures.chart import Figure
from epidash.figures.forecast import ForecastCharts, range_name
from epidash.figures.reported import up_to
from epidash.i18n import _, capitalised, format_day, format_fixed, format_number, format_percent
from epidash.inference.forecasting.calendar_weeks import (
    Calendar,
    days_into_week,
    in_weeks,
    week_name,
)
from epidash.inference.forecasting.ensemble import Forecast, forecast_prepared
from epidash.inference.forecasting.growth import recent_growth
from epidash.inference.preparation.final_counts import final_counts
from epidash.inference.preparation.series import PreparedSeries, followed
from epidash.inference.ranges import by_week, ranges
from epidash.inference.rt import FEWEST_CASES, indicators, interval_for_r, rt_settles, rt_table
from epidash.models.diseases import DISEASES, SerialInterval, own_interval
from epidash.scenarios.forecast import ForecastScenario
from epidash.views.document import Headline, Range, Summary, Table, daily_table, rows_by_day
from epidash.views.forecast.calendar_weeks import CALENDAR_WEEKS, begun_week, week_label
from epidash.views.forecast.trend import (
    disagreement,
    format_amount,
    format_incidence,
    marked_as_nowcast,
    trend,
    weekly_quantity,
)
from epidash.views.wording import format_chance

_RECENT_DAYS = 182
_FEWEST_SOURCES = 3
# The RKI's R takes a generation to last 4 days, which is far too short for measles or RSV.
_LONGEST_RKI_INTERVAL = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class ForecastView:
    """A scenario's present situation and forecast, for the page and the report."""

    prepared: PreparedSeries
    forecast: Forecast  # by days
    weekly: Forecast  # by the weeks of `calendar`
    calendar: Calendar | None
    interval: SerialInterval | None  # None where the series has no R
    why_no_r: str
    later: pd.Series  # the daily values as known after the scenario's last day, to draw beside it

    @cached_property
    def _rt(self) -> pd.DataFrame:
        if self.interval is None:
            return pd.DataFrame(index=self.prepared.daily.index[:0])
        first = rt_settles(self.prepared, self.interval)
        return rt_table(self.prepared, self.interval).loc[first:]

    @cached_property
    def _indicators(self) -> pd.DataFrame:
        table = indicators(self.prepared)
        has_rki_r = self.interval and self.interval.mean <= _LONGEST_RKI_INTERVAL
        return table if has_rki_r else table.assign(rki_r=np.nan)

    @property
    def _weekly_paths(self) -> pd.DataFrame:
        return self.weekly.samples

    @cached_property
    def _days_into_week(self) -> int:
        return days_into_week(self.prepared, self.calendar)

    @cached_property
    def _beds(self) -> pd.Series:
        """The recent patients in hospital, where admissions stand in for the cases."""
        cases = self.prepared.cases
        if cases.measure != "admissions" or "beds" not in cases.frame:
            return pd.Series(dtype=float)
        return cases.frame["beds"].loc[self.prepared.daily.index[-_RECENT_DAYS:][0] :].dropna()

    @property
    def _beds_label(self) -> str:
        return capitalised(replace(self.prepared.cases, measure="beds", unit="count").noun)

    def summary(self) -> Summary:
        cases, growth = self.prepared.cases, recent_growth(self.prepared)
        headline, sentence = trend(self.prepared, growth)
        week = ranges(self._weekly_paths).iloc[0]
        median, lower, upper = (
            format_amount(cases, week[name], rounded=True)
            for name in ("median", "lower_95", "upper_95")
        )
        what, date = weekly_quantity(cases), format_day(self._weekly_paths.index[0])
        next_week = _(
            "{what} expected in the week to {date}: about {median}, "
            "with a 95% range of {lower} to {upper}."
        ).format(what=what, date=date, median=median, lower=lower, upper=upper)
        between = _("95% range {lower} to {upper}").format(lower=lower, upper=upper)
        # Any other unit stands in the title and in the last week's headline.
        label = _("{what} next week").format(what=what) if cases.form == "count" else _("Next week")
        if self.calendar:
            label = week_label(self._weekly_paths.index[0], self.calendar)
        headlines = [
            headline,
            self._as_estimate(self._last_week_headline()),
            *self._beds_headlines(),
            *(marked_as_nowcast(r, self.prepared) for r in self._r_headlines()),
            Headline("next-week", label, median, between),
        ]
        findings = [sentence, next_week, *begun_week(self.prepared, self._days_into_week)]
        if (estimate := self._estimated_week) is not None:
            text = _("Reported so far for the week to {date}: {reported}.")
            reported = format_amount(cases, estimate["reported"])
            day = format_day(self._indicators.index[-1])
            findings.insert(1, text.format(date=day, reported=reported))
        next_days = ranges(by_week(self.forecast.samples.iloc[:7], cases.form)).iloc[0]
        ahead = next_days["median"] - self._indicators["cases_7d"].iloc[-1]
        if growth.has_direction and ahead * growth.rate <= 0:
            findings.append(
                _("The forecast also weighs earlier weeks, and so does not continue that change.")
            )
        if not self._why_r_is_unsure():
            last = self._rt.iloc[-1]
            findings += disagreement(growth, last["mean"], last["lower_wide"], last["upper_wide"])
        if self.why_no_r and cases.form != "level":
            findings.append(self.why_no_r)
        title = up_to(cases.title, self.prepared.daily.index[-1])
        return Summary(headlines, findings, self.weekly.notes, title)

    def _last_week_headline(self) -> Headline:
        cases, last = self.prepared.cases, self._indicators.iloc[-1]
        date = format_day(self._indicators.index[-1])
        if cases.form != "count" or not cases.population:
            key = {"count": "cases", "rate": "incidence", "level": "level"}[cases.form]
            detail = _("in the week to {date}").format(date=date)
            if pd.isna(last["cases_7d"]):
                return Headline(key, weekly_quantity(cases), "–", _("a day's report is missing"))
            value = format_amount(cases, last["cases_7d"])
            return Headline(key, weekly_quantity(cases), value, detail)
        label = _("{noun} per {people}").format(noun=cases.noun, people=format_fixed(PER))
        detail = _("in the week to {date}").format(date=date)
        if cases.measure == "cases" and cases.step_days == 1:
            label, detail = _("7-day incidence"), _("per 100,000, to {date}").format(date=date)
        value = format_incidence(last["incidence_7d"])
        return Headline("incidence", capitalised(label), value, detail)

    @cached_property
    def _estimated_week(self) -> pd.Series | None:
        """The nowcast of the headlines' week, unless it reads the same as the reports."""
        weeks, day = final_counts(self.prepared, 7), self._indicators.index[-1]
        if day not in weeks.index:
            return None
        week, write = weeks.loc[day], partial(format_amount, self.prepared.cases)
        return None if write(week["reported"]) == write(week["expected"]) else week

    def _as_estimate(self, headline: Headline) -> Headline:
        """Says so where the last week's number is a nowcast, and gives its range."""
        if (week := self._estimated_week) is None:
            return headline
        cases, day = self.prepared.cases, self._indicators.index[-1]
        is_per_person = cases.form == "count" and cases.population
        ends = week[["expected", "lower_95", "upper_95"]]
        expected, lower, upper = (
            format_number(end * PER / cases.population)
            if is_per_person
            else format_amount(cases, end, rounded=True)
            for end in ends
        )
        detail = _("95% range {lower} to {upper}, week to {date}")
        return replace(
            headline,
            label=_("{label} (nowcast)").format(label=headline.label),
            value=_("about {value}").format(value=expected),
            detail=detail.format(lower=lower, upper=upper, date=format_day(day)),
        )

    def _beds_headlines(self) -> list[Headline]:
        if self._beds.empty:
            return []
        detail = _("on {day}").format(day=format_day(self._beds.index[-1]))
        return [Headline("beds", self._beds_label, format_fixed(self._beds.iloc[-1]), detail)]

    def _why_r_is_unsure(self) -> str:
        """Why the latest R is not shown; empty if it is."""
        series = self.prepared.nowcasted
        if self._rt.empty or self._rt.index[-1] != series.settled.index[-1]:
            return _("too few cases")
        last = self._rt.iloc[-1]
        # Few cases to have caused them make R as unsure as few cases do.
        if last["cases"] < FEWEST_CASES or last["cases"] / last["mean"] < _FEWEST_SOURCES:
            return _("too few cases")
        return _("distorted by a backlog") if series.has_backlog() else ""

    def _r_headlines(self) -> list[Headline]:
        cases, unknown = self.prepared.cases, format_number(None)
        known = DISEASES.get(cases.disease or "")
        if self.interval is None:
            if cases.form == "level" or (known and known.is_food_borne):
                return []
            need = _("needs the disease") if not cases.disease else _("needs a serial interval")
            is_ready = cases.form == "rate" and (not cases.disease or (known and known.interval))
            return [Headline("r", "R", unknown, _("needs the population") if is_ready else need)]
        is_preset = known and known.interval == self.interval
        basis = _(known.label) if known and is_preset else _("own interval")
        label = _("R, for {disease}").format(disease=basis)
        if reason := self._why_r_is_unsure():
            return [Headline("r", label, unknown, reason)]
        last = self._rt.iloc[-1]
        detail = _("95% range {lower} to {upper}").format(
            lower=format_fixed(last["lower_wide"], 2), upper=format_fixed(last["upper_wide"], 2)
        )
        headlines = [Headline("r", label, format_fixed(last["mean"], 2), detail)]
        if pd.notna(rki := self._indicators["rki_r"].iloc[-2]):
            date = _("on {day}").format(day=format_day(self._indicators.index[-2]))
            headlines.append(Headline("rki-r", _("7-day R (RKI)"), format_fixed(rki, 2), date))
        return headlines

    def charts(self, *, log: bool = False) -> dict[str, Figure]:
        """The chart `weekly`, and those of `rt`, `daily` and `incidence` that the data allows.

        Beside admissions, `incidence` shows the patients in hospital if the data has them.
        """
        prepared, samples, draw = (
            self.prepared,
            self.forecast.samples,
            ForecastCharts(self.prepared),
        )
        charts = {"weekly": draw.weekly(self._weekly_paths, self.later, log=log)}
        recent = self._indicators.iloc[-_RECENT_DAYS:]
        if self.interval and len(rt := self._rt.loc[recent.index[0] :]):
            charts["rt"] = draw.rt(rt, recent["rki_r"], _rt_caption(self.interval))
        if prepared.single_days().iloc[-7:].count() > 1:
            charts["daily"] = draw.daily(samples)
        incidence = prepared.on_report_days(recent)["incidence_7d"]
        if len(self._beds):
            charts["incidence"] = draw.beds(self._beds, self._beds_label)
        elif incidence.notna().any():
            charts["incidence"] = draw.incidence(incidence)
        return charts

    def weekly_table(self) -> Table:
        cases, last_week = self.prepared.cases, self.prepared.weeks(self._days_into_week).iloc[-1]
        write = partial(format_amount, cases, rounded=True)
        columns = [_("Week to"), _("Median"), *map(range_name, (50, 80, 95))]
        table = ranges(self._weekly_paths).astype(float)
        rows = rows_by_day(table[["median"]])
        for row, ends in zip(rows, table.to_numpy()[:, 1:].reshape(-1, 3, 2).tolist(), strict=True):
            row += [Range(None, lower, upper, write) for lower, upper in ends]
        if last_week["complete"]:
            latest = format_amount(cases, last_week["cases"])
            columns.append(_("Chance of more than the latest {count}").format(count=latest))
            chances = (self._weekly_paths > last_week["cases"]).mean(axis=1)
            for row, chance in zip(rows, chances, strict=True):
                row.append(format_chance(chance, steps=20))
        if self.calendar:
            columns.insert(0, _(CALENDAR_WEEKS[self.calendar]))
            rows = [[week_name(end), *row] for end, row in zip(table.index, rows, strict=True)]
        title = _("Forecast of {quantity}, week by week").format(quantity=cases.quantity)
        return Table(title, columns, rows, digits=3)

    def daily_tables(self) -> list[Table]:
        """The forecast and the past, day by day. They are long, so only a workbook has them."""
        cases = self.prepared.cases
        past = pd.concat([self.prepared.daily, self._indicators, self._rt], axis=1)
        what, spread = capitalised(cases.quantity), _("{what} (totals spread over their days)")
        wide = [_("{bound} (with uneven and late reports)").format(bound=b) for b in _bounds(95)]
        columns = [
            what if cases.form == "level" else spread.format(what=what),
            _("{what} in the week to this day").format(what=weekly_quantity(cases)),
            _("7-day incidence"),
            _("7-day R (RKI)"),
            *([_("R (Cori)"), *_bounds(95), *wide] if self.interval else []),
        ]
        past = past.drop(columns=["cases", "nowcast"], errors="ignore")
        return [
            daily_table(_("Forecast, day by day"), ranges(self.forecast.samples), range_columns()),
            daily_table(_("Reports and R, day by day"), past, columns),
        ]


def forecast_view(scenario: ForecastScenario) -> ForecastView:
    """Makes the scenario's forecast and presents it."""
    prepared, interval, why_no_r = scenario.prepared(), None, ""
    own_interval(scenario.si_mean, scenario.si_sd)
    try:
        interval = interval_for_r(prepared.cases, scenario.si_mean, scenario.si_sd)
    except InputError as error:
        why_no_r = str(error)
    forecast = forecast_prepared(prepared, 7 * scenario.weeks, scenario.seed)
    if scenario.lacks_regions:
        forecast = replace(forecast, notes=(lacks_regions_warning(), *forecast.notes))
    return ForecastView(
        prepared=prepared,
        forecast=forecast,
        weekly=in_weeks(forecast, prepared, scenario.calendar, scenario.seed),
        calendar=scenario.calendar,
        interval=interval,
        why_no_r=why_no_r,
        later=known_later(scenario, prepared),
    )


def known_later(scenario: ForecastScenario, prepared: PreparedSeries) -> pd.Series:
    """The counts that show what followed. Of the days up to the last, only revised ones do."""
    whole = followed(scenario.cases())
    daily, then = whole.daily(), prepared.daily
    if whole.triangle is None or daily.reindex(then.index).equals(then):
        return daily[daily.index > then.index[-1]]
    return PreparedSeries(cases=whole).settled


def _rt_caption(interval: SerialInterval) -> str:
    return _(
        "Above 1, cases grow. Serial interval: mean {mean} days, standard deviation {sd}. "
        "The range covers uneven counts and late reports, but not doubt about that interval."
    ).format(mean=format_number(interval.mean), sd=format_number(interval.sd))


def _bounds(share: int) -> list[str]:
    percent = format_percent(share / 100)
    return [_("{share}: from").format(share=percent), _("{share}: to").format(share=percent)]


def lacks_regions_warning() -> str:
    return _(
        "The file's other regions are not at hand, so this forecast rests on the one region "
        "alone and may differ from an earlier one. Upload the file again to use them all."
    )


def range_columns() -> list[str]:
    return [_("Median"), *_bounds(50), *_bounds(80), *_bounds(95)]
