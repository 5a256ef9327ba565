import contextlib
import os

import pytest
from selenium import webdriver

from epidash.settings import settings
from tests.browser import Dashboard, chrome_options
from tests.deployment import demo
from tests.deployment.harness import Visitor, running_redis


@pytest.fixture
def configure(monkeypatch, tmp_path):
    """Sets EPIDASH_* in this process, for one test, beginning with an empty cache folder."""

    def configure(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"EPIDASH_{name.upper()}", str(value))
        settings.cache_clear()

    for name in [name for name in os.environ if name.startswith("EPIDASH_")]:
        monkeypatch.delenv(name)
    configure(cache_dir=tmp_path / "cache")
    yield configure
    settings.cache_clear()


@pytest.fixture
def visit(configure):
    """A new browser on a new demo app within this process."""
    return lambda: Visitor(client=demo.create_app().server.test_client())


@pytest.fixture
def browse():
    """Opens Chromium for the server at a URL."""
    with contextlib.ExitStack() as drivers:
        yield lambda url: Dashboard(drivers.enter_context(webdriver.Chrome(chrome_options())), url)


@pytest.fixture
def redis_server(tmp_path):
    with running_redis(tmp_path) as program:
        yield program


@pytest.fixture(params=["disk", "redis"])
def either_store(request, configure):
    if request.param == "redis":
        configure(redis_url=request.getfixturevalue("redis_server").url)
