"""Replies under load and memory over many requests, from `epidash serve` on loopback."""

import datetime as dt
import itertools
import random
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import requests

from benchmarks.timing import report
from epidash.cases import CaseData, read_cases
from epidash.scenarios.data import example_data
from epidash.scenarios.fit import FitScenario
from epidash.scenarios.forecast import ForecastScenario
from epidash.scenarios.overview import OverviewScenario
from epidash.scenarios.plan import PlanScenario
from epidash.settings import MEGABYTE
from epidash.web.tabs import all_tabs
from tests.deployment.harness import Server, callback_body, serve, session

Action = Callable[[requests.Session, str], float]

USERS = 20
SECONDS = 30
REQUESTS = 10_000
STATES = [tab.state_of(tab.example()).to_json() for tab in map(all_tabs().get, ("sir", "seir"))]
ANALYSTS, THINKING_SECONDS = 6, 5
DATA_STATES = {
    key: all_tabs()[key].state_of(scenario).to_json()
    for key, scenario in {
        # Few enough regions to be judged within the request, and not by a job.
        "overview": OverviewScenario(**example_data("salmonella")),
        "forecast": ForecastScenario(**example_data("influenza")),
        "plan": PlanScenario.example(),
    }.items()
}
_moves = itertools.count(1)


def ask(client: requests.Session, url: str, state: dict, *, moving: bool) -> float:
    """Seconds until the reply, or NaN for an error."""
    started = time.perf_counter()
    try:
        response = client.post(f"{url}_live", json={"state": state, "moving": moving}, timeout=30)
    except requests.RequestException:
        return np.nan
    seconds = time.perf_counter() - started
    return seconds if response.ok and b'"headlines":[{' in response.content else np.nan


def move_slider(client: requests.Session, url: str) -> float:
    """No two moves are alike, so none is cached."""
    move = next(_moves)
    state = STATES[move % len(STATES)]
    state = state | {"parameters": state["parameters"] | {"beta": 0.3 + move * 1e-5}}
    return ask(client, url, state, moving=True)


def change_input(tab: str, client: requests.Session, url: str) -> float:
    """Another strength of the plan's measure, or another day with another seed."""
    move, state = next(_moves), DATA_STATES[tab]
    if tab == "plan":
        changes = {"measures": [state["measures"][0] | {"strength": 0.3 + move * 1e-6}]}
    else:
        changes = {
            "last_day": str(dt.date(2008, 1, 6) + dt.timedelta(7 * (move % 50))),
            "seed": move,
        }
    return ask(client, url, state | changes, moving=False)


def use(url: str, user: int, action: Action = move_slider, every: int = 1) -> list[float]:
    """A request at a random moment of every few seconds, so that users collide as they would."""
    client, chance, start = session(), random.Random(user), time.monotonic()
    replies = []
    for second in range(0, SECONDS, every):
        time.sleep(max(start + second + every * chance.random() - time.monotonic(), 0))
        replies.append(action(client, url))
    return replies


def hammer(url: str, count: int, action: Action = move_slider, users: int = USERS) -> list[float]:
    def one_user(user: int) -> list[float]:
        client = session()
        return [action(client, url) for _ in range(count // users)]

    with ThreadPoolExecutor(users) as pool:
        return list(itertools.chain(*pool.map(one_user, range(users))))


def hammer_data_tabs(url: str, count: int) -> list[float]:
    actions = (partial(change_input, tab) for tab in DATA_STATES)
    return [reply for action in actions for reply in hammer(url, count // 3, action, users=4)]


def two_years_of_waves(folder: Path) -> CaseData:
    days = np.arange(730)
    expected = 80 * np.exp(1.5 * np.sin(days / 25))
    cases = np.random.default_rng(0).negative_binomial(20, 20 / (20 + expected))
    table = pd.DataFrame({"date": pd.date_range("2022-01-01", periods=730), "new cases": cases})
    table.to_csv(folder / "waves.csv", index=False)
    return CaseData.from_series(read_cases(folder / "waves.csv"))


def keep_fitting(url: str, data: CaseData, fitting: threading.Event, stop: threading.Event) -> int:
    """One fit after another, asked for as the page does. Returns how many were started."""
    client, route = session(), f"{url}_dash-update-component"
    client.get(url)
    count = 0
    while True:
        count += 1
        scenario = FitScenario(data=data, model="seir", population=2_000_000 + count)
        order = {"state": all_tabs()["fit"].state_of(scenario).to_json(), "key": "", "nonce": ""}
        job = client.post(
            route, json=callback_body("fit-done.data", "fit-order.data", order)
        ).json()
        handles = {name: job[name] for name in ("cacheKey", "job")}
        reply: dict = {}
        while "response" not in reply:
            if stop.wait(0.3):
                cancel = callback_body("fit-job-cancel.id", "fit-job-cancel.n_clicks", 1)
                client.post(route, params={"cancelJob": job["job"]}, json=cancel)
                return count
            poll = callback_body("fit-done.data", "fit-order.data", None)
            reply = client.post(route, params=handles, json=poll).json()
            if reply["sideUpdate"]["fit-job-bar"]["value"] is not None:
                fitting.set()
        if not reply["response"]:
            raise RuntimeError(reply["sideUpdate"]["fit-job-message"]["children"])


def under_load(url: str, data: CaseData, analysts: int) -> dict[str, list[float]]:
    """The replies by tab while fits run. The users who are no `analysts` move sliders."""
    tabs = [
        *itertools.islice(itertools.cycle(DATA_STATES), analysts),
        *["sliders"] * (USERS - analysts),
    ]
    fitting, stop, replies = threading.Event(), threading.Event(), {tab: [] for tab in tabs}

    def one_user(user: int) -> None:
        tab = tabs[user]
        how = () if tab == "sliders" else (partial(change_input, tab), THINKING_SECONDS)
        replies[tab].extend(use(url, user, *how))

    with ThreadPoolExecutor(USERS + 1) as pool:
        fits = pool.submit(keep_fitting, url, data, fitting, stop)
        try:
            if not fitting.wait(60):
                raise RuntimeError("The fit did not start.") from fits.exception(0)
            list(pool.map(one_user, range(USERS)))
        finally:
            stop.set()
    print(f"{USERS} users, {analysts} on data tabs, beside two-year SEIR fits ({fits.result()})")
    return replies


def measure_replies(server: Server, folder: Path) -> None:
    idle = {"sliders": use(server.url, USERS)}
    idle |= {tab: hammer(server.url, 12, partial(change_input, tab), 1) for tab in DATA_STATES}
    for analysts in (0, ANALYSTS):
        for tab, replies in under_load(server.url, two_years_of_waves(folder), analysts).items():
            errors = np.isnan(replies).sum()
            before, loaded = (1000 * np.nanpercentile(own, 95) for own in (idle[tab], replies))
            report(f"{tab}: errors", f"{errors} of {len(replies)}", "0", errors == 0)
            times = f"{loaded / before:.1f}× ({loaded:.1f} and {before:.1f} ms)"
            report(f"{tab}: 95th percentile, loaded over idle", times, "≤ 5×", loaded <= 5 * before)


def measure_memory(server: Server) -> None:
    def megabytes() -> float:
        return sum(worker.memory_info().rss for worker in server.children()) / MEGABYTE

    workers, sizes, replies = server.children(), [megabytes()], []
    for _ in range(4):
        replies += hammer(server.url, REQUESTS // 4) + hammer_data_tabs(server.url, 60)
        sizes.append(megabytes())
    growth, errors = max(sizes) / sizes[0] - 1, np.isnan(replies).sum()
    print("Web workers' memory, MB:", ", ".join(f"{size:.0f}" for size in sizes))
    report(f"Errors in {len(replies):,} requests", str(errors), "0", errors == 0)
    flat = growth <= 0.05 and server.children() == workers
    report("Growth of memory over them", f"{growth:.1%}", "≤ 5%", flat)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, serve("epidash", Path(name), workers=2) as server:
        # These fill each worker's bounded caches.
        hammer(server.url, 3000)
        hammer_data_tabs(server.url, 120)
        measure_replies(server, Path(name))
        measure_memory(server)


if __name__ == "__main__":
    main()
