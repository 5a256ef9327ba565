"""Hands jobs to Celery workers, each of which supervises them as a web process otherwise would."""

import json
from functools import cache
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from epidash.i18n import _, using_language
from epidash.web.cache import program_version
from epidash.web.jobs import status
from epidash.web.jobs.process import Order, start_helper
from epidash.web.jobs.supervisor import supervise
from epidash.web.shared_downloads import share_downloads
from epidash.web.store import keep_sweeping, store
from epidash.web.store.redis import timeouts

_TASK = "epidash.job"


def _supervise(job: str, language: str, version: str) -> None:
    packed = store("jobs-ordered").read(job)
    store("jobs-ordered").delete(job)
    if packed is None:
        return  # No worker took it in time, and the page has said so.
    if version == program_version():
        supervise(Order(*json.loads(packed)))
        return
    # The page would look for the results in vain.
    with using_language(language):
        message = _(
            "The server’s machines differ in their version of epidash or in their limits. "
            "Your inputs are kept. Tell the server’s administrator."
        )
    status.post_outcome(job, status.failure(message))


@cache
def _celery(url: str, **transport: Any) -> Celery:
    app = Celery("epidash", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue="epidash",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options=transport,
    )
    app.task(name=_TASK, shared=False)(_supervise)
    return app


def send(order: Order, url: str) -> None:
    """The queue only names the job. Its case data lies in a store, and expires by Redis's clock."""
    share_downloads()
    store("jobs-ordered").write(order.job, [json.dumps(order).encode()], status.HEARTBEAT_SECONDS)
    fields = [order.job, order.language, program_version()]
    try:
        _celery(url, max_retries=0, **timeouts()).send_task(_TASK, fields, argsrepr="(hidden)")
    except (OperationalError, RedisError) as error:
        raise OSError("Redis is full or out of reach") from error


def run_worker(url: str) -> None:
    keep_sweeping()
    start_helper()
    # A thread for each job that may be admitted, since a waiting job needs its heartbeat too.
    options = ["--pool=threads", f"--concurrency={status.most_admitted()}", "--loglevel=INFO"]
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    _celery(url, **timeouts()).worker_main(["worker", *options, *alone])
