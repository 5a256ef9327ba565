"""Scripts, styles and fonts travel compressed, and only once.

The page and the replies of callbacks are not compressed. They may hold the key of a job or of an
upload, and the length of a compressed reply can give such a secret away.
"""

import gzip
from functools import lru_cache
from pathlib import Path, PurePosixPath

import plotly
from dash.fingerprint import build_fingerprint
from flask import Request, Response

from epidash.resources import bundled_folder, fingerprint
from epidash.settings import settings

_YEAR_SECONDS = 365 * 24 * 3600
_VERSION = "v"
_STATIC = ("assets", "_dash-component-suites", "_dash-dependencies")
"""The first steps of the addresses whose replies are the same for every visitor."""
# Python asks the system, and a Windows registry may call scripts plain text, which never runs.
_TYPES = {
    ".css": "text/css",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".map": "application/json",
    ".ttf": "font/ttf",
    ".txt": "text/plain",
}


def asset_address(path: Path) -> str:
    """The URL of a file in `assets/`. It changes whenever the file does."""
    name = path.relative_to(bundled_folder("assets")).as_posix()
    return f"{settings().url_prefix}assets/{name}?{_VERSION}={fingerprint(path)}"


def plotly_address() -> str:
    """The URL of plotly.js, which Dash serves from the installed Python package."""
    name = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    return f"{settings().url_prefix}_dash-component-suites/plotly/{name}"


def pack_static_file(request: Request, response: Response) -> None:
    """Gives a static file its type, compresses it, and lets the browser keep a versioned one."""
    folder = request.path.removeprefix(settings().url_prefix).partition("/")[0]
    if response.status_code != 200 or folder not in _STATIC:
        return
    # Under these folders too, an address that names no file may be answered with the page.
    if response.mimetype == "text/html":
        return
    if mimetype := _TYPES.get(PurePosixPath(request.path).suffix):
        response.mimetype = mimetype
    if (folder == "assets" and _VERSION in request.args) or response.cache_control.max_age:
        response.headers["Cache-Control"] = f"max-age={_YEAR_SECONDS}, immutable"
    response.vary.add("Accept-Encoding")
    if request.accept_encodings["gzip"]:
        response.direct_passthrough = False
        response.set_data(_compressed(response.get_data()))
        response.content_encoding = "gzip"


@lru_cache(maxsize=128)
def _compressed(content: bytes) -> bytes:
    return gzip.compress(content, compresslevel=6, mtime=0)
