"""The differential transformation: recurrence, coefficients, polynomials and their error."""

from collections.abc import Iterable

from epidash.analysis.series import TaylorSeries, expand_series, recurrence_text
from epidash.figures.series import error_chart, polynomial_chart
from epidash.i18n import N_, _, format_fixed, format_number
from epidash.scenarios.analyses import SeriesSettings
from epidash.simulation.setup import Setup
from epidash.views.analyses import AnalysisView
from epidash.views.document import Section, Table

TITLE = N_("Series solution (differential transformation)")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _section(setup: Setup, settings: SeriesSettings) -> Section:
    series = expand_series(setup, settings.order)
    table, names = series.coefficients, setup.model.compartment_names
    labels = [f"{_(item.label)} ({item.name})" for item in setup.model.compartments]
    rules = recurrence_text(setup.model)
    tables = [
        Table(
            _("Coefficients of t to the power k"),
            ["k", *labels],
            [[k, *row] for k, row in enumerate(table.to_numpy().tolist())],
            digits=9,
        ),
        Table(
            _("Polynomials in the day t"),
            [_("Compartment"), _("Polynomial")],
            [[label, _polynomial(table[name])] for name, label in zip(names, labels, strict=True)],
        ),
        Table(
            _("The recurrence: δ(k) is 1 at k = 0 only, and [f](k) is the coefficient k of f"),
            [_("Compartment"), _("Rule")],
            list(zip(labels, rules, strict=True)),
        ),
    ]
    figures = [polynomial_chart(setup, series), error_chart(setup, series)]
    paragraphs = [_validity(series, setup.days)]
    if setup.schedule.all_spans:
        paragraphs.append(_("The polynomial knows nothing of interventions after day 0."))
    if setup.schedule.season:
        paragraphs.append(
            _("With seasons, transmission is a series too; the rules leave that out.")
        )
    return Section(_(TITLE), paragraphs, figures, tables)


def _validity(series: TaylorSeries, days: int) -> str:
    if series.valid_until == days:
        sentence = _("At order {order}, every compartment stays within 2% for the whole run.")
    else:
        sentence = _(
            "At order {order}, every compartment stays within 2% of the numerical solution up to "
            "day {day}. For longer, choose the restarted series as the solver."
        )
    # Rounded down, since the claim must hold on the day that it names.
    day = format_fixed(int(100 * series.valid_until) / 100, 2)
    return sentence.format(order=len(series.coefficients) - 1, day=day)


def _polynomial(coefficients: Iterable[float]) -> str:
    text = ""
    for k, size in enumerate(coefficients):
        power = "" if k == 0 else " t" if k == 1 else f" t{str(k).translate(_RAISED)}"
        if size:
            text += f" {'−' if size < 0 else '+'} {format_number(abs(size), 7)}{power}"
    return text.removeprefix(" +").strip() or "0"


ANALYSIS = AnalysisView("series", _section, order=60)
