"""Read errors, clocks that disagree, and the opens and renames that a shared file system minds."""
import os
import shutil
import signal
import time
from collections import Counter
from pathlib import Path

import h5py
import pytest

from cluster import assert_same_bits, bits, shards, status, with_faults
from conftest import run_eagl

SMALL = ["quick", "--set", "p=6", "--set", "replications=4"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("finished")
    run_eagl("run", *SMALL, "--out", out)
    return out


def calls(log, kind):
    return [line.split("\t")[1:] for line in log.read_text().splitlines() if line.startswith(kind)]


@pytest.mark.parametrize("folder", ["shards", "manifests"])
def test_a_read_that_fails_anywhere_is_tried_again(tmp_path, finished, folder):
    out = shutil.copytree(finished, tmp_path / "out")
    for first in range(0, 24):
        run_eagl("merge", out, launcher=with_faults(files=f"/{folder}/", reads=f"{first} 1"))
        assert not (out / "damaged").exists()
    assert_same_bits(out, bits(finished))


@pytest.mark.parametrize("folder, first", [("shards", 0), ("shards", 15), ("manifests", 2)])
def test_reads_that_keep_failing_stop_the_run_and_move_nothing(tmp_path, finished, folder, first):
    out = shutil.copytree(finished, tmp_path / "out")
    faults = with_faults(files=f"/{folder}/", reads=f"{first} 1000000")
    done = run_eagl("run", *SMALL, "--out", out, launcher=faults, status=1)
    assert "Input/output error" in done.stderr and "damaged" not in done.stderr
    assert "0 outcomes to compute" in run_eagl("run", *SMALL, "--out", out).stderr


def test_no_file_is_renamed_into_another_folder(tmp_path):
    log = tmp_path / "log"
    run_eagl("run", *SMALL, "--out", tmp_path / "out", launcher=with_faults(log=log))
    renames = [(Path(one).parent, Path(other).parent) for one, other in calls(log, "rename")]
    assert {other.name for _, other in renames} == {"out", "shards", "manifests", "running"}
    assert all(one == other for one, other in renames)


@pytest.mark.parametrize("ahead, age, state", [(600, 0, "running"), (-600, 60, "complete")])
def test_a_claim_is_aged_by_the_file_servers_clock(tmp_path, finished, ahead, age, state):
    out = shutil.copytree(finished, tmp_path / "out")
    claim = out / "running/0123.claim"
    claim.write_text("77 1 1 1 -1 another-host id\n")
    os.utime(claim, (time.time() - age,) * 2)
    printed = run_eagl("status", out, "--json", launcher=with_faults(clock=ahead)).stdout
    assert f'"state": "{state}"' in printed


def test_shards_are_opened_a_bounded_number_of_times(tmp_path):
    study = ["quick", "--set", "p=4", "--set", "replications=140", "--out", tmp_path / "out"]
    for index in range(1, 140):
        run_eagl("run", *study, "--shard", f"{index}/140", "--threads", 1)
    others = set(map(str, shards(tmp_path / "out")))
    assert len(others) == 139

    run_eagl("run", *study, "--shard", "140/140",
             launcher=with_faults(files="/shards/", log=tmp_path / "task"))
    opened = {path for path, in calls(tmp_path / "task", "open")}
    assert opened and not opened & others

    few_files = ["prlimit", "--nofile=64:4096"]
    run_eagl("merge", tmp_path / "out",
             launcher=few_files + with_faults(files="/shards/", log=tmp_path / "merge"))
    opens = Counter(path for path, in calls(tmp_path / "merge", "open"))
    assert len(opens) == 140 and max(opens.values()) == 2
    assert status(tmp_path / "out")["complete"]


def test_a_merge_goes_on_after_each_signal(tmp_path):
    study = ["quick", "--set", "p=4", "--set", "replications=700", "--out", tmp_path]
    run_eagl("run", *study)
    expected = bits(tmp_path)
    (tmp_path / "results.h5").unlink()

    faults = with_faults(files="/shards/", signal=int(signal.SIGTERM))
    for _ in range(2):
        assert "interrupted" in run_eagl("merge", tmp_path, launcher=faults, status=75).stderr
    assert "resumed an interrupted merge" in run_eagl("run", *study).stderr
    assert_same_bits(tmp_path, expected)
    assert not (tmp_path / "progress").exists()


def test_results_from_other_kernels_are_warned_of_and_recorded(tmp_path):
    def run(kernels, replications):
        return run_eagl("run", *SMALL, "--set", f"replications={replications}", "--out", tmp_path,
                        launcher=["env", f"OPENBLAS_CORETYPE={kernels}"]).stderr

    assert "different kinds of CPU" not in run("Nehalem", 1) + run("Nehalem", 2)
    assert "different kinds of CPU" in run("Sandybridge", 3)
    assert "different kinds of CPU" in run_eagl("merge", tmp_path).stderr
    with h5py.File(tmp_path / "results.h5") as file:
        kinds = file.attrs["kernels"].splitlines()
    assert [kind.split()[-1] for kind in kinds] == ["Nehalem", "Sandybridge"]
