"""A Redis string per entry, for several machines."""

import contextlib
import logging
import math
import secrets
import threading
import time
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import redis
from flask import has_request_context

from epidash.settings import MEGABYTE, settings
from epidash.web.store.base import Entry
from epidash.web.store.disk import COPIES, DiskStore

_CHUNK_BYTES = 4 * MEGABYTE
_ABANDONED_SECONDS = 600
_BRIEF_SECONDS, _PATIENT_SECONDS = 2, 10
_SKIPPED_SECONDS = 60
_RETRY_SECONDS = 0.5
_log = logging.getLogger("epidash")


def timeouts(seconds: float = _PATIENT_SECONDS) -> dict[str, Any]:
    return {"socket_timeout": seconds, "socket_connect_timeout": 2}


class _Link:
    """A client that remembers an outage, or a Redis that hangs would hold up every request."""

    def __init__(self, url: str, seconds: float) -> None:
        self.client: Any = redis.Redis.from_url(url, **timeouts(seconds))
        self.outage = threading.Lock()

    def skip_until_it_answers(self, error: Exception) -> None:
        if self.outage.acquire(blocking=False):
            # The text of a failed connection quotes neither data nor the password.
            _log.error("Redis is out of reach: %s", error)
            threading.Thread(target=self._watch, name="redis-watcher", daemon=True).start()

    def _watch(self) -> None:
        deadline = time.monotonic() + _SKIPPED_SECONDS
        try:
            while time.monotonic() < deadline:
                with contextlib.suppress(redis.RedisError):
                    self.client.ping()
                    return
                time.sleep(_RETRY_SECONDS)
        finally:
            self.outage.release()


_link = cache(_Link)


class RedisStore:
    def __init__(self, url: str, purpose: str) -> None:
        self._url, self._purpose = url, purpose
        self._prefix = f"epidash:{purpose}:"

    @contextlib.contextmanager
    def _connection(self) -> Iterator[Any]:
        is_awaited = has_request_context()
        # A request can recompute a result. Uploads and jobs have more to lose, and a large
        # upload can itself keep Redis busy for seconds.
        is_dispensable = is_awaited and self._purpose == "cache"
        link = _link(self._url, _BRIEF_SECONDS if is_dispensable else _PATIENT_SECONDS)
        if is_awaited and link.outage.locked():
            raise OSError("Redis was out of reach a moment ago")
        try:
            yield link.client
        except redis.RedisError as error:
            if isinstance(error, redis.ConnectionError | redis.TimeoutError):
                link.skip_until_it_answers(error)
            raise OSError("Redis is full or out of reach") from error

    def write(self, key: str, chunks: Iterable[bytes], seconds: float) -> None:
        unfinished, name = f"epidash:unfinished:{secrets.token_hex(16)}", self._prefix + key
        with self._connection() as client:
            client.set(unfinished, b"", ex=_ABANDONED_SECONDS)
            try:
                size = 0
                for chunk in chunks:
                    size += len(chunk)
                    steps = client.pipeline().append(unfinished, chunk)
                    if steps.expire(unfinished, _ABANDONED_SECONDS).execute()[0] != size:
                        raise OSError("Redis dropped the start of the entry")
                steps = client.pipeline().rename(unfinished, name)
                steps.pexpire(name, math.ceil(1000 * seconds)).execute()
            except redis.TimeoutError:
                raise  # Tidying up would wait as long again, and the rest expires anyway.
            except BaseException:
                client.delete(unfinished)
                raise

    def read(self, key: str) -> bytes | None:
        with self._connection() as client:
            return client.get(self._prefix + key)

    @contextlib.contextmanager
    def as_file(self, key: str) -> Iterator[Path | None]:
        # On a disk store, so that the copy is swept away even if this process is killed.
        copies = DiskStore(settings().cache_dir / COPIES)
        copy = f"{secrets.token_hex(8)}-{key}"
        try:
            with contextlib.suppress(KeyError):
                copies.write(copy, self._chunks(self._prefix + key), settings().max_job_seconds)
            with copies.as_file(copy) as path:
                yield path
        finally:
            copies.delete(copy)

    def _chunks(self, name: str) -> Iterator[bytes]:
        with self._connection() as client:
            for start in range(0, client.strlen(name), _CHUNK_BYTES):
                yield client.getrange(name, start, start + _CHUNK_BYTES - 1)
            if not client.exists(name):
                raise KeyError(name)

    def renew(self, key: str, seconds: float) -> bool:
        with self._connection() as client:
            return bool(client.pexpire(self._prefix + key, math.ceil(1000 * seconds)))

    def delete(self, key: str) -> None:
        with self._connection() as client:
            client.delete(self._prefix + key)

    def entries(self) -> list[Entry]:
        with self._connection() as client:
            names = list(set(client.scan_iter(f"{self._prefix}*", count=10_000)))
            steps = client.pipeline(transaction=False)
            for name in names:
                steps.pttl(name).strlen(name)
            answers = steps.execute()
        now = time.time()
        return sorted(
            Entry(now + left / 1000, name.decode().removeprefix(self._prefix), size)
            for name, left, size in zip(names, answers[::2], answers[1::2], strict=True)
            if left > 0
        )
