"""Study files, `sample` and `init`, through the real program."""
import io
import resource

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, caps_memory, run_eagl
from results_file import read_table, stored_matrix
from sklearn.covariance import LedoitWolf


def means(directory):
    return pd.read_csv(io.StringIO(run_eagl("table", directory, "--format", "csv").stdout))


@pytest.mark.parametrize("arguments, mentions", [
    (["quik"], 'did you mean "quick"'),
    (["quick", "--set", "seeed=1"], 'did you mean "seed"'),
    (["quick", "--methods", "glaso"], 'did you mean "glasso"'),
    (["quick", "--models", "9"], "1, 2, 3"),
    (["quick", "--set", "method.eagl.alpha=0"], "(0, 1]"),
    (["quick", "--set", "method.glasso.alpha=0.5"], "does not take alpha"),
    (["quick", "--set", "folds=51"], "50 rows"),
    (["quick", "--set", "p=3000000"], "2000000"),
    (["prostate"], "scripts/export-data"),
    ([ROOT / "jobs/studies/sp500.toml"], "scripts/export-data"),
])
def test_a_bad_study_gives_one_message_before_any_work(tmp_path, monkeypatch, arguments, mentions):
    monkeypatch.delenv("EAGL_DATA_DIR", raising=False)
    done = run_eagl("run", *arguments, "--out", "out", status=2, cwd=tmp_path)
    assert len(done.stderr.splitlines()) == 1
    assert mentions in done.stderr
    assert not done.stdout
    assert not (tmp_path / "out").exists()


@caps_memory
def test_a_study_too_large_for_the_memory_limit_is_refused_with_its_size(tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))

    done = run_eagl("run", "paper", "--set", "p=20000", "--out", tmp_path, status=2, preexec_fn=cap)
    assert "GB" in done.stderr


def test_sample_writes_the_rows_and_the_truth_that_the_study_uses(tmp_path):
    study = ["extensions", "--set", "p=12", "--set", "n=40", "--set", "replications=3"]
    run_eagl("run", *study, "--models", "1,4", "--methods", "ledoit-wolf",
             "--out", tmp_path / "run")
    run_eagl("sample", *study, "--model", "4", "--replication", 2,
             "--out", tmp_path / "x.csv", "--truth", tmp_path / "omega.csv")
    rows = pd.read_csv(tmp_path / "x.csv").to_numpy()
    truth = pd.read_csv(tmp_path / "omega.csv", index_col=0, float_precision="round_trip").values
    assert rows.shape == (40, 12)
    assert np.array_equal(truth, stored_matrix(tmp_path / "run", "truth", model="4"))

    estimate = stored_matrix(tmp_path / "run", "estimates", model="4", replication=2)
    assert estimate == pytest.approx(LedoitWolf().fit(rows).precision_)
    row = read_table(tmp_path / "run", "results").query("model == '4' and replication == 2")
    assert row.frobenius.item() == pytest.approx(np.linalg.norm(estimate - truth))


def test_a_sampled_truth_read_back_as_a_file_gives_the_same_rows(tmp_path):
    run_eagl("sample", "quick", "--model", "2", "--truth", "omega.csv", cwd=tmp_path)
    own = run_eagl("sample", "quick", "--set", "model=[{name='2', type='file', file='omega.csv'}]",
                   cwd=tmp_path)
    assert own.stdout == run_eagl("sample", "quick", "--model", "2").stdout
    assert len(own.stdout.splitlines()) == 51


@pytest.mark.parametrize("arguments, mentions", [
    (["quick"], "--model 1"),
    (["convergence"], "--set n=100"),
    (["quick", "--model", "1", "--replication", "0"], "from 1"),
    (["sp500"], "only a simulation"),
    (["quick", "--model", "1", "--out", "a.csv", "--truth", "./a.csv"], "different files"),
])
def test_sample_refuses_what_is_not_one_sample(tmp_path, arguments, mentions):
    assert mentions in run_eagl("sample", *arguments, status=2, cwd=tmp_path).stderr


def test_init_writes_a_study_that_runs_and_never_overwrites(tmp_path):
    run_eagl("init", cwd=tmp_path)
    run_eagl("run", "study.toml", "--set", "replications=2", "--out", "out", cwd=tmp_path)
    assert set(means(tmp_path / "out").method) == {"glasso", "eagl"}

    (tmp_path / "study.toml").write_text("mine")
    assert "exists" in run_eagl("init", status=2, cwd=tmp_path).stderr
    assert (tmp_path / "study.toml").read_text() == "mine"

    run_eagl("init", "copy.toml", "--from", "paper", cwd=tmp_path)
    assert (tmp_path / "copy.toml").read_text() == (ROOT / "jobs/studies/paper.toml").read_text()


def test_the_error_falls_as_the_square_root_of_n(tmp_path):
    run_eagl("run", "convergence", "--set", "replications=5", "--out", tmp_path)
    errors = means(tmp_path).query("metric == 'frobenius' and n >= 6400")
    assert set(errors.method) == {"glasso", "eagl"}
    for _, curve in errors.groupby("method"):
        assert -0.6 < np.polyfit(np.log(curve.n), np.log(curve["mean"]), 1)[0] < -0.4


def test_eigenvalues_stores_every_gamma_and_eagl_shrinks_less(tmp_path):
    run_eagl("run", "eigenvalues", "--set", "p=40", "--out", tmp_path)
    path = read_table(tmp_path, "estimates/index").query("selector == 'path'")
    for method in ("glasso", "eagl"):
        assert sorted(path.gamma[path.method == method]) == pytest.approx(np.arange(1, 21) / 10)

    glasso, eagl = (
        np.linalg.eigvalsh(stored_matrix(tmp_path, "estimates", method=m, selector="path", gamma=1))
        for m in ("glasso", "eagl"))
    assert (eagl > glasso).all()


def test_every_method_of_the_bundled_studies_runs(tmp_path):
    for study, count in (("paper", 7), ("extensions", 10)):
        run_eagl("run", study, "--set", "p=20", "--set", "replications=1", "--out", study,
                 cwd=tmp_path)
        results = read_table(tmp_path / study, "results")
        assert results.groupby(["model", "method"]).ngroups == 7 * count
        assert np.isfinite(results.frobenius).all()
