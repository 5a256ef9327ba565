"""`epidash overview`, `epidash alarms` and `epidash season`."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from epidash.cli.output import print_csv, print_notes, show_progress
from epidash.cli.selection import day_of, read_regions, row_options, with_files
from epidash.errors import InputError, not_among
from epidash.i18n import _

if TYPE_CHECKING:
    from epidash.cases import Regions
    from epidash.surveillance.detection import AlarmSettings
    from epidash.surveillance.weeks import Weeks

Command = Callable[..., None]
_NONE = "none"


class _Rows(NamedTuple):
    """All regions of a file, and the names and the level of those that were asked for."""

    regions: "Regions"
    names: list[str]
    level: str | None


def _with_regions(command: Command) -> Command:
    """Adds FILE and its options. The command gets the `rows` to print."""

    @row_options
    @with_files
    @functools.wraps(command)
    def run(
        files: tuple[str, ...],
        selection: dict[str, Any],
        by: str | None,
        level: str | None,
        as_of: str | None,
        **arguments: Any,
    ) -> None:
        day = None if as_of is None else day_of(as_of)
        regions = read_regions(files, by, **selection)
        regions = regions if day is None else regions.up_to(day)
        names = _chosen(
            regions, None if regions.column else selection["region"], selection["column"]
        )
        names = _of_level(regions, names, level)
        _describe(regions)
        command(rows=_Rows(regions, names, level), **arguments)

    return run


def _chosen(regions: "Regions", region: str | None, column: str | None) -> list[str]:
    """The region that the options name, or else all of them."""
    from epidash.cases.selection import ALL
    from epidash.cases.values.text import matching

    names = [*regions.choices, *regions.problems]
    if region is None:
        return matching(column or "", names) or names
    by_code = [name for name, code in regions.codes.items() if code == region]
    total = [regions.total_key] if region == ALL and regions.total else []
    if found := matching(region, names) or by_code or total:
        return found
    raise not_among(_("There is no region “{name}”. Choose from: {choices}."), region, names)


def _of_level(regions: "Regions", names: list[str], level: str | None) -> list[str]:
    levels = list(dict.fromkeys(regions.levels.values()))
    if level is None:
        text = _("The file has several levels: {levels}. Choose one with --level.")
        print_notes([text.format(levels=", ".join(levels))] if levels[1:] and names[1:] else [])
        return names
    if level not in levels:
        raise not_among(_("The file has no level “{name}”. Choose from: {choices}."), level, levels)
    return [n for n in names if n == regions.total_key or regions.levels.get(n, level) == level]


def _describe(regions: "Regions") -> None:
    """Says what the values are, and what was made of the file as a whole."""
    from epidash.inference.preparation.series import followed

    if not regions.series:
        raise InputError(next(iter(regions.problems.values())))
    first = next(iter(regions.series.values()))
    what = _("The values are {quantity}, by week.").format(quantity=followed(first).quantity)
    print_notes([what, *regions.notes])


def _with_alarm_settings(command: Command) -> Command:
    """Adds the options of the alarms; the command gets them as `settings`."""

    @click.option(
        "--method", type=click.Choice(["farrington", "c2"]), default="farrington", show_default=True
    )
    @click.option("--years", default=4, show_default=True, help="Past years to compare with.")
    @click.option(
        "--alpha",
        type=float,
        help="The share of usual weeks above the threshold.  [default: 0.025, or 0.001 for c2]",
    )
    @click.option(
        "--skip",
        metavar="FIRST..LAST",
        help="A period that Farrington's method must not learn from, or 'none'. By default it is "
        "the COVID-19 pandemic, 2020-03-01..2022-06-30.",
    )
    @functools.wraps(command)
    def run(method: Any, years: int, alpha: float | None, skip: str | None, **others: Any) -> None:
        from epidash.surveillance.detection import AlarmSettings
        from epidash.surveillance.ears import USUAL_ALPHA
        from epidash.surveillance.series_alarms import USUAL_SETTINGS

        if alpha is None:
            alpha = USUAL_ALPHA if method == "c2" else USUAL_SETTINGS.alpha
        period: Any = USUAL_SETTINGS.left_out
        if skip is not None:
            period = None if skip == _NONE else tuple(map(day_of, skip.split("..")))
        settings = AlarmSettings(method=method, years=years, alpha=alpha, left_out=period)
        command(settings=settings, **others)

    return run


leave_out_option = click.option(
    "--leave-out",
    metavar="SEASON",
    multiple=True,
    callback=lambda _context, _option, own: [s for s in own if s != _NONE] if own else None,
    help="A past season, such as 2009/10, that the season's thresholds must not rest on, or "
    "'none'. Repeatable. By default those of the COVID-19 pandemic are left out.",
)


@click.command("overview")
@leave_out_option
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@_with_alarm_settings
@_with_regions
def overview(
    rows: _Rows,
    settings: "AlarmSettings",
    leave_out: list[str] | None,
    seed: int,
) -> None:
    """Print each region's last weeks, trend, forecast, season and alarm as CSV, a row each."""
    from epidash.surveillance.overview import overview as judge
    from epidash.surveillance.tables import overview_table

    progress = show_progress(_("Judging the regions"))
    found = judge(
        rows.regions,
        level=rows.level,
        settings=settings,
        left_out=leave_out,
        seed=seed,
        progress=progress,
    )
    table = overview_table(found)
    print_csv(table[table.index.isin(rows.names)])
    print_notes(found.notes)
    if found.tested and len(rows.names) > 1:
        _count_alarms(found.alarmed, found.tested, found.false_alarms)


@click.command("alarms")
@click.option(
    "--weeks",
    type=click.IntRange(min=1),
    default=52,
    show_default=True,
    help="How many of the last weeks to test.",
)
@_with_alarm_settings
@_with_regions
def alarms(rows: _Rows, settings: "AlarmSettings", weeks: int) -> None:
    """Print each week's count against its expected value and its alarm threshold, as CSV."""
    from epidash.surveillance.tables import alarm_table

    progress = show_progress(_("Testing the weeks"))
    table = alarm_table(_weeks(rows), settings, weeks, progress)
    print_csv(table)
    tested = table[table["status"] != "untested"]
    _count_alarms(tested["alarm"].sum(), len(tested), tested["false_alarm_chance"].sum())


@click.command("season")
@leave_out_option
@_with_regions
def season(rows: _Rows, leave_out: list[str] | None) -> None:
    """Print each region's level this season, and its thresholds from past seasons, as CSV."""
    from epidash.surveillance.tables import season_table
    from epidash.views.surveillance.season import why_withheld

    table = season_table(_weeks(rows), leave_out)
    print_csv(table)
    print_notes(f"{why}: {why_withheld(why)}" for why in table["withheld"].dropna().unique())


def _weeks(rows: _Rows) -> "dict[str, Weeks]":
    """The weeks of the regions that have any. A note names each of the others."""
    from epidash.surveillance.tables import weeks_by_region

    found = dict(
        weeks_by_region(rows.regions, rows.names, show_progress(_("Preparing the regions")))
    )
    problems = {name: own for name, own in found.items() if isinstance(own, str)}
    if len(problems) == len(found):
        raise InputError(next(iter(problems.values())))
    print_notes(f"{name}: {problem}" for name, problem in problems.items())
    return {name: own for name, own in found.items() if not isinstance(own, str)}


def _count_alarms(raised: int, tests: int, by_chance: float) -> None:
    from epidash.views.surveillance.alarms import format_false_alarms

    text = _("Alarms: {alarms} in {tests} tests. Chance alone would give {chance}.")
    print_notes([text.format(alarms=raised, tests=tests, chance=format_false_alarms(by_chance))])


COMMANDS = [overview, alarms, season]
