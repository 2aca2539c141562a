"""The fast scan from the command line: when it runs, what it says, and what it stores."""
import re
import signal

import numpy as np
import pytest

from cluster import assert_same_bits, bits, mpirun, private_network, watched_until
from conftest import ROOT, run_eagl
from fits import Fit, named
from results_file import read_table

SMALL = ROOT / "tests/inputs/clean.csv"


@pytest.fixture(scope="module")
def genes(tmp_path_factory):
    """Enough variables for the fast scan, with factors in common."""
    random = np.random.default_rng(28)
    rows = random.normal(size=(40, 6)) @ random.normal(size=(6, 1000)) + 2 * random.normal(
        size=(40, 1000))
    file = tmp_path_factory.mktemp("genes") / "genes.csv"
    named(rows).to_csv(file, index=False)
    return file


@pytest.fixture(scope="module")
def fast(genes):
    return Fit(genes.parent / "fast", genes, "--no-tests --threads 1")


def test_a_large_fit_is_fast_says_so_and_agrees_with_the_exact_scan(tmp_path, genes, fast):
    exact = Fit(tmp_path, genes, "--no-tests --scan exact")
    assert "selected by the fast scan" in fast.summary and "fast scan" not in exact.summary
    assert "selected by the fast scan" in (fast.out / "report.html").read_text()
    assert fast.gamma == exact.gamma
    assert np.abs(fast.precision - exact.precision).to_numpy().max() < 1e-3
    assert fast.table("tasks").kkt.notna().sum() <= 6 and exact.table("tasks").kkt.notna().all()


def test_threads_ranks_and_a_stop_change_no_bit(tmp_path, genes, fast):
    expected = bits(fast.out)
    assert_same_bits(Fit(tmp_path, genes, "--no-tests --threads 2").out, expected)

    fit = ["fit", genes, "--no-tests", "--grid-ratio", 1.04, "--folds", 8, "--threads", 1, "--out"]
    run_eagl(*fit, tmp_path / "whole")
    out = tmp_path / "stopped"
    with watched_until(rb"number [1-9]\d\)", *fit, out) as run:
        run.send_signal(signal.SIGUSR1)
        assert run.wait(120) == 75
    with private_network() as network:
        done = run_eagl(*fit, out, launcher=mpirun(network, 2))
    assert "from its saved progress" in done.stderr and "by the fast scan" in done.stdout
    assert_same_bits(out, bits(tmp_path / "whole"))


def test_a_stored_exact_fit_stays_exact(tmp_path, genes):
    fit = ["fit", genes, "--no-tests", "--grid", "1.4,1.2", "--out", tmp_path]
    run_eagl(*fit, "--scan", "exact")
    assert "fast scan" not in run_eagl(*fit, "--bootstrap", 2).stdout
    assert "scan was exact and is now fast" in run_eagl(*fit, "--scan", "fast", status=2).stderr
    assert "by the fast scan" in run_eagl(*fit, "--overwrite").stdout
    assert "by the fast scan" in run_eagl(*fit, "--bootstrap", 2).stdout


def test_a_study_is_exact_unless_it_asks(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('n = 40\np = 1000\nreplications = 1\nselect = "cv"\nmetrics = []\n'
                     'model = [{type = "band"}]\nmethod = [{type = "glasso", grid = [1, 0.9]}, '
                     '{type = "gen", grid = [2, 1.8]}]\n')
    run_eagl("run", study, "--out", tmp_path / "exact")
    assert read_table(tmp_path / "exact", "tasks").kkt.notna().all()
    run_eagl("run", study, "--set", "scan=fast", "--out", tmp_path / "fast")
    tasks = read_table(tmp_path / "fast", "tasks")
    assert set(tasks.method[tasks.kkt.isna()]) == {"glasso"}
    refusal = run_eagl("run", study, "--set", "scan=fast", "--set", 'select=["cv", "bic"]',
                       "--out", tmp_path / "both", status=2).stderr
    assert "and nothing else" in refusal


@pytest.mark.parametrize("options, reason", [
    ("--method scad", "only with the methods glasso and eagl"),
    ("--solver sparse", "cannot be combined with --solver sparse"),
    ("--select ebic", "applies only to cross-validation")])
def test_a_fast_scan_that_cannot_be_is_refused(tmp_path, options, reason):
    assert reason in Fit(tmp_path, SMALL, f"--scan fast {options}", status=2).log


def test_a_dry_run_gives_time_and_memory_and_writes_nothing(tmp_path):
    forecast = run_eagl("fit", SMALL, "--dry-run", "--out", tmp_path / "out").stdout
    assert re.search(r"time +about .* on one core", forecast) and "memory    about" in forecast
    assert not (tmp_path / "out").exists()
    run_eagl("fit", SMALL, "--out", tmp_path / "out")
    assert "0 to compute" in run_eagl("fit", SMALL, "--dry-run", "--out", tmp_path / "out").stdout
    assert "1 to compute" in run_eagl("fit", SMALL, "--dry-run").stdout
    assert "--out is missing" in run_eagl("fit", SMALL, status=2).stderr
