"""Connects Dash's background callbacks to our jobs.

Dash's own managers fork the web worker, and neither limit jobs nor say that one has died.
"""

import contextlib
import re
import secrets
import threading
from collections.abc import Callable
from typing import Any

from dash import no_update, set_props
from dash._callback_context import context_value
from dash.background_callback.managers import BaseBackgroundCallbackManager

from epidash.i18n import _, current_language
from epidash.settings import settings
from epidash.web.failures import log_failure
from epidash.web.jobs import status
from epidash.web.jobs.process import Order
from epidash.web.jobs.supervisor import supervise
from epidash.web.store import store
from epidash.web.visitor import current_browser

_BUSY, _UNAVAILABLE = "busy", "unavailable"


class _JobManager(BaseBackgroundCallbackManager):
    """Dash carries two signed handles for us: its `key` is the job's name, its `job` one run."""

    def make_job_fn(self, fn: Callable[..., Any], progress: bool, key: Any = None) -> Any:
        return fn

    def build_cache_key(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> str:
        return fn.__name__

    def call_job_fn(self, key: str, job_fn: Callable[..., Any], args: Any, context: Any) -> str:
        triggers = [{"prop_id": t["prop_id"], "value": None} for t in context.triggered_inputs]
        order = Order(
            job=secrets.token_hex(16),
            name=key,
            module=job_fn.__module__,
            arguments=args,
            context={"triggered_inputs": triggers, "outputs_list": context.outputs_list},
            browser=current_browser(),
            language=current_language(),
        )
        try:
            if len(store("jobs-progress").entries()) >= status.most_admitted():
                return _BUSY
            store("jobs-wanted").write(_entry(order.job), [], status.WANTED_SECONDS)
            status.post_progress(_entry(order.job))
            _dispatch(order._replace(job=_entry(order.job)))
        except OSError as error:
            log_failure(error)
            return _UNAVAILABLE
        return order.job

    def get_result(self, key: str, job: str | None) -> Any:
        report = _report(job)
        share = report.get("share")
        set_props(status.part_id(key, "bar"), {"value": None if share is None else str(share)})
        set_props(status.part_id(key, "text"), {"children": report.get("text", _("Working…"))})
        set_props(status.part_id(key, "message"), {"children": report.get("message", "")})
        return self.UNDEFINED if "share" in report else report.get("outputs", no_update)

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return dict(context_value.get()["updated_props"])

    def job_running(self, job: str) -> bool:
        """Always says yes, so that `get_result` ends the polling, with a message if need be."""
        return True

    def terminate_job(self, job: str) -> None:
        """Dash calls this on a cancel, and also after it has fetched the result."""
        if _is_job(job):
            with contextlib.suppress(OSError):
                status.post_outcome(_entry(job), status.failure(""))
                store("jobs-wanted").delete(_entry(job))


def _is_job(job: str | None) -> bool:
    return job is not None and re.fullmatch("[0-9a-f]{32}", job) is not None


def _entry(job: str | None) -> str:
    return f"{current_browser()}-{job}"


def _report(job: str | None) -> dict[str, Any]:
    if job == _BUSY:
        return {"message": _("The server is busy with other calculations. Try again in a minute.")}
    if _is_job(job):
        with contextlib.suppress(OSError):
            store("jobs-wanted").renew(_entry(job), status.WANTED_SECONDS)
            return status.read_status(_entry(job))
    return {
        "message": _(
            "The server cannot store results at present. Your inputs are kept. "
            "Try again later, or tell its administrator."
        )
    }


def _dispatch(order: Order) -> None:
    url = settings().redis_address
    if url is None:
        threading.Thread(target=supervise, args=(order,), daemon=True).start()
    else:
        from epidash.web.jobs.celery import send  # An optional dependency.

        send(order, url)


JOB_MANAGER = _JobManager(cache_by=None)
