"""The Gantt page in a real browser: it zooms, tells each bar's times, and keeps names as text."""

import importlib.util
import shutil

import pytest

import gpu_gapseoa as gp
from gpu_gapseoa.plots.gantt_page import gantt_page

from helpers import need

pytestmark = pytest.mark.slow
HOSTILE = "</script><img src=x onerror=\"document.title='ran'\"> <!-- 車台 &amp;"
AXIS = 26


@pytest.fixture
def page():
    browsers = map(shutil.which, ("chromium-headless-shell", "chromium", "google-chrome"))
    need(path := next(filter(None, browsers), None), "Chromium is not installed")
    need(importlib.util.find_spec("playwright"), "the checks extra is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path)
        yield browser.new_context(offline=True).new_page()
        browser.close()


def view_of(page):
    return {k: float(v) for k, v in page.evaluate("({...chart.dataset})").items()}


def point_at(page, time, machine):
    view, box = view_of(page), page.locator("#chart").bounding_box()
    x = view["left"] + (time - view["from"]) / (view["to"] - view["from"]) * view["width"]
    page.mouse.move(box["x"] + x, box["y"] + AXIS + (machine + 0.5) * view["row"])


def test_500_jobs_on_20_machines(page, tmp_path):
    names = [f"{HOSTILE} {job}" for job in range(500)]
    shop = gp.read("ta111").changed(name=HOSTILE, job_names=names, machine_names=names[:20])
    schedule, problems, requests = gp.Schedule(shop, range(499, -1, -1)), [], []
    (tmp_path / "plan.html").write_text(gantt_page(schedule), "utf-8")
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.title().startswith(HOSTILE)
    assert page.locator("tbody td:nth-child(2)").all_text_contents() == names[::-1]

    job, machine = 250, 7
    start, end = schedule.start[job, machine], schedule.end[job, machine]
    for _ in range(18):
        point_at(page, (start + end) / 2, machine)
        with page.expect_event("console", lambda message: message.text == "turned"):
            page.evaluate("addEventListener('wheel', () => console.log('turned'), {once: true})")
            page.mouse.wheel(0, -100)
    view = view_of(page)
    assert view["from"] < start < end < view["to"] < view["from"] + schedule.makespan / 40
    point_at(page, (start + end) / 2, machine)
    lines = [f"{names[job]} (#250)", names[machine], f"{start} to {end}, takes {end - start}"]
    assert page.locator("#tip").text_content().split("\n") == lines

    page.fill("#find", names[3])
    assert (
        view_of(page)["from"] < schedule.start[3, 0] < schedule.completion[3] <= view_of(page)["to"]
    )
    page.click("#all")
    assert view_of(page)["from"] == 0 < schedule.makespan < view_of(page)["to"]
    assert (set(problems), len(requests), page.locator("img").count()) == ({"turned"}, 1, 0)


def test_dates_parallel_machines_and_downtime(page, tmp_path):
    calendar = gp.Calendar("2027-01-08 06:00", "h", "Mon-Fri 06:00-14:00")
    shop = gp.Instance(
        [[2, 6], [3, 9]], parallel=[1, 2], down={(1, 1): [(6, 7)]}, calendar=calendar
    )
    (tmp_path / "plan.html").write_text(gantt_page(gp.Schedule(shop, [0, 1])), "utf-8")
    page.goto((tmp_path / "plan.html").as_uri())
    for time, row, told in (
        (4, 1, "M2 #1\nFri 8 Jan 08:00 to Fri 8 Jan 14:00, takes 6 h"),
        (12, 2, "M2 #2\nFri 8 Jan 11:00 to Mon 11 Jan 13:00, takes 9 h"),
        (6.5, 2, "down from Fri 8 Jan 12:00 to Fri 8 Jan 13:00"),
        (8, 0, "closed from Fri 8 Jan 14:00 to Mon 11 Jan 06:00"),
    ):
        point_at(page, time, row)
        assert told in page.locator("#tip").text_content()
