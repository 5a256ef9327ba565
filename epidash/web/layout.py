"""The arrangement that every tab's page has."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from dash import Input, Output, html
from dash.development.base_component import Component

from epidash.errors import InputError
from epidash.i18n import _
from epidash.web.callbacks import Decorator, Function, on_state
from epidash.web.components import SubTabs, WhileShown
from epidash.web.controls import toggle
from epidash.web.results import chart_card, grid, note, summary_box


def page_layout(
    sidebar: Sequence[Any],
    details: Sequence[Any] = (),
    *,
    main_chart: str = "main",
    chart_tools: Sequence[Any] = (),
    starts_on_log: bool = False,
    beside_chart: Component | None = None,
    status: Sequence[Any] = (),
) -> Component:
    """The sidebar's controls beside the live headlines, the main chart and the further `details`.

    `main_chart` is the key of a figure in the tab's live view, and `chart_tools` join the switch
    for its log scale. `status` goes below the headlines, to say how far a job has come.
    """
    tools = [*chart_tools, toggle("view.log", _("Log scale"), value=starts_on_log)]
    summary = summary_box(live=True)
    chart = chart_card(
        id="main-chart",
        live=main_chart,
        height="main",
        children=html.Div(tools, className="chart-tools"),
    )
    charts = chart if beside_chart is None else grid(beside_chart, chart, id="main-charts")
    results = [
        html.Div([summary, *status], className="summary-with-status") if status else summary,
        html.Div(charts, className="pinned"),
        *details,
    ]
    columns = [html.Div(list(sidebar), className="sidebar"), html.Div(results, className="results")]
    return html.Div(columns, className="two-columns")


class SubTab(NamedTuple):
    """One group of further results. Its `key` is unique on the page, and its title translated."""

    key: str
    title: str
    children: Sequence[Any]


def sub_tabs(key: str, *tabs: SubTab, label: str | None = None) -> Component:
    """Shows one of `tabs` at a time. The browser remembers which, under `key`.

    The charts of a hidden sub-tab are not drawn, but its callbacks run: put costly ones in a
    `Panel` or in `while_shown`. `label` names the row of sub-tabs for screen readers.
    """
    return SubTabs(
        path=[key],
        label=label or _("Further results"),
        options=[(tab.key, tab.title) for tab in tabs],
        children=[html.Div(list(tab.children), className="panel-body") for tab in tabs],
    )


def while_shown(id: str) -> Component:
    """A place in a sub-tab for `fills_while_shown`. `open` of `{id}-shown` says if it is shown."""
    content = html.Div(working(), id=id, className="panel-body")
    return WhileShown(id=f"{id}-shown", children=content, open=False)


def fills_while_shown(id: str) -> Decorator:
    """Fills `while_shown(id)` with `work(state)` whenever it is shown or the state changes."""
    register = on_state(Output(id, "children"), Input(f"{id}-shown", "open"))
    return lambda work: register(partial(while_shown_content, work))


def while_shown_content(work: Function, state: Any, is_open: bool) -> Any:
    """A hidden place is emptied, so that it never opens on the results of earlier inputs."""
    try:
        return work(state) if is_open else working()
    except InputError:  # the live view shows the message
        return []


def working() -> Component:
    return note(_("Working…"))
