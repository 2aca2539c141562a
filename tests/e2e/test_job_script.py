"""The script of `eagl submit` among sick nodes and failed launches, on a real Slurm."""
import contextlib
import os
import re
import signal
from pathlib import Path

import pytest

from cluster import OFTEN, STUDY, assert_same_bits, bits, shards, status, succeeds, wait_for
from conftest import EAGL, run_eagl
from slurm_site import log_of, profile, srun_mpi

TINY = ["quick", "--set", "replications=1", "--set", "p=6"]


def script(path, text):
    path.write_text("#!/bin/bash\n" + text)
    path.chmod(0o755)
    return path


def on_named_hosts(folder):
    """A profile under which each rank notes its pid and node, and takes that for its host name."""
    if not succeeds("unshare", "-u", "true"):
        pytest.skip("a process cannot have a host name of its own")
    rank = script(folder / "rank", f"""echo $$ >{folder}/rank-$SLURM_PROCID
        echo "$SLURMD_NODENAME" >{folder}/node-$SLURM_PROCID
        exec unshare -u sh -c 'hostname "$SLURMD_NODENAME" && exec "$@"' - "$@" """)
    return profile(folder, f'launcher = "srun {srun_mpi()} {rank}"')


@contextlib.contextmanager
def frozen(folder, rank):
    """Stops that rank once there is finished work, and checks in the end that it was killed."""
    wait_for(lambda: shards(folder / "out"))
    pid = int((folder / f"rank-{rank}").read_text())
    os.kill(pid, signal.SIGSTOP)
    yield
    wait_for(lambda: not Path(f"/proc/{pid}").exists(), seconds=20)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    run_eagl("run", *STUDY, *OFTEN, "--out", out)
    return bits(out)


def test_a_job_with_a_frozen_worker_completes_by_itself(tmp_path, slurm, expected):
    out = tmp_path / "out"
    (job,) = slurm.submit(*STUDY, *OFTEN, "--out", out, "--nodes", 2, "--rank-timeout", 2,
                          *on_named_hosts(tmp_path))
    with frozen(tmp_path, 1):
        assert slurm.await_end(job) == 0, log_of(out)
    assert slurm.field(job, "JobState") == "COMPLETED" and slurm.field(job, "Restarts") == "0"
    assert (out / "sick-hosts").read_text().split() == [(tmp_path / "node-1").read_text().strip()]
    assert_same_bits(out, expected)


def test_a_job_with_a_frozen_master_goes_on_without_its_node(tmp_path, slurm, expected):
    out = tmp_path / "out"
    (job,) = slurm.submit(*STUDY, *OFTEN, "--out", out, "--nodes", 2, "--rank-timeout", 2,
                          *on_named_hosts(tmp_path))
    with frozen(tmp_path, 0):
        sick = (tmp_path / "node-0").read_text().strip()
        assert slurm.await_end(job) == 0, log_of(out)
    assert slurm.field(job, "ExcNodeList") == sick and slurm.field(job, "Restarts") == "1"
    assert sick not in [(tmp_path / f"node-{rank}").read_text().strip() for rank in (0, 1)]
    assert_same_bits(out, expected)


def test_a_step_that_ignores_its_warning_is_killed_and_the_job_requeued(tmp_path, slurm, expected):
    out = tmp_path / "out"
    (job,) = slurm.submit(*STUDY, *OFTEN, "--out", out, "--nodes", 2, "--time", "1:40",
                          *on_named_hosts(tmp_path))
    with frozen(tmp_path, 0):
        slurm.warn(job)
        assert slurm.await_end(job) == 0, log_of(out)
    assert "did not stop within 7 seconds of the signal" in log_of(out)
    assert slurm.field(job, "Restarts") == "1"
    assert_same_bits(out, expected)


@pytest.mark.parametrize("needed", [False, True])
def test_a_sick_node_is_excluded_unless_the_job_needs_it(tmp_path, slurm, needed):
    launcher = script(tmp_path / "launch", 'echo n2.site >sick-hosts; echo 75 >"$EAGL_STATUS_FILE"')
    settings = f'launcher = "{launcher}"\n' + ('directives = ["--exclude=n3"]' if needed else "")
    (job,) = slurm.submit(*TINY, "--out", tmp_path, "--nodes", 2, *profile(tmp_path, settings))
    if needed:
        assert slurm.await_end(job) == 75 and "Not excluding n2" in log_of(tmp_path)
        assert slurm.field(job, "ExcNodeList") == "n3"
    else:
        wait_for(lambda: slurm.field(job, "ExcNodeList") == "n2", seconds=30, pause=0.1)
        assert slurm.field(job, "Restarts") == "1" and "without n2" in log_of(tmp_path)


@pytest.mark.parametrize("launcher, words", [
    ("absent-launcher", "The launch failed.*first message was: .*absent-launcher.*not found"),
    ("srun --mpi=absent", "The launch failed.*first message was: srun: error.*built with"),
    ("""sh -c 'echo "slurmstepd: error: Detected 1 oom-kill event(s)" >&2; exit 1'""",
     "killed for lack of memory"),
    ("""sh -c ': >"$EAGL_STATUS_FILE"; echo "Bus error" >&2; exit 135'""",
     "crashed.*status 135.*Bus error")])
def test_a_failure_is_put_down_to_its_cause(tmp_path, slurm, launcher, words):
    launch = script(tmp_path / "launch", launcher + ' "$@"')
    settings = f'launcher = "{launch}"'
    (job,) = slurm.submit(*TINY, "--out", tmp_path, "--nodes", 2, *profile(tmp_path, settings))
    assert slurm.await_end(job) != 0 and slurm.field(job, "Restarts") == "0"
    assert re.search(words, log_of(tmp_path), re.DOTALL), log_of(tmp_path)
    assert ("memory" in log_of(tmp_path)) == ("memory" in words)


def test_a_task_of_an_array_submits_as_a_login_node_would(tmp_path, slurm):
    outer = script(tmp_path / "outer", f"""srun {srun_mpi()} {EAGL} submit {" ".join(TINY)} \
        --out inner --nodes 2 --mem 1G""")
    job = slurm("sbatch", "--parsable", "--array=3", "--cpus-per-task=3", "--mem-per-cpu=100",
                "--output=outer.log", outer, cwd=tmp_path).strip()
    assert slurm.await_end(job) == 0, log_of(tmp_path)
    assert "2 threads in 2 ranks" in log_of(tmp_path / "inner"), log_of(tmp_path / "inner")
    assert status(tmp_path / "inner")["complete"] and (tmp_path / "inner/results.h5").exists()
