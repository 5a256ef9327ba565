"""`epidash serve` and `epidash worker`."""

import importlib.util
import os
import signal
import socket
import sys
from typing import Any

import click

from epidash.errors import input_error
from epidash.i18n import _
from epidash.settings import MEGABYTE, settings

_THREADS = 8


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8050, show_default=True, type=click.IntRange(1, 65535))
def serve(host: str, port: int) -> None:
    """Run the dashboard. Settings are EPIDASH_* environment variables."""
    _prepare()
    listener = _listen(host, port)
    from epidash.web.app import create_app

    server = create_app().server
    name = f"[{host}]" if ":" in host else host
    url = f"http://{name}:{port}{settings().url_prefix}"
    click.echo(_("The dashboard is at {url} (Ctrl+C stops it).").format(url=url), err=True)
    (_run_waitress if sys.platform == "win32" else _run_gunicorn)(server, listener)


@click.command()
def worker() -> None:
    """Run the long jobs of dashboards that share EPIDASH_REDIS_URL."""
    url = settings().redis_address
    if url is None:
        raise input_error("A worker needs Redis. Set EPIDASH_REDIS_URL as for the web servers.")
    _prepare()
    from epidash.web.jobs.celery import run_worker

    run_worker(url)


def _prepare() -> None:
    if settings().redis_url and not all(map(importlib.util.find_spec, ("celery", "redis"))):
        raise input_error(
            "EPIDASH_REDIS_URL needs more packages. Install epidash with its extra “redis”."
        )
    # Jobs inherit this. Each keeps to one core, which leaves the others to the sliders.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise input_error(
            "Cannot listen on {host}, port {port}: {reason}. Choose another --host or --port.",
            host=host,
            port=port,
            reason=error.strerror,
        ) from error


def _run_gunicorn(server: Any, listener: socket.socket) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": settings().workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "timeout": 120,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": _prepare_worker,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()


def _prepare_worker(worker: Any) -> None:
    from epidash.web.jobs.process import start_helper
    from epidash.web.store import keep_sweeping

    # Ctrl+C reaches every process. Told to stop by gunicorn as well, they would print tracebacks.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    keep_sweeping()
    if settings().redis_url is None:
        start_helper()


def _run_waitress(server: Any, listener: socket.socket) -> None:
    import waitress

    largest = max(settings().max_upload_mb, settings().max_request_mb) * MEGABYTE
    waitress.serve(
        server, sockets=[listener], threads=_THREADS, max_request_body_size=int(largest) + MEGABYTE
    )


COMMANDS = [serve, worker]
