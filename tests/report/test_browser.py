"""The site in headless Chromium, opened from disk."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from support.report_records import HOSTILE_NAMES
from yarkocpp.report.catalogue_data import catalogue_script

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(
            "Chromium is not installed"
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, site):
    """The front page. Any error, dialog or request beyond the disk fails the test."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith("file:") or faults.append(sent.url))
    page.goto((site / "index.html").as_uri())
    yield page
    page.close()
    assert faults == []


def names(page):
    return page.locator("#rows td:first-child").all_text_contents()


def test_sort_page_search_open_and_come_back(page):
    assert names(page)[0] == "(101955)"
    page.get_by_role("button", name="S/N").click()
    assert names(page)[0] == "(1685)"  # the lowest S/N, since missing values go last
    page.get_by_role("button", name="Object").click()
    assert names(page)[8:11] == ["(9)", "(10)", "(11)"]
    page.get_by_role("button", name="Next").click()
    assert names(page)[0] == "(26)"

    page.get_by_label("Search").fill("2009bd")
    assert names(page) == ["2009 BD"]
    page.get_by_role("link", name="2009 BD").click()
    assert page.locator("h1").inner_text() == "2009 BD Too large"
    assert page.locator(".chart").count() == 7
    page.go_back()
    assert names(page) == ["2009 BD"]


def test_filter_by_verdict_from_the_menu_and_from_the_funnel(page):
    page.locator("#verdict").select_option("failed")
    assert names(page) == ["2025 AA"]
    page.get_by_role("link", name="−1 too large").click()
    page.wait_for_url("**verdict=too_large*")
    assert names(page) == ["2009 BD"]


def test_filter_and_sort_by_the_second_opinion(page, opinions_site):
    assert not page.get_by_label("Second opinion").is_visible()  # these results have none
    page.goto((opinions_site / "index.html").as_uri())
    assert page.locator("#rows tr:first-child td").count() == page.locator(".catalogue th").count()
    for choice, expected in (("secure", "14"), ("absent", "367"), ("disagrees", "234")):
        page.locator("#confidence").select_option(choice)
        assert names(page) == [f"({name})" for name in expected]
    page.locator("#verdict").select_option("accepted")
    page.reload()
    marks = page.locator("#rows .disagrees").all_text_contents()
    assert marks == ["but fragile", "but absent"]

    page.get_by_role("link", name="1 rejected but secure").click()
    page.wait_for_url("**confidence=rejected_but_secure*")
    page.locator("#rows").get_by_role("link", name="(4)").click()
    assert page.locator("h1").inner_text() == "(4) Not significant Rejected but secure"
    page.goto((opinions_site / "index.html").as_uri())
    page.get_by_role("button", name="Second opinion").click()
    assert names(page) == [f"({name})" for name in "36725148"]

    page.set_viewport_size({"width": 1200, "height": 700})
    assert page.locator("#catalogue .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    page.set_viewport_size({"width": 340, "height": 700})
    for name in ("index", "objects/4", "objects/7"):
        page.goto((opinions_site / f"{name}.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 340, name


def test_hostile_names_stay_text(page):
    assert set(HOSTILE_NAMES) <= set(names(page))
    for name in HOSTILE_NAMES[:2]:
        page.get_by_role("link", name=name, exact=True).click()
        assert page.locator("h1").inner_text() == f"{name} Accepted"
        page.go_back()


def test_no_page_is_wider_than_a_phone(page, site):
    page.set_viewport_size({"width": 340, "height": 700})
    for name in ("index", "analysis", "jpl", "objects/101955"):
        page.goto((site / f"{name}.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 340, name


def test_forty_thousand_objects_put_only_a_page_of_rows_in_the_document(page, site, tmp_path):
    for name in ("index.html", "catalogue.js"):
        shutil.copy(site / name, tmp_path)
    rows = [{"name": str(n), "verdict": "accepted", "snr": n} for n in range(1, 40_000)]
    rows.append({"name": "a, 100%2C", "verdict": "failed", "arc_years": 2.5})
    rows[432]["warnings"] = ["times are cut to the minute"]
    (tmp_path / "catalogue-data.js").write_text(catalogue_script(rows, ()))
    page.goto((tmp_path / "index.html").as_uri())
    assert page.locator("#shown").inner_text() == "1–25 of 40,000"
    assert len(names(page)) == 25
    page.get_by_label("Search").fill("433")
    assert names(page)[:2] == ["(433) ⚠", "(39433)"]
    assert page.get_by_title("It has warnings").get_attribute("href") == "objects/433.json"
    for query in ("q=A,100%252c", "verdict=failed", "sort=arc_years", "page=1600"):
        page.goto(f"{(tmp_path / 'index.html').as_uri()}?{query}")
        assert "a, 100%2C" in names(page), query
