"""However a study is run, stopped or damaged, it ends with the same bits."""
import os
import pty
import resource
import shlex
import shutil
import signal
import subprocess
import time

import h5py
import pytest

from cluster import (OFTEN, OUTCOMES, RANK, STUDY, assert_same_bits, bits, mpirun,
                     private_network, ranks_of, shards, started, status, succeeds, wait_for)
from conftest import EAGL, ROOT, run_eagl
from kills import survive_kills
from results_file import read_table

TINY = ["quick", "--set", "replications=2", "--set", "p=20"]


@pytest.fixture(scope="module")
def network():
    with private_network() as words:
        yield words


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken")
    run_eagl("run", *STUDY, "--threads", 1, "--out", out)
    return out


def finish(out, unbroken, *options, **launch):
    done = run_eagl("run", *STUDY, "--out", out, *options, **launch)
    assert_same_bits(out, bits(unbroken))
    return done


def snapshot(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def test_two_threads_give_the_same_bits(tmp_path, unbroken):
    finish(tmp_path, unbroken, "--threads", 2)


def test_three_ranks_give_the_same_bits_and_all_compute(tmp_path, unbroken, network):
    done = finish(tmp_path, unbroken, launcher=mpirun(network, 3))
    assert {path.name.split("-")[1] for path in shards(tmp_path)} == {"0", "1", "2"}
    assert done.stdout == run_eagl("table", tmp_path).stdout


def test_cut_down_studies_add_up_to_the_same_bits(tmp_path, unbroken):
    run_eagl("run", *STUDY, "--out", tmp_path, "--models", 3, "--set", "replications=5")
    whole = read_table(unbroken, "results").query("model == '3' and replication <= 5")
    assert list(read_table(tmp_path, "results").kll) == list(whole.kll)

    for part in (["--methods", "eagl"], ["--models", "3,2"], ["--models", "1"]):
        done = run_eagl("run", *STUDY, "--out", tmp_path, *part)
    assert "40 outcomes to compute" in done.stderr
    assert_same_bits(tmp_path, bits(unbroken))


def test_shards_run_together_and_merge_to_the_same_bits(tmp_path, unbroken):
    with started("run", *STUDY, "--out", tmp_path, "--shard", "1/3") as first:
        run_eagl("run", *STUDY, "--out", tmp_path, "--shard", "2/3")
        assert first.wait(120) == 0
    assert not (tmp_path / "results.h5").exists()
    assert "partial" in run_eagl("merge", tmp_path).stdout
    assert "partial" in run_eagl("table", tmp_path).stdout.lower()

    run_eagl("run", *STUDY, "--out", tmp_path, "--shard", "3/3")
    run_eagl("merge", tmp_path)
    assert_same_bits(tmp_path, bits(unbroken))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2])
def test_a_signal_gives_75_and_the_run_resumes(tmp_path, unbroken, number):
    with started("run", *STUDY, *OFTEN, "--out", tmp_path) as run:
        wait_for(lambda: shards(tmp_path))
        run.send_signal(number)
        assert run.wait(60) == 75
    stopped = status(tmp_path)
    assert stopped["state"] == "partial" and 0 < stopped["done"] < OUTCOMES
    assert f"{stopped['done']} already stored" in finish(tmp_path, unbroken).stderr


@pytest.mark.parametrize("target", ["mpirun", "worker"])
def test_a_signal_to_mpirun_or_to_one_rank_stops_them_all(tmp_path, unbroken, network, target):
    with started("run", *STUDY, *OFTEN, "--out", tmp_path, launcher=mpirun(network, 2)) as run:
        wait_for(lambda: shards(tmp_path))
        os.kill(run.pid if target == "mpirun" else ranks_of(run)[1], signal.SIGUSR1)
        assert run.wait(60) == 75
    finish(tmp_path, unbroken)


def test_a_signal_ends_a_long_solve(tmp_path):
    with started("run", "quick", "--set", "p=3000", "--models", 1, "--threads", 1,
                 "--out", tmp_path) as run:
        wait_for(lambda: any(tmp_path.glob("manifests/*.h5")))
        time.sleep(1)
        run.send_signal(signal.SIGTERM)
        assert run.wait(10) == 75
    assert status(tmp_path)["done"] == 0


def test_kills_at_random_moments_change_no_bit(tmp_path, network):
    survive_kills(tmp_path, network, kills=6, seed=3)


def test_a_second_run_is_refused_but_status_and_merge_work(tmp_path, unbroken):
    with started("run", *STUDY, *OFTEN, "--out", tmp_path) as run:
        wait_for(lambda: shards(tmp_path))
        run.send_signal(signal.SIGSTOP)
        assert f"process {run.pid}" in run_eagl("run", *STUDY, "--out", tmp_path, status=2).stderr
        assert status(tmp_path)["state"] == "running"
        assert "partial" in run_eagl("merge", tmp_path).stdout
        with h5py.File(tmp_path / "results.h5") as held_open:
            run.send_signal(signal.SIGCONT)
            assert run.wait(120) == 0
            assert held_open.attrs["complete"] == 0
    assert_same_bits(tmp_path, bits(unbroken))


@pytest.mark.parametrize("folder", ["shards", "manifests"])
@pytest.mark.parametrize("harm", ["truncate", "flip"])
def test_a_damaged_file_is_set_aside_and_made_again(tmp_path, folder, harm):
    run_eagl("run", *TINY, "--out", tmp_path)
    expected = bits(tmp_path)
    victim = next((tmp_path / folder).iterdir())
    content = bytearray(victim.read_bytes())
    content[-100] ^= 1
    victim.write_bytes(content if harm == "flip" else content[:1000])

    assert f"{victim} is damaged" in run_eagl("run", *TINY, "--out", tmp_path).stderr
    assert (tmp_path / "damaged" / victim.name).exists()
    assert_same_bits(tmp_path, expected)


def test_a_merge_does_not_replace_results_by_fewer(tmp_path):
    run_eagl("run", *TINY, "--out", tmp_path)
    shutil.rmtree(tmp_path / "shards")
    before = snapshot(tmp_path)
    assert "was not replaced" in run_eagl("merge", tmp_path, status=1).stderr
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("phase", ["work", "merge"])
def test_a_full_disk_is_a_clear_error_and_leaves_the_store_valid(tmp_path, unbroken, phase):
    disk = tmp_path / "disk"
    disk.mkdir()
    if not succeeds("unshare", "-m", "mount", "-t", "tmpfs", "none", disk):
        pytest.skip("cannot mount a small file system")
    stored = sum(path.stat().st_size for path in shards(unbroken))
    merged = (unbroken / "results.h5").stat().st_size
    size, options = (stored // 2, OFTEN) if phase == "work" else (stored + merged // 2, [])

    script = f'mount -t tmpfs -o size={size} none disk; "$@"; s=$?; cp -r disk out; exit $s'
    done = run_eagl("run", *STUDY, *options, "--out", "disk", cwd=tmp_path, status=1,
                    launcher=["unshare", "-m", "sh", "-c", script, "-"])
    assert "No space left on device" in done.stderr and "HDF5" not in done.stderr
    left = status(tmp_path / "out")
    assert left["damaged"] == [] and left["done"] > 0
    assert left["complete"] == (phase == "merge")
    finish(tmp_path / "out", unbroken)


def test_a_limit_on_file_size_is_an_error_not_a_crash(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
    done = run_eagl("run", *TINY, "--out", tmp_path, preexec_fn=limit, status=1)
    assert "File too large" in done.stderr
    run_eagl("run", *TINY, "--out", tmp_path)


def test_a_changed_study_is_refused_by_name_and_nothing_changes(tmp_path):
    run_eagl("run", *TINY, "--out", tmp_path)
    before = snapshot(tmp_path)
    for change, words in [("seed=1", "seed was 2025 and is now 1"), ("folds=3", "folds was 5")]:
        for extra in ([], ["--dry-run"]):
            done = run_eagl("run", *TINY, "--set", change, "--out", tmp_path, *extra, status=2)
            assert words in done.stderr
    assert snapshot(tmp_path) == before


def test_a_changed_data_file_is_refused(tmp_path):
    (tmp_path / "study.toml").write_text(
        'kind = "simulation"\nreplications = 1\nn = 20\np = 2\n'
        '[[model]]\nname = "own"\ntype = "file"\nfile = "truth.csv"\n[[method]]\ntype = "eagl"\n')
    for value, expected in [(0.4, 0), (0.3, 2)]:
        (tmp_path / "truth.csv").write_text(f",a,b\na,1,{value}\nb,{value},1\n")
        done = run_eagl("run", "study.toml", "--out", "out", cwd=tmp_path, status=expected)
    assert "model.own.file was" in done.stderr


@pytest.mark.parametrize("bad", [["--methods", "glaso"], ["--threads", "0"], ["--treads", "1"],
                                 ["--set", "seed=1"]])
def test_one_rank_reports_bad_input(tmp_path, network, bad):
    run_eagl("run", *TINY, "--out", tmp_path)
    done = run_eagl("run", *TINY, "--out", tmp_path, *bad, launcher=mpirun(network, 3), status=2)
    assert done.stderr.count("error:") == 1


def test_unusable_directories_are_bad_input(tmp_path):
    (tmp_path / "results.h5").write_text("someone else's")
    assert "cannot write" in run_eagl("run", *TINY, "--out", tmp_path / "results.h5" / "below",
                                      status=2).stderr
    run_eagl("run", *TINY, "--out", tmp_path, status=2)
    assert (tmp_path / "results.h5").read_text() == "someone else's"
    for command in ("status", "merge"):
        assert "holds no study" in run_eagl(command, tmp_path / "absent", status=2).stderr
    assert not (tmp_path / "absent").exists()


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "1/2/3", "a/b", "1/0"])
def test_a_bad_shard_is_bad_input(tmp_path, shard):
    assert shard in run_eagl("run", *TINY, "--out", tmp_path, "--shard", shard, status=2).stderr


def test_ranks_that_do_not_share_the_directory_are_refused(tmp_path, network):
    (tmp_path / "0").mkdir()
    (tmp_path / "1").mkdir()
    apart = [*mpirun(network, 2), "sh", "-c", f'cd {RANK} && exec "$@"', "-"]
    done = run_eagl("run", *TINY, "--out", "out", launcher=apart, cwd=tmp_path, status=2)
    assert "shared file system" in done.stderr
    assert snapshot(tmp_path) == {}


def test_failed_work_gives_1_and_a_command_that_reruns_it(tmp_path):
    unsolvable = ["--set", "n=10", "--set", "method.glasso.gamma=0"]
    run_eagl("run", *TINY, *unsolvable, "--out", tmp_path, status=1)
    state = status(tmp_path)
    assert state["complete"] and state["failed"] == 6
    assert set(read_table(tmp_path, "results").method) == {"eagl"}

    failure = state["failures"][0]
    assert failure["reason"] in run_eagl("status", tmp_path).stdout
    again = run_eagl(*shlex.split(failure["rerun"])[1:], status=1)
    assert failure["reason"] in again.stderr


def test_a_single_task_logs_its_solves_and_gives_the_stored_result(unbroken):
    done = run_eagl("run", *STUDY, "--task", "2/50/30/7/eagl")
    stored = read_table(unbroken, "results").query("model == '2' and replication == 7")
    printed = [float(line.split()[1]) for line in done.stdout.splitlines() if line[:4] == "kll "]
    assert printed == list(stored.query("method == 'eagl'").kll) and "fold 5" in done.stderr
    absent = run_eagl("run", *STUDY, "--task", "2/50/30/41/eagl", status=2)
    assert "such as 1/50/30/1/glasso" in absent.stderr


def test_a_dry_run_counts_the_work_and_writes_nothing(tmp_path):
    done = run_eagl("run", *STUDY, "--out", tmp_path / "out", "--dry-run")
    assert f"{OUTCOMES} to compute" in done.stdout
    assert all(word in done.stdout for word in ("tasks", "core-hours", "memory", "disk"))
    assert not (tmp_path / "out").exists()


def test_threads_follow_the_mask_and_slurm(tmp_path):
    bound = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    assert "on 1 thread" in run_eagl("run", *TINY, "--out", tmp_path, launcher=bound).stderr
    done = run_eagl("run", *TINY, "--out", tmp_path,
                    launcher=["env", "SLURM_CPUS_PER_TASK=3", *bound])
    assert "on 3 threads" in done.stderr and "may use only 1" in done.stderr


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run([EAGL, "run", *TINY, "--out", tmp_path], stdout=subprocess.DEVNULL,
                   stderr=theirs, check=True)
    assert b"\r\x1b[K[" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


def test_a_store_of_format_1_opens_and_resumes(tmp_path):
    out = shutil.copytree(ROOT / "tests/store/format-1", tmp_path / "out")
    before = read_table(out, "results")
    assert "eagl" in run_eagl("table", out).stdout
    assert (status(out)["done"], status(out)["planned"]) == (4, 8)

    assert "4 already stored" in run_eagl("run", out / "study.toml", "--out", out).stderr
    after = read_table(out, "results")
    assert status(out)["complete"] and len(after) == 2 * len(before)
    assert after[after.replication % 2 == 1].reset_index(drop=True)[list(before)].equals(before)


def test_a_store_that_has_grown_by_shards_a_selector_and_a_recomputation_opens(tmp_path):
    out = shutil.copytree(ROOT / "tests/store/format-1-grown", tmp_path / "out")
    assert "0 outcomes to compute" in run_eagl("run", out / "study.toml", "--out", out).stderr
    run_eagl("run", out / "study.toml", "--out", tmp_path / "new")
    stored, new = read_table(out, "results"), read_table(tmp_path / "new", "results")
    assert list(stored.selector) == ["bic", "ebic", "fixed"] * 2
    assert list(stored.kll) == pytest.approx(list(new.kll), rel=1e-3)


def test_a_newer_format_is_refused_not_set_aside(tmp_path):
    run_eagl("run", *TINY, "--out", tmp_path)
    with h5py.File(shards(tmp_path)[0], "r+") as shard:
        shard.attrs["format_version"] = 2
    assert "newer eagl" in run_eagl("run", *TINY, "--out", tmp_path, status=2).stderr


def test_the_version_names_the_commit_the_libraries_and_the_simd_target():
    text = run_eagl("--version").stdout
    assert all(word in text for word in ("commit: ", "HDF5 1.", "oneTBB", "MPI", "SIMD target: "))
