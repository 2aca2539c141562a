"""The dense solver: growth with p, two threads on one problem, and all prostate genes.

    python3 tests/bench/large.py [growth] [threads] [genome]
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
    """At gamma = 0.1, with reading and writing."""
    for method in ("glasso", "eagl"):
        two_threads(folder, ["fit", harness.simulate(folder, 1, 2000, 300), "--method", method])


def two_threads(folder, fit):
    fastest = {1: np.inf, 2: np.inf}
    for turn in range(7):
        for count in fastest:
            out = folder / f"{fit[-1]}-{turn}-{count}"
            seconds = harness.eagl(*fit, "--gamma", 0.1, "--threads", count, "--out", out)[1]
            fastest[count] = min(fastest[count], seconds)
    print(f"{fit[-1]} at p = 2000, {harness.column(out, 'results', 'edges')[0]} edges: "
          f"{fastest[1]:.3f} s on one thread, {fastest[2]:.3f} s on two: "
          f"{fastest[1] / fastest[2]:.2f} times", flush=True)


def genome(folder):
    if not (file := harness.data_file("singh2002.csv.gz")):
        return
    out = folder / "genome"
    _, seconds, megabytes = harness.eagl("fit", file, "--threads", 1, "--out", out)
    edges, kkt = (harness.column(out, "results", name)[0] for name in ("edges", "kkt"))
    print(f"fit with CV on 6,033 genes: {seconds:.0f} s, {megabytes:.0f} MB, {edges} edges, "
          f"kkt {kkt:.1e}", flush=True)


if __name__ == "__main__":
    parts = {"growth": growth, "threads": threads, "genome": genome}
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch))
