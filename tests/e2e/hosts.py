"""Three hosts on a private network, whose links can be cut, and a study to run on them."""
import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cluster import MPI_SETTINGS, built_with, has_mpi, mpiexec, succeeds, wait_for
from conftest import EAGL

NAMES = ["h1", "h2", "h3"]

# The launcher calls it in place of ssh.
REMOTE_SHELL = """#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
holder=$(cat "$(dirname "$0")/$1.holder")
shift
exec nsenter --target "$holder" --net --uts sh -c "$*"
"""

# It mostly waits. Files beside it change that: `hurry` skips its sleep, `hold` keeps it waiting on
# any host without a `spare-HOST`, and `fail-on-HOST` makes it fail there.
FUNCTION = """import os, socket, time, numpy
def is_there(name):
    return os.path.exists(os.path.join({folder!r}, name))
def estimate(x, gamma=0.1):
    host = socket.gethostname()
    if is_there("fail-on-" + host):
        raise OSError("the scratch disk is full")
    time.sleep(0 if is_there("hurry") else {seconds})
    while is_there("hold") and not is_there("spare-" + host):
        time.sleep(0.05)
    return numpy.linalg.inv(x.T @ x / len(x) + gamma * numpy.eye(x.shape[1]))
"""


def waiting_study(folder, seconds, team=False):
    """Many short batches, or one whose folds a team shares. Returns its file."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mine.py").write_text(FUNCTION.format(folder=str(folder), seconds=seconds))
    grid = f"grid = {[2 ** -k for k in range(10)]}" if team else ""
    (folder / "study.toml").write_text(f"""python = "{sys.executable}"
replications = {1 if team else 24}
n = 30
p = 5
[[model]]
type = "band"
[[method]]
name = "mine"
type = "python"
file = "mine.py"
function = "estimate"
{grid}
{"" if team else '[[method]]{}type = "ledoit-wolf"'.format(os.linesep)}
""")
    return folder / "study.toml"


class Hosts:
    """Each host is a network namespace with a name of its own. All see the same files."""

    def __init__(self, folder, stack):
        self.folder = folder
        self.stack = stack
        self.log_file = folder / "log"
        self.launcher = None
        names = folder / "names"
        names.write_text("127.0.0.1 localhost\n" + "".join(
            f"10.0.0.{name[1]} {name}\n" for name in NAMES))
        (folder / "remote-shell").write_text(REMOTE_SHELL)
        (folder / "remote-shell").chmod(0o755)

        self.switch = self.hold(["unshare", "--net", "--mount"], f"""mount --bind {names} /etc/hosts
            ip link add switch up type bridge""")
        self.holders = {}
        new_host = [*self.enter(self.switch), "unshare", "--net", "--uts"]
        for name in NAMES:
            self.holders[name] = self.hold(new_host, f"""
                hostname {name}
                ip link set lo up
                ip link add eth0 up type veth peer name {name} netns {self.switch}
                ip address add 10.0.0.{name[1]}/24 dev eth0
                nsenter --target {self.switch} --net ip link set {name} master switch up
                echo $$ >{folder}/{name}.holder""")
        stack.callback(self.clear)

    def hold(self, words, setup):
        """The id of a process that keeps new namespaces alive."""
        holder = self.stack.enter_context(subprocess.Popen(
            [*words, "sh", "-ec", setup + "\necho\nexec cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        assert holder.stdout.readline() == b"\n"
        return holder.pid

    @staticmethod
    def enter(holder):
        return ["nsenter", "--target", str(holder), "--net", "--uts", "--mount"]

    def start(self, *arguments):
        """Starts eagl from h1, with rank 0 there, rank 1 on h2 and rank 2 on h3."""
        shell = self.folder / "remote-shell"
        settings = [word.replace("=lo", "=eth0") for word in MPI_SETTINGS]
        settings += [f"OMPI_MCA_plm_rsh_agent={shell}", "OMPI_MCA_plm_rsh_no_tree_spawn=1",
                     "OMPI_MCA_btl=self,tcp", "UCX_TLS=self,tcp", f"TMPDIR={self.folder}"]
        flags = (["--bind-to", "none", "-H"] if built_with("Open MPI") else
                 ["-launcher", "ssh", "-launcher-exec", shell, "-ppn", 1, "-hosts"])
        words = [*self.enter(self.holders["h1"]), "env", *settings, mpiexec(), "-np", 3, *flags,
                 ",".join(NAMES), EAGL, *arguments]
        with self.log_file.open("w") as log:
            self.launcher = subprocess.Popen(list(map(str, words)), stdin=subprocess.DEVNULL,
                                             stdout=subprocess.DEVNULL, stderr=log)
        return self.launcher

    def log(self):
        return self.log_file.read_text()

    def await_end(self, healthy, seconds=60):
        """The launcher's status, once no process is left on these hosts."""
        try:
            status = self.launcher.wait(seconds)
            wait_for(lambda: not any(map(self.processes, healthy)), seconds, pause=0.1)
        except (subprocess.TimeoutExpired, AssertionError) as error:
            raise AssertionError("the run hangs:\n" + self.log()) from error
        return status

    def processes(self, name):
        network = os.readlink(f"/proc/{self.holders[name]}/ns/net")
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.readlink(process / "ns/net") == network:
                    found.append(int(process.name))
        return [pid for pid in found if pid != self.holders[name]]

    def signal(self, name, number, everything=False):
        """To the host's rank, or to all that runs there."""
        for pid in self.processes(name):
            with contextlib.suppress(OSError):
                if everything or Path(f"/proc/{pid}/exe").resolve() == EAGL.resolve():
                    os.kill(pid, number)

    def link(self, name, state):
        subprocess.run([*self.enter(self.switch), "ip", "link", "set", name, state], check=True)

    def clear(self):
        for name in NAMES:
            self.signal(name, signal.SIGKILL, everything=True)
        if self.launcher:
            self.launcher.wait()


@contextlib.contextmanager
def three_hosts(folder):
    if not has_mpi() or not succeeds("unshare", "--net", "--mount", "ip", "link", "add", "type",
                                     "veth"):
        pytest.skip("there is no MPI, or no private network can be made")
    folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        yield Hosts(folder, stack)
