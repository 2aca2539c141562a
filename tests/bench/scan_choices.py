"""The gamma of the fast scan beside that of the exact one, on 40 problems.

    python3 tests/bench/scan_choices.py [WORD...]

The regret is the exact scan's loss at the fast scan's gamma, less its least, over the standard
error of that least. The anchoring error is the largest distance between the two curves at the
chosen gamma and its neighbours, in the same unit. Problems with a huge factor are small, since the
exact scan is very slow on them. SEED changes the rows that are drawn, and the folds.
"""
import os
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd

import harness

SEED = int(os.environ.get("SEED", 1))


def problems(folder):
    """Name, rows, any weights, and flags."""
    random = np.random.default_rng(SEED)
    leukaemia = harness.read_rows(harness.microarray(folder, "ALL", "ALL", "ALL"))
    genes = harness.most_variable(leukaemia, 1000)
    prostate = harness.read_rows(harness.data_file("singh2002.csv.gz"))
    tumours = harness.most_variable(prostate, 1000)
    stocks = harness.read_rows(harness.data_file("sp500.csv"))

    def simulated(model, p, n=100):
        return harness.read_rows(harness.simulate(folder, model, p, n))

    def with_copies(rows, noise):
        copies = rows[:, :200] + noise * rows[:, :200].std(axis=0) * random.normal(
            size=(len(rows), 200))
        return np.hstack([rows[:, :800], copies])

    def with_factor(rows, size):
        return rows / rows.std(axis=0) + size * np.outer(
            random.normal(size=len(rows)), random.uniform(0.5, 1.5, rows.shape[1]))

    def weights(p, values, chances):
        upper = np.triu(random.choice(values, (p, p), p=chances), 1)
        return upper + upper.T + np.eye(p)

    shuffled = ["--fold-by", "random"]
    yield "ALL", genes, None, []
    yield "ALL, random folds", genes, None, shuffled
    yield "ALL, fine grid", genes[:, :700], None, ["--grid-ratio", 1.04, *shuffled]
    yield "ALL, any 1,000", leukaemia[:, random.permutation(12625)[:1000]], None, shuffled
    yield "ALL, 1,500", harness.most_variable(leukaemia, 1500), None, shuffled
    yield "ALL, 30 rows", genes[random.permutation(128)[:30]], None, []
    yield "ALL, 15 rows", genes[random.permutation(128)[:15]], None, []
    yield "ALL, exact copies", with_copies(genes, 0), None, shuffled
    yield "ALL, near copies", with_copies(genes, 0.1), None, shuffled
    yield "ALL, huge factor", with_factor(genes[:, :300], 3), None, shuffled
    yield "ALL, weights", genes, weights(1000, [0.5, 1, 2], [0.2, 0.6, 0.2]), shuffled
    yield "ALL, unscaled", genes[:, :500], None, ["--scale", "none", *shuffled]
    yield "ALL, ranks", genes, None, ["--correlation", "spearman", *shuffled]
    yield "ALL, free diagonal", genes, None, ["--no-penalize-diagonal", *shuffled]
    yield "ALL, alpha auto", genes, None, ["--alpha", "auto", *shuffled]
    yield "prostate", tumours, None, []
    yield "prostate, 2,000", harness.most_variable(prostate, 2000), None, []
    yield "prostate, first 1,500", prostate[:, :1500], None, ["--folds", 10]
    yield "prostate, 30 rows", tumours[random.permutation(102)[:30]], None, []
    yield "prostate, copies", with_copies(tumours, 0), None, []
    yield "prostate, huge factor", with_factor(tumours[:, :300], 5), None, []
    yield ("prostate, free and forbidden pairs", tumours,
           weights(1000, [0, 1, np.inf], [0.001, 0.899, 0.1]), [])
    gaps = np.where(random.random(tumours.shape) < 0.05, np.nan, tumours)
    yield "prostate, gaps", gaps, None, ["--missing", "pairwise"]
    yield "S&P 500", stocks, None, []
    yield "S&P 500, 60 rows", stocks[:60], None, ["--method", "glasso"]
    for model in range(1, 8):
        yield f"model {model}, p = 1,000", simulated(model, 1000), None, []
    yield "model 1, p = 2,000", simulated(1, 2000), None, ["--method", "glasso"]
    yield "model 1, n = 2,000", simulated(1, 1000, 2000), None, []
    yield "model 2, 20 rows", simulated(2, 1000, 20), None, []
    yield "model 3, huge factor", with_factor(simulated(3, 400), 2), None, []
    yield "model 4, p = 200", simulated(4, 200), None, []
    yield "model 5, copies", with_copies(simulated(5, 1000), 0.01), None, []
    yield "model 6, weights", simulated(6, 1000), weights(1000, [0.7, 1.5], [0.5, 0.5]), []
    yield "noise", random.normal(size=(100, 1000)), None, []


def scan(folder, flags, kind):
    """The seconds, the gammas and losses of the curve, the folds' losses, and the notes' codes."""
    out = folder / kind
    seconds = harness.eagl("fit", folder / "rows.csv", *flags, "--no-tests", "--threads", 1,
                           "--seed", SEED, "--scan", kind,
                           "--out", out, "--overwrite")[1]
    with h5py.File(out / "results.h5") as file:
        assert file["results/status"][0] == b"converged"
        tasks = pd.DataFrame({name: file["tasks"][name][:]
                              for name in ("fold", "gamma", "trace", "log_det")}).query("fold > 0")
        losses = (tasks.trace - tasks.log_det).to_numpy().reshape(-1, tasks.fold.max())
        return (seconds, file["curves/criterion"][:], losses, file["result_notes/code"][:])


def main():
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, values, weights, flags in problems(folder):
            if not any(word in name for word in sys.argv[1:] or [""]):
                continue
            names = [f"v{j}" for j in range(values.shape[1])]
            pd.DataFrame(values, columns=names).to_csv(folder / "rows.csv", index=False)
            if weights is not None:
                pd.DataFrame(weights, columns=names).to_csv(folder / "weights.csv", index=False)
                flags = [*flags, "--weights", folder / "weights.csv"]
            slow, exact, losses, _ = scan(folder, flags, "exact")
            quick, fast, _, codes = scan(folder, flags, "fast")
            best, ours = exact.argmin(), fast.argmin()
            error = losses[best].std(ddof=1) / np.sqrt(losses.shape[1])
            regret = (exact[ours] - exact[best]) / error if ours < len(exact) else np.inf
            near = slice(max(ours - 1, 0), min(ours + 2, len(fast), len(exact)))
            anchoring = np.abs(fast[near] - exact[near]).max() / error
            rows.append((ours == best, regret, anchoring, b"exact-scan" in codes, slow / quick))
            print(f"{name:36}point {ours + 1:2} for {best + 1:2}, regret {regret:.3f}, anchoring "
                  f"error {anchoring:.3f}, {slow / quick:4.1f} times as fast"
                  f"{', fell back' if rows[-1][3] else ''}", flush=True)
    same, regret, anchoring, fell_back, ratios = map(np.array, zip(*rows))
    print(f"the same gamma in {same.sum()} of {len(same)}, of which {fell_back.sum()} fell back; "
          f"largest regret {regret.max():.3f} and anchoring error {anchoring.max():.3f} standard "
          f"errors; median {np.median(ratios):.1f} times as fast")


if __name__ == "__main__":
    main()
