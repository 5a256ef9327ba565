import re
import shutil
import signal
import socket
import tempfile
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from epidash.cli import build_command
from epidash.settings import Settings, settings
from tests.deployment.harness import (
    DEMO,
    ROOT,
    Gate,
    Visitor,
    has_ended,
    let_heartbeats_lapse,
    serve,
    wait_until,
)
from tests.platforms import needs_linux


@pytest.fixture
def temporary():
    """With a path that is short enough for a socket, as those of pytest may not be."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@needs_linux
def test_jobs_run_where_the_temporary_folder_is_too_deep_for_a_socket(tmp_path):
    deep = tmp_path / ("deep" * 30)
    deep.mkdir()
    server = serve(DEMO, tmp_path, workers=1)
    server.options["env"]["TMPDIR"] = str(deep)
    with server:
        assert Visitor(server.url).run("afresh") == "done: afresh"


@needs_linux
def test_the_server_outlives_a_killed_worker_a_wiped_temporary_folder_and_a_restart(
    configure, tmp_path, temporary
):
    server = serve(DEMO, tmp_path, workers=1)
    server.options["env"]["TMPDIR"] = str(temporary)
    with server:
        addresses = psutil.Process(server.process.pid).net_connections()
        assert [address.laddr.ip for address in addresses] == ["127.0.0.1"]
        visitor = Visitor(server.url)
        assert visitor.client.get(server.url).headers["Server"] == "gunicorn"
        token = visitor.upload(b"cases")[1]["token"]

        gate = Gate(tmp_path / "gate")
        job = visitor.start(gate.order)
        gate.process_id()
        server.children()[0].kill()
        wait_until(lambda: has_ended(gate.process_id()) and server.is_healthy())
        visitor.client.close()
        let_heartbeats_lapse()
        assert "interrupted" in visitor.outcome(job)
        assert visitor.run("again") == "done: again"

        for folder in temporary.iterdir():
            shutil.rmtree(folder)
        assert visitor.run("once more") == "done: once more"

        gate = Gate(tmp_path / "at Ctrl+C")
        visitor.start(gate.order)
        gate.process_id()
        children = server.children(recursive=True)
        for process in [*children, server.process]:
            process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        wait_until(lambda: all(has_ended(child.pid) for child in children))
        assert "KeyboardInterrupt" not in server.log.read_text()
        server.start()
        visitor.client.close()
        assert visitor.ask(f"read {token}") == (200, "cases")


def run(*arguments):
    result = CliRunner().invoke(build_command(), arguments)
    assert result.exit_code == 2
    return result.stderr


def test_a_port_in_use_is_explained(configure):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another" in run("serve", "--port", str(taken.getsockname()[1]))


def test_a_worker_without_redis_is_explained(configure):
    assert "EPIDASH_REDIS_URL" in run("worker")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_days", "0"),
        ("max_upload_mb", "lots"),
        ("max_upload_mb", "inf"),
        ("data_dir", "/no/such/folder"),
        ("url_prefix", "https://example.org/epi"),
        ("url_prefix", "a" * 50 + "?"),
        ("redis_url", "user:secret@localhost"),
        ("redis_ca_file", "/no/such/file"),
    ],
)
def test_a_bad_setting_is_named_but_its_value_is_not(configure, name, value):
    configure(**{name: value})
    message = run("worker")
    assert f"setting EPIDASH_{name.upper()}" in message
    assert "secret" not in message


def test_an_authority_for_a_redis_without_tls_is_refused(configure):
    configure(redis_url="redis://127.0.0.1", redis_ca_file=__file__)
    assert "should then begin with rediss://" in run("worker")


@pytest.mark.parametrize("prefix", ["epi/dash", "/epi/dash", "/epi/dash/"])
def test_a_prefix_may_be_written_with_or_without_slashes(configure, prefix):
    configure(url_prefix=prefix)
    assert settings().url_prefix == "/epi/dash/"


def test_the_manual_lists_every_setting_with_its_default():
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `EPIDASH_(\w+)` \| (.*?) \|", manual, re.MULTILINE))
    assert set(listed) == {name.upper() for name in Settings.model_fields}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, int | float):
            assert listed[name.upper()] == str(field.default)
