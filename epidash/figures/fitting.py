"""Charts of a general fit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.series import STOCKS
from epidash.figures.chart import Figure, Shape, axis, band, chart, count_bars, line, points, shade
from epidash.figures.chart import vertical_rule as rule
from epidash.figures.colours import INK, MUTED, ROLE_COLOURS, SERIES
from epidash.figures.reported import per_period, reported_bars, where_and_when
from epidash.i18n import _
from epidash.inference.fitting.result import Fit
from epidash.inference.fitting.window import Calendar

HAND_COLOUR = SERIES[0]
_COLOURS = {
    "new_deaths": ROLE_COLOURS["dead"],
    "new_recovered": ROLE_COLOURS["recovered"],
    "beds": ROLE_COLOURS["hospital"],
    "icu_beds": ROLE_COLOURS["intensive"],
    "new_admissions": ROLE_COLOURS["hospital"],
}
_HEADROOM = 1.6


def calendar_axis(calendar: Calendar) -> dict[str, Any]:
    return axis(_("Date"), dates=True) if calendar.date else axis(_("Day"))


def data_credit(cases: CaseSeries) -> str:
    return _("Data: {source}").format(source=cases.origin)


def reports_alone(cases: CaseSeries, quantity: str) -> Figure:
    """What the page shows until there is a fit."""
    return chart(
        reported_bars(cases, quantity),
        title=_("{series}: not fitted yet").format(series=cases.label(quantity)),
        subtitle=where_and_when(cases),
        x=calendar_axis(Calendar.starting(cases.frame.index[0])),
        y=axis(per_period(cases, cases.step_days, quantity), zero=True),
        caption=data_credit(cases),
    )


@dataclass(frozen=True)
class FitCharts:
    """The charts of a fit, which share a caption."""

    fit: Fit
    cases: CaseSeries
    caption: str

    def curve(self, quantity: str, *, log: bool = False, by_hand: Any = None) -> Figure:
        """Draws one series with its fit; `by_hand` is a second curve, a value for each row."""
        rows, colour = self.fit.curves[quantity], _COLOURS.get(quantity, ROLE_COLOURS["infectious"])
        step = 1 if quantity in STOCKS else self.fit.step_days
        shown = rows.drop(columns=["days", "fitted"]).mul(step / rows["days"], axis=0)
        x, days = self._middles(rows), rows["days"].to_numpy()
        days = days * self.fit.step_days if quantity in STOCKS else days
        used = rows["fitted"].to_numpy()
        later = rows["observed"].notna().to_numpy() & ~used
        observed = shown["observed"]
        traces = [
            count_bars(x[used], observed[used], _("Reported"), days=days[used]),
            *band(x, shown["lower"], shown["upper"], _("95% of counts"), colour, opacity=0.12),
            *band(x, shown["trend_lower"], shown["trend_upper"], _("95% for the curve"), colour),
            line(x, shown["trend"], _("Fit"), colour),
        ]
        if later.any():
            name = _("Reported later")
            traces.insert(
                1, count_bars(x[later], observed[later], name, days=days[later], hollow=True)
            )
        if by_hand is not None:
            moved = by_hand * step / rows["days"]
            traces.append(line(x, moved, _("By hand"), HAND_COLOUR, dash="dash"))
        # A projection's band can reach the whole population, which would flatten the data.
        highest = max(observed.max(), min(shown["trend"].max(), 3 * observed.max()))
        top = min(_HEADROOM * highest, 1.05 * max(shown["upper"].max(), highest))
        limits = (observed[observed > 0].min() / 2, 5 * highest) if log else (0, top)
        changes = _("Transmission changes at the dashed lines.") if self._changes() else ""
        return chart(
            traces,
            title=_("{series}: fit and projection").format(series=self.cases.label(quantity)),
            subtitle=self._subtitle(),
            x=calendar_axis(self.fit.calendar),
            y=axis(per_period(self.cases, step, quantity), log=log, limits=limits),
            caption=f"{changes} {self.caption}".strip(),
            shapes=[*self._changes(), *self._projection()],
            subject=f"{self.fit.start}{self.fit.end}{self.fit.days}",
        )

    def residuals(self, quantity: str) -> Figure:
        rows = self.fit.curves[quantity].query("fitted")
        x, edge = self._middles(rows), np.full(2, 1.96)
        return chart(
            [
                *band(x[[0, -1]], -edge, edge, _("Where 95% should lie"), MUTED, opacity=0.12),
                points(x, rows["residual"], _("Residual"), INK, size=4),
            ],
            title=_("{series}: residuals").format(series=self.cases.label(quantity)),
            subtitle=self._subtitle(),
            x=calendar_axis(self.fit.calendar),
            y=axis(_("Standard deviations")),
            caption=_("Reported minus fitted. In a good fit they scatter without any pattern."),
            shapes=self._changes(),
        )

    def transmission(self, label: str, unit: str) -> Figure:
        fit, colour = self.fit, ROLE_COLOURS["infectious"]
        edges = [*(period.start for period in fit.periods), fit.end]
        x = np.repeat(np.array(edges), 2)[1:-1]
        middle, lower, upper = (
            np.repeat([getattr(period.transmission, part) for period in fit.periods], 2)
            for part in ("estimate", "lower", "upper")
        )
        return chart(
            [*band(x, lower, upper, _("95% interval"), colour), line(x, middle, label, colour)],
            title=_("Transmission over time"),
            subtitle=self._subtitle(),
            x=calendar_axis(fit.calendar),
            y=axis(unit or label, zero=True),
            caption=self.caption,
        )

    def _subtitle(self) -> str:
        return where_and_when(self.cases, self.fit.end)

    def _middles(self, rows: pd.DataFrame) -> np.ndarray:
        half = ((rows["days"] - 1) // 2).to_numpy()
        return self.fit.calendar.index(self.fit.calendar.days(rows.index) - half).to_numpy()

    def _changes(self) -> list[Shape]:
        return [rule(period.start) for period in self.fit.periods[1:]]

    def _projection(self) -> list[Shape]:
        last = self.fit.calendar.at(self.fit.days)
        return [shade(self.fit.end, last, _("Projection"))] if last != self.fit.end else []
