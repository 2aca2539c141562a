"""A real three-node Slurm, for the fixture `slurm`."""
import contextlib
import re
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from cluster import built_with, has_mpi, private_network, wait_for
from conftest import run_eagl


class Slurm:
    def __init__(self, words):
        self.words = words

    def __call__(self, *command, check=True, **options):
        return subprocess.run([*self.words, *map(str, command)], capture_output=True, text=True,
                              check=check, **options).stdout

    def submit(self, *arguments, **options):
        done = run_eagl("submit", *arguments, launcher=self.words, **options)
        return re.findall(r"Submitted job (\d+)", done.stdout)

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self("scontrol", "show", "job", job))[1]

    def release_requeued(self):
        """Spares requeued jobs their two minutes' wait, and returns the queue."""
        queue = self("squeue", "--noheader", "--array", "--format=%i %r").splitlines()
        for line in queue:
            if line.endswith("BeginTime"):
                # A node refuses a job in the same second in which it revoked its credential.
                time.sleep(2)
                self("scontrol", "update", "JobId=" + line.split()[0], "StartTime=now",
                     check=False)
        return queue

    def await_end(self, job):
        """Returns the exit status."""
        wait_for(lambda: not self.release_requeued(), seconds=300, pause=0.3)
        return int(self.field(job, "ExitCode").split(":")[0])

    def warn(self, job):
        self("scancel", "--batch", "--signal=USR1", job)


@contextlib.contextmanager
def running_slurm():
    if not has_mpi():
        pytest.skip("there is no mpirun, or eagl was built without MPI")
    script = Path(__file__).with_name("local-slurm")
    with private_network() as network, tempfile.TemporaryDirectory(dir="/tmp") as state:
        start = subprocess.run([*network, "LOCAL_SLURM_EXTRA=MaxArraySize=50",
                                "LOCAL_SLURM_NODES=3", script, "start", state],
                               capture_output=True, text=True)
        if start.returncode != 0:
            pytest.skip(f"Slurm cannot start: {start.stderr.strip()}")
        try:
            yield Slurm([*network, "OMPI_MCA_btl=self,tcp", shlex.split(start.stdout)[1]])
        finally:
            subprocess.run([*network, script, "stop", state], check=True)


def srun_mpi():
    """The option with which srun can start the build's MPI library."""
    return "--mpi=pmix" if built_with("Open MPI") else "--mpi=pmi2"


def log_of(out):
    return "".join(path.read_text() for path in out.glob("*.log"))


def profile(folder, text):
    (folder / "site.toml").write_text(text)
    return ["--profile", folder / "site.toml"]
