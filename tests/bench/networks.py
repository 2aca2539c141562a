"""Several networks on one core: networks.py [gglasso|JGL|nilearn|graphicalVAR|growth]..."""
import contextlib
import importlib
import importlib.util
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from harness import BIN, HERE, ONE_CORE, TOL, covariance_of, data_file, eagl, measure, read_rows
from peers import has_r_package

sys.path += [str(BIN.parent / "python"), str(HERE.parent / "e2e")]
oracle = importlib.import_module("joint_oracle")
R_PEER = ["Rscript", HERE / "peer_networks.R"]
PEER_LIMIT = 45  # seconds


def simulated(count, p, n=100):
    """Groups of rows from one random graph with 1.5 edges a node."""
    rng = np.random.default_rng(0)
    edges = np.triu(rng.random((p, p)) < 3 / p, 1) * rng.choice([-1, 1], (p, p))
    edges = edges * rng.uniform(0.3, 0.6, (p, p))
    precision = edges + edges.T
    precision += np.eye(p) * (0.2 - np.linalg.eigvalsh(precision)[0])
    return rng.normal(size=(count, n, p)) @ np.linalg.cholesky(np.linalg.inv(precision)).T


def problem_of(groups, penalty, lasso=0.1, joint=0.1, weight=1):
    correlations = np.array([covariance_of(rows, True) for rows in groups])
    return oracle.Joint(correlations, [weight] * len(groups), penalty, lasso, joint)


def ours(folder, problem, repeats):
    """The least seconds of the repeats, the peak MB, the sweeps and the estimate."""
    count, p, _ = shape = problem.covariances.shape
    problem.covariances.tofile(folder / "in.bin")
    printed, _, megabytes = measure(
        BIN / "bench_joint", folder / "in.bin", p, count, problem.penalty, problem.lasso,
        problem.joint, TOL, repeats, folder / "out.bin", *problem.weights)
    sweeps, seconds = printed.split()
    return float(seconds), megabytes, int(sweeps), np.fromfile(folder / "out.bin").reshape(shape)


class Finished(Exception):
    pass


class Watch:
    """Stops a peer at its first certified iterate, which no tolerance of its own could improve on.

    The certificate is slow, so it checks every fifth iterate, and looks back when one passes.
    """

    def __init__(self, problem):
        self.problem = problem
        self.recent = []
        self.seconds = self.iterations = 0
        self.kkt = np.inf
        self.started = time.process_time()

    def add(self, seconds, estimate):
        self.seconds += seconds
        self.iterations += 1
        self.recent.append((self.seconds, self.iterations, estimate.copy()))
        if len(self.recent) < 5:
            return
        self.kkt = self.problem.certificate(estimate)
        if self.kkt <= TOL:
            for self.seconds, self.iterations, earlier in self.recent:
                self.kkt = self.problem.certificate(earlier)
                if self.kkt <= TOL:
                    raise Finished
        if self.seconds > PEER_LIMIT:
            raise Finished
        self.recent = []

    @contextlib.contextmanager
    def paused(self, estimate):
        self.add(time.process_time() - self.started, estimate)
        yield
        self.started = time.process_time()


def compare(folder, name, problem, peer, target, settings):
    """Runs `peer(problem, watch, setting)` for each setting, in turns with eagl."""
    own, _, _, estimate = ours(folder, problem, 15)
    kkt = problem.certificate(estimate)
    assert kkt <= TOL, kkt
    watches = {}
    for setting in settings:
        with contextlib.suppress(Finished):
            watches[setting] = Watch(problem)
            peer(problem, watches[setting], setting)
        own = min(own, ours(folder, problem, 5)[0])
    print(f"{name}, {problem.penalty}: eagl {1000 * own:.3g} ms (kkt {kkt:.1e}), target {target}")
    for setting, watch in watches.items():
        print(f"  {setting}: {watch.seconds:.3g} s ({watch.iterations} iterations, kkt "
              f"{watch.kkt:.1e}), ratio {'over ' * int(watch.kkt > TOL)}{watch.seconds / own:.0f}",
              flush=True)


def run_gglasso(problem, watch, rho):
    from gglasso.solver import admm_solver

    residuals = admm_solver.ADMM_stopping_criterion

    def check(*arguments):
        with watch.paused(arguments[2]):
            return residuals(*arguments)

    start = np.array([np.eye(problem.covariances.shape[1])] * len(problem.weights))
    with mock.patch.object(admm_solver, "ADMM_stopping_criterion", check):
        watch.started = time.process_time()
        admm_solver.ADMM_MGL(problem.covariances, problem.lasso, problem.joint,
                             "GGL" if problem.penalty == "group" else "FGL", start, tol=0, rtol=0,
                             **({} if rho == "default" else {"rho": rho, "update_rho": False}))


def gglasso(folder):
    for penalty in ("group", "chain"):  # its first calls compile
        small = problem_of(simulated(3, 10), penalty)
        with contextlib.suppress(Finished):
            run_gglasso(small, Watch(small), "default")

    # By default it adapts its step rho. Each case also has the best fixed rho of those we tried.
    cases = [("p = 200", simulated(3, 200), ("group", "chain"), 1.4),
             ("p = 500", simulated(3, 500), ("group",), 1.4)]
    if returns := data_file("sp500.csv"):
        cases.append(("S&P", read_rows(returns)[:300, :200].reshape(3, 100, 200),
                      ("group", "chain"), 2))
    for name, groups, penalties, rho in cases:
        for penalty in penalties:
            compare(folder, name, problem_of(groups, penalty), run_gglasso, 50, ["default", rho])


def jgl(folder):
    groups = simulated(3, 200)
    (groups / groups.std(axis=1, keepdims=True)).transpose(0, 2, 1).tofile(folder / "rows.bin")

    def run(problem, watch, _):
        command = [*R_PEER, "JGL", folder / "rows.bin", 100, 200, 3,
                   problem.penalty.removesuffix("-all"), problem.lasso, problem.joint]
        with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, env=ONE_CORE) as peer:
            while record := peer.stdout.read(8 + problem.covariances.nbytes):
                values = np.frombuffer(record)
                watch.add(values[0], values[1:].reshape(problem.covariances.shape))
                peer.stdin.write(b"go\n")
                peer.stdin.flush()
        assert peer.returncode == 0

    for penalty in ("group", "fused-all"):
        compare(folder, "p = 200", problem_of(groups, penalty), run, 200, ["default"])


def nilearn(folder):
    from nilearn.connectome.group_sparse_cov import _group_sparse_covariance

    def run(problem, watch, _):
        def check(*arguments):
            iteration, estimate, _ = arguments[5:]
            if iteration >= 0:
                with watch.paused(estimate.T):
                    return False

        _group_sparse_covariance(problem.covariances.T, np.array(problem.weights), problem.joint,
                                 max_iter=1000, tol=None, probe_function=check)

    compare(folder, "p = 200", problem_of(simulated(3, 200), "group", 0, 0.1, 1 / 3), run, 200,
            ["default"])


def var(_):
    """Whole calls. graphicalVAR has no tolerance to set, so eagl gets the one that it reached."""
    package = importlib.import_module("eagl")
    for model in ("random", "band"):
        values = np.frombuffer(subprocess.run([*R_PEER, "graphicalVAR", model], env=ONE_CORE,
                                              stdout=subprocess.PIPE, check=True).stdout)
        seconds, rows, fits = values[0], values[1:2001].reshape(200, 10), values[2001:]
        fits = fits.reshape(401, -1)
        grid, second_grid = (np.unique(fits[:, k])[::-1].tolist() for k in (0, 1))

        def certificate(lasso, lag_lasso, precision, coefficients):
            return oracle.Lagged(rows[1:], rows[:-1], lasso, lag_lasso).certificate(
                precision, coefficients)

        theirs = [certificate(*each[:2], *each[2:].reshape(2, 10, 10)) for each in fits]
        tol = max(TOL, theirs[0])

        def call(tol=tol):
            return package.fit(rows, lags=1, method="glasso", penalize_diagonal=False, scale="none",
                               select="ebic", grid=grid, second_grid=second_grid, tests=False,
                               threads=1, tol=tol)

        own, fit = min(timeit.repeat(call, number=1, repeat=50)), call()
        tight = min(timeit.repeat(lambda: call(TOL), number=1, repeat=50))
        effects = fit.temporal.pivot(index="to", columns="from", values="coefficient").reindex(
            index=fit.names, columns=fit.names).fillna(0).to_numpy()
        kkt = certificate(fit.gamma, fit.gamma_lag, fit.precision, effects)
        assert fit.converged and kkt <= tol, kkt
        print(f"{model}: eagl {1000 * own:.3g} ms (kkt {kkt:.1e}), selects {fit.gamma:.4f} and "
              f"{fit.gamma_lag:.4f}, target 500\n  {seconds:.3g} s (kkt {theirs[0]:.1e}, at worst "
              f"{max(theirs):.1e}), selects {fits[0, 0]:.4f} and {fits[0, 1]:.4f}, "
              f"ratio {seconds / own:.0f}, or {seconds / tight:.0f} with tol {TOL}", flush=True)


def growth(folder, counts=(25, 50, 100, 200), p=100):
    """The group penalty grows as the root of K, as the norm does, so the graphs stay as dense.

    With the chain penalty and 100 rows, chance gives each group edges of its own, so the number of
    pairs that any group has grows too.
    """
    for penalty, n in (("group", 100), ("chain", 100), ("chain", 1000)):
        table = pd.DataFrame(
            columns=["sweeps", "edges", "pairs", "seconds", "MB", "fit seconds", "fit MB"],
            dtype=float)
        for count in counts:
            groups = simulated(count, p, n)
            joint = 0.05 * count**0.5 if penalty == "group" else 0.1
            problem = problem_of(groups, penalty, joint=joint)
            seconds, megabytes, sweeps, estimate = ours(folder, problem, 3)
            # The outside certificate is too slow for a long chain. bench_joint checks its own.
            if penalty == "group" or count == counts[0]:
                assert problem.certificate(estimate) <= TOL
            pd.DataFrame(groups.reshape(-1, p)).add_prefix("v").assign(
                group=np.repeat(range(count), groups.shape[1])).to_csv(
                    folder / "rows.csv", index=False, float_format="%.4f")
            whole = eagl("fit", folder / "rows.csv", "--by", "group", "--joint", penalty,
                         "--method", "glasso", "--no-penalize-diagonal", "--gamma", 0.1,
                         "--gamma-joint", joint, "--no-tests", "--threads", 1, "--no-mpi",
                         "--out", folder / "fit", "--overwrite")[1:]
            edges = np.count_nonzero(np.triu(estimate, 1)) / count
            pairs = np.count_nonzero(np.triu(estimate.any(axis=0), 1))
            table.loc[count] = sweeps, edges, pairs, seconds, megabytes, *whole
        table.loc["power of K"] = np.polyfit(np.log(counts), np.log(table), 1)[0]
        print(f"{penalty}, n = {n}", table.round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    parts = {"gglasso": gglasso, "JGL": jgl, "nilearn": nilearn, "graphicalVAR": var,
             "growth": growth}
    with tempfile.TemporaryDirectory() as temporary, threadpool_limits(1):
        for asked in sys.argv[1:] or parts:
            if asked == "growth" or importlib.util.find_spec(asked) or has_r_package(asked):
                print(f"-- {asked}", flush=True)
                parts[asked](Path(temporary))
            else:
                print(f"skipped: {asked} is not installed")
