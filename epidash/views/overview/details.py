"""The alarms and the seasons of all regions, and the method."""

from collections.abc import Sequence
from contextlib import suppress

from epidash.errors import InputError
from epidash.i18n import _, format_fixed
from epidash.inference.preparation.series import PreparedSeries
from epidash.surveillance.rows import RegionRow
from epidash.surveillance.seasons import LEVELS, season_of
from epidash.views.document import Cell, Section, Table
from epidash.views.forecast.trend import format_amount
from epidash.views.overview.table import day_cell
from epidash.views.overview.view import OverviewView
from epidash.views.surveillance.alarms import (
    alarm_method,
    alarm_status,
    format_expected,
    format_false_alarms,
    format_threshold,
)
from epidash.views.surveillance.season import level_name, season_section, why_withheld


def alarms_section(view: OverviewView) -> Section:
    """How many alarms there are and how many to expect, and each with its numbers."""
    found = view.found
    checks = [(row, row.alarm) for row in view.rows_with_total if row.alarm]
    paragraphs = []
    if found.tested > 1:
        text = _("Alarms: {alarms} in {tests} tests. Chance alone would give {chance}.")
        count = text.format(
            alarms=format_fixed(found.alarmed),
            tests=format_fixed(found.tested),
            chance=format_false_alarms(found.false_alarms),
        )
        ranking = _("Such false alarms seldom pass the threshold by much, so start at the top.")
        paragraphs.append(f"{count} {ranking}" if found.alarmed > 1 else count)
    rows: list[list[Cell]] = []
    for row, check in checks:
        if check.alarm or check.is_likely:
            cases = view.cases(row)
            numbers = [
                format_amount(cases, check.count),
                format_expected(cases, check.expected),
                format_threshold(cases, check.threshold),
            ]
            rows.append([view.name(row), day_cell(check.date), *numbers, alarm_status(check)])
    columns = [_("Week to"), _("Reported"), _("Expected"), _("Alarm threshold"), _("Result")]
    right = [False, False, True, True, True, False]
    table = Table(_("Alarms"), [view.row_title, *columns], rows, right=right)
    return Section(_("Alarms"), paragraphs, tables=[table] * bool(rows))


def seasons_section(view: OverviewView) -> Section:
    """Each region's level and thresholds, and why the others have none."""
    withheld = [row.season_withheld for row in view.found.rows if row.season_withheld]
    paragraphs = [
        _("For {count} of {all}: {reason}").format(
            count=format_fixed(withheld.count(reason)),
            all=format_fixed(len(view.found.rows)),
            reason=why_withheld(reason),
        )
        for reason in dict.fromkeys(withheld)
        if len(view.found.rows) > 1
    ]
    judged = [row for row in view.rows_with_total if row.season]
    # Beside a total whose season is judged, the reason must say to whom it applies.
    if paragraphs and withheld.count(withheld[0]) == len(view.found.rows) and not judged:
        paragraphs = [why_withheld(withheld[0])]
    judged.sort(key=lambda row: (row is not view.found.total, -_level_of(row)))
    names = [_("Epidemic threshold"), *map(level_name, LEVELS[2:])]
    columns = [view.row_title, _("Season"), _("Began in the week to"), _("Reported"), *names]
    rows = [_season_row(view, row) for row in judged]
    table = Table(_("Levels and thresholds"), columns, rows, right=[False] * 3 + [True] * 5)
    return Section(_("Is this season unusual?"), paragraphs, tables=[table] * bool(rows))


def own_season(prepared: PreparedSeries, left_out: Sequence[str] | None) -> Section:
    """One region's season. Of `left_out` it takes those that are among its own past seasons."""
    if left_out:
        with suppress(InputError):
            left_out = [label for label in season_of(prepared).labels[:-1] if label in left_out]
    return season_section(prepared, left_out)


def _level_of(row: RegionRow) -> int:
    return LEVELS.index(row.season.level) if row.season else -1


def _season_row(view: OverviewView, row: RegionRow) -> list[Cell]:
    cases, season = view.cases(row), row.season
    assert season
    return [
        view.name(row),
        level_name(season.level),
        day_cell(season.began),
        format_amount(cases, season.value),
        *(format_threshold(cases, step) for step in season.thresholds.steps),
    ]


def method(view: OverviewView, is_earlier_day: bool) -> list[str]:
    """In plain words, and only what applies to these regions."""
    found = view.found
    paragraphs = [
        _(
            "The trend compares the last two weeks that are complete or nowcast. Among many "
            "steady regions some rise by chance, so a rise counts as clear only if it stands out "
            "among all of them (Benjamini and Hochberg's rule, at 5%)."
        ),
        _(
            "Next week's number is the median of the forecast. It is of what will be reported, "
            "and knows nothing of coming measures or changes in testing."
        ),
    ]
    if found.regions.column:
        paragraphs.append(
            _(
                "Each row is forecast from its own past. In a file with several regions, its own "
                "forecast also learns from those, and so can differ."
            )
        )
    by_method = {
        r.alarm.method: r for r in view.rows_with_total[::-1] if r.alarm and r.alarm.method
    }
    for row in by_method.values():
        assert row.alarm
        text = alarm_method(view.cases(row), row.alarm, found.settings)
        paragraphs.append(
            _("Alarms, as for {name}: {method}").format(name=view.name(row), method=text)
            if len(by_method) > 1
            else text
        )
    if any(row.season for row in view.rows_with_total):
        text = _(
            "A season's level compares the week with each region's own past seasons, by the "
            "Moving Epidemic Method. It misleads if testing or reporting has changed since."
        )
        if found.left_out:
            text += " " + _("Left out: {seasons}.").format(seasons=", ".join(found.left_out))
        paragraphs.append(text)
    if is_earlier_day:
        paragraphs.append(as_of_note(view))
    return paragraphs


def as_of_note(view: OverviewView) -> str:
    if any(own.triangle is not None for own in view.found.regions.series.values()):
        return _("This looks back: only what had been reported by then is used.")
    return _(
        "This looks back: later weeks are not used. The file does not say when each case was "
        "reported, so the last weeks may be more complete than they were then."
    )
