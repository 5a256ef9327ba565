"""What Windows does differently, simulated on any system."""

import io
import mimetypes
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from epidash.cli import main
from epidash.resources import bundled_folder
from epidash.settings import MEGABYTE, settings
from epidash.web.static_files import plotly_address
from epidash.web.store import disk, store
from tests.deployment.harness import ROOT, Server, Visitor, environment

AS_ON_WINDOWS = """
import os, sys, types
from epidash.cli import main, serve
from epidash.web.jobs import process
from tests.deployment import demo
serve.sys = process.sys = types.SimpleNamespace(platform="win32")
sys.modules.update({"epidash.web.app": demo, "gunicorn": None})
vars(os).pop("fork", None)
main()
"""


def test_waitress_takes_an_upload_of_the_largest_size_and_jobs_start_afresh(tmp_path):
    env = environment(cache_dir=tmp_path / "cache", max_upload_mb=2, max_request_mb=1)
    command = [sys.executable, "-c", AS_ON_WINDOWS, "serve"]
    with Server(command, tmp_path / "log", env=env, cwd=ROOT) as server:
        visitor = Visitor(server.url)
        assert visitor.client.get(server.url).headers["Server"] == "waitress"
        token = visitor.upload(b"a" * 2 * MEGABYTE)[1]["token"]
        assert visitor.run(f"read {token}") == "a" * 2 * MEGABYTE


def test_files_have_their_types_whatever_the_registry_says(visit, monkeypatch):
    client, assets = visit().client, bundled_folder("assets")
    files = [path.relative_to(assets) for path in assets.rglob("*.*")]
    mimetypes.guess_type("loads the table")
    for suffix in {path.suffix for path in files}:
        monkeypatch.setitem(mimetypes.types_map, suffix, "application/x-from-the-registry")
    addresses = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    types = set()
    for address in [*addresses, plotly_address(), *(f"/assets/{p.as_posix()}" for p in files)]:
        with client.get(address) as reply:
            types.add((address.partition("?")[0].rpartition(".")[2], reply.content_type))
    assert types == {
        ("css", "text/css; charset=utf-8"),
        ("ico", "image/x-icon"),
        ("js", "text/javascript; charset=utf-8"),
        ("ttf", "font/ttf"),
        ("txt", "text/plain; charset=utf-8"),
    }


def test_a_command_writes_utf8_and_opens_no_file_in_the_systems_encoding(tmp_path):
    env = environment(cache_dir=tmp_path) | {"PYTHONIOENCODING": "cp1252"}
    command = [sys.executable, "-X", "warn_default_encoding", "-m", "epidash", "models", "sir"]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert "R₀" in done.stdout.decode()


@pytest.fixture
def under_cp1252(monkeypatch):
    """Runs a command as from a shell with that code page, and gives the bytes of both streams."""

    def run(*arguments, is_terminal=False):
        buffers = [io.BytesIO(), io.BytesIO()]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["epidash", *map(str, arguments)])
            for name, buffer in zip(("stdout", "stderr"), buffers, strict=True):
                buffer.isatty = lambda: is_terminal
                patch.setattr(sys, name, io.TextIOWrapper(buffer, "cp1252", newline="\r\n"))
            with pytest.raises(SystemExit):
                main()
            return [buffer.getvalue() for buffer in buffers]

    return run


def test_tables_and_errors_keep_their_letters_under_cp1252(under_cp1252, tmp_path):
    path = tmp_path / "випадки.csv"
    assert path.name in under_cp1252("read", path)[1].decode()
    rows = [f"2024-01-{day:02},{name},9\n" for day in range(1, 29) for name in ("Київ", "Köln")]
    path.write_text("".join(["date,region,new cases\n", *rows]), encoding="utf-8")
    table = under_cp1252("overview", path)[0].decode()
    assert ("Київ" in table, "Köln" in table, "\r" in table) == (True, True, False)
    assert rb"R\u2080" in under_cp1252("models", "sir", is_terminal=True)[0]


@pytest.fixture
def in_use(configure, monkeypatch):
    """The paths that another process holds: they cannot be replaced, deleted or read."""
    held = set()

    def refusing(action):
        def attempt(*paths, **options):
            if held.intersection(paths):
                raise PermissionError(13, "The file is being used by another process")
            return action(*paths, **options)

        return attempt

    for name in ("replace", "unlink", "read_bytes"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    monkeypatch.setattr(disk, "_IN_USE_SECONDS", 30)
    return held


def test_an_entry_is_written_and_read_once_another_process_lets_go_of_it(in_use):
    def hold_briefly():
        in_use.add(settings().cache_dir / "jobs-progress" / "job")
        threading.Timer(0.05, in_use.clear).start()

    store("jobs-progress").write("job", [b"begun"], 60)
    hold_briefly()
    store("jobs-progress").write("job", [b"half way"], 60)
    hold_briefly()
    assert store("jobs-progress").read("job") == b"half way"


def test_an_entry_that_is_deleted_while_open_is_gone_at_once_and_swept_later(in_use):
    uploads, path = store("uploads"), settings().cache_dir / "uploads" / "key"
    uploads.write("key", [b"cases"], 60)
    in_use.add(path)
    uploads.delete("key")
    assert (uploads.read("key"), uploads.entries(), path.exists()) == (None, [], True)
    in_use.clear()
    assert (uploads.entries(), path.exists()) == ([], False)
