"""The manual as a site: it works offline in a browser, and a broken link stops its build."""
import os
import re
import subprocess
import time

import pytest

from browser import PATIENCE_SECONDS
from conftest import BUILD, ROOT, package_python
from several import browser_fixture  # noqa: F401

PHONE = 400  # pixels


def python(*arguments):
    return subprocess.run([package_python(), "-B", *arguments], capture_output=True, text=True,
                          env={**os.environ, "PYTHONPATH": str(BUILD / "python")})


@pytest.fixture(scope="module", name="site")
def site_fixture(tmp_path_factory):
    site = tmp_path_factory.mktemp("manual") / "site"
    done = python(ROOT / "docs/site/build.py", site)
    assert done.returncode == 0, done.stderr
    return site


def test_each_page_is_in_the_menu_fits_a_phone_and_needs_no_network(site, browser):
    browser.open(site / "index.html")
    menu = browser.evaluate(
        "[...document.querySelectorAll('.sidebar-tree a')].map(link => link.getAttribute('href'))")
    assert {f"{page.stem}.html" for page in ROOT.glob("docs/*.md")} - set(menu) == {"index.html"}
    for page in menu:
        browser.open(site / page, width=PHONE)
        assert browser.evaluate("document.documentElement.scrollWidth") <= PHONE, page
        assert browser.problems == [], page
        assert all(url.startswith(site.as_uri()) for url in browser.requests), page


@pytest.mark.parametrize("words, page", [
    ("microbiome", "compositions.html"), ("read_truth", "python-reference.html"),
    ("as_igraph", "r-reference.html"), ("fit_networks", "cpp-reference.html")])
def test_the_search_finds_guides_and_references_without_a_server(site, browser, words, page):
    browser.open(site / "search.html")
    browser.evaluate(f"Search.performSearch('{words}')")
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not browser.evaluate(f"document.querySelector('.search a[href^=\"{page}\"]') !== null"):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_references_have_what_the_packages_export(site):
    def text_of(page):
        return re.sub("<[^>]*>", "", (site / page).read_text())

    names = python("-c", "import eagl; print(*eagl.__all__)").stdout.split()
    assert names and all(f"eagl.{name}" in text_of("python-reference.html") for name in names)
    exports = re.findall(r"^export\((.*)\)", (ROOT / "bindings/r/NAMESPACE").read_text(), re.M)
    names = ", ".join(exports).split(", ")
    assert exports and all(f"{name}(" in text_of("r-reference.html") for name in names)


def test_a_broken_link_fails_the_build(tmp_path):
    (tmp_path / "index.md").write_text("# One\n\n[a](none.md), [b](index.md#none), [c](#one)\n")
    done = python("-c", "import sys, pathlib; sys.path.insert(0, sys.argv[1]); import build; "
                  "sys.exit(build.run_sphinx(*map(pathlib.Path, sys.argv[2:])))",
                  ROOT / "docs/site", tmp_path, tmp_path / "site")
    assert done.returncode == 1 and done.stderr.count("not found") == 2, done.stderr


def test_the_description_of_the_python_package_has_no_relative_link():
    page = re.search(r'^readme = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.MULTILINE)[1]
    assert re.findall(r"\]\((?!https://).*?\)", (ROOT / page).read_text()) == []
