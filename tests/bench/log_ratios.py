"""Edges and tests on counts from a known graph, as they are and as log-ratios."""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import BIN

ROWS = 300
REPLICATIONS = int(sys.argv[1]) if len(sys.argv) > 1 else 10

# The number of parts, and the least depth for each part. The greatest is ten times that.
DESIGNS = [(25, 1000), (25, 30), (25, 3), (100, 30)]


def counts(p, depth, rng):
    """Log abundances form a chain whose partial correlations are all 0.35."""
    links = np.diag(np.full(p - 1, 0.35), 1)
    covariance = np.linalg.inv(np.eye(p) - links - links.T)
    shares = np.exp(rng.multivariate_normal(1.5 * rng.normal(size=p), covariance, ROWS))
    shares /= shares.sum(axis=1, keepdims=True)
    depths = (p * depth * 10 ** rng.uniform(0, 1, ROWS)).astype(int)
    return pd.DataFrame([rng.multinomial(*row) for row in zip(depths, shares)]).add_prefix("t")


def score(pairs, p):
    """The share of the pairs that are false, and the share of the true edges among them."""
    true = sum(abs(int(a[1:]) - int(b[1:])) == 1 for a, b in zip(pairs["from"], pairs["to"]))
    return (len(pairs) - true) / max(len(pairs), 1), true / (p - 1)


def fit(folder, p, transform):
    subprocess.run([BIN / "eagl", "fit", folder / "counts.csv", "--out", folder / "fit",
                    "--overwrite", "--threads", "1", "--select", "ebic", "--transform", transform],
                   check=True, capture_output=True)
    return (*score(pd.read_csv(folder / "fit" / "edges.csv"), p),
            *score(pd.read_csv(folder / "fit" / "tests.csv").query("q <= 0.05"), p))


def main():
    print("| p | zeros | false / found: raw counts | clr | clr, q <= 0.05 |")
    with tempfile.TemporaryDirectory() as name:
        for p, depth in DESIGNS:
            rows = []
            for replication in range(REPLICATIONS):
                table = counts(p, depth, np.random.default_rng(replication))
                table.to_csv(f"{name}/counts.csv", index=False)
                rows.append([(table == 0).to_numpy().mean(), *fit(Path(name), p, "none")[:2],
                             *fit(Path(name), p, "clr")])
            print("| {} | {:.0%} | {:.2f} / {:.2f} | {:.2f} / {:.2f} | {:.2f} / {:.2f} |".format(
                p, *np.mean(rows, axis=0)))


if __name__ == "__main__":
    main()
