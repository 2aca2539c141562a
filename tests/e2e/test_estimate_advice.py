"""What a fit says about its estimate is true, and its advice helps when followed to the letter."""
import html
import re

import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from fits import Fit, chain_edges, chain_rows, named

RECIPE = "--select ebic --method glasso --no-penalize-diagonal"


def note(fit, code):
    notes = fit.table("result_notes")
    (text,) = notes.text[notes.code == code]
    return text


def advised(text, flag):
    """The flag as the text gives it, with its value."""
    return re.search(rf"{flag} [\w.]*\w", text)[0]


def report(fit):
    return html.unescape((fit.out / "report.html").read_text())


def scales(n, seed, synonyms=False):
    """Rows of five scales of five items, and their precision matrix. No edge joins two scales."""
    loadings = np.kron(np.eye(5), [0.4, 0.5, 0.6, 0.65, 0.75])
    covariance = loadings.T @ loadings
    np.fill_diagonal(covariance, 1)
    if synonyms:
        covariance[0, 1] = covariance[1, 0] = 0.75
    rows = np.random.default_rng(seed).normal(size=(n, 25)) @ np.linalg.cholesky(covariance).T
    return named(rows), np.linalg.inv(covariance)


def partial(precision):
    roots = np.sqrt(np.diag(precision))
    return -np.asarray(precision) / np.outer(roots, roots)


def distance(fit, truth):
    return np.linalg.norm(partial(fit.precision) - partial(truth))


def mistakes(fit, p):
    """The pairs on which the fit and the chain disagree."""
    return len(set(fit.edges) ^ chain_edges(p))


def test_each_way_out_of_an_empty_graph_gets_nearer_the_truth(tmp_path):
    data, truth = scales(150, 1)
    empty = Fit(tmp_path, data, "--select ebic")
    text = note(empty, "empty")
    assert not empty.edges and text[1:] in report(empty)
    assert "diagonal" in text and "--method glasso with --no-penalize-diagonal" in text
    for options in [RECIPE, advised(text, "--select"), advised(text, "--gamma")]:
        assert distance(Fit(tmp_path, data, options), truth) < 0.85 * distance(empty, truth)


def test_each_way_out_of_a_nearly_empty_graph_gets_nearer_the_truth(tmp_path):
    data, truth = scales(120, 1, synonyms=True)
    few = Fit(tmp_path, data, "--select ebic")
    text = note(few, "few-edges")
    assert few.edges and text[1:] in report(few)
    assert "--method glasso with --no-penalize-diagonal" in text
    for options in [RECIPE, advised(text, "--select")]:
        better = Fit(tmp_path, data, options)
        assert distance(better, truth) < 0.85 * distance(few, truth)
        assert "few edges" not in better.summary


@pytest.mark.parametrize("gap", [np.nan, -99.99])
def test_the_advice_on_gaps_and_on_outliers_can_be_followed_together(tmp_path, gap):
    data = chain_rows(400, 6, 1)
    data.loc[:59, "x3"] = gap
    data.loc[[100, 200], ["x1", "x5"]] = [[40, 50], [45, 35]]
    before = Fit(tmp_path, data)
    flags = dict.fromkeys(re.findall(r"--na=\S*\d|--missing em|--(?:transform|correlation) \w+",
                                     before.log))
    assert "--missing em" in flags and len(flags) == 2 + (gap == -99.99)
    after = Fit(tmp_path, data, " ".join(flags))
    found = after.csv("tests").query("q <= 0.05")
    assert set(zip(found["from"], found["to"])) == chain_edges(6)
    assert "caution" not in after.summary


def test_the_advice_on_an_empty_graph_names_only_what_applies(tmp_path):
    noise = named(np.random.default_rng(1).normal(size=(200, 6)))
    assert "diagonal" not in note(Fit(tmp_path, noise, RECIPE), "empty")
    assert not re.search("diagonal|--select", note(Fit(tmp_path, noise), "empty"))
    matrix = Fit(tmp_path, noise.corr(), "--input covariance --n 200")
    assert "diagonal" in note(matrix, "empty") and "--select" not in report(matrix).split("<h2")[0]


@pytest.mark.parametrize("options, words, followed", [
    ("--gamma 3", "leave the option out so that gamma is selected", ""),
    ("--grid 3,4", "smaller values in --grid", "--grid 0.3,0.6,3,4"),
    ("--method gridge --gamma 1", "--method eagl", "--method eagl --gamma 0.3")])
def test_an_empty_graph_that_the_options_caused_is_mended(tmp_path, options, words, followed):
    data = chain_rows(300, 4, 1)
    assert words in note(Fit(tmp_path, data, options), "empty")
    assert set(Fit(tmp_path, data, followed).edges) >= chain_edges(4)


def test_the_summary_and_the_report_count_significant_pairs_that_are_not_edges(tmp_path):
    data = chain_rows(500, 8, 1)
    empty = Fit(tmp_path, data, "--gamma 3")
    significant = (empty.csv("tests").q <= 0.05).sum()
    assert significant >= 7
    assert empty.summary.startswith(f"no edges, but {significant} pairs are significant at a 5%")
    assert f"variables, but {significant} pairs are significant</h1>" in report(empty)

    few = Fit(tmp_path, data, "--gamma 0.98")
    lacking = significant - len(few.edges)
    assert 0 < lacking < significant
    assert (f"{lacking} pairs without an edge are significant too, which makes {significant} in "
            "total") in few.summary
    assert few.table("tests/index").significant[0] == len(few.edges)


def test_a_graph_in_parts_has_a_note_and_the_harmonic_closeness_of_networkx(tmp_path):
    networkx = pytest.importorskip("networkx")
    data = chain_rows(300, 6, 1)
    joined = Fit(tmp_path, data, "--method glasso --gamma 0.25")
    assert "harmonic" not in joined.summary and (joined.csv("nodes").closeness > 0).all()

    data["alone"] = np.random.default_rng(2).normal(size=300)
    fit = Fit(tmp_path, data, "--method glasso --gamma 0.25")
    assert "has 2 components" in fit.summary and "Harmonic closeness" in report(fit)
    graph = networkx.empty_graph(data.columns)
    graph.add_weighted_edges_from((*pair, 1 / abs(value)) for pair, value in fit.edges.items())
    nodes = fit.csv("nodes", index_col="name")
    assert (nodes.closeness == 0).all()
    assert dict(nodes.harmonic_closeness) == pytest.approx(
        networkx.harmonic_centrality(graph, distance="weight"))


def test_a_table_of_nodes_with_the_columns_of_1_1_is_replaced(tmp_path):
    fit = Fit(tmp_path, chain_rows(100, 4, 1), "--gamma 0.3")
    fit.csv("nodes").loc[:, :"block"].to_csv(fit.out / "nodes.csv", index=False)
    run_eagl("fit", fit.out.with_suffix(".csv"), "--gamma", 0.3, "--out", fit.out)
    assert "harmonic_closeness" in fit.csv("nodes")


def test_the_tests_of_a_given_matrix_say_what_they_assume(tmp_path):
    data = chain_rows(200, 5, 1)
    fit = Fit(tmp_path, data.corr(), "--input covariance --n 200")
    text = note(fit, "assumes-pearson")
    assert "Pearson" in text and "--correlation polychoric" in text
    assert text[1:] in fit.summary.split("\n\n")[0] and text[1:] in report(fit)
    assert "Pearson" not in Fit(tmp_path, data).summary
    untested = Fit(tmp_path, data.corr(), "--input covariance --n 200 --no-tests")
    assert "Pearson" not in untested.summary


@pytest.mark.parametrize("options, words, followed", [
    ("--grid 0.9,0.7", "add smaller values to --grid", "--grid 0.9,0.7,0.3,0.1"),
    ("--grid 0.004,0.002", "add larger values to --grid", "--grid 0.004,0.002,0.03,0.1"),
    ("--grid-points 4", "more --grid-points", "--grid-points 40")])
def test_going_past_the_end_of_the_grid_gets_nearer_the_truth(tmp_path, options, words, followed):
    data = chain_rows(100, 12, 1)
    truth = np.eye(12) - 0.4 * (np.eye(12, k=1) + np.eye(12, k=-1))
    before, after = Fit(tmp_path, data, options), Fit(tmp_path, data, followed)
    assert words in note(before, "grid-end") and words in report(before)
    assert distance(after, truth) < 0.85 * distance(before, truth)


def test_a_ridge_on_few_variables_is_told_how_to_keep_the_true_edges(tmp_path):
    data = chain_rows(300, 4, 1)
    truth = np.eye(4) - 0.4 * (np.eye(4, k=1) + np.eye(4, k=-1))
    ridge = Fit(tmp_path, data, "--method gridge")
    assert "fewer than 20 variables" in ridge.log and "--no-sparsify" in ridge.log
    for options in [advised(ridge.log, "--method"), "--method gridge --no-sparsify"]:
        followed = Fit(tmp_path, data, options)
        assert set(followed.edges) >= chain_edges(4)
        assert distance(followed, truth) < 0.5 * distance(ridge, truth)


def test_an_indefinite_estimate_is_definite_without_sparsifying(tmp_path):
    data = chain_rows(50, 25, 2, strength=0.5)
    options = "--method gridge --gamma 1e-6"
    fit = Fit(tmp_path, data, options)
    assert "--no-sparsify" in note(fit, "indefinite") and np.linalg.eigvalsh(fit.precision)[0] < 0
    assert np.linalg.eigvalsh(Fit(tmp_path, data, options + " --no-sparsify").precision)[0] > 0


def test_a_criterion_without_a_minimum_is_told_of_a_way_that_has_one(tmp_path):
    data = chain_rows(25, 40, 1, strength=0.48)
    options = "--select bic --grid 0.01,0.003,0.001"
    fit = Fit(tmp_path, data, options)
    assert "larger values in --grid, or --select cv" in note(fit, "unbounded")
    for followed in [options + ",0.1,0.3,0.5,0.7,1,1.5", "--select cv --grid 0.01,0.003,0.001"]:
        assert mistakes(Fit(tmp_path, data, followed), 40) < mistakes(fit, 40)
    matrix = Fit(tmp_path, data.corr(), options + " --input covariance --n 25")
    assert "--select cv" not in note(matrix, "unbounded")


def near_copies(n, p, noise):
    draws = np.random.default_rng(1).normal(size=(n, p + 1))
    return named(draws[:, :1] + noise * draws[:, 1:])


@pytest.mark.parametrize("data, options, words, followed", [
    (near_copies(100, 5, 0.003), "--gamma 1e-6 --tol 1e-12", "try a larger tol",
     "--gamma 1e-6 --tol 1e-8"),
    (1e-7 * near_copies(50, 25, 1), "--method t-gridge --gamma 1 --scale none", "standardise",
     "--method t-gridge --gamma 1"),
    (chain_rows(8, 12, 1), "--method mcp --gamma 0.01", "unbounded below .* try a larger gamma",
     "--method mcp --gamma 0.9")], ids=["tolerance", "units", "singular"])
def test_a_fit_that_fails_converges_once_its_advice_is_followed(tmp_path, data, options, words,
                                                                followed):
    assert re.search(words, Fit(tmp_path, data, options, status=1).log)
    assert "certificate  converged" in Fit(tmp_path, data, followed).summary


def test_the_sparse_solver_fits_a_few_near_copies_as_the_dense_one_does(tmp_path):
    data = near_copies(200, 5, 0.01)
    sparse, dense = (Fit(tmp_path, data, f"--select ebic --solver {name}")
                     for name in ["sparse", "dense"])
    assert sparse.gamma == dense.gamma
    pd.testing.assert_frame_equal(sparse.precision, dense.precision, rtol=1e-2)
