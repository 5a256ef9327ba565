"""Sees one job through: its turn, its process, its limits. Runs as a thread."""

import contextlib
import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import orjson
import psutil

from epidash.i18n import _, format_number
from epidash.settings import MEGABYTE, settings
from epidash.web.failures import explain
from epidash.web.jobs import status
from epidash.web.jobs.process import OUTCOME, Order, start_process
from epidash.web.store import store
from epidash.web.visitor import Visitor, serving

_TICK_SECONDS = 0.2
_FAMILY_SECONDS = 1


class _Unwanted(Exception):
    """The job was cancelled, or its page has stopped asking for it."""


def supervise(order: Order) -> None:
    with serving(Visitor(order.browser, order.language)), contextlib.suppress(OSError):
        try:
            with _turn(order.job):
                outcome = _run(order)
            status.post_outcome(order.job, outcome)
        except _Unwanted:
            pass
        except Exception as error:
            status.post_outcome(order.job, status.failure(explain(error)))
        finally:
            store("jobs-progress").delete(order.job)


def _beat(job: str, share: float | None, text: str) -> None:
    if store("jobs-wanted").read(job) is None:
        raise _Unwanted
    status.post_progress(job, share, text)
    store("jobs-running").renew(job, status.HEARTBEAT_SECONDS)


@contextlib.contextmanager
def _turn(job: str) -> Iterator[None]:
    """Waits for a place among the jobs that may run at once, over all processes and machines."""
    running, places = store("jobs-running"), settings().max_jobs
    try:
        while True:
            if len(running.entries()) < places:
                # Claiming before counting needs no lock: of two rivals, the later sees the other.
                running.write(job, [], status.HEARTBEAT_SECONDS)
                if len(running.entries()) <= places:
                    break
                running.delete(job)
            _beat(job, None, _("Waiting for other calculations to finish…"))
            time.sleep(_TICK_SECONDS * random.uniform(0.5, 1.5))
        yield
    finally:
        running.delete(job)


def _run(order: Order) -> bytes:
    with ThreadPoolExecutor(1) as starter:
        # The first start imports the dashboard, which can take longer than a heartbeat lasts.
        starting = starter.submit(start_process, order)
        try:
            while not wait([starting], _TICK_SECONDS).done:
                _beat(order.job, None, "")
            return _follow(order.job, *starting.result())
        finally:
            process, pipe = starting.result()
            for member in _family(process):
                with contextlib.suppress(psutil.Error):
                    member.kill()
            process.kill()
            process.join()
            pipe.close()


def _follow(job: str, process: Any, pipe: Any) -> bytes:
    started, memory = time.monotonic(), _resident_bytes(process)
    share, text = None, ""
    while not (refusal := _limit_passed(time.monotonic() - started, next(memory))):
        _beat(job, share, text)
        try:
            # On Windows it is the poll that fails when the process has died.
            report = pipe.recv_bytes() if pipe.poll(_TICK_SECONDS) else None
        except (EOFError, OSError):
            return status.failure(status.interrupted())
        if report and report[:1] == OUTCOME:
            return report[1:]
        if report:
            share, text = orjson.loads(report[1:])
    return status.failure(refusal)


def _limit_passed(seconds: float, memory: int) -> str | None:
    limits = settings()
    if seconds >= limits.max_job_seconds:
        return _(
            "The calculation was stopped at this server’s limit of {seconds} seconds. "
            "Try fewer runs, a shorter period or fewer free parameters."
        ).format(seconds=format_number(limits.max_job_seconds, 6))
    if memory > limits.max_job_memory_mb * MEGABYTE:
        return _(
            "The calculation was stopped because it needs more than this server’s limit of "
            "{limit} MB of memory. Try a smaller file, fewer regions or fewer runs, or ask the "
            "server’s administrator to raise the limit."
        ).format(limit=format_number(limits.max_job_memory_mb, 6))
    return None


def _family(process: Any) -> list[psutil.Process]:
    """The job's process and those that it has started, such as a workbook's reader."""
    with contextlib.suppress(psutil.Error):
        if process.is_alive():
            job = psutil.Process(process.pid)
            return [job, *job.children(recursive=True)]
    return []


def _resident_bytes(process: Any) -> Iterator[int]:
    """Watched from outside: of the three systems, only Linux enforces a process's own limit."""
    while True:
        # Finding children means listing all of the machine's processes, so it is done seldom.
        family, stale = _family(process), time.monotonic() + _FAMILY_SECONDS
        while time.monotonic() < stale:
            total = 0
            for member in family:
                with contextlib.suppress(psutil.Error):
                    total += member.memory_info().rss
            yield total
