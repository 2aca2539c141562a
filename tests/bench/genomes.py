"""Whole genomes and beyond, on two cores.

    python3 tests/bench/genomes.py [PART...]     the parts are listed at the end

`peers` times BigQuic if R has it, and the build whose bin folder is in EAGL_OTHER_BIN. `arrays`
needs the Debian packages r-bioc-all and r-bioc-bladderbatch. `million` runs only if it is named.
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import scipy.sparse.linalg

import harness
import peers

TWO_CORES = {**os.environ, "OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
OTHER_BIN = os.environ.get("EAGL_OTHER_BIN")
DEGREE = 12  # strong pairs a variable, which gives about 4.5 edges a node


def path(folder, model, n, p, points=10, degree=DEGREE, launcher=()):
    output, _, megabytes = harness.measure(*launcher, harness.BIN / "bench_rows_path", model, n, p,
                                           "auto", points, degree, folder / "path")
    run = SimpleNamespace(p=p, megabytes=megabytes)
    run.screening, run.solving, run.first, run.last, run.edges, run.kkt = map(float, output.split())
    run.seconds = run.screening + run.solving
    print(f"{model}, p = {p}, n = {n}, down to {run.edges / p:.1f} edges a node: screening "
          f"{run.screening:.2f} s, solving {run.solving:.2f} s, {megabytes:.0f} MB, "
          f"kkt {run.kkt:.1e}", flush=True)
    return run


def rows_of(folder, run):
    return np.fromfile(folder / "path.rows").reshape(run.p, -1).T


def check_columns(folder, run, count=100):
    """The conditions of random columns, with W from conjugate gradients. W_ii is 1 + γ."""
    rows = rows_of(folder, run)
    entries = np.fromfile(folder / "path.entries", harness.ENTRY)
    upper = scipy.sparse.coo_matrix((entries["value"], (entries["row"], entries["column"])))
    precision = (upper + scipy.sparse.triu(upper, 1).T).tocsc()
    worst = 0
    for j in np.random.default_rng(1).choice(run.p, count, replace=False):
        column = np.zeros(run.p)
        for _ in range(2):  # the second solves for the error of the first
            residual = np.eye(1, run.p, j)[0] - precision @ column
            column += scipy.sparse.linalg.cg(precision, residual, atol=1e-14)[0]
        gradient = rows.T @ rows[:, j] / len(rows) - column
        signs = np.sign(precision[:, j].toarray()[:, 0])
        excess = np.where(signs != 0, abs(gradient + run.last * signs), abs(gradient) - run.last)
        worst = max(worst, excess.max() / (1 + run.last))
    print(f"  {count} random columns by conjugate gradients: {worst:.1e}", flush=True)


def form_tiles(file, p, tile=4000):
    """Forms one triangle of S with sgemm, and prints the seconds."""
    columns = np.fromfile(file).reshape(int(p), -1).astype(np.float32)
    out = np.empty((tile, tile), np.float32)
    start = time.perf_counter()
    for j in range(0, len(columns), tile):
        for i in range(0, j + 1, tile):
            np.matmul(columns[i:i + tile], columns[j:j + tile].T, out=out)
    print(time.perf_counter() - start)


def hundred_thousand(folder):
    run = path(folder, "band", 500, 100_000)

    # OpenBLAS falls back on old kernels for a CPU that it does not know.
    times = {}
    for kernel in ("SkylakeX", "Haswell"):
        done = subprocess.run([sys.executable, __file__, "tiles", folder / "path.rows", str(run.p)],
                              env={**TWO_CORES, "OPENBLAS_CORETYPE": kernel}, capture_output=True)
        if done.returncode == 0:
            times[kernel] = float(done.stdout)
    print(f"  sgemm: {times}; ours over the best: {run.seconds / min(times.values()):.2f}")
    check_columns(folder, run)


def fit(folder, label, file, *options, program=harness.BIN / "eagl"):
    out = Path(tempfile.mkdtemp(dir=folder))
    _, seconds, megabytes = harness.measure(program, "fit", file, "--threads", 2, "--out", out,
                                            *options)
    gamma, edges, kkt = (harness.column(out, "results", name)[0]
                         for name in ("gamma", "edges", "kkt"))
    print(f"{label}: {seconds:.1f} s, {megabytes:.0f} MB, gamma {gamma:.3f}, {edges} edges, "
          f"kkt {kkt:.1e}", flush=True)


def cross_validation(folder):
    np.save(folder / "rows.npy", rows_of(folder, path(folder, "band", 500, 100_000, 2, 1)))
    fit(folder, "the default fit", folder / "rows.npy")


def growth(folder):
    for model in ("band", "scale-free"):
        small, large = (path(folder, model, 500, p) for p in (10_000, 100_000))
        print(f"  solving grows as p^{np.log10(large.solving / small.solving):.2f}, and memory as "
              f"p^{np.log10(large.megabytes / small.megabytes):.2f}")


def against_peers(folder):
    run = path(folder, "band", 500, 10_000)
    gammas = np.geomspace(run.first, run.last, 10)
    if peers.has_r_package("BigQuic"):
        limit = 100 * run.seconds
        output = harness.measure("Rscript", harness.HERE / "peer_bigquic.R", folder / "path.rows",
                                 run.p, *gammas, limit=limit + 5)[0]
        print(f"  BigQuic: {output.split()[-1]} s" if output else
              f"  BigQuic: stopped at {limit:.0f} s", flush=True)
    if OTHER_BIN:
        run = path(folder, "band", 500, 10_000, launcher=("taskset", "-c", "0"))
        case = peers.Case(folder, harness.covariance_of(rows_of(folder, run), False), gammas)
        output, _, megabytes = harness.measure(Path(OTHER_BIN) / "bench_path", case.input, run.p,
                                               harness.TOL, 1, case.output, *gammas)
        seconds = float(output.split()[-1])
        print(f"  the other build, given S: {seconds:.1f} s, {megabytes:.0f} MB; on one core each, "
              f"{seconds / run.seconds:.1f} times ours", flush=True)


def arrays(folder):
    glasso = ["--method", "glasso", "--scale", "correlation", "--gamma"]
    leukaemia = harness.microarray(folder, "ALL", "ALL", "ALL")
    fit(folder, "ALL", leukaemia, *glasso, 0.5)
    if OTHER_BIN:
        fit(folder, "  the other build", leukaemia, *glasso, 0.5, program=Path(OTHER_BIN) / "eagl")
    bladder = harness.microarray(folder, "bladderbatch", "bladderdata", "bladderEset")
    fit(folder, "bladder", bladder, *glasso, 0.865)
    (folder / "fit.toml").write_text(f'kind = "fit"\ndata = "{bladder.name}"\nscan = "exact"\n'
                                     'method = [{type = "eagl"}]\n')
    print(harness.eagl("run", folder / "fit.toml", "--dry-run")[0], flush=True)


def million(folder):
    check_columns(folder, path(folder, "band", 200, 1_000_000, 5, 7), 20)


if __name__ == "__main__":
    parts = {"hundred-thousand": hundred_thousand, "cv": cross_validation, "growth": growth,
             "peers": against_peers, "arrays": arrays}
    if sys.argv[1:2] == ["tiles"]:
        sys.exit(form_tiles(*sys.argv[2:]))
    for part in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            {**parts, "million": million}[part](Path(scratch))
