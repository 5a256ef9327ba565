"""The briefing: one page for a director, then the table, then the regions that need attention."""

from dataclasses import replace

from epidash.i18n import _
from epidash.progress import Progress, no_progress
from epidash.scenarios.overview import OverviewScenario
from epidash.surveillance.attention import Attention
from epidash.views.document import Document, Section, daily_table
from epidash.views.forecast.trend import weekly_change
from epidash.views.overview.charts import forecast_chart, heat_map, map_of
from epidash.views.overview.details import alarms_section, method, own_season, seasons_section
from epidash.views.overview.summary import next_week_sentence, with_caveats
from epidash.views.overview.table import RegionTable
from epidash.views.overview.view import OverviewView
from epidash.views.surveillance.alarms import alarm_section
from epidash.views.surveillance.season import season_sentence

_MOST_IN_DETAIL = 6
_HEAT_ROWS = 26


def briefing(scenario: OverviewScenario, progress: Progress = no_progress) -> Document:
    view = OverviewView.of(scenario, progress)
    found, table = view.found, RegionTable(view)
    first = forecast_chart(found.prepared(view.lead.region), scenario.seed)
    weeks = daily_table(_("All weeks, as reported"), found.weekly, map(str, found.weekly.columns))
    pictures = [heat_map(view, _HEAT_ROWS), map_of(view, scenario.outlines)]
    sections = [
        Section(_("The last weeks and the next"), figures=[first] if first else []),
        Section(_("The table"), tables=[*table.printed(), weeks], landscape=True),
        Section(_("Data notes"), table.footnotes, landscape=True),
        *_in_detail(view),
        Section(_("Side by side"), figures=[figure for figure in pictures if figure]),
        _with_season_chart(view, seasons_section(view)),
        Section(_("About this data"), view.reading_notes),
    ]
    return Document(
        title=scenario.name.strip() or view.title,
        summary=with_caveats(view),
        sections=sections,
        method=method(view, scenario.last_day is not None),
        sources=[view.source],
        seed=scenario.seed,
    )


def _in_detail(view: OverviewView) -> list[Section]:
    attention, alarms = view.found.attention, alarms_section(view)
    if not attention:
        return [alarms] if alarms.tables else []
    text = _("Each that needs attention follows with a chart, the most urgent first.")
    if len(attention) > _MOST_IN_DETAIL:
        text = _(
            "Of the {count} that need attention, the {shown} most urgent follow with a chart each."
        ).format(count=len(attention), shown=_MOST_IN_DETAIL)
    paragraphs = [*(alarms.paragraphs if alarms.tables else ()), text]
    opening = replace(alarms, title=_("What needs attention"), paragraphs=paragraphs)
    return [opening, *(_one_region(view, item) for item in attention[:_MOST_IN_DETAIL])]


def _one_region(view: OverviewView, item: Attention) -> Section:
    """All its reasons in words, and the chart of the most urgent one."""
    row, found = item.row, view.found
    prepared, cases = found.prepared(row.region), view.cases(row)
    sentences, figures = list[str](), []
    if {"alarm", "likely_alarm"} & set(item.reasons):
        section = alarm_section(prepared, found.settings)
        sentences, figures = [section.paragraphs[0]], list(section.figures)
    if row.season and row.season.level != "baseline":
        sentences.append(season_sentence(cases, row.season))
    if not figures and item.reasons[0] != "rising":
        figures = list(own_season(prepared, view.left_out).figures)
    if row.trend and row.trend.direction != "none":
        sentences.append(weekly_change(cases, row.trend.growth, row.trend.date)[1])
    sentences += next_week_sentence(cases, row)
    if not figures and (figure := forecast_chart(prepared, view.seed)):
        figures = [figure]
    return Section(row.region, [" ".join(sentences), *row.notes], figures)


def _with_season_chart(view: OverviewView, seasons: Section) -> Section:
    if not (view.whole and view.whole.season):
        return seasons
    own = own_season(view.found.prepared(view.whole.region), view.left_out)
    verdict = f"{view.name(view.whole)}: {' '.join(own.paragraphs)}"
    return replace(seasons, paragraphs=[verdict, *seasons.paragraphs], figures=own.figures)
