"""How the selection of gamma behaves: selection.py [missed_minima] [small_samples]

docs/methods.md and docs/tutorial-network.md quote these tables.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import harness

# The paper's models at two sizes, and a patience that is well beyond each selector's own.
DESIGNS = [(100, 200, "cv", 8), (100, 200, "bic", 16), (200, 40, "cv", 16), (200, 40, "bic", 24),
           (200, 40, "ebic", 24)]
REPLICATIONS = 30

SAMPLES, PEOPLE = 40, 150
GLASSO = "--method glasso --no-penalize-diagonal"
SETTINGS = ["", GLASSO, f"{GLASSO} --ebic-xi 0.25", f"{GLASSO} --correlation polychoric"]


def selected_gammas(out, **keys):
    harness.eagl("run", "paper", "--methods", "glasso,eagl", "--out", out,
                 *(f"--set={key}={value}" for key, value in keys.items()))
    return pd.Series(harness.column(out, "results", "gamma"), [
        harness.column(out, "results", key) for key in ("model", "method", "replication")])


def missed_minima(folder):
    for n, p, selector, patience in DESIGNS:
        design = {"n": n, "p": p, "select": selector, "replications": REPLICATIONS}
        usual, patient = (selected_gammas(folder / f"{p}-{selector}-{k}", **design, patience=k)
                          for k in (0, patience))
        print(f"n = {n}, p = {p}, {selector}, beside a patience of {patience}: "
              f"{((usual - patient).abs() > 0).sum()} of {len(usual)} differ", flush=True)


def small_samples(folder):
    """Edges under EBIC, in random samples of the complete rows of psych's bfi."""
    counts = {"qgraph": subprocess.check_output(["Rscript", "-e", f"""
        set.seed(1)
        rows <- na.omit(psych::bfi[1:25])
        for (k in seq_len({SAMPLES})) {{
          x <- rows[sample(nrow(rows), {PEOPLE}), ]
          write.csv(x, file.path("{folder}", paste0(k, ".csv")), row.names = FALSE)
          graph <- suppressMessages(suppressWarnings(qgraph::EBICglasso(cor(x), {PEOPLE})))
          cat(sum(graph != 0) / 2, "")
        }}"""], text=True).split()}
    for setting in SETTINGS:
        edges = counts[setting or "the default method"] = []
        for k in range(1, SAMPLES + 1):
            harness.eagl("fit", folder / f"{k}.csv", "--select", "ebic", *setting.split(),
                         "--no-tests", "--overwrite", "--out", folder / "fit")
            edges.append(len(pd.read_csv(folder / "fit" / "edges.csv")))
    for name, edges in counts.items():
        edges = np.array(edges, int)
        print(f"{name}: {sum(edges == 0)} without edges, {sum(edges < 10)} with under 10, "
              f"median {np.median(edges):g}")


if __name__ == "__main__":
    tables = {"missed_minima": missed_minima, "small_samples": small_samples}
    for table in sys.argv[1:] or tables:
        with tempfile.TemporaryDirectory() as scratch:
            tables[table](Path(scratch))
