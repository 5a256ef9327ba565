"""Takes the manual's pictures from a running dashboard: `python -m scripts.screenshots`."""

import tempfile
from pathlib import Path

from PIL import Image
from selenium import webdriver

from tests.browser import Dashboard, chrome_options
from tests.deployment.harness import ROOT, serve

FOLDER = ROOT / "docs" / "images"
EXAMPLES = ROOT / "data" / "surveillance"
REGION = "SK Muenchen"


def save(dashboard: Dashboard, name: str, below: str | None = None) -> None:
    """The top of the page, or the screen that ends with the element `below`."""
    dashboard.find(".summary:not(.stale) [data-headline]")
    dashboard.wait_until_quiet()
    dashboard.driver.execute_script(
        "document.activeElement.blur(); scrollTo(0, 0); arguments[0]?.scrollIntoView(false)",
        below and dashboard.find(below),
    )
    path = FOLDER / f"{name}.png"
    dashboard.screenshot(path)
    picture = Image.open(path).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)


def export(folder: Path, week: int) -> Path:
    """The influenza file as it would have stood after this week of 2007."""
    lines = (EXAMPLES / "influenza_southern_germany_weekly.csv").read_bytes().splitlines(True)
    path = folder / f"influenza-week-{week}.csv"
    path.write_bytes(b"".join(lines[: 313 + week]))
    return path


def take_the_week(dashboard: Dashboard, folder: Path) -> None:
    """The steps of docs/walkthrough.md."""
    dashboard.open("overview")
    dashboard.upload("cases", export(folder, 7))
    dashboard.wait_for_text(".summary:not(.stale) .title", "18 Feb 2007")
    dashboard.unfold("populations")
    dashboard.upload("overview-populations", EXAMPLES / "influenza_southern_germany_districts.csv")
    dashboard.click("#cases-noticed")
    dashboard.unfold("region-table")
    dashboard.find("#region-table [data-column=incidence]")
    save(dashboard, "overview")

    dashboard.click(f'[data-region="{REGION}"] button')
    dashboard.wait_for_text("[data-page=forecast] .summary:not(.stale) .title", REGION)
    save(dashboard, "forecast")

    dashboard.click("#to-plan")
    dashboard.find("[data-page=plan] [data-headline]")
    for name, value in {"beds": 120, "patients": 60, "days": 84}.items():
        dashboard.enter(name, value)
    dashboard.click("#add-plan-measure summary")
    dashboard.click("#add-plan-measure [role=menuitem]")
    dashboard.headline("averted")
    save(dashboard, "plan")

    dashboard.switch_to("forecast")
    dashboard.upload("cases", export(folder, 8))
    dashboard.wait_for_text(".summary:not(.stale) .title", "25 Feb 2007")
    dashboard.unfold("last-forecast")
    dashboard.find("#last-forecast .js-plotly-plot")
    save(dashboard, "last-forecast", below="#last-forecast")


def take_the_models(dashboard: Dashboard) -> None:
    dashboard.open("seir")
    dashboard.choose("#model", "seir-hospital")
    dashboard.headline("overflow")
    dashboard.click("#add-intervention")
    dashboard.enter("interventions.0.name", "Contacts cut by 40%")
    save(dashboard, "hospital")

    dashboard.open("mobility")
    save(dashboard, "mobility")

    dashboard.open("forecast")
    dashboard.upload("cases", ROOT / "data" / "ternopil.csv")
    dashboard.wait_for_text("#cases-file", "ternopil.csv")
    dashboard.switch_to("fit")
    dashboard.enter("#cases-population", 1_038_700)
    dashboard.headline("r0")
    dashboard.choose("#fit-model", "seir")
    dashboard.wait_for_text("#main-chart figcaption", "SEIR")
    save(dashboard, "fit")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    options = chrome_options()
    options.add_argument("--hide-scrollbars")
    with tempfile.TemporaryDirectory() as scratch, serve("epidash", Path(scratch)) as server:
        with webdriver.Chrome(options=options) as chrome:
            take_the_week(Dashboard(chrome, server.url), Path(scratch))
        with webdriver.Chrome(options=options) as chrome:
            take_the_models(Dashboard(chrome, server.url))
