import sys
from pathlib import Path

import psutil
import pytest

from epidash.settings import settings
from epidash.web.jobs import status
from epidash.web.store import disk, store
from tests.deployment.harness import Gate, has_ended, wait_until


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path / "gate")


def test_a_job_has_the_visitors_language_and_files_and_a_low_priority(visit):
    visitor = visit()
    visitor.client.set_cookie("epidash-language", "uk")
    usual = psutil.Process().nice()
    priority = usual if sys.platform == "win32" else max(usual, 10)
    assert visitor.run("describe") == f"uk demo-start {priority}"
    token = visitor.upload(b"cases")[1]["token"]
    assert visitor.run(f"read {token}") == "cases"
    assert len(store("cache").entries()) == 1
    assert "no longer on the server" in visit().run(f"read {token}")


def test_a_job_that_refuses_crashes_or_dies_ends_with_a_message(visit):
    visitor = visit()
    assert visitor.run("refuse Too few points.") == "Too few points."
    assert visitor.run("crash Patient Meier").startswith("Something went wrong")
    assert "interrupted" in visitor.run("die")


def test_another_browser_can_neither_read_nor_cancel_a_job(visit, gate):
    owner, other = visit(), visit()
    job = owner.start(gate.order)
    owner.wait_for_text(job, "Half way")
    other.cancel(job)
    gate.open()
    wait_until(lambda: store("jobs-done").entries())
    assert "done" not in other.try_to_read(job)
    assert owner.outcome(job) == f"done: {gate.order}"


@pytest.mark.parametrize("reason", ["cancelled", "replaced", "page closed", "cache wiped"])
def test_the_process_of_a_job_that_is_no_longer_wanted_ends(visit, gate, reason):
    visitor = visit()
    job = visitor.start(gate.order)
    process_id = gate.process_id()
    if reason == "cancelled":
        visitor.cancel(job)
        assert visitor.outcome(job) == ""
    elif reason == "replaced":
        assert visitor.outcome(visitor.start("newer", replacing=job)) == "done: newer"
    elif reason == "page closed":
        store("jobs-wanted").renew(store("jobs-wanted").entries()[0].key, 0)
    else:
        disk._when_free(lambda: settings().cache_dir.rename(gate.path.with_name("wiped")))
        assert "interrupted" in visitor.outcome(job)
    wait_until(lambda: has_ended(process_id), seconds=30)


def test_a_job_is_stopped_at_the_time_limit(configure, visit, gate):
    configure(max_job_seconds=0.5)
    assert "limit of 0.5 seconds" in visit().run(gate.order)
    assert store("jobs-running").entries() == []


def test_a_job_and_its_child_are_stopped_at_the_memory_limit_and_others_go_on(
    configure, visit, gate, tmp_path
):
    bystander = visit()
    waiting = bystander.start(gate.order)
    idle = psutil.Process(gate.process_id()).memory_info().rss // 2**20
    if sys.platform == "linux":
        assert Path(f"/proc/{gate.process_id()}/oom_score_adj").read_text() == "1000\n"
    configure(max_job_memory_mb=idle + 500)
    message = visit().run(f"fill {tmp_path / 'greedy'}")
    assert f"limit of {idle + 500:,} MB of memory. Try a smaller file" in message
    wait_until(lambda: has_ended(int((tmp_path / "greedy.child").read_text())), seconds=30)
    gate.open()
    assert bystander.outcome(waiting) == f"done: {gate.order}"


def test_jobs_beyond_the_limit_wait_and_too_many_are_refused(configure, visit, gate, monkeypatch):
    configure(max_jobs=1)
    monkeypatch.setattr(status, "_WAITING_PER_PLACE", 1)
    first, second = visit(), visit()
    first.start(gate.order)
    gate.process_id()
    waiting = second.start("second")
    second.wait_for_text(waiting, "Waiting")
    assert "busy" in visit().run("third")
    gate.open()
    assert second.outcome(waiting) == "done: second"


def test_an_unwritable_cache_refuses_jobs_and_uploads_but_not_plain_callbacks(visit):
    visitor = visit()
    settings().cache_dir.touch()
    assert "cannot store results" in visitor.run("job")
    assert "no room" in visitor.upload(b"cases")[1]["message"]
    assert visitor.ask("slider") == (200, "done: slider")
