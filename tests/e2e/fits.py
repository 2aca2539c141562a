"""Runs `eagl fit` on a file or a data frame, and reads what it wrote."""
import re

import numpy as np
import pandas as pd
from conftest import ROOT, run_eagl
from results_file import read_table

MISLEADING = ROOT / "tests" / "inputs" / "misleading"

# At this γ the estimate shows every entry of the correlation matrix: see fitted_correlations.
INVERSE = "--method glasso --gamma 0 --scale correlation --tol 1e-9"


class Fit:
    def __init__(self, folder, data, options="", status=0):
        folder.mkdir(exist_ok=True)
        self.out = folder / f"fit{len(list(folder.iterdir()))}"
        if isinstance(data, pd.DataFrame):
            data.to_csv(self.out.with_suffix(".csv"), index=False)
            data = self.out.with_suffix(".csv")
        done = run_eagl("fit", data, "--out", self.out, *options.split(), status=status)
        self.log, self.summary = done.stderr, done.stdout
        self.cautions = dict(re.findall(r"^warning: \[([\w-]+)\] (.*)", self.log, re.MULTILINE))

    def table(self, name):
        return read_table(self.out, name)

    def csv(self, name, **options):
        return pd.read_csv(self.out / f"{name}.csv", float_precision="round_trip", **options)

    @property
    def gamma(self):
        return self.table("results").gamma[0]

    @property
    def precision(self):
        return self.csv("precision", index_col=0)

    @property
    def edges(self):
        """The partial correlation of each edge, by its pair of names."""
        edges = self.csv("edges")
        return dict(zip(zip(edges["from"], edges["to"]), edges.partial_correlation))

    def fitted_correlations(self):
        return np.linalg.inv(self.precision)


def chain_rows(n, p, seed, strength=0.4):
    """Rows whose only edges join neighbouring columns, with that partial correlation."""
    precision = np.eye(p) - strength * (np.eye(p, k=1) + np.eye(p, k=-1))
    noise = np.random.default_rng(seed).normal(size=(n, p))
    return named(noise @ np.linalg.inv(np.linalg.cholesky(precision)))


def named(values):
    return pd.DataFrame(values, columns=[f"x{j + 1}" for j in range(values.shape[1])])


def chain_edges(p):
    return {(f"x{j}", f"x{j + 1}") for j in range(1, p)}
