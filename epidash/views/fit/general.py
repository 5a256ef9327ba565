"""The wording and tables of a general fit."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.series import STOCKS
from epidash.figures.captions import describe_value
from epidash.figures.chart import Figure
from epidash.figures.fitting import FitCharts, data_credit
from epidash.figures.reported import up_to
from epidash.i18n import _, format_day, format_fixed, format_number, format_percent
from epidash.inference.fitting.compare import ModelComparison
from epidash.inference.fitting.diagnostics import POOR, later_data
from epidash.inference.fitting.observations import IntervalCounts, model_columns
from epidash.inference.fitting.options import LIKELIHOODS
from epidash.inference.fitting.result import Estimate, Fit
from epidash.inference.fitting.unknowns import REPORTING, parameter_of, reported_scale, sizes
from epidash.models.declaration import Model
from epidash.models.diseases import DISEASES
from epidash.simulation import simulate
from epidash.simulation.checks import checked_parameter
from epidash.views.document import Cell, Headline, Range, Summary, Table, daily_table


@dataclass(frozen=True)
class GeneralView:
    """A general fit as headlines, charts and tables."""

    fit: Fit
    cases: CaseSeries
    model: Model

    @property
    def days(self) -> int:
        return self.fit.days

    @cached_property
    def charts(self) -> FitCharts:
        fit = self.fit
        values = "; ".join(
            describe_value(parameter_of(self.model, name), found.estimate, 3)
            for name, found in fit.parameters.items()
        )
        parts = [
            _("{model}, population {population}: {values}.").format(
                model=_(self.model.label), population=format_fixed(fit.population), values=values
            ),
            data_credit(self.cases),
        ]
        return FitCharts(fit, self.cases, " ".join(parts))

    def summary(self) -> Summary:
        fit, headlines = self.fit, []
        if fit.r0:
            headlines.append(_headline("r0", _("R₀ at the start"), fit.r0))
        # The model's last R is not shown: it would compete with the forecast's R of that day,
        # which looks at one week and takes the disease's serial interval.
        for name in [name for name in fit.parameters if name != "R0"]:
            label = _(parameter_of(self.model, name).label)
            found, is_assumed = fit.parameters[name], name in fit.assumed
            if name != self.model.transmission or not fit.interventions:
                headlines.append(_headline(name, label, found, is_assumed))
                continue
            latest = fit.periods[-1]
            first = _("{name} at the start").format(name=label)
            last = _("{name} since {date}").format(name=label, date=format_day(latest.start))
            headlines.append(_headline(name, first, found, is_assumed))
            headlines.append(_headline("latest", last, latest.transmission))
        warnings = [*self._misfits(), *fit.warnings]
        title = fit_title(self.model, self.cases, fit.end)
        unshown = headlines[4:]
        if last_r := fit.periods and fit.periods[-1].reproduction:
            unshown.append(_headline("r", "R", last_r))
        return Summary(headlines[:4], list(self._findings()), warnings, title, unshown)

    def _misfits(self) -> Iterator[str]:
        """Where the data is not what a model of spread between people describes."""
        cases = self.cases
        if cases.measure != "cases" and "new_cases" in self.fit.curves:
            yield _(
                "The model takes these {noun} for all the cases, so its sizes are not those of "
                "the outbreak. Set the share that is reported."
            ).format(noun=cases.noun)
        if (known := DISEASES.get(cases.disease or "")) and known.is_food_borne:
            yield _(
                "{disease} is mostly caught from food and not from other cases, so R means nothing "
                "for it."
            ).format(disease=_(known.label))

    def _findings(self) -> Iterator[str]:
        fit = self.fit
        if fit.error <= POOR and (latest := fit.periods and fit.periods[-1].reproduction):
            if latest.lower > 1:
                text = _("With transmission held constant since {date}, the fit ends in a rise.")
            elif latest.upper < 1:
                text = _("With transmission held constant since {date}, the fit ends in a fall.")
            else:
                text = _("With transmission held constant since {date}, the trend is unclear.")
            yield text.format(date=format_day(fit.periods[-1].start))
            yield _(
                "It cannot see a turn in the last weeks: for today's R and what comes next, use "
                "the Forecast tab."
            )
        text = _(
            "From {first} to {last}, the fit misses the smoothed counts by {error} on average."
        )
        yield text.format(
            first=format_day(fit.start),
            last=format_day(fit.end),
            error=format_percent(fit.error, 2),
        )
        if later := later_data(next(iter(fit.curves.values()))):
            yield later

    def main_chart(self, *, log: bool = False, by_hand: Mapping[str, Any] | None = None) -> Figure:
        quantity = next(iter(self.fit.curves))
        moved = self._by_hand(quantity, by_hand) if by_hand else None
        return self.charts.curve(quantity, log=log, by_hand=moved)

    def further_charts(self) -> list[Figure]:
        figures = [
            *map(self.charts.curve, list(self.fit.curves)[1:]),
            *map(self.charts.residuals, self.fit.curves),
        ]
        if self.fit.interventions:
            parameter = self.model.parameter(str(self.model.transmission))
            figures.append(self.charts.transmission(_(parameter.label), _(parameter.unit)))
        return figures

    def scales(self, reporting: float | None = None) -> dict[str, float]:
        share = reporting or self.fit.values[REPORTING.name]
        return {
            q: reported_scale(self.model, q, self.fit.population, share) for q in self.fit.curves
        }

    def _by_hand(self, quantity: str, changes: Mapping[str, Any]) -> np.ndarray:
        """The curve with changed values; later periods' transmission follows the first's."""
        fit, values = self.fit, {**self.fit.values, **changes}
        reporting = checked_parameter(REPORTING, values.pop(REPORTING.name))
        measures = []
        for item in fit.interventions:
            first = checked_parameter(self.model.parameter(item.parameter), values[item.parameter])
            ratio = first / (fit.values[item.parameter] or 1)
            measures.append(replace(item, value=(item.value or 0) * ratio))
        run = simulate(self.model, values, days=fit.days, interventions=measures)
        daily = run.total(model_columns(self.model, quantity))
        daily = daily if quantity in STOCKS else np.diff(daily, prepend=0)
        rows = fit.curves[quantity]
        last = fit.calendar.days(rows.index)
        counts = IntervalCounts("new_cases", last - rows["days"].to_numpy() + 1, last, last)
        return self.scales(reporting)[quantity] * counts.totals(daily)

    def tables(self) -> list[Table]:
        return [self._parameters(), *([self._periods()] if self.fit.periods else [])]

    def _parameters(self) -> Table:
        fit, rows = self.fit, []
        for name in [*fit.parameters, *fit.fixed]:
            item, found = parameter_of(self.model, name), fit.parameters.get(name)
            if found:
                source = _("Assumed") if name in fit.assumed else _("Fitted")
            elif name in sizes(self.model):
                source = _("Population")
            else:
                source = (
                    _("Fixed at the default") if fit.fixed[name] == item.default else _("Fixed")
                )
            value = _cell(found) if found else fit.values[name]
            rows.append([_(item.label), name, value, _(item.unit), source])
        if fit.r0 and "R0" not in fit.values:
            rows.append(
                [_("Basic reproduction number"), "R0", _cell(fit.r0), "", _("From the above")]
            )
        title = _("Parameters with 95% intervals; day 0 is {date}")
        columns = [_("Parameter"), _("Name"), _("Value"), _("Unit"), _("Source")]
        table = Table(title.format(date=format_day(fit.calendar.origin)), columns, rows)
        # Only options and programs need the names.
        shown = [[row[0], *row[2:]] for row in table.rows]
        return Table(table.title, [columns[0], *columns[2:]], shown, in_full=table)

    def _periods(self) -> Table:
        label = _(self.model.parameter(str(self.model.transmission)).label)
        return Table(
            _("Periods of constant transmission, with 95% intervals"),
            [_("From"), label, _("The model's R at its end")],
            [[p.start, _cell(p.transmission), _cell(p.reproduction)] for p in self.fit.periods],
            digits=3,
        )

    def curve(self) -> pd.DataFrame:
        return pd.concat(self.fit.curves, names=["series"]).reset_index("series")

    def long_table(self) -> Table:
        columns = {
            "series": _("Series"),
            "days": _("Days covered"),
            "observed": _("Reported"),
            "trend": _("Fit"),
            "trend_lower": _("Fit, lower"),
            "trend_upper": _("Fit, upper"),
            "expected": _("With the weekday effect"),
            "lower": _("Counts, lower"),
            "upper": _("Counts, upper"),
            "residual": _("Residual"),
        }
        curve = self.curve()
        table = curve.assign(series=[self.cases.label(name) for name in curve["series"]])[
            list(columns)
        ]
        return daily_table(_("The fitted curve"), table, columns.values())

    def method(self) -> list[str]:
        fit = self.fit
        return [
            _(
                "{model}, fitted to the model's total over each reporting interval. "
                "Likelihood: {likelihood}; AIC {aic}."
            ).format(
                model=_(self.model.label),
                likelihood=_(LIKELIHOODS[fit.likelihood]),
                aic=format_fixed(fit.aic, 1),
            ),
            *([_("Each weekday has its own reporting factor.")] if fit.weekday_factors else []),
            _(
                "Parameters and R₀ have profile-likelihood intervals; periods and bands are "
                "linearised. All are widened where the residuals are autocorrelated."
            ),
        ]


def comparison_table(comparison: ModelComparison) -> Table:
    scores = comparison.scores
    rows: list[list[Cell]] = [
        [
            score.label,
            None if score.aic is None else round(score.aic, 1),
            None if score.aic is None else round(score.aic - (scores[0].aic or 0), 1),
            score.changes,
            None if score.held_out_error is None else round(score.held_out_error, 2),
            score.problem,
        ]
        for score in scores
    ]
    errors = [score.held_out_error for score in scores if score.held_out_error is not None]
    is_unbeaten = errors and min(errors) > comparison.no_change_error
    remark = _("No model predicted better than this.") if is_unbeaten else ""
    unchanged = _("No change from the last week")
    rows.append([unchanged, None, None, None, round(comparison.no_change_error, 2), remark])
    title = _("Models compared, lower is better; the last counts ({count}) were held out")
    columns = [_("Model"), "AIC", _("AIC above the lowest"), _("Changes"), _("Mean held-out error")]
    return Table(title.format(count=comparison.held_out_counts), [*columns, _("Remark")], rows, 6)


def fit_title(model: Model, cases: CaseSeries, last: dt.date | int) -> str:
    what = _("fit of {model}").format(model=_(model.label))
    return up_to(cases.titled(what), last)


def _cell(found: Estimate | None) -> Cell:
    return Range(found.estimate, found.lower, found.upper, format_number) if found else None


def _headline(key: str, label: str, found: Estimate, assumed: bool = False) -> Headline:
    text = _("assumed: {lower} to {upper}") if assumed else _("95%: {lower} to {upper}")
    detail = text.format(lower=format_number(found.lower), upper=format_number(found.upper))
    return Headline(key, label, format_number(found.estimate), detail)
