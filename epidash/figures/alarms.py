"""The chart of a series' weeks against their expected values and alarm thresholds."""

import pandas as pd

from epidash.figures.chart import Figure, axis, chart, count_bars, line
from epidash.figures.colours import ROLE_COLOURS, SERIES
from epidash.figures.forecast import data_caption
from epidash.figures.reported import per_period, settled_bars, where_and_when
from epidash.i18n import _
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.series_alarms import SeriesAlarms

_ALARM = ROLE_COLOURS["infectious"]


def alarm_chart(prepared: PreparedSeries, found: SeriesAlarms, caption: str = "") -> Figure:
    """Draws the tested weeks as bars, with those that raised an alarm set apart."""
    cases, weeks = prepared.cases, found.table()
    counts, alarm, complete = weeks["count"], weeks["alarm"], weeks["complete"]
    traces = settled_bars(counts[~alarm], complete[~alarm])
    if alarm.any():
        traces.append(count_bars(weeks.index[alarm], counts[alarm], _("Alarm"), _ALARM, days=7))
    if weeks["threshold"].notna().any():
        expected, threshold = weeks["expected"].round(6), weeks["threshold"]
        traces += [
            line(weeks.index, expected, _("Expected"), SERIES[0], width=2),
            line(weeks.index, threshold, _("Alarm threshold"), SERIES[4], dash="dash", width=2),
        ]
    return chart(
        traces,
        title=_("Reported against expected, week by week"),
        subtitle=where_and_when(cases, found.checks[-1].date),
        caption=f"{caption} {data_caption(prepared)}".strip(),
        x=axis(_("Week to"), dates=isinstance(weeks.index, pd.DatetimeIndex)),
        y=axis(per_period(cases, 7), zero=True),
        subject=cases.place,
    )
