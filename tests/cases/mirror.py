"""A loopback stand-in for the download servers."""

import socket
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from epidash.settings import settings


@contextmanager
def serving(folder, faults=None):
    """Yields the address and the list of the names asked for.

    `faults` has what goes wrong with each request for a name: "cut off", "stall", or a status.
    """
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path.lstrip("/"))
            own = (faults or {}).get(asked[-1])
            self.fault = own.pop(0) if own else None
            if isinstance(self.fault, int):
                self.send_error(self.fault)
            else:
                super().do_GET()

        def copyfile(self, source, target):
            target.write(source.read(100 if self.fault else -1))
            if self.fault == "stall":
                self.rfile.read()

        def log_message(self, *details):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            server.shutdown()


def closed_address():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"http://127.0.0.1:{listener.getsockname()[1]}"


@contextmanager
def downloading_from(address, cache, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("EPIDASH_DOWNLOAD_MIRROR", address)
        patch.setenv("EPIDASH_CACHE_DIR", str(cache))
        patch.setenv("no_proxy", "127.0.0.1")
        settings.cache_clear()
        try:
            yield
        finally:
            settings.cache_clear()
