"""Ukrainian is written in Cyrillic, so a word in Latin letters betrays a string that missed `_`."""

import re
from dataclasses import is_dataclass
from html import unescape

import pytest
from dash import dcc, html
from dash.development.base_component import Component

from epidash.figures.chart import axis, chart, line
from epidash.i18n import _, using_language
from epidash.models.registry import all_models
from epidash.resources import collect
from epidash.scenarios.data import example_data
from epidash.scenarios.fit import FitScenario
from epidash.scenarios.mobility import MobilityScenario
from epidash.scenarios.model import ModelScenario
from epidash.views.analyses import all_analyses
from epidash.views.document import Table
from epidash.views.reports import document_of
from epidash.web.app import create_app
from epidash.web.controls import select
from epidash.web.data_bar.layout import data_bar
from epidash.web.editors.campaigns import campaign_form
from epidash.web.editors.measures import measure_table
from epidash.web.overview_page.results import key_of
from epidash.web.panels import Group
from epidash.web.shell import shell
from epidash.web.tabs import TabGroup, all_tabs, state_showing

# Whatever is not named here counts as shown, so that a new property cannot slip through.
NOT_SHOWN = {
    *("id", "key", "className", "style", "role", "scope", "href", "type", "kind", "path", "live"),
    *("height", "prefix", "shared", "uploadTabs", "languageCookie", "accept", "htmlFor"),
    *("uid", "uirevision", "mode", "fill", "fillcolor", "color", "gridcolor", "zerolinecolor"),
    *("line", "marker", "font", "legend", "hoverinfo", "hovermode", "hoversubplots", "barmode"),
    *("colorscale", "exponentformat", "rangemode", "side", "xref", "yref", "layer"),
    *("textposition", "xanchor", "yanchor", "size", "language", "aria-labelledby"),
    *("legendgroup", "plotly", "fonts", "requires", "aria-haspopup", "ticklabeloverflow"),
    *("remarks", "classes", "tone", "hovertemplate", "lenmode", "autorange", "hoveron"),
    "preset",
}
NAMES = {
    *("epidash", "Excel", "Word", "GeoJSON", "GitHub", "dpi", "English", "Deutsch"),
    *("Antonenko", "Cori", "Goh", "Martsenyuk", "Nishiura", "Destatis", "Landesuntersuchungsamt"),
    *("Ahrweiler", "Hunsrück", "Koblenz", "Kreis", "Lahn", "Mayen", "Neuwied", "Rhein"),
    *("Westerwaldkreis", "Farrington", "Salmonella", "Newport", "hubverse"),
}
# The districts and the credit of the influenza example.
NAMES |= {
    word
    for text in [*example_data("influenza")["regions"].series, "Paul Held"]
    for word in re.findall(r"\w+", text)
}
COMPARTMENTS = {name for model in all_models().values() for name in model.compartment_names}
SYMBOLS = COMPARTMENTS | {"beta", "gamma", "tau"}
# Whole phrases, so that their words still count as English anywhere else.
KEPT_AS_THEY_ARE = (
    *(
        "Prem et al., PLoS Computational Biology",
        "PLOS ONE, e0292017, Table 3",
        "et al.",
        "Bundesagentur für Arbeit",
        "GeoBasis-DE",
        "dl-de/by-2-0",
    ),
    *("home, work і commuters", "date, district, cases", "роллю hospital", "--usual-delay"),
)
# The example's column of cases is called “confirmed”.
NOT_PROSE = re.compile(
    "|".join(
        [
            "^confirmed$",
            r"\$\$.*\$\$",
            r"d\w+/dt",
            r"\{\w+\}",
            "<br>",
            *map(re.escape, KEPT_AS_THEY_ARE),
        ]
    ),
    re.DOTALL,
)
WORD = re.compile(r"[A-Za-zÄÖÜäöüß][A-Za-zÄÖÜäöüß0-9_]*")


def shown(item):
    """Every text in a component, a figure or a document."""
    if isinstance(item, str):
        yield item
    elif isinstance(item, Component):
        if not isinstance(item, dcc.Store | html.Code):
            yield from shown(props_of(item))
    elif is_dataclass(item):
        yield from shown(vars(item))
    elif isinstance(item, dict):
        for key, value in item.items():
            is_band_edge = key == "meta" and isinstance(value, str)
            if not (key in NOT_SHOWN or is_band_edge or str(key).startswith("data-")):
                yield from shown(value)
    elif isinstance(item, list | tuple):
        for part in item:
            if not isinstance(part, float):
                yield from shown(part)


def props_of(component):
    props = component.to_plotly_json()["props"]
    # A value is a key, a number or the user's own text.
    labels = [label for _value, label in props.get("options") or ()]
    return props | {"value": None, "options": labels}


def english_in(*items):
    """The English words, by the text that holds them."""
    found = {}
    for text in set(shown(items)):
        plain = unescape(NOT_PROSE.sub(" ", text))
        words = [word for word in WORD.findall(plain) if is_english(word)]
        if words:
            found[text] = words
    return found


def is_english(word):
    is_symbol = len(word) < 2 or word.isupper() or not word.isalpha()
    return not (is_symbol or word in NAMES or word in SYMBOLS)


@pytest.fixture(scope="module")
def server():
    return create_app().server


@pytest.fixture(autouse=True)
def in_ukrainian(server):
    with server.test_request_context(), using_language("uk"):
        yield


def page_of(scenario):
    state = state_showing(scenario)
    return all_tabs()[state.tab], state


def test_english_is_found_in_a_control_a_figure_and_a_table():
    control = select("model", _("Model"), {"sir": "Simple"}, value="sir")
    figure = chart([line([0], [0], "Ill", "#000000")], title=_("Cases"), x=axis("Day"), y=axis())
    table = Table(_("Cases"), ["R₀", _("Value")], [["SEIR", "по 3 of 4"]])
    assert english_in(control, figure, table) == {
        "Simple": ["Simple"],
        "Ill": ["Ill"],
        "Day": ["Day"],
        "по 3 of 4": ["of"],
    }


def test_the_shell_has_no_english():
    assert english_in(shell()) == {}


@pytest.mark.parametrize("key", all_tabs())
def test_a_tab_its_live_view_and_its_report_have_no_english(key):
    scenario = all_tabs()[key].example()
    tab, state = page_of(scenario)
    if key == "overview":  # as after its job
        state = state.with_view(fitted=key_of(state))
    bar = data_bar(state) if tab.group is TabGroup.DATA else None
    assert english_in(bar, tab.layout(state), document_of(scenario), tab.live(state, False)) == {}


@pytest.mark.parametrize("key", [key for key in all_models() if key != "mobility"])
def test_a_model_has_no_english_in_its_controls_and_charts(key):
    tab, state = page_of(ModelScenario.starting_from(key))
    assert english_in(tab.layout(state), tab.live(state, False)) == {}


@pytest.mark.parametrize("key", ["sir", "seir", "eco"])
def test_the_panels_have_no_english(key):
    state = page_of(all_tabs()[key].example())[1]
    panels = [panel for panel in collect("epidash.web.panels", "PANEL") if panel.applies(state)]
    assert panels
    assert english_in([(_(panel.title), panel.layout(state)) for panel in panels]) == {}


def test_a_report_with_further_analyses_has_no_english():
    plain = ModelScenario.starting_from("sir")
    ranges = [
        {
            "parameter": name,
            "low": 0.9 * plain.parameters[name],
            "high": 1.1 * plain.parameters[name],
        }
        for name in ("beta", "gamma")
    ]
    analyses = {key: {} for key in all_analyses()} | {
        "goal": {"start": 10, "limit": plain.parameters["N"] / 10},
        "chance": {"runs": 100, "in_report": True},
        "lattice": {"side": 20, "in_report": True},
        "uncertainty": {"runs": 100, "ranges": ranges},
    }
    measure = {"parameter": "beta", "amount": 0.8, "start": 20, "end": 40}
    scenario = ModelScenario.checked(
        dict(plain) | {"analyses": analyses, "interventions": [measure], "kept": [plain]}
    )
    assert english_in(document_of(scenario)) == {}


def test_the_studies_have_no_english():
    for scenario in (FitScenario.of_the_study(), MobilityScenario.of_preset("autumn-2020")):
        tab, state = page_of(scenario)
        assert english_in(tab.layout(state), tab.live(state, False), document_of(scenario)) == {}


def test_ages_measures_and_campaigns_have_no_english():
    fields = {
        "model": "seir",
        "ages": {"breaks": "0, 20, 60", "immune": {"60+": 0.1}},
        "measures": [{"kind": "shield", "ages": "60+", "start": 30, "strength": 0.5}],
        "campaigns": [{"start": 0, "doses": 1e5, "order": "oldest-first", "waning": 90}],
    }
    scenario = ModelScenario.checked(fields)
    tab, state = page_of(scenario)
    panels = [item for item in collect("epidash.web.panels", "PANEL") if item.group is Group.AGES]
    editors = measure_table(state.measures, ""), campaign_form(0, "", has_ages=True)
    shown = tab.layout(state), editors, [panel.layout(state) for panel in panels]
    assert english_in(*shown, document_of(scenario)) == {}
