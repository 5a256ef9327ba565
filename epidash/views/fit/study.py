"""The wording and tables of a fit by the Ternopil study's method."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epidash.analysis.outcomes import find_peak
from epidash.cases import CaseSeries
from epidash.errors import InputError
from epidash.figures.captions import describe_value
from epidash.figures.chart import Figure
from epidash.figures.fitting import data_credit
from epidash.figures.reported import where_and_when
from epidash.figures.study import StudyCharts
from epidash.i18n import _, format_day, format_fixed, format_number
from epidash.inference.fitting.options import FitOptions
from epidash.inference.fitting.study import (
    GROUPS,
    HORIZONS,
    PUBLISHED,
    RATES,
    STUDY_OPTIONS,
    Published,
    StudyFit,
    fit_study,
)
from epidash.models.declaration import Model
from epidash.models.registry import get_model
from epidash.views.document import Cell, Headline, Range, Summary, Table, daily_table
from epidash.views.fit.general import fit_title
from epidash.views.model.ternopil import projection_headline


@dataclass(frozen=True)
class StudyView:
    """A fit by the study's method as headlines, charts and tables."""

    fit: StudyFit
    cases: CaseSeries
    model: Model
    options: FitOptions

    @property
    def days(self) -> int:
        return self._reaching(HORIZONS[1] if self.options.ahead is None else self.options.ahead)

    def _reaching(self, horizon: int) -> int:
        """The study counts from the window's first day, which a long window would use up."""
        return horizon if horizon > self.fit.last_day else self.fit.last_day + horizon

    @property
    def published(self) -> Published | None:
        """Only the study's own window can be compared with it."""
        window = (self.fit.calendar.origin, self.options.end)
        is_same = window == (STUDY_OPTIONS.start, STUDY_OPTIONS.end)
        return PUBLISHED[self.model.key] if is_same else None

    @cached_property
    def charts(self) -> StudyCharts:
        values = (
            describe_value(self.model.parameter(name), self.fit.values[name])
            for name in (*RATES, "N")
        )
        text = _("Least squares from {first} to {last}. {values}.").format(
            first=format_day(self.fit.calendar.origin),
            last=format_day(self.fit.calendar.at(self.fit.last_day)),
            values="; ".join(values),
        )
        return StudyCharts(
            self.fit,
            where_and_when(self.cases, self.fit.calendar.at(self.fit.last_day)),
            f"{text} {data_credit(self.cases)}",
        )

    def summary(self) -> Summary:
        fit, published, headlines = self.fit, self.published, []
        for index, item in enumerate(map(self.model.parameter, RATES)):
            detail = _("± {error}; published {value}") if published else _("± {error}")
            detail = detail.format(
                error=format_number(fit.errors[index], 2),
                value=published and format_number(published.rates[index], 4),
            )
            value = format_number(fit.rates[index], 4)
            headlines.append(Headline(item.name, f"{_(item.label)} {item.symbol}", value, detail))
        detail = _("{freedom} degrees of freedom").format(freedom=fit.freedom)
        error = format_number(fit.residual_error, 4)
        headlines.append(Headline("error", _("Residual standard error"), error, detail))
        peak = find_peak(fit.run(self.days), ("I",))
        headlines.append(projection_headline(peak, format_day(fit.calendar.at(round(peak.day)))))
        later = fit.later_data(self.days) or _("There is no later data to test the projection on.")
        caution = _("This method understates its uncertainty. For decisions, fit SIR or SEIR.")
        title = fit_title(self.model, self.cases, fit.calendar.at(fit.last_day))
        return Summary(headlines, [later, caution], fit.warnings, title)

    def main_chart(self, *, log: bool = False, by_hand: Mapping[str, Any] | None = None) -> Figure:
        return self.charts.projection(self.days, log=log, by_hand=by_hand)

    def ellipse(self, by_hand: Mapping[str, Any] | None = None) -> Figure:
        return self.charts.ellipse(self.published, by_hand)

    def further_charts(self) -> list[Figure]:
        others = [days for days in map(self._reaching, HORIZONS) if days != self.days]
        return [self.charts.residuals(), *map(self.charts.projection, others)]

    def scales(self) -> dict[str, float]:
        return {"new_cases" if self.fit.is_cumulative else "active": 1.0}

    def tables(self) -> list[Table]:
        fit, items = self.fit, [self.model.parameter(name) for name in RATES]
        intervals = [Range(None, found.lower, found.upper) for found in fit.parameters.values()]
        numbers = np.column_stack([fit.rates, fit.errors, fit.p_values, fit.covariance]).tolist()
        rows: list[list[Cell]] = [
            [item.symbol, _(item.unit), *row[:2], interval, *row[2:]]
            for item, interval, row in zip(items, intervals, numbers, strict=True)
        ]
        columns = [_("Symbol"), _("Unit"), _("Value"), _("Standard error")]
        columns += [_("95% interval"), _("p-value")]
        columns += [_("Covariance with {name}").format(name=item.symbol) for item in items]
        title = _("Estimates with 95% intervals; their correlation is {correlation}")
        title = title.format(correlation=format_fixed(fit.correlation, 2))
        return [Table(title, columns, rows), self._both_models()]

    def _both_models(self) -> Table:
        rows: list[list[Cell]] = []
        for key, published in PUBLISHED.items():
            model = get_model(key)
            results: dict[str, StudyFit | Published] = {}
            with suppress(InputError):
                results[_("This data")] = fit_study(self.cases, model, self.options)
            if self.published:
                results[_("Published")] = published
            for source, found in results.items():
                pairs = np.column_stack([found.rates, found.errors]).ravel().tolist()
                rows.append([_(model.label), source, *pairs, found.residual_error, found.freedom])
        columns = [_("Model"), _("Source"), "k₁", _("Standard error"), "k₂", _("Standard error")]
        columns += [_("Residual standard error"), _("Degrees of freedom")]
        return Table(_("The study's two models"), columns, rows)

    def curve(self) -> pd.DataFrame:
        table = self.fit.run(self.days).to_frame().join(self.fit.observed.add_prefix("observed_"))
        return table.set_axis(self.fit.calendar.index(table.index.to_numpy()))

    def long_table(self) -> Table:
        reported = [_("{name}, reported").format(name=group) for group in GROUPS]
        return daily_table(_("The fitted curve"), self.curve(), [*GROUPS, *reported])

    def method(self) -> list[str]:
        return [
            _(
                "Levenberg-Marquardt least squares for k₁ and k₂ on the residuals of S, I and R "
                "together, as in Martsenyuk et al. (2020). A blank gives no residual."
            )
        ]
