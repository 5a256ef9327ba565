"""The three runs against the reports."""

from collections.abc import Callable

from epidash.dates import date_of
from epidash.errors import InputError
from epidash.figures.captions import name_parameter
from epidash.figures.districts import MOST_DISTRICTS, RUN_LABELS, comparison_chart, largest
from epidash.i18n import _, format_number, format_period, format_range
from epidash.inference.district_fit import ThreeRuns
from epidash.models.mobility import MOBILITY
from epidash.scenarios.mobility import MobilityScenario
from epidash.views.document import Cell, Section, Table
from epidash.views.mobility.view import describe_reports


def comparison_section(
    scenario: MobilityScenario,
    compared: Callable[[MobilityScenario], ThreeRuns],
    highlighted: int | None = None,
) -> tuple[Section, list[str]]:
    """The section, and the warnings about it. `compared` may remember its results."""
    periods, title = scenario.compared_periods(), _("The model against the reports")
    try:
        comparisons = [compared(period) for period in periods]
    except InputError as error:
        return Section(title), [str(error)]
    region, model = scenario.unedited_region(), scenario.declaration()
    districts = largest(region.commuting.population, MOST_DISTRICTS, highlighted)
    rows = [_error_row(*pair) for pair in zip(periods, comparisons, strict=True)]
    symbol, label = model.transmission_symbol, name_parameter(model, str(model.transmission))
    columns = [_("Period"), _("Reports"), label, name_parameter(model, "m"), *map(_, RUN_LABELS)]
    columns.append(_("{name}, fitted").format(name=label))
    columns += [_("Last interval of the search")] if scenario.method == "dichotomy" else []
    basis = (
        _("These are the study's three runs, over its 45 days and with its reference β.")
        if scenario.preset and scenario.model == MOBILITY.key
        else _("The runs cover the study's 45 days, at its R₀ for the model's default durations.")
        if scenario.preset
        else _("The runs cover the days before the simulation; the largest districts are drawn.")
        if scenario.fit_days
        else _("The runs cover the days set for the simulation; the largest districts are drawn.")
    )
    start = (
        _("They start from the study's values.")
        if scenario.preset and not scenario.shows_rki
        else _("They start from the reported 7-day totals.")
    )
    explanation = _(
        "They leave out closures, interventions and seeded outbreaks. Days without a report do "
        "not count. The fitted {symbol} is judged on the days it was fitted to, and has no "
        "confidence interval, because 7-day totals overlap."
    ).format(symbol=symbol)
    section = Section(
        title,
        [f"{basis} {start} {explanation}", describe_reports(scenario)],
        [comparison_chart(comparisons[0], region, index) for index in districts],
        [Table(_("Root-mean-square error, in cases per district and week"), columns, rows)],
    )
    warnings = [
        f"{row[0]}: {note}"
        for row, item in zip(rows, comparisons, strict=True)
        for note in item.notes
    ]
    return section, warnings


def _error_row(period: MobilityScenario, comparison: ThreeRuns) -> list[Cell]:
    fit, values = comparison.fit, comparison.setup.values
    first = comparison.setup.start_date
    assert first
    label = format_period(first, date_of(comparison.setup.days, first))
    label = _(MOBILITY.preset(period.preset).label) if period.preset else label
    level: Cell = values["m"]
    if comparison.has_daily_mobility:
        level = _("{level}, daily").format(level=format_number(values["m"]))
    bracket = [format_range(*(format_number(end, 4) for end in fit.bracket))] if fit.bracket else []
    return [
        label,
        comparison.reports,
        values[str(comparison.setup.model.transmission)],
        level,
        *comparison.errors,
        fit.value,
        *bracket,
    ]
