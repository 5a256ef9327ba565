"""From a changed input to the repainted chart, in Chromium against `epidash serve`."""

import itertools
import statistics
import sys
import tempfile
from collections.abc import Iterator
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
    ("plan", None, False),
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


def sir_times(dashboard: Dashboard) -> Iterator[float]:
    """The SIR tab's time, measured anew whenever it is asked for."""
    for first_cases in itertools.count(11):
        dashboard.open("sir")
        dashboard.click("#reset")
        dashboard.wait_until_quiet()
        # Another scenario each time, since the slider takes the same way and replies are cached.
        dashboard.driver.execute_script(
            "epidash.edit(['parameters', 'I0'], arguments[0])", first_cases
        )
        dashboard.wait_until_quiet()
        yield milliseconds(dashboard, "slider")


def against_plain_dash(dashboard: Dashboard, folder: Path) -> None:
    for tab in ("sir", "seir"):
        dashboard.open(tab)
        ours = milliseconds(dashboard, "slider")
        bare, plain = milliseconds(dashboard, "bare"), plain_app(dashboard.driver, tab, folder)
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


def against_sir(dashboard: Dashboard) -> None:
    """Each tab stands between two measurements of the SIR tab, as a machine's speed drifts."""
    sir = sir_times(dashboard)
    after = next(sir)
    for tab, model, has_ages in _OTHERS:
        show(dashboard, tab, model, has_ages)
        how, target = ("measure", 25) if tab == "plan" else ("slider", 3)
        ours, before, after = milliseconds(dashboard, how), after, next(sir)
        ratio = ours / statistics.mean([before, after])
        name = f"{model or tab}{', 16 age groups' * has_ages}"
        report(
            f"{name}: {ours:.0f} ms, SIR {before:.0f} and {after:.0f} ms",
            f"{ratio:.2f} times as long",
            f"at most {target}",
            ratio <= target,
        )


def show(dashboard: Dashboard, tab: str, model: str | None, has_ages: bool) -> None:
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


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        serve("epidash", Path(scratch)) as server,
        webdriver.Chrome(options=chrome_options()) as chrome,
    ):
        chrome.set_script_timeout(120)
        against_plain_dash(Dashboard(chrome, server.url), Path(scratch))
        against_sir(Dashboard(chrome, server.url))
