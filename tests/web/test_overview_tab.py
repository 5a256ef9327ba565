import json

import docx
from selenium.webdriver import Keys

from tests.district_weeks import OUTBREAK, SILENT, district_weeks, people_in, write_districts

ROWS = """return [...document.querySelectorAll("#region-table tbody tr")].map((row) =>
    [...row.children].filter((cell) => cell.className !== "bars").map((cell) => cell.innerText))"""
COUNT_CLICKS = "window.clicks = 0; addEventListener('click', (e) => clicks += e.isTrusted, true)"


def rows_of(dashboard):
    return {name: cells for name, *cells in dashboard.driver.execute_script(ROWS)}


def assert_forecast_agrees(dashboard, name, cells, day):
    dashboard.wait_for_text(".summary .title", f"{name}, up to {day}")
    __, __, incidence, trend, next_week, *__ = cells
    median, between = next_week.split("\n")
    assert dashboard.state()["tab"] == "forecast"
    assert dashboard.headline("incidence") == incidence
    assert dashboard.headline("trend") == trend.split("\n")[0]
    assert dashboard.headline("next-week") == median
    assert dashboard.text("[data-headline=next-week] small") == f"95% range {between}"


def test_a_file_of_25_regions_becomes_a_briefing_that_agrees_with_the_tabs(dashboard, tmp_path):
    run, weeks = dashboard.driver.execute_script, district_weeks()
    dashboard.open("")
    assert dashboard.state()["tab"] == "overview"
    run(COUNT_CLICKS)
    # Choosing the file takes one click, in a dialog that a test cannot reach.
    dashboard.upload("cases", write_districts(tmp_path / "districts.csv", weeks))
    dashboard.wait_for_text(".overview .findings", f"Alarms: {OUTBREAK} (160, usual")
    dashboard.click("#report-menu summary")
    briefing = docx.Document(dashboard.download("#report-docx"))
    assert 1 + run("return clicks") <= 4

    rows = rows_of(dashboard)
    assert list(rows)[:2] == ["Total", OUTBREAK] and len(rows) == 26
    assert rows.pop(SILENT) == ["The reports end on 21 Apr 2019."]
    for name, (last, before, incidence, *__) in list(rows.items())[1:]:
        assert [int(before), int(last)] == weeks[name].iloc[-2:].tolist()
        assert incidence == f"{1e5 * int(last) / people_in(name):.1f}"
    printed = next(table for table in briefing.tables if table.cell(0, 0).text == "Region")
    lines = [[cell.text for cell in row.cells] for row in printed.rows[1:]]
    assert {name: cells for name, *cells in lines} == rows
    findings = [item.text for item in dashboard.find_all(".overview .findings li")]
    assert findings == [text.text for text in briefing.paragraphs if text.style.name == "Finding"]

    dashboard.click("#region-table th[data-column=before] button")
    order = [int(cells[1]) for cells in list(rows_of(dashboard).values())[1:-1]]
    assert order == sorted(weeks.iloc[-2].dropna(), reverse=True)
    dashboard.find("#region-table input").send_keys("kreis 07")
    dashboard.until(lambda: list(rows_of(dashboard)) == ["Total", OUTBREAK])
    dashboard.find("#region-table tr.total button").send_keys(Keys.DOWN)
    dashboard.driver.switch_to.active_element.send_keys(Keys.ENTER)
    assert_forecast_agrees(dashboard, OUTBREAK, rows[OUTBREAK], "30 Jun 2019")

    dashboard.switch_to("overview")
    dashboard.click("#week-earlier")
    dashboard.wait_for_text(".summary:not(.stale) .title", "up to 23 Jun 2019")
    assert OUTBREAK not in dashboard.text(".overview .findings")

    square = [[[7, 50], [8, 50], [8, 51], [7, 51], [7, 50]]]
    area = {"geometry": {"type": "Polygon", "coordinates": square}, "properties": {"n": OUTBREAK}}
    (tmp_path / "areas.geojson").write_text(json.dumps({"features": [area]}))
    dashboard.unfold("map")
    dashboard.upload("overview-boundaries", tmp_path / "areas.geojson")
    mapped = dict(dashboard.figure("#region-map")["layout"]["meta"]["rows"])
    earlier = (dashboard.unfold("region-table"), rows_of(dashboard))[1]
    assert f"{mapped[OUTBREAK]:.1f}" == earlier[OUTBREAK][2]

    dashboard.click('#region-table tr[data-region="Kreis 12"] button')
    assert_forecast_agrees(dashboard, "Kreis 12", earlier["Kreis 12"], "23 Jun 2019")
