"""The sentences that go with a forecast."""

import numpy as np
import pandas as pd

from epidash.cases.expected_counts import runs_of
from epidash.i18n import N_, _, format_day, format_range
from epidash.inference.forecasting.history import History
from epidash.inference.preparation.days import Day, day_after

TESTED_DAYS_AHEAD = 28
_YOUNG = 0.3
_NOVEL = 0.3
_NOTED_DAYS = 21


def at_year_end(day: Day) -> bool:
    """From 20 December to 7 January holidays upset both contacts and reporting in many places."""
    return isinstance(day, pd.Timestamp) and not (1, 7) < (day.month, day.day) < (12, 20)


def _day_before(last: Day, days: int) -> str:
    return format_day(day_after(last, -days))


def _listed_days(last: Day, flags: np.ndarray) -> str:
    """The flagged days. A run of them, such as the week of one report, is named by its ends."""
    texts = []
    for run in runs_of(flags):
        ages = range(flags.size - 1 - run.start, flags.size - 1 - run.stop, -1)
        if len(ages) > 3:
            texts.append(format_range(_day_before(last, ages[0]), _day_before(last, ages[-1])))
        else:
            texts += [_day_before(last, age) for age in ages]
    return "; ".join(texts)


def forecast_notes(history: History, days: int, is_nowcast: bool = False) -> list[str]:
    """What was made of faults in the last three weeks, and when to be careful."""
    repaired, last = history.state.repaired, history.last_day
    recent = history.daily[-min(_NOTED_DAYS, repaired.counts.size) :]
    corrections = recent < 0
    faults = {
        N_("Negative counts were read as corrections, not as a fall in cases: {dates}."): (
            corrections
        ),
        N_("Unusually low counts were read as missed or delayed reports: {dates}."): (
            repaired.dips[-recent.size :] & ~corrections
        ),
        N_(
            "Unusually high counts were read as backlogs and given less weight: {dates}. "
            "If they are new cases, the forecast is too low."
        ): repaired.spikes[-recent.size :],
    }
    notes = [
        _(text).format(dates=_listed_days(last, flags))
        for text, flags in faults.items()
        if flags.any()
    ]
    # A nowcast knows that its last days are incomplete, and names them itself.
    if repaired.incomplete_days and not is_nowcast:
        notes.append(
            _(
                "The counts from {date} on were left out as incomplete. "
                "If they are complete, the forecast is too high."
            ).format(date=_day_before(last, repaired.incomplete_days - 1))
        )
    if at_year_end(last):
        notes.append(
            _(
                "Holidays upset reporting at the turn of the year: a fall may not be real, and the "
                "forecast's ranges are wider."
            )
        )
    if days > TESTED_DAYS_AHEAD:
        notes.append(_("Forecasts beyond four weeks have not been tested."))
    # A wave that earlier years have seen is a surge too, but their past is a good guide to it.
    is_young = history.state.youth > _YOUNG and (history.inexperience or history.novelty)
    if is_young or history.novelty > _NOVEL:
        notes.append(
            _(
                "The numbers have surged only lately, so the past is a poor guide. "
                "Such outbreaks often exceed even the 95% range."
            )
        )
    return notes
