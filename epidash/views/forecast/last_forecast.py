"""How the forecast from the last edition of the data did, against what has been reported since."""

import math
from functools import partial

import pandas as pd

from epidash.figures.forecast import ForecastCharts, range_name
from epidash.i18n import _, format_day
from epidash.inference.preparation.final_counts import final_counts
from epidash.inference.preparation.series import PreparedSeries
from epidash.scenarios.past_forecast import PastForecast
from epidash.views.document import Cell, Range, Section, Summary, Table, rows_by_day
from epidash.views.forecast.trend import format_amount, weekly_quantity

_NOTICEABLE_REVISION = 0.02


def last_forecast_section(past: PastForecast | None, now: PreparedSeries) -> Section:
    """The earlier forecast beside the outcome. Only a section with a forecast has a `lead`."""
    title = _("Last forecast")
    if past is None:
        hint = _(
            "When the next edition of your file arrives, drop it on this page: this forecast is "
            "then shown against what was reported. If you close the page meanwhile, save the "
            "scenario, and open it before you drop the new file."
        )
        return Section(title, [hint])
    outcomes = _outcomes(past, now)
    date, write = format_day(past.origin), partial(format_amount, now.cases, rounded=True)
    origin = (
        _("This is the forecast from “{file}”, whose data ended on {date}.")
        if past.file
        else _("This is the forecast from only what had been reported of the data up to {date}.")
    )
    first = outcomes.iloc[0]
    said = (
        _("{what} in the week to {end}: the forecast of {date} was {median} ({lower} to {upper}).")
        if past.days == 7
        else _(
            "{what} after {date} and up to {end}: the forecast was {median} ({lower} to {upper})."
        )
    ).format(
        what=weekly_quantity(now.cases),
        end=format_day(outcomes.index[0]),
        date=date,
        median=write(first["median"]),
        lower=write(first["lower_95"]),
        upper=write(first["upper_95"]),
    )
    finding = f"{said} {_outcome_in_words(first, now)}"
    caution = _("One forecast says little: a good 95% range misses one time in twenty.")
    return Section(
        title,
        [
            finding,
            " ".join([origin.format(file=past.file, date=date), *_revision(past, now), caution]),
        ],
        [ForecastCharts(now).last_forecast(outcomes)] if past.days == 7 else [],
        [_table(outcomes, now)],
        Summary(findings=[finding]),
    )


def _outcomes(past: PastForecast, now: PreparedSeries) -> pd.DataFrame:
    """Adds each period's `reported` value, whether it is `complete`, and its nowcast."""
    table = past.table()
    table = table[table.index.isin(now.daily.index)]
    window = now.daily.rolling(past.days, min_periods=1 if now.cases.form == "level" else None)
    reported = (window.mean() if now.cases.form == "level" else window.sum()).round(6)
    nowcast = final_counts(now, past.days).query("is_open")[["expected", "lower_95", "upper_95"]]
    is_complete = table.index.isin(now.settled.index) & ~table.index.isin(nowcast.index)
    return table.assign(reported=reported, complete=is_complete).join(nowcast.add_prefix("final_"))


def _outcome_in_words(period: pd.Series, now: PreparedSeries) -> str:
    if pd.isna(period["reported"]):
        return _("A report of that time is missing, so it cannot be checked.")
    write = partial(format_amount, now.cases, rounded=True)
    reported = format_amount(now.cases, period["reported"])
    if period["complete"]:
        text = _("Reported: {reported}, which is {verdict}.")
        return text.format(reported=reported, verdict=_place(period["reported"], period))
    if pd.isna(period["final_expected"]):
        text = _("Reported so far: {reported}, which is still incomplete.")
        return f"{text.format(reported=reported)} {_verdict(period, as_sentence=True)}"
    text = _("Reported so far: {reported}, and about {expected} ({lower} to {upper}) are expected.")
    ends = {name: write(period[f"final_{name}_95"]) for name in ("lower", "upper")}
    text = text.format(reported=reported, expected=write(period["final_expected"]), **ends)
    return f"{text} {_verdict(period, as_sentence=True)}"


def _verdict(period: pd.Series, *, as_sentence: bool = False) -> str:
    """Where the outcome lies. One that is incomplete is judged only if late reports cannot tell."""
    if period["complete"]:
        return _place(period["reported"], period) if pd.notna(period["reported"]) else ""
    has_nowcast = pd.notna(period["final_expected"])
    least = period["final_lower_95"] if has_nowcast else period["reported"]
    most = period["final_upper_95"] if has_nowcast else math.inf
    if least > period["upper_95"]:
        place = _("above the 95% range")
    elif most < period["lower_95"]:
        place = _("below the 95% range")
    elif period["lower_95"] <= least and most <= period["upper_95"]:
        place = _("within the 95% range")
    else:
        return (
            _("It is too early to tell whether the range held.") if as_sentence else _("still open")
        )
    text = (
        _("The final count will very likely be {verdict}.")
        if as_sentence
        else _("likely {verdict}")
    )
    return text.format(verdict=place)


def _place(value: float, period: pd.Series) -> str:
    if value > period["upper_95"]:
        return _("above the 95% range")
    if value < period["lower_95"]:
        return _("below the 95% range")
    is_central = period["lower_50"] <= value <= period["upper_50"]
    return _("within the 50% range") if is_central else _("within the 95% range")


def _revision(past: PastForecast, now: PreparedSeries) -> list[str]:
    """Says so if the last week that the forecast knew has been revised since."""
    then, today = past.last_week, now.by_seven_days(now.daily).get(past.origin, math.nan)
    if then is None or pd.isna(today) or abs(today - then) <= _NOTICEABLE_REVISION * abs(then):
        return []
    text = _("Its last week stood at {then}, and has since been revised to {today}.")
    return [text.format(then=format_amount(now.cases, then), today=format_amount(now.cases, today))]


def _table(outcomes: pd.DataFrame, now: PreparedSeries) -> Table:
    write = partial(format_amount, now.cases, rounded=True)
    rows: list[list[Cell]] = []
    for (day, reported), (__, period) in zip(
        rows_by_day(outcomes[["reported"]]), outcomes.iterrows(), strict=True
    ):
        final = period[["final_expected", "final_lower_95", "final_upper_95"]]
        rows.append(
            [
                day,
                Range(period["median"], period["lower_95"], period["upper_95"], write),
                Range(None, period["lower_50"], period["upper_50"], write),
                reported,
                _verdict(period),
                None
                if final.hasnans
                else Range(final.iloc[0], final.iloc[1], final.iloc[2], write),
            ]
        )
    columns = [
        _("Up to"),
        _("Forecast (95% range)"),
        range_name(50),
        _("Reported") if outcomes["complete"].all() else _("Reported so far"),
        _("Outcome"),
        _("Expected final count (95% range)"),
    ]
    width = len(columns) - outcomes["final_expected"].isna().all()
    return Table(
        _("The last forecast and its outcome"), columns[:width], [r[:width] for r in rows], 6
    )
