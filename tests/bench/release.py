"""This build beside another eagl, such as the last release, on one thread and on two.

    python3 tests/bench/release.py OTHER-EAGL [--rounds 2] [--replications 1]

The two take turns on the quick study, a shortened paper study and eagl-plus. A time is the least of
the rounds, and a ratio under 1 means that this build is faster. A difference is relative to the
other's value, or to 1 if that is smaller. The exit status is 1 if one exceeds the solver's
tolerance. An edge within that tolerance of zero may be in one graph and not the other, so graphs
are compared by their counts of edges, which do not enter the exit status.
"""
import argparse
import resource
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

import harness

TIMINGS = {"seconds", "shared_seconds"}
OF_THE_GRAPH = {"edges", "umcc", "ba", "precision", "recall"}


def cpu_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(program, arguments):
    """Returns the wall and CPU seconds, and the columns of /results."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        before = cpu_seconds()
        _, wall, _ = harness.measure(program, "run", *arguments, "--out", out)
        cpu = cpu_seconds() - before
        with h5py.File(out / "results.h5") as file:
            return (wall, cpu), {name: data[:] for name, data in file["results"].items()}


def difference(ours, theirs):
    """The largest in a column. Unequal text, or a NaN on one side alone, is infinitely far."""
    if ours is None or ours.shape != theirs.shape:
        return np.inf
    if theirs.dtype.kind not in "fiu":
        return 0 if (ours == theirs).all() else np.inf
    differ = (ours != theirs) & ~(np.isnan(ours) & np.isnan(theirs))
    gaps = np.abs(ours[differ] - theirs[differ]) / np.maximum(np.abs(theirs[differ]), 1)
    return np.nan_to_num(gaps, nan=np.inf, posinf=np.inf).max(initial=0)


def compare(programs, arguments, rounds):
    """Prints one line, and returns the largest difference."""
    times, tables = ([], []), [None, None]
    for turn in range(rounds):
        for side in (turn % 2, 1 - turn % 2):
            seconds, tables[side] = run(programs[side], arguments)
            times[side].append(seconds)
    ours, theirs = (np.min(side, axis=0) for side in times)
    wall, cpu = ours / theirs

    gaps = {name: difference(tables[0].get(name), column)
            for name, column in tables[1].items() if name not in TIMINGS | OF_THE_GRAPH | {"kkt"}}
    edges = np.abs(tables[0]["edges"] - tables[1]["edges"])
    gamma = gaps.pop("gamma")
    worst = max(gaps, key=gaps.get)
    print(f"{ours[0]:.3f} s against {theirs[0]:.3f} s, ratio {wall:.2f} (CPU {cpu:.2f}); largest "
          f"difference {gamma:.1e} in gamma, {gaps[worst]:.1e} elsewhere ({worst}); "
          f"{np.count_nonzero(edges)} of {len(edges)} graphs differ, by up to {edges.max()} edges",
          flush=True)
    return max(gamma, gaps[worst])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--replications", type=int, default=1, help="of the paper study")
    options = parser.parse_args()

    shortened = ["--set", f"replications={options.replications}"]
    studies = [("quick", [], 3 * options.rounds),
               ("paper", shortened, options.rounds),
               ("extensions", [*shortened, "--methods", "eagl-plus"], options.rounds)]
    largest = 0
    for study, arguments, rounds in studies:
        for threads in (1, 2):
            print(f"{study}, --threads {threads}: ", end="", flush=True)
            largest = max(largest, compare((harness.BIN / "eagl", options.other),
                                           [study, *arguments, "--threads", threads], rounds))
    sys.exit(int(largest > harness.TOL))


if __name__ == "__main__":
    main()
