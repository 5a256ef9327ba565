"""Remembers results by their inputs: all in this process, the costly ones for all processes."""

import contextlib
import functools
import hashlib
import io
import multiprocessing
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from pydantic import BaseModel

import epidash
from epidash.cases import RegionsData
from epidash.i18n import current_language
from epidash.progress import Progress, no_progress, with_text
from epidash.resources import bundled_folder
from epidash.settings import MEGABYTE, Settings, settings
from epidash.web.storage import TOKEN_PREFIX
from epidash.web.store import store
from epidash.web.visitor import current_browser

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MEMORY_BYTES = 16 * MEGABYTE
# Anything quicker, such as a move of a slider, is not worth a write to disk.
_COSTLY_SECONDS = 0.05
# Counting every entry as at least this much bounds their number too.
_SMALLEST_BYTES = 16 * 1024

reporting_to: ContextVar[Progress] = ContextVar("reporting_to", default=no_progress)
"""Where a `cached` function tells how far it has come. As an argument it would be in the key."""


def report_as(progress: Progress, text: str) -> None:
    """Has `cached` functions tell `progress` their share, with `text` in place of their own."""
    reporting_to.set(with_text(progress, text))


def cached(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For a module-level function whose result follows from its arguments and the language.

    Arguments are JSON-like or pydantic models. The result is pickled, so each caller gets a copy.
    A call that names a stored file is remembered for that browser only.
    """
    if "<locals>" in function.__qualname__:
        raise TypeError("A nested function may depend on more than its arguments.")

    @functools.wraps(function)
    def remembering(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        results = _results(settings())
        key = results.key(function, args, kwargs)
        if found := results.find(key):
            return found[0]
        started = time.thread_time()
        result = function(*args, **kwargs)
        costly = time.thread_time() - started >= _COSTLY_SECONDS
        # What a job keeps only in its memory ends with its process.
        results.keep(key, result, share=costly or multiprocessing.parent_process() is not None)
        return result

    return remembering


def remembered(
    function: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | None:
    """The result of a `cached` function if it is at hand: for work that only a job may do."""
    results = _results(settings())
    found = results.find(results.key(function, args, kwargs))
    return found[0] if found else None


def program_version() -> str:
    """Processes find each other's results only if this is the same for them."""
    limits = settings().model_dump_json(include=_LIMITS_ON_RESULTS)
    return hashlib.sha256(_PROGRAM_DIGEST + limits.encode()).hexdigest()


class _Results:
    def __init__(self, config: Settings) -> None:
        self._limit = config.max_cache_mb * MEGABYTE
        self._seconds = config.keep_seconds
        self._salt = program_version().encode()
        self._shared = store("cache")
        self._shared_since_trim = self._limit
        self._memory: OrderedDict[str, tuple[float, bytes]] = OrderedDict()
        self._memory_bytes = 0
        self._lock = threading.Lock()

    def key(self, function: Callable[..., Any], args: Any, kwargs: Any) -> str:
        name = f"{function.__module__}.{function.__qualname__}"
        call = _as_bytes([name, current_language(), args, kwargs])
        owner = current_browser().encode() if TOKEN_PREFIX.encode() in call else b""
        return hashlib.sha256(self._salt + owner + call).hexdigest()

    def find(self, key: str) -> list[Any]:
        """A list of the result, or an empty one if it is missing, damaged or out of reach."""
        with contextlib.suppress(Exception):
            if packed := self._find_in_memory(key) or self._shared.read(key):
                # Only ever our own results, never a user's bytes.
                return [pickle.loads(packed)]
        return []

    def _find_in_memory(self, key: str) -> bytes | None:
        with self._lock:
            if key not in self._memory or self._memory[key][0] <= time.time():
                return None
            self._memory.move_to_end(key)
            return self._memory[key][1]

    def keep(self, key: str, result: Any, *, share: bool) -> None:
        packed = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
        self._keep_in_memory(key, packed)
        if share and _weight(len(packed)) <= self._limit / 4:
            # A full disk costs time, not results.
            with contextlib.suppress(OSError):
                self._trim_shared(_weight(len(packed)))
                self._shared.write(key, [packed], self._seconds)

    def _keep_in_memory(self, key: str, packed: bytes) -> None:
        if len(packed) > _MEMORY_BYTES / 4:
            return
        with self._lock:
            if replaced := self._memory.pop(key, None):
                self._memory_bytes -= _weight(len(replaced[1]))
            self._memory[key] = (time.time() + self._seconds, packed)
            self._memory_bytes += _weight(len(packed))
            while self._memory_bytes > _MEMORY_BYTES:
                self._memory_bytes -= _weight(len(self._memory.popitem(last=False)[1][1]))

    def _trim_shared(self, incoming: int) -> None:
        # Listing the store is slow, so each trim leaves room for every process's next writes.
        allowance = self._limit / 4 / (settings().workers + settings().max_jobs)
        self._shared_since_trim += incoming
        if self._shared_since_trim < allowance:
            return
        self._shared_since_trim = 0
        entries = self._shared.entries()
        total = incoming + sum(_weight(entry.size) for entry in entries)
        for entry in entries:
            if total <= self._limit * 3 / 4:
                break
            self._shared.delete(entry.key)
            total -= _weight(entry.size)


_LIMITS_ON_RESULTS = {"max_days", "max_runs", "max_districts", "max_upload_mb"}
_results = functools.lru_cache(maxsize=1)(_Results)


def _weight(size: int) -> int:
    return max(size, _SMALLEST_BYTES)


class _KeyWriter(pickle.Pickler):
    """Serialises arguments for a key. Unlike JSON it tells infinity, NaN and None apart."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, RegionsData):
            return (str, (value.digest,))
        # A model also holds a set, whose order differs between processes.
        return (type(value), (dict(value),)) if isinstance(value, BaseModel) else NotImplemented


def _as_bytes(call: Any) -> bytes:
    buffer = io.BytesIO()
    writer = _KeyWriter(buffer)
    writer.fast = True  # Equal values give equal bytes, whether or not they are one object.
    writer.dump(call)
    return buffer.getvalue()


def _digest_of_program() -> bytes:
    """A hash of the code and data, which unlike a version number changes with every edit."""
    paths = [*Path(epidash.__file__).parent.rglob("*.py"), *bundled_folder("data").rglob("*.*")]
    # Not in the order of the paths, which differs between systems and from checkout to wheel.
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in paths)
    return hashlib.sha256(b"".join(digests)).digest()


# Taken on import: later the files may already be those of the next version.
_PROGRAM_DIGEST = _digest_of_program()
