"""Time and peak memory of reading CSV files of 10 MB and 100 MB, beside pandas in the same run.

    python3 tests/bench/reader.py [--build build] [--megabytes 10 100] [--other BUILD]

The reader is timed through bench_read_file, which the tests' build makes. The targets are at most
3 times the size in memory at 100 MB, and no more seconds per MB there than at 10 MB. A number takes
8 bytes, so a file with under 3 bytes to a number cannot meet the first. With --other, a last
column has the time as a ratio to that of another build, such as the last release's.
"""
import argparse
import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# Columns, number format and flags.
SHAPES: dict[str, tuple[int, str, list[str]]] = {
    "tall, 3 decimals": (20, "%.3f", []),
    "wide, 3 decimals": (20000, "%.3f", []),
    "genes in rows, 3 decimals": (500, "%.3f", ["--transpose"]),
    "full precision": (200, "%.17g", []),
    "single digits": (200, "%d", []),
}

PANDAS = """
import pandas, re, sys, time
start = time.process_time()
pandas.read_csv(sys.argv[1], float_precision="round_trip")
seconds = time.process_time() - start
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def write_table(file: Path, columns: int, number_format: str, megabytes: float) -> None:
    block = io.BytesIO()
    rows = np.random.default_rng(1).normal(size=(max(2, 40000 // columns), columns))
    np.savetxt(block, rows, fmt=number_format, delimiter=",")
    with file.open("wb") as out:
        out.write(",".join(f"x{j}" for j in range(columns)).encode() + b"\n")
        while out.tell() < megabytes * 1e6:
            out.write(block.getvalue())


def measure(command: list[str], repeats: int) -> tuple[float, float]:
    """The least processor seconds, and the peak resident bytes of the whole process."""
    runs = [subprocess.check_output(command, text=True).split() for _ in range(repeats)]
    return min(float(run[0]) for run in runs), 1024 * max(float(run[1]) for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--megabytes", type=float, nargs="+", default=[10, 100])
    parser.add_argument("--other", type=Path)
    arguments = parser.parse_args()
    reader = str(arguments.build / "bin" / "bench_read_file")

    print("| file | MB | seconds | memory / size | pandas seconds | pandas memory / size |"
          + (" seconds / other's |" if arguments.other else ""))
    print("|---" * (7 if arguments.other else 6) + "|")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "table.csv"
        for name, (columns, number_format, flags) in SHAPES.items():
            for megabytes in sorted(arguments.megabytes):
                write_table(file, columns, number_format, megabytes)
                size = file.stat().st_size
                seconds, memory = measure([reader, str(file), *flags], 3)
                peer_seconds, peer_memory = measure([sys.executable, "-c", PANDAS, str(file)], 1)
                ratio = ""
                if arguments.other:
                    other = str(arguments.other / "bin" / "bench_read_file")
                    ratio = f" {seconds / measure([other, str(file), *flags], 3)[0]:.2f} |"
                print(f"| {name} | {size / 1e6:.0f} | {seconds:.2f} | {memory / size:.2f} "
                      f"| {peer_seconds:.2f} | {peer_memory / size:.2f} |{ratio}", flush=True)


if __name__ == "__main__":
    main()
