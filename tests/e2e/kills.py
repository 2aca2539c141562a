#!/usr/bin/python3
"""Kills masters and workers at random moments, resumes, and compares with an unbroken run.

Every third study is one long batch, killed in mid-path. Reads fail now and then with EIO.

Usage: tests/e2e/kills.py [KILLS [SEED]], by default 100 kills with seed 1.
"""
import contextlib
import itertools
import os
import random
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from cluster import (LONG_BATCH, OFTEN, STUDY, assert_same_bits, bits, mpirun, private_network,
                     ranks_of, saved_paths, started, status, wait_for, with_faults)
from conftest import SANITIZED, run_eagl

PHASES = {"merge": ".*.tmp", "flush": "shards/.*.tmp", "saving a path": "progress/.*.tmp"}


def drafts(out):
    """The phases that are writing a file."""
    return {phase for phase, pattern in PHASES.items() if any(out.glob(pattern))}


def read_errors(chance):
    """A few in a row. eagl tries again, unless they hit a file that it is writing."""
    reads = f"{chance.randrange(60)} {chance.randint(1, 3)}"
    return [] if SANITIZED or chance.random() < 0.5 else with_faults(files="/out-", reads=reads)


def assert_stopped_by_a_read_error(code, log):
    assert code == 1 and re.search("cannot write .*Input/output error", log), (code, log)


def kill_once(study, out, network, chance, aim, seconds):
    """Returns who was killed in which phase, or None if the run ended first."""
    ranks = chance.randint(1, 3)
    victim = 0 if aim == "merge" and chance.random() < 0.6 else chance.randrange(ranks)
    old = set((out / "running").glob("*"))
    paths = saved_paths(out)
    launcher = [*(mpirun(network, ranks) if ranks > 1 else ()), *read_errors(chance)]
    with started("run", *study, *OFTEN, "--out", out, launcher=launcher) as run:
        def until(condition):
            wait_for(lambda: run.poll() is not None or condition(), pause=0.0005)

        if aim != "start":
            until(lambda: (claims := set((out / "running").glob("*.claim"))) and not claims & old)
        until(lambda: ranks == 1 or victim in ranks_of(run))
        pid = ranks_of(run).get(victim, run.pid)
        if aim == "mid-path":
            until(lambda: saved_paths(out) != paths)
        time.sleep(chance.uniform(0, 0.1 if aim in ("start", "mid-path") else seconds / 3))
        if aim in PHASES:
            until(lambda: aim in drafts(out))

        phases = drafts(out)
        if run.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        if run.wait(120) == 0:
            return None
        # Python, Open MPI and MPICH each have their own way to report a signal.
        if run.returncode not in (-signal.SIGKILL, 128 + signal.SIGKILL, signal.SIGKILL):
            assert_stopped_by_a_read_error(run.returncode, run.stderr.read())
            return None
    phase = aim if aim in phases or aim in ("start", "mid-path") else "work"
    return "worker" if victim else "master", phase


def survive_kills(folder, network, kills, seed):
    """Returns the count of kills by victim and phase."""
    unbroken = []
    for study in (STUDY, LONG_BATCH):
        start = time.monotonic()
        out = folder / f"unbroken-{len(unbroken)}"
        run_eagl("run", *study, "--threads", 1, "--out", out)
        unbroken.append((study, time.monotonic() - start, bits(out)))

    chance = random.Random(seed)
    counts = Counter()
    for turn in itertools.count():
        if counts.total() == kills:
            break
        study, seconds, expected = unbroken[turn % 3 == 1]
        aims = ([chance.choice(["start", "work"]), "flush", "work", "merge"] if study is STUDY
                else ["mid-path", "saving a path", "mid-path"])
        with tempfile.TemporaryDirectory(dir=folder, prefix="out-") as name:
            out = Path(name)
            done = 0
            for aim in aims:
                if counts.total() == kills:
                    break
                if hit := kill_once(study, out, network, chance, aim, seconds):
                    counts[hit] += 1
                if any(out.glob("manifests/*.h5")):
                    now = status(out)
                    assert now["damaged"] == [] and now["done"] >= done
                    done = now["done"]

            run_eagl("run", *study, "--out", out)
            assert_same_bits(out, expected)
            assert not (out / "damaged").exists() and not drafts(out) and not saved_paths(out)
    return counts


def main(kills=100, seed=1):
    with tempfile.TemporaryDirectory() as folder, private_network() as network:
        counts = survive_kills(Path(folder), network, kills, seed)
    for (victim, phase), count in sorted(counts.items()):
        print(f"{count:4} kills of a {victim} during {phase}")
    print("Every run ended with the same bits as the unbroken one.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
