"""The words for a forecast in ISO or MMWR weeks."""

import pandas as pd

from epidash.i18n import N_, _, format_day
from epidash.inference.forecasting.calendar_weeks import Calendar, week_name
from epidash.inference.preparation.series import PreparedSeries
from epidash.views.forecast.trend import format_amount

CALENDAR_WEEKS: dict[Calendar, str] = {"iso": N_("ISO week"), "mmwr": N_("MMWR week")}


def week_label(last_day: pd.Timestamp, calendar: Calendar) -> str:
    """The label of a week's headline, such as "Forecast, ISO week 27"."""
    week = f"{_(CALENDAR_WEEKS[calendar])} {int(week_name(last_day)[-2:])}"
    return f"{_('Forecast')}, {week}"


def begun_week(prepared: PreparedSeries, days: int) -> list[str]:
    """Says what the first forecast week holds already, if the series covers `days` of it."""
    if not days:
        return []
    cases, daily = prepared.cases, prepared.daily.iloc[-days:]
    text = (
        _("That includes the reports up to {date}.")
        if cases.form == "level" or daily.sum() < 0
        else _("That includes the {count} reported up to {date}.")
    )
    return [text.format(count=format_amount(cases, daily.sum()), date=format_day(daily.index[-1]))]
