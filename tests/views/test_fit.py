from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from epidash.cases import CaseData
from epidash.inference.fitting.compare import ModelComparison, ModelScore
from epidash.scenarios.fit import FitScenario
from epidash.views.fit import fit_view, what_if
from epidash.views.fit.general import comparison_table
from epidash.views.model.view import model_view
from epidash.views.reports import document_of
from tests.inference.fitting.outbreaks import daily_cases, noisy, series


def drawn(figure, name):
    trace = next(trace for trace in figure["data"] if trace["name"] == name)
    return pd.Series(trace["y"], trace["x"])


@pytest.mark.parametrize("model", ["seir", "eco"])
def test_the_model_tab_and_untouched_sliders_draw_the_fitted_curve(model):
    data = CaseData.from_series(series(new_cases=noisy(0.4 * daily_cases(days=40))))
    scenario = FitScenario(
        data=data,
        model=model,
        changes="2021-03-25",
        free=("beta", "I0"),
        parameters={"reporting": 0.4},
    )
    view = fit_view(scenario, scenario.fit())
    chart = view.main_chart(by_hand={"beta": view.fit.values["beta"]})
    fitted = drawn(chart, "Fit")
    again = drawn(model_view(what_if(scenario, view)).charts()[0](), "Model").tail(len(fitted))
    assert again.to_numpy() == pytest.approx(fitted.to_numpy(), 1e-4)
    assert again.index[-1] == fitted.index[-1]
    summary = model_view(what_if(scenario, view)).summary()
    assert "was fitted to" in summary.findings[-1]
    assert [item.key for item in summary.headlines if item.key in ("r", "r0")] == ["r"]
    assert drawn(chart, "By hand").to_numpy() == pytest.approx(fitted.to_numpy())


def test_the_study_document_has_three_projections_the_ellipse_and_the_residuals():
    document = document_of(FitScenario.of_the_study())
    titles = " ".join(figure["layout"]["meta"]["title"] for figure in document.sections[0].figures)
    for part in ("over 60 days", "over 100 days", "over 1000 days", "95% region", "Residuals"):
        assert part in titles
    assert "21% too low" in document.summary.findings[0]


def test_a_report_on_undated_weekly_data_states_its_assumptions_and_comparison():
    weekly = series(new_cases=noisy(daily_cases()).reshape(-1, 7).sum(axis=1), step=7)
    frame = weekly.frame.set_axis(pd.Index(np.arange(7, 85, 7), name="day"))
    data = CaseData.from_series(replace(weekly, frame=frame))
    document = document_of(FitScenario(data=data, end=70, find_changes=False, compare=("seir",)))
    results, comparison, assumptions = document.sections
    assert drawn(results.figures[0], "Reported later").tolist() == frame["new_cases"].tolist()[-2:]
    assert {row[0] for row in comparison.tables[0].rows[:2]} == {"SIR", "SEIR"}
    assert "The fit assumes that nobody is immune on day 0." in assumptions.paragraphs


def test_a_link_keeps_the_bundled_data_but_nothing_of_an_upload():
    study = FitScenario.of_the_study()
    assert study.without_uploads() == study
    own = FitScenario(data=CaseData.from_series(series(new_cases=[7] * 9)), start="2021-03-02")
    shared = own.without_uploads()
    shared.check()
    assert "2021" not in shared.model_dump_json()


@pytest.mark.parametrize(("error", "is_said"), [(41.5, True), (30.0, False)])
def test_a_comparison_admits_when_no_model_beats_no_change(error, is_said):
    comparison = ModelComparison(
        (ModelScore("sir", "SIR", 1190.0, 5, error),), 14, no_change_error=36.7
    )
    assert ("No model predicted better" in comparison_table(comparison).rows[-1][-1]) == is_said


def test_no_headline_of_a_fit_competes_with_the_forecasts_r():
    data = CaseData.from_series(series(new_cases=noisy(daily_cases(days=40))))
    scenario = FitScenario(data=data, changes="2021-03-25")
    view = fit_view(scenario, scenario.fit())
    labels = [item.label for item in view.summary().headlines]
    assert [label for label in labels if label.split()[0] in ("R", "R₀")] == ["R₀ at the start"]
    assert "Transmission rate since 25 Mar 2021" in labels
    assert "for today's R and what comes next, use the Forecast" in view.summary().findings[1]
    assert view.tables()[1].rows[-1][2].estimate == view.fit.periods[-1].reproduction.estimate
