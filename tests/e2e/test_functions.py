"""Users' Python and R functions as methods, models, samplers and metrics."""
import os
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, shards, started,
                     status, wait_for)
from conftest import run_eagl
from own_functions import (FUNCTIONS, LANGUAGES, PYTHON, assert_peers_agree, needs_r, peers_study,
                           write_study)
from results_file import read_table, stored_matrix

RIDGE = {"python": """
    def estimate(x, gamma, times=1):
        return np.linalg.inv(x.T @ x / len(x) + times * gamma * np.eye(x.shape[1]))
    """, "r": """
    estimate <- function(x, gamma, times = 1) {
      solve(crossprod(x) / nrow(x) + times * gamma * diag(ncol(x)))
    }
    """}


def sample_of(study, folder, *flags):
    run_eagl("sample", study, "--out", folder / "x.csv", "--truth", folder / "truth.csv", *flags)
    return (pd.read_csv(folder / "x.csv").to_numpy(),
            pd.read_csv(folder / "truth.csv", index_col=0).to_numpy())


def test_glasso_of_r_and_of_scikit_learn_agree_with_ours_under_mpirun(tmp_path):
    with private_network() as network:
        run_eagl("run", peers_study(tmp_path), *PYTHON, "--out", tmp_path / "out", "--threads", 1,
                 launcher=mpirun(network, 2))
    assert_peers_agree(tmp_path / "out")


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_method_gets_the_sample_and_each_point_of_a_sweep(tmp_path, language):
    study = write_study(tmp_path, language, RIDGE[language],
                        "gamma = [0.1, 0.2]\noptions = { times = [1, 2.5] }")
    run_eagl("run", study, "--out", tmp_path / "out")
    x, _ = sample_of(study, tmp_path, "--replication", 2)
    for gamma, times in [(0.1, 1), (0.1, 2.5), (0.2, 1), (0.2, 2.5)]:
        found = stored_matrix(tmp_path / "out", "estimates", replication=2,
                              method=f"mine[gamma={gamma}][times={times}]")
        expected = np.linalg.inv(np.cov(x.T, bias=True) + gamma * times * np.eye(5))
        np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("language, code", [
    ("python", """
     def estimate(x, on, word, steps, weights, **rest):
         assert (on, word, steps, weights, rest) == (True, "é'", 3, [1, 2.5], {"max.it": 7})
         assert type(steps) is int
         return np.eye(5)
     """),
    pytest.param("r", """
     estimate <- function(x, on, word, steps, weights, max.it) {
       stopifnot(isTRUE(on), word == "é'", steps == 3, identical(weights, c(1, 2.5)), max.it == 7)
       diag(5)
     }
     """, marks=needs_r)])
def test_options_of_every_type_arrive_from_a_frozen_study(tmp_path, language, code):
    study = write_study(
        tmp_path, language, code,
        """options = { on = true, word = "é'", steps = 1, weights = [[1, 2.5]], "max.it" = 7 }""")
    out = tmp_path / "out"
    run_eagl("submit", study, "--set", "method.mine.options.steps=3", "--out", out, "--dry-run")
    run_eagl("run", out / "submitted/1/study.toml", "--out", out)
    assert set(read_table(out, "results").method) == {"ledoit-wolf", "mine[weights=1 2.5]"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_init_writes_a_study_whose_model_sampler_and_metric_work(tmp_path, language):
    study, out = tmp_path / "my study.toml", tmp_path / "out"
    run_eagl("init", study, "--from", language)
    flags = [*PYTHON, "--set", "model.ring.sample=draw", "--set", "model.ring.options.strength=0.3"]
    run_eagl("run", study, *flags, "--set", "replications=2", "--out", out)

    x, truth = sample_of(study, tmp_path, *flags, "--set", "n=20000")
    assert np.array_equal(truth, stored_matrix(out, "truth", model="ring"))
    ring = np.roll(np.eye(20), 1, axis=1)
    assert np.array_equal(np.abs(truth), np.eye(20) + 0.3 * (ring + ring.T))
    np.testing.assert_allclose(np.cov(x.T), np.linalg.inv(truth), atol=0.15)
    assert pd.Series(x[:, 0]).skew() == pytest.approx(2, abs=0.3)  # that of an exponential

    results = read_table(out, "results")
    assert len(results) == 6
    for row in results.itertuples():
        estimate = stored_matrix(out, "estimates", method=row.method, replication=row.replication)
        assert row.largest_error == np.abs(estimate - truth).max()


def test_init_replaces_no_file_of_functions(tmp_path):
    (tmp_path / "study.py").write_text("mine")
    assert "study.py" in run_eagl("init", "--from", "python", cwd=tmp_path, status=2).stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("study.py", "mine")]


@pytest.mark.parametrize("kind, keys, metric", [
    ("classification", 'label = "class"\nscreen = 4', "error"),
    ("portfolio", 'ignore = ["class"]\nwindow = 40', "return")])
def test_the_applications_take_a_function(tmp_path, kind, keys, metric):
    pytest.importorskip("sklearn")
    random = np.random.default_rng(1)
    table = pd.DataFrame(random.normal(size=(80, 6)) @ random.normal(size=(6, 6)),
                         columns=list("abcdef"))
    table.assign(**{"class": ["ill", "well"] * 40}).to_csv(tmp_path / "data.csv", index=False)
    (tmp_path / "study.toml").write_text(f"""kind = "{kind}"
        data = "data.csv"
        replications = 3
        {keys}
        method = [
          {{type = "python", file = "{FUNCTIONS}/peers.py", function = "estimate", gamma = 0.2}},
          {{type = "glasso", gamma = 0.2, penalize_diagonal = false, tol = 1e-8}}]""")
    arguments = ["run", tmp_path / "study.toml", *PYTHON, "--threads", 1, "--out", tmp_path / "out"]
    run_eagl(*arguments)

    results = read_table(tmp_path / "out", "results").set_index("method")
    np.testing.assert_allclose(results.loc["estimate", metric], results.loc["glasso", metric],
                               atol=1e-3)
    theirs, ours = (stored_matrix(tmp_path / "out", "estimates", method=name, replication=3)
                    for name in ["estimate", "glasso"])
    np.testing.assert_allclose(theirs, ours, atol=1e-4)
    refusal = run_eagl(*arguments, "--set", "correlation=spearman", status=2).stderr
    assert "would not use these correlations" in refusal


@needs_r
def test_random_functions_give_the_same_bits_on_three_ranks_and_after_a_kill(tmp_path):
    study = tmp_path / "study.toml"
    run_eagl("init", study, "--from", "python")
    methods = (f'method=[{{type="python", file="{FUNCTIONS}/peers.py", function="noisy", '
               f'grid=[1, 0]}}, {{type="r", name="r", file="{FUNCTIONS}/peers.R", '
               'function="noisy"}]')
    arguments = ["run", study, *PYTHON, "--set", methods, "--set", "model.ring.sample=draw",
                 "--set", "p=5", "--set", "replications=150", *OFTEN, "--out"]
    run_eagl(*arguments, tmp_path / "one")
    expected = bits(tmp_path / "one")
    draws = read_table(tmp_path / "one", "estimates/entries").value
    assert draws.nunique() == 2 * 150 * 5

    with started(*arguments, tmp_path / "killed") as run:
        wait_for(lambda: shards(tmp_path / "killed"), pause=0.001)
        run.kill()
    assert 0 < status(tmp_path / "killed")["done"] < 300
    run_eagl(*arguments, tmp_path / "killed")
    assert_same_bits(tmp_path / "killed", expected)

    with private_network() as network:
        run_eagl(*arguments, tmp_path / "three", launcher=mpirun(network, 3))
    assert_same_bits(tmp_path / "three", expected)


def test_each_rank_keeps_one_interpreter_which_knows_nothing_of_mpi_and_logs(tmp_path):
    study = write_study(tmp_path, "python", """
        import os, sys
        def estimate(x):
            assert not [name for name in os.environ if name.startswith(("OMPI_", "PMIX_"))]
            assert os.environ["OPENBLAS_NUM_THREADS"] == "1" and os.environ["MINE"] == "kept"
            assert sys.stdin.read() == ""
            print("process", os.getpid())
            os.system("echo from a child >&2")
            return np.eye(5)
        """)
    with private_network() as network:
        done = run_eagl("run", study, "--set", "replications=12", "--threads", 1,
                        "--out", tmp_path / "out", launcher=mpirun(network, 2),
                        env={**os.environ, "MINE": "kept", "OPENBLAS_NUM_THREADS": "8"})
    assert "from a child" not in done.stdout + done.stderr

    logs = [file.read_text() for file in (tmp_path / "out/logs").glob("functions-rank-?.log")]
    assert "".join(logs).count("from a child") == 12
    assert "== band/20/5/12/mine: estimate() on the whole sample\nprocess" in "".join(logs)
    for log in logs:
        assert len({line for line in log.splitlines() if line.startswith("process")}) == 1


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rsplit(")")[-1].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("how, expected", [(signal.SIGKILL, -9), (signal.SIGTERM, 75)])
@pytest.mark.parametrize("language, code", [
    ("python", """
     import os
     def estimate(x):
         os.system(f"echo {os.getpid()} $$ > ids.tmp; mv ids.tmp ids; exec sleep 600")
     """),
    pytest.param("r", """
     estimate <- function(x) {
       system(paste("echo", Sys.getpid(), "$$ > ids.tmp; mv ids.tmp ids; exec sleep 600"))
     }
     """, marks=needs_r)], ids=["python", "r"])
def test_no_interpreter_or_child_of_one_outlives_eagl(tmp_path, language, code, how, expected):
    study = write_study(tmp_path, language, code)
    with started("run", study, "--threads", 1, "--out", tmp_path / "out") as run:
        wait_for((tmp_path / "ids").exists)
        processes = (tmp_path / "ids").read_text().split()
        assert [is_running(process) for process in processes] == [True, True]
        run.send_signal(how)
        assert run.wait(60) == expected
    wait_for(lambda: not any(map(is_running, processes)), seconds=60)
    assert status(tmp_path / "out")["failed"] == 0


def test_only_run_and_sample_execute_the_file(tmp_path):
    study, out, mark = tmp_path / "study.toml", tmp_path / "out", tmp_path / "executed"
    run_eagl("init", study, "--from", "python")
    with open(tmp_path / "study.py", "a") as file:
        file.write(f"open({str(mark)!r}, 'w')\n")
    flags = [*PYTHON, "--set", "replications=2"]
    for command in [["run", study, *flags, "--out", out], ["sample", study, *flags]]:
        run_eagl(*command)
        mark.unlink()

    for command in [["run", study, *flags, "--dry-run"], ["status", out], ["merge", out],
                    ["submit", study, *flags, "--out", out, "--dry-run"], ["table", out],
                    ["report", out]]:
        run_eagl(*command)
    assert not mark.exists()


def test_submit_freezes_the_file_with_its_neighbours_and_the_sites_interpreter(tmp_path):
    (tmp_path / "work").mkdir()
    study = write_study(tmp_path / "work", "python", """
        import os
        from neighbour import FACTOR
        def estimate(x):
            return FACTOR * int(os.environ["SITE"]) * np.eye(5)
        """)
    study.write_text(study.read_text().split("\n", 1)[1])
    (tmp_path / "work/neighbour.py").write_text("FACTOR = 3")
    (tmp_path / "python").write_text(f'#!/bin/sh\nSITE=2 exec {sys.executable} "$@"\n')
    (tmp_path / "python").chmod(0o755)
    (tmp_path / "site.toml").write_text('python = "./python"')

    out = tmp_path / "out"
    run_eagl("submit", study, "--out", out, "--profile", tmp_path / "site.toml", "--dry-run")
    shutil.rmtree(tmp_path / "work")
    run_eagl("run", out / "submitted/1/study.toml", "--out", out)
    found = stored_matrix(out, "estimates", method="mine", replication=1)
    assert np.array_equal(found, 6 * np.eye(5))


def test_tables_show_the_metric_and_say_which_method_has_no_certificate(tmp_path):
    study, out = tmp_path / "study.toml", tmp_path / "out"
    run_eagl("init", study, "--from", "python")
    study.write_text(study.read_text().replace("better = false", "better = true"))
    run = ["run", study, *PYTHON, "--set", "replications=3", "--set", "p=8", "--out", out]
    run_eagl(*run)

    means = read_table(out, "results").groupby("method").largest_error.mean()
    (row,) = [line for line in run_eagl("table", out).stdout.splitlines() if "largest_e" in line]
    assert f"*{means.max():.3f}" in row and f" {means.min():.3f}" in row

    note = "function, so eagl cannot check that it converged"
    for flags in [[], ["--against", "glasso"], ["--rows", "n"], ["--format", "markdown"]]:
        assert note in run_eagl("table", out, *flags).stdout
    latex = run_eagl("table", out, "--format", "latex").stdout
    assert latex.count(note) == latex.count(r"\caption") > 0
    assert note in run_eagl("table", out, "--format", "csv").stderr
    assert note not in run_eagl("table", out, "--methods", "glasso,eagl").stdout
    run_eagl("report", out)
    assert note in (out / "report.html").read_text()

    study.write_text(study.read_text().split("[[metric]]")[0])
    assert "largest_error" not in run_eagl(*run, "--recompute", "mine,glasso,eagl").stdout
