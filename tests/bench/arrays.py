"""Time and peak memory of reading .npy files beside numpy.load, and growth in other formats.

    python3 tests/bench/arrays.py [--build build] [--megabytes 400]

The targets are at most twice NumPy's time and 1.2 times the file's size in memory, and about ten
times the time for ten times the rows.
"""
import argparse
import sys
import tempfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from reader import measure

NUMPY = """
import numpy, sys, time
start = time.process_time()
numpy.load(sys.argv[1])
print(time.process_time() - start, 0)
"""


def write_zip(file: Path, x: np.ndarray) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("table.csv", pd.DataFrame(x).to_csv())


def write_hdf5(file: Path, x: np.ndarray) -> None:
    with h5py.File(file, "w") as out:
        out.create_dataset("x", data=x, compression="gzip")


WRITERS = {
    "xlsx": lambda file, x: pd.DataFrame(x).to_excel(file),
    "dta": lambda file, x: pd.DataFrame(x).add_prefix("x").to_stata(file),
    "mtx": lambda file, x: scipy.io.mmwrite(file, scipy.sparse.coo_matrix(x)),
    "zip": write_zip,
    "h5": write_hdf5,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--megabytes", type=float, default=400)
    arguments = parser.parse_args()
    reader = str(arguments.build / "bin" / "bench_read_file")
    rng = np.random.default_rng(1)

    with tempfile.TemporaryDirectory() as folder:
        print("| .npy | order | seconds | seconds / NumPy's | memory / size |\n" + "|---" * 5 + "|")
        file = Path(folder) / "table.npy"
        for columns in (50, 5000):
            x = rng.random((int(arguments.megabytes * 1e6 / 8 / columns), columns))
            for order in "CF":
                np.save(file, np.asarray(x, order=order))
                seconds, memory = measure([reader, str(file)], 3)
                peer, _ = measure([sys.executable, "-c", NUMPY, str(file)], 3)
                print(f"| {len(x)} × {columns} | {order} | {seconds:.2f} | {seconds / peer:.2f} "
                      f"| {memory / file.stat().st_size:.2f} |", flush=True)

        rows = int(5 * arguments.megabytes)
        print(f"\n| format | seconds, {rows} × 50 | seconds, {10 * rows} × 50 |\n|---|---|---|")
        for suffix, write in WRITERS.items():
            file = Path(folder) / f"table.{suffix}"
            times = []
            for count in (rows, 10 * rows):
                write(file, rng.normal(size=(count, 50)).round(3))
                times.append(measure([reader, str(file)], 3)[0])
            print(f"| {suffix} | {times[0]:.3f} | {times[1]:.3f} |", flush=True)


if __name__ == "__main__":
    main()
