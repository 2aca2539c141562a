"""What a user's function is given and may return, and what is kept of its calls."""
import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from cluster import status
from conftest import run_eagl
from own_functions import LANGUAGES, needs_r
from results_file import read_table
from simulations import function, pairs, partial_correlations, sample, study_file

TOP = 'replications = 4\nn = 100\np = 6\n{}\n[[model]]\ntype = "band"\n{}\n'
PYTHON = """
import warnings
def pcor(x):
    omega = np.linalg.inv(x.T @ x / len(x))
    return np.eye(6) - omega / np.sqrt(np.outer(np.diag(omega), np.diag(omega)))
def edges(x, gamma=0.15): return 1.0 * (abs(pcor(x) + pcor(x).T) > 2 * gamma)
def graph(x, gamma=0.15): return {"graph": edges(x, gamma)}
def graph_with_diagonal(x): return {"graph": edges(x) + np.eye(6)}
def rounded(x): return (pcor(x) + np.triu(np.full((6, 6), 1e-12), 1)) * (1 - np.eye(6))
def rich(x):
    r = pcor(x)
    return dict(partial_correlations=r, p=1 - abs(r), lower=r - 0.1, upper=r + 0.1,
                precision=None, values={"rows": len(x)})
def seen(estimate, truth, result):
    return {"lacks": estimate is None, "count": result["graph"].sum() / 2,
            "twice": 2 * result["values"]["rows"]}
def raw(x, gamma):
    return dict(precision=np.eye(6), values=dict(gaps=np.isnan(x).sum(), total=np.nansum(x)))
def ridge(x, gamma): return np.linalg.inv(x.T @ x / len(x) + gamma * np.eye(6))
def infeasible(x, gamma): return None if gamma < 0.02 else ridge(x, gamma)
def only_folds(x, gamma): return None if len(x) == 100 and gamma < 0.4 else ridge(x, gamma)
def warns(x):
    warnings.warn("did not converge")
    return np.eye(6)
def misspelt(x): return {"precison": np.eye(6)}
def swapped(x): return {"lower": np.ones((6, 6)), "upper": np.zeros((6, 6))}
def small(x): return {"graph": np.eye(5)}
def broken(x, k): raise ValueError(f"{k * x[0, 0] + np.random.rand():.9f}")
def fragile(estimate, truth): return 1 / int(estimate[0, 0] != 1)
"""
R = """
pcor <- function(x) diag(6) - cov2cor(solve(crossprod(x)))
edges <- function(x, gamma = 0.15) 1 * (abs(pcor(x) + t(pcor(x))) > 2 * gamma)
graph <- function(x, gamma = 0.15) list(graph = edges(x, gamma) > 0)
graph_with_diagonal <- function(x) list(graph = edges(x) + diag(6))
rich <- function(x) {
  r <- pcor(x)
  list(partial_correlations = r, p = `diag<-`(1 - abs(r), NA), lower = r - 0.1, upper = r + 0.1,
       precision = NULL, values = c(rows = nrow(x)))
}
seen <- function(estimate, truth, result) {
  c(lacks = is.null(estimate), count = sum(result$graph) / 2, twice = 2 * result$values$rows)
}
raw <- function(x, gamma) {
  list(precision = diag(6), values = list(gaps = sum(is.na(x)), total = sum(x[!is.na(factor(x))])))
}
ridge <- function(x, gamma) solve(crossprod(x) / nrow(x) + gamma * diag(6))
infeasible <- function(x, gamma) if (gamma >= 0.02) ridge(x, gamma)
only_folds <- function(x, gamma) if (nrow(x) < 100 || gamma >= 0.4) ridge(x, gamma)
warns <- function(x) {
  warning("did not converge")
  diag(6)
}
misspelt <- function(x) list(precison = diag(6))
swapped <- function(x) list(lower = matrix(1, 6, 6), upper = matrix(0, 6, 6))
small <- function(x) list(graph = diag(5))
broken <- function(x, k) stop(sprintf("%.9f", k * x[1, 1] + runif(1)))
closes <- function(x) {
  closeAllConnections()
  diag(6)
}
"""


def run(folder, *tables, top="", model="", status=0):
    study = study_file(folder, TOP.format(top, model) + "".join(tables), python=PYTHON, r=R)
    return study, run_eagl("run", study, "--out", folder / "out", status=status)


def results_of(folder):
    return read_table(folder / "out", "results").set_index(["method", "replication"])


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_graph_has_one_score_for_any_diagonal_and_a_bare_one_is_warned_of(tmp_path, language):
    methods = [function("method", name, language=language)
               for name in ("graph", "graph_with_diagonal")]
    bare = function("method", "edges", language=language)
    study, done = run(tmp_path, *methods, bare)
    rows, omega = sample(study)
    chosen = abs(partial_correlations(np.linalg.inv(np.cov(rows.T)))) + np.eye(6) > 0.15

    results = results_of(tmp_path).xs(1, level="replication")
    umcc = (1 + metrics.matthews_corrcoef((omega != 0).ravel(), chosen.ravel())) / 2
    assert results.umcc["graph"] == results.umcc["graph_with_diagonal"] == pytest.approx(umcc)
    assert results.edges["graph"] == pairs(chosen).sum()
    assert np.isnan(results.loc["graph", ["kll", "frobenius"]].astype(float)).all()
    assert set(read_table(tmp_path / "out", "estimates/index").method) == {"edges"}
    assert '(method edges). The first was: the function\'s matrix holds only 0' in done.stdout


def test_partial_correlations_that_differ_by_rounding_are_averaged(tmp_path):
    _, done = run(tmp_path, function("method", "rounded"))
    assert 'return it as {"partial_correlations": ...}' in done.stdout


@pytest.mark.parametrize("language", LANGUAGES)
def test_p_values_intervals_and_named_numbers_reach_the_metrics(tmp_path, language):
    study, done = run(tmp_path, function("method", "rich", "level = 0.8", language),
                      function("metric", "seen", language=language),
                      top='metrics = ["coverage", "weight_correlation"]\nauc = true')
    rows, omega = sample(study, replication=3)
    ours = pairs(partial_correlations(np.linalg.inv(np.cov(rows.T))))
    true = pairs(partial_correlations(omega))
    expected = dict(
        edges=(abs(ours) >= 0.2).sum(), count=(abs(ours) >= 0.2).sum(), rows=100, twice=200,
        coverage=np.mean(abs(ours - true) <= 0.1), weight_correlation=np.corrcoef(ours, true)[0, 1],
        auroc=metrics.roc_auc_score(true != 0, abs(ours)), lacks=1)
    found = results_of(tmp_path).loc[("rich", 3), list(expected)]
    np.testing.assert_allclose(found.astype(float), [*expected.values()])
    exported = run_eagl("export", tmp_path / "out", "--what", "returned", "--replication", 3).stdout
    np.testing.assert_allclose(pd.read_csv(io.StringIO(exported)).sort_values(["i", "j"]).p_value,
                               1 - abs(ours))
    assert "twice" in done.stdout and "Warning" not in done.stdout


@pytest.mark.parametrize("language", LANGUAGES)
def test_raw_rows_are_those_that_were_drawn(tmp_path, language):
    study, _ = run(tmp_path, function("method", "raw", 'rows = "raw"\ngrid = [1, 2]', language),
                   model="categories = 5\nmissing_rate = 0.2", top='scale = "standardize"')
    rows, _ = sample(study, replication=2)
    found = results_of(tmp_path).loc[("raw", 2)]
    assert (found.gaps, found.total) == (np.isnan(rows).sum(), np.nansum(rows))


@needs_r
def test_qgraph_sees_the_items_and_their_gaps_in_a_study_and_in_a_written_sample(tmp_path):
    text = TOP.format("", "categories = 4\nmissing_rate = 0.1").replace("100", "3000")
    code = "cor_12 <- function(x) qgraph::cor_auto(x[, 1:2], verbose = FALSE)[1, 2]\n"
    study = study_file(tmp_path, text + function("method", "f", 'rows = "raw"', "r"),
                       r=code + "f <- function(x) list(values = c(r = cor_12(x)))")
    run_eagl("run", study, "--set", "replications=1", "--out", tmp_path / "out")
    sigma = np.linalg.inv(sample(study)[1])
    again = subprocess.check_output(["Rscript", "-e", code + 'cat(cor_12(read.csv("rows.csv")))'],
                                    cwd=tmp_path)
    found = results_of(tmp_path).r.item()
    assert found == pytest.approx(sigma[0, 1] / np.sqrt(sigma[0, 0] * sigma[1, 1]), abs=0.05)
    assert found == pytest.approx(float(again))


@pytest.mark.parametrize("name", ["edges", "graph"])
def test_a_path_of_graphs_has_no_likelihood_and_works_with_stars_as_advised(tmp_path, name):
    study, _ = run(tmp_path, function("method", name, "grid = [0.9, 0.3, 0.25, 0.05]"), status=1)
    assert 'select = "stars"' in status(tmp_path / "out")["failures"][0]["reason"]
    run_eagl("run", study, "--set", f"method.{name}.select=stars", "--set", "n=2000", "--out",
             tmp_path / "stars")
    results = read_table(tmp_path / "stars", "results")
    assert (results.recall == 1).all() and (results.precision == 1).all()


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_gamma_without_an_estimate_is_passed_over(tmp_path, language):
    grid = "grid = [0.8, 0.4, 0.1, 0.05{}]"
    _, done = run(tmp_path, function("method", "ridge", grid.format(""), language),
                  *(function("method", name, grid.format(", 0.01"), language)
                    for name in ("infeasible", "only_folds")), top='select = ["cv", "bic"]')
    results = results_of(tmp_path)
    assert list(results.kll["infeasible"]) == list(results.kll["ridge"])
    assert set(results.gamma["only_folds"]) == {0.4} and results.gamma["ridge"].min() < 0.4
    assert "gammas were skipped" in done.stdout


@pytest.mark.parametrize("language", LANGUAGES)
def test_warnings_are_counted_for_their_method_wherever_it_is_shown(tmp_path, language):
    _, done = run(tmp_path, '[[method]]\ntype = "glasso"\n',
                  function("method", "warns", language=language), top='select = ["cv", "bic"]')
    out = tmp_path / "out"
    assert [(one["method"], one["warned"]) for one in status(out)["methods"]] == [
        ("glasso", 0), ("warns", 4)]
    run_eagl("report", out)
    figure = ["export", out, "--figure", "distributions-model-band-cv"]
    for text in (done.stdout, (out / "report.html").read_text(), run_eagl(*figure).stderr):
        assert "for 4 estimates (method warns)" in text and "did not converge" in text
    assert (out / "logs/functions.log").read_text().count("did not converge") >= 4

    for words in (["table", out, "--methods", "glasso"], [*figure, "--methods", "glasso"],
                  ["export", out, "--figure", "selection-cv"]):
        shown = run_eagl(*words)
        assert "did not converge" not in shown.stdout + shown.stderr


def test_an_error_in_a_metric_costs_only_that_metric(tmp_path):
    _, done = run(tmp_path, '[[method]]\ntype = "naive"\n[[method]]\ntype = "glasso"\n',
                  function("metric", "fragile"))
    results = results_of(tmp_path)
    assert results.fragile["naive"].isna().all() and (results.fragile["glasso"] == 1).all()
    assert results.kll.notna().all()
    assert "4 estimates (method naive). The first was: the metric fragile is NaN" in done.stdout
    assert [one["warned"] for one in status(tmp_path / "out")["methods"]] == [4, 0]
    assert "Traceback" in (tmp_path / "out/logs/functions.log").read_text()


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("name, words", [("misspelt", 'unknown field "precison"'),
                                         ("swapped", '"lower" is above'),
                                         ("small", 'in "graph", not a 6 x 6 matrix')])
def test_an_unknown_field_or_shape_is_named_at_the_first_call(tmp_path, language, name, words):
    _, done = run(tmp_path, function("method", name, language=language), status=1)
    (first,) = [line for line in done.stderr.splitlines() if "first failure" in line]
    assert words in first


@needs_r
def test_an_r_function_may_close_all_connections(tmp_path):
    run(tmp_path, function("method", "closes", language="r"))
    assert results_of(tmp_path).kll.notna().sum() == 4


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_failing_call_is_repeated_by_the_line_that_is_printed(tmp_path, language):
    study, _ = run(tmp_path, function("method", "broken", "options = {k = 3}", language), status=1)
    failure = status(tmp_path / "out")["failures"][2]
    task = ["run", study, "--task", failure["task"], "--save-input", tmp_path / "it's input"]
    line = run_eagl(*task, status=1).stderr.partition("To repeat the call")[2].splitlines()[1]
    words = ["Rscript", "-e"] if language == "r" else [sys.executable, "-c"]
    repeated = subprocess.run([*words, line], capture_output=True, text=True)
    assert failure["reason"].splitlines()[0].split()[-1] in repeated.stderr
    assert "exists" in run_eagl(*task, status=2).stderr


@needs_r
def test_results_keep_the_source_and_the_versions_of_what_was_loaded(tmp_path):
    import h5py
    import scipy
    python = "import helper\ndef f(x):\n    import scipy.linalg\n    return helper.unit(6)\n"
    (tmp_path / "helper.py").write_text("from numpy import eye as unit\n")
    study = study_file(tmp_path, TOP.format("", "") + function("method", "f")
                       + function("method", "g", language="r"),
                       python=python, r="g <- function(x) glasso::glasso(var(x), 1)$wi")
    run_eagl("run", study, "--out", tmp_path / "out")
    first, second = read_table(tmp_path / "out", "functions").source
    assert python in first and "eye as unit" in first
    assert second == (tmp_path / "mine.R").read_text()

    with h5py.File(tmp_path / "out/results.h5") as file:
        packages = file.attrs["packages"]
    packages = (packages.decode() if isinstance(packages, bytes) else packages).splitlines()
    of_r = subprocess.check_output(["Rscript", "-e", 'cat(format(getRversion()), '
                                    'packageDescription("glasso")$Version)'], text=True).split()
    assert {f"Python {sys.version.split()[0]}", f"scipy {scipy.__version__} (Python)",
            f"R {of_r[0]}", f"glasso {of_r[1]} (R)"} <= set(packages)
