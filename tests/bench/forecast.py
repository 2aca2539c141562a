#!/usr/bin/python3
"""The time that `run --dry-run` forecasts, over the time that the run then takes on one thread.

    tests/bench/forecast.py [P...]     every method on model 1 at these p, or the bundled studies

Each run gets as many replications as are forecast to take two seconds. The applications need
EAGL_DATA_DIR.
"""
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BUILD = Path(os.environ.get("EAGL_BUILD_DIR", Path(__file__).resolve().parents[2] / "build"))
METHODS = ["glasso", "eagl", "gen", "t-gen", "gridge", "t-gridge", "scad", "mcp", "adaptive",
           "t-eagl", "ea-gridge", "eagl-plus", "fdr", "ledoit-wolf", "naive"]
UNITS = {"s": 1, "min": 60, "h": 3600}


def eagl_run(words: list[str]) -> tuple[str, float]:
    start = time.monotonic()
    done = subprocess.run([BUILD / "bin/eagl", "run", *words, "--threads", "1"], text=True,
                          capture_output=True)
    if done.returncode > 1:
        sys.exit(done.stderr)
    return done.stdout, time.monotonic() - start


def forecast(words: list[str]) -> tuple[float, float]:
    """The seconds that it forecasts, and those that it takes."""
    printed, seconds = eagl_run([*words, "--dry-run"])
    number, unit = re.findall(r"\(([\d.]+) (\w+) on one core", printed)[0]
    return float(number) * UNITS[unit], seconds


def compare(name: str, words: list[str], trial: int) -> None:
    expected, probe = forecast([*words, "--set", f"replications={trial}"])
    replications = math.ceil(2 * trial / max(expected, 0.05))
    words = [*words, "--set", f"replications={replications}"]
    if replications != trial:
        expected, probe = forecast(words)
    with tempfile.TemporaryDirectory() as out:
        seconds = eagl_run([*words, "--out", out])[1]
    print(f"| {name} | {probe:.1f} | {expected:.1f} | {seconds:.1f} | {expected / seconds:.2f} |",
          flush=True)


def main() -> None:
    print("| study | probe, s | forecast, s | run, s | ratio |\n" + "|---" * 5 + "|")
    for p in map(int, sys.argv[1:]):
        for method in METHODS:
            with tempfile.NamedTemporaryFile("w", suffix=".toml") as study:
                study.write(f'n = 100\np = {p}\nmodel = [{{type = "band"}}]\n'
                            f'method = [{{type = "{method}"}}]\n')
                study.flush()
                compare(f"{method}, p = {p}", [study.name], 1000 if p < 100 else 1)

    bundled = Path(__file__).resolve().parents[2] / "jobs/studies"
    for file in [] if sys.argv[1:] else sorted(bundled.glob("*.toml")):
        if "data =" not in file.read_text() or "EAGL_DATA_DIR" in os.environ:
            compare(file.stem, [file.stem], 1)


if __name__ == "__main__":
    main()
