"""A tiny dashboard on the real server, whose jobs can be made to wait, fail or die on cue."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
from dash import Input, Output, State, callback, ctx, dcc, html

from epidash.errors import InputError
from epidash.i18n import current_language
from epidash.web.cache import cached
from epidash.web.jobs import job_callback, job_status
from epidash.web.server import create_dash
from epidash.web.storage import stored_file
from epidash.web.uploads import upload_box, upload_id


def wait_for_file(path):
    Path(f"{path}.started").write_text(str(os.getpid()))
    deadline = time.monotonic() + 120
    while not Path(path).exists() and time.monotonic() < deadline:
        time.sleep(0.02)


def obey(order):
    verb, _, rest = (order or "").partition(" ")
    if verb == "wait":
        wait_for_file(rest)
    elif verb == "refuse":
        raise InputError(rest)
    elif verb == "crash":
        raise RuntimeError(rest)
    elif verb == "die":
        os._exit(9)
    elif verb == "read":
        return read_text(rest)
    elif verb == "remember":
        return remember(rest)
    elif verb == "fill":
        fill_memory(rest)
    elif verb == "describe":
        return f"{current_language()} {ctx.triggered_id} {psutil.Process().nice()}"
    return f"done: {order}"


def fill_memory(path):
    """Takes 600 MB, of which a child process takes half, until the file is there."""
    program = "import time; held = b'x' * 300 * 2**20; time.sleep(120)"
    with subprocess.Popen([sys.executable, "-c", program]) as child:
        Path(f"{path}.child").write_text(str(child.pid))
        held = b"x" * 300 * 2**20
        wait_for_file(path)
        child.kill()
    return len(held)


@cached
def remember(text):
    return text


@cached
def read_text(token):
    with stored_file(token) as path:
        return path.read_text()


@callback(Output("demo-echo", "children"), Input("demo-quick", "value"))
def echo(order):
    return obey(order)


@callback(
    Output("demo-files", "children"),
    Input(upload_id("demo"), "data"),
    State("demo-files", "children"),
    prevent_initial_call=True,
)
def list_files(upload, before):
    return f"{before or ''}[{upload['name']}: {read_text(upload['token'])}]"


@job_callback(
    "demo",
    Output("demo-result", "children"),
    Input("demo-start", "n_clicks"),
    State("demo-order", "value"),
)
def work(progress, clicks, order):
    progress(0.5, "Half way")
    return obey(order)


def create_app():
    app = create_dash()
    app.layout = lambda: html.Div(
        [
            upload_box("demo", "Upload a file"),
            html.P(id="demo-files"),
            dcc.Input(id="demo-quick", debounce=True),
            html.P(id="demo-echo"),
            dcc.Input(id="demo-order"),
            html.Button("Start", id="demo-start"),
            job_status("demo"),
            html.P(id="demo-result"),
        ]
    )
    return app
