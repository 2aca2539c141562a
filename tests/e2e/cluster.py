"""Starts, watches and compares runs, with MPI and Slurm kept off the real network."""
import contextlib
import functools
import json
import os
import pty
import re
import subprocess
import time
from pathlib import Path

import h5py
import pytest

from conftest import BUILD, EAGL, SANITIZED, cmake_setting, run_eagl

# Long enough to interrupt after its first checkpoints.
STUDY = ["quick", "--set", "replications=40", "--set", "p=30"]
OUTCOMES = 3 * 40 * 2
# One batch, long enough to save its paths.
LONG_BATCH = ["quick", "--models", "1", "--methods", "glasso", "--set", "replications=1",
              "--set", "p=500", "--set", "n=300", "--set", "grid_ratio=1.007",
              "--set", "grid_points=500"]
OFTEN = ["--checkpoint", "0.02", "--threads", "1"]

MPI_SETTINGS = ["OMPI_MCA_pml=ob1", "OMPI_MCA_btl_tcp_if_include=lo",
                "OMPI_MCA_oob_tcp_if_include=lo", "OMPI_MCA_odls_base_sigkill_timeout=0"]
MPI_SETTINGS += ["HYDRA_IFACE=lo", "UCX_TLS=self,sm,tcp", "UCX_NET_DEVICES=lo",  # MPICH's
                 "I_MPI_HYDRA_IFACE=lo", "FI_PROVIDER=tcp", "FI_TCP_IFACE=lo"]  # and Intel MPI's
MPI_SETTINGS += ["LSAN_OPTIONS=detect_leaks=0"]  # OpenMPI does not free all that it allocates
if os.geteuid() == 0:
    MPI_SETTINGS += ["OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1"]

# For examples, which call eagl and mpirun by name.
EXAMPLE_VARIABLES = dict(setting.split("=", 1) for setting in MPI_SETTINGS) | {
    "PATH": f"{EAGL.parent}{os.pathsep}{os.environ['PATH']}",
    "OMPI_MCA_rmaps_base_oversubscribe": "1"}

# For a shell: the number of its rank, under any launcher.
RANK = "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"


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


@functools.cache
def built_with(library):
    return library in run_eagl("--version").stdout


def mpiexec():
    """The launcher of the MPI library that the build found."""
    return Path(cmake_setting("MPIEXEC_EXECUTABLE") or "mpiexec")


def has_mpi():
    return not built_with("no MPI") and succeeds(mpiexec(), "--version")


def mpirun(network, ranks):
    if not has_mpi():
        pytest.skip("there is no mpirun, or eagl was built without MPI")
    unbound = ["--oversubscribe", "--bind-to", "none"] if built_with("Open MPI") else []
    return [*network, "OMPI_MCA_btl=self,vader", "I_MPI_PIN=off", str(mpiexec()), *unbound,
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


@contextlib.contextmanager
def watched_until(pattern, *arguments):
    """Runs the program on a terminal, and yields it once that has shown the pattern."""
    ours, theirs = pty.openpty()
    with subprocess.Popen([EAGL, *map(str, arguments)], stdout=subprocess.DEVNULL,
                          stderr=theirs) as process:
        os.close(theirs)
        try:
            shown = b""
            with contextlib.suppress(OSError):  # the program has ended
                while not re.search(pattern, shown) and (piece := os.read(ours, 4096)):
                    shown += piece
            assert re.search(pattern, shown), shown
            yield process
        finally:
            process.kill()
            os.close(ours)


def descendants(pid):
    """Parents come before their children."""
    children = {}
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            parent = int((process / "stat").read_text().rsplit(")")[-1].split()[1])
            children.setdefault(parent, []).append(int(process.name))
    found = [pid]
    for parent in found:
        found += children.get(parent, [])
    return found[1:]


def ranks_of(launcher):
    """The process id of each rank that this launcher has started so far."""
    ranks = {}
    for pid in descendants(launcher.pid):
        with contextlib.suppress(OSError):
            for variable in Path(f"/proc/{pid}/environ").read_bytes().split(b"\0"):
                if variable.startswith((b"OMPI_COMM_WORLD_RANK=", b"PMI_RANK=")):
                    ranks.setdefault(int(variable.split(b"=")[1]), pid)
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
    """The type and the bytes of every column of results.h5 but the timings, hosts and ranks, and
    the source of the functions, which names the test's folder."""
    columns = {}

    def note(name, item):
        may_differ = name.endswith(("seconds", "/host", "/rank", "functions/source"))
        if isinstance(item, h5py.Dataset) and not may_differ:
            columns[name] = (item.dtype.str, item[:].tobytes())

    with h5py.File(directory / "results.h5") as file:
        file.visititems(note)
        assert file.attrs["complete"] == 1
    assert "estimates/entries/value" in columns
    return columns


def assert_same_bits(directory, expected):
    found = bits(directory)
    assert [name for name in found | expected if found.get(name) != expected.get(name)] == []
