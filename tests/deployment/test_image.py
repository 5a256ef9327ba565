import ctypes
import shutil
import socket
import struct
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from scipy.integrate import solve_ivp

from epidash.settings import Settings
from tests.deployment.dockerfile import Image
from tests.deployment.harness import ROOT, Server, environment
from tests.platforms import needs_linux

NEW_NETWORK, SET_FLAGS, UP = 0x40000000, 0x8914, 1  # CLONE_NEWNET, SIOCSIFFLAGS, IFF_UP


@pytest.fixture
def image():
    # Not in tmp_path, which only its owner may enter.
    with tempfile.TemporaryDirectory(prefix="epidash-") as folder:
        image = Image(ROOT, Path(folder))
        image.make_read_only()
        yield image


@pytest.fixture
def only_loopback(image):
    """Moves this thread, and so all that it starts, into a network of its own."""
    import fcntl  # Windows has none.

    libc = ctypes.CDLL(None)
    with Path("/proc/thread-self/ns/net").open() as usual:
        if libc.unshare(NEW_NETWORK) != 0:
            warnings.warn("Only root can take the network away; it stays.", stacklevel=1)
            yield
            return
        try:
            with socket.socket() as control:
                fcntl.ioctl(control, SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
            yield
        finally:
            assert libc.setns(usual.fileno(), NEW_NETWORK) == 0


def write_outbreak(path, population):
    """An SIR outbreak with R0 = 2.5 and an infectious period of 10 days."""

    def rates(day, state):
        infections = 0.25 * state[0] * state[1] / population
        return [-infections, infections - 0.1 * state[1]]

    susceptible = solve_ivp(rates, (0, 140), [population - 50, 50], t_eval=range(141), rtol=1e-9).y[
        0
    ]
    cases = np.random.default_rng(1).poisson(-np.diff(susceptible))
    dates = pd.date_range("2024-01-01", periods=140)
    pd.DataFrame({"date": dates, "new cases": cases}).to_csv(path, index=False)


@needs_linux
def test_the_dockerfiles_steps_give_a_server_that_fits_a_file(
    image, only_loopback, browse, tmp_path
):
    assert (image.root / "etc" / "group").read_text().split(":")[2] == "10001"
    assert (image.root / "etc" / "passwd").read_text().split(":")[2:4] == ["10001", "10001"]
    command = [word.replace("0.0.0.0", "127.0.0.1") for word in image.command]
    options = {"env": image.env, "cwd": image.workdir, **image.as_user}
    server = Server(command, tmp_path / "log", **options)
    check = [word.replace(image.port, str(server.port)) for word in image.health_check]
    assert subprocess.run(check, capture_output=True, **options).returncode == 1
    with server:
        assert psutil.Process(server.process.pid).uids().effective != 0
        assert subprocess.run(check, **options).returncode == 0

        write_outbreak(tmp_path / "outbreak.csv", population=1_000_000)
        page = browse(server.url)
        page.open("fit")
        page.upload("cases", tmp_path / "outbreak.csv")
        page.wait_for_text("#cases-file", "outbreak.csv")
        page.switch_to("fit")
        page.wait_for_text("#page", "Enter the population")
        page.enter("#cases-population", 1_000_000)
        assert float(page.headline("r0")) == pytest.approx(2.5, rel=0.05)
        assert page.driver.get_log("browser") == []
        assert len(list(image.volume.glob("uploads/*"))) == 1
    assert server.log.read_text().splitlines()[1:] == []


def test_hadolint_has_nothing_to_say():
    hadolint = shutil.which("hadolint", path=sysconfig.get_path("scripts"))
    done = subprocess.run([hadolint, "Dockerfile"], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


def services_in(name):
    return yaml.safe_load((ROOT / name).read_text())["services"]


def test_the_compose_files_set_only_settings_that_exist_and_limit_memory():
    alone, added = services_in("compose.yaml"), services_in("compose.redis.yaml")
    services = [*alone.values(), *added.values()]
    used = {name for service in services for name in service.get("environment", ())}
    assert set() < used <= {f"EPIDASH_{name.upper()}" for name in Settings.model_fields}
    assert [name for name, service in (added | alone).items() if "mem_limit" not in service] == []


def test_the_workers_health_check_passes_only_while_redis_answers(redis_server):
    """`docker compose up --wait` fails on a check that is disabled."""
    kind, python, *arguments = services_in("compose.redis.yaml")["worker"]["healthcheck"]["test"]
    assert (kind, python) == ("CMD", "python")
    options = {"env": environment(redis_url=redis_server.url), "cwd": ROOT, "capture_output": True}
    assert subprocess.run([sys.executable, *arguments], **options).returncode == 0
    redis_server.kill()
    assert subprocess.run([sys.executable, *arguments], **options).returncode == 1
