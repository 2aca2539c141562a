"""A setting stops once its Monte Carlo errors are small enough, whatever computes it."""
import pytest

from cluster import (OFTEN, assert_same_bits, bits, mpirun, private_network, started, status,
                     wait_for)
from conftest import run_eagl
from results_file import read_table
from simulations import function, study_file

STAGES = [20, 30, 40, 50, 70, 90, 120, 150, 190, 200]
STUDY = """replications = 200\nn = [15, 40, 400]\np = 5
[[model]]\ntype = "band"\n[[method]]\ntype = "glasso"\ngamma = 0.1\n""" + function("method", "slow")
CODE = """
import os, time
def slow(x):
    time.sleep(0.02 * ("SLOW" in os.environ))
    return np.linalg.inv(x.T @ x / len(x) + np.eye(5))
"""
TARGET = ["--set", "target_mcse={ kll = 0.02, frobenius = 0.025 }"]


def counts(out):
    return dict(read_table(out, "results").groupby("n").replication.max())


@pytest.fixture(scope="module")
def stopped(tmp_path_factory):
    study = study_file(tmp_path_factory.mktemp("target"), STUDY, python=CODE)
    out = study.with_name("out")
    return study, out, run_eagl("run", study, *TARGET, "--out", out).stderr


def test_each_setting_stops_at_the_first_stage_that_meets_every_target(stopped, tmp_path):
    study, out, log = stopped
    run_eagl("run", study, "--out", tmp_path)

    def is_enough(rows, count):
        errors = rows.query(f"replication <= {count}").groupby("method")[["kll", "frobenius"]].sem()
        return count == 200 or (errors.max() <= [0.02, 0.025]).all()
    expected = {n: next(count for count in STAGES if is_enough(rows, count))
                for n, rows in read_table(tmp_path, "results").groupby("n")}
    assert counts(out) == expected and expected[400] == 20 < expected[40] < expected[15] == 200
    assert "n = 15, p = 5 misses target_mcse" in log and status(out)["complete"]


def test_ranks_and_a_kill_do_not_move_the_stop(stopped, tmp_path):
    study, out, _ = stopped
    with started("run", study, *TARGET, "--out", tmp_path, *OFTEN, launcher=["env", "SLOW=1"]):
        wait_for(lambda: list(tmp_path.glob("shards/*.h5")) and status(tmp_path)["done"] > 130)
    assert not status(tmp_path)["complete"]
    with private_network() as network:
        run_eagl("run", study, *TARGET, "--out", tmp_path, launcher=mpirun(network, 3))
    assert_same_bits(tmp_path, bits(out))
    files = sorted(tmp_path.rglob("*.h5"))
    run_eagl("run", study, *TARGET, "--out", tmp_path)
    assert sorted(tmp_path.rglob("*.h5")) == files


def test_a_stricter_target_goes_on_from_what_is_stored(stopped, tmp_path):
    study, out, _ = stopped
    run_eagl("run", study, "--set", "target_mcse.kll=1", "--out", tmp_path)
    assert set(counts(tmp_path).values()) == {20}
    assert "120 already stored" in run_eagl("run", study, *TARGET, "--out", tmp_path).stderr
    assert_same_bits(tmp_path, bits(out))


def test_shards_and_a_target_without_values_are_refused(stopped, tmp_path):
    run = ["run", stopped[0], "--out", tmp_path]
    assert "one run" in run_eagl(*run, *TARGET, "--shard", "1/2", status=2).stderr
    assert "one run" in run_eagl("submit", *run[1:], *TARGET, "--array", 2, "--dry-run",
                                 status=2).stderr
    assert "names kl," in run_eagl(*run, "--set", "target_mcse={ kl = 1 }", status=2).stderr
