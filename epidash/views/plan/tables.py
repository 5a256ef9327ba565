"""A plan's options, weeks, days and assumptions as tables."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from epidash.figures.plan import QUANTITY_NAMES
from epidash.i18n import _, format_day, format_number, format_percent, format_range
from epidash.inference.ranges import ranges
from epidash.planning.assumptions import Assumption
from epidash.planning.measures import BEDS
from epidash.planning.result import Influence, Plan
from epidash.views.document import Cell, Section, Table, daily_table, rows_by_day
from epidash.views.forecast.view import range_columns
from epidash.views.plan.summary import CHANCE_LABELS, PEAK_LABELS, estimate
from epidash.views.plan.view import PlanView
from epidash.views.wording import format_chance, format_people

_AVERTED = ("admissions", "deaths")
BRIEF_MEASURES = 2


def options_section(view: PlanView, *, is_brief: bool = False) -> Section:
    """Nothing changes, each measure alone, and all together.

    In brief, any shortage counts, and more than `BRIEF_MEASURES` stand only together.
    """
    view = view.supported
    scenario, plan = view.scenario, view.plan
    measures = scenario.all_measures()
    chances: dict[str | None, str] = {kind: _(CHANCE_LABELS[kind]) for kind in view.kinds}
    if is_brief and len(chances) > 1:
        chances = {None: _("Chance of a shortage")}
    options = [(_("Nothing changes"), plan.unchanged)]
    options += [
        (view.describe(item), scenario.plan([item]).supported if measures[1:] else plan)
        for item in ([] if is_brief and len(measures) > BRIEF_MEASURES else measures)
    ]
    options += [(_("All of them together"), plan)] if measures[1:] else []
    columns = [
        _("Option"),
        *chances.values(),
        _(PEAK_LABELS["beds"]),
    ]
    if view.changes_spread:
        columns += [_("Admissions averted"), _("Deaths averted")]
    else:
        columns += [_(QUANTITY_NAMES[name]) for name in _AVERTED]

    def totals(own: Plan) -> list[Cell]:
        if not view.changes_spread:
            return [estimate(own.outcome(name)) for name in _AVERTED]
        is_same = own.samples is own.unchanged.samples
        return [None if is_same else estimate(own.averted(name)) for name in _AVERTED]

    rows = [
        [name, *(own.chance(k) for k in chances), estimate(own.outcome("beds")), *totals(own)]
        for name, own in options
    ]
    title = _("Until {date}: medians with their 95% ranges").format(date=format_day(view.end))
    table = _with_chances(Table(title, columns, rows), range(1, 1 + len(chances)))
    text = _("No measure has been entered.")
    if view.changes_spread:
        admissions, deaths = (table.text(estimate(plan.unchanged.outcome(n))) for n in _AVERTED)
        text = _(
            "If nothing changes, the admissions are {admissions} and the deaths {deaths}. What is "
            "averted is compared path by path. A measure is taken to be as strong as entered."
        ).format(admissions=admissions, deaths=deaths)
    if view.has_measure_in_force:
        text += " " + _("“Nothing changes” includes what the measures in force have done so far.")
    return Section(_("The options"), [text] * (view.changes_spread or not measures), tables=[table])


def _with_chances(table: Table, columns: Sequence[int]) -> Table:
    """Writes the shares in some columns as the headlines do. A workbook keeps the numbers."""
    rows = [
        [format_chance(float(cell)) if at in columns else cell for at, cell in enumerate(row)]  # type: ignore[arg-type]
        for row in table.rows
    ]
    return replace(table, rows=rows, in_full=table, right=table.number_columns)


def chance_table(view: PlanView) -> Table:
    weeks = pd.concat([view.plan.overflow(kind) for kind in view.kinds], axis=1)
    columns = [
        text.format(beds=_(BEDS[kind]))
        for kind in view.kinds
        for text in (_("{beds}: in that week"), _("{beds}: by then"))
    ]
    table = Table(_("Chance of too few beds"), [_("Week to"), *columns], rows_by_day(weeks))
    return _with_chances(table, range(1, 1 + len(columns)))


def weekly_table(view: PlanView) -> Table:
    """Each whole week's totals, and its most beds in use."""
    rows = rows_by_day(view.plan.capacity.iloc[6::7, :0])
    for name in view.quantities:
        for row, (__, paths) in zip(rows, view.weekly(name).iterrows(), strict=True):
            row.append(estimate(paths))
    columns = [_((QUANTITY_NAMES | PEAK_LABELS)[name]) for name in view.quantities]
    title = _("Week by week: medians with their 95% ranges")
    return Table(title, [_("Week to"), *columns], rows)


def daily_tables(view: PlanView) -> list[Table]:
    return [
        daily_table(_(QUANTITY_NAMES[name]), ranges(view.plan.samples[name]), range_columns())
        for name in view.quantities
    ]


def format_assumed(assumption: Assumption) -> str:
    write = format_percent if assumption.kind.scale == "share" else format_number
    # Two digits would round 99.9% up to a certainty.
    low, high = (
        write(end, 2 + (assumption.origin == "user")) for end in (assumption.low, assumption.high)
    )
    text = low if low == high else format_range(low, high)
    return f"{text} {_('days')}" if assumption.kind.scale == "days" else text


def assumptions_table(view: PlanView, most: int | None = None) -> Table:
    """The assumptions by their weight, or the first `most` of them in brief."""
    view = view.supported
    effects = [_(PEAK_LABELS["beds"]), *[_("Chance of a shortage")] * bool(view.kinds)]
    shown, sourced = slice(-1 if most else None, None), slice(-1 if most else None)

    def effect(item: Influence) -> list[Cell]:
        ends = [map(format_people, item.peaks)]
        ends += [map(format_chance, item.chances)] if item.chances else []
        is_fixed = item.assumption.low == item.assumption.high
        return ["–" if is_fixed else " → ".join(pair) for pair in ends[shown]]

    rows = [
        [_(own.kind.label), format_assumed(own), *effect(item), own.source][sourced]
        for item in view.plan.assumptions[:most]
        for own in [item.assumption]
    ]
    columns = [_("{name}, if low → if high").format(name=name) for name in effects[shown]]
    title = _("The weightiest assumptions") if most else _("All assumptions, the weightiest first")
    return Table(title, [_("Assumption"), _("Range"), *columns, _("Source")][sourced], rows)
