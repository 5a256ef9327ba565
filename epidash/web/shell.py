"""The frame around every tab, and the callback that lays the chosen tab out."""

from typing import Any

from dash import Input, Output, callback, dcc, get_relative_path, html
from dash.development.base_component import Component

from epidash.errors import InputError
from epidash.figures.typeface import FONT_FILES
from epidash.i18n import LANGUAGES, _, current_language, separators
from epidash.resources import collect
from epidash.web.components import Field, Page, Shell
from epidash.web.data_bar import callbacks as callbacks  # Importing it registers them.
from epidash.web.data_bar.layout import CHOOSES_FILE, NAME, data_bar
from epidash.web.data_bar.state import DataState
from epidash.web.state import SHELL, STATE, PageState
from epidash.web.static_files import asset_address, plotly_address
from epidash.web.tabs import Tab, TabGroup, all_tabs
from epidash.web.uploads import upload_box
from epidash.web.visitor import LANGUAGE_COOKIE


def shell() -> Component:
    hint = _("Drop your file of cases, or a saved scenario")
    content = [
        _header(),
        html.Main(id="page"),
        # It takes the files that are chosen or dropped anywhere on the page.
        upload_box(NAME, _("Upload your cases"), hidden=True),
        html.Div(html.P(hint), id="cases-drop-anywhere"),
    ]
    return Shell(id=SHELL, children=content, config=_config())


def _header() -> Component:
    def link(label: str, tab: str) -> Component:
        target: dict[str, Any] = {"data-tab": tab}
        return html.A(label, href=get_relative_path(f"/{tab}"), **target)

    language = Field(
        kind="language",
        label=_("Language"),
        hideLabel=True,
        options=list(LANGUAGES.items()),
        value=current_language(),
        id="language",
    )
    actions = [
        html.Button(_("Upload your cases"), className="call-to-action", **CHOOSES_FILE),
        *(action() for action in collect("epidash.web.actions", "ACTION")),
        language,
    ]

    def links(group: TabGroup) -> Component:
        tabs = [link(_(tab.title), key) for key, tab in all_tabs().items() if tab.group is group]
        named: dict[str, Any] = {"aria-label": _(group.value)}
        return html.Div([html.Span(_(group.value)), *tabs], role="group", **named)

    navigation = html.Nav([*map(links, TabGroup)])
    return html.Header([html.H1("epidash"), navigation, html.Div(actions, className="actions")])


def _config() -> dict[str, Any]:
    decimal, thousands = separators(current_language())
    texts = {
        "download": _("Download"),
        "png": _("PNG for a report (A4 width, 300 dpi)"),
        "slide": _("PNG for a slide (16:9)"),
        "page": _("PNG for a full A4 page"),
        "svg": _("SVG (scalable)"),
        "csv": _("CSV (the numbers)"),
        "copy": _("Copy to the clipboard"),
        "copied": _("Copied"),
        "copyFailed": _("The browser refused to copy. Download the PNG instead."),
        "lower": _("lower"),
        "upper": _("upper"),
        "series": _("Series"),
        "help": _("About: {name}"),
        "exact": _("{name}, exact value"),
        "outOfRange": _("Enter a number from {lowest} to {highest}."),
        "notANumber": _("Enter a number."),
        "day": _("day"),
        "notADate": _("Enter a date such as {example}."),
        "calendar": _("Calendar: {name}"),
        "yearBefore": _("Previous year"),
        "monthBefore": _("Previous month"),
        "monthAfter": _("Next month"),
        "yearAfter": _("Next year"),
        "noDate": _("No date"),
        "stale": _("The results below are those of the last usable input."),
        "notKept": _(
            "The browser has no room to keep these inputs. Save the scenario before reloading."
        ),
    }
    return {
        "prefix": get_relative_path("/"),
        "tabs": {key: _(tab.title) for key, tab in all_tabs().items()},
        "shared": {key: tab.state.SHARED for key, tab in all_tabs().items()},
        # An upload leads to the first of these, unless one of them is shown.
        "uploadTabs": ["forecast", "overview", "plan"],
        "language": current_language(),
        "plotly": plotly_address(),
        "fonts": {str(weight): asset_address(path) for weight, path in FONT_FILES.items()},
        "languageCookie": LANGUAGE_COOKIE,
        "decimal": decimal,
        "thousands": thousands,
        "texts": texts,
    }


@callback(Output("page", "children"), Input(SHELL, "route"), prevent_initial_call=True)
def _lay_out_tab(route: dict[str, Any]) -> Any:
    tab = all_tabs().get(route["tab"])
    if tab is None:
        return html.P(
            _("There is no page at this address. Choose a tab above."), className="problem"
        )
    try:
        return _page(tab, tab.restored(route["state"]), route)
    except InputError as error:
        message = _("The earlier inputs cannot be restored, so this is the example. {problem}")
        return [
            html.P(message.format(problem=error), className="problem", role="alert"),
            _page(tab, tab.restored(None), route),
        ]


def _page(tab: Tab, state: PageState, route: dict[str, Any]) -> Component:
    initial = state.to_json()
    bar = data_bar(state) if isinstance(state, DataState) else None
    content = [dcc.Store(STATE, data=initial), bar, tab.layout(state)]
    # A new id for each visit, so that React keeps nothing of the page before.
    return Page(id=f"page-{route['visit']}", children=content, initial=initial)
