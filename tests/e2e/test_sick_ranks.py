"""A run on three hosts outlives a rank that is frozen, cut off or failing, and can be watched."""
import re
import signal
import time

import pytest

from cluster import (OFTEN, assert_same_bits, bits, built_with, mpirun, private_network,
                     saved_paths, shards, status, wait_for)
from conftest import run_eagl
from hosts import NAMES, three_hosts, waiting_study
from results_file import read_table
from sickness import TIMEOUT, survive_sickness

SILENT = r"\d\d:\d\d:\d\d warning: rank 1 on h2 has been silent for 2 s"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """By whether the study is for a team."""
    found = {}
    for team in (False, True):
        folder = tmp_path_factory.mktemp("unbroken")
        run_eagl("run", waiting_study(folder, 0, team), "--out", folder / "out", "--threads", 1)
        found[team] = bits(folder / "out")
    return found


@pytest.fixture
def hosts(tmp_path):
    with three_hosts(tmp_path) as made:
        yield made


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def start(hosts, out):
    hosts.start("run", waiting_study(hosts.folder, 0.1), "--out", out, "--rank-timeout", TIMEOUT,
                *OFTEN)


def hold_in_mid_run(hosts, out):
    """Every rank is then inside the function, until the file that it returns is removed."""
    start(hosts, out)
    wait_for(lambda: shards(out))
    (hosts.folder / "hold").touch()
    return hosts.folder / "hold"


def states(out):
    return [rank["state"] for rank in status(out)["ranks"]]


def test_the_work_of_a_frozen_worker_goes_to_the_others(hosts, out, unbroken):
    hold = hold_in_mid_run(hosts, out)
    hosts.signal("h2", signal.SIGSTOP)
    wait_for(lambda: states(out) == ["working", "silent", "working"], pause=0.3)
    assert (out / "sick-hosts").read_text() == "h2\n"
    shown = run_eagl("status", out).stdout
    assert re.search(r"rank 1 on h2: silent for .*\n  rank 2 on h3: band/30/5/\d+/mine for ", shown)
    assert status(out)["ranks"][2]["seconds"] > 1

    hold.unlink()
    assert hosts.await_end(NAMES) == 0 and re.search(SILENT, hosts.log())
    assert_same_bits(out, unbroken[False])


def test_a_shard_does_again_what_a_frozen_worker_had_not_saved(hosts, out):
    hosts.start("run", waiting_study(hosts.folder, 0.3), "--out", out, "--rank-timeout", TIMEOUT,
                "--threads", 1, "--shard", "1/1", "--checkpoint", 1000)
    tasks = set()

    def has_finished_one():
        tasks.update(rank["task"] for rank in status(out)["ranks"][1:2])
        return len(tasks) > 1
    wait_for(lambda: any(out.glob("manifests/*.h5")) and has_finished_one(), pause=0.2)
    hosts.signal("h2", signal.SIGSTOP)
    assert hosts.await_end(NAMES) == 0 and status(out)["complete"]


def test_a_run_with_a_cut_link_is_complete_and_its_launcher_ends(hosts, out, unbroken):
    hold = hold_in_mid_run(hosts, out)
    hosts.link("h2", "down")
    hold.unlink()
    hosts.await_end(["h1", "h3"])
    assert re.search(SILENT, hosts.log()) and "the results are in" in hosts.log()
    assert_same_bits(out, unbroken[False])


def test_a_rank_whose_link_comes_back_works_again(hosts, out, unbroken):
    hold = hold_in_mid_run(hosts, out)
    hosts.link("h2", "down")
    wait_for(lambda: re.search(SILENT, hosts.log()))
    time.sleep(TIMEOUT / 2)  # by now it would have left a master that was really silent
    hosts.link("h2", "up")
    (hosts.folder / "spare-h2").touch()
    wait_for(lambda: "rank 1 on h2 is back" in hosts.log())
    before = status(out)["done"]
    wait_for(lambda: status(out)["done"] > before + 1, pause=0.2)
    hold.unlink()
    assert hosts.await_end(NAMES) == 0 and "MPI_Abort" not in hosts.log()
    assert_same_bits(out, unbroken[False])


def test_a_team_goes_on_from_its_saved_paths_without_a_frozen_member(hosts, out, unbroken):
    hosts.start("run", waiting_study(hosts.folder, 0.1, team=True), "--out", out, "--rank-timeout",
                TIMEOUT, *OFTEN)
    wait_for(lambda: saved_paths(out))
    hosts.signal("h2", signal.SIGSTOP)
    assert hosts.await_end(NAMES) == 0
    assert re.search(f"(?s)among 3 ranks.*{SILENT}.*among 2 ranks", hosts.log())
    assert "from its saved progress" in hosts.log()
    assert_same_bits(out, unbroken[True])


def test_workers_save_and_leave_a_frozen_master(hosts, out, unbroken):
    study = waiting_study(hosts.folder, 0.3)
    hosts.start("run", study, "--out", out, "--rank-timeout", TIMEOUT, "--threads", 1,
                "--checkpoint", 1000)
    wait_for(lambda: any(out.glob("manifests/*.h5")) and states(out) == ["working"] * 3, pause=0.2)
    hosts.signal("h1", signal.SIGSTOP)
    assert hosts.await_end(NAMES) == 75 or not built_with("Open MPI")
    assert "rank 0 on h1 has been silent" in hosts.log()
    assert (out / "sick-hosts").read_text() == "h1\n"
    assert {path.name.split("-")[1] for path in shards(out)} == {"1", "2"}

    hosts.start("run", study, "--out", out, "--threads", 4)
    assert hosts.await_end(NAMES) == 0 and "already stored" in hosts.log()
    assert_same_bits(out, unbroken[False])


def test_a_rank_whose_work_fails_only_there_is_set_aside(hosts, out, unbroken):
    (hosts.folder / "fail-on-h2").touch()
    start(hosts, out)
    assert hosts.await_end(NAMES) == 0 and "rank 1 on h2 is set aside" in hosts.log()
    assert (out / "sick-hosts").read_text() == "h2\n"
    assert_same_bits(out, unbroken[False])
    mine = read_table(out, "outcomes").query("method == 'mine'")
    assert len(mine) == 24 and set(zip(mine.host, mine["rank"])) == {("h1", 0), ("h3", 2)}


def test_a_team_tries_again_without_the_member_that_failed(hosts, out, unbroken):
    (hosts.folder / "fail-on-h2").touch()
    hosts.start("run", waiting_study(hosts.folder, 0, team=True), "--out", out, *OFTEN)
    assert hosts.await_end(NAMES) == 0 and "failed on rank 1 on h2, but" in hosts.log()
    assert_same_bits(out, unbroken[True])


def test_work_that_fails_everywhere_has_failed_and_names_a_host(hosts, out):
    for name in NAMES:
        (hosts.folder / f"fail-on-{name}").touch()
    start(hosts, out)
    assert hosts.await_end(NAMES) == 1 and not (out / "sick-hosts").exists()
    failures, now = read_table(out, "failures"), status(out)
    assert len(failures) == 24 and list(failures.host) == [NAMES[k] for k in failures["rank"]]
    assert [one["host"] for one in now["failures"]] == list(failures.host)
    assert [(one["method"], one["done"], one["failed"]) for one in now["methods"]] == [
        ("mine", 24, 24), ("ledoit-wolf", 24, 0)]


def test_a_slow_function_is_not_silence(tmp_path, out):
    with private_network() as network:
        done = run_eagl("run", waiting_study(tmp_path, 1.5 * TIMEOUT), "--set", "replications=3",
                        "--rank-timeout", TIMEOUT, "--out", out, *OFTEN,
                        launcher=mpirun(network, 3))
    assert "silent" not in done.stderr


def test_random_freezes_kills_and_cuts_change_no_bit(tmp_path):
    survive_sickness(tmp_path, runs=3, seed=1)


@pytest.mark.parametrize("command", [["run", "quick"], ["fit", "absent.csv"], ["submit", "quick"]])
def test_a_bad_timeout_is_bad_input(out, command):
    done = run_eagl(*command, "--out", out, "--rank-timeout", 0, status=2)
    assert "--rank-timeout is 0" in done.stderr
