#!/usr/bin/python3
"""One cross-validated fit of model 1 on several ranks, for docs/performance.md.

speed   p = 2,000 on two ranks against one, a thread each; also the bits on 3 and 7
saving  the share of that fit's time, on a finer grid, that goes to saving its paths at will
memory  the largest rank's peak at p = 5,000 on six ranks, over two gammas, against one process's
"""
import argparse
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

BUILD = Path(os.environ.get("EAGL_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))
EAGL = str(BUILD / "bin/eagl")


def launcher(ranks: int) -> list[str]:
    return [] if ranks == 1 else [
        "mpirun", "-np", str(ranks), "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
        "--mca", "btl", "self,vader", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


def sample(folder: Path, n: int, p: int) -> Path:
    data = folder / "data.csv"
    subprocess.run([EAGL, "sample", "paper", "--model", "1", "--set", f"n={n}", "--set", f"p={p}",
                    "--out", data], check=True, capture_output=True)
    return data


def fit(data: Path, ranks: int, method: str, *flags: str) -> tuple[float, float, bytes]:
    """The seconds, the largest rank's peak bytes, and the estimate."""
    with tempfile.TemporaryDirectory(dir=data.parent) as out:
        start = time.monotonic()
        done = subprocess.run([*launcher(ranks), "/usr/bin/time", "-f", "peak %M", EAGL, "fit",
                               data, "--method", method, "--threads", "1", "--out", out, *flags],
                              check=True, capture_output=True, text=True)
        seconds = time.monotonic() - start
        peak = 1024 * max(map(int, re.findall(r"peak (\d+)", done.stderr)))
        return seconds, peak, (Path(out) / "precision.csv").read_bytes()


def speed(folder: Path, n: int, method: str) -> None:
    data = sample(folder, n, 2000)
    runs = [fit(data, ranks, method) for ranks in (1, 2, 1, 2, 3, 7)]
    one, two = (min(runs[k][0], runs[k + 2][0]) for k in (0, 1))
    print(f"1 rank {one:.1f} s, 2 ranks {two:.1f} s: {one / two:.2f} times as fast")
    print("the same bits on 1, 2, 3 and 7 ranks:", len({run[2] for run in runs}) == 1)


def saving(folder: Path, n: int, method: str) -> None:
    (folder / "fit.toml").write_text(f'kind = "fit"\ndata = "{sample(folder, n, 2000).name}"\n'
                                     f'grid_ratio = 1.03\n[[method]]\ntype = "{method}"\n')

    start = time.monotonic()
    log = subprocess.run([EAGL, "run", folder / "fit.toml", "--threads", "1", "--checkpoint", "0",
                          "--out", folder / "out"], check=True, capture_output=True,
                         text=True).stderr
    seconds = time.monotonic() - start
    (spent,) = map(float, re.findall(r"saving the progress .* took ([\d.]+) s", log))
    print(f"saving took {spent:.2f} of {seconds:.1f} s: {spent / seconds:.1%}")


def memory(folder: Path, n: int, method: str) -> None:
    data = sample(folder, n, 5000)
    grid = f"{8.6 / n ** 0.5},{8 / n ** 0.5}"  # small enough to connect the graph
    one, six = (fit(data, ranks, method, "--grid", grid)[1] for ranks in (1, 6))
    print(f"one process {one / 1e6:.0f} MB, the largest of six {six / 1e6:.0f} MB: {six / one:.0%}")


def main() -> None:
    parts = {"speed": speed, "saving": saving, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--n", type=int, default=300)
    parser.add_argument("--method", default="eagl")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[arguments.part](Path(folder), arguments.n, arguments.method)


if __name__ == "__main__":
    main()
