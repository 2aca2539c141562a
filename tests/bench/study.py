"""The paper's study on one core, beside the same protocol in R on the packages that are installed.

    python3 tests/bench/study.py [--models 1 4 7] [--replications 5]

Our time is that of the whole command, with metrics and storage, over the replications. R solves the
first replication, on 30 values of gamma that span those we scanned.
"""
import argparse
import tempfile
from pathlib import Path

import harness
from peers import has_r_package


def r_packages():
    lasso = "glassoFast" if has_r_package("glassoFast") else "glasso"
    wanted = {"glasso": lasso, "eagl": lasso, "scad": lasso, "gen": "GLassoElnetFast",
              "t-gen": "GLassoElnetFast", "gridge": "fdrtool", "t-gridge": "fdrtool"}
    return {method: package for method, package in wanted.items() if has_r_package(package)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", default=list("1234567"))
    parser.add_argument("--replications", type=int, default=5)
    options = parser.parse_args()
    packages = r_packages()
    print("Methods:", ", ".join(f"{method} ({package})" for method, package in packages.items()))

    our_total = their_total = 0
    with tempfile.TemporaryDirectory() as scratch:
        for model in options.models:
            out = Path(scratch) / model
            _, seconds, megabytes = harness.eagl(
                "run", "paper", "--out", out, "--threads", 1, "--models", model,
                "--methods", ",".join(packages), "--set", f"replications={options.replications}")
            ours = seconds / options.replications

            gammas, methods, replications = (harness.column(out, "tasks", name)
                                             for name in ("gamma", "method", "replication"))
            rows = harness.simulate(Path(scratch), model, 200)
            theirs = 0
            for method, package in packages.items():
                scanned = gammas[(methods == method.encode()) & (replications == 1)]
                output, _, _ = harness.measure("Rscript", harness.HERE / "study_baseline.R", rows,
                                               method, package, scanned.max(), scanned.min())
                theirs += float(output.split()[-1])

            print(f"model {model}: eagl {ours:.2f} s in {megabytes:.0f} MB, R {theirs:.1f} s: "
                  f"{theirs / ours:.0f} times", flush=True)
            our_total += ours
            their_total += theirs
    print(f"All: {their_total / our_total:.0f} times")


if __name__ == "__main__":
    main()
