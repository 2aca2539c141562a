"""The reports, in headless Chromium."""
import shutil

import h5py
import numpy as np
import pytest

from analysed import NAMES, ODD_METHOD, runs_fixture, with_tests  # noqa: F401
from browser import CHROMIUM, Browser
from conftest import run_eagl
from results_file import read_table, stored_matrix

SHOWN_EDGES = """[...document.querySelectorAll("[data-edge]")]
    .filter(edge => getComputedStyle(edge).display != "none").length"""
READOUT = "document.getElementById('readout').textContent"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


def report_of(directory, *flags):
    run_eagl("report", directory, *flags)
    return directory / "report.html"


def partial_correlations(runs):
    omega = stored_matrix(runs / "fit", "estimates", result=1)
    partial = np.triu(-omega / np.sqrt(np.outer(np.diag(omega), np.diag(omega))), 1)
    return partial[partial != 0]


@pytest.mark.parametrize("kind", ["simulation", "classification", "portfolio", "fit", "troubled"])
def test_a_report_opens_offline_without_errors_and_fits_a_phone(runs, browser, kind):
    page = report_of(runs / kind)
    browser.open(page, width=400)
    assert browser.evaluate("document.documentElement.scrollWidth") <= 400
    assert browser.evaluate("document.querySelectorAll('.panels > svg').length") >= 3
    assert browser.evaluate("[...document.querySelectorAll('h2')].pop().textContent") == (
        "Study and provenance")
    assert browser.problems == []
    assert browser.requests == [page.resolve().as_uri()]


def test_the_finding_and_any_trouble_come_first(runs, browser):
    browser.open(report_of(runs / "portfolio"))
    risks = read_table(runs / "portfolio", "results").groupby("method")["return"].std()
    headline = browser.evaluate("document.querySelector('h1').textContent")
    assert risks.idxmin() in headline and f"lowest risk, {risks.min():.3g}" in headline

    browser.open(report_of(runs / "troubled"))
    header = browser.evaluate("document.querySelector('header').innerText")
    assert "partial" in header and "1 estimate did not converge" in header and "NaN" in header


def test_the_slider_and_the_paper_s_rule_change_the_edges_shown(runs, browser):
    partial = partial_correlations(runs)
    browser.open(report_of(runs / "fit"))
    assert browser.evaluate(SHOWN_EDGES) == len(partial)

    browser.point("#threshold", along=0.6, click=True)
    threshold = float(browser.evaluate("document.getElementById('threshold').value"))
    assert 0 < browser.evaluate(SHOWN_EDGES) == sum(abs(partial) > threshold) < len(partial)

    browser.point("#preset-paper", click=True)
    assert browser.evaluate(SHOWN_EDGES) == sum(abs(partial) > 2 * partial.std(ddof=1))
    browser.point("#preset-all", click=True)
    assert browser.evaluate(SHOWN_EDGES) == len(partial)
    assert browser.problems == []


def test_search_and_hover_name_a_variable(runs, browser):
    browser.open(report_of(runs / "fit"))
    browser.point("[data-name='plain']")
    assert browser.evaluate(READOUT).startswith("plain")

    browser.point("#search", click=True)
    browser.call("Input.insertText", text="<B")
    assert browser.evaluate(READOUT).startswith("<b>")
    assert browser.evaluate("document.querySelector('.picked').dataset.name") == "<b>"


def test_figures_show_without_scripts(runs, browser):
    browser.open(report_of(runs / "fit"), scripts=False)
    assert browser.evaluate("document.querySelector('.controls').hidden")
    assert browser.evaluate(SHOWN_EDGES) == len(partial_correlations(runs))


def test_names_stay_text(runs, browser):
    browser.open(report_of(runs / "fit"))
    assert sorted(NAMES) == sorted(browser.evaluate(
        "[...document.querySelectorAll('[data-name]')].map(node => node.dataset.name)"))
    assert browser.evaluate("document.querySelectorAll('td b, th b, li b').length") == 0

    browser.open(report_of(runs / "simulation"))
    assert ODD_METHOD in browser.evaluate("document.querySelector('main table').textContent")
    assert browser.evaluate("document.querySelectorAll('i').length") == 0


def test_groups_colour_the_nodes(runs, browser, tmp_path):
    groups = tmp_path / "groups.csv"
    groups.write_text("variable;sector\n<b>;<u>one\na_b%;<u>one\nplain;two\n")
    run_eagl("report", runs / "fit", "--groups", groups, "--out", tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    fills = browser.evaluate("""Object.fromEntries([...document.querySelectorAll("[data-name]")]
        .map(node => [node.dataset.name, node.firstChild.getAttribute("fill")]))""")
    assert fills["<b>"] == fills["a_b%"] and len(set(fills.values())) == 3
    assert "<u>one" in browser.evaluate("document.querySelector('#network .legend').textContent")


def test_the_groups_of_a_fit_are_used_unless_others_are_given(runs, tmp_path):
    shutil.copy(runs / "fit" / "results.h5", tmp_path)
    with h5py.File(tmp_path / "results.h5", "r+") as file:
        file["variables"].pop("group", None)
        file["variables/group"] = np.array(["kept"] * 7 + [""], "S")
    assert "(kept)" in report_of(tmp_path).read_text()
    assert "(kept)" in run_eagl("export", tmp_path, "--figure", "network").stdout

    (tmp_path / "groups.csv").write_text('"","x"\n"plain","given"\n')
    page = report_of(tmp_path, "--groups", tmp_path / "groups.csv").read_text()
    assert "plain (given)" in page and "(kept)" not in page


def test_the_report_leads_with_the_significant_edges(runs, browser, tmp_path):
    edges = len(partial_correlations(runs))
    browser.open(report_of(with_tests(runs / "fit", tmp_path / "tested")))
    assert browser.evaluate("document.querySelector('h1').textContent") == (
        f"{edges} edges, of which 3 are significant at a 5% false discovery rate")
    assert "no edge for 1 pair that is significant" in browser.evaluate("document.body.innerText")
    assert browser.evaluate("""[...document.querySelectorAll("[data-edge]")]
        .map(edge => edge.hasAttribute("stroke-dasharray"))""") == (
        [True] * (edges - 3) + [False] * 3)
    assert "not significant" in browser.evaluate("document.querySelector('#network').textContent")
    assert browser.evaluate("document.querySelectorAll('.intervals circle').length") == edges + 1
    assert browser.evaluate("""[...document.querySelectorAll("#section-strongest-edges td.best")]
        .map(cell => cell.textContent)""") == ["0.010"] * 3


@pytest.mark.parametrize("test, finding", [("", "give no q"), (None, "were not tested")])
def test_without_q_no_edge_is_called_significant_or_not(runs, tmp_path, test, finding):
    page = report_of(with_tests(runs / "fit", tmp_path / "fit", test)).read_text()
    assert "edges among 8 variables</h1>" in page and finding in page
    assert "significant" not in page
    assert ("edge-intervals" in page) == (test is not None)


def test_groups_that_match_nothing_are_refused(runs, tmp_path):
    (tmp_path / "groups.csv").write_text("gene,pathway\nTP53,repair\n")
    done = run_eagl("report", runs / "fit", "--groups", tmp_path / "groups.csv", status=2)
    assert "not assign a group to any of the variables" in done.stderr


def test_an_empty_network_and_a_method_without_gamma_get_a_report(runs, tmp_path):
    for name, flags in (("empty", ["--gamma", 5]), ("naive", ["--method", "naive"])):
        run_eagl("fit", runs / "data.csv", "--out", tmp_path / name, *flags)
        assert "No edge joins the 8 variables" in (tmp_path / name / "report.html").read_text()
    assert "a smaller --gamma than 5" in (tmp_path / "empty" / "report.html").read_text()


def test_a_report_is_the_same_every_time(runs):
    for kind in ("fit", "simulation"):
        assert report_of(runs / kind).read_bytes() == report_of(runs / kind).read_bytes()


def test_a_method_that_diverges_is_reported_with_its_reason_and_never_wins(tmp_path):
    (tmp_path / "study.toml").write_text(
        'replications = 3\nn = 10\np = 20\nmodel = [{type = "band"}]\n'
        'method = [{type = "mcp", gamma = 0.001}, {type = "glasso", gamma = 0.3}]\n')
    run_eagl("run", tmp_path / "study.toml", "--out", tmp_path / "out", status=1)
    header = report_of(tmp_path / "out").read_text().split("</header>")[0]
    assert "3 fits failed" in header and "<h1>glasso" in header
    assert header.count("unbounded below") == 3 and "not shown to be beyond" in header
