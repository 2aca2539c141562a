"""Precision and recall on counts from a known graph, as they are and as centred log-ratios."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import BIN

ROWS = 300
REPLICATIONS = 10


def counts(p, rng):
    """Log abundances form a chain whose edges alternate in sign. Depth varies a hundredfold."""
    links = np.diag(0.35 * (-1) ** np.arange(p - 1), 1)
    covariance = np.linalg.inv(np.eye(p) + links + links.T)
    shares = np.exp(rng.multivariate_normal(rng.normal(size=p), covariance, ROWS))
    shares /= shares.sum(axis=1, keepdims=True)
    depths = (p * 10 ** rng.uniform(2, 4, ROWS)).astype(int)
    return pd.DataFrame([rng.multinomial(*row) for row in zip(depths, shares)]).add_prefix("t")


def score(folder, p, options):
    subprocess.run([BIN / "eagl", "fit", folder / "counts.csv", "--out", folder / "fit",
                    "--overwrite", "--threads", "1", *options], check=True, capture_output=True)
    edges = pd.read_csv(folder / "fit" / "edges.csv")
    true = sum(abs(int(a[1:]) - int(b[1:])) == 1 for a, b in zip(edges["from"], edges["to"]))
    return len(edges), true / max(len(edges), 1), true / (p - 1)


def main():
    print("p, selector, transform: edges of all pairs, precision, recall")
    with tempfile.TemporaryDirectory() as name:
        for p in [20, 100]:
            scores = {}
            for replication in range(REPLICATIONS):
                counts(p, np.random.default_rng(replication)).to_csv(f"{name}/counts.csv",
                                                                     index=False)
                for key in [(s, t) for s in ["cv", "ebic"] for t in ["none", "clr"]]:
                    options = ["--select", key[0], "--transform", key[1]]
                    scores.setdefault(key, []).append(score(Path(name), p, options))
            for (selector, transform), rows in scores.items():
                edges, precision, recall = np.mean(rows, axis=0)
                print(f"{p}, {selector}, {transform}: {edges:.0f} of {p * (p - 1) // 2}, "
                      f"{precision:.2f}, {recall:.2f}")


if __name__ == "__main__":
    main()
