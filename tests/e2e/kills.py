#!/usr/bin/python3
"""Kills masters and workers at random moments, resumes, and compares with an unbroken run.

Usage: tests/e2e/kills.py [KILLS [SEED]], by default 100 kills with seed 1.
"""
import contextlib
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from cluster import (OFTEN, STUDY, assert_same_bits, bits, mpirun, private_network, ranks_of,
                     started, status, wait_for)
from conftest import run_eagl


def drafts(out):
    """The phases that are writing a file, by the names of their drafts."""
    targets = [path.name.split(".")[1] for path in (out / "running").glob("*.tmp")]
    return {"merge" if target.startswith("results") else "flush" if target.count("-") == 3
            else "start" for target in targets}


def kill_once(out, network, chance, aim, seconds):
    """Returns who was killed in which phase, or None if the run finished first."""
    ranks = chance.randint(1, 3)
    victim = 0 if aim == "merge" and chance.random() < 0.6 else chance.randrange(ranks)
    old = set((out / "running").glob("*"))
    launcher = mpirun(network, ranks) if ranks > 1 else ()
    with started("run", *STUDY, *OFTEN, "--out", out, launcher=launcher) as run:
        def until(condition):
            wait_for(lambda: run.poll() is not None or condition(), pause=0.0005)

        if aim != "start":
            until(lambda: (claims := set((out / "running").glob("*.claim"))) and not claims & old)
        until(lambda: ranks == 1 or victim in ranks_of(run))
        pid = ranks_of(run).get(victim, run.pid)
        time.sleep(chance.uniform(0, 0.1 if aim == "start" else seconds / 3))
        if aim in ("flush", "merge"):
            until(lambda: aim in drafts(out))

        phases = drafts(out)
        if run.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        if run.wait(120) == 0:
            return None
        assert run.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL), run.stderr.read()
    phase = aim if aim in phases or aim == "start" else "work"
    return "worker" if victim else "master", phase


def survive_kills(folder, network, kills, seed):
    """Returns the count of kills by victim and phase."""
    start = time.monotonic()
    run_eagl("run", *STUDY, "--threads", 1, "--out", folder / "unbroken")
    seconds = time.monotonic() - start
    expected = bits(folder / "unbroken")

    chance = random.Random(seed)
    counts = Counter()
    while counts.total() < kills:
        with tempfile.TemporaryDirectory(dir=folder) as name:
            out = Path(name)
            done = 0
            for aim in [chance.choice(["start", "work"]), "flush", "work", "merge"]:
                if counts.total() == kills:
                    break
                if hit := kill_once(out, network, chance, aim, seconds):
                    counts[hit] += 1
                if any(out.glob("manifests/*.h5")):
                    now = status(out)
                    assert now["damaged"] == [] and now["done"] >= done
                    done = now["done"]

            run_eagl("run", *STUDY, "--out", out)
            assert_same_bits(out, expected)
            assert not (out / "damaged").exists()
    return counts


def main(kills=100, seed=1):
    with tempfile.TemporaryDirectory() as folder, private_network() as network:
        counts = survive_kills(Path(folder), network, kills, seed)
    for (victim, phase), count in sorted(counts.items()):
        print(f"{count:4} kills of a {victim} during {phase}")
    print("Every run ended with the same bits as the unbroken one.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
