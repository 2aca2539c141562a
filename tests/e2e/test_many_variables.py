"""Fits and studies with more variables than a p × p matrix would allow."""
import re
import resource

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.signal
import scipy.sparse.linalg

from browser import CHROMIUM, Browser
from cluster import assert_same_bits, bits, mpirun, private_network
from conftest import caps_memory, run_eagl
from fits import Fit
from r_package import run_r
from results_file import read_table

P = 45_000  # S would take 16 GB
GAMMA = 0.4
GLASSO = "--method glasso --scale correlation"


def chain(n, p):
    """Standardised rows in which neighbouring columns have the correlation 0.5."""
    rows = scipy.signal.lfilter([1], [1, -0.5], np.random.default_rng(1).normal(size=(n, p)))
    return (rows - rows.mean(axis=0)) / rows.std(axis=0)


def saved(folder, rows):
    np.save(folder / "rows.npy", rows)
    return folder / "rows.npy"


def capped(megabytes):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20,) * 2)}


@pytest.fixture(scope="module")
def rows():
    return chain(100, P)


@pytest.fixture(scope="module")
def data(tmp_path_factory, rows):
    return saved(tmp_path_factory.mktemp("many"), rows)


@pytest.fixture(scope="module")
def fit(data):
    return Fit(data.parent, data, f"{GLASSO} --gamma {GAMMA}")


def test_random_columns_meet_the_conditions_by_conjugate_gradients(fit, rows):
    precision = scipy.io.mmread(fit.out / "precision.mtx").tocsc()
    result = fit.table("results")
    assert result.status[0] == "converged" and result.edges[0] == len(fit.csv("edges")) > P
    for j in np.random.default_rng(2).choice(P, 20):
        column, failed = scipy.sparse.linalg.cg(precision, np.eye(1, P, j)[0], atol=1e-12)
        gradient = rows.T @ rows[:, j] / len(rows) - column
        signs = np.sign(precision[:, j].toarray()[:, 0])
        excess = np.where(signs != 0, abs(gradient + GAMMA * signs), abs(gradient) - GAMMA)
        assert not failed and excess.max() / (1 + GAMMA) <= result.kkt[0] + 2e-5


def test_python_and_r_get_the_same_sparse_estimate(fit, rows, reader, tmp_path):
    precision = scipy.io.mmread(fit.out / "precision.mtx").tocsc()
    assert (reader.read_estimate(fit.out) != precision).nnz == 0
    assert "mtx" in run_eagl("export", fit.out, "--what", "estimate", status=2).stderr
    rows.T.tofile(tmp_path / "rows")
    run_r(f"""x <- matrix(readBin("rows", "double", {rows.size}), {len(rows)})
              fit <- eagl::fit(x, "glasso", gamma = {GAMMA}, scale = "correlation")
              stored <- eagl::read_estimate("{fit.out}")
              stopifnot(is(fit$precision, "sparseMatrix"), nrow(fit$nodes) == {P},
                        max(abs(fit$precision - stored)) == 0, length(stored@x) > {2 * P})
              print(fit)""", tmp_path)


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_the_report_is_small_and_opens(fit, tmp_path):
    assert (fit.out / "report.html").stat().st_size < 2e6
    browser = Browser(tmp_path)
    try:
        browser.open(fit.out / "report.html")
        assert browser.evaluate("document.querySelectorAll('[data-edge]').length") > 50
        assert not browser.problems
    finally:
        browser.close()


def test_ranks_share_the_screening_and_change_no_bit(fit, data, tmp_path):
    with private_network() as network:
        done = run_eagl("fit", data, *GLASSO.split(), "--gamma", GAMMA, "--threads", 1,
                        "--out", tmp_path, launcher=mpirun(network, 2))
    assert "shared among 2 ranks" in done.stderr
    assert_same_bits(tmp_path, bits(fit.out))


def test_a_copy_among_many_variables_is_cautioned(tmp_path):
    rows = chain(60, 21_000)
    rows[:, 20_000] = -rows[:, 7] + 0.01 * np.random.default_rng(3).normal(size=60)
    caution = Fit(tmp_path, saved(tmp_path, rows), f"{GLASSO} --gamma 0.9").cautions["collinear"]
    assert "V8" in caution and "V20001" in caution


@caps_memory
@pytest.mark.parametrize("options, cause", [
    ("--method gridge", "dense matrices"), ("--method ledoit-wolf", "dense matrices"),
    ("--correlation spearman", "Pearson"), ("--fdr 0.05", "a test of each pair")])
def test_what_is_dense_by_nature_is_refused_with_its_need(data, tmp_path, options, cause):
    log = run_eagl("fit", data, *options.split(), "--out", tmp_path, status=2,
                   **capped(8000)).stderr
    assert cause in log and re.search(r"\d GB of memory", log)


@caps_memory
def test_a_path_that_turns_too_dense_keeps_its_gammas(tmp_path):
    fit = ["fit", saved(tmp_path, chain(100, 15_000)), *GLASSO.split(), "--threads", 2]
    done = run_eagl(*fit, "--grid", "0.7,0.5,0.1", "--out", tmp_path / "path", **capped(1000))
    assert re.search(r"early, at gamma = 0.5, .* gamma = 0.1 needs [\d.]+ GB", done.stderr)
    result = read_table(tmp_path / "path", "results")
    assert (result.gamma[0], result.status[0]) == (0.5, "converged")

    done = run_eagl(*fit, "--gamma", 0.1, "--out", tmp_path / "fixed", status=2, **capped(1000))
    assert re.search(r"gamma = 0.1 needs [\d.]+ GB", done.stderr)


def test_the_metrics_of_a_large_study_match_a_sparse_factorisation(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('n = 200\np = 4000\nreplications = 1\nmodel = [{type = "band"}]\n'
                     'method = [{type = "glasso", gamma = 0.6, solver = "sparse"}]\n')
    run_eagl("run", study, "--out", tmp_path)
    matrices = {}
    for what in ("estimate", "truth"):
        run_eagl("export", tmp_path, "--what", what, "--format", "mtx", "--out", tmp_path / "m.mtx")
        matrices[what] = scipy.io.mmread(tmp_path / "m.mtx").tocsc()

    def divergence(a, b):
        factors = [scipy.sparse.linalg.splu(matrix) for matrix in (a, b)]
        log_dets = [np.log(abs(factor.U.diagonal())).sum() for factor in factors]
        return np.trace(factors[0].solve(b.toarray())) + log_dets[0] - log_dets[1] - 4000

    result = read_table(tmp_path, "results")
    assert result.edges[0] > 2000
    assert result.kll[0] == pytest.approx(divergence(*list(matrices.values())[::-1]), abs=0.02)
    assert result.rkll[0] == pytest.approx(divergence(*matrices.values()), abs=0.02)


PAIRS = pd.DataFrame({"from": ["x1", "x4", "x2"], "to": ["x2", "x1", "x1"],
                      "weight": [np.inf, 0, np.inf]})


def weighted_fit(folder, weights, status=0, **saving):
    weights.to_csv(folder / "weights.csv", index=False, **saving)
    rows = pd.DataFrame(chain(50, 4), columns=["x1", "x2", "x3", "x4"])
    return Fit(folder, rows, f"--weights {folder / 'weights.csv'}", status)


@pytest.mark.parametrize("count", [1, 3])
def test_a_list_of_weights_gives_what_their_matrix_gives(tmp_path, count):
    names = ["x1", "x2", "x3", "x4"]
    matrix = pd.DataFrame(1.0, index=names, columns=names)
    for start, end, weight in PAIRS[:count].itertuples(index=False):
        matrix.loc[start, end] = matrix.loc[end, start] = weight
    expected = weighted_fit(tmp_path, matrix).precision
    assert expected.x1.x2 == 0
    for saving in ({}, {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"}):
        assert weighted_fit(tmp_path, PAIRS[:count], **saving).precision.equals(expected)


@pytest.mark.parametrize("change, cause", [
    ({"weight": [1, -1, 1]}, "'-1' in line 3"), ({"weight": [1, 1, 2]}, "two different weights"),
    ({"to": ["X2", "X1", "X1"]}, "X2")])
def test_a_faulty_list_of_weights_is_refused(tmp_path, change, cause):
    assert cause in weighted_fit(tmp_path, PAIRS.assign(**change), status=2).log.replace('"', "'")
