"""The table with a row for each region. Each cell is worded once, for the page and for print."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from epidash.cases import CaseSeries
from epidash.cases.units import PER
from epidash.i18n import N_, _, format_day
from epidash.inference.preparation.days import Day
from epidash.surveillance.rows import Flag, RegionRow
from epidash.surveillance.seasons import LEVELS
from epidash.surveillance.series_alarms import WeekCheck
from epidash.views.document import Cell, Range, Table
from epidash.views.forecast.trend import (
    format_amount,
    format_incidence,
    weekly_change,
    weekly_quantity,
)
from epidash.views.overview.view import OverviewView
from epidash.views.surveillance.alarms import alarm_status, format_expected
from epidash.views.surveillance.season import level_name

Tone = Literal["", "quiet", "caution", "alarm"]
_FLAG_NAMES: dict[Flag, str] = {
    "incomplete": N_("Incomplete"),
    "nowcast": N_("Nowcast"),
    "gap": N_("Gap"),
    "irregular": N_("Irregular reports"),
    "behind": N_("Behind"),
    "ahead": N_("Ahead"),
    "few_cases": N_("Few cases"),
    "seasonal": N_("May be seasonal"),
    "rebound": N_("After the holidays"),
    "first_cases": N_("First cases"),
}
_ALARM_RANKS = {"untested": 0, "clear": 1, "incomplete": 2, "alarm": 4}


@dataclass(frozen=True)
class Entry:
    """A cell: its text, a smaller line below that, and the number by which it is sorted."""

    text: str = "–"
    detail: str = ""
    rank: float = math.nan
    tone: Tone = ""

    def __str__(self) -> str:
        return f"{self.text}\n{self.detail}" if self.detail else self.text


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    detail: str
    entry: Callable[[CaseSeries, RegionRow], Entry]
    is_number: bool = False


@dataclass(frozen=True, eq=False)
class RegionTable:
    view: OverviewView

    @property
    def title(self) -> str:
        what, date = weekly_quantity(self.view.subject), format_day(self.view.found.date)
        return _("{what} in the week to {date}").format(what=what, date=date)

    @cached_property
    def columns(self) -> list[Column]:
        """Those after the name. One that would be blank throughout is left out."""
        view, rows = self.view, self.view.rows_with_total
        are_rates = all(view.cases(row).per == PER and not row.population for row in self._judged)
        last = _("to {date}").format(date=format_day(view.found.date))
        is_wanted = {
            "incidence": not are_rates and any(row.incidence >= 0 for row in rows),
            "season": any(row.season for row in rows),
            "notes": any(row.flags or row.notes for row in self._judged),
        }
        columns = [
            Column("last", _("Last week"), last, self._last_week, True),
            Column("before", _("Week before"), "", self._week_before, True),
            Column("incidence", _("Incidence"), _("per 100,000"), _incidence, True),
            Column("trend", _("Trend"), "", self._trend),
            Column("next", _("Next week"), _("95% range"), self._next_week, True),
            Column("season", _("Season"), "", _season),
            Column("alarm", _("Alarm"), "", _alarm),
            Column("notes", _("Data notes"), "", self._notes),
        ]
        return [column for column in columns if is_wanted.get(column.key, True)]

    @property
    def _judged(self) -> list[RegionRow]:
        return [row for row in self.view.rows_with_total if not row.problem]

    @cached_property
    def _note_numbers(self) -> dict[str, int]:
        notes = dict.fromkeys(note for row in self._judged for note in row.notes)
        return {note: number for number, note in enumerate(notes, 1)}

    @property
    def footnotes(self) -> list[str]:
        return [f"[{number}] {note}" for note, number in self._note_numbers.items()]

    def entries(self, row: RegionRow) -> list[Entry]:
        """One for each of `columns`, or none if the row has a `problem`."""
        if row.problem:
            return []
        cases = self.view.cases(row)
        return [column.entry(cases, row) for column in self.columns]

    def _own_unit(self, cases: CaseSeries) -> list[str]:
        """A rate becomes a count only where the population is known."""
        return [cases.quantity] * (cases.quantity != self.view.subject.quantity)

    def _last_week(self, cases: CaseSeries, row: RegionRow) -> Entry:
        details = self._own_unit(cases)
        if row.date is not None and row.date != self.view.found.date:
            details.append(_("to {date}").format(date=format_day(row.date)))
        details += filter(None, [shortfall(self.view, row)])
        return Entry(_amount(cases, row.last_week), ", ".join(details), row.last_week)

    def _week_before(self, cases: CaseSeries, row: RegionRow) -> Entry:
        detail = _("so far") if row.late > 1 else _("days are missing") * self.view.gaps(row)[0]
        details = ", ".join(filter(None, [*self._own_unit(cases), detail]))
        return Entry(_amount(cases, row.week_before), details, row.week_before)

    def _next_week(self, cases: CaseSeries, row: RegionRow) -> Entry:
        if (week := row.forecast) is None:
            return Entry(tone="quiet")
        numbers = week.median, week.lower, week.upper
        median, lower, upper = (format_amount(cases, own, rounded=True) for own in numbers)
        between = _("{lower} to {upper}").format(lower=lower, upper=upper)
        return Entry(median, " ".join([between, *self._own_unit(cases)]), week.median)

    def _trend(self, cases: CaseSeries, row: RegionRow) -> Entry:
        """The Forecast tab's answer to “Is it growing?”. Every rise says how sure it is."""
        trend = row.trend
        if trend is None:
            return Entry(tone="quiet")
        if trend.direction == "none":
            return Entry(_("None lately"), tone="quiet")
        if trend.direction == "unclear" and not trend.growth.rests_on_repairs:
            return Entry(_("Too few to tell"), tone="quiet")
        growth, is_clear = trend.growth, "rising" in self.view.reasons.get(row.region, ())
        details = []
        if trend.has_direction and growth.may_be_chance:
            details.append(_("may be chance"))
        elif trend.direction == "rising" and "rebound" not in row.flags:
            stands_out = is_clear or row is self.view.found.total
            details.append(_("beyond chance") if stands_out else _("may be chance among so many"))
        # Otherwise the change would not fit the two weeks that stand beside it.
        if growth.rests_on_repairs and trend.direction != "unclear":
            details.append(_("without irregular reports"))
        elif trend.date != row.date and all(week >= 0 for week in growth.reported):
            before, last = (format_amount(cases, week) for week in growth.reported)
            details.append(_("{last} after {before}").format(last=last, before=before))
        return Entry(
            weekly_change(cases, growth, trend.date)[0].value,
            ", ".join(filter(None, [*details, _basis(row)])),
            growth.rate if trend.has_direction else 0,
            "caution" if is_clear else "",
        )

    def _notes(self, _cases: CaseSeries, row: RegionRow) -> Entry:
        flags = ", ".join(_(_FLAG_NAMES[flag]) for flag in row.flags)
        numbers = "".join(f"[{n}]" for n in sorted(self._note_numbers[note] for note in row.notes))
        return Entry(f"{flags} {numbers}".strip(), "", len(row.flags + row.notes), "quiet")

    def printed(self) -> list[Table]:
        """The regions that could be judged, and those that could not."""
        view = self.view
        head = [str(Entry(column.title, column.detail)) for column in self.columns]
        rows = [[view.name(row), *map(str, self.entries(row))] for row in self._judged]
        right = [False, *(column.is_number for column in self.columns)]
        silent = [
            [view.name(row), view.problem(row)] for row in view.rows_with_total if row.problem
        ]
        tables = [
            Table(self.title, [view.row_title, *head], rows, in_full=self._in_full(), right=right),
            Table(_("Without a result this week"), [view.row_title, _("Reason")], silent),
        ]
        return [table for table in tables if table.rows]

    def _in_full(self) -> Table:
        """With a column for each number, as a workbook needs it."""
        rows = [self._numbers(row) for row in self._judged]
        names = [name for name in rows[0] if any(row[name] not in (None, "") for row in rows)]
        return Table(self.title, names, [[row[name] for name in names] for row in rows])

    def _numbers(self, row: RegionRow) -> dict[str, Cell]:
        cases, alarm, season = self.view.cases(row), row.alarm, row.season
        nowcast, forecast = (
            Range(week.median, week.lower, week.upper) if week else None
            for week in (row.nowcast, row.forecast)
        )
        trend = self._trend(cases, row)
        cells: dict[str, Cell] = {
            self.view.row_title: self.view.name(row),
            _("Unit"): cases.quantity,
            _("Week to"): day_cell(row.date),
            _("Last week"): row.last_week,
            _("Week before"): row.week_before,
            _("Nowcast"): nowcast,
            _("Population"): row.population,
            _("Incidence per 100,000"): row.incidence,
            _("Trend"): ", ".join(filter(None, (trend.text, trend.detail))),
            _("Change (%)"): 100 * row.trend.weekly_change if row.trend else None,
            _("Next week"): forecast,
            _("Season"): level_name(season.level) if season else None,
            _("Began in the week to"): day_cell(season.began) if season else None,
            _("Alarm"): alarm_status(alarm) if alarm else None,
            _("Tested week to"): day_cell(alarm.date) if alarm else None,
            _("Expected"): alarm.expected if alarm else None,
            _("Alarm threshold"): alarm.threshold if alarm else None,
            _("Data notes"): " ".join([*(f"{_(_FLAG_NAMES[f])}." for f in row.flags), *row.notes]),
        }
        return {n: None if isinstance(c, float) and math.isnan(c) else c for n, c in cells.items()}


def day_cell(day: Day | None) -> Cell:
    return day if day is None or isinstance(day, int) else day.date()


def _amount(cases: CaseSeries, value: float) -> str:
    return "–" if math.isnan(value) else format_amount(cases, value)


def shortfall(view: OverviewView, row: RegionRow) -> str:
    """What the last week's value lacks. Of a nowcast it gives the range, which may be wide."""
    if week := row.nowcast:
        cases = view.cases(row)
        lower, upper = (format_amount(cases, n, rounded=True) for n in (week.lower, week.upper))
        return _("so far; in the end {lower} to {upper}").format(lower=lower, upper=upper)
    return _("so far") if row.late else _("days are missing") * view.gaps(row)[1]


def _basis(row: RegionRow) -> str:
    """What the trend and the incidence are of, if that is not the last week as reported."""
    if row.trend and row.trend.date != row.date:
        return _("to {date}").format(date=format_day(row.trend.date))
    return _("by the nowcast") if row.trend and row.trend.rests_on_nowcast else ""


def _incidence(_cases: CaseSeries, row: RegionRow) -> Entry:
    if not row.incidence >= 0:
        return Entry(tone="quiet")
    return Entry(format_incidence(row.incidence), _basis(row), row.incidence)


def _season(_cases: CaseSeries, row: RegionRow) -> Entry:
    if (season := row.season) is None:
        return Entry(tone="quiet")
    tones: dict[str, Tone] = {"baseline": "quiet", "high": "alarm", "very_high": "alarm"}
    detail = "" if season.complete else _("so far")
    if season.date != row.date:
        detail = _("to {date}").format(date=format_day(season.date))
    tone = tones.get(season.level, "caution")
    return Entry(level_name(season.level), detail, LEVELS.index(season.level), tone)


def usual(cases: CaseSeries, check: WeekCheck) -> str:
    """The expected value. EARS C2 knows only the weeks before, which need not have been usual."""
    text = _("earlier weeks: {expected}") if check.method == "c2" else _("usual: {expected}")
    return text.format(expected=format_expected(cases, check.expected))


def _alarm(cases: CaseSeries, row: RegionRow) -> Entry:
    if (check := row.alarm) is None:
        return Entry(tone="quiet")
    if not (check.alarm or check.is_likely):
        tone: Tone = "" if check.status == "incomplete" else "quiet"
        return Entry(alarm_status(check), "", _ALARM_RANKS[check.status], tone)
    detail = usual(cases, check)
    if check.date != row.date:
        detail = _("to {date}").format(date=format_day(check.date))
    elif row.alarm_weeks > 1:
        detail += "; " + _("{count} weeks in a row").format(count=row.alarm_weeks)
    # Within the alarms, by their excess.
    rank = _ALARM_RANKS["alarm"] + check.score if check.alarm else _ALARM_RANKS["alarm"] - 1
    return Entry(alarm_status(check), detail, rank, "alarm" if check.alarm else "caution")
