#!/usr/bin/python3
"""Freezes, kills and cuts off ranks on three hosts at random, and compares with an unbroken run.

Each run meets one or two faults, and half of the freezes and cuts pass after a while. Every third
run is one batch that a team shares. A run that cannot go on is resumed.

Usage: tests/e2e/sickness.py [RUNS [SEED]], by default 100 runs from seed 1.
"""
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cluster import OFTEN, assert_same_bits, bits, status, wait_for
from conftest import run_eagl
from hosts import NAMES, three_hosts, waiting_study

TIMEOUT = 2
AT_ONCE = 6  # they mostly wait
FAULTS = ["freeze", "freeze", "cut", "cut", "kill"]


def strike(hosts, fault, name, passing):
    if fault == "cut":
        hosts.link(name, "up" if passing else "down")
    elif fault == "freeze":
        hosts.signal(name, signal.SIGCONT if passing else signal.SIGSTOP)
    elif not passing:
        hosts.signal(name, signal.SIGKILL)


def suffer(folder, seed, unbroken):
    """Returns the run's faults, and whether it ended complete without being resumed."""
    chance = random.Random(seed)
    team = seed % 3 == 0
    study = waiting_study(folder, 0.15 if team else 0.5, team)
    out = folder / "out"
    faults = [(chance.choice(FAULTS), name, chance.random() < 0.5)
              for name in chance.sample(NAMES, chance.randint(1, 2))]
    events = []
    for fault, name, passes in faults:
        events.append((chance.uniform(0, 4), fault, name, False))
        if passes:
            events.append((events[-1][0] + chance.uniform(0.3, 2) * TIMEOUT, fault, name, True))

    with three_hosts(folder) as hosts:
        run = hosts.start("run", study, "--out", out, "--rank-timeout", TIMEOUT, *OFTEN,
                          *chance.choice([[], [], ["--shard", "1/1"]]))
        wait_for(lambda: run.poll() is not None or any(out.glob("running/*.claim")))
        start = time.monotonic()
        for moment, *event in sorted(events):
            time.sleep(max(0, start + moment - time.monotonic()))
            strike(hosts, *event)

        # A launcher cannot reach the other hosts from one that is cut off, nor can they reach it.
        cut = {name for fault, name, passes in faults if fault == "cut"}
        healthy = {"h1"} if "h1" in cut else set(NAMES) - cut

        # Then no rank is left that could notice a frozen master.
        if ("freeze", "h1", False) in faults and cut:
            hosts.signal("h1", signal.SIGCONT)
        hosts.await_end(healthy)
        log = hosts.log()

    complete = any(out.glob("manifests/*.h5")) and status(out)["complete"]
    survivable = all(fault != "kill" and name != "h1" for fault, name, _ in faults)
    assert complete or not survivable, f"seed {seed}, {faults}\n{log}"
    for claim in out.glob("running/*.claim"):
        os.utime(claim, (0, 0))  # or the next run would wait for that of another host to go stale
    if not (out / "results.h5").exists():
        (folder / "hurry").touch()
        run_eagl("run", study, "--out", out, "--threads", 1)
    assert_same_bits(out, unbroken[team])
    assert not (out / "damaged").exists()
    return faults, complete


def survive_sickness(folder, runs, seed):
    """Returns the count of faults by kind, and of runs that needed no resuming."""
    unbroken = {}
    for team in (False, True):
        own = folder / f"unbroken-{team}"
        run_eagl("run", waiting_study(own, 0, team), "--out", own / "out", "--threads", 1)
        unbroken[team] = bits(own / "out")

    counts = Counter()
    with ThreadPoolExecutor(AT_ONCE) as pool:
        for faults, complete in pool.map(lambda own: suffer(folder / str(own), own, unbroken),
                                         range(seed, seed + runs)):
            counts["runs that completed by themselves"] += complete
            counts.update(f"{'passing ' if passes and fault != 'kill' else ''}{fault}s of "
                          f"{'the master' if name == 'h1' else 'a worker'}"
                          for fault, name, passes in faults)
    return counts


def main(runs=100, seed=1):
    with tempfile.TemporaryDirectory() as folder:
        for what, count in sorted(survive_sickness(Path(folder), runs, seed).items()):
            print(f"{count:4} {what}")
    print("No run hung, and each ended with the same bits as the unbroken one.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
