"""The chart of the present season over earlier ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epidash.cases.series import one_day
from epidash.figures.chart import Dash, Figure, as_reference, axis, chart, line, vertical_rule
from epidash.figures.colours import ROLE_COLOURS, SERIES, over_white, translucent
from epidash.figures.forecast import data_caption
from epidash.figures.reported import per_period, settled_bars, where_and_when
from epidash.i18n import _
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.seasons import Season

SHOWN_SEASONS = 5
_THRESHOLD_STYLES: tuple[tuple[str, Dash], ...] = (
    (ROLE_COLOURS["recovered"], "dash"),
    (ROLE_COLOURS["exposed"], "dot"),
    (ROLE_COLOURS["infectious"], "dashdot"),
    (ROLE_COLOURS["hospital"], "longdash"),
)


def season_chart(
    prepared: PreparedSeries, season: Season, thresholds: Mapping[str, float], caption: str = ""
) -> Figure:
    """Draws the present season as bars, and the latest used ones as lines on the same dates.

    `thresholds` has the epidemic and the intensity thresholds by their names, or is empty.
    """
    assert season.present is not None and season.values is not None
    cases, present = prepared.cases, season.present
    steps = 7 * (np.arange(season.values.shape[1]) - present["week"].iloc[0])
    dates = pd.Index([present.index[0] + int(step) * one_day(present.index) for step in steps])
    name = _("This season, {name}").format(name=season.labels[-1])
    traces = settled_bars(present["value"], present["complete"], name=name)
    for age, label in enumerate(season.used[::-1][:SHOWN_SEASONS]):
        colour = over_white([translucent(SERIES[0], 0.68**age)])
        curve = season.values[season.labels.index(label)]
        traces.append(line(dates, curve, label, colour, width=1.4 if age else 2))
    for (name, value), (colour, dash) in zip(thresholds.items(), _THRESHOLD_STYLES, strict=False):
        ends = dates[[0, -1]]
        traces.append(as_reference(line(ends, [value] * 2, name, colour, dash=dash, width=1.5)))
    began = present.index[present.index == (season.now and season.now.began)]
    return chart(
        traces,
        title=_("This season over earlier ones"),
        subtitle=where_and_when(cases, present.index[-1]),
        caption=f"{caption} {data_caption(prepared)}".strip(),
        x=axis(_("Week to"), dates=cases.dated),
        y=axis(per_period(cases, 7), zero=True),
        shapes=[vertical_rule(day, _("Epidemic began")) for day in began.to_numpy()],
        subject=cases.place,
    )
