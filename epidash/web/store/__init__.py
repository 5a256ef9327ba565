"""Expiring bytes that all server processes share: on disk, or in Redis if that is set."""

import contextlib
import os
import threading
import time
from functools import cache
from typing import Literal, get_args

from epidash.settings import settings
from epidash.web.store.base import Store
from epidash.web.store.disk import COPIES, DiskStore

Purpose = Literal[
    "cache",
    "uploads",
    "shared-downloads",
    "jobs-ordered",
    "jobs-wanted",
    "jobs-running",
    "jobs-progress",
    "jobs-done",
]
_SWEEP_SECONDS = 60


def store(purpose: Purpose) -> Store:
    url = settings().redis_address
    if url is None:
        return DiskStore(settings().cache_dir / purpose)
    from epidash.web.store.redis import RedisStore  # An optional dependency.

    return RedisStore(url, purpose)


def keep_sweeping() -> None:
    """Has expired files deleted even while nobody uses the server."""
    _start_sweeper(os.getpid())


@cache
def _start_sweeper(process_id: int) -> None:
    # Once per process, because a fork leaves the thread behind.
    threading.Thread(target=_sweep, name=f"sweeper-{process_id}", daemon=True).start()


def _sweep() -> None:
    while True:
        for purpose in (*get_args(Purpose), COPIES):
            # The settings or the disk may be in any state; the next round tries again.
            with contextlib.suppress(Exception):
                DiskStore(settings().cache_dir / purpose).entries()
        time.sleep(_SWEEP_SECONDS)
