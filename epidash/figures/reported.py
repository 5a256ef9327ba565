"""Reported numbers in a chart: their bars, their unit, and where and when they are from."""

import datetime as dt
from typing import Any

import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.diseases import disease_name
from epidash.cases.series import LABELS, MONTH, STOCKS, one_day
from epidash.figures.chart import Trace, count_bars
from epidash.i18n import _, capitalised, format_day


def up_to(text: str, last: dt.date | int) -> str:
    return _("{subject}, up to {date}").format(subject=text, date=format_day(last))


def where_and_when(cases: CaseSeries, last: dt.date | int | None = None) -> str:
    """A chart's subtitle. `last` is by default the last day that the series covers."""
    place = cases.place
    if cases.disease and disease_name(cases.disease) not in place:
        place = f"{disease_name(cases.disease)}, {place}"
    return up_to(place, cases.intervals(cases.main)["end"].max() if last is None else last)


def per_period(cases: CaseSeries, days: int, column: str | None = None) -> str:
    """The name of an axis whose values each cover `days` days, such as "Cases a week"."""
    column = column or cases.main
    is_main = column == cases.main
    what = capitalised(cases.quantity) if is_main else _(LABELS[column])
    if column in STOCKS or (is_main and cases.form == "level"):
        return _("{what} (weekly mean)").format(what=what) if days > cases.step_days else what
    texts = {1: _("{what} a day"), 7: _("{what} a week"), MONTH: _("{what} a month")}
    return texts.get(days, _("{what} in {days} days")).format(what=what, days=days)


def bars_of(values: pd.Series, name: str, *, days: int = 1, hollow: bool = False) -> list[Trace]:
    """A bar for each known value, or no trace at all if there is none."""
    known = values.dropna()
    return [count_bars(known.index, known, name, days=days, hollow=hollow)] if len(known) else []


def settled_bars(values: pd.Series, is_complete: Any, days: int = 7, name: str = "") -> list[Trace]:
    """Bars for counts that each cover `days` days, which are hollow unless flagged as complete."""
    late = _("Incomplete week") if days == 7 else _("Incomplete")
    return [
        *bars_of(values[is_complete], name or _("Reported"), days=days),
        *bars_of(values[~is_complete], late, days=days, hollow=True),
    ]


def reported_bars(cases: CaseSeries, column: str) -> list[Trace]:
    """A column's values on the file's own dates, with the incomplete last ones set apart."""
    reports = cases.intervals(column)
    age = (reports["end"].max() - reports["end"]) // one_day(reports.index)
    is_late = age < (cases.incomplete_days if column == "new_cases" else 0)
    values, days = reports["value"], cases.step_days
    return [
        *bars_of(values[~is_late], _("Reported"), days=days),
        *bars_of(values[is_late], _("Incomplete"), days=days, hollow=True),
    ]
