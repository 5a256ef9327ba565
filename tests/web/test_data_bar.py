import base64
import shutil
import zlib

from selenium.webdriver.support.select import Select

from epidash.settings import settings
from tests.web.case_files import districts_file, new_cases, town_file
from tests.web.test_actions import copy_link, download, open_menu, visit_afresh

DROP = """const [target, name, bytes] = arguments;
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    for (const type of ["dragover", "drop"]) {
        target.dispatchEvent(new DragEvent(type, {dataTransfer, bubbles: true, cancelable: true}));
    }"""
WATCH_CHOOSER = """addEventListener("click", (event) => {
        if (event.target.type !== "file") return;
        event.preventDefault();
        window.chooser = event.target.closest(".upload-box").id;
    })"""


def drop(dashboard, path, on):
    dashboard.driver.execute_script(DROP, dashboard.find(on), path.name, list(path.read_bytes()))


def answer(dashboard, option, value):
    dashboard.choose(f"#cases-status [data-option={option}]", value)


def bar(dashboard):
    """The file, region, disease and population, as they read."""
    lists = [
        Select(dashboard.find(f"#cases-{name} select")) for name in ("file", "region", "disease")
    ]
    population = dashboard.find("#cases-population input").get_property("value")
    return [*(box.first_selected_option.text for box in lists), population.replace(",", "")]


def wait_for(dashboard, tab, counts, *in_the_bar):
    def is_shown():
        state = dashboard.state() or {}
        is_read = state.get("tab") == tab and not state["pending"]
        return (
            is_read
            and state["data"]["counts"]["new_cases"] == counts
            and bar(dashboard) == [*in_the_bar]
        )

    dashboard.until(is_shown, str(in_the_bar))


def is_outdated(dashboard, selector):
    """Whether the element is both dimmed and inert."""
    script = """const marked = arguments[0].closest("[inert]");
        return Boolean(marked) && getComputedStyle(marked).opacity < 0.5"""
    return dashboard.driver.execute_script(script, dashboard.find(selector))


def test_her_choices_outlast_other_regions_tabs_reloads_files_and_browsers(dashboard, tmp_path):
    dashboard.open("forecast")
    assert bar(dashboard)[0].startswith("Example: ")
    assert "This is an example" in dashboard.text(".drop-zone")

    dashboard.switch_to("sir")
    dashboard.driver.execute_script(WATCH_CHOOSER)
    dashboard.click(".call-to-action")
    assert dashboard.driver.execute_script("return window.chooser") == "cases-upload-box"
    drop(dashboard, districts_file(tmp_path / "week 8.csv"), on="#main-chart")
    dashboard.wait_for_text("#cases-status", "several regions")
    answer(dashboard, "region", "Köln")
    wait_for(dashboard, "forecast", new_cases("Köln"), "week 8.csv", "Köln", "Not stated", "")
    assert dashboard.headline("trend").startswith("Up")

    dashboard.enter("#cases-population", 1_000_000)
    dashboard.wait_for_headline("incidence", f"{sum(new_cases('Köln')[-7:]) / 10:,.1f}")
    dashboard.choose("#cases-disease", "measles")
    dashboard.wait_for_text("[data-headline=r]", "Measles")
    dashboard.choose("#cases-region", "Düren")
    wait_for(dashboard, "forecast", new_cases("Düren"), "week 8.csv", "Düren", "Measles", "")
    dashboard.enter("#cases-population", 90_000)
    dashboard.choose("#cases-region", "Köln")
    in_cologne = ("Köln", "Measles", "1000000")
    wait_for(dashboard, "forecast", new_cases("Köln"), "week 8.csv", *in_cologne)
    assert not dashboard.find("#cases-preview").is_displayed()
    dashboard.unfold("cases")
    dashboard.choose("#cases-reading [data-option=column]", "Todesfälle")
    deaths = {name: [count // 10 for count in new_cases(name, 63)] for name in ("Köln", "Düren")}
    wait_for(dashboard, "forecast", deaths["Köln"][:56], "week 8.csv", *in_cologne)
    dashboard.wait_for_text("#cases-notes", "“Todesfälle” stands in for the cases")

    dashboard.switch_to("fit")
    dashboard.driver.refresh()
    wait_for(dashboard, "fit", deaths["Köln"][:56], "week 8.csv", *in_cologne)
    dashboard.click("#fit-preset")
    dashboard.wait_for_headline("k1", "1.892e-5")
    dashboard.choose("#cases-file", "/earlier")
    wait_for(dashboard, "fit", deaths["Köln"][:56], "week 8.csv", *in_cologne)
    dashboard.upload("cases", districts_file(tmp_path / "week 9.csv", days=63))
    wait_for(dashboard, "forecast", deaths["Köln"], "week 9.csv", *in_cologne)

    packed = copy_link(dashboard).partition("=")[2]
    linked = zlib.decompress(base64.urlsafe_b64decode(packed + "==")).decode()
    assert not [word for word in ("Köln", "Düren", "week 9", "1000000") if word in linked]
    saved = download(dashboard, "scenario", "save")
    shutil.rmtree(settings().cache_dir / "uploads")
    dashboard.choose("#cases-region", "Gießen")
    dashboard.wait_for_text("#cases-status", "Upload it again")

    visit_afresh(dashboard, f"{dashboard.url}/eco")
    drop(dashboard, saved, on="#main-chart")
    wait_for(dashboard, "forecast", deaths["Köln"], "week 9.csv", *in_cologne)
    dashboard.choose("#cases-region", "Düren")
    wait_for(dashboard, "forecast", deaths["Düren"], "week 9.csv", "Düren", "Measles", "90000")

    drop(dashboard, town_file(tmp_path / "town.csv", new_cases("A")), on="header")
    wait_for(dashboard, "forecast", new_cases("A"), "town.csv", "One in the file", "Not stated", "")
    dashboard.wait_for_text("#cases-status", "does not continue “week 9.csv”")


def test_outdated_results_are_dimmed_and_not_exported_until_she_goes_back(dashboard, tmp_path):
    dashboard.open("forecast")
    dashboard.unfold("cases")
    dashboard.upload("cases", dashboard.download("#cases-template"))
    dashboard.wait_for_text("#cases-preview figcaption", "366")
    dashboard.find("[data-headline=trend]")
    before = dashboard.state()["data"], dashboard.headline("trend")

    dashboard.upload("cases", districts_file(tmp_path / "districts.csv"))
    dashboard.wait_for_text("#cases-status", "several regions")
    dashboard.driver.refresh()
    dashboard.wait_for_text("#cases-status", "several regions")
    assert is_outdated(dashboard, "[data-headline=trend]")
    assert is_outdated(dashboard, "#main-chart [data-export=csv]")
    open_menu(dashboard, "report")
    dashboard.click("#report-html")
    dashboard.wait_for_text("#report-job-message", "“districts.csv” is not read yet")
    open_menu(dashboard, "scenario")
    dashboard.click("#scenario-save")
    dashboard.wait_for_text("#scenario-notice", "“districts.csv” is not read yet")
    dashboard.click("header .dismiss")

    counts = [f"{count},{count + 1000}" for count in new_cases("A")]
    dashboard.upload("cases", town_file(tmp_path / "two.csv", counts, "date,Cases_Mali,Cases_Chad"))
    dashboard.wait_for_text(".candidates button:last-child", str(new_cases("A")[0] + 1000))
    dashboard.click(".candidates button:last-child")
    dashboard.wait_for_text("#cases-region", "Cases_Chad")
    assert dashboard.state()["data"]["counts"]["new_cases"][0] == new_cases("A")[0] + 1000
    dashboard.choose("#cases-file", "/earlier")
    dashboard.until(lambda: (dashboard.state() or {}).get("data") == before[0])

    (path := tmp_path / "a &amp; b.csv").write_text("name,cases\nNorth,3\nSouth,9\n")
    dashboard.upload("cases", path)
    dashboard.wait_for_text("#cases-status", "a &amp; b.csv: No dates were found")
    assert is_outdated(dashboard, "[data-headline=trend]")
    dashboard.click("#cases-dismiss")
    dashboard.until(lambda: not is_outdated(dashboard, "[data-headline=trend]"))
    assert (dashboard.state()["data"], dashboard.headline("trend")) == before
    assert [path.name for path in dashboard.downloads.iterdir()] == ["epidash-template.csv"]

    dashboard.switch_to("sir")
    dashboard.enter("days", "soon")
    dashboard.until(lambda: is_outdated(dashboard, "#main-chart [data-export=csv]"))
    assert is_outdated(dashboard, "[data-headline=peak]")
    assert not is_outdated(dashboard, "#add-intervention")
    dashboard.enter("days", 100)
    dashboard.until(lambda: not is_outdated(dashboard, "[data-headline=peak]"))

    # Another box keeps what is dropped on it.
    open_menu(dashboard, "scenario")
    drop(dashboard, path, on="#scenario-upload-box label")
    dashboard.wait_for_text("#scenario-upload-message", "It is not a scenario")
    assert dashboard.state()["tab"] == "sir"
