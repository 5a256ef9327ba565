import json
from html import escape
from pathlib import Path

import docx
import openpyxl

from epidash.scenarios.files import VERSION, read_scenario, scenario_file
from epidash.scenarios.model import ModelScenario

SAMPLES = Path(__file__).parents[1] / "scenarios" / "samples"
NAME = '<a href="x">**y**</a>'


def headlines(dashboard):
    tiles = dashboard.find_all("[data-headline]")
    keys = [tile.get_attribute("data-headline") for tile in tiles]
    return {key: dashboard.headline(key) for key in keys}


def open_menu(dashboard, menu):
    if dashboard.find(f"#{menu}-menu").get_attribute("open") is None:
        dashboard.click(f"#{menu}-menu summary")


def download(dashboard, menu, choice):
    open_menu(dashboard, menu)
    return dashboard.download(f"#{menu}-{choice}")


def open_file(dashboard, path):
    open_menu(dashboard, "scenario")
    dashboard.upload("scenario", path)


def copy_link(dashboard):
    open_menu(dashboard, "scenario")
    dashboard.click("#scenario-link")
    return dashboard.until(lambda: dashboard.find("#link-address").get_property("value"))


def visit_afresh(dashboard, address):
    """A new window has none of the old one's inputs."""
    dashboard.driver.switch_to.new_window("window")
    dashboard.resize(1366, 768)
    dashboard.driver.get(address)


def test_a_scenario_goes_through_a_file_a_link_and_each_report(dashboard, cli, tmp_path):
    dashboard.open("seir")
    dashboard.choose("#model", "seir-hospital")
    dashboard.find("[data-headline=overflow]")
    dashboard.click("#add-intervention")
    dashboard.enter("interventions.0.name", "=1+1")
    open_menu(dashboard, "scenario")
    dashboard.enter("name", NAME)
    dashboard.enter("parameters.R0", 2.75)
    dashboard.wait_for_headline("r0", "2.75")
    shown, inputs = headlines(dashboard), dashboard.state()

    saved = download(dashboard, "scenario", "save")
    assert json.loads(cli("scenario", saved).stdout)["headlines"] == shown
    page = download(dashboard, "report", "html")
    assert docx.Document(download(dashboard, "report", "docx")).paragraphs[0].text == NAME
    measure = openpyxl.load_workbook(download(dashboard, "report", "xlsx"))["Interventions"]["A3"]
    assert (measure.value, measure.data_type) == ("=1+1", "s")

    dashboard.driver.execute_script("delete Navigator.prototype.clipboard")
    link = copy_link(dashboard)
    assert link.startswith(f"{dashboard.url}/seir#scenario=")
    assert dashboard.text("#link-status").startswith("The link is")
    visit_afresh(dashboard, link)
    dashboard.wait_for_headline("r0", "2.75")
    assert (headlines(dashboard), dashboard.state()["interventions"]) == (
        shown,
        inputs["interventions"],
    )
    dashboard.enter("parameters.R0", 1.5)
    dashboard.wait_for_headline("r0", "1.50")
    dashboard.driver.refresh()
    dashboard.wait_for_headline("r0", "1.50")

    before, newer = dashboard.state(), tmp_path / "newer.json"
    newer.write_text(saved.read_text().replace(f'"version": {VERSION}', '"version": 99'))
    open_file(dashboard, newer)
    dashboard.wait_for_text("#scenario-upload-message", "“newer.json” was not opened. It is from")
    dashboard.driver.get(link[:-20])
    dashboard.wait_for_text("#scenario-notice", "cut off or damaged")
    assert dashboard.until(dashboard.state) == before

    dashboard.switch_to("sir")
    open_file(dashboard, saved)
    dashboard.wait_for_headline("r0", "2.75")
    assert (headlines(dashboard), dashboard.state()["name"]) == (shown, NAME)
    dashboard.click("#undo-opening")
    dashboard.wait_for_headline("r0", "1.50")

    dashboard.driver.get(page.as_uri())
    assert dashboard.text("h1") == NAME
    assert [value.text for value in dashboard.find_all(".value")] == list(shown.values())
    assert not dashboard.find_all("a")
    assert all(image.get_property("naturalWidth") for image in dashboard.find_all("img"))


def test_the_tabs_with_data_save_open_and_report_their_samples(dashboard, cli):
    dashboard.open("sir")
    for tab in ("mobility", "fit", "forecast", "plan"):
        sample = min(SAMPLES.glob(f"v?-{tab}.json"))
        open_file(dashboard, sample)
        dashboard.find(f"[data-page={tab}] [data-headline]")
        printed = json.loads(cli("scenario", sample).stdout)["headlines"]
        if tab == "fit":
            del printed["r"]  # The page leaves today's R to the forecast.
        assert headlines(dashboard) == printed
        assert read_scenario(download(dashboard, "scenario", "save")) == read_scenario(sample)
        page = download(dashboard, "report", "html").read_text(encoding="utf-8")
        assert all(f'"value">{escape(value)}<' in page for value in printed.values())


def test_sender_and_receiver_are_told_that_a_link_has_no_uploaded_data(dashboard, tmp_path):
    scenario = ModelScenario(model="eco", days=3, uploads={"pollution": [1.5] * 4})
    (path := tmp_path / "measured.json").write_bytes(scenario_file(scenario))
    dashboard.open("sir")
    open_file(dashboard, path)
    dashboard.wait_for_headline("pollution", "Measured")
    link = copy_link(dashboard)
    dashboard.wait_for_text("#scenario-notice .warning", "Your uploaded data is not in this link")
    visit_afresh(dashboard, link)
    dashboard.wait_for_text("#scenario-notice .warning", "not the results that they saw")
    dashboard.until(lambda: (dashboard.state() or {}).get("days") == 3)
    assert dashboard.state()["uploads"] == {}

    dashboard.enter("days", "soon")
    open_menu(dashboard, "report")
    dashboard.click("#report-html")
    dashboard.wait_for_text("#report-job-message", "cannot be “soon”")

    for language in ("de", "uk"):
        dashboard.choose("#language", language)
        dashboard.find(f"html[lang={language}] [data-page]")
        dashboard.resize(1366, 768)
        assert dashboard.find("header").size["height"] < 60


def test_opening_a_file_keeps_the_other_models_inputs_and_can_be_undone(dashboard, tmp_path):
    path, other = tmp_path / "plan.json", ModelScenario(model="sir", name="Other")
    path.write_bytes(scenario_file(ModelScenario(model="sir-vital", name="Plan", kept=[other])))
    dashboard.open("sir")
    dashboard.enter("parameters.beta", 0.7)
    dashboard.choose("#model", "sirs-growth")
    dashboard.wait_for_headline("r0", "2.94")
    open_file(dashboard, path)
    dashboard.until(lambda: (dashboard.state() or {}).get("name") == "Plan")
    assert dashboard.state()["view"]["set_aside"]["sir"]["parameters"]["beta"] == 0.7
    dashboard.click("#undo-opening")
    dashboard.wait_for_headline("r0", "2.94")
    assert dashboard.state()["kept"] == []
