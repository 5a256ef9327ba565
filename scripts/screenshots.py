"""Takes the manual's pictures from a running dashboard: `python -m scripts.screenshots`."""

import tempfile
from pathlib import Path

from PIL import Image
from selenium import webdriver

from tests.browser import Dashboard, chrome_options
from tests.deployment.harness import ROOT, serve

FOLDER = ROOT / "docs" / "images"


def save(dashboard: Dashboard, name: str) -> None:
    dashboard.find("[data-headline]")
    dashboard.wait_until_quiet()
    dashboard.driver.execute_script("document.activeElement.blur(); scrollTo(0, 0)")
    path = FOLDER / f"{name}.png"
    dashboard.screenshot(path)
    Image.open(path).convert("RGB").quantize(dither=Image.Dither.NONE).save(path, optimize=True)


def take(dashboard: Dashboard) -> None:
    for tab in ("overview", "plan"):
        dashboard.open(tab)
        save(dashboard, tab)

    dashboard.open("seir")
    dashboard.choose("#model", "seir-hospital")
    dashboard.headline("overflow")
    dashboard.click("#add-intervention")
    dashboard.enter("interventions.0.name", "Contacts cut by 40%")
    save(dashboard, "hospital")

    dashboard.open("mobility")
    save(dashboard, "mobility")

    dashboard.open("forecast")
    save(dashboard, "forecast")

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
    with (
        tempfile.TemporaryDirectory() as scratch,
        serve("epidash", Path(scratch)) as server,
        webdriver.Chrome(options=options) as chrome,
    ):
        take(Dashboard(chrome, server.url))
