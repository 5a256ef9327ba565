"""The report of a forecast scenario."""

from dataclasses import replace

from epidash.cases.diseases import disease_name
from epidash.figures.forecast import data_caption
from epidash.i18n import _
from epidash.models.diseases import DISEASES
from epidash.scenarios.forecast import ForecastScenario
from epidash.views.document import Cell, Document, Section, Table
from epidash.views.forecast.last_forecast import last_forecast_section
from epidash.views.forecast.nowcast import nowcast_section
from epidash.views.forecast.peak import peak_section
from epidash.views.forecast.track_record import track_record
from epidash.views.forecast.view import ForecastView, forecast_view


def forecast_document(scenario: ForecastScenario) -> Document:
    view = forecast_view(scenario)
    prepared, charts, summary = view.prepared, view.charts(), view.summary()
    record = track_record(prepared, scenario.weeks, scenario.seed)
    skill, *explanation = record.paragraphs
    ahead = [charts[key] for key in ("weekly", "daily") if key in charts]
    present = [charts[key] for key in ("rt", "incidence") if key in charts]
    late = nowcast_section(prepared, view.later, scenario.cases())
    last = last_forecast_section(scenario.past_forecast(prepared), prepared)
    peak = peak_section(prepared, scenario.seed)
    sections = [
        Section(
            _("Forecast"),
            figures=ahead,
            tables=[view.weekly_table(), *view.daily_tables()],
        ),
        replace(peak, paragraphs=peak.paragraphs[len(peak.lead.findings) :]),
        late,
        *([last] if last.tables else []),
        *([Section(_("The present situation"), figures=present)] if present else []),
        *([replace(record, paragraphs=explanation)] if explanation else []),
        Section(_("Data and settings"), prepared.cases.notes, tables=[_settings(scenario, view)]),
    ]
    credit = _("Reproduction number: Cori et al. (2013), and the Robert Koch Institute's 7-day R.")
    return Document(
        title=scenario.name.strip() or summary.title,
        summary=replace(
            summary,
            findings=[
                *summary.findings,
                *peak.lead.findings,
                *late.lead.findings,
                skill,
                *last.lead.findings,
            ],
        ),
        sections=sections,
        method=method(view),
        sources=[data_caption(prepared), *([credit] if view.interval else [])],
        seed=scenario.seed,
    )


def method(view: ForecastView | None = None) -> list[str]:
    """The method in plain words. With a `view`, only the paragraphs that apply to it."""
    paragraphs = [
        _(
            "The forecast is of what will be reported, not of infections. Three models follow the "
            "last months: a trend that fades, cases that cause further cases, and a wave that runs "
            "out of susceptible people. A fourth learns from the file's past seasons and other "
            "regions, and from past influenza seasons in the US. Each side counts for more where "
            "it has lately been closer on this series. None of them knows of coming measures, "
            "variants or changes in testing."
        ),
        _(
            "Weekday patterns are kept. Missed reports, backlogs and corrections are repaired "
            "first. The ranges are wider where earlier forecasts of the series missed by more."
        ),
    ]
    if view is None or view.prepared.nowcast:
        paragraphs.append(
            _(
                "Where it is known how late cases are reported, a nowcast estimates the final "
                "counts of the last days or weeks. The trend, R and the forecast use these "
                "estimates and their uncertainty. A sudden change in reporting makes them wrong."
            )
        )
    if view is None or view.prepared.cases.form != "count":
        paragraphs.append(
            _(
                "A rate, a percentage or another level is forecast in its own unit. How much of "
                "its movement is chance is learnt from the series itself."
            )
        )
    if view is None or view.interval:
        paragraphs.append(
            _(
                "R is the number of people that one case infects, averaged over the last 7 days. "
                "It describes infections of a week or two ago, since cases are reported with a "
                "delay. The serial interval affects R, but not the trend or the forecast."
            )
        )
    return paragraphs


def _settings(scenario: ForecastScenario, view: ForecastView) -> Table:
    own = _("Set in this scenario")
    cases, interval = view.prepared.cases, view.interval
    population = cases.population
    detected = _("Detected") if scenario.incomplete_days is None else own
    rows: list[list[Cell]] = []
    if interval:
        preset = DISEASES.get(cases.disease or "")
        is_preset = preset and scenario.si_mean is None
        source = f"{_(preset.label)}: {preset.source}" if preset and is_preset else own
        rows += [
            [_("Mean serial interval"), interval.mean, _("days"), source],
            [_("Its standard deviation"), interval.sd, _("days"), source],
        ]
    if cases.usual_delay and cases.triangle is None:
        rows.append([_("Usual delay"), cases.usual_delay, _("days"), own])
    rows += [
        [_("Incomplete last days"), view.prepared.left_out, _("days"), detected],
        [_("Population"), round(population) if population else None, _("people"), ""],
        [_("Disease"), disease_name(cases.disease) if cases.disease else _("Not stated"), "", ""],
        [_("Numbers"), cases.quantity, "", cases.heading],
    ]
    for name, labels in cases.filters.items():
        rows.append([name, ", ".join(labels), "", _("Selected rows")])
    return Table(_("Settings"), [_("Setting"), _("Value"), _("Unit"), _("Source")], rows)
