"""A program written against the Python package of eagl 1.1. It uses every public name and argument.

It runs in a folder that holds the store `study`, and must never be changed to suit a later version.
"""
import inspect
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import eagl
from eagl import (CautionWarning, Figure, Fit, FitWarning, Note, read_estimate, read_results,
                  read_truth)
from eagl.sklearn import EAGL, GraphicalLasso, GraphicalLassoCV, graphical_lasso

warnings.simplefilter("ignore", FitWarning)
warnings.filterwarnings("ignore", ".* is partial")
noise = np.random.default_rng(3).normal(size=(80, 5))
rows = noise[:, 1:] + 0.7 * noise[:, :-1]
frame = pd.DataFrame(rows, columns=list("abcd"))
covariance = np.cov(rows.T, bias=True)
inverse = np.linalg.inv(covariance)
exact = {"method": "glasso", "gamma": 0, "tol": 1e-10}

fit = eagl.fit(data=frame, n=None, input="data", names=None, groups={"a": "one", "b": "two"},
               sparse=False, threads=1, progress=False, bootstrap=3, stability=10, **exact)
assert isinstance(fit, Fit) and fit.names == list("abcd") and fit.n == 80
assert fit.gamma == 0 and np.isnan(fit.alpha) and fit.converged is True and fit.kkt <= 1e-10
assert_allclose(fit.precision.loc["a", "b"], inverse[0, 1])
assert_allclose(fit.partial_correlations.a.b,
                -inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1]))
for table, columns in [
        (fit.edges, "from to precision partial_correlation"),
        (fit.tests, "from to partial_correlation lower upper p q selected"),
        (fit.nodes, "name degree strength expected_influence closeness betweenness block"),
        (fit.bootstrap, "from to partial_correlation lower upper frequency"),
        (fit.stability, "statistic cs")]:
    assert len(table) > 0 and " ".join(table.columns).startswith(columns)
assert "80 rows, 4 variables" in str(fit) and fit.to_networkx().nodes["b"]["group"] == "two"

figure = fit.plot("first.svg", groups=list("xxyy"), threshold=0.05, edge_scale=0.8,
                  labels="numbers", layout={"a": (0, 0), "b": (0, 1), "c": (1, 1), "d": (1, 0)},
                  width=120)
assert isinstance(figure, Figure) and figure.svg == Path("first.svg").read_text()
fit.plot(file=None, layout=figure.layout).save(file="second.svg")
fit.report("first.html", groups=list("xxyy"))
fit.report(file=Path("second.html"))
assert "<svg" in Path("second.svg").read_text() and "<svg" in Path("second.html").read_text()

matrix = eagl.fit(covariance, n=80, input="covariance", names="wxyz", sparse=True, **exact)
assert_allclose(matrix.precision.toarray(), inverse)
assert matrix.names == list("wxyz") and matrix.bootstrap is None and matrix.stability is None

path = eagl.path(data=rows, n=None, input=None, names=None, sparse=None, threads=1, progress=False,
                 method="glasso", grid=[2, 0], tol=1e-10)
assert isinstance(path, eagl.Path) and len(path) == 2 and path.names[0] == "V1" and path.n == 80
assert list(path.gammas) == [2, 0] and list(path.edge_counts) == [0, 6] and path.converged.all()
assert path.kkt.max() <= 1e-10 and path.cautions == [] and isinstance(path.notes, list)
assert_allclose(path.precisions[1], inverse)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    level, code, text = eagl.fit(frame.assign(total=frame.a + frame.b), gamma=0.2).cautions[0]
assert (level, code) == ("caution", "collinear") and issubclass(CautionWarning, FitWarning)
assert (CautionWarning, str(Note(level, code, text))) in [
    (one.category, str(one.message)) for one in caught]

wide = frame.assign(site=["north", "south"] * 40, other=noise[:, 0])
for options in [
        {"method": "eagl", "alpha": 0.3, "gamma_factor": 1, "penalize_diagonal": False},
        {"method": "t-gridge", "gamma": 0.5, "sparsify": False, "target": 1, "tests": False},
        {"method": "scad", "a": 3, "initial": "identity", "steps": 2, "gamma": 0.2, "fdr": 0.1},
        {"method": "adaptive", "power": 1, "gamma": 0.1, "weights": np.ones((4, 4))},
        {"select": "cv", "folds": 2, "grid_ratio": 2, "grid_points": 9, "patience": 2, "seed": 4,
         "fold_by": "site", "solver": "dense"},
        {"select": "ebic", "ebic_xi": 0.2, "scale": "correlation", "adjust": "site", "na": 99,
         "missing": "pairwise", "transform": "nonparanormal", "nearest_psd": True},
        {"gamma": 0.2, "correlation": "kendall", "ignore": "other"}]:
    assert eagl.fit(wide, columns=list("abcd"), **options).converged
    assert set(options) <= set(inspect.signature(eagl.fit).parameters)

lasso = GraphicalLasso(0.1, mode="cd", covariance=None, tol=1e-9, enet_tol=1e-4, max_iter=200,
                       verbose=False, eps=1e-15, assume_centered=False).fit(rows, None)
w, omega, costs, iterations = graphical_lasso(
    covariance, 0.1, mode="cd", tol=1e-9, enet_tol=1e-4, max_iter=200, verbose=False,
    return_costs=True, eps=1e-15, return_n_iter=True)
assert_allclose(lasso.precision_, omega, atol=1e-6)
assert_allclose(np.abs(w - covariance).max(), 0.1, atol=1e-6)
chosen = GraphicalLassoCV(alphas=[0.01, 5], n_refinements=1, cv=3, n_jobs=1).fit(X=rows, y=None)
assert chosen.alpha_ == 0.01 and len(chosen.cv_results_["mean_test_score"]) == 3
model = EAGL(threads=1, sparsify_estimate=None, **exact).fit(frame)
assert_allclose(model.get_precision(), inverse)
assert_allclose(model.covariance_, covariance)
assert_allclose(model.location_, rows.mean(axis=0))
assert model.gamma_ == 0 and model.result_.names == list("abcd")

first = read_results("study", "estimates/index").iloc[0]
assert len(read_results(path="study", table="results")) == len(read_results("study")) > 0
assert read_estimate("study", model=first.model, method=first.method, selector=first.selector,
                     replication=first.replication).shape == (first.p, first.p)
assert read_truth("study", model=first.model).shape == (first.p, first.p)
assert eagl.__version__ >= "1.1"
