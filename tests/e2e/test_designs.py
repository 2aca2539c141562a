"""Heavy tails, outliers, files at several p and the areas along a path."""
import io

import numpy as np
import pandas as pd
import pytest
from conftest import run_eagl
from results_file import read_table, stored_matrix
from scipy import stats
from sklearn.metrics import average_precision_score, roc_auc_score

OMEGA = np.array([[4, 1, 0], [1, 1, 0.2], [0, 0.2, 0.25]])


def rows_of(folder, keys):
    np.savetxt(folder / "omega.csv", OMEGA, delimiter=",")
    done = run_eagl("sample", "quick", "--set", "n=20000", "--set", "p=3", "--set",
                    f"model=[{{type='file', file='omega.csv'{keys}}}]", cwd=folder)
    return pd.read_csv(io.StringIO(done.stdout), float_precision="round_trip").to_numpy()


@pytest.mark.parametrize("df", [2.5, 8])
def test_heavy_tailed_rows_are_multivariate_t_with_the_true_covariance(tmp_path, df):
    rows = rows_of(tmp_path, f", df={df}")
    distances = np.einsum("ij,jk,ik->i", rows, OMEGA, rows)
    assert stats.kstest(distances * df / (df - 2) / 3, stats.f(3, df).cdf).pvalue > 0.001
    assert stats.kstest(distances, stats.chi2(3).cdf).pvalue < 1e-9


@pytest.mark.parametrize("unit", ["rows", "cells"])
def test_contamination_replaces_its_share_and_leaves_the_rest(tmp_path, unit):
    clean = rows_of(tmp_path, ", df=inf, contamination=0")
    assert np.array_equal(clean, rows_of(tmp_path, ""))
    few, more = (rows_of(tmp_path, f", contamination={share}, outliers='{unit}', outlier_scale=7")
                 for share in (0.05, 0.2))
    replaced = more != clean
    assert replaced.mean() == pytest.approx(0.2, abs=0.01)
    assert replaced.all(axis=1).mean() == pytest.approx(0.2 if unit == "rows" else 0.008, rel=0.25)
    assert np.array_equal(few[few != clean], more[few != clean])
    assert stats.kstest((more * np.sqrt(np.diag(OMEGA)) / 7)[replaced], "norm").pvalue > 0.001


def test_the_areas_are_scikit_learns_on_the_gamma_at_which_each_pair_enters(tmp_path):
    (tmp_path / "study.toml").write_text("""
        replications = 2
        n = 25
        p = 14
        auc = true
        select = ["cv", "bic"]
        model = [{type = "erdos-renyi", probability = 0.25}]
        method = [{type = "glasso"}, {type = "eagl"}, {type = "mcp", grid = [0.9, 0.7, 0.5]},
                  {type = "gridge"}, {type = "eagl", name = "fixed", gamma = 0.3}]""")
    run_eagl("run", "study.toml", "--out", "out", cwd=tmp_path)

    # This run stores the whole of each path: 38 steps of 1.13 pass a hundredth of the top.
    run_eagl("run", "study.toml", "--out", "paths", "--methods", "glasso,mcp", "--set", "auc=false",
             "--set", "estimates=path", "--set", "patience=1000", "--set", "grid_points=38",
             cwd=tmp_path)
    assert "auroc" not in read_table(tmp_path / "paths", "results")
    index = read_table(tmp_path / "paths", "estimates/index").query("selector == 'path'")
    pairs = np.triu_indices(14, 1)
    truth = stored_matrix(tmp_path / "out", "truth", p=14)[pairs] != 0

    results = read_table(tmp_path / "out", "results")
    for row in results.query("method in ['glasso', 'eagl', 'mcp']").itertuples():
        key = {"method": row.method.replace("eagl", "glasso"), "replication": row.replication}
        gammas = index.gamma[(index.method == key["method"])
                             & (index.replication == row.replication)]
        entry = np.max([gamma * (stored_matrix(tmp_path / "paths", "estimates", selector="path",
                                               gamma=gamma, **key)[pairs] != 0)
                        for gamma in gammas], axis=0)
        assert row.auroc == pytest.approx(roc_auc_score(truth, entry))
        assert row.auprc == pytest.approx(average_precision_score(truth, entry))
    assert results.query("method in ['gridge', 'fixed']").auroc.isna().all()
    assert "AUPRC" in run_eagl("table", tmp_path / "out").stdout


def test_a_finished_study_gains_values_and_files_but_keeps_their_meaning(tmp_path):
    for p in (3, 4):
        np.savetxt(tmp_path / f"{p}.csv", np.eye(p) + 0.2, delimiter=",")

    def run(keys, *flags, status=0):
        return run_eagl("run", "quick", "--out", "out", "--set", "replications=1", "--set",
                        "p=[3, 4]", "--set", f"model=[{{type='file', {keys}}}]", *flags,
                        cwd=tmp_path, status=status).stderr

    assert "2 outcomes to compute" in run("file='3.csv', df=[3]")
    both = "file=['3.csv', '4.csv'], df=[3, 5]"
    assert "6 outcomes to compute" in run(both)
    assert "contamination was unset" in run(both + ", contamination=0.1", status=2)
    assert "auc was false" in run(both, "--set", "auc=true", status=2)
    np.savetxt(tmp_path / "4.csv", np.eye(4), delimiter=",")
    assert "p=4.file was" in run(both, status=2)
