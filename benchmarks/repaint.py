"""From a changed input to the repainted chart, in Chromium against `epidash serve`."""

import statistics
import sys
import tempfile
from pathlib import Path

from selenium import webdriver

from benchmarks.timing import report
from tests.browser import Dashboard, chrome_options
from tests.deployment.harness import ROOT, Server, serve

MOVES = 56
_OTHERS = (
    ("seir", "seir-hospital", False),
    ("seir", "seir-hospital", True),
    ("seir", "seir-icu", True),
    ("eco", None, False),
    ("mobility", None, False),
)
"""The tab, its model, and whether it has age groups."""
_MEASURE = """
const [how, moves] = arguments;
const plot = document.querySelector("#main-chart .js-plotly-plot");
const slider = document.querySelector(".sidebar input[type=range]");
const [first, figures, timings] = [Number(slider?.value), [], []];
const copy = () => JSON.parse(JSON.stringify({ data: plot.data, layout: plot.layout }));
const act = {
  // Each position is new, so that no reply comes from the cache.
  slider: (move) => {
    Reflect.set(HTMLInputElement.prototype, "value", first + (move + 1) * slider.step, slider);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  },
  // What the box does when a typed strength is entered.
  measure: (move) => epidash.edit(["measures", 0, "strength"], 0.31 + move / 100),
  plain: (move) => dash_clientside.set_props("beta", { value: 0.31 + move / 100 }),
  bare: (move) => Plotly.react(plot, { ...window.figures[move], config: plot._context }),
}[how];
// Plotly withholds "afterplot" from some redraws, and curves that are only moved send no "react".
let drawn = () => {};
for (const event of ["plotly_afterplot", "plotly_react"]) plot.on(event, () => drawn());
return (async () => {
  slider?.dispatchEvent(new PointerEvent("pointerdown", { bubbles: true }));
  for (let move = 0; move < moves; move++) {
    // Uneven pauses, so that moves fall at every point between two frames.
    await new Promise((done) => setTimeout(done, 80 + (move % 17)));
    const start = performance.now();
    await new Promise((done) => ((drawn = done), act(move)));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    timings.push(performance.now() - start);
    figures.push(copy());
  }
  window.figures = figures;
  return timings.slice(5);
})();
"""


def milliseconds(dashboard: Dashboard, how: str) -> float:
    dashboard.find("#main-chart .js-plotly-plot .trace")
    return statistics.median(dashboard.driver.execute_script(_MEASURE, how, MOVES))


def plain_app(driver: webdriver.Chrome, model: str, folder: Path) -> float:
    command = [sys.executable, "-m", "benchmarks.plain_dash", model]
    with Server(command, folder / "plain.log", cwd=ROOT) as server:
        driver.get(server.url)
        return milliseconds(Dashboard(driver, server.url), "plain")


def measure(driver: webdriver.Chrome, url: str, folder: Path) -> None:
    dashboard, times = Dashboard(driver, url), {}
    for tab in ("sir", "seir"):
        dashboard.open(tab)
        ours = times[tab] = milliseconds(dashboard, "slider")
        bare, plain = milliseconds(dashboard, "bare"), plain_app(driver, tab, folder)
        name = f"{tab}: {ours:.0f} ms"
        report(
            f"{name}, a plain Dash app {plain:.0f} ms",
            f"{plain / ours:.1f} times faster",
            "at least 3",
            plain >= 3 * ours,
        )
        report(
            f"{name}, Plotly's bare redraw {bare:.0f} ms",
            f"{ours / bare:.2f} times as long",
            "at most 1.5",
            ours <= 1.5 * bare,
        )
    for tab, model, has_ages in _OTHERS:
        dashboard.open(tab)
        if model:
            dashboard.choose("#model", model)
            dashboard.headline("icu-peak" if model == "seir-icu" else "overflow")
            # The slider is where the last measurement left it.
            dashboard.click("#reset")
            dashboard.wait_for_headline("r0", "2.20")
        if has_ages:
            if not dashboard.state()["ages"]:
                dashboard.tick("#with-ages")
            dashboard.wait_for_text("#age-remarks", "Groups: 16")
            dashboard.find("#age-results table")
        dashboard.wait_until_quiet()
        ours = milliseconds(dashboard, "slider")
        ratio = ours / times["sir"]
        report(
            f"{model or tab}{', 16 age groups' * has_ages}: {ours:.0f} ms, against the SIR tab",
            f"{ratio:.2f} times as long",
            "at most 3",
            ratio <= 3,
        )
    measure_plan(dashboard, times["sir"])


def measure_plan(dashboard: Dashboard, sir: float) -> None:
    dashboard.open("plan")
    ours = milliseconds(dashboard, "measure")
    report(
        f"plan, a changed measure: {ours:.0f} ms, against the SIR tab's {sir:.0f} ms",
        f"{ours / sir:.1f} times as long",
        "at most 25",
        ours <= 25 * sir,
    )


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        serve("epidash", Path(scratch)) as server,
        webdriver.Chrome(options=chrome_options()) as chrome,
    ):
        chrome.set_script_timeout(120)
        measure(chrome, server.url, Path(scratch))
