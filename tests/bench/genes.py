"""The default fit of expression data: the whole command, on one core.

    python3 tests/bench/genes.py [fits] [avx2] [threads] [peer] [forecasts] [array]

It needs the Debian package r-bioc-all. EAGL_OTHER_BIN names the bin folder of another build, such
as a release, to time beside this one; without it, that place is taken by this build's exact scan.
The rows of ALL are sorted, so that its default folds are blocks. It is timed with random folds too.
"""
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import harness
import peers

OTHER_BIN = os.environ.get("EAGL_OTHER_BIN")
OTHER = [Path(OTHER_BIN) / "eagl", "fit"] if OTHER_BIN else [
    harness.BIN / "eagl", "fit", "--scan", "exact"]
OURS = [harness.BIN / "eagl", "fit"]


def probes(folder, count=None):
    """A file with so many of ALL's most variable probes, or with all."""
    whole = folder / "ALL.csv"
    if not whole.exists():
        harness.microarray(folder, "ALL", "ALL", "ALL")
    if count is None:
        return whole
    file = folder / f"ALL-{count}.csv"
    pd.DataFrame(harness.most_variable(harness.read_rows(whole), count)).add_prefix("v").to_csv(
        file, index=False)
    return file


def fit(command, folder, data, *flags):
    """The seconds, and a description."""
    with tempfile.TemporaryDirectory(dir=folder) as out:
        _, seconds, megabytes = harness.measure(*command, data, *flags, "--threads", 1,
                                                "--out", out)
        gamma, kkt, status = (harness.column(Path(out), "results", name)[0]
                              for name in ("gamma", "kkt", "status"))
    assert status == b"converged"
    return seconds, f"{seconds:.3g} s, {megabytes:.0f} MB, gamma {gamma:.4g}, kkt {kkt:.1e}"


def median_fit(turns, *arguments):
    return sorted(fit(OURS, *arguments) for _ in range(turns))[turns // 2]


def fits(folder):
    """The other build runs once, and ours is the median of three."""
    cases = [(f"ALL, {count}", probes(folder, count), [[], ["--fold-by", "random"]])
             for count in (1000, 2000)]
    if prostate := harness.data_file("singh2002.csv.gz"):
        cases.append(("prostate, 6033", prostate, [[]]))
    for name, data, variants in cases:
        theirs, text = fit(OTHER, folder, data)
        print(f"{name}\n  the other: {text}", flush=True)
        for flags in variants:
            ours, text = median_fit(3, folder, data, *flags)
            print(f"  {' '.join(['ours', *flags])}: {text}: {theirs / ours:.1f} times", flush=True)


def avx2(folder):
    print("without AVX-512")
    harness.use_avx2()
    fits(folder)
    del harness.ONE_CORE["LD_PRELOAD"]


def threads(folder):
    harness.two_threads("ALL, 2000", folder, 5, "fit", probes(folder, 2000))


def peer(folder):
    """glassoFast at its default tolerance, on five random folds and on the grid that the exact scan
    needs, and then at the selected gamma. Only its solves are timed."""
    if not peers.has_r_package("glassoFast"):
        print("skipped: glassoFast is not installed", file=sys.stderr)
        return
    data = probes(folder, 1000)
    ours, _ = median_fit(3, folder, data, "--fold-by", "random")
    out = folder / "exact"
    harness.eagl("fit", data, "--fold-by", "random", "--scan", "exact", "--out", out)
    lambdas = harness.column(out, "curves", "gamma") / 2
    selected = harness.column(out, "results", "gamma") / 2

    rows = harness.read_rows(data)
    folds = np.random.default_rng(1).permutation(len(rows)) % 5
    paths = [(rows[folds != fold], lambdas) for fold in range(5)] + [(rows, selected)]
    command = ["Rscript", harness.HERE / "peer_path.R", "glassoFast warm"]
    theirs = sum(peers.Case(folder, harness.covariance_of(training, True), gammas).run(
        command, harness.TOL, 1)[0] for training, gammas in paths)
    print(f"ALL, 1000: glassoFast {theirs:.0f} s, ours {ours:.3g} s: {theirs / ours:.0f} times")


def seconds_in(text):
    number, unit = text.split()
    return float(number) * {"s": 1, "min": 60, "h": 3600}[unit]


def forecast_fit(name, folder, data):
    """Runs a fit beside its dry run and its lines of progress, and returns its seconds."""
    duration = r"([\d.]+ (?:s|min|h))"
    planned = seconds_in(re.search(
        duration + " on one core", harness.measure(*OURS, data, "--dry-run")[0])[1])
    out = folder / name
    start = time.monotonic()
    with subprocess.Popen([*OURS, data, "--threads", "1", "--out", out], text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        told = [(time.monotonic(), seconds_in(left[1])) for line in process.stderr
                if (left := re.search(duration + " left", line))]
        usage = os.wait4(process.pid, 0)[2]
    end = time.monotonic()
    assert harness.column(out, "results", "status")[0] == b"converged"
    ratios = " ".join(f"{left / (end - then):.1f}" for then, left in told)
    print(f"{name}: {end - start:.3g} s, {usage.ru_maxrss * 1024 / 1e9:.2f} GB, kkt "
          f"{harness.column(out, 'results', 'kkt')[0]:.1e}. Over the real time, the dry run's is "
          f"{planned / (end - start):.1f}, and the times left are {ratios}", flush=True)
    return end - start


def forecasts(folder):
    forecast_fit("ALL, 4000", folder, probes(folder, 4000))
    if prostate := harness.data_file("singh2002.csv.gz"):
        forecast_fit("prostate", folder, prostate)


def array(folder):
    small, _ = median_fit(3, folder, probes(folder, 2000))
    large = forecast_fit("ALL, 12625", folder, probes(folder))
    print(f"  {large / small:.0f} times as long as the {small:.3g} s of 2000")


if __name__ == "__main__":
    parts = {"fits": fits, "avx2": avx2, "threads": threads, "peer": peer,
             "forecasts": forecasts, "array": array}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
