"""Starts real servers on loopback, and talks to them as Dash's page does."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlencode

import psutil
import pytest
import requests

from epidash.web.store import store

ROOT = Path(__file__).parents[2]
DEMO = "tests.deployment.serve_demo"
PATIENCE_SECONDS = 120


def wait_until(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"Still false after {seconds} s: {condition}"
        time.sleep(0.03)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def has_ended(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def let_heartbeats_lapse():
    """Spares the wait for the entries of jobs that nobody renews, within the manual's 12 s."""
    for purpose in ("jobs-ordered", "jobs-running", "jobs-progress"):
        for entry in store(purpose).entries():
            assert entry.expires <= time.time() + 12
            store(purpose).renew(entry.key, 0)


def environment(**settings):
    """This process's environment, with exactly these EPIDASH_* settings."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("EPIDASH_")}
    return inherited | {f"EPIDASH_{key.upper()}": str(value) for key, value in settings.items()}


class Program:
    """A process that is killed, with all that it started, when its `with` block ends."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(word) for word in command], log, options

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdout=log, stderr=log, **self.options)
        return self

    def wait_until(self, condition):
        wait_until(lambda: self.process.poll() is not None or condition())
        assert self.process.poll() is None, self.log.read_text()
        return self

    def children(self, recursive=False):
        return psutil.Process(self.process.pid).children(recursive)

    def kill(self):
        if self.process.poll() is None:
            psutil.Process(self.process.pid).suspend()  # Or it could start a child meanwhile.
            for child in self.children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    child.kill()
            self.process.kill()
        self.process.wait()

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            if hasattr(self, "process"):
                self.kill()
            raise

    def __exit__(self, *error):
        self.kill()


class Server(Program):
    """`command`, told to listen on a free port of 127.0.0.1."""

    def __init__(self, command, log, **options):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        super().__init__([*command, "--port", self.port], log, **options)

    def start(self):
        wait_until(lambda: not is_listening(self.port))
        return super().start().wait_until(self.is_healthy)

    def is_healthy(self):
        with contextlib.suppress(requests.RequestException):
            return session().get(f"{self.url}healthz", timeout=5).ok
        return False


def serve(module, folder, **settings):
    """`python -m module serve`, with its log and its cache in `folder`."""
    folder.mkdir(exist_ok=True)
    env = environment(cache_dir=folder / "cache", **settings)
    return Server([sys.executable, "-m", module, "serve"], folder / "log", env=env, cwd=ROOT)


@contextlib.contextmanager
def running_redis(folder, *options):
    if sys.platform == "win32":
        pytest.skip("Needs redis-server, which has no build for Windows")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", "", *options]
    with Program(command, folder / "redis.log", cwd=folder) as program:
        program.url = f"redis://127.0.0.1:{port}/0"
        yield program.wait_until(lambda: "Ready to accept" in program.log.read_text())


def session():
    client = requests.Session()
    client.trust_env = False  # No proxy.
    return client


class Visitor:
    """One browser on the demo. `client` is a requests session or Flask's test client."""

    def __init__(self, url="/", client=None):
        self.url, self.client = url, client or session()
        assert self.client.get(url).status_code == 200

    def upload(self, content, name="cases.csv"):
        response = self.client.put(
            f"{self.url}_upload", data=content, headers={"X-File-Name": name}
        )
        return response.status_code, json.loads(response.text)

    def ask(self, order):
        """The status and the text that the plain callback gives."""
        response = self._post(callback_body("demo-echo.children", "demo-quick.value", order))
        reply = json.loads(response.text)
        return response.status_code, reply.get("message") or _children(reply["response"], "echo")

    def start(self, order, replacing=None):
        query = {"oldJob": replacing["job"]} if replacing else {}
        reply = json.loads(self._post(_job(order), **query).text)
        return {"cacheKey": reply["cacheKey"], "job": reply["job"]}

    def poll(self, job):
        response = self._post(_job(None), **job)
        assert response.status_code == 200, response.text
        reply = json.loads(response.text)
        return {
            "ended": "response" in reply,
            "result": _children(reply.get("response", {}), "result"),
            "message": _children(reply["sideUpdate"], "job-message"),
            "text": _children(reply["sideUpdate"], "job-text"),
        }

    def try_to_read(self, job):
        return self._post(_job(None), **job).text

    def wait_for_text(self, job, text):
        wait_until(lambda: text in self.poll(job)["text"])

    def outcome(self, job):
        """The result, or else the message."""
        last = wait_until(lambda: (state := self.poll(job))["ended"] and state)
        return last["result"] or last["message"]

    def run(self, order):
        return self.outcome(self.start(order))

    def cancel(self, job):
        body = callback_body("demo-job-cancel.id", "demo-job-cancel.n_clicks", 1)
        assert self._post(body, cancelJob=job["job"]).status_code in (200, 204)

    def _post(self, body, **query):
        return self.client.post(f"{self.url}_dash-update-component?{urlencode(query)}", json=body)


def _children(components, name):
    return components.get(f"demo-{name}", {}).get("children")


def _property(name, **value):
    return dict(zip(("id", "property"), name.split("."), strict=True), **value)


def callback_body(output, trigger, value):
    inputs = [_property(trigger, value=value)]
    return {
        "output": output,
        "outputs": _property(output),
        "inputs": inputs,
        "changedPropIds": [trigger],
    }


def _job(order):
    body = callback_body("demo-result.children", "demo-start.n_clicks", 1)
    return body | {"state": [_property("demo-order.value", value=order)]}


class Gate:
    """Holds up the demo's order `gate.order` until it is opened."""

    def __init__(self, path):
        self.path, self.order = path, f"wait {path}"

    def reached(self):
        marker = Path(f"{self.path}.started")
        return marker.exists() and marker.read_text()

    def process_id(self):
        return int(wait_until(self.reached))

    def open(self):
        self.path.touch()
