import hashlib
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from kombu.exceptions import OperationalError

from epidash.cases.regions import downloads
from epidash.progress import no_progress
from epidash.settings import settings
from epidash.web.cache import remembered
from epidash.web.jobs.celery import _celery
from epidash.web.store import store
from tests.cases.mirror import serving
from tests.deployment.harness import (
    DEMO,
    ROOT,
    Gate,
    Program,
    Visitor,
    environment,
    free_port,
    has_ended,
    let_heartbeats_lapse,
    running_redis,
    serve,
    wait_until,
)


def certify(folder, name):
    """A certificate for 127.0.0.1 that is its own authority. Its key lies beside it."""
    path = folder / f"{name}.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={name}"]
    command += ["-addext", "subjectAltName=IP:127.0.0.1"]
    command += ["-out", path, "-keyout", path.with_suffix(".key")]
    subprocess.run(command, check=True, capture_output=True)
    return path


@pytest.fixture
def tls_redis(tmp_path):
    """Its `url` is for the test's own use, and its `settings` are for epidash."""
    port, certificate = free_port(), certify(tmp_path, "our redis")
    options = ["--tls-port", port, "--tls-auth-clients", "no", "--requirepass", "secret"]
    options += ["--tls-cert-file", certificate, "--tls-key-file", certificate.with_suffix(".key")]
    with running_redis(tmp_path, *options) as program:
        url = f"rediss://:secret@127.0.0.1:{port}/0"
        program.settings = {"redis_url": url, "redis_ca_file": certificate}
        yield program


def test_neither_the_store_nor_the_queue_trusts_another_server(
    tls_redis, configure, tmp_path, caplog
):
    def reach_queue():
        with _celery(settings().redis_address, max_retries=0).connection_for_read() as connection:
            return connection.default_channel.client.ping()

    url = tls_redis.settings["redis_url"]
    for doubtful in [
        {"redis_ca_file": ""},
        {"redis_ca_file": certify(tmp_path, "stranger")},
        {"redis_url": url.replace("127.0.0.1", "localhost")},
    ]:
        configure(**tls_redis.settings | doubtful)
        with pytest.raises(OperationalError, match="certificate verify failed"):
            reach_queue()
        caplog.clear()
        with pytest.raises(OSError, match="out of reach"):
            store("cache").read("key")
        assert "certificate verify failed" in caplog.text
        assert "secret" not in caplog.text

    configure(**tls_redis.settings | {"redis_url": f"{url}?ssl_ciphers=HIGH"})
    assert reach_queue()
    assert store("cache").read("key") is None


def test_two_web_servers_and_a_worker_with_a_wrong_clock_share_all_through_redis(
    tls_redis, configure, visit, tmp_path
):
    configure(**tls_redis.settings)
    # Limits that change no result may differ between machines.
    env = environment(cache_dir=tmp_path / "worker-cache", max_jobs=2, **tls_redis.settings)
    env["CLOCK_AHEAD_SECONDS"] = "7200"
    with (
        Program(
            [sys.executable, "-m", DEMO, "worker"], tmp_path / "log", env=env, cwd=ROOT
        ) as worker,
        serve(DEMO, tmp_path / "web", workers=2, **tls_redis.settings) as web,
    ):
        worker.wait_until(lambda: "ready." in worker.log.read_text())
        here, there = Visitor(web.url), visit()
        there.client.set_cookie("epidash-browser", here.client.cookies["epidash-browser"])

        token = here.upload(b"Patient Meier")[1]["token"]
        assert there.ask(f"read {token}") == (200, "Patient Meier")
        assert there.outcome(here.start(f"read {token}")) == "Patient Meier"
        assert "no longer on the server" in visit().run(f"read {token}")
        assert here.run("crash Patient Meier").startswith("Something went wrong")
        assert not [path for path in tmp_path.glob("**/*cache/**/*") if path.is_file()]
        store("uploads").delete(store("uploads").entries()[0].key)
        assert here.ask(f"read {token}") == (200, "Patient Meier")  # The job's result.

        configure(max_days=10)
        assert "machines differ" in there.run("with other limits")
        configure(max_days="")

        gate = Gate(tmp_path / "cancelled")
        job = here.start(gate.order)
        there.wait_for_text(job, "Half way")
        assert gate.process_id() in [child.pid for child in worker.children(recursive=True)]
        there.cancel(job)
        worker.wait_until(lambda: has_ended(gate.process_id()))

        with redis.Redis.from_url(tls_redis.url, password="secret") as database:
            database.flushall()
            assert there.run("after a wipe") == "done: after a wipe"
            database.config_set("maxmemory", 1)
            assert "no room" in here.upload(b"more")[1]["message"]
            assert "cannot store results" in here.run("while full")
            database.config_set("maxmemory", 0)

        gate = Gate(tmp_path / "orphaned")
        job = here.start(gate.order)
        gate.process_id()
        worker.process.kill()
        wait_until(lambda: has_ended(gate.process_id()))
        untaken = here.start("with no worker")
        let_heartbeats_lapse()
        assert "interrupted" in there.outcome(job)
        assert "interrupted" in there.outcome(untaken)

        tls_redis.kill()
        assert here.ask("slider") == (200, "done: slider")
        assert "cannot store results" in here.run("without Redis")
    logs = "".join(program.log.read_text() for program in (worker, web))
    assert [word for word in ("Meier", "secret", "insecure") if word in logs] == []


def test_requests_skip_a_redis_that_hangs_until_it_answers_again(
    redis_server, configure, visit, monkeypatch
):
    configure(redis_url=redis_server.url)
    monkeypatch.setattr("epidash.web.store.redis._BRIEF_SECONDS", 0.2)
    visitor = visit()
    redis_server.process.send_signal(signal.SIGSTOP)
    assert visitor.ask("remember 0") == (200, "0")
    # A pause that sliders do not wait for costs no upload.
    threading.Timer(0.4, redis_server.process.send_signal, [signal.SIGCONT]).start()
    assert visitor.upload(b"cases")[0] == 200

    monkeypatch.setattr("epidash.web.store.redis._BRIEF_SECONDS", 0.3)
    monkeypatch.setattr("epidash.web.store.redis._PATIENT_SECONDS", 0.5)
    redis_server.process.send_signal(signal.SIGSTOP)
    assert visitor.ask("remember 1") == (200, "1")
    assert "no room" in visitor.upload(b"cases")[1]["message"]

    waited, execute = [], redis.Redis.execute_command
    monkeypatch.setattr(
        redis.Redis,
        "execute_command",
        lambda client, *words, **options: (
            waited.append(words[0]) or execute(client, *words, **options)
        ),
    )
    with ThreadPoolExecutor(4) as threads:
        replies = list(threads.map(lambda number: visit().ask(f"remember {number}"), "2345"))
    assert replies == [(200, number) for number in "2345"]
    assert "no room" in visitor.upload(b"cases")[1]["message"]
    assert "cannot store results" in visitor.run("job")
    assert set(waited) <= {"PING"}

    redis_server.process.send_signal(signal.SIGCONT)
    wait_until(lambda: visitor.upload(b"cases")[0] == 200, seconds=30)


def test_what_a_worker_downloads_is_found_on_the_other_machines(
    redis_server, configure, tmp_path, monkeypatch
):
    from epidash.web.mobility_page.sources import _download

    (tmp_path / "served").mkdir()
    for name in downloads.CHECKSUMS:
        (tmp_path / "served" / name).write_bytes(name.encode())
        monkeypatch.setitem(downloads.CHECKSUMS, name, hashlib.sha256(name.encode()).hexdigest())
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(tmp_path / "served") as (address, _asked):
        configure(redis_url=redis_server.url, download_mirror=address)
        _download(no_progress, 1)

    store("shared-downloads").write(downloads.MOBILITY_FILE, [b"damaged"], 60)
    configure(cache_dir=tmp_path / "web")
    assert downloads.missing_files() == [downloads.MOBILITY_FILE]
    first = next(iter(downloads.CHECKSUMS))
    assert downloads.downloaded(first).read_bytes() == first.encode()


def test_a_data_set_that_a_worker_has_read_is_found_whatever_the_date_of_its_copy(
    configure, tmp_path, monkeypatch
):
    from epidash.web.data_bar import regions
    from epidash.web.data_bar.source import Source

    path = tmp_path / "worker" / "cases.csv"
    path.parent.mkdir()
    rows = [f"2024-01-{day:02},{name},{day % 5}\n" for day in range(1, 29) for name in "AB"]
    path.write_text("".join(["date,region,new cases\n", *rows]))
    source = Source(origin="example", name=path.name)
    monkeypatch.setattr("epidash.web.cache._COSTLY_SECONDS", 0)
    configure(data_dir=path.parent)
    read = regions.regions_as_read(source)

    copy = shutil.copytree(path.parent, tmp_path / "web") / path.name
    os.utime(copy, (1e9, 1e9))
    configure(data_dir=copy.parent)
    reader = regions._read
    monkeypatch.setattr(regions, "_read", lambda *arguments: remembered(reader, *arguments))
    assert regions.regions_as_read(source).digest == read.digest
    copy.write_text(copy.read_text().replace(",4\n", ",5\n"))
    assert regions.regions_as_read(source) is None
