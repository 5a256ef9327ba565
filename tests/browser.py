"""Drives the dashboard as a user would; shared by the tests, benchmarks and screenshots."""

import json
import os
import shutil
import time

from selenium import webdriver
from selenium.common.exceptions import TimeoutException, WebDriverException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

PATIENCE_SECONDS = 60
# Chromium loads these in advance, such as its address bar's menu, at twice the cost of a start.
_UNSEEN_PAGES = (
    "InitialWebUI",
    "PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxPopup",
    "WebUIReloadButton",
)
_BRING_INTO_VIEW = """const [element] = arguments;
    for (const tab of document.querySelectorAll("[role=tab][aria-selected=false]")) {
        const panel = document.getElementById(tab.getAttribute("aria-controls"));
        if (panel.contains(element)) tab.click();
    }
    element.scrollIntoView({block: "center"});"""


def chrome_options():
    options = webdriver.ChromeOptions()
    for feature in ("background-networking", "component-update", "sync", "quic"):
        options.add_argument(f"--disable-{feature}")
    options.add_argument(f"--disable-features={','.join(_UNSEEN_PAGES)}")
    options.add_argument("--headless")
    options.add_argument("--no-first-run")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.add_experimental_option("prefs", {"intl.accept_languages": "en"})
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    if found := next(filter(None, map(shutil.which, names)), None):
        options.binary_location = found
    # With a driver at hand, Selenium must not look for one on the internet, nor report its use.
    os.environ["SE_AVOID_STATS"] = "true"
    if driver := shutil.which("chromedriver"):
        os.environ["SE_CHROMEDRIVER"] = driver
    return options


class Dashboard:
    def __init__(self, driver, url, downloads=None):
        self.driver, self.url, self.downloads = driver, url.rstrip("/"), downloads
        driver.implicitly_wait(0)
        self.resize(1366, 768)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def open(self, tab):
        self.driver.get(f"{self.url}/{tab}")
        self.find("[data-page] .js-plotly-plot")

    def switch_to(self, tab):
        self.click(f"nav a[data-tab={tab}]")
        self.find(f"[data-page={tab}] .js-plotly-plot")

    def until(self, condition, what=""):
        """The first true result; an element that is missing or being replaced means not yet."""
        started, error = time.monotonic(), None
        while (waited := time.monotonic() - started) < PATIENCE_SECONDS:
            try:
                if result := condition():
                    return result
            except WebDriverException as not_yet:
                error = not_yet
            # Asking takes processor time from the very work that is awaited.
            time.sleep(min(0.1 + waited / 5, 1))
        raise TimeoutException(what) from error

    def wait_until_quiet(self):
        """Until the page has not changed for a second and no callback is under way."""
        script = """return new Promise((done) => {
            const watcher = new MutationObserver(() => done(false));
            watcher.observe(document.body, {subtree: true, childList: true});
            setTimeout(() => {
                watcher.disconnect();
                done(!document.querySelector("[data-dash-is-loading]"));
            }, 1000);
        })"""
        self.until(lambda: self.driver.execute_script(script), "the page to settle")

    def find(self, selector):
        return self.until(lambda: self.driver.find_element("css selector", selector), selector)

    def find_all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def _use(self, selector, action):
        def attempt():
            element = self.driver.find_element("css selector", selector)
            self.driver.execute_script(_BRING_INTO_VIEW, element)
            return action(element) or True

        self.find("#page:not([inert])")
        self.until(attempt, selector)

    def click(self, selector):
        self._use(selector, lambda element: element.click())

    def text(self, selector):
        return self.until(lambda: self.driver.find_element("css selector", selector).text, selector)

    def wait_for_text(self, selector, part):
        self.until(
            lambda: any(part in e.text for e in self.find_all(selector)), f"{part!r} in {selector}"
        )

    def headline(self, key):
        return self.text(f"[data-headline={key}] strong")

    def wait_for_headline(self, key, value):
        self.until(lambda: self.headline(key) == value, f"{key} to be {value}")

    @staticmethod
    def _control(name):
        """By its path in the state, or by `#id`."""
        return name if name.startswith("#") else f'[data-path="{name}"]'

    def enter(self, name, text):
        box = f"{self._control(name)} :is(input:not([type=range]), textarea)"
        keys = (Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, str(text), Keys.TAB)
        self._use(box, lambda element: element.send_keys(*keys))

    def enter_date(self, name, iso_date):
        self.find(f"{self._control(name)} .date-box")
        self.enter(name, iso_date)

    def slide(self, name, *keys):
        self._use(
            f"{self._control(name)} input[type=range]", lambda slider: slider.send_keys(*keys)
        )

    def choose(self, name, value):
        self._use(f"{self._control(name)} select", lambda box: Select(box).select_by_value(value))

    def tick(self, name):
        self.click(f"{self._control(name)} input[type=checkbox]")

    def unfold(self, key):
        """Shows a sub-tab, or opens a group of controls."""
        fold = f'[data-fold="{key}"]'
        self._use(fold, lambda element: None)
        if self.find(fold).tag_name == "details" and self.find(fold).get_attribute("open") is None:
            self.click(f"{fold} > summary")

    def upload(self, name, path):
        self.find(f"#{name}-upload-box input").send_keys(str(path))

    def state(self):
        return self.driver.execute_script("return epidash.state()")

    def figure(self, selector="#main-chart"):
        script = "const {data, layout} = arguments[0]; return JSON.stringify({data, layout})"
        return json.loads(
            self.until(
                lambda: self.driver.execute_script(script, self.find(f"{selector} .js-plotly-plot"))
            )
        )

    def traces(self, selector="#main-chart"):
        return {trace["name"]: trace for trace in self.figure(selector)["data"]}

    def zoom(self, selector="#main-chart"):
        """Drags across the middle of a chart."""
        area = self.find(f"{selector} .nsewdrag")
        drag = ActionChains(self.driver).move_to_element_with_offset(area, -100, 0)
        drag.click_and_hold().move_by_offset(100, 0).move_by_offset(100, 0).release().perform()
        self.until(lambda: not self.figure(selector)["layout"]["xaxis"].get("autorange"))

    def download(self, selector):
        """Clicks, and returns the file that arrives."""
        before = set(self.downloads.iterdir())
        self.click(selector)

        def arrived():
            new = set(self.downloads.iterdir()) - before
            whole = [p for p in new if p.suffix != ".crdownload" and not p.name.startswith(".")]
            return len(whole) == len(new) == 1 and whole[0].stat().st_size and whole[0]

        return self.until(arrived, "a download")

    def export(self, kind, selector="#main-chart"):
        self.click(f"{selector} .menu summary")
        return self.download(f"{selector} [data-export={kind}]")

    def visit_weight(self, tab=""):
        """Opens a tab, and returns the bytes that crossed the network until it came to rest."""
        self.driver.get("about:blank")
        self.open(tab)
        self.find("[data-headline]")
        self.wait_until_quiet()
        script = "return performance.getEntries().map((entry) => entry.transferSize ?? 0)"
        return sum(self.driver.execute_script(script))

    def screenshot(self, path):
        self.driver.save_screenshot(str(path))
