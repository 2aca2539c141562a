"""The dense solver: growth with p, and two threads against one.

    python3 tests/bench/large.py [growth] [threads]
"""
import sys
import tempfile
from pathlib import Path

import numpy as np

import harness
import peers


def band_case(folder, p, n, edges_per_node, points):
    """A path on model 1 whose last graph has about that many edges a node, as edges / p."""
    covariance = harness.covariance_of(harness.read_rows(harness.simulate(folder, 1, p, n)), False)
    first = harness.emptying_gamma(covariance)
    case = peers.Case(folder, covariance, [])

    # Walk down until the graph is dense enough, and interpolate between the last two points.
    gammas, edges = [first], [1]
    while edges[-1] < edges_per_node * p:
        gammas.append(gammas[-1] / (1.3 if edges[-1] < 1.2 * p else 1.1))
        harness.measure(harness.BIN / "bench_path", case.input, p, 1e-2, 1, case.output, gammas[-1])
        edges.append(max(len(harness.read_path(case.output)[0]) - p, 1))
    last = np.exp(np.interp(np.log(edges_per_node * p), np.log(edges[-2:]), np.log(gammas[-2:])))
    case.gammas = np.geomspace(first, last, points)
    return case


def describe(case, timing):
    p = len(case.covariance)
    edges = len(harness.read_path(case.output)[-1]) - p
    return f"p = {p}, {edges / p:.1f} edges a node: {timing}, {timing.megabytes:.0f} MB"


def growth(folder):
    sizes = [200, 500, 1000, 2000]
    timings = []
    for p in sizes:
        case = band_case(folder, p, 100, 5, 20)
        timings.append(case.ours())
        print(describe(case, timings[-1]), flush=True)
    for name in ("seconds", "megabytes"):
        first, last = getattr(timings[0], name), getattr(timings[-1], name)
        print(f"{name} grow as p^{np.log(last / first) / np.log(sizes[-1] / sizes[0]):.2f}")


def threads(folder):
    """Fits at gamma = 0.1 with reading and writing, and the paper study."""
    data = harness.simulate(folder, 1, 2000, 300)
    for method in ("glasso", "eagl"):
        harness.two_threads(f"{method} at p = 2000", folder, 9,
                            "fit", data, "--method", method, "--gamma", 0.1)
    for replications, turns in ((1, 9), (10, 3)):
        harness.two_threads(f"the paper study, {replications} of its replications", folder, turns,
                            "run", "paper", "--set", f"replications={replications}")


if __name__ == "__main__":
    parts = {"growth": growth, "threads": threads}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
