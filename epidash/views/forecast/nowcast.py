"""The nowcast in words, charts and tables: the counts still to come, the delays, and its record."""

from functools import partial

import numpy as np
import pandas as pd

from epidash.cases import CaseSeries
from epidash.cases.counts.delays import BY_REPORT
from epidash.figures.forecast import ForecastCharts
from epidash.i18n import _, format_day, format_fixed, format_percent
from epidash.inference.nowcasting.backtest import backtest_nowcast
from epidash.inference.preparation.days import Day
from epidash.inference.preparation.final_counts import final_counts, open_periods
from epidash.inference.preparation.series import PreparedSeries
from epidash.views.document import Cell, Range, Section, Summary, Table, rows_by_day
from epidash.views.forecast.trend import format_amount, weekly_quantity
from epidash.views.records import SIMILAR, times_held, too_narrow, too_short

_NEARLY_ALL = 0.95
_MOST_ROWS = 21
_FEW_NOWCASTS = 10
_FEWEST_DRAWN = 4


def nowcast_section(prepared: PreparedSeries, later: pd.Series, whole: CaseSeries) -> Section:
    """The nowcast with its delays and its record, or else how to get one.

    `whole` is the series with all its dates, and `later` its daily counts as known in the end.
    """
    title = _("Late reports")
    if prepared.nowcast is None:
        return Section(title, [why_no_nowcast(prepared, whole)])
    cases, draw = prepared.cases, ForecastCharts(prepared)
    paragraphs = [" ".join(nowcast_in_words(prepared)), _delays_in_words(prepared)]
    figures = [draw.nowcast(later), draw.delays(_shown_delays(prepared))]
    tables = [_counts_table(prepared, later), _delays_table(prepared)]
    if cases.triangle is None:
        verdict = _("Without dates of report, past nowcasts cannot be checked.")
    elif (record := backtest_nowcast(cases.triangle)).empty:
        verdict = _("No past nowcast can be checked yet, so it is not known how well they hold.")
    else:
        # A week is named by its last day, like those of the other charts.
        record.index = pd.Index(cases.intervals()["end"].reindex(record.index))
        verdict = _record_in_words(record)
        figures += [draw.past_nowcasts(record)] if len(record) >= _FEWEST_DRAWN else []
        tables.append(_record_table(record))
    lead = Summary(findings=[verdict] if prepared.nowcast_days else [])
    return Section(title, [*paragraphs, verdict], figures, [t for t in tables if t.rows], lead)


def why_no_nowcast(prepared: PreparedSeries, whole: CaseSeries) -> str:
    """Says why the series has no nowcast, and what would give it one."""
    cases = prepared.cases
    if cases.form == "level" or cases.step_days not in (1, 7):
        return _("A nowcast needs daily or weekly counts or rates, which these numbers are not.")
    if prepared.incomplete_days is not None:
        return _(
            "There is no nowcast, since the incomplete last days are set by hand. "
            "Empty that box to get one."
        )
    if prepared.too_early:
        return prepared.too_early
    if whole.triangle is not None:
        return _("Too few reports are known for a nowcast. Choose a later day or a larger region.")
    if by_report := [str(remark) for remark in cases.remarks if remark.message == BY_REPORT]:
        return by_report[0]
    return _(
        "The data does not say when its cases were reported, so there is no estimate of those "
        "still to come (a nowcast). To get one, use a file with a date of report or of publication "
        "in each row, or several copies of this export from different days at once. Or state the "
        "usual delay."
    )


def nowcast_in_words(prepared: PreparedSeries) -> list[str]:
    """What has been reported of the last week, and what is expected in the end.

    It begins with the week of the trend and the headlines, which ends earlier if the last days
    are too incomplete for those.
    """
    weeks = final_counts(prepared, 7).query("is_open")
    if weeks.empty:
        return [_("Hardly any further reports are expected for the dates in the data.")]
    used = prepared.nowcasted.settled.index[-1:]
    days = weeks.index[weeks.index.isin([*used, weeks.index[-1]])]
    sentences = [_week_in_words(prepared.cases, day, weeks.loc[day]) for day in days]
    if prepared.nowcasted.left_out and len(used):
        text = _(
            "Of the days after {date}, so little is in that the trend, R and the forecast do not "
            "use them."
        )
        sentences.insert(len(sentences) - 1 or 1, text.format(date=format_day(used[0])))
    return sentences


def _week_in_words(cases: CaseSeries, day: Day, week: pd.Series) -> str:
    write = partial(format_amount, cases, rounded=True)
    return _(
        "{what} in the week to {date}: {reported} reported so far, and about {expected} "
        "expected once all reports are in, with a 95% range of {lower} to {upper}."
    ).format(
        what=weekly_quantity(cases),
        date=format_day(day),
        reported=format_amount(cases, week["reported"]),
        expected=write(week["expected"]),
        lower=write(week["lower_95"]),
        upper=write(week["upper_95"]),
    )


def _shown_delays(prepared: PreparedSeries) -> pd.Series:
    """The share that is in after each delay, up to where it hardly changes any more."""
    assert prepared.nowcast is not None
    shares = prepared.nowcast.delays
    changing = np.flatnonzero(np.abs(shares - 1) > 0.01)
    return shares.iloc[: max(changing.max(initial=0) + 2, 5)]


def _delays_in_words(prepared: PreparedSeries) -> str:
    shares, step = _shown_delays(prepared), prepared.cases.step_days
    is_in = (shares - 1).abs() <= 1 - _NEARLY_ALL
    first = format_percent(round(shares.iloc[0], 2), 3)
    if shares.iloc[0] >= 0.5 or step > 1:
        text = _("The first count of a week is usually {share} of its final count.")
        text = (
            text
            if step > 1
            else _("The first count of a day is usually {share} of its final count.")
        )
        start = text.format(share=first)
    else:
        start = _("Half of the reports arrive within {time}.").format(
            time=_duration(int(np.argmax(shares >= 0.5)), step)
        )
    if is_in.iloc[0] or not is_in.any():
        return start
    end = _("A count is within 5% of its final value after {time}.")
    return f"{start} {end.format(time=_duration(int(np.argmax(is_in)), step))}"


def _duration(steps: int, step_days: int) -> str:
    if steps == 1:
        return _("one week") if step_days == 7 else _("one day")
    text = _("{count} weeks") if step_days == 7 else _("{count} days")
    return text.format(count=format_fixed(steps))


def _record_in_words(record: pd.DataFrame) -> str:
    held = int(record["observed"].between(record["lower_95"], record["upper_95"]).sum())
    error, as_reported = record["score"].sum(), record["reported_score"].sum()
    if error < (1 - SIMILAR) * as_reported:
        skill = _(
            "On this series, past nowcasts of the last week had {share} less error than the "
            "counts as reported."
        ).format(share=format_percent(np.floor(100 * (1 - error / as_reported)) / 100))
    elif error <= (1 + SIMILAR) * as_reported:
        skill = _("On this series, past nowcasts were no better than the counts as reported.")
    else:
        skill = _("On this series, past nowcasts were worse than the counts as reported.")
    sentences = [
        skill,
        times_held(held, len(record)),
    ]
    if len(record) < _FEW_NOWCASTS:
        sentences.append(too_short())
    else:
        sentences += too_narrow(held / len(record))
    return " ".join(sentences)


def _counts_table(prepared: PreparedSeries, later: pd.Series) -> Table:
    cases, step = prepared.cases, prepared.cases.step_days
    table = open_periods(prepared, step).iloc[-_MOST_ROWS:]
    write = partial(format_amount, cases, rounded=True)
    if cases.form == "count":
        table = table.round()
    counts = table[["reported"]].assign(later=later.rolling(step).sum().round(6))
    time = _("Week to") if step == 7 else _("Date") if cases.dated else _("Day")
    columns = [
        time,
        _("Reported so far"),
        _("Expected final count (95% range)"),
        _("Reported later"),
    ]
    estimates = table[["expected", "lower_95", "upper_95"]].to_numpy().tolist()
    rows: list[list[Cell]] = [
        [day, reported, Range(*estimate, write), final]  # type: ignore[call-arg]
        for (day, reported, final), estimate in zip(rows_by_day(counts), estimates, strict=True)
    ]
    width = 4 if counts["later"].notna().any() else 3
    title = _("Nowcast of {quantity}").format(quantity=cases.quantity)
    return Table(title, columns[:width], [row[:width] for row in rows], digits=6)


def _delays_table(prepared: PreparedSeries) -> Table:
    assert prepared.nowcast is not None
    shares = 100 * prepared.nowcast.delays
    rows = rows_by_day(shares.set_axis(shares.index * prepared.cases.step_days).to_frame())
    columns = [_("Delay (days)"), _("Reported by then (%)")]
    return Table(_("Reporting delays"), columns, rows, workbook_only=True)


def _record_table(record: pd.DataFrame) -> Table:
    days = rows_by_day(record[["known", "median", "lower_95", "upper_95", "observed"]])
    rows: list[list[Cell]] = [
        [day, known, Range(median, lower, upper), observed]  # type: ignore[arg-type]
        for day, known, median, lower, upper, observed in days
    ]
    columns = [
        _("Week to"),
        _("Reported at the time"),
        _("Nowcast at the time"),
        _("Reported later"),
    ]
    return Table(_("Past nowcasts"), columns, rows, workbook_only=True)
