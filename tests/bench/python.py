"""Whole calls of the Python package on one core, beside scikit-learn and gglasso.

    python.py [P]     at p = 200 by default
"""
import contextlib
import importlib
import io
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import sklearn.covariance as theirs
from gglasso.solver.single_admm_solver import block_SGL
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from harness import BIN, ENTRY, TOL, covariance_of, kkt, read_rows, simulate

sys.path.insert(0, str(BIN.parent / "python"))
eagl = importlib.import_module("eagl")
ours = importlib.import_module("eagl.sklearn")


def timed(call, budget=3):
    """The best of the runs that fit in the budget, and the result."""
    best, end = np.inf, time.perf_counter() + budget
    while (start := time.perf_counter()) < end:
        result = call()
        best = min(best, time.perf_counter() - start)
    return best, result


def certificate(covariance, gamma, precision):
    """A free diagonal is a penalised one on S - gamma I."""
    rows, columns = np.nonzero(np.triu(precision))
    entries = np.rec.fromarrays([rows, columns, precision[rows, columns]], dtype=ENTRY)
    return kkt(covariance - gamma * np.eye(len(covariance)), gamma, entries)


def at_our_accuracy(solve, covariance, gamma):
    """The loosest tolerance, in half decades, that meets the certificate, and its seconds."""
    for tol in 10.0 ** -np.arange(3, 10, 0.5):
        with contextlib.suppress(FloatingPointError):
            if certificate(covariance, gamma, solve(tol)) <= TOL:
                return tol, timed(lambda: solve(tol))[0]
    return np.nan, np.nan


def tolerances(tol):
    """With a looser enet_tol, scikit-learn's gap stalls and it runs to max_iter."""
    return {"tol": tol, "enet_tol": tol / 1e4}


def admm(covariance, gamma, tol):
    with contextlib.redirect_stdout(io.StringIO()):
        return block_SGL(covariance, gamma, np.eye(len(covariance)), tol=tol, rtol=tol)["Theta"]


def cross_validation(name, module, rows, covariance, **options):
    seconds, model = timed(lambda: module.GraphicalLassoCV(n_jobs=1, **options).fit(rows))
    violation = certificate(covariance, model.alpha_, model.precision_)
    print(f"  GraphicalLassoCV, {name}: {seconds:.3g} s, alpha {model.alpha_:.4g}, "
          f"certificate {violation:.1e}", flush=True)
    assert module is theirs or violation <= TOL
    return seconds, model.alpha_


def one_solve(covariance, gamma):
    """Returns the tolerance that scikit-learn needs."""
    own, (_, precision) = timed(lambda: ours.graphical_lasso(covariance, gamma))
    assert certificate(covariance, gamma, precision) <= TOL
    print(f"  one solve at that alpha, eagl: {own:.3g} s")
    peers = {"gglasso": lambda tol: admm(covariance, gamma, tol),
             "scikit-learn": lambda tol: theirs.graphical_lasso(covariance, gamma,
                                                                **tolerances(tol))[1]}
    for name, solve in peers.items():
        tol, seconds = at_our_accuracy(solve, covariance, gamma)
        print(f"    {name}: {seconds:.3g} s at {tol:.0e}, ratio {seconds / own:.0f}", flush=True)
    return tol


def compare(rows):
    covariance = covariance_of(rows, False)
    own, gamma = cross_validation("eagl", ours, rows, covariance)
    whole, _ = timed(lambda: ours.GraphicalLassoCV(n_jobs=1).fit(rows).cv_results_)
    print(f"    with cv_results_: {whole:.3g} s")
    tol = one_solve(covariance, gamma)
    if np.isfinite(tol):
        peer, _ = cross_validation("scikit-learn", theirs, rows, covariance, **tolerances(tol))
        print(f"  ratio {peer / own:.0f}, and {peer / whole:.1f} with cv_results_")


def small_calls(rows):
    covariance = covariance_of(rows, False)
    calls = {"fit(gamma=0.1, tests=False)":
             lambda: eagl.fit(rows, gamma=0.1, tests=False).precision,
             "fit(gamma=0.1)": lambda: eagl.fit(rows, gamma=0.1).precision,
             "fit()": lambda: eagl.fit(rows).precision,
             "GraphicalLasso(0.1).fit": lambda: ours.GraphicalLasso(0.1).fit(rows),
             "  scikit-learn's": lambda: theirs.GraphicalLasso(0.1).fit(rows),
             "  gglasso's": lambda: admm(covariance, 0.1, TOL)}
    admm(covariance, 0.1, TOL)  # its first call compiles
    print("p = 10, n = 100")
    for name, call in calls.items():
        print(f"  {name}: {1000 * timed(call, 1)[0]:.2f} ms")


def main(p=200):
    warnings.simplefilter("ignore", ConvergenceWarning)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        small_calls(read_rows(simulate(Path(folder), 1, 10)))
        for model in (1, 4, 7):
            print(f"model {model}, p = {p}, n = 100")
            compare(read_rows(simulate(Path(folder), model, p)))


if __name__ == "__main__":
    main(*sys.argv[1:])
