import gc
import logging
import os
import shutil
import socket
import tempfile
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.browser import PATIENCE_SECONDS, Dashboard, chrome_options
from tests.cases.mirror import closed_address
from tests.deployment.harness import free_port

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# By default Python looks for garbage so often that it takes a tenth of the tests' time.
gc.set_threshold(50_000, 20, 20)
# Painting the movement of a progress bar takes a tenth of a core for as long as a job runs.
_STILL_BARS = {
    "source": """(document.adoptedStyleSheets[0] = new CSSStyleSheet())
        .replaceSync("progress:indeterminate { appearance: none }")"""
}
_WORTH_WARMING = 10  # browser tests
_BROWSER_CACHE = tempfile.TemporaryDirectory(prefix="epidash-browser-", ignore_cleanup_errors=True)


def pytest_configure(config):
    """Keeps the tests from the developer's own settings and cache, and from the internet."""
    for name in [name for name in os.environ if name.startswith("EPIDASH_")]:
        if name != "EPIDASH_VALIDATION_DATA":
            del os.environ[name]
    os.environ["EPIDASH_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="epidash-test-")
    os.environ["EPIDASH_DOWNLOAD_MIRROR"] = closed_address()
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))
    config.add_cleanup(_BROWSER_CACHE.cleanup)


def pytest_collection_finish(session):
    if sum("dash_duo" in item.fixturenames for item in session.items) >= _WORTH_WARMING:
        from epidash.web.jobs.process import PRELOADED

        PRELOADED.append("tests.warm_jobs")
    # What has been imported stays to the end, and need not be searched for garbage.
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Lets `-m "not browser"` choose the tests that need no Chromium."""
    for item in items:
        if {"dash_duo", "browse"} & set(item.fixturenames):
            item.add_marker("browser")


@pytest.hookimpl(optionalhook=True)
def pytest_setup_options():
    options = chrome_options()
    # Each test has a new profile, but the scripts are fetched and compiled only for the first ones.
    options.add_argument(f"--disk-cache-dir={_BROWSER_CACHE.name}")
    options.add_argument("--js-flags=--min-semi-space-size=64 --initial-old-space-size=500")
    return options


@pytest.fixture(scope="session")
def validation_data():
    folder = os.environ.get("EPIDASH_VALIDATION_DATA")
    if not folder:
        pytest.skip("EPIDASH_VALIDATION_DATA does not name the folder of validation data")
    return Path(folder)


@pytest.fixture
def cli():
    """Runs `epidash` in this process; the result has `exit_code`, `stdout` and `stderr`."""
    from click.testing import CliRunner

    from epidash.cli import build_command

    return lambda *arguments: CliRunner().invoke(
        build_command(), list(map(str, arguments)), catch_exceptions=False
    )


@pytest.fixture(scope="session")
def usual_port():
    """Gives the same port while it is free, since the browser's cache goes by address."""
    port = free_port()

    def choose():
        nonlocal port
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            port = free_port()
        return port

    return choose


@pytest.fixture
def dash_thread_server(dash_thread_server):
    """Lets requests finish and cancels jobs, where Dash would raise SystemExit amid their work."""
    from epidash.web.store import store

    def wait_for(target):
        for thread in set(threading.enumerate()) - earlier:
            if thread.name.endswith(f"({target})"):
                thread.join(PATIENCE_SECONDS)

    earlier = set(threading.enumerate())
    yield dash_thread_server
    wait_for("process_request_thread")
    for job in store("jobs-wanted").entries():
        store("jobs-wanted").delete(job.key)
    wait_for("supervise")


@pytest.fixture
def dashboard(dash_duo, usual_port):
    """The whole app in a real browser. An error in the browser's console fails the test."""
    from epidash.web.app import create_app

    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    dash_duo.start_server(create_app(), navigate=False, port=usual_port(), start_timeout=60)
    dash_duo.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", _STILL_BARS)
    yield Dashboard(dash_duo.driver, dash_duo.server.url, Path(dash_duo.download_path))
    assert dash_duo.get_logs() == []
