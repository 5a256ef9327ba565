"""Lays out the Plan tab."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from epidash.i18n import _, format_percent
from epidash.planning.assumptions import ASSUMPTIONS
from epidash.planning.inputs import FORECAST_DAYS, MOST_DAYS
from epidash.planning.measures import BEDS, PLAN_MEASURES
from epidash.scenarios.plan import GoalEntry
from epidash.simulation.ages.countries import country_names
from epidash.views.plan.document import assumptions_note, method
from epidash.web import controls
from epidash.web.data_bar.series import incomplete_days_field, interval_fold, last_day_field
from epidash.web.layout import SubTab, page_layout, sub_tabs, while_shown
from epidash.web.plan_page.carried import carried_notice
from epidash.web.plan_page.measures import day_field, measure_editor
from epidash.web.plan_page.state import SHIELDED, PlanState, typed_per_unit
from epidash.web.results import note

_LEVELS = (0.01, 0.05, 0.1, 0.2, 0.5)
_COUNTS = (0, 1e8)


def layout(state: PlanState) -> Component:
    assumptions = [while_shown("plan-assumptions"), note(assumptions_note()), *_own_ranges()]
    further = sub_tabs(
        "further",
        SubTab("measures", _("Measures"), [*measure_editor(), while_shown("plan-options")]),
        SubTab("goal", _("How strong?"), [*_goal(state), while_shown("plan-goal")]),
        SubTab("more-charts", _("More charts"), [while_shown("plan-charts")]),
        SubTab("weeks", _("Week by week"), [while_shown("plan-weeks")]),
        SubTab("assumptions", _("Assumptions"), assumptions),
        SubTab("track-record", _("Track record"), [while_shown("plan-record")]),
        SubTab("method", _("Data and method"), [while_shown("plan-data"), *map(html.P, method())]),
    )
    return page_layout(_settings(state), [further])


def _settings(state: PlanState) -> list[Any]:
    def count(path: str, label: str, placeholder: str, help: str) -> Component:
        return controls.number_field(
            path, label, limits=_COUNTS, placeholder=placeholder, help=help
        )

    countries = controls.alphabetical(country_names())
    further = [
        controls.select(
            "country",
            _("Ages and contacts of"),
            countries,
            help=_("They decide what closing schools or vaccinating the old can do."),
        ),
        incomplete_days_field(),
    ]
    return [
        *carried_notice(),
        count(
            "beds",
            _(BEDS["beds"]),
            _("enter yours"),
            _("All beds that patients with this disease can have, intensive care included."),
        ),
        count(
            "icu_beds",
            _(BEDS["icu_beds"]),
            _("enter yours"),
            _("Those of them that are in intensive care."),
        ),
        count(
            "patients",
            _("Patients in hospital today"),
            _("on the day of the last report"),
            _(
                "Those with this disease on the day of the last report, intensive care included. "
                "This narrows the ranges a lot, and takes the place of any count in the file."
            ),
        ),
        count(
            "icu_patients",
            _("Patients in intensive care today"),
            _("on the day of the last report"),
            _("Those of them that are in intensive care."),
        ),
        controls.slider(
            "days",
            _("Days ahead"),
            (FORECAST_DAYS, MOST_DAYS // 7 * 7),
            limits=(1, MOST_DAYS),
            step=7,
            unit=_("days"),
            help=_("The first four weeks are a forecast, and the rest is a what-if."),
        ),
        last_day_field(
            state, _("Shows the plan that you would have had on that day, and what followed.")
        ),
        controls.control_group("plan-further", _("Country and incomplete days"), further),
        interval_fold(state, note(_("The days from one case's symptoms to those of the next."))),
    ]


def _goal(state: PlanState) -> list[Component]:
    day, usual = day_field(state), GoalEntry()
    kinds = {key: _(kind.label) for key, kind in PLAN_MEASURES.items()}
    own = (state.goal or {}).get("level")
    levels = sorted({*_LEVELS, *([own] if isinstance(own, float) else [])})
    fields = controls.row(
        controls.select("goal.kind", _("Measure"), kinds, value=usual.kind),
        controls.text_field("goal.ages", _("Ages, if it shields"), placeholder=SHIELDED),
        day("goal.start", _("Starts"), placeholder=_("at once")),
        day("goal.until", _("Until"), placeholder=_("the plan's end")),
        controls.select(
            "goal.level",
            _("Chance allowed"),
            {level: format_percent(level) for level in levels},
            value=usual.level,
        ),
    )
    text = _("Finds the weakest measure that keeps the chance of a shortage under your level.")
    return [note(text), fields, controls.toggle("goal.in_report", _("Include in reports"))]


def _own_ranges() -> list[Component]:
    """In a fixed order, since rows that moved would take the focus from the box being typed in."""
    ends, units = {"low": _("From"), "high": _("To")}, {"share": " (%)", "days": f" ({_('days')})"}
    rows = [
        [
            _(kind.label) + units.get(kind.scale, ""),
            *(
                controls.number_field(
                    ("assumptions", key, end),
                    f"{_(kind.label)}: {title}",
                    hide_label=True,
                    limits=[limit * typed_per_unit(key) for limit in kind.limits],
                )
                for end, title in ends.items()
            ),
            note(_(kind.help)),
        ]
        for key, kind in ASSUMPTIONS.items()
    ]
    titles = [_("Assumption"), *ends.values(), _("Meaning")]
    return [
        html.H2(_("Your own values")),
        note(_("Type a range, or one number if you know it. Empty both boxes to go back to ours.")),
        controls.table_of_fields(titles, rows, "editable stacking own-ranges"),
    ]
