"""Marks for tests that cannot run on every system."""

import sys

import pytest

needs_posix = pytest.mark.skipif(
    sys.platform == "win32", reason="Needs POSIX: signals, gunicorn, file modes or symbolic links"
)
needs_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="Needs Linux: /proc, its limits on memory, or its fork server"
)
