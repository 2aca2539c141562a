"""Starts, watches and compares runs, with MPI and Slurm kept off the real network."""
import contextlib
import json
import os
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from conftest import BUILD, EAGL, SANITIZED, run_eagl

# Long enough to interrupt after its first checkpoints.
STUDY = ["quick", "--set", "replications=40", "--set", "p=30"]
OUTCOMES = 3 * 40 * 2
# One batch, long enough to save its paths.
LONG_BATCH = ["quick", "--models", "1", "--methods", "glasso", "--set", "replications=1",
              "--set", "p=500", "--set", "n=300", "--set", "grid_ratio=1.015",
              "--set", "grid_points=200"]
OFTEN = ["--checkpoint", "0.02", "--threads", "1"]

MPI_SETTINGS = ["OMPI_MCA_pml=ob1", "OMPI_MCA_btl_tcp_if_include=lo",
                "OMPI_MCA_oob_tcp_if_include=lo", "OMPI_MCA_odls_base_sigkill_timeout=0"]
MPI_SETTINGS += ["LSAN_OPTIONS=detect_leaks=0"]  # OpenMPI does not free all that it allocates
if os.geteuid() == 0:
    MPI_SETTINGS += ["OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"]


def succeeds(*command):
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except FileNotFoundError:
        return False


@contextlib.contextmanager
def private_network():
    """Yields the words to put before a command, for it to see only loopback where that can be."""
    setup = "ip link set lo up && ip addr add 127.0.0.2/8 dev lo"
    if not succeeds("unshare", "-n", "sh", "-c", setup):
        yield ["env", *MPI_SETTINGS]
        return
    with subprocess.Popen(["unshare", "-n", "sh", "-c", setup + " && echo && cat"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        yield ["nsenter", f"--net=/proc/{holder.pid}/ns/net", "env", *MPI_SETTINGS]


def has_mpi():
    return succeeds("mpirun", "--version") and "no MPI" not in run_eagl("--version").stdout


def mpirun(network, ranks):
    if not has_mpi():
        pytest.skip("there is no mpirun, or eagl was built without MPI")
    return [*network, "OMPI_MCA_btl=self,vader", "mpirun", "--oversubscribe", "--bind-to", "none",
            "-np", str(ranks)]


@contextlib.contextmanager
def started(*arguments, launcher=()):
    """Yields the running program, and ends it if the block has not."""
    with subprocess.Popen([*launcher, str(EAGL), *map(str, arguments)], text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            for rank in ranks_of(process).values() if process.poll() is None else ():
                with contextlib.suppress(ProcessLookupError):
                    os.kill(rank, 9)
            process.kill()


def ranks_of(launcher):
    """The process id of each rank that this mpirun has started so far."""
    ranks = {}
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if int((process / "stat").read_text().rsplit(")")[-1].split()[1]) == launcher.pid:
                for variable in (process / "environ").read_bytes().split(b"\0"):
                    if variable.startswith(b"OMPI_COMM_WORLD_RANK="):
                        ranks[int(variable.split(b"=")[1])] = int(process.name)
    return ranks


def wait_for(condition, seconds=120, pause=0.01):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(pause)
    return value


def shards(directory):
    return sorted((directory / "shards").glob("*.h5"))


def saved_paths(directory):
    return {path.name: path.stat().st_mtime_ns for path in directory.glob("progress/*.path")}


def with_faults(**settings):
    """The words to put before a command, for the faults of faults.cpp."""
    if SANITIZED:
        pytest.skip("AddressSanitizer must be the first library")
    return ["env", f"LD_PRELOAD={BUILD}/tests/libfaults.so",
            *(f"FAULT_{name.upper()}={value}" for name, value in settings.items())]


def status(directory):
    return json.loads(run_eagl("status", directory, "--json").stdout)


def bits(directory):
    """The type and the bytes of every column of results.h5 but the timings."""
    columns = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset) and not name.endswith("seconds"):
            columns[name] = (item.dtype.str, item[:].tobytes())

    with h5py.File(directory / "results.h5") as file:
        file.visititems(note)
        assert file.attrs["complete"] == 1
    assert "estimates/entries/value" in columns
    return columns


def assert_same_bits(directory, expected):
    found = bits(directory)
    assert [name for name in found | expected if found.get(name) != expected.get(name)] == []
