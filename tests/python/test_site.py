"""The manual's site and a verification report, opened from their files in a real browser."""

import os
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

LAPTOP, PHONE = 1366, 375


@pytest.fixture(scope="module")
def site(build):
    subprocess.run(["cmake", "--build", build, "--target", "kickbeam_site"], check=True)
    return build / "site"


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update",
                 "disable-dev-shm-usage", *["no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def faults_of(browser, page, width):
    """Errors of scripts, files that are missing or come from elsewhere, and a page too wide."""
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            dict(width=width, height=800, deviceScaleFactor=1, mobile=False))
    browser.get(page.absolute().as_uri())
    return browser.execute_script("""
        document.querySelectorAll('details').forEach(fold => fold.open = true);
        const page = document.documentElement;
        return [
            ...[...document.images].filter(image => !image.naturalWidth).map(image => image.src),
            ...[...document.querySelectorAll('[src], link[rel=stylesheet]')]
                .map(part => part.src || part.href).filter(place => /^https?:/.test(place)),
            ...(page.scrollWidth > page.clientWidth ? [`${page.scrollWidth} pixels wide`] : [])];
    """) + [entry["message"] for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


class Links(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.targets, self.names = [], set()
        self.feed(page.read_text())

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        self.names |= {given.get("id"), given.get("name")}
        self.targets += [urlsplit(given[key]) for key in ("href", "src") if given.get(key)]


def broken_links(pages):
    links = {page.resolve(): Links(page) for page in pages}
    for page in pages:
        for link in links[page.resolve()].targets:
            target = (page.parent / unquote(link.path)).resolve() if link.path else page.resolve()
            if not link.scheme and (not target.exists() or (
                    link.fragment and unquote(link.fragment) not in links[target].names)):
                yield f"{page.name}: {link.geturl()}"


def manual_in(site):
    return [*site.glob("*.html"), *site.glob("docs/**/*.html")]


def test_no_link_of_the_site_is_broken(root, site):
    pages = manual_in(site)
    assert {page.stem for page in root.glob("docs/**/*.md")} < {page.stem for page in pages}
    assert not list(broken_links([*pages, *site.glob("reference/*.html")]))
    assert "../reference/index.html" in (site / "docs/library.html").read_text()


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_every_page_of_the_site_shows_whole(browser, site, width):
    pages = [*manual_in(site), site / "reference/index.html", site / "reference/annotated.html"]
    assert not {page.name: faults for page in pages if (faults := faults_of(browser, page, width))}


@pytest.mark.parametrize("words, page", [
    ("Poincaré section", "bifurcations"), ("frequency response function", "response"),
    ("Jenkins element", "contact"), ("Rayleigh damping", "model"), ("Craig", "your-model"),
    ("residual vectors", "your-model"),
    ("ReducedModel", "python-reference"), ("register_kind", "library")])
def test_the_search_finds_the_fields_words(browser, site, words, page):
    browser.get((site / "search.html").as_uri() + "?q=" + quote(words))
    WebDriverWait(browser, 30).until(lambda _: browser.find_elements(
        By.CSS_SELECTOR, f'#search-results a[href*="docs/{page}.html"]'))
    assert not [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"]


@pytest.mark.parametrize("case", ["board_shock.toml", "loose_tube.toml"])
def test_a_report_shows_whole(browser, root, program, case):
    assert program("verify", root / "examples" / case)["passed"]
    report = Path("results/report.html")
    assert not list(broken_links([report]))
    for width in (LAPTOP, PHONE):
        assert not faults_of(browser, report, width)


def test_each_kind_of_fault_is_noticed(browser):
    page = Path("faulty.html")
    page.write_text('<!DOCTYPE html><img src="lost.png"><a href="#nowhere">link</a>'
                    '<script>nonsense()</script><div style="width: 500px">wide</div>')
    faults = " ".join(faults_of(browser, page, PHONE))
    assert all(part in faults for part in ("lost.png", "nonsense", "pixels wide"))
    assert len(list(broken_links([page]))) == 2
