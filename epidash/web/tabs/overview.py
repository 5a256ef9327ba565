"""The Overview tab, which is the dashboard's front door."""

from epidash.i18n import N_
from epidash.scenarios.overview import OverviewScenario
from epidash.web.overview_page import callbacks as callbacks  # Importing it registers them.
from epidash.web.overview_page.layout import layout
from epidash.web.overview_page.results import live
from epidash.web.overview_page.state import OverviewState
from epidash.web.tabs import Tab

TAB = Tab(
    key="overview",
    title=N_("Overview"),
    order=0,
    state=OverviewState,
    example=OverviewScenario.example,
    layout=layout,
    shows=lambda scenario: isinstance(scenario, OverviewScenario),
    live=live,
)
