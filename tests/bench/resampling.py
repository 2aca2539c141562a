"""The bootstrap of psych's Big Five items on one core, beside a loop over qgraph::EBICglasso."""
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import BIN, HERE, ONE_CORE

RESAMPLES = 1000


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def ours(folder, correlation, seed):
    out = folder / f"{correlation}{seed}"
    start = children_seconds()
    subprocess.run([BIN / "eagl", "fit", folder / "bfi.csv", "--out", out, "--threads", "1",
                    "--seed", str(seed), "--method", "glasso", "--no-penalize-diagonal", "--select",
                    "ebic", "--correlation", correlation, "--bootstrap", str(RESAMPLES)],
                   check=True, capture_output=True, env=ONE_CORE)
    return children_seconds() - start, pd.read_csv(out / "bootstrap.csv", index_col=[0, 1])


def distance(a, b):
    """The root mean square difference between the ends of the ranges."""
    gaps = a[["lower", "upper"]].sub(b[["lower", "upper"]], fill_value=0)
    return np.sqrt((gaps.to_numpy() ** 2).mean())


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        # Polychoric correlations take R over a second a resample, so its time is scaled up.
        for correlation, count in [("pearson", RESAMPLES), ("polychoric", 15)]:
            peer = float(subprocess.check_output(
                ["Rscript", HERE / "peer_bootstrap.R", correlation, str(count)], cwd=folder,
                env=ONE_CORE))
            peer *= RESAMPLES / count
            seconds, ranges = ours(folder, correlation, 1)
            print(f"{correlation}: {seconds:.2f} s, R {peer:.0f} s, {peer / seconds:.1f} times")
            if count == RESAMPLES:
                theirs = pd.read_csv(folder / "ranges.csv", index_col=[0, 1])
                print(f"  ranges differ from qgraph's by {distance(ranges, theirs):.4f}, and from "
                      f"another seed's by {distance(ranges, ours(folder, correlation, 2)[1]):.4f}")


if __name__ == "__main__":
    main()
