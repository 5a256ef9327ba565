import docx

from tests.web.case_files import new_cases, town_file


def settled(dashboard, part):
    dashboard.wait_for_text(".summary:not(.stale)", part)


def test_an_upload_becomes_a_plan_that_follows_next_weeks_file_into_the_report(dashboard, tmp_path):
    counts, header = new_cases("Düren", 63), "date,covid-19 cases"
    dashboard.open("plan")
    settled(dashboard, "of this example are made up")
    dashboard.upload("cases", town_file(tmp_path / "week 8.csv", counts[:56], header))
    settled(dashboard, "Enter your beds")
    assert dashboard.headline("chance-beds") == "–"
    for name, value in {"#cases-population": 2e6, "patients": 200, "days": 70, "beds": 500}.items():
        dashboard.enter(name, int(value))
    settled(dashboard, "Hospital beds (500)")
    before = dashboard.headline("chance-beds")

    dashboard.click("#add-plan-measure summary")
    dashboard.click("#add-plan-measure [role=menuitem]")
    settled(dashboard, f"If nothing changes, the chance of a shortage is {before}")
    assert dashboard.state()["measures"][0]["start"] == "2020-04-26"
    dashboard.wait_for_text("#plan-options", "Cut transmission: by 20%, from 26 Apr 2020")
    dashboard.enter_date("measures.0.start", "2020-04-01")
    dashboard.wait_for_text(".summary .problem", "starts before the last report")
    dashboard.enter_date("measures.0.start", "2020-04-27")
    dashboard.enter("measures.0.strength", 0.05)

    dashboard.unfold("goal")
    dashboard.wait_for_text("#plan-goal-job-area:not(.outdated)", "must have a strength of")
    dashboard.click("#adopt-plan-goal")
    dashboard.until(lambda: dashboard.headline("chance-beds") in ("8%", "9%", "10%"))
    dashboard.unfold("measures")
    measures = dashboard.state()["measures"]

    dashboard.upload("cases", town_file(tmp_path / "week 9.csv", counts, header))
    settled(dashboard, "began on 27 Apr 2020, and is taken to be in force")
    state = dashboard.state()
    assert (state["beds"], state["patients"], state["measures"]) == (500, None, measures)
    dashboard.wait_for_text(".sidebar .undo", "Your count of patients was for another day")

    shown = [dashboard.text(".summary .findings")]
    warnings = [item.text for item in dashboard.find_all(".summary .warning")]
    dashboard.click("#report-menu summary")
    report = docx.Document(dashboard.download("#report-docx"))
    assert [text.text for text in report.paragraphs if text.style.name == "Finding"] == shown
    assert report.tables[0].cell(1, 0).text == dashboard.headline("chance-beds")
    assert set(warnings) <= {row.cells[0].text for row in report.tables[1].rows}

    dashboard.enter("patients", 260)
    dashboard.until(lambda: not dashboard.find_all(".sidebar .undo"), "the notice to go")
    dashboard.enter_date("last_day", "2020-04-28")
    dashboard.wait_for_text(".sidebar .undo", "Your count of patients was for another day")
    assert dashboard.state()["patients"] is None

    dashboard.switch_to("forecast")
    dashboard.enter_date("last_day", "2020-04-26")
    settled(dashboard, "up to 26 Apr 2020")
    dashboard.click("#to-plan")
    settled(dashboard, "up to 26 Apr 2020: plan until 5 Jul 2020")
