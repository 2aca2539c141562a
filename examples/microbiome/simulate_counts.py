"""Writes the simulated counts of docs/compositions.md into the working directory."""
import numpy as np
import pandas as pd

ROWS = 200
NAMES = [f"taxon_{letter}" for letter in "abcdefghijkl"]

if __name__ == "__main__":
    random = np.random.default_rng(1)

    # The log abundances form a chain: each taxon has a partial correlation of 0.4 with the next.
    links = np.diag(np.full(len(NAMES) - 1, 0.4), 1)
    covariance = np.linalg.inv(np.eye(len(NAMES)) - links - links.T)
    noise = random.standard_normal((ROWS, len(NAMES))) @ np.linalg.cholesky(covariance).T
    abundances = np.exp(0.5 * random.standard_normal(len(NAMES)) + noise)

    # Only the shares are seen, in counts whose total varies tenfold between samples.
    shares = abundances / abundances.sum(axis=1, keepdims=True)
    totals = (1000 * 10 ** random.random(ROWS)).astype(int)
    pd.DataFrame(random.multinomial(totals, shares), columns=NAMES).to_csv("taxa.csv", index=False)
