"""A run against the reported counts that it was fitted to."""

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.series import STOCKS, one_day
from epidash.figures.captions import describe_setup, name_run
from epidash.figures.chart import Figure, count_bars, line, with_caption, with_subtitle
from epidash.figures.colours import ROLE_COLOURS
from epidash.figures.fitting import data_credit
from epidash.figures.runs import RunCharts, baseline_line, time_values
from epidash.i18n import _
from epidash.inference.fitting.observations import model_columns
from epidash.simulation.run import Run

_HEADROOM = 2


def against_reports(
    charts: RunCharts, cases: CaseSeries, column: str, scale: float, first_day: float
) -> Figure:
    """Draws a run against one column of reported counts.

    `scale` turns modelled into reported numbers, and `first_day` is day 0 in undated data.
    """
    run, setup = charts.run, charts.run.setup
    reported = cases.daily(column) if column in STOCKS else _per_day(cases.intervals(column))
    if cases.dated:
        origin = pd.Timestamp(setup.start_date or reported.index[0])
        days = ((pd.DatetimeIndex(reported.index) - origin) / pd.Timedelta(days=1)).to_numpy()
    else:
        days = reported.index.to_numpy() - first_day
    within = (days >= 0) & (days <= setup.days) & reported.notna().to_numpy()
    width = 1 if column in STOCKS else cases.step_days
    colour, label = ROLE_COLOURS["infectious"], _("Model")
    traces = [
        count_bars(time_values(setup, days[within]), reported[within], _("Reported"), days=width),
        line(*_modelled(run, column, scale), label, colour),
    ]
    if charts.baseline:
        traces.append(baseline_line(*_modelled(charts.baseline, column, scale), label, colour))
    title = _("{name}: the model against the reports").format(name=cases.label(column))
    figure = charts.over_time(
        traces, title, _("People") if column in STOCKS else _("People per day")
    )
    # Without its changes a fitted outbreak can be so large that the reports would vanish.
    shown = np.concatenate([traces[0]["y"], traces[1]["y"]]).astype(float)
    if not charts.log and max(traces[-1]["y"]) > _HEADROOM * shown.max() > 0:
        figure["layout"]["yaxis"]["range"] = [0, _HEADROOM * float(shown.max())]
    with_subtitle(figure, name_run(setup, cases.place))
    return with_caption(figure, describe_setup(setup), data_credit(cases))


def comparable_columns(run: Run, cases: CaseSeries) -> list[str]:
    known = cases.frame.dropna(axis=1, how="all")
    return [column for column in known.columns if model_columns(run.setup.model, column)]


def _per_day(intervals: pd.DataFrame) -> pd.Series:
    """Each count as a daily average, at the middle of the period that it covers."""
    length = intervals["end"] - intervals["start"]
    daily = intervals["value"] / (length // one_day(intervals.index) + 1)
    return daily.set_axis(pd.Index(intervals["start"] + length / 2))


def _modelled(run: Run, column: str, scale: float) -> tuple[np.ndarray, np.ndarray]:
    setup = run.setup
    names = model_columns(setup.model, column)
    if column in STOCKS:
        return time_values(setup, run.times), scale * run.total(names)
    return time_values(setup, np.arange(1, setup.days + 1)), scale * run.daily(names[0])
