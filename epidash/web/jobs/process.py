"""The process in which one job runs.

A fork of a threaded web worker could inherit a held lock. So jobs are forked from a
single-threaded helper that has the dashboard imported, or else started afresh.
"""

import contextlib
import functools
import importlib
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import orjson
from dash import no_update
from dash._callback_context import context_value
from dash._utils import AttributeDict
from dash.exceptions import PreventUpdate
from plotly.io.json import to_json_plotly

from epidash.progress import Progress
from epidash.settings import settings
from epidash.web.failures import explain
from epidash.web.jobs.status import failure
from epidash.web.visitor import Visitor, serving

PROGRESS, OUTCOME = b"p", b"o"
PRELOADED = ["epidash.web.app"]
"""The modules that the helper imports. Importing the dashboard registers every job."""
_NICENESS = 10
_REPORT_SECONDS = 0.1
_work: dict[str, Callable[..., Any]] = {}


class Order(NamedTuple):
    """A job to be run, as plain data, so that it can travel to another machine."""

    job: str
    name: str
    module: str
    arguments: list[Any] | dict[str, Any]
    context: dict[str, Any]
    browser: str
    language: str


def register(name: str, work: Callable[..., Any]) -> Callable[..., Any]:
    """Returns a stand-in for Dash that carries the name by which a process finds the work."""
    if name in _work:
        raise ValueError(f"There is a job called {name} already.")
    _work[name] = work

    @functools.wraps(work)
    def named(*args: Any, **kwargs: Any) -> Any:
        return work(*args, **kwargs)

    named.__name__ = name
    return named


def start_helper() -> None:
    """Starts the fork server in the background, so that the first job need not await imports."""
    if sys.platform == "linux":
        forkserver.set_forkserver_preload(PRELOADED)
        # The temporary folder's path may be too long for a socket; jobs then start afresh.
        with contextlib.suppress(OSError):
            forkserver.ensure_running()


def start_process(order: Order) -> tuple[Any, Any]:
    """The process, and the pipe on which it sends its progress and at last its outcome."""
    if sys.platform == "linux":
        # The helper is out of reach once the temporary folder with its socket has been emptied.
        with contextlib.suppress(OSError):
            start_helper()
            return _start(multiprocessing.get_context("forkserver"), order)
    return _start(multiprocessing.get_context("spawn"), order)


def _start(context: Any, order: Order) -> tuple[Any, Any]:
    receiver, sender = context.Pipe(duplex=False)
    # The helper keeps the environment that it was started with.
    environment = {key: value for key, value in os.environ.items() if key.startswith("EPIDASH_")}
    process = context.Process(target=_run, args=(order, environment, sender), daemon=True)
    with sender:
        process.start()
    return process, receiver


def _run(order: Order, environment: dict[str, str], pipe: Connection) -> None:
    threading.Thread(target=_exit_with_supervisor, daemon=True).start()
    if sys.platform != "win32":
        os.nice(max(_NICENESS - os.nice(0), 0))  # So that sliders stay quick.
    if sys.platform == "linux":
        # If the machine or container runs out of memory, a job is ended and not the server.
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    _adopt(environment)
    with serving(Visitor(order.browser, order.language)):
        try:
            outcome = to_json_plotly({"outputs": _outputs(order, _reporter(pipe))}).encode()
        except Exception as error:
            outcome = failure(explain(error))
    pipe.send_bytes(OUTCOME + outcome)


def _exit_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(1)


def _adopt(environment: dict[str, str]) -> None:
    for key in [key for key in os.environ if key.startswith("EPIDASH_")]:
        del os.environ[key]
    os.environ.update(environment)
    settings.cache_clear()


def _outputs(order: Order, progress: Progress) -> Any:
    for module in (order.module, *PRELOADED):
        if order.name not in _work:
            importlib.import_module(module)
    context_value.set(AttributeDict(order.context))
    work = _work[order.name]
    try:
        if isinstance(order.arguments, dict):
            return work(progress, **order.arguments)
        return work(progress, *order.arguments)
    except PreventUpdate:
        return no_update


def _reporter(pipe: Connection) -> Progress:
    last_time, last_text = 0.0, ""

    def report(share: float, text: str = "", /) -> None:
        nonlocal last_time, last_text
        if text != last_text or time.monotonic() - last_time >= _REPORT_SECONDS:
            last_time, last_text = time.monotonic(), text
            pipe.send_bytes(PROGRESS + orjson.dumps([float(share), text]))

    return report
