from tests.delay_models import FIXED_PERIOD, LATE_INFECTION

SIS = "title: <b>SIS</b>\nS -> I: beta * S * I / N\nI -> S: gamma * I"


def editor_text(dashboard):
    return dashboard.find("#model-editor textarea").get_property("value")


def test_an_own_model_gets_sliders_r0_and_a_diagram_and_an_error_marks_its_line(dashboard):
    dashboard.open("sir")
    dashboard.enter("parameters.N", 5000)
    dashboard.unfold("own-model")
    assert "S -> I: beta * S * I / N" in editor_text(dashboard)

    dashboard.enter("view.drafts.sir", SIS + " +")
    dashboard.click("#use-model")
    dashboard.wait_for_text("#model-text-problem", "Line 3")
    selected = (
        "const box = arguments[0]; return box.value.slice(box.selectionStart, box.selectionEnd)"
    )
    box = dashboard.find("#model-editor textarea")
    dashboard.until(lambda: dashboard.driver.execute_script(selected, box) == "I -> S: gamma * I +")
    assert dashboard.headline("r0") == "3.00"

    dashboard.enter("view.drafts.sir", SIS)
    dashboard.click("#use-model")
    dashboard.wait_for_headline("r0", "2.50")
    dashboard.wait_for_text(".summary", "Assumed roles: S: Susceptible; I: Infectious.")
    dashboard.wait_for_text("#main-chart", "<b>SIS</b>")
    dashboard.enter("parameters.gamma", 0.1)
    dashboard.wait_for_headline("peak", "4,000")

    dashboard.click("#complete-model")
    dashboard.until(lambda: "I(0) = I0; role: infectious" in editor_text(dashboard))
    dashboard.click("#use-model")
    dashboard.until(lambda: "Assumed" not in dashboard.text(".summary"))
    assert dashboard.headline("r0") == "5.00"
    dashboard.unfold("equations")
    dashboard.wait_for_text("[data-fold=equations] .js-plotly-plot", "γ·I")
    dashboard.find("#equations svg")

    dashboard.choose("#model", "sir")
    dashboard.wait_for_headline("r0", "3.00")
    # MathJax reports an error if its formula is taken off the page while it is being set.
    dashboard.find("#equations svg")
    dashboard.unfold("own-model")
    dashboard.wait_for_text("[data-fold=own-model]", "replace your earlier own model")


def test_a_delay_gets_a_slider_and_r0_is_shown_only_where_it_holds(dashboard):
    dashboard.open("sir")
    dashboard.unfold("own-model")
    dashboard.enter("view.drafts.sir", LATE_INFECTION)
    dashboard.click("#use-model")
    dashboard.wait_for_headline("r0", "2.50")
    dashboard.wait_for_text(".summary", "Assumed sizes before day 0: I = 0.")
    dashboard.enter("parameters.tau", 0)
    dashboard.wait_for_headline("peak", "233,000")
    dashboard.unfold("equations")
    dashboard.wait_for_text("[data-fold=equations] .js-plotly-plot", "γ·I")
    dashboard.find("#equations svg")

    dashboard.unfold("own-model")
    dashboard.enter("view.drafts.own", FIXED_PERIOD + "tau = 6")
    dashboard.click("#use-model")
    dashboard.wait_for_text(".summary", "R₀ and the effective R are not given")
    assert "Reproduction number" not in dashboard.text(".summary")
