"""What real sites do to a job: their variables, launchers and limits."""
import os
import re
import signal
import subprocess

import h5py
import numpy as np
import pytest

from cluster import (LONG_BATCH, OFTEN, RANK, STUDY, assert_same_bits, bits, built_with, mpirun,
                     private_network, saved_paths, shards, status, wait_for, with_faults)
from conftest import EAGL, ROOT, caps_memory, run_eagl
from own_functions import PYTHON
from slurm_site import log_of, profile, srun_mpi

TINY = ["quick", "--set", "replications=1", "--set", "p=6"]
LONG = [*STUDY, "--set", "replications=150", *OFTEN]


def stand_in(folder, name, script):
    """An environment in which this script is found in place of a program."""
    (folder / "bin").mkdir(exist_ok=True)
    (folder / "bin" / name).write_text("#!/bin/bash\n" + script)
    (folder / "bin" / name).chmod(0o755)
    return {**os.environ, "PATH": f"{folder}/bin:{os.environ['PATH']}"}


def test_a_fit_that_is_cut_off_three_times_has_the_bits_of_an_unbroken_one(tmp_path, slurm):
    run_eagl("sample", "quick", "--model", 1, *LONG_BATCH[5:], "--out", tmp_path / "data.csv")
    fit = ["fit", tmp_path / "data.csv", "--grid-ratio", 1.004, "--grid-points", 1000,
           "--tol", 1e-6, "--out"]
    run_eagl(*fit, tmp_path / "local")
    out = tmp_path / "queued"
    (job,) = slurm.submit(*fit, out, *OFTEN, "--nodes", 2)
    for attempt in range(3):
        before = saved_paths(out)
        wait_for(lambda: slurm.release_requeued() and saved_paths(out) != before, pause=0.05)
        slurm.warn(job)
        wait_for(lambda: slurm.field(job, "Restarts") == str(attempt + 1), pause=0.1)
    assert slurm.await_end(job) == 0, log_of(out)
    assert log_of(out).count("shared among 2 ranks") == 4
    assert_same_bits(out, bits(tmp_path / "local"))
    assert (out / "tests.csv").read_text() == (tmp_path / "local/tests.csv").read_text()


def test_the_merge_job_requeues_itself_and_goes_on(tmp_path, slurm):
    study = ["quick", "--set", "p=4", "--set", "replications=400", "--out", tmp_path]
    run_eagl("run", *study, "--shard", "1/1")
    run_eagl("submit", *study, "--array", 1, "--dry-run")
    job = slurm(*with_faults(files="/shards/", signal=int(signal.SIGUSR1)), "sbatch", "--parsable",
                "merge.sbatch", cwd=tmp_path).strip()
    slurm.await_end(job)
    assert slurm.field(job, "Restarts") != "0"
    assert "resumed an interrupted merge" in log_of(tmp_path)
    assert status(tmp_path)["complete"]


def test_flags_win_over_variables_and_directives(tmp_path, slurm):
    site = {**os.environ, "SBATCH_ACCOUNT": "other", "SBATCH_TIMELIMIT": "5",
            "SBATCH_NO_REQUEUE": "1", "SBATCH_MEM_PER_NODE": "7000"}
    array, merge = slurm.submit(*TINY, "--out", tmp_path, "--account", "mine", "--time", 30,
                                "--mem", "1G", "--array", "3%2", env=site,
                                *profile(tmp_path, 'directives = ["--hold", "--time=7"]'))
    for job in (array, merge):
        fields = [slurm.field(job, name)
                  for name in ("Account", "TimeLimit", "Requeue", "MinMemoryNode")]
        assert fields == ["mine", "00:30:00", "1", "1G"]
    assert slurm.field(array, "ArrayTaskThrottle") == "2"


@pytest.mark.parametrize("fault", ["filtered", "failing"])
def test_a_job_requeues_whatever_squeue_does(tmp_path, slurm, fault):
    site = (stand_in(tmp_path, "squeue", "exit 1") if fault == "failing"
            else {**os.environ, "SQUEUE_STATES": "PENDING", "SQUEUE_USERS": "nobody"})
    (job,) = slurm.submit(*LONG, "--out", tmp_path, env=site)
    wait_for(lambda: shards(tmp_path))
    slurm.warn(job)
    wait_for(lambda: "equeue" in log_of(tmp_path) or "ending" in log_of(tmp_path))
    wait_for(lambda: slurm.field(job, "Restarts") == "1", seconds=20, pause=0.1)


def test_neither_a_kill_reported_as_1_nor_a_step_that_cannot_start_is_final(tmp_path, slurm):
    site = stand_in(tmp_path, "srun", """echo "$@"
        [[ -e refused ]] && exec "${@:3}"
        [[ -e killed ]] && touch refused && exit 0
        "${@:3}" &
        until ls shards/*.h5; do sleep 0.05; done; kill -9 $!; wait $!
        echo "srun: error: task 0: Killed"; touch killed; exit 1""")
    (job,) = slurm.submit(*STUDY, *OFTEN, "--out", tmp_path, "--ntasks", 2, env=site)
    assert slurm.await_end(job) == 0 and status(tmp_path)["complete"]
    assert slurm.field(job, "Restarts") == "1" and "lack of memory" in log_of(tmp_path)
    assert log_of(tmp_path).count("--kill-on-bad-exit") == 3


def test_a_job_with_a_killed_rank_requeues_and_finishes(tmp_path, slurm):
    (job,) = slurm.submit(*LONG, "--out", tmp_path, "--nodes", 2)
    wait_for(lambda: shards(tmp_path))
    (claim,) = tmp_path.glob("running/*.claim")
    os.kill(int(claim.read_text().split()[0]), signal.SIGKILL)
    assert slurm.await_end(job) == 0, log_of(tmp_path)
    assert slurm.field(job, "Restarts") == "1" and status(tmp_path)["complete"]


def test_failed_work_is_final(tmp_path, slurm):
    (job,) = slurm.submit(*TINY, "--set", "method.glasso.gamma=0", "--set", "n=5", "--nodes", 2,
                          "--out", tmp_path)
    assert slurm.await_end(job) == 1
    assert slurm.field(job, "Restarts") == "0" and "memory" not in log_of(tmp_path)


def test_the_remote_ranks_of_mpirun_get_all_their_cores(tmp_path, slurm):
    slurm.submit(*LONG[:-2], "--out", tmp_path, "--nodes", 2, "--ntasks", 4, "--cpus-per-task", 2,
                 *profile(tmp_path, 'launcher = "mpirun"\ndirectives = ["--ntasks-per-node=2"]'))
    wait_for(lambda: "to compute" in log_of(tmp_path))
    assert "8 threads in 4 ranks" in log_of(tmp_path)
    steps = slurm("scontrol", "--oneliner", "show", "step")
    # Only Open MPI starts the ranks of the first node without srun.
    cores = "4" if built_with("Open MPI") else "8"
    assert re.findall(r"StepId=\d+\.0 .*? CPUs=(\d+)", steps) == [cores]


def test_tasks_of_one_srun_can_be_separate_runs(tmp_path, slurm):
    def srun(flag):
        fit = f'exec "$0" fit "$1" --out "out-$SLURM_PROCID" --threads 1 {flag}'
        return subprocess.run([*slurm.words, "srun", srun_mpi(), "-n", "2", "sh", "-c", fit, EAGL,
                               ROOT / "tests/inputs/clean.csv"], cwd=tmp_path, text=True,
                              capture_output=True, timeout=120)

    refused = srun("")
    assert refused.returncode == 2 and "give each --no-mpi" in refused.stderr
    done = srun("--no-mpi")
    assert done.returncode == 0 and "MPI" not in done.stderr
    assert len(list(tmp_path.glob("out-[01]/edges.csv"))) == 2


def test_a_rank_beside_another_program_says_what_it_waits_for(tmp_path, slurm):
    tasks = '[ "$SLURM_PROCID" = 0 ] && exec sleep 100; exec "$0" run quick --out out'
    with subprocess.Popen([*slurm.words, "srun", srun_mpi(), "-n", "2", "sh", "-c", tasks, EAGL],
                          cwd=tmp_path, text=True, stderr=subprocess.PIPE) as srun:
        line = srun.stderr.readline()
        srun.terminate()
    assert "is waiting for" in line and "--no-mpi" in line


def test_ranks_with_different_kernels_are_warned_of(tmp_path):
    kernels = f'[ "{RANK}" = 0 ] || export OPENBLAS_CORETYPE=Nehalem; exec "$@"'
    with private_network() as network:
        done = run_eagl("run", *TINY, "--out", tmp_path,
                        launcher=[*mpirun(network, 2), "sh", "-c", kernels, "-"])
    assert re.search("the ranks use .* different kinds of CPU: .*Nehalem", done.stderr)


def test_a_federated_job_keeps_its_cluster(tmp_path):
    site = stand_in(tmp_path, "sbatch", f'echo "$@" >>{tmp_path}/calls; echo "42;north"')
    done = run_eagl("submit", *TINY, "--out", tmp_path / "out", "--array", 2, env=site)
    assert "squeue --clusters north --jobs 42,42" in done.stdout
    merge = (tmp_path / "calls").read_text().splitlines()[1]
    assert "--clusters=north" in merge and "afterany:42 " in merge


def test_an_array_is_held_against_the_work_and_the_site(tmp_path, slurm):
    done = run_eagl("submit", *TINY, "--out", tmp_path, "--array", 20, "--dry-run")
    assert "--array=1-3\n" in done.stdout and "has only 3" in done.stderr
    done = run_eagl("submit", *STUDY, "--out", tmp_path / "out", "--array", 50, status=2,
                    launcher=slurm.words)
    assert "MaxArraySize of 50 allows at most 49" in done.stderr
    assert not (tmp_path / "out").exists()


def test_submit_prints_the_forecast_and_warns_of_a_short_limit(tmp_path):
    def submit(limit):
        return run_eagl("submit", "quick", "--set", "replications=100000", "--set", "p=100",
                        "--out", tmp_path, "--time", limit, "--dry-run").stderr

    assert "core-hours" in (ample := submit("30-0")) and "too short" not in ample
    assert re.search("0:01 is too short.* of which it gets 21", submit("0:01"))


@caps_memory
def test_memory_is_that_of_the_job_and_the_login_node_builds_no_true_matrix(tmp_path):
    def submit(*flags, **options):
        return run_eagl("submit", "quick", "--models", 1, "--set", "p=30000", "--out", tmp_path,
                        "--set", "n=20000", "--dry-run", *flags,
                        launcher=["prlimit", f"--data={1 << 30}"], **options)

    assert "--mem=64G" in submit("--mem", "64G").stdout
    refusal = submit("--mem", "32G", status=2).stderr
    assert "a larger --mem" in refusal and "Spread over 6 nodes" in refusal
    submit("--mem", "32G", "--nodes", 6)


@caps_memory
@pytest.mark.parametrize("command", [["run"], ["run", "--dry-run"], ["submit", "--mem", "2G"]])
@pytest.mark.parametrize("model, least", [
    ("rotations", 8 * 30000**2), ("erdos-renyi", 8 * 30000**2 / 4), ("blocks", 16 * 30000**2 / 8)])
def test_a_true_matrix_that_will_not_fit_is_refused_with_its_need(tmp_path, command, model, least):
    (tmp_path / "study.toml").write_text(
        f'n = 20\np = 30000\n[[model]]\ntype = "{model}"\n[[method]]\ntype = "glasso"\n')
    done = run_eagl(command[0], tmp_path / "study.toml", *command[1:], "--out", tmp_path / "out",
                    launcher=["prlimit", f"--data={2 << 30}"], status=2, timeout=30)
    need = re.search(f"{model}: its true matrix at p = 30000 needs about (.+?) GB", done.stderr)
    assert least < float(need[1]) * 1e9 < 10 * least and not (tmp_path / "out").exists()


@pytest.mark.parametrize("example, cores, warning", [
    ("pbs", "NCPUS", signal.SIGTERM), ("lsf", "LSB_DJOB_NUMPROC", signal.SIGUSR2),
    ("grid-engine", "NSLOTS", signal.SIGUSR2)])
def test_other_batch_systems_give_the_cores_and_the_warning(tmp_path, example, cores, warning):
    job = {**os.environ, "PATH": f"{EAGL.parent}:{os.environ['PATH']}", cores: "1",
           "PBS_O_WORKDIR": str(tmp_path), "STUDY": "paper", "OUT": "out"}
    with subprocess.Popen(["bash", ROOT / f"slurm/examples/{example}.sh"], env=job, cwd=tmp_path,
                          stderr=subprocess.PIPE, text=True) as run:
        line = run.stderr.readline()
        run.send_signal(warning)
        assert "interrupted" in run.stderr.read() and run.wait() == 75
    assert re.search(r"to compute on 1 thread\b", line)


@pytest.mark.parametrize("work", ["an HDF5 file", "a function"])
def test_no_rank_forks_once_mpi_has_started(tmp_path, work):
    if work == "a function":
        run_eagl("init", tmp_path / "study.toml", "--from", "python")
        command = ["run", tmp_path / "study.toml", *PYTHON, "--set", "replications=2"]
    else:
        with h5py.File(tmp_path / "data.h5", "w") as file:
            file["x"] = np.random.default_rng(1).normal(size=(40, 5))
        command = ["fit", tmp_path / "data.h5"]
    with private_network() as network:
        run_eagl(*command, "--out", tmp_path / "out", "--threads", 1,
                 launcher=[*mpirun(network, 2), *with_faults(fork=1, log=tmp_path / "calls")])
    assert (tmp_path / "calls").read_text().count("forks abort") == 2
