"""The Plan tab: will the beds suffice, and what would a measure change?"""

from epidash.i18n import N_
from epidash.scenarios.plan import PlanScenario
from epidash.web.plan_page.layout import layout
from epidash.web.plan_page.results import live
from epidash.web.plan_page.state import PlanState
from epidash.web.tabs import Tab

TAB = Tab(
    key="plan",
    title=N_("Plan"),
    order=5,
    state=PlanState,
    example=PlanScenario.example,
    layout=layout,
    shows=lambda scenario: isinstance(scenario, PlanScenario),
    live=live,
)
