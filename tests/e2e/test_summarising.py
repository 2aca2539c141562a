"""Medians, digits, pooling, and the curves of a path."""
import io
import re

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from conftest import run_eagl
from results_file import read_table, stored_matrix
from simulations import pairs, study_file

GRID = [0.6, 0.4, 0.3, 0.2, 0.1, 0.05, 0.01]
STUDY = f"""replications = 25\nn = [30, 60]\np = 8\nauc = true\nestimates = "path"
[[model]]\ntype = "band"\nvalues = [1, 0.3]\ndf = [5, inf]
[[method]]\ntype = "glasso"\ngrid = {GRID}\n[[method]]\ntype = "eagl"\nalpha = [0.3, 0.7]\n"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    study = study_file(tmp_path_factory.mktemp("summaries"), STUDY)
    run_eagl("run", study, "--out", study.with_name("out"))
    return study.with_name("out")


def csv(out, *flags):
    printed = run_eagl("table", out, "--format", "csv", "--metrics", "kll", *flags).stdout
    return pd.read_csv(io.StringIO(printed))


def test_medians_come_with_their_range_and_error_and_any_digits(out):
    losses = np.sort(read_table(out, "results").query(
        "model == 'band[df=5]' and n == 30 and method == 'glasso'").kll)
    first = csv(out, "--median").iloc[0]
    spread = losses[18] - losses[6]
    np.testing.assert_allclose(first[["mean", "median", "iqr", "median_mcse"]].astype(float),
                               [losses.mean(), losses[12], spread,
                                (losses[17] - losses[7]) / 2 / 1.959964], rtol=1e-6)
    printed = run_eagl("table", out, "--median", "--digits", 5, "--metrics", "kll").stdout
    assert f"{losses[12]:.5f} ({spread:.5f})" in printed and "Median (interquartile" in printed
    assert "--median" in run_eagl("table", out, "--median", "--against", "glasso", status=2).stderr


@pytest.mark.parametrize("pool, kept", [("df", ["n", "method"]), ("n,model", ["method"]),
                                        ("alpha", ["model", "n", "family"])])
def test_pooling_averages_within_each_replication(out, pool, kept):
    results = read_table(out, "results").assign(family=lambda rows: rows.method.str[:4])
    means = results.groupby([*kept, "replication"]).kll.mean()
    expected = means.groupby(kept).agg(["mean", "sem", "count"]).sort_values("mean")
    found = csv(out, "--pool", pool).sort_values("mean")
    np.testing.assert_allclose(found[["mean", "mcse", "count"]], expected)
    assert "Each replication is averaged over" in run_eagl("table", out, "--pool", pool).stdout


def test_pooled_differences_are_paired(out):
    means = read_table(out, "results").pivot_table("kll", "replication", "method")
    gaps = (means["eagl[alpha=0.3]"] + means["eagl[alpha=0.7]"]) / 2 - means.glasso
    found = csv(out, "--pool", "n,df,alpha", "--against", "glasso")
    np.testing.assert_allclose(found[["difference", "mcse"]], [[gaps.mean(), gaps.sem()]])


def test_the_stored_curve_is_scikit_learns_and_is_drawn(out):
    key = dict(model="band[df=5]", n=30, method="glasso", replication=2)
    real = pairs(stored_matrix(out, "truth", model=key["model"], n=30)) != 0
    entered = np.max([gamma * (pairs(stored_matrix(out, "estimates", selector="path", gamma=gamma,
                                                   **key)) != 0) for gamma in GRID], axis=0)
    rates, recalls, _ = metrics.roc_curve(real, entered, drop_intermediate=False)
    roc = read_table(out, "roc")
    own = roc[(roc[list(key)] == pd.Series(key)).all(axis=1)]
    np.testing.assert_allclose(np.interp(rates, own.false_positive_rate, own.recall)[rates > 0],
                               np.interp(rates, rates, recalls)[rates > 0])

    for name, axis in [("roc", "False positive rate"), ("precision-recall", "Precision")]:
        svg = run_eagl("export", out, "--figure", name, "--n", 30).stdout
        assert svg.count(f">{axis}<") == 2 and "nan" not in svg and "eagl[alpha=0.3]" in svg


def test_no_best_is_marked_on_one_replication(out, tmp_path):
    printed = run_eagl("run", out.with_name("study.toml"), "--set", "replications=1", "--out",
                       tmp_path).stdout
    assert not re.search(r"\*\d|best", printed)
    assert re.search(r"\*\d", run_eagl("table", out).stdout)
    run_eagl("report", tmp_path)
    assert "One replication cannot show" in (tmp_path / "report.html").read_text()
