"""A fit of simulated data with a known history, carried to its model's tab."""

from functools import cache

from epidash.cases import CaseData
from epidash.scenarios.fit import FitScenario
from epidash.simulation import Intervention, simulate
from epidash.views.fit import fit_view, what_if
from tests.inference.fitting.outbreaks import POPULATION, noisy, series

LAST_DAY = 90
HISTORY = (
    Intervention("", "R0", 25, 55, value=0.5),
    Intervention("", "R0", 55, value=1.4),
)


def true_run(days=LAST_DAY, *measures):
    """A first wave that is stopped, and a second one that is under way when the data ends."""
    values = {"R0": 3.5, "I0": 30, "N": POPULATION}
    return simulate("seir-hospital", values, days=days, interventions=[*HISTORY, *measures])


@cache
def fit_of_two_waves():
    data = CaseData.from_series(series(new_cases=noisy(true_run().daily("cases"), size=200)))
    scenario = FitScenario(
        data=data.model_copy(update={"name": "Northshire", "source": "secret.csv"}),
        model="seir-hospital",
        changes="2021-03-25, 2021-04-24",
        weekday=False,
    )
    return scenario, fit_view(scenario, scenario.fit())


def carried(*, values=None, **fields):
    """The carried scenario, with other `values` of its parameters and other fields."""
    scenario = what_if(*fit_of_two_waves())
    parameters = scenario.parameters | (values or {})
    usual = {"days": 400, "parameters": parameters, "analyses": {}}
    return scenario.checked(dict(scenario) | usual | fields)
