"""GLasso paths by eagl and by each installed peer, from one file and timed alike.

Run as a program, this is the counterpart of bench_path for scikit-learn or gglasso.
"""
import importlib.util
import shutil
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass

import numpy as np

from harness import BIN, ENTRY, HERE, TOL, measure, worst_kkt


@dataclass
class Timing:
    seconds: float
    megabytes: float = 0
    tolerance: float = 0
    kkt: float = np.inf
    stopped: bool = False  # by the time limit, so `seconds` is a lower bound

    @property
    def counts(self):
        """Whether `seconds` is at most the time to reach our accuracy."""
        return self.stopped or self.kkt <= TOL

    def __str__(self):
        if self.stopped:
            return f"> {self.seconds:.3g} s"
        return f"{self.seconds:.3g} s (tol {self.tolerance:.0e}, kkt {self.kkt:.1e})"


def has_r_package(name):
    code = f"quit(status = !requireNamespace('{name}', quietly = TRUE))"
    return bool(shutil.which("Rscript")) and subprocess.run(["Rscript", "-e", code]).returncode == 0


def installed_peers():
    """Commands by name, the likely fastest first."""
    peers = {}
    for name in ("glassoFast warm", "glassoFast cold", "huge", "glasso"):
        if has_r_package(name.split()[0]):
            peers[name] = ["Rscript", HERE / "peer_path.R", name]
    for name, module in (("scikit-learn", "sklearn"), ("gglasso", "gglasso")):
        if importlib.util.find_spec(module):
            peers[name] = [sys.executable, __file__, name]
    return peers


class Case:
    def __init__(self, folder, covariance, gammas):
        self.covariance = covariance
        self.gammas = gammas
        self.input = folder / "covariance.bin"
        self.output = folder / "estimates.bin"
        covariance.tofile(self.input)

    def run(self, command, tolerance, repeats, limit=None):
        """The least seconds of the repeats, or None if the limit ran out, and the peak MB."""
        # Starting R or Python, and reading and writing, are not timed and do not use up the limit.
        grace = 3 + 3e-8 * self.covariance.size * (1 + len(self.gammas))
        output, _, megabytes = measure(*command, self.input, len(self.covariance), tolerance,
                                       repeats, self.output, *self.gammas,
                                       limit=limit and limit * repeats + grace)
        return (None if output is None else float(output.split()[-1])), megabytes

    def time(self, command, tolerance, repeats=1, limit=None):
        seconds, megabytes = self.run(command, tolerance, repeats, limit)
        if seconds is None:
            return Timing(limit, megabytes, stopped=True)
        return Timing(seconds, megabytes, tolerance,
                      worst_kkt(self.covariance, self.gammas, self.output))

    def steadied(self, command, timing):
        """The best of as many runs as fit in about three seconds, for us and the peers alike."""
        if timing.stopped or not timing.seconds < 1.5:
            return timing
        return self.time(command, timing.tolerance, repeats=int(3 / timing.seconds))

    def ours(self):
        command = [BIN / "bench_path"]
        timing = self.steadied(command, self.time(command, TOL))
        assert timing.kkt <= TOL, timing
        return timing

    def in_turns(self, command, ours, theirs):
        """Our least seconds and a peer's, since the machine's speed drifts from one to the next."""
        sides = [([BIN / "bench_path"], ours), (command, theirs)]
        least = [ours.seconds, theirs.seconds]
        for _ in range(int(np.clip(40 / theirs.seconds, 1, 8))):
            for side, (program, timing) in enumerate(sides):
                seconds, _ = self.run(program, timing.tolerance, int(1 / timing.seconds) + 1)
                least[side] = min(least[side], seconds)
        return least

    def peer(self, name, command, limit, leading):
        """At the loosest tolerance, in half decades, that meets our certificate; else its best."""
        def attempt(exponent):
            try:
                return self.time(command, 10.0**-exponent, limit=limit)
            except RuntimeError:
                return Timing(np.nan)

        # Walk from the usual default to the boundary. huge takes no tolerance, and a peer that is
        # slower at the default than the leader is at our accuracy is not tried again.
        timing = attempt(4)
        if name == "huge" or (timing.stopped and not leading):
            return timing
        if timing.counts:
            for exponent in np.arange(3.5, 1, -0.5):
                if not (looser := attempt(exponent)).counts:
                    break
                timing = looser
        else:
            for exponent in np.arange(4.5, 9, 0.5):
                if (timing := attempt(exponent)).counts:
                    break

        return self.steadied(command, timing)


def sklearn_path(covariance, gammas, tolerance):
    from sklearn.covariance import graphical_lasso

    return [graphical_lasso(covariance + gamma * np.eye(len(covariance)), gamma, tol=tolerance,
                            enet_tol=tolerance, max_iter=1000)[1] for gamma in gammas]


def gglasso_path(covariance, gammas, tolerance):
    from gglasso.solver.single_admm_solver import block_SGL

    identity = np.eye(len(covariance))
    last = {"Omega": identity, "Theta": identity, "X": 0 * identity}
    path = []
    for gamma in gammas:
        last = block_SGL(covariance + gamma * identity, gamma, last["Omega"], last["Theta"],
                         last["X"], tol=tolerance, rtol=tolerance)
        path.append(last["Theta"])
    return path


def time_path(peer, source, p, tolerance, repeats, target, *gammas):
    """Both leave the diagonal unpenalised, and adding gamma to S there gives our problem."""
    solve = {"scikit-learn": sklearn_path, "gglasso": gglasso_path}[peer]
    warnings.simplefilter("ignore")
    solve(np.eye(2) + 0.5, [0.1], 1e-4)  # imports, and gglasso compiles
    covariance = np.fromfile(source).reshape(int(p), int(p))
    fastest = np.inf
    for _ in range(int(repeats)):
        start = time.perf_counter()
        path = solve(covariance, list(map(float, gammas)), float(tolerance))
        fastest = min(fastest, time.perf_counter() - start)

    with open(target, "wb") as out:
        for precision in path:
            rows, columns = np.nonzero(np.triu(precision))
            out.write(len(rows).to_bytes(8, "little"))
            np.rec.fromarrays([rows, columns, precision[rows, columns]], dtype=ENTRY).tofile(out)
    print(fastest)


if __name__ == "__main__":
    time_path(*sys.argv[1:])
