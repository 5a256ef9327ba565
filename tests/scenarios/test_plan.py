import pytest

from epidash import InputError
from epidash.cases import CaseData
from epidash.inference.forecasting.ensemble import forecast_prepared
from epidash.scenarios.forecast import ForecastScenario
from epidash.scenarios.plan import PlanScenario
from tests.planning.waves import wave


def test_the_plan_follows_the_forecast_tab_and_keeps_its_baseline_for_other_measures():
    example = PlanScenario.example()
    forecast = ForecastScenario(
        data=example.data, regions=example.regions, last_day=example.last_day
    )
    paths = forecast_prepared(forecast.prepared(), 28).samples
    assert example.plan().unchanged.samples["cases"].iloc[:28].equals(paths)
    changes = {"beds": 900, "measures": [{"kind": "close-schools", "start": 2, "strength": 1}]}
    changed = PlanScenario.checked(dict(example) | changes)
    assert changed.baseline() is example.baseline()
    assert changed.plan().averted().median() > 0
    assert example.model_copy(update={"patients": 7, "days": 7}).plan().patients == {"beds": 7}


def test_a_link_holds_none_of_her_counts_and_an_emptied_start_is_refused():
    own = PlanScenario(data=CaseData.from_series(wave()), patients=41, days=7)
    shared = own.without_uploads()
    example = PlanScenario.example()
    assert (shared.data, shared.patients) == (example.data, example.patients) != (own.data, 41)
    with pytest.raises(InputError, match="The start cannot be"):
        PlanScenario.checked(dict(own) | {"extra_beds": [{"start": None, "beds": 5}]}).check()
