"""The upload box, a job's controls and the server notice, in a real browser."""

import pytest
from selenium.webdriver import Keys

from tests.deployment.harness import DEMO, Gate, has_ended, let_heartbeats_lapse, serve

DROP = """
const files = new DataTransfer();
files.items.add(new File(["dropped"], "<b>Fälle</b>.csv"));
arguments[0].dispatchEvent(new DragEvent("drop", {dataTransfer: files, bubbles: true}));
"""
ANSWERED = """
return performance.getEntriesByType("resource").filter((e) => e.name.includes("-update-")).length
"""


@pytest.fixture
def server(configure, tmp_path):
    with serve(DEMO, tmp_path, workers=1, max_upload_mb=1) as server:
        yield server


@pytest.fixture
def page(server, browse):
    page = browse(server.url)
    page.driver.get(server.url)
    page.wait_for_text("#demo-echo", "done: None")
    return page


def type_into(page, selector, text):
    page.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)


def start_job(page, order):
    type_into(page, "#demo-order", order)
    page.find("#demo-start").click()


def limit_upload_speed(page, bytes_per_second):
    page.driver.set_network_conditions(
        latency=0, download_throughput=-1, upload_throughput=bytes_per_second
    )


def test_files_are_sent_with_progress_and_can_be_cancelled_or_sent_twice(page, tmp_path):
    small, large = tmp_path / "a.csv", tmp_path / "large.csv"
    small.write_text("first")
    page.upload("demo", small)
    page.wait_for_text("#demo-files", "[a.csv: first]")
    page.upload("demo", small)
    page.wait_for_text("#demo-files", "[a.csv: first][a.csv: first]")

    large.write_bytes(bytes(2_000_000))
    page.upload("demo", large)
    page.wait_for_text("#demo-upload-message", "larger than the 1 MB")

    large.write_bytes(bytes(1_000_000))
    limit_upload_speed(page, 20_000)
    page.upload("demo", large)
    bar = page.find(".upload-progress progress")
    page.until(lambda: 0 < bar.get_property("value") < 1)
    assert page.find("#demo-upload-message").text == ""
    page.find(".upload-progress button").click()
    page.until(lambda: not bar.is_displayed())

    limit_upload_speed(page, -1)
    page.driver.execute_script(DROP, page.find(".upload-zone"))
    page.wait_for_text("#demo-files", "first][<b>Fälle</b>.csv: dropped]")
    assert page.driver.get_log("browser") == []


def test_work_can_be_cancelled_or_overtaken_and_outlasts_a_restart(page, server, tmp_path):
    slow = Gate(tmp_path / "slow")
    type_into(page, "#demo-quick", slow.order)
    slow.process_id()
    type_into(page, "#demo-quick", "newer")
    page.wait_for_text("#demo-echo", "done: newer")
    answered = page.driver.execute_script(ANSWERED)
    slow.open()
    page.until(lambda: page.driver.execute_script(ANSWERED) > answered)
    start_job(page, "first")
    page.wait_for_text("#demo-result", "done: first")
    assert page.text("#demo-echo") == "done: newer"

    cancelled = Gate(tmp_path / "cancelled")
    start_job(page, cancelled.order)
    page.wait_for_text("#demo-job-progress", "Half way")
    assert page.find("#demo-job-bar").get_property("value") == 0.5
    page.find("#demo-job-cancel").click()
    page.until(lambda: has_ended(cancelled.process_id()))
    page.until(lambda: not page.find("#demo-job-progress").is_displayed())
    assert page.driver.get_log("browser") == []

    lost = Gate(tmp_path / "lost")
    start_job(page, lost.order)
    lost.process_id()
    server.kill()
    type_into(page, "#demo-quick", "while away")
    page.wait_for_text("#server-notice", "cannot be reached")
    let_heartbeats_lapse()
    server.start()
    page.wait_for_text("#demo-echo", "done: while away")
    page.wait_for_text("#demo-job-message", "interrupted")
    assert not page.find("#server-notice").is_displayed()
    assert page.text("#demo-result") == "done: first"
    assert page.find("#demo-order").get_property("value") == lost.order

    type_into(page, "#demo-quick", "die")
    page.wait_for_text("#server-notice", "did not finish")
    type_into(page, "#demo-quick", "well again")
    page.wait_for_text("#demo-echo", "done: well again")
    assert not page.find("#server-notice").is_displayed()
