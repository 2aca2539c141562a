"""The studies in examples/studies, made smaller."""
import importlib.util

import numpy as np
import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, shards, started,
                     status, wait_for)
from conftest import ROOT, run_eagl
from own_functions import PYTHON, needs_r
from results_file import read_table
from slurm_site import log_of

STUDIES = ROOT / "examples" / "studies"
CLIME = [STUDIES / "clime.toml", *PYTHON, "--set", "p=5", "--set", "replications=6"]
TESTS = [STUDIES / "tests-or-penalties.toml", "--set", "n=100", "--set", "replications=150"]
SAMPLE_SIZE = [STUDIES / "sample-size.toml", "--set", "n=[300, 2400]", "--set", "replications=50"]


@pytest.mark.parametrize("study", [CLIME, pytest.param(TESTS, marks=needs_r), SAMPLE_SIZE],
                         ids=["clime", "tests", "sample-size"])
def test_the_bits_are_the_same_on_one_and_three_ranks_and_after_a_kill(tmp_path, study):
    alone, shared, killed = (tmp_path / name for name in ("alone", "shared", "killed"))
    run_eagl("run", *study, "--out", alone)
    with private_network() as network:
        run_eagl("run", *study, "--out", shared, launcher=mpirun(network, 3))
    with started("run", *study, "--out", killed, *OFTEN):
        wait_for(lambda: shards(killed))
    assert not status(killed)["complete"]
    run_eagl("run", *study, "--out", killed)
    assert_same_bits(shared, bits(alone))
    assert_same_bits(killed, bits(alone))


def test_clime_runs_on_slurm(tmp_path, slurm):
    (job,) = slurm.submit(*CLIME, "--out", tmp_path / "out", "--nodes", 2, "--threads", 1)
    assert slurm.await_end(job) == 0, log_of(tmp_path / "out")
    run_eagl("run", *CLIME, "--out", tmp_path / "local")
    assert_same_bits(tmp_path / "out", bits(tmp_path / "local"))


def test_clime_is_a_soft_threshold_for_a_diagonal_covariance_and_may_have_no_solution():
    spec = importlib.util.spec_from_file_location("clime", STUDIES / "clime.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    np.testing.assert_allclose(module.clime(np.sqrt(3) * np.diag([1, 2, 3]), 0.25),
                               np.diag(0.75 / np.array([1, 4, 9])))
    assert module.clime(np.ones((2, 3)), 0.25) is None


@needs_r
def test_fishers_test_has_its_level_and_coverage(tmp_path):
    run_eagl("run", *TESTS[:1], "--set", "n=300", "--methods", "fisher", "--out", tmp_path)
    for method, rows in read_table(tmp_path, "results").groupby("method"):
        level = float(method[len("fisher[level="):-1])
        assert abs(rows.specificity.mean() - (1 - level)) < 3 * rows.specificity.sem() < 0.01
        assert abs(rows.coverage.mean() - 0.95) < 3 * rows.coverage.sem() < 0.01
