"""Polychoric, polyserial and rank correlations beside lavaan's and R's, on one core.

    python3 tests/bench/correlations.py [--build build]

Ours are timed through bench_correlations, which the tests' build makes. The targets against lavaan
are a difference of at most 1e-4, and 25 times its speed. Times are processor time. The largest
tables have no peer, which would take minutes. With correlations near 0.98, lavaan's search can
end at a lower peak of the likelihood, near 1; the last column counts such pairs.
"""
import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
ONE_CORE = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
LIKERT = [-1.3, -0.5, 0.3, 1.1]
SKEWED = [0.3, 0.9, 1.4, 1.9]


def run(*command):
    return subprocess.check_output(list(map(str, command)), text=True, env=ONE_CORE)


def read_bfi(folder):
    file = folder / "bfi"
    run("Rscript", "-e", f"writeBin(as.double(as.matrix(psych::bfi)), '{file}')")
    rows = np.fromfile(file).reshape(28, -1).T
    return np.where(np.isnan(rows), np.nan, rows)


def simulate(n, p, thresholds=(), items=None, loadings=(0.3, 0.85), missing=0.0):
    """One common factor. With thresholds, the first `items` variables, or all, are ordinal."""
    random = np.random.default_rng(1)
    loading = random.uniform(*loadings, p) * random.choice([-1, 1], p)
    rows = loading * random.normal(size=(n, 1))
    rows += np.sqrt(1 - loading**2) * random.normal(size=(n, p))
    if thresholds:
        shifted = rows + random.uniform(-0.3, 0.3, p)
        rows[:, :items] = np.digitize(shifted[:, :items], thresholds)
    rows[random.random((n, p)) < missing] = np.nan
    return rows


def cases(survey):
    """The method, a name, the rows, and whether the peer runs too."""
    bfi = survey[:, :25]
    complete = bfi[~np.isnan(bfi).any(axis=1)]
    for name, rows in {
        "bfi, complete rows": complete,
        "bfi, pairwise": bfi,
        "bfi with gender, education and age": survey,
        "skewed items": simulate(1000, 20, SKEWED),
        "binary items": simulate(300, 20, [0.9]),
        "sparse tables": simulate(60, 20, [-1.5, -0.9, -0.3, 0.3, 0.9, 1.5]),
        "strong correlations": simulate(1000, 20, LIKERT, loadings=(0.95, 0.995)),
        "half continuous": simulate(2000, 20, LIKERT, items=10),
        "half continuous, 10% missing": simulate(2000, 20, LIKERT, items=10, missing=0.1),
        "half continuous, strong": simulate(1000, 20, LIKERT, items=10, loadings=(0.95, 0.99)),
        "half continuous, tall": simulate(100_000, 6, LIKERT, items=3),
    }.items():
        yield "polychoric", name, rows, True
    yield "polychoric", "wide items", simulate(500, 2000, LIKERT), False
    yield "polychoric", "wide items, few rows", simulate(8, 500, LIKERT), False

    for method in "spearman", "kendall":
        yield method, "bfi, 6 items, pairwise", bfi[:, :6], True
        yield method, "continuous", simulate(100, 100), True
        yield method, "continuous, 10% missing", simulate(1000, 12, missing=0.1), True
        yield method, "wide", simulate(100, 2000), False
        yield method, "wide, 10% missing", simulate(100, 2000, missing=0.1), False
        yield method, "wide, more rows", simulate(1000, 500), False
        yield method, "tall", simulate(100_000, 20), False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    program = parser.parse_args().build / "bin" / "bench_correlations"

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = list(cases(read_bfi(folder)))
        peer_jobs = []
        for i, (method, _, rows, has_peer) in enumerate(table):
            rows.T.tofile(folder / f"rows{i}")
            if has_peer:
                peer_jobs += [method, folder / f"rows{i}", len(rows), folder / f"peer{i}"]
        peer_times = map(float, run("Rscript", HERE / "peer_correlations.R", *peer_jobs).split())

        print("| method | data | n | p | ms | peer ms | times as fast | largest difference "
              "| pairs over 1e-4 |")
        print("|---|---|---|---|---|---|---|---|---|")
        for i, (method, title, rows, has_peer) in enumerate(table):
            seconds = float(run(program, method, folder / f"rows{i}", len(rows), folder / "ours"))
            comparison = "| | |"
            if has_peer:
                peer = next(peer_times)
                gaps = np.abs(np.fromfile(folder / "ours") - np.fromfile(folder / f"peer{i}"))
                comparison = (f"{1000 * peer:.0f} | {peer / seconds:.0f} | {gaps.max():.1e} "
                              f"| {(gaps > 1e-4).sum() // 2}")
            print(f"| {method} | {title} | {rows.shape[0]} | {rows.shape[1]} "
                  f"| {1000 * seconds:.2f} | {comparison} |", flush=True)


if __name__ == "__main__":
    main()
