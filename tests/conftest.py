import logging
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.browser import Dashboard, chrome_options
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


def pytest_configure(config):
    """Keeps the tests from the developer's own settings and cache, and from the internet."""
    for name in [name for name in os.environ if name.startswith("EPIDASH_")]:
        if name != "EPIDASH_VALIDATION_DATA":
            del os.environ[name]
    os.environ["EPIDASH_CACHE_DIR"] = folder = tempfile.mkdtemp(prefix="epidash-test-")
    os.environ["EPIDASH_DOWNLOAD_MIRROR"] = closed_address()
    config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.hookimpl(optionalhook=True)
def pytest_setup_options():
    return chrome_options()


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


@pytest.fixture
def dashboard(dash_duo):
    """The whole app in a real browser. An error in the browser's console fails the test."""
    from epidash.web.app import create_app

    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    dash_duo.start_server(create_app(), navigate=False, port=free_port(), start_timeout=60)
    yield Dashboard(dash_duo.driver, dash_duo.server.url, Path(dash_duo.download_path))
    assert dash_duo.get_logs() == []
