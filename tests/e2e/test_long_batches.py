"""A batch's folds on several ranks, its saved progress, and the forecast of its time."""
import os
import re
import resource
import signal

import pytest

from cluster import (LONG_BATCH, OFTEN, assert_same_bits, bits, mpirun, private_network, ranks_of,
                     saved_paths, started, wait_for, watched_until)
from conftest import ROOT, caps_memory, run_eagl
from own_functions import PYTHON

DATA = ROOT / "tests/inputs/clean.csv"


@pytest.fixture(scope="module")
def network():
    with private_network() as words:
        yield words


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    out = tmp_path_factory.mktemp("unbroken")
    run_eagl("run", *LONG_BATCH, "--out", out)
    return bits(out)


def stop_in_mid_path(out, launcher=()):
    before = saved_paths(out)
    with started("run", *LONG_BATCH, *OFTEN, "--out", out, launcher=launcher) as run:
        wait_for(lambda: run.poll() is not None or saved_paths(out) != before)
        os.kill(max(ranks_of(run).values(), default=run.pid), signal.SIGUSR1)
        assert run.wait(120) == 75


@pytest.mark.parametrize("method, ranks", [("eagl", 2), ("eagl-plus", 3), ("scad", 7)])
def test_a_fit_on_several_ranks_has_the_bits_of_one(tmp_path, network, method, ranks):
    fit = ["fit", DATA, "--method", method, "--threads", 1, "--out"]
    run_eagl(*fit, tmp_path / "one")
    done = run_eagl(*fit, tmp_path / "many", launcher=mpirun(network, ranks))
    assert f"shared among {min(ranks, 6)} ranks" in done.stderr
    assert_same_bits(tmp_path / "many", bits(tmp_path / "one"))


def test_several_teams_and_a_batch_without_folds_work_side_by_side(tmp_path, network):
    study = tmp_path / "study.toml"
    study.write_text('n = 40\np = 15\nreplications = 1\nselect = ["cv", "bic"]\nauc = true\n'
                     'model = [{type = "band"}]\nmethod = [{type = "glasso"}, {type = "eagl"}, '
                     '{type = "t-gridge"}, {type = "ledoit-wolf"}]\n')
    run_eagl("run", study, "--out", tmp_path / "one")
    run_eagl("run", study, "--out", tmp_path / "many", launcher=mpirun(network, 5))
    assert_same_bits(tmp_path / "many", bits(tmp_path / "one"))


def test_a_failure_in_another_ranks_fold_fails_the_outcome(tmp_path, network):
    (tmp_path / "mine.py").write_text(
        "import numpy\ndef estimate(x, gamma):\n    assert len(x) != 20, 'no such luck'\n"
        "    return numpy.eye(3)\n")
    study = tmp_path / "study.toml"
    study.write_text('n = 26\np = 3\nreplications = 1\nmodel = [{type = "band"}]\nmethod = [{type '
                     '= "python", file = "mine.py", function = "estimate", grid = [2, 1]}]\n')
    done = run_eagl("run", study, *PYTHON, "--out", tmp_path / "out", status=1,
                    launcher=mpirun(network, 6))
    assert "shared among 6" in done.stderr and re.search("in fold .* no such luck", done.stderr)


@caps_memory
def test_batches_too_large_for_one_rank_are_shared(tmp_path, network):
    # 400 folds of many rows, so that memory is needed and little is solved.
    study = ["quick", "--models", 1, "--methods", "glasso", "--set", "replications=3", "--set",
             "p=10", "--set", "n=40000", "--set", "folds=400", "--set", "method.glasso.grid=[2,1]",
             "--threads", 1]
    cap = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_DATA, (1100 << 20,) * 2)}
    refusal = run_eagl("run", *study, "--out", tmp_path / "capped", status=2, **cap).stderr
    assert "Spread over" in refusal
    run_eagl("run", *study, "--out", tmp_path / "capped", launcher=mpirun(network, 2), **cap)
    run_eagl("run", *study, "--out", tmp_path / "whole")
    assert_same_bits(tmp_path / "capped", bits(tmp_path / "whole"))


def test_a_stopped_batch_goes_on_with_any_number_of_ranks(tmp_path, unbroken, network):
    stop_in_mid_path(tmp_path)
    stop_in_mid_path(tmp_path, mpirun(network, 3))
    done = run_eagl("run", *LONG_BATCH, "--out", tmp_path, launcher=mpirun(network, 2))
    assert "from its saved progress" in done.stderr
    assert_same_bits(tmp_path, unbroken)
    assert not (tmp_path / "progress").exists()


def test_a_damaged_path_is_solved_again(tmp_path, unbroken):
    stop_in_mid_path(tmp_path)
    for number, file in enumerate(tmp_path.glob("progress/*.path")):
        content = bytearray(file.read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes(content[:100] if number % 2 else content)
    assert "from its saved progress" not in run_eagl("run", *LONG_BATCH, "--out", tmp_path).stderr
    assert_same_bits(tmp_path, unbroken)


def test_another_study_does_not_take_over_saved_paths(tmp_path):
    stop_in_mid_path(tmp_path)
    done = run_eagl("run", *LONG_BATCH, "--set", "seed=7", "--out", tmp_path)
    assert "from its saved progress" not in done.stderr


def test_a_terminal_shows_the_gamma_the_folds_and_the_time_left(tmp_path):
    run_eagl("sample", "quick", "--model", 1, *LONG_BATCH[5:], "--out", tmp_path / "data.csv")
    with watched_until(rb"gamma 0\.\d+ \(number \d+\), \d+/60 folds, about [\d.]+ \w+ left",
                       "fit", tmp_path / "data.csv", "--out", tmp_path / "out", "--threads", 1,
                       "--grid-ratio", 1.02, "--grid-points", 200, "--folds", 60):
        pass


def forecast_seconds(*study):
    printed = run_eagl("run", *study, "--dry-run").stdout
    return float(re.search(r"([\d.]+) core-hours", printed)[1]) * 3600, printed


def test_the_forecast_counts_a_function_only_once_it_has_stored_timings(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numpy, time\ndef estimate(x):\n    time.sleep(0.3)\n    return numpy.eye(3)\n")
    study = tmp_path / "study.toml"
    study.write_text('n = 9\np = 3\nreplications = 10001\nmodel = [{type = "band"}]\n'
                     'method = [{type = "python", file = "mine.py", function = "estimate"}]\n')
    flags = [study, *PYTHON, "--out", tmp_path / "out"]
    assert "not counting the 10001 batches of your own methods" in forecast_seconds(*flags)[1]
    run_eagl("run", *flags, "--set", "replications=1")
    seconds, printed = forecast_seconds(*flags)
    assert seconds >= 0.3 * 10000 - 18 and "your own methods" not in printed
