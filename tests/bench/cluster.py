#!/usr/bin/python3
"""The figures of docs/performance.md. Build bench_runner and bench_scale first.

ranks   2 ranks against 1 on the paper study, and the CPU share of scheduling and storage
memory  the master's peak memory at ten times the paper study (needs 4 GB of disk)
scale   simulated efficiency on 16 to 4,096 workers
"""
import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

BUILD = Path(os.environ.get("EAGL_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))
MPIRUN = ["mpirun", "-np", "2", "--oversubscribe", "--bind-to", "none",
          *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


def run(mode: str, out: Path, sets: list[str], launcher: list[str]) -> tuple[float, float, float]:
    """Returns the seconds, the share of CPU time outside the job, and the largest rank's bytes."""
    start = time.monotonic()
    output = subprocess.check_output(
        [*launcher, str(BUILD / "bin/bench_runner"), mode, str(out), "paper", *sets], text=True)
    seconds = time.monotonic() - start
    in_job, cpu, memory = zip(*(map(float, line.split()) for line in output.splitlines()))
    return seconds, 1 - sum(in_job) / sum(cpu), max(memory)


def ranks(folder: Path, replications: int) -> None:
    sets = [f"replications={replications}"]
    one, share_one, _ = run("compute", folder / "one", sets, [])
    two, share_two, _ = run("compute", folder / "two", sets, MPIRUN)
    print(f"1 rank:  {one:.1f} s, scheduling and storage {share_one:.2%} of CPU time")
    print(f"2 ranks: {two:.1f} s, scheduling and storage {share_two:.2%} of CPU time")
    print(f"2 ranks are {one / two:.2f} times as fast")


def memory(folder: Path, replications: int) -> None:
    _, _, peak = run("replay", folder / "replayed", [f"replications={10 * replications}"], [])
    size = (folder / "replayed/results.h5").stat().st_size
    print(f"master's peak memory: {peak / 1e6:.0f} MB, for {size / 1e6:.0f} MB of results")


def scale(folder: Path, replications: int) -> None:
    out = folder / "recorded"
    run("compute", out, [f"replications={min(replications, 3)}"], MPIRUN)
    for simulated in (1000, 10000):
        print(f"\nThe paper study with {simulated} replications", flush=True)
        subprocess.run([*MPIRUN, str(BUILD / "bin/bench_scale"), str(out), "paper",
                        f"replications={simulated}"], check=True)


def main() -> None:
    parts = {"ranks": ranks, "memory": memory, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--replications", type=int, default=100, help="fewer for a quick look")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[arguments.part](Path(folder), arguments.replications)


if __name__ == "__main__":
    main()
