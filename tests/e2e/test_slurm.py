"""`eagl submit` on a real Slurm."""
import os
import subprocess

import pytest

from cluster import OFTEN, STUDY, assert_same_bits, bits, shards, status, wait_for
from conftest import EAGL, ROOT, run_eagl
from own_functions import PYTHON, assert_peers_agree, peers_study
from simulations import function, study_file
from slurm_site import log_of, profile, srun_mpi

AWKWARD = "it's \"a\" $(touch ran) `touch ran` 100%j; x"
LONG = [*STUDY, "--set", "replications=200"]


def local_bits(factory, study):
    out = factory.mktemp("local")
    run_eagl("run", *study, "--out", out)
    return bits(out)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return local_bits(tmp_path_factory, STUDY)


@pytest.fixture(scope="module")
def expected_long(tmp_path_factory):
    return local_bits(tmp_path_factory, LONG)


def test_a_two_node_job_runs_the_study_as_it_was_submitted(tmp_path, slurm, expected):
    study = tmp_path / f"{AWKWARD}.toml"
    study.write_text((ROOT / "jobs/studies/quick.toml").read_text())
    out = tmp_path / AWKWARD
    (job,) = slurm.submit(study, *STUDY[1:], "--out", out, "--nodes", 2, "--cpus-per-task", 2,
                          *profile(tmp_path, 'directives = ["--hold"]'), cwd=tmp_path)
    assert status(out)["done"] == 0
    study.write_text("edited while queued")
    slurm("scontrol", "release", job)

    assert slurm.await_end(job) == 0, log_of(out)
    assert slurm.field(job, "NumNodes") == "2"
    assert "4 threads in 2 ranks" in log_of(out)
    assert_same_bits(out, expected)
    assert not list(tmp_path.rglob("ran"))


@pytest.mark.parametrize("settings", ["", 'launcher = "mpirun"'])
def test_a_warned_job_requeues_itself_and_finishes(tmp_path, slurm, expected_long, settings):
    out = tmp_path / "out"
    (job,) = slurm.submit(*LONG, *OFTEN, "--out", out, "--nodes", 2, *profile(tmp_path, settings))
    wait_for(lambda: shards(out))
    slurm.warn(job)
    assert slurm.await_end(job) == 0, log_of(out)
    assert slurm.field(job, "Restarts") == "1"
    assert "interrupted" in log_of(out) and "already stored" in log_of(out)
    assert_same_bits(out, expected_long)


def test_an_array_is_merged_once_its_requeued_shard_has_finished(tmp_path, slurm, expected_long):
    array, merge = slurm.submit(*LONG, *OFTEN, "--out", tmp_path, "--array", 2)
    log = tmp_path / f"job-{array}_2.log"
    wait_for(lambda: log.exists() and "to compute" in log.read_text())
    done = status(tmp_path)["done"]
    wait_for(lambda: status(tmp_path)["done"] > done)
    slurm.warn(f"{array}_2")

    assert slurm.await_end(merge) == 0, log_of(tmp_path)
    assert [slurm.field(f"{array}_{task}", "Restarts") for task in (1, 2)] == ["0", "1"]
    assert_same_bits(tmp_path, expected_long)


def test_a_job_that_saved_nothing_is_not_requeued(tmp_path, slurm):
    study = study_file(tmp_path, 'n = 20\np = 3\nreplications = 1\n[[model]]\ntype = "band"\n'
                       + function("method", "endless"),
                       python="import time\ndef endless(x): time.sleep(600)\n")
    (job,) = slurm.submit(study, "--out", tmp_path, *profile(tmp_path, ""))
    wait_for(lambda: "to compute" in log_of(tmp_path))
    slurm.warn(job)
    assert slurm.await_end(job) == 75
    assert slurm.field(job, "Restarts") == "0" and "made no progress" in log_of(tmp_path)


def test_requeueing_has_a_limit(tmp_path, slurm):
    (job,) = slurm.submit(*LONG, *OFTEN, "--out", tmp_path, *profile(tmp_path, "requeues = 0"))
    wait_for(lambda: shards(tmp_path))
    slurm.warn(job)
    assert slurm.await_end(job) == 75
    assert slurm.field(job, "Restarts") == "0" and "limit of 0 requeues" in log_of(tmp_path)


def test_a_cancelled_job_stays_cancelled(tmp_path, slurm):
    (job,) = slurm.submit(*LONG, *OFTEN, "--out", tmp_path)
    wait_for(lambda: shards(tmp_path))
    slurm("scancel", job)
    slurm.await_end(job)
    assert slurm.field(job, "JobState") == "CANCELLED"
    assert not status(tmp_path)["complete"]


def test_a_directory_with_a_backslash_gets_its_logs(tmp_path, slurm):
    out = tmp_path / "a\\b%j"
    _, merge = slurm.submit("quick", "--set", "replications=1", "--out", out, "--array", 1)
    assert slurm.await_end(merge) == 0
    assert "to compute" in log_of(out) and "is complete" in log_of(out)


def test_the_plain_example_script_works(tmp_path, slurm):
    path = f"PATH={EAGL.parent}:{os.environ['PATH']}"
    job = slurm(path, "SLURM_MPI_TYPE=" + srun_mpi().split("=")[1], "sbatch", "--parsable",
                "--cpus-per-task=1", ROOT / "slurm/examples/plain.sbatch", "quick", "out",
                cwd=tmp_path).strip()
    assert slurm.await_end(job) == 0
    assert status(tmp_path / "out")["complete"]


def test_what_sbatch_refuses_is_bad_input(tmp_path, slurm):
    done = run_eagl("submit", "quick", "--out", tmp_path, "--partition", "absent",
                    launcher=slurm.words, status=2)
    assert "invalid partition" in done.stderr.lower()


@pytest.mark.parametrize("example", ["srun", "mpirun"])
def test_a_dry_run_writes_the_script_and_flags_override_the_profile(tmp_path, example):
    done = run_eagl("submit", "quick", "--out", tmp_path / AWKWARD, "--time", 30, "--nodes", 2,
                    "--profile", ROOT / f"slurm/examples/{example}.toml", "--dry-run")
    assert done.stdout == (tmp_path / AWKWARD / "job.sbatch").read_text()
    assert "#SBATCH --time=30\n" in done.stdout and f"launcher=({example} " in done.stdout
    subprocess.run(["bash", "-n"], input=done.stdout, text=True, check=True)


@pytest.mark.parametrize("options, settings, words", [
    (["--time", "2h"], "", "HH:MM:SS"), (["--array", 0], "", "--array is '0'"),
    (["--array", 2, "--shard", "1/2"], "", "cannot be used together"),
    (["--methods", "glaso"], "", "glasso"),
    ([], 'partiton = "a"', '"partition"'), ([], 'modules = "gcc"', "site.toml:1")])
def test_a_bad_submission_writes_nothing(tmp_path, options, settings, words):
    done = run_eagl("submit", "quick", "--out", tmp_path / "out", "--dry-run", *options,
                    *profile(tmp_path, settings), status=2)
    assert words in done.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize("size", [["--nodes", 2], ["--array", 2]])
def test_a_submitted_fit_writes_the_files_of_a_local_one(slurm, tmp_path, size):
    data = tmp_path / "data.csv"
    data.write_bytes((ROOT / "tests/inputs/clean.csv").read_bytes())
    options = [data, "--ignore", "pain", "--bootstrap", 200, "--stability", 20]
    run_eagl("fit", *options, "--out", tmp_path / "local")
    jobs = slurm.submit("fit", *options, "--out", tmp_path / "queued", *size)
    data.unlink()
    assert slurm.await_end(jobs[-1]) == 0
    for name in ["precision.csv", "tests.csv", "bootstrap.csv", "stability.csv"]:
        assert (tmp_path / "queued" / name).read_text() == (tmp_path / "local" / name).read_text()


def test_functions_run_on_two_nodes_as_submitted_and_are_recomputed(tmp_path, slurm):
    study, out = peers_study(tmp_path), tmp_path / "out"
    file = study.with_name("peers.R")
    code = file.read_text()
    file.write_text(code.replace("gamma)$wi", "2 * gamma)$wi"))
    job = [study, *PYTHON, "--out", out, "--nodes", 2, "--threads", 1]
    (first,) = slurm.submit(*job, *profile(tmp_path, 'directives = ["--hold"]'))
    file.write_text(code)
    slurm("scontrol", "release", first)
    assert slurm.await_end(first) == 0, log_of(out)
    assert "in 2 ranks" in log_of(out) and slurm.field(first, "NumNodes") == "2"
    with pytest.raises(AssertionError):
        assert_peers_agree(out)

    slurm.submit(*job, status=2)
    slurm.submit(*job, "--recompute", "r", "--partition", "absent", status=2)
    assert status(out)["complete"]
    (second,) = slurm.submit(*job, "--recompute", "r")
    assert slurm.await_end(second) == 0, log_of(out)
    assert "8 outcomes to compute" in log_of(out)
    assert_peers_agree(out)


def test_a_submitted_model_function_gives_its_true_matrix(tmp_path, slurm, tmp_path_factory):
    run_eagl("init", tmp_path / "study.toml", "--from", "python")
    study = [tmp_path / "study.toml", *PYTHON, "--set", "replications=2"]
    (job,) = slurm.submit(*study, "--out", tmp_path / "out",
                          *profile(tmp_path, 'directives = ["--hold"]'))
    slurm("scontrol", "release", job)
    assert slurm.await_end(job) == 0, log_of(tmp_path / "out")
    assert_same_bits(tmp_path / "out", local_bits(tmp_path_factory, study))
