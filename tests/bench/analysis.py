"""Times `eagl table` and `eagl report` on a run, and on a copy with ten times the replications.

    python3 tests/bench/analysis.py DIR

The copy repeats every replication's rows under new numbers, and shares the stored matrices.
"""
import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

REPEATED = ("results", "tasks", "curves", "failures", "estimates/index")


def repeat_table(source: h5py.Group, target: h5py.Group, times: int) -> None:
    """Keeps the rows in order of setting and replication."""
    replication = source["replication"][:]
    changes = np.zeros(len(replication) - 1, dtype=bool)
    for name in ("model", "n", "p"):
        values = source[name][:]
        changes |= values[1:] != values[:-1]
    settings = np.split(np.arange(len(replication)), np.flatnonzero(changes) + 1)
    rows = np.concatenate([np.tile(own, times) for own in settings])
    copies = np.concatenate([np.repeat(np.arange(times), len(own)) for own in settings])

    for name, data in source.items():
        values = data[:][rows]
        if name == "replication":
            values = values + copies * replication.max()
        if name == "result":
            values = np.zeros_like(values)
        layout = {key: getattr(data, key) for key in ("chunks", "compression", "shuffle")}
        target.create_dataset(name, data=values, dtype=data.dtype, maxshape=data.chunks and (None,),
                              **layout)


def write_repeated(source: Path, target: Path, times: int) -> None:
    with h5py.File(source) as old, h5py.File(target, "w") as new:
        new.attrs.update(old.attrs)
        for name in old:
            old.copy(name, new)
        for table in REPEATED:
            if table in old:
                del new[table]
                repeat_table(old[table], new.create_group(table), times)


def measure(command: list[str], repeats: int) -> tuple[float, float]:
    """The least seconds of some runs, and the peak megabytes."""
    seconds = []
    with tempfile.NamedTemporaryFile("r") as peak:
        for _ in range(repeats):
            start = time.perf_counter()
            subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], check=True,
                           stdout=subprocess.DEVNULL)
            seconds.append(time.perf_counter() - start)
        return min(seconds), int(peak.read()) * 1024 / 1e6


def main() -> None:
    build = Path(os.environ.get("EAGL_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("directory", type=Path)
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    eagl = str(build / "bin" / "eagl")

    with tempfile.TemporaryDirectory() as scratch:
        larger, page = Path(scratch), Path(scratch) / "report.html"
        write_repeated(options.directory / "results.h5", larger / "results.h5", options.times)

        print("| replications | table, s | table, MB | report, s | report, MB | page, MB |")
        print("|---|---|---|---|---|---|")
        for times, directory in ((1, options.directory), (options.times, larger)):
            table = measure([eagl, "table", str(directory)], options.repeats)
            report = measure([eagl, "report", str(directory), "--out", str(page)], options.repeats)
            print(f"| × {times} | {table[0]:.2f} | {table[1]:.0f} | {report[0]:.2f} | "
                  f"{report[1]:.0f} | {page.stat().st_size / 1e6:.2f} |")


if __name__ == "__main__":
    main()
