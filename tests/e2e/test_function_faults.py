"""What is wrong with a user's function stops the study before it starts, or fails one outcome."""
import shlex

import numpy as np
import pytest

from cluster import status
from conftest import run_eagl
from own_functions import LANGUAGES, needs_r, write_study
from results_file import read_table, stored_matrix

GOOD = {"python": "def estimate(x): return np.eye(5)", "r": "estimate <- function(x) diag(5)"}


def in_r(*values):
    return pytest.param("r", *values, marks=needs_r)


@pytest.mark.parametrize("language, code, setting, message", [
    ("python", None, "method.mine.file=absent.py", "cannot read absent.py"),
    ("python", None, "method.mine.function=estimat", "has no function estimat"),
    in_r(None, "method.mine.function=estimat", "has no function estimat"),
    ("python", None, "python=/absent/python", "/absent/python cannot be started"),
    in_r(None, "rscript=/bin/false", "false exited with status 1"),
    ("python", "def estimate(x)\n  pass", "n=20", "syntax error in line 2"),
    in_r("estimate <- function(x) {\n 1 +* 2 }", "n=20", "mine.R:2:5"),
    ("python", None, "method.mine.timeout=0", "seconds above 0"),
    ("python", None, "method.mine.options=3", "must be a table"),
    ("python", None, "method.mine.alpha=0.3", 'unknown key "alpha"'),
    ("python", None, "method.mine.type=Python", 'has the type "python" or "r"'),
    ("python", None, 'metric=[{name="kll", type="python", file="mine.py", function="estimate"}]',
     "already have a column")])
def test_run_and_submit_refuse_before_any_work(tmp_path, language, code, setting, message):
    study = write_study(tmp_path, language, code or GOOD[language])
    for command in [["run"], ["submit", "--dry-run"]]:
        done = run_eagl(*command, study, "--set", setting, "--out", "out", cwd=tmp_path, status=2)
        assert message in done.stderr
    assert not (tmp_path / "out").exists()


MODEL = '[[model]]\ntype = "python"\nfile = "mine.py"\nfunction = "truth"'


@pytest.mark.parametrize("language, code, keys, message", [
    ("python", "import absent_package", "", "No module named 'absent_package'"),
    in_r("library(absentpackage)", "", "absentpackage"),
    ("python", "def estimate(x, gamma): pass", "", "only if the method sets grid or gamma"),
    ("python", GOOD["python"], "options = { shrnk = 1 }", "shrnk"),
    in_r(GOOD["r"], "grid = [1, 2]", "cannot be called as estimate(x, gamma)"),
    ("python", GOOD["python"] + "\ndef truth(p, rng): return -np.eye(p)", MODEL,
     "not positive definite"),
    ("python", GOOD["python"] + "\ndef truth(p, rng): return 1 / 0", MODEL, "ZeroDivisionError")])
def test_run_refuses_what_shows_once_the_file_is_executed(tmp_path, language, code, keys, message):
    study = write_study(tmp_path, language, code, keys)
    assert message in run_eagl("run", study, "--out", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out").exists()


FAULTY = {"python": """
    import os, time
    def deeper():
        raise ValueError("no luck")
    def estimate(x, fault):
        omega = np.eye(5)
        omega[0, 1] = {"nan": np.nan, "asymmetric": 0.1, "rounding": 2e-9}.get(fault, 0)
        if fault == "exception": deeper()
        if fault == "crash": os.kill(os.getpid(), 11)
        if fault == "exit": os._exit(3)
        if fault == "timeout": time.sleep(600)
        return {"shape": np.eye(4), "nothing": None, "indefinite": -omega}.get(fault, omega)
    """, "r": """
    deeper <- function() stop("no luck")
    estimate <- function(x, fault) {
      omega <- diag(5)
      omega[1, 2] <- switch(fault, nan = NA, asymmetric = 0.1, rounding = 2e-9, 0)
      if (fault == "exception") deeper()
      if (fault == "crash") tools::pskill(Sys.getpid(), 9)
      if (fault == "exit") quit(status = 3)
      if (fault == "timeout") Sys.sleep(600)
      switch(fault, shape = diag(4), nothing = NULL, indefinite = -omega, omega)
    }
    """}
REASONS = {"exception": "no luck", "crash": "crashed with signal", "exit": "exited with status 3",
           "nan": "NaN in row 1, column 2", "asymmetric": "asymmetric matrix",
           "shape": "not a 5 x 5 matrix", "nothing": "not a 5 x 5 matrix"}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_fault_fails_its_outcome_alone(tmp_path, language):
    faults = [*REASONS, "rounding", "indefinite"]
    study = write_study(tmp_path, language, FAULTY[language], f"options = {{ fault = {faults} }}")
    out = tmp_path / "out"
    done = run_eagl("run", study, "--set", "replications=1", "--threads", 1, "--out", out, status=1)
    assert "estimate is not positive definite" in done.stdout

    failures = {failure["task"].split("=")[1][:-1]: failure for failure in status(out)["failures"]}
    assert list(failures) == list(REASONS)
    for fault, reason in REASONS.items():
        assert reason in failures[fault]["reason"].splitlines()[0]
    assert list(read_table(out, "results").method) == [
        "ledoit-wolf", "mine[fault=rounding]", "mine[fault=indefinite]"]
    assert stored_matrix(out, "estimates", method="mine[fault=rounding]")[0, 1] == 1e-9

    place = "mine.R:6" if language == "r" else "line 5, in deeper"
    assert place in run_eagl("status", out).stdout
    assert place in run_eagl(*shlex.split(failures["exception"]["rerun"])[1:], status=1).stderr


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_call_that_times_out_fails_and_the_next_gets_a_new_interpreter(tmp_path, language):
    study = write_study(tmp_path, language, FAULTY[language],
                        'options = { fault = ["timeout"] }\ntimeout = 0.2')
    out = tmp_path / "out"
    run_eagl("run", study, "--set", "replications=2", "--threads", 1, "--out", out, status=1)
    reasons = [failure["reason"] for failure in status(out)["failures"]]
    assert len(reasons) == 2 and all("within the timeout of 0.2 s" in one for one in reasons)


def test_a_sampler_that_raises_fails_its_outcomes_and_a_metric_does_not(tmp_path):
    code = GOOD["python"] + """
def truth(p, rng): return np.eye(p)
def draw(omega, n, rng): return np.ones((n, 4))
def score(estimate, truth): return 1 / int(estimate[0, 0] != 1)
"""
    study = write_study(tmp_path, "python", code, rest=MODEL + """
sample = "draw"
[[metric]]
type = "python"
file = "mine.py"
function = "score"
""")
    run_eagl("run", study, "--set", "replications=1", "--out", tmp_path / "out", status=1)
    failures = status(tmp_path / "out")["failures"]
    assert [(one["task"], one["reason"].split()[0]) for one in failures] == [
        ("truth/20/5/1/ledoit-wolf", "draw()"), ("truth/20/5/1/mine", "draw()")]
    assert list(read_table(tmp_path / "out", "results").score.fillna(0)) == [1, 0]


@pytest.mark.parametrize("language, code", [
    ("python", "import scipy.sparse\ndef estimate(x):\n    return 2 * scipy.sparse.eye(5)"),
    in_r("estimate <- function(x) {\n  2 * Matrix::Diagonal(5)\n}")])
def test_a_sparse_matrix_from_a_file_saved_on_windows_is_taken(tmp_path, language, code):
    study = write_study(tmp_path, language, code)
    (file,) = tmp_path.glob("mine.*")
    file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    run_eagl("run", study, "--threads", 1, "--out", tmp_path / "out")
    found = stored_matrix(tmp_path / "out", "estimates", method="mine", replication=3)
    assert np.array_equal(found, 2 * np.eye(5))
