"""export and the Python and R readers, against other programs' readers."""
import io
import json
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import scipy.io

from analysed import NAMES, csv_of, runs_fixture  # noqa: F401
from conftest import ROOT, run_eagl
from results_file import read_table, stored_matrix

ONE = {"model": "1", "n": 40, "method": "eagl", "selector": "cv", "replication": 2}
ONE_FLAGS = ["--models", "1", "--n", 40, "--methods", "eagl", "--selectors", "cv",
             "--replication", 2]


def has_hdf5r():
    return shutil.which("Rscript") and not subprocess.call(["Rscript", "-e", "library(hdf5r)"])


def kll_of_one(runs):
    return csv_of("export", runs / "simulation", *ONE_FLAGS).kll.item()


@pytest.mark.parametrize("what, table", [("results", "results"), ("paths", "tasks"),
                                         ("curves", "curves"), ("estimates", "estimates/index")])
def test_rows_round_trip(runs, what, table):
    pd.testing.assert_frame_equal(csv_of("export", runs / "simulation", "--what", what),
                                  read_table(runs / "simulation", table),
                                  check_exact=True, check_dtype=False, check_like=True)


def test_weights_give_the_stored_returns(runs):
    weights = csv_of("export", runs / "portfolio", "--what", "weights", "--methods", "eagl",
                     "--replication", 3)
    assert list(weights.variable) == [name.replace("=", "'=") for name in NAMES]
    results = read_table(runs / "portfolio", "results")
    earned = results.query("method == 'eagl' and replication == 3")
    assert weights.weight.to_numpy() @ pd.read_csv(runs / "data.csv").iloc[62] == pytest.approx(
        earned["return"].item())


def test_one_estimate_as_csv_and_matrix_market(runs, tmp_path):
    stored = stored_matrix(runs / "simulation", "estimates", **ONE)
    table = csv_of("export", runs / "simulation", "--what", "estimate", *ONE_FLAGS)
    np.testing.assert_array_equal(table.iloc[:, 1:], stored)
    run_eagl("export", runs / "simulation", *ONE_FLAGS, "--out", tmp_path / "one.mtx")
    np.testing.assert_array_equal(scipy.io.mmread(tmp_path / "one.mtx").toarray(), stored)

    truth = csv_of("export", runs / "simulation", "--what", "truth", "--models", "1")
    np.testing.assert_array_equal(truth.iloc[0, 1:4], [1, 0.45, 0])


def test_a_classifier_s_estimate_holds_the_screened_variables(runs, reader):
    table = csv_of("export", runs / "classification", "--what", "estimate", "--methods", "eagl",
                   "--replication", 1)
    omega = reader.read_estimate(runs / "classification", method="eagl", replication=1)
    assert omega.shape == (5, 5)
    assert [name.lstrip("'") for name in table.columns[1:]] == list(omega)
    np.testing.assert_array_equal(table.iloc[:, 1:], omega)


def test_graphml_opens_in_networkx(runs, tmp_path):
    networkx = pytest.importorskip("networkx")
    run_eagl("export", runs / "fit", "--out", tmp_path / "fit.graphml")
    graph = networkx.read_graphml(tmp_path / "fit.graphml")
    assert [name for _, name in graph.nodes(data="name")] == NAMES

    omega = stored_matrix(runs / "fit", "estimates", result=1)
    partial = np.eye(len(omega)) - omega / np.sqrt(np.outer(np.diag(omega), np.diag(omega)))
    assert graph.number_of_edges() == np.count_nonzero(np.triu(omega, 1)) > 0
    np.testing.assert_allclose(networkx.to_numpy_array(graph, weight="partial_correlation"),
                               partial, atol=1e-12)

    for *_, edge in graph.edges(data=True):
        edge["length"] = 1 / abs(edge["partial_correlation"])
    nodes = pd.DataFrame([node for _, node in graph.nodes(data=True)])
    between = networkx.betweenness_centrality(graph, weight="length", normalized=False)
    np.testing.assert_allclose(nodes.betweenness, 2 * np.array(list(between.values())))
    np.testing.assert_allclose(nodes.strength, abs(partial).sum(axis=0))
    np.testing.assert_allclose(nodes.expected_influence, partial.sum(axis=0))
    assert list(nodes.degree) == [degree for _, degree in graph.degree]
    assert nodes.block.max() > 1 and list(nodes.block > 0) == list(nodes.degree > 0)


@pytest.mark.parametrize("kind, expected", [
    ("simulation", {"error-against-n", "selection-cv", "selection-bic", "true-graphs", "published",
                    "eigenvalues-model-1-n-40", "distributions-model-1-n-40-cv",
                    "sweep-gamma-model-1-n-40-cv"}),
    ("classification", {"distributions-labelled-cv"}),
    ("portfolio", {"cumulative-returns", "risk-reward"}),
    ("fit", {"network", "centrality", "heat-map", "selection-cv"})])
def test_figures_are_standalone_svg(runs, kind, expected):
    listed = run_eagl("export", runs / kind, "--what", "figures").stdout.splitlines()
    assert expected <= {line.split()[0] for line in listed}
    for name in expected:
        done = run_eagl("export", runs / kind, "--figure", name)
        text, caption = done.stdout, done.stderr.strip().split(". ", 1)[1]
        assert caption[:20] not in text
        assert ElementTree.fromstring(text).tag == "{http://www.w3.org/2000/svg}svg"
        assert not re.search("nan|inf(?!luence)", text)


def test_exports_of_a_troubled_run_say_so(runs):
    assert "partial" in csv_of("export", runs / "troubled")
    assert "partial" in run_eagl("export", runs / "troubled", "--figure", "true-graphs").stdout
    for form in ("csv", "mtx", "graphml"):
        done = run_eagl("export", runs / "troubled", "--what", "estimate", "--format", form,
                        *ONE_FLAGS[:-1], 3)
        assert "This estimate did not converge" in done.stderr


@pytest.mark.parametrize("flags, message", [
    (["--what", "estimate", "--models", "1", "--n", 40, "--replication", 1], "--methods (glasso,"),
    (["--what", "estimate", "--replication", 99], "--what estimates"),
    (["--replication", 99], "no row"),
    (["--what", "weights"], "/weights"),
    (["--what", "paths", "--format", "mtx"], "CSV"),
    (["--format", "pdf"], "add --figure"),
    (["--figure", "true-graphs", "--threshold", 0.1], "for --figure network"),
    (["--figure", "true-graphs", "--width", 3], "millimetres"),
    (["--figure", "true-graph"], 'did you mean "true-graphs"')])
def test_a_bad_request_is_explained_and_writes_nothing(runs, tmp_path, flags, message):
    done = run_eagl("export", runs / "simulation", *flags, "--out", tmp_path / "file", status=2)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_the_results_are_never_overwritten(runs):
    for command in ("export", "report"):
        run_eagl(command, runs / "fit", "--out", runs / "fit" / "results.h5", status=2)


def test_a_fixed_truth_is_found_by_any_replication_beside_a_new_one_each_time(tmp_path, reader):
    run_eagl("run", "quick", "--out", tmp_path, "--set", "replications=2", "--set", "truth=each",
             "--set", 'model=[{type="hubs"}, {type="erdos-renyi"}]')
    for model, same in [("hubs", True), ("erdos-renyi", False)]:
        first, second = (reader.read_truth(tmp_path, model=model, replication=k) for k in (1, 2))
        assert first.equals(second) == same


def test_python_recomputes_a_loss_and_the_table(runs, reader):
    ratio = (reader.read_estimate(runs / "simulation", **ONE).to_numpy()
             @ np.linalg.inv(reader.read_truth(runs / "simulation", model="1", n=40)))
    assert np.trace(ratio) - np.linalg.slogdet(ratio)[1] - 12 == pytest.approx(kll_of_one(runs))
    assert reader.read_truth(runs / "simulation", model="1", n=40, replication=2).shape == (12, 12)

    means = reader.read_results(runs / "classification").groupby("method").error.mean()
    table = csv_of("table", runs / "classification", "--format", "csv", "--metrics", "error")
    assert dict(zip(table.method, table["mean"])) == pytest.approx(means.to_dict())

    assert list(reader.read_estimate(runs / "fit")) == NAMES
    with pytest.warns(UserWarning, match="partial"):
        reader.read_results(runs / "troubled")
    with pytest.raises(ValueError, match="one must"):
        reader.read_estimate(runs / "simulation", model="1")
    with pytest.raises(ValueError, match="not an HDF5 file"):
        reader.read_results(runs / "data.csv")


def test_r_recomputes_a_loss_and_the_table(runs):
    script = f"""
        source({json.dumps(str(ROOT / "analysis/eagl_results.R"))})
        omega <- read_estimate("simulation", model = "1", n = 40, p = 12, method = "eagl",
                               selector = "cv", replication = 2)
        ratio <- omega %*% solve(read_truth("simulation", model = "1", n = 40, replication = 2))
        cat(format(sum(diag(ratio)) - log(det(ratio)) - 12, digits = 15), "\\n")
        cat(colnames(read_estimate("fit")), "\\n")
        rows <- subset(read_results("troubled"), status == "converged")
        both <- function(x) c(mean = mean(x), mcse = sd(x) / sqrt(length(x)))
        cells <- aggregate(kll ~ model + n + selector + method, rows, both)
        write.csv(do.call(data.frame, cells), row.names = FALSE)
    """
    if not has_hdf5r():
        pytest.skip("R with hdf5r is not installed")
    done = subprocess.run(["env", "LC_ALL=C.UTF-8", "Rscript", "-"], input=script, cwd=runs,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "partial" in done.stderr

    kll, names, cells = done.stdout.split("\n", 2)
    assert float(kll) == pytest.approx(kll_of_one(runs))
    assert names.split() == NAMES
    table = csv_of("table", runs / "troubled", "--format", "csv", "--metrics", "kll")
    both = table.merge(pd.read_csv(io.StringIO(cells), dtype={"model": str}))
    assert len(both) == len(table)
    np.testing.assert_allclose(both[["mean", "mcse"]], both[["kll.mean", "kll.mcse"]], atol=1e-12)
